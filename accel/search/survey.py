"""A survey of the whole circle of orbits, for the angles that are worth a zoom.

The first pass spreads its angles evenly. Fronts lie where neighbouring orbits part, so two more passes put
their angles there. Each local minimum of the score over the angles, for any stride and any turning point,
is then a possible lead. The numbers below are empirical.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product, zip_longest
from typing import NamedTuple

import numpy as np

from snakeproof.accel.search.orbits import LARGEST_STRIDE, OutgoingOrbits, evenly_spaced_angles
from snakeproof.accel.search.zoom import Lead
from snakeproof.rigorous.arithmetic.rounding import Array

_ORBITS_PER_PASS = 2048
_LATER_PASSES = 2
_STARTING_POINTS = 16
"""A lead starts at one of the first so many turning points."""
_POINTS_SURVEYED = _STARTING_POINTS + 2 * LARGEST_STRIDE
"""The score of the last of those needs a period more."""
_DISCOUNT = 0.7
"""A difference between neighbours counts by this factor less for each turning point that it comes later."""
_WORST_SCORE = 1
"""A local minimum must lie below this to be a lead."""
_MOST_LEADS = 176
_HALF_WIDTH = 4
"""A lead's first interval reaches so many of the survey's spacings to either side."""
_SAME_VALLEY = 2
"""Minima that are at most so many angles and half a period apart would lead to the same orbit."""


class _Minimum(NamedTuple):
    """A local minimum of the score over the angles, for one stride and one turning point."""

    stride: int
    point: int
    orbit: int


def _angles_where_orbits_part(angles: Array, turning_points: Array) -> Array:
    """Return the angles for another pass, which are densest between neighbours that part early.

    Each gap between neighbours gets a weight from the relative differences in u at their turning points.
    The new angles divide the total weight evenly.
    """
    u = turning_points[1, :_STARTING_POINTS]
    next_u = np.roll(u, -1, axis=1)
    differences = np.nan_to_num(np.abs(next_u - u) / (np.abs(next_u) + np.abs(u)))
    only_one_turns = np.isnan(u) != np.isnan(next_u)
    differences[only_one_turns] = 1.0
    gap_weights = _DISCOUNT ** np.arange(len(u)) @ differences
    cumulative = np.append(0.0, np.cumsum(gap_weights))
    targets = (np.arange(_ORBITS_PER_PASS) + 0.5) / _ORBITS_PER_PASS * cumulative[-1]
    return np.asarray(np.interp(targets, cumulative, np.append(angles, 2 * np.pi)))


def _surveyed(orbits: OutgoingOrbits) -> tuple[Array, Array]:
    """Return the angles of all passes, ascending, and the turning points of their orbits."""
    angles = evenly_spaced_angles(_ORBITS_PER_PASS)
    points = orbits.turning_points(angles, _POINTS_SURVEYED)
    for _ in range(_LATER_PASSES):
        new_angles = _angles_where_orbits_part(angles, points)
        new_points = orbits.turning_points(new_angles, _POINTS_SURVEYED)
        angles, order = np.unique(np.append(angles, new_angles), return_index=True)
        points = np.concatenate([points, new_points], axis=2)[:, :, order]
    return angles, points


def _minima_in_turn(scores: Array) -> Iterator[_Minimum]:
    """Yield the lowest minimum of each turning point and stride, then the second lowest of each, and so on.

    So the leads are shared out among rolls of all strides, and among early and late arrivals.
    """
    below_previous = scores < np.roll(scores, 1, axis=2)
    not_above_next = scores <= np.roll(scores, -1, axis=2)
    is_minimum = below_previous & not_above_next & (scores < _WORST_SCORE)
    rankings = []
    for point in range(min(scores.shape[1], _STARTING_POINTS)):
        for stride in range(1, LARGEST_STRIDE + 1):
            minima = np.flatnonzero(is_minimum[stride - 1, point])
            lowest_first = minima[np.argsort(scores[stride - 1, point, minima], kind="stable")]
            rankings.append([_Minimum(stride, point, orbit) for orbit in lowest_first.tolist()])
    for same_rank in zip_longest(*rankings):
        yield from (minimum for minimum in same_rank if minimum is not None)


def _same_valley(minimum: _Minimum) -> Iterator[tuple[int, int, int]]:
    """Return the stride, point and orbit of every minimum that would lead to the same front as this one."""
    points = range(minimum.point - minimum.stride, minimum.point + minimum.stride + 1)
    orbits = range(minimum.orbit - _SAME_VALLEY, minimum.orbit + _SAME_VALLEY + 1)
    return product([minimum.stride], points, orbits)


def _chosen_minima(scores: Array) -> list[_Minimum]:
    """Return the first minima of `_minima_in_turn`, without those in the valley of an earlier one."""
    chosen = []
    covered: set[tuple[int, int, int]] = set()
    for minimum in _minima_in_turn(scores):
        if minimum not in covered:
            chosen.append(minimum)
            covered.update(_same_valley(minimum))
        if len(chosen) == _MOST_LEADS:
            break
    return chosen


def survey(orbits: OutgoingOrbits) -> list[Lead]:
    """Return the leads, the most promising first."""
    angles, turning_points = _surveyed(orbits)
    scores = orbits.scores(turning_points)
    half_widths = _HALF_WIDTH * np.gradient(angles)
    return [
        Lead(
            centre=angles[orbit],
            half_width=half_widths[orbit],
            stride=stride,
            point=point,
            best_score=scores[stride - 1, point, orbit],
            best_angle=angles[orbit],
            best_point=point,
        )
        for stride, point, orbit in _chosen_minima(scores)
    ]
