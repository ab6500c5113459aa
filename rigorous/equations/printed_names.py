"""The names under which a model is printed (Lemma 22).

A certificate may declare almost any identifier, such as `u_t`, `pi` or a Cyrillic `а`. A name is printed as
it is only if it has a plain form, suggests nothing else, and looks like no other name. Any other is replaced.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from snakeproof.rigorous.equations.declarations import OPERATOR_STEM
from snakeproof.rigorous.equations.meaning import FUNCTIONS

# fmt: off
GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ζ": "zeta", "η": "eta",
    "θ": "theta", "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu", "ξ": "xi", "ρ": "rho", "σ": "sigma",
    "τ": "tau", "φ": "phi", "χ": "chi", "ψ": "psi", "ω": "omega",
    "Γ": "Gamma", "Δ": "Delta", "Θ": "Theta", "Λ": "Lambda", "Ξ": "Xi", "Σ": "Sigma", "Φ": "Phi",
    "Ψ": "Psi", "Ω": "Omega",
    "\u00b5": "mu", "ϵ": "epsilon", "ϑ": "theta", "ϕ": "phi",
}
"""The Greek letters that may be printed, with their spellings. The last four are other shapes of letters.

It lacks π, and the letters that look like Latin ones in LaTeX too, such as ο, ι, υ and most capitals.
"""
_RESERVED_WORDS = {
    *(function.lower() for function in FUNCTIONS), "reciprocal", "pow",
    "pi", "inf", "infty", "infinity", "nan",
    "ln", "abs", "sgn", "sign", "max", "min", "cot", "sec", "csc", "coth", "csch", "erf", "arctan", "atan",
    "partial", "nabla", "grad", "div", "lap", "laplacian",
    "and", "or", "not", "no", "of", "in", "is", "for", "the", "with", "where", "all", "any", "each", "every",
}
"""Words that read as a function, a number, an operator or a part of a sentence, in capitals too."""
# fmt: on
_RESERVED_LETTERS = ("x", "t", "e", "i")
"""Space, time, Euler's number (and the e of 1e5), and the imaginary unit."""
_COORDINATES = re.compile("[xyztXYZT]+")
"""A subscript of these letters reads as a derivative, whatever it stands on."""
_LIKE_A_NUMBER = re.compile("[lO][lOe0-9]*")
_LOOK_ALIKES = str.maketrans("νρκlIO", "vpk110", "_")
"""Characters that a terminal's font may show alike. An underscore is easily overlooked, and is dropped."""

_LONGEST = 20
"""The most characters in a printed name. The lines that list the names then fit in 80 columns."""
_LETTERS = f"[A-Za-z]+|[{''.join(GREEK)}]"
_PLAIN = re.compile(f"(?P<base>{_LETTERS})(?:_?(?P<digits>[0-9]+)|_(?P<letters>{_LETTERS}))?")


class PlainName(NamedTuple):
    """The base and the subscript of a name, with Greek letters spelled out. The subscript may be ""."""

    base: str
    subscript: str


def plain_form(name: str) -> PlainName | None:
    """Return the parts of a name, or None if it has no form that may be printed.

    The base is a Latin word or a Greek letter. A subscript of digits, or of another such base, may follow.

    >>> plain_form("β1"), plain_form("u_x_x")
    (PlainName(base='beta', subscript='1'), None)
    """
    parts = _PLAIN.fullmatch(name)
    if parts is None or len(name) > _LONGEST:
        return None
    base = parts["base"]
    subscript = parts["digits"] or parts["letters"] or ""
    return PlainName(GREEK.get(base, base), GREEK.get(subscript, subscript))


def is_word(base: str) -> bool:
    """Return whether the base of a name is set as several letters, unlike `u` or `alpha`."""
    return len(base) > 1 and base not in GREEK.values()


def escaped(name: str) -> str:
    """Return a declared name in ASCII, with a code such as [U+0430] for each other character."""
    return "".join(letter if letter.isascii() else f"[U+{ord(letter):04X}]" for letter in name)


def _spelled(name: str) -> str:
    return "".join(GREEK.get(letter, letter) for letter in name)


def _looks(name: str) -> set[str]:
    """Return how a name looks in a terminal and in LaTeX. Two names that share a look may be confused."""
    in_terminal = name.translate(_LOOK_ALIKES).replace("rn", "m")
    in_latex = _spelled(name).replace("_", "")
    return {in_terminal, in_latex}


def _reads_as_a_product(word: str, declared: Collection[str]) -> bool:
    """Return whether a word is other symbols in a row, as `uv`, `uxx` and `sinu` are beside u and v."""
    symbols = {*map(_spelled, declared), *_RESERVED_LETTERS, OPERATOR_STEM, *FUNCTIONS, "pi"} - {word}
    ends = {0}  # The lengths of the word's beginnings that are symbols in a row.
    for start in range(len(word)):
        if start in ends:
            ends |= {start + len(symbol) for symbol in symbols if word.startswith(symbol, start)}
    return len(word) in ends


def _suggests_nothing_else(name: str, variables: Sequence[str], declared: Collection[str]) -> bool:
    """Return whether a name is plain, and reads as no number, function, coordinate, derivative or product."""
    parts = plain_form(name)
    if parts is None or _LIKE_A_NUMBER.fullmatch(name):
        return False
    base, subscript = parts
    if base in _RESERVED_LETTERS or base.lower() in _RESERVED_WORDS:
        return False
    if _COORDINATES.fullmatch(subscript):
        return False
    if subscript.isalpha() and base in map(_spelled, variables):
        return False  # On an unknown function, any letter reads as a derivative.
    return not (is_word(base) and _reads_as_a_product(base, declared))


def _candidates(name: str, letter: str) -> Iterator[str]:
    """Yield replacements for a name: its spelling if it is Greek, then `letter` with 1, 2, 3 and so on."""
    if name in GREEK:
        yield GREEK[name]
    for number in count(1):
        yield f"{letter}{number}"


def _kept_names(variables: Sequence[str], declared: Sequence[str], has_operators: bool) -> set[str]:
    """Return the declared names that are printed as they are. No two of them share a look."""
    kept = set()
    seen: set[str] = set()
    # Of two names that look alike, the one in ASCII stays, or else the one that was declared first.
    for name in sorted(declared, key=lambda name: not name.isascii()):
        # Beside a name d, the text d_xx could be the operator, or a derivative of that name.
        clashes_with_operators = name == OPERATOR_STEM and (has_operators or name in variables)
        if clashes_with_operators or not _suggests_nothing_else(name, variables, declared):
            continue
        if seen.isdisjoint(_looks(name)):
            kept.add(name)
            seen |= _looks(name)
    return kept


def printed_names(
    variables: Sequence[str], parameter: str, constants: Sequence[str], has_operators: bool
) -> dict[str, str]:
    """Return the printed name of each declared name. `has_operators` says whether a formula has a d_x.

    A replacement looks like no other name, declared or printed. So different names stay different.

    >>> printed_names(["u", "u_t"], "ν", ["v1", "v"], has_operators=False)
    {'u': 'u', 'u_t': 'v2', 'ν': 'nu', 'v1': 'v1', 'v': 'v'}
    """
    letters = dict(zip(variables, "uv", strict=False)) | {parameter: "p"} | dict.fromkeys(constants, "c")
    kept = _kept_names(variables, list(letters), has_operators)
    printed: dict[str, str] = {}
    for name, letter in letters.items():
        if name in kept:
            printed[name] = name
            continue
        others = {*letters, *printed.values()} - {name}
        taken = {look for other in others for look in _looks(other)}
        printed[name] = next(new for new in _candidates(name, letter) if taken.isdisjoint(_looks(new)))
    return printed
