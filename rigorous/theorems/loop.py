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


@dataclass(frozen=True)
class ProvedLoop:
    """A closed C¹ loop of regular fronts exists, with these properties."""

    winding: int
    orientable: bool
    alpha_min: Interval
    alpha_max: Interval
    folds: tuple[Fold, ...]
    flat: tuple[Interval, ...] | None
    """The ranges of u and v at the flat state, unless that is 0 in the model's system."""
    tubes: tuple[Tube[Connection], ...]


def check_chain(segments: Sequence[Segment[Connection]], closed: bool) -> None:
    """What needs no bound: the segments truncate one map, meet, and keep their signs and direction."""
    require(len(segments) > 0, "joints", "the curve needs segments")
    first = segments[0].problem
    for number, segment in enumerate(segments, start=1):
        with in_segment(number):
            segment.check()
            own, shared = segment.problem, replace(first, layout=segment.problem.layout)
            require(own == shared, "joints", "all segments must share the equations, levels and scales")
            alike = replace(own.layout, truncations=first.layout.truncations)
            require(
                own.layout.has_roll and alike == first.layout,
                "joints",
                "the segment's parity or kind differs",
            )
    for number, segment in enumerate(segments, start=1):
        with in_segment(number):
            if closed or number < len(segments):
                check_no_gap(segment, segments[number % len(segments)])
    for number, segment in enumerate(segments, start=1):
        with in_segment(number):
            check_signs(segment, exact := Bound(np.zeros(len(first.scalars))))
            check_smoothness(segment, exact)


def check_minimal_period(tube: Tube[Connection]) -> None:
    """The roll's first Fourier mode, or its second if the period is doubled, is not 0 (Lemma 15)."""
    segment, layout = tube.segment, tube.segment.problem.layout
    mode = 1 if layout.orientable else 2
    n, m, _ = layout.space(ROLL).coordinates
    offset = np.flatnonzero((n == mode) & (m == 0)).item()
    columns = [layout.unknowns.slices[block].start + offset for block in ROLL.blocks]
    share = Bound.of(0.5) * powers(1 / Fraction(segment.nu[ROLL.name].fourier), 3)[mode].size()
    errors = tube.errors[[layout.unknowns.index[block] for block in ROLL.blocks]] * share
    modes = Polynomials.through(segment.nodes[:, columns]).ranges(PIECES).widened(errors)
    require(
        ((modes.lower() > 0) | (modes.upper() < 0)).any(axis=1).all(),
        "hypotheses",
        "the roll may be constant, or have a shorter period than the stated one",
    )


def proved_chain(bounds: Sequence[SegmentBounds[Connection]], radii: Sequence[Radii], closed: bool) -> Tubes:
    """Return only if the zeros form one regular curve (Theorem 14, Lemmas 16 and 17)."""
    require(len(bounds) == len(radii), "joints", "each segment needs its radii")
    check_chain([one.segment for one in bounds], closed)
    tubes = []
    for number, (one, choice) in enumerate(zip(bounds, radii, strict=True), start=1):
        with in_segment(number):
            tubes.append(contract(one, choice))
            check_signs(one.segment, choice.errors)
            check_smoothness(one.segment, choice.errors)
    for number, tube in enumerate(tubes if closed else tubes[:-1], start=1):
        with in_segment(number):
            check_joint(tube, tubes[number % len(tubes)])
    return tubes


def along_pieces(tubes: Tubes) -> dict[str, Ball]:
    """Each scalar of the true zeros, on each piece of each tube."""
    each = [true_scalars(tube.segment, tube.errors) for tube in tubes]
    return {name: Ball.concatenate([one[name] for one in each]) for name in each[0]}


def lifted_phase(scalars: dict[str, Ball]) -> tuple[int, Ball]:
    """How often the true phase θ turns along the loop, and a continuous arg θ on each piece (Lemma 18)."""
    phase = Ball.stack([scalars[name] for name in ROLL.phase], axis=1)
    in_half_planes = (phase.dot(Ball.exact(phase.mid)).lower() > 0).all()
    polygon = polygon_angles(phase.mid[:, 0], phase.mid[:, 1]) if in_half_planes else None
    if polygon is None:
        raise NotProved("winding", "the phase is not known well enough to count its turns")
    # The true θ has the modulus 1, so the sine of its angle with a point is at most their distance.
    return polygon[0], polygon[1].widened(Bound.of(1.571) * Bound(phase.rad).sum(axis=1))


def in_model_variables(problem: Connection, p: Ball, q: Ball) -> tuple[Ball, Ball]:
    """u and v, from the proof's variables."""
    origin = Ball.exact(problem.system.origin)
    return origin[0] + p, origin[1] + q + Ball.exact(problem.system.shear) * p


def _flat_ranges(tubes: Tubes) -> tuple[Interval, ...]:
    """A mode (0, 0) is the first coordinate of each block of P, and has the weight 1."""

    def mode(tube: Tube[Connection], block: str) -> Ball:
        if not tube.segment.problem.layout.free_flat:
            return Ball.exact([0.0])
        nodes = tube.segment.nodes[:, tube.segment.problem.unknowns.slices[block].start]
        return Polynomials.through(nodes).ranges(PIECES).widened(tube.error(block))

    p, q = (Ball.concatenate([mode(tube, block) for tube in tubes]) for block in STABLE.blocks)
    values = in_model_variables(tubes[0].segment.problem, p, q)
    return tuple((value.lower().min().item(), value.upper().max().item()) for value in values)


@np.errstate(all="ignore")
def conclude(bounds: Sequence[SegmentBounds[Connection]], radii: Sequence[Radii]) -> ProvedLoop:
    """Return only if every hypothesis of Theorem 21 holds; else raise NotProved."""
    tubes = proved_chain(bounds, radii, closed=True)
    layout = tubes[0].segment.problem.layout
    require(
        layout.kind == FRONT and tubes[0].segment.problem.on_curve, "joints", "these are no curves of fronts"
    )
    for number, tube in enumerate(tubes, start=1):
        with in_segment(number):
            check_minimal_period(tube)
    (winding, _), alpha = lifted_phase(along_pieces(tubes)), AlphaAlong(tubes)
    extremes, flat = (
        (alpha.extreme(False), alpha.extreme(True)),
        _flat_ranges(tubes) if layout.free_flat or any(tubes[0].segment.problem.system.origin) else None,
    )
    return ProvedLoop(winding, layout.orientable, *extremes, alpha.folds(closed=True), flat, tuple(tubes))
