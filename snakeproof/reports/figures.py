"""The figures of a report. They draw `FigureData`, and leave every title and note to the captions."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from snakeproof.reports.data import SAMPLES_A_SEGMENT, FigureData
from snakeproof.reports.diagram_figure import diagram_picture
from snakeproof.reports.picture import Picture
from snakeproof.reports.style import BLUE, GREEN, INK, ORANGE, SMALL_TEXT, WIDTH, labels, letter_panels
from snakeproof.reports.ticks import fit_ticks
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.verdict import Theorem

# Sizes and angles were chosen by eye. Sizes of figures are in inches.
_FOLD_PANEL_HEIGHT = 1.3
_MOST_HEIGHT_OF_FOLD_PANELS = 7.5
_ROOM_FOR_AN_AXIS = 0.5
_ELEVATION = 28.0
_TURN_FROM_FACE_ON = 30
_LEAST_ANGLE_TO_AN_AXIS = 25
"""These three angles, in degrees, choose the view of the front in three dimensions."""
_POSITION = "position on the loop"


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


def _blank_figure(height: float) -> Picture:
    return Picture(figsize=(WIDTH, height), layout="constrained")


def _plot_along_loop(axes: Axes, x: Array, y: Array, x_label: str, y_label: str) -> None:
    """Plot two columns of a table along the loop, with a dot at each joint between its segments."""
    axes.plot(x, y, color=BLUE)
    axes.plot(x[::SAMPLES_A_SEGMENT], y[::SAMPLES_A_SEGMENT], "o", color=INK, markersize=3)
    axes.set(xlabel=x_label, ylabel=y_label)


class Figures:
    """Draws the figures of one theorem. `data` holds the tables that they show."""

    def __init__(self, theorem: Theorem) -> None:
        self.data = FigureData(theorem)
        self._u_label, self._v_label, self._alpha_label = labels(theorem.certificate.model)

    def all(self, norm_name: str) -> dict[str, Picture]:
        """Return every figure, under the name of its files. The diagram is drawn against this norm."""
        return {
            "branches": diagram_picture(self.data.scene(norm_name)),
            "front": self.front(),
            "loop": self.loop(),
            "folds": self.folds(),
            "roll": self.roll(),
        }

    def front(self) -> Picture:
        """Return one front in the coordinates u, u' and v, with its roll and both local manifolds."""
        figure = _blank_figure(height=5.6)
        axes: Any = figure.add_subplot(projection="3d", computed_zorder=False)
        self._draw_manifolds(axes)
        roll, front, connection = (
            np.array([part["u"], part["du"], part["v"]]) for part in self.data.front.parts
        )
        axes.plot(*roll, color=ORANGE, linewidth=1.5, label="roll")
        axes.plot(*front, color=INK, linewidth=0.5, label="front")
        axes.plot(*connection, color=GREEN, linewidth=1.8, label="its part between the manifolds")
        axes.set(xlabel=self._u_label, ylabel=f"{self._u_label}′", zlabel=self._v_label)
        axes.view_init(*_open_view(front))
        axes.set_box_aspect(None, zoom=0.92)
        axes.tick_params(labelsize=SMALL_TEXT)
        for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
            axis.labelpad = 10
        figure.legend(loc="outside upper center", ncols=3, fontsize=SMALL_TEXT, frameon=False)
        return fit_ticks(figure)

    def _draw_manifolds(self, axes: Any) -> None:
        """Draw both local manifolds as translucent surfaces, on axes of three dimensions."""
        unstable, stable = self.data.manifolds.parts
        surfaces = [
            (unstable, ORANGE, "roll's local unstable manifold"),
            (stable, BLUE, "local stable manifold"),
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

    def loop(self) -> Picture:
        """Return the parameter and the front's phase along the loop, and against each other."""
        (part,) = self.data.loop.parts
        phase_label = "phase / 2π"
        figure = _blank_figure(height=2.6)
        left, middle, right = figure.subplots(1, 3)
        _plot_along_loop(left, part["place"], part["alpha"], _POSITION, self._alpha_label)
        _plot_along_loop(middle, part["place"], part["turns"], _POSITION, phase_label)
        _plot_along_loop(right, part["alpha"], part["turns"], self._alpha_label, phase_label)
        return fit_ticks(figure)

    def folds(self) -> Picture:
        """Return the fronts at the loop's folds, one below the other. With no fold, one panel is empty."""
        parts = self.data.folds.parts
        count = max(len(parts), 1)
        height_of_panels = min(_FOLD_PANEL_HEIGHT * count, _MOST_HEIGHT_OF_FOLD_PANELS)
        figure = _blank_figure(height=_ROOM_FOR_AN_AXIS + height_of_panels)
        panels = list(figure.subplots(count, sharex=True, sharey=True, squeeze=False)[:, 0])
        for panel, part in zip(panels, parts, strict=False):
            panel.plot(part["x"], part["u"], color=BLUE)
            panel.set_ylabel(self._u_label)
        letter_panels(panels)
        panels[-1].set_xlabel("$x$")
        return fit_ticks(figure)

    def roll(self) -> Picture:
        """Return the roll's period and its unstable Floquet multiplier along the loop."""
        (part,) = self.data.roll.parts
        figure = _blank_figure(height=2.8)
        left, right = figure.subplots(1, 2)
        _plot_along_loop(left, part["place"], part["period"], _POSITION, "period")
        _plot_along_loop(right, part["place"], part["multiplier"], _POSITION, "unstable multiplier")
        return fit_ticks(figure)
