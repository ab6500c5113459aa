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
from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, Floats, spans
from snakeproof.rigorous.contraction.assembly import panels, times_jacobian
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.contraction.products import Factors, Patch
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.contraction.z0 import defect
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.unproved.approx_inverse import SINGULAR
from snakeproof.rigorous.unproved.work import has_large_inverse

_SLABS_IN_ROOM = 128
"""The inverses are interpolated in slabs, which take 1/128 of `Backend.room` from each matrix."""
_ROWS_AT_ONCE = 64
_MOST_LOSS = 1e-4
"""A(s) is stored in single precision only if the rounding of one inverse adds less than this to Z0."""
_LARGEST_SINGLE = 1e30
"""Nor may an entry of that inverse be larger, since the other inverses must not overflow."""


def _jacobian_entries(segment: Segment[ZeroProblem], s_values: Array) -> Array:
    """Return the signed entries of DF(x̄(s)), with one row for each of the values of s."""
    chebyshev_values = chebvander(s_values, segment.degree)
    points = chebyshev_values @ lobatto_coefficients(segment.nodes)
    etas = chebyshev_values @ lobatto_coefficients(segment.eta)
    signed: Array = FloatTerms(segment.problem, points).signed_entries(etas)
    return signed


def _units(segment: Segment[ZeroProblem]) -> Array:
    """Return for each unknown the largest coordinate of its block on the segment, or 1 if all are 0.

    That is all that pivoting needs to know of the model's units.
    """
    unknowns = segment.problem.unknowns
    units = np.empty(unknowns.size)
    for span in unknowns.slices.values():
        units[span] = np.abs(segment.nodes[:, span]).max() or 1.0
    return units


def _fits_single_precision(segment: Segment[ZeroProblem], inverse: Array, signed: Array) -> bool:
    """Return whether rounding this transposed inverse of DF to float32 adds next to nothing to Z0.

    `signed` holds the entries of DF. The loss is the Perron root of the block norms of |rounding| · |DF|.
    It does not depend on the model's units, unless they take an entry out of the range of float32.
    """
    norms = Norms(segment.problem, segment.nu)
    gains = Bound(np.empty(norms.weights.value.shape))
    for rows in spans(len(inverse), _ROWS_AT_ONCE):
        rounding = np.abs(inverse[rows] - inverse[rows].astype(np.float32))
        gains.value[:, rows] = norms.weights.value @ rounding.T
    loss = norms.operator(times_jacobian(segment.problem, gains, np.abs(signed))).value
    if not (np.isfinite(loss).all() and max(inverse.max(), -inverse.min()) < _LARGEST_SINGLE):
        return False
    return bool(np.abs(np.linalg.eigvals(loss)).max() < _MOST_LOSS)


def _inverses_at_zeros(segment: Segment[ZeroProblem], backend: Backend, may_round: bool) -> Any:
    """Return the transposed inverses of DF(x̄(s)), at as many Chebyshev zeros as A(s) has coefficients.

    They are computed in float64. With `may_round` they are stored in float32, if that suits the first.
    """
    count = segment.inverse_degree + 1
    size = segment.problem.unknowns.size
    zeros = at_zeros(1, count).mid[:, 1]  # The values of T_1(s) = s at the zeros of T_count.
    signed_on_host = _jacobian_entries(segment, zeros)
    signed = backend.upload(signed_on_host)
    units = backend.upload(_units(segment))

    def invert(nodes: slice, result: Any) -> None:
        for batch in backend.batches(len(result), size):
            Elimination(segment.problem, backend, signed[nodes][batch], units).write_inverses(result[batch])

    if not may_round:
        inverses = backend.xp.empty((count, size, size))
        invert(slice(None), inverses)
        return inverses
    first = backend.xp.empty((1, size, size))
    invert(slice(1), first)
    is_single = _fits_single_precision(segment, backend.download(first[0]), signed_on_host[0])
    inverses = backend.xp.empty((count, size, size), dtype=np.float32 if is_single else np.float64)
    inverses[:1] = first
    del first
    invert(slice(1, None), inverses[1:])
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
        entries[:, slab] = backend.product(to_coefficients, entries[:, slab].astype(np.float64, copy=False))


@np.errstate(all="ignore")
def approximate_inverse(segment: Segment[ZeroProblem], backend: Backend, sharp: bool = False) -> Floats:
    """Return the coefficients of T_k in A(s)ᵀ, the interpolant of (DF(x̄(s))⁻¹)ᵀ at the Chebyshev zeros.

    A large result is stored in float32 where that suffices, unless the bounds are to be `sharp`. It is
    read-only, and the backend keeps its copy for the products that follow. Raises NotProved if a Jacobian
    is singular.
    """
    with backend.working():
        try:
            matrices = _inverses_at_zeros(segment, backend, not sharp and has_large_inverse(segment))
        except np.linalg.LinAlgError:
            raise NotProved(*SINGULAR) from None
        _interpolate_in_place(matrices, backend)
        coefficients = backend.download_and_keep(matrices)
    # The coefficient of T_0 is the mean of all the inverses, so a NaN in any of them shows there.
    if not np.isfinite(coefficients[0].sum(dtype=np.float64)):
        raise NotProved(*SINGULAR)
    return coefficients


def defect_at_ends(segment: Segment[ZeroProblem], inverse: Floats, backend: Backend) -> Array:
    """Estimate the matrix Z0 over the blocks from I − A(s) DF(x̄(s)) at s = ±1, where A(s) errs most.

    `inverse` is what `approximate_inverse` returned. The estimate includes the Lebesgue constant by which
    the rigorous bound passes from nodes to all s. It proves nothing: for the price of two products, it
    tells early that the degree of A is too low.
    """
    ends = np.array([-1.0, 1.0])
    every_unknown = np.arange(segment.problem.unknowns.size)
    patches = [Patch(panel, every_unknown) for panel in panels(segment.problem)]
    # `Factors` takes Chebyshev coefficients. It gets those of the lines through both ends.
    inverse_line = np.stack([inverse[parity::2].sum(axis=0, dtype=np.float64) for parity in (0, 1)])
    at_start, at_end = _jacobian_entries(segment, ends)
    jacobian_line = np.array([at_end + at_start, at_end - at_start]) / 2
    factors = Factors(chebvander(ends, 1), inverse_line, jacobian_line, patches)
    with backend.working():
        tiles = factors.products(backend if backend.on_gpu else CPU)
        at_ends = defect(Norms(segment.problem, segment.nu), factors, tiles)
    node_count = len(inverse) + segment.cut_degree
    return (lebesgue(node_count) * at_ends).value
