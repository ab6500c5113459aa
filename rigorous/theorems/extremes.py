"""The least and the greatest α on a proved curve, and its folds (Lemma 19)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.rounding import Indices, Mask
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.contraction.problem import ZeroProblem

Interval = tuple[float, float]
_ROUNDS = 4
"""How many times the pieces that may hold an extreme are enclosed. Any number is sound."""
_FINER = 16
"""Each round cuts those pieces into this many."""
_MOST_REFINED = 256
"""Where more pieces than this remain, the error of α decides the width, and cutting them gains nothing."""


@dataclass(frozen=True)
class Fold:
    """A local extreme of α along a curve, whose value lies in `alpha`."""

    is_maximum: bool
    alpha: Interval
    near: int
    """A piece, counted along the curve, that starts near the fold."""


def arc_between(first: int, last: int, piece_count: int) -> Indices:
    """Return the pieces from the start of `first` to the start of `last`, which is a whole lap if they agree.

    The numbers count on past the end of a closed curve, so they are to be taken modulo `piece_count`.
    """
    return first + np.arange((last - first - 1) % piece_count + 1)


class AlphaAlong:
    """The true α along a chain of tubes. Each tube is cut into PIECES pieces, numbered along the chain."""

    def __init__(self, tubes: Sequence[Tube[ZeroProblem]]) -> None:
        self._polynomials = []
        for tube in tubes:
            column = tube.segment.problem.unknowns.index["alpha"]
            self._polynomials.append(Polynomials.through(tube.segment.nodes[:, column]))
        self._errors = [tube.error("alpha") for tube in tubes]
        self._all_pieces = np.arange(len(tubes) * PIECES)

    def _enclose(self, pieces: Indices, per_segment: int) -> tuple[Ball, Ball]:
        """Enclose α at the start of each of these pieces, and on the whole of it.

        The pieces are given in order, and each segment is cut into `per_segment` of them.
        """
        starts = []
        ranges = []
        segments, within = np.divmod(pieces, per_segment)
        for segment in np.unique(segments):
            polynomial = self._polynomials[segment]
            error = self._errors[segment]
            chosen = within[segments == segment]
            starts.append(polynomial.values(per_segment, chosen).widened(error))
            ranges.append(polynomial.ranges(per_segment, chosen).widened(error))
        return Ball.concatenate(starts), Ball.concatenate(ranges)

    def extreme(self, is_maximum: bool, pieces: Indices | None = None) -> Interval:
        """Enclose the greatest or the least α on these pieces, or on the whole chain (Lemma 19(1))."""
        pieces = self._all_pieces if pieces is None else np.sort(pieces)
        sign = 1.0 if is_maximum else -1.0
        per_segment = PIECES
        # The greatest value of sign·α is at least any value that it takes, and at most any range's top.
        low = np.float64(-np.inf)
        for _ in range(_ROUNDS):
            starts, ranges = (ball.signed(sign) for ball in self._enclose(pieces, per_segment))
            low = np.maximum(low, starts.lower().max())
            high = ranges.upper().max()
            is_too_low = ranges.upper() < low
            pieces = pieces[~is_too_low]
            if len(pieces) > _MOST_REFINED:
                break
            pieces = (_FINER * pieces[:, None] + np.arange(_FINER)).ravel()
            per_segment *= _FINER
        if is_maximum:
            return low.item(), high.item()
        return -high.item(), -low.item()

    def _approx_turns(self, values: Ball, closed: bool) -> tuple[Indices, Mask]:
        """Return the pieces at whose start the midpoints of α turn, and on which pieces they rise.

        The first and the last piece of an open curve count as turns.
        """
        rises = np.roll(values.mid, -1) > values.mid
        if not closed:
            rises[-1] = not rises[-2]
        is_turn = rises != np.roll(rises, 1)
        if not closed:
            is_turn[0] = True
        return np.flatnonzero(is_turn), rises

    def turns(self, closed: bool) -> list[tuple[int, bool]]:
        """Return pieces that start at a peak (True) and at a trough (False) in turn (Lemma 19(2)).

        At each peak the true α is certainly greater than at the troughs beside it. On an open curve, the
        first and the last of them are no folds, and only serve as neighbours.
        """
        values, _ = self._enclose(self._all_pieces, PIECES)
        lower = values.lower()
        upper = values.upper()
        turns, rises = self._approx_turns(values, closed)
        while len(turns) > 1:
            following = np.roll(turns, -1)
            certain_rise = lower[following] - upper[turns]
            certain_fall = lower[turns] - upper[following]
            gaps = np.where(rises[turns], certain_rise, certain_fall)
            if not closed:
                gaps = gaps[:-1]
            if (gaps > 0).all():
                break
            # Drop the least certain pair, or only the end of an open curve. Either keeps the alternation.
            pair = (gaps.argmin() + np.arange(2)) % len(turns)
            ends = [] if closed else [k for k in pair if k in (0, len(turns) - 1)]
            turns = np.delete(turns, ends or pair)
        return [(int(piece), not rises[piece]) for piece in turns]

    def folds(self, closed: bool) -> tuple[Fold, ...]:
        """Return distinct local extremes of α, in order along the curve. The curve may have more."""
        turns = self.turns(closed)
        with_two_neighbours = range(len(turns)) if closed else range(1, len(turns) - 1)
        piece_count = len(self._all_pieces)
        folds = []
        for k in with_two_neighbours:
            piece, is_maximum = turns[k]
            before, _ = turns[k - 1]
            after, _ = turns[(k + 1) % len(turns)]
            arc = arc_between(before, after, piece_count) % piece_count
            folds.append(Fold(is_maximum, self.extreme(is_maximum, arc), piece))
        return tuple(folds)
