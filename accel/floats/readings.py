"""The numbers that the scalar equations read from the series, and their gradients, in floating point.

A `Reading` is the value of a series, or of a derivative of it, at one point:

    Σ (in)^n_power m^m_power c[n, m] z^n level^m,   over both signs of n.

The sum over m is taken first, with the *order weights* m^m_power level^m. The sum over n ≥ 0 follows, with
the *mode weights* (in)^n_power z^n, doubled for n > 0, and its real part is the reading. A mirrored family
adds a second such sum for its negative orders, c[n, −m] = ε^m conj c[n, m]. A spread puts its
factor g_n(y) into the mode weights.

A `Functional` is a fixed combination of a few coordinates. Both are linear in their series.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from snakeproof.accel.floats.batch import PointBatch, coordinates, mode_tables
from snakeproof.rigorous.arithmetic.rounding import Array, frozen
from snakeproof.rigorous.contraction.inputs import entries_of
from snakeproof.rigorous.contraction.problem import Family, Functional, Reading, Spread
from snakeproof.rigorous.contraction.spreads import chebyshev_coefficients
from snakeproof.rigorous.sequences.space import Space


@lru_cache(maxsize=64)
def _functional_gradient(functional: Functional, space: Space) -> Array:
    """Return the functional's weight on each coordinate. It is read-only."""
    return frozen(entries_of(functional, space))


class _OrderSum(NamedTuple):
    """A sum over the orders m ≥ 0, or over the negative orders, with the weights m^m_power level^m."""

    level: float
    m_power: int
    negative: bool
    differentiated: bool
    """Whether the sum is differentiated in the mirror ε."""


class Readings:
    """The readings and functionals of a zero problem, at a batch of points."""

    def __init__(self, batch: PointBatch) -> None:
        self._batch = batch
        self._problem = batch.problem
        self._by_name = {reading.name: reading for reading in batch.problem.readings_and_slopes}
        # Many readings share their mode weights, or their sum over the orders.
        self._known_mode_weights: dict[tuple[object, ...], Any] = {}
        self._known_sums: dict[tuple[str, _OrderSum], Any] = {}

    def _new_mode_weights(self, space: Space, reading: Reading) -> Any:
        """Return (in)^n_power z^n, doubled for n > 0, indexed by point and n.

        If the reading is a derivative in the real or the imaginary part of z, so are the weights.
        """
        n = mode_tables(space).n
        multiplicity = 1 + (n > 0)  # The mode n stands for −n too.
        factors = multiplicity * 1j**reading.n_power * n**reading.n_power
        if isinstance(reading.phase, int):
            return (factors * float(reading.phase) ** n)[None]
        real_name, imaginary_name = reading.phase
        scalars = self._batch.scalars
        z = (scalars[real_name] + 1j * scalars[imaginary_name])[:, None]
        if reading.slope not in reading.phase:
            return factors * z**n
        z_derivative = 1 if reading.slope == real_name else 1j
        return factors * n * z ** np.maximum(n - 1, 0) * z_derivative

    def _spread_factors(self, space: Space, spread: Spread, differentiated: bool) -> Any:
        """Return the factor of a spread, or its derivative, indexed by point and n."""
        _, width = space.box
        chebyshev = chebvander(self._batch.scalars[spread.scalar], width - 1)
        factors = chebyshev @ chebyshev_coefficients(spread.factor, width, differentiated)
        return 1j * factors if spread.factor.is_sine else factors

    def _mode_weights(self, space: Space, reading: Reading) -> Any:
        """Return the reading's mode weights, which are computed once for all readings that share them."""
        key = (space, reading.phase, reading.n_power, reading.slope, reading.spread)
        weights = self._known_mode_weights.get(key)
        if weights is None:
            weights = self._new_mode_weights(space, reading)
            if reading.spread is not None:
                differentiated = reading.slope == reading.spread.scalar
                weights = weights * self._spread_factors(space, reading.spread, differentiated)
            self._known_mode_weights[key] = weights
        return weights

    def _order_weights(self, family: Family, orders: _OrderSum) -> Any:
        """Return the weight of each stored order m in a sum. For the order −m it includes ε^m."""
        m = mode_tables(family.space).m
        if orders.negative:
            powers = self._batch.mirror_powers(family, orders.differentiated)
            return powers * orders.level**-m * (-m) ** orders.m_power
        return orders.level**m * m**orders.m_power

    def _summed_over_orders(self, block: str, orders: _OrderSum) -> Any:
        """Return the weighted sum of a block's series over its orders, indexed by point and n."""
        key = (block, orders)
        if key not in self._known_sums:
            series = self._batch.series(block)
            weights = self._order_weights(self._problem.family_of[block], orders)
            self._known_sums[key] = (series * weights).sum(axis=1)
        return self._known_sums[key]

    def _halves(self, reading: Reading) -> list[tuple[Any, _OrderSum]]:
        """Return the mode weights and the sum over the orders for m ≥ 0, and then for m < 0.

        A half that contributes nothing is left out. The negative orders hold conj c, and
        Re(w conj c) = Re(conj w · c), so their mode weights w are conjugated in place of the series.
        """
        family = self._problem.family_of[reading.block]
        mode_weights = self._mode_weights(family.space, reading)
        differentiated = reading.slope is not None and reading.slope == family.mirror
        halves = []
        if not differentiated:  # The orders m ≥ 0 do not depend on ε.
            orders = _OrderSum(reading.level, reading.m_power, negative=False, differentiated=False)
            halves.append((mode_weights, orders))
        if self._problem.mirrored_orders(family):
            orders = _OrderSum(reading.level, reading.m_power, negative=True, differentiated=differentiated)
            halves.append((mode_weights.conj(), orders))
        return halves

    def value(self, name: str) -> Any:
        """Return the reading or the functional that has this name, at each point."""
        reading = self._by_name[name]
        if isinstance(reading, Functional):
            return (self._batch.block(reading.block) * self.gradient(reading)).sum(axis=1)
        total: Any = 0
        for mode_weights, orders in self._halves(reading):
            terms = mode_weights * self._summed_over_orders(reading.block, orders)
            total = total + terms.real.sum(axis=1)
        return total

    def gradient(self, reading: Reading | Functional) -> Any:
        """Return the derivative of a reading in the real coordinates of its block.

        There is one row for each point, or a single row if the gradient is the same at all of them.
        """
        family = self._problem.family_of[reading.block]
        if isinstance(reading, Functional):
            return _functional_gradient(reading, family.space)[None]
        weights: Any = 0
        for mode_weights, orders in self._halves(reading):
            weights = weights + mode_weights[:, None] * self._order_weights(family, orders)
        # Re(w c) = Re w · Re c − Im w · Im c, so the gradient holds the parts of conj w.
        return coordinates(family.space, weights.conj())
