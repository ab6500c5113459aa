"""Cutting a formula into tokens, in which the many spellings of a sign, number or derivative become one."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from snakeproof.bridge.input.names import spelled
from snakeproof.bridge.input.number_words import read_number
from snakeproof.bridge.input.pasting import check_what_pasting_has_lost
from snakeproof.bridge.input.remarks import Remarks
from snakeproof.bridge.input.scope import Scope
from snakeproof.bridge.input.token_patterns import NAME, PLAIN_FONTS, PLAIN_SIGNS, TOKEN
from snakeproof.rigorous.equations.notation import Typed

_SAME_SIGN = {
    "**": "^",
    "==": "=",
    "[": "(",
    "{": "(",
    "]": ")",
    "}": ")",
    "cdot": "*",
    "times": "*",
    "vert": "|",
    "lvert": "|",
    "rvert": "|",
}
_ORDER_OF_A_PRIME = {"'": 1, '"': 2, "″": 2, "‴": 3, "⁗": 4}
_COMMAND_PREFIX = re.compile(r"^\\+(?:mathrm|mathit|operatorname|text)(?=\{)|^\\+|^\w+(?:\.|::)")
"""What LaTeX or a library puts before a name: a font, a backslash, or a module."""
_VARIANT_PREFIX = re.compile("^var(?=epsilon|theta|kappa|rho|sigma|phi|[A-Z][a-z])")
"""The start of LaTeX's other shape of a Greek letter, as in varepsilon and varDelta."""


@dataclass(frozen=True)
class Token:
    """One word of a formula. It stands in the typed text from the index `column` up to `end`.

    kind         text
    number       the number in the strict notation
    name         the name, without braces
    command      a name that LaTeX or a library marks as its own, without that mark: the sin of np.sin
    sign         the sign in ASCII. Brackets of every shape are round ones
    derivative   what is differentiated, or nothing for an operator such as ∂x
    primes       as typed
    star         as typed: the mark of a complex conjugate
    raised       as typed: an exponent in raised digits
    other        one character that starts no word
    end          nothing. This token closes every formula
    """

    kind: str
    text: str
    column: int
    end: int
    letters: str = ""
    """For a derivative or primes, an x or a t for each differentiation."""

    @property
    def is_word(self) -> bool:
        """Whether this is a name, with or without the mark of a command."""
        return self.kind in ("name", "command")


def tokens(scope: Scope, remarks: Remarks) -> Iterator[Token]:
    """Yield the tokens of the formula of `remarks`, and then one of kind "end".

    The names of the `scope` matter: 2e1 is twenty, unless there is a constant e1.
    """
    check_what_pasting_has_lost(scope, remarks)
    text = remarks.typed.text.translate(PLAIN_SIGNS).translate(PLAIN_FONTS)
    position = 0
    while position < len(text):
        match = TOKEN.match(text, position)
        assert match is not None  # The last of the patterns takes any character.
        token = _token(match, scope, remarks)
        position = token.end
        if token.kind != "space":
            yield token
    yield Token("end", "", len(text), len(text))


def _token(match: re.Match[str], scope: Scope, remarks: Remarks) -> Token:
    """Return the token that starts where a match of `TOKEN` does. It may end before the match does."""
    pattern = match.lastgroup or ""
    word = match[0]
    if pattern == "number":
        number, end = read_number(match, scope, remarks)
        return Token("number", number, match.start(), end)
    if pattern == "name":
        return _name(match, scope, remarks)
    if pattern == "sign":
        sign = word.lstrip(".\\")
        return Token("sign", _SAME_SIGN.get(sign, sign), *match.span())
    if pattern == "leibniz":
        return _leibniz(match, remarks.typed, scope)
    if pattern == "partial":
        return _partial(match, remarks.typed)
    if pattern == "nabla":
        return _nabla(match, scope, remarks)
    if pattern == "primes":
        order = word.count("prime") + sum(_ORDER_OF_A_PRIME.get(mark, 0) for mark in word)
        return Token("primes", word, *match.span(), letters="x" * order)
    return Token(pattern, word, *match.span())


def _order(typed_order: str | None) -> int:
    """Return the order of a derivative that is typed as ², ^2, ^{2} or 2. If none is typed, it is 1."""
    if not typed_order:
        return 1
    return int(re.sub(r"\D", "", spelled(typed_order)))


def _partial(match: re.Match[str], typed: Typed) -> Token:
    """Return an operator such as ∂x² or ∂_{xx}. In ∂²_{xx}, the order only counts the letters."""
    directions = re.sub("[^xt]", "", spelled(match["letters"]))
    order = _order(match["order_before"]) * _order(match["order_after"])
    if order == len(directions) > 1:
        if order == 2 and match["order_after"] and directions == "xx":
            typed.refuse("this derivative may be of order 2 or 4: write ∂x² or ∂x⁴", match.start())
        order = 1
    return Token("derivative", "", *match.span(), letters=directions * order)


def _nabla(match: re.Match[str], scope: Scope, remarks: Remarks) -> Token:
    """Return the operator for ∇, or for the sign ∆. A PDF has that sign for the Greek letter too."""
    if match[0] != "∆":
        return Token("derivative", "", *match.span(), letters="x")
    if scope.declares("Delta"):
        cause = "this sign ∆ (U+2206) may be your Δ, or the Laplacian: write Delta or ∇²"
        remarks.typed.refuse(cause, match.start())
    remarks.warn("∆ is not declared, and is read as the Laplacian d_xx", match.start())
    return Token("derivative", "", *match.span(), letters="xx")


def _leibniz(match: re.Match[str], typed: Typed, scope: Scope) -> Token:
    """Return the derivative for a fraction such as ∂²u/∂x².

    If the author has a name dx, then du/dx is a plain quotient, and the token is just the name du.
    """
    if match[0].startswith("d") and _divides_by_a_name(match, scope):
        numerator = NAME.match(match.string, match.start()) or match
        return Token("name", numerator[0], *numerator.span())
    order = _order(match["order_below"])
    if _order(match["order_above"]) != order:
        typed.refuse("the orders above and below this derivative differ", match.start())
    return Token("derivative", match["variable"] or "", *match.span(), letters=match["direction"] * order)


def _divides_by_a_name(leibniz: re.Match[str], scope: Scope) -> bool:
    """Return whether a name of the scope starts at the x of du/dx, or at the d before it."""
    direction = leibniz.start("direction")
    for start in (direction, direction - 1):
        word = NAME.match(leibniz.string, start)
        if word and spelled(word[0]) in scope.names:
            return True
    return False


def _name(match: re.Match[str], scope: Scope, remarks: Remarks) -> Token:
    """Return a name or a command, without its prefix and its braces.

    The LaTeX b_{1} is the name b_1, unless the scope has b1 and no b_1. Of iA_xx, the token is just the i.
    """
    word = match[0]
    unprefixed = _COMMAND_PREFIX.sub("", word)
    kind = "name" if unprefixed == word else "command"
    name = re.sub("[{}]", "", unprefixed)
    if word.startswith("\\") and not scope.declares(name):
        name = _VARIANT_PREFIX.sub("", name)
    if "_{" in word and spelled(name) not in scope.names:
        closed_up = name.replace("_", "")
        if spelled(closed_up) in scope.names:
            name = closed_up
    if kind == "name" and _is_i_times_a_name(name, scope):
        remarks.warn(f"{name[:50]} is not declared, and is read as i*{name[1:50]}", match.start())
        return Token("name", "i", match.start(), match.start() + 1)
    return Token(kind, name, *match.span())


def _is_i_times_a_name(word: str, scope: Scope) -> bool:
    """Return whether a word of a complex equation is i and then a declared name, or a derivative of one."""
    if not scope.is_complex or word[0] != "i" or word == "im" or scope.declares(word):
        return False
    return spelled(word[1:]) in scope.names or scope.is_derivative(word[1:])
