"""The pinning region in two parameters: numerical curves, and a mark at each value that is proved."""

from __future__ import annotations

import numpy as np

from snakeproof.reports.picture import Picture
from snakeproof.reports.style import BAND, BLUE, GREY, INK, PROVED_MARK, SMALL_TEXT, label, plain
from snakeproof.reports.ticks import fit_ticks
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.model import Model

_SIZE = (6.0, 4.5)


def _isolated(column: Array) -> Array:
    """Return the column with NaN wherever a line joins an entry to a neighbour."""
    padded = np.isnan(np.pad(column, 1, constant_values=np.nan))
    return np.where(padded[:-2] & padded[2:], column, np.nan)


def pinning_picture(model: Model, constant: str, numerical: Array, proved: Array) -> Picture:
    """Return the parameter against a constant of the model.

    A row of `numerical` holds a value of the constant, both edges of the region and the Maxwell point, with
    NaN for what is missing. A row of `proved` holds a value, and two ends between which a loop of fronts is
    proved to span all.
    """
    picture = Picture(figsize=_SIZE, layout="constrained")
    axes = picture.add_subplot()
    values, low, high, maxwell = numerical.T
    if np.isfinite(low + high).any():
        axes.fill_between(values, low, high, color=BAND, linewidth=0)
    curves = [
        (low, BLUE, "-", "edges of the pinning region"),
        (high, BLUE, "-", "_" if np.isfinite(low).any() else "edge of the pinning region"),
        (maxwell, GREY, ":", "Maxwell point"),
    ]
    for column, colour, linestyle, name in curves:
        if np.isfinite(column).any():
            axes.plot(values, column, color=colour, linestyle=linestyle, linewidth=1.4, label=name)
            axes.plot(values, _isolated(column), ".", color=colour)
    for number, (value, least, greatest) in enumerate(proved):
        name = "_" if number else "proved range of a loop of fronts"
        axes.plot([value, value], [least, greatest], label=name, **PROVED_MARK)
        axes.plot([value, value], [least, greatest], "_", color=INK, markersize=PROVED_MARK["linewidth"])
    axes.update_datalim(np.column_stack([values, values]), updatey=False)
    constant_label = label(model, constant) if constant in model.printed_symbols else plain(constant)
    axes.set(xlabel=constant_label, ylabel=label(model, model.printed_names[2]))
    title = (
        "Numerical, except for what is marked as proved"
        if len(proved)
        else "Numerical: nothing here is proved"
    )
    picture.legend(
        *axes.get_legend_handles_labels(),
        title=title,
        title_fontproperties={"size": SMALL_TEXT, "style": "italic"},
        loc="outside upper center",
        ncols=3,
        fontsize=SMALL_TEXT,
        frameon=False,
    )
    return fit_ticks(picture)
