"""One even localized state at an exact value of the parameter, on the whole line (Theorem 30).

The proof's first variable p is the model's first variable less an offset. Up to x = L it is a Chebyshev
series, and from there on it lies on the flat state's stable manifold P.
"""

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
from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.probes import require_sound_arithmetic
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.contraction.bounds import SegmentBounds, Tube, contract
from snakeproof.rigorous.contraction.curves import check_signs
from snakeproof.rigorous.contraction.segment import Radii
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.connection import Connection, require_of_model
from snakeproof.rigorous.problems.layout import SINGLE_STATE, STABLE
from snakeproof.rigorous.theorems.extremes import Interval
from snakeproof.rigorous.theorems.orbit_points import Orbit, printed_error

STAGE = "states"


@dataclass(frozen=True)
class EvenState:
    """A proved solution that is even in x and tends to a flat state. Only `even_state` makes one.

    All its values are those of the model's first variable u.
    """

    value: Interval
    """Encloses u at x = 0."""
    bending: Interval
    """Encloses the second derivative of u at x = 0."""
    flat: Interval
    """Encloses the limit of u as |x| grows."""
    exact_flat: Expression | None
    """That limit as a formula in the parameter, or None where the flat state is one of the unknowns."""
    half_length: Interval
    x: Array
    """Points from the centre outward."""
    u: Array
    error: float
    """Bounds the error of each entry of `u`, also where x and u are printed as decimals."""
    tube: Tube[Connection]

    def differs_from(self, other: EvenState) -> bool:
        """Return whether the two are certainly different states."""
        if _are_disjoint(self.value, other.value):
            return True
        return self._is_measured_like(other) and _are_disjoint(self.half_length, other.half_length)

    def _is_measured_like(self, other: EvenState) -> bool:
        """Return whether one state would have the same half-length in both proofs.

        That takes the same equations and gauge, and the same one of the two conjugate eigenvalues.
        """
        problem = self.tube.segment.problem
        same_gauge = replace(other.tube.segment.problem, layout=problem.layout) == problem
        same_eigenvalue = _spin_is_positive(self.tube) == _spin_is_positive(other.tube)
        return same_gauge and same_eigenvalue


def _are_disjoint(first: Interval, second: Interval) -> bool:
    return first[1] < second[0] or second[1] < first[0]


def _spin_is_positive(tube: Tube[Connection]) -> bool:
    """Return the sign of Im λ1, whose enclosure `check_signs` has kept away from 0."""
    return bool(Orbit(tube, 0.0).first("spin").mid > 0)


def _interval(ball: Ball) -> Interval:
    return ball.lower().item(), ball.upper().item()


def _proved_tube(
    model: Model, alpha: Fraction, bounds: SegmentBounds[Connection], radii: Radii
) -> Tube[Connection]:
    """Check the hypotheses of Theorem 30, and that the bounds are those of this model and value."""
    segment = bounds.segment
    segment.check()
    is_sealed = type(bounds) is SegmentBounds and bounds.seal == bounds.digest(segment)
    require(is_sealed and bounds.products_on_cpu, STAGE, "the bounds are not the state's")
    problem = segment.problem
    require_of_model(problem, model)
    is_state = problem.layout.kind == SINGLE_STATE
    require(problem.alpha == alpha and is_state, STAGE, "it is no state at that value")
    require_sound_arithmetic(CPU, "CPU")
    tube = contract(bounds, radii)
    check_signs(segment, tube.errors)
    return tube


def _on_orbit(tube: Tube[Connection], orbit: Orbit, rows: Ball) -> Ball:
    """Enclose p at the printed midpoints of the x of these rows of `Orbit.rows`.

    A row's x is known only to within `shift`, over which p changes by at most sup |p'| times that.
    """
    x = rows[:, 0]
    shift = printed_error(x)
    ends_before_manifold = x[-1].widened(shift).upper() < orbit.first("length").lower()
    require(ends_before_manifold, STAGE, "the length is too uncertain")
    multiplicity = Bound(tube.segment.problem.unknowns.spaces["orbit_du"].multiplicity)
    stored_slope = orbit.centre("orbit_du").size() @ multiplicity
    return rows[:, 1].widened(shift * (stored_slope + tube.error("orbit_du")))


def _on_stable_manifold(tube: Tube[Connection], orbit: Orbit, x: Array) -> Ball:
    """Enclose p = P(φ exp(i·spin·t), level·exp(decay·t)) at t = x − L ≥ 0.

    The true phase has the modulus 1 and the level is below ν_T, so a value of P errs by at most its norm.
    """
    problem = tube.segment.problem
    block = STABLE.blocks[0]
    elapsed = Ball.exact(x).widened(Bound.of(np.spacing(x))) - orbit.first("length")
    require((elapsed.lower() >= 0).all(), STAGE, "a row of the tail may lie before the orbit's end")

    angle = orbit.first("spin") * elapsed
    phase_at_end = complex_of(*(orbit.first(name)[None] for name in STABLE.phase))
    phase = times(phase_at_end, complex_of(elementary("cos", angle), elementary("sin", angle)))
    level = Ball.exact(problem.gauge.stable_level) * elementary("exp", orbit.first("decay") * elapsed)

    # Re(c·z) = Re c·Re z − Im c·Im z, so each part of a mode meets that part of the conjugate power.
    space = problem.layout.space(STABLE)
    n, m, part = space.coordinates
    phase_powers = conjugate(complex_powers(phase, space.box[1]))[:, part, n]
    level_powers = real_powers(level, space.box[0])[:, m]
    modes = orbit.centre(block) * Ball.exact(space.multiplicity)
    stored_value = (phase_powers * level_powers) @ modes
    return stored_value.widened(tube.error(block))


@np.errstate(all="ignore")
def even_state(
    model: Model, alpha: Fraction, bounds: SegmentBounds[Connection], radii: Radii, rows: int, later: Array
) -> EvenState:
    """Prove that the model, as it is printed, has an even localized state at `alpha`, or raise NotProved.

    The state is tabulated at `rows` evenly spaced points of [0, L), and then at the points `later`.
    """
    model = Model.read(model.table())
    tube = _proved_tube(model, alpha, bounds, radii)
    problem = tube.segment.problem
    orbit = Orbit(tube, 0.0)
    parameter = rational(alpha)
    equilibrium = Evaluation(Balls(), {"alpha": parameter})(model.equilibrium[0])
    offset = equilibrium + Ball.exact(problem.system.origin[0])

    inner = orbit.rows(np.linspace(-1, 1, rows, endpoint=False))
    u = Ball.concatenate([_on_orbit(tube, orbit, inner), _on_stable_manifold(tube, orbit, later)]) + offset
    centre = {"u": inner[0, 1], "du": Ball.exact(0), "v": inner[0, 3], "dv": Ball.exact(0)}
    bending = Evaluation(Balls(), centre | {"alpha": parameter})(problem.system.f[0])
    if problem.layout.free_flat:
        flat = offset + orbit.first(STABLE.blocks[0])
        exact_flat = None
    else:
        flat = offset
        exact_flat = model.equilibrium[0] + Expression.term(problem.system.origin[0])
    return EvenState(
        value=_interval(centre["u"] + offset),
        bending=_interval(bending),
        flat=_interval(flat),
        exact_flat=exact_flat,
        half_length=_interval(orbit.first("length")),
        x=np.concatenate([[0.0], inner.mid[1:, 0], later]),
        u=u.mid,
        error=printed_error(u).value.item(),
        tube=tube,
    )
