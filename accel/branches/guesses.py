"""From a rough profile, such as a user's simulation, to a symmetric localized state."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy.interpolate import PchipInterpolator

from snakeproof.accel.branches.data import Guess
from snakeproof.accel.branches.discrete.adaptation import TAIL, adapted
from snakeproof.accel.branches.discrete.banded import BandedOperator
from snakeproof.accel.branches.discrete.equations import Equations
from snakeproof.accel.branches.discrete.evolution import Evolution
from snakeproof.accel.branches.discrete.failures import NoSolution
from snakeproof.accel.branches.discrete.grid import MOST_POINTS, Grid, Symmetry
from snakeproof.accel.branches.discrete.solution import Solution, corrected, fixed_alpha, normal_to, vector_of
from snakeproof.accel.branches.discrete.units import natural_units
from snakeproof.accel.field.flat_states import flat_states
from snakeproof.rigorous.arithmetic.rounding import Array

_END_SHARE = 0.1
_RESTLESS = 0.25
"""An end of a profile is no tail if, over _END_SHARE of the length, it varies by this share of the range."""
_SPACING = 0.15
_STEPS_FOR_V = 12
_KEPT_AMPLITUDE = 0.3
"""Newton's method has fallen to the flat state if less than this share of the amplitude is left."""
_ADAPTATIONS = 6
_FLAT_STATES_TRIED = 2


def _on_whole_line(x: Array, values: Array) -> tuple[Array, Array]:
    """Return the profile itself if both its ends are tails, and else it and its mirror image."""
    u = values[:, 0]
    reach = _END_SHARE * (x[-1] - x[0])
    variations = np.array([np.ptp(u[x <= x[0] + reach]), np.ptp(u[x >= x[-1] - reach])])
    threshold = _RESTLESS * np.ptp(u)
    is_lopsided = variations.max() > threshold > variations.min()
    if not is_lopsided and abs(u[0] - u[-1]) < threshold:
        return x, values
    starts_at_centre = variations[0] > variations[1] if is_lopsided else abs(x[0]) <= abs(x[-1])
    if not starts_at_centre:
        x = -x[::-1]
        values = values[::-1]
    return np.concatenate([2 * x[0] - x[:0:-1], x]), np.concatenate([values[:0:-1], values])


def _symmetric_part(equations: Equations, x: Array, deviation: Array, decay: float) -> tuple[Grid, Array]:
    """Return a grid about the profile's centre of mass, and on it the larger of its even and odd parts."""
    weights = deviation[:, 0] ** 2 * np.gradient(x)
    x = x - weights @ x / weights.sum()
    core = np.abs(x[np.abs(deviation[:, 0]) > _END_SHARE * np.abs(deviation[:, 0]).max()]).max()
    extent = core - math.log(TAIL) / decay
    spacing = max(_SPACING, extent / MOST_POINTS)
    positions = Grid.covering(extent, spacing, "even").x
    profile = PchipInterpolator(x, deviation, extrapolate=False)
    right = np.nan_to_num(profile(positions))
    left = np.nan_to_num(profile(-positions))
    is_odd = equations.is_odd and np.sum(right[:, 0] * left[:, 0]) < 0
    symmetry: Symmetry = "odd" if is_odd else "even"
    return Grid.covering(extent, spacing, symmetry), (right - left if is_odd else right + left) / 2


def _with_v(equations: Equations, grid: Grid, values: Array, alpha: float) -> Iterator[Array]:
    """Yield the values with a v that solves one of the two rows, for the u that they have."""
    weights_of_v = np.abs(equations.terms_at_rest(values[-1], alpha).slopes[:, 1, 2, 0])
    rows = [0] if equations.evolution.is_fourth_order else np.argsort(-weights_of_v).tolist()
    for row in rows:
        completed = values.copy()
        for _ in range(_STEPS_FOR_V):
            terms = equations.terms(grid.jet(completed), alpha)
            coefficients = np.zeros_like(terms.slopes)
            coefficients[0, 0, 0] = 1.0
            coefficients[1] = terms.slopes[row]
            residual = np.column_stack([np.zeros(grid.size), terms.rows[row]])
            completed -= BandedOperator(grid, coefficients).solve(residual.ravel()).reshape(-1, 2)
        if np.isfinite(completed).all():
            yield completed


def _solved(equations: Equations, grid: Grid, values: Array, alpha: float) -> Solution | None:
    """Return a localized state near these values, or None if Newton's method finds none.

    The first try keeps alpha fixed. The second frees it, and fixes the state's projection on the guess.
    """
    vector = vector_of(values, alpha)
    amplitude = np.abs(values - values[-1])[:, 0].max()
    same_alpha = fixed_alpha(grid)
    same_projection = normal_to(grid, vector_of(values, 0.0))
    for normal in (same_alpha, same_projection):
        with suppress(NoSolution):
            solution = corrected(equations, grid, vector, normal, is_rough=True)
            if np.abs(solution.deviation[:, 0]).max() > _KEPT_AMPLITUDE * amplitude:
                solution = adapted(solution, _ADAPTATIONS)
                tail = np.abs(solution.values[-1] - solution.flat).max()
                # The grid may not have its final length yet, so half of the usual decay is enough.
                if tail < math.sqrt(TAIL) * solution.amplitude:
                    return solution
    return None


def state_near(evolution: Evolution, guess: Guess, alpha: float) -> Solution | None:
    """Return a symmetric localized state near the guess, if Newton's method finds one from this alpha."""
    given = np.column_stack([guess.u] if guess.v is None else [guess.u, guess.v])
    x, values = _on_whole_line(guess.x, given - evolution.equilibrium(alpha)[: given.shape[1]])
    tail = (values[0] + values[-1]) / 2
    for point in flat_states(evolution.model.system, alpha, tail)[:_FLAT_STATES_TRIED]:
        units = natural_units(evolution, point)
        equations = Equations(evolution, units)
        flat = units.natural_values(point[:2])
        decay = equations.decay_rate(flat, 0.0)
        deviation = np.zeros((len(x), 2))
        deviation[:, : len(tail)] = (values - tail) / units.sizes[: len(tail)]
        if not decay > 0 or not deviation[:, 0].any():
            continue
        grid, half = _symmetric_part(equations, x / units.length, deviation, decay)
        for start in _with_v(equations, grid, flat + half, 0.0) if guess.v is None else [flat + half]:
            if (solution := _solved(equations, grid, start, 0.0)) is not None:
                return solution
    return None
