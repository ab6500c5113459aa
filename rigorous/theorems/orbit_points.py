"""The true orbit of a tube at chosen points, with a proved error (Lemma 26).

The proof's variables are p = u − origin[0] and q = v − origin[1] − shear·p, for the model's u and v.
"""

from __future__ import annotations

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import Polynomials
from snakeproof.rigorous.arithmetic.complex_balls import complex_of, complex_powers
from snakeproof.rigorous.arithmetic.constants import cosines
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, Indices
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import ORBIT, STABLE, FamilyKey

_GRID = 2**44
"""s and the orbit's times are moved to points −cos(πi/_GRID), where the T_k can be enclosed."""


def nearest_on_grid(points: Array, grid: int) -> Indices:
    """Return for each point of [−1, 1] an i for which −cos(πi/grid) is near it. No bound rests on this."""
    return np.rint(np.arccos(-points) / np.pi * grid).astype(np.intp)


def printed_error(values: Ball) -> Bound:
    """Bound, for each column, how far its midpoints are from the true values once they are printed.

    The shortest decimal of a double differs from it by less than the spacing of the doubles there.
    """
    largest = np.abs(values.mid).max(axis=0)
    return Bound(values.rad).max(axis=0) + Bound.of(np.spacing(largest))


class Orbit:
    """The true zero of a tube, at a point of the grid next to s."""

    def __init__(self, tube: Tube[Connection], s: float) -> None:
        self._tube = tube
        self._problem = tube.segment.problem
        on_grid = nearest_on_grid(np.array([s]), _GRID)
        self._point = Polynomials.through(tube.segment.nodes).values(_GRID, on_grid)[0]

    def centre(self, block: str) -> Ball:
        """Enclose the block's coordinates in x̄(s), the centre of the tube. These lack the tube's error."""
        return self._point[self._problem.unknowns.slices[block]]

    def first(self, block: str) -> Ball:
        """Enclose the first coordinate of a block of the true zero: a scalar, or a series' mode (0, 0)."""
        return self.centre(block)[0].widened(self._tube.error(block))

    def rows(self, times: Array, family: FamilyKey = ORBIT) -> Ball:
        """Enclose x, p, p', q and q', one row for a point of the grid next to each time in [−1, 1]."""
        space = self._problem.layout.space(family)
        on_grid = nearest_on_grid(times, _GRID)
        # With t = cos ϑ, T_n(t) is the real part of exp(inϑ).
        cos = cosines(_GRID - on_grid, _GRID)
        sin = cosines(on_grid - _GRID // 2, _GRID)
        chebyshev = complex_powers(complex_of(cos, sin), space.size)[:, 0]
        basis = chebyshev * Ball.exact(space.multiplicity)
        # As ν ≥ 1 and |T_n| ≤ 1, a value errs by at most the norm of the series' error.
        columns = [(basis @ self.centre(block)).widened(self._tube.error(block)) for block in family.blocks]
        x = (cos + Ball.exact(1)) * Ball.exact(0.5) * self.first("length")
        return Ball.stack([x, *columns], axis=1)

    def deviations(self, times: Array) -> Ball:
        """Enclose x, and the model's u, u', v and v' less their values at the flat state, as `rows` does."""
        rows = self.rows(times)
        x, p, dp, q, dq = (rows[:, k] for k in range(5))
        if self._problem.layout.free_flat:
            p = p - self.first(STABLE.blocks[0])
            q = q - self.first(STABLE.blocks[1])
        shear = Ball.exact(self._problem.system.shear)
        return Ball.stack([x, p, dp, q + shear * p, dq + shear * dp], axis=1)
