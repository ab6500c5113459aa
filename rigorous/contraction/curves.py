"""The checks that make the zeros of tubes one regular curve: signs, smoothness, joints (Lemmas 15 to 17)."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, replace

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, BoundTable
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.failure import NotProved, require
from snakeproof.rigorous.sequences.space import cropped, hull
from snakeproof.rigorous.sequences.weights import Weights

AnySegment = Segment[ZeroProblem]
AnyTube = Tube[ZeroProblem]

_FIRST_NODE = 0
_LAST_NODE = -1


@contextmanager
def in_segment(number: int) -> Iterator[None]:
    """Add the number of a segment, counted from 1, to any failure that is raised inside this block."""
    try:
        yield
    except NotProved as failure:
        raise replace(failure, segment=number) from None


def true_scalars(segment: AnySegment, errors: Bound) -> dict[str, Ball]:
    """Enclose each scalar of any point within `errors` of x̄(s), on each short piece of the segment.

    `errors` has one entry for each block. The pieces are those of Lemma 5, in the order of s.
    """
    names = segment.problem.scalars
    centres = Polynomials.through(segment.scalars).ranges(PIECES)
    ranges = centres.widened(errors[: len(names)])
    return {name: ranges[:, index] for index, name in enumerate(names)}


def check_signs(segment: AnySegment, errors: Bound) -> None:
    """Raise NotProved unless each point within `errors` of x̄(s) has the signs that the problem asks for.

    For a front these are the signs of Lemma 15. Where either sign will do, it must be the same for all s.
    """
    scalars = true_scalars(segment, errors)
    for piece in segment.problem.pieces:
        for name, sign, cause in piece.signs:
            positive = (scalars[name].lower() > 0).all()
            negative = (scalars[name].upper() < 0).all()
            require((sign >= 0 and positive) or (sign <= 0 and negative), "hypotheses", cause)


def check_smoothness(segment: AnySegment, errors: Bound) -> None:
    """Raise NotProved unless η·x̄' > Σ_j |η_j'| errors[j] for all s, where a prime is the derivative in s.

    Then the true curve x(s) has η·x' > 0, so that it never stands still (Lemma 16).
    """
    eta = Polynomials.through(segment.eta)
    velocity = Polynomials.through(segment.scalars).derivative()
    advance = eta.ranges(PIECES).dot(velocity.ranges(PIECES))
    scalar_errors = errors[: len(segment.problem.scalars)]
    setback = eta.derivative().ranges(PIECES).size() @ scalar_errors
    require((advance.lower() > setback.value).all(), "hypotheses", "the curve may stall or run against η")


def check_no_gap(before: AnySegment, after: AnySegment) -> None:
    """Raise NotProved unless both segments have exactly the same arclength row at their joint (Lemma 17)."""
    same_scalars = np.array_equal(before.scalars[_LAST_NODE], after.scalars[_FIRST_NODE])
    same_eta = np.array_equal(before.eta[_LAST_NODE], after.eta[_FIRST_NODE])
    require(
        same_scalars and same_eta,
        "joints",
        "there is a gap: the next segment does not start with this one's last scalars and η",
    )


def _modes_at(segment: AnySegment, node: int, block: str) -> Array:
    """Return a block of x̄ at a node as a series, indexed by part, m and n. A scalar has one mode."""
    unknowns = segment.problem.unknowns
    return unknowns.spaces[block].spread(segment.nodes[node, unknowns.slices[block]])


def _moduli_of_difference(first: Array, second: Array) -> Bound:
    """Bound the modulus of each mode of the difference of two series, which may have other truncations."""
    box = hull(first.shape, second.shape)
    parts = (Ball.exact(cropped(first, box)) - Ball.exact(cropped(second, box))).size()
    return parts[0].modulus(parts[1])


def dominates(larger: Weights, smaller: Weights) -> bool:
    """Return whether each ν and slope of `larger` is at least that of `smaller`. Then so is its norm."""
    return bool(np.greater_equal(astuple(larger), astuple(smaller)).all())


def distance(inner: tuple[AnyTube, int], outer: tuple[AnySegment, int]) -> Bound:
    """Bound the distance from the zero at a node of the inner tube to x̄ at a node of the outer segment.

    Each side comes with the index of its node. The result has one entry for each block of the outer side,
    in that side's norm. The tube's error bounds that norm only if the tube's weights are at least the
    outer side's, and otherwise the entry is infinite.
    """
    tube, inner_node = inner
    segment, outer_node = outer
    blocks = segment.problem.unknowns
    table = BoundTable(len(blocks.spaces))
    for block, index in blocks.index.items():
        inner_centre = _modes_at(tube.segment, inner_node, block)
        outer_centre = _modes_at(segment, outer_node, block)
        moduli = _moduli_of_difference(inner_centre, outer_centre)
        if block not in segment.problem.family_of:
            between_centres = moduli.max()
        elif dominates(tube.segment.weights(block), segment.weights(block)):
            between_centres = segment.weights(block).norm(moduli)
        else:
            between_centres = Bound.of(np.inf)
        table.add(index, between_centres + tube.error(block))
    return table.bound


def holds(tube: AnyTube, distances: Bound) -> bool:
    """Return whether a point at these distances from x̄, one for each block, is in the ball of uniqueness."""
    weighted = Bound.of(tube.radii.mu) * distances
    return bool((weighted.value <= tube.radii.r_star).all())


def joins(before: AnyTube, after: AnyTube) -> bool:
    """Return whether, at their joint, the zero of either tube lies in the other's ball of uniqueness."""
    forward = distance((before, _LAST_NODE), (after.segment, _FIRST_NODE))
    if holds(after, forward):
        return True
    backward = distance((after, _FIRST_NODE), (before.segment, _LAST_NODE))
    return holds(before, backward)


def check_joint(before: AnyTube, after: AnyTube) -> None:
    """Raise NotProved unless two tubes have the same zero at their joint (Lemma 17).

    The caller must have checked that their problems are truncations of the same map.
    """
    check_no_gap(before.segment, after.segment)
    require(
        joins(before, after),
        "joints",
        "neither this segment's last zero nor the next one's first lies in the other's ball of "
        "uniqueness, in norms that can be compared",
    )
