"""One localized state at an exact value of the parameter: even, odd or asymmetric (Theorems 30 and A8).

The proof's first variable p is the model's first variable u less an offset. For |x| ≤ L it is a Chebyshev
series, and from there on it lies on a manifold of the flat state.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.constants import rational
from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.probes import require_sound_arithmetic
from snakeproof.rigorous.contraction.bounds import SegmentBounds, Tube, contract
from snakeproof.rigorous.contraction.curves import check_signs
from snakeproof.rigorous.contraction.segment import Radii
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.system import SPEED, STATE
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.layout import DRIFTING_STATE, ODD_STATE, SINGLE_STATE, STABLE, Kind
from snakeproof.rigorous.problems.states import StateProblem, require_state_of_model
from snakeproof.rigorous.stability.state import Half, StateToCount, Symmetry
from snakeproof.rigorous.theorems import tails
from snakeproof.rigorous.theorems.extremes import Interval
from snakeproof.rigorous.theorems.orbit_points import Orbit

STAGE = "states"


@dataclass(frozen=True)
class ProvedState:
    """A proved solution that is not flat, and tends to one flat state at both ends.

    Only `judge_state` makes one. All its values are those of the model's first variable u.
    """

    model: Model
    alpha: Fraction
    symmetry: Symmetry
    """An even state has U(−x) = U(x). In an odd one, both variables less their limits are odd in x.

    In an asymmetric one, u less its limit is neither even nor odd about any point.
    """
    speed: Interval | None
    """None for a steady state. Otherwise the PDE has the solution U(x − w t), for a w in this interval."""
    value: Interval
    """Encloses u at x = 0."""
    slope: Interval
    """Encloses the first derivative of u at x = 0."""
    bending: Interval
    """Encloses the second derivative of u at x = 0."""
    flat: Interval
    """Encloses the limit of u as |x| grows."""
    exact_flat: Expression | None
    """That limit as a formula in the parameter, or None where the flat state is one of the unknowns."""
    half_length: Interval
    extent: Interval
    """Encloses a length that no gauge, translation or reflection changes (Lemma A7)."""
    tube: Tube[StateProblem]

    def differs_from(self, other: ProvedState) -> bool:
        """Return whether the two certainly differ, even after a translation or a reflection of x.

        Both are taken as functions of x, in their models' variables.
        """
        if self.symmetry != other.symmetry:
            return True
        if self.symmetry == "even" and _are_disjoint(self.value, other.value):
            return True
        return _are_disjoint(self.extent, other.extent)

    @property
    def to_count(self) -> StateToCount:
        """What a count of this state's unstable eigenvalues needs."""
        problem = self.tube.segment.problem
        level = problem.gauge.stable_level
        right, left = (Half.of(self.tube, side.orbit, side.tail, level) for side in problem.sides)
        return StateToCount(
            model=self.model,
            alpha=self.alpha,
            origin=problem.system.origin,
            shear=problem.system.shear,
            symmetry=self.symmetry,
            right=right,
            left=left if self.symmetry == "asymmetric" else None,
            speed=None if self.speed is None else Orbit(self.tube, 0.0).first(SPEED),
        )


def _are_disjoint(first: Interval, second: Interval) -> bool:
    return first[1] < second[0] or second[1] < first[0]


def _interval(ball: Ball) -> Interval:
    """Return the ends of an enclosure, or raise NotProved unless both are finite."""
    lower = ball.lower().item()
    upper = ball.upper().item()
    require(np.isfinite([lower, upper]).all(), STAGE, "an enclosure is NaN or infinite")
    return lower, upper


def _symmetry_of(kind: Kind) -> Symmetry:
    if kind == SINGLE_STATE:
        return "even"
    return "odd" if kind == ODD_STATE else "asymmetric"


def offset_of(model: Model, alpha: Fraction, problem: StateProblem) -> Ball:
    """Enclose the model's first variable less the proof's."""
    equilibrium = Evaluation(Balls(), {"alpha": rational(alpha)})(model.equilibrium[0])
    return equilibrium + Ball.exact(problem.system.origin[0])


def _proved_tube(
    model: Model, alpha: Fraction, bounds: SegmentBounds[StateProblem], radii: Radii
) -> Tube[StateProblem]:
    """Check Theorem 14 and the signs, and that the bounds are those of this model and value."""
    segment = bounds.segment
    segment.check()
    is_sealed = type(bounds) is SegmentBounds and bounds.seal == bounds.digest(segment)
    require(is_sealed and bounds.products_on_cpu, STAGE, "the bounds are not the state's")
    problem = segment.problem
    require_state_of_model(problem, model)
    require(problem.alpha == alpha, STAGE, "it is no state at that value")
    require_sound_arithmetic(CPU, "CPU")
    tube = contract(bounds, radii)
    check_signs(segment, tube.errors)
    return tube


def _at_centre(problem: StateProblem, zero: Orbit) -> tuple[Ball, Ball, Ball]:
    """Enclose p and its first two derivatives at x = 0."""
    first_row = zero.rows(np.array([-1.0]))[0]
    values = {name: first_row[column] for column, name in enumerate(STATE, start=1)}
    values |= {name: zero.first(name) for name in problem.scalars}
    return values["u"], values["du"], Evaluation(Balls(), values)(problem.f[0])


@np.errstate(all="ignore")
def judge_state(
    model: Model, alpha: Fraction, bounds: SegmentBounds[StateProblem], radii: Radii
) -> ProvedState:
    """Prove that the model, as it is printed, has a localized state at `alpha`, or raise NotProved.

    The kind of the segment's layout says which symmetry is claimed, and whether the state may drift.
    """
    model = Model.read(model.table())
    tube = _proved_tube(model, alpha, bounds, radii)
    problem = tube.segment.problem
    zero = Orbit(tube, 0.0)
    symmetry = _symmetry_of(problem.layout.kind)
    if symmetry == "asymmetric":
        tails.require_one_flat_state(problem, zero)
        tails.require_asymmetry(problem, zero)

    offset = offset_of(model, alpha, problem)
    value, slope, bending = _at_centre(problem, zero)
    if problem.layout.free_flat:
        flat = offset + zero.first(STABLE.blocks[0])
        exact_flat = None
    else:
        flat = offset
        exact_flat = model.equilibrium[0] + Expression.term(problem.system.origin[0])
    return ProvedState(
        model=model,
        alpha=alpha,
        symmetry=symmetry,
        speed=_interval(zero.first(SPEED)) if problem.layout.kind == DRIFTING_STATE else None,
        value=_interval(value + offset),
        slope=_interval(slope),
        bending=_interval(bending),
        flat=_interval(flat),
        exact_flat=exact_flat,
        half_length=_interval(zero.first("length")),
        extent=_interval(tails.extent(problem, zero)),
        tube=tube,
    )
