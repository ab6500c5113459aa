"""The short states of a snake, as a chain of segments that joins its long states (Theorem 29)."""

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
from snakeproof.rigorous.problems.layout import ODD_PASSAGE, PASSAGES, PLATEAU
from snakeproof.rigorous.theorems.extremes import AlphaAlong, Fold
from snakeproof.rigorous.theorems.long_states import LongStates
from snakeproof.rigorous.theorems.loop import along_pieces, proved_chain
from snakeproof.rigorous.theorems.odd_states import check_half_turn

STAGE = "short states"


@dataclass(frozen=True)
class Foot:
    """A proved curve of short states, even or odd, which runs on into the long states of one snake."""

    snake: int
    """The number of that snake: the class of its steps j modulo the number of snakes."""
    folds: tuple[Fold, ...]
    from_length: float
    """An upper bound on the half-length of the curve's first state."""
    tubes: tuple[Tube[Connection], ...]
    is_negative: bool = False
    """Whether this is the negative of the other snake's foot, and is not stored itself (Lemma O6)."""


def _is_passage_of(states: Connection, fronts: Connection) -> bool:
    """Return whether `states` is the map of `fronts` with ε and ℓ as unknowns, in any truncation."""
    return (
        states.layout.kind in (*PASSAGES.values(), ODD_PASSAGE)
        and replace(states, layout=fronts.layout) == fronts
        and states.layout.orientable == fronts.layout.orientable
        and states.layout.free_flat == fronts.layout.free_flat
    )


def check_arrival(last: Segment[Connection], joint: Segment[Connection], direction: int) -> None:
    """Raise NotProved unless `last` ends exactly on the plane on which the loop's segment `joint` starts.

    It must also cross that plane in the `direction` in which the snake grows. Both segments then have the
    same arclength row there (condition 1 of Theorem 29).
    """
    require(
        _is_passage_of(last.problem, joint.problem),
        STAGE,
        "they must share the loop's equations, levels, scales and parity",
    )
    normal = joint.eta[0]
    # The two zeros are for ε and ℓ, which the loop's row does not read.
    has_same_normal = np.array_equal(last.eta[-1], [*direction * normal, 0, 0])
    entries = zip(last.scalars[-1].tolist(), joint.scalars[0].tolist(), normal.tolist(), strict=False)
    offset = sum((Fraction(end) - Fraction(start)) * Fraction(eta) for end, start, eta in entries)
    require(
        has_same_normal and offset == 0,
        STAGE,
        "they do not end exactly on the plane of a joint of the loop, with its η in the direction of growth",
    )


def _true_scalars_at(tube: Tube[Connection], node: int) -> dict[str, Ball]:
    """Enclose each scalar of the true zero at a node of the tube."""
    names = tube.segment.problem.scalars
    values = Ball.exact(tube.segment.scalars[node]).widened(tube.errors[: len(names)])
    return {name: values[k] for k, name in enumerate(names)}


def _half_length(scalars: dict[str, Ball]) -> Ball:
    """Return h = ωℓ + L (Lemma 27). The plateau ℓ of a short state can be negative."""
    return scalars["omega"] * scalars[PLATEAU] + scalars["length"]


def last_half_length(foot: Foot) -> Ball:
    """Enclose the half-length of the state in which the foot joins its snake."""
    return _half_length(_true_scalars_at(foot.tubes[-1], -1))


def _check_parity(long: LongStates, tubes: Sequence[Tube[Connection]]) -> None:
    """Raise NotProved unless the chain's zeros are odd states if the long ones are, and else even states."""
    has_odd_rows = tubes[0].segment.problem.layout.kind == ODD_PASSAGE
    require(has_odd_rows == long.is_odd, STAGE, "even and odd states cannot join")
    if long.is_odd:
        for tube in tubes:
            check_half_turn(tube.segment)


def _snake_reached(long: LongStates, joint: int, plateau: Ball) -> int:
    """Return the snake that has this plateau at the start of the loop's segment `joint` (condition 4)."""
    piece = long.direction * joint * PIECES % (len(long.tubes) * PIECES)
    count = (plateau - long.scalars["phase"][piece]) * elementary("reciprocal", long.step)
    holds_one_integer = np.ceil(count.lower()) == np.floor(count.upper())
    require(holds_one_integer, STAGE, "it is not certain on which snake they end")
    steps = int(np.ceil(count.lower()))
    require(long.lap > 0, STAGE, "a stack of isolas has no short part to join")
    snake = steps % long.lap
    start = long.starts[snake]
    require((steps, piece) >= (start.steps, start.piece), STAGE, "they end before the long states start")
    return snake


@np.errstate(all="ignore")
def joined(
    long: LongStates, joint: int, bounds: Sequence[SegmentBounds[Connection]], radii: Sequence[Radii]
) -> Foot:
    """Prove that a chain of segments is a curve of states that ends in a long state, or raise NotProved.

    That long state belongs to the start of the loop's segment `joint`, counted from 0. The states are odd if
    the long ones are (Theorem O3), and else even.
    """
    tubes = proved_chain(bounds, radii, closed=False)
    front = long.tubes[joint]
    check_arrival(tubes[-1].segment, front.segment, long.direction)
    _check_parity(long, tubes)
    half_lengths = _half_length(along_pieces(tubes))
    require((half_lengths.lower() > 0).all(), STAGE, "their half-length might not be positive")

    # Conditions 2 and 3 make the chain's last zero the loop's zero for its own ε.
    end = _true_scalars_at(tubes[-1], -1)
    sigma0 = Ball.exact(front.segment.problem.gauge.sigma0)
    epsilon = sigma0 * sigma0 * elementary("exp", Ball.exact(-2) * end["floquet"] * end[PLATEAU])
    require(epsilon.upper() <= long.epsilon, STAGE, "at their end |ε| may exceed ε0")
    is_inside = holds(front, distance((tubes[-1], -1), (front.segment, 0)))
    require(is_inside, STAGE, "their last zero may lie outside the loop's ball of uniqueness")

    snake = _snake_reached(long, joint, end[PLATEAU])
    first_half_length = _half_length(_true_scalars_at(tubes[0], 0))
    folds = AlphaAlong(tubes).folds(closed=False)
    return Foot(snake, folds, first_half_length.upper().item(), tuple(tubes))
