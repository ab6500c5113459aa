"""Z2: the second derivative of A(s) F near x̄(s), for all s, by the chain rule (Lemma 13)."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, partial
from itertools import combinations_with_replacement, product
from math import prod

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound, BoundTable
from snakeproof.rigorous.contraction.extent import Extent, exactly
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.inputs import entries_of, views_along
from snakeproof.rigorous.contraction.problem import SINE, Family, Functional, Reading, View, factor_of
from snakeproof.rigorous.contraction.terms import naming_singularities
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation, majorant
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.sequences.functions import Functions, SeriesEvaluation
from snakeproof.rigorous.sequences.space import grid
from snakeproof.rigorous.sequences.weights import geometric, multiplicities

_ONE = Bound.of(1.0)
_COARSE_DEGREE, _COARSE = 12, 1e-7
"""A norm need not be sharp, so series inside functions are enclosed with this degree and tolerance."""
Through = Callable[[Expression], Bound]
"""For a derivative g of a row: the norm of h ↦ A (g h) on the ball, for each block of the image."""


@dataclass
class Input:
    """On the whole ball: the norm of what a row refers to, and those of its derivatives in the blocks."""

    size: Bound
    first: dict[str, Bound]
    second: dict[tuple[str, str], Bound] = field(default_factory=dict)
    """For one order of each pair."""


def _convolved(gains: Gains, block: str, on_ball: SeriesEvaluation, expression: Expression) -> Bound:
    g = on_ball(expression)
    return gains.of_convolution(block, g.sharp_moduli, g.low) + gains.of_flat_row(block) * g.far


class SecondDerivative:
    """`bound[i, j, k]` ≥ ‖(A D²F(x)[g_j, h_k])_i‖ for unit g_j, h_k, if each ‖(x − x̄)_j‖ ≤ reach[j].

    j and k run over the blocks and then over the parameters, which have their own reach.
    """

    def __init__(self, extent: Extent, gains: Gains, reach: Bound) -> None:
        self._extent, self._gains, problem = extent, gains, extent.problem
        self._reach = {block: reach[k] for block, k in problem.unknowns.index.items()}
        self._reach |= {name: Bound.of(far) for name, far in problem.parameters.items()}
        self._index = {name: k for k, name in enumerate(self._reach)}
        self._balls = {name: ball.widened(self._reach[name]) for name, ball in extent.scalars.items()}
        self._scalars = Evaluation(Balls(), self._balls)
        self._inputs = {name: Input(ball.size(), {name: _ONE}) for name, ball in self._balls.items()}
        exactly(reach.max())
        self._table = BoundTable(len(problem.unknowns.spaces), len(self._index), len(self._index))
        for family in problem.families:
            self._add_family(family)
        readings = {reading.name: self._reading(reading) for reading in problem.readings}
        self._inputs |= readings
        for name, row in problem.border.items():
            self._add_row(row, self._majorant(gains.border[name], readings))
        self.bound = self._table.bound

    def _majorant(self, gain: Bound, inputs: Mapping[str, Input]) -> Through:
        sizes = {name: one.size for name, one in inputs.items()}
        return lambda expression: gain * majorant(expression, self._scalars, sizes)

    def _add(self, gain: Bound, first: str, second: str, both_orders: bool) -> None:
        self._table.add((..., self._index[first], self._index[second]), gain)
        if both_orders:
            self._table.add((..., self._index[second], self._index[first]), gain)

    def _add_row(self, row: Expression, through: Through) -> None:
        """D²N[g, h] = Σ ∂²N/∂y∂z · Dy[g] Dz[h] + Σ ∂N/∂y · D²y[g, h], over its inputs y and z."""
        for y, z in combinations_with_replacement(row.variables, 2):
            if (
                self._inputs[y].first
                and self._inputs[z].first
                and (second := row.derivative(y).derivative(z)).terms
            ):
                size = through(second)
                for (j, a), (k, b) in product(self._inputs[y].first.items(), self._inputs[z].first.items()):
                    self._add(size * (a * b), j, k, y != z)
        for y in row.variables:
            if self._inputs[y].second:
                size = through(row.derivative(y))
                for (j, k), bound in self._inputs[y].second.items():
                    self._add(size * bound, j, k, j != k)

    def _one_sided(self, view: View, first_order: int = 0) -> Bound:
        """The flat norm of a view's orders from `first_order` on."""
        moduli, nu = self._extent.moduli[view.block], self._extent.segment.weights(view.block)
        n, m = grid(moduli.value.shape)
        centre = nu.flat.norm(moduli * Bound.of(n**view.n_power * m**view.m_power * (m >= first_order)))
        return centre + self._extent.view_norm(view) * self._reach[view.block]

    def _view(self, family: Family, view: View) -> Input:
        """With q ≤ 1/4, both m q^(m−1) ≤ 1 and m(m − 1) q^(m−2) ≤ 2 for every order m."""
        size, norm, mirror = self._one_sided(view), self._extent.view_norm(view), family.mirror
        if mirror is None:
            return Input(size, {view.block: norm})
        q, image = self._extent.mirror_ratio(family, self._inputs[mirror].size), self._one_sided(view, 1)
        reciprocal = Ball.exact(self._extent.segment.nu[family.name].taylor).reciprocal_size()
        once = reciprocal * reciprocal
        second = {(view.block, mirror): norm * once, (mirror, mirror): image * Bound.of(2) * once * once}
        return Input(size + q * image, {view.block: norm * (_ONE + q), mirror: image * once}, second)

    def _on_ball(self, family: Family) -> SeriesEvaluation:
        """The mirror image is a remainder, so large that this holds down to |σ| = √|ε| (Lemma 27)."""
        extent, segment = self._extent, self._extent.segment
        count = int(np.maximum(segment.degree, 2 * _COARSE_DEGREE * (segment.degree > 0))) + 1
        algebra = Functions(count, segment.nu[family.name].flat, _COARSE, sharp=True)
        own = {view: replace(view, one_sided=True) for view in family.views}
        centres = views_along(segment, family, own.values(), algebra)
        values = {name: centres[name].widened(self._reach[name]) for name in self._balls}
        for view in family.views:
            far = extent.view_norm(view) * self._reach[view.block]
            if family.mirror is not None:
                ratio = extent.mirror_ratio(family, self._inputs[family.mirror].size)
                far += ratio.root() * self._one_sided(view, 1)
            values[view.name] = algebra.trimmed(centres[own[view].name]).widened(far)
        values = {name: algebra.lowered(x, _COARSE_DEGREE) for name, x in values.items()}
        return SeriesEvaluation(algebra, values | {SINE: centres[SINE]}, [SINE, *(view.name for view in own)])

    def _add_family(self, family: Family) -> None:
        extent, nu = self._extent, self._extent.segment.nu[family.name]
        inputs = {view.name: self._view(family, view) for view in family.views}
        inputs[SINE] = Input(Bound.of(2) * Bound.of(nu.fourier), {})
        self._inputs |= inputs
        on_ball = self._on_ball(family) if family.has_functions else None
        for block, row in zip(family.blocks, family.rows, strict=True):
            # The row itself is bounded too, which shows that each of its calls is defined on the ball.
            if on_ball is None:
                self._add_row(row, self._majorant(self._gains.of_flat_row(block), inputs))
                require(
                    np.isfinite(self._majorant(_ONE, inputs)(row).value),
                    "Z2",
                    "a row overflows, or is undefined on the ball",
                )
            else:
                with naming_singularities(extent.problem):
                    on_ball(row)
                    self._add_row(row, partial(_convolved, self._gains, block, on_ball))
        # d·c is unbounded: the tail of A absorbs it through m/|e| ≤ 1/|rate| and |n|/|e| ≤ 1/|frequency|.
        n, m = grid(family.space.box)
        for block, (factors, n_power, m_power) in product(family.blocks, family.diagonal):
            series = {block: Input(nu.norm(extent.moduli[block]) + self._reach[block], {block: _ONE})}
            self._inputs |= series
            if (term := prod(map(factor_of, factors), start=factor_of(block))).terms:
                tail = prod(map(extent.reciprocal, factors), start=_ONE)
                gain = self._gains.of_row(block, nu, Bound.of(n**n_power * m**m_power), tail)
                self._add_row(term, self._majorant(gain, series))

    def _reading(self, reading: Reading | Functional) -> Input:
        extent, block = self._extent, reading.block
        family, nu, moduli = (
            extent.problem.family_of[block],
            extent.segment.weights(block),
            extent.moduli[block],
        )
        if isinstance(reading, Functional):
            entries = family.space.moduli(Bound.of(entries_of(reading, family.space)))
            norm = (entries * nu.reciprocals(family.space.box)).max()
            return Input(norm * (nu.norm(moduli) + self._reach[block]), {block: norm})
        parts = () if isinstance(reading.phase, int) else reading.phase
        modulus = exactly(sum((self._reach[name] for name in parts), extent.phase(reading)))
        cause = f"the phase on the {family.name} manifold may leave the disc where its series converges"
        require(not parts or modulus < nu.fourier, "Z2", cause)
        level, (n, m) = Fraction(abs(reading.level)), grid(family.space.box)

        @cache
        def sums(in_phase: int, in_mirror: int) -> tuple[Bound, Bound]:
            """Of a derivative: its norm as a functional, and its size on the ball.

            Each one in z adds 1 to a.
            """
            a, b = reading.n_power + in_phase, reading.m_power + in_mirror
            sides = [] if in_mirror else [(level, 0, _ONE)]
            if family.mirror is not None:
                # The k-th derivative of (ε/level)^m is at most m^k (|ε|/level)^m / |ε|^k, and is 0 for m < k.
                mirror = self._inputs[family.mirror].size
                reciprocals = [Ball.exact(mirror.value).reciprocal_size()] * in_mirror
                sides.append((exactly(mirror) / level, in_mirror or 1, prod(reciprocals, start=_ONE)))
            norm = centre = Bound.of(0)
            for height, first, scale in sides:
                corner = np.zeros(1, dtype=np.intp), np.full(1, first)
                norm += scale * extent.summing_norm(block, (modulus, height), (a, b), corner)
                factors = Bound.of(n**a * m**b * (m >= first)) * multiplicities(family.space.box[1])
                centre += scale * (moduli * geometric(modulus, height, family.space.box) * factors).sum()
            return norm, centre + self._reach[block] * norm

        def by(*names: str) -> tuple[Bound, Bound]:
            return sums(sum(name in parts for name in names), names.count(str(family.mirror)))

        scalars = extent.problem.moves_with(reading)
        second = {(block, y): by(y)[0] for y in scalars}
        second |= {(y, z): by(y, z)[1] for y, z in combinations_with_replacement(scalars, 2)}
        return Input(by()[1], {block: by()[0]} | {y: by(y)[1] for y in scalars}, second)
