"""A plain A(s), for the verifier alone. Nothing here is rigorous, and nothing needs to be."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from snakeproof.rigorous.arithmetic.chebyshev import at_zeros, interpolation
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.assembly import panels
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.contraction.terms import expand
from snakeproof.rigorous.contraction.z0 import coefficients_of
from snakeproof.rigorous.failure import NotProved

SINGULAR = ("inverses", "the Jacobian is singular", "The fronts may not be transverse.")


def approx_inverse(segment: Segment[ZeroProblem]) -> Array:
    """The coefficients of T_k in the interpolant of (DF(x̄(s))⁻¹)ᵀ at the Chebyshev zeros."""
    problem, count, size = segment.problem, segment.inverse_degree + 1, segment.problem.unknowns.size
    entries = coefficients_of(problem, expand(replace(segment, cut_degree=3 * segment.degree)))
    inverses = np.zeros((count, size, size))
    for matrix, signed in zip(inverses, at_zeros(len(entries) - 1, count).mid @ entries, strict=True):
        for panel in panels(problem):
            matrix[np.ix_(panel.columns, panel.rows)] = panel.entries(signed)
        sizes = np.abs(matrix).max(axis=0)
        try:
            matrix[:] = np.linalg.inv(matrix / sizes) / sizes[:, None]
        except np.linalg.LinAlgError:
            raise NotProved(*SINGULAR) from None
    for row in range(size):
        inverses[:, row] = interpolation(count)[0] @ inverses[:, row]
    return inverses
