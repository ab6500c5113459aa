"""Bounds of the derivatives of a function along a solution of U' = Ψ(U), between its nodes (Lemma S4).

A *jet* lists the Taylor coefficients f(x), f'(x), f''(x)/2!, … of a function of x. Each is an array of balls,
with one entry for each cell of a grid, that holds the coefficient at every x of that cell.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from math import factorial
from operator import add

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.constants import rational
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation
from snakeproof.rigorous.equations.evolution import STAGE
from snakeproof.rigorous.equations.expression import Call, Expression
from snakeproof.rigorous.equations.system import STATE
from snakeproof.rigorous.failure import NotProved

Jet = list[Ball]
"""The coefficients that a jet does not list are 0, up to the order at which the arithmetic stops."""

_ATTEMPTS = 10
_INFLATION = 1.25
_FLOOR = 0.02
"""A box is tried with _INFLATION times the motion in the last one, and at least this share of the largest."""


class GridTooCoarse(NotProved):
    """The solution could not be enclosed between the nodes. A finer grid may help."""


class _Jets:
    """The algebra of jets up to an `order`, which may rise between evaluations at the same order-0 values."""

    def __init__(self) -> None:
        self.order = 0
        self._at_argument: dict[Call, Evaluation[Ball]] = {}

    def number(self, value: Fraction) -> Jet:
        return [rational(value)]

    def sum(self, terms: Sequence[Jet]) -> Jet:
        length = max(map(len, terms))
        return [reduce(add, [term[k] for term in terms if k < len(term)]) for k in range(length)]

    def product(self, left: Jet, right: Jet) -> Jet:
        length = min(len(left) + len(right) - 1, self.order + 1)
        jet = []
        for k in range(length):
            terms = [left[i] * right[k - i] for i in range(len(left)) if 0 <= k - i < len(right)]
            jet.append(reduce(add, terms))
        return jet

    def call(self, call: Call, argument: Jet) -> Jet:
        """Return the jet of f(a), which is Σ f^(k)(a_0)/k!·(a − a_0)^k."""
        at_argument = self._at_argument.setdefault(call, Evaluation(Balls(), {"z": argument[0]}))
        derivative = Expression.term(1, Call(call.function, Expression.term(1, "z")))
        terms = [[at_argument(derivative)]]
        if len(argument) == 1:
            return terms[0]
        increment = [Ball.exact(0.0), *argument[1:]]
        power = self.number(Fraction(1))
        for k in range(1, self.order + 1):
            derivative = derivative.derivative("z")
            power = self.product(power, increment)
            coefficient = at_argument(derivative) * rational(Fraction(1, factorial(k)))
            terms.append(self.product([coefficient], power))
        return self.sum(terms)


def values_at(expressions: Sequence[Expression], points: Ball, scalars: Mapping[str, Ball]) -> Ball:
    """Enclose each expression at each of the points (u, u', v, v'). Both run along the last axis."""
    coordinates = {name: points[..., k] for k, name in enumerate(STATE)}
    evaluation = Evaluation(Balls(), {**coordinates, **scalars}, large=STATE)
    # A constant expression has one value for all the points.
    zeros = Ball.exact(np.zeros(points.shape[:-1]))
    return Ball.stack([evaluation(expression) + zeros for expression in expressions], axis=-1)


def boxes_round(nodes: Ball, spacing: Ball, field: Sequence[Expression], scalars: Mapping[str, Ball]) -> Ball:
    """Return for each node a box that holds the solution within half a step of it, or raise GridTooCoarse."""
    half_step = spacing.size() * Bound.of(0.5)
    motion = half_step * values_at(field, nodes, scalars).size()
    for _ in range(_ATTEMPTS):
        allowed = Bound.of(_INFLATION * (motion.value + _FLOOR * motion.value.max(axis=0)))
        boxes = nodes.widened(allowed)
        motion = half_step * values_at(field, boxes, scalars).size()
        if (motion.value < allowed.value).all():
            return boxes
    raise GridTooCoarse(STAGE, "the state cannot be enclosed between the points at which it is sampled")


def coefficient_bounds(
    functions: Sequence[Expression],
    boxes: Ball,
    field: Sequence[Expression],
    scalars: Mapping[str, Ball],
    order: int,
) -> Bound:
    """Bound the Taylor coefficients of functions of U(x), wherever a solution of U' = `field` is in a box.

    The result has a row for each order up to `order`, and a column for each function.
    """
    algebra = _Jets()
    values = {name: [value] for name, value in scalars.items()}
    for k, name in enumerate(STATE):
        values[name] = [boxes[:, k]]
    for k in range(order):
        algebra.order = k
        evaluation = Evaluation(algebra, values, large=STATE)
        rates = [evaluation(component) for component in field]
        for name, rate in zip(STATE, rates, strict=True):
            coefficient = rate[k] if k < len(rate) else Ball.exact(0.0)
            values[name] = [*values[name], coefficient * rational(Fraction(1, k + 1))]

    algebra.order = order
    evaluation = Evaluation(algebra, values, large=STATE)
    bounds = np.zeros((order + 1, len(functions)))
    for column, function in enumerate(functions):
        for k, coefficient in enumerate(evaluation(function)):
            bounds[k, column] = coefficient.size().max().value
    return Bound(bounds)
