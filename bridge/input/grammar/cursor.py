"""The parser's place among the tokens of a formula, and the refusals that point at a token."""

from __future__ import annotations

import re
from typing import NoReturn

from snakeproof.bridge.input.remarks import Remarks
from snakeproof.bridge.input.scope import Scope
from snakeproof.bridge.input.tokens import Token, tokens
from snakeproof.bridge.input.unknown_names import DOT_CAUSE, DOTS_ABOVE

_LOOKAHEAD = 12
"""How many tokens `Cursor.match_ahead` sees."""

_CAUSE_BY_SIGN = {
    ",": "unexpected ','; write decimals with a point, as in 1.8",
    "=": "unexpected '='; give the right-hand side alone, or one equation in each entry of equations",
    ")": "this ')' is out of place",
    "//": "// means other things in other languages: write /",
    "\\": "this backslash starts nothing that is known here",
    "†": "write a conjugate as conj(A)",
    "&": "leave out LaTeX's marks of alignment",
    "∂": "write a derivative as ∂x² u, ∂²u/∂x² or u_xx; space is called x",
    **dict.fromkeys(DOTS_ABOVE, DOT_CAUSE),
    **dict.fromkeys("<>?≤≥", "a condition is not analytic, and the proof expands every term in power series"),
    **dict.fromkeys("∫⋆", "a nonlocal term cannot appear: the proof is about differential equations"),
    **dict.fromkeys("%!#", "this sign has no meaning here; a comment goes after the closing quote, behind #"),
    **dict.fromkeys(":±", "a formula has one value; a range is written [0.3, 0.4], with no quotes around it"),
}
"""For the signs whose purpose can be guessed, what to say when one stands where it cannot be read."""


class Cursor:
    """The tokens of one formula, the names that it may use, and how far it has been read."""

    def __init__(self, scope: Scope, remarks: Remarks) -> None:
        self.scope = scope
        self._remarks = remarks
        self._typed = remarks.typed
        self._tokens = list(tokens(scope, remarks))
        self._position = 0
        self._open_brackets = 0

    @property
    def next(self) -> Token:
        """The first token that has not been read."""
        return self._tokens[self._position]

    @property
    def previous(self) -> Token:
        """The last token that has been read."""
        return self._tokens[self._position - 1]

    @property
    def gap(self) -> str:
        """The text between the previous token and the next. It is empty if the two touch."""
        return self._typed.text[self.previous.end : self.next.column]

    @property
    def gap_after_next(self) -> str:
        """The text between the next token and the one after it. Call this only before the end."""
        return self._typed.text[self.next.end : self._tokens[self._position + 1].column]

    def typed_ahead(self, length: int) -> str:
        """Return so many characters as they were typed, from the next token on."""
        return self._typed.text[self.next.column : self.next.column + length]

    def upcoming(self, count: int) -> list[Token]:
        """Return the next tokens, at most `count` of them, without reading them."""
        return self._tokens[self._position : self._position + count]

    def as_typed(self, token: Token) -> str:
        """Return the characters that the author typed for the token."""
        return self._typed.text[token.column : token.end]

    def sees(self, *signs: str) -> bool:
        """Return whether one of these signs comes next."""
        return self.next.kind == "sign" and self.next.text in signs

    def sees_square_bracket(self) -> bool:
        """Return whether the next token was typed as [, which `sees` does not tell from (."""
        return self.as_typed(self.next) == "["

    def sees_exponent(self) -> bool:
        """Return whether a ^ or a raised digit comes next."""
        return self.next.kind == "raised" or self.sees("^")

    def match_ahead(self, pattern: str) -> re.Match[str] | None:
        """Match a regular expression against the texts of the next few tokens, each followed by a space.

        For the typed text `[x,2]`, it sees `( x , 2 ) `. No token is read.
        """
        texts = "".join(f"{token.text} " for token in self.upcoming(_LOOKAHEAD))
        return re.match(pattern, texts)

    def advance(self) -> Token:
        """Read the next token, whatever it is, and return it."""
        self._position += 1
        return self.previous

    def advance_over(self, match: re.Match[str]) -> None:
        """Read the tokens that `match_ahead` has just matched."""
        self._position += len(match[0].split())

    def take(self, *signs: str) -> Token | None:
        """Read and return the next token if it is one of these signs. Otherwise return None."""
        return self.advance() if self.sees(*signs) else None

    def expect(self, sign: str, wanted: str) -> Token:
        """Read and return the next token, which must be this sign. A refusal says what was `wanted`."""
        if not self.sees(sign):
            self.refuse_next(wanted)
        return self.advance()

    def refuse(self, cause: str, token: Token) -> NoReturn:
        """Raise an `InputError` that gives the cause and points at the token."""
        self._typed.refuse(cause, token.column)

    def doubt(self, cause: str, reading: str, token: Token) -> None:
        """Refuse the token, or in a file with f1 and f2 warn that it has this `reading`."""
        self._remarks.doubt(cause, reading, token.column)

    def warn(self, text: str, token: Token) -> None:
        """Record a warning that points at the token."""
        self._remarks.warn(text, token.column)

    def warn_of_meaning(self, token: Token, meaning: str) -> None:
        """Warn that this word, which might be a name that the author forgot, has a built-in meaning."""
        self.warn(f"{self.as_typed(token)[:50]} is not declared, and is read as {meaning}", token)

    def refuse_next(self, wanted: str) -> NoReturn:
        """Refuse the next token, which stands where something else is `wanted`."""
        token = self.next
        if token.kind == "end":
            self.refuse(f"the formula ends where {wanted} should follow", token)
        if self._open_brackets == 0 and re.match(r"[,;.][\s\\(\[]", self.typed_ahead(2)):
            self.refuse("leave out what follows the equation, such as its number or its domain", token)
        if token.text in _CAUSE_BY_SIGN:
            self.refuse(_CAUSE_BY_SIGN[token.text], token)
        self.refuse(f"expected {wanted}, but found {self.as_typed(token)[:20]!r}", token)
