"""A batch of points on the backend, read as named scalars and as complex series.

A point is a vector of real coordinates. A series is a complex array that is indexed by the point, the
Taylor order m and the Fourier or Chebyshev mode n ≥ 0. Its modes with n < 0 are the conjugates of those.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from snakeproof.accel.floats.backend import Backend
from snakeproof.rigorous.arithmetic.rounding import frozen
from snakeproof.rigorous.contraction.problem import Family, ZeroProblem
from snakeproof.rigorous.sequences.space import Space


class ModeTables(NamedTuple):
    """The index arrays of a space. They are read-only, so a GPU receives each of them once."""

    entry_of_coordinate: Any
    """For each coordinate, its place in the flattened array that is indexed by part, m and n."""
    coordinate_of_entry: Any
    """The reverse, indexed by part, m and n, with −1 for an entry that is no coordinate."""
    n: Any
    """The modes 0, 1, …, as a row of floats."""
    m: Any
    """The orders 0, 1, …, as a column of floats."""


@lru_cache(maxsize=64)
def mode_tables(space: Space) -> ModeTables:
    """Return the index arrays of a space, on the host. Part 0 of a mode is real, and part 1 imaginary."""
    n, m, part = space.coordinates
    order_count, width = space.box
    counted_from_one = space.spread(np.arange(1.0, space.size + 1))
    return ModeTables(
        entry_of_coordinate=frozen((part * order_count + m) * width + n),
        coordinate_of_entry=frozen((counted_from_one - 1).astype(np.intp)),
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


class PointBatch:
    """Points of one zero problem. `points` is on the backend, with one point in each row."""

    def __init__(self, problem: ZeroProblem, backend: Backend, points: Any) -> None:
        self.problem = problem
        self.backend = backend
        self.count = len(points)
        self._xp = backend.xp
        self._padded = self._xp.concatenate([points, self._xp.zeros((self.count, 1))], axis=1)
        """The points with a last column of zeros, which the index −1 picks for a mode that is not kept."""
        self.scalars = {name: points[:, k] for k, name in enumerate(problem.scalars)}
        """The value of each scalar unknown at each point."""
        self._series: dict[str, Any] = {}

    def block(self, name: str) -> Any:
        """Return the real coordinates of one block of unknowns, with one row for each point."""
        return self._padded[:, self.problem.unknowns.slices[name]]

    def series(self, name: str) -> Any:
        """Return one block of unknowns as a complex series, with 0 for the modes that are not kept."""
        if name not in self._series:
            unknowns = self.problem.unknowns
            in_block = self.backend.upload(mode_tables(unknowns.spaces[name]).coordinate_of_entry)
            in_point = self._xp.where(in_block < 0, -1, in_block + unknowns.slices[name].start)
            parts = self._padded.take(in_point, axis=1)
            self._series[name] = parts[:, 0] + 1j * parts[:, 1]
        return self._series[name]

    def mirror_powers(self, family: Family, differentiated: bool) -> Any:
        """Return ε^m for each point and each order m ≥ 1, or its derivative in ε. Order 0 gets 0.

        ε is the family's mirror: the scalar that gives a series the modes c[n, −m] = ε^m conj c[n, m].
        """
        m = self.backend.upload(mode_tables(family.space).m)
        epsilon = self.scalars[str(family.mirror)].reshape(-1, 1, 1)
        if differentiated:
            return m * epsilon ** self._xp.maximum(m - 1, 0)
        return epsilon**m * (m > 0)  # The mask drops order 0, which has no mirror image.

    def real_entries(self, series: Any) -> Any:
        """Return the real parts of a series and then its imaginary parts, as one row for each point."""
        parts = self._xp.concatenate([series.real, series.imag], axis=1)
        return parts.reshape(len(series), -1)

    def coordinates(self, space: Space, series: Any) -> Any:
        """Return the real coordinates in `space` of a series that fills the box of that space."""
        entries = self.real_entries(series)
        return entries.take(self.backend.upload(mode_tables(space).entry_of_coordinate), axis=1)
