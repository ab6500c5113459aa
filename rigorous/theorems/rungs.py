"""Whole rungs: each short one by a chain of its own, and long ones by one for all (Theorems R10 and R11).

A rung is a curve of asymmetric localized states with a symmetric state at each end. Both ends are proved
to lie on snakes. `rung_chain.py` has the checks along the curve, and `rung_ends.py` those of its ends.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import cast

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.constants import elementary
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import EPSILON, PLATEAU
from snakeproof.rigorous.problems.pair import PairProblem
from snakeproof.rigorous.theorems.extremes import Interval
from snakeproof.rigorous.theorems.long_states import LongStates, least_plateau, perturbed_chain
from snakeproof.rigorous.theorems.loop import along_pieces, lifted_phase, proved_chain
from snakeproof.rigorous.theorems.rung_chain import FIRST_NODE, LAST_NODE, STAGE, PairTube, check_rung
from snakeproof.rigorous.theorems.rung_ends import Snakes, place_on_loop, snake_of, snakes_for
from snakeproof.rigorous.theorems.symmetric_end import SymmetricEnd

_MOST_STEPS = 2**30


@dataclass(frozen=True)
class RungChain:
    """Segments of the pair map from one end of a rung to the other, as a certificate stores them."""

    segments: tuple[Segment[Connection], ...]
    radii: tuple[Radii, ...]
    epsilon: float | None = None
    """ε0, if the segments are pairs of fronts and are to prove long rungs. None for one short rung."""


@dataclass(frozen=True)
class End:
    """A state at which a rung meets a snake."""

    alpha: Interval
    half_length: Interval
    odd: bool
    """Whether the state and its snake are odd. Otherwise they are even."""
    snake: int

    def differs_from(self, other: End) -> bool:
        """Return whether the two are certainly different states, even after a translation."""
        if self.odd != other.odd:
            return True
        return _are_disjoint(self.alpha, other.alpha) or _are_disjoint(self.half_length, other.half_length)


@dataclass(frozen=True)
class Rung:
    """A proved curve of states, which is symmetric at its two ends and asymmetric between."""

    ends: tuple[End, End]
    """The one with the lower α comes first."""
    tubes: tuple[PairTube, ...]

    def differs_from(self, other: Rung) -> bool:
        """Return whether some end of this rung is certainly no end of the other."""
        return any(all(map(end.differs_from, other.ends)) for end in self.ends)


@dataclass(frozen=True)
class LongRungs:
    """Infinitely many rungs n = 0, 1, …, with the plateaus ℓ = Θ + (first_steps + n)·step."""

    ends: tuple[End, End]
    """Those of rung 0, the lower α first. Their α holds for every n, and rung n has the snakes + n."""
    first_steps: int
    from_length: float
    """An upper bound on the mean half-length of every state of rung 0."""
    tubes: tuple[PairTube, ...]
    """They hold for every |ε| ≤ ε0."""
    approx_first_phase: float = 0.0
    """About Θ at the start of the chain. It tells which argument of θ the steps are counted from."""


@dataclass(frozen=True)
class Ladder:
    """All the proved rungs. Only `proved_ladder` makes one."""

    listed: tuple[Rung, ...]
    """The rungs that have a chain of their own, the shortest first. No two have the same ends."""
    families: tuple[LongRungs, ...]


def _are_disjoint(first: Interval, second: Interval) -> bool:
    return first[1] < second[0] or second[1] < first[0]


def _interval(ball: Ball) -> Interval:
    return ball.lower().item(), ball.upper().item()


def _end(end: SymmetricEnd, plateau: Ball, snake: int) -> End:
    half_length = end.scalars["omega"] * plateau + end.scalars["length"]
    return End(_interval(end.scalars["alpha"]), _interval(half_length), end.is_odd, snake)


def _lower_first(ends: Sequence[End]) -> tuple[End, End]:
    lower, upper = sorted(ends, key=lambda end: end.alpha)
    return lower, upper


def _both_ends(tubes: Sequence[PairTube]) -> tuple[SymmetricEnd, SymmetricEnd]:
    return SymmetricEnd.of(tubes[0], FIRST_NODE), SymmetricEnd.of(tubes[-1], LAST_NODE)


def _pair_tubes(
    long: LongStates, bounds: Sequence[SegmentBounds[Connection]], radii: Sequence[Radii]
) -> tuple[PairTube, ...]:
    """Prove a chain of segments of the pair map that has the loop's equations, gauge and parity."""
    require(not long.is_odd, STAGE, "the ends are counted from the phase of the even states")
    require(long.lap > 0, STAGE, "a stack of isolas has no snake for a rung to end on")
    fronts = long.tubes[0].segment.problem
    for segment_bounds in bounds:
        problem = segment_bounds.segment.problem
        require(type(problem) is PairProblem, STAGE, "these are no segments of the pair map")
        is_like_the_loop = (
            (problem.system, problem.gauge) == (fronts.system, fronts.gauge)
            and problem.layout.orientable == fronts.layout.orientable
            and problem.layout.free_flat == fronts.layout.free_flat
        )
        require(is_like_the_loop, STAGE, "they must share the loop's equations, levels, scales and parity")
    return cast(tuple[PairTube, ...], tuple(proved_chain(bounds, radii, closed=False)))


@np.errstate(all="ignore")
def short_rung(
    long: LongStates,
    snakes: Sequence[Snakes],
    bounds: Sequence[SegmentBounds[Connection]],
    radii: Sequence[Radii],
) -> Rung:
    """Prove that a chain of pairs of passages is a rung (Theorem R10), or raise NotProved."""
    tubes = _pair_tubes(long, bounds, radii)
    has_passage = PLATEAU in tubes[0].segment.problem.scalars
    require(has_passage, STAGE, "a chain of pairs of fronts needs an ε0")
    check_rung(tubes)
    ends = []
    for end in _both_ends(tubes):
        snake = snake_of(end, long, snakes_for(end, snakes))
        ends.append(_end(end, end.scalars[PLATEAU], snake))
    return Rung(_lower_first(ends), tubes)


def _open_phase(scalars: dict[str, Ball]) -> Ball:
    """Return a continuous arg θ on each piece of an open chain: Lemma 18 for the way there and back."""
    there_and_back = {name: Ball.concatenate([ball, ball[::-1]]) for name, ball in scalars.items()}
    _, phase = lifted_phase(there_and_back)
    return phase[: len(phase.mid) // 2]


@np.errstate(all="ignore")
def long_rungs(
    long: LongStates,
    snakes: Sequence[Snakes],
    bounds: Sequence[SegmentBounds[Connection]],
    radii: Sequence[Radii],
    epsilon: float,
) -> LongRungs:
    """Prove that a chain of pairs of fronts gives a rung for each large j (Theorem R11), or raise."""
    at_zero = _pair_tubes(long, bounds, radii)
    require(EPSILON in at_zero[0].segment.problem.parameters, STAGE, "a chain of passages has no ε0")
    require(epsilon <= long.epsilon, STAGE, "the ε0 of the long rungs exceeds that of the loop")
    widened, lipschitz = perturbed_chain(bounds, radii, epsilon)
    tubes = cast(list[PairTube], widened)
    check_rung(tubes)

    scalars = along_pieces(tubes)
    phase = _open_phase(scalars)
    least = least_plateau(epsilon, tubes[0], scalars["floquet"], lipschitz)
    shortfall = ((Ball.exact(least.value) - phase) * elementary("reciprocal", long.step)).upper()
    require((np.abs(shortfall) < _MOST_STEPS).all(), STAGE, "the states are too long to count")
    first_steps = int(np.ceil(shortfall.max()))

    # With j = 0 the plateau is Θ, so each place says how many more steps than j its end has on the loop.
    symmetric_ends = _both_ends(tubes)
    end_phases = (phase[0], phase[-1])
    places = [place_on_loop(end, at, long) for end, at in zip(symmetric_ends, end_phases, strict=True)]
    for end, place in zip(symmetric_ends, places, strict=True):
        for start in snakes_for(end, snakes).starts:
            last_unproved = place.first_proved_steps(start, long.lap) - long.lap
            first_steps = max(first_steps, last_unproved + 1 - place.steps)

    whole_steps = Ball.exact(first_steps) * long.step
    ends = [
        _end(end, end_phase + whole_steps, (first_steps + place.steps) % long.lap)
        for end, end_phase, place in zip(symmetric_ends, end_phases, places, strict=True)
    ]
    half_lengths = scalars["omega"] * (phase + whole_steps) + scalars["length"]
    from_length = half_lengths.upper().max().item()
    return LongRungs(_lower_first(ends), first_steps, from_length, tuple(tubes), phase.mid[0].item())


def proved_ladder(
    long: LongStates,
    snakes: Sequence[Snakes],
    chains: Sequence[RungChain],
    bounds: Sequence[Sequence[SegmentBounds[Connection]]],
) -> Ladder:
    """Prove every chain, from the bounds of its segments, or raise NotProved."""
    listed = []
    families = []
    for chain, chain_bounds in zip(chains, bounds, strict=True):
        if chain.epsilon is None:
            listed.append(short_rung(long, snakes, chain_bounds, chain.radii))
        else:
            families.append(long_rungs(long, snakes, chain_bounds, chain.radii, chain.epsilon))
    are_different = all(first.differs_from(second) for first, second in combinations(listed, 2))
    require(are_different, STAGE, "two of the listed rungs may be the same")
    listed.sort(key=lambda rung: sum(end.half_length[0] for end in rung.ends))
    return Ladder(tuple(listed), tuple(families))
