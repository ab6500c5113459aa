"""A table of a proved state's first variable on the whole line, with a proved error (Theorems 30 and A8)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.complex_balls import (
    complex_of,
    complex_powers,
    conjugate,
    real_powers,
    times,
)
from snakeproof.rigorous.arithmetic.constants import elementary
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.layout import Side
from snakeproof.rigorous.problems.states import StateProblem
from snakeproof.rigorous.theorems.orbit_points import Orbit, printed_error
from snakeproof.rigorous.theorems.proved_state import STAGE, ProvedState, offset_of


@dataclass(frozen=True)
class StateTable:
    """The model's first variable u at rising points x, which lie symmetrically about 0."""

    x: Array
    u: Array
    error: float
    """Bounds the error of each entry of `u`, also where x and u are printed as decimals."""


def _on_orbit(tube: Tube[StateProblem], zero: Orbit, side: Side, rows: Ball) -> Ball:
    """Enclose p at the printed midpoints of the x of these rows of `Orbit.rows`.

    A row's x is known only to within `shift`, over which p changes by at most sup |p'| times that. The
    first row is the centre, and its x is exactly 0.
    """
    x = rows[:, 0]
    shift = printed_error(x)
    ends_before_manifold = x[-1].widened(shift).upper() < zero.first("length").lower()
    require(ends_before_manifold, STAGE, "the length is too uncertain")
    slope_block = side.orbit.blocks[1]
    multiplicity = Bound(tube.segment.problem.layout.space(side.orbit).multiplicity)
    stored_slope = zero.centre(slope_block).size() @ multiplicity
    return rows[:, 1].widened(shift * (stored_slope + tube.error(slope_block)))


def _on_manifold(tube: Tube[StateProblem], zero: Orbit, side: Side, x: Array) -> Ball:
    """Enclose p = P(φ exp(i·spin·t), level·exp(decay·t)) at t = x − L ≥ 0.

    The true phase has the modulus 1 and the level is below ν_T, so a value of P errs by at most its norm.
    """
    problem = tube.segment.problem
    manifold = side.manifold
    block = manifold.blocks[0]
    elapsed = Ball.exact(x).widened(Bound.of(np.spacing(x))) - zero.first("length")
    require((elapsed.lower() >= 0).all(), STAGE, "a row of the tail may lie before the orbit's end")

    angle = zero.first(manifold.frequency) * elapsed
    phase_at_end = complex_of(*(zero.first(name)[None] for name in side.phase))
    phase = times(phase_at_end, complex_of(elementary("cos", angle), elementary("sin", angle)))
    level = Ball.exact(problem.gauge.stable_level) * elementary("exp", zero.first(manifold.rate) * elapsed)

    # Re(c·z) = Re c·Re z − Im c·Im z, so each part of a mode meets that part of the conjugate power.
    space = problem.layout.space(manifold)
    n, m, part = space.coordinates
    phase_powers = conjugate(complex_powers(phase, space.box[1]))[:, part, n]
    level_powers = real_powers(level, space.box[0])[:, m]
    modes = zero.centre(block) * Ball.exact(space.multiplicity)
    stored_value = (phase_powers * level_powers) @ modes
    return stored_value.widened(tube.error(block))


def _half(tube: Tube[StateProblem], side: Side, rows: int, later: Array) -> tuple[Array, Ball]:
    """Return distances from the centre, and enclosures of p there on one side. Both sides give the same x."""
    zero = Orbit(tube, 0.0)
    inner = zero.rows(np.linspace(-1, 1, rows, endpoint=False), side.orbit)
    p = Ball.concatenate([_on_orbit(tube, zero, side, inner), _on_manifold(tube, zero, side, later)])
    return np.concatenate([[0.0], inner.mid[1:, 0], later]), p


@np.errstate(all="ignore")
def state_table(state: ProvedState, rows: int, later: Array) -> StateTable:
    """Tabulate the state where |x| is one of `rows` evenly spaced points of [0, L), or one of `later`."""
    require((np.diff(later) > 0).all(), STAGE, "the rows of the tail do not rise")
    problem = state.tube.segment.problem
    right_side, left_side = problem.sides
    x, right = _half(state.tube, right_side, rows, later)
    if state.symmetry == "even":
        left = right
    elif state.symmetry == "odd":
        left = -right
    else:
        _, left = _half(state.tube, left_side, rows, later)
    u = Ball.concatenate([left[:0:-1], right]) + offset_of(state.model, state.alpha, problem)
    return StateTable(np.concatenate([-x[:0:-1], x]), u.mid, printed_error(u).value.item())
