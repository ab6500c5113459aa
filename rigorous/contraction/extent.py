"""How large x̄(s) gets over a segment, and the norms that follow from that alone (Lemma 8).

On the tail of a family, A(s) divides the mode (n, m) by the diagonal d = e^power, where
e = m·rate + i n·frequency is taken at x̄(s). The flat norm is a family's norm without its slopes.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.constants import geometric_suprema
from snakeproof.rigorous.arithmetic.rounding import Bound, Indices
from snakeproof.rigorous.contraction.problem import Family, Reading, View, ZeroProblem
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.sequences.space import cropped, grid

Corners = tuple[Indices, Indices]
"""The n₀ and the m₀ of some quadrants of modes |n| ≥ n₀, m ≥ m₀."""
_ONE = Bound.of(1.0)


def as_fraction(bound: Bound) -> Fraction:
    """Return the exact value of a single bound. Raise NotProved if it is not finite."""
    require(np.isfinite(bound.value), "bounds", "the norm of x̄ or the radius r* overflows")
    return Fraction(bound.value.item())


class Extent:
    """Bounds on x̄(s) and on the tail of A(s) that hold for all s in a segment."""

    def __init__(self, segment: Segment[ZeroProblem]) -> None:
        problem = segment.problem
        self.segment = segment
        self.problem = problem

        ranges = Polynomials.through(segment.scalars).ranges(PIECES)
        self._ranges = {name: ranges[:, index] for index, name in enumerate(problem.scalars)}
        """The range of each scalar on each short piece of the segment (Lemma 5)."""
        self.scalars = {name: pieces.hull() for name, pieces in self._ranges.items()}
        """The range of each scalar and each parameter on the whole segment."""
        self.scalars |= dict.fromkeys(problem.parameters, Ball.exact(0))

        coefficients = Polynomials.through(segment.nodes).coefficients.size()
        self.moduli: dict[str, Bound] = {}
        """For each series, a bound of the modulus of each mode, by Lemma 4(1)."""
        for block, family in problem.family_of.items():
            by_coefficient = family.space.moduli(coefficients[:, problem.unknowns.slices[block]])
            self.moduli[block] = by_coefficient.sum(axis=0)

    def reciprocal(self, scalar: str | int) -> Bound:
        """Bound 1/|scalar|, for a scalar's name or a whole number. It is not finite if that may vanish."""
        values = self._ranges[scalar] if isinstance(scalar, str) else Ball.exact(scalar)
        return values.reciprocal_size().max()

    def phase(self, reading: Reading) -> Bound:
        """Return a number ϱ ≥ 1 that bounds the modulus of the reading's phase.

        The phase of x̄(s) lies near the unit circle, but not exactly on it.
        """
        if isinstance(reading.phase, int):
            return _ONE
        real_name, imaginary_name = reading.phase
        real_part = self._ranges[real_name].size()
        imaginary_part = self._ranges[imaginary_name].size()
        largest_modulus = real_part.modulus(imaginary_part).max()
        return largest_modulus.join(_ONE)

    def _least_size(self, scalar: str | int) -> Ball:
        """Return a double that is at most |scalar| for all s."""
        return Ball.exact(np.nextafter(1 / self.reciprocal(scalar).value, 0))

    def diagonal_reciprocal(self, family: Family, n: Indices, m: Indices) -> Bound:
        """Bound 1/|d| at these modes. On the tail, that is the size of the entries of A."""
        real_part = self._least_size(family.rate) * Ball.exact(m)
        imaginary_part = self._least_size(family.frequency) * Ball.exact(n)
        over_e_squared = (real_part * real_part + imaginary_part * imaginary_part).reciprocal_size()
        return over_e_squared if family.power == 2 else over_e_squared.root()

    def tail_norm(self, family: Family) -> Bound:
        """Return τ, which bounds the tail of A with the same weights on both sides (Lemma 8(1)).

        |d| grows with |n| and with m, so it is least at one of the corners of the tail.
        """
        at_corners = self.diagonal_reciprocal(family, *family.space.corners)
        return at_corners.max()

    def lifting_norm(self, family: Family) -> Bound:
        """Return τ₁, which bounds the tail of A from the flat norm to the norm with slopes (Lemma 8(1))."""
        nu = self.segment.nu[family.name]
        tau = self.tail_norm(family)
        if nu == nu.flat:
            return tau
        # By Cauchy-Schwarz, per_n |n| + per_m m ≤ |e| √((per_n/frequency)² + (per_m/rate)²).
        slope_in_n = Bound.of(nu.per_n) * self.reciprocal(family.frequency)
        slope_in_m = Bound.of(nu.per_m) * self.reciprocal(family.rate)
        e_over_d = tau.root() if family.power == 2 else _ONE
        return tau + slope_in_n.modulus(slope_in_m) * e_over_d

    def tail_of(self, family: Family, moduli: Bound, low: int) -> Bound:
        """Bound the norm of the tail of A y, for a series y whose modes have at most these moduli.

        The moduli start at the order `low`. Negative orders are no rows of F, and are left out.
        """
        orders, width = moduli.value.shape
        box = (max(orders + low, 1), width)
        from_order_zero = Bound(cropped(moduli.value, box, -low))
        tail_of_inverse = self.diagonal_reciprocal(family, *grid(box)).where(family.space.tail(box))
        return self.segment.nu[family.name].norm(from_order_zero * tail_of_inverse)

    def view_norm(self, view: View) -> Bound:
        """Return κ, which bounds the flat norm of a view, without its mirror image, by the norm of its block.

        A slope of the weights pays for one factor n or m. Without such a slope, κ is not finite.
        """
        nu = self.segment.weights(view.block)
        slopes = {(0, 0): 1.0, (1, 0): nu.per_n, (0, 1): nu.per_m}
        slope = slopes.get((view.n_power, view.m_power), 0.0)
        return Ball.exact(slope).reciprocal_size()

    def summing_norm(
        self, block: str, phase: Fraction, level: Fraction, powers: tuple[int, int], corners: Corners
    ) -> Bound:
        """Bound the norm of the functional h ↦ Σ |n|^j m^k phase^|n| level^m |h[n, m]| on a block.

        `powers` is (j, k), and the sum runs over the quadrants at `corners`. This is the E(j, k) of
        Lemma 8(2): the largest entry of the functional, divided by the weight of its mode.
        """
        nu = self.segment.weights(block)
        n_power, m_power = powers
        corner_n, corner_m = corners
        largest_in_n = geometric_suprema(phase / Fraction(nu.fourier), n_power, corner_n.tolist())
        largest_in_m = geometric_suprema(level / Fraction(nu.taylor), m_power, corner_m.tolist())
        return (largest_in_n * largest_in_m).max()
