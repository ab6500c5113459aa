"""The factors by which a reading takes its series at two phases z·e^(±iδ) at once (Lemma R1).

The mean of the two values multiplies the mode n by cos nδ, and half their difference by i sin nδ. After a
division by cos δ or sin δ where that is a factor, each is a polynomial g_n in one real number y, the spread.
These polynomials are defined for every y, also where no real δ belongs to it.
"""

from __future__ import annotations

from enum import Enum
from fractions import Fraction
from functools import lru_cache

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.constants import rational
from snakeproof.rigorous.arithmetic.rounding import Bound, Indices, frozen


class Factor(Enum):
    """The polynomial g_n(y) for n ≥ 0. A sine also brings a factor i, and the mode −n has the conjugate."""

    COSINE = "cos nδ, for y = cos δ"
    SINE = "sin nδ / sin δ, for y = cos δ"
    ODD_COSINE = "cos nδ / cos δ if n is odd and else 0, for y = cos 2δ"
    ODD_SINE = "sin nδ / sin δ if n is odd and else 0, for y = cos 2δ"

    @property
    def is_sine(self) -> bool:
        return self in (Factor.SINE, Factor.ODD_SINE)

    @property
    def skips_even_modes(self) -> bool:
        return self in (Factor.ODD_COSINE, Factor.ODD_SINE)


_DIVISORS = {
    Factor.COSINE: (1, 1, 3),
    Factor.SINE: (1, 3, 15),
    Factor.ODD_COSINE: (1, 12, 240),
    Factor.ODD_SINE: (1, 12, 240),
}
"""On [−1, 1], the derivative of the order l = 0, 1, 2 of g_n is at most a power of n over this number."""


@lru_cache(maxsize=64)
def chebyshev_coefficients(factor: Factor, width: int, differentiated: bool) -> Indices:
    """Return the whole numbers M with g_n = Σ_j M[j, n] T_j for n < width, or those of the derivative of g_n.

    >>> chebyshev_coefficients(Factor.ODD_COSINE, 4, False)[:, 3].tolist()  # cos 3δ / cos δ = 2 cos 2δ − 1
    [-1, 2, 0, 0]
    """
    j, n = np.indices((width, width))
    doubled = np.where(j > 0, 2, 1)
    if factor == Factor.COSINE:
        table = np.where(j == n, 1, 0)
    elif factor == Factor.SINE:
        table = np.where((j < n) & ((n - j) % 2 == 1), doubled, 0)
    else:
        table = np.where((n % 2 == 1) & (2 * j < n), doubled, 0)
        if factor == Factor.ODD_COSINE:
            table = np.where((n // 2 - j) % 2 == 0, table, -table)
    if differentiated:
        # The derivative of T_n is n times the g_n of the sine.
        table = (chebyshev_coefficients(Factor.SINE, width, False) * n) @ table
    return frozen(table)


def _chebyshev_values(y: Ball, count: int) -> Ball:
    """Enclose T_0(y), …, T_(count − 1)(y), on a new last axis.

    Each round doubles the table, by T_(k+i) = 2 T_k T_i − T_(k−i). The usual recurrence would let the radii
    grow exponentially.
    """
    table = Ball.stack([Ball.exact(np.ones(y.shape)), y], axis=-1)
    while table.shape[-1] < count:
        products = table[..., -1:] * table[..., 1:]
        table = Ball.concatenate([table, products + products - table[..., -2::-1]], axis=-1)
    return table[..., :count]


def factor_values(factor: Factor, y: Ball, width: int, differentiated: bool) -> Ball:
    """Enclose g_n(y) or its derivative, with one row for each entry of y and a column for each n < width."""
    return _chebyshev_values(y, width) @ Ball.exact(chebyshev_coefficients(factor, width, differentiated))


def growth(factor: Factor, spread_size: Bound) -> Bound:
    """Return ϱ_y ≥ 1, by whose n-th power g_n and its derivatives can grow for |y| ≤ `spread_size`."""
    k = spread_size.join(Bound.of(1.0))
    exact_k = Ball.exact(k.value)
    per_degree = k + (exact_k * exact_k - Ball.exact(1)).size().root()
    # Where the even modes are skipped, g_n has a degree below n/2.
    return per_degree.root() if factor.skips_even_modes else per_degree


def size_on_interval(factor: Factor, derivatives: int) -> tuple[int, Bound]:
    """Return p and c such that this derivative of g_n is at most c·n^p on [−1, 1], for every n ≥ 0."""
    power = 2 * derivatives
    if factor != Factor.COSINE:
        power += 1
    return power, rational(Fraction(1, _DIVISORS[factor][derivatives])).size()
