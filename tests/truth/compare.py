"""The truth over our bounds, block by block. A ratio above 1 is a false bound."""

import numpy as np

from tests.truth.naive import BLOCKS, is_finite


def _ratio(truth, bound):
    assert np.isfinite(bound).all(), "an infinite bound would dominate anything"
    return np.divide(truth, bound, out=np.zeros(len(BLOCKS)), where=truth > 0)


def y0_ratios(truth):
    bounds, step = truth.case.bounds, truth.newton_step()
    return {
        "Y0": _ratio(step.whole, bounds.y0.value),
        "Y0 finite": _ratio(step.finite, bounds.y0_finite.value),
        "Y0 tail": _ratio(step.tail, bounds.y0_tail.value),
    }


def z_ratios(truth, h):
    bounds, defect, j = truth.case.bounds, truth.defect(h), BLOCKS.index(h[0])
    name, finite = ("Z0", bounds.z0) if is_finite(truth.layout, *h[:3]) else ("Z1 columns", bounds.z1_columns)
    return {
        "Z": _ratio(defect.whole, bounds.z.value[:, j]),
        name: _ratio(defect.finite, finite.value[:, j]),
        "Z1 rows": _ratio(defect.tail, bounds.z1_rows.value[:, j]),
    }


def z2_ratios(truth, x, pairs):
    """For each pair, against the smaller of the bounds for its two orders."""
    bound = truth.case.bounds.z2.value
    bound = np.minimum(bound, bound.transpose(0, 2, 1))
    return [
        {"Z2": _ratio(image.whole, bound[:, BLOCKS.index(g[0]), BLOCKS.index(h[0])])}
        for (g, h), image in zip(pairs, truth.curvatures(x, pairs), strict=True)
    ]


def change_ratios(truth, steps, h):
    """For DF between x̄ and the point that these steps, one a block, lead to."""
    bound = truth.case.bounds.z2.value[:, :, BLOCKS.index(h[0])]
    allowed = sum(bound[:, BLOCKS.index(g[0])] * length for g, length in steps.items())
    return {"Z2 across the ball": _ratio(truth.change(truth.moved(truth.centre, steps), h).whole, allowed)}


def assert_dominated(ratios, where):
    for name, ratio in ratios.items():
        assert (ratio <= 1).all(), f"{name} is false in {BLOCKS[ratio.argmax()]} at {where}: {ratio.max()}"
