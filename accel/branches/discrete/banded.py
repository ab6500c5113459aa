"""The banded matrices of linear differential operators on a grid, and systems with a few more rows.

The unknowns are u and v at the first point, then at the second, and so on.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import get_lapack_funcs

from snakeproof.accel.branches.discrete.failures import NoSolution
from snakeproof.accel.branches.discrete.grid import ORDER, Grid
from snakeproof.rigorous.arithmetic.rounding import Array

Numbers = NDArray[Any]
"""An array of real or of complex numbers."""

_HALF_WIDTH = ORDER + 1
"""The number of diagonals on each side of the main one."""


class BandedOperator:
    """The operator w ↦ Σ coefficients[:, :, j] ∂ʲw, factorised. The last axis of those is the position."""

    def __init__(self, grid: Grid, coefficients: Numbers) -> None:
        self._grid = grid
        self._coefficients = coefficients
        # By position, row, column and neighbour.
        blocks = (coefficients.reshape(4, 3, -1).transpose(2, 0, 1) @ grid.stencils()).reshape(
            grid.size, 2, 2, -1
        )
        # Stored row by row, the matrix is its transpose in LAPACK's layout, after room for the fill-in.
        band = np.zeros((grid.size, 2, 3 * _HALF_WIDTH + 1), coefficients.dtype)
        for row in range(2):
            for column in range(2):
                first = 2 * _HALF_WIDTH - ORDER + column - row
                band[:, row, first : first + 2 * ORDER + 1 : 2] = blocks[:, row, column]
        routines: Any = get_lapack_funcs(("gbtrf", "gbtrs"), (band,))
        factorise, self._substitute = routines
        transposed = band.reshape(2 * grid.size, -1).T
        self._factors, self._pivots, _ = factorise(transposed, _HALF_WIDTH, _HALF_WIDTH, overwrite_ab=True)

    def solve(self, right_sides: Numbers) -> Numbers:
        """Solve for one right side, or for each column. A singular operator gives inf or NaN."""
        solution, _ = self._substitute(
            self._factors, _HALF_WIDTH, _HALF_WIDTH, right_sides, self._pivots, trans=1
        )
        return np.asarray(solution)

    def applied_to(self, vector: Array) -> Array:
        jet = self._grid.jet(vector.reshape(-1, 2))
        return np.asarray(np.einsum("ijkn,jkn->ni", self._coefficients, jet).ravel())

    @property
    def determinant_sign(self) -> float:
        exchanges = np.count_nonzero(self._pivots != np.arange(len(self._pivots)))
        return float((-1) ** exchanges * np.prod(np.sign(self._factors[2 * _HALF_WIDTH])))


class BorderedOperator:
    """A real banded operator with k more columns and k more rows. The rows include the corner.

    The banded part may be all but singular, as it is at a fold, or for a state that can be translated.
    """

    def __init__(self, operator: BandedOperator, columns: Array, rows: Array) -> None:
        self._operator = operator
        self._columns = columns
        self._rows = rows
        self._size = len(columns)
        self._solved_columns = operator.solve(columns)
        self._complement = rows[:, self._size :] - rows[:, : self._size] @ self._solved_columns

    def _eliminated(self, right_side: Array) -> Array:
        size = self._size
        banded = self._operator.solve(right_side[:size])
        try:
            border = np.linalg.solve(self._complement, right_side[size:] - self._rows[:, :size] @ banded)
        except np.linalg.LinAlgError:
            raise NoSolution from None
        return np.concatenate([banded - self._solved_columns @ border, border])

    def solve(self, right_side: Array) -> Array:
        """Solve by block elimination. One step of refinement repairs what a singular banded part spoils.

        Raises NoSolution if the whole system is singular.
        """
        size = self._size
        solution = self._eliminated(right_side)
        banded_rows = self._operator.applied_to(solution[:size]) + self._columns @ solution[size:]
        residual = right_side - np.concatenate([banded_rows, self._rows @ solution])
        return solution + self._eliminated(residual)

    @property
    def determinant_sign(self) -> float:
        return self._operator.determinant_sign * float(np.linalg.slogdet(self._complement).sign)
