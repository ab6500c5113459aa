"""The search for orbits that leave the origin and settle on a symmetric periodic orbit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, zip_longest

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from snakeproof.accel.field.vector_field import Field
from snakeproof.accel.search.flow import Flow
from snakeproof.rigorous.arithmetic.rounding import Array, Indices, Mask

_ORBITS, _SAMPLED = 2048, 128
"""The orbits of each of a survey's three passes, and of a quick look."""
_STEPS_A_TURN = 96
"""Enough for a spiky roll, such as Schnakenberg's."""
_MOST_STEPS = 12_000
_ZOOMED, _FAN, _ROUNDS = 176, 11, 22
"""Leads, orbits across each, and zooms. Many leads with narrow fans find more fronts for the same work."""
_QUICK = 80
"""The best leads, which are enough to find the simplest front."""
_RESOLVED = 5
"""Across more spacings than this, a valley has shown its floor: a sharp V never spans them."""
_STRIDES, _LATEST = 3, 16
"""The most turning points in half a period, and the last one at which a lead may start."""
_SURVEYED = _LATEST + 2 * _STRIDES
_NEAR = 0.25
"""The score below which an orbit has arrived near a roll."""
_SETTLED = 2e-3
"""The score below which an orbit counts as lying on a roll for one period."""


@dataclass(frozen=True)
class Shot:
    """An orbit that starts at `angle` and follows a roll from the time `settles` for one `period`."""

    angle: float
    score: float
    direct: bool
    """Whether it grows to the roll with no pulse before."""
    arrives: float
    settles: float
    period: float
    turn: float
    """2π/|λ|, the period that the origin's eigenvalues suggest."""
    states: Callable[[Array], Array]

    def resembles(self, other: Shot) -> bool:
        return abs(self.angle - other.angle) < 2e-3 and abs(self.period / other.period - 1) < 5e-3

    @property
    def complexity(self) -> tuple[bool, float]:
        """Least for a front that grows straight onto a roll of period near `turn`, and arrives early.

        A much shorter roll is seldom the one that snakes: its fronts tend to end at a multiplier of ±1.
        """
        return not self.direct, self.arrives + 3 * max(self.period, self.turn**2 / self.period)


@dataclass
class _Lead:
    """An interval of angles that may hold a front, judged at the turning point `point`."""

    centre: float
    width: float
    stride: int
    point: int
    score: float
    angle: float
    best_point: int

    def follow(self, fan: Array, scores: Array) -> None:
        """Zoom until this point's valley is resolved, then judge by the next symmetric point.

        Towards a front, each valley lies within the one before, and is deeper and narrower.
        """
        row = scores[min(self.point, len(scores) - 1)]
        best, spacing = int(row.argmin()), fan[1] - fan[0]
        walls = np.flatnonzero(~(row <= 3 * row[best]))
        low, high = (
            walls[walls < best].max(initial=-_FAN // 2),
            walls[walls > best].min(initial=3 * _FAN // 2),
        )
        self.centre, self.width = fan[0] + spacing * (low + high) / 2, spacing * (high - low) / 2
        resolved = high - low > _RESOLVED
        if row[best] < self.score:
            self.score, self.angle, self.best_point = row[best], fan[best], self.point
        elif not np.isfinite(row[best]) or (resolved and row[best] > 3 * self.score):
            self.width = 0.0
        self.point += self.stride * resolved


class Range:
    """Integrates many orbits at once, from a circle around the origin."""

    def __init__(self, field: Field, circle: Callable[[Array], Array], growth_time: float) -> None:
        self._field, self._circle = field, circle
        self._turn = turn = 2 * np.pi / abs(field.stable_eigenpair()[0])
        self._step = turn / _STEPS_A_TURN
        steps = min(int((growth_time + 5 * turn) / self._step), _MOST_STEPS)
        self._flow, self._most_points = Flow(field, self._step, steps), 4 * steps // _STEPS_A_TURN + 4
        self._flat = field.flat[:, None]
        self._units = np.abs(circle(np.linspace(0, 2 * np.pi, 64)) - self._flat).max(axis=1)[:, None]

    def _turning_points(self, angles: Array, needed: Indices | int) -> Array:
        counts = np.minimum(np.broadcast_to(needed, angles.shape), self._most_points)
        return self._flow.turning_points(self._circle(angles), counts)

    def _scores(self, points: Array) -> Array:
        """At [j, k]: how far the points k, k + j + 1, k + 2j + 2 are from those of a symmetric roll.

        A roll with dimples in u has turning points between its symmetric ones, hence the strides.
        """
        position, velocity = points[1:3] / self._units[::2, None], np.abs(points[3] / self._units[3])
        scores = np.full((_STRIDES, *velocity.shape), np.inf)
        for stride in range(1, _STRIDES + 1):
            first, middle, last = slice(-2 * stride), slice(stride, -stride), slice(2 * stride, None)
            defect = np.hypot(*(position[:, last] - position[:, first]))
            defect += velocity[first] + velocity[middle] + velocity[last]
            scores[stride - 1, first] = defect / np.hypot(*(position[:, middle] - position[:, first]))
        return np.nan_to_num(scores, nan=np.inf, posinf=np.inf)

    def _survey(self) -> tuple[Array, Array]:
        """Angles round the circle and their turning points, denser where neighbours part early."""
        angles = np.linspace(0, 2 * np.pi, _ORBITS, endpoint=False)
        points = self._turning_points(angles, _SURVEYED)
        for _ in range(2):
            u = points[1, :_LATEST]
            ahead = np.roll(u, -1, axis=1)
            parting = np.nan_to_num(np.abs(ahead - u) / (np.abs(ahead) + np.abs(u)))
            parting += np.isnan(u) != np.isnan(ahead)
            measure = np.append(0.0, np.cumsum(0.7 ** np.arange(len(u)) @ parting))
            shares = (np.arange(_ORBITS) + 0.5) / _ORBITS * measure[-1]
            more = np.interp(shares, measure, np.append(angles, 2 * np.pi))
            angles, order = np.unique(np.append(angles, more), return_index=True)
            points = np.concatenate([points, self._turning_points(more, _SURVEYED)], axis=2)[:, :, order]
        return angles, points

    @cached_property
    def _leads(self) -> list[_Lead]:
        """The best local minima over the circle, shared out among the strides and arrivals."""
        angles, points = self._survey()
        scores, widths = self._scores(points), 4 * np.gradient(angles)
        dips = (scores < np.roll(scores, 1, axis=2)) & (scores <= np.roll(scores, -1, axis=2)) & (scores < 1)
        ranked = [
            [(j, k, i) for i in sorted(np.flatnonzero(dips[j, k]), key=scores[j, k].__getitem__)]
            for k, j in np.ndindex(min(scores.shape[1], _LATEST), _STRIDES)
        ]
        chosen: list[tuple[int, int, int]] = []
        for j, k, i in filter(None, chain.from_iterable(zip_longest(*ranked))):
            # A valley at the next symmetric point, within two samples, would lead to the same orbit.
            if not any(j == j0 and abs(k - k0) <= j + 1 and abs(i - i0) <= 2 for j0, k0, i0 in chosen):
                chosen.append((j, k, int(i)))
            if len(chosen) == _ZOOMED:
                break
        return [_Lead(angles[i], widths[i], j + 1, k, scores[j, k, i], angles[i], k) for j, k, i in chosen]

    def _turn_back(self, paths: Array) -> Mask:
        """For each turn of each orbit, whether the orbit has by then shrunk to half its largest size."""
        sizes = np.hypot(*np.moveaxis((paths - self._flat)[:, ::2] / self._units[::2], 1, 0))
        turns = np.maximum.reduceat(sizes, np.arange(0, len(sizes), _STEPS_A_TURN)[:-1])
        shrunk: Mask = np.logical_or.accumulate(turns < 0.5 * np.maximum.accumulate(turns))
        return shrunk

    def sample(self) -> Array:
        """The paths of a few orbits, spread evenly: indexed by step, row and orbit."""
        return self._flow.paths(self._circle(np.linspace(0, 2 * np.pi, _SAMPLED, endpoint=False)))

    def returning_share(self) -> float:
        """The share of orbits that turn back."""
        return float(self._turn_back(self.sample())[-1].mean())

    def _zoomed(self, leads: list[_Lead]) -> None:
        offsets = np.linspace(-1, 1, _FAN)
        for _ in range(_ROUNDS):
            leads = [lead for lead in leads if lead.width and lead.score > _SETTLED / 20]
            if not leads:
                return
            fans = np.array([lead.centre + lead.width * offsets for lead in leads])
            needed = np.repeat([lead.point + 2 * lead.stride + 1 for lead in leads], _FAN)
            scores = self._scores(self._turning_points(fans.ravel(), needed)).reshape(
                _STRIDES, -1, *fans.shape
            )
            for i, lead in enumerate(leads):
                lead.follow(fans[i], scores[lead.stride - 1, :, i])

    def shots(self, quick: bool = False) -> list[Shot]:
        """Orbits that settle on a roll, the simplest first. Those of a quick look are among the others."""
        leads = [replace(lead) for lead in self._leads[: _QUICK if quick else None]]
        self._zoomed(leads)
        leads = [lead for lead in leads if lead.score < _SETTLED]
        if not leads:
            return []
        angles = np.array([lead.angle for lead in leads])
        points = self._turning_points(angles, self._most_points)
        scores, paths = self._scores(points), self._flow.paths(self._circle(angles))
        shots, turned_back = [], self._turn_back(paths)
        for i, lead in enumerate(leads):
            times, k, own = points[0, :, i], lead.best_point, scores[lead.stride - 1, :, i]
            if lead.stride > 1 and scores[0, k, i] < _NEAR:
                continue  # Several laps of a simpler roll.
            end = times[k + 2 * lead.stride]
            path = paths[: int(end / self._step) + 2, :, i].T
            spline = CubicHermiteSpline(
                self._step * np.arange(path.shape[1]), path, self._field(path), axis=1
            )
            earlier = np.arange(k, -1, -lead.stride)
            arrives = times[earlier[np.logical_and.accumulate(own[earlier] < _NEAR)].min(initial=k)]
            direct = not turned_back[: int(times[k] / self._step) // _STEPS_A_TURN, i].any()
            period = end - times[k]
            shots.append(Shot(lead.angle, lead.score, direct, arrives, times[k], period, self._turn, spline))
        return sorted(shots, key=lambda shot: (shot.complexity, shot.score))
