"""The search for a first integral. It is exact linear algebra, but only its check in `rigorous/` is trusted.

The unknowns are the coefficients of H, and the equations say that its `leak` is 0. H is taken to be even
in the first derivatives, as the first integral of a reversible system can be.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import combinations_with_replacement

from snakeproof.rigorous.equations.expression import Expression, Monomial, Undefined
from snakeproof.rigorous.equations.first_integral import MOST_FACTORS, MOST_TERMS, constant_factors, leak
from snakeproof.rigorous.equations.system import STATE, VELOCITIES, System

_MOST_WORK = 200_000
"""The search gives up after it has formed so many terms. That takes a few seconds."""
_WEIGHT_OF_A_VELOCITY = 3
"""Terms are tried in the order of their degree, in which a first derivative counts so many times."""


@lru_cache(maxsize=16)
def find_first_integral(system: System, alpha: Fraction | None) -> Expression | None:
    """Return an H of low degree that holds a first derivative, and whose largest coefficient is 1, or None.

    It gives a first integral at this value of the parameter, or at all values if that is None.

    >>> u, v = Expression.term(1, "u"), Expression.term(1, "v")
    >>> print(find_first_integral(System(v, u.apply("sin")), None))
    du*dv - 1/2*v^2
    """
    coefficients = _coefficient_monomials(system, alpha)
    highest_degree = max(_degree_in_state(monomial) for f in system.f for monomial, _ in f.terms) + 1
    candidates = [
        Expression.term(1, *monomial, *coefficient)
        for monomial in sorted(_state_monomials(highest_degree), key=_weighted_degree)
        for coefficient in coefficients
        if len(monomial) + len(coefficient) <= MOST_FACTORS
    ]
    with suppress(Undefined):
        for integral in _without_leak(candidates, system, alpha):
            if set(integral.variables).intersection(VELOCITIES) and len(integral.terms) <= MOST_TERMS:
                _, largest = max(integral.terms, key=lambda term: abs(term[1]))
                return Expression.term(1 / largest) * integral
    return None


def _degree_in_state(monomial: Monomial) -> int:
    return sum(factor in STATE for factor in monomial)


def _weighted_degree(monomial: Monomial) -> int:
    """Return a degree by which a high power in the potential comes before one in the kinetic energy."""
    return sum(_WEIGHT_OF_A_VELOCITY if factor in VELOCITIES else 1 for factor in monomial)


def _state_monomials(highest_degree: int) -> Iterator[Monomial]:
    """Yield the monomials that are even in the first derivatives, up to this degree.

    The powers of u are left out, since they belong to the potential, which H need not hold.
    """
    for degree in range(1, highest_degree + 1):
        for monomial in combinations_with_replacement(STATE, degree):
            is_even = sum(factor in VELOCITIES for factor in monomial) % 2 == 0
            if is_even and set(monomial) != {"u"}:
                yield monomial


def _coefficient_monomials(system: System, alpha: Fraction | None) -> list[Monomial]:
    """Return 1, and each product of constants in a term of f that is no plain number at this value."""
    constants = constant_factors(system)
    monomials: set[Monomial] = {()}
    for f in system.f:
        for monomial, _ in f.terms:
            factors = [factor for factor in monomial if factor in constants]
            if alpha is not None:
                factors = [factor for factor in factors if not _is_rational_at(factor, alpha)]
            monomials.add(tuple(factors))
    return sorted(monomials, key=lambda monomial: (len(monomial), monomial))


def _is_rational_at(factor: str, alpha: Fraction) -> bool:
    """Return whether a constant factor is a plain number at this value of the parameter."""
    try:
        return Expression.term(1, factor).substituted({"alpha": Expression.term(alpha)}).number is not None
    except Undefined:
        return False


def _without_leak(
    candidates: Sequence[Expression], system: System, alpha: Fraction | None
) -> Iterator[Expression]:
    """Yield a basis of the combinations of the candidates that have no leak, the earliest candidates first.

    This is Gaussian elimination on sparse columns: each leak is reduced by those before it.
    """
    pivots: dict[Monomial, tuple[Expression, Expression]] = {}
    # The value is put in once, since doing so for each leak would take most of the time.
    at_value = {} if alpha is None else {"alpha": Expression.term(alpha)}
    f1, f2 = (f.substituted(at_value) for f in system.f)
    system_at_value = System(f1, f2)
    work = 0
    for candidate in candidates:
        combination = candidate
        remainder = leak(candidate.substituted(at_value), system_at_value, None)
        while remainder.terms:
            work += len(remainder.terms) + len(combination.terms)
            if work > _MOST_WORK:
                return
            leading_monomial, coefficient = remainder.terms[-1]
            if leading_monomial not in pivots:
                scale = Expression.term(1 / coefficient)
                pivots[leading_monomial] = (scale * combination, scale * remainder)
                break
            pivot_combination, pivot_leak = pivots[leading_monomial]
            combination -= Expression.term(coefficient) * pivot_combination
            remainder -= Expression.term(coefficient) * pivot_leak
        else:
            yield combination
