"""f at rest, that is with u' = v' = 0, and its derivatives in u, v and alpha. Its zeros are flat states."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expression import Call, Expression, Undefined
from snakeproof.rigorous.equations.system import VARIABLES, VELOCITIES, System

_EPSILON = float(np.finfo(float).eps)


@lru_cache(maxsize=16)
def _derivatives(system: System, order: int) -> list[Expression]:
    """Return all partial derivatives of one order of f at rest, with the last variable changing fastest."""
    if order > 0:
        lower_order = _derivatives(system, order - 1)
        return [expression.derivative(name) for expression in lower_order for name in VARIABLES]
    no_velocities = dict.fromkeys(VELOCITIES, Expression())
    try:
        return [component.substituted(no_velocities) for component in system.f]
    except Undefined:
        # f has no value at rest, so no state is flat. The constant 1 has no zero either.
        return [Expression.term(1), Expression.term(1)]


@np.errstate(all="ignore")
def jet(system: System, order: int, points: Array) -> list[Array]:
    """Return f at rest and its derivatives up to `order`, at points whose last axis holds u, v and alpha.

    The k-th array has the other axes of `points`, then one of length 2 for the component of f, and then
    k of length 3 for the variables in which it is differentiated.
    """
    values: dict[str, Any] = dict(zip(VARIABLES, np.moveaxis(points, -1, 0), strict=True))
    evaluate = Evaluation(Pointwise(), values, VARIABLES[:2])
    shape = points.shape[:-1]
    results = []
    for k in range(order + 1):
        expressions = _derivatives(system, k)
        result = np.empty((*shape, len(expressions)))
        for i, expression in enumerate(expressions):
            result[..., i] = evaluate(expression)
        derivative_axes = (len(VARIABLES),) * k
        results.append(result.reshape(*shape, 2, *derivative_axes))
    return results


class _Rounded(NamedTuple):
    """Computed values, and about how large their rounding errors are."""

    value: Any
    error: Any


class _RunningErrors:
    """An algebra for `Evaluation` that carries an estimate of the rounding errors along, to first order."""

    def number(self, value: Fraction) -> _Rounded:
        rounded = Pointwise().number(value)
        return _Rounded(rounded, _EPSILON * abs(rounded))

    def sum(self, terms: Sequence[_Rounded]) -> _Rounded:
        return _Rounded(sum(term.value for term in terms), sum(term.error for term in terms))

    def product(self, left: _Rounded, right: _Rounded) -> _Rounded:
        error = abs(left.value) * right.error + left.error * abs(right.value)
        return _Rounded(left.value * right.value, error)

    def call(self, call: Call, argument: _Rounded) -> _Rounded:
        value = Pointwise().call(call, argument.value)
        shifted = Pointwise().call(call, argument.value + argument.error)
        return _Rounded(value, abs(shifted - value) + _EPSILON * abs(value))


@np.errstate(all="ignore")
def rounding_errors(system: System, points: Array) -> Array:
    """Return for each row u, v, alpha about how far rounding can move f1 and f2 at rest.

    That is far more than their size suggests where large terms cancel.
    """
    values = {
        name: _Rounded(column, _EPSILON * np.abs(column))
        for name, column in zip(VARIABLES, points.T, strict=True)
    }
    evaluate = Evaluation(_RunningErrors(), values, VARIABLES[:2])
    errors = np.empty((len(points), 2))
    for i, component in enumerate(_derivatives(system, 0)):
        errors[:, i] = evaluate(component).error
    return errors


def gradients_at(system: System, points: Array) -> Array:
    """Return the 2×2 matrix ∂f/∂(u, v) at rest, on the last two axes, for each point u, v, alpha."""
    _, slopes = jet(system, 1, points)
    return slopes[..., :2]


def determinants(matrices: Array) -> Array:
    """Return the determinant of each 2×2 matrix on the last two axes."""
    (a, b), (c, d) = np.moveaxis(matrices, (-2, -1), (0, 1))
    return np.asarray(a * d - b * c)


@np.errstate(all="ignore")
def solve_2x2(matrices: Array, right_sides: Array) -> Array:
    """Solve many 2×2 systems by Cramer's rule. A singular one gives inf or NaN, and raises nothing."""
    (a, b), (c, d) = np.moveaxis(matrices, (-2, -1), (0, 1))
    x, y = np.moveaxis(right_sides, -1, 0)
    determinant = a * d - b * c
    return np.stack([(d * x - b * y) / determinant, (a * y - c * x) / determinant], axis=-1)
