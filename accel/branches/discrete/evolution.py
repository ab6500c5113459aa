"""The evolution equation of a model, M (u_t, v_t) = rows, read from its typed text.

A model's `system` cannot serve: it has no time derivatives, and its rows may have been scaled and mixed.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np

from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.declarations import OPERATOR_STEM
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expansion import D_BY_DX, ExactAlgebra, imaginary_part, real_part
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.meaning import Meaning
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.stated import StatedProblem, read_table
from snakeproof.rigorous.failure import InputError

JET = (("u", "du", "ddu"), ("v", "dv", "ddv"))
"""The names of each component and of its first two derivatives in x."""
_RATES = ("u_t", "v_t")
_TIME_DERIVATIVES = {name: f"{name}_t" for component in JET for name in component}
_D_BY_DT = "d_t"
"""The factor that stands for ∂/∂t in an operator."""
_DEFINITION_OF_V = Expression.term(1, "ddu") - Expression.term(1, "v")
"""The first row of a single equation of fourth order."""

Matrix = tuple[tuple[Expression, ...], ...]


@dataclass(frozen=True)
class Evolution:
    """Two real equations M (u_t, v_t) = rows, for the deviation from the model's stated equilibrium.

    The rows and the entries of M are expressions in the names of JET and in alpha. M may be singular.
    """

    model: Model
    rows: tuple[Expression, ...]
    mass: Matrix | None
    """M, or None if the equations have no time derivatives, or some of another form."""
    note: str = ""
    """A sentence for the user, which says why there is no M, or how an unusual one is read."""

    def equilibrium(self, alpha: float) -> Array:
        """Return the stated equilibrium u, v, from which the rows measure."""
        evaluate = Evaluation(Pointwise(), {"alpha": alpha})
        return np.array([evaluate(value) for value in self.model.equilibrium], dtype=float)

    @property
    def is_fourth_order(self) -> bool:
        """Whether the first row only says that v is u_xx."""
        return self.rows[0] in (_DEFINITION_OF_V, -_DEFINITION_OF_V)


class _AlgebraInTime(ExactAlgebra):
    """The exact arithmetic, with first derivatives in time. A second one raises Undefined."""

    def __init__(self, along_x: Mapping[str, str]) -> None:
        mixed = {_TIME_DERIVATIVES[name]: _TIME_DERIVATIVES[slope] for name, slope in along_x.items()}
        super().__init__({**along_x, **mixed})
        self.along_t = ExactAlgebra(_TIME_DERIVATIVES).along_x

    def operate(self, operator: Expression, value: Expression) -> Expression:
        """Apply an operator to the value. It is a polynomial in both ∂/∂x and ∂/∂t."""
        terms = []
        for monomial, coefficient in operator.terms:
            differentiated = value
            for _ in range(monomial.count(_D_BY_DT)):
                differentiated = self.along_t(differentiated)
            spatial_factors = [factor for factor in monomial if factor != _D_BY_DT]
            terms.append(super().operate(Expression.term(coefficient, *spatial_factors), differentiated))
        return self.sum(terms)


class _MeaningInTime(Meaning):
    """Expands formulas as `Meaning` does, but keeps their time derivatives."""

    def __init__(self, variables: tuple[str, ...], parameter: str, is_complex: bool) -> None:
        super().__init__(variables, parameter, is_complex)
        after_du = "v" if len(variables) == 1 and not is_complex else "ddu"
        self._in_time = _AlgebraInTime({"u": "du", "du": after_du, "v": "dv", "dv": "ddv"})
        self.exactly = self._in_time

    def _name(self, name: str) -> Expression:
        stem, letters = self._names.split(name)
        if stem != OPERATOR_STEM or stem in self._variables or "t" not in letters:
            return super()._name(name)
        in_space = self.exactly.power(D_BY_DX, Expression.term(letters.count("x")))
        return in_space * Expression.term(1, *[_D_BY_DT] * letters.count("t"))

    def _derivative(self, value: Expression, letters: str) -> Expression:
        for letter in letters:
            value = self._in_time.along_t(value) if letter == "t" else self._in_time.along_x(value)
        return value


def _rows(model: Model, stated: StatedProblem, kind: type[Meaning]) -> tuple[Expression, ...]:
    """Return the two real rows that this kind of meaning gives, about the stated equilibrium."""
    meaning = kind(stated.variables, stated.parameter, stated.is_complex)
    uses = {name: formula.tree.names & stated.constants.keys() for name, formula in stated.constants.items()}
    for name in TopologicalSorter(uses).static_order():
        meaning.known[name] = meaning.of(*stated.constants[name])
    rows = [meaning.of(*formula) for formula in stated.equations]
    if stated.is_solved:
        rows = [f - Expression.term(1, names[2]) for f, names in zip(rows, JET, strict=True)]
    elif stated.is_complex:
        rows = [real_part(rows[0]), imaginary_part(rows[0])]
    elif len(rows) == 1:
        rows = [_DEFINITION_OF_V, rows[0]]
    shift = {
        name: Expression.term(1, name) + value for name, value in zip("uv", model.equilibrium, strict=True)
    }
    return tuple(row.substituted(shift) for row in rows)


def _how_to_type(model: Model) -> str:
    first = model.variables[0]
    return f'Type each equation with its first derivative in time, as in equations = ["{first}_t = …"].'


def read_evolution(model: Model) -> Evolution:
    """Return the model's evolution equation. If it has none that can be used, the note says why."""
    stated = read_table(model.table())
    rows = _rows(model, stated, Meaning)

    def without_time(cause: str) -> Evolution:
        return Evolution(
            model, rows, None, f"Stability is not computed, because {cause}. {_how_to_type(model)}"
        )

    try:
        rows_in_time = _rows(model, stated, _MeaningInTime)
    except InputError:
        return without_time("a time derivative is of too high an order")
    in_time = {name for row in rows_in_time for name in row.variables} & set(_TIME_DERIVATIVES.values())
    if not in_time:
        return without_time("the equations have no time derivatives")
    if not in_time.issubset(_RATES):
        return without_time("a derivative in both x and t occurs")
    mass = tuple(tuple(-row.derivative(rate) for rate in _RATES) for row in rows_in_time)
    if any(in_time.intersection(entry.variables) for row in mass for entry in row):
        return without_time("the equations are not linear in their time derivatives")
    has_constraint = not all(any(entry.terms for entry in row) for row in mass)
    if has_constraint and len(model.variables) == 2:
        note = "One equation has no time derivative. For stability, it is taken to hold at every instant."
        return Evolution(model, rows, mass, note)
    return Evolution(model, rows, mass)
