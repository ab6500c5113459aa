"""On which snake an end of a rung lies (Lemma R9)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.arithmetic.constants import elementary
from snakeproof.rigorous.failure import NotProved, require
from snakeproof.rigorous.problems.layout import PLATEAU
from snakeproof.rigorous.theorems.long_states import LongStates, Start
from snakeproof.rigorous.theorems.rung_chain import STAGE
from snakeproof.rigorous.theorems.short_states import Foot
from snakeproof.rigorous.theorems.symmetric_end import SymmetricEnd, place_on

_ON_NO_SNAKE = "an end of the rung is not shown to lie on a proved part of a snake"


@dataclass(frozen=True)
class Snakes:
    """The proved snakes of even states, or those of odd states. They are numbered by `starts`."""

    odd: bool
    starts: Sequence[Start]
    """Where the long part of each starts. An odd state has the plateau ℓ = Θ + (steps + 1/2)·step."""
    feet: Sequence[Foot]


def snakes_for(end: SymmetricEnd, snakes: Sequence[Snakes]) -> Snakes:
    """Return the snakes whose states have the symmetry of this end, or raise NotProved."""
    for candidates in snakes:
        if candidates.odd == end.is_odd:
            return candidates
    raise NotProved(STAGE, "the rung ends in a state of a symmetry of which no snake is proved")


@dataclass(frozen=True)
class PlaceOnLoop:
    """Says that a state belongs to a front of the loop, and has so many steps there."""

    steps: int
    piece: int
    """The first piece on which that front may lie, counted in the direction of growth."""

    def first_proved_steps(self, start: Start, lap: int) -> int:
        """Return the fewest steps with which the snake of this start has a long state on the piece."""
        return start.steps if self.piece >= start.piece else start.steps + lap


def _pieces_on_loop(end: SymmetricEnd, long: LongStates) -> list[int]:
    """Return the pieces, in the direction of growth, on one of which the end is the loop's zero."""
    for number, tube in enumerate(long.tubes):
        shares = place_on(end, tube)
        if shares is not None:
            first, last = (min(math.floor(share * PIECES), PIECES - 1) for share in shares)
            pieces = number * PIECES + np.arange(first, last + 1)
            if long.direction < 0:
                pieces = len(long.tubes) * PIECES - 1 - pieces
            return sorted(pieces.tolist())
    raise NotProved(STAGE, _ON_NO_SNAKE)


def place_on_loop(end: SymmetricEnd, plateau: Ball, long: LongStates) -> PlaceOnLoop:
    """Return where the end lies on the loop, or raise NotProved.

    The caller must know that its |ε| is at most the loop's ε0, and that its plateau obeys the angle row.
    """
    pieces = _pieces_on_loop(end, long)
    count = (plateau - long.scalars["phase"][pieces].hull()) * elementary("reciprocal", long.step)
    if end.is_odd:
        count -= Ball.exact(0.5)
    holds_one_integer = np.ceil(count.lower()) == np.floor(count.upper())
    require(holds_one_integer, STAGE, "it is not certain on which snake the rung ends")
    return PlaceOnLoop(int(np.ceil(count.lower())), pieces[0])


def snake_of(end: SymmetricEnd, long: LongStates, snakes: Snakes) -> int:
    """Return the snake on which this end of a chain of passages lies, or raise NotProved."""
    epsilon_sign = end.tube.segment.problem.layout.kind.epsilon_sign
    for foot in snakes.feet:
        for tube in foot.tubes:
            has_same_rows = tube.segment.problem.layout.kind.epsilon_sign == epsilon_sign
            if has_same_rows and place_on(end, tube) is not None:
                return foot.snake

    plateau = end.scalars[PLATEAU]
    sigma0 = Ball.exact(end.tube.segment.problem.gauge.sigma0)
    epsilon = sigma0 * sigma0 * elementary("exp", Ball.exact(-2) * end.scalars["floquet"] * plateau)
    require(epsilon.upper() <= long.epsilon, STAGE, _ON_NO_SNAKE)
    place = place_on_loop(end, plateau, long)
    snake = place.steps % long.lap
    require(place.steps >= place.first_proved_steps(snakes.starts[snake], long.lap), STAGE, _ON_NO_SNAKE)
    return snake
