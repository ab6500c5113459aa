"""The stated equations as an evolution in time, solved for the time derivatives (Lemma S1).

The system of `reduction.py` sets each time derivative to 0, and so does not determine the PDE. This module
reads the same text again, and keeps them.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from snakeproof.rigorous.equations.declarations import OPERATOR_STEM
from snakeproof.rigorous.equations.expansion import ExactAlgebra, imaginary_part, real_part
from snakeproof.rigorous.equations.expression import Expression, Undefined
from snakeproof.rigorous.equations.meaning import Meaning
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.reduction import define_constants
from snakeproof.rigorous.equations.stated import StatedProblem, read_table
from snakeproof.rigorous.failure import InputError, NotProved, require

STAGE = "stability"

Matrix = Sequence[Sequence[Expression]]

_TWO_COMPONENTS = (("u", "v"), ("du", "dv"), ("ddu", "ddv"))
_ONE_COMPONENT = (("u",), ("du",), ("v",), ("dv",), ("ddv",))
_TIME_DERIVATIVES = {"u": "u_dot", "v": "v_dot"}
_D_BY_DT = "d_dot"
"""The name of d/dt in an operator."""
_NO_TIME = "the equations have no time derivatives"
_HIGHER_TIME_DERIVATIVE = "the equations have a second or a mixed time derivative, such as u_tt or u_xxt"


@dataclass(frozen=True)
class Evolution:
    """The PDE, solved for its time derivatives. Its variables are the stated ones, with nothing taken off."""

    rates: tuple[Expression, ...]
    """The time derivative of each real component, in alpha and in the names of `derivatives`."""
    derivatives: tuple[tuple[str, ...], ...]
    """For each order from 0 to the highest, the name of that x-derivative of each component."""


class _AlgebraWithTime(ExactAlgebra):
    """The exact arithmetic with first derivatives in time, of the `components` and of nothing else."""

    def __init__(self, derivative_names: Mapping[str, str], components: Sequence[str]) -> None:
        super().__init__(derivative_names)
        self._components = components

    def along_t(self, value: Expression) -> Expression:
        """Return the total derivative of the value in t, by the chain rule."""
        require(set(value.variables) <= {*self._components, "alpha", "i"}, STAGE, _HIGHER_TIME_DERIVATIVE)
        return self.sum(
            self.times(value.derivative(name), Expression.term(1, _TIME_DERIVATIVES[name]))
            for name in self._components
        )

    def _factor_along_x(self, factor: str) -> Expression:
        require(factor not in _TIME_DERIVATIVES.values(), STAGE, _HIGHER_TIME_DERIVATIVE)
        return super()._factor_along_x(factor)

    def operate(self, operator: Expression, value: Expression) -> Expression:
        """Apply the operator A + B·d/dt, where A and B are operators in x alone."""
        without_time = operator.substituted({_D_BY_DT: Expression()})
        with_time = operator.derivative(_D_BY_DT)
        require(_D_BY_DT not in with_time.variables, STAGE, _HIGHER_TIME_DERIVATIVE)
        return self.sum(
            [super().operate(without_time, value), self.along_t(super().operate(with_time, value))]
        )


class _MeaningWithTime(Meaning):
    """Expands formulas as `Meaning` does, but gives each time derivative its value in place of 0."""

    exactly: _AlgebraWithTime

    def __init__(self, problem: StatedProblem, derivatives: tuple[tuple[str, ...], ...]) -> None:
        super().__init__(problem.variables, problem.parameter, problem.is_complex)
        next_order: dict[str, str] = {}
        for names, higher_names in pairwise(derivatives):
            next_order.update(zip(names, higher_names, strict=True))
        self.exactly = _AlgebraWithTime(next_order, derivatives[0])

    def _name(self, name: str) -> Expression:
        stem, letters = self._names.split(name)
        if stem != OPERATOR_STEM or stem in self._variables or "t" not in letters:
            return super()._name(name)
        require(letters == "t", STAGE, _HIGHER_TIME_DERIVATIVE)
        return Expression.term(1, _D_BY_DT)

    def _derivative(self, value: Expression, letters: str) -> Expression:
        for letter in letters:
            value = self.exactly.along_t(value) if letter == "t" else self.exactly.along_x(value)
        return value


def solved(matrix: Matrix, vector: Sequence[Expression]) -> tuple[Expression, ...]:
    """Return the y with matrix·y = vector, for one or two rows. Raise Undefined if the determinant is 0.

    A determinant that is no plain number stays in the result, as a reciprocal.
    """
    if len(matrix) == 1:
        return (matrix[0][0].reciprocal() * vector[0],)
    (a, b), (c, d) = matrix
    reciprocal = (a * d - b * c).reciprocal()
    return reciprocal * (d * vector[0] - b * vector[1]), reciprocal * (a * vector[1] - c * vector[0])


def _real_rows(problem: StatedProblem, meaning: _MeaningWithTime) -> list[Expression]:
    """Return one real expression for each component, which the equations say is 0."""
    try:
        define_constants(meaning, problem)
        rows = [meaning.of(*formula) for formula in problem.equations]
    except InputError:
        # The error may quote the stated text, and a theorem prints this reason.
        raise NotProved(STAGE, "the time derivatives cannot be read where they stand") from None
    if problem.is_complex:
        return [real_part(rows[0]), imaginary_part(rows[0])]
    return rows


def evolution_of(model: Model) -> Evolution:
    """Return the model's equations solved for their time derivatives, or raise NotProved with the reason.

    The time derivatives must be of first order, and their coefficients may hold the parameter alone.

    >>> model = Model.read({"variables": ["w"], "equations": ["2*w_t = alpha*w - w_xxxx"]})
    >>> print(evolution_of(model).rates[0])
    -1/2*ddv + 1/2*alpha*u
    """
    problem = read_table(model.table())
    require(not problem.is_solved, STAGE, _NO_TIME)
    is_fourth_order = len(problem.variables) == 1 and not problem.is_complex
    derivatives = _ONE_COMPONENT if is_fourth_order else _TWO_COMPONENTS
    meaning = _MeaningWithTime(problem, derivatives)
    rows = _real_rows(problem, meaning)

    # The rows are mass·(time derivatives) + steady.
    time_derivatives = [_TIME_DERIVATIVES[name] for name in derivatives[0]]
    mass = [[row.derivative(name) for name in time_derivatives] for row in rows]
    entries = [entry for mass_row in mass for entry in mass_row]
    require(any(entry.terms for entry in entries), STAGE, _NO_TIME)
    require(
        all(set(entry.variables) <= {"alpha"} for entry in entries),
        STAGE,
        "the coefficient of a time derivative is not constant",
    )
    try:
        steady = [row.substituted(dict.fromkeys(time_derivatives, Expression())) for row in rows]
        rates = solved(mass, [-row for row in steady])
    except Undefined:
        raise NotProved(STAGE, "the equations do not give the time derivative of each variable") from None
    # A proof shows only that the calls in the rates are defined along its state.
    surviving = {call for rate in rates for call in rate.calls}
    require(meaning.exactly.singular <= surviving, STAGE, "a quotient or a function cancels out of the PDE")
    return Evolution(rates, derivatives)
