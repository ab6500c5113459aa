"""The short states of a snake: from a joint of the loop down to its foot, in floating point."""

from __future__ import annotations

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np

from snakeproof.accel.curves.arcs import ETA_BITS
from snakeproof.accel.curves.continuation import Position, walk
from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.front import Front
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import EPSILON, PASSAGES, PLATEAU

_LARGEST_RATIO, _HIGHEST_MIRROR = 0.213, 0.58
"""How far |ε|/ν_T² and |ε/σ0|/ν_T may grow. The bounds need them below 1/4 and below 1."""
_PAST_THE_FOLD = 3
"""So many steps are kept beyond the lowest fold, which shows that it is one."""
_FINE_BITS = 38


def passing(front: Front, plateau: float, sign: int) -> Front:
    """A guess of the state that follows this front's roll for `plateau` radians."""
    epsilon = sign * front.gauge.sigma0**2 * math.exp(-2 * front["floquet"] * plateau)
    return front.in_layout(front.layout.as_kind(PASSAGES[sign])).with_scalars(
        {EPSILON: epsilon, PLATEAU: plateau}
    )


def foot(top: Front, arrival: Plane, taylor: float) -> list[Front]:
    """The states from just below the lowest fold within reach up to `arrival`, for the weight `taylor`."""
    start = Position.solved(top, Plane(arrival.point, -arrival.normal))
    largest = min(_LARGEST_RATIO * taylor**2, _HIGHEST_MIRROR * abs(top.gauge.sigma0) * taylor)
    states, last = [start.front], start
    with suppress(Diverged, NotProved):
        for here, _ in walk(start, regauged=False):
            before, after = abs(last.front[EPSILON]), abs(here.front[EPSILON])
            if here.front["length"] <= 0:
                break
            if after >= largest:
                # A fold may lie within this step, so take as much of it as is within reach.
                share = (largest - before) / (after - before)
                step = float((here.front.scalars - last.front.scalars) @ last.normal)
                states += [last.advanced(share * step).front] if 0.1 < share <= 1 else []
                break
            states.append(here.front)
            last = here
    turns = np.flatnonzero(np.diff(np.sign(np.diff([state["alpha"] for state in states]))))
    return states[: turns[-1] + 2 + _PAST_THE_FOLD if len(turns) else None][::-1]


def exactly_on(plane: Plane, scalars: Array, units: Array) -> Array:
    """Doubles next to `scalars` that lie on the plane exactly, if its normal has only ETA_BITS bits.

    The offsets from the plane's point become multiples of the mantissa of the normal's leading entry,
    so that dividing by that entry is exact.
    """
    k = int(np.abs(plane.normal * units).argmax())
    steps = np.ldexp(abs(math.frexp(plane.normal[k])[0]) * 2**ETA_BITS, np.frexp(units)[1] - _FINE_BITS)
    result: Array = plane.point + np.round((scalars - plane.point) / steps) * steps
    result[k] = plane.point[k]
    height = sum(
        (Fraction(x) - Fraction(p)) * Fraction(n)
        for x, p, n in zip(result, plane.point, plane.normal, strict=True)
    )
    result[k] = Fraction(plane.point[k]) - height / Fraction(plane.normal[k])
    return result
