"""The strict text and the exact value of one typed formula. The text is never evaluated as code."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Rational

from snakeproof.bridge.input.grammar.parser import parse_leniently
from snakeproof.bridge.input.scope import Scope
from snakeproof.bridge.input.strict_text import strict_text
from snakeproof.bridge.input.token_patterns import PLAIN_SIGNS
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expansion import MOST_DIGITS
from snakeproof.rigorous.equations.expression import Call, Expression
from snakeproof.rigorous.equations.meaning import Meaning
from snakeproof.rigorous.equations.notation import Typed
from snakeproof.rigorous.failure import InputError

RANGE_HINT = "a range is written [0.3, 0.4], with no quotes around it"

_DECIMAL = r"(?:\d{1,40}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][-+]?\d{1,3})?"
_DECIMAL_OR_FRACTION = rf"{_DECIMAL}(?:/\d{{1,40}})?"
_RANGE = re.compile(
    r"[\[(]?\s*+"
    rf"(?P<first>[-+]?{_DECIMAL_OR_FRACTION})"
    r"(?P<link>\s*+(?:\+/?-|--?|\.\.+|to)\s*+)"
    rf"(?P<second>-?{_DECIMAL_OR_FRACTION})"
    r"\s*+[\])]?"
)
"""Two numbers, perhaps in brackets, that are linked as a range might be: by -, --, +-, +/-, .. or to."""


@dataclass(frozen=True)
class Formula:
    """A formula that has been read."""

    strict: str
    """Its text in the strict notation, which is what a certificate holds."""
    names: frozenset[str]
    """The names that occur in that text."""
    value: Expression
    """Its exact value at a steady state."""


def read_formula(text: str, scope: Scope, meaning: Meaning, place: str, is_equation: bool = False) -> Formula:
    """Read a typed formula. `meaning` must know the value of each name in `scope`.

    A refusal names the `place`, such as "equation 1", and points into `text`.
    """
    typed = Typed(text, place)
    tree = parse_leniently(typed, scope, is_equation)
    return Formula(strict_text(tree), tree.names, meaning.of(tree, typed))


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


def refuse_a_range(text: str, place: str, may_be_a_difference: bool) -> None:
    """Refuse text such as 0.3-0.4 or 0.35+-0.05, which has a value, but hardly the one that was meant.

    A constant `may_be_a_difference`, and then 0.3 - 0.4 and 2-0.2 pass. A starting value may not.
    """
    pair = _RANGE.fullmatch(text.translate(PLAIN_SIGNS).strip())
    if pair is None:
        return
    if not may_be_a_difference:
        hint = f"give one number; {RANGE_HINT}"
    elif _is_clearly_a_difference(pair, text):
        return
    else:
        hint = "give one value, or put spaces around a minus"
    raise InputError(f"{place}: {pair[0][:80]!r} may be a range, or a difference; {hint}")


def _is_clearly_a_difference(pair: re.Match[str], text: str) -> bool:
    """Return whether a minus links the numbers, and it has a space, or a fraction occurs, or they descend.

    Equal numbers count as descending.
    """
    if pair["link"].strip() != "-":
        return False
    if pair["link"] != "-" or "/" in text:
        return True
    # A fraction with a typeset slash gets this far, and is compared by its numerator.
    first = float(pair["first"].partition("/")[0])
    second = float(pair["second"].partition("/")[0])
    return first >= second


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
    if value.variables:
        raise InputError(f"{place} must be a real number")
    try:
        return Fraction(Evaluation(_Floats(), {})(value))
    except (ArithmeticError, ValueError):
        raise InputError(f"{place} is not defined, or is too large") from None


def constant_value(text: str, constants: Mapping[str, Expression], place: str) -> Expression:
    """Return the exact value of a formula of the `constants`, at a `place` where one number is wanted."""
    refuse_a_range(text, place, may_be_a_difference=False)
    meaning = Meaning((), "", False)
    meaning.known |= constants
    return read_formula(text, Scope(constants=tuple(constants)), meaning, place).value


def parse_number(text: str, constants: Mapping[str, Expression], place: str) -> Fraction:
    """Return the value of a formula of the `constants`, which must be rational.

    >>> parse_number("1.1/2", {}, "the value")
    Fraction(11, 20)
    """
    number = constant_value(text, constants, place).number
    if number is None:
        raise InputError(f"{place} must be a decimal or a fraction")
    return number
