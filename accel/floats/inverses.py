"""The approximate inverse A(s) of DF along a segment x̄(s), assembled and inverted on the backend.

DF(x̄(s)) is inverted at the zeros of a Chebyshev polynomial, and A(s) is the polynomial in s through those
inverses. The proof bounds how far A(s) is from a true inverse, so nothing here needs to be exact.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from snakeproof.accel.floats.backend import Backend
from snakeproof.accel.floats.elimination import Elimination
from snakeproof.accel.floats.interpolation import lobatto_coefficients
from snakeproof.accel.floats.terms import FloatTerms
from snakeproof.rigorous.arithmetic.chebyshev import at_zeros, interpolation
from snakeproof.rigorous.arithmetic.constants import lebesgue
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.assembly import panels
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.contraction.products import Factors
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.contraction.z0 import defect
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.unproved.approx_inverse import SINGULAR

_SLABS_IN_ROOM = 128
"""The inverses are interpolated in slabs, which take 1/128 of `Backend.room` from each matrix."""


def _jacobian_entries(segment: Segment[ZeroProblem], s_values: Array, backend: Backend) -> Any:
    """Return the signed entries of DF(x̄(s)) on the backend, with one row for each of the values of s."""
    chebyshev_values = chebvander(s_values, segment.degree)
    points = backend.upload(chebyshev_values @ lobatto_coefficients(segment.nodes))
    etas = backend.upload(chebyshev_values @ lobatto_coefficients(segment.eta))
    return FloatTerms(segment.problem, backend, points).signed_entries(etas)


def _units(segment: Segment[ZeroProblem]) -> Array:
    """Return for each unknown the largest coordinate of its block on the segment, or 1 if all are 0.

    That is all that pivoting needs to know of the model's units.
    """
    unknowns = segment.problem.unknowns
    units = np.empty(unknowns.size)
    for span in unknowns.slices.values():
        units[span] = np.abs(segment.nodes[:, span]).max() or 1.0
    return units


def _inverses_at_zeros(segment: Segment[ZeroProblem], backend: Backend) -> Any:
    """Return the transposed inverses of DF(x̄(s)), at as many Chebyshev zeros as A(s) has coefficients."""
    count = segment.inverse_degree + 1
    size = segment.problem.unknowns.size
    zeros = at_zeros(1, count).mid[:, 1]  # The values of T_1(s) = s at the zeros of T_count.
    signed = _jacobian_entries(segment, zeros, backend)
    units = backend.upload(_units(segment))
    inverses = backend.xp.empty((count, size, size))
    try:
        for batch in backend.batches(count, size):
            Elimination(segment.problem, backend, signed[batch], units).write_inverses(inverses[batch])
    except np.linalg.LinAlgError:
        raise NotProved(*SINGULAR) from None
    return inverses


def _interpolate_in_place(matrices: Any, backend: Backend) -> None:
    """Overwrite the values of a matrix polynomial at the Chebyshev zeros by its Chebyshev coefficients.

    It works in slabs, so that the peak memory stays near that of the matrices themselves.
    """
    count = len(matrices)
    to_coefficients = backend.upload(interpolation(count)[0])
    entries = matrices.reshape(count, -1)
    width = backend.room // _SLABS_IN_ROOM
    for start in range(0, entries.shape[1], width):
        slab = slice(start, start + width)
        entries[:, slab] = backend.product(to_coefficients, entries[:, slab])


@np.errstate(all="ignore")
def approximate_inverse(segment: Segment[ZeroProblem], backend: Backend) -> Array:
    """Return the coefficients of T_k in A(s)ᵀ, the interpolant of (DF(x̄(s))⁻¹)ᵀ at the Chebyshev zeros.

    The result is read-only, and the backend keeps its copy for the products that follow. Raises NotProved
    if a Jacobian is singular.
    """
    with backend.working():
        matrices = _inverses_at_zeros(segment, backend)
        _interpolate_in_place(matrices, backend)
        coefficients = backend.download_and_keep(matrices)
    # The coefficient of T_0 is the mean of all the inverses, so a NaN in any of them shows there.
    if not np.isfinite(coefficients[0].sum()):
        raise NotProved(*SINGULAR)
    return coefficients


def defect_at_ends(segment: Segment[ZeroProblem], inverse: Array, backend: Backend) -> Array:
    """Estimate the matrix Z0 over the blocks from I − A(s) DF(x̄(s)) at s = ±1, where A(s) errs most.

    `inverse` is what `approximate_inverse` returned. The estimate includes the Lebesgue constant by which
    the rigorous bound passes from nodes to all s. It proves nothing: for the price of two products, it
    tells early that the degree of A is too low.
    """
    ends = np.array([-1.0, 1.0])
    column_panels = panels(segment.problem)
    with backend.working():
        at_start, at_end = backend.download(_jacobian_entries(segment, ends, backend))
        # `Factors` takes Chebyshev coefficients. These are those of the line through both ends.
        line = np.array([at_end + at_start, at_end - at_start]) / 2
        factors = Factors(chebvander(ends, len(inverse)), inverse, line, column_panels)
        product_at_start, product_at_end = factors.products(backend)
    norms = Norms(segment.problem, segment.nu)
    defect_at_start = defect(norms, column_panels, product_at_start)
    defect_at_end = defect(norms, column_panels, product_at_end)
    node_count = len(inverse) + segment.cut_degree
    return (lebesgue(node_count) * defect_at_start.join(defect_at_end)).value
