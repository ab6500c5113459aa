"""The pictures that `plot` gives of a state, a front and a loop. Every curve in them is numerical."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from snakeproof.reports.picture import Picture
from snakeproof.reports.style import BLUE, PROVED_MARK, SMALL_TEXT, WIDTH, labels
from snakeproof.reports.ticks import fit_ticks
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.model import Model

_PANEL_HEIGHT = 1.5
_ROOM_FOR_AN_AXIS = 0.7
_STATES_IN_A_ROW = 3


def _stacked(x: Array, x_label: str, curves: Sequence[tuple[str, Array]]) -> Picture:
    """Return a picture with a panel for each labelled curve, one below the other."""
    picture = Picture(figsize=(WIDTH, _ROOM_FOR_AN_AXIS + _PANEL_HEIGHT * len(curves)), layout="constrained")
    panels = picture.subplots(len(curves), sharex=True, squeeze=False)[:, 0]
    for panel, (name, values) in zip(panels, curves, strict=True):
        panel.plot(x, values, color=BLUE, linewidth=1.2)
        panel.set_ylabel(name)
        panel.margins(x=0)
    panels[-1].set_xlabel(x_label)
    return picture


def state_picture(model: Model, x: Array, u: Array, v: Array) -> Picture:
    """Return both variables of a state against x."""
    first, second, _ = labels(model)
    return fit_ticks(_stacked(x, "$x$", [(first, u), (second, v)]))


def states_picture(model: Model, profiles: Sequence[tuple[Array, Array]]) -> Picture:
    """Return the first variable of several states against x, in numbered panels with the same scales."""
    rows = max(-(-len(profiles) // _STATES_IN_A_ROW), 1)
    picture = Picture(figsize=(WIDTH, _ROOM_FOR_AN_AXIS + _PANEL_HEIGHT * rows), layout="constrained")
    grid = picture.subplots(rows, _STATES_IN_A_ROW, sharex=True, sharey=True, squeeze=False)
    for number, (panel, (x, u)) in enumerate(zip(grid.flat, profiles, strict=False), start=1):
        panel.plot(x, u, color=BLUE, linewidth=1)
        panel.text(0.03, 0.95, str(number), transform=panel.transAxes, va="top", size=SMALL_TEXT)
    for panel in grid[:, 0]:
        panel.set_ylabel(labels(model)[0])
    for panel in grid[-1]:
        panel.set_xlabel("$x$")
    return picture


def front_picture(model: Model, x: Array, u: Array, v: Array, proved_range: tuple[float, float]) -> Picture:
    """Return a front's deviation from the flat state, with a mark on the rows that have a proved error."""
    first, second, _ = labels(model)
    picture = _stacked(x, "$x$", [(f"{first} − flat", u), (f"{second} − flat", v)])
    is_proved = (proved_range[0] <= x) & (x <= proved_range[1])
    for panel, values in zip(picture.axes, (u, v), strict=True):
        (mark,) = panel.plot(x[is_proved], values[is_proved], label="with a proved error", **PROVED_MARK)
    picture.legend(handles=[mark], loc="outside upper right", fontsize=SMALL_TEXT, frameon=False)
    return fit_ticks(picture)


def loop_picture(model: Model, positions: Array, alpha: Array, columns: Mapping[str, Array]) -> Picture:
    """Return the parameter and some named columns against the position on a loop."""
    curves = [(labels(model)[2], alpha), *columns.items()]
    return fit_ticks(_stacked(positions, "position on the loop", curves))
