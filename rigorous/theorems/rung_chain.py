"""The checks that make a chain of tubes of the pair map a curve from one symmetric state to another.

They are those of Lemmas R3, R5 and R6. Each takes its errors from the tubes, so it holds for every ε for
which they do.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.rounding import Bound, BoundTable, Mask
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.contraction.curves import holds, in_segment, true_scalars
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.layout import (
    ASYMMETRY,
    LENGTH_OFFSET,
    PHI_SPREAD,
    ROLL,
    STABLE,
    THETA_SPREAD,
)
from snakeproof.rigorous.problems.pair import PairProblem

STAGE = "rungs"
FIRST_NODE = 0
LAST_NODE = -1
_SPREADS = (THETA_SPREAD, PHI_SPREAD)

PairTube = Tube[PairProblem]


def check_symmetry(tube: PairTube) -> None:
    """Raise NotProved unless the zero stays in the ball when the even modes of W and P are negated.

    That point is a zero of an odd pair too, so it is the same one, and those modes are 0 (Lemma R3).
    """
    segment = tube.segment
    unknowns = segment.problem.unknowns
    distances = BoundTable(len(unknowns.spaces))
    distances.add(..., tube.errors)
    for block in (*ROLL.blocks, *STABLE.blocks):
        space = unknowns.spaces[block]
        n, _, _ = space.coordinates
        coefficients = Polynomials.through(segment.nodes[:, unknowns.slices[block]]).coefficients
        even_modes = space.moduli(coefficients.size().where(n % 2 == 0)).sum(axis=0)
        distances.add(unknowns.index[block], Bound.of(2.0) * segment.weights(block).norm(even_modes))
    require(holds(tube, distances.bound), STAGE, "the manifolds of an odd pair may have even modes")


def _check_lengths(scalars: dict[str, Ball], odd: bool) -> None:
    """Raise NotProved unless both orbits have a positive length: L > |aτ|, or L > |aκτ| in an odd pair."""
    b = scalars[ASYMMETRY]
    squared_factor = b * (Ball.exact(1) - b) if odd else b
    offset = squared_factor.size().root() * scalars[LENGTH_OFFSET].size()
    cause = "the length of one of the two orbits might not be positive"
    require((scalars["length"].lower() > offset.value).all(), STAGE, cause)


def _check_end(tube: PairTube, node: int) -> None:
    """Raise NotProved unless the spreads are ±1 at this end of the tube, and in (−1, 1) on the rest of it.

    The tube must have passed Lemma 16, so that η·x grows strictly along it (Lemma R5).
    """
    segment = tube.segment
    problem = segment.problem
    columns = [problem.scalars.index(name) for name in _SPREADS]
    ends = segment.scalars[node, columns]
    require((np.abs(ends) == 1).all(), STAGE, "at an end of a rung, both spreads must be exactly 1 or −1")
    if problem.is_odd:
        require(ends[0] == ends[1], STAGE, "at an end of an odd pair, the two spreads must be equal")

    eta = segment.eta[node]
    reads_only_spreads = not np.delete(eta, columns).any()
    is_constant = (segment.eta == eta).all()
    cause = "on the segment at an end of a rung, η must be constant and read only the two spreads"
    require(reads_only_spreads and is_constant, STAGE, cause)

    outwards = 1 if node == LAST_NODE else -1
    theta_weight, phi_weight = outwards * ends * eta[columns]
    cause = "at an end of a rung, η must take the spreads between −1 and 1, where b > 0"
    require(theta_weight >= 0 and phi_weight > 0, STAGE, cause)

    scalars = true_scalars(segment, tube.errors)
    for name, end in zip(_SPREADS, ends, strict=True):
        keeps_clear = (scalars[name].signed(np.sign(end)).lower() > -1).all()
        require(keeps_clear, STAGE, "on the segment at an end of a rung, a spread may reach its other limit")


def _check_middle(scalars: dict[str, Ball]) -> None:
    """Raise NotProved unless the spread of φ lies strictly between −1 and 1, so that a is real and not 0."""
    cause = "the two halves may be the same, or not be real, between the ends of the rung"
    require((scalars[PHI_SPREAD].size().value < 1).all(), STAGE, cause)


def _has_even_order(tube: PairTube) -> Mask:
    """Return on which pieces the first variable of P certainly has a mode of an even order m ≥ 2."""
    segment = tube.segment
    block = STABLE.blocks[0]
    space = segment.problem.unknowns.spaces[block]
    n, m, _ = space.coordinates
    chosen = np.flatnonzero((m >= 2) & (m % 2 == 0))
    columns = segment.problem.unknowns.slices[block].start + chosen
    modes = Polynomials.through(segment.nodes[:, columns]).ranges(PIECES)
    # A mode errs by at most the error of its block over its weight.
    reciprocal_weights = segment.weights(block).reciprocals(space.box)[m[chosen], n[chosen]]
    modes = modes.widened(tube.error(block) * reciprocal_weights)
    return np.asarray(((modes.lower() > 0) | (modes.upper() < 0)).any(axis=1))


def _check_not_odd(tube: PairTube, scalars: dict[str, Ball]) -> None:
    """Raise NotProved unless no state is odd. That needs φ⁺ = −φ⁻, and a tail without even orders."""
    spread = scalars[PHI_SPREAD]
    phases_are_not_opposite = (spread.lower() > 0) | (spread.upper() < 0)
    if not phases_are_not_opposite.all():
        is_not_odd = phases_are_not_opposite | _has_even_order(tube)
        require(is_not_odd.all(), STAGE, "a state between the ends of the rung may be odd")


def check_rung(tubes: Sequence[PairTube]) -> None:
    """Raise NotProved unless the zeros of the chain are symmetric at its ends, and asymmetric between.

    The chain must have passed `proved_chain`, and its tubes the signs and Lemma 16 with these very errors.
    """
    require(len(tubes) >= 2, STAGE, "a rung needs a segment for each of its two ends")
    for number, tube in enumerate(tubes, start=1):
        with in_segment(number):
            scalars = true_scalars(tube.segment, tube.errors)
            is_odd = tube.segment.problem.is_odd
            if number == 1:
                _check_end(tube, FIRST_NODE)
            elif number == len(tubes):
                _check_end(tube, LAST_NODE)
            else:
                _check_middle(scalars)
            _check_lengths(scalars, is_odd)
            if is_odd:
                check_symmetry(tube)
            else:
                _check_not_odd(tube, scalars)
