"""Gathering what the theorems have proved into one set of unrounded figures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.certificate.claims import Claims, Localized
from snakeproof.rigorous.certificate.figures import extreme_name, named
from snakeproof.rigorous.certificate.ladder_claims import LadderClaims
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.layout import PLATEAU
from snakeproof.rigorous.theorems.long_states import CentreKind, LongStates, Start
from snakeproof.rigorous.theorems.loop import ProvedLoop
from snakeproof.rigorous.theorems.short_states import Foot
from snakeproof.rigorous.unproved.approx_peaks import approx_peaks

_PEAK_COUNTS_A_SEGMENT = 4
"""The peaks of the first isola are counted at this many points of each segment."""


@dataclass(frozen=True)
class ProvedSnake:
    centre: CentreKind
    foot: Foot | None
    """Its short states, if any are proved."""


def proved_snakes(long: LongStates, feet: Sequence[Foot]) -> list[ProvedSnake]:
    """Return each snake with its short states, those with a central maximum first. Isolas give none."""
    foot_of = {foot.snake: foot for foot in feet}
    require(len(foot_of) == len(feet), "short states", "two short parts end on the same snake")
    snakes = [ProvedSnake(centre, foot_of.get(number)) for number, centre in enumerate(long.centre_kinds)]
    return sorted(snakes, key=lambda snake: not snake.centre.is_maximum)


def snake_numbers(long: LongStates) -> dict[int, int]:
    """Return for each snake's class of j the number, from 1, under which the theorem prints it, in order.

    These are even snakes, in the order of `proved_snakes`. The odd ones are printed in the order of j.
    """
    snakes = sorted(range(long.lap), key=lambda snake: not long.centre_kinds[snake].is_maximum)
    return {snake: number for number, snake in enumerate(snakes, start=1)}


def _approx_peaks_at(long: LongStates, steps: int, piece: int) -> int:
    """Count the peaks of the long state in the middle of a piece, counted in the direction of growth."""
    piece_count = len(long.tubes) * PIECES
    stored_piece = piece if long.direction > 0 else piece_count - 1 - piece
    index, within = divmod(stored_piece, PIECES)
    s = -np.cos(np.pi * (within + 0.5) / PIECES)
    plateau = long.scalars["phase"].mid[piece] + steps * long.step.mid
    return approx_peaks(long.tubes[index].segment, s, plateau)


def _approx_first_peaks(long: LongStates, start: Start, foot: Foot | None) -> int:
    """Count the peaks of the first proved state of a snake, or the most at some states of the first isola."""
    if foot is not None:
        first = foot.tubes[0].segment
        return approx_peaks(first, -1.0, first.scalars[0, first.problem.scalars.index(PLATEAU)])
    if long.lap > 0:
        return _approx_peaks_at(long, start.steps, start.piece)
    pieces = range(0, len(long.tubes) * PIECES, PIECES // _PEAK_COUNTS_A_SEGMENT)
    return max(_approx_peaks_at(long, start.steps, piece) for piece in pieces)


def _localized(long: LongStates, feet: Sequence[Foot], ladders: LadderClaims) -> Localized:
    """Return the figures of Theorems 28 and 29. All the curves are said to start where the last one does."""
    snakes = proved_snakes(long, feet)
    foot_of = {foot.snake: foot for foot in feet}
    lengths = []
    peaks = []
    for number, start in enumerate(long.starts):
        foot = foot_of.get(number)
        lengths.append(foot.from_length if foot else long.from_length)
        peaks.append(_approx_first_peaks(long, start, foot))
    curves = []
    for snake in snakes:
        folds = snake.foot.folds if snake.foot else ()
        curves.append((extreme_name(snake.centre.is_maximum), named(folds)))
    return Localized(
        alpha=(long.loop.alpha_min[1], long.loop.alpha_max[0]),
        from_length=float(np.max(lengths)),
        from_peaks=max(peaks),
        curves=tuple(curves),
        centres_proved=len(snakes) > 0 and all(snake.centre.is_proved for snake in snakes),
        distinct=long.distinct,
        convergence=(long.from_length, *long.convergence),
        ladders=ladders,
    )


def proved_claims(
    loop: ProvedLoop, long: LongStates | None, feet: Sequence[Foot], ladders: LadderClaims | None = None
) -> Claims:
    """Return the sharpest claims that these theorems prove."""
    return Claims(
        verdict="snaking" if loop.winding else "isolas",
        winding=loop.winding,
        orientable=loop.orientable,
        alpha_min=loop.alpha_min,
        alpha_max=loop.alpha_max,
        folds=named(loop.folds),
        flat=loop.flat,
        localized=None if long is None else _localized(long, feet, ladders or LadderClaims()),
    )
