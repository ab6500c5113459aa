"""All the bounds of one segment, over named blocks, and the radii polynomial (Theorem 14)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rigorous import y0, z0, z1
from rigorous.ball import Ball
from rigorous.enclosure import Extent, expand
from rigorous.failure import require
from rigorous.gauge import Gauge
from rigorous.inverse import Gains
from rigorous.layout import BLOCKS
from rigorous.norms import Norms
from rigorous.products import Multiply, cpu_product
from rigorous.rounding import Array, Bound
from rigorous.scalars import radii_polynomial_is_negative
from rigorous.segment import Radii, Segment
from rigorous.system import System
from rigorous.z2 import SecondDerivative


class SegmentBounds:
    """The bounds for A(s) = Σ inverse[k] T_k(s). Any matrices will do: Z0 judges them.

    Each attribute is indexed by the blocks of the unknowns, and holds for all s.
    """

    @np.errstate(all="ignore")
    def __init__(
        self,
        system: System,
        gauge: Gauge,
        segment: Segment,
        inverse: Array,
        multiply: Multiply = cpu_product,
    ) -> None:
        segment.check(gauge)
        layout = segment.layout
        shape = (segment.inverse_degree + 1, layout.unknowns.size, layout.unknowns.size)
        require(
            layout.rows.size == layout.unknowns.size and inverse.shape == shape,
            "bounds",
            "the finite block of A must be square, and fit the truncation",
        )
        require(inverse.dtype == np.float64, "bounds", "the approximate inverse must be float64")
        self.system, self.gauge, self.segment = system, gauge, segment
        self._extent = extent = Extent(gauge, segment)
        terms, norms = expand(system, gauge, segment), Norms(layout, segment.nu)
        self._gains = gains = Gains(layout, norms, inverse)

        self.y0_finite = y0.finite_rows(layout, terms, inverse, norms, gains)
        self.y0_tail = y0.tail_rows(terms, extent)
        self.z0_product, self.z0_rest = z0.finite_block(layout, terms, inverse, norms, gains, multiply)
        self.z1_rows = z1.tail_rows(terms, extent)
        self.z1_columns = z1.convolved_columns(terms, extent, gains) + z1.summed_columns(extent, gains)

        self.y0 = self.y0_finite + self.y0_tail
        self.z0 = self.z0_product + self.z0_rest
        self.z1 = self.z1_columns + self.z1_rows
        self.z = self.z0.join(self.z1_columns) + self.z1_rows
        """A column is finite or in the tail, so Z takes the larger of the two (Lemma 12)."""

    @np.errstate(all="ignore")
    def z2(self, reach: Bound) -> Bound:
        """The second derivative, within the distance reach[j] of x̄ in each block j."""
        return SecondDerivative(self.system, self._extent, self._gains, reach).bound


@dataclass(frozen=True)
class Tube:
    """A proved segment: for each s, one zero within r0 of x̄(s), and no other within r*."""

    segment: Segment
    radii: Radii
    y0: float
    z0: float
    z1: float
    z: float
    z2: float

    @property
    def errors(self) -> Bound:
        """How far each block of the zero can be from x̄(s)."""
        return Bound.of(self.radii.r0) * Ball.exact(self.radii.mu).reciprocal_size()


@np.errstate(all="ignore")
def contract(bounds: SegmentBounds, radii: Radii) -> Tube:
    """Return only if the radii polynomial is negative at r0 and at r* (Theorem 14)."""
    radii.check()
    mu, units = Bound.of(radii.mu), Ball.exact(radii.mu).reciprocal_size()
    rows = {
        "Y0": bounds.y0,
        "Z0": bounds.z0 @ units,
        "Z1": bounds.z1 @ units,
        "Z": bounds.z @ units,
        "Z2": bounds.z2(Bound.of(radii.r_star) * units) @ units @ units,
    }
    norms = {name: (mu * row).max().value.item() for name, row in rows.items()}
    tube = Tube(bounds.segment, radii, *norms.values())
    summary = ", ".join(
        f"{name} = {norms[name]:.3g} ({BLOCKS[np.argmax((mu * row).value)]})"
        for name, row in rows.items()
    )
    for radius in (radii.r0, radii.r_star):
        require(
            radii_polynomial_is_negative(tube.y0, tube.z, tube.z2, radius),
            "radii polynomial",
            f"it is not negative at r = {radius:.3g}, with {summary}",
        )
    return tube
