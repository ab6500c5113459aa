"""The pictures of `fronts`, `trace` and `sweep`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator, SymmetricalLogLocator

from snakeproof.reports.picture import Picture
from snakeproof.rigorous.arithmetic.rounding import Array

_BLUE = "#0072b2"
_ORANGE = "#d55e00"
_HORIZONTAL_BINS = 4
"""With so few intervals between the ticks, labels such as −0.01425 do not meet."""
_LOGARITHMIC_RATIO = 100
"""Values whose sizes differ by more than this factor get a logarithmic axis."""
_COLUMNS_OF_FRONTS = 3
_HEIGHT_OF_CROSSES = 0.03
"""A value that is not proved gets a cross at this share of the picture's height."""


def _label_axes(axes: Axes, x_label: str, y_label: str) -> None:
    """Label both axes with the author's names, as plain text, and thin out the horizontal ticks."""
    axes.set_xlabel(x_label, parse_math=False)
    axes.set_ylabel(y_label, parse_math=False)
    axes.locator_params(axis="x", nbins=_HORIZONTAL_BINS)


def _spans_decades(values: Array) -> bool:
    """Return whether the values have one sign, and sizes so far apart that a linear axis hides the small."""
    has_one_sign = (values > 0).all() or (values < 0).all()
    return bool(has_one_sign and np.abs(values).max() > _LOGARITHMIC_RATIO * np.abs(values).min())


def curve_picture(
    parameter: str, alpha: Array, columns: Mapping[str, Array], start: int, closed: bool
) -> Picture:
    """Draw four `columns` of a traced curve of fronts against the parameter.

    `parameter` is the parameter's name, and `alpha` holds its values. `start` is the row of the first front.
    Unless the curve is `closed`, its two ends are marked. Every column but the phase gets a logarithmic
    axis if it spans decades.
    """
    if not len(alpha):
        return _empty_picture("There is no curve of fronts.")
    picture = Picture(figsize=(8, 6), layout="constrained")
    panels = list(picture.subplots(2, 2).flat)
    ends = [0, -1]
    for panel, (name, values) in zip(panels, columns.items(), strict=True):
        label = name
        if name != "phase" and _spans_decades(values):
            panel.set_yscale("log")
            label = name if values[0] > 0 else f"−{name}"
            values = np.abs(values)
        panel.plot(alpha, values, color=_BLUE, label="curve of fronts (unproved)")
        panel.plot(alpha[start], values[start], "o", color="black", markersize=4, label="first front")
        if not closed:
            panel.plot(alpha[ends], values[ends], "x", color=_ORANGE, label="where it was left")
        _label_axes(panel, parameter, label)
        _compress_a_runaway(panel, alpha)
    handles, labels = panels[-1].get_legend_handles_labels()
    picture.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)
    return picture


def _compress_a_runaway(panel: Axes, alpha: Array) -> None:
    """Make the parameter's axis logarithmic beyond its usual size, if it has gone decades beyond that."""
    usual_size = np.median(np.abs(alpha))
    if np.abs(alpha).max() > _LOGARITHMIC_RATIO * usual_size > 0:
        panel.set_xscale("asinh", linear_width=usual_size)
        least_tick = 10 ** math.ceil(math.log10(usual_size))
        panel.xaxis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=least_tick))
        panel.xaxis.set_minor_locator(NullLocator())


def _empty_picture(sentence: str) -> Picture:
    picture = Picture(figsize=(4, 1))
    picture.text(0.5, 0.5, sentence, ha="center", va="center")
    return picture


def fronts_picture(variable: str, curves: Mapping[int, tuple[Array, Array]]) -> Picture:
    """Draw the first variable against x along each front. `curves` holds both, by the front's row."""
    if not curves:
        return _empty_picture("No front was found.")
    column_count = min(len(curves), _COLUMNS_OF_FRONTS)
    row_count = math.ceil(len(curves) / column_count)
    picture = Picture(figsize=(3.2 * column_count, 0.4 + 1.8 * row_count), layout="constrained")
    for place, (number, (x, values)) in enumerate(curves.items(), start=1):
        panel = picture.add_subplot(row_count, column_count, place)
        panel.plot(x, values, color=_BLUE)
        panel.set_title(f"front {number} (numerical)", fontsize="medium")
        _label_axes(panel, "x", variable)
    return picture


def draw_pinning(folder: Path, constant: str, parameter: str, rows: Array) -> list[Path]:
    """Draw the pinning region against the constant that a sweep varies, and return the files' paths.

    Each row holds a value of the constant, and the two ends of the region there. The ends are NaN if that
    value is not proved.
    """
    values, low, high = rows.T
    picture = Picture(figsize=(6, 4.5), layout="constrained")
    axes = picture.add_subplot()
    axes.fill_between(values, low, high, color=_BLUE, alpha=0.15, linewidth=0, label="interpolated")
    axes.vlines(values, low, high, color=_BLUE, label="proved pinning region")
    axes.plot(values, np.transpose([low, high]), "_", color=_BLUE)
    unproved = values[np.isnan(low)]
    if unproved.size:
        heights = np.full(unproved.size, _HEIGHT_OF_CROSSES)
        along_bottom = axes.get_xaxis_transform()
        axes.plot(unproved, heights, "x", color=_ORANGE, transform=along_bottom, label="not proved")
    _label_axes(axes, constant, parameter)
    picture.legend(loc="outside lower center", ncols=3, frameon=False, fontsize="small")
    return picture.save_as(folder, "pinning")
