"""Exact sums, products, functions and x-derivatives of complex expressions, in bounded work (Lemma 22)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction

from snakeproof.rigorous.equations.expression import ONE, SINGULAR, Call, Expression, Monomial, Undefined
from snakeproof.rigorous.equations.notation import LONGEST

HIGHEST_DEGREE = 12
MOST_DIGITS = 300
HIGHEST_EXPONENT = 1000
_MOST_FACTORS = 4 * HIGHEST_DEGREE
"""In one term, with its functions, `i` and `d`, which the degree does not count."""
_MOST_CALLS = 24
"""Inside one call, at any depth. That bounds every recursion over the graph."""
_MOST_WORK = 200_000
"""Operations on terms, for a whole model. That takes a few seconds."""
_TOO_MANY_DIGITS = 10**MOST_DIGITS

IMAGINARY, D = Expression.term(1, "i"), Expression.term(1, "d")
"""The imaginary unit, which no term holds twice, and d/dx in an operator."""
HALF = Expression.term(Fraction(1, 2))


def parts(value: Expression) -> tuple[Expression, Expression]:
    """Real and imaginary. No call holds `i`, and every other name is real."""
    return value.substituted({"i": Expression()}), value.derivative("i")


def conjugate(value: Expression) -> Expression:
    return value.substituted({"i": -IMAGINARY})


def small(value: Expression) -> Expression:
    if sum(len(factor) for monomial, _ in value.terms for factor in monomial) > LONGEST:
        raise Undefined("the formula is too large to expand")
    return value


def _logistic(value: Expression) -> tuple[Fraction, Expression] | None:
    """a and a polynomial x, if the value is a (1 + exp(x)). Another ratio would hide an exact equilibrium."""
    match value.terms:
        case (((), a), ((Call(function="exp", argument=x),), b)) if a == b and x.is_polynomial:
            return a, x
    return None


class ExactAlgebra:
    """`following` gives the name of each name's x-derivative. All but alpha and `i` depend on x."""

    def __init__(self, following: Mapping[str, str]) -> None:
        self._following, self._work = following, 0
        self.singular: set[Call] = set()
        """Each call formed so far that is not defined everywhere."""

    def spend(self, work: int) -> None:
        self._work += work
        if self._work > _MOST_WORK:
            raise Undefined("the formula is too large to expand")

    def _collect(self, terms: Iterable[tuple[Monomial, Fraction]]) -> Expression:
        sums: dict[Monomial, Fraction] = {}
        for monomial, coefficient in terms:
            self.spend(1)
            if monomial.count("i") == 2:
                monomial, coefficient = tuple(factor for factor in monomial if factor != "i"), -coefficient
            degree = sum(not isinstance(factor, Call) and factor not in ("i", "d") for factor in monomial)
            if degree > HIGHEST_DEGREE or len(monomial) > _MOST_FACTORS:
                raise Undefined(f"the degree exceeds the limit of {HIGHEST_DEGREE}")
            total = sums[monomial] = sums.get(monomial, 0) + coefficient
            if max(abs(total.numerator), total.denominator) >= _TOO_MANY_DIGITS:
                raise Undefined(f"a coefficient has more than {MOST_DIGITS} digits")
        return Expression.collect(sums.items())

    def sum(self, values: Iterable[Expression]) -> Expression:
        return self._collect(term for value in values for term in value.terms)

    def times(self, a: Expression, b: Expression) -> Expression:
        return self._collect((tuple(sorted(m + n)), p * q) for m, p in a.terms for n, q in b.terms)

    def power(self, base: Expression, exponent: Expression) -> Expression:
        whole = exponent.number
        if whole is None or whole.denominator != 1:
            return self.call("exp", self.times(exponent, self.call("log", base)))
        if abs(whole) > HIGHEST_EXPONENT:
            raise Undefined(f"the exponent is too large; the limit of the degree is {HIGHEST_DEGREE}")
        value, base = ONE, self.call("reciprocal", base) if whole < 0 else base
        for bit in f"{abs(whole.numerator):b}":
            value = self.times(value, value)
            value = self.times(value, base) if bit == "1" else value
        return value

    def call(self, function: str, argument: Expression) -> Expression:
        """One of the graph's functions. Only a reciprocal and exp take a complex argument."""
        self.spend(len(str(small(argument))) // 10)
        if len(argument.calls) > _MOST_CALLS:
            raise Undefined(f"a function's argument holds more than {_MOST_CALLS} functions")
        if function == "reciprocal" and (logistic := _logistic(argument)):
            # The norm of a steep exp(x) is too large to divide by, and that of the tanh is not.
            a, angle = logistic[0], self.times(HALF, logistic[1])
            return self.times(Expression.term(1 / (2 * a)), ONE - self.call("tanh", angle))
        if "i" not in argument.variables:
            value = argument.apply(function)
            self.singular |= {call for call in value.calls if call.function in SINGULAR}
            return value
        if function == "reciprocal":
            other = conjugate(argument)
            return self.times(other, self.call(function, self.times(argument, other)))
        if function != "exp":
            raise Undefined("only exp, whole powers and quotients take a complex argument")
        real, angle = parts(argument)
        turn = self.call("cos", angle) + IMAGINARY * self.call("sin", angle)
        return self.times(self.call("exp", real), turn)

    def along_x(self, value: Expression) -> Expression:
        """The total derivative: the product rule over each term, and the chain rule for a call."""

        def slope(factor: str) -> Expression:
            if isinstance(factor, Call):
                inner = self.along_x(factor.argument)
                self.spend(len(factor) // 10)
                return self.times(factor.slope(), inner) if inner.terms else inner
            if factor in ("alpha", "i"):
                return Expression()
            if factor not in self._following:
                raise Undefined(
                    "this derivative is of too high an order: the proof takes one real equation of "
                    "fourth order, or two real equations or a complex one of second order"
                )
            return Expression.term(1, self._following[factor])

        self.spend(len(value.terms))
        return self.sum(
            self.times(Expression.term(coefficient, *monomial[:k], *monomial[k + 1 :]), slope(factor))
            for monomial, coefficient in value.terms
            for k, factor in enumerate(monomial)
        )

    def operate(self, operator: Expression, value: Expression) -> Expression:
        """`operator` is a polynomial in `d`, whose coefficients do not depend on x."""
        derivatives, terms = [value], []
        for monomial, coefficient in operator.terms:
            order = monomial.count("d")
            while len(derivatives) <= order:
                derivatives.append(self.along_x(derivatives[-1]))
            weight = Expression.term(coefficient, *(factor for factor in monomial if factor != "d"))
            terms.append(self.times(weight, derivatives[order]))
        return self.sum(terms)

    def substituted(self, value: Expression, values: Mapping[str, Expression]) -> Expression:
        terms = []
        for monomial, coefficient in value.terms:
            product = Expression.term(coefficient)
            for factor in monomial:
                if isinstance(factor, Call):
                    new = self.call(factor.function, self.substituted(factor.argument, values))
                else:
                    new = values.get(factor, Expression.term(1, factor))
                product = self.times(product, new)
            terms.append(product)
        return small(self.sum(terms))
