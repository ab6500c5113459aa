"""Solutions in the user's variables and units, and their norms."""

from __future__ import annotations

import numpy as np

from snakeproof.accel.branches.data import GridState
from snakeproof.accel.branches.discrete.equations import Equations
from snakeproof.accel.branches.discrete.grid import FLAT_GRID
from snakeproof.accel.branches.discrete.solution import Solution, vector_of
from snakeproof.rigorous.arithmetic.rounding import Array

_SAME_ALPHA = 1e-6
_SAME_NORM = 1e-3
_PEAK_DEGREE = 6
_PEAK_SAMPLES = np.linspace(-1, 1, 201)
_NEIGHBOURS = np.arange(-(_PEAK_DEGREE // 2), _PEAK_DEGREE // 2 + 1)
_PEAK_WEIGHTS = np.vander(_PEAK_SAMPLES, _PEAK_DEGREE + 1) @ np.linalg.inv(np.vander(_NEIGHBOURS))
"""They give the polynomial through a few neighbouring values, finely sampled about the middle one."""


def grid_state(solution: Solution, flat: Array) -> GridState:
    """Return the solution on the whole line or period. `flat` is in natural units too."""
    units = solution.equations.units
    origin = solution.equations.user_origin(solution.alpha)
    x, values = solution.grid.whole(solution.values)
    return GridState(
        alpha=units.user_alpha(solution.alpha),
        x=units.length * x,
        values=(origin + values * units.sizes).T,
        flat=origin + flat * units.sizes,
        speed=units.length * solution.speed if solution.equations.has_time else 0.0,
    )


def flat_grid_state(equations: Equations, flat: Array, alpha: float) -> GridState:
    """Return a flat state, which is given in natural units."""
    vector = vector_of(flat, alpha)
    return grid_state(Solution(equations, FLAT_GRID, vector, np.zeros_like(vector)), flat)


def _greatest(values: Array) -> float:
    """Return the maximum of a function, which lies between two points of its grid."""
    around = np.take(values, values.argmax() + _NEIGHBOURS, mode="wrap")
    return float((_PEAK_WEIGHTS @ around).max())


def norms_of(state: GridState, solution: Solution) -> dict[str, float]:
    """Return the value of each of NORMS, for a state that was made from this solution."""
    grid = solution.grid
    model = solution.equations.evolution.model
    components = 2 if model.is_complex else len(model.variables)
    squares = (state.values - state.flat[:, None]) ** 2
    masses = squares.mean(axis=1) if grid.is_periodic else squares.sum(axis=1) * (state.x[1] - state.x[0])
    return {
        "l2": float(np.sqrt(masses[0])),
        "l2-all": float(np.sqrt(masses[:components].sum())),
        "max": _greatest(state.values[0]),
        "min": -_greatest(-state.values[0]),
    }


def user_norm(solution: Solution) -> float:
    """Return the L² norm of a localized state's first variable, in the user's units."""
    return norms_of(grid_state(solution, solution.flat), solution)["l2"]


def are_alike(first: Solution, second: Solution) -> bool:
    """Return whether two localized states agree in symmetry, parameter and norm, as mirror images do."""
    units = first.equations.units
    other_alpha = units.natural_alpha(second.equations.units.user_alpha(second.alpha))
    return (
        first.grid.symmetry == second.grid.symmetry
        and abs(first.alpha - other_alpha) < _SAME_ALPHA
        and abs(user_norm(first) / user_norm(second) - 1) < _SAME_NORM
    )
