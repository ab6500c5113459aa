"""What the figures of a report show, in the model's own variables. Each table is also written as CSV."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from snakeproof.accel.branches.diagram import Branch, Diagram, Point
from snakeproof.accel.curves.stored_loop import StoredLoop, span
from snakeproof.accel.points.front import Front, roll_multiplier, roll_period
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.claims import KINDS
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.problems.layout import ROLL, SCALARS, STABLE

SAMPLES = 48
"""To a segment of the loop."""
MOST_FOLDS = 8
"""More panels would not fit a page."""
PANELS = "abcd"
_ROWS_A_PERIOD = 100
_ANGLES, _LEVELS = 121, 7


@dataclass(frozen=True)
class Table:
    """Rows in parts, such as curves. In each part, a column is an array or one value for all its rows."""

    parts: Sequence[dict[str, Any]]

    def rows(self, names: Sequence[str]) -> Iterator[Iterable[object]]:
        """The heading, with the author's `names` for u, v and alpha, and then the data."""
        keys = list(self.parts[0]) if self.parts else []
        own = {"u": names[0], "du": f"{names[0]}'", "v": names[1], "alpha": names[2]}
        yield [own.get(key) or (f"_{key}" if key in names else key) for key in keys]
        for part in self.parts:
            columns = np.broadcast_arrays(*(part[key] for key in keys))
            yield from zip(*(column.ravel().tolist() for column in columns), strict=True)


def _runs(branch: Branch) -> Iterator[tuple[bool, list[Point]]]:
    """The proved points and the others. These run on to the next point, so that the curve has no gap."""
    runs = [(proved, list(run)) for proved, run in groupby(branch.points, lambda point: point.proved)]
    for k, (proved, run) in enumerate(runs):
        yield proved, run + [point for _, later in runs[k + 1 : k + 2] for point in later[:1]]


class Data:
    def __init__(self, theorem: Theorem) -> None:
        self._theorem, self._loop = theorem, StoredLoop(theorem.certificate.segments)
        self._places, values = self._loop.scalars(SAMPLES)
        self._along = dict(zip(SCALARS, values, strict=True))

    def _offset(self, front: Front) -> Array:
        return self._loop.offset(self._theorem.certificate.model.equilibrium, front["alpha"])

    def _columns(self, front: Front, rows: Array) -> dict[str, Array]:
        u, v = self._offset(front)
        return {"u": rows[0] + u, "du": rows[1], "v": rows[2] + v}

    def _grid(self, front: Front, start: float, end: float) -> Array:
        wave = min(2 * np.pi / abs(front["spin"]), front.period if front.layout.has_roll else np.inf)
        return np.linspace(start, end, int((end - start) / wave * _ROWS_A_PERIOD) + 2)

    @cached_property
    def _branches(self) -> list[Branch]:
        return Diagram(self._theorem).branches()

    @cached_property
    def branches(self) -> Table:
        return Table(
            [
                {
                    "branch": number,
                    "family": branch.family + 1,
                    "centre": branch.centre,
                    "proved": int(proved),
                }
                | {"alpha": [point.alpha for point in run], "norm": [point.norm for point in run]}
                | {"half_length": [point.shape.half_length for point in run]}
                for number, branch in enumerate(self._branches, 1)
                for proved, run in _runs(branch)
            ]
        )

    def _shown(self) -> Iterator[tuple[Branch, Point]]:
        """Of each family in turn and evenly up the diagram, at two values inside the loop's range."""
        norms = [point.norm for branch in self._branches for point in branch.points]
        low, width = self._along["alpha"].min(), np.ptp(self._along["alpha"])
        for k in range(len(PANELS)):
            alpha, norm = low + width * (0.3, 0.7)[k % 2], min(norms) + np.ptp(norms) * (0.3 + 0.2 * k)
            yield min(
                ((one, point) for one in self._branches if one.family == k % 2 for point in one.points),
                key=lambda pair: np.hypot(
                    (pair[1].alpha - alpha) / width, 3 * (pair[1].norm - norm) / np.ptp(norms)
                ),
            )

    @cached_property
    def states(self) -> Table:
        shown, parts = sorted(self._shown(), key=lambda pair: -pair[1].norm), []
        for panel, (branch, point) in zip(PANELS, shown, strict=True):
            x = self._grid(point.shape.front, 0, max(other.shape.extent for _, other in shown))
            u = self._columns(point.shape.front, point.shape.rows(x))["u"]
            parts.append(
                {"panel": panel, "family": branch.family + 1, "alpha": point.alpha, "norm": point.norm}
                | {"x": np.concatenate([-x[:0:-1], x]), "u": np.concatenate([u[:0:-1], u])}
            )
        return Table(parts)

    @cached_property
    def _middle(self) -> Front:
        alpha = self._along["alpha"]
        return self._loop.front(self._places[np.abs(alpha - np.median(alpha)).argmin()])

    @cached_property
    def front(self) -> Table:
        front, turn = self._middle, np.linspace(0, 2 * np.pi, 2 * _ANGLES)
        whole, between = self._grid(front, *span(front)), self._grid(front, 0, front["length"])
        curves = [
            ("roll", front["omega"] * turn, front.on_manifold(ROLL, turn, 0 * turn)),
            ("front", whole, front.states(whole)),
            ("connection", between, front.states(between)),
        ]
        return Table(
            [
                {"curve": name, "alpha": front["alpha"], "x": x} | self._columns(front, rows)
                for name, x, rows in curves
            ]
        )

    @cached_property
    def manifolds(self) -> Table:
        """Out to ν_T, where the series are proved to converge: beyond the level at which the orbit joins."""
        front, parts = self._middle, []
        for manifold, name in ((ROLL, "unstable"), (STABLE, "stable")):
            edge = self._loop.segments[0].nu[manifold.name].taylor
            angles, levels = np.meshgrid(
                np.linspace(0, 2 * np.pi, _ANGLES),
                np.linspace(-edge if manifold == ROLL else 0, edge, _LEVELS),
            )
            rows = front.on_manifold(manifold, angles.ravel(), levels.ravel()).reshape(4, *angles.shape)
            parts.append({"manifold": name, "angle": angles, "level": levels} | self._columns(front, rows))
        return Table(parts)

    @cached_property
    def loop(self) -> Table:
        turns = np.unwrap(np.arctan2(self._along["theta_im"], self._along["theta_re"])) / (2 * np.pi)
        return Table([{"place": self._places, "alpha": self._along["alpha"], "turns": turns}])

    @cached_property
    def roll(self) -> Table:
        orientable = self._theorem.claims.orientable
        period = roll_period(self._along["omega"], orientable)
        multiplier = roll_multiplier(self._along["floquet"], orientable)
        return Table(
            [
                {
                    "place": self._places,
                    "alpha": self._along["alpha"],
                    "period": period,
                    "multiplier": multiplier,
                }
            ]
        )

    @cached_property
    def folds(self) -> Table:
        parts = []
        for number, fold in enumerate(self._theorem.loop.folds[:MOST_FOLDS], 1):
            segment, piece = divmod(fold.near, PIECES)
            place = (segment + (1 - np.cos(np.pi * piece / PIECES)) / 2) / len(self._loop.segments)
            front = self._loop.front(place)
            x = self._grid(front, -3 * front.period, span(front)[1])
            parts.append(
                {"fold": number, "kind": KINDS[fold.is_maximum], "alpha": front["alpha"], "x": x}
                | {"u": self._columns(front, front.states(x))["u"]}
            )
        return Table(parts)

    def all(self) -> dict[str, Table]:
        """By the name of each file, which starts with that of its figure."""
        return {
            "branches": self.branches,
            "branches-states": self.states,
            "front": self.front,
            "front-manifolds": self.manifolds,
            "loop": self.loop,
            "folds": self.folds,
            "roll": self.roll,
        }
