"""The weights of the ℓ¹ norm of a series, ‖c‖ = Σ |c[n, m]| w[n, m] (section 2 of docs/mathematics.md)."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.constants import rational
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, frozen, up
from snakeproof.rigorous.sequences.space import Box, grid


def _powers_from_above(base: Fraction, count: int) -> Array:
    """Return upper bounds of |base|¹, …, |base|^count."""
    factors = np.full(count, rational(base).size().value)
    # `up` pays for the products, of which no power goes through more than `count`.
    return up(np.cumprod(factors), count)


@lru_cache(maxsize=256)
def geometric(fourier: Fraction, taylor: Fraction, box: Box, low: int = 0) -> Bound:
    """Bound fourier^n · taylor^m for each mode (n, m) of a box from the order `low` on. It is read-only."""
    orders, width = box
    orders_below_zero = max(-low, 0)
    orders_above_zero = max(low + orders - 1, 0)
    negative_powers = _powers_from_above(1 / taylor, orders_below_zero)[::-1]
    positive_powers = _powers_from_above(taylor, orders_above_zero)
    taylor_powers = np.concatenate([negative_powers, [1.0], positive_powers])

    # That table always holds the order 0, which the box may not.
    start = low + orders_below_zero
    by_order = taylor_powers[start : start + orders]
    by_index = np.append(1.0, _powers_from_above(fourier, width - 1))
    table = Bound(by_order[:, None]) * Bound(by_index)
    return Bound(frozen(table.value))


def multiplicities(width: int) -> Bound:
    """Return for each n < width how many modes the stored one stands for: itself, and −n too if n > 0."""
    return Bound(np.where(np.arange(width) > 0, 2.0, 1.0))


@dataclass(frozen=True)
class Weights:
    """The weights w[n, m] = fourier^|n| · taylor^m · (1 + per_n·|n| + per_m·|m|).

    The mathematics calls the four fields ν_F, ν_T and the slopes a and b. The slopes are 0 unless the
    equations hold first derivatives. With fourier ≥ 1, taylor > 0 and slopes ≥ 0, the weights are
    submultiplicative, so that ‖c ∗ d‖ ≤ ‖c‖‖d‖ (Lemma 3).

    >>> norm = Weights(fourier=2.0).norm(Bound.of([[1.0, 0.5]]))  # 1 + cos θ, with the modes n = 0 and ±1.
    >>> round(float(norm.value), 9)
    3.0
    """

    fourier: float
    taylor: float = 1.0
    per_n: float = 0.0
    per_m: float = 0.0

    @property
    def flat(self) -> Weights:
        """These weights without the slopes. They give the flat norm, in which the rows of F are measured."""
        return Weights(self.fourier, self.taylor)

    def on(self, box: Box, low: int = 0) -> Bound:
        """Return a bound of w[n, m] for each mode of a box whose first order is `low`."""
        return _table(self, box, low, 1)

    def reciprocals(self, box: Box, low: int = 0) -> Bound:
        """Return a bound of 1/w[n, m] for each mode of a box whose first order is `low`."""
        return _table(self, box, low, -1)

    def norm(self, moduli: Bound, low: int = 0) -> Bound:
        """Return a bound of the norm of a series whose modes, from the order `low` on, have these moduli."""
        box = moduli.value.shape[-2:]
        weights = self.on(box, low) * multiplicities(box[1])
        return (moduli * weights).sum(axis=(-2, -1))


@lru_cache(maxsize=512)
def _table(weights: Weights, box: Box, low: int, power: int) -> Bound:
    """Return a read-only bound of w[n, m]^power on a box whose first order is `low`. The power is 1 or −1."""
    fourier = Fraction(weights.fourier) ** power
    taylor = Fraction(weights.taylor) ** power
    table = geometric(fourier, taylor, box, low)
    if weights != weights.flat:
        n, m = grid(box, low)
        from_n = Ball.exact(weights.per_n) * Ball.exact(n)
        from_m = Ball.exact(weights.per_m) * Ball.exact(np.abs(m))
        linear_factor = Ball.exact(1) + from_n + from_m
        table *= linear_factor.size() if power > 0 else linear_factor.reciprocal_size()
    return Bound(frozen(table.value))
