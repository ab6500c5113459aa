"""The spellings of names: those that a problem declares, and those of the built-in functions."""

from __future__ import annotations

import re
import unicodedata

from snakeproof.rigorous.equations.meaning import FUNCTIONS
from snakeproof.rigorous.equations.model import NAME_RULE
from snakeproof.rigorous.equations.notation import LONGEST_NAME, is_name
from snakeproof.rigorous.failure import InputError

RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"

_GREEK_LETTER = re.compile(r"GREEK (?P<case>SMALL|CAPITAL) LETTER (?P<letter>\w+)")

_REWRITTEN_FUNCTIONS = ("abs", "abs2", "pow", "frac", "diff")
"""The strict notation lacks these. The grammar rewrites them as bars, powers, quotients and derivatives."""
_TYPED_FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "abs")
"""Fortran and C mark these with the type of the argument, as in dsin, sinf and csin."""
_FUNCTION_BY_SPELLING = {
    **{name.lower(): name for name in (*FUNCTIONS, *_REWRITTEN_FUNCTIONS)},
    **{f"d{name}": name for name in _TYPED_FUNCTIONS},
    **{f"{name}f": name for name in _TYPED_FUNCTIONS},
    **{f"c{name}": name for name in _TYPED_FUNCTIONS},
    "ln": "log",
    "√": "sqrt",
    "fabs": "abs",
    "real": "Re",
    "imag": "Im",
    "power": "pow",
    "conjg": "conj",
    "conjugate": "conj",
    "bar": "conj",
    "overline": "conj",
    "dfrac": "frac",
    "tfrac": "frac",
}


def spelled(name: str) -> str:
    """Return the one spelling by which names are compared.

    Subscripts and letters in other fonts become plain ones. A Greek letter at the start is written out,
    unless another letter follows it.

    >>> spelled("α"), spelled("β₁"), spelled("Δ"), spelled("αu")
    ('alpha', 'beta1', 'Delta', 'αu')
    """
    if len(name) > LONGEST_NAME:  # It is no name, and normalising can take quadratic time.
        return name
    name = unicodedata.normalize("NFKC", name)
    rest = name[1:]
    if not name or rest[:1].isalpha():
        return name
    greek = _GREEK_LETTER.fullmatch(unicodedata.name(name[0], ""))
    if greek is None:
        return name
    letter = greek["letter"].replace("LAMDA", "LAMBDA")  # Unicode spells it without the B.
    if greek["case"] == "SMALL":
        return letter.lower() + rest
    return letter.capitalize() + rest


def declared_name(typed: object, role: str) -> str:
    """Return the name of a variable, the parameter or a constant, as the strict text will write it.

    It stays as typed, but for spaces and a LaTeX backslash, unless the strict notation needs β1 for β₁.
    Raised digits are not made plain, since u² is a power. The refusal says what `role` the name was for.
    """
    if not isinstance(typed, str):
        raise InputError("variables and parameter must be names in quotes")
    name = typed.strip().lstrip("\\")
    may_be_normalised = len(name) <= LONGEST_NAME and set(name).isdisjoint(RAISED_DIGITS)
    if not is_name(name) and may_be_normalised:
        name = unicodedata.normalize("NFKC", name)
    if not is_name(name):
        raise InputError(f"{typed[:50]!r} cannot name {role}: {NAME_RULE}")
    return name


def function_called(name: str) -> str | None:
    """Return our name for a function as some language spells it, in either case, or None if it is none.

    >>> function_called("DSQRT"), function_called("ln")
    ('sqrt', 'log')
    """
    return _FUNCTION_BY_SPELLING.get(name.lower())


def mark_of_type(name: str) -> str | None:
    """Return the letter that Fortran or C has added to a function's name, or None if there is none.

    >>> mark_of_type("Dexp"), mark_of_type("sinf"), mark_of_type("cos")
    ('D', 'f', None)
    """
    if name[1:].lower() in _TYPED_FUNCTIONS:
        return name[0]
    if name[-1:] in ("f", "F") and name[:-1].lower() in _TYPED_FUNCTIONS:
        return name[-1]
    return None
