"""Following a branch of symmetric localized states, and telling whether and how it snakes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snakeproof.accel.branches.data import BranchKind, Snaking
from snakeproof.accel.branches.discrete.solution import Solution
from snakeproof.accel.branches.discrete.steps import Step
from snakeproof.accel.branches.maxwell import flat_front
from snakeproof.accel.branches.track import Ended, Ending, Station, Track, joined, walk, where

Bounds = tuple[float, float]
"""The user's limits on the parameter. A branch ends where it leaves them."""

FEWEST_FOLDS = 6
"""A branch is followed through at least so many folds, since fewer do not show how it snakes."""
_STEPS_PAST_LAST_FOLD = 3
"""They take in the pitchfork beside that fold."""
_MOST_FOLDS_DOWNWARD = 40
_WORK_PER_FOLD = 40_000
_WORK_BEFORE_FOLDS = 300_000
_SETTLING_STEPS = 10
_SETTLED = 1e-9
"""The parameter has settled if in _SETTLING_STEPS steps it varies by less than this."""
_FARTHEST_ALPHA = 100.0
_LARGEST_AMPLITUDE = 1e4
_SHOWN_OF_RUNAWAY = 2.0
"""Of a branch that runs away, so many times the range of its folds are kept, and at least so many units."""
_FEWEST_DECAY_LENGTHS = 6.0
"""A state is no longer localized if its grid is shorter than this, in units of its tails' decay length."""
_SMALL_DECAY = 0.05
"""Tails cease to decay where their rate has fallen to this share of its greatest value."""
_SHRUNK = 0.5
"""A branch has returned to small amplitude if its amplitude and its decay rate have shrunk to this share."""
_EMPTY_CENTRE = 1e-3
"""A state has split if this share of its amplitude bounds it for one decay length about its centre."""
_SHRINKING = 0.9
_STEADY_WIDTHS = (0.5, 2.0)
"""Ratios of the range of four folds to that of the four that begin two folds earlier."""


def _enough_folds(count: int) -> Ending:
    return Ending(f"It was followed through {count} fold{'s' * (count != 1)}.", could_go_on=True)


def _tails_end(last: Solution) -> Ended:
    return Ended(Ending(f"It ends near {where(last)}, where its tails cease to decay."))


def require_localized(solution: Solution, last: Solution) -> None:
    """Raise Ended unless the solution decays within its grid. The sentence names the place of `last`."""
    if solution.decay_rate * solution.grid.extent < _FEWEST_DECAY_LENGTHS:
        raise _tails_end(last)


def _has_split(solution: Solution) -> bool:
    centre = solution.deviation[solution.grid.x < max(1 / solution.decay_rate, solution.grid.spacing)]
    return bool(np.abs(centre).max() < _EMPTY_CENTRE * solution.amplitude)


def _runs_away(solution: Solution) -> bool:
    return abs(solution.alpha) > _FARTHEST_ALPHA or solution.amplitude > _LARGEST_AMPLITUDE


def _walk(start: Solution, folds: int, bounds: Bounds) -> tuple[list[Station], Ending]:
    """Follow the branch through so many folds, or until it ends for another reason."""
    units = start.equations.units
    small_decay = _SHRUNK * min(start.decay_rate, _SMALL_DECAY)

    def judge(stations: Sequence[Station], step: Step) -> None:
        last = step.start
        passed = [index for index, station in enumerate(stations) if station.kind == "fold"]
        if len(passed) >= folds and len(stations) > passed[folds - 1] + _STEPS_PAST_LAST_FOLD:
            raise Ended(_enough_folds(len(passed)))
        require_localized(step.end, last)
        was_inside, is_inside = (
            bounds[0] <= units.user_alpha(one.alpha) <= bounds[1] for one in (last, step.end)
        )
        if was_inside and not is_inside:
            raise Ended(Ending(f"It reaches the bound in [start] near {where(last)}."))
        if _has_split(last):
            raise Ended(
                Ending(f"It ends near {where(last)}, where the state splits into two that move apart.")
            )
        recent = [station.solution.alpha for station in stations[-_SETTLING_STEPS:]]
        if len(recent) == _SETTLING_STEPS and np.ptp(recent) < _SETTLED:
            raise Ended(Ending(f"The parameter settles at {where(last)}, while the state goes on widening."))
        if _runs_away(last):
            raise Ended(Ending(f"It runs away: it reached {where(last)} without turning back."))
        largest = max(station.solution.amplitude for station in stations)
        if last.decay_rate < small_decay and last.amplitude < _SHRUNK * largest:
            raise Ended(Ending(f"It shrinks to the flat state near {where(last)}."))
        fastest_decay = max(station.solution.decay_rate for station in stations)
        if last.decay_rate < _SMALL_DECAY * min(fastest_decay, 1.0):
            raise _tails_end(last)

    stations, ending = walk(start, judge, _WORK_BEFORE_FOLDS + folds * _WORK_PER_FOLD)
    if _runs_away(stations[-1].solution):
        stations = _without_runaway(stations)
    return stations, ending


def _without_runaway(stations: list[Station]) -> list[Station]:
    """Return the stations without the far part of the last stretch, which would dwarf the rest."""
    marks = [0, *(index for index, station in enumerate(stations) if station.kind == "fold")]
    alphas = [stations[index].solution.alpha for index in marks]
    reach = _SHOWN_OF_RUNAWAY * max(float(np.ptp(alphas)), 1.0)
    near = [station for station in stations[marks[-1] :] if abs(station.solution.alpha - alphas[-1]) <= reach]
    return stations[: marks[-1]] + near


def _snaking_of(track: Track) -> Snaking | None:
    """Return whether the folds close in on a front between flat states, or stay apart as the state grows."""
    folds = track.folds
    alphas = [fold.alpha for fold in folds]
    if len(folds) < 2 or track.ending.is_closed:
        return None
    ratio = np.ptp(alphas[-4:]) / np.ptp(alphas[-6:-2]) if len(folds) >= FEWEST_FOLDS else 0.0
    if ratio < _SHRINKING:
        front = flat_front(track.stations[-1].solution)
        if front is not None and min(alphas[-2:]) < front.alpha < max(alphas[-2:]):
            return "collapsed"
    least, most = _STEADY_WIDTHS
    if least < ratio < most and folds[-1].norm > folds[-5].norm and folds[-2].norm > folds[-6].norm:
        return "homoclinic"
    return None


def _track(label: str, stations: Sequence[Station], ending: Ending) -> Track:
    kind: BranchKind = "odd" if stations[0].solution.grid.symmetry == "odd" else "even"
    track = Track(kind, label, tuple(stations), ending)
    return replace(track, snaking=_snaking_of(track))


def cut(track: Track, folds: int) -> Track:
    """Return the track up to just past so many folds. An isola is left whole."""
    passed = track.indices("fold")
    folds = max(folds, track.least_folds)
    if len(passed) <= folds or track.ending.is_closed:
        return track
    end = min(passed[folds - 1] + _STEPS_PAST_LAST_FOLD + 1, passed[folds])
    return replace(track, stations=track.stations[:end], ending=_enough_folds(folds))


def snake_from(start: Solution, label: str, folds: int, bounds: Bounds) -> Track:
    """Return the branch from a small state upward, through this many folds or FEWEST_FOLDS."""
    return _track(label, *_walk(start, max(folds, FEWEST_FOLDS), bounds))


def snake_through(start: Solution, label: str, folds: int, bounds: Bounds) -> Track:
    """Return the branch through any state, from its smaller end upward."""
    folds = max(folds, FEWEST_FOLDS)
    upper, ending = _walk(start, folds, bounds)
    if ending.is_closed:
        return _track(label, upper, ending)
    lower, lower_ending = _walk(start.reversed(), folds, bounds)
    if lower[-1].solution.norm > upper[-1].solution.norm:
        lower, upper = upper, lower
        lower_ending, ending = ending, lower_ending
    if lower_ending.could_go_on:
        lower, lower_ending = _walk(lower[0].solution, _MOST_FOLDS_DOWNWARD, bounds)
        if lower_ending.is_closed:
            return _track(label, lower, lower_ending)
    if lower_ending.is_lost and not ending.is_lost:
        ending = replace(lower_ending, could_go_on=ending.could_go_on)
    folds_below = sum(station.kind == "fold" for station in lower)
    return replace(_track(label, joined(lower, upper), ending), least_folds=folds_below + 1)
