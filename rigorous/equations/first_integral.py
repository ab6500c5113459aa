"""The exact check of a first integral, the friction that it defines, and its stored form (Lemmas A2, A3).

A first integral is given by a polynomial H in the proof's variables u, du, v and dv. The conserved quantity
is H less an integral ∫ g(u) du, which the check finds. So H need not hold a potential, and a system such as
u'''' + 2u'' + u·sin(u) = 0 has a first integral although that potential is no polynomial.
"""

from __future__ import annotations

import re
from fractions import Fraction

from snakeproof.rigorous.equations.expansion import HIGHEST_DEGREE, MOST_DIGITS
from snakeproof.rigorous.equations.expression import Expression, Monomial, Undefined
from snakeproof.rigorous.equations.system import STATE, VELOCITIES, RightHandSides, System
from snakeproof.rigorous.failure import InputError

MOST_TERMS = 200
MOST_FACTORS = HIGHEST_DEGREE + 1
"""These limit the terms of a stored first integral, and the factors in each."""
_LARGEST_COEFFICIENT = 10**100
"""Coefficients lie between this and its reciprocal, as those of a model do."""
_FRACTION = re.compile(rf"-?[0-9]{{1,{MOST_DIGITS}}}(/[1-9][0-9]{{0,{MOST_DIGITS}}})?")


def constant_factors(system: System) -> dict[str, str]:
    """Return by its text each factor that a coefficient of H may hold: alpha, or a call of f such as π."""
    f1, f2 = system.f
    calls = [call for call in f1.calls | f2.calls if set(call.argument.variables) <= {"alpha"}]
    return {str(factor): factor for factor in ("alpha", *sorted(calls))}


def _is_slope_of_a_potential(monomial: Monomial) -> bool:
    """Return whether the monomial is du times a function of u and alpha."""
    if "du" not in monomial:
        return False
    other_factors = list(monomial)
    other_factors.remove("du")
    return set(Expression.term(1, *other_factors).variables) <= {"u", "alpha"}


def leak(integral: Expression, system: System, alpha: Fraction | None) -> Expression:
    """Return the derivative of H along the flow, without its terms of the form g(u)·du.

    That is taken at this value of the parameter, or for all values if it is None. It may raise Undefined.
    """
    f1, f2 = system.f
    field = (Expression.term(1, "du"), f1, Expression.term(1, "dv"), f2)
    change = Expression()
    for name, rate in zip(STATE, field, strict=True):
        change += integral.derivative(name) * rate
    if alpha is not None:
        change = change.substituted({"alpha": Expression.term(alpha)})
    return Expression.collect(term for term in change.terms if not _is_slope_of_a_potential(term[0]))


def is_first_integral(integral: Expression, system: System, alpha: Fraction | None) -> bool:
    """Return whether H is known to give a first integral at this value, or at all if it is None (Lemma A2).

    >>> u, du, v, dv = (Expression.term(1, name) for name in STATE)
    >>> system = System(v, u.apply("sin"))
    >>> is_first_integral(du * dv + du * dv - v * v, system, None), is_first_integral(du * dv, system, None)
    (True, False)
    """
    allowed_factors = {*STATE, *constant_factors(system)}
    if not all(allowed_factors.issuperset(monomial) for monomial, _ in integral.terms):
        return False
    try:
        return not leak(integral, system, alpha).terms
    except Undefined:
        return False


def with_friction(f: RightHandSides, integral: Expression, friction: Expression) -> RightHandSides:
    """Return f + c·(∂H/∂du, ∂H/∂dv), for the friction c. Along that flow the first integral is monotone."""
    push_on_u, push_on_v = (friction * integral.derivative(name) for name in VELOCITIES)
    return f[0] + push_on_u, f[1] + push_on_v


def stored_terms(integral: Expression) -> list[list[str | list[str]]]:
    """Return H for a certificate: each term as its coefficient and the list of its factors, all as text.

    >>> stored_terms(Expression.term(Fraction(-1, 2), "v", "v"))
    [['-1/2', ['v', 'v']]]
    """
    return [[str(coefficient), list(map(str, monomial))] for monomial, coefficient in integral.terms]


def read_terms(stored: object, system: System) -> Expression:
    """Return the H that `stored_terms` gave, from data that may be hostile, or raise an InputError."""
    if not isinstance(stored, list) or len(stored) > MOST_TERMS:
        raise InputError(f"a first integral must be a list of at most {MOST_TERMS} terms")
    factor_of = {name: name for name in STATE} | constant_factors(system)
    terms = []
    for term in stored:
        match term:
            case [str(coefficient), list(factors)] if len(factors) <= MOST_FACTORS:
                terms.append((_read_factors(factors, factor_of), _read_coefficient(coefficient)))
            case _:
                raise InputError(
                    f"each term of a first integral must be a coefficient and at most {MOST_FACTORS} factors"
                )
    return Expression.collect(terms)


def _read_factors(texts: list[object], factor_of: dict[str, str]) -> list[str]:
    """Return the factors that these texts name."""
    factors = [factor_of[text] for text in texts if isinstance(text, str) and text in factor_of]
    if len(factors) != len(texts):
        raise InputError("a factor of a first integral is no variable, and no constant of the equations")
    return factors


def _read_coefficient(text: str) -> Fraction:
    """Return the value of a text such as "-1/2", if floats have room for it."""
    if _FRACTION.fullmatch(text):
        coefficient = Fraction(text)
        if Fraction(1, _LARGEST_COEFFICIENT) < abs(coefficient) < _LARGEST_COEFFICIENT:
            return coefficient
    raise InputError("a coefficient of a first integral must be a fraction of a size from 1e-100 to 1e100")
