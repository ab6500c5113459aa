"""The linearisation of the stated PDE about a proved state, in the frame that moves with it (Lemma S5)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound, spans
from snakeproof.rigorous.equations.evolution import STAGE, Evolution, Matrix, evolution_of, solved
from snakeproof.rigorous.equations.expression import Expression, Undefined
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.system import STATE, VELOCITIES
from snakeproof.rigorous.failure import NotProved, require
from snakeproof.rigorous.stability.operator import STENCIL, Circle, Operator, Samples
from snakeproof.rigorous.stability.profile import deviation_beyond, flat_point, points_at_nodes
from snakeproof.rigorous.stability.state import StateToCount
from snakeproof.rigorous.stability.taylor import boxes_round, coefficient_bounds, values_at

_SPEED = "speed"
_BOXES_AT_ONCE = 4096
"""The Taylor coefficients are bounded in so many boxes together, which limits the memory."""

Basis = tuple[float, float]
"""The entries a and b of the matrix T = [[1, a], [0, b]]. The count is made for T⁻¹𝓛T."""
SAME_BASIS = (0.0, 1.0)


@dataclass(frozen=True)
class StatePotential:
    """The coefficients V_j(x) = B_j(U(x)) − B_j(U∞), along a state U that solves U' = `field`."""

    state: StateToCount
    entries: tuple[Expression, ...]
    """The entries of B_0, …, B_d, row by row."""
    shape: tuple[int, int, int]
    field: tuple[Expression, ...]
    scalars: Mapping[str, Ball]

    def sampled(self, circle: Circle) -> Samples:
        nodes = points_at_nodes(self.state, circle)
        at_flat_state = values_at(self.entries, flat_point(self.state), self.scalars)
        values = values_at(self.entries, nodes, self.scalars) - at_flat_state
        boxes = boxes_round(nodes, circle.spacing, self.field, self.scalars)
        coefficients = Bound.of(0.0)
        for span in spans(boxes.shape[0], _BOXES_AT_ONCE):
            on_span = coefficient_bounds(self.entries, boxes[span], self.field, self.scalars, STENCIL)
            coefficients = coefficients.join(on_span)
        return Samples(
            values=values.reshape(-1, *self.shape),
            second=Bound(coefficients.value[2].reshape(self.shape)),
            eighth=Bound(coefficients.value[STENCIL].reshape(self.shape)),
        )

    def beyond(self, cut: float) -> Bound:
        """Bound the potential beyond the cut by the mean value theorem, in a box round the flat state."""
        deviation = deviation_beyond(self.state, cut)
        box = flat_point(self.state).widened(deviation)
        partials = [entry.derivative(name) for entry in self.entries for name in STATE]
        gradients = values_at(partials, box, self.scalars).reshape(-1, len(STATE))
        return Bound((gradients.size() @ deviation).value.reshape(self.shape))


def covered_evolution(model: Model) -> Evolution:
    """Return the model's PDE, or raise NotProved unless it has one of the forms that a count covers.

    Those are u_t = B·u_xx + N(u, u_x) for two components, and u_t = B·u_xxxx + N(u, u_x, u_xx) for one.
    """
    evolution = evolution_of(model)
    order = len(evolution.derivatives) - 1
    for rate in evolution.rates:
        for name in evolution.derivatives[order]:
            is_constant = set(rate.derivative(name).variables) <= {"alpha"}
            require(is_constant, STAGE, "the coefficient of the highest derivative is not constant")
        for names in evolution.derivatives[order // 2 + 1 : order]:
            require(set(names).isdisjoint(rate.variables), STAGE, "the equation has a third derivative")
    return evolution


def _moving_frame(evolution: Evolution, state: StateToCount) -> list[Expression]:
    """Return the right-hand sides, with the term c·u_x of a frame that moves with the state."""
    rates = list(evolution.rates)
    if state.speed is None:
        return rates
    velocities = evolution.derivatives[1]
    return [rate + Expression.term(1, _SPEED, name) for rate, name in zip(rates, velocities, strict=True)]


def _jacobian(rates: Sequence[Expression], names: Sequence[str]) -> Matrix:
    return [[rate.derivative(name) for name in names] for rate in rates]


def _spatial_field(rates: Sequence[Expression], evolution: Evolution) -> tuple[Expression, ...]:
    """Return the derivative in x of (u, u', v, v') along a solution on which the rates vanish."""
    highest = evolution.derivatives[-1]
    lower_terms = [rate.substituted(dict.fromkeys(highest, Expression())) for rate in rates]
    solution = solved(_jacobian(rates, highest), [-terms for terms in lower_terms])
    # The one component of a fourth-order equation has u'' = v.
    u_second = solution[0] if len(rates) == 2 else Expression.term(1, "v")
    return Expression.term(1, "du"), u_second, Expression.term(1, "dv"), solution[-1]


def _in_basis(matrix: Matrix, basis: Basis) -> list[Expression]:
    """Return the entries of T⁻¹·matrix·T, row by row. A single number stays as it is."""
    if len(matrix) == 1:
        return [matrix[0][0]]
    a, b = (Expression.term(Fraction(entry)) for entry in basis)
    first_column = [row[0] for row in matrix]
    second_column = [a * row[0] + b * row[1] for row in matrix]
    change = [[Expression.term(1), a], [Expression(), b]]
    upper_left, lower_left = solved(change, first_column)
    upper_right, lower_right = solved(change, second_column)
    return [upper_left, upper_right, lower_left, lower_right]


def _is_dispersive(by_order: Sequence[Sequence[Expression]]) -> bool:
    """Return whether the operator is exactly a·J∂² + c∂ + B_0, with c the speed of the frame or 0."""
    if len(by_order) != 3:
        return False
    _, first_order, (upper_left, upper_right, lower_left, lower_right) = by_order
    zero = Expression()
    speed = Expression.term(1, _SPEED)
    is_rotation = upper_left == lower_right == zero and upper_right == -lower_left
    return is_rotation and list(first_order) in ([zero] * 4, [speed, zero, zero, speed])


def _operator(state: StateToCount, evolution: Evolution, basis: Basis) -> Operator:
    rates = _moving_frame(evolution, state)
    components = len(rates)
    by_order = [_in_basis(_jacobian(rates, names), basis) for names in evolution.derivatives]
    scalars = {"alpha": state.parameter}
    if state.speed is not None:
        scalars[_SPEED] = state.speed

    flat = {}
    at_rest = dict.fromkeys(VELOCITIES, Expression())
    for order, entries in enumerate(by_order):
        resting = [entry.substituted(at_rest) for entry in entries]
        if order == 0 or any(entry.terms for entry in resting):
            flat[order] = values_at(resting, flat_point(state), scalars).reshape(components, components)

    varies = [any(set(entry.variables) & set(STATE) for entry in entries) for entries in by_order]
    potential_order = int(np.flatnonzero(varies).max(initial=0))
    potential = StatePotential(
        state=state,
        entries=tuple(entry for entries in by_order[: potential_order + 1] for entry in entries),
        shape=(potential_order + 1, components, components),
        field=_spatial_field(rates, evolution),
        scalars=scalars,
    )
    dispersion = flat[2][1, 0] if _is_dispersive(by_order) else None
    return Operator(flat, potential, dispersion, seems_symmetric=state.symmetry != "asymmetric")


def linearisation(state: StateToCount, basis: Basis = SAME_BASIS) -> Operator:
    """Return T⁻¹𝓛T, where 𝓛 linearises the state's PDE, or raise NotProved if no count covers that PDE."""
    evolution = covered_evolution(state.model)
    try:
        return _operator(state, evolution, basis)
    except Undefined as error:
        raise NotProved(STAGE, f"the PDE cannot be linearised: {error}") from None
