"""How many terms an operation on expressions will form, counted without doing it. No theorem rests on this.

A short formula can stand for very many terms: the derivative of tanh(tanh(…)), n deep, has 2ⁿ of them.
Each count here takes a time that is linear in the text of the expressions.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from math import comb, prod

from snakeproof.rigorous.equations.expression import Call, Expression
from snakeproof.rigorous.failure import InputError

_MOST_DERIVATIVE_TERMS = 1_000_000
"""Forming so many terms takes a minute, and a proof must then bound each of them on every segment."""

_SLOPE_TERMS = {"tanh": 2}
"""The number of terms in a function's derivative, where that is not 1."""


def require_few_derivative_terms(equations: Sequence[Expression]) -> None:
    """Raise an InputError if the second derivatives, which every proof needs, are too large to form."""
    if terms_of_second_derivatives(equations) > _MOST_DERIVATIVE_TERMS:
        raise InputError(
            "the second derivatives of the equations have more terms than the limit of "
            f"{_MOST_DERIVATIVE_TERMS}: nest fewer functions, or give them shorter arguments"
        )


def terms_of_second_derivatives(expressions: Sequence[Expression]) -> int:
    """Estimate how many terms are formed in taking all second partial derivatives of the expressions.

    >>> terms_of_second_derivatives([Expression.term(1, "u", "v").apply("tanh")])
    24
    """

    @cache
    def of_factor(factor: str) -> tuple[int, int]:
        """Return the counts for the first and for the second derivatives, by the chain rule."""
        if not isinstance(factor, Call):
            return 1, 0
        slope = _SLOPE_TERMS.get(factor.function, 1)
        first, second = of_sum(factor.argument)
        return slope * first, slope * second + (slope * first) ** 2

    def of_sum(expression: Expression) -> tuple[int, int]:
        """Return the same two counts, by the product rule."""
        first = 0
        second = 0
        for monomial, _ in expression.terms:
            counts = [of_factor(factor) for factor in set(monomial)]
            of_term = sum(once for once, _ in counts)
            first += of_term
            second += sum(twice for _, twice in counts)
            if len(monomial) > 1:
                second += of_term**2
        return first, second

    return sum(second for _, second in map(of_sum, expressions))


def terms_of_substitution(expressions: Sequence[Expression], summands: Mapping[str, int]) -> int:
    """Count the terms, in calls too, once each name in `summands` is replaced by a sum of so many terms.

    >>> terms_of_substitution([Expression.term(1, "u", "u", "v")], {"u": 2})
    3
    """
    calls = {call for expression in expressions for call in expression.calls}
    count = 0
    for expression in (*expressions, *(call.argument for call in calls)):
        for monomial, _ in expression.terms:
            # A sum of k terms has comb(n + k − 1, n) terms in its power n.
            count += prod(comb(n + summands.get(factor, 1) - 1, n) for factor, n in Counter(monomial).items())
    return count
