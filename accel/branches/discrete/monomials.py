"""Many expressions evaluated at once, as one matrix times a table of their monomials."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.expression import Call, Expression, Monomial


class MonomialTable:
    """Expressions in some names, prepared for evaluation at arrays of values of those names."""

    def __init__(self, expressions: Sequence[Expression], names: Sequence[str]) -> None:
        self._rows: dict[Monomial, int] = {(name,): row for row, name in enumerate(names)}
        self._rows[()] = len(names)
        self._products: dict[int, tuple[int, int]] = {}
        self._calls: dict[int, tuple[Call, Array]] = {}
        self._first_computed = len(self._rows)
        for expression in expressions:
            self._include(expression)
        self._weights = np.array([self._weights_of(expression) for expression in expressions])

    def _include(self, expression: Expression) -> None:
        for monomial, _ in expression.terms:
            self._row_of(monomial)

    def _weights_of(self, expression: Expression) -> Array:
        """Return the expression's coefficient for each row that the table has so far."""
        weights = np.zeros(len(self._rows))
        for monomial, coefficient in expression.terms:
            weights[self._rows[monomial]] = float(coefficient)
        return weights

    def _row_of(self, monomial: Monomial) -> int:
        """Return the monomial's row. A new one is put after the rows from which it is computed."""
        if monomial in self._rows:
            return self._rows[monomial]
        last = monomial[-1]
        if len(monomial) == 1 and isinstance(last, Call):
            self._include(last.argument)
            self._calls[len(self._rows)] = (last, self._weights_of(last.argument))
        else:
            factors = (self._row_of(monomial[:-1]), self._row_of((last,)))
            self._products[len(self._rows)] = factors
        return self._rows.setdefault(monomial, len(self._rows))

    def __call__(self, values: Sequence[Array | float]) -> Array:
        """Return a row for each expression. The first value is a 1-D array, and the others may be numbers."""
        table = np.empty((len(self._rows), np.size(values[0])))
        for row, value in enumerate([*values, 1.0]):
            table[row] = value
        for row in range(self._first_computed, len(table)):
            if row in self._calls:
                call, weights = self._calls[row]
                table[row] = Pointwise().call(call, weights @ table[:row])
            else:
                left, right = self._products[row]
                np.multiply(table[left], table[right], out=table[row])
        return self._weights @ table
