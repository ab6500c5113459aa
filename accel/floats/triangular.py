"""The inverses of a stack of block triangular matrices, by recursive halving.

Each matrix is a transposed block of DF, so its first index is an unknown and its second an equation.
Both are sorted by their Taylor order, and an unknown appears in no equation of a lower order. A cut
between two orders therefore gives

    M = [[P, Q],        M⁻¹ = [[P⁻¹, −P⁻¹ Q R⁻¹],
         [0, R]],              [0,    R⁻¹      ]],

and P and R are cut again in the same way. Only the smallest diagonal blocks are inverted densely.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from snakeproof.accel.floats.backend import Backend
from snakeproof.rigorous.arithmetic.rounding import Indices

_SMALLEST_SPLIT = 96
"""A block with fewer rows is inverted whole."""


def invert_in_place(backend: Backend, matrices: Any, units: Any) -> None:
    """Overwrite each transposed matrix of a stack by its inverse.

    The matrices are equilibrated first, so that pivoting does not depend on the model's units: each
    unknown is measured in its natural size from `units`, and each equation is divided by its largest entry.
    """
    scaled = matrices * units[:, None]
    equation_sizes = abs(scaled).max(axis=1)
    scaled /= equation_sizes[:, None]
    inverses = backend.inverses(scaled)
    inverses *= units
    inverses /= equation_sizes[:, :, None]
    matrices[:] = inverses


class TriangularInverse:
    """The inverse of each matrix M = [[P, Q], [0, R]] of a stack, kept as P⁻¹, R⁻¹ and Q.

    `matrices` is overwritten. `units` holds the natural size of each unknown, and `orders` its Taylor
    order, ascending. If the orders are all equal, nothing is assumed about the matrices.
    """

    def __init__(self, backend: Backend, matrices: Any, units: Any, orders: Indices) -> None:
        self._xp = backend.xp
        self._matrices = matrices
        self._halves: tuple[TriangularInverse, TriangularInverse] | None = None
        """P⁻¹ and R⁻¹, or None if `_matrices` holds the whole inverses."""
        median_order = orders[len(orders) // 2]
        cut = int(np.searchsorted(orders, median_order))
        self._cut = cut
        if cut == 0 or len(orders) < _SMALLEST_SPLIT:
            invert_in_place(backend, matrices, units)
            return
        first = TriangularInverse(backend, matrices[:, :cut, :cut], units[:cut], orders[:cut])
        second = TriangularInverse(backend, matrices[:, cut:, cut:], units[cut:], orders[cut:])
        self._halves = (first, second)
        self._corner = matrices[:, :cut, cut:]
        """The block Q."""

    def times_columns(self, columns: Any) -> Any:
        """Return M⁻¹ · columns for each matrix, by back substitution."""
        if self._halves is None:
            return self._matrices @ columns
        first, second = self._halves
        lower = second.times_columns(columns[:, self._cut :])
        upper = first.times_columns(columns[:, : self._cut] - self._corner @ lower)
        return self._xp.concatenate([upper, lower], axis=1)

    def rows_times(self, rows: Any) -> Any:
        """Return rows · M⁻¹ for each matrix, by forward substitution."""
        if self._halves is None:
            return rows @ self._matrices
        first, second = self._halves
        left = first.rows_times(rows[..., : self._cut])
        right = second.rows_times(rows[..., self._cut :] - left @ self._corner)
        return self._xp.concatenate([left, right], axis=2)

    def dense(self) -> Any:
        """Return the stack of the matrices M⁻¹. The first call overwrites Q by −P⁻¹ Q R⁻¹."""
        if self._halves is not None:
            first, second = self._halves
            self._corner[:] = -first.dense() @ self._corner @ second.dense()
            self._halves = None
        return self._matrices
