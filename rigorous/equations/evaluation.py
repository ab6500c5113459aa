"""The value of an expression in any algebra: floats, enclosures, or upper bounds (Lemma 3)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from operator import add, mul
from typing import Generic, Protocol, TypeVar

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.constants import elementary, rational
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.equations.expression import ONE, Call, Expression, Monomial, Term

Value = TypeVar("Value")


class Algebra(Protocol[Value]):
    """The four operations that it takes to evaluate an expression on values of some type."""

    def number(self, value: Fraction) -> Value:
        """Return the rational number as a value of the algebra."""

    def sum(self, terms: Sequence[Value]) -> Value:
        """Return the sum of one or more terms."""

    def product(self, left: Value, right: Value) -> Value:
        """Return the product of the two values."""

    def call(self, call: Call, argument: Value) -> Value:
        """Return `call.function` of `argument`, which is the value of `call.argument`."""


def _depends_on(factor: str, names: frozenset[str]) -> bool:
    """Return whether the factor is one of the names, or a call whose argument holds one."""
    if isinstance(factor, Call):
        return not names.isdisjoint(factor.argument.variables)
    return factor in names


@lru_cache(maxsize=4096)
def _grouped(expression: Expression, names: frozenset[str]) -> list[tuple[Monomial, Expression]]:
    """Return pairs (monomial, cofactor) whose products add up to the expression.

    Every factor of a monomial depends on `names`, and no cofactor does. For the name u, the expression
    2*u + alpha*u + 3 gives the pairs (1, 3) and (u, 2 + alpha).
    """
    cofactor_terms: dict[Monomial, list[Term]] = {}
    for monomial, coefficient in expression.terms:
        dependent = tuple(factor for factor in monomial if _depends_on(factor, names))
        independent = tuple(factor for factor in monomial if not _depends_on(factor, names))
        cofactor_terms.setdefault(dependent, []).append((independent, coefficient))
    return [(monomial, Expression.collect(terms)) for monomial, terms in cofactor_terms.items()]


class Evaluation(Generic[Value]):
    """Evaluates many expressions at the same `values` of their names. Each call and monomial is formed once.

    `large` lists the names whose values are costly to multiply, such as series. The factors that depend
    on none of them are cheap, and are multiplied and added first.
    """

    def __init__(
        self, algebra: Algebra[Value], values: Mapping[str, Value], large: Sequence[str] = ()
    ) -> None:
        self._algebra = algebra
        self._values = values
        self._large = frozenset(large)
        self._known: dict[Monomial, Value] = {}

    def __call__(self, expression: Expression) -> Value:
        """Return the value of the expression."""
        algebra = self._algebra
        terms = []
        for large_monomial, cofactor in _grouped(expression, self._large):
            cofactor_terms = [self._term(*term) for term in cofactor.terms]
            if not large_monomial:
                terms.append(algebra.sum(cofactor_terms))
                continue
            term = self._monomial(large_monomial)
            if cofactor != ONE:
                term = algebra.product(algebra.sum(cofactor_terms), term)
            terms.append(term)
        if not terms:
            return algebra.number(Fraction(0))
        return algebra.sum(terms)

    def _term(self, monomial: Monomial, coefficient: Fraction) -> Value:
        """Return the value of the coefficient times the monomial, which may be empty."""
        number = self._algebra.number(coefficient)
        if not monomial:
            return number
        return self._algebra.product(number, self._monomial(monomial))

    def _monomial(self, monomial: Monomial) -> Value:
        """Return the product of one or more factors, and remember it and each product that leads to it."""
        if monomial in self._known:
            return self._known[monomial]
        last = monomial[-1]
        if len(monomial) > 1:
            value = self._algebra.product(self._monomial(monomial[:-1]), self._monomial((last,)))
        elif isinstance(last, Call):
            value = self._algebra.call(last, self(last.argument))
        else:
            return self._values[last]
        self._known[monomial] = value
        return value


class Balls:
    """The algebra of real balls, entry by entry. A call that may be undefined gives NaN."""

    def number(self, value: Fraction) -> Ball:
        return rational(value)

    def sum(self, terms: Sequence[Ball]) -> Ball:
        return reduce(add, terms)

    def product(self, left: Ball, right: Ball) -> Ball:
        return left * right

    def call(self, call: Call, argument: Ball) -> Ball:
        return elementary(call.function, argument)


def majorant(expression: Expression, scalars: Evaluation[Ball], norms: Mapping[str, Bound]) -> Bound:
    """Return a bound of the expression's norm in a Banach algebra (Lemma 3).

    `norms` bounds the norm of each name that stands for an element of the algebra, and none of those may
    occur inside a call. `scalars` encloses the other names. The bound is the sum, over the monomials in
    the elements, of the size of the cofactor times the product of the norms.
    """
    total = Bound.of(0.0)
    for monomial, cofactor in _grouped(expression, frozenset(norms)):
        factor_norms = [norms[name] for name in monomial]
        total += reduce(mul, factor_norms, scalars(cofactor).size())
    return total
