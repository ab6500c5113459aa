"""All the bounds of one segment, and the radii polynomial that they must make negative (Theorem 14).

`bound_segment` does the costly work, which does not depend on the weights μ between the blocks. `contract`
then takes μ and two radii, and decides.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, fields, replace
from typing import Generic

import numpy as np

from snakeproof.rigorous.arithmetic.constants import radii_polynomial_is_negative
from snakeproof.rigorous.arithmetic.device import CPU, Device
from snakeproof.rigorous.arithmetic.rounding import Bound, Floats
from snakeproof.rigorous.contraction import y0, z0, z1
from snakeproof.rigorous.contraction.extent import Extent
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.problem import VALUE, ZeroProblem
from snakeproof.rigorous.contraction.segment import Problem, Radii, Segment
from snakeproof.rigorous.contraction.terms import Terms, expand
from snakeproof.rigorous.contraction.z2 import SecondDerivative
from snakeproof.rigorous.failure import NotProved, require


@dataclass(frozen=True)
class SegmentBounds(Generic[Problem]):
    """The bounds of Lemmas 10 to 13 and 31, which hold for all s in a segment.

    Each axis runs over the blocks of the unknowns. The first is the block of the image under A.
    """

    segment: Segment[Problem]
    y0_finite: Bound
    """The finite part of A F(x̄), and all that the remainders of F add."""
    y0_tail: Bound
    """The tail of A F(x̄)."""
    z0_product: Bound
    """The finite block of I − C, where C is the part of A A† that the patches hold (Lemma 11)."""
    z0_rest: Bound
    """The finite block of A (DF − A†), where A† is DF(x̄) cut at a degree in s, and the rest of A A†."""
    z1_rows: Bound
    """The T of Lemma 12: the tail rows of I − A DF on all columns, and all that remainders add."""
    z1_columns: Bound
    """The C of Lemma 12: the finite rows of A DF on the tail columns."""
    curvature: Bound
    """The H of Lemma 13, which bounds A D²F. Its last two axes go on over the parameters."""
    drift: Bound
    """One row for each parameter ε, which bounds A ∂F/∂ε (Lemma 31(4))."""
    reach: Bound
    """`curvature` holds within this distance of x̄(s) in each block."""
    products_on_cpu: bool
    """False if a device computed the products A A†, so that the bounds assume its arithmetic."""
    seal: str = ""
    """Set by `bound_segment`, so that bounds that were changed or misplaced on their way are noticed."""

    def digest(self, segment: Segment[Problem]) -> str:
        """Return a hash that equals `seal` if these are, unchanged, the bounds of this segment."""
        choices = (segment.problem, sorted(segment.nu.items()), segment.inverse_degree, segment.cut_degree)
        digest = hashlib.sha256(repr((choices, self.products_on_cpu)).encode())
        arrays = [segment.nodes, segment.eta]
        for field in fields(self):
            content = getattr(self, field.name)
            if isinstance(content, Bound):
                arrays.append(content.value)
        for array in arrays:
            digest.update(repr(array.shape).encode() + array.tobytes())
        return digest.hexdigest()

    @property
    def y0(self) -> Bound:
        """The bound of A F(x̄) (Lemma 10)."""
        return self.y0_finite + self.y0_tail

    @property
    def z0(self) -> Bound:
        """The bound of the finite block of I − A DF(x̄) (Lemma 11)."""
        return self.z0_product + self.z0_rest

    @property
    def z1(self) -> Bound:
        """The bound of the rest of I − A DF(x̄) (Lemma 12)."""
        return self.z1_columns + self.z1_rows

    @property
    def z(self) -> Bound:
        """The bound of all of I − A DF(x̄) (Lemma 12).

        A column is finite or in the tail, so the finite rows need only the larger of their two bounds.
        """
        return self.z0.join(self.z1_columns) + self.z1_rows

    @property
    def z2(self) -> Bound:
        """The bound of A D²F in the unknowns, without the parameters (Lemma 13)."""
        block_count = len(self.curvature.value)
        return self.curvature[:, :block_count, :block_count]


def _weighted_norm(radii: Radii, by_block: Bound) -> float:
    """Bound max_i μ_i ‖x_i‖, given a bound of each block's norm ‖x_i‖."""
    weighted = Bound.of(radii.mu) * by_block
    return weighted.max().value.item()


def _refuse_if_tail_fails(radii: Radii, y0_tail: Bound, tail_rows: Bound) -> None:
    """Raise NotProved if the tail alone keeps the radii polynomial from being negative at r0."""
    y = _weighted_norm(radii, y0_tail)
    z = _weighted_norm(radii, tail_rows @ radii.units)
    cause = f"it is not negative at r = {radii.r0:.3g}: the tail alone gives Y0 = {y:.3g} and Z = {z:.3g}"
    require(y < radii.r0 and z < 1, "radii polynomial", cause)


def _check_inverse(segment: Segment[ZeroProblem], inverse: Floats) -> None:
    """Raise NotProved unless A is a plain array with the right shape, whose entries doubles hold exactly."""
    problem = segment.problem
    shape = (segment.inverse_degree + 1, problem.rows.size, problem.unknowns.size)
    cause = "the finite block of A must be square, of float64 or float32, and fit the truncation"
    require(type(inverse) is np.ndarray, "bounds", cause)
    require(inverse.shape == shape and inverse.dtype in (np.float64, np.float32), "bounds", cause)


def _drift(terms: Terms, extent: Extent, inverse: Floats, norms: Norms, gains: Gains) -> Bound:
    """Bound each block of A ∂F/∂ε, with one row for each parameter ε (Lemma 31(4))."""
    rows = []
    for parameter in extent.problem.parameters:
        column = y0.column_of(terms, parameter)
        drift = y0.finite_part(column, extent, inverse, norms, gains) + y0.tail_part(column, extent)
        rows.append(drift.value)
    return Bound(np.array(rows))


@np.errstate(all="ignore")
def bound_segment(
    segment: Segment[Problem],
    supply: Callable[[], Floats],
    reach: Bound,
    device: Device = CPU,
    radii: Radii | None = None,
    clock: z0.Clock = nullcontext,
    sharp: bool = True,
) -> SegmentBounds[Problem]:
    """Check the standing conditions, and return all bounds of the segment, with Z2 valid out to `reach`.

    `supply` returns the array `inverse`, and the finite block of A(s) is Σ inverse[k]ᵀ T_k(s). Any array is
    sound, since Z0 measures how good it is. The `device` computes the products A A†, inside `clock`.

    With `radii`, the cheap bounds that need no A are tried first, and a hopeless segment is refused at once.
    Unless the bounds are to be `sharp`, Z0 is a little larger, and takes a fraction of the time.
    """
    segment.check()
    reach = Bound.of(reach.value)  # A copy, which no callback can change.
    problem = segment.problem
    extent = Extent(segment)
    terms = expand(segment)
    residual = y0.column_of(terms, VALUE)
    y0_tail = y0.tail_part(residual, extent)
    tail_rows = z1.tail_rows(terms, extent)
    if radii is not None:
        radii.check(problem)
        _refuse_if_tail_fails(radii, y0_tail, tail_rows)

    inverse = supply()
    _check_inverse(segment, inverse)
    norms = Norms(problem, segment.nu)
    gains = Gains(extent, norms, inverse)
    drift = _drift(terms, extent, inverse, norms, gains)
    # Z2 can fail, so it comes before the costly Z0.
    curvature = SecondDerivative(extent, gains, reach).bound
    y0_finite = y0.finite_part(residual, extent, inverse, norms, gains)
    z1_rows = tail_rows + z1.remainders(terms, extent, gains)
    z1_columns = z1.convolved_columns(terms, extent, gains) + z1.summed_columns(extent, gains)
    yardstick = None if sharp else z1_rows + z1_columns
    z0_product, z0_rest = z0.finite_block(problem, terms, inverse, norms, gains, yardstick, device, clock)
    bounds = SegmentBounds(
        segment=segment,
        y0_finite=y0_finite,
        y0_tail=y0_tail,
        z0_product=z0_product,
        z0_rest=z0_rest,
        z1_rows=z1_rows,
        z1_columns=z1_columns,
        curvature=curvature,
        drift=drift,
        reach=reach,
        products_on_cpu=device is CPU,
    )
    return replace(bounds, seal=bounds.digest(segment))


@dataclass(frozen=True)
class Tube(Generic[Problem]):
    """A proved segment: for each s, F has one zero within r0 of x̄(s), and no other within r*.

    The five numbers are the bounds of Theorem 14, in the norm of `radii`.
    """

    segment: Segment[Problem]
    radii: Radii
    y0: float
    z0: float
    z1: float
    z: float
    z2: float

    @property
    def errors(self) -> Bound:
        """How far each block of the zero can be from that of x̄(s)."""
        return self.radii.errors

    def error(self, block: str) -> Bound:
        """Return how far this block of the zero can be from that of x̄(s)."""
        return self.errors[self.segment.problem.unknowns.index[block]]


def _summary(problem: ZeroProblem, radii: Radii, by_block: dict[str, Bound]) -> str:
    """Return text such as "Y0 = 1e-09 (alpha)" for each bound, with the block in which it is largest."""
    blocks = list(problem.unknowns.spaces)
    parts = []
    for name, bound in by_block.items():
        weighted = Bound.of(radii.mu) * bound
        worst_block = blocks[np.argmax(weighted.value)]
        parts.append(f"{name} = {weighted.max().value.item():.3g} ({worst_block})")
    return ", ".join(parts)


@np.errstate(all="ignore")
def contract(bounds: SegmentBounds[Problem], radii: Radii) -> Tube[Problem]:
    """Return the proved tube if p(r) = Z2 r² − (1 − Z) r + Y0 is negative at r0 and at r* (Theorem 14).

    Raise NotProved otherwise.
    """
    problem = bounds.segment.problem
    radii.check(problem)
    require((radii.reach.value <= bounds.reach.value).all(), "Z2", "it was not bounded out to r*")
    # A direction of norm 1 has at most the norm units[j] in the block j.
    units = radii.units
    by_block = {
        "Y0": bounds.y0,
        "Z0": bounds.z0 @ units,
        "Z1": bounds.z1 @ units,
        "Z": bounds.z @ units,
        "Z2": bounds.z2 @ units @ units,
    }
    norms = {name: _weighted_norm(radii, bound) for name, bound in by_block.items()}
    tube = Tube(
        bounds.segment, radii, y0=norms["Y0"], z0=norms["Z0"], z1=norms["Z1"], z=norms["Z"], z2=norms["Z2"]
    )
    for radius in (radii.r0, radii.r_star):
        if not radii_polynomial_is_negative(tube.y0, tube.z, tube.z2, radius):
            cause = f"it is not negative at r = {radius:.3g}, with {_summary(problem, radii, by_block)}"
            raise NotProved("radii polynomial", cause)
    return tube
