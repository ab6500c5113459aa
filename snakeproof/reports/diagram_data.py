"""A numerical bifurcation diagram as tables, and as the scene of its figure."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from snakeproof.accel.branches.data import NORMS, BifurcationDiagram, Branch, GridState
from snakeproof.reports.curves import Scene, ShownState, curve_of, name_and_colour
from snakeproof.reports.tables import FigureTable
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.unproved.approx_peaks import summit_of

_PANELS = "abcd"
_PANEL_HEIGHTS = (0.9, 0.68, 0.46, 0.24)
"""Where the shown states are sought, as shares of the way through the points of their branches."""
_VISIBLE = 2e-3
"""A profile is shown out to where its deviation has fallen below this share of its greatest."""


def require_norm(norm: str) -> None:
    """Raise `InputError` unless a diagram can be drawn against the norm of this name."""
    if not isinstance(norm, str) or norm not in NORMS:
        raise InputError(f"the norm must be one of {', '.join(NORMS)}, not {norm!r}")


def branches_table(diagram: BifurcationDiagram) -> FigureTable:
    """Return a row for each point of each branch. A count or a speed that is not computed stays empty."""
    parts = []
    for number, branch in enumerate(diagram.branches, start=1):
        part: dict[str, Any] = {
            "branch": number,
            "kind": branch.kind,
            "label": branch.label,
            "alpha": branch.alpha,
        }
        part |= {name: branch.norms[name] for name in NORMS}
        part |= {"unstable": branch.unstable, "speed": branch.speed if branch.kind == "rung" else None}
        parts.append(part)
    return FigureTable(parts, ("branch", "kind", "label", "alpha", *NORMS, "unstable", "speed"))


def points_table(diagram: BifurcationDiagram) -> FigureTable:
    """Return a row for each fold, pitchfork, Hopf point and Turing point, and one for the Maxwell point."""
    columns = ("branch", "kind", "alpha", "grid_difference", "l2", "frequency")
    rows: list[tuple[object, ...]] = []
    for number, branch in enumerate(diagram.branches, start=1):
        for point in branch.special:
            rows.append(
                (number, point.kind, point.alpha, point.error, branch.norm[point.index], point.frequency)
            )
    if diagram.maxwell is not None:
        rows.append((None, "maxwell", diagram.maxwell.alpha, diagram.maxwell.error, None, None))
    return FigureTable([dict(zip(columns, row, strict=True)) for row in rows], columns)


def _middle_of_stretch(branch: Branch, height: float) -> int:
    """Return the index of a point midway between two folds, near this share of the way along the branch.

    A stable one is preferred among the two nearest, since those are the states that are seen.
    """
    last = len(branch.states) - 1
    ends = np.unique([0, *(point.index for point in branch.points("fold")), last])
    middles = []
    for start, end in pairwise(ends):
        alpha = branch.alpha[start : end + 1]
        middles.append(int(start + np.abs(alpha - (alpha[0] + alpha[-1]) / 2).argmin()))
    if len(middles) < len(_PANELS):
        return max(round(height * last), min(1, last))
    nearest = sorted(middles, key=lambda index: abs(index - height * last))[:2]
    return min(nearest, key=lambda index: branch.unstable is not None and branch.unstable[index] > 0)


def shown_points(diagram: BifurcationDiagram) -> list[tuple[Branch, int]]:
    """Return the points of the shown states, the greatest norm first: on each snake in turn, and a rung."""
    snakes = [branch for branch in diagram.branches if branch.kind in ("even", "odd")]
    rungs = [branch for branch in diagram.branches if branch.kind == "rung"]
    if not snakes:
        return []
    points = []
    for number, height in enumerate(_PANEL_HEIGHTS):
        snake = snakes[number % len(snakes)]
        points.append((snake, _middle_of_stretch(snake, height)))
    if rungs:
        rung = rungs[len(rungs) // 3]
        points[2] = (rung, int(np.abs(rung.alpha - np.quantile(rung.alpha[[0, -1]], 0.25)).argmin()))
    distinct = {(id(branch), index): (branch, index) for branch, index in points}
    return sorted(distinct.values(), key=lambda point: -point[0].norm[point[1]])


def _visible_extent(state: GridState) -> float:
    deviation = np.abs(state.values[0] - state.flat[0])
    return float(np.abs(state.x[deviation >= _VISIBLE * deviation.max()]).max())


def shown_states(diagram: BifurcationDiagram, norm_name: str) -> list[ShownState]:
    """Return the states beside the diagram, on one interval. Beyond its own grid, a state is flat."""
    points = shown_points(diagram)
    extent = 1.1 * max((_visible_extent(branch.states[index]) for branch, index in points), default=0.0)
    states = []
    for branch, index in points:
        state = branch.states[index]
        x = np.concatenate([[-extent], state.x[np.abs(state.x) < extent], [extent]])
        u = np.interp(x, state.x, state.values[0], left=state.flat[0], right=state.flat[0])
        _, colour = name_and_colour(branch)
        states.append(ShownState(colour, state.alpha, float(branch.norms[norm_name][index]), x, u))
    return states


def states_table(diagram: BifurcationDiagram) -> FigureTable:
    """Return both variables of each shown state, on its whole grid."""
    columns = ("panel", "branch", "alpha", "x", "u", "v")
    parts = []
    for panel, (branch, index) in zip(_PANELS, shown_points(diagram), strict=False):
        state = branch.states[index]
        cells = (panel, diagram.branches.index(branch) + 1, state.alpha, state.x, *state.values)
        parts.append(dict(zip(columns, cells, strict=True)))
    return FigureTable(parts, columns)


def overview_norm(branches: Sequence[Branch]) -> str:
    """Return "min" if the longest state is a pattern of dips, and otherwise "max"."""
    localized = [branch for branch in branches if branch.is_localized]
    if not localized:
        return "max"
    state = localized[0].states[int(localized[0].norm.argmax())]
    return "min" if summit_of(state.values[0] - state.flat[0]) < 0 else "max"


def scene_of(model: Model, diagram: BifurcationDiagram, norm_name: str) -> Scene:
    """Return what the figure of a numerical diagram shows. Nothing in it is marked as proved."""
    branches = diagram.branches
    in_overview = overview_norm(branches)
    states = [state for branch in branches if branch.is_localized for state in branch.states]
    sizes = [np.abs(state.values).max() for state in states]
    return Scene(
        model=model,
        norm_name=norm_name,
        curves=[curve_of(branch, norm_name) for branch in branches],
        overview=[curve_of(branch, in_overview) for branch in branches],
        overview_norm=in_overview,
        states=shown_states(diagram, norm_name),
        flat_is_zero=all(np.abs(state.flat).max() <= 1e-9 * max(sizes) for state in states),
        maxwell=None if diagram.maxwell is None else diagram.maxwell.alpha,
    )
