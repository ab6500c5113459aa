"""The strict text and the exact value of one typed formula. The text is never evaluated as code."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Rational

from snakeproof.bridge.input.grammar.parser import parse_leniently
from snakeproof.bridge.input.ranges import check_for_a_range
from snakeproof.bridge.input.remarks import Remarks
from snakeproof.bridge.input.scope import Scope
from snakeproof.bridge.input.strict_text import strict_text
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expansion import MOST_DIGITS
from snakeproof.rigorous.equations.expression import Call, Expression
from snakeproof.rigorous.equations.meaning import Meaning
from snakeproof.rigorous.equations.notation import Node, Typed
from snakeproof.rigorous.failure import InputError


@dataclass(frozen=True)
class Formula:
    """A formula that has been read."""

    tree: Node
    value: Expression
    """Its exact value at a steady state."""

    @staticmethod
    def of(tree: Node, meaning: Meaning, typed: Typed) -> Formula:
        """Return the formula with this tree. `meaning` must know the value of each name in it."""
        return Formula(tree, meaning.of(tree, typed))

    @property
    def strict(self) -> str:
        """Its text in the strict notation, which is what a certificate holds."""
        return strict_text(self.tree)


@contextmanager
def within_the_stack() -> Iterator[None]:
    """Refuse a formula whose brackets are within their limit, but whose marks still nest it too deeply."""
    try:
        yield
    except RecursionError:
        raise InputError("a formula is nested too deeply") from None


def as_text(value: object, place: str) -> str:
    """Return a formula as text, if it was given as text or as a bare number. Refuse anything else.

    >>> as_text(1e-5, "b"), as_text(Fraction(9, 5), "b"), as_text("2 pi", "b")
    ('0.00001', '9/5', '2 pi')
    """
    if isinstance(value, str):
        return value
    if isinstance(value, float | Decimal):
        # A float means the shortest decimal that prints as it.
        return _decimal_text(Decimal(str(value)), place)
    if isinstance(value, Rational) and not isinstance(value, bool):
        if max(abs(int(value.numerator)), int(value.denominator)) >= 10**MOST_DIGITS:
            raise InputError(f"{place} has more than {MOST_DIGITS} digits")
        return str(value)
    raise InputError(f"{place} must be a number, or a formula in quotes")


def _decimal_text(decimal: Decimal, place: str) -> str:
    """Return a finite decimal with all its digits. It has no exponent, whose e could pass for a name."""
    if not decimal.is_finite():
        raise InputError(f"{place} must be a finite number")
    if abs(decimal.adjusted()) >= MOST_DIGITS:
        raise InputError(f"{place} has more than {MOST_DIGITS} digits")
    return f"{decimal:f}"


class _Floats:
    """The arithmetic with which `Evaluation` computes a constant in plain floating point."""

    def number(self, value: Fraction) -> float:
        return float(value)

    def sum(self, terms: Sequence[float]) -> float:
        return math.fsum(terms)

    def product(self, left: float, right: float) -> float:
        return left * right

    def call(self, call: Call, argument: float) -> float:
        """Return the call's function at the argument. An expression holds π as a call that ignores it."""
        if call.function == "pi":
            return math.pi
        if call.function == "reciprocal":
            return 1 / argument
        return float(getattr(math, call.function)(argument))


def approximate(value: Expression, place: str) -> Fraction:
    """Return a real constant: exactly if it is a plain fraction, and else to the precision of a float."""
    if value.number is not None:
        return value.number
    if "alpha" in value.variables:  # An expression calls the parameter alpha, whatever the author calls it.
        raise InputError(f"{place} depends on the parameter, but must be one number here")
    if value.variables:
        raise InputError(f"{place} must be a real number")
    try:
        return Fraction(Evaluation(_Floats(), {})(value))
    except (ArithmeticError, ValueError):
        raise InputError(f"{place} is not defined, or is too large") from None


class ValueReader:
    """Reads the values of a file that are single numbers, each of which may be a formula of its constants.

    `constants` holds their values, under their `spelled` names.
    """

    def __init__(self, constants: Mapping[str, Expression], is_solved: bool) -> None:
        self._constants = constants
        self._scope = Scope(constants=tuple(constants), is_solved=is_solved)
        self.used: set[str] = set()
        """The names that the values have used so far."""
        self.warnings: list[str] = []

    def exact(self, value: object, place: str, takes_a_range: bool = False) -> Expression:
        """Return the exact value. `takes_a_range` says that a range might have been meant at this place."""
        remarks = Remarks(Typed(as_text(value, place), place), self._scope.is_solved)
        check_for_a_range(remarks, takes_a_range)
        meaning = Meaning((), "", False)
        meaning.known |= self._constants
        formula = Formula.of(parse_leniently(self._scope, remarks), meaning, remarks.typed)
        self.used |= formula.tree.names
        self.warnings += remarks.warnings
        return formula.value

    def rational(self, value: object, place: str, takes_a_range: bool = False) -> Fraction:
        """Return the exact value, which must be rational."""
        number = self.exact(value, place, takes_a_range).number
        if number is None:
            raise InputError(f"{place} must be a decimal or a fraction")
        return number


@within_the_stack()
def parse_number(text: str, constants: Mapping[str, Expression], place: str) -> Fraction:
    """Return the value of a formula of the `constants`, which must be rational.

    >>> parse_number("1.1/2", {}, "the value")
    Fraction(11, 20)
    """
    return ValueReader(constants, is_solved=False).rational(text, place, takes_a_range=True)
