"""A batch of points, read as named scalars and as complex series.

A point is a vector of real coordinates. A series is a complex array that is indexed by the point, the
Taylor order m and the Fourier or Chebyshev mode n ≥ 0. Its modes with n < 0 are the conjugates of those.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from snakeproof.rigorous.arithmetic.rounding import Array, Indices, frozen
from snakeproof.rigorous.contraction.problem import Family, ZeroProblem
from snakeproof.rigorous.sequences.space import Space

Series = NDArray[np.complex128]


class ModeTables(NamedTuple):
    """The index arrays of a space. They are read-only."""

    entry_of_coordinate: Indices
    """For each coordinate, its place in the flattened array that is indexed by m, n and part."""
    n: Array
    """The modes 0, 1, …, as a row of floats."""
    m: Array
    """The orders 0, 1, …, as a column of floats."""


@lru_cache(maxsize=64)
def mode_tables(space: Space) -> ModeTables:
    """Return the index arrays of a space. Part 0 of a mode is real, and part 1 imaginary."""
    n, m, part = space.coordinates
    order_count, width = space.box
    return ModeTables(
        entry_of_coordinate=frozen(2 * (m * width + n) + part),
        n=frozen(np.arange(float(width))),
        m=frozen(np.arange(float(order_count))[:, None]),
    )


class LazyValues(dict[str, Any]):
    """Values by name for an `Evaluation`. One that is not `known` is computed when it is first needed."""

    def __init__(self, known: Mapping[str, Any], compute: Callable[[str], Any]) -> None:
        super().__init__(known)
        self._compute = compute

    def __missing__(self, name: str) -> Any:
        self[name] = self._compute(name)
        return self[name]


def coordinates(space: Space, series: Series) -> Array:
    """Return the real coordinates in `space` of a series that fills the box of that space."""
    parts = np.ascontiguousarray(series, dtype=complex).view(float)
    return parts.reshape(len(series), -1).take(mode_tables(space).entry_of_coordinate, axis=1)


class PointBatch:
    """Points of one zero problem. `points` has one point in each row."""

    def __init__(self, problem: ZeroProblem, points: Array) -> None:
        self.problem = problem
        self.count = len(points)
        self._points = points
        self.scalars = {name: points[:, k] for k, name in enumerate(problem.scalars)}
        """The value of each scalar unknown at each point."""
        self._series: dict[str, Series] = {}

    def block(self, name: str) -> Array:
        """Return the real coordinates of one block of unknowns, with one row for each point."""
        return self._points[:, self.problem.unknowns.slices[name]]

    def series(self, name: str) -> Series:
        """Return one block of unknowns as a complex series, with 0 for the modes that are not kept."""
        if name not in self._series:
            space = self.problem.unknowns.spaces[name]
            series = np.zeros((self.count, *space.box), dtype=complex)
            parts = series.view(float).reshape(self.count, -1)
            parts[:, mode_tables(space).entry_of_coordinate] = self.block(name)
            self._series[name] = series
        return self._series[name]

    def mirror_powers(self, family: Family, differentiated: bool) -> Array:
        """Return ε^m for each point and each order m ≥ 1, or its derivative in ε. Order 0 gets 0.

        ε is the family's mirror: the scalar that gives a series the modes c[n, −m] = ε^m conj c[n, m].
        """
        m = mode_tables(family.space).m
        epsilon = self.scalars[str(family.mirror)].reshape(-1, 1, 1)
        if differentiated:
            return np.asarray(m * epsilon ** np.maximum(m - 1, 0))
        return np.asarray(epsilon**m * (m > 0))  # The mask drops order 0, which has no mirror image.
