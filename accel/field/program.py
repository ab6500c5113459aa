"""Expressions at one value of the parameter, compiled into a few NumPy calls that allocate nothing.

The search evaluates f at thousands of states for thousands of steps, where each NumPy call counts. So the
expressions are turned into a recipe for a table, which has one column for each state. Its first rows are
the inputs and a row of ones. Each later row is the product of two earlier rows, a function of one, or a
linear combination of them. Every expression is then a linear combination of the table's rows, and one matrix
product gives them all.

For f = alpha·u + 2u² − u³ the rows are u, v, 1, u·u and u²·u, and the weights are alpha, 0, 0, 2 and −1.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expression import Call, Expression
from snakeproof.rigorous.equations.system import VELOCITIES

_POSITIONS = ("u", "v")
_INPUTS = (*_POSITIONS, *VELOCITIES)

_Form = dict[int, Fraction | float]
"""A linear combination of the table's rows, as a weight for each row's number.

Constants stay exact fractions until the end, so that a large parameter cancels exactly.
"""
_ONES = -1
"""In a form, this number stands for the row of ones."""


class _Step(NamedTuple):
    """How one row of the table is computed."""

    function: Callable[..., Any]
    operands: tuple[int, ...] | Array
    """The numbers of the rows that the function takes, or for `np.dot` the weights of all earlier rows."""


def _rounded(value: Fraction | float) -> float:
    """Return the nearest float, or an infinity if the value is too large for one."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _is_constant(form: _Form) -> bool:
    return list(form) == [_ONES]


def _scaled(form: _Form, constant: Fraction | float) -> _Form:
    """Return the form times a constant. A weight of 1.0 is not multiplied, which would round a fraction."""
    return {row: constant if weight == 1 else constant * weight for row, weight in form.items()}


class _Compiler:
    """An algebra for `Evaluation` whose values are forms. It records a step for each new row they need."""

    def __init__(self, input_count: int) -> None:
        self._row_of_ones = input_count
        self.row_count = input_count + 1
        self.steps: list[_Step] = []

    def weights(self, form: _Form) -> Array:
        """Return the form as one float for each row that the table has so far."""
        weights = np.zeros(self.row_count)
        for row, weight in form.items():
            weights[self._row_of_ones if row == _ONES else row] = _rounded(weight)
        return weights

    def _new_row(self, function: Callable[..., Any], operands: tuple[int, ...] | Array) -> int:
        """Add a row to the table, and return its number."""
        self.steps.append(_Step(function, operands))
        self.row_count += 1
        return self.row_count - 1

    def _row_of(self, form: _Form) -> int:
        """Return the number of a row that holds the form's value. Unless the form is one row, it is new."""
        if list(form.values()) == [1]:
            (row,) = form
            return row
        return self._new_row(np.dot, self.weights(form))

    def number(self, value: Fraction) -> _Form:
        return {_ONES: value}

    def sum(self, terms: Sequence[_Form]) -> _Form:
        """Add the forms' weights, which needs no new row."""
        total: _Form = {}
        for term in terms:
            for row, weight in term.items():
                total[row] = total.get(row, 0) + weight
        return total

    def product(self, left: _Form, right: _Form) -> _Form:
        """Multiply two forms. That needs a new row unless one of them is a constant."""
        if _is_constant(left):
            return _scaled(right, left[_ONES])
        if _is_constant(right):
            return _scaled(left, right[_ONES])
        factors = (self._row_of(left), self._row_of(right))
        return {self._new_row(np.multiply, factors): 1.0}

    def call(self, call: Call, argument: _Form) -> _Form:
        """Apply the call's function to a form. That needs a new row unless the form is a constant."""
        if _is_constant(argument):
            value = Pointwise().call(call, _rounded(argument[_ONES]))
            return {_ONES: float(value)}
        function = getattr(np, call.function)
        return {self._new_row(function, (self._row_of(argument),)): 1.0}


class Program:
    """Expressions in u, v, u', v' and alpha, compiled for one value of alpha."""

    def __init__(self, expressions: Sequence[Expression], alpha: float) -> None:
        used = {name for expression in expressions for name in expression.variables}
        self.reads_velocities = not used.isdisjoint(VELOCITIES)
        inputs = _INPUTS if self.reads_velocities else _POSITIONS
        self.input_count = len(inputs)
        """How many rows of the table are inputs: u and v, and then u' and v' if they are read."""
        values: dict[str, _Form] = {name: {row: 1.0} for row, name in enumerate(inputs)}
        values["alpha"] = {_ONES: Fraction(alpha) if math.isfinite(alpha) else math.nan}
        compiler = _Compiler(self.input_count)
        evaluate = Evaluation[_Form](compiler, values, large=_INPUTS)
        forms = [evaluate(expression) for expression in expressions]
        self._steps = compiler.steps
        self.row_count = compiler.row_count
        self.weights = np.array([compiler.weights(form) for form in forms])
        """The matrix that gives the expressions' values when it multiplies the table."""

    def calls_on(self, table: Array) -> list[Callable[[], Any]]:
        """Write the ones into a table of `row_count` rows, and return the calls that compute its later rows.

        They may be made again, in order, whenever the input rows have changed.
        """
        table[self.input_count] = 1.0
        calls: list[Callable[[], Any]] = []
        for row, (function, operands) in enumerate(self._steps, start=self.input_count + 1):
            if isinstance(operands, tuple):
                arguments = [table[operand] for operand in operands]
            else:
                arguments = [operands, table[:row]]
            calls.append(partial(function, *arguments, table[row]))  # The last argument takes the result.
        return calls

    def __call__(self, *inputs: Any) -> Array:
        """Return the expressions along the first axis, at real or complex arrays of u, v, u' and v'."""
        arrays = np.broadcast_arrays(*inputs)
        table = np.empty((self.row_count, arrays[0].size), np.result_type(float, *arrays))
        table[: self.input_count] = [array.ravel() for array in arrays[: self.input_count]]
        for call in self.calls_on(table):
            call()
        return np.asarray(self.weights @ table).reshape(len(self.weights), *arrays[0].shape)
