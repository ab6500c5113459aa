"""The evolution equation in natural units, in a frame that moves at some speed, and its derivatives.

A *jet* is an array whose axes are the component, the order of the x-derivative from 0 to 2, and the position.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from snakeproof.accel.branches.discrete.evolution import JET, Evolution, Matrix
from snakeproof.accel.branches.discrete.monomials import MonomialTable
from snakeproof.accel.branches.discrete.units import Units
from snakeproof.accel.field.at_rest import solve_2x2
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.expression import Expression

_JET_NAMES = tuple(name for component in JET for name in component)
_PARAMETERS = ("speed", "alpha")
_NO_MASS: Matrix = ((Expression(), Expression()), (Expression(), Expression()))
_FLAT_STEPS = 30
_FLAT_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Terms:
    """The equations and their derivatives. The first axis is the row, and the last is the position."""

    rows: Array
    slopes: Array
    """The derivatives in the jet, whose two axes come in the middle."""
    parameter_slopes: Array
    """The derivatives in the speed and in alpha, along the middle axis."""
    mass: Array
    """The matrix M. It is 0 if there are no time derivatives and no friction."""


class Equations:
    """M U_t = rows + speed·M U_x. Each row is divided by its largest slope at the origin of the units.

    Without time derivatives, a constant matrix `friction` may take the place of M. It then acts on the
    divided rows.
    """

    def __init__(self, evolution: Evolution, units: Units, friction: Array | None = None) -> None:
        self.evolution = evolution
        self.units = units
        substitution = units.substitution()
        rows = [row.substituted(substitution) for row in evolution.rows]
        divisors = _largest_slopes(rows)
        self._rows = [Expression.term(1 / divisor) * row for divisor, row in zip(divisors, rows, strict=True)]
        if friction is None:
            mass = [
                [
                    Expression.term(size / divisor) * entry.substituted(substitution)
                    for size, entry in zip(units.sizes, mass_row, strict=True)
                ]
                for divisor, mass_row in zip(divisors, evolution.mass or _NO_MASS, strict=True)
            ]
        else:
            mass = [[Expression.term(entry) for entry in row] for row in friction.tolist()]
        moving_rows = [
            row + on_u * Expression.term(1, "speed", "du") + on_v * Expression.term(1, "speed", "dv")
            for row, (on_u, on_v) in zip(self._rows, mass, strict=True)
        ]
        expressions = [
            *moving_rows,
            *(row.derivative(name) for row in moving_rows for name in _JET_NAMES),
            *(row.derivative(name) for row in moving_rows for name in _PARAMETERS),
            *(entry for row in mass for entry in row),
        ]
        self._table = MonomialTable(expressions, (*_JET_NAMES, *_PARAMETERS))
        self.has_time = evolution.mass is not None
        self.can_drift = self.has_time or friction is not None

    @cached_property
    def is_odd(self) -> bool:
        """Whether −U is a solution whenever U is, in these units."""
        negation = {name: Expression.term(-1, name) for name in _JET_NAMES}
        return all(row.substituted(negation) == -row for row in self._rows)

    def terms(self, jet: Array, alpha: float, speed: float = 0.0) -> Terms:
        values = self._table([*jet.reshape(len(_JET_NAMES), -1), speed, alpha])
        return Terms(
            rows=values[:2],
            slopes=values[2:14].reshape(2, 2, 3, -1),
            parameter_slopes=values[14:18].reshape(2, 2, -1),
            mass=values[18:].reshape(2, 2, -1),
        )

    def terms_at_rest(self, state: Array, alpha: float) -> Terms:
        """Return the terms for the constant state u, v, as if at one position."""
        jet = np.zeros((2, 3, 1))
        jet[:, 0, 0] = state
        return self.terms(jet, alpha)

    def flat_near(self, state: Array, alpha: float) -> Array:
        """Return the flat state that Newton's method reaches from the state u, v, or NaN."""
        for _ in range(_FLAT_STEPS):
            terms = self.terms_at_rest(state, alpha)
            step = solve_2x2(terms.slopes[:, :, 0, 0], terms.rows[:, 0])
            state = state - step
            if np.abs(step).max() <= _FLAT_TOLERANCE * (1 + np.abs(state).max()):
                return state
        return np.full(2, np.nan)

    def gradient(self, flat: Array, alpha: float) -> Array:
        """Return the matrix G for which U'' = G U near a flat state."""
        slopes = self.terms_at_rest(flat, alpha).slopes[..., 0]
        return -solve_2x2(slopes[:, :, 2], slopes[:, :, 0].T).T

    def decay_rate(self, flat: Array, alpha: float) -> float:
        """Return the slowest rate at which a tail tends to this flat state, or 0 if that is no saddle."""
        gradient = self.gradient(flat, alpha)
        if not np.isfinite(gradient).all():
            return 0.0
        return float(np.sqrt(np.linalg.eigvals(gradient).astype(complex)).real.min())

    def user_origin(self, alpha: float) -> Array:
        """Return the user's u and v at the origin of the units, for a value of alpha in these units."""
        return self.evolution.equilibrium(self.units.user_alpha(alpha)) + self.units.origin


def _largest_slopes(rows: list[Expression]) -> list[float]:
    """Return for each row its largest derivative in the jet, at the origin."""
    slopes = [row.derivative(name) for row in rows for name in _JET_NAMES]
    table = MonomialTable(slopes, (*_JET_NAMES, "alpha"))
    at_origin = table([np.zeros(1)] * (len(_JET_NAMES) + 1))
    largest = np.abs(at_origin).reshape(len(rows), -1).max(axis=1)
    return [size if 0 < size < np.inf else 1.0 for size in largest.tolist()]
