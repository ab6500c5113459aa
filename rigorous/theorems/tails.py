"""What the two tails of a state show: its one flat state, its asymmetry, and its extent (Lemmas A5 to A7)."""

from __future__ import annotations

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.constants import elementary
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.system import VELOCITIES
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.states import StateProblem
from snakeproof.rigorous.theorems.orbit_points import Orbit

_STAGE = "hypotheses"


def _excludes_zero(ball: Ball) -> bool:
    return bool(ball.lower() > 0 or ball.upper() < 0)


def require_one_flat_state(problem: StateProblem, zero: Orbit) -> None:
    """Raise NotProved unless both halves tend to the same flat state (Lemma A5).

    Two manifolds that each solve for a flat state might have found two. But on a box that holds both, f at
    rest is one-to-one if every matrix in the enclosure of its gradient is invertible.
    """
    right, left = (side.manifold for side in problem.sides)
    if right == left or not problem.layout.free_flat:
        return
    values = {name: zero.first(name) for name in problem.scalars}
    for variable, right_block, left_block in zip(("u", "v"), right.blocks, left.blocks, strict=True):
        values[variable] = Ball.stack([zero.first(right_block), zero.first(left_block)]).hull()
    on_box = Evaluation(Balls(), values)
    at_rest = [f.substituted(dict.fromkeys(VELOCITIES, Expression())) for f in problem.f]
    is_defined = all(np.isfinite(on_box(f).size().value) for f in at_rest)
    (a, b), (c, d) = ([on_box(f.derivative(variable)) for variable in ("u", "v")] for f in at_rest)
    is_one_to_one = is_defined and _excludes_zero(a * d - b * c)
    require(is_one_to_one, _STAGE, "the two tails may tend to different flat states")


def require_asymmetry(problem: StateProblem, zero: Orbit) -> None:
    """Raise NotProved unless u − u(∞) is neither even nor odd about any point (Lemma A6).

    Such a symmetry would make the phases of the two tails equal or opposite.
    """
    right, left = problem.sides
    spins = zero.first(right.manifold.frequency) * zero.first(left.manifold.frequency)
    require(spins.lower() > 0, _STAGE, "the two tails may be described by opposite frequencies")
    right_re, right_im = map(zero.first, right.phase)
    left_re, left_im = map(zero.first, left.phase)
    sine_between_phases = right_im * left_re - right_re * left_im
    require(_excludes_zero(sine_between_phases), _STAGE, "the state may be even or odd about some point")


def extent(problem: StateProblem, zero: Orbit) -> Ball:
    """Enclose the distance between the points where the linear tails of u have the amplitude 1 (Lemma A7).

    It depends on u alone. No gauge, translation or reflection changes it.
    """
    gauge = problem.gauge
    amplitude = Ball.exact(2) * Ball.exact(abs(gauge.stable_scale)) * Ball.exact(abs(gauge.stable_level))
    log_amplitude = elementary("log", amplitude)
    total = Ball.exact(0)
    for side in problem.sides:
        decay_length = elementary("reciprocal", -zero.first(side.manifold.rate))
        total += zero.first("length") + log_amplitude * decay_length
    return total
