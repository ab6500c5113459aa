"""What to tell the author of a formula about a name in it that cannot be read."""

from __future__ import annotations

import re
import unicodedata
from difflib import get_close_matches

from snakeproof.bridge.input.names import spelled
from snakeproof.bridge.input.scope import Scope
from snakeproof.rigorous.equations.meaning import FUNCTIONS
from snakeproof.rigorous.equations.notation import LONGEST_NAME

DOTS_ABOVE = "\u0307\u0308"
"""The combining marks for one dot and for two dots above a letter."""
DOT_CAUSE = "a dot may be a derivative in x or in t: write u_x or u_t"

_MOST_LISTED_NAMES = 20
_MARKUP = ("tag", "label", "eqno", "leqno", "hfill", "nonumber", "notag", "cite", "eqref", "begin", "end")
_NOT_ANALYTIC = re.compile(
    "f?max|f?min|sign|sgn|heaviside(theta)?|h|(unit)?step|relu|ramp|floor|ceil(ing)?|round|mod|clip|clamp"
    "|if(else)?|where|piecewise|arg|angle"
)
"""The common names, in lower case, of functions with a jump or a corner."""


def why_unknown(typed: str, scope: Scope, is_called: bool = False) -> str:
    """Return why the name `typed` cannot be read, and what to write instead.

    The likely mistakes are tried in turn, and the first that fits is named. `is_called` says that an
    opening bracket follows the name.
    """
    name = spelled(typed)
    if len(name) > LONGEST_NAME:
        return f"a name is longer than the limit of {LONGEST_NAME} characters"
    if typed[:1].isnumeric():
        return "write numbers with the digits 0 to 9, and fractions as 1/2"
    if name in scope.declared:
        return f"{typed} cannot be used here"
    mistakes = (
        _coordinate,
        _imaginary_unit,
        _latex_markup,
        _glued_product,
        _dotted,
        _lost_power,
        _other_derivative,
    )
    for mistake in mistakes:
        cause = mistake(name, scope)
        if cause is not None:
            return cause
    if is_called:
        return _unknown_function(name)
    return _with_the_known_names(name, scope)


def _listed_names(scope: Scope) -> list[str]:
    """Return the first few names that the formula may use, which are those that a message may offer."""
    return list(scope.names)[:_MOST_LISTED_NAMES]


def _coordinate(name: str, scope: Scope) -> str | None:
    """Return the cause if an equation uses x or t itself."""
    if scope.variables and name in ("x", "t"):
        return f"an explicit {name} cannot appear: the equations must be the same at every {name}"
    return None


def _imaginary_unit(name: str, scope: Scope) -> str | None:
    """Return the cause if a real equation seems to use the imaginary unit."""
    if scope.variables and name in ("i", "I", "j", "im", "1j"):
        return f"unknown name {name!r}; for a complex equation, give one variable and complex = true"
    return None


def _glued_product(name: str, scope: Scope) -> str | None:
    """Return the cause if the name is known names with nothing between them, as in uv, αu_xx or bsin."""
    # Entry k holds the factors of name[k:], if that is a product. The longest first factor wins.
    factors_from: dict[int, list[str]] = {len(name): []}
    for start in reversed(range(len(name))):
        for end in sorted(factors_from, reverse=True):
            if _is_factor(name[start:end], scope, is_last=end == len(name)):
                factors_from[start] = [name[start:end], *factors_from[end]]
                break
    if len(factors_from.get(0, [])) > 1:
        return f"unknown name {name!r}; for a product write {'*'.join(factors_from[0])}"
    if scope.variables and name[0] == "i" and 1 in factors_from:
        return _imaginary_unit("i", scope)
    return None


def _is_factor(word: str, scope: Scope, is_last: bool) -> bool:
    """Return whether the word may be a factor of a product. Only the last may be a function."""
    if spelled(word) in scope.names or scope.is_derivative(word):
        return True
    if word == "i":
        return scope.is_complex
    return spelled(word) in ("pi", "Delta") or (is_last and word in FUNCTIONS)


def _latex_markup(name: str, scope: Scope) -> str | None:
    """Return the cause if the name is one of LaTeX's commands, at a place where it has no meaning."""
    if name in _MARKUP:
        return f"\\{name} is no part of the formula: leave out the equation's number, label and environment"
    if name in ("partial", "prime"):
        return "write this derivative as u_x^2, (u^2)_xx or ∂x² u; space is called x"
    return None


def _dotted(name: str, scope: Scope) -> str | None:
    """Return the cause if the name is a variable with dots above it, or LaTeX's command for them."""
    undotted = unicodedata.normalize("NFD", name).rstrip(DOTS_ABOVE)
    if scope.variable(undotted) or name in ("dot", "ddot"):
        return DOT_CAUSE
    return None


def _lost_power(name: str, scope: Scope) -> str | None:
    """Return the cause if the name is a variable and a digit, as u² becomes when it is copied from a PDF."""
    parts = re.fullmatch("(?P<base>.+)(?P<exponent>[2-9])", name)
    if parts and scope.variable(parts["base"]):
        return f"unknown name {name!r}; for a power write {parts['base']}^{parts['exponent']}"
    return None


def _other_derivative(name: str, scope: Scope) -> str | None:
    """Return the cause if the name is a derivative in another direction (u_yy), or of no variable (w_xx)."""
    stem, _, letters = name.rpartition("_")
    if scope.variable(stem) and letters.isalpha():
        return f"unknown name {name!r}; there is one direction of space, and derivatives call it x"
    if scope.variables and stem and re.fullmatch("[xt]+", letters):
        return (
            f"{name} is the derivative of no variable: variables lists {' and '.join(scope.variables)}, "
            "and the proof takes at most two components"
        )
    return None


def _unknown_function(name: str) -> str:
    """Return the cause for an unknown name that a bracket follows."""
    if _NOT_ANALYTIC.fullmatch(name.lower()):
        return f"{name}(…) is not analytic, and the proof expands every term in power series"
    return f"{name}(…) is unknown: it is not in [constants], nor one of {', '.join(FUNCTIONS)}"


def _with_the_known_names(name: str, scope: Scope) -> str:
    """Return the cause when no likely mistake fits: the closest known name, and where to declare others."""
    known = _listed_names(scope)
    closest = get_close_matches(name, known, n=1)
    guess = f" Did you mean {closest[0]}?" if closest else ""
    listed = f"The names here are {', '.join(known)}" if known else "This must be a number"
    keys = ", or in the keys variables and parameter" if scope.variables else ""
    return f"unknown name {name!r}.{guess} {listed}; others go under [constants]{keys}"
