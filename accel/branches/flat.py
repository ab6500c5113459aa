"""The branches of flat states, with their folds and Turing points."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from snakeproof.accel.branches.discrete.equations import Equations
from snakeproof.accel.branches.discrete.failures import NoSolution
from snakeproof.accel.branches.discrete.grid import FLAT_GRID
from snakeproof.accel.branches.discrete.solution import Solution, corrected, fixed_alpha, vector_of
from snakeproof.accel.branches.discrete.steps import Step
from snakeproof.accel.branches.track import Station, Track, joined, walk, with_zeros
from snakeproof.accel.branches.window import Window
from snakeproof.accel.field.linearisation import discriminant
from snakeproof.rigorous.arithmetic.rounding import Array

_WORK = 200_000
_SAME_STATE = 1e-6


def _gradient(solution: Solution) -> Array:
    return solution.equations.gradient(solution.values[0], solution.alpha)


def _collision_test(solution: Solution) -> float:
    """Return a number that changes sign where two pairs of spatial eigenvalues collide."""
    return float(discriminant(_gradient(solution)))


def _track_through(start: Solution, window: Window) -> Track:
    def judge(_: Sequence[Station], step: Step) -> None:
        window.require_inside(step.start)

    stations, ending = walk(start, judge, _WORK, window.alpha_step)
    if not ending.is_closed:
        backward, other_ending = walk(start.reversed(), judge, _WORK, window.alpha_step)
        stations = joined(backward, stations)
        ending = other_ending if other_ending.is_lost else ending
    track = with_zeros(Track("flat", "flat", tuple(stations), ending), "turing", _collision_test)
    # A collision on the real axis is no bifurcation.
    kept = [one for one in track.stations if one.kind != "turing" or np.trace(_gradient(one.solution)) < 0]
    return replace(track, stations=tuple(kept))


def _state_between(first: Solution, last: Solution, alpha: float) -> Array:
    """Return the flat state at a value of the parameter between those of two neighbours on a branch."""
    share = (alpha - first.alpha) / (last.alpha - first.alpha) if last.alpha != first.alpha else 0.0
    on_chord = first.values[0] + share * (last.values[0] - first.values[0])
    state = first.equations.flat_near(on_chord, alpha)
    is_near = np.abs(state - on_chord).max() <= np.abs(last.vector - first.vector).max()
    return np.asarray(state if is_near else on_chord)


def _index_before(track: Track, point: Array) -> int | None:
    """Return the index of the station after which the track passes the flat state u, v, alpha, if it does."""
    for index, (first, last) in enumerate(pairwise(station.solution for station in track.stations)):
        if (first.alpha - point[2]) * (last.alpha - point[2]) <= 0:
            distance = np.abs(_state_between(first, last, point[2]) - point[:2]).max()
            if distance < _SAME_STATE:
                return index
    return None


def flat_tracks(equations: Equations, points: Iterable[Array], window: Window) -> list[Track]:
    """Return the distinct branches through the flat states u, v, alpha, as far as they stay in the window."""
    tracks: list[Track] = []
    for point in points:
        if all(_index_before(track, point) is None for track in tracks):
            try:
                start = corrected(
                    equations, FLAT_GRID, vector_of(point[:2], point[2]), fixed_alpha(FLAT_GRID)
                )
            except NoSolution:
                continue
            tracks.append(_track_through(start, window))
    return tracks


class Background:
    """The flat state from which the norms of the flat and the periodic states are measured.

    It is the stretch of a flat branch, between two folds, that holds the first of the points u, v, alpha
    that lies on that branch. Beyond an end of that stretch it keeps its last value.
    """

    def __init__(self, track: Track, points: Iterable[Array]) -> None:
        indices = (_index_before(track, point) for point in points)
        index = next((index for index in indices if index is not None), 0)
        folds = track.indices("fold")
        first = max((fold for fold in folds if fold <= index), default=0)
        last = min((fold for fold in folds if fold > index), default=len(track.stations) - 1)
        stretch = [station.solution for station in track.stations[first : last + 1]]
        self._stretch = sorted(stretch, key=lambda solution: solution.alpha)
        self._alphas = [solution.alpha for solution in self._stretch]

    def at(self, alpha: float) -> Array:
        index = int(np.searchsorted(self._alphas, alpha))
        if index == len(self._alphas):
            return np.asarray(self._stretch[-1].values[0])
        if index == 0 or alpha == self._alphas[index]:
            return np.asarray(self._stretch[index].values[0])
        return _state_between(self._stretch[index - 1], self._stretch[index], alpha)
