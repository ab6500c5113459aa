"""That the long states on the two snakes of odd equations are each other's negatives (Lemmas O4 to O6).

The negative of a state is a state. But it lies on one of our snakes only if the negative of a front lies on
our loop, and not on another. So that is tested, for one front.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, BoundTable, Indices
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.contraction.curves import holds
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import ORBIT, ROLL, STABLE
from snakeproof.rigorous.theorems.long_states import LongStates
from snakeproof.rigorous.theorems.loop import ProvedLoop
from snakeproof.rigorous.theorems.odd_states import even_modes
from snakeproof.rigorous.theorems.short_states import Foot, last_half_length

_FINER = 16
_ROUNDS = 5
"""A front is looked for on ever shorter pieces of a tube, so many times. Any numbers are sound."""
_MARGIN = 2
"""The interval that is tested reaches so many pieces to each side of the nearest point."""


def has_negatives(problem: Connection) -> bool:
    """Return whether the negation N of Lemma O4 takes the zeros of this map to zeros."""
    reads_even_modes = np.array(problem.gauge.bundle_scale)[:, ::2].any()
    return problem.system.is_odd and not problem.layout.free_flat and not reads_even_modes


def negated(tube: Tube[Connection]) -> Tube[Connection]:
    """Return the tube of the negatives of this tube's zeros. Its problem must pass `has_negatives`."""
    segment = tube.segment
    layout = segment.problem.layout
    signs = np.ones(layout.unknowns.size)
    signs[layout.unknowns.positions([*ROLL.phase, *STABLE.phase, *ORBIT.blocks])] = -1
    for manifold in (ROLL, STABLE):
        signs[even_modes(layout, manifold)] = -1
    eta = segment.eta * signs[: len(layout.scalars)]
    return replace(tube, segment=replace(segment, nodes=segment.nodes * signs, eta=eta))


def _distances(point: Tube[Connection], node: int, segment: Segment[Connection], stored: Ball) -> Bound:
    """Bound the distance, block by block, from the zero at a node of a tube to the coordinates in `stored`.

    Those are laid out as the segment's, which must have the tube's weights.
    """
    own = point.segment.problem.unknowns
    other = segment.problem.unknowns
    coordinates = point.segment.nodes[node]
    in_other = other.convert(coordinates, own)
    differences = (Ball.exact(in_other) - stored).size()
    # The modes that the segment does not keep are 0 there.
    left_out = Bound.of(coordinates - own.convert(in_other, other))
    table = BoundTable(len(other.spaces))
    for block, index in other.index.items():
        table.add(index, point.error(block))
        for unknowns, sizes in ((other, differences), (own, left_out)):
            moduli = unknowns.spaces[block].moduli(sizes[unknowns.slices[block]])
            is_series = block in segment.problem.family_of
            table.add(index, segment.weights(block).norm(moduli) if is_series else moduli.max())
    return table.bound


def _is_zero_between(
    point: Tube[Connection], node: int, tube: Tube[Connection], pieces: int, ends: tuple[int, int]
) -> bool:
    """Return whether the zero at a node of `point` is the tube's zero for some s between these two ends.

    The tube is cut into so many `pieces`, and an end is given by the number of those before it (Lemma O5).
    """
    segment = tube.segment
    count = len(segment.problem.scalars)
    scalars = Ball.exact(point.segment.scalars[node]).widened(point.errors[:count])
    offsets = scalars - Polynomials.through(segment.scalars).values(pieces, np.array(ends))
    arclength_rows = offsets.dot(Polynomials.through(segment.eta).values(pieces, np.array(ends)))
    changes_sign = arclength_rows.lower()[0] > 0 > arclength_rows.upper()[1]
    ranges = Polynomials.through(segment.nodes).ranges(pieces, np.arange(*ends))
    is_inside = all(holds(tube, _distances(point, node, segment, ranges[k])) for k in range(ranges.shape[0]))
    return bool(changes_sign and is_inside)


def _approx_gaps(scalars: Array, tube: Tube[Connection], pieces: int, numbers: Indices) -> Array:
    """Return how far these scalars are from the tube's at the starts of some pieces, in the tube's norm."""
    stored = Polynomials.through(tube.segment.scalars).values(pieces, numbers).mid
    return np.asarray(np.abs((stored - scalars) * tube.radii.mu[: len(scalars)]).max(axis=1))


def lies_on(point: Tube[Connection], node: int, tubes: Sequence[Tube[Connection]]) -> bool:
    """Return whether the zero at a node of `point` is proved to be a zero of one of the tubes.

    All must be tubes of one map, with the same weights. The search for the place proves nothing.
    """
    scalars = point.segment.scalars[node]
    pieces = PIECES
    numbers = np.arange(PIECES + 1)
    tube = min(tubes, key=lambda tube: _approx_gaps(scalars, tube, PIECES, np.arange(PIECES + 1)).min())
    for _ in range(_ROUNDS):
        nearest = int(numbers[_approx_gaps(scalars, tube, pieces, numbers).argmin()])
        first = max(nearest - _MARGIN, 0)
        last = min(nearest + _MARGIN, pieces)
        if _is_zero_between(point, node, tube, pieces, (first, last)):
            return True
        pieces *= _FINER
        numbers = np.arange(first * _FINER, last * _FINER + 1)
    return False


@np.errstate(all="ignore")
def snakes_are_negatives(loop: ProvedLoop) -> bool:
    """Return whether there are two snakes, and the loop holds the negative of a front of its own.

    Lemma O6 then says that the negative of each long enough state of one snake lies on the other.
    """
    first = loop.tubes[0].segment
    has_two_snakes = loop.orientable and abs(loop.winding) == 1
    has_one_norm = all(tube.segment.nu == first.nu for tube in loop.tubes)
    if not (has_two_snakes and has_one_norm and has_negatives(first.problem)):
        return False
    return any(lies_on(negated(tube), tube.segment.degree // 2, loop.tubes) for tube in loop.tubes)


def with_negatives(long: LongStates, feet: Sequence[Foot]) -> tuple[Foot, ...]:
    """Return the feet, and the negative of a foot for the other snake if that has none (Lemma O6).

    The loop must have passed `snakes_are_negatives`.
    """
    if len(feet) != 1:
        return tuple(feet)
    (foot,) = feet
    if not last_half_length(foot).lower() > long.from_length:
        return (foot,)
    tubes = tuple(map(negated, foot.tubes))
    return foot, replace(foot, snake=1 - foot.snake, tubes=tubes, is_negative=True)
