"""What the figures of a report show, in the model's own variables. Each table is also written as CSV.

The tables sample the stored loop, and the branches that `accel/branches/` returns.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from snakeproof.accel.branches.branch import BranchPoint, LocalizedBranch
from snakeproof.accel.branches.loop_branches import localized_branches
from snakeproof.accel.curves.stored_loop import StoredLoop, plotted_times
from snakeproof.accel.points.front import Front, roll_multiplier, roll_period
from snakeproof.bridge.pipeline.loop_diagram import diagram_beside
from snakeproof.reports.curves import Scene, ShownState
from snakeproof.reports.diagram_data import branches_table, points_table
from snakeproof.reports.proved_diagram import ProvedDiagram
from snakeproof.reports.proved_ladders import ProvedLadders
from snakeproof.reports.tables import FigureTable
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.problems.layout import ROLL, SCALARS, STABLE, Manifold

SAMPLES_A_SEGMENT = 48
"""The tables along the loop have so many rows for each of its segments."""
_MOST_FOLDS = 8
"""More panels would not fit a page."""
_PERIODS_BEFORE_A_FOLD = 3
"""The front at a fold is shown with so many periods of its roll."""
_ROWS_A_WAVE = 100
_ANGLES = 121
_LEVELS = 7
"""A local manifold is drawn on a grid of so many angles and so many levels."""

_PANELS = "abcd"
"""The names of the states whose profiles stand beside the bifurcation diagram."""
_PANEL_ALPHAS = (0.3, 0.7)
"""Where in the pinning region such a state is sought, as a share of its width, for each parity."""
_LOWEST_PANEL = 0.15
_PANEL_SPACING = 0.22
"""Where the first is sought and how far apart they are, as shares of the range of the diagram's norms."""
_NORM_WEIGHT = 3
"""In that search, a miss in the norm counts so many times as much as one in the parameter."""


def _grid(front: Front, start: float, end: float) -> Array:
    """Return even steps from `start` to `end` that resolve the waves of the front's tail and of its roll."""
    wave = min(2 * np.pi / abs(front["spin"]), front.period)
    return np.linspace(start, end, int((end - start) / wave * _ROWS_A_WAVE) + 2)


class FigureData:
    """The tables of one theorem's figures. Each is computed when it is first read, and all are numerical."""

    def __init__(self, theorem: Theorem, with_stability: bool = True) -> None:
        """Without `with_stability`, the diagram holds only what the certificate gives, and is quick."""
        self._with_stability = with_stability
        self._theorem = theorem
        self._loop = StoredLoop(theorem.certificate.segments)
        self._places, values = self._loop.scalars(SAMPLES_A_SEGMENT)
        self._scalars = dict(zip(SCALARS, values, strict=True))

    def _columns(self, front: Front, rows: Array) -> dict[str, Array]:
        """Return the columns u, u' and v in the model's variables, from the front's rows u, u', v, v'."""
        u_offset, v_offset = self._loop.offset(self._theorem.certificate.model.equilibrium, front["alpha"])
        return {"u": rows[0] + u_offset, "du": rows[1], "v": rows[2] + v_offset}

    @cached_property
    def diagram(self) -> ProvedDiagram:
        """The loop's branches within the numerical diagram, which takes some seconds."""
        stored = localized_branches(self._theorem)
        numerical = diagram_beside(self._theorem, stored) if self._with_stability else None
        return ProvedDiagram(self._theorem, stored, numerical)

    @cached_property
    def ladders(self) -> ProvedLadders:
        """The odd snakes, the rungs and the stretches that are proved."""
        return ProvedLadders(self._theorem, self.diagram)

    @cached_property
    def branches(self) -> FigureTable:
        """The loop's snakes or isolas, with a part for each proved or unproved stretch."""
        return self.diagram.table()

    def _sample_state(self, number: int) -> tuple[LocalizedBranch, BranchPoint]:
        """Return a state to show, with its branch. They are numbered up the diagram from 0.

        The two parities take turns, each near its own value of the parameter inside the pinning region.
        """
        parity = number % 2
        least_norm = min(point.norm for branch in self.diagram.stored for point in branch.points)
        norm_range = self.diagram.top - least_norm
        alpha_range = np.ptp(self._scalars["alpha"])
        wanted_norm = least_norm + norm_range * (_LOWEST_PANEL + _PANEL_SPACING * number)
        wanted_alpha = self._scalars["alpha"].min() + alpha_range * _PANEL_ALPHAS[parity]

        def miss(candidate: tuple[LocalizedBranch, BranchPoint]) -> float:
            _, point = candidate
            in_alpha = (point.alpha - wanted_alpha) / alpha_range
            in_norm = _NORM_WEIGHT * (point.norm - wanted_norm) / norm_range
            return float(np.hypot(in_alpha, in_norm))

        stored = self.diagram.stored
        branches = [branch for branch in stored if branch.parity == parity] or stored
        return min(((branch, point) for branch in branches for point in branch.points), key=miss)

    @cached_property
    def _shown(self) -> list[tuple[LocalizedBranch, BranchPoint]]:
        """The states whose profiles stand beside the diagram, with the greatest norm first."""
        shown = [self._sample_state(number) for number in range(len(_PANELS))]
        return sorted(shown, key=lambda branch_and_point: -branch_and_point[1].norm)

    @cached_property
    def states(self) -> FigureTable:
        """The profiles of a few states of the diagram, on one interval."""
        extent = max(point.shape.extent for _, point in self._shown)
        parts = []
        for panel, (branch, point) in zip(_PANELS, self._shown, strict=True):
            x = _grid(point.shape.front, 0, extent)
            u = self._columns(point.shape.front, point.shape.rows(x))["u"]
            part = {
                "panel": panel,
                "family": branch.parity + 1,
                "alpha": point.alpha,
                "norm": point.norm,
                "x": np.concatenate([-x[:0:-1], x]),
                "u": np.concatenate([u[:0:-1], u]),
            }
            parts.append(part)
        return FigureTable(parts)

    def scene(self, norm_name: str) -> Scene:
        """Return what the bifurcation diagram shows against this norm."""
        states = []
        for (branch, point), part in zip(self._shown, self.states.parts, strict=True):
            _, colour = self.diagram.name_and_colour(branch)
            norm = self.diagram.norm_of(point, norm_name)
            states.append(ShownState(colour, point.alpha, norm, part["x"], part["u"]))
        return self.ladders.added_to(replace(self.diagram.scene(norm_name), states=states))

    @cached_property
    def _middle_front(self) -> Front:
        """The sampled front whose parameter is nearest to the median along the loop."""
        alpha = self._scalars["alpha"]
        nearest = np.abs(alpha - np.median(alpha)).argmin()
        return self._loop.front(self._places[nearest])

    @cached_property
    def front(self) -> FigureTable:
        """One front as three curves: its roll, all of it, and its part between the two local manifolds."""
        front = self._middle_front
        angles = np.linspace(0, 2 * np.pi, 2 * _ANGLES)
        whole = _grid(front, *plotted_times(front))
        between = _grid(front, 0, front["length"])
        curves = [
            ("roll", front["omega"] * angles, front.on_manifold(ROLL, angles, np.zeros_like(angles))),
            ("front", whole, front.states(whole)),
            ("connection", between, front.states(between)),
        ]
        parts = [
            {"curve": name, "alpha": front["alpha"], "x": x, **self._columns(front, rows)}
            for name, x, rows in curves
        ]
        return FigureTable(parts)

    def _manifold_part(self, manifold: Manifold, name: str) -> dict[str, Any]:
        """Return a grid on a local manifold of the middle front.

        It reaches out to the level ν_T, up to which the series are proved to converge. That is beyond the
        level at which the orbit joins. The roll's manifold has two sides, and so has negative levels too.
        """
        front = self._middle_front
        edge = self._loop.segments[0].nu[manifold.name].taylor
        lowest = -edge if manifold == ROLL else 0
        angles, levels = np.meshgrid(np.linspace(0, 2 * np.pi, _ANGLES), np.linspace(lowest, edge, _LEVELS))
        rows = front.on_manifold(manifold, angles.ravel(), levels.ravel()).reshape(4, *angles.shape)
        return {"manifold": name, "angle": angles, "level": levels, **self._columns(front, rows)}

    @cached_property
    def manifolds(self) -> FigureTable:
        """The roll's local unstable manifold and the flat state's local stable one, for the same front."""
        return FigureTable([self._manifold_part(ROLL, "unstable"), self._manifold_part(STABLE, "stable")])

    @cached_property
    def loop(self) -> FigureTable:
        """The parameter along the loop, and the front's phase on the roll, counted in turns."""
        phases = np.unwrap(np.arctan2(self._scalars["theta_im"], self._scalars["theta_re"]))
        part = {"place": self._places, "alpha": self._scalars["alpha"], "turns": phases / (2 * np.pi)}
        return FigureTable([part])

    @cached_property
    def roll(self) -> FigureTable:
        """The roll's period and its unstable Floquet multiplier, at each position on the loop.

        The column `place` holds the position. The multiplier is negative if the roll is not orientable.
        """
        orientable = self._theorem.claims.orientable
        part = {
            "place": self._places,
            "alpha": self._scalars["alpha"],
            "period": roll_period(self._scalars["omega"], orientable),
            "multiplier": roll_multiplier(self._scalars["floquet"], orientable),
        }
        return FigureTable([part])

    def _front_at_piece(self, piece_of_loop: int) -> Front:
        """Return the front at the start of one of the pieces into which the proof cuts the loop."""
        segment, piece = divmod(piece_of_loop, PIECES)
        share_of_segment = (1 - np.cos(np.pi * piece / PIECES)) / 2
        return self._loop.front((segment + share_of_segment) / len(self._loop.segments))

    @cached_property
    def folds(self) -> FigureTable:
        """The profile of a front near each of the loop's first folds."""
        parts = []
        for number, fold in enumerate(self._theorem.loop.folds[:_MOST_FOLDS], start=1):
            front = self._front_at_piece(fold.near)
            _, end = plotted_times(front)
            x = _grid(front, -_PERIODS_BEFORE_A_FOLD * front.period, end)
            part = {
                "fold": number,
                "kind": "maximum" if fold.is_maximum else "minimum",
                "alpha": front["alpha"],
                "x": x,
                "u": self._columns(front, front.states(x))["u"],
            }
            parts.append(part)
        return FigureTable(parts)

    def all(self) -> dict[str, FigureTable]:
        """Return every table under the name of its CSV file, which starts with the name of its figure."""
        tables = {
            "branches": self.branches,
            "branches-states": self.states,
            "branches-numerical": branches_table(self.diagram.numerical),
            "branches-points": points_table(self.diagram.numerical),
            "front": self.front,
            "front-manifolds": self.manifolds,
            "loop": self.loop,
            "folds": self.folds,
            "roll": self.roll,
        }
        if self.ladders.curves or self.ladders.stretches:
            tables["branches-ladders"] = self.ladders.table()
        return tables
