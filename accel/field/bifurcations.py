"""Where, near a value of the parameter, the flat state stops being a saddle-focus.

A search that finds no front tells the user of such a place, since it shows which way to go.
"""

from __future__ import annotations

import numpy as np

from snakeproof.accel.field.flat_states import newton_limit
from snakeproof.accel.field.linearisation import Linearisation, discriminant
from snakeproof.accel.field.vector_field import Field, alpha_unit, value_of
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.system import System

_NEARBY = {"real": 2.5, "imaginary": 0.25}
"""Within how many of `alpha_unit` it is worth saying that the eigenvalues turn real, or imaginary.

The second is a Turing point. Snakes lie beside those anyway, so only a very near one is named.
"""
_STEPS_EACH_WAY = 20
_BISECTIONS = 36
_DECIMALS = 9
"""The place is rounded to so many decimals of `alpha_unit`, so that one at 0 is printed as 0."""


def _continued(system: System, point: Array, alpha: float) -> Array:
    """Return the flat state at `alpha` that Newton's method reaches from the state of `point`, or NaN."""
    return newton_limit(system, np.append(point[:2], alpha))


def _is_saddle_focus(system: System, point: Array) -> bool:
    return bool(discriminant(Linearisation.at(system, point).gradient) < 0)


def _bracket(system: System, start: Array, reach: float) -> tuple[Array, float] | None:
    """Follow the flat state both ways from `start`, until on one side it is no longer a saddle-focus.

    Return the last saddle-focus on that side and the next value of alpha, or None if that does not
    happen within `reach` of the start.
    """
    last_points = {1: start, -1: start}
    for distance in np.linspace(0, reach, _STEPS_EACH_WAY + 1)[1:]:
        for side in (1, -1):
            alpha = start[2] + side * distance
            point = _continued(system, last_points[side], alpha)
            if not _is_saddle_focus(system, point):
                return last_points[side], alpha
            last_points[side] = point
    return None


def _last_saddle_focus(system: System, inside: Array, alpha_outside: float) -> Array | None:
    """Return the point where the saddle-foci end, by bisection, or None if the flat state ends there too."""
    for _ in range(_BISECTIONS):
        middle = (inside[2] + alpha_outside) / 2
        point = _continued(system, inside, middle)
        if _is_saddle_focus(system, point):
            inside = point
        else:
            alpha_outside = middle
    if np.isnan(_continued(system, inside, alpha_outside)).any():
        return None
    return inside


def nearby_bifurcation(system: System, alpha: float) -> str:
    """Return a sentence on where nearby the flat state's eigenvalues turn real or imaginary, or "".

    The sentence ends in a space, so that another may follow it.
    """
    start = Field(system, alpha).flat_point
    if not _is_saddle_focus(system, _continued(system, start, alpha)):
        return ""
    unit = alpha_unit(system, alpha)
    bracket = _bracket(system, start, max(_NEARBY.values()) * unit)
    if bracket is None:
        return ""
    edge = _last_saddle_focus(system, *bracket)
    if edge is None:
        return ""
    # There λ² is a double eigenvalue of the gradient, and so half its trace.
    kind = "real" if np.trace(Linearisation.at(system, edge).gradient) > 0 else "imaginary"
    if not abs(edge[2] - alpha) < _NEARBY[kind] * unit:
        return ""
    rounded = round(edge[2] / unit, _DECIMALS) * unit + 0.0  # Adding 0 turns −0 into 0.
    return f"The flat state's eigenvalues turn {kind} nearby, at {value_of(system, rounded)}. "
