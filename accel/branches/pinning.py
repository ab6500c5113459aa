"""The edges of the pinning region and the Maxwell point, continued in a second parameter, the *constant*.

An edge is the limit of a snake's folds on one side. So one fold is continued. At each value of the constant,
rolls are inserted at the centre of its state until the parameter no longer changes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Literal

import numpy as np

from snakeproof.accel.branches.data import Estimate
from snakeproof.accel.branches.discrete.adaptation import adapted
from snakeproof.accel.branches.discrete.equations import Equations
from snakeproof.accel.branches.discrete.evolution import Evolution
from snakeproof.accel.branches.discrete.failures import GridTooLarge, NoSolution
from snakeproof.accel.branches.discrete.grid import MOST_POINTS, Grid
from snakeproof.accel.branches.discrete.solution import Solution, corrected, fixed_alpha
from snakeproof.accel.branches.discrete.steps import advanced, longest_step, zero_near
from snakeproof.accel.branches.maxwell import (
    central_period,
    central_roll,
    flat_front,
    front_estimate,
    front_near,
    maxwell_roll,
    mid_snake,
    with_long_plateau,
)
from snakeproof.accel.branches.track import Station, Track, fold_test
from snakeproof.rigorous.arithmetic.rounding import Array

Curve = Literal["alpha_min", "alpha_max", "maxwell"]

_LIMIT_TOLERANCE = 2e-8
"""A fold counts as the limit if one more roll on each side moves it by less than this, in natural units."""
_MOST_NEW_ROLLS = 30
_LARGEST_CORRECTION = 0.3
"""A step in the constant may change the predicted state by at most this share of its amplitude."""
_TURN_PROBE = 1e-2
_LAST_FOLDS = 4
_MOST_FAILURES = 8
"""A curve is lost after so many halved steps on the way to one value."""
_MOST_STEPS = 60
_LEAST_STEPS = 20
"""A step is at most this fraction of the whole range of the constant."""


@dataclass(frozen=True)
class _Edge:
    """The fold on one side of a snake. `side` is −1 for the lower edge, and 1 for the upper one."""

    side: int

    def _fold_near(self, state: Solution) -> Solution:
        fold = zero_near(state, fold_test)
        if self.side * fold_test(advanced(fold, _TURN_PROBE * longest_step(fold))) >= 0:
            raise NoSolution
        return fold

    def _longer(self, fold: Solution) -> Solution:
        """Return the fold with one more roll on each side of the centre."""
        period = central_period(fold)
        grid = Grid.covering(fold.grid.extent + period, fold.grid.spacing, "even")
        if grid.size > MOST_POINTS:
            raise GridTooLarge
        # The state is about symmetric round the middle of its first period, so the joint is put there.
        return self._fold_near(fold.on(grid, np.abs(grid.x - period * (grid.x > period / 2))))

    def solved(self, guess: Solution) -> Solution:
        fold = self._fold_near(corrected(guess.equations, guess.grid, guess.vector, guess.normal))
        if np.abs(fold.values - guess.values).max() > _LARGEST_CORRECTION * fold.amplitude:
            raise NoSolution
        return fold

    def finished(self, fold: Solution) -> tuple[Solution, Estimate]:
        """Return a fold that is long enough, and the limit with the larger of its two errors."""
        if (regridded := adapted(fold)) is not fold:
            fold = self._fold_near(regridded)
        for _ in range(_MOST_NEW_ROLLS):
            longer = self._longer(fold)
            change = abs(longer.alpha - fold.alpha)
            if change < _LIMIT_TOLERANCE:
                limit = Station(longer, "fold").estimate
                if limit.error is not None:
                    limit = replace(limit, error=max(limit.error, change * fold.equations.units.alpha_unit))
                return fold, limit
            fold = longer
        raise NoSolution


class _FlatFront:
    """The front between two flat states."""

    def solved(self, guess: Solution) -> Solution:
        front = front_near(guess, guess.grid, guess.vector)
        if np.abs(front.values - guess.values).max() > _LARGEST_CORRECTION * front.amplitude:
            raise NoSolution
        return front

    def finished(self, front: Solution) -> tuple[Solution, Estimate]:
        front = adapted(with_long_plateau(front))
        return front, front_estimate(front)


class _MaxwellRoll:
    """The roll that has the energy of the flat state, which is carried along with it."""

    def __init__(self, flat: Array) -> None:
        self._flat = flat
        self._estimate = Estimate(np.nan, None)

    def solved(self, guess: Solution) -> Solution:
        flat = guess.equations.flat_near(self._flat, guess.alpha)
        roll = corrected(guess.equations, guess.grid, guess.vector, fixed_alpha(guess.grid))
        balanced = maxwell_roll(roll, flat)
        if balanced is None:
            raise NoSolution
        roll, self._estimate = balanced
        self._flat = flat
        return roll

    def finished(self, roll: Solution) -> tuple[Solution, Estimate]:
        return roll, self._estimate


_Follower = _Edge | _FlatFront | _MaxwellRoll


def _march(
    follower: _Follower,
    state: Solution,
    equations_at: Callable[[Fraction], Equations],
    values: Sequence[Fraction],
    longest: Fraction,
) -> Iterator[tuple[Fraction, Estimate]]:
    """Yield the estimate at each value in turn, until the curve is lost. The state is at the first."""
    value = values[0]
    rate: Array | float = 0.0
    length = longest
    try:
        state = follower.solved(state)
        for target in values:
            failures = 0
            for _ in range(_MOST_STEPS):
                if value == target:
                    break
                step = max(-length, min(target - value, length))
                guess = replace(state, vector=state.vector + float(step) * rate)
                try:
                    reached = follower.solved(replace(guess, equations=equations_at(value + step)))
                except NoSolution:
                    failures += 1
                    if failures > _MOST_FAILURES:
                        return
                    length = abs(step) / 2
                    continue
                is_comparable = reached.grid.size == state.grid.size
                rate = (reached.vector - state.vector) / float(step) if is_comparable else 0.0
                state = reached
                value += step
                length = min(length * Fraction(3, 2), longest)
            if value != target:
                return
            finished, estimate = follower.finished(state)
            if finished is not state:
                rate = 0.0
            state = finished
            yield target, estimate
    except NoSolution:
        return


def _followers(track: Track) -> Iterator[tuple[Curve, _Follower, Solution]]:
    """Yield each curve that this snake has, with a way to follow it and a state from which to start."""
    if track.snaking != "homoclinic":
        if (front := flat_front(track.stations[-1].solution)) is not None:
            yield "maxwell", _FlatFront(), front
        return
    folds = track.folds[-_LAST_FOLDS:]
    yield "alpha_min", _Edge(-1), min(folds, key=lambda fold: fold.alpha)
    yield "alpha_max", _Edge(1), max(folds, key=lambda fold: fold.alpha)
    state = mid_snake(track)
    try:
        roll = central_roll(state)
    except NoSolution:
        return
    yield "maxwell", _MaxwellRoll(state.flat), roll


def continued_curves(
    track: Track,
    own_value: Fraction,
    values: Sequence[Fraction],
    evolution_at: Callable[[Fraction], Evolution],
) -> Iterator[tuple[Curve, Fraction, Estimate]]:
    """Yield each point of each curve that is reached from an even snake at `own_value` of the constant.

    `values` rise. `evolution_at` gives the equations for any value, or raises NoSolution.
    """
    units = track.stations[0].solution.equations.units

    @cache
    def equations_at(value: Fraction) -> Equations:
        return Equations(evolution_at(value), units)

    longest = (max(values[-1], own_value) - min(values[0], own_value)) / _LEAST_STEPS
    upward = [value for value in values if value >= own_value]
    downward = [value for value in reversed(values) if value < own_value]
    for targets in filter(None, (upward, downward)):
        for curve, follower, state in _followers(track):
            for value, estimate in _march(follower, state, equations_at, [own_value, *targets], longest):
                if value in targets:
                    yield curve, value, estimate
