"""How much the approximate inverse A(s) can magnify each row of F, for all s (Lemma 9).

The finite block of A(s) is Σ_k inverse[k]ᵀ T_k(s), for the Chebyshev polynomials T_k. Its entries are at
most those of Ā = Σ_k |inverse[k]ᵀ| + TINY. A gain bounds the norm of block i of A y by the size of y.
"""

from __future__ import annotations

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import at_zeros, oversampling
from snakeproof.rigorous.arithmetic.rounding import Bound, Floats, spans, up
from snakeproof.rigorous.contraction.extent import Extent
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.sequences.convolution import convolve_bounds
from snakeproof.rigorous.sequences.weights import Weights

_SLAB = 16
"""So many columns of A are summed at a time, which keeps them in the processor's cache."""
_SAMPLES_PER_DEGREE = 4
"""With so many samples in s for each degree of A, Lemma 4(3) loses at most 1/cos(π/8), or about 8%."""


def _majorant(inverse: Floats) -> Bound:
    """Return the transpose of Ā."""
    majorant = np.empty(inverse.shape[1:])
    for rows in spans(len(majorant), _SLAB):
        total = np.abs(inverse[:, rows]).sum(axis=0, dtype=np.float64)
        majorant[rows] = up(total, len(inverse))
    return Bound(majorant)


def _border_gains(problem: ZeroProblem, norms: Norms, inverse: Floats) -> dict[str, Bound]:
    """Bound the norm of each block of the column of A(s) for each scalar row (Lemma 9(3)).

    These gains decide Z1. So they come from values of A(s), by Lemma 4(3), which is sharper than Ā.
    """
    degree = len(inverse) - 1
    count = _SAMPLES_PER_DEGREE * degree + 1
    chebyshev = at_zeros(degree, count)
    gains = {}
    for row in problem.border:
        column_at_zeros = chebyshev @ Ball.exact(inverse[:, problem.rows.index[row]].astype(np.float64))
        largest_sample = norms.vector(column_at_zeros.size()).max(axis=0)
        gains[row] = largest_sample * oversampling(degree, count)
    return gains


class Gains:
    """The gains of A(s). The first axis of each runs over the blocks i of the image A y."""

    def __init__(self, extent: Extent, norms: Norms, inverse: Floats) -> None:
        problem = extent.problem
        self._extent = extent
        self._flat_row_gains: dict[str, Bound] = {}

        self.majorant = _majorant(inverse)
        """The transpose of Ā. Its first axis runs over the rows of F, and its second over the unknowns."""
        self.columns = norms.weights @ self.majorant.transposed()
        """The gain of each real coordinate of the finite rows: the G_i[k] of Lemma 9(1)."""
        self.border = _border_gains(problem, norms, inverse)
        """The gain of each scalar row, by its name."""
        self.modes: dict[str, Bound] = {}
        """The gain of each finite mode of each series row y (Lemma 9(2)).

        Those modes add at most Σ modes[i, m, |n|] |y[n, m]| to ‖(A y)_i‖, summed over both signs of n.
        """
        for block, family in problem.family_of.items():
            # A coordinate with n > 0 stands for the two modes n and −n, which share its gain.
            shared = self.columns[:, problem.rows.slices[block]] * Bound(1 / family.row_space.multiplicity)
            self.modes[block] = family.row_space.moduli(shared)

    def _only_in(self, block: str, norm: Bound) -> Bound:
        """Return `norm` for this block and 0 for all others. The tail of A takes a row to its block alone."""
        blocks = self._extent.problem.unknowns
        return norm.where(np.arange(len(blocks.spaces)) == blocks.index[block])

    def of_row(self, block: str, weights: Weights, factors: Bound, tail: Bound) -> Bound:
        """Bound the norm of y ↦ A (factors · y), for y in the series row `block` with the norm of `weights`.

        `factors` multiplies each finite mode, and `tail` bounds the map on the tail. The norms of the finite
        part and the tail of y add up to that of y, so the larger of the two bounds holds for the whole.
        """
        modes = self.modes[block]
        by_mode = modes * factors * weights.reciprocals(modes.value.shape[1:])
        finite = by_mode.max(axis=(1, 2))
        return finite.join(self._only_in(block, tail))

    def of_flat_row(self, block: str) -> Bound:
        """Bound the norm of A on a whole series row, from the flat norm, in which remainders are known.

        This is the gain g_i of Lemma 13(1) and Lemma 25.
        """
        if block not in self._flat_row_gains:
            extent = self._extent
            flat_weights = extent.segment.weights(block).flat
            tail = extent.lifting_norm(extent.problem.family_of[block])
            self._flat_row_gains[block] = self.of_row(block, flat_weights, Bound.of(1.0), tail)
        return self._flat_row_gains[block]

    def through_convolution(self, block: str, moduli: Bound, low: int) -> tuple[Bound, int]:
        """Return the R of Lemma 12, and the first order at which it is stored.

        R[i, c] = Σ_l modes[i, l] |g[l − c]| bounds what the mode c of a series h adds to block i of
        A (g ∗ h), through the finite modes l of the row `block`. The series g has at most these moduli, from
        the order `low` on. They are even in n, so reversing their orders turns the sum into a convolution.
        """
        highest_order = low + len(moduli.value) - 1
        return convolve_bounds(self.modes[block], moduli[::-1]), -highest_order

    def of_convolution(self, block: str, moduli: Bound, low: int) -> Bound:
        """Bound the norm of h ↦ A (g ∗ h) in the row `block`, from the flat norm of h (Lemma 13(2)).

        The series g has at most these moduli, from the order `low` on. h may have negative orders too.
        """
        extent = self._extent
        flat_weights = extent.segment.weights(block).flat
        mode_gains, first_order = self.through_convolution(block, moduli, low)
        by_mode = mode_gains * flat_weights.reciprocals(mode_gains.value.shape[1:], first_order)
        finite = by_mode.max(axis=(1, 2))
        tail = extent.lifting_norm(extent.problem.family_of[block]) * flat_weights.norm(moduli, low)
        return finite + self._only_in(block, tail)
