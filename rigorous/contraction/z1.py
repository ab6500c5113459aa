"""Z1: the parts of I − A(s) DF(x̄(s)) that involve a tail or a remainder, for all s (Lemma 12)."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from snakeproof.rigorous.arithmetic.constants import powers
from snakeproof.rigorous.arithmetic.rounding import Bound, BoundTable
from snakeproof.rigorous.contraction.extent import Extent, exactly
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.problem import Family, Reading
from snakeproof.rigorous.contraction.terms import Terms
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation
from snakeproof.rigorous.sequences.space import cropped, grid
from snakeproof.rigorous.sequences.weights import geometric

_ONE = Bound.of(1.0)


def _table(extent: Extent) -> BoundTable:
    return BoundTable(*[len(extent.problem.unknowns.spaces)] * 2)


def _mirror(extent: Extent, family: Family) -> Bound | None:
    """sup |ε|, if the family's views have negative orders."""
    return extent.scalars[str(family.mirror)].size() if extent.problem.mirrored_orders(family) else None


def _both_sides(extent: Extent, family: Family) -> Bound:
    """The norm of a series with its mirror image, over that without."""
    mirror = _mirror(extent, family)
    return _ONE if mirror is None else _ONE + extent.mirror_ratio(family, mirror)


def tail_rows(terms: Terms, extent: Extent) -> Bound:
    """Bounds the tail rows on every column: finite, tail and scalar."""
    table, problem = _table(extent), extent.problem
    for (row, column, view, order), term in terms.items():
        if row in problem.family_of and column in problem.unknowns.index and not order:
            family, nu = problem.family_of[row], extent.segment.weights(row)
            if view is None:
                norm = extent.tail_of(family, term.moduli, term.low)
            elif view.n_power or view.m_power:
                norm = (
                    extent.lifting_norm(family) * nu.flat.norm(term.moduli, term.low) * extent.view_norm(view)
                )
            else:
                norm = extent.tail_norm(family) * nu.norm(term.moduli, term.low)
            at = problem.unknowns.index[row], problem.unknowns.index[column]
            table.add(at, norm if view is None else norm * _both_sides(extent, family))
    return table.bound


def remainders(terms: Terms, extent: Extent, gains: Gains) -> Bound:
    """Bounds what the terms' remainders add, in all rows and on all columns."""
    table, problem = _table(extent), extent.problem
    flat = {row: gains.of_flat_row(row) for row in problem.family_of}
    for (row, column, view, order), term in terms.items():
        if row in problem.family_of and column in problem.unknowns.index:
            norm = term.far
            if view is not None:
                # A mirrored order m has the weight ν^−m, and its column the weight ν^m.
                shrinking = powers(Fraction(extent.segment.weights(row).taylor) ** -2, order + 1)[
                    order
                ].size()
                norm *= extent.view_norm(view) * _both_sides(extent, problem.family_of[row]) * shrinking
            table.add((..., problem.unknowns.index[column]), flat[row] * norm)
    return table.bound


def convolved_columns(terms: Terms, extent: Extent, gains: Gains) -> Bound:
    """Bounds the finite part on the tail columns, through the series rows."""
    table, problem = _table(extent), extent.problem
    for (row, column, view, order), term in terms.items():
        if view is not None and not order:
            family, (reached, low) = problem.family_of[column], gains.reached(row, term.moduli, term.low)
            box = int(np.maximum(reached.value.shape[1] + low, 1 - low)), reached.value.shape[2]
            columns, (n, m) = Bound(cropped(reached.value, box, -low)), grid(box)
            if (mirror := _mirror(extent, family)) is not None:
                images = Bound(cropped(reached.value, box, 1 - box[0] - low)[:, ::-1])
                columns += (images * geometric(Fraction(1), exactly(mirror), box)).where(m > 0)
            factors = Bound.of(n**view.n_power * m**view.m_power) * extent.segment.weights(row).reciprocals(
                box
            )
            on_tail = (columns * factors).where(family.space.tail(box))
            table.add((..., problem.unknowns.index[column]), on_tail.max(axis=(1, 2)))
    return table.bound


def summed_columns(extent: Extent, gains: Gains) -> Bound:
    """Bounds the finite part on the tail columns, through the scalar rows. A functional has no tail."""
    table, problem, evaluate = _table(extent), extent.problem, Evaluation(Balls(), extent.scalars)
    for (row, block, *_), parts in problem.kernels.items():
        family = problem.family_of[block]
        for factor, reading in parts:
            if isinstance(reading, Reading):
                phase, level = exactly(extent.phase(reading)), Fraction(abs(reading.level))
                exponents, (n, m) = (reading.n_power, reading.m_power), family.space.corners
                norm = extent.summing_norm(block, (phase, level), exponents, (n, m))
                if (mirror := _mirror(extent, family)) is not None:
                    point = phase, exactly(mirror) / level
                    norm += extent.summing_norm(block, point, exponents, (n, np.maximum(m, 1)))
                table.add(
                    (..., problem.unknowns.index[block]), gains.border[row] * evaluate(factor).size() * norm
                )
    return table.bound
