"""The norms of the inputs of the rows, and of their derivatives, on a ball round x̄(s) (Lemmas 13 and 31).

An input is anything to which a row refers by name: a scalar, a view, a reading, SINE, or the series c in
the diagonal part d·c. The ball holds the points that are within `reach` of x̄(s) in each block, for any s.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.extent import Extent, as_fraction
from snakeproof.rigorous.contraction.inputs import entries_of, views_along
from snakeproof.rigorous.contraction.mirror import mirror_ratio, ratio_per_mirror
from snakeproof.rigorous.contraction.problem import SINE, Family, Functional, Reading, View
from snakeproof.rigorous.contraction.spreads import growth, size_on_interval
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.sequences.functions import Functions, SeriesEvaluation
from snakeproof.rigorous.sequences.space import grid
from snakeproof.rigorous.sequences.weights import geometric, multiplicities

_ONE = Bound.of(1.0)
_COARSE_DEGREE = 12
_COARSE_TOLERANCE = 1e-7
"""Z2 need not be sharp, so the series inside functions are enclosed with this degree in s and this
tolerance. Both are empirical, and any are sound.
"""


@dataclass
class InputNorms:
    """Bounds of an input y that hold on the whole ball. A series is measured in the flat norm.

    The c of d·c is the exception: it is measured in the norm with slopes.
    """

    size: Bound
    """The norm of y."""
    first: dict[str, Bound]
    """The norm of D_j y, for each block or parameter j on which y depends."""
    second: dict[tuple[str, str], Bound] = field(default_factory=dict)
    """The norm of D_j D_k y where that is not 0. Only one of the pairs (j, k) and (k, j) is listed."""


class _Side(NamedTuple):
    """The sum in a reading over the series or over its mirror image: scale · Σ_{m ≥ first_order} level^m …"""

    level: Fraction
    first_order: int
    scale: Bound


class _ReadingBounds(NamedTuple):
    """The two bounds of Lemma 13(4) for a reading, or for one of its derivatives in scalars."""

    norm: Bound
    """E: its norm as a functional of the series."""
    size: Bound
    """M: its absolute value on the ball."""


class Neighbourhood:
    """The ball on which Z2 holds. Each public method bounds one kind of input there."""

    def __init__(self, extent: Extent, reach: Bound) -> None:
        problem = extent.problem
        self._extent = extent
        self.reach = {block: reach[index] for block, index in problem.unknowns.index.items()}
        """The radius of the ball in each block, and then in each parameter."""
        for name, parameter_reach in problem.parameters.items():
            self.reach[name] = Bound.of(parameter_reach)
        self.scalars = {name: centre.widened(self.reach[name]) for name, centre in extent.scalars.items()}
        """The range of each scalar and each parameter on the ball."""
        as_fraction(reach.max())  # This refuses a reach that is not finite.

    def scalar(self, name: str) -> InputNorms:
        """Bound a scalar or a parameter."""
        return InputNorms(self.scalars[name].size(), {name: _ONE})

    def sine(self, family: Family) -> InputNorms:
        """Bound the constant series 2 sin θ. It has two modes, n = ±1, of modulus 1 and weight ν_F."""
        nu = self._extent.segment.nu[family.name]
        return InputNorms(Bound.of(2) * Bound.of(nu.fourier), {})

    def block(self, block: str) -> InputNorms:
        """Bound an unknown series itself, in the norm with slopes."""
        centre = self._extent.segment.weights(block).norm(self._extent.moduli[block])
        return InputNorms(centre + self.reach[block], {block: _ONE})

    def view(self, family: Family, view: View) -> InputNorms:
        """Bound a view, by Lemma 13(3), or by Lemma 31(3) if its family has a mirror ε."""
        size = self._one_sided_norm(view, first_order=0)
        kappa = self._extent.view_norm(view)
        mirror = family.mirror
        if mirror is None:
            return InputNorms(size, {view.block: kappa})

        # The image of the order m has q^m times its norm, for q = |ε|/ν_T² ≤ 1/4. For all m ≥ 1, the first
        # derivative of q^m in q is at most 1, and the second at most 2.
        nu = self._extent.segment.nu[family.name]
        q = mirror_ratio(nu, self.scalars[mirror].size())
        q_per_mirror = ratio_per_mirror(nu)
        positive_orders = self._one_sided_norm(view, first_order=1)
        first = {
            view.block: kappa * (_ONE + q),
            mirror: positive_orders * q_per_mirror,
        }
        second = {
            (view.block, mirror): kappa * q_per_mirror,
            (mirror, mirror): positive_orders * Bound.of(2) * q_per_mirror * q_per_mirror,
        }
        return InputNorms(size + q * positive_orders, first, second)

    def _one_sided_norm(self, view: View, first_order: int) -> Bound:
        """Bound the flat norm of the orders m ≥ `first_order` of a view, on the ball."""
        moduli = self._extent.moduli[view.block]
        n, m = grid(moduli.value.shape)
        factors = np.where(m >= first_order, n**view.n_power * m**view.m_power, 0)
        centre = self._extent.segment.weights(view.block).flat.norm(moduli * Bound.of(factors))
        return centre + self._extent.view_norm(view) * self.reach[view.block]

    def series_evaluation(self, family: Family) -> SeriesEvaluation:
        """Return an evaluation that encloses expressions in a family's inputs on the whole ball.

        Each input is enclosed along x̄(s), and all that the ball adds to it is its remainder (Lemma 13(2)).
        """
        segment = self._extent.segment
        # There must be enough nodes for x̄ itself, and for a product of two factors of the coarse degree.
        count = max(segment.degree, 2 * _COARSE_DEGREE) + 1 if segment.degree > 0 else 1
        algebra = Functions(count, segment.nu[family.name].flat, _COARSE_TOLERANCE, sharp=True)
        one_sided = {view: replace(view, one_sided=True) for view in family.views}
        centres = views_along(segment, family, one_sided.values(), algebra)

        on_ball = {name: centres[name].widened(self.reach[name]) for name in self.scalars}
        for view in family.views:
            centre = algebra.trimmed(centres[one_sided[view].name])
            on_ball[view.name] = centre.widened(self._remainder(family, view))
        inputs = {name: algebra.lowered(enclosure, _COARSE_DEGREE) for name, enclosure in on_ball.items()}
        inputs[SINE] = centres[SINE]
        return SeriesEvaluation(algebra, inputs, [SINE, *(view.name for view in family.views)])

    def _remainder(self, family: Family, view: View) -> Bound:
        """Bound how far a view on the ball is from the view of x̄(s) without its mirror image.

        The mirror image counts with √q, where q would do for Z2. That shows the functions to be defined
        down to |σ| = √|ε|, which is the centre of a localized state (Lemma 31(3), used in Lemma 27).
        """
        remainder = self._extent.view_norm(view) * self.reach[view.block]
        if family.mirror is not None:
            q = mirror_ratio(self._extent.segment.nu[family.name], self.scalars[family.mirror].size())
            remainder += q.root() * self._one_sided_norm(view, first_order=1)
        return remainder

    def functional(self, functional: Functional) -> InputNorms:
        """Bound a fixed functional, whose norm is its largest entry divided by the weight of its mode."""
        block = functional.block
        space = self._extent.problem.family_of[block].space
        entries = space.moduli(Bound.of(entries_of(functional, space)))
        norm = (entries * self._extent.segment.weights(block).reciprocals(space.box)).max()
        return InputNorms(norm * self.block(block).size, {block: norm})

    def reading(self, reading: Reading) -> InputNorms:
        """Bound a reading, by Lemma 13(4), with Lemma 31(3) for a mirror and Lemma R1 for a spread.

        It is linear in its series. So a derivative in scalars alone is bounded by a size M, and one that
        is also in the series by a norm E.
        """
        problem = self._extent.problem
        block = reading.block
        mirror = problem.family_of[block].mirror
        phase = self._phase(reading)

        @cache
        def of_orders(in_phase: int, in_mirror: int, in_spread: int) -> _ReadingBounds:
            if reading.spread is None:
                return self._reading_bounds(reading, phase, in_phase, in_mirror)
            power, constant = size_on_interval(reading.spread.factor, in_spread)
            norm, size = self._reading_bounds(reading, phase, in_phase + power, in_mirror)
            return _ReadingBounds(constant * norm, constant * size)

        def derivative(*scalars: str) -> _ReadingBounds:
            in_phase = [name for name in scalars if name in reading.phase_scalars]
            in_mirror = [name for name in scalars if name == mirror]
            in_spread = [name for name in scalars if name in reading.spread_scalars]
            return of_orders(len(in_phase), len(in_mirror), len(in_spread))

        first = {block: derivative().norm}
        second = {}
        moving = problem.moves_with(reading)
        for scalar in moving:
            first[scalar] = derivative(scalar).size
            second[block, scalar] = derivative(scalar).norm
        for scalar, other in combinations_with_replacement(moving, 2):
            second[scalar, other] = derivative(scalar, other).size
        return InputNorms(derivative().size, first, second)

    def _phase(self, reading: Reading) -> Fraction:
        """Return ϱ ≥ 1, which bounds the modulus of the phase on the ball, times the growth of any spread.

        Raise NotProved if the phase is an unknown, and may reach ν_F.
        """
        family = self._extent.problem.family_of[reading.block]
        modulus = self._extent.phase(reading)
        for name in reading.phase_scalars:
            modulus += self.reach[name]
        if reading.spread is not None:
            modulus *= growth(reading.spread.factor, self.scalars[reading.spread.scalar].size())
        phase = as_fraction(modulus)
        if reading.phase_scalars:
            cause = f"the phase on the {family.name} manifold may leave the disc where its series converges"
            require(phase < self._extent.segment.nu[family.name].fourier, "Z2", cause)
        return phase

    def _sides(self, reading: Reading, in_mirror: int) -> list[_Side]:
        """Return the sums that are left of a reading after `in_mirror` derivatives in the mirror ε.

        The l-th derivative of (ε/level)^m is 0 for m < l, and else at most m^l (|ε|/level)^m / |ε|^l, with
        the largest |ε| of the ball. The caller supplies the factor m^l.
        """
        mirror = self._extent.problem.family_of[reading.block].mirror
        level = Fraction(abs(reading.level))
        sides = []
        if in_mirror == 0:
            sides.append(_Side(level, first_order=0, scale=_ONE))
        if mirror is not None:
            mirror_size = self.scalars[mirror].size()
            scale = _ONE
            for _ in range(in_mirror):
                scale *= Ball.exact(mirror_size.value).reciprocal_size()
            sides.append(_Side(as_fraction(mirror_size) / level, max(in_mirror, 1), scale))
        return sides

    def _reading_bounds(
        self, reading: Reading, phase: Fraction, in_phase: int, in_mirror: int
    ) -> _ReadingBounds:
        """Bound a reading after `in_phase` derivatives in parts of its phase and `in_mirror` in its mirror.

        `phase` bounds the modulus of the phase, and is at least 1. So each derivative in a part of the phase
        costs at most a factor |n|. Each one in the mirror costs a factor m. The powers of |n| that a
        spread brings are counted in `in_phase`.
        """
        extent = self._extent
        block = reading.block
        box = extent.problem.family_of[block].space.box
        n, m = grid(box)
        n_power = reading.n_power + in_phase
        m_power = reading.m_power + in_mirror
        norm = Bound.of(0)
        centre = Bound.of(0)
        for level, first_order, scale in self._sides(reading, in_mirror):
            corner = (np.zeros(1, dtype=np.intp), np.full(1, first_order))
            norm += scale * extent.summing_norm(block, phase, level, (n_power, m_power), corner)
            whole_factors = Bound.of(np.where(m >= first_order, n**n_power * m**m_power, 0))
            both_signs_of_n = whole_factors * multiplicities(box[1])
            summands = extent.moduli[block] * geometric(phase, level, box) * both_signs_of_n
            centre += scale * summands.sum()
        return _ReadingBounds(norm, size=centre + self.reach[block] * norm)
