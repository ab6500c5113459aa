"""How large x̄(s) gets over a segment, and the norms of the tail of A and of the readings (Lemma 8)."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.constants import peaks
from snakeproof.rigorous.arithmetic.rounding import Bound, Indices
from snakeproof.rigorous.contraction.problem import Family, Reading, View, ZeroProblem
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.sequences.space import cropped, grid

Corners = tuple[Indices, Indices]
_ONE = Bound.of(1.0)


def exactly(bound: Bound) -> Fraction:
    require(np.isfinite(bound.value), "bounds", "the norm of x̄ or the radius r* overflows")
    return Fraction(bound.value.item())


class Extent:
    def __init__(self, segment: Segment[ZeroProblem]) -> None:
        self.segment, self.problem = segment, segment.problem
        ranges = Polynomials.through(segment.scalars).ranges(PIECES)
        self._ranges = {name: ranges[:, k] for k, name in enumerate(self.problem.scalars)}
        self.scalars = {name: pieces.hull() for name, pieces in self._ranges.items()}
        """The range of each scalar and each parameter."""
        self.scalars |= dict.fromkeys(self.problem.parameters, Ball.exact(0))
        coefficients, blocks = Polynomials.through(segment.nodes).coefficients.size(), self.problem.unknowns
        self.moduli = {
            block: family.space.moduli(coefficients[:, blocks.slices[block]]).sum(axis=0)
            for block, family in self.problem.family_of.items()
        }
        """sup over s of the modulus of each mode."""

    def reciprocal(self, scalar: str | int) -> Bound:
        """sup over s of 1/|scalar|."""
        return (
            (self._ranges[scalar] if isinstance(scalar, str) else Ball.exact(scalar)).reciprocal_size().max()
        )

    def phase(self, reading: Reading) -> Bound:
        """At least 1, and at least the modulus of the reading's phase, which is not exactly 1."""
        if isinstance(reading.phase, int):
            return _ONE
        re, im = (self._ranges[name].size() for name in reading.phase)
        return re.modulus(im).max().join(_ONE)

    def diagonal_reciprocal(self, family: Family, n: Indices, m: Indices) -> Bound:
        """sup over s of 1/|d|: the tail of A at these modes."""
        rate, frequency = (
            Ball.exact(np.nextafter(1 / self.reciprocal(name).value, 0))
            for name in (family.rate, family.frequency)
        )
        re, im = rate * Ball.exact(m), frequency * Ball.exact(n)
        square = (re * re + im * im).reciprocal_size()
        return square if family.power == 2 else square.root()

    def tail_norm(self, family: Family) -> Bound:
        """τ, the norm of the tail of A, with the same weights on both sides."""
        return self.diagonal_reciprocal(family, *family.space.corners).max()

    def lifting_norm(self, family: Family) -> Bound:
        """The norm of the tail of A, from the flat weights to those with slopes."""
        nu, tail = self.segment.nu[family.name], self.tail_norm(family)
        if nu == nu.flat:
            return tail
        # per_n |n| + per_m m ≤ |e| √((per_n/frequency)² + (per_m/rate)²), and |e|/|d| is √τ or 1.
        across = Bound.of(nu.per_n) * self.reciprocal(family.frequency)
        along = Bound.of(nu.per_m) * self.reciprocal(family.rate)
        return tail + across.modulus(along) * (tail.root() if family.power == 2 else _ONE)

    def tail_of(self, family: Family, moduli: Bound, low: int) -> Bound:
        """The norm of the tail of A y, for a series row y whose modes have these moduli."""
        box = int(np.maximum(moduli.value.shape[0] + low, 1)), moduli.value.shape[1]
        damping = self.diagonal_reciprocal(family, *grid(box)).where(family.space.tail(box))
        return self.segment.nu[family.name].norm(Bound(cropped(moduli.value, box, -low)) * damping)

    def view_norm(self, view: View) -> Bound:
        """From a block to the flat norm of its one-sided view. The slopes pay for one factor n or m."""
        nu = self.segment.weights(view.block)
        slopes = {(0, 0): 1.0, (1, 0): nu.per_n, (0, 1): nu.per_m}
        return Ball.exact(slopes.get((view.n_power, view.m_power), 0.0)).reciprocal_size()

    def mirror_ratio(self, family: Family, mirror: Bound) -> Bound:
        """q = |ε|/ν_T²: bounds the norm of a mirror image over that of its series."""
        reciprocal = Ball.exact(self.segment.nu[family.name].taylor).reciprocal_size()
        ratio = mirror * reciprocal * reciprocal
        require(ratio.value <= 0.25, "bounds", "the state is too short: its ε may exceed ν_taylor²/4")
        return ratio

    def summing_norm(
        self, block: str, point: tuple[Fraction, Fraction], powers: tuple[int, int], corners: Corners
    ) -> Bound:
        """The norm of h ↦ Σ |n|^a m^b ϱ^|n| level^m |h[n, m]| on the quadrants at `corners`, for (ϱ,
        level).
        """
        nu = self.segment.weights(block)
        across = peaks(point[0] / Fraction(nu.fourier), powers[0], corners[0].tolist())
        along = peaks(point[1] / Fraction(nu.taylor), powers[1], corners[1].tolist())
        return (across * along).max()
