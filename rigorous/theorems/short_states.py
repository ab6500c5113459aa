"""The short states of a snake, as segments joined to its long ones (Theorem 29)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.arithmetic.constants import elementary
from snakeproof.rigorous.contraction.bounds import SegmentBounds, Tube
from snakeproof.rigorous.contraction.curves import distance, holds
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import PASSAGES, PLATEAU
from snakeproof.rigorous.theorems.extremes import AlphaAlong, Fold
from snakeproof.rigorous.theorems.long_states import LongStates
from snakeproof.rigorous.theorems.loop import proved_chain

STAGE = "short states"


@dataclass(frozen=True)
class Foot:
    """A curve of even states that runs on into the long states of the snake with this number."""

    snake: int
    folds: tuple[Fold, ...]
    from_length: float
    tubes: tuple[Tube[Connection], ...]


def check_arrival(last: Segment[Connection], joint: Segment[Connection], direction: int) -> None:
    """The short states end on the arclength row at the start of `joint`, and cross it in the loop's
    direction.
    """
    own, front = last.problem, joint.problem
    require(
        own.layout.kind in PASSAGES.values()
        and replace(own, layout=front.layout) == front
        and (own.layout.orientable, own.layout.free_flat)
        == (front.layout.orientable, front.layout.free_flat),
        STAGE,
        "they must share the loop's equations, levels, scales and parity",
    )
    entries = zip(last.scalars[-1].tolist(), joint.scalars[0].tolist(), joint.eta[0].tolist(), strict=False)
    require(
        np.array_equal(last.eta[-1], [*direction * joint.eta[0], 0, 0])
        and sum((Fraction(end) - Fraction(start)) * Fraction(eta) for end, start, eta in entries) == 0,
        STAGE,
        "they do not end exactly on the plane of a joint of the loop, with its η in the direction of growth",
    )


def _end(tube: Tube[Connection], node: int) -> dict[str, Ball]:
    names = tube.segment.problem.scalars
    values = Ball.exact(tube.segment.scalars[node]).widened(tube.errors[: len(names)])
    return {name: values[k] for k, name in enumerate(names)}


@np.errstate(all="ignore")
def joined(
    long: LongStates, joint: int, bounds: Sequence[SegmentBounds[Connection]], radii: Sequence[Radii]
) -> Foot:
    """Return only if these segments end in a long state, at the start of the loop's segment `joint`."""
    tubes, front = proved_chain(bounds, radii, closed=False), long.tubes[joint]
    check_arrival(tubes[-1].segment, front.segment, long.direction)
    end, sigma0 = _end(tubes[-1], -1), Ball.exact(front.segment.problem.gauge.sigma0)
    epsilon = sigma0 * sigma0 * elementary("exp", Ball.exact(-2) * end["floquet"] * end[PLATEAU])
    require(epsilon.upper() <= long.epsilon, STAGE, "at their end |ε| may exceed ε0")
    inside = holds(front, distance((tubes[-1], -1), (front.segment, 0)))
    require(inside, STAGE, "their last zero may lie outside the loop's ball of uniqueness")

    piece = long.direction * joint * PIECES % (len(long.tubes) * PIECES)
    count = (end[PLATEAU] - long.scalars["phase"][piece]) * elementary("reciprocal", long.step)
    require(
        np.ceil(count.lower()) == np.floor(count.upper()), STAGE, "it is not certain on which snake they end"
    )
    steps = int(np.ceil(count.lower()))
    require(long.lap, STAGE, "a stack of isolas has no short part to join")
    start = long.starts[steps % long.lap]
    require((steps, piece) >= (start.steps, start.piece), STAGE, "they end before the long states start")
    first = _end(tubes[0], 0)
    length = first["omega"] * first[PLATEAU] + first["length"]
    return Foot(steps % long.lap, AlphaAlong(tubes).folds(closed=False), length.upper().item(), tuple(tubes))
