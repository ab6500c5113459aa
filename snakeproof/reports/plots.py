"""The pictures of `trace` and `sweep`. They have no title, and each comes with its data as CSV."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from snakeproof.bridge.storage.files import replacing
from snakeproof.rigorous.arithmetic.rounding import Array

_BLUE = "#0072b2"
_ORANGE = "#d55e00"
_HORIZONTAL_BINS = 4
"""With so few intervals between the ticks, labels such as −0.01425 do not meet."""
_DOTS_AN_INCH = 160
_HEIGHT_OF_CROSSES = 0.03
"""A value that is not proved gets a cross at this share of the picture's height."""


def _label_axes(axes: Axes, x_label: str, y_label: str) -> None:
    """Label both axes with the author's names, as plain text, and thin out the horizontal ticks."""
    axes.set_xlabel(x_label, parse_math=False)
    axes.set_ylabel(y_label, parse_math=False)
    axes.locator_params(axis="x", nbins=_HORIZONTAL_BINS)


def _save(figure: Figure, folder: Path, name: str) -> list[Path]:
    """Write the figure as PDF and as PNG, and return the two paths."""
    paths = []
    for kind in ("pdf", "png"):
        path = folder / f"{name}.{kind}"
        with replacing(path) as file, warnings.catch_warnings():
            # The font may lack a letter of the author's names.
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            figure.savefig(file, format=kind, dpi=_DOTS_AN_INCH)
        paths.append(path)
    return paths


def draw_curve(
    folder: Path, parameter: str, alpha: Array, columns: Mapping[str, Array], start: int, closed: bool
) -> list[Path]:
    """Draw four `columns` of a traced curve of fronts against the parameter, and return the files' paths.

    `parameter` is the parameter's name, and `alpha` holds its values. `start` is the row of the first front.
    Unless the curve is `closed`, its two ends are marked.
    """
    figure = Figure(figsize=(8, 6), layout="constrained")
    panels = list(figure.subplots(2, 2).flat)
    ends = [0, -1]
    for panel, (name, values) in zip(panels, columns.items(), strict=True):
        panel.plot(alpha, values, color=_BLUE, label="curve of fronts (unproved)")
        panel.plot(alpha[start], values[start], "o", color="black", markersize=4, label="first front")
        if not closed:
            panel.plot(alpha[ends], values[ends], "x", color=_ORANGE, label="where it was lost")
        _label_axes(panel, parameter, name)
    handles, labels = panels[-1].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)
    return _save(figure, folder, "curve")


def draw_pinning(folder: Path, constant: str, parameter: str, rows: Array) -> list[Path]:
    """Draw the pinning region against the constant that a sweep varies, and return the files' paths.

    Each row holds a value of the constant, and the two ends of the region there. The ends are NaN if that
    value is not proved.
    """
    values, low, high = rows.T
    figure = Figure(figsize=(6, 4.5), layout="constrained")
    axes = figure.add_subplot()
    axes.fill_between(values, low, high, color=_BLUE, alpha=0.15, linewidth=0, label="interpolated")
    axes.vlines(values, low, high, color=_BLUE, label="proved pinning region")
    axes.plot(values, np.transpose([low, high]), "_", color=_BLUE)
    unproved = values[np.isnan(low)]
    if unproved.size:
        heights = np.full(unproved.size, _HEIGHT_OF_CROSSES)
        along_bottom = axes.get_xaxis_transform()
        axes.plot(unproved, heights, "x", color=_ORANGE, transform=along_bottom, label="not proved")
    _label_axes(axes, constant, parameter)
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize="small")
    return _save(figure, folder, "pinning")
