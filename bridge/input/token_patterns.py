"""The regular expressions for the words of a formula, as typed or as pasted from a program, LaTeX or a PDF.

They apply to text that has been made plain with `PLAIN_SIGNS` and `PLAIN_FONTS`.
"""

from __future__ import annotations

import re
import unicodedata

from snakeproof.bridge.input.names import RAISED_DIGITS

PLAIN_SIGNS = str.maketrans("−–—‐‑·⋅∙•×∗⁄∕÷ˆ’′∣", "-----******///^''|")
"""Typeset signs and their ASCII forms. It is one character for one, so that columns stay as typed."""

PLAIN_FONTS = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0x1D400, 0x1D800)}
"""The italic and bold letters of a PDF's formulas, such as 𝑥 and 𝜕, and their plain forms, one for one."""

NAME = re.compile(rf"[^\W\d{RAISED_DIGITS}][^\W{RAISED_DIGITS}]*")
"""A letter or _, and then letters, digits or _. A raised digit ends it, since that starts a power."""

_TEX = r"\\{1,2}"
"""LaTeX's backslash. A problem file's reader doubles it, and a TOML string in single quotes keeps both."""
_WORD_END = "(?![A-Za-z])"


def _any_of(*patterns: str) -> str:
    """Return the pattern that matches the first of these that fits."""
    return "|".join(patterns)


_SPACE = _any_of(
    # White space, also that of no width, and the unseen signs of a call and a product in an equation editor.
    r"[\s\u200b\ufeff\u2061\u2062]+",
    # LaTeX's spacing, and its sizes of brackets.
    rf"{_TEX}(?:[,;!]|(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle){_WORD_END})",
    # The dollars that open a formula, and the punctuation and dollars that close it.
    r"\A\$\$?",
    r"[,;.]?\${0,2}\s*\Z",
    # LaTeX's mark of alignment, beside = or a line break.
    r"&(?=[ \t]*[\n=])",
    r"(?<=[\n=])&",
    # MATLAB's mark that a line goes on.
    r"\.\.\.(?=[ \t]*\n)",
)
"""What means nothing, and is skipped."""

_PARTIAL_SIGN = rf"(?:∂|{_TEX}partial{_WORD_END} ?)"
_DIFFERENTIAL = rf"(?:{_PARTIAL_SIGN}|d|{_TEX}mathrm\{{d\}})"
_ORDER = r"(?:[¹²³⁴⁵⁶⁷⁸]|\^[1-8](?![0-9.])|\^\{[1-8]\}|[1-8](?![0-9.]))"
"""The order of a derivative: ², ^2, ^{2}, or the plain 2 that copying from a PDF leaves."""
_DIRECTIONS = r"(?:_?[xt]+|_\{[xt]+\}|[ₓₜ]+)"

_LEIBNIZ = (
    rf"(?P<frac>{_TEX}[dt]?frac\{{)?"
    rf"{_DIFFERENTIAL}(?P<order_above>{_ORDER})? ?(?P<variable>[^\W\d]\w{{0,40}})?"
    r"(?(frac)\}\{| ?/ ?)"  # The bar of the fraction is }{ in a \frac, and else a slash.
    rf"{_DIFFERENTIAL} ?(?P<direction>[xt])(?P<order_below>{_ORDER})?"
    rf"(?(frac)\}}|{_WORD_END})"
)
"""A derivative as a fraction, such as ∂²u/∂x² or du/dx. With no variable, as in ∂/∂x, it is an operator."""

_PARTIAL = rf"{_PARTIAL_SIGN}(?P<order_before>{_ORDER})?(?P<letters>{_DIRECTIONS})(?P<order_after>{_ORDER})?"
"""An operator such as ∂x, ∂x², ∂²ₓ or ∂_{xx}."""

_NABLA = rf"∇|∆|{_TEX}nabla{_WORD_END}"
"""The gradient, or U+2206 for the Laplacian. The Greek letter Δ is a name, which the grammar looks up."""

_EXPONENT_MARK = _any_of(
    "[eE]",
    # Mathematica's 2.5*^-3.
    r"\*\^",
    # Fortran's 1.6d0 and 1.6q0, and Julia's 1.6f0. In 2d-3u, 2d-3.5 or 2d-3(…), the d is a name.
    r"[dDfq](?=[-+]?[0-9]++(?![^\W_]|[.(]))",
)
_NUMBER = (
    r"(?P<digits>[0-9]+\.?[0-9]*|\.[0-9]+)"
    rf"(?:(?P<mark>{_EXPONENT_MARK})(?P<exponent>[-+]?[0-9]+))?"
    r"(?P<precision>_(?:[dwr]p|real64|8)\b)?"  # Fortran's precision, as in 1.6_dp.
)

_RAISED = rf"⁻?[{RAISED_DIGITS}]+"
"""An exponent in raised digits."""

_PRIMES = rf"['\"″‴⁗]+|\^\{{(?:{_TEX}prime ?)+\}}"

_STAR = rf"\^\*(?!\*)|\^\{{\*\}}|\^{_TEX}ast{_WORD_END}|\^\{{{_TEX}ast\}}|[\u0304\u0305]"
"""The mark of a complex conjugate: a raised star, or a combining bar above the letter before."""

_SIGN = _any_of(
    r"\*\*|==|//",
    # MATLAB and Julia may put a dot before an operator, and Julia also before a function's bracket.
    r"\.?[-+*/^]",
    r"\.?\(",
    r"[)\[\]{}=,|]",
    rf"{_TEX}(?:(?:cdot|times|[lr]?vert){_WORD_END}|[{{}}])",
)

_LIBRARY = r"(?:np|jnp|numpy|[mM]ath|sp|sympy)\.|std::"
_WORD = _any_of(
    rf"{_TEX}(?:mathrm|mathit|operatorname|text)\{{\w+\}}",
    "√",
    # A name, perhaps as \alpha or np.sin, and perhaps with a subscript in braces, as in u_{xx}.
    rf"(?:{_TEX}|{_LIBRARY})?{NAME.pattern}(?:(?<=_)\{{\w+\}})?",
)

_PATTERNS = {
    "space": _SPACE,
    "leibniz": _LEIBNIZ,
    "partial": _PARTIAL,
    "nabla": _NABLA,
    "number": _NUMBER,
    "raised": _RAISED,
    "primes": _PRIMES,
    "star": _STAR,
    "sign": _SIGN,
    "name": _WORD,
    "other": r"(?s:.)",
}
TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _PATTERNS.items()))
"""Matches the next word, by the first of the patterns that fits. `lastgroup` is that pattern's key."""
