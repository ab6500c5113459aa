"""The truth over our bounds, block by block. A ratio above 1 is a false bound."""

import numpy as np

from tests.truth.naive import is_finite

_REMAINDER = 1e-12
"""More than what the products of a polynomial system move into their remainders."""


def _ratio(truth, bound):
    assert np.isfinite(bound).all(), "an infinite bound would dominate anything"
    return np.divide(truth, bound, out=np.zeros(len(truth)), where=truth > 0)


def _index(truth, direction):
    """Return the number of a direction's block. The parameter ε comes after the blocks."""
    return (*truth.blocks, "epsilon").index(direction[0])


def _parts(truth, parts):
    """Return the ratios for the parts of a bound, given as {name: (truth, bound)}.

    A remainder reaches both the finite part and the tail. So the parts hold singly only up to the
    remainders, and are not compared where those may be large.
    """
    if truth.case.tolerance or not truth.case.system.is_polynomial:
        return {}
    return {name: _ratio(value, bound + _REMAINDER) for name, (value, bound) in parts.items()}


def y0_ratios(truth):
    """Return the ratios for Y0, and for its finite part and its tail."""
    bounds = truth.case.bounds
    step = truth.newton_step()
    parts = {"Y0 finite": (step.finite, bounds.y0_finite.value), "Y0 tail": (step.tail, bounds.y0_tail.value)}
    return {"Y0": _ratio(step.whole, bounds.y0.value)} | _parts(truth, parts)


def drift_ratios(truth):
    return {"drift": _ratio(truth.drift().whole, truth.case.bounds.drift.value[0])}


def z_ratios(truth, h):
    """Return the ratios for Z in the direction h, and for the parts of Z that hold in that direction."""
    bounds = truth.case.bounds
    defect = truth.defect(h)
    j = _index(truth, h)
    if is_finite(truth.layout, *h[:3]):
        parts = {"Z0": (defect.finite, bounds.z0.value[:, j])}
    else:
        parts = {"Z1 columns": (defect.finite, bounds.z1_columns.value[:, j])}
    parts["Z1 rows"] = (defect.tail, bounds.z1_rows.value[:, j])
    return {"Z": _ratio(defect.whole, bounds.z.value[:, j])} | _parts(truth, parts)


def z2_ratios(truth, x, pairs):
    """Return the ratios for Z2 at x, for each pair of directions. The smaller of its two bounds counts."""
    bound = truth.case.bounds.curvature.value
    bound = np.minimum(bound, bound.transpose(0, 2, 1))
    return [
        {"Z2": _ratio(image.whole, bound[:, _index(truth, g), _index(truth, h)])}
        for (g, h), image in zip(pairs, truth.curvatures(x, pairs), strict=True)
    ]


def change_ratios(truth, x, steps, h):
    """Return the ratios for the change of DF from x̄ to x. The `steps`, one in each block, lead to x."""
    bound = truth.case.bounds.curvature.value[:, :, _index(truth, h)]
    allowed = sum(bound[:, _index(truth, g)] * abs(length) for g, length in steps.items())
    return {"Z2 across the ball": _ratio(truth.change(x, h).whole, allowed)}


def assert_dominated(truth, ratios, where):
    for name, ratio in ratios.items():
        block = truth.blocks[ratio.argmax()]
        assert (ratio <= 1).all(), f"{name} is false in {block} at {where}: {ratio.max()}"
