"""Z2, the second derivative of A(s) F on a ball round x̄(s), for all s (Lemmas 13 and 31).

Each row is an expression N in inputs y, which are functions of the unknowns. By the chain rule,

    D²N[g, h] = Σ ∂²N/∂y∂z · Dy[g] Dz[h] + Σ ∂N/∂y · D²y[g, h].

`input_norms.py` bounds the inputs and their derivatives. This file bounds A times the derivatives of N,
and adds up the products.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from snakeproof.rigorous.arithmetic.rounding import Bound, BoundTable
from snakeproof.rigorous.contraction.extent import Extent
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.input_norms import InputNorms, Neighbourhood
from snakeproof.rigorous.contraction.problem import SINE, Family, Functional, factor_of
from snakeproof.rigorous.contraction.terms import naming_singularities
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation, majorant
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.sequences.functions import SeriesEvaluation
from snakeproof.rigorous.sequences.space import grid

_ONE = Bound.of(1.0)
DerivativeGain = Callable[[Expression], Bound]
"""For a derivative g of one row's expression N: the norm of h ↦ A (g·h) on the ball, in each block."""


def _gain_by_enclosure(gains: Gains, block: str, on_ball: SeriesEvaluation, derivative: Expression) -> Bound:
    """Bound the norm of h ↦ A (g ∗ h) in the row `block`, where g is the `derivative` on the ball.

    This serves rows with functions, where g has an enclosure and no majorant (Lemmas 13(2) and 25).
    """
    enclosure = on_ball(derivative)
    of_modes = gains.of_convolution(block, enclosure.sharp_moduli, enclosure.low)
    of_remainder = gains.of_flat_row(block) * enclosure.far
    return of_modes + of_remainder


class SecondDerivative:
    """Computes the array H of Lemma 13, as `bound`.

    bound[i, j, k] ≥ ‖(A D²F(x)[g, h])_i‖, for g of norm 1 in the block j and h of norm 1 in the block k.
    This holds for each x that is within reach[j] of x̄(s) in each block j. After the blocks, j and k run
    over the parameters, whose reach the problem gives.
    """

    def __init__(self, extent: Extent, gains: Gains, reach: Bound) -> None:
        problem = extent.problem
        self._extent = extent
        self._gains = gains
        self._ball = Neighbourhood(extent, reach)
        self._scalar_values = Evaluation(Balls(), self._ball.scalars)
        self._scalar_inputs = {name: self._ball.scalar(name) for name in self._ball.scalars}
        self._index = {name: index for index, name in enumerate(self._ball.reach)}
        self._table = BoundTable(len(problem.unknowns.spaces), len(self._index), len(self._index))
        for family in problem.families:
            self._add_series_rows(family)
            self._add_diagonals(family)
        self._add_border()
        self.bound = self._table.bound

    def _add_series_rows(self, family: Family) -> None:
        """Add the part N of each row d·c + N of a family.

        N itself is bounded too. That shows each of its functions to be defined on the ball, even one that
        stands in no second derivative.
        """
        inputs = {view.name: self._ball.view(family, view) for view in family.views}
        inputs[SINE] = self._ball.sine(family)
        on_ball = self._ball.series_evaluation(family) if family.has_functions else None
        for block, row in zip(family.blocks, family.rows, strict=True):
            if on_ball is None:
                self._add_row(row, inputs, self._gain_by_majorant(self._gains.of_flat_row(block), inputs))
                self._require_defined(row, inputs)
            else:
                with naming_singularities(self._extent.problem):
                    on_ball(row)
                    self._add_row(row, inputs, partial(_gain_by_enclosure, self._gains, block, on_ball))

    def _add_diagonals(self, family: Family) -> None:
        """Add the part d·c of each row of a family, one summand of d at a time (Lemma 13(5)).

        A summand is a product of rates and frequencies, with a factor m for each rate and in for each
        frequency. Those factors are unbounded, so they count as a part of A. Its tail absorbs them, since
        e = m·rate + i n·frequency has m/|e| ≤ 1/|rate| and |n|/|e| ≤ 1/|frequency|.
        """
        nu = self._extent.segment.nu[family.name]
        n, m = grid(family.space.box)
        for block in family.blocks:
            inputs = {block: self._ball.block(block)}
            for factors, n_power, m_power in family.diagonal:
                if 0 in factors:
                    continue  # A rate or a frequency is the number 0, and so is this summand.
                summand = factor_of(block)
                tail_gain = _ONE
                for factor in factors:
                    summand *= factor_of(factor)
                    tail_gain *= self._extent.reciprocal(factor)
                gain = self._gains.of_row(block, nu, Bound.of(n**n_power * m**m_power), tail_gain)
                self._add_row(summand, inputs, self._gain_by_majorant(gain, inputs))

    def _add_border(self) -> None:
        """Add the scalar rows. The arclength row is linear, and adds nothing."""
        problem = self._extent.problem
        inputs = {}
        for reading in problem.readings:
            if isinstance(reading, Functional):
                inputs[reading.name] = self._ball.functional(reading)
            else:
                inputs[reading.name] = self._ball.reading(reading)
        for name, row in problem.border.items():
            self._add_row(row, inputs, self._gain_by_majorant(self._gains.border[name], inputs))
            self._require_defined(row, inputs)

    def _require_defined(self, row: Expression, inputs: Mapping[str, InputNorms]) -> None:
        """Raise NotProved unless the row is defined on the whole ball, which a finite majorant shows.

        Its derivatives do not show that: those of log(2a) − log a are defined for a < 0 too.
        """
        row_size = self._gain_by_majorant(_ONE, inputs)(row)
        require(np.isfinite(row_size.value), "Z2", "a row overflows, or is undefined on the ball")

    def _gain_by_majorant(self, row_gain: Bound, inputs: Mapping[str, InputNorms]) -> DerivativeGain:
        """Return the `DerivativeGain` of a row that is a polynomial in these inputs (Lemma 3).

        It is the gain of the row, times the majorant of the derivative.
        """
        sizes = {name: norms.size for name, norms in inputs.items()}
        return lambda derivative: row_gain * majorant(derivative, self._scalar_values, sizes)

    def _add_row(self, row: Expression, inputs: Mapping[str, InputNorms], gain_of: DerivativeGain) -> None:
        """Add both sums of the chain rule for one expression N in scalars and these further inputs."""
        norms = {**self._scalar_inputs, **inputs}
        moving = [name for name in row.variables if norms[name].first]

        # ∂²N/∂y∂z · Dy[g] Dz[h]
        for y, z in combinations_with_replacement(moving, 2):
            second_derivative = row.derivative(y).derivative(z)
            if not second_derivative.terms:
                continue
            gain = gain_of(second_derivative)
            for j, y_in_j in norms[y].first.items():
                for k, z_in_k in norms[z].first.items():
                    self._add(gain * (y_in_j * z_in_k), j, k, both_orders=y != z)

        # ∂N/∂y · D²y[g, h]
        for y in row.variables:
            if norms[y].second:
                gain = gain_of(row.derivative(y))
                for (j, k), y_in_both in norms[y].second.items():
                    self._add(gain * y_in_both, j, k, both_orders=j != k)

    def _add(self, term: Bound, j: str, k: str, both_orders: bool) -> None:
        """Add a term to H[:, j, k], and to H[:, k, j] too if it stands for both orders of a pair."""
        self._table.add((..., self._index[j], self._index[k]), term)
        if both_orders:
            self._table.add((..., self._index[k], self._index[j]), term)
