"""Y0, the size of A(s) F(x̄(s)) for all s (Lemma 10).

The same two functions bound the drift of a parameter ε, which is the size of A(s) ∂F/∂ε (Lemma 31(4)).
Both take a vector y(s) with one term for each row, and return one bound for each block of A y.
"""

from __future__ import annotations

import numpy as np

from snakeproof.rigorous.arithmetic.rounding import Array, Bound, BoundTable, Floats, gamma, spans
from snakeproof.rigorous.contraction.assembly import finite_rows
from snakeproof.rigorous.contraction.extent import Extent
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.terms import Term, Terms

_TERMS_PER_COEFFICIENT = 3
"""For a fixed k, at most three l make T_k T_l hold a given T_j: they are j − k, k − j and k + j."""
_SLAB = 256
"""So many rows of a coefficient of A are converted to doubles at a time."""


def column_of(terms: Terms, column: str) -> dict[str, Term]:
    """Return the terms of one column by their rows: F for VALUE, and else its derivative in that scalar."""
    return {key.row: term for key, term in terms.items() if key.column == column}


def _times_matrix(vectors: Array, matrix: Floats) -> Array:
    """Return vectors · matrix in double precision. It skips the slabs of rows that meet only zeros."""
    product = np.zeros((len(vectors), matrix.shape[1]))
    for rows in spans(len(matrix), _SLAB):
        if vectors[:, rows].any():
            product += vectors[:, rows] @ matrix[rows].astype(np.float64, copy=False)
    return product


def _product_coefficients(inverse: Floats, coefficients: Array) -> Array:
    """Return the Chebyshev coefficients of A(s) y(s), from those of A and of y, in floating point.

    The caller adds the rounding error. The formula is T_k T_l = (T_(k+l) + T_|k−l|)/2.
    """
    result_degree, vector_degree = np.indices((len(inverse) + len(coefficients) - 1, len(coefficients)))
    product = np.zeros((len(result_degree), inverse.shape[2]))
    for k, matrix in enumerate(inverse):
        to_sum = np.where(result_degree == k + vector_degree, 0.5, 0.0)
        to_difference = np.where(result_degree == np.abs(k - vector_degree), 0.5, 0.0)
        product += (to_sum + to_difference) @ _times_matrix(coefficients, matrix)
    return product


def finite_part(rows: dict[str, Term], extent: Extent, inverse: Floats, norms: Norms, gains: Gains) -> Bound:
    """Bound each block of the finite part of A y, plus all that the remainders of y add (Lemmas 10, 25).

    The polynomial part of y is multiplied by A, so that its entries may cancel. The rest of its expansion
    and the rounding errors of that product are multiplied by the gains.
    """
    problem = extent.problem
    count = 2 * extent.segment.degree + 1
    expansions = {row: (term.expansion.coefficients, term.low) for row, term in rows.items()}
    rests = {row: (term.expansion.rest.value[None], term.low) for row, term in rows.items()}
    coefficients = finite_rows(problem, expansions, count)
    rest = Bound(finite_rows(problem, rests, 1)[0])

    product = _product_coefficients(inverse, coefficients)
    polynomial_part = norms.vector(Bound.of(product)).sum(axis=0)
    # An entry goes through a sum over the rows, then one over l, and then one over k.
    roundings = problem.rows.size + _TERMS_PER_COEFFICIENT + len(inverse)
    rounding = Bound.of(gamma(roundings)) * Bound.of(coefficients).sum(axis=0)
    total = polynomial_part + gains.columns @ (rest + rounding)

    for row, term in rows.items():
        if row in problem.family_of:
            total += gains.of_flat_row(row) * term.far
    return total


def tail_part(rows: dict[str, Term], extent: Extent) -> Bound:
    """Bound each block of the tail of A y, apart from the remainders of y, which `finite_part` holds."""
    problem = extent.problem
    table = BoundTable(len(problem.unknowns.spaces))
    for row, term in rows.items():
        if row in problem.family_of:
            tail = extent.tail_of(problem.family_of[row], term.moduli, term.low)
            table.add(problem.unknowns.index[row], tail)
    return table.bound
