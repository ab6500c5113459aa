"""The choice of a grid: long enough for a state's tails, and fine enough for its sharpest part."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from snakeproof.accel.branches.discrete.failures import GridTooLarge
from snakeproof.accel.branches.discrete.grid import MOST_POINTS, ORDER, Grid
from snakeproof.accel.branches.discrete.solution import Solution

TAIL = 1e-6
"""At the end of the grid a tail is this share of the amplitude. A fold then errs by about its square."""
_CORE = 1e-2
"""Below this share of the amplitude, a tail is taken to decay at the flat state's rate."""
_TRUNCATION = 1e-7
"""The relative error of a second derivative that a new spacing aims at."""
_TOLERATED_REFINEMENT = 0.87
_TOLERATED_COARSENING = 1.3
"""A spacing is kept while the best one lies between these multiples of it."""
_LARGEST_CHANGE = 2.0
"""One change of the spacing is at most by this factor."""
_SPARE_EXTENT = 1.15
_WASTED_EXTENT = 1.5
"""A new grid is the first multiple of what the state needs, and is kept until it is the second."""
_FEWEST_POINTS = 16
_FINER_SPACING = 0.75
_LONGER_EXTENT = 1.25
"""The factors that give the grid on which a result is checked."""


def _best_spacing(solution: Solution) -> float:
    grid = solution.grid
    error = grid.truncation_error(solution.values)
    factor = (_TRUNCATION / error) ** (1 / ORDER) if error > 0 else 1.0
    if _TOLERATED_REFINEMENT < factor < _TOLERATED_COARSENING:
        return grid.spacing
    return grid.spacing * float(np.clip(factor, 1 / _LARGEST_CHANGE, _LARGEST_CHANGE))


def _needed_extent(solution: Solution) -> float:
    """Return the |x| at which the tails of a localized state have fallen to TAIL."""
    if not solution.decay_rate > 0:
        return math.inf
    sizes = np.abs(solution.values - solution.flat).max(axis=1)
    core = np.abs(solution.grid.x[sizes >= _CORE * sizes.max()]).max()
    return float(core + math.log(_CORE / TAIL) / solution.decay_rate)


def _half_period_grid(grid: Grid, spacing: float) -> Grid:
    """Return a grid for the same half period with about this spacing, and like any other an even size."""
    size = max(2 * round(grid.extent / spacing / 2), _FEWEST_POINTS)
    return grid if size == grid.size else replace(grid, size=size, spacing=grid.extent / size)


def _best_grid(solution: Solution) -> Grid:
    """Return the solution's own grid if that serves, and else a better one."""
    grid = solution.grid
    if grid.size == 1:
        return grid
    spacing = _best_spacing(solution)
    extent = grid.extent if grid.is_periodic else _needed_extent(solution)
    if not extent / spacing <= MOST_POINTS:
        raise GridTooLarge
    if grid.is_periodic:
        return _half_period_grid(grid, spacing)
    if spacing == grid.spacing and extent <= grid.extent <= _WASTED_EXTENT * extent:
        return grid
    return Grid.covering(_SPARE_EXTENT * extent, spacing, grid.symmetry)


def adapted(solution: Solution, rounds: int = 1) -> Solution:
    """Return the solution on a grid that suits it, after at most so many changes of the grid.

    Raises NoSolution.
    """
    for _ in range(rounds):
        grid = _best_grid(solution)
        if grid == solution.grid:
            break
        solution = solution.on(grid)
    return solution


def checking_grid(grid: Grid) -> Grid:
    """Return a longer and finer grid, on which the errors are far smaller."""
    if grid.size == 1:
        return grid
    if grid.is_periodic:
        return _half_period_grid(grid, _FINER_SPACING * grid.spacing)
    return Grid.covering(_LONGER_EXTENT * grid.extent, _FINER_SPACING * grid.spacing, grid.symmetry)
