"""Estimating the degrees in s that the curve x̄(s) and the approximate inverse A(s) need on an arc."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from snakeproof.accel.curves.arcs import Arc
from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning.choices import Choices
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.problems.layout import Layout

_LEAST_DEGREE = 3
_HIGHEST_DEGREE = 30
HIGHEST_INVERSE_DEGREE = 16
"""Beyond these two, the arc's halves are cheaper than the whole."""
_ACCURACY_OVER_RESIDUAL = 10
"""x̄(s) may be so many times less accurate in s than the tolerance for one mode that is left out."""
_FINEST_ACCURACY = 1e-12
"""The nodes are solved only a little better than this, so a finer accuracy would chase their errors."""
_INVERSE_ACCURACY = 2e-4
"""A(s) usually needs the degree that would give x̄(s) this accuracy."""
_SLOWEST_DECAY = 1e-3
"""The least rate of decay, for each degree, that an extrapolation assumes."""

# The Perron root of Z0 is taken to fall geometrically with the degree of A.
_ROOT_AT_DEGREE_0 = 1000
_LEAST_FALL = 20
"""It is taken to have fallen by at least this factor, up to the present degree."""
_TOLERATED_ROOT = 0.2
_WANTED_ROOT = 0.15
_MOST_MORE_DEGREES = 8


class TooLong(Exception):
    """The arc needs so high a degree in s that it should be split."""


@dataclass(frozen=True)
class Degrees:
    """The Chebyshev degrees in s of the curve x̄(s) and of the approximate inverse A(s)."""

    curve: int
    inverse: int


def matching_accuracy(choices: Choices, layout: Layout) -> float:
    """Return the relative accuracy in s that x̄(s) needs, to match the truncation of these choices."""
    residuals = [choices.tolerances.of(family.name).residual for family in layout.families]
    return _ACCURACY_OVER_RESIDUAL * min(residuals)


def degree_for_accuracy(decay: Array, accuracy: float) -> int:
    """Return the degree beyond which Chebyshev coefficients of the sizes `decay` are below `accuracy`.

    If the last one is not, extrapolate the decay of their second half.

    >>> decay = 10.0 ** -np.arange(9)
    >>> degree_for_accuracy(decay, 3e-6), degree_for_accuracy(decay, 3e-12)
    (5, 11)
    """
    if decay[-1] < accuracy:
        last_large = int(np.flatnonzero(decay >= accuracy).max(initial=0))
        return max(last_large, _LEAST_DEGREE)
    half = len(decay) // 2
    rate = np.log(decay[-1 - half] / decay[-1]) / half
    missing = int(np.log(decay[-1] / accuracy) / max(rate, _SLOWEST_DECAY))
    return len(decay) - 1 + missing


def degrees_for(
    arc: Arc, choices: Choices, accuracy: float, slack: Array | float = 1.0, more_inverse: int = 0
) -> Degrees:
    """Return the degrees that x̄(s) and A(s) need on this arc, or raise `TooLong`.

    Each block of x̄(s) may miss the accuracy by the factor `slack`. A(s) gets `more_inverse` degrees
    beyond the estimate. The user's degree of x̄(s) stands in place of the estimated one.
    """
    curve = choices.settings.degree
    if not curve:
        curve = degree_for_accuracy(arc.decay(choices.nu, slack), max(accuracy, _FINEST_ACCURACY))
    inverse = degree_for_accuracy(arc.decay(choices.nu), _INVERSE_ACCURACY) + more_inverse
    degrees = Degrees(curve, inverse)
    require_low(degrees, choices.settings)
    return degrees


def require_low(degrees: Degrees, settings: Settings) -> None:
    """Raise `TooLong` if a degree is too high, unless the user has fixed the degree or the segments."""
    if settings.degree or settings.segments:
        return
    if degrees.curve > _HIGHEST_DEGREE or degrees.inverse > HIGHEST_INVERSE_DEGREE:
        raise TooLong


def more_inverse_degrees(z0_root: float, inverse_degree: int) -> int:
    """Return how many more degrees of A should make this Perron root of Z0 small, or 0 if it is small.

    >>> more_inverse_degrees(0.1, 8), more_inverse_degrees(2.0, 8)
    (0, 4)
    """
    if not z0_root > _TOLERATED_ROOT:
        return 0
    fall_so_far = np.log(max(_ROOT_AT_DEGREE_0 / z0_root, _LEAST_FALL))
    more = np.ceil(np.log(z0_root / _WANTED_ROOT) * inverse_degree / fall_so_far)
    return int(np.clip(more, 1, _MOST_MORE_DEGREES))
