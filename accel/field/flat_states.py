"""Finding the flat states of a system: the constant solutions, at which f at rest vanishes.

Nothing is known about their sizes. So Newton's method runs from a grid of starting points of both signs
and of many orders of magnitude, all at once, and the repeats among its limits are dropped. It may miss some.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from snakeproof.accel.field.at_rest import determinants, gradients_at, jet, rounding_errors, solve_2x2
from snakeproof.rigorous.arithmetic.rounding import Array, Mask
from snakeproof.rigorous.equations.system import System

_NEWTON_STEPS = 80
"""Far from its root, Newton's method on a polynomial gains only a fixed factor in a step."""
_CONVERGED = 1e-9
"""Newton's method stops at a relative step of this size."""
_SAME_STATE = 1e-6
"""Two states that agree to this relative accuracy are one."""
_RELATIVE_NOISE = 1e-13
_LARGEST_NOISY_SIZE = 1e3
_LEAST_NOISE = 1e-100
"""These three give the size below which a component counts as 0: see `noise`."""
_STEADY_DETERMINANT = 0.1
"""Within a state's allowed error, the gradient's determinant changes by less than this share."""
_LOST_TO_ROUNDING = 1e4
"""Rounding may move a state by at most so many times its allowed error."""
_ORIGIN_BITS = 30
"""So many bits make the flat state's offset from a new origin negligible, and still meet 5 exactly."""
_START_EXPONENTS = (-6, *np.arange(-3, 4.1, 0.5), 6, 9, 12)
_START_VALUES = np.array(
    [0.0, *(sign * 10 ** (exponent + 0.03) for exponent in _START_EXPONENTS for sign in (1, -1))]
)
"""Newton's method starts from every pair of these. But for 0 none is a round number, as a pole may be."""
_NEIGHBOUR_FACTORS = np.array([0.2, 0.5, 0.8, 1.25, 2.0, 5.0])
"""It starts again from each state that it found, with u and v multiplied by every pair of these."""
_MOST_STATES = 12
"""A periodic function has infinitely many flat states, so only so many are returned."""


def noise(states: Array) -> Array:
    """Return for each row the size below which one of its components counts as 0.

    It is relative to the largest component, but capped, as one component may be far larger than the other.
    """
    largest = np.abs(states).max(axis=-1, keepdims=True)
    return np.asarray(_RELATIVE_NOISE * np.minimum(largest, _LARGEST_NOISY_SIZE) + _LEAST_NOISE)


def _sizes(system: System, points: Array) -> Array:
    """Return the sizes of u and v at each point, counting the origin from which the system measures them."""
    return np.asarray(np.abs(points[:, :2]) + np.abs(system.origin))


def _allowed_errors(sizes: Array) -> Array:
    """Return the errors in u and v at which Newton's method has converged, for components of these sizes."""
    return _CONVERGED * sizes + noise(sizes)


def _rounding_shifts(system: System, points: Array, gradients: Array) -> Array:
    """Return for each point about how far the rounding errors of f can move a zero there, in u and in v."""
    errors = rounding_errors(system, points)
    from_f1 = solve_2x2(gradients, errors * [1, 0])
    from_f2 = solve_2x2(gradients, errors * [0, 1])
    return np.asarray(np.abs(from_f1) + np.abs(from_f2))


def _are_the_flat_origin(system: System, points: Array) -> Mask:
    """Return for each point whether rounding cannot tell it from an origin that is known to be flat.

    No relative error can be met at 0, where terms such as tanh(1) − tanh(1 − u) leave a rounding error.
    """
    if not system.origin_is_flat:
        return np.zeros(len(points), dtype=bool)
    origins = points * [0, 0, 1]
    shifts = _rounding_shifts(system, origins, gradients_at(system, origins))
    return np.asarray((np.isfinite(shifts) & (np.abs(points[:, :2]) <= shifts)).all(axis=1))


@np.errstate(all="ignore")
def are_flat(system: System, points: Array) -> Mask:
    """Return for each row u, v, alpha whether it is a flat state, to the accuracy of Newton's method.

    A short step of that method does not show it, since it has three other causes:

    - Terms may cancel in a nearly singular gradient. So f must be small too.
    - Beside a pole the step is as short as the pole is near. So the gradient must be nearly constant.
    - Far out along an asymptote, f may be rounded to 0. So rounding must hardly move the zero.
    """
    f, slopes = jet(system, 1, points)
    gradients = slopes[..., :2]
    allowed = _allowed_errors(_sizes(system, points))
    step_is_short = np.abs(solve_2x2(gradients, f)) <= allowed
    f_is_small = np.abs(f) <= np.einsum("kij,kj->ki", np.abs(gradients), allowed)
    is_resolved = _rounding_shifts(system, points, gradients) <= _LOST_TO_ROUNDING * allowed
    nearby_points = points.copy()
    nearby_points[:, :2] += allowed
    change = determinants(gradients_at(system, nearby_points)) / determinants(gradients) - 1
    is_regular = np.abs(change) < _STEADY_DETERMINANT
    is_a_zero = (step_is_short & f_is_small & is_resolved).all(axis=1) & is_regular
    return np.asarray(is_a_zero | _are_the_flat_origin(system, points))


@np.errstate(all="ignore")
def newton_limits(system: System, starts: Array) -> Array:
    """Return the flat state that Newton's method reaches from each row u, v, alpha, with alpha fixed.

    A row from which it reaches none is NaN. A component that is mere noise is set to exactly 0.
    """
    points = starts.astype(float)
    moving = np.arange(len(starts))
    for _ in range(_NEWTON_STEPS):
        f, slopes = jet(system, 1, points[moving])
        steps = solve_2x2(slopes[..., :2], f)
        points[moving, :2] -= steps
        allowed = _allowed_errors(_sizes(system, points[moving]))
        moving = moving[(np.abs(steps) > allowed).any(axis=1)]
        if not len(moving):
            break
    at_origin = _are_the_flat_origin(system, points)
    points[at_origin, :2] = 0.0
    points[moving[~at_origin[moving]]] = np.nan
    points[~are_flat(system, points)] = np.nan
    sizes = _sizes(system, points)
    points[:, :2] = np.where(sizes <= noise(sizes), 0.0, points[:, :2])
    return points


def newton_limit(system: System, start: Array) -> Array:
    """Return the flat state u, v, alpha that Newton's method reaches from one such point, or NaN."""
    return np.asarray(newton_limits(system, start[None])[0])


@lru_cache(maxsize=4096)
def flat_state_near_origin(system: System, alpha: float) -> tuple[float, float]:
    """Return u and v of the flat state that Newton's method reaches from the origin, or NaN."""
    if system.origin_is_flat:
        return 0.0, 0.0
    u, v, _ = newton_limit(system, np.array([0.0, 0.0, alpha])).tolist()
    return u, v


def same_states(states: Array, state: Array) -> Mask:
    """Return for each row u, v of `states` whether it is `state`, to the accuracy of Newton's method."""
    allowed = _SAME_STATE * np.abs(state) + 10 * noise(state)
    return np.asarray((np.abs(states - state) <= allowed).all(axis=1))


def distinct(points: Array, most: int = 64) -> Array:
    """Return the first `most` finite rows u, v, alpha that are not close to a row already kept."""
    remaining = points[np.isfinite(points).all(axis=1)]
    kept: list[Array] = []
    while len(remaining) and len(kept) < most:
        first = remaining[0]
        kept.append(first)
        same_state = same_states(remaining[:, :2], first[:2])
        same_alpha = np.isclose(remaining[:, 2], first[2], rtol=1e-9, atol=1e-12)
        remaining = remaining[~(same_state & same_alpha)]
    return np.array(kept).reshape(-1, 3)


def _all_pairs(values: Array, last: float) -> Array:
    """Return the row (a, b, last) for every a and b among the values."""
    columns = np.broadcast_arrays(values[:, None], values, last)
    return np.stack(columns, axis=-1).reshape(-1, 3)


def starting_points(alpha: float, thinning: int = 1) -> Array:
    """Return rows u, v, alpha with u and v of both signs and many sizes. `thinning` = k takes every k-th."""
    return _all_pairs(_START_VALUES[::thinning], alpha)


def flat_states(system: System, alpha: float, near: Array | None = None) -> Array:
    """Return rows u, v, alpha of the isolated real flat states that are found, the nearest to `near` first.

    `near` gives u and v, or u alone. By default it is the origin.
    """
    if near is None:
        near = np.zeros(2)
    starts = starting_points(alpha)
    if near.any():
        from_near = starts.copy()
        from_near[:, : len(near)] = near
        starts = np.concatenate([from_near, starts])
    points = newton_limits(system, starts)
    # A fold makes flat states in pairs, which may lie closer together than the starting points do.
    neighbours = distinct(points, _MOST_STATES)[:, None] * _all_pairs(_NEIGHBOUR_FACTORS, 1.0)
    points = np.concatenate([points, newton_limits(system, neighbours.reshape(-1, 3))])
    distances = np.linalg.norm(points[:, : len(near)] - near, axis=1)
    return distinct(points[np.argsort(distances, kind="stable")], _MOST_STATES)


def _shortened(value: float) -> float:
    """Return the value, rounded to _ORIGIN_BITS significant bits."""
    mantissa, exponent = math.frexp(value)
    return math.ldexp(round(mantissa * 2**_ORIGIN_BITS), exponent - _ORIGIN_BITS)


def centred(system: System, point: Array) -> System:
    """Return the same equations, with their origin at this flat state, rounded to a few bits.

    `system` must have no origin or shear yet. If the flat state is 0, it is returned itself.
    """
    u, v = point[:2].tolist()
    origin = (_shortened(u), _shortened(v))
    if not any(origin):
        return system
    return replace(system, origin=origin)
