"""The least and the greatest α on a true curve, and its folds (Lemma 19)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.rounding import Indices
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.contraction.problem import ZeroProblem

Interval = tuple[float, float]
_FINER, _ROUNDS, _MOST_REFINED = 16, 4, 256


@dataclass(frozen=True)
class Fold:
    """α has a local extreme on the curve with a value in `alpha`."""

    is_maximum: bool
    alpha: Interval
    near: int
    """The piece, counted along the curve, that starts near it."""


class AlphaAlong:
    """A curve is cut into PIECES pieces a segment, which are numbered along it."""

    def __init__(self, tubes: Sequence[Tube[ZeroProblem]]) -> None:
        self._curves = [
            (
                Polynomials.through(tube.segment.nodes[:, tube.segment.problem.unknowns.index["alpha"]]),
                tube.error("alpha"),
            )
            for tube in tubes
        ]
        self._all = np.arange(len(tubes) * PIECES)

    def _enclose(self, numbers: Indices, pieces: int) -> tuple[Ball, Ball]:
        """The true α at the start of each of these pieces, given in order, and on the whole of it."""
        starts, ranges = [], []
        for segment in np.unique(numbers // pieces):
            (curve, error), own = self._curves[segment], numbers[numbers // pieces == segment] % pieces
            starts.append(curve.values(pieces, own).widened(error))
            ranges.append(curve.ranges(pieces, own).widened(error))
        return Ball.concatenate(starts), Ball.concatenate(ranges)

    def extreme(self, is_maximum: bool, numbers: Indices | None = None) -> Interval:
        """Encloses the extreme over these pieces, or all. Those that may hold it are cut finer."""
        numbers = self._all if numbers is None else np.sort(numbers)
        sign, pieces, low = 1.0 if is_maximum else -1.0, PIECES, np.float64(-np.inf)
        for _ in range(_ROUNDS):
            starts, ranges = (ball.signed(sign) for ball in self._enclose(numbers, pieces))
            low, high = np.maximum(low, starts.lower().max()), ranges.upper().max()
            numbers = numbers[~(ranges.upper() < low)]
            if len(numbers) > _MOST_REFINED:
                break
            numbers, pieces = (_FINER * numbers[:, None] + np.arange(_FINER)).ravel(), _FINER * pieces
        return (low.item(), high.item()) if is_maximum else (-high.item(), -low.item())

    def turns(self, closed: bool) -> list[tuple[int, bool]]:
        """Pieces that start at a peak (True) or a trough in turn, each peak certainly above its neighbours.

        On a curve that is not closed, the first and the last of them only enclose the others.
        """
        values, _ = self._enclose(self._all, PIECES)
        lower, upper = values.lower(), values.upper()
        rising = np.roll(values.mid, -1) > values.mid
        if not closed:
            rising[-1] = not rising[-2]
        points = np.flatnonzero((rising != np.roll(rising, 1)) | ((self._all == 0) & (not closed)))
        while len(points) > 1:
            ahead = np.roll(points, -1)
            gaps = np.where(rising[points], lower[ahead] - upper[points], lower[points] - upper[ahead])
            gaps = gaps if closed else gaps[:-1]
            if (gaps > 0).all():
                break
            pair = (gaps.argmin() + np.arange(2)) % len(points)
            at_end = [] if closed else [k for k in pair if k in (0, len(points) - 1)]
            points = np.delete(points, at_end or pair)
        return [(int(at), not rising[at]) for at in points]

    def folds(self, closed: bool) -> tuple[Fold, ...]:
        """Distinct local extremes, in order along the curve. There may be more."""
        turns, folds = self.turns(closed), []
        for k in range(len(turns)) if closed else range(1, len(turns) - 1):
            (before, _), (at, is_maximum), (after, _) = turns[k - 1], turns[k], turns[(k + 1) % len(turns)]
            between = np.roll(self._all, -before)[: (after - before - 1) % len(self._all) + 1]
            folds.append(Fold(is_maximum, self.extreme(is_maximum, between), at))
        return tuple(folds)
