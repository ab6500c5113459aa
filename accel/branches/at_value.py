"""The localized states of some branches at one value of the parameter, up to a number of peaks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, pairwise

import numpy as np

from snakeproof.accel.branches.discrete.failures import NoSolution
from snakeproof.accel.branches.discrete.solution import Solution, corrected, fixed_alpha
from snakeproof.accel.branches.discrete.steps import Step, steps_from
from snakeproof.accel.branches.measures import grid_state, norms_of
from snakeproof.accel.branches.snake import FEWEST_FOLDS, cut, snake_from
from snakeproof.accel.branches.start import Start
from snakeproof.accel.branches.track import Track
from snakeproof.accel.points.profile import Profile
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.stability.state import Symmetry
from snakeproof.rigorous.unproved.approx_peaks import summit_of

_SYMMETRY_OF_GRID: dict[str, Symmetry] = {"even": "even", "odd": "odd", "none": "asymmetric"}
_SPARE_PEAKS = 1
"""A snake is followed until it has more than so many peaks too many. A rung's ends may have one more peak
than its middle, and so may a state than its negative."""
_MOST_FOLDS_WITHOUT_GROWTH = 24
"""A branch whose states gain no peaks, such as a collapsed snake, is followed through so many folds."""
_FOLDS_A_PEAK = 4
"""One whose states do gain peaks gets so many more for each."""
_STEPS_TOWARDS_ONSET = 60
_SAME_STATE = 1e-6
"""Two states count as one if their norms and their skewness differ by less than this share."""
_SAME_CENTRE = 0.1
"""Two even states must also agree at the centre, within this share of their amplitude. Their grids differ."""
_SAME_FLAT_STATE = 1e-4
"""Two flat states count as one within this share of a state's amplitude."""
_NEAR_SPECIAL_POINT = 1e-3
"""A value is near a fold or a pitchfork within this share of the range of its branch."""


@dataclass(frozen=True, eq=False)
class Crossing:
    """A numerical state at which a branch has the wanted value of the parameter."""

    profile: Profile
    norm: float
    """The L² norm of the first variable less its flat value."""
    is_near_bifurcation: bool

    @property
    def deviation(self) -> Array:
        """The first variable less its flat value."""
        return np.asarray(self.profile.values[0] - self.profile.flat[0])

    def negated(self) -> Crossing:
        """Return the state's mirror image in its flat state, which is a state if the equations are odd."""
        profile = self.profile
        return replace(self, profile=replace(profile, values=2 * profile.flat[:, None] - profile.values))

    def is_like(self, other: Crossing) -> bool:
        """Return whether the two seem to be one state, up to a translation and a reflection of x."""
        if self.profile.symmetry != other.profile.symmetry:
            return False
        if abs(self.norm - other.norm) > _SAME_STATE * self.norm:
            return False
        # Near a Turing point, the integrals of the two even states agree beyond all orders.
        if self.profile.symmetry == "even" and abs(self._centre - other._centre) > _SAME_CENTRE:
            return False
        # A state and its negative have one norm. The integral of the cube tells them apart, if they differ.
        return abs(self._skewness - other._skewness) < _SAME_STATE

    @property
    def _centre(self) -> float:
        """The deviation at x = 0, as a share of its largest size."""
        return float(np.interp(0.0, self.profile.x, self.deviation) / np.abs(self.deviation).max())

    @property
    def _skewness(self) -> float:
        """The integral of the cube, scaled to lie between −1 and 1. It does not depend on the grid."""
        squares, cubes, fourth_powers = (np.sum(self.deviation**power) for power in (2, 3, 4))
        return float(cubes / np.sqrt(squares * fourth_powers))


def peaks_of(deviation: Array, summit: float) -> int:
    """Return on how many intervals of the whole line the deviation is more than halfway to `summit`.

    >>> peaks_of(np.array([0.0, 0.9, 0.0, 0.2, 0.0, 1.0, 0.9, 0.0]), summit=1.0)
    2
    """
    is_in_peak = deviation * np.sign(summit) > abs(summit) / 2
    return int(np.count_nonzero(is_in_peak[1:] & ~is_in_peak[:-1]))


def _deviation(solution: Solution) -> Array:
    """Return the first variable less its flat value, on the whole line and in the user's units."""
    state = grid_state(solution, solution.flat)
    return np.asarray(state.values[0] - state.flat[0])


def _own_peaks(solution: Solution) -> int:
    """Return the state's number of peaks, measured against its own highest one."""
    deviation = _deviation(solution)
    return peaks_of(deviation, summit_of(deviation))


def _first_fold_beyond(track: Track, peaks: int) -> int | None:
    """Return the number, from 1, of the fold from which on all have too many peaks, if two or more do."""
    counts = [_own_peaks(fold) for fold in track.folds]
    within = [number for number, count in enumerate(counts, start=1) if count <= peaks + _SPARE_PEAKS]
    first_beyond = max(within, default=0) + 1
    return first_beyond if first_beyond < len(counts) else None


def _has_closed_in_elsewhere(track: Track, alpha: float) -> bool:
    """Return whether the folds of a collapsed snake have come to lie on one side of the value."""
    last_folds = [track.user_alphas[index] for index in track.indices("fold")[-2:]]
    return track.snaking == "collapsed" and not min(last_folds) <= alpha <= max(last_folds)


def followed_far_enough(track: Track, alpha: float, peaks: int, start: Start) -> tuple[Track, bool]:
    """Return the branch up to where it has no more wanted states, and whether it did get as far.

    It is followed further, or is cut short. A branch that ends for a reason of its own is far enough.
    """
    most_folds = _MOST_FOLDS_WITHOUT_GROWTH + (_FOLDS_A_PEAK * peaks if track.snaking != "collapsed" else 0)
    while True:
        if (last_fold := _first_fold_beyond(track, peaks)) is not None:
            return cut(track, last_fold), True
        if _has_closed_in_elsewhere(track, alpha):
            return track, True
        if not track.ending.could_go_on:
            return track, not track.ending.is_lost
        if len(track.folds) >= most_folds:
            return track, False
        further = snake_from(track.stations[-1].solution, track.label, FEWEST_FOLDS, start)
        track = replace(track, stations=track.stations + further.stations[1:], ending=further.ending)


def _between(first: Solution, last: Solution, alpha: float) -> Solution:
    """Return the state at `alpha`, in natural units, between two neighbours on a branch.

    At the end of a rung, one of them is the symmetric state of the pitchfork, on another grid. The parameter
    is quadratic in the asymmetry there, so Newton's method from the other one stays on the rung.
    """
    if first.grid.symmetry == last.grid.symmetry:
        return Step.between(first, last).zero_of(lambda solution: solution.alpha - alpha)
    asymmetric = first if first.grid.symmetry == "none" else last
    guess = np.append(asymmetric.vector[:-1], alpha)
    return corrected(
        asymmetric.equations, asymmetric.grid, guess, fixed_alpha(asymmetric.grid), is_rough=True
    )


def lies_before_first_state(track: Track, user_alpha: float) -> bool:
    """Return whether the value lies between the branch's birth and the first small state that it holds."""
    if track.onset is None:
        return False
    return (track.onset.alpha - user_alpha) * (track.user_alphas[0] - user_alpha) < 0


def _towards_onset(first: Solution, alpha: float) -> Solution:
    """Return the state at `alpha`, which lies between a branch's first small state and its birth."""
    for step in islice(steps_from(first.reversed()), _STEPS_TOWARDS_ONSET):
        if (step.start.alpha > alpha) != (step.end.alpha > alpha):
            return _between(step.start, step.end, alpha)
    raise NoSolution


def _solutions_at(track: Track, user_alpha: float) -> Iterator[Solution | None]:
    """Yield each state of the track at the value, or None where Newton's method loses one.

    The folds are among the stations, so the parameter is monotone from each station to the next.
    """
    solutions = [station.solution for station in track.stations]
    if lies_before_first_state(track, user_alpha):
        try:
            yield _towards_onset(solutions[0], solutions[0].equations.units.natural_alpha(user_alpha))
        except NoSolution:
            yield None
    for (first, last), (before, after) in zip(pairwise(solutions), pairwise(track.user_alphas), strict=True):
        if (before > user_alpha) != (after > user_alpha):
            try:
                yield _between(first, last, first.equations.units.natural_alpha(user_alpha))
            except NoSolution:
                yield None


def _crossing(solution: Solution, is_near_bifurcation: bool = False) -> Crossing:
    state = grid_state(solution, solution.flat)
    symmetry = _SYMMETRY_OF_GRID[solution.grid.symmetry]
    profile = Profile(symmetry, state.x, state.values, state.flat, state.speed)
    return Crossing(profile, norms_of(state, solution)["l2"], is_near_bifurcation)


def crossings_of(track: Track, alpha: float) -> tuple[list[Crossing], int]:
    """Return the track's states at the value, in order along it, and how many more could not be solved."""
    alphas = track.user_alphas
    special = [value for value, station in zip(alphas, track.stations, strict=True) if station.kind]
    is_near = any(abs(value - alpha) < _NEAR_SPECIAL_POINT * np.ptp(alphas) for value in special)
    solutions = list(_solutions_at(track, alpha))
    return [_crossing(solution, is_near) for solution in filter(None, solutions)], solutions.count(None)


def _last_state_at(snake: Track, user_alpha: float) -> Solution | None:
    """Return the last state along the snake that has the value, if there is one."""
    is_above = np.array(snake.user_alphas) > user_alpha
    for index in np.flatnonzero(is_above[:-1] != is_above[1:])[::-1]:
        first, last = (station.solution for station in snake.stations[index : index + 2])
        with suppress(NoSolution):
            return _between(first, last, first.equations.units.natural_alpha(user_alpha))
    return None


class Summits:
    """How far the peaks rise above each flat state at one value, or for dips how far they fall.

    That is read from the longest state that the snakes have at the value, on that flat state.
    """

    def __init__(self, snakes: Sequence[Track], alpha: float) -> None:
        last_states = (_last_state_at(snake, alpha) for snake in snakes)
        self._longest = [_crossing(state) for state in filter(None, last_states)]

    def of(self, crossing: Crossing) -> float:
        """Return the height against which this state's peaks are counted. At worst it is the state's own."""
        tolerance = _SAME_FLAT_STATE * np.abs(crossing.deviation).max()
        flat = crossing.profile.flat[0]
        on_its_flat_state = [one for one in self._longest if abs(one.profile.flat[0] - flat) < tolerance]
        longest = max(on_its_flat_state, key=lambda one: one.norm, default=crossing)
        return summit_of(longest.deviation)
