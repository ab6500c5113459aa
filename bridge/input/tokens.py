"""Cutting a formula into tokens, in which the many spellings of a sign, number or derivative become one."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from snakeproof.bridge.input.names import spelled
from snakeproof.bridge.input.scope import Scope
from snakeproof.bridge.input.token_patterns import NAME, PLAIN_SIGNS, TOKEN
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
_COMMAND_PREFIX = re.compile(r"^\\+(?:mathrm|mathit|operatorname|text)(?=\{)|^\\+(?:var)?|^\w+(?:\.|::)")
"""What LaTeX or a library puts before a name: a font, a backslash, the var of varepsilon, or a module."""

_LOST_IN_TYPESETTING = (
    # 0·5, but not 2·10³.
    (r"(?<![\w.^])[0-9]+·(?!10 ?[\^*⁻¹²³⁴-⁹])[0-9]", "this dot may be a decimal point: write . or *"),
    # 1.5 × 10-3.
    (r"[0-9] ?[×·⋅] ?10[-−–][0-9]", "an exponent may have lost its place here: write 1.5e-3, or add spaces"),
    # u^{(4)} and u⁽⁴⁾.
    (r"\^\{\((?:[0-9]|iv)\)\}|⁽", "this may be a derivative or a power: write u_xxxx or u^4"),
)
"""The patterns that typesetting leaves with two readings, each with the cause of its refusal."""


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


def tokens(typed: Typed, scope: Scope) -> Iterator[Token]:
    """Yield the tokens of a formula, and then one of kind "end". A word with two readings is refused.

    The names of the `scope` matter: 2e1 is twenty, unless there is a constant e1.
    """
    _refuse_what_pasting_has_lost(typed, scope)
    text = typed.text.translate(PLAIN_SIGNS)
    position = 0
    while position < len(text):
        match = TOKEN.match(text, position)
        assert match is not None  # The last of the patterns takes any character.
        token = _token(match, typed, scope)
        position = token.end
        if token.kind != "space":
            yield token
    yield Token("end", "", len(text), len(text))


def _refuse_what_pasting_has_lost(typed: Typed, scope: Scope) -> None:
    """Refuse text that has two readings because typesetting, or the escapes of a string, have changed it."""
    for pattern, cause in _LOST_IN_TYPESETTING:
        lost = re.search(pattern, typed.text)
        if lost:
            typed.refuse(cause, lost.start())
    # In a Python string, LaTeX's \nu becomes a line break and a u.
    broken_nu = re.search(r"[-+*(] *\nu\b", typed.text) if "nu" in scope.declared else None
    if broken_nu:
        cause = "this line break and u may have been \\nu: write nu, or indent the line"
        typed.refuse(cause, broken_nu.start())


def _token(match: re.Match[str], typed: Typed, scope: Scope) -> Token:
    """Return the token that starts where a match of `TOKEN` does. It may end before the match does."""
    pattern = match.lastgroup or ""
    word = match[0]
    if pattern == "number":
        return _number(match, typed, scope)
    if pattern == "name":
        return _name(match, scope)
    if pattern == "sign":
        sign = word.lstrip(".\\")
        return Token("sign", _SAME_SIGN.get(sign, sign), *match.span())
    if pattern == "leibniz":
        return _leibniz(match, typed, scope)
    if pattern == "partial":
        directions = re.sub("[^xt]", "", spelled(match["letters"]))
        order = _order(match["order_before"]) * _order(match["order_after"])
        return Token("derivative", "", *match.span(), letters=directions * order)
    if pattern == "nabla":
        return Token("derivative", "", *match.span(), letters="xx" if word == "∆" else "x")
    if pattern == "primes":
        order = word.count("prime") + sum(_ORDER_OF_A_PRIME.get(mark, 0) for mark in word)
        return Token("primes", word, *match.span(), letters="x" * order)
    return Token(pattern, word, *match.span())


def _order(typed_order: str | None) -> int:
    """Return the order of a derivative that is typed as ², ^2, ^{2} or 2. If none is typed, it is 1."""
    if not typed_order:
        return 1
    return int(re.sub(r"\D", "", spelled(typed_order)))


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


def _name(match: re.Match[str], scope: Scope) -> Token:
    """Return a name or a command, without its prefix and its braces.

    The LaTeX b_{1} is the name b_1, unless the scope has b1 and no b_1.
    """
    word = match[0]
    unprefixed = _COMMAND_PREFIX.sub("", word)
    kind = "name" if unprefixed == word else "command"
    name = re.sub("[{}]", "", unprefixed)
    if "_{" in word and spelled(name) not in scope.names:
        closed_up = name.replace("_", "")
        if spelled(closed_up) in scope.names:
            name = closed_up
    return Token(kind, name, *match.span())


def _number(match: re.Match[str], typed: Typed, scope: Scope) -> Token:
    """Return a number in the strict notation, such as 0.5 for .5, or 1.6e0 for 1.6d+0.

    The letter after the digits may mark an exponent, or start a name that they multiply. Where a name is
    the likely reading, the token ends with the digits. Where both are likely, the number is refused.
    """
    whole, _, decimals = match["digits"].partition(".")
    mantissa = whole or "0"
    if decimals:
        mantissa += f".{decimals}"

    rival = _rival_name(match, scope)
    if not match["mark"]:
        _refuse_a_suffix_of_c(match, rival, typed)
        return Token("number", mantissa, *match.span())
    if _mark_starts_a_name(match, rival):
        return Token("number", mantissa, *match.span("digits"))
    if rival:
        typed.refuse(f"{match[0][:30]} may be a number, or use your {rival}: add * or spaces", match.start())
    return Token("number", f"{mantissa}e{match['exponent'].lstrip('+')}", *match.span())


def _word_after_the_digits(number: re.Match[str]) -> str:
    """Return the word that directly follows the digits, such as e in 2e-3 or e1 in 2e1, or else ""."""
    word = NAME.match(number.string, number.end("digits"))
    return word[0] if word else ""


def _rival_name(number: re.Match[str], scope: Scope) -> str | None:
    """Return the word after the digits, if it is one of the author's names.

    Against the usual mark e, and where there is no mark, only a name that this formula may use counts.
    Against a rarer mark such as d, any name of the file does.
    """
    word = _word_after_the_digits(number)
    names = scope.names if number["mark"] in (None, "e", "E") else scope.declared
    return word if word and spelled(word) in names else None


def _refuse_a_suffix_of_c(number: re.Match[str], rival: str | None, typed: Typed) -> None:
    """Refuse 0.5f and 0.5L, which are numbers in C. If the author has a name L, then 0.5L is a product."""
    suffix = _word_after_the_digits(number)
    is_suffix = suffix in ("f", "F") or (suffix == "L" and rival is None)
    if is_suffix and "." in number["digits"]:
        shown = number["digits"][:20] + suffix
        typed.refuse(
            f"{shown} may be a number in C, or a product: add *, or drop the {suffix}", number.start()
        )


def _mark_starts_a_name(number: re.Match[str], rival: str | None) -> bool:
    """Return whether what looks like an exponent after a whole number is rather the start of a name.

    So 2f-1 is 2·f − 1, and likewise for q. And 2D1 is 2·D1 if the author has that name, but 2D0 and 2D-1
    stay in doubt.
    """
    if "." in number["digits"]:
        return False
    if number["mark"] in ("f", "q"):
        return True
    return rival is not None and number["mark"] in ("d", "D") and number["exponent"][0] in "123456789"
