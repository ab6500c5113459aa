"""Flat states: the one near a system's origin, all real ones, and how they move with the parameter."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.rigorous.arithmetic.rounding import Array, Mask
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expression import Expression, Undefined
from snakeproof.rigorous.equations.system import VARIABLES, VELOCITIES, System

_NEWTON_STEPS = 80
"""Far from its root, Newton's method on a polynomial gains only a fixed factor in a step."""
_CONVERGED = 1e-9
_SAME = 1e-6
_BITS = 30
"""Enough that the flat state's offset from the origin is negligible, and that 5 is met exactly."""
_POWERS = (-6, *np.arange(-3, 4.1, 0.5), 6, 9, 12)
_SIZES = np.array([0.0, *(sign * 10 ** (power + 0.03) for power in _POWERS for sign in (1, -1))])
"""Newton's method starts from every pair of these. None is round, as a pole may be."""
_FACTORS = np.array([0.2, 0.5, 0.8, 1.25, 2.0, 5.0])
_MOST_STATES = 12
"""A periodic function has infinitely many flat states."""


@lru_cache(maxsize=16)
def _derivatives(system: System, order: int) -> list[Expression]:
    """Those of f at rest, of one order, in u, v and alpha."""
    if order == 0:
        try:
            return [f.substituted(dict.fromkeys(VELOCITIES, Expression())) for f in system.f]
        except Undefined:
            return [Expression.term(1)] * 2  # f has no value at rest, so no state is flat.
    return [f.derivative(name) for f in _derivatives(system, order - 1) for name in VARIABLES]


@np.errstate(all="ignore")
def jet(system: System, order: int, points: Array) -> list[Array]:
    """f at rest and its derivatives, at points whose last axis is u, v, alpha.

    After the points' own axes comes that of f's component, and then one for each derivative.
    """
    values: dict[str, Any] = dict(zip(VARIABLES, np.moveaxis(points, -1, 0), strict=True))
    evaluate, shape, results = Evaluation(Pointwise(), values, VARIABLES[:2]), points.shape[:-1], []
    for k in range(order + 1):
        expressions = _derivatives(system, k)
        result = np.empty((*shape, len(expressions)))
        for i, expression in enumerate(expressions):
            result[..., i] = evaluate(expression)
        results.append(result.reshape(*shape, 2, *[3] * k))
    return results


@np.errstate(all="ignore")
def solve_pairs(matrices: Array, right: Array) -> Array:
    """Cramer's rule for many 2×2 systems, with inf or NaN where one is singular."""
    (a, b), (c, d) = np.moveaxis(matrices, (-2, -1), (0, 1))
    x, y = np.moveaxis(right, -1, 0)
    return np.stack([(d * x - b * y) / (a * d - b * c), (a * y - c * x) / (a * d - b * c)], axis=-1)


def noise(states: Array) -> Array:
    """Below this a component of u, v counts as 0. It is capped, as one may be far larger than the other."""
    return np.asarray(1e-13 * np.minimum(np.abs(states).max(axis=-1, keepdims=True), 1e3) + 1e-100)


@np.errstate(all="ignore")
def settled(system: System, starts: Array) -> Array:
    """Newton's method from each row u, v, alpha, with alpha fixed. NaN where it finds no flat state."""
    points, moving = starts.astype(float), np.arange(len(starts))
    for _ in range(_NEWTON_STEPS):
        f, slopes = jet(system, 1, points[moving])
        step = solve_pairs(slopes[..., :2], f)
        points[moving, :2] -= step
        sizes = np.abs(points[moving, :2]) + np.abs(system.origin)
        moving = moving[(np.abs(step) > _CONVERGED * sizes + noise(sizes)).any(axis=1)]
        if not len(moving):
            break
    points[moving] = np.nan
    # A short step alone may come from cancellation in a nearly singular gradient, so f must be small too.
    f, slopes = jet(system, 1, points)
    sizes = np.abs(points[:, :2]) + np.abs(system.origin)
    allowed = _CONVERGED * sizes + noise(sizes)
    short = np.abs(solve_pairs(slopes[..., :2], f)) <= allowed
    small = np.abs(f) <= np.einsum("kij,kj->ki", np.abs(slopes[..., :2]), allowed)
    points[:, :2] = np.where(sizes > noise(sizes), points[:, :2], 0.0)
    points[~(short & small).all(axis=1)] = np.nan
    return points


@lru_cache(maxsize=4096)
def flat_state(system: System, alpha: float) -> tuple[float, float]:
    """The flat state that Newton's method reaches from the origin, or NaN."""
    if system.origin_is_flat:
        return 0.0, 0.0
    u, v, _ = settled(system, np.array([[0.0, 0.0, alpha]]))[0].tolist()
    return u, v


def same_states(states: Array, state: Array) -> Mask:
    """For each row u, v, whether it is this state, to the accuracy of Newton's method."""
    return np.asarray((np.abs(states - state) <= _SAME * np.abs(state) + 10 * noise(state)).all(axis=1))


def distinct(points: Array, most: int = 64) -> Array:
    """The first few finite rows, without those that repeat an earlier one."""
    points, kept = points[np.isfinite(points).all(axis=1)], list[Array]()
    while len(points) and len(kept) < most:
        kept.append(points[0])
        states = ~same_states(points[:, :2], points[0, :2])
        points = points[states | ~np.isclose(points[:, 2], points[0, 2], rtol=1e-9, atol=1e-12)]
    return np.array(kept).reshape(-1, 3)


def starting_points(alpha: float, thinning: int = 1) -> Array:
    """Rows u, v, alpha, with u and v of both signs and of many sizes."""
    sizes = _SIZES[::thinning]
    return np.stack(np.broadcast_arrays(sizes[:, None], sizes, alpha), axis=-1).reshape(-1, 3)


def flat_states(system: System, alpha: float, near: Array | None = None) -> Array:
    """Rows u, v, alpha of the isolated real flat states found, the nearest to `near` or to 0 first.

    `near` may give u alone.
    """
    near = np.zeros(2) if near is None else near
    starts = starting_points(alpha)
    if near.any():
        beside = starts.copy()
        beside[:, : len(near)] = near
        starts = np.concatenate([beside, starts])
    points = settled(system, starts)
    # Flat states come in pairs from a fold, closer together than the starts are.
    factors = np.stack(np.broadcast_arrays(_FACTORS[:, None], _FACTORS, 1.0), axis=-1).reshape(-1, 3)
    beside = (distinct(points, _MOST_STATES)[:, None] * factors).reshape(-1, 3)
    points = np.concatenate([points, settled(system, beside)])
    order = np.argsort(np.linalg.norm(points[:, : len(near)] - near, axis=1), kind="stable")
    return distinct(points[order], _MOST_STATES)


def _short(value: float) -> float:
    mantissa, exponent = math.frexp(value)
    return math.ldexp(round(mantissa * 2**_BITS), exponent - _BITS)


def centred(system: System, point: Array) -> System:
    """The same equations, about a short double near this flat state. `system` has no origin or shear."""
    u, v = map(_short, point[:2].tolist())
    return replace(system, origin=(u, v)) if u or v else system


def discriminant(gradient: Array) -> Array:
    """Negative exactly at a saddle-focus, for ∂f/∂(u, v) on the last two axes."""
    (a, b), (c, d) = np.moveaxis(gradient, (-2, -1), (0, 1))
    return np.asarray((a - d) ** 2 + 4 * b * c)


def are_saddle_foci(system: System, points: Array) -> Mask:
    return discriminant(jet(system, 1, points)[1][..., :2]) < 0


def eigenvalue_kind(gradient: Array) -> str:
    if discriminant(gradient) < 0:
        return "complex"
    return "real" if np.linalg.det(gradient) > 0 and np.trace(gradient) > 0 else "not all hyperbolic"


@dataclass(frozen=True)
class Linearisation:
    """∂f/∂(u, v) at a flat state, and the derivatives of both along its branch."""

    gradient: Array
    state_rate: Array
    gradient_rate: Array

    @staticmethod
    @np.errstate(all="ignore")
    def at(system: System, point: Array) -> Linearisation:
        _, slopes, curvatures = jet(system, 2, point)
        rate = -solve_pairs(slopes[:, :2], slopes[:, 2]) if slopes[:, 2].any() else np.zeros(2)
        return Linearisation(slopes[:, :2], rate, curvatures[:, :2] @ np.append(rate, 1.0))

    @property
    @np.errstate(all="ignore")
    def speed(self) -> float:
        """The relative change of the eigenvalues for a unit change of the parameter."""
        (a, b), (c, d) = self.gradient
        (da, db), (dc, dd) = self.gradient_rate
        size = abs(a * d - b * c)
        return float(abs(da * d + a * dd - db * c - b * dc) / size + abs(da + dd) / np.sqrt(size))
