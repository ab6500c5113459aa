"""Expressions at one value of the parameter, compiled into a few NumPy calls that allocate nothing."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expression import Call, Expression
from snakeproof.rigorous.equations.system import VELOCITIES

INPUTS = ("u", "v", *VELOCITIES)

_Form = dict[int, Fraction | float]
"""A linear combination of a table's rows. Constants stay exact, so a large parameter cancels exactly."""
_ONE = -1
"""In a form, the row of ones."""


def _rounded(value: Fraction | float) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


class Program:
    """Fills a table row by row: the inputs, ones, and then each product, call and argument of a call.

    The expressions are then one matrix, `weights`, times that table.
    """

    def __init__(self, expressions: Sequence[Expression], alpha: float) -> None:
        used = {name for expression in expressions for name in expression.variables}
        self.inputs = 2 if used.isdisjoint(VELOCITIES) else 4
        """How many of INPUTS it reads."""
        self.rows = self.inputs + 1
        self._steps: list[tuple[Callable[..., Any], tuple[int, ...] | Array]] = []
        values: dict[str, _Form] = {name: {k: 1.0} for k, name in enumerate(INPUTS[: self.inputs])}
        values["alpha"] = {_ONE: Fraction(alpha) if math.isfinite(alpha) else math.nan}
        evaluate = Evaluation[_Form](self, values, large=INPUTS)
        forms = [evaluate(expression) for expression in expressions]
        self.weights = np.array([self._dense(form) for form in forms])

    def _dense(self, form: _Form) -> Array:
        weights = np.zeros(self.rows)
        for row, weight in form.items():
            weights[self.inputs if row == _ONE else row] = _rounded(weight)
        return weights

    def _step(self, function: Callable[..., Any], operands: tuple[int, ...] | Array) -> int:
        self._steps.append((function, operands))
        self.rows += 1
        return self.rows - 1

    def _row(self, form: _Form) -> int:
        if list(form.values()) == [1]:
            return next(iter(form))
        return self._step(np.dot, self._dense(form))

    def number(self, value: Fraction) -> _Form:
        return {_ONE: value}

    def sum(self, terms: Sequence[_Form]) -> _Form:
        total: _Form = {}
        for term in terms:
            for row, weight in term.items():
                total[row] = total.get(row, 0) + weight
        return total

    def product(self, left: _Form, right: _Form) -> _Form:
        for constant, other in ((left, right), (right, left)):
            if list(constant) == [_ONE]:
                return {row: constant[_ONE] if w == 1 else constant[_ONE] * w for row, w in other.items()}
        return {self._step(np.multiply, (self._row(left), self._row(right))): 1.0}

    def call(self, call: Call, argument: _Form) -> _Form:
        if list(argument) == [_ONE]:
            return {_ONE: float(Pointwise().call(call, _rounded(argument[_ONE])))}
        return {self._step(getattr(np, call.function), (self._row(argument),)): 1.0}

    def bound(self, table: Array) -> list[Callable[[], Any]]:
        """The calls that complete this table, of `rows` rows, from its inputs."""
        table[self.inputs] = 1.0
        return [
            partial(function, *(table[k] for k in operands), table[row])
            if isinstance(operands, tuple)
            else partial(function, operands, table[:row], table[row])
            for row, (function, operands) in enumerate(self._steps, self.inputs + 1)
        ]

    def __call__(self, *inputs: Any) -> Array:
        """One row for each expression, at arrays of u, v, u' and v'."""
        arrays = np.broadcast_arrays(*inputs)
        table = np.empty((self.rows, arrays[0].size), np.result_type(float, *arrays))
        table[: self.inputs] = [array.ravel() for array in arrays[: self.inputs]]
        for call in self.bound(table):
            call()
        return np.asarray(self.weights @ table).reshape(len(self.weights), *arrays[0].shape)
