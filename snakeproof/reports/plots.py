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

_BLUE, _ORANGE = "#0072b2", "#d55e00"
_TICKS = 4
"""Few enough for labels such as −0.01425 not to meet."""


def _label(axes: Axes, x: str, y: str) -> None:
    axes.set_xlabel(x, parse_math=False)
    axes.set_ylabel(y, parse_math=False)
    axes.locator_params(axis="x", nbins=_TICKS)


def _saved(figure: Figure, folder: Path, name: str) -> list[Path]:
    paths = [folder / f"{name}.{kind}" for kind in ("pdf", "png")]
    for path in paths:
        with replacing(path) as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            figure.savefig(file, format=path.suffix[1:], dpi=160)
    return paths


def draw_curve(
    folder: Path, parameter: str, alpha: Array, columns: Mapping[str, Array], start: int, closed: bool
) -> list[Path]:
    """Each column against the parameter. `start` is the row of the first front."""
    figure = Figure(figsize=(8, 6), layout="constrained")
    for axes, (name, values) in zip(figure.subplots(2, 2).flat, columns.items(), strict=True):
        axes.plot(alpha, values, color=_BLUE, label="curve of fronts (unproved)")
        axes.plot(alpha[start], values[start], "o", color="black", markersize=4, label="first front")
        if not closed:
            axes.plot(alpha[[0, -1]], values[[0, -1]], "x", color=_ORANGE, label="where it was lost")
        _label(axes, parameter, name)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return _saved(figure, folder, "curve")


def draw_pinning(folder: Path, constant: str, parameter: str, rows: Array) -> list[Path]:
    """Each row holds a value of the constant and the two ends, which are NaN if it is not proved."""
    figure = Figure(figsize=(6, 4.5), layout="constrained")
    axes, (values, low, high) = figure.add_subplot(), rows.T
    axes.fill_between(values, low, high, color=_BLUE, alpha=0.15, linewidth=0, label="interpolated")
    axes.vlines(values, low, high, color=_BLUE, label="proved range of the loop")
    axes.plot(values, np.transpose([low, high]), "_", color=_BLUE)
    if (failed := values[np.isnan(low)]).size:
        level = np.full(failed.size, 0.03)
        axes.plot(failed, level, "x", color=_ORANGE, transform=axes.get_xaxis_transform(), label="not proved")
    _label(axes, constant, parameter)
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize="small")
    return _saved(figure, folder, "pinning")
