"""Long sums of products that round only once, because their leading bits multiply exactly (Lemma 2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import UNIT, Array, Bound, gamma

BITS = 19
"""A head is a whole number of at most 2¹⁹ steps.

So 2¹⁵ products of two heads add up exactly, in any order.
"""
MOST_TERMS = 2**15


def split(values: Array, largest: Array) -> tuple[Array, Array]:
    """A head and a tail whose sum is exactly `values`, for |values| ≤ largest. The step is a power of two.

    If `largest` is not finite, no step would do, and all is NaN.
    """
    step = np.ldexp(1.0, np.maximum(np.frexp(largest)[1], -400) - BITS)
    step = np.where(np.isfinite(largest), step, np.nan)
    head = np.rint(values / step) * step
    return head, values - head


@dataclass(frozen=True)
class SplitMatrix:
    """A matrix with entries below 2 and fewer than MOST_TERMS columns, as an exact head and a ball for
    the rest.
    """

    head: Array
    tail: Ball

    def times(self, values: Array) -> tuple[Array, Bound]:
        """The product with a matrix of doubles, and its error for each column."""
        largest = np.abs(values).max(axis=0)
        head, tail = split(values, largest)
        product = self.head @ head + (self.head @ tail + self.tail.mid @ values)
        heads, tails, radii = (
            Bound.of(x).sum(axis=1).max() for x in (self.head, self.tail.mid, self.tail.rad)
        )
        small = heads * Bound.of(tail).max(axis=0) + tails * Bound(largest)
        error = Bound.of(gamma(len(values) + 1)) * small + radii * Bound(largest)
        return product, error + Bound.of(UNIT) * Bound.of(product).max(axis=0)
