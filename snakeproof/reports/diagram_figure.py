"""The one figure of a bifurcation diagram, for `diagram` and for `report`.

Every line is numerical, and its style tells its stability. What is proved has a mark beneath it.
"""

from __future__ import annotations

from collections.abc import Sequence
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.gridspec import SubplotSpec
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from snakeproof.accel.branches.data import BifurcationDiagram
from snakeproof.accel.curves.position import turning_points
from snakeproof.reports.curves import Curve, Scene, Stability, StateMark, Stretch
from snakeproof.reports.diagram_data import require_norm, scene_of
from snakeproof.reports.picture import Picture
from snakeproof.reports.style import BAND, GREY, INK, PROVED_MARK, SMALL_TEXT, WIDTH, labels, letter_panels
from snakeproof.reports.ticks import fit_ticks
from snakeproof.rigorous.equations.model import Model

# Sizes and shares were chosen by eye. Sizes of figures are in inches, and those of lines in points.
_LINES: dict[Stability, dict[str, Any]] = {
    "stable": {"linewidth": 1.7, "solid_capstyle": "butt"},
    "unstable": {"linewidth": 1.0, "linestyle": (0, (3.5, 1.8))},
    "unknown": {
        "linewidth": 2.1,
        "solid_capstyle": "butt",
        "path_effects": [patheffects.Normal(), patheffects.Stroke(linewidth=0.9, foreground="white")],
    },
}
"""A hollow line is neither solid nor dashed, and so claims nothing of stability."""
_NAME_OF_LINE = {"stable": "stable", "unstable": "unstable", "unknown": "stability not computed"}
_POINTS: dict[str, dict[str, Any]] = {
    "turing": {"label": "Turing point", "marker": "^", "markersize": 6, "markerfacecolor": "white"},
    "pitchfork": {"label": "pitchfork", "marker": "o", "markersize": 2.2},
    "hopf": {"label": "Hopf point", "marker": "D", "markersize": 4.5, "markerfacecolor": "white"},
}
"""A fold shows itself, and gets no mark."""
_POINT_STYLE: dict[str, Any] = {"linestyle": "none", "color": INK, "zorder": 4}
_MAXWELL_LINE: dict[str, Any] = {"color": GREY, "linewidth": 0.8, "linestyle": ":", "zorder": 1.6}
_GAP_IN_THE_MARK: dict[str, Any] = {"color": BAND, "linewidth": 2.6, "solid_capstyle": "butt", "zorder": 1.55}
"""Beneath each odd or asymmetric curve, so that an unproved one does not lie on its neighbour's mark."""
_LADDER_MARKS: dict[Stability, dict[str, Any]] = {
    "unknown": PROVED_MARK | {"label": "proved to exist", "zorder": 1.56},
    "stable": PROVED_MARK | {"label": "proved to exist, and stable", "color": "#9be09b", "zorder": 1.58},
    "unstable": PROVED_MARK | {"label": "proved to exist, and unstable", "color": "#c9c3f2", "zorder": 1.57},
}
"""These lie above the gaps, and a mark of stability hides that of existence."""
_MARK_STYLE: dict[str, Any] = {"linestyle": "none", "markeredgecolor": INK, "markersize": 6, "zorder": 6}
_MARKS: dict[Stability, dict[str, Any]] = {
    "stable": {"label": "proved spectrally stable", "marker": "o", "markerfacecolor": INK},
    "unstable": {"label": "proved unstable", "marker": "o", "markerfacecolor": PROVED_MARK["color"]},
    "unknown": {"label": "proved to exist", "marker": "s", "markerfacecolor": PROVED_MARK["color"]},
}
_HEIGHT = 5.4
_HEIGHT_WITH_OVERVIEW = 6.6
_HEIGHT_WITHOUT_STATES = 4.2
_MARGIN = 0.07
"""The room beside the folds, as a share of their range."""
_ROOM_FOR_A_FOOT = 0.3
"""A branch that runs on far beyond the folds is shown for this share of their range."""
_FARTHEST_END = 0.8
"""It is shown to its end if that lies within so many such ranges."""


def _norm_label(scene: Scene, norm_name: str) -> str:
    first, _, _ = labels(scene.model)
    if norm_name in ("max", "min"):
        return f"{norm_name} {first}"
    subject = "all components" if norm_name == "l2-all" else first
    return f"$L^2$ norm of {subject}" if scene.flat_is_zero else f"$L^2$ norm of {subject} − flat state"


def _draw_curves(axes: Axes, curves: Sequence[Curve], *, faint_localized: bool = False) -> None:
    """Draw each stretch in the style of its stability, and mark the special points."""
    for curve in curves:
        is_faint = faint_localized and curve.is_localized
        for stretch in curve.stretches:
            line = _LINES[stretch.stability]
            if is_faint and stretch.stability != "unknown":
                line = line | {"linewidth": line["linewidth"] * 0.6}
            zorder = 2.2 if curve.kind == "rung" or is_faint else 2.5
            axes.plot(stretch.alpha, stretch.norm, color=curve.colour, zorder=zorder, **line)
        for kind, alpha, norm in curve.points:
            if kind in _POINTS and not is_faint:
                axes.plot(alpha, norm, **_POINTS[kind], **_POINT_STYLE)


def _stability_of(mark: StateMark) -> Stability:
    if mark.unstable is None:
        return "unknown"
    return "unstable" if mark.unstable else "stable"


def _draw_marks(axes: Axes, marks: Sequence[StateMark]) -> None:
    """Mark each proved state, with its number to the right and to the left in turn."""
    for rank, mark in enumerate(sorted(marks, key=lambda mark: mark.norm)):
        axes.plot(mark.alpha, mark.norm, **_MARKS[_stability_of(mark)], **_MARK_STYLE)
        is_left = rank % 2 == 1
        axes.annotate(
            str(mark.number),
            (mark.alpha, mark.norm),
            xytext=(-6 if is_left else 6, 0),
            textcoords="offset points",
            ha="right" if is_left else "left",
            va="center",
            size=SMALL_TEXT,
            path_effects=[patheffects.withStroke(linewidth=2.5, foreground="white")],
            zorder=6,
        )


def _alpha_window(scene: Scene, curves: Sequence[Curve]) -> tuple[float, float] | None:
    """Return the range of the parameter that holds every fold and special point, or None to show all."""
    paths = [np.concatenate([part.alpha for part in curve.stretches]) for curve in curves if curve.stretches]
    needed = [alpha for curve in curves for _, alpha, _ in curve.points]
    needed += scene.pinning_region or ()
    needed += [mark.alpha for mark in scene.marks]
    for path in paths:
        needed += path[turning_points(path)].tolist()
    if not needed or not paths:
        return None
    low = min(needed)
    high = max(needed)
    width = high - low
    drawn = np.concatenate([*paths, needed])
    if not width > 1e-3 * np.ptp(drawn) and scene.pinning_region is None:
        return None

    def room(beyond: float) -> float:
        return beyond if beyond < _FARTHEST_END * width else _ROOM_FOR_A_FOOT * width

    return low - room(low - drawn.min()) - _MARGIN * width, high + room(drawn.max() - high) + _MARGIN * width


def _draw_main(axes: Axes, scene: Scene, curves: Sequence[Curve]) -> None:
    """Draw the localized branches, the marks of what is proved, and a letter at each shown state."""
    if scene.pinning_region is not None:
        axes.axvspan(*scene.pinning_region, color=BAND, linewidth=0)
    for stretch in scene.proved:
        axes.plot(stretch.alpha, stretch.norm, **PROVED_MARK)
    if scene.proved:
        for stretch in (part for curve in curves if curve.kind != "even" for part in curve.stretches):
            axes.plot(stretch.alpha, stretch.norm, **_GAP_IN_THE_MARK)
    for stretch in scene.proved_ladders:
        axes.plot(stretch.alpha, stretch.norm, **_LADDER_MARKS[stretch.stability])
    _draw_curves(axes, curves)
    _draw_marks(axes, scene.marks)
    for letter, state in zip(ascii_lowercase, scene.states, strict=False):
        ring = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": state.colour}
        axes.text(state.alpha, state.norm, letter, ha="center", va="center", size=8, bbox=ring, zorder=5)
    window = _alpha_window(scene, [curve for curve in curves if curve.is_localized])
    if window is not None:
        axes.set_xlim(window)
        _fit_height(axes, curves, scene.marks, window)
    if scene.top is not None:
        axes.set_ylim(top=scene.top)
    axes.set(xlabel=labels(scene.model)[2], ylabel=_norm_label(scene, scene.norm_name))


def _fit_height(
    axes: Axes, curves: Sequence[Curve], marks: Sequence[StateMark], window: tuple[float, float]
) -> None:
    """Limit the vertical axis to the marks, and to the curves within this range of the parameter."""
    low, high = window
    stretches = [stretch for curve in curves for stretch in curve.stretches]
    norms = np.concatenate([part.norm[(low <= part.alpha) & (part.alpha <= high)] for part in stretches])
    norms = np.append(norms, [mark.norm for mark in marks])
    margin = _MARGIN / 2 * np.ptp(norms)
    if margin > 0:
        axes.set_ylim(norms.min() - margin, norms.max() + margin)


def _draw_overview(axes: Axes, scene: Scene) -> None:
    """Draw the flat and periodic branches, with the symmetric localized ones that are born from them."""
    _draw_curves(axes, [curve for curve in scene.overview if curve.kind != "rung"], faint_localized=True)
    axes.margins(x=0, y=0.1)
    axes.set(xlabel=labels(scene.model)[2], ylabel=_norm_label(scene, scene.overview_norm))


def _draw_profiles(picture: Picture, place: SubplotSpec, scene: Scene) -> None:
    """Draw the states' profiles one below the other, all on the same scales."""
    grid = place.subgridspec(len(scene.states), 1)
    panels: list[Axes] = []
    for row, state in enumerate(scene.states):
        first = panels[0] if panels else None
        panel = picture.add_subplot(grid[row], sharex=first, sharey=first, ylabel=labels(scene.model)[0])
        panel.plot(state.x, state.u, color=state.colour, linewidth=1)
        panel.tick_params(labelbottom=row == len(scene.states) - 1)
        panel.margins(x=0)
        panels.append(panel)
    letter_panels(panels)
    panels[-1].set_xlabel("$x$")


def _legend_columns(scene: Scene) -> list[list[Artist]]:
    """Return an entry for each colour, style of line and mark that the figure holds, in columns by topic."""
    curves = [curve for curve in (*scene.curves, *scene.overview) if curve.stretches]

    def colours(is_localized: bool) -> list[Artist]:
        by_name = {curve.name: curve.colour for curve in curves if curve.is_localized == is_localized}
        names = sorted(by_name, key=lambda name: (name == "asymmetric", name))
        return [Patch(color=by_name[name], label=name) for name in names]

    def is_visible(stretch: Stretch) -> bool:
        return scene.top is None or stretch.norm.min() < scene.top

    stretches = [stretch for curve in curves for stretch in curve.stretches]
    stabilities = {stretch.stability for stretch in stretches if is_visible(stretch)}
    lines: list[Artist] = [
        Line2D([], [], color=INK, label=_NAME_OF_LINE[stability], **line)
        for stability, line in _LINES.items()
        if stability in stabilities
    ]
    if scene.proved:
        lines.append(Line2D([], [], label="proved to exist", **PROVED_MARK))
    proved_stabilities = {stretch.stability for stretch in scene.proved_ladders} - {"unknown"}
    lines += [Line2D([], [], **_LADDER_MARKS[stability]) for stability in sorted(proved_stabilities)]
    if scene.pinning_region is not None:
        lines.append(Patch(color=BAND, label="proved pinning region"))
    kinds = {kind for curve in curves for kind, _, _ in curve.points}
    points: list[Artist] = [
        Line2D([], [], **_POINTS[kind], **_POINT_STYLE) for kind in _POINTS if kind in kinds
    ]
    if scene.maxwell is not None:
        points.append(Line2D([], [], label="Maxwell point", **_MAXWELL_LINE))
    marked = {_stability_of(mark) for mark in scene.marks}
    marks: list[Artist] = [Line2D([], [], **_MARKS[kind], **_MARK_STYLE) for kind in _MARKS if kind in marked]
    return [column for column in (colours(True), colours(False), lines + marks, points) if column]


def _add_legend(picture: Picture, scene: Scene) -> None:
    """Explain the figure above it, under a line that says how much of it is numerical."""
    title = "Numerical: nothing here is proved"
    if any(stretch.stability != "unknown" for stretch in scene.proved_ladders):
        title = "Existence and stability are proved only where they are marked. All else is numerical"
    elif scene.proved:
        title = "Only existence is proved, and only where it is marked. All else is numerical"
    elif scene.marks:
        title = "Only the numbered states are proved. All else is numerical"
    elif scene.pinning_region is not None:
        title = "Only the pinning region is proved. All else is numerical"
    columns = _legend_columns(scene)
    if not columns:
        title += ", and no branch was found"
    rows = max(map(len, columns), default=0)
    blank = Line2D([], [], linestyle="none", label=" ")
    picture.legend(
        handles=[entry for column in columns for entry in (*column, *[blank] * (rows - len(column)))]
        or [blank],
        title=title,
        title_fontproperties={"size": SMALL_TEXT, "style": "italic"},
        loc="outside upper center",
        ncols=max(len(columns), 1),
        fontsize=SMALL_TEXT,
        frameon=False,
        handlelength=2.0,
        handleheight=0.5,
        columnspacing=1.2,
    )


def diagram_picture(scene: Scene) -> Picture:
    """Return the figure: the localized branches, an overview beneath them, and profiles beside both.

    An L² norm of a localized state is an integral, and that of a flat or periodic state is a mean. So those
    states stand in the overview alone, unless the chosen norm is a greatest or a least value.
    """
    has_overview = any(not curve.is_localized for curve in scene.overview)
    curves = list(scene.curves)
    if scene.norm_name.startswith("l2"):
        curves = [curve for curve in curves if curve.is_localized]
    if not scene.marks and not any(curve.is_localized for curve in curves):
        picture = Picture(figsize=(WIDTH, _HEIGHT_WITHOUT_STATES), layout="constrained")
        _draw_overview(picture.add_subplot(), scene)
    else:
        picture = Picture(
            figsize=(WIDTH, _HEIGHT_WITH_OVERVIEW if has_overview else _HEIGHT), layout="constrained"
        )
        width_ratios = (2, 1) if scene.states else (1,)
        grid = picture.add_gridspec(2, len(width_ratios), width_ratios=width_ratios, height_ratios=(2.7, 1))
        _draw_main(picture.add_subplot(grid[0, 0] if has_overview else grid[:, 0]), scene, curves)
        if has_overview:
            _draw_overview(picture.add_subplot(grid[1, 0]), scene)
        if scene.maxwell is not None:
            for axes in picture.axes:
                axes.axvline(scene.maxwell, **_MAXWELL_LINE)
        if scene.states:
            _draw_profiles(picture, grid[:, 1], scene)
    _add_legend(picture, scene)
    return fit_ticks(picture)


def numerical_picture(model: Model, diagram: BifurcationDiagram, norm_name: str) -> Picture:
    """Return the figure of a diagram in which nothing is proved. Raises `InputError` for an unknown norm."""
    require_norm(norm_name)
    return diagram_picture(scene_of(model, diagram, norm_name))
