"""The texts that have two readings because typesetting, or the escapes of a string, have changed them."""

from __future__ import annotations

import re

from snakeproof.bridge.input.remarks import Remarks
from snakeproof.bridge.input.scope import Scope

_DECIMAL_POINT = "this dot may be a decimal point: write . or *"
_RAISED_DOT = r"·(?!10 ?[\^*⁻¹²³⁴-⁹])"
"""A raised dot, other than that of 2·10³."""
_DERIVATIVE_OR_POWER = "this may be a derivative or a power: write u_xxxx or u^4"

_REFUSED = (
    # 0·5, 1·5 and 2·05, which nobody writes for a product.
    (rf"(?<![\w.^])(?:[01]{_RAISED_DOT}[0-9]|[0-9]+·0(?!\.))", _DECIMAL_POINT),
    # 1.5 × 10-3.
    (r"[0-9] ?[×·⋅] ?10[-−–][0-9]", "an exponent may have lost its place here: write 1.5e-3, or add spaces"),
    # MATLAB's b\u. Only \d, \e and \i are common as an author's own commands in LaTeX.
    (r"[\w)]\\(?![dei])[A-Za-z]\b", "this backslash may be MATLAB's division: write / or *"),
    # u⁽⁴⁾ and u^{(iv)}.
    (r"⁽|\^\{?\((?:iv|IV)\)", _DERIVATIVE_OR_POWER),
)
"""Each pattern, with the cause of its refusal."""

_DOUBTED = (
    # 2·5.
    (rf"(?<![\w.^])[0-9]+{_RAISED_DOT}[0-9]", _DECIMAL_POINT, "a product"),
    # u^{(4)} and u^{\left[4\right]}.
    (r"\^\{ ?(?:\\+left)?[(\[] ?[0-9] ?(?:\\+right)?[)\]] ?\}", _DERIVATIVE_OR_POWER, "a power"),
    # 2.10^-3, as France writes 2·10⁻³.
    (r"(?<![\w.])[0-9]\.10(?:\^|⁻)", "this point may be a product: write 2e-3", "a decimal point"),
    # u/1+u, from a fraction that has lost its bar. A series such as u/1 + u²/2 is clear.
    (r"/ ?1 ?[-+−](?![^-+−]*/ ?2\b)", "the divisor may be this whole sum: add brackets", "a division by 1"),
    # Some journals print the sign at a line break on both lines.
    (
        r"[-−–][ \t]*+\n\s*+[-−–]",
        "this minus may only be repeated on the next line: write one sign",
        "a plus",
    ),
)
"""Each pattern, with the cause of the doubt, and how the first release read it."""

_WARNED = (
    (r"(?<![\w.^])10[-−][1-9](?![\w.*/^])", "this is read as a difference; a power of ten is 1e-3"),
    (r"(?<![\w.])[2-9]e[-−][0-9]+[^\W\d_]", "this is read as a number; for the function, write exp(…)"),
)
"""The patterns that are more often meant as they stand than as 10⁻³ or 2e^{-3u}, each with its warning."""

_BROKEN_NU = r"[-+*(] *\nu\b"
"""In a Python string, LaTeX's command for ν becomes a line break and a u."""


def check_what_pasting_has_lost(scope: Scope, remarks: Remarks) -> None:
    """Refuse the formula of `remarks`, or warn of it, if it holds any of these patterns."""
    text = remarks.typed.text
    for pattern, cause in _REFUSED:
        if found := re.search(pattern, text):
            remarks.typed.refuse(cause, found.start())
    for pattern, cause, reading in _DOUBTED:
        if found := re.search(pattern, text):
            remarks.doubt(cause, reading, found.start())
    for pattern, warning in _WARNED:
        if found := re.search(pattern, text):
            remarks.warn(warning, found.start())
    if scope.declares("nu") and (found := re.search(_BROKEN_NU, text)):
        cause = "this line break and u may have been \\nu: write nu, or indent the line"
        remarks.doubt(cause, "u", found.start())
