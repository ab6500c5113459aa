"""All the bounds of one segment, over its blocks, and the radii polynomial (Theorem 14)."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, fields, replace
from typing import Generic

import numpy as np

from snakeproof.rigorous.arithmetic.constants import radii_polynomial_is_negative
from snakeproof.rigorous.arithmetic.device import CPU, Device
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.contraction import y0, z0, z1
from snakeproof.rigorous.contraction.extent import Extent
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.problem import VALUE
from snakeproof.rigorous.contraction.segment import Problem, Radii, Segment
from snakeproof.rigorous.contraction.terms import expand
from snakeproof.rigorous.contraction.z2 import SecondDerivative
from snakeproof.rigorous.failure import require


@dataclass(frozen=True)
class SegmentBounds(Generic[Problem]):
    """Bounds that hold for all s. Each axis runs over the blocks of the unknowns."""

    segment: Segment[Problem]
    y0_finite: Bound
    y0_tail: Bound
    z0_product: Bound
    z0_rest: Bound
    z1_rows: Bound
    z1_columns: Bound
    curvature: Bound
    """The bound of A D²F. Its last two axes go on over the parameters."""
    drift: Bound
    """For each parameter, the bound of A times its column of DF."""
    reach: Bound
    """`curvature` holds within this distance of x̄(s) in each block."""
    products_on_cpu: bool
    seal: str = ""
    """Set by `bound_segment`, so that bounds that were changed or misplaced on their way are noticed."""

    def digest(self, segment: Segment[Problem]) -> str:
        """Equals `seal` if these are, unchanged, the bounds of this segment."""
        choices = segment.problem, sorted(segment.nu.items()), segment.inverse_degree, segment.cut_degree
        digest = hashlib.sha256(repr((choices, self.products_on_cpu)).encode())
        bounds = (getattr(self, field.name) for field in fields(self))
        for array in (segment.nodes, segment.eta, *(one.value for one in bounds if isinstance(one, Bound))):
            digest.update(repr(array.shape).encode() + array.tobytes())
        return digest.hexdigest()

    @property
    def y0(self) -> Bound:
        return self.y0_finite + self.y0_tail

    @property
    def z0(self) -> Bound:
        return self.z0_product + self.z0_rest

    @property
    def z1(self) -> Bound:
        return self.z1_columns + self.z1_rows

    @property
    def z(self) -> Bound:
        """A column is finite or in the tail, so Z takes the larger of the two (Lemma 12)."""
        return self.z0.join(self.z1_columns) + self.z1_rows

    @property
    def z2(self) -> Bound:
        blocks = len(self.curvature.value)
        return self.curvature[:, :blocks, :blocks]


@np.errstate(all="ignore")
def bound_segment(
    segment: Segment[Problem],
    supply: Callable[[], Array],
    reach: Bound,
    device: Device = CPU,
    radii: Radii | None = None,
    clock: z0.Clock = nullcontext,
) -> SegmentBounds[Problem]:
    """The bounds for A(s) = Σ inverse[k]ᵀ T_k(s), with `inverse` from `supply`. Any will do: Z0 judges it.

    With `radii`, the cheap bounds that need no A are tried first, and a hopeless segment is refused at once.
    """
    segment.check()
    reach = Bound.of(reach.value)  # A copy, which no callback can change.
    problem, extent, terms = segment.problem, Extent(segment), expand(segment)
    y0_tail, z1_rows = y0.tail_part(y0.column_of(terms, VALUE), extent), z1.tail_rows(terms, extent)
    if radii is not None:
        radii.check(problem)
        y, z = ((Bound.of(radii.mu) * row).max().value for row in (y0_tail, z1_rows @ radii.units))
        cause = f"it is not negative at r = {radii.r0:.3g}: the tail alone gives Y0 = {y:.3g} and Z = {z:.3g}"
        require(y < radii.r0 and z < 1, "radii polynomial", cause)
    inverse, norms = supply(), Norms(problem, segment.nu)
    shape = (segment.inverse_degree + 1, problem.rows.size, problem.unknowns.size)
    require(
        type(inverse) is np.ndarray and inverse.shape == shape and inverse.dtype == np.float64,
        "bounds",
        "the finite block of A must be square, of float64, and fit the truncation",
    )
    gains, columns = Gains(extent, norms, inverse), [y0.column_of(terms, name) for name in problem.parameters]
    drift = [y0.finite_part(c, extent, inverse, norms, gains) + y0.tail_part(c, extent) for c in columns]
    curvature = SecondDerivative(extent, gains, reach).bound  # It can fail, so it comes before the costly Z0.
    bounds = SegmentBounds(
        segment,
        y0.finite_part(y0.column_of(terms, VALUE), extent, inverse, norms, gains),
        y0_tail,
        *z0.finite_block(problem, terms, inverse, norms, gains, device, clock),
        z1_rows + z1.remainders(terms, extent, gains),
        z1.convolved_columns(terms, extent, gains) + z1.summed_columns(extent, gains),
        curvature,
        Bound(np.array([one.value for one in drift])),
        reach,
        device is CPU,
    )
    return replace(bounds, seal=bounds.digest(segment))


@dataclass(frozen=True)
class Tube(Generic[Problem]):
    """A proved segment: for each s, one zero within r0 of x̄(s), and no other within r*."""

    segment: Segment[Problem]
    radii: Radii
    y0: float
    z0: float
    z1: float
    z: float
    z2: float

    @property
    def errors(self) -> Bound:
        """How far each block of the zero can be from x̄(s)."""
        return self.radii.errors

    def error(self, block: str) -> Bound:
        return self.errors[self.segment.problem.unknowns.index[block]]


@np.errstate(all="ignore")
def contract(bounds: SegmentBounds[Problem], radii: Radii) -> Tube[Problem]:
    """Return only if the radii polynomial is negative at r0 and at r* (Theorem 14)."""
    radii.check(bounds.segment.problem)
    mu, units, blocks = Bound.of(radii.mu), radii.units, list(bounds.segment.problem.unknowns.spaces)
    require((radii.reach.value <= bounds.reach.value).all(), "Z2", "it was not bounded out to r*")
    rows = {
        "Y0": bounds.y0,
        "Z0": bounds.z0 @ units,
        "Z1": bounds.z1 @ units,
        "Z": bounds.z @ units,
        "Z2": bounds.z2 @ units @ units,
    }
    norms = {name: (mu * row).max().value.item() for name, row in rows.items()}
    tube = Tube(bounds.segment, radii, *norms.values())
    summary = ", ".join(
        f"{name} = {norms[name]:.3g} ({blocks[np.argmax((mu * row).value)]})" for name, row in rows.items()
    )
    for radius in (radii.r0, radii.r_star):
        require(
            radii_polynomial_is_negative(tube.y0, tube.z, tube.z2, radius),
            "radii polynomial",
            f"it is not negative at r = {radius:.3g}, with {summary}",
        )
    return tube
