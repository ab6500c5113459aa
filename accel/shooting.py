"""The search for orbits that leave the origin and settle on a symmetric periodic orbit."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise, zip_longest

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from accel.field import Field
from rigorous.rounding import Array

_ORBITS = 4096
_STEPS_A_TURN = 96
_MOST_STEPS = 12_000
_ZOOMED, _ZOOM, _ROUNDS = 64, 16, 5
_SETTLED = 2e-3
"""The score below which an orbit counts as lying on a roll for one period."""


@dataclass(frozen=True)
class Shot:
    """An orbit that starts at `angle` and follows a roll from the time `settles` for one `period`."""

    angle: float
    arrives: float
    settles: float
    period: float
    states: Callable[[Array], Array]


class Range:
    """Integrates many orbits at once, from a circle around the origin."""

    def __init__(self, field: Field, circle: Callable[[Array], Array], growth_time: float) -> None:
        self._field, self._circle = field, circle
        turn = 2 * np.pi / abs(field.stable_eigenpair()[0])
        self._step = turn / _STEPS_A_TURN
        self._steps = min(int((growth_time + 5 * turn) / self._step), _MOST_STEPS)
        self._units = np.abs(circle(np.linspace(0, 2 * np.pi, 64))).max(axis=1)[:, None]

    def _flow(self, angles: Array) -> Iterator[Array]:
        """Classical Runge-Kutta. An orbit that blows up turns into NaN, and never scores."""
        states, h, f = self._circle(angles), self._step, self._field
        for _ in range(self._steps):
            yield states
            k1 = f(states)
            k2 = f(states + h / 2 * k1)
            k3 = f(states + h / 2 * k2)
            states = states + h / 6 * (k1 + 2 * (k2 + k3) + f(states + h * k3))

    def _turning_points(self, angles: Array) -> Array:
        """Where u' = 0: the rows time, u, v, v' for the k-th such point of each orbit."""
        points = np.full((4, 4 * self._steps // _STEPS_A_TURN + 4, len(angles)), np.nan)
        counts = np.zeros(len(angles), dtype=int)
        for step, (before, after) in enumerate(pairwise(self._flow(angles))):
            hit = np.flatnonzero((before[1] * after[1] < 0) & (counts < points.shape[1]))
            if len(hit):
                a, b = before[:, hit], after[:, hit]
                da, db = self._step * self._field(a), self._step * self._field(b)
                t = a[1] / (a[1] - b[1])
                for _ in range(2):
                    point = a + t * (b - a) + t * (1 - t) * ((1 - t) * da - t * db + (2 * t - 1) * (b - a))
                    t = t - point[1] / (b[1] - a[1])
                points[:, counts[hit], hit] = [(step + t) * self._step, *point[[0, 2, 3]]]
                counts[hit] += 1
        return points

    def _scores(self, points: Array) -> Array:
        """For each k: how far the points k, k + 1, k + 2 are from those of a symmetric roll."""
        position, velocity = points[1:3] / self._units[::2, None], points[3] / self._units[3]
        amplitude = np.hypot(*(position[:, 1:-1] - position[:, :-2]))
        defect = np.hypot(*(position[:, 2:] - position[:, :-2]))
        defect += np.abs(velocity[:-2]) + np.abs(velocity[1:-1]) + np.abs(velocity[2:])
        return np.nan_to_num(defect / amplitude, nan=np.inf, posinf=np.inf)

    def _promising(self) -> Array:
        """The angles of the best local minima, shared out among the times of arrival."""
        angles = np.arange(_ORBITS) * (2 * np.pi / _ORBITS)
        scores = self._scores(self._turning_points(angles))
        # The numbering of turning points jumps by one where the circle itself has u' = 0.
        best = np.minimum.accumulate(scores)
        dips = (best < np.roll(best, 1, axis=1)) & (best <= np.roll(best, -1, axis=1)) & (best < 1)
        dips &= best == scores
        ranked = [np.flatnonzero(row)[np.argsort(s[row])] for row, s in zip(dips, scores, strict=True)]
        order = [i for rank in zip_longest(*ranked) for i in rank if i is not None]
        return angles[list(dict.fromkeys(order))[:_ZOOMED]]

    def shots(self) -> list[Shot]:
        """Orbits that settle on a roll, the first to arrive first."""
        angles, spacing = self._promising(), 2 * np.pi / _ORBITS
        if not len(angles):
            return []
        offsets = np.linspace(-2, 2, 2 * _ZOOM + 1)
        for _ in range(_ROUNDS):
            fan = angles[:, None] + spacing * offsets
            scores = self._scores(self._turning_points(fan.ravel())).min(axis=0).reshape(fan.shape)
            angles, spacing = fan[np.arange(len(fan)), scores.argmin(axis=1)], spacing * 2 / _ZOOM
        points = self._turning_points(angles)
        scores, paths = self._scores(points), np.array(list(self._flow(angles)))
        shots = []
        for i in np.flatnonzero(scores.min(axis=0) < _SETTLED):
            times, k = points[0, :, i], scores[:, i].argmin()
            path = paths[: int(times[k + 2] / self._step) + 2, :, i].T
            spline = CubicHermiteSpline(
                self._step * np.arange(path.shape[1]), path, self._field(path), axis=1
            )
            wandering = np.flatnonzero(scores[:k, i] > 0.2)
            arrives = times[wandering.max(initial=-1) + 1]
            shots.append(Shot(angles[i], arrives, times[k], times[k + 2] - times[k], spline))
        return sorted(shots, key=lambda shot: shot.arrives)
