"""Estimates for the flat state: its essential spectrum, and the size and the decay of its resolvent."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.stability.flat_resolvent import FlatResolvent
from snakeproof.rigorous.stability.operator import Operator
from snakeproof.rigorous.stability.rectangle import Rectangle

_WAVENUMBERS = np.append(0.0, np.geomspace(1e-2, 1e3, 2500))
"""The wavenumbers that are sampled, over the modulus of the flat state's spatial eigenvalues."""
_SIDE = np.unique(np.append(np.linspace(0, 1, 100), np.geomspace(1e-6, 1, 100)))
"""The points that are sampled on a side of the rectangle, as shares of its length."""


def _coefficients(operator: Operator) -> Array:
    """Return the matrices B_0, …, B_2r."""
    coefficients = np.zeros((operator.order + 1, operator.components, operator.components))
    for order, coefficient in operator.flat.items():
        coefficients[order] = coefficient.mid
    return coefficients


def essential_edge(operator: Operator, wavenumber: float) -> float:
    """Return the largest growth rate of a plane wave on the flat state, whose own `wavenumber` is given."""
    powers = (1j * wavenumber * _WAVENUMBERS[:, None]) ** np.arange(operator.order + 1)
    symbols = np.tensordot(powers, _coefficients(operator), axes=1)
    return float(np.linalg.eigvals(symbols).real.max())


def slowest_decay(operator: Operator, rectangle: Rectangle) -> float:
    """Return the least rate at which a solution of 𝓛∞ y = λ y decays in x, for λ in the rectangle."""
    left_side = rectangle.left + 1j * rectangle.top * _SIDE
    top_side = rectangle.left + (rectangle.right - rectangle.left) * _SIDE + 1j * rectangle.top
    growth_rates = np.append(left_side, top_side)

    # The equation as a system of first order, for y and its derivatives below the highest.
    *lower, highest = _coefficients(operator)
    components = operator.components
    size = components * operator.order
    systems = np.tile(np.eye(size, k=components, dtype=complex), (len(growth_rates), 1, 1))
    systems[:, -components:] = -np.linalg.solve(highest, np.hstack(lower))
    systems[:, -components:, :components] += growth_rates[:, None, None] * np.linalg.inv(highest)
    return float(np.abs(np.linalg.eigvals(systems).real).min())


@dataclass(frozen=True)
class SampledResolvent:
    """The weighted resolvent of the flat state, along a line Im k = constant."""

    wavenumbers: Array
    suprema: Array
    """For each wavenumber, the largest sample from there on."""

    @staticmethod
    def of(flat: FlatResolvent, height: float) -> SampledResolvent:
        """Sample the resolvent on the line Im k = `height`."""
        wavenumbers = flat.weight.wavenumber * _WAVENUMBERS
        k = Ball.exact(np.stack([wavenumbers, np.full(wavenumbers.shape, height)], axis=1))
        return SampledResolvent(wavenumbers, np.maximum.accumulate(flat.at(k).value[::-1])[::-1])

    @property
    def largest(self) -> float:
        return float(self.suprema[0])

    def first_below(self, bound: float) -> float:
        """Return the wavenumber from which on the resolvent is below the bound, or else the last one."""
        is_below = self.suprema < bound
        return float(self.wavenumbers[is_below.argmax() if is_below.any() else -1])
