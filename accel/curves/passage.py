"""The short states of a snake, in floating point: from a joint of the loop down to the lowest fold.

A passage is a localized state described by how it passes the roll. It has the unknowns of a front and two
more: ε says how closely it passes, and the plateau ℓ for how many radians (Lemma 27).
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np

from snakeproof.accel.curves.arcs import ETA_BITS
from snakeproof.accel.curves.continuation import walk
from snakeproof.accel.curves.position import Position, turning_points
from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.front import Front
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import EPSILON, ODD_PASSAGE, PASSAGES, PLATEAU

_LARGEST_RATIO = 0.213
"""How far |ε|/ν_T² may grow. The bounds need it below 1/4, and the margin is empirical."""
_HIGHEST_MIRROR = 0.58
"""How far |ε/σ0|/ν_T may grow. The bounds need it below 1, and the margin is empirical."""
_LEAST_PARTIAL_STEP = 0.1
"""A last, partial step is taken only if it is more than this share of a whole one."""
_PAST_THE_FOLD = 6
"""So many steps are kept beyond the lowest fold. They show that it is one, and a rung may end beside it."""
_FINE_BITS = 38
"""`exactly_on` rounds each offset to about this many bits, less ETA_BITS, of the scalar's natural size."""


def passage_from_front(front: Front, plateau: float, sign: int, odd: bool = False) -> Front:
    """Return a guess of the passage that follows this front's roll for `plateau` radians.

    It has the front's unknowns, and ε = sign · σ0² exp(−2λℓ), where λ is the roll's Floquet exponent.
    An `odd` state has the sign 1.
    """
    epsilon = sign * front.gauge.sigma0**2 * math.exp(-2 * front["floquet"] * plateau)
    passage = front.in_layout(front.layout.as_kind(ODD_PASSAGE if odd else PASSAGES[sign]))
    return passage.with_scalars({EPSILON: epsilon, PLATEAU: plateau})


def largest_provable_epsilon(sigma0: float, taylor: float) -> float:
    """Return about up to which |ε| the bounds can hold, for this level σ0 and this weight ν_T of the roll."""
    return min(_LARGEST_RATIO * taylor**2, _HIGHEST_MIRROR * abs(sigma0) * taylor)


def _descent(start: Position, largest_epsilon: float) -> Iterator[Front]:
    """Yield the states after `start`, until |ε| reaches `largest_epsilon` or the orbit has no length left."""
    last = start
    for here, _ in walk(start, regauged=False):
        if here.front["length"] <= 0:
            return
        epsilon = abs(here.front[EPSILON])
        if epsilon >= largest_epsilon:
            # A fold may lie within this step, so take as much of it as is within reach.
            last_epsilon = abs(last.front[EPSILON])
            share = (largest_epsilon - last_epsilon) / (epsilon - last_epsilon)
            whole_step = float((here.front.scalars - last.front.scalars) @ last.normal)
            if _LEAST_PARTIAL_STEP < share <= 1:
                yield last.advanced(share * whole_step).front
            return
        yield here.front
        last = here


def trace_short_states(top: Front, arrival: Plane, taylor: float) -> list[Front]:
    """Return the short states of a snake, from just below its lowest fold within reach up to `arrival`.

    `top` is a guess of the state on the plane `arrival`, whose normal points up the snake. `taylor` is ν_T,
    the weight of the orders of the roll's manifold. It limits the |ε| for which the bounds can hold, and so
    how far down the snake is within reach.
    """
    start = Position.solved(top, Plane(arrival.point, -arrival.normal))
    largest_epsilon = largest_provable_epsilon(top.gauge.sigma0, taylor)
    downward = [start.front]
    with suppress(Diverged, NotProved):
        for state in _descent(start, largest_epsilon):
            downward.append(state)
    folds = turning_points(np.array([state["alpha"] for state in downward]))
    if len(folds):
        last_kept = folds[-1] + _PAST_THE_FOLD
        downward = downward[: last_kept + 1]
    return downward[::-1]


def exactly_on(plane: Plane, scalars: Array, units: Array) -> Array:
    """Return doubles next to `scalars` that lie on the plane exactly, as Theorem 29(1) demands.

    The entries of the plane's normal must have only ETA_BITS bits. `units` holds the scalars' natural sizes.
    The scalar on which the plane depends most, the pivot, is solved for in rational numbers. The offsets of
    the others from the plane's point are first rounded to multiples of the mantissa of the normal's pivot
    entry, so that dividing by that entry is exact.

    >>> plane = Plane(np.array([1.0, 2.0]), np.array([3.0, 1.0]))
    >>> x, y = exactly_on(plane, np.array([1.1, 1.7]), np.ones(2))
    >>> 3 * (Fraction(x) - 1) + (Fraction(y) - 2)
    Fraction(0, 1)
    """
    pivot = int(np.abs(plane.normal * units).argmax())
    mantissa, _ = math.frexp(plane.normal[pivot])
    whole_mantissa = abs(mantissa) * 2**ETA_BITS
    _, unit_exponents = np.frexp(units)
    spacings = np.ldexp(whole_mantissa, unit_exponents - _FINE_BITS)
    result: Array = plane.point + np.round((scalars - plane.point) / spacings) * spacings
    result[pivot] = plane.point[pivot]
    height = sum(
        (Fraction(value) - Fraction(origin)) * Fraction(weight)
        for value, origin, weight in zip(result, plane.point, plane.normal, strict=True)
    )
    result[pivot] = Fraction(plane.point[pivot]) - height / Fraction(plane.normal[pivot])
    return result
