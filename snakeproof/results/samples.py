"""A state on a grid of the user's choice. All its values are numerical."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from snakeproof.bridge.storage.text_files import write_csv, write_text
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.sources import Location

if TYPE_CHECKING:
    from snakeproof.reports.picture import Picture

_POINTS_AT_A_TIME = 4096
"""A series has a row of waves for each mode, so a long grid is evaluated in parts."""


@dataclass(frozen=True, eq=False, repr=False)
class Samples(Mapping[str, Array]):
    """A state's numerical values at the points `x`. They include the flat state. Get one from `state.at(x)`.

    As a mapping it has the model's own names for the two variables, and those names with a prime for their
    derivatives in x: "n", "n'", "w" and "w'". The same arrays are `u`, `du`, `v` and `dv`.
    """

    x: Array
    u: Array
    du: Array
    v: Array
    dv: Array
    _model: Model

    def _columns(self) -> dict[str, Array]:
        first, second, _ = self._model.names
        return {first: self.u, f"{first}'": self.du, second: self.v, f"{second}'": self.dv}

    def __getitem__(self, name: str) -> Array:
        return self._columns()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns())

    def __len__(self) -> int:
        return len(self._columns())

    def __repr__(self) -> str:
        first, second, _ = self._model.printed_names
        return f"<Samples: {first}, {first}', {second}, {second}' at {self.x.size} points, numerical>"

    def _rows(self) -> list[list[float]]:
        columns = [column.ravel() for column in (self.x, self.u, self.du, self.v, self.dv)]
        rows: list[list[float]] = np.column_stack(columns).tolist()
        return rows

    def save(self, path: Location) -> None:
        """Write x and the four columns as CSV, under the model's own names."""
        x_name = "_x" if "x" in self else "x"
        write_csv(Path(path), [[x_name, *self], *self._rows()])

    def save_auto(self, path: Location) -> None:
        """Write a data file for AUTO's constant `dat`: a line x, u, u', v, v' for each point, and no heading.

        AUTO takes the first and the last x for the ends of its interval, so the points must rise.
        """
        if self.x.size < 2 or not (np.diff(self.x.ravel()) > 0).all():
            raise InputError("a data file for AUTO needs at least two points, in rising order")
        lines = [" ".join(f"{value: .16e}" for value in row) for row in self._rows()]
        write_text(Path(path), "\n".join(lines) + "\n")

    def plot(self) -> Picture:
        """Return a Matplotlib figure of both variables against x."""
        from snakeproof.reports.quick_plots import state_picture  # Matplotlib is slow to import.

        return state_picture(self._model, self.x.ravel(), self.u.ravel(), self.v.ravel())


def sampled(model: Model, x: ArrayLike, rows_at: Callable[[Array], Array]) -> Samples:
    """Return a state at the user's points, in their shape. `rows_at` gives u, u', v, v' on a flat array."""
    try:
        points = np.array(x).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError("x must be a real number, or an array of them") from None
    if not np.isfinite(points).all():
        raise InputError("x must be finite")
    parts = np.array_split(points.ravel(), points.size // _POINTS_AT_A_TIME + 1)
    u, du, v, dv = np.concatenate([rows_at(part) for part in parts], axis=1).reshape(4, *points.shape)
    return Samples(points, u, du, v, dv, model)
