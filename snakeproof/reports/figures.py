"""The figures of a report. They draw `FigureData`, and leave every title and note to the captions."""

from __future__ import annotations

from collections.abc import Sequence
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from snakeproof.accel.curves.position import turning_points
from snakeproof.reports.data import SAMPLES_A_SEGMENT, FigureData
from snakeproof.reports.formulas import named
from snakeproof.reports.ticks import fit_ticks
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.equations.model import Model

# Colours, sizes and angles were chosen by eye. Sizes of figures are in inches.
_BLUE = "#0072b2"
_ORANGE = "#d55e00"
_GREEN = "#009e73"
_INK = "#222222"
_BAND = "#e8eef4"
_FAMILY_COLOURS = {1: _BLUE, 2: _ORANGE}
"""The colour of a state or a branch, by the tables' column `family`, which tells the two centres apart."""
_PROVED_LINE: dict[str, Any] = {"linewidth": 1.6}
_NUMERICAL_LINE: dict[str, Any] = {"linewidth": 1.0, "linestyle": (0, (3, 1.5))}
_SMALL_TEXT = 8.5
_WIDTH = 7.5
"""On a page, the text of a figure this wide is about as large as a footnote's."""
_FOLD_PANEL_HEIGHT = 1.3
_MOST_HEIGHT_OF_FOLD_PANELS = 7.5
_ROOM_FOR_AN_AXIS = 0.5
_ROOM_FOR_A_LETTER = 0.2
"""A profile's panel is taller by this share, so that its letter does not meet the curve."""
_LEAST_MARGIN = 0.07
_MOST_MARGIN = 0.3
"""The least and the most room beside the folds of the bifurcation diagram, as shares of their range."""
_SHOWN_SHARE_OF_NORM = 0.997
"""The diagram ends just below the snakes' last points, so that they run off its top."""
_LETTERS_IN_A_LEGEND_ROW = 85
_ELEVATION = 28.0
_TURN_FROM_FACE_ON = 30
_LEAST_ANGLE_TO_AN_AXIS = 25
"""These three angles, in degrees, choose the view of the front in three dimensions."""
_POSITION = "position on the loop"
_PAST_CYRILLIC = 0x500
"""From this code point on, the font may lack a letter."""


def label(model: Model, name: str) -> str:
    """Return one of the model's printed names as the label of an axis.

    It is set as in the theorem, unless that needs a LaTeX box, which Matplotlib lacks. Then it is plain
    text, with the code point in place of any letter that the font may not have.
    """
    formula = named(model, name)
    if "\\mbox" not in formula:
        return f"${formula}$"
    return "".join(letter if ord(letter) < _PAST_CYRILLIC else f"[U+{ord(letter):04X}]" for letter in name)


def _open_view(path: Array) -> tuple[float, float]:
    """Return an elevation and an azimuth, in degrees, from which to look at a nearly flat path in space.

    `path` has a row for each coordinate. The view is near the normal of the plane that fits it best, so
    that the path is not seen edge on. It keeps clear of the axes, so that none of them is seen end on.
    """
    scaled = (path - path.mean(axis=1, keepdims=True)) / np.ptp(path, axis=1, keepdims=True)
    _, directions = np.linalg.eigh(scaled @ scaled.T)
    normal = directions[:, 0]
    x, y, _ = normal if normal[2] > 0 else -normal
    azimuth = float(np.degrees(np.arctan2(y, x))) - _TURN_FROM_FACE_ON
    quadrant, within_quadrant = divmod(azimuth, 90)
    within_quadrant = min(max(within_quadrant, _LEAST_ANGLE_TO_AN_AXIS), 90 - _LEAST_ANGLE_TO_AN_AXIS)
    return _ELEVATION, 90 * quadrant + within_quadrant


def _blank_figure(height: float) -> Figure:
    return Figure(figsize=(_WIDTH, height), layout="constrained")


def _letter_panels(panels: Sequence[Axes]) -> None:
    """Write (a), (b), … above the curve in the top left corner of panels that share their vertical axis."""
    low, high = panels[0].get_ylim()
    panels[0].set_ylim(low, high + _ROOM_FOR_A_LETTER * (high - low))
    for letter, panel in zip(ascii_lowercase, panels, strict=False):
        panel.annotate(
            f"({letter})",
            xy=(0, 1),
            xycoords="axes fraction",
            xytext=(4, -3),
            textcoords="offset points",
            va="top",
        )


def _plot_along_loop(axes: Axes, x: Array, y: Array, x_label: str, y_label: str) -> None:
    """Plot two columns of a table along the loop, with a dot at each joint between its segments."""
    axes.plot(x, y, color=_BLUE)
    axes.plot(x[::SAMPLES_A_SEGMENT], y[::SAMPLES_A_SEGMENT], "o", color=_INK, markersize=3)
    axes.set(xlabel=x_label, ylabel=y_label)


class Figures:
    """Draws the figures of one theorem. `data` holds the tables that they show."""

    def __init__(self, theorem: Theorem) -> None:
        model = theorem.certificate.model
        self.data = FigureData(theorem)
        self._claims = theorem.claims
        self._pinning_region = (theorem.claims.alpha_min[0], theorem.claims.alpha_max[1])
        u, v, alpha = model.printed_names
        self._u_label = label(model, u)
        self._v_label = label(model, v)
        self._alpha_label = label(model, alpha)
        flat_state_may_be_nonzero = theorem.claims.flat or model.equilibrium[0].terms
        deviation = f"{self._u_label} − flat state" if flat_state_may_be_nonzero else self._u_label
        self._norm_label = f"$L^2$ norm of {deviation}"

    def all(self) -> dict[str, Figure]:
        """Return every figure, under the name of its files."""
        return {
            "branches": self.branches(),
            "front": self.front(),
            "loop": self.loop(),
            "folds": self.folds(),
            "roll": self.roll(),
        }

    def branches(self) -> Figure:
        """Return the bifurcation diagram, beside the profiles of a few of its states."""
        figure = _blank_figure(height=5.0)
        grid = figure.add_gridspec(len(self.data.states.parts), 2, width_ratios=(3, 2))
        self._draw_diagram(figure.add_subplot(grid[:, 0]))
        self._draw_profiles(figure, grid)
        self._add_diagram_legend(figure)
        return fit_ticks(figure)

    def _draw_diagram(self, axes: Axes) -> None:
        """Draw the pinning region, the branches, and a ringed letter at each state that has a profile."""
        parts = self.data.branches.parts
        axes.axvspan(*self._pinning_region, color=_BAND, linewidth=0)
        for part in parts:
            line = _PROVED_LINE if part["proved"] else _NUMERICAL_LINE
            axes.plot(part["alpha"], part["norm"], color=_FAMILY_COLOURS[part["family"]], **line)
        for state in self.data.states.parts:
            colour = _FAMILY_COLOURS[state["family"]]
            ring = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": colour}
            letter = state["panel"]
            axes.text(state["alpha"], state["norm"], letter, ha="center", va="center", size=8, bbox=ring)
        axes.set(xlabel=self._alpha_label, ylabel=self._norm_label)
        if self._claims.winding:
            top_norm = max(part["norm"][-1] for part in parts)
            axes.set_ylim(top=top_norm * _SHOWN_SHARE_OF_NORM)
        axes.set_xlim(self._alpha_window())

    def _alpha_window(self) -> tuple[float, float]:
        """Return the range of the parameter to show: the pinning region and every fold, with a margin.

        The short states of a snake run on far beyond these, and are cut off.
        """
        curves = [np.array(part["alpha"]) for part in self.data.branches.parts]
        folds = [alpha[turning_points(alpha)] for alpha in curves]
        needed = np.concatenate([self._pinning_region, *folds])
        drawn = np.concatenate([self._pinning_region, *curves])
        least_margin = _LEAST_MARGIN * np.ptp(needed)
        most_margin = _MOST_MARGIN * np.ptp(needed)
        left = np.clip(drawn.min(), needed.min() - most_margin, needed.min() - least_margin)
        right = np.clip(drawn.max(), needed.max() + least_margin, needed.max() + most_margin)
        return left, right

    def _draw_profiles(self, figure: Figure, grid: GridSpec) -> None:
        """Draw the states' profiles down the right column of the grid, all on the same scales."""
        states = self.data.states.parts
        panels: list[Axes] = []
        for row, state in enumerate(states):
            first = panels[0] if panels else None
            panel = figure.add_subplot(grid[row, 1], sharex=first, sharey=first, ylabel=self._u_label)
            panel.plot(state["x"], state["u"], color=_FAMILY_COLOURS[state["family"]], linewidth=1)
            panel.tick_params(labelbottom=row == len(states) - 1)
            panel.margins(x=0)
            panels.append(panel)
        _letter_panels(panels)
        panels[-1].set_xlabel("$x$")

    def _add_diagram_legend(self, figure: Figure) -> None:
        """Explain the diagram's colours, the kinds of line that occur in it, and its band."""
        parts = self.data.branches.parts
        centres = {part["family"]: part["centre"] for part in parts}
        handles: list[Artist] = [
            Line2D([], [], color=_FAMILY_COLOURS[family], linewidth=4, label=f"{centre} at the centre")
            for family, centre in sorted(centres.items())
        ]
        if any(part["proved"] for part in parts):
            handles.append(Line2D([], [], color=_INK, label="proved", **_PROVED_LINE))
        if any(not part["proved"] for part in parts):
            handles.append(Line2D([], [], color=_INK, label="numerical", **_NUMERICAL_LINE))
        handles.append(Patch(color=_BAND, label="pinning region"))
        letters = sum(len(str(handle.get_label())) for handle in handles)
        figure.legend(
            handles=handles,
            loc="outside upper center",
            ncols=3 if letters > _LETTERS_IN_A_LEGEND_ROW else 5,
            fontsize=_SMALL_TEXT,
            frameon=False,
            handlelength=1.6,
            columnspacing=1.2,
        )

    def front(self) -> Figure:
        """Return one front in the coordinates u, u' and v, with its roll and both local manifolds."""
        figure = _blank_figure(height=5.6)
        axes: Any = figure.add_subplot(projection="3d", computed_zorder=False)
        self._draw_manifolds(axes)
        roll, front, connection = (
            np.array([part["u"], part["du"], part["v"]]) for part in self.data.front.parts
        )
        axes.plot(*roll, color=_ORANGE, linewidth=1.5, label="roll")
        axes.plot(*front, color=_INK, linewidth=0.5, label="front")
        axes.plot(*connection, color=_GREEN, linewidth=1.8, label="its part between the manifolds")
        axes.set(xlabel=self._u_label, ylabel=f"{self._u_label}′", zlabel=self._v_label)
        axes.view_init(*_open_view(front))
        axes.set_box_aspect(None, zoom=0.92)
        axes.tick_params(labelsize=_SMALL_TEXT)
        for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
            axis.labelpad = 10
        figure.legend(loc="outside upper center", ncols=3, fontsize=_SMALL_TEXT, frameon=False)
        return fit_ticks(figure)

    def _draw_manifolds(self, axes: Any) -> None:
        """Draw both local manifolds as translucent surfaces, on axes of three dimensions."""
        unstable, stable = self.data.manifolds.parts
        surfaces = [
            (unstable, _ORANGE, "roll's local unstable manifold"),
            (stable, _BLUE, "local stable manifold"),
        ]
        for part, colour, name in surfaces:
            axes.plot_surface(
                part["u"],
                part["du"],
                part["v"],
                label=name,
                color=colour,
                alpha=0.35,
                linewidth=0,
                shade=False,
                rstride=1,
                cstride=1,
            )

    def loop(self) -> Figure:
        """Return the parameter and the front's phase along the loop, and against each other."""
        (part,) = self.data.loop.parts
        phase_label = "phase / 2π"
        figure = _blank_figure(height=2.6)
        left, middle, right = figure.subplots(1, 3)
        _plot_along_loop(left, part["place"], part["alpha"], _POSITION, self._alpha_label)
        _plot_along_loop(middle, part["place"], part["turns"], _POSITION, phase_label)
        _plot_along_loop(right, part["alpha"], part["turns"], self._alpha_label, phase_label)
        return fit_ticks(figure)

    def folds(self) -> Figure:
        """Return the fronts at the loop's folds, one below the other. With no fold, one panel is empty."""
        parts = self.data.folds.parts
        count = max(len(parts), 1)
        height_of_panels = min(_FOLD_PANEL_HEIGHT * count, _MOST_HEIGHT_OF_FOLD_PANELS)
        figure = _blank_figure(height=_ROOM_FOR_AN_AXIS + height_of_panels)
        panels = list(figure.subplots(count, sharex=True, sharey=True, squeeze=False)[:, 0])
        for panel, part in zip(panels, parts, strict=False):
            panel.plot(part["x"], part["u"], color=_BLUE)
            panel.set_ylabel(self._u_label)
        _letter_panels(panels)
        panels[-1].set_xlabel("$x$")
        return fit_ticks(figure)

    def roll(self) -> Figure:
        """Return the roll's period and its unstable Floquet multiplier along the loop."""
        (part,) = self.data.roll.parts
        figure = _blank_figure(height=2.8)
        left, right = figure.subplots(1, 2)
        _plot_along_loop(left, part["place"], part["period"], _POSITION, "period")
        _plot_along_loop(right, part["place"], part["multiplier"], _POSITION, "unstable multiplier")
        return fit_ticks(figure)
