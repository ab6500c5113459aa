"""The approximate inverse A(s) of a segment, assembled and inverted on the backend."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from accel.backends import Backend
from accel.front import Front, lobatto_coefficients
from rigorous.assembly import panels, signed_entries
from rigorous.failure import NotProved
from rigorous.gauge import Gauge
from rigorous.products import on_device
from rigorous.rounding import Array
from rigorous.segment import Segment
from rigorous.system import System

_SLAB = 2**18


@np.errstate(all="ignore")
def approximate_inverse(system: System, gauge: Gauge, segment: Segment, backend: Backend) -> Array:
    """The coefficients of T_k in the interpolant of DF(x̄(s))⁻¹ at the Chebyshev zeros.

    The backend keeps its own copy, and the panels, for the products that follow.
    """
    layout, count, size = segment.layout, segment.inverse_degree + 1, segment.layout.unknowns.size
    at_zeros = chebvander(chebpts1(count), max(segment.degree, count))
    points, etas = (
        at_zeros[:, : segment.degree + 1] @ lobatto_coefficients(values)
        for values in (segment.nodes, segment.eta)
    )
    singular = NotProved("inverses", "the Jacobian is singular", "The fronts may not be transverse.")
    inverses = backend.xp.empty((count, size, size))
    for k, (x, eta) in enumerate(zip(points, etas, strict=True)):
        front = Front(system, gauge, layout, x)
        terms = front.terms(eta)
        signed, units = backend.upload(signed_entries(terms)), backend.upload(front.coordinate_units)
        matrix = backend.xp.zeros((size, size))
        for panel in panels(layout, terms):
            uploaded = on_device(backend, panel)
            matrix[uploaded.rows, panel.columns] = uploaded.entries(signed) * units[panel.columns]
        rows = abs(matrix).max(axis=1)
        matrix /= rows[:, None]
        try:
            # `inv` makes I − MX small. For a small I − XM, invert the transpose.
            inverses[k] = backend.inverse(matrix.T).T
        except np.linalg.LinAlgError:
            raise singular from None
        inverses[k] *= units[:, None]
        inverses[k] /= rows
    shares = np.where(np.arange(count) == 0, 1.0, 2.0) / count
    transform, flat = backend.upload(shares[:, None] * at_zeros[:, :count].T), inverses.reshape(count, -1)
    # In place and in slabs, so that the peak memory stays near that of the result.
    for start in range(0, size**2, _SLAB):
        flat[:, start : start + _SLAB] = backend.product(transform, flat[:, start : start + _SLAB])
    result = backend.download_and_keep(inverses)
    if not np.isfinite(result[0]).all():
        raise singular
    return result
