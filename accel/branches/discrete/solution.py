"""A solution on a grid, as a point of a curve of solutions, and Newton's method to reach one.

A *vector* holds u and v at each point of the grid, then the speed, and then alpha. The speed is 0 unless
the grid has no symmetry.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from snakeproof.accel.branches.discrete.banded import BandedOperator, BorderedOperator
from snakeproof.accel.branches.discrete.equations import Equations, Terms
from snakeproof.accel.branches.discrete.failures import NoSolution
from snakeproof.accel.branches.discrete.grid import Grid
from snakeproof.rigorous.arithmetic.rounding import Array

_NEWTON_STEPS = 8
_TOLERANCE = 1e-9
"""Newton's method stops at a step of this size, in natural units or as a share of a larger state."""
_DAMPED_STEPS = 60
_LARGEST_DAMPED_STEP = 0.25
"""From a rough guess, a step changes the values by at most this share of their range."""


def vector_of(values: Array, alpha: float, speed: float = 0.0) -> Array:
    return np.append(values, [speed, alpha])


def values_of(vector: Array) -> Array:
    """Return the rows u, v of a vector, as a view."""
    return vector[:-2].reshape(-1, 2)


def fixed_alpha(grid: Grid) -> Array:
    """Return the normal of the hyperplanes on which alpha is constant."""
    return vector_of(np.zeros((grid.size, 2)), 1.0)


def normal_to(grid: Grid, direction: Array) -> Array:
    """Return the normal n for which n·z is the inner product of the direction and the vector z.

    That is a mean over a period, or an integral over a half-line, plus the product of the alphas. For a
    localized state the values count from those at the far end, so that the length of the tails has no effect.
    """
    values = values_of(direction)
    if grid.is_periodic:
        return vector_of(values / grid.size, direction[-1])
    weighted = (values - values[-1]) * grid.extent / grid.size
    weighted[-1] = -weighted.sum(axis=0)
    return vector_of(weighted, direction[-1])


def moved(vector: Array, grid: Grid, x: Array) -> Array:
    """Return the vector whose values are those that a vector on `grid` has at the positions x."""
    return np.append(grid.interpolated(values_of(vector), x), vector[-2:])


@dataclass(frozen=True, eq=False)
class Solution:
    """A solution, with the unit tangent of its curve."""

    equations: Equations
    grid: Grid
    vector: Array
    tangent: Array

    @property
    def values(self) -> Array:
        return values_of(self.vector)

    @property
    def alpha(self) -> float:
        return float(self.vector[-1])

    @property
    def speed(self) -> float:
        return float(self.vector[-2])

    @property
    def alpha_rate(self) -> float:
        """The derivative of alpha along the curve. It changes sign at a fold."""
        return float(self.tangent[-1])

    @property
    def normal(self) -> Array:
        """The normal of the hyperplanes that cut the curve at right angles here."""
        return normal_to(self.grid, self.tangent)

    @cached_property
    def flat(self) -> Array:
        """The flat state in the tails of a localized state, or NaN if there is none."""
        return self.equations.flat_near(self.values[-1], self.alpha)

    @cached_property
    def decay_rate(self) -> float:
        return self.equations.decay_rate(self.flat, self.alpha)

    @property
    def deviation(self) -> Array:
        """The values less those at the far end."""
        return np.asarray(self.values - self.values[-1])

    @cached_property
    def amplitude(self) -> float:
        return float(np.abs(self.deviation).max())

    @cached_property
    def norm(self) -> float:
        """The L² norm of both components of a localized state's deviation, over a half-line."""
        return float(np.sqrt(np.sum(self.deviation**2) * self.grid.extent / self.grid.size))

    def slope(self) -> Array:
        """Return the derivative of the values in x."""
        return self.grid.jet(self.values)[:, 1].T

    def terms(self) -> Terms:
        return self.equations.terms(self.grid.jet(self.values), self.alpha, self.speed)

    def reversed(self) -> Solution:
        return replace(self, tangent=-self.tangent)

    def on(self, grid: Grid, x: Array | None = None) -> Solution:
        """Return the same solution on another grid. It starts from the values at `x`, if that is given."""
        positions = grid.x if x is None else x
        guess = moved(self.vector, self.grid, positions)
        direction = moved(self.tangent, self.grid, positions)
        return corrected(self.equations, grid, guess, normal_to(grid, direction))


def _linearised(
    equations: Equations, grid: Grid, vector: Array, rows: Array
) -> tuple[Array, BorderedOperator]:
    """Return the residual and its derivative, with one more row for each free parameter."""
    terms = equations.terms(grid.jet(values_of(vector)), vector[-1], vector[-2])
    columns = terms.parameter_slopes.transpose(2, 0, 1).reshape(-1, 2)[:, -len(rows) :]
    return terms.rows.T.ravel(), BorderedOperator(BandedOperator(grid, terms.slopes), columns, rows)


@np.errstate(all="ignore")
def corrected(
    equations: Equations, grid: Grid, guess: Array, normal: Array, *, is_rough: bool = False
) -> Solution:
    """Return the solution on the hyperplane through the guess with this normal, or raise NoSolution.

    Its tangent points to the side of the normal. Without a symmetry the speed is free too, and the solution
    is the translate that lies nearest to the guess. From a rough guess, many short steps are allowed.
    """
    is_free = np.ones(len(guess), dtype=bool)
    if grid.symmetry == "none":
        translation = vector_of(grid.jet(values_of(guess))[:, 1].T, 0.0)
        rows = np.array([translation * grid.spacing, normal])
    else:
        is_free[-2] = False
        rows = normal[None, is_free]
    vector = guess.copy()
    tolerance = _TOLERANCE * max(1.0, np.abs(guess[:-2]).max())
    longest = _LARGEST_DAMPED_STEP * np.ptp(values_of(guess), axis=0).max() if is_rough else np.inf
    previous_size = np.inf
    for _ in range(_DAMPED_STEPS if is_rough else _NEWTON_STEPS):
        residual, derivative = _linearised(equations, grid, vector, rows)
        step = np.zeros(len(guess))
        step[is_free] = derivative.solve(np.append(residual, np.zeros(len(rows))))
        size = np.abs(np.delete(step, -2)).max()
        if not size < previous_size:
            break
        vector -= step if size <= longest else step * (longest / size)
        if size <= tolerance:
            tangent = np.zeros(len(guess))
            tangent[is_free] = derivative.solve(np.eye(1, is_free.sum(), is_free.sum() - 1)[0])
            return Solution(equations, grid, vector, tangent / np.sqrt(normal_to(grid, tangent) @ tangent))
        if not is_rough:
            previous_size = 2 * size
    raise NoSolution
