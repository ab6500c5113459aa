"""Operators whose spectrum is known exactly.

H = ∂² + n(n + 1)·sech²x has the eigenvalues n², (n − 1)², …, 1, and the essential spectrum (−∞, 0].
"""

from dataclasses import dataclass
from math import factorial

import numpy as np
from numpy.polynomial import Polynomial

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.stability.operator import Operator, Samples

SECH2 = Polynomial([1, 0, -1])
"""sech²x, as a polynomial in tanh x."""
IDENTITY = np.eye(2)
J = np.array([[0.0, -1.0], [1.0, 0.0]])


def along_x(polynomial, order=1):
    """Return a derivative in x of a polynomial in tanh x."""
    for _ in range(order):
        polynomial = polynomial.deriv() * SECH2
    return polynomial


def largest(polynomial):
    return np.abs(polynomial(np.linspace(-1, 1, 4001))).max()


@dataclass(frozen=True)
class TanhPotential:
    """V_j(x) = shapes[j](tanh(x − shift))·matrix, where each shape has the factor sech²."""

    shapes: tuple
    matrix: np.ndarray
    shift: float = 0.0
    uncertainty: float = 1e-12

    def at(self, x):
        values = np.stack([shape(np.tanh(x - self.shift)) for shape in self.shapes], axis=-1)
        return values[..., None, None] * self.matrix

    def _bound(self, sizes):
        return Bound.of(1.01 * np.array(sizes)[:, None, None] * self.matrix)

    def sampled(self, circle):
        values = self.at(circle.node_numbers * circle.spacing.mid)
        second, eighth = (
            self._bound([largest(along_x(shape, k)) / factorial(k) for shape in self.shapes]) for k in (2, 8)
        )
        return Samples(Ball(values, np.full(values.shape, self.uncertainty)), second, eighth)

    def beyond(self, cut):
        sech2 = 4 * np.exp(-2 * (cut - abs(self.shift)))
        return self._bound([sech2 * largest(shape // SECH2) for shape in self.shapes])


def exactly(flat):
    return {order: Ball.exact(np.atleast_2d(matrix).astype(float)) for order, matrix in flat.items()}


def diffusive(damping, rotation=0.0, speed=0.0, n=2, **potential):
    """H + speed·∂ − damping + rotation·J, with the eigenvalues k² − speed²/4 − damping ± i·rotation."""
    flat = {0: -damping * IDENTITY + rotation * J, 2: IDENTITY}
    if speed:
        flat[1] = speed * IDENTITY
    well = TanhPotential((n * (n + 1) * SECH2,), IDENTITY, **potential)
    return Operator(exactly(flat), well, seems_symmetric=not (speed or well.shift))


def fourth_order(a, b, n=1, **potential):
    """−H² + a·H − b, with the eigenvalues −k⁴ + a·k² − b. Its potential has two derivatives."""
    p = n * (n + 1) * SECH2
    well = TanhPotential((a * p - along_x(p, 2) - p * p, -2 * along_x(p), -2 * p), np.eye(1), **potential)
    return Operator(exactly({0: -b, 2: a, 4: -1}), well, seems_symmetric=not well.shift)


def dispersive(loss, first, second, n=1):
    """J·H with two detunings and a loss. Its eigenvalues have (λ + loss)² = (k² − first)(second − k²)."""
    flat = {0: np.array([[-loss, first], [-second, -loss]]), 2: J}
    well = TanhPotential((n * (n + 1) * SECH2,), J)
    return Operator(exactly(flat), well, dispersion=Ball.exact(1.0), seems_symmetric=True)
