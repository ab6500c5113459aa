"""Reading a polynomial as people type it. The text is never evaluated as code."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from typing import NoReturn

from bridge.errors import InputError
from rigorous.polynomial import Polynomial

LONGEST = 100_000
DEEPEST = 40
HIGHEST_DEGREE = 12
MOST_DIGITS = 300
_MOST_WORK = 400_000

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_SIGNS = str.maketrans("−–—‐‑·⋅∙•×∗⁄∕÷[]{}ˆ", "-----******///()()^")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<raised>⁻?[{_SUPERSCRIPTS}]+)"
    rf"|(?P<name>[^\W0-9{_SUPERSCRIPTS}][^\W{_SUPERSCRIPTS}]*)"
    r"|(?P<sign>\*\*|[-+*/^()])"
    r"|(?P<other>[^\s\u200b\ufeff])"
)
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
_NO_DERIVATIVES = "derivatives cannot appear: f1 and f2 may depend on the variables and the parameter only"


def spelled(name: str) -> str:
    """One spelling for a name: `α` and `alpha` are the same, and so are `b₁` and `b1`."""
    name = unicodedata.normalize("NFKC", name)
    greek = _GREEK.fullmatch(unicodedata.name(name, "")) if len(name) == 1 else None
    if greek is None:
        return name
    word = greek[2].replace("LAMDA", "LAMBDA")
    return word.lower() if greek[1] == "SMALL" else word.capitalize()


def is_name(text: str) -> bool:
    token = _TOKEN.fullmatch(text)
    return token is not None and token.lastgroup == "name" and len(text) <= 40


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    column: int


def _constant(polynomial: Polynomial) -> Fraction | None:
    return None if polynomial.degree else sum((c for _, c in polynomial.terms), Fraction(0))


class _Parser:
    def __init__(self, text: str, names: Mapping[str, Polynomial], place: str) -> None:
        self._text, self._names, self._place = text, names, place
        found = _TOKEN.finditer(text.translate(_SIGNS))
        self._tokens = [_Token(match.lastgroup or "", match[0], match.start()) for match in found]
        self._tokens.append(_Token("end", "", len(text)))
        self._at = self._depth = self._work = 0

    def _fail(self, cause: str, token: _Token) -> NoReturn:
        start = max(token.column - 40, 0)
        shown = "".join(c if c.isprintable() else " " for c in self._text[start : token.column + 30])
        pointer = " " * (token.column - start) + "^"
        raise InputError(f"{self._place}, column {token.column + 1}: {cause}\n    {shown}\n    {pointer}")

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def _take(self, *texts: str) -> _Token | None:
        if self._next.text not in texts:
            return None
        self._at += 1
        return self._tokens[self._at - 1]

    def _unexpected(self, wanted: str) -> NoReturn:
        token = self._next
        causes = {
            "": f"the formula ends where {wanted} should follow",
            ",": "unexpected ','; write decimals with a point, as in 1.8",
            "=": "unexpected '='; give the right-hand side alone",
            ")": "this ')' is out of place",
        } | dict.fromkeys("'′″’\"∂", _NO_DERIVATIVES)
        self._fail(causes.get(token.text, f"expected {wanted}, but found {token.text[:20]!r}"), token)

    def _checked(self, value: Polynomial, token: _Token, work: int) -> Polynomial:
        self._work += work + 1
        if self._work > _MOST_WORK:
            self._fail("the formula is too large to expand", token)
        if any(max(abs(c.numerator), c.denominator) >= 10**MOST_DIGITS for _, c in value.terms):
            self._fail(f"a coefficient has more than {MOST_DIGITS} digits", token)
        return value

    def _times(self, a: Polynomial, b: Polynomial, token: _Token) -> Polynomial:
        if a.degree + b.degree > HIGHEST_DEGREE:
            self._fail(f"the degree exceeds the limit of {HIGHEST_DEGREE}", token)
        return self._checked(a * b, token, len(a.terms) * len(b.terms))

    def _reciprocal(self, value: Polynomial, token: _Token) -> Polynomial:
        number = _constant(value)
        if number is None:
            self._fail("dividing by a variable or by the parameter does not give a polynomial", token)
        if number == 0:
            self._fail("division by zero", token)
        return Polynomial.term(1 / number)

    def whole(self) -> Polynomial:
        value = self._sum()
        if self._next.kind != "end":
            self._unexpected("an operator")
        return value

    def _sum(self) -> Polynomial:
        value = self._product()
        while (token := self._next).text in ("+", "-"):
            value = self._checked(value + self._product(), token, len(value.terms))
        return value

    def _product(self) -> Polynomial:
        value, divided = self._signed(), False
        while True:
            token = self._next
            if self._take("*", "/"):
                factor, divided = self._signed(), token.text == "/"
                factor = self._reciprocal(factor, token) if divided else factor
            elif token.kind == "name" or token.text == "(":
                factor, touching = self._power(), not self._text[token.column - 1].isspace()
                if divided and (touching or _constant(factor) is not None):
                    self._fail("it is unclear whether this is part of the divisor: add * or brackets", token)
                divided = False
            else:
                return value
            value = self._times(value, factor, token)

    def _sign(self) -> int:
        sign = 1
        while token := self._take("+", "-"):
            sign *= -1 if token.text == "-" else 1
        return sign

    def _signed(self) -> Polynomial:
        return -self._power() if self._sign() < 0 else self._power()

    def _power(self) -> Polynomial:
        base, token = self._atom(), self._next
        if token.kind == "raised":
            self._at += 1
            digits = unicodedata.normalize("NFKC", token.text[:8]).translate(_SIGNS)
            exponent: Fraction | None = Fraction(digits)
        elif self._take("^", "**"):
            exponent = _constant(Polynomial.term(self._sign()) * self._atom())
        else:
            return base
        if exponent is None or exponent.denominator != 1:
            self._fail("an exponent must be a whole number, or the result is no polynomial", token)
        if abs(exponent) > MOST_DIGITS:
            self._fail(f"the exponent is too large; the limit of the degree is {HIGHEST_DEGREE}", token)
        if self._next.kind == "raised" or self._next.text in ("^", "**"):
            self._fail("a power of a power needs brackets", self._next)
        base, value = self._reciprocal(base, token) if exponent < 0 else base, Polynomial.term(1)
        for _ in range(abs(int(exponent))):
            value = self._times(value, base, token)
        return value

    def _atom(self) -> Polynomial:
        token = self._next
        if self._take("("):
            self._depth += 1
            if self._depth > DEEPEST:
                self._fail(f"brackets are nested deeper than the limit of {DEEPEST}", token)
            value = self._sum()
            if self._next.kind == "end":
                self._fail("this bracket is never closed", token)
            if not self._take(")"):
                self._unexpected("an operator or ')'")
            self._depth -= 1
            return value
        if token.kind not in ("number", "name"):
            self._unexpected("a number, a name or '('")
        self._at += 1
        return self._number(token) if token.kind == "number" else self._name(token)

    def _number(self, token: _Token) -> Polynomial:
        digits, _, exponent = token.text.lower().partition("e")
        if len(digits) > MOST_DIGITS + 1 or len(exponent) > 5 or abs(int(exponent or 0)) > MOST_DIGITS:
            self._fail(f"a number has more than {MOST_DIGITS} digits", token)
        if exponent[:1] in ("+", "-") and token.text[len(digits)] in self._names:
            self._fail(f"{token.text} may be a number, or use your constant: add * or spaces", token)
        return self._checked(Polynomial.term(Fraction(token.text)), token, 0)

    def _name(self, token: _Token) -> Polynomial:
        name, known = spelled(token.text), list(self._names)
        if name in self._names:
            return self._names[name]
        stem = re.fullmatch(r"(.+?)_?(?:x+|t+|dot)|d2?(.+?)(?:d[xt]2?)?|(diff|D|Derivative)", name)
        pairs = [f"{a}*{b}" for a in known[:20] for b in known[:20] if name == a + b]
        pairs += [f"{a}*{b}" for a, b in [(name[0], name[1:])] if {spelled(a), spelled(b)} <= set(known)]
        if pairs:
            self._fail(f"unknown name {name!r}; for a product write {pairs[0]}", token)
        if stem and (stem[3] or (stem[1] or stem[2]) in known):
            self._fail(f"unknown name {name!r}; {_NO_DERIVATIVES}", token)
        if self._next.text == "(":
            self._fail(f"{name[:40]}(…) is unknown, and functions cannot appear in a polynomial", token)
        guess = "".join(f" Did you mean {close}?" for close in get_close_matches(name, known, n=1))
        listed = f"The names here are {', '.join(known[:20])}" if known else "This must be a number"
        self._fail(f"unknown name {name[:40]!r}.{guess} {listed}; others go under [constants]", token)


def parse(text: str, names: Mapping[str, Polynomial], place: str) -> Polynomial:
    """`names` gives each `spelled` name its value, and errors start with `place`."""
    if len(text) > LONGEST:
        raise InputError(f"{place} is longer than the limit of {LONGEST} characters")
    return _Parser(text, names, place).whole()


def parse_number(text: str, names: Mapping[str, Polynomial], place: str) -> Fraction:
    number = _constant(parse(text, names, place))
    if number is None:
        raise InputError(f"{place} must be a number")
    return number
