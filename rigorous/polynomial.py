"""Exact polynomials in named variables, with rational coefficients."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import prod

Monomial = tuple[str, ...]
"""The factors in alphabetical order: u²v is ("u", "u", "v")."""


@dataclass(frozen=True)
class Polynomial:
    """A sum of distinct monomials with nonzero coefficients, lowest degree first."""

    terms: tuple[tuple[Monomial, Fraction], ...] = ()

    @staticmethod
    def collect(terms: Iterable[tuple[Iterable[str], Fraction]]) -> Polynomial:
        sums: dict[Monomial, Fraction] = {}
        for factors, coefficient in terms:
            monomial = tuple(sorted(factors))
            sums[monomial] = sums.get(monomial, 0) + coefficient
        order = sorted(sums, key=lambda monomial: (len(monomial), monomial))
        return Polynomial(tuple((monomial, sums[monomial]) for monomial in order if sums[monomial]))

    @staticmethod
    def term(coefficient: Fraction | int, *factors: str) -> Polynomial:
        return Polynomial.collect([(factors, Fraction(coefficient))])

    def __add__(self, other: Polynomial) -> Polynomial:
        return Polynomial.collect(self.terms + other.terms)

    def __neg__(self) -> Polynomial:
        return Polynomial.term(-1) * self

    def __sub__(self, other: Polynomial) -> Polynomial:
        return self + -other

    def __mul__(self, other: Polynomial) -> Polynomial:
        return Polynomial.collect((a + b, p * q) for a, p in self.terms for b, q in other.terms)

    @property
    def degree(self) -> int:
        """The total degree; 0 for the zero polynomial."""
        return len(self.terms[-1][0]) if self.terms else 0

    @property
    def variables(self) -> list[str]:
        return sorted({name for monomial, _ in self.terms for name in monomial})

    def derivative(self, name: str) -> Polynomial:
        return Polynomial.collect(
            ((Counter(monomial) - Counter([name])).elements(), coefficient * monomial.count(name))
            for monomial, coefficient in self.terms
        )

    def renamed(self, names: Mapping[str, str]) -> Polynomial:
        return Polynomial.collect(
            ((names.get(name, name) for name in monomial), coefficient)
            for monomial, coefficient in self.terms
        )

    def substituted(self, values: Mapping[str, Polynomial]) -> Polynomial:
        terms: list[tuple[Monomial, Fraction]] = []
        for monomial, coefficient in self.terms:
            value = Polynomial.term(coefficient)
            for name in monomial:
                value *= values.get(name, Polynomial.term(1, name))
            terms += value.terms
        return Polynomial.collect(terms)

    def majorant(self, sizes: Mapping[str, Fraction]) -> Fraction:
        """An upper bound of the norm in a Banach algebra, where each ‖variable‖ ≤ its size."""
        return sum(
            (abs(c) * prod(sizes[name] for name in monomial) for monomial, c in self.terms),
            Fraction(0),
        )

    def __str__(self) -> str:
        """Exact text, such as `-u + 9/5*u^2`."""
        text = ""
        for monomial, coefficient in self.terms:
            factors = [name if k == 1 else f"{name}^{k}" for name, k in Counter(monomial).items()]
            if abs(coefficient) != 1 or not factors:
                factors.insert(0, str(abs(coefficient)))
            signs = (" + ", " - ") if text else ("", "-")
            text += signs[coefficient < 0] + "*".join(factors)
        return text or "0"
