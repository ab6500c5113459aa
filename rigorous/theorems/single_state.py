"""One even localized state at an exact value of the parameter, on the whole line (Theorem 30)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.complex_balls import (
    complex_of,
    complex_powers,
    conjugate,
    real_powers,
    times,
)
from snakeproof.rigorous.arithmetic.constants import elementary, rational
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.contraction.bounds import SegmentBounds, Tube, contract
from snakeproof.rigorous.contraction.curves import check_signs
from snakeproof.rigorous.contraction.segment import Radii
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.connection import Connection, require_of_model
from snakeproof.rigorous.problems.layout import SINGLE_STATE, STABLE
from snakeproof.rigorous.theorems.extremes import Interval
from snakeproof.rigorous.theorems.orbit_points import Orbit, printed_error

STAGE = "states"


@dataclass(frozen=True)
class EvenState:
    """A solution that is even in x and tends to the flat state. All is of the model's first variable."""

    value: Interval
    """At x = 0."""
    bending: Interval
    """The second derivative at x = 0."""
    flat: Interval
    """The limit as |x| grows."""
    half_length: Interval
    x: Array
    u: Array
    error: float
    """Of each entry of u, also where x and u are printed as decimals."""
    tube: Tube[Connection]

    def differs_from(self, other: EvenState) -> bool:
        """Whether they are certainly two. In one gauge, the half-length depends on the state alone."""
        ours, theirs = (
            replace(one.tube.segment.problem, layout=self.tube.segment.problem.layout)
            for one in (self, other)
        )
        sides = {np.sign(Orbit(one.tube, 0.0).first("spin").mid.item()) for one in (self, other)}
        pairs = [(self.value, other.value)] + [(self.half_length, other.half_length)] * (
            ours == theirs and len(sides) == 1
        )
        return any(a[1] < b[0] or b[1] < a[0] for a, b in pairs)


def _interval(ball: Ball) -> Interval:
    return ball.lower().item(), ball.upper().item()


def _on_stable_manifold(tube: Tube[Connection], orbit: Orbit, x: Array) -> Ball:
    """p = P(φ exp(i spin t), level exp(decay t)) at t = x − L ≥ 0, where a value errs by at most the norm."""
    problem, block = tube.segment.problem, STABLE.blocks[0]
    elapsed = Ball.exact(x).widened(Bound.of(np.spacing(x))) - orbit.first("length")
    require((elapsed.lower() >= 0).all(), STAGE, "a row of the tail may lie before the orbit's end")
    angle, space = orbit.first("spin") * elapsed, problem.layout.space(STABLE)
    phase = complex_of(*(orbit.first(name)[None] for name in STABLE.phase))
    phase = times(phase, complex_of(elementary("cos", angle), elementary("sin", angle)))
    level = Ball.exact(problem.gauge.stable_level) * elementary("exp", orbit.first("decay") * elapsed)
    n, m, part = space.coordinates
    kernel = (
        conjugate(complex_powers(phase, space.box[1]))[:, part, n] * real_powers(level, space.box[0])[:, m]
    )
    return (kernel @ (orbit.centre(block) * Ball.exact(space.multiplicity))).widened(tube.error(block))


@np.errstate(all="ignore")
def even_state(
    model: Model, alpha: Fraction, bounds: SegmentBounds[Connection], radii: Radii, rows: int, later: Array
) -> EvenState:
    """Return only if the state exists, for the model as printed.

    It gets `rows` up to L, and then those `later`.
    """
    model, segment = Model.read(model.table()), bounds.segment
    problem = segment.problem
    require(
        bounds.seal == bounds.digest(segment) and bounds.products_on_cpu,
        STAGE,
        "the bounds are not the state's",
    )
    require_of_model(problem, model)
    require(
        problem.alpha == alpha and problem.layout.kind == SINGLE_STATE, STAGE, "it is no state at that value"
    )
    tube = contract(bounds, radii)
    check_signs(segment, tube.errors)

    orbit, parameter = Orbit(tube, 0.0), rational(alpha)
    inner = orbit.rows(np.linspace(-1, 1, rows, endpoint=False))
    # A row's x is known only to within `shift`, over which p changes by at most sup |p'| ≤ ‖a_du‖ times that.
    slopes = orbit.centre("orbit_du").size() @ Bound(problem.unknowns.spaces["orbit_du"].multiplicity)
    shift = printed_error(inner[:, 0])
    require(
        inner[-1, 0].widened(shift).upper() < orbit.first("length").lower(),
        STAGE,
        "the length is too uncertain",
    )
    p = inner[:, 1].widened(shift * (slopes + tube.error("orbit_du")))
    offset = Evaluation(Balls(), {"alpha": parameter})(model.equilibrium[0]) + Ball.exact(
        problem.system.origin[0]
    )
    u = Ball.concatenate([p, _on_stable_manifold(tube, orbit, later)]) + offset
    centre = {
        "u": inner[0, 1],
        "v": inner[0, 3],
        "du": Ball.exact(0),
        "dv": Ball.exact(0),
        "alpha": parameter,
    }
    bending = Evaluation(Balls(), centre)(problem.system.f[0])
    flat = offset + orbit.first(STABLE.blocks[0]) if problem.layout.free_flat else offset
    x = np.concatenate([[0.0], inner.mid[1:, 0], later])
    value, length = _interval(inner[0, 1] + offset), _interval(orbit.first("length"))
    return EvenState(
        value, _interval(bending), _interval(flat), length, x, u.mid, printed_error(u).value.item(), tube
    )
