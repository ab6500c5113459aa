"""Maxwell points: where a front joins two flat states, and where a roll has the energy of the flat state."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import root

from snakeproof.accel.branches.data import Estimate
from snakeproof.accel.branches.discrete.adaptation import TAIL, adapted, checking_grid
from snakeproof.accel.branches.discrete.energy import mean_energy, variational_matrix
from snakeproof.accel.branches.discrete.failures import NoSolution
from snakeproof.accel.branches.discrete.grid import Grid
from snakeproof.accel.branches.discrete.solution import (
    Solution,
    corrected,
    fixed_alpha,
    moved,
    normal_to,
    vector_of,
)
from snakeproof.accel.branches.track import Track, estimate
from snakeproof.rigorous.arithmetic.rounding import Array

_NEAR_PLATEAU = 0.35
"""A state has a plateau if its centre is within this share of its amplitude of another flat state."""
_RETURNED = 0.25
"""A roll has returned to its value at the centre if it is within this share of its largest distance."""
_FIRST_STEP = 0.02
_DIFFERENCE_STEP = 1e-6
_TOLERANCE = 1e-10
_MOST_EVALUATIONS = 60
_KEPT_AMPLITUDE = 0.5
"""Newton's method has lost a roll if only this share of its amplitude is left."""
_ROLL_ADAPTATIONS = 3


def plateau_of(state: Solution) -> Array:
    """Return the flat state that Newton's method reaches from the centre of an even state, or NaN."""
    return state.equations.flat_near(state.values[0], state.alpha)


def front_near(state: Solution, grid: Grid, guess: Array) -> Solution:
    """Return the state whose front stands where that of the guess does. The parameter is free."""
    translation = vector_of(grid.jet(guess[:-2].reshape(-1, 2))[:, 1].T, 0.0)
    return corrected(state.equations, grid, guess, normal_to(grid, -translation), is_rough=True)


def with_long_plateau(state: Solution) -> Solution:
    """Return the even state with a plateau so long that its two fronts no longer feel each other.

    Raises NoSolution if its centre is not near a second flat state that is a saddle.
    """
    plateau = plateau_of(state)
    decay = state.equations.decay_rate(plateau, state.alpha)
    offsets = np.abs(state.values - plateau).max(axis=1)
    if state.grid.symmetry != "even" or not decay > 0 or not offsets[0] < _NEAR_PLATEAU * offsets[-1]:
        raise NoSolution
    # The two fronts shift the parameter by about the square of their tails at the centre.
    shift = max(math.log(max(offsets[0] / offsets[-1], TAIL) / TAIL), 1.0) / decay
    grid = Grid.covering(state.grid.extent + shift, state.grid.spacing, "even")
    inner_decay = np.exp(decay * np.minimum(grid.x - shift, 0.0))[:, None]
    values = plateau + (state.grid.interpolated(state.values, grid.x - shift) - plateau) * inner_decay
    return front_near(state, grid, vector_of(values, state.alpha))


def flat_front(state: Solution) -> Solution | None:
    """Return a front between two flat states, as half of a wide even state, if this state is near one."""
    try:
        front = with_long_plateau(state)
    except NoSolution:
        return None
    return front if front.amplitude > _KEPT_AMPLITUDE * state.amplitude else None


def front_estimate(front: Solution) -> Estimate:
    """Return the parameter of a front between flat states, solved for again with more room on both sides."""
    try:
        grid = checking_grid(front.grid)
        shift = (grid.extent - front.grid.extent) / 2
        return estimate(front, front_near(front, grid, moved(front.vector, front.grid, grid.x - shift)))
    except NoSolution:
        return estimate(front, None)


def mid_snake(track: Track) -> Solution:
    """Return the state whose parameter is midway between those of the track's last two folds."""
    *_, first, last = track.indices("fold")
    solutions = [station.solution for station in track.stations[first : last + 1]]
    middle = (solutions[0].alpha + solutions[-1].alpha) / 2
    return min(solutions, key=lambda solution: abs(solution.alpha - middle))


def central_period(state: Solution) -> float:
    """Return the period of the roll at the centre of a long even state, or raise NoSolution."""
    slope = state.slope()[:, 0]
    distances = np.abs(state.values - state.values[0]).max(axis=1)
    has_returned = distances < _RETURNED * np.maximum.accumulate(distances)
    turns = np.flatnonzero((slope[:-1] * slope[1:] < 0) & has_returned[:-1])
    if not len(turns):
        raise NoSolution
    index = turns[0]
    return float(state.grid.x[index] + state.grid.spacing * slope[index] / (slope[index] - slope[index + 1]))


def central_roll(state: Solution) -> Solution:
    """Return the roll at the centre of a long even state, or raise NoSolution."""
    half_period = central_period(state) / 2
    size = math.ceil(half_period / state.grid.spacing)
    grid = Grid(size, half_period / size, is_periodic=True)
    return corrected(state.equations, grid, moved(state.vector, state.grid, grid.x), fixed_alpha(grid))


def _balanced(roll: Solution, flat: Array, matrix: Array) -> Solution:
    """Return the roll near this one whose mean energy is the flat state's, and least among all periods."""
    equations = roll.equations

    def roll_at(unknowns: Array) -> Solution:
        # The unknowns are about 1, since the solver takes its steps as shares of them.
        grid = replace(roll.grid, spacing=roll.grid.spacing * unknowns[1])
        return corrected(
            equations, grid, vector_of(roll.values, roll.alpha + unknowns[0] - 1), fixed_alpha(grid)
        )

    def energy_at(unknowns: Array) -> Array:
        trial = roll_at(unknowns)
        background = equations.flat_near(flat, trial.alpha)
        local_matrix = variational_matrix(equations, background, trial.alpha)
        if local_matrix is None:
            raise NoSolution
        return mean_energy(trial, background, local_matrix * np.sign(np.sum(local_matrix * matrix)))

    options = {"factor": _FIRST_STEP, "eps": _DIFFERENCE_STEP**2, "maxfev": _MOST_EVALUATIONS}
    result = root(energy_at, np.ones(2), tol=_TOLERANCE, options=options)  # type: ignore[call-overload]
    balanced = roll_at(result.x)
    scale = np.ptp(roll.values) ** 2
    if (
        not np.abs(result.fun).max() < _TOLERANCE * scale
        or np.ptp(balanced.values) < _KEPT_AMPLITUDE * scale**0.5
    ):
        raise NoSolution
    return balanced


def maxwell_roll(roll: Solution, flat: Array) -> tuple[Solution, Estimate] | None:
    """Return the roll at the Maxwell point and the parameter there, from a nearby roll and the flat state.

    Return None if the equations have no energy, or if no such roll is found.
    """
    matrix = variational_matrix(roll.equations, flat, roll.alpha)
    if matrix is None:
        return None
    try:
        balanced = _balanced(adapted(roll, _ROLL_ADAPTATIONS), flat, matrix)
    except NoSolution:
        return None
    try:
        finer = _balanced(balanced.on(checking_grid(balanced.grid)), flat, matrix)
    except NoSolution:
        finer = None
    return balanced, estimate(balanced, finer)
