"""The true loop at chosen places, its folds' places, and the front at an exact value (Lemma 26).

The place T in [0, 1] gives each segment an equal share, and is linear in s within it.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.constants import cosines, elementary, enclose
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, Indices
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import ROLL
from snakeproof.rigorous.theorems.loop import ProvedLoop, along_pieces, lifted_phase
from snakeproof.rigorous.theorems.orbit_points import Orbit

_GRID = PIECES * 2**36


def _nearest(s: Ball) -> Indices:
    return np.rint(np.arccos(-np.clip(s.mid, -1, 1)) / np.pi * _GRID).astype(np.intp)


def values_over(nodes: Array, s: Ball) -> Ball:
    """Row k holds the interpolant at all of [−1, 1] that lies in s[k], or between it and its point of
    the grid. There |T_k'| ≤ k².
    """
    curve, numbers = Polynomials.through(nodes), _nearest(s)
    slope = Bound.of(np.arange(len(nodes)) ** 2) @ curve.coefficients.size()
    return curve.values(_GRID, numbers).widened((s + cosines(numbers, _GRID)).size()[:, None] * slope)


def argument(re: Ball, im: Ball, rough: Ball) -> Ball:
    """A continuous argument along a path within (re, im), which lies in `rough` at one of its points."""
    base = Ball.exact(rough.mid)
    cos, sin = elementary("cos", base), elementary("sin", base)
    along, across = re * cos + im * sin, im * cos - re * sin
    require((rough.rad < 1.5).all() and (along.lower() > 0).all(), "winding", "the phase is too uncertain")
    return base + elementary("atan", across * elementary("reciprocal", along))


def samples(loop: ProvedLoop, places: Sequence[Fraction]) -> dict[str, Ball]:
    """α, the continuous arg θ, and the roll's minimal period and multiplier, at these increasing places."""
    require(list(places) == sorted(places) and 0 <= places[0] <= places[-1] <= 1, "places", "out of order")
    count, rows, pieces = len(loop.tubes), [], []
    owners = [min(int(place * count), count - 1) for place in places]
    for k in sorted(set(owners)):
        tube = loop.tubes[k]
        s = enclose(2 * (place * count - k) - 1 for place, j in zip(places, owners, strict=True) if j == k)
        scalars = tube.segment.scalars
        rows.append(values_over(scalars, s).widened(tube.errors[: scalars.shape[1]]))
        pieces.append(k * PIECES + np.minimum(_nearest(s) // (_GRID // PIECES), PIECES - 1))
    at = {name: Ball.concatenate(rows)[:, k] for k, name in enumerate(tube.segment.problem.scalars)}
    rough = lifted_phase(along_pieces(loop.tubes))[1][np.concatenate(pieces)]
    turn = elementary("pi", Ball.exact(0)) * Ball.exact(2 if loop.orientable else 1)
    return {
        "alpha": at["alpha"],
        "phase": argument(at[ROLL.phase[0]], at[ROLL.phase[1]], rough),
        "period": turn * at["omega"],
        "multiplier": elementary("exp", turn * at["floquet"]).signed(1 if loop.orientable else -1),
    }


def fold_places(loop: ProvedLoop) -> Ball:
    """Row k holds two places between which fold k is attained. The second may pass 1, and go on from 0.

    A fold is the extreme of α between its neighbours (Lemma 19), so it lies on a piece there that reaches it.
    """
    alpha, folds, ends = along_pieces(loop.tubes)["alpha"], loop.folds, []
    total = alpha.shape[0]
    for k, fold in enumerate(folds):
        before, after = folds[k - 1].near, folds[(k + 1) % len(folds)].near
        between = before + np.arange((after - before - 1) % total + 1)
        own = alpha[between % total]
        kept = between[~(own.upper() < fold.alpha[0] if fold.is_maximum else own.lower() > fold.alpha[1])]
        ends.append(np.array([kept[0], kept[-1] + 1]) - kept[0] // total * total)
    segments, numbers = np.divmod(np.array(ends, dtype=np.intp).reshape(-1, 2), PIECES)
    shares = (Ball.exact(1) - cosines(numbers, PIECES)) * Ball.exact(0.5)
    return (Ball.exact(segments) + shares) * enclose([Fraction(1, len(loop.tubes))])[0]


class Crossing(Orbit):
    """A true zero with α = `value` exactly. There is one within `reach` of s, as α passes it there."""

    def __init__(self, tube: Tube[Connection], s: float, reach: float, value: Fraction) -> None:
        super().__init__(tube, s)
        ends, nodes = Ball.exact(np.clip([s - reach, s + reach], -1, 1)), tube.segment.nodes
        alpha = values_over(nodes[:, [tube.segment.problem.unknowns.index["alpha"]]], ends)[:, 0]
        gap = alpha.widened(tube.error("alpha")) - enclose([value])
        passes = (gap.upper() < 0).any() and (gap.lower() > 0).any()
        require(passes, "profile", "the parameter is not proved to pass this value")
        self._point = values_over(nodes, ends.hull()[None])[0]
