"""What makes the zeros of tubes one regular curve: signs, smoothness and joints (Lemmas 16 and 17)."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, replace

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.rounding import Bound, BoundTable
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.failure import NotProved, require
from snakeproof.rigorous.sequences.space import cropped, hull

AnySegment = Segment[ZeroProblem]
AnyTube = Tube[ZeroProblem]


@contextmanager
def in_segment(number: int) -> Iterator[None]:
    """Name the segment, counted from 1, in any failure."""
    try:
        yield
    except NotProved as failure:
        raise replace(failure, segment=number) from None


def true_scalars(segment: AnySegment, errors: Bound) -> dict[str, Ball]:
    """Each scalar of a point within `errors` of x̄(s), on each piece of the segment."""
    names = segment.problem.scalars
    pieces = Polynomials.through(segment.scalars).ranges(PIECES).widened(errors[: len(names)])
    return {name: pieces[:, k] for k, name in enumerate(names)}


def check_signs(segment: AnySegment, errors: Bound) -> None:
    """The signs that the problem's pieces ask for, within `errors` of x̄(s)."""
    scalars = true_scalars(segment, errors)
    for name, sign, cause in (one for piece in segment.problem.pieces for one in piece.signs):
        positive, negative = (scalars[name].lower() > 0).all(), (scalars[name].upper() < 0).all()
        require((sign >= 0 and positive) or (sign <= 0 and negative), "hypotheses", cause)


def check_smoothness(segment: AnySegment, errors: Bound) -> None:
    """η·x̄' > Σ |η_j'| errors[j] for all s, so the true curve has η·x' > 0 (Lemma 16)."""
    eta = Polynomials.through(segment.eta)
    advance = eta.ranges(PIECES).dot(Polynomials.through(segment.scalars).derivative().ranges(PIECES))
    drift = eta.derivative().ranges(PIECES).size() @ errors[: len(segment.problem.scalars)]
    require((advance.lower() > drift.value).all(), "hypotheses", "the curve may stall or run against η")


def check_no_gap(before: AnySegment, after: AnySegment) -> None:
    """Both sides have the same arclength row at the joint."""
    require(
        np.array_equal(before.scalars[-1], after.scalars[0]) and np.array_equal(before.eta[-1], after.eta[0]),
        "joints",
        "there is a gap: the next segment does not start with this one's last scalars and η",
    )


def distance(inner: tuple[AnyTube, int], outer: tuple[AnySegment, int]) -> Bound:
    """From x̄ at a node of the outer segment to the zero at a node of the inner tube, in the outer's blocks.

    It is infinite unless the inner side's weights are at least the outer's.
    """
    (tube, own), (segment, node) = inner, outer
    blocks = segment.problem.unknowns
    table = BoundTable(len(blocks.spaces))
    for block, index in blocks.index.items():
        ends = [
            one.problem.unknowns.spaces[block].spread(one.nodes[k, one.problem.unknowns.slices[block]])
            for one, k in ((tube.segment, own), (segment, node))
        ]
        a, b = (Ball.exact(cropped(end, hull(ends[0].shape, ends[1].shape))) for end in ends)
        parts = (a - b).size()
        gap = parts[0].modulus(parts[1])
        if block in segment.problem.family_of:
            finer = np.greater_equal(
                astuple(tube.segment.weights(block)), astuple(segment.weights(block))
            ).all()
            gap = segment.weights(block).norm(gap) if finer else Bound.of(np.inf)
        table.add(index, gap.max() + tube.error(block))
    return table.bound


def holds(tube: AnyTube, distances: Bound) -> bool:
    """Whether a point at these distances from x̄ lies in the tube's ball of uniqueness."""
    return bool(((Bound.of(tube.radii.mu) * distances).value <= tube.radii.r_star).all())


def joins(before: AnyTube, after: AnyTube) -> bool:
    """Whether one side's zero lies in the other's ball of uniqueness (Lemma 17)."""
    forward = holds(after, distance((before, -1), (after.segment, 0)))
    return forward or holds(before, distance((after, 0), (before.segment, -1)))


def check_joint(before: AnyTube, after: AnyTube) -> None:
    """Two truncations of one map have the same zero at the joint (Lemma 17)."""
    check_no_gap(before.segment, after.segment)
    require(
        joins(before, after),
        "joints",
        "neither this segment's last zero nor the next one's first lies in the other's ball of "
        "uniqueness, in norms that can be compared",
    )
