"""Exact expressions: polynomials with rational coefficients, in names and in functions of expressions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

Monomial = tuple[str, ...]
"""The factors in alphabetical order: u²v is ("u", "u", "v"). A factor is a name or a `Call`."""
Term = tuple[Monomial, Fraction]
"""A monomial and its coefficient."""

FUNCTIONS = ("reciprocal", "exp", "log", "sin", "cos", "tanh", "pi")
"""`pi` is a constant, and its argument is 0. Roots and real powers are written with exp and log."""
SINGULAR = ("reciprocal", "log", "tanh")
"""The functions that are not entire."""

_PARITY = {"sin": -1, "tanh": -1, "cos": 1}
"""The sign s in f(−x) = s f(x), for the functions that are odd or even."""
_AT_ZERO = {"exp": 1, "sin": 0, "cos": 1, "tanh": 0}
"""The value f(0), for the functions that have a rational one."""
_MOST_TERMS = 200_000
"""The most terms that one product or substitution may form. It keeps a hostile formula's cost finite."""


class Undefined(ArithmeticError):
    """An exact operation has no value, or too large a one. The message says which."""


class Call(str):
    """One of FUNCTIONS, applied to an expression.

    A call is also a string, namely its exact text, such as `sin(2*u)`. So it is sorted, compared and
    hashed as a name is, and can be a factor of a monomial.
    """

    function: str
    argument: Expression

    def __new__(cls, function: str, argument: Expression) -> Call:
        call = super().__new__(cls, f"{function}({argument})")
        call.function = function
        call.argument = argument
        return call

    def __reduce__(self) -> tuple[type[Call], tuple[str, Expression]]:
        return Call, (self.function, self.argument)

    def slope(self) -> Expression:
        """Return f'(x) for the call f(x). The chain rule multiplies it by the derivative of x."""
        value = Expression.term(1, self)
        match self.function:
            case "sin":
                return self.argument.apply("cos")
            case "cos":
                return -self.argument.apply("sin")
            case "log":
                return self.argument.reciprocal()
            case "reciprocal":
                return -value * value
            case "exp":
                return value
            case "tanh":
                return ONE - value * value
        raise ValueError(f"{self.function} has no slope")


@dataclass(frozen=True)
class Expression:
    """A sum of distinct monomials with nonzero coefficients, lowest degree first.

    Expressions that compare equal are one function. The converse holds only for polynomials.

    >>> u = Expression.term(1, "u")
    >>> print((u * u).apply("sin").derivative("u"))
    2*cos(u^2)*u
    """

    terms: tuple[Term, ...] = ()

    @staticmethod
    def collect(terms: Iterable[tuple[Iterable[str], Fraction]]) -> Expression:
        """Return the sum of the terms, each given by its factors, in any order, and its coefficient."""
        sums: dict[Monomial, Fraction] = {}
        for factors, coefficient in terms:
            monomial = tuple(sorted(factors))
            sums[monomial] = sums.get(monomial, 0) + coefficient
        order = sorted(sums, key=lambda monomial: (len(monomial), monomial))
        return Expression(tuple((monomial, sums[monomial]) for monomial in order if sums[monomial]))

    @staticmethod
    def term(coefficient: Fraction | float, *factors: str) -> Expression:
        """Return the coefficient times the factors. A float stands for its exact binary value."""
        return Expression.collect([(factors, Fraction(coefficient))])

    @cached_property
    def _hash(self) -> int:
        return hash(self.terms)

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[type[Expression], tuple[object]]:
        """Pickle the terms alone. The cached hash would be wrong in another process."""
        return Expression, (self.terms,)

    def __add__(self, other: Expression) -> Expression:
        return Expression.collect(self.terms + other.terms)

    def __neg__(self) -> Expression:
        return Expression(tuple((monomial, -coefficient) for monomial, coefficient in self.terms))

    def __sub__(self, other: Expression) -> Expression:
        return self + -other

    def __mul__(self, other: Expression) -> Expression:
        if len(self.terms) * len(other.terms) > _MOST_TERMS:
            raise Undefined("the formula is too large to expand")
        return Expression.collect(
            (monomial + other_monomial, coefficient * other_coefficient)
            for monomial, coefficient in self.terms
            for other_monomial, other_coefficient in other.terms
        )

    @property
    def _first_coefficient(self) -> Fraction:
        _, coefficient = self.terms[0]
        return coefficient

    def reciprocal(self) -> Expression:
        """Return 1/self.

        The call's argument is scaled to start with the coefficient 1. So 1/(−q) and −1/q are equal as
        expressions, which the test of reversibility needs.
        """
        if not self.terms:
            raise Undefined("division by zero")
        scale = Expression.term(1 / self._first_coefficient)
        if self.degree == 0:
            return scale
        return scale * Expression.term(1, Call("reciprocal", scale * self))

    def apply(self, function: str) -> Expression:
        """Return function(self), for one of FUNCTIONS.

        An odd or even function gets an argument that starts with a plus. So sin(−q) and −sin(q) are equal
        as expressions.
        """
        if function == "reciprocal":
            return self.reciprocal()
        if function == "log" and self.number is not None and self.number <= 0:
            raise Undefined(f"a logarithm or a root of {self.number}")
        if function == "log" and self.number == 1:
            return Expression()
        if function in _AT_ZERO and not self.terms:
            return Expression.term(_AT_ZERO[function])
        if function in _PARITY and self._first_coefficient < 0:
            return Expression.term(_PARITY[function], Call(function, -self))
        return Expression.term(1, Call(function, self))

    @property
    def degree(self) -> int:
        """The total degree, in which a call counts as a name. It is 0 for the zero polynomial."""
        if not self.terms:
            return 0
        highest_monomial, _ = self.terms[-1]
        return len(highest_monomial)

    @property
    def number(self) -> Fraction | None:
        """The value if this is a plain rational number, and else None."""
        if self.degree > 0:
            return None
        return self._first_coefficient if self.terms else Fraction(0)

    def _factors(self) -> set[str]:
        """Return the names and calls that stand outside all calls."""
        return {factor for monomial, _ in self.terms for factor in monomial}

    @cached_property
    def calls(self) -> frozenset[Call]:
        """All calls in the expression, also those inside the arguments of others."""
        outermost = frozenset(factor for factor in self._factors() if isinstance(factor, Call))
        return outermost.union(*(call.argument.calls for call in outermost))

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """All names in the expression, also those inside calls, in alphabetical order."""
        factors = self._factors()
        for call in self.calls:
            factors |= call.argument._factors()
        return tuple(sorted(factor for factor in factors if not isinstance(factor, Call)))

    @property
    def is_polynomial(self) -> bool:
        """Whether this is a polynomial in its names. Its coefficients may hold calls, such as exp(2)."""
        return not any(call.argument.variables for call in self.calls)

    def derivative(self, name: str) -> Expression:
        """Return the partial derivative with respect to `name`."""
        return _derivative(self, name)

    def substituted(self, values: Mapping[str, Expression]) -> Expression:
        """Return the expression with all names in `values` replaced at once, inside calls too."""
        return _substituted(self, dict(values))

    def renamed(self, names: Mapping[str, str]) -> Expression:
        """Return the expression with each key of `names` replaced by the name that it maps to."""
        return self.substituted({old: Expression.term(1, new) for old, new in names.items()})

    def __str__(self) -> str:
        """Return the exact text, such as `-u + 9/5*u^2`."""
        text = ""
        for monomial, coefficient in self.terms:
            if text:
                text += " - " if coefficient < 0 else " + "
            elif coefficient < 0:
                text += "-"
            text += _term_text(monomial, abs(coefficient))
        return text or "0"


def _term_text(monomial: Monomial, size: Fraction) -> str:
    """Return the exact text of a term with the positive coefficient `size`, such as `9/5*u^2`."""
    factors = []
    if size != 1 or not monomial:
        factors.append(str(size))
    for factor, exponent in Counter(monomial).items():
        factors.append(factor if exponent == 1 else f"{factor}^{exponent}")
    return "*".join(factors)


ONE = Expression.term(1)
PI = Expression().apply("pi")


def _substituted(expression: Expression, known: dict[str, Expression]) -> Expression:
    """Return the expression with each factor replaced by its value in `known`, if it has one.

    The new value of each call is added to `known`, so that a call which recurs is worked out once.
    """
    terms: list[Term] = []
    for monomial, coefficient in expression.terms:
        product = Expression.term(coefficient)
        for factor in monomial:
            if isinstance(factor, Call) and factor not in known:
                known[factor] = _substituted(factor.argument, known).apply(factor.function)
            product *= known[factor] if factor in known else Expression.term(1, factor)
        terms += product.terms
        if len(terms) > _MOST_TERMS:
            raise Undefined("the formula is too large to expand")
    return Expression.collect(terms)


@lru_cache(maxsize=4096)
def _derivative(expression: Expression, name: str) -> Expression:
    """Differentiate by the product rule over each monomial's factors, and by the chain rule in a call."""
    terms: list[Term] = []
    for monomial, coefficient in expression.terms:
        for position, factor in enumerate(monomial):
            other_factors = monomial[:position] + monomial[position + 1 :]
            if isinstance(factor, Call) and name in factor.argument.variables:
                of_call = factor.slope() * factor.argument.derivative(name)
                for new_factors, weight in of_call.terms:
                    terms.append((other_factors + new_factors, coefficient * weight))
            elif factor == name:
                terms.append((other_factors, coefficient))
    return Expression.collect(terms)
