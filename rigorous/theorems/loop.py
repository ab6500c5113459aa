"""From the tubes of the segments to the theorem about the closed loop of fronts (Theorem 21)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.constants import polygon_angles, powers
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.bounds import SegmentBounds, Tube, contract
from snakeproof.rigorous.contraction.curves import (
    check_joint,
    check_no_gap,
    check_signs,
    check_smoothness,
    in_segment,
    true_scalars,
)
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.failure import NotProved, require
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import FRONT, ROLL, STABLE
from snakeproof.rigorous.theorems.extremes import AlphaAlong, Fold, Interval

Tubes = Sequence[Tube[Connection]]
_ABOVE_HALF_PI = Bound.of(1.571)


@dataclass(frozen=True)
class ProvedLoop:
    """A closed C¹ loop of regular fronts, which exists with these properties. Only `conclude` makes one."""

    winding: int
    orientable: bool
    alpha_min: Interval
    alpha_max: Interval
    folds: tuple[Fold, ...]
    flat: tuple[Interval, ...] | None
    """The ranges of u and v at the flat state, or None if that state is the model's equilibrium or 0."""
    tubes: tuple[Tube[Connection], ...]


def _check_same_map(problem: Connection, first: Connection) -> None:
    """Raise NotProved unless both problems are truncations of one map, and that map has a roll."""
    shares_equations_and_gauge = replace(problem, layout=first.layout) == first
    require(shares_equations_and_gauge, "joints", "all segments must share the equations, levels and scales")
    retruncated = replace(problem.layout, truncations=first.layout.truncations)
    is_alike = problem.layout.has_roll and retruncated == first.layout
    require(is_alike, "joints", "the segment's parity or kind differs")


def check_chain(segments: Sequence[Segment[Connection]], closed: bool) -> None:
    """Make the checks of a chain of segments that need no bound, and raise NotProved if one fails.

    The segments must truncate one map, and each must start where the last ends. The stored curve x̄ must
    itself have the signs and the direction that are later demanded of the true one.
    """
    require(len(segments) > 0, "joints", "the curve needs segments")
    for number, segment in enumerate(segments, start=1):
        with in_segment(number):
            segment.check()
            _check_same_map(segment.problem, segments[0].problem)
    for number, segment in enumerate(segments, start=1):
        with in_segment(number):
            if closed or number < len(segments):
                check_no_gap(segment, segments[number % len(segments)])
    no_error = Bound(np.zeros(len(segments[0].problem.scalars)))
    for number, segment in enumerate(segments, start=1):
        with in_segment(number):
            check_signs(segment, no_error)
            check_smoothness(segment, no_error)


def check_minimal_period(tube: Tube[Connection]) -> None:
    """Raise NotProved unless the roll has the stated least period on the whole tube (Lemma 15).

    That holds if, on each piece, u or v has a nonzero Fourier mode 1, or mode 2 if the period is doubled.
    """
    segment = tube.segment
    layout = segment.problem.layout
    mode = 1 if layout.orientable else 2
    n, m, _ = layout.space(ROLL).coordinates
    offset = np.flatnonzero((n == mode) & (m == 0)).item()
    columns = [layout.unknowns.slices[block].start + offset for block in ROLL.blocks]
    stored_modes = Polynomials.through(segment.nodes[:, columns]).ranges(PIECES)

    # The norm gives this mode the weight 2ν^mode, so it errs by that share of its block's error.
    share = Bound.of(0.5) * powers(1 / Fraction(segment.nu[ROLL.name].fourier), 3)[mode].size()
    block_errors = tube.errors[[layout.unknowns.index[block] for block in ROLL.blocks]]
    modes = stored_modes.widened(block_errors * share)
    is_nonzero = (modes.lower() > 0) | (modes.upper() < 0)
    cause = "the roll may be constant, or have a shorter period than the stated one"
    require(is_nonzero.any(axis=1).all(), "hypotheses", cause)


def proved_chain(bounds: Sequence[SegmentBounds[Connection]], radii: Sequence[Radii], closed: bool) -> Tubes:
    """Prove that the zeros of a chain of segments form one regular curve, or raise NotProved.

    Each segment gets its tube by Theorem 14, and Lemmas 16 and 17 join them.
    """
    require(len(bounds) == len(radii), "joints", "each segment needs its radii")
    check_chain([segment_bounds.segment for segment_bounds in bounds], closed)
    tubes = []
    for number, (segment_bounds, segment_radii) in enumerate(zip(bounds, radii, strict=True), start=1):
        with in_segment(number):
            tubes.append(contract(segment_bounds, segment_radii))
            check_signs(segment_bounds.segment, segment_radii.errors)
            check_smoothness(segment_bounds.segment, segment_radii.errors)
    with_successor = tubes if closed else tubes[:-1]
    for number, tube in enumerate(with_successor, start=1):
        with in_segment(number):
            check_joint(tube, tubes[number % len(tubes)])
    return tubes


def along_pieces(tubes: Tubes) -> dict[str, Ball]:
    """Enclose each scalar of the true zeros on each piece of each tube, in order along the chain."""
    by_tube = [true_scalars(tube.segment, tube.errors) for tube in tubes]
    return {name: Ball.concatenate([scalars[name] for scalars in by_tube]) for name in by_tube[0]}


def lifted_phase(scalars: dict[str, Ball]) -> tuple[int, Ball]:
    """Return how often the true phase θ turns along a loop, and a continuous arg θ on each piece (Lemma 18).

    `scalars` is what `along_pieces` returns. The midpoints of θ form a polygon with the same winding.
    """
    phase = Ball.stack([scalars[name] for name in ROLL.phase], axis=1)
    in_half_planes = (phase.dot(Ball.exact(phase.mid)).lower() > 0).all()
    polygon = polygon_angles(phase.mid[:, 0], phase.mid[:, 1]) if in_half_planes else None
    if polygon is None:
        raise NotProved("winding", "the phase is not known well enough to count its turns")
    winding, angles = polygon
    # The true θ has the modulus 1, so the sine of its angle with a midpoint is at most their distance.
    distance = Bound(phase.rad).sum(axis=1)
    return winding, angles.widened(_ABOVE_HALF_PI * distance)


def in_model_variables(problem: Connection, p: Ball, q: Ball) -> tuple[Ball, Ball]:
    """Undo the proof's origin and shear: return the model's u and v, counted from its equilibrium."""
    origin = Ball.exact(problem.system.origin)
    return origin[0] + p, origin[1] + q + Ball.exact(problem.system.shear) * p


def _flat_component(tube: Tube[Connection], block: str) -> Ball:
    """Enclose one component of the flat state along a tube, in the proof's variables.

    Where it is an unknown, it is the mode (0, 0) of P: the block's first coordinate, with the weight 1.
    """
    problem = tube.segment.problem
    if not problem.layout.free_flat:
        return Ball.exact([0.0])
    nodes = tube.segment.nodes[:, problem.unknowns.slices[block].start]
    return Polynomials.through(nodes).ranges(PIECES).widened(tube.error(block))


def _flat_ranges(tubes: Tubes) -> tuple[Interval, ...] | None:
    """Enclose u and v at the flat state along the loop. Return None if the model already names that state."""
    problem = tubes[0].segment.problem
    if not problem.layout.free_flat and not any(problem.system.origin):
        return None
    p, q = (Ball.concatenate([_flat_component(tube, block) for tube in tubes]) for block in STABLE.blocks)
    values = in_model_variables(problem, p, q)
    return tuple((value.lower().min().item(), value.upper().max().item()) for value in values)


@np.errstate(all="ignore")
def conclude(bounds: Sequence[SegmentBounds[Connection]], radii: Sequence[Radii]) -> ProvedLoop:
    """Check every hypothesis of Theorem 21 and return the loop, or raise NotProved."""
    tubes = proved_chain(bounds, radii, closed=True)
    problem = tubes[0].segment.problem
    require(problem.layout.kind == FRONT and problem.on_curve, "joints", "these are no curves of fronts")
    for number, tube in enumerate(tubes, start=1):
        with in_segment(number):
            check_minimal_period(tube)
    winding, _ = lifted_phase(along_pieces(tubes))
    alpha = AlphaAlong(tubes)
    return ProvedLoop(
        winding=winding,
        orientable=problem.layout.orientable,
        alpha_min=alpha.extreme(is_maximum=False),
        alpha_max=alpha.extreme(is_maximum=True),
        folds=alpha.folds(closed=True),
        flat=_flat_ranges(tubes),
        tubes=tuple(tubes),
    )
