"""The true orbit of a tube at chosen points, with a proved error (Lemma 26)."""

from __future__ import annotations

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import Polynomials
from snakeproof.rigorous.arithmetic.complex_balls import complex_of, complex_powers
from snakeproof.rigorous.arithmetic.constants import cosines
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, Indices
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import ORBIT, STABLE

_GRID = 2**44
"""s and the orbit's times are moved to points −cos(πi/_GRID), where T_k can be enclosed."""


def _nearest(points: Array) -> Indices:
    return np.rint(np.arccos(-points) / np.pi * _GRID).astype(np.intp)


def printed_error(values: Ball) -> Bound:
    """Of each column's midpoints, also once they are printed: a decimal moves less than one step."""
    return Bound(values.rad).max(axis=0) + Bound.of(np.spacing(np.abs(values.mid).max(axis=0)))


class Orbit:
    """The true zero of a tube, at a point of the grid next to s."""

    def __init__(self, tube: Tube[Connection], s: float) -> None:
        self._tube, self._problem = tube, tube.segment.problem
        self._point = Polynomials.through(tube.segment.nodes).values(_GRID, _nearest(np.array([s])))[0]

    def centre(self, block: str) -> Ball:
        """The block's coordinates in x̄(s)."""
        return self._point[self._problem.unknowns.slices[block]]

    def first(self, block: str) -> Ball:
        """A true scalar, or the true mode (0, 0) of a series that has one."""
        return self.centre(block)[0].widened(self._tube.error(block))

    def rows(self, times: Array) -> Ball:
        """x, p, p', q and q' near these times of [−1, 1]. As ν ≥ 1, a value errs by at most the norm."""
        layout, numbers = self._problem.layout, _nearest(times)
        turn = complex_of(cosines(_GRID - numbers, _GRID), cosines(numbers - _GRID // 2, _GRID))
        chebyshev = complex_powers(turn, layout.orbit_modes + 1)[:, 0] * Ball.exact(
            layout.space(ORBIT).multiplicity
        )
        states = [(chebyshev @ self.centre(block)).widened(self._tube.error(block)) for block in ORBIT.blocks]
        return Ball.stack(
            [(turn[:, 0] + Ball.exact(1)) * Ball.exact(0.5) * self.first("length"), *states], axis=1
        )

    def deviations(self, times: Array) -> Ball:
        """x, and u, u', v and v' of the model less its flat state."""
        x, p, dp, q, dq = (rows[:, k] for rows in [self.rows(times)] for k in range(5))
        if self._problem.layout.free_flat:
            p, q = p - self.first(STABLE.blocks[0]), q - self.first(STABLE.blocks[1])
        shear = Ball.exact(self._problem.system.shear)
        return Ball.stack([x, p, dp, q + shear * p, dq + shear * dp], axis=1)
