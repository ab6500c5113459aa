"""Long sums of products that round only once, because their leading bits multiply exactly (Lemma 2).

Each factor is written exactly as a head, which has its leading bits, plus a small tail. The products of
heads add up with no rounding at all. The usual allowance γ_n is then needed only for the products with a
tail, which are some 2¹⁹ times smaller.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import UNIT, Array, Bound, gamma

BITS = 19
"""A head is a whole number of at most 2¹⁹ steps, where the step is a power of two."""

MOST_TERMS = 2**15
"""This many products of two heads add up exactly, in any order, since 2¹⁹ · 2¹⁹ · 2¹⁵ = 2⁵³."""

_LEAST_EXPONENT = -400
"""Values below 2⁻⁴⁰⁰ get the step of that size, so that a product of two heads cannot underflow."""


def split(values: Array, largest: Array) -> tuple[Array, Array]:
    """Return a head and a tail whose sum is exactly `values`, given that |values| ≤ largest.

    If `largest` is not finite, no step would do, and both are NaN.

    >>> head, tail = split(np.array(1 + 2.0**-30), np.array(1.5))
    >>> float(head), float(tail) == 2.0**-30
    (1.0, True)
    """
    _, exponent = np.frexp(largest)  # So largest < 2^exponent.
    step = np.ldexp(1.0, np.maximum(exponent, _LEAST_EXPONENT) - BITS)
    step = np.where(np.isfinite(largest), step, np.nan)
    head = np.rint(values / step) * step
    return head, values - head


def _largest_row_sum(matrix: Array) -> Bound:
    """Return a bound of Σ_j |matrix[i, j]| that holds for every row i."""
    return Bound.of(matrix).sum(axis=1).max()


@dataclass(frozen=True)
class SplitMatrix:
    """A real matrix, held as an exact head and a ball that encloses the rest.

    Its entries must be below 2 in size, and it must have fewer than MOST_TERMS columns.
    """

    head: Array
    tail: Ball

    def times(self, values: Array) -> tuple[Array, Bound]:
        """Return the product with a matrix of doubles, and for each column a bound of its entries' errors."""
        largest = np.abs(values).max(axis=0)
        values_head, values_tail = split(values, largest)
        exact_part = self.head @ values_head
        small_part = self.head @ values_tail + self.tail.mid @ values
        product = exact_part + small_part

        # Each term of the small part goes through a dot product and one more addition.
        head_times_tail = _largest_row_sum(self.head) * Bound.of(values_tail).max(axis=0)
        tail_times_values = _largest_row_sum(self.tail.mid) * Bound(largest)
        small_rounding = Bound.of(gamma(len(values) + 1)) * (head_times_tail + tail_times_values)
        # The matrix itself is known only to within the radii of its tail.
        matrix_error = _largest_row_sum(self.tail.rad) * Bound(largest)
        # The addition of the exact and the small part rounds once.
        last_rounding = Bound.of(UNIT) * Bound.of(product).max(axis=0)
        return product, small_rounding + matrix_error + last_rounding
