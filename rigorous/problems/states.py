"""The zero problem of one localized state: even, odd, or asymmetric (docs/mathematics/asymmetric.md)."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from snakeproof.rigorous.contraction.problem import Piece
from snakeproof.rigorous.contraction.segment import STAGE
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.first_integral import is_first_integral, read_terms, with_friction
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.system import SPEED, RightHandSides, System, reflected
from snakeproof.rigorous.equations.travelling import travelling_equations
from snakeproof.rigorous.failure import InputError, require
from snakeproof.rigorous.problems import pieces
from snakeproof.rigorous.problems.connection import Connection, require_of_model
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import (
    DRIFTING_STATE,
    FRICTION,
    ODD_STATE,
    RIGHT,
    STANDING_STATE,
    STATE_KINDS,
    Layout,
    Side,
)


def _mirrored(f: RightHandSides) -> RightHandSides:
    """Return the right-hand sides that R U(−x) obeys, if U(x) obeys these."""
    return reflected(f[0]), reflected(f[1])


@dataclass(frozen=True)
class StateProblem(Connection):
    """The map F whose zeros are localized states. The layout's kind is one of `STATE_KINDS`.

    - An even or an odd state is one half, which starts at a point of that symmetry (Theorem 30, Lemma A1).
    - A standing state is two halves. They end on one manifold, and their friction has no effect (Lemma A3).
    - A drifting state is two halves of a travelling wave, each with a manifold of its own (Lemma A5).
    """

    first_integral: Expression | None = None
    """For a standing state, the H of `first_integral.py`, in the proof's variables."""
    travelling: RightHandSides | None = None
    """For a drifting state, the equations of a travelling wave, in the variables of `system.f1`."""

    def __reduce__(self) -> tuple[type[StateProblem], tuple[object, ...]]:
        """Pickle only the fields, and none of the cached properties that are derived from them."""
        fields = (self.system, self.gauge, self.layout, self.alpha, self.first_integral, self.travelling)
        return StateProblem, fields

    @cached_property
    def f(self) -> RightHandSides:
        """The equations that the state solves, in the proof's variables. They may hold the speed."""
        if self.travelling is None:
            return self.system.f
        return self.system.in_frame(self.travelling)

    @cached_property
    def f_on_orbit(self) -> RightHandSides:
        """The equations of the Chebyshev orbit: `f`, with the friction of a standing state."""
        if self.first_integral is None:
            return self.f
        return with_friction(self.f, self.first_integral, Expression.term(1, FRICTION))

    @property
    def sides(self) -> tuple[Side, Side]:
        """The right and the mirrored left half. A symmetric state has the same unknowns for both."""
        return RIGHT, self.layout.kind.left or RIGHT

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        """The pieces of F. Their order is that of the rows."""
        left = self.layout.kind.left
        right_orbit = pieces.orbit(self.f_on_orbit, self.layout)
        right_tail = pieces.stable_manifold(self.f, self.gauge, self.layout)
        if left is None:
            start = pieces.odd_start() if self.layout.kind == ODD_STATE else pieces.symmetric_start()
            chosen = [start, right_orbit, right_tail]
        else:
            start = pieces.joined_start(left.orbit)
            chosen = [start, right_orbit, self._left_orbit(left), right_tail, self._left_tail(left)]
        if self.alpha is not None:
            chosen.append(pieces.fixed_parameter(self.alpha))
        return tuple(chosen)

    def _left_orbit(self, left: Side) -> Piece:
        """Return the mirrored left orbit, with the friction or the speed. It shares the length L."""
        scalar = FRICTION if self.layout.kind == STANDING_STATE else SPEED
        family = pieces.orbit_family(_mirrored(self.f_on_orbit), self.layout, left.orbit)
        return Piece(scalars=(scalar,), families=(family,))

    def _left_tail(self, left: Side) -> Piece:
        """Return the rows that end the left orbit, with its manifold unless that is the right half's."""
        if left.manifold == RIGHT.manifold:
            return pieces.meeting_rows(left, self.gauge.stable_level)
        return pieces.stable_manifold(_mirrored(self.f), self.gauge, self.layout, left)

    def check(self) -> None:
        """Raise NotProved unless the standing conditions hold, with those that this kind of state adds."""
        kind = self.layout.kind
        require(kind in STATE_KINDS.values(), STAGE, "the unknowns are not those of a single state")
        super().check()
        has_integral = self.first_integral is not None
        cause = "a standing state needs a first integral, and no other state has one"
        require(has_integral == (kind == STANDING_STATE), STAGE, cause)
        is_travelling = self.travelling is not None
        cause = "a drifting state needs the equations of a travelling wave, and no other state has them"
        require(is_travelling == (kind == DRIFTING_STATE), STAGE, cause)
        if self.first_integral is not None:
            is_conserved = is_first_integral(self.first_integral, self.system, self.alpha)
            require(is_conserved, STAGE, "the equations do not conserve the stated first integral")
        if kind == ODD_STATE:
            require(self.system.is_odd, STAGE, "an odd state needs odd equations")
            # With another flat state, the two halves would tend to opposite ones.
            require(not self.layout.free_flat, STAGE, "an odd state must tend to the origin")


def state_gauge(stable_level: float, stable_scale: float) -> Gauge:
    """Return the gauge of a state, which has no roll to scale."""
    return Gauge(sigma0=0.0, stable_level=stable_level, bundle_scale=(), stable_scale=stable_scale)


def state_problem(
    model: Model,
    alpha: Fraction,
    layout: Layout,
    origin: tuple[float, float],
    shear: float,
    stable_level: float,
    stable_scale: float,
    integral_terms: object = None,
) -> StateProblem:
    """Return the zero problem of a stored state. Nothing is proved of it yet.

    `integral_terms` is what `first_integral.stored_terms` gave for a standing state, and may be hostile.
    Raises an InputError if it cannot be read, and NotProved if a drifting state's model has no evolution.
    """
    system = System(model.system.f1, model.system.f2, origin, shear, model.system.names)
    first_integral = None
    if layout.kind == STANDING_STATE:
        first_integral = read_terms(integral_terms, system)
    elif integral_terms is not None:
        raise InputError("only a standing state has a first integral")
    travelling = travelling_equations(model) if layout.kind == DRIFTING_STATE else None
    gauge = state_gauge(stable_level, stable_scale)
    return StateProblem(system, gauge, layout, alpha, first_integral, travelling)


def require_state_of_model(problem: StateProblem, model: Model) -> None:
    """Raise NotProved unless the problem is one of the model's equations, time derivatives and all."""
    require_of_model(problem, model, StateProblem)
    if problem.travelling is not None:
        cause = "the state travels by other time derivatives than the stated ones"
        require(problem.travelling == travelling_equations(model), "equations", cause)
