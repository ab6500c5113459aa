"""Finding the flat states at which localized states may be born, as rows u, v, alpha of a model's `system`.

The spatial eigenvalues are the square roots of those of the gradient G = ∂f/∂(u, v). At a Turing point
G has a negative double eigenvalue. At the onset of a pulse it has the eigenvalue 0, and a positive one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from snakeproof.accel.field.at_rest import gradients_at, jet
from snakeproof.accel.field.flat_states import distinct, newton_limits, starting_points
from snakeproof.accel.field.turing import turing_points
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.system import System

_ALPHAS = [sign * 10 ** (k / 2 + 0.01) for k in range(-8, 13) for sign in (1, -1)]
_EXTREME_ALPHAS = [sign * 10 ** (k + 0.01) for k in (*range(-12, -4), *range(7, 13)) for sign in (1, -1)]
"""Newton's method starts from the flat states at these values. `turing_points` covers the former."""
_THINNING = 3
_STATES_PER_ALPHA = 6
_NEWTON_STEPS = 60
_CONVERGED = 1e-7
"""At a crossing of two flat branches, Newton's method gives only half the digits."""
_ROUNDING = 1e-14
_LEAST_TRACE = 1e-6
"""A trace of G counts as 0 below this share of its two terms."""

_Condition = Callable[[Array, Array], tuple[Array, Array]]
"""Gives a number and its derivative in u, v and alpha, from G and its derivative. G's axes come first."""


def _determinant(gradient: Array, slopes: Array) -> tuple[Array, Array]:
    (a, b), (c, d) = gradient
    (da, db), (dc, dd) = slopes
    return a * d - b * c, a * dd + d * da - b * dc - c * db


def _discriminant(gradient: Array, slopes: Array) -> tuple[Array, Array]:
    (a, b), (c, d) = gradient
    (da, db), (dc, dd) = slopes
    return (a - d) ** 2 + 4 * b * c, 2 * (a - d) * (da - dd) + 4 * (b * dc + c * db)


def _flat_states(system: System, alphas: Sequence[float]) -> Array:
    """Return a few flat states at each value of the parameter."""
    starts = np.concatenate([starting_points(alpha, _THINNING) for alpha in alphas])
    limits_by_alpha = np.split(newton_limits(system, starts), len(alphas))
    return np.concatenate([distinct(limits, _STATES_PER_ALPHA) for limits in limits_by_alpha])


def _zeros(system: System, condition: _Condition, alphas: Sequence[float]) -> Array:
    """Return the flat states with the condition 0 that Newton's method reaches from these values."""
    points = _flat_states(system, alphas)
    stays_at_origin = ~points[:, :2].any(axis=1) & system.origin_is_flat
    noise = _ROUNDING * np.abs(points)
    steps = np.full(points.shape, np.inf)
    for _ in range(_NEWTON_STEPS):
        f, slopes, curvatures = jet(system, 2, points)
        value, slope = condition(
            np.moveaxis(slopes[..., :2, None], 0, 2), np.moveaxis(curvatures[:, :, :2], 0, 2)
        )
        values = np.column_stack([f, value])
        jacobians = np.concatenate([slopes, slope[:, None]], axis=1)
        values[stays_at_origin, :2] = 0.0
        jacobians[stays_at_origin, :2] = np.eye(2, 3)
        steps[~values.any(axis=1)] = 0.0
        regular = np.isfinite(jacobians).all(axis=(1, 2)) & (np.linalg.det(jacobians) != 0)
        steps[regular] = np.linalg.solve(jacobians[regular], values[regular, :, None])[..., 0]
        points[regular] -= steps[regular]
    points[np.abs(points) < noise] = 0.0
    return distinct(points[(np.abs(steps) <= _CONVERGED * np.abs(points) + noise).all(axis=1)])


def _with_trace(system: System, points: Array, sign: int) -> Array:
    """Return the points at which the trace of G has this sign, in the order of `turing_points`."""
    (a, _), (_, d) = np.moveaxis(gradients_at(system, points), 0, 2)
    points = points[sign * (a + d) > _LEAST_TRACE * (np.abs(a) + np.abs(d))]
    sizes = np.abs(points[:, :2]).sum(axis=1)
    is_negative = (points[:, :2] < 0).any(axis=1)
    return np.asarray(points[np.lexsort((sizes, points[:, 2] < 0, is_negative, sizes > 0))])


@np.errstate(all="ignore")
def turing_onsets(system: System, alphas: Sequence[float]) -> Array:
    """Return the Turing points that are found, also from these values of the parameter. Some may repeat."""
    collisions = _zeros(system, _discriminant, [*alphas, *_EXTREME_ALPHAS])
    gradients = gradients_at(system, collisions)
    # Where one component does not act on the other, the eigenvalues only cross.
    coupled = collisions[gradients[:, 0, 1] * gradients[:, 1, 0] != 0]
    return _with_trace(system, np.concatenate([turing_points(system), coupled]), -1)


@np.errstate(all="ignore")
def pulse_onsets(system: System, alphas: Sequence[float]) -> Array:
    """Return the onsets of pulses that are found, also from these values of the parameter."""
    return _with_trace(system, _zeros(system, _determinant, [*alphas, *_ALPHAS, *_EXTREME_ALPHAS]), 1)
