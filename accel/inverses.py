"""The approximate inverse A(s) of a segment."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from accel.backends import Backend, left_inverse
from accel.front import Front, lobatto_coefficients
from rigorous.assembly import jacobian
from rigorous.gauge import Gauge
from rigorous.rounding import Array
from rigorous.segment import Segment
from rigorous.system import System


@np.errstate(all="ignore")
def approximate_inverse(system: System, gauge: Gauge, segment: Segment, backend: Backend) -> Array:
    """The coefficients of T_k in the interpolant of DF(x̄(s))⁻¹ at the Chebyshev zeros."""
    count, size = segment.inverse_degree + 1, segment.layout.unknowns.size
    at_zeros = chebvander(chebpts1(count), max(segment.degree, count))
    points, etas = (
        at_zeros[:, : segment.degree + 1] @ lobatto_coefficients(values)
        for values in (segment.nodes, segment.eta)
    )
    inverses = np.empty((count, size, size))
    for inverse, x, eta in zip(inverses, points, etas, strict=True):
        front = Front(system, gauge, segment.layout, x)
        matrix = jacobian(segment.layout, front.terms(eta)) * front.coordinate_units
        rows = np.abs(matrix).max(axis=1)
        inverse[:] = left_inverse(backend, matrix / rows[:, None]) * np.outer(
            front.coordinate_units, 1 / rows
        )
    transform = at_zeros[:, :count].T * (2 / count)
    transform[0] /= 2
    # In place and in slabs, so that the peak memory stays near that of the result.
    flat = inverses.reshape(count, -1)
    for start in range(0, flat.shape[1], 2**16):
        flat[:, start : start + 2**16] = transform @ flat[:, start : start + 2**16]
    return inverses
