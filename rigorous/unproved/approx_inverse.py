"""An approximate inverse A(s) of DF along a segment, computed plainly, for the verifier alone.

Nothing here is rigorous, and nothing needs to be: the bounds of Theorem 14 judge whatever A(s) they get.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from snakeproof.rigorous.arithmetic.chebyshev import at_zeros, interpolation
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.assembly import panels
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.contraction.terms import expand
from snakeproof.rigorous.contraction.z0 import coefficients_of
from snakeproof.rigorous.failure import NotProved

SINGULAR = ("inverses", "the Jacobian is singular", "The fronts might not be transverse.")
"""The stage, the cause and the advice of the `NotProved` for a DF that cannot be inverted."""

_CUT_DEGREE_FACTOR = 3
"""DF(x̄(s)) is expanded in s up to this many times the degree of x̄(s), whatever the segment's own cut."""


def approx_inverse(segment: Segment[ZeroProblem]) -> Array:
    """Return the Chebyshev coefficients of the transpose of A(s): entry k is the matrix that T_k multiplies.

    A(s) is the polynomial of degree `segment.inverse_degree` that agrees, at the Chebyshev zeros, with the
    inverse of the finite block of DF(x̄(s)).
    """
    problem = segment.problem
    size = problem.unknowns.size
    node_count = segment.inverse_degree + 1

    terms = expand(replace(segment, cut_degree=_CUT_DEGREE_FACTOR * segment.degree))
    entry_coefficients = coefficients_of(problem, terms)
    entries_at_nodes = at_zeros(len(entry_coefficients) - 1, node_count).mid @ entry_coefficients

    weights = Norms(problem, segment.nu).weights.value.sum(axis=0)

    # To save memory, this one array holds DFᵀ at the nodes, then its inverses, and then their coefficients.
    matrices = np.zeros((node_count, size, size))
    # Each unknown is measured by its weight in the norm. These span many powers of ten, and pivots that
    # ignore them give rounding errors that are large in that norm.
    for matrix, entries in zip(matrices, entries_at_nodes, strict=True):
        for panel in panels(problem):
            matrix[np.ix_(panel.columns, panel.rows)] = panel.entries(entries)
        matrix[:] = _approx_scaled_inverse(matrix / weights[:, None]) / weights

    values_to_coefficients, _ = interpolation(node_count)
    for row in range(size):
        matrices[:, row] = values_to_coefficients @ matrices[:, row]
    return matrices


def _approx_scaled_inverse(matrix: Array) -> Array:
    """Return the inverse in floating point. Each column is first scaled so that its largest entry is ±1."""
    column_sizes = np.abs(matrix).max(axis=0)
    try:
        return np.asarray(np.linalg.inv(matrix / column_sizes) / column_sizes[:, None])
    except np.linalg.LinAlgError:
        raise NotProved(*SINGULAR) from None
