"""The proved rungs of a theorem, and the arcs of its snakes whose stability is proved, as branches to draw.

Every point is numerical, and is read off the certificate's segments.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from snakeproof.accel.branches.branch import BranchPoint, ProvedArc
from snakeproof.accel.branches.loop_branches import SAMPLES_A_SHORT_SEGMENT, short_points
from snakeproof.accel.branches.shape import AsymmetricShape, Shape
from snakeproof.accel.curves.stored_rung import states_along, states_of_long_rung
from snakeproof.accel.points.pair import PairPoint
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.certificate.figures import inside
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.problems.layout import PLATEAU

_SAMPLES_A_SEGMENT = 6
_MOST_LONG_RUNGS = 40
"""No more rungs of one family are drawn, however tall the figure is."""


def _rung(states: Sequence[PairPoint]) -> ProvedArc:
    points = []
    for state in states:
        right, left = state.halves()
        shape = AsymmetricShape(right, right[PLATEAU], left=Shape(left, left[PLATEAU]))
        points.append(BranchPoint.of(shape, proved=True))
    return ProvedArc("rung", tuple(points))


@np.errstate(all="ignore")
def proved_rungs(theorem: Theorem, top_norm: float) -> list[ProvedArc]:
    """Return each listed rung, and the long ones until they lie wholly above this norm."""
    ladder = theorem.ladders.rungs
    if ladder is None:
        return []
    rungs = []
    for rung in ladder.listed:
        rungs.append(_rung(states_along([tube.segment for tube in rung.tubes], _SAMPLES_A_SEGMENT)))
    for family in ladder.families:
        for steps in range(family.first_steps, family.first_steps + _MOST_LONG_RUNGS):
            long_rung = _rung(states_of_long_rung(family, steps, _SAMPLES_A_SEGMENT))
            if min(point.norm for point in long_rung.points) > top_norm:
                break
            rungs.append(long_rung)
    return rungs


def _place_of(piece: int, segment_count: int) -> float:
    """Return the place, from 0 to 1, at which this piece of a chain of segments starts."""
    segment, within = divmod(piece, PIECES)
    return (segment + (1 - math.cos(math.pi * within / PIECES)) / 2) / segment_count


def proved_stretches(theorem: Theorem) -> Iterator[ProvedArc]:
    """Yield each stretch of the short states that is proved to be stable, or to be unstable.

    One that is too short for the theorem to print is left out.
    """
    localized = theorem.claims.localized
    printed = () if localized is None else localized.ladders.stretches
    for part in theorem.ladders.parts:
        segment_count = len(part.foot.tubes)
        for stretch in part.stretches:
            at_first_state, _ = stretch.half_length
            if not any(inside(at_first_state, claim.half_length) for claim in printed):
                continue
            start = _place_of(stretch.first, segment_count)
            end = _place_of(stretch.last + 1, segment_count)
            samples = math.ceil((end - start) * segment_count * SAMPLES_A_SHORT_SEGMENT) + 1
            points = short_points(part.foot, np.linspace(start, end, samples))
            yield ProvedArc("odd" if part.is_odd else "even", tuple(points), stretch.stable)
