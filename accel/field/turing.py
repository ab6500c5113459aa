"""Turing points of the flat states, and the branches of saddle-foci beside them.

At a Turing point two pairs of a flat state's eigenvalues collide on the imaginary axis. There the gradient
G = ∂f/∂(u, v) has a negative double eigenvalue, so u, v and alpha solve the three equations f = 0 and
discriminant(G) = 0. On one side the flat state is a saddle-focus, and that is where snakes are born.
"""

from __future__ import annotations

import numpy as np

from snakeproof.accel.field.at_rest import gradients_at, jet
from snakeproof.accel.field.flat_states import (
    are_flat,
    distinct,
    newton_limit,
    newton_limits,
    noise,
    starting_points,
)
from snakeproof.accel.field.linearisation import Linearisation, discriminant
from snakeproof.rigorous.arithmetic.rounding import Array, Mask
from snakeproof.rigorous.equations.system import System

_START_ALPHAS = np.array([sign * 10 ** (k / 4 + 0.01) for k in range(-16, 25) for sign in (1, -1)])
"""The flat states at these values of the parameter start Newton's method for a Turing point."""
_THINNING = 3
"""At so many values, only every third starting value of u and of v is tried."""
_STATES_PER_ALPHA = 8
_NEWTON_STEPS = 60
_CONVERGED = 1e-9
"""Newton's method has converged if its last relative step is this small."""
_ROUNDING = 1e-15
"""A coordinate or a step of this absolute size counts as 0."""
_LEAST_TRACE = 1e-6
"""A trace of G counts as 0 below this share of its two terms."""

_EIGENVALUE_CHANGE = 0.02
_MOST_STEPS = 60
"""Each step along a branch changes λ⁴ by about 2%, and all of them together threefold."""
_STEP_GROWTH = 1.2
"""A step along a branch is at most so many times the one before."""
_SHORTEST_STEP = 0.01
"""The branch ends when its steps have been halved to this share of their full length."""
_LARGEST_DECAY_RATIO = 1.5
"""Eigenvalues ±a ± ib with a larger ratio a/b are too nearly real to lie beside a Turing point."""


def _conditions(system: System, points: Array) -> tuple[Array, Array]:
    """Return f1, f2 and the discriminant at each row u, v, alpha, and their 3×3 derivative there."""
    f, slopes, curvatures = jet(system, 2, points)
    (a, b), (c, d) = np.moveaxis(slopes[..., :2, None], 0, 2)
    (da, db), (dc, dd) = np.moveaxis(curvatures[:, :, :2], 0, 2)
    discriminant_slopes = 2 * (a - d) * (da - dd) + 4 * (b * dc + c * db)
    values = np.column_stack([f, discriminant(slopes[..., :2])])
    jacobians = np.concatenate([slopes, discriminant_slopes[:, None]], axis=1)
    return values, jacobians


def _flat_states_at_many_alphas(system: System) -> Array:
    """Return rows u, v, alpha of a few flat states at each of the values _START_ALPHAS."""
    starts = np.concatenate([starting_points(alpha, _THINNING) for alpha in _START_ALPHAS])
    limits_by_alpha = np.split(newton_limits(system, starts), len(_START_ALPHAS))
    return np.concatenate([distinct(limits, _STATES_PER_ALPHA) for limits in limits_by_alpha])


def _collisions(system: System, starts: Array) -> Array:
    """Return the distinct zeros of f and the discriminant that Newton's method reaches from the starts."""
    points = starts
    steps = np.full(points.shape, np.inf)
    for _ in range(_NEWTON_STEPS):
        values, jacobians = _conditions(system, points)
        regular = np.isfinite(jacobians).all(axis=(1, 2)) & (np.linalg.det(jacobians) != 0)
        steps = np.linalg.solve(jacobians[regular], values[regular, :, None])[..., 0]
        points = points[regular] - steps
    points[np.abs(points) < noise(points) + _ROUNDING] = 0.0
    allowed = _CONVERGED * np.abs(points) + noise(points) + _ROUNDING
    converged = (np.abs(steps) <= allowed).all(axis=1)
    return distinct(points[converged & are_flat(system, points)])


def _are_turing_points(system: System, collisions: Array) -> Mask:
    """Return for each flat state with a zero discriminant whether it is a Turing point."""
    (a, b), (c, d) = np.moveaxis(gradients_at(system, collisions), 0, 2)
    # The double eigenvalue of G is half its trace. Where that vanishes, the eigenvalues λ meet at 0.
    on_imaginary_axis = a + d < -_LEAST_TRACE * (np.abs(a) + np.abs(d))
    # Where b or c vanishes, the eigenvalues only cross.
    coupled = b * c != 0
    return np.asarray(on_imaginary_axis & coupled)


@np.errstate(all="ignore")
def turing_points(system: System) -> Array:
    """Return rows u, v, alpha of the Turing points that are found.

    Those of the origin come first. Then states with no negative component lead, among equals those with
    alpha ≥ 0, and among those the smallest.
    """
    collisions = _collisions(system, _flat_states_at_many_alphas(system))
    points = collisions[_are_turing_points(system, collisions)]
    sizes = np.abs(points[:, :2]).sum(axis=1)
    negative_alpha = points[:, 2] < 0
    negative_state = (points[:, :2] < 0).any(axis=1)
    off_origin = sizes > 0
    order = np.lexsort((sizes, negative_alpha, negative_state, off_origin))  # The last key decides first.
    return np.asarray(points[order])


def _side_of_saddle_foci(system: System, turing_point: Array) -> float:
    """Return 1 if the flat state is a saddle-focus for alpha above the Turing point, and −1 if below."""
    _, jacobians = _conditions(system, turing_point[None])
    discriminant_rate = jacobians[0, 2] @ Linearisation.at(system, turing_point).tangent
    return float(-np.sign(discriminant_rate))


def _decay_ratio(gradient: Array) -> float:
    """Return a/b for the eigenvalues ±a ± ib of a saddle-focus with this gradient, or NaN for none."""
    # λ² has the argument ±angle, and is negative at the Turing point.
    angle = np.arctan2(np.sqrt(-discriminant(gradient)), np.trace(gradient))
    return float(1 / np.tan(angle / 2))


@np.errstate(all="ignore")
def saddle_foci_beside(system: System, turing_point: Array) -> Array:
    """Return rows u, v, alpha along the branch of flat states, from a Turing point on to its saddle-foci.

    Each step follows the tangent, and Newton's method corrects it at a fixed alpha. A step that finds no
    saddle-focus, or one whose eigenvalues are nearly real, is halved, so the rows close in on that end.
    """
    side = _side_of_saddle_foci(system, turing_point)
    points = [turing_point]
    full_step = np.inf
    step_share = 1.0
    while len(points) <= _MOST_STEPS and step_share > _SHORTEST_STEP:
        linearisation = Linearisation.at(system, points[-1])
        # Where the eigenvalues pause, their speed alone would send the next point far away.
        full_step = min(_EIGENVALUE_CHANGE / linearisation.eigenvalue_speed, _STEP_GROWTH * full_step)
        predicted = points[-1] + side * step_share * full_step * linearisation.tangent
        corrected = newton_limit(system, predicted)
        if _decay_ratio(Linearisation.at(system, corrected).gradient) < _LARGEST_DECAY_RATIO:
            points.append(corrected)
        else:
            step_share /= 2
    return np.array(points)
