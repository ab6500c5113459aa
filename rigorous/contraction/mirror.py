"""The factors that a mirror ε brings into the bounds (Lemma 31).

The mirror image of a series c has the modes ε^m conj c[n, m] at the orders −m, for m ≥ 1. The weight of
the order m is ν_T^m, so the image of that order has q^m times its norm, where q = |ε|/ν_T².
"""

from __future__ import annotations

from fractions import Fraction

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.constants import powers
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.extent import Extent
from snakeproof.rigorous.contraction.problem import Family
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.sequences.weights import Weights

_LARGEST_RATIO = 0.25
"""Up to this q, every order m has m q^(m−1) ≤ 1 and m(m − 1) q^(m−2) ≤ 2, which Lemma 31(3) uses."""


def mirror_ratio(nu: Weights, mirror_size: Bound) -> Bound:
    """Bound q = |ε|/ν_T² for |ε| ≤ `mirror_size`. Raise NotProved unless q ≤ 1/4.

    >>> mirror_ratio(Weights(fourier=1.5, taylor=2.0), Bound.of(0.5)).value.round(9).item()
    0.125
    """
    reciprocal = Ball.exact(nu.taylor).reciprocal_size()
    ratio = mirror_size * reciprocal * reciprocal
    require(ratio.value <= _LARGEST_RATIO, "bounds", "the state is too short: its ε may exceed ν_taylor²/4")
    return ratio


def ratio_per_mirror(nu: Weights) -> Bound:
    """Bound 1/ν_T², the derivative of q in |ε|."""
    reciprocal = Ball.exact(nu.taylor).reciprocal_size()
    return reciprocal * reciprocal


def reflection_norm(nu: Weights, order: int) -> Bound:
    """Bound ν_T^(−2m), the factor by which a norm changes if the order m = `order` is moved to −m."""
    return powers(Fraction(nu.taylor) ** -2, order + 1)[order].size()


def mirror_size_at_centre(extent: Extent, family: Family) -> Bound | None:
    """Bound |ε| along x̄(s). Return None if the family has no mirror image there.

    It has none if it has no mirror, or if its mirror is a parameter, whose value is 0.
    """
    if not extent.problem.mirrored_orders(family):
        return None
    return extent.scalars[str(family.mirror)].size()


def with_image(extent: Extent, family: Family) -> Bound:
    """Bound 1 + q along x̄(s): the factor by which its mirror image can raise the norm of a series."""
    mirror_size = mirror_size_at_centre(extent, family)
    if mirror_size is None:
        return Bound.of(1.0)
    return Bound.of(1.0) + mirror_ratio(extent.segment.nu[family.name], mirror_size)
