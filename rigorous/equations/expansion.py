"""Exact sums, products, functions and x-derivatives of complex expressions, in bounded work (Lemma 22).

`Expression` multiplies, substitutes and differentiates too. The two are kept apart because they obey
different rules. `Expression` is real, takes partial derivatives, keeps no state and caches its results, and
the proof's own equations are built with it. `ExactAlgebra` reads a stranger's formula: it has i² = −1, takes
total derivatives in x, records each singular call that it forms, and charges every term to one budget while
the term is formed. A shared loop would need a hook for each of these, and would be harder to check than the
two short loops. What does not differ is shared: collecting terms, the normal form of a call, and its slope.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from snakeproof.rigorous.equations.expression import (
    ONE,
    SINGULAR,
    Call,
    Expression,
    Monomial,
    Term,
    Undefined,
)
from snakeproof.rigorous.equations.notation import LONGEST

HIGHEST_DEGREE = 12
MOST_DIGITS = 300
HIGHEST_EXPONENT = 1000
_MOST_FACTORS = 4 * HIGHEST_DEGREE
"""The most factors in one term. Unlike the degree, this counts calls, `i` and `d` too."""
_MOST_CALLS = 24
"""The most calls inside one call, at any depth. That bounds every recursion over an expression."""
MOST_WORK = 200_000
"""The most operations on terms, for a whole model. That many take a few seconds."""
_CHARACTERS_PER_OPERATION = 10
"""Forming a call also forms its text. This many characters of it are charged as one operation."""
_TOO_MANY_DIGITS = 10**MOST_DIGITS

IMAGINARY = Expression.term(1, "i")
"""The imaginary unit. No term holds it twice, and no call holds it."""
D_BY_DX = Expression.term(1, "d")
"""d/dx. An operator is a polynomial in it."""
HALF = Expression.term(Fraction(1, 2))


def real_part(value: Expression) -> Expression:
    """Return a for the value a + i b. Every name but `i` is real, and so is every call."""
    return Expression(tuple(term for term in value.terms if "i" not in term[0]))


def imaginary_part(value: Expression) -> Expression:
    """Return b for the value a + i b."""
    return value.derivative("i")


def conjugate(value: Expression) -> Expression:
    """Return a − i b for the value a + i b."""
    real = real_part(value)
    return real - (value - real)


def size_of(value: Expression) -> int:
    """Return how many characters the factors of all terms have."""
    return sum(len(factor) for monomial, _ in value.terms for factor in monomial)


def within_size(value: Expression) -> Expression:
    """Return the value, or raise Undefined if its factors have more text than a formula may have."""
    if size_of(value) > LONGEST:
        raise Undefined("the formula is too large to expand")
    return value


def _without(monomial: Monomial, name: str) -> Monomial:
    return tuple(factor for factor in monomial if factor != name)


def _require_low_degree(monomial: Monomial) -> None:
    """Raise Undefined if the degree in the variables and the parameter, or the length, is over its limit."""
    counted = [factor for factor in monomial if not isinstance(factor, Call) and factor not in ("i", "d")]
    if len(counted) > HIGHEST_DEGREE or len(monomial) > _MOST_FACTORS:
        raise Undefined(f"the degree exceeds the limit of {HIGHEST_DEGREE}")


def _sigmoid_parts(denominator: Expression) -> tuple[Fraction, Expression] | None:
    """Return a and q if the denominator is a (1 + exp(q)) with a rational a and a polynomial q, else None.

    The two coefficients must be equal. Rewriting a + b exp(q) would bring in log(b/a), and so would hide
    an exact equilibrium.
    """
    if len(denominator.terms) != 2:
        return None
    constant_monomial, constant = denominator.terms[0]
    monomial, coefficient = denominator.terms[1]
    if constant_monomial or len(monomial) != 1 or coefficient != constant:
        return None
    call = monomial[0]
    if isinstance(call, Call) and call.function == "exp" and call.argument.is_polynomial:
        return constant, call.argument
    return None


class ExactAlgebra:
    """The arithmetic for one model's formulas. Each operation raises Undefined once a limit is passed.

    `derivative_names` gives the name of each name's x-derivative, such as "du" for "u". The names alpha
    and `i` do not depend on x.
    """

    def __init__(self, derivative_names: Mapping[str, str]) -> None:
        self._derivative_names = derivative_names
        self._work = 0
        self._calls_along_x: dict[Call, Expression] = {}
        self.singular: set[Call] = set()
        """Each call formed so far that is not defined everywhere."""

    def spend(self, work: int) -> None:
        """Charge that many operations to the model's budget."""
        self._work += work
        if self._work > MOST_WORK:
            raise Undefined("the formula is too large to expand")

    def _collect(self, terms: Iterable[Term]) -> Expression:
        """Add up terms with sorted factors, with i² = −1. Each is charged and checked as it arrives."""
        sums: dict[Monomial, Fraction] = {}
        for monomial, coefficient in terms:
            self.spend(1)
            if monomial.count("i") == 2:
                monomial = _without(monomial, "i")
                coefficient = -coefficient
            _require_low_degree(monomial)
            total = sums.get(monomial, 0) + coefficient
            if max(abs(total.numerator), total.denominator) >= _TOO_MANY_DIGITS:
                raise Undefined(f"a coefficient has more than {MOST_DIGITS} digits")
            sums[monomial] = total
        return Expression.collect(sums.items())

    def sum(self, values: Iterable[Expression]) -> Expression:
        return self._collect(term for value in values for term in value.terms)

    def times(self, left: Expression, right: Expression) -> Expression:
        return self._collect(
            (tuple(sorted(left_monomial + right_monomial)), left_coefficient * right_coefficient)
            for left_monomial, left_coefficient in left.terms
            for right_monomial, right_coefficient in right.terms
        )

    def power(self, base: Expression, exponent: Expression) -> Expression:
        """Return base^exponent: by repeated squaring for a whole exponent, else exp(exponent log(base))."""
        number = exponent.number
        if number is None or number.denominator != 1:
            return self.call("exp", self.times(exponent, self.call("log", base)))
        if abs(number) > HIGHEST_EXPONENT:
            raise Undefined(f"the exponent is too large; the limit of the degree is {HIGHEST_DEGREE}")
        if number < 0:
            base = self.call("reciprocal", base)
        value = ONE
        for binary_digit in f"{abs(number.numerator):b}":
            value = self.times(value, value)
            if binary_digit == "1":
                value = self.times(value, base)
        return value

    def call(self, function: str, argument: Expression) -> Expression:
        """Return function(argument), for one of the functions of `expression`, and record singular calls.

        Only a reciprocal and exp take a complex argument.
        """
        self.spend(len(str(within_size(argument))) // _CHARACTERS_PER_OPERATION)
        if len(argument.calls) > _MOST_CALLS:
            raise Undefined(f"a function's argument holds more than {_MOST_CALLS} functions")
        if function == "reciprocal" and (sigmoid_parts := _sigmoid_parts(argument)):
            return self._sigmoid(*sigmoid_parts)
        if "i" in argument.variables:
            return self._complex_call(function, argument)
        value = argument.apply(function)
        self.singular |= {call for call in value.calls if call.function in SINGULAR}
        return value

    def _sigmoid(self, scale: Fraction, exponent: Expression) -> Expression:
        """Return 1/(a + a exp(q)) as (1 − tanh(q/2))/2a, where a is `scale` and q is `exponent`.

        The norm of a steep exp(q) is too large to divide by, and that of the tanh is not.
        """
        tanh = self.call("tanh", self.times(HALF, exponent))
        return self.times(Expression.term(1 / (2 * scale)), ONE - tanh)

    def _complex_call(self, function: str, argument: Expression) -> Expression:
        """Return 1/q = conj(q)/(q conj(q)) or exp(a + i b) = exp(a) (cos b + i sin b), in real calls."""
        if function == "reciprocal":
            conjugated = conjugate(argument)
            squared_modulus = self.times(argument, conjugated)
            return self.times(conjugated, self.call("reciprocal", squared_modulus))
        if function != "exp":
            raise Undefined("only exp, whole powers and quotients take a complex argument")
        angle = imaginary_part(argument)
        rotation = self.call("cos", angle) + IMAGINARY * self.call("sin", angle)
        return self.times(self.call("exp", real_part(argument)), rotation)

    def along_x(self, value: Expression) -> Expression:
        """Return the total derivative of the value in x."""
        self.spend(max(len(value.terms), 1))
        return self.sum(self._product_rule(value))

    def _product_rule(self, value: Expression) -> Iterator[Expression]:
        """Yield, for each factor of each term, that term with the factor replaced by its x-derivative."""
        for monomial, coefficient in value.terms:
            for position, factor in enumerate(monomial):
                rest = Expression.term(coefficient, *monomial[:position], *monomial[position + 1 :])
                yield self.times(rest, self._factor_along_x(factor))

    def _factor_along_x(self, factor: str) -> Expression:
        """Return the x-derivative of a name, or of a call by the chain rule, which is applied once."""
        if isinstance(factor, Call):
            if factor not in self._calls_along_x:
                self._calls_along_x[factor] = self._chain_rule(factor)
            return self._calls_along_x[factor]
        if factor in ("alpha", "i"):
            return Expression()
        if factor not in self._derivative_names:
            raise Undefined(
                "this derivative is of too high an order: the proof takes one real equation of "
                "fourth order, or two real equations or a complex one of second order"
            )
        return Expression.term(1, self._derivative_names[factor])

    def _chain_rule(self, call: Call) -> Expression:
        inner_derivative = self.along_x(call.argument)
        self.spend(len(call) // _CHARACTERS_PER_OPERATION)
        if not inner_derivative.terms:
            return Expression()
        return self.times(call.slope(), inner_derivative)

    def operate(self, operator: Expression, value: Expression) -> Expression:
        """Apply an operator to the value. It is a polynomial in D_BY_DX, with coefficients free of x."""
        derivatives = [value]
        terms = []
        for monomial, coefficient in operator.terms:
            order = monomial.count("d")
            while len(derivatives) <= order:
                derivatives.append(self.along_x(derivatives[-1]))
            weight = Expression.term(coefficient, *_without(monomial, "d"))
            terms.append(self.times(weight, derivatives[order]))
        return self.sum(terms)

    def substituted(self, expression: Expression, values: Mapping[str, Expression]) -> Expression:
        """Return the expression with all names in `values` replaced at once, inside calls too."""
        return self._substituted(expression, dict(values))

    def _substituted(self, expression: Expression, known: dict[str, Expression]) -> Expression:
        """Substitute, and add the new value of each call to `known`, so that it is worked out only once."""
        terms = []
        for monomial, coefficient in expression.terms:
            product = Expression.term(coefficient)
            for factor in monomial:
                if isinstance(factor, Call) and factor not in known:
                    known[factor] = self.call(factor.function, self._substituted(factor.argument, known))
                product = self.times(product, known.get(factor, Expression.term(1, factor)))
            terms.append(product)
        return within_size(self.sum(terms))
