"""The data of a figure as a table, which is written as CSV under the author's names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class FigureTable:
    """Rows in parts, such as curves. In each part, a column is an array or one value for all its rows."""

    parts: Sequence[dict[str, Any]]
    columns: Sequence[str] = ()
    """The keys of the columns, which a table that may have no part needs for its heading."""

    def rows(self, names: Sequence[str]) -> Iterator[Iterable[object]]:
        """Yield the heading and then the data. `names` are the author's names for u, v and alpha.

        Any other column gets a leading underscore if the author has taken its name.

        >>> table = FigureTable([{"alpha": 0.5, "x": [0.0, 1.0]}])
        >>> [list(row) for row in table.rows(["w", "z", "mu"])]
        [['mu', 'x'], [0.5, 0.0], [0.5, 1.0]]
        """
        keys = list(self.parts[0]) if self.parts else self.columns
        yield [_heading(key, names) for key in keys]
        for part in self.parts:
            columns = np.broadcast_arrays(*(part[key] for key in keys))
            yield from zip(*(column.ravel().tolist() for column in columns), strict=True)


def _heading(key: str, names: Sequence[str]) -> str:
    """Return the heading of the column `key`, given the author's names for u, v and alpha."""
    u, v, alpha = names
    renamed = {"u": u, "du": f"{u}'", "v": v, "alpha": alpha}
    if key in renamed:
        return renamed[key]
    return f"_{key}" if key in names else key
