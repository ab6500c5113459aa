"""A rectangle that holds all the spectrum with Re λ ≥ −γ (Lemmas S7 and S8)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.equations.evolution import STAGE
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.stability.operator import Operator, matrix_size

_HALF = Ball.exact(0.5)
_LADDER = 2.0 ** (np.arange(-1600, 1600) / 16)
"""The numbers among which the z1 of Lemma S7 is sought."""


@dataclass(frozen=True)
class Rectangle:
    """The complex numbers λ with left ≤ Re λ ≤ right and |Im λ| ≤ top."""

    left: float
    right: float
    top: float

    @property
    def radius(self) -> Bound:
        """Bounds |λ| on the rectangle."""
        return Bound.of([self.left, self.right]).max().modulus(Bound.of(self.top))

    def _excesses(self, re: Ball, im: Ball) -> Ball:
        """Enclose how far re + i·im lies beyond each of the four sides, on a new first axis."""
        top = Ball.exact(self.top)
        return Ball.stack([Ball.exact(self.left) - re, re - Ball.exact(self.right), im - top, -im - top])

    def distance(self, re: Ball, im: Ball) -> Array:
        """Return at most the distance from re + i·im to the rectangle. It is positive only outside."""
        distance: Array = self._excesses(re, im).lower().max(axis=0)
        return distance

    def depth(self, re: Ball, im: Ball) -> Array:
        """Return at most the distance from re + i·im to the outside. It is positive only inside."""
        depth: Array = -self._excesses(re, im).upper().max(axis=0)
        return depth


def _as_ball(bound: Bound) -> Ball:
    return Ball.exact(bound.value)


def _hermitian_and_skew(matrix: Ball) -> tuple[Ball, Bound]:
    """Return at most the least eigenvalue of the symmetric part, and at least the norm of the skew part."""
    if matrix.shape == (1, 1):
        return matrix[0, 0], Bound.of(0.0)
    mean = _HALF * (matrix[0, 0] + matrix[1, 1])
    spread = _traceless_symmetric_size(matrix)
    return mean - _as_ball(spread), _rotation(matrix).size()


def _rotation(matrices: Ball) -> Ball:
    """Enclose the coefficient of J = [[0, −1], [1, 0]] in each 2×2 matrix."""
    return _HALF * (matrices[..., 1, 0] - matrices[..., 0, 1])


def _traceless_symmetric_size(matrices: Ball) -> Bound:
    """Bound the norm of the symmetric part without trace of each 2×2 matrix."""
    diagonal = _HALF * (matrices[..., 0, 0] - matrices[..., 1, 1])
    off_diagonal = _HALF * (matrices[..., 0, 1] + matrices[..., 1, 0])
    return diagonal.size().modulus(off_diagonal.size())


def _largest_coefficient(operator: Operator, hull: Ball, order: int) -> Bound:
    """Bound the norm of B_j + V_j(x) for all x, where j is the `order`."""
    zero = Ball.exact(np.zeros((operator.components, operator.components)))
    coefficient = operator.flat.get(order, zero)
    if order < hull.shape[1]:
        coefficient = coefficient + hull[:, order]
    return matrix_size(coefficient.size()).max()


def _dissipative_bounds(operator: Operator, hull: Ball, gap: float) -> tuple[Bound, Bound]:
    """Bound Re λ and |Im λ| where the highest derivative damps short waves (Lemma S7)."""
    half_order = operator.order // 2
    orders = {*operator.flat, *range(hull.shape[1])} - {2 * half_order}
    is_covered = half_order >= 1 and max(orders) <= half_order and hull.shape[1] <= half_order + 1
    require(is_covered, STAGE, "a lower term has more than half the order of the highest")
    # D is B_2 for an equation of second order, and −B_4 for one of fourth order.
    diffusion = operator.flat[operator.order].signed((-1) ** (half_order + 1))
    damping, skew = _hermitian_and_skew(diffusion)
    require(
        damping.lower() > 0,
        STAGE,
        "the highest derivative is neither shown to damp short waves, nor has it the form i·A_xx",
    )

    z = Ball.exact(_LADDER)
    powers = [Ball.exact(np.ones(z.shape))]
    for _ in range(operator.order):
        powers.append(powers[-1] * z)
    growth = Bound.of(0.0)
    for order in range(half_order + 1):
        growth += _largest_coefficient(operator, hull, order) * powers[order].size()
    is_damped = (damping * powers[-1]).lower() >= (growth + Bound.of(gap)).value
    require(is_damped.any(), STAGE, "the coefficients of the linearisation are too large")
    first = is_damped.argmax()
    return growth[first], growth[first] + skew * powers[-1][first].size()


def _dispersive_bounds(operator: Operator, dispersion: Ball, hull: Ball, gap: float) -> tuple[Bound, Bound]:
    """Bound Re λ and |Im λ| for the operator a·J∂² + c∂ + B(x), where B has a loss σ > γ (Lemma S8)."""
    coefficient = operator.flat[0] + hull[:, 0]
    loss_beyond_gap = -_HALF * (coefficient[:, 0, 0] + coefficient[:, 1, 1]) - Ball.exact(gap)
    require(
        (loss_beyond_gap.lower() > 0).all(),
        STAGE,
        "the equation has no diffusion, and is not shown to have a loss at every point of the state",
    )
    imbalance = (loss_beyond_gap.size().max() * loss_beyond_gap.reciprocal_size().max()).root()
    coupling = _traceless_symmetric_size(coefficient).max()

    # The factor 1/|a| below is infinite unless a has the sign of its midpoint.
    detuning = _rotation(coefficient).signed(np.sign(dispersion.mid)).upper().max(initial=0.0)
    speed = operator.flat[1][0, 0].size() if 1 in operator.flat else Bound.of(0.0)
    drift = Bound.of(0.25) * speed * speed * dispersion.reciprocal_size()
    return coupling, drift + Bound.of(detuning) + coupling * imbalance


def spectral_rectangle(operator: Operator, hull: Ball, gap: float) -> Rectangle:
    """Return a rectangle with the left side −γ, whose other three sides lie beyond all the spectrum there.

    The potential must lie, at every x, in the convex hull of the balls `hull`. Its limit 0 must too.
    """
    if operator.dispersion is None:
        real, imaginary = _dissipative_bounds(operator, hull, gap)
    else:
        real, imaginary = _dispersive_bounds(operator, operator.dispersion, hull, gap)
    margin = Bound.of(gap) + Bound.of(gap)
    rectangle = Rectangle(-gap, (real + margin).value.item(), (imaginary + margin).value.item())
    require(np.isfinite(rectangle.radius.value), STAGE, "the eigenvalues cannot be confined to a rectangle")
    return rectangle
