"""Following a branch of symmetric localized states, and telling whether and how it snakes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snakeproof.accel.branches.data import BranchKind, Snaking
from snakeproof.accel.branches.discrete.solution import Solution
from snakeproof.accel.branches.discrete.steps import Step
from snakeproof.accel.branches.limits import Limits
from snakeproof.accel.branches.maxwell import flat_front
from snakeproof.accel.branches.start import Start
from snakeproof.accel.branches.track import Ended, Ending, Station, Track, joined, walk

FEWEST_FOLDS = 6
"""A branch is followed through at least so many folds, since fewer do not show how it snakes."""
_STEPS_PAST_LAST_FOLD = 3
"""They take in the pitchfork beside that fold."""
_MOST_FOLDS_DOWNWARD = 40
_WORK_PER_FOLD = 40_000
_WORK_BEFORE_FOLDS = 300_000
_SHRINKING = 0.9
_STEADY_WIDTHS = (0.5, 2.0)
"""Ratios of the range of four folds to that of the four that begin two folds earlier."""


def _enough_folds(count: int) -> Ending:
    return Ending(f"It was followed through {count} {'fold' if count == 1 else 'folds'}.", could_go_on=True)


def _walk(first: Solution, folds: int, start: Start) -> tuple[list[Station], Ending]:
    """Follow the branch through so many folds, or until it ends for another reason."""
    limits = Limits(first, start)

    def judge(stations: Sequence[Station], step: Step) -> None:
        passed = [index for index, station in enumerate(stations) if station.kind == "fold"]
        if len(passed) >= folds and len(stations) > passed[folds - 1] + _STEPS_PAST_LAST_FOLD:
            raise Ended(_enough_folds(len(passed)))
        limits.check(stations, step)

    stations, ending = walk(first, judge, _WORK_BEFORE_FOLDS + folds * _WORK_PER_FOLD)
    return limits.trimmed(stations), ending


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
    track = Track(kind, f"{label} (isola)" if ending.is_closed else label, tuple(stations), ending)
    return replace(track, snaking=_snaking_of(track))


def cut(track: Track, folds: int) -> Track:
    """Return the track up to just past so many folds. An isola is left whole."""
    passed = track.indices("fold")
    folds = max(folds, track.least_folds)
    if len(passed) <= folds or track.ending.is_closed:
        return track
    end = min(passed[folds - 1] + _STEPS_PAST_LAST_FOLD + 1, passed[folds])
    return replace(track, stations=track.stations[:end], ending=_enough_folds(folds))


def snake_from(first: Solution, label: str, folds: int, start: Start) -> Track:
    """Return the branch from a small state upward, through this many folds or FEWEST_FOLDS."""
    return _track(label, *_walk(first, max(folds, FEWEST_FOLDS), start))


def snake_through(first: Solution, label: str, folds: int, start: Start) -> Track:
    """Return the branch through any state, from its smaller end upward."""
    folds = max(folds, FEWEST_FOLDS)
    upper, ending = _walk(first, folds, start)
    if ending.is_closed:
        return _track(label, upper, ending)
    lower, lower_ending = _walk(first.reversed(), folds, start)
    if lower[-1].solution.norm > upper[-1].solution.norm:
        lower, upper = upper, lower
        lower_ending, ending = ending, lower_ending
    if lower_ending.could_go_on:
        lower, lower_ending = _walk(lower[0].solution, _MOST_FOLDS_DOWNWARD, start)
        if lower_ending.is_closed:
            return _track(label, lower, lower_ending)
    if lower_ending.is_lost and not ending.is_lost:
        ending = replace(lower_ending, could_go_on=ending.could_go_on)
    folds_below = sum(station.kind == "fold" for station in lower)
    return replace(_track(label, joined(lower, upper), ending), least_folds=folds_below + 1)
