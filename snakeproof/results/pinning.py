"""The result of `pinning`: numerical curves in two parameters, and the values that a sweep has proved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np

from snakeproof.accel.branches.data import Estimate, PinningCurves
from snakeproof.bridge.storage.text_files import require_folder, write_csv
from snakeproof.results.agreeing_digits import NOTE_ON_DIGITS, NOTE_ON_UNCONFIRMED, agreeing_digits
from snakeproof.results.csv_columns import enclosure_columns
from snakeproof.results.display import as_html, counted
from snakeproof.results.sweep import Row, Sweep, proved_ranges
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.statement.terminal import aligned
from snakeproof.runtime.sources import Location

if TYPE_CHECKING:
    from snakeproof.reports.picture import Picture

_FIGURE = "pinning-curves"
_CURVES_TABLE = "pinning-curves.csv"
_PROVED_TABLE = "pinning-proved.csv"
FILES = (f"{_FIGURE}.pdf", f"{_FIGURE}.png", _CURVES_TABLE, _PROVED_TABLE)
"""None has the name of a file of `sweep`, so that both can share a folder."""
_WIDTH = 100


def _values_of(estimates: Sequence[Estimate | None]) -> list[float | None]:
    return [None if estimate is None else estimate.alpha for estimate in estimates]


@dataclass(frozen=True, eq=False, repr=False)
class Pinning:
    """The pinning region and the Maxwell point over a range of a constant. Get one from `snakeproof.pinning`.

    The four lists are numerical, and have an entry for each value. It is None where the snake was lost, or
    has no such point. Only `proved_values` is proved.
    """

    constant: str
    parameter: str
    """The name of the parameter, whose values `alpha_min`, `alpha_max` and `maxwell` hold."""
    values: list[float]
    alpha_min: list[float | None]
    alpha_max: list[float | None]
    maxwell: list[float | None]
    notes: list[str]
    """Sentences on why an entry is None, and on each certificate that was not used."""
    proved_values: list[Row]
    """A row as `snakeproof.sweep` returns it, for each of a sweep's certificates that has just verified."""
    _computed: PinningCurves
    _model: Model
    files: tuple[str, ...] = ()
    """The files that `snakeproof.pinning` wrote."""

    @property
    def has_curves(self) -> bool:
        """Whether an edge of the region or the Maxwell point was found at any value."""
        return any(entry is not None for entry in (*self.alpha_min, *self.alpha_max, *self.maxwell))

    def as_dict(self) -> dict[str, Any]:
        """Return what `pinning --json` prints."""
        keys = (
            "constant",
            "parameter",
            "values",
            "alpha_min",
            "alpha_max",
            "maxwell",
            "notes",
            "proved_values",
        )
        return {"proved": False, **{key: getattr(self, key) for key in keys}, "files": list(self.files)}

    def _rows(self) -> list[tuple[float | None, ...]]:
        return list(zip(self.values, self.alpha_min, self.alpha_max, self.maxwell, strict=True))

    def plot(self) -> Picture:
        """Return a Matplotlib figure of the curves, with a mark at each proved value."""
        from snakeproof.reports.pinning_figure import pinning_picture  # Matplotlib is slow to import.

        numerical = np.array(self._rows(), dtype=float)
        return pinning_picture(self._model, self.constant, numerical, proved_ranges(self.proved_values))

    def save(self, folder: Location) -> list[Path]:
        """Write the figure and both tables into `folder`, made if need be, and return their paths."""
        folder = Path(folder)
        require_folder(folder)
        edges = [f"{self.parameter}_min", f"{self.parameter}_max"]
        curves = [[self.constant, *edges, "maxwell"], *self._rows()]
        proved = [[self.constant, "verdict", *enclosure_columns(*edges), "localized_proved"]]
        for row, (value, _, _) in zip(self.proved_values, proved_ranges(self.proved_values), strict=True):
            ends = [*row["alpha_min"], *row["alpha_max"]]
            proved.append([value.item(), row["verdict"], *ends, row["localized_proved"]])
        tables = [write_csv(folder / _CURVES_TABLE, curves), write_csv(folder / _PROVED_TABLE, proved)]
        return [*self.plot().save_as(folder, _FIGURE), *tables]

    def _table(self) -> list[str]:
        """Return the numerical table, and the sentences on how to read it."""
        parameter = self._model.printed_names[2]
        columns = (self._computed.alpha_min, self._computed.alpha_max, self._computed.maxwell)
        found = [estimate for column in columns for estimate in column if estimate is not None]
        scale = max(abs(estimate.alpha) for estimate in found)
        table = [[self.constant, f"least {parameter}", f"greatest {parameter}", "Maxwell point"]]
        for value, *estimates in zip(self.values, *columns, strict=True):
            cells = ["-" if estimate is None else agreeing_digits(estimate, scale) for estimate in estimates]
            table.append([f"{value:.12g}", *cells])
        is_confirmed = all(estimate.error is not None for estimate in found)
        key = NOTE_ON_DIGITS if is_confirmed else f"{NOTE_ON_DIGITS} {NOTE_ON_UNCONFIRMED}"
        return [aligned(table), fill(key, _WIDTH)]

    def __str__(self) -> str:
        paragraphs = [f"{self._model.printed_title}: the pinning region against {self.constant}."]
        if self.has_curves:
            paragraphs += ["Numerical, and not proved:", *self._table()]
        paragraphs += [fill(note, _WIDTH) for note in self.notes]
        if self.proved_values:
            paragraphs += ["Proved by a sweep:", str(Sweep(self.constant, self._model, self.proved_values))]
        return "\n\n".join(paragraphs)

    def __repr__(self) -> str:
        proved = f", and {len(self.proved_values)} proved" if self.proved_values else ""
        return f"<Pinning: {counted(len(self.values), 'numerical value')} of {self.constant}{proved}>"

    def _repr_html_(self) -> str:
        return as_html("\n".join([repr(self), *self.notes]), self.plot())


def pinning_of(
    model: Model, constant: str, curves: PinningCurves, proved: list[Row], notes: list[str]
) -> Pinning:
    """Return computed curves as the user gets them, with the verified rows of a sweep and notes on those."""
    return Pinning(
        constant=constant,
        parameter=model.names[2],
        values=list(curves.values),
        alpha_min=_values_of(curves.alpha_min),
        alpha_max=_values_of(curves.alpha_max),
        maxwell=_values_of(curves.maxwell),
        notes=[*curves.notes, *notes],
        proved_values=proved,
        _computed=curves,
        _model=model,
    )
