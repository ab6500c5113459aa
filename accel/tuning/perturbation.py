"""Choosing the weights μ of a segment that is to hold for as large a parameter ε as it can."""

from __future__ import annotations

from snakeproof.accel.tuning.weights import LEAST_MARGIN, Weighing, largest_epsilon
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.contraction.segment import Radii

_SHARES_OF_EPSILON = (1.0, 0.1, 0.01)
"""A norm is sought for each of these shares of the wanted ε."""


def radii_for_epsilon(bounds: SegmentBounds[ZeroProblem], radii: Radii, wanted: float) -> Radii:
    """Return these radii, or others that prove the segment and let ε come nearer to `wanted`.

    A norm that is chosen for Y0 alone can give a tiny unit to a block in which the drift in ε is large.
    """
    weighing = Weighing(bounds)
    candidates = [radii]
    for share in _SHARES_OF_EPSILON:
        for_epsilon = weighing.best(bounds.y0.value + share * wanted * bounds.drift.value[0])
        if for_epsilon is not None:
            at_zero = weighing.with_units(for_epsilon.units)
            if at_zero.margin > LEAST_MARGIN:
                candidates.append(at_zero.radii)
    return max(candidates, key=lambda candidate: largest_epsilon(bounds, candidate))
