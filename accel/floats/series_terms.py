"""The series equations of one family, and the series that generate their derivative, by FFTs.

A series stands for the function Σ c[n, m] e^(inθ) σ^m. A product or a function of such series would be a
convolution of their modes. It is cheaper to work with values, as a pseudo-spectral method does:

1. Sample each series on a grid of the torus with θ real and |σ| = RADIUS. Every order is a real function
   of θ, so a real inverse FFT in n, and then a real FFT in m, give the values on half of the circle in σ.
   The other half holds their conjugates.
2. Evaluate the expression at each point of the grid.
3. Transform back, and divide order m by RADIUS^m.

An orbit is a Chebyshev series, that is a cosine series in θ with the order 0 alone, and its grid has no σ.
The grid has about twice the orders and three times the modes that are kept. So the modes that alias onto
the truncation lie twice as far out, where all is below rounding.

The linear terms that only multiply each mode by a factor skip the grid, and are formed mode by mode.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from snakeproof.accel.floats.batch import LazyValues, PointBatch, Series, mode_tables
from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.rigorous.arithmetic.rounding import frozen
from snakeproof.rigorous.contraction.problem import ONES, SINE, Family, Key, View
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.sequences.space import Box, Space

RADIUS = 1.4
"""The modulus of σ on the grid.

An FFT's noise is the same in every mode on its torus, and the weights of the norms magnify the higher
orders. So the torus lies well out in σ, which divides the noise of order m by RADIUS^m.
"""
_SPARE_ORDERS = 2
_SPARE_MODES = 4
"""Half of the grid has so many orders and modes more than the rule above asks for."""


@lru_cache(maxsize=1024)
def _split(expression: Expression, one_sided_views: frozenset[str]) -> tuple[Expression, Expression]:
    """Return the terms that act mode by mode, which hold a one-sided view, and those that need the grid."""
    diagonal_terms = []
    for monomial, coefficient in expression.terms:
        if not one_sided_views.isdisjoint(monomial):
            diagonal_terms.append((monomial, coefficient))
    by_modes = Expression(tuple(diagonal_terms))
    return by_modes, expression - by_modes


@lru_cache(maxsize=128)
def _view_factors(space: Space, n_power: int, m_power: int, one_sided: bool, sign: int) -> Series:
    """Return the series (in)^n_power (sign·m)^m_power, by which a view multiplies the modes c[n, sign·m].

    A view that is bound for the grid, as all but the one-sided ones are, also gets RADIUS^(sign·m).
    """
    n = mode_tables(space).n
    m = mode_tables(space).m
    factors: Series = 1j**n_power * n**n_power * (sign * m) ** m_power
    if not one_sided:
        factors = factors * RADIUS ** (sign * m)
    return frozen(factors[None])


class _Grid:
    """The transforms between the modes of a family's views and their values on the torus.

    A view is a series that an equation derives from a block of unknowns, such as its derivative in θ.
    """

    def __init__(self, batch: PointBatch, family: Family, views: Sequence[View]) -> None:
        self._batch = batch
        self._family = family
        self._views = {view.name: view for view in views}
        self._is_mirrored = batch.problem.mirrored_orders(family) > 0
        kept_orders, kept_width = family.space.box
        self._sigma_count = 1
        if kept_orders > 1:
            self._sigma_count = 2 * next_fast_len(kept_orders + _SPARE_ORDERS, real=True)
        self._theta_count = 2 * next_fast_len(3 * kept_width // 2 + _SPARE_MODES, real=True)
        # The negative orders of a mirrored family take up the upper half of the FFT.
        resolved_orders = kept_orders + _SPARE_ORDERS if self._is_mirrored else self._sigma_count
        self.box = (resolved_orders, self._theta_count // 2)
        """How many orders m ≥ 0 and modes n ≥ 0 the grid resolves."""

    def _view_modes(self, view: View, sign: int) -> Series:
        """Return the view's modes of the orders sign·m for m ≥ 0, where the sign is 1 or −1."""
        batch = self._batch
        factors = _view_factors(self._family.space, view.n_power, view.m_power, view.one_sided, sign)
        if view.block == ONES:
            return factors
        modes = batch.series(view.block)
        if sign < 0:
            modes = modes.conj() * batch.mirror_powers(self._family, differentiated=view.slope is not None)
        return modes * factors

    def modes(self, name: str) -> Any:
        """Return the modes with m ≥ 0 of the one-sided view that has this name."""
        return self._view_modes(self._views[name], sign=1)

    def _over_theta(self, modes: Any) -> Any:
        """Return the sum over n of each order, which is real, at the grid's angles θ."""
        return irfft(modes, self._theta_count, norm="forward")

    def values(self, name: str) -> Any:
        """Return the values of the view that has this name, or of SINE, indexed by point, σ and θ."""
        if name == SINE:
            thetas = np.arange(self._theta_count) * (2 * np.pi / self._theta_count)
            return 2 * np.sin(thetas).reshape(1, 1, -1)
        view = self._views[name]
        kept_orders = self._family.space.box[0]
        by_order = np.zeros((self._batch.count, self._sigma_count, self._theta_count))
        if view.slope is None:  # A derivative in the mirror ε has negative orders only.
            by_order[:, :kept_orders] = self._over_theta(self._view_modes(view, sign=1))
        if self._is_mirrored:  # The orders −1, −2, … wrap round to the end.
            by_order[:, :-kept_orders:-1] = self._over_theta(self._view_modes(view, sign=-1)[:, 1:])
        if kept_orders == 1:
            return by_order
        return rfft(by_order, axis=1)

    def spectrum(self, values: Any) -> Any:
        """Return the modes of a function from its values on the grid, with order m still times RADIUS^m.

        Negative orders wrap round to the end. A function that is constant on the grid gets only the mode
        (0, 0).
        """
        if isinstance(values, float) or values.shape[2] == 1:
            return values + np.zeros((self._batch.count, 1, 1), dtype=complex)
        if self._sigma_count > 1:
            values = irfft(values, self._sigma_count, axis=1)
        return rfft(values, norm="forward")[..., : self.box[1]]


class SeriesTerms:
    """The terms of F and DF that one family's series equations give, at a batch of points.

    Each term is a complex series, indexed by point, order and n ≥ 0. It is computed on first use.
    """

    def __init__(self, batch: PointBatch, family: Family) -> None:
        self._count = batch.count
        self._kept_box = family.space.box
        expressions, views = batch.problem.series_terms(family)
        self.expressions = expressions
        """The formula of each term, in scalars and views."""
        self._grid = _Grid(batch, family, views)
        self.box = self._grid.box
        """How many orders m ≥ 0 and modes n ≥ 0 the grid resolves."""
        self._one_sided_views = frozenset(view.name for view in views if view.one_sided)
        scalars = {name: values.reshape(-1, 1, 1) for name, values in batch.scalars.items()}
        view_names = [view.name for view in views]
        algebra = Pointwise()
        self._by_modes = Evaluation(algebra, LazyValues(scalars, self._grid.modes), view_names)
        self._on_grid = Evaluation(algebra, LazyValues(scalars, self._grid.values), [SINE, *view_names])
        self._spectra: dict[Expression, Any] = {}

    def _spectrum(self, expression: Expression) -> Any:
        """Return the expression's modes, as `_Grid.spectrum` does. Several terms may share an expression."""
        spectrum = self._spectra.get(expression)
        if spectrum is None:
            spectrum = self._grid.spectrum(self._on_grid(expression))
            self._spectra[expression] = spectrum
        return spectrum

    def _fill_from_grid(self, window: Any, expression: Expression, low: int) -> None:
        """Write the expression's modes into a window of zeros whose first order is `low`.

        The modes that the grid does not resolve stay 0.
        """
        _, order_count, width = window.shape
        spectrum = self._spectrum(expression)[..., :width]
        _, known_orders, known_width = spectrum.shape
        first = max(low, 0)
        stop = min(low + order_count, self.box[0], known_orders)
        if stop > first:
            window[:, first - low : stop - low, :known_width] = spectrum[:, first:stop]
        if known_orders > 1:
            if low < 0:
                window[:, :-low, :known_width] = spectrum[:, low:]
            negated_orders = -1.0 * low - np.arange(float(order_count))
            window *= (RADIUS**negated_orders)[:, None]

    def window(self, key: Key, box: Box, low: int = 0) -> Any:
        """Return some modes of one term: box[0] orders from the order `low` on, and n = 0, …, box[1] − 1."""
        by_modes, on_grid = _split(self.expressions[key], self._one_sided_views)
        window = np.zeros((self._count, *box), dtype=complex)
        if on_grid.terms:
            self._fill_from_grid(window, on_grid, low)
        if by_modes.terms:  # The windows of such terms start at order 0.
            kept_orders, kept_width = self._kept_box
            window[:, :kept_orders, :kept_width] += self._by_modes(by_modes)
        return window
