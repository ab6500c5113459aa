"""Turing points, where eigenvalues collide on the imaginary axis, and the branches beside them."""

from __future__ import annotations

import numpy as np

from snakeproof.accel.field.flat_states import (
    Linearisation,
    discriminant,
    distinct,
    jet,
    noise,
    settled,
    starting_points,
)
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.system import System

_VALUES = np.array([sign * 10 ** (k / 4 + 0.01) for k in range(-16, 25) for sign in (1, -1)])
"""The flat states at these values of the parameter start Newton's method for a Turing point."""
_STATES, _NEWTON_STEPS = 8, 60
_STRIDE, _MOST_STRIDES = 0.02, 60
"""Each step along a branch changes λ⁴ by about 2%, and all of them together threefold."""
_FAR = 1.5
"""The ratio of decay to spin at which the eigenvalues are too nearly real to be beside a Turing point."""


def _conditions(system: System, points: Array) -> tuple[Array, Array]:
    """f and the discriminant, and their 3×3 derivative."""
    f, slopes, curvatures = jet(system, 2, points)
    (a, b), (c, d) = np.moveaxis(slopes[..., :2, None], 0, 2)
    (da, db), (dc, dd) = np.moveaxis(curvatures[:, :, :2], 0, 2)
    row = 2 * (a - d) * (da - dd) + 4 * (b * dc + c * db)
    return np.column_stack([f, discriminant(slopes[..., :2])]), np.concatenate([slopes, row[:, None]], axis=1)


@np.errstate(all="ignore")
def turing_points(system: System) -> Array:
    """Rows u, v, alpha. The origin's come first, and then the smallest states with no negative entry."""
    states = settled(system, np.concatenate([starting_points(value, 3) for value in _VALUES]))
    points = np.concatenate([distinct(some, _STATES) for some in np.split(states, len(_VALUES))])
    steps = np.full(points.shape, np.inf)
    for _ in range(_NEWTON_STEPS):
        values, matrices = _conditions(system, points)
        regular = np.isfinite(matrices).all(axis=(1, 2)) & (np.linalg.det(matrices) != 0)
        steps = np.linalg.solve(matrices[regular], values[regular, :, None])[..., 0]
        points = points[regular] - steps
    points[np.abs(points) < noise(points) + 1e-15] = 0.0
    points = distinct(points[(np.abs(steps) <= 1e-9 * np.abs(points) + noise(points) + 1e-15).all(axis=1)])
    gradients = jet(system, 1, points)[1][..., :2]
    (a, b), (c, d) = np.moveaxis(gradients, 0, 2)
    # Where b or c vanishes the eigenvalues only cross, and where the trace does they meet at 0.
    points = points[(a + d < -1e-6 * (np.abs(a) + np.abs(d))) & (b * c != 0)]
    sizes = np.abs(points[:, :2]).sum(axis=1)
    order = np.lexsort((sizes, points[:, 2] < 0, (points[:, :2] < 0).any(axis=1), sizes > 0))
    return np.asarray(points[order])


@np.errstate(all="ignore")
def saddle_foci_beside(system: System, point: Array) -> Array:
    """Rows u, v, alpha along the branch, from this Turing point on, while it is a saddle-focus."""
    side = -np.sign(
        _conditions(system, point[None])[1][0, 2] @ np.append(Linearisation.at(system, point).state_rate, 1)
    )
    points, share, stride = [point], 1.0, np.inf
    while len(points) <= _MOST_STRIDES and share > 0.01:
        here = Linearisation.at(system, points[-1])
        # Where the eigenvalues pause, their speed would send the next point far away.
        stride = min(_STRIDE / here.speed, 1.2 * stride)
        ahead = points[-1] + side * share * stride * np.append(here.state_rate, 1.0)
        there = settled(system, ahead[None])[0]
        gradient = Linearisation.at(system, there).gradient
        # λ² has the argument ±angle, and is negative at the Turing point.
        angle = np.arctan2(np.sqrt(-discriminant(gradient)), np.trace(gradient))
        if 1 / np.tan(angle / 2) < _FAR:
            points.append(there)
        else:
            share /= 2
    return np.array(points)
