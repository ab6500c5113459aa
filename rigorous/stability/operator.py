"""The linear operator whose eigenvalues are counted, as the count sees it (section 3 of the page).

    𝓛 = 𝓛∞ + V,    𝓛∞ = Σ B_j ∂^j with constant matrices B_j,    V = Σ V_j(x) ∂^j.

𝓛∞ has the order 2r, with no B_j for r < j < 2r, and V has an order d ≤ r.
 The *potential* V tends to 0 as |x| grows.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.constants import elementary, powers, rational
from snakeproof.rigorous.arithmetic.rounding import Bound, Indices

STENCIL = 8
"""A function is bounded between two nodes from its values at so many nodes round them (Lemma S6)."""
OVERHANG = STENCIL // 2 - 1
"""So many nodes of a grid lie beyond each end of the circle."""


@dataclass(frozen=True)
class Circle:
    """The interval from −X2 to X2 with its ends joined, and a grid that cuts each half into equal steps."""

    half_length: float
    steps: int

    @property
    def node_numbers(self) -> Indices:
        """The i of each node x = i·spacing, in rising order."""
        return np.arange(-self.steps - OVERHANG, self.steps + OVERHANG + 1)

    @property
    def spacing(self) -> Ball:
        return rational(Fraction(self.half_length) / self.steps)

    def wavenumbers(self, modes: Indices) -> Ball:
        """Enclose πn/X2 for each mode n."""
        pi = elementary("pi", Ball.exact(0.0))
        return pi * rational(1 / Fraction(self.half_length)) * Ball.exact(modes)


@dataclass(frozen=True)
class Samples:
    """The potential on a circle's grid. The last three axes of each array are j, the row and the column."""

    values: Ball
    """Encloses each V_j at each node."""
    second: Bound
    """Bounds |V_j''|/2! from the first node to the last."""
    eighth: Bound
    """Bounds the eighth derivative of V_j over 8!, on the same interval."""


class Potential(Protocol):
    """The smooth coefficients V_0, …, V_d of a potential, on the whole line."""

    def sampled(self, circle: Circle) -> Samples:
        """Return the potential on the circle's grid, or raise NotProved."""

    def beyond(self, cut: float) -> Bound:
        """Bound each entry of each V_j for all |x| ≥ `cut`, or raise NotProved."""


@dataclass(frozen=True)
class Operator:
    """A real operator 𝓛∞ + V of one or two components."""

    flat: Mapping[int, Ball]
    """Encloses B_j for each order j. The B_j of an order that is left out is exactly 0."""
    potential: Potential
    dispersion: Ball | None = None
    """Encloses a, if 𝓛 is exactly a·J∂² + c∂ + B_0 + V_0, for J = [[0, −1], [1, 0]] and a number c."""
    seems_symmetric: bool = False
    """Whether 𝓛 is expected to commute with x ↦ −x. That saves work, and no bound rests on it."""

    @property
    def order(self) -> int:
        """The highest order 2r."""
        return max(self.flat)

    @property
    def components(self) -> int:
        return self.flat[self.order].shape[0]


def matrix_size(entries: Bound) -> Bound:
    """Bound the 2-norm of each matrix on the last two axes, by its Frobenius norm."""
    return (entries * entries).sum(axis=(-2, -1)).root()


@dataclass(frozen=True)
class Weight:
    """The weight w(k) = (Σ_{j≤d} |k/k0|^2j)^(1/2), which pays for the derivatives in the potential."""

    wavenumber: float
    """The positive k0."""
    order: int
    """The order d of the potential."""

    def at(self, k: Bound) -> Bound:
        """Bound w for every wavenumber whose modulus is at most k."""
        ratio = k * rational(1 / Fraction(self.wavenumber)).size()
        term = Bound.of(np.ones(k.value.shape))
        total = term
        for _ in range(self.order):
            term = term * ratio * ratio
            total = total + term
        return total.root()

    def reciprocal_at(self, k: Ball) -> Ball:
        """Enclose 1/w at the real wavenumbers k."""
        ratio = k * rational(1 / Fraction(self.wavenumber))
        term = Ball.exact(np.ones(k.shape))
        total = term
        for _ in range(self.order):
            term = term * ratio * ratio
            total = total + term
        return elementary("rsqrt", total)

    def size_of(self, entries: Bound) -> Bound:
        """Bound the *size* of a potential with these entries, the 2-norm of the row of the k0^j·V_j."""
        scales = powers(Fraction(self.wavenumber), self.order + 1).size()
        by_order = matrix_size(entries) * scales
        return (by_order * by_order).sum(axis=-1).root()
