"""The branch of rolls that is born at a Turing point. They keep the wavenumber that they have there."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from snakeproof.accel.branches.discrete.equations import Equations
from snakeproof.accel.branches.discrete.grid import Grid
from snakeproof.accel.branches.discrete.solution import Solution, normal_to, vector_of
from snakeproof.accel.branches.discrete.steps import Step
from snakeproof.accel.branches.track import Ended, Ending, Station, Track, walk, where
from snakeproof.accel.branches.window import Window
from snakeproof.rigorous.arithmetic.rounding import Array

_FIRST_POINTS = 16
_SAME_FOLD = 1e-6
_WORK = 200_000
_REACH_TO_FIRST_FOLD = 3.0
"""Before its first fold, the branch may leave the window by so many of the window's widths."""


def birth_of_rolls(equations: Equations, turing_point: Array, alpha: float) -> Solution:
    """Return the flat state u, v as a roll of amplitude 0, whose tangent has a maximum of u at x = 0."""
    gradient = equations.gradient(turing_point, alpha)
    wavenumber = math.sqrt(-np.trace(gradient) / 2)
    grid = Grid(_FIRST_POINTS, math.pi / wavenumber / _FIRST_POINTS, is_periodic=True)
    eigenvector = np.linalg.svd(gradient + wavenumber**2 * np.eye(2)).Vh[-1]
    tangent = vector_of(np.outer(np.cos(wavenumber * grid.x), eigenvector), 0.0)
    tangent *= math.copysign(1 / math.sqrt(normal_to(grid, tangent) @ tangent), eigenvector[0])
    return Solution(equations, grid, vector_of(np.tile(turing_point, (grid.size, 1)), alpha), tangent)


def _track_from(turing_point: Solution, window: Window) -> Track:
    """Return the branch of rolls from a Turing point of the flat states, until it leaves the window."""
    birth = birth_of_rolls(turing_point.equations, turing_point.values[0], turing_point.alpha)
    wide_window = window.widened(_REACH_TO_FIRST_FOLD)

    def judge(stations: Sequence[Station], step: Step) -> None:
        mode = birth.grid.interpolated(birth.tangent[:-2].reshape(-1, 2), step.end.grid.x)
        if np.sum(mode * (step.end.values - step.end.values.mean(axis=0))) <= 0:
            raise Ended(Ending(f"It ends near {where(step.start)}, on a flat state or on shorter rolls."))
        folds = [station.solution.alpha for station in stations if station.kind == "fold"]
        (window.holding(folds[0]) if folds else wide_window).require_inside(step.start)

    stations, ending = walk(birth, judge, _WORK, window.alpha_step)
    if not any(station.kind == "fold" for station in stations):
        outside = [
            index for index, station in enumerate(stations) if not window.holds(station.solution.alpha)
        ]
        stations = stations[: min(outside, default=len(stations)) + 1]
    return Track("periodic", "periodic", tuple(stations), ending)


def _share_a_fold(first: Track, second: Track) -> bool:
    return any(abs(one.alpha - other.alpha) < _SAME_FOLD for one in first.folds for other in second.folds)


def periodic_tracks(turing_points: Sequence[Solution], window: Window) -> list[Track]:
    """Return the branches of rolls from the Turing points. One that joins two of them is listed once."""
    tracks = [_track_from(point, window) for point in turing_points]
    distinct: list[Track] = []
    for track in sorted(tracks, key=lambda track: -len(track.folds)):
        if not any(_share_a_fold(track, other) for other in distinct):
            distinct.append(track)
    return distinct
