"""The approximate inverse A(s) of a segment, assembled and inverted on the backend."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from snakeproof.accel.floats.backends import Backend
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


def _entries_at(segment: Segment[ZeroProblem], places: Array, backend: Backend) -> Any:
    chebyshev = chebvander(places, segment.degree)
    points, etas = (backend.upload(chebyshev @ lobatto_coefficients(x)) for x in (segment.nodes, segment.eta))
    return FloatTerms(segment.problem, backend, points).signed_entries(etas)


def _units(segment: Segment[ZeroProblem]) -> Array:
    """The size of each series, which is all that pivoting needs to know of the model's units."""
    blocks = segment.problem.unknowns
    sizes = [np.abs(segment.nodes[:, blocks.slices[name]]).max() or 1.0 for name in blocks.spaces]
    return np.repeat(sizes, [space.size for space in blocks.spaces.values()])


@np.errstate(all="ignore")
def approximate_inverse(segment: Segment[ZeroProblem], backend: Backend) -> Array:
    """The coefficients of T_k in the interpolant of (DF(x̄(s))⁻¹)ᵀ at the Chebyshev zeros.

    The backend keeps its own copy, for the products that follow.
    """
    problem, count, size = segment.problem, segment.inverse_degree + 1, segment.problem.unknowns.size
    with backend.working():
        signed, units = (
            _entries_at(segment, at_zeros(1, count).mid[:, 1], backend),
            backend.upload(_units(segment)),
        )
        inverses = backend.xp.empty((count, size, size))
        try:
            for batch in backend.batches(count, size):
                Elimination(problem, backend, signed[batch], units).write(inverses[batch])
        except np.linalg.LinAlgError:
            raise NotProved(*SINGULAR) from None
        transform, flat, slab = (
            backend.upload(interpolation(count)[0]),
            inverses.reshape(count, -1),
            backend.room // 128,
        )
        # In place and in slabs, so that the peak memory stays near that of the result.
        for start in range(0, size**2, slab):
            flat[:, start : start + slab] = backend.product(transform, flat[:, start : start + slab])
        result = backend.download_and_keep(inverses)
    if not np.isfinite(result[0].sum()):
        raise NotProved(*SINGULAR)
    return result


def defect_at_ends(segment: Segment[ZeroProblem], inverse: Array, backend: Backend) -> Array:
    """An estimate of Z0 over the blocks, from s = ±1, where the interpolant A(s) errs most.

    It proves nothing. It tells early, for two products, that the degree of A is too low.
    """
    ends, columns = np.array([-1.0, 1.0]), panels(segment.problem)
    with backend.working():
        first, last = backend.download(_entries_at(segment, ends, backend))
        entries = np.array([last + first, last - first]) / 2
        products = list(Factors(chebvander(ends, len(inverse)), inverse, entries, columns).products(backend))
    start, end = (defect(Norms(segment.problem, segment.nu), columns, own) for own in products)
    return (lebesgue(len(inverse) + segment.cut_degree) * start.join(end)).value
