"""Y0: the size of A(s) F(x̄(s)) for all s, and likewise of A times a parameter's column (Lemma 10)."""

from __future__ import annotations

import numpy as np

from snakeproof.rigorous.arithmetic.rounding import Array, Bound, BoundTable, gamma
from snakeproof.rigorous.contraction.assembly import finite_rows
from snakeproof.rigorous.contraction.extent import Extent
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.terms import Term, Terms


def column_of(terms: Terms, column: str) -> dict[str, Term]:
    return {key.row: term for key, term in terms.items() if key.column == column}


def finite_part(rows: dict[str, Term], extent: Extent, inverse: Array, norms: Norms, gains: Gains) -> Bound:
    """Bounds each block of the finite part of A y, and of all that the remainders of y add."""
    problem, count = extent.problem, 2 * extent.segment.degree + 1
    values = finite_rows(problem, {row: (t.expansion.coefficients, t.low) for row, t in rows.items()}, count)
    rest = finite_rows(problem, {row: (t.expansion.rest.value[None], t.low) for row, t in rows.items()}, 1)
    target, order = np.indices((len(inverse) + count - 1, count))
    step = np.zeros((len(target), problem.unknowns.size))
    for k, coefficient in enumerate(inverse):
        # T_k T_l = (T_(k+l) + T_|k−l|)/2
        spread = 0.5 * (target == k + order) + 0.5 * (target == np.abs(k - order))
        step += spread @ (values @ coefficient)
    rounding = Bound.of(gamma(problem.rows.size + 3 + len(inverse))) * Bound.of(values).sum(axis=0)
    total = norms.vector(Bound.of(step)).sum(axis=0) + gains.columns @ (Bound(rest[0]) + rounding)
    for row in filter(problem.family_of.__contains__, rows):
        total += gains.of_flat_row(row) * rows[row].far
    return total


def tail_part(rows: dict[str, Term], extent: Extent) -> Bound:
    """Bounds each block of the tail of A y, but for the remainders."""
    problem = extent.problem
    table = BoundTable(len(problem.unknowns.spaces))
    for row in filter(problem.family_of.__contains__, rows):
        table.add(
            problem.unknowns.index[row],
            extent.tail_of(problem.family_of[row], rows[row].moduli, rows[row].low),
        )
    return table.bound
