"""The true loop at chosen positions, the positions of its folds, and the front at an exact α (Lemma 26).

The position T in [0, 1] gives each segment of the loop an equal share, and is linear in s within it.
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
from snakeproof.rigorous.theorems.extremes import arc_between
from snakeproof.rigorous.theorems.loop import ProvedLoop, along_pieces, lifted_phase
from snakeproof.rigorous.theorems.orbit_points import Orbit, nearest_on_grid

_POINTS_A_PIECE = 2**36
_GRID = PIECES * _POINTS_A_PIECE
"""A value of s is moved to a point −cos(πi/_GRID), where the T_k can be enclosed."""
_BELOW_RIGHT_ANGLE = 1.5


def _on_grid(s: Ball) -> Indices:
    return nearest_on_grid(np.clip(s.mid, -1, 1), _GRID)


def values_over(nodes: Array, s: Ball) -> Ball:
    """Enclose the polynomials through these nodes, in row k, at every point of [−1, 1] within s[k].

    The row also holds between s[k] and its point of the grid. It rests on |T_k'| ≤ k² (Lemma 26(1)).
    """
    polynomials = Polynomials.through(nodes)
    on_grid = _on_grid(s)
    slope = Bound.of(np.arange(len(nodes)) ** 2) @ polynomials.coefficients.size()
    distance = (s + cosines(on_grid, _GRID)).size()
    return polynomials.values(_GRID, on_grid).widened(distance[:, None] * slope)


def argument(re: Ball, im: Ball, rough: Ball) -> Ball:
    """Enclose a continuous argument along a path within re + i·im (Lemma 26(2)).

    `rough` picks the branch: the argument lies in it at some point of the path.
    """
    base = Ball.exact(rough.mid)
    cos = elementary("cos", base)
    sin = elementary("sin", base)
    along = re * cos + im * sin
    across = im * cos - re * sin
    is_one_branch = (rough.rad < _BELOW_RIGHT_ANGLE).all() and (along.lower() > 0).all()
    require(is_one_branch, "winding", "the phase is too uncertain")
    return base + elementary("atan", across * elementary("reciprocal", along))


def _scalars_at(loop: ProvedLoop, positions: Sequence[Fraction]) -> tuple[dict[str, Ball], Indices]:
    """Enclose each true scalar at these increasing positions, and return a piece of the loop at each."""
    count = len(loop.tubes)
    in_segments: dict[int, list[Fraction]] = {}
    for position in positions:
        index = min(int(position * count), count - 1)
        in_segments.setdefault(index, []).append(2 * (position * count - index) - 1)
    rows = []
    pieces = []
    for index, exact_s in in_segments.items():
        tube = loop.tubes[index]
        s = enclose(exact_s)
        stored = tube.segment.scalars
        rows.append(values_over(stored, s).widened(tube.errors[: stored.shape[1]]))
        pieces.append(index * PIECES + np.minimum(_on_grid(s) // _POINTS_A_PIECE, PIECES - 1))
    table = Ball.concatenate(rows)
    names = loop.tubes[0].segment.problem.scalars
    return {name: table[:, k] for k, name in enumerate(names)}, np.concatenate(pieces)


def samples(loop: ProvedLoop, positions: Sequence[Fraction]) -> dict[str, Ball]:
    """Enclose α, the continuous phase, and the roll's least period and multiplier at increasing positions."""
    is_sorted = list(positions) == sorted(positions)
    require(is_sorted and 0 <= positions[0] <= positions[-1] <= 1, "places", "out of order")
    scalars, pieces = _scalars_at(loop, positions)
    _, phase_on_pieces = lifted_phase(along_pieces(loop.tubes))
    re, im = (scalars[name] for name in ROLL.phase)
    # If the period is doubled, the roll repeats after half a turn, and its multiplier is negative.
    least_turn = elementary("pi", Ball.exact(0)) * Ball.exact(2 if loop.orientable else 1)
    multiplier_size = elementary("exp", least_turn * scalars["floquet"])
    return {
        "alpha": scalars["alpha"],
        "phase": argument(re, im, phase_on_pieces[pieces]),
        "period": least_turn * scalars["omega"],
        "multiplier": multiplier_size.signed(1 if loop.orientable else -1),
    }


def fold_places(loop: ProvedLoop) -> Ball:
    """Enclose, in row k, two positions between which fold k is attained (Lemma 26(4)).

    The second may exceed 1, and then goes on from 0. A fold is the extreme of α on the arc between its
    neighbours, so it lies on a piece of that arc whose enclosure of α reaches the fold's.
    """
    alpha = along_pieces(loop.tubes)["alpha"]
    piece_count = alpha.shape[0]
    ends = []
    for k, fold in enumerate(loop.folds):
        arc = arc_between(loop.folds[k - 1].near, loop.folds[(k + 1) % len(loop.folds)].near, piece_count)
        on_arc = alpha[arc % piece_count]
        low, high = fold.alpha
        falls_short = on_arc.upper() < low if fold.is_maximum else on_arc.lower() > high
        possible = arc[~falls_short]
        whole_laps = possible[0] // piece_count * piece_count
        ends.append(np.array([possible[0], possible[-1] + 1]) - whole_laps)
    segments, within = np.divmod(np.array(ends, dtype=np.intp).reshape(-1, 2), PIECES)
    shares = (Ball.exact(1) - cosines(within, PIECES)) * Ball.exact(0.5)
    return (Ball.exact(segments) + shares) * enclose([Fraction(1, len(loop.tubes))])[0]


class Crossing(Orbit):
    """A true zero whose α is exactly `value`, somewhere within `reach` of s (Lemma 26(5)).

    The constructor raises NotProved unless α is certainly on opposite sides of the value at the two ends.
    """

    def __init__(self, tube: Tube[Connection], s: float, reach: float, value: Fraction) -> None:
        super().__init__(tube, s)
        nodes = tube.segment.nodes
        ends = Ball.exact(np.clip([s - reach, s + reach], -1, 1))
        column = tube.segment.problem.unknowns.index["alpha"]
        stored_alpha = values_over(nodes[:, [column]], ends)[:, 0]
        gap = stored_alpha.widened(tube.error("alpha")) - enclose([value])
        passes = (gap.upper() < 0).any() and (gap.lower() > 0).any()
        require(passes, "profile", "the parameter is not proved to pass this value")
        self._point = values_over(nodes, ends.hull()[None])[0]
