"""Reading a number of a formula, where the letters after its digits may belong to it or start a name."""

from __future__ import annotations

import re

from snakeproof.bridge.input.names import spelled
from snakeproof.bridge.input.remarks import Remarks
from snakeproof.bridge.input.scope import Scope
from snakeproof.bridge.input.token_patterns import NAME


def read_number(number: re.Match[str], scope: Scope, remarks: Remarks) -> tuple[str, int]:
    """Return the strict text of a number that `TOKEN` has matched, and the index at which it ends.

    That text is 0.5 for .5, and 1.6e0 for 1.6d+0. Where the letter after the digits starts one of the
    author's names, the number ends before it, or is refused.
    """
    whole, _, decimals = number["digits"].partition(".")
    text = whole or "0"
    if decimals:
        text += f".{decimals}"

    if not number["mark"]:
        _check_a_suffix(number, scope, remarks)
    elif _mark_starts_a_name(number, scope, remarks):
        return text, number.end("digits")
    else:
        text += f"e{number['exponent'].lstrip('+')}"

    precision = number["precision"]
    if precision and scope.declares(precision):
        cause = f"{precision} may be Fortran's precision, or your {precision}: add *, or drop it"
        remarks.doubt(cause, "a factor", number.start("precision"))
        return text, number.start("precision")
    return text, number.end()


def _word_after_the_digits(number: re.Match[str]) -> str:
    """Return the word that directly follows the digits, such as e in 2e-3 or e1 in 2e1, or else ""."""
    word = NAME.match(number.string, number.end("digits"))
    return word[0] if word else ""


def _has_idle_digits(number: re.Match[str]) -> bool:
    """Return whether the digits are those of a program, as in 16.0, 2. or 1. No factor is typed so."""
    digits = number["digits"]
    return digits == "1" or ("." in digits and digits.endswith(("0", ".")))


def _check_a_suffix(number: re.Match[str], scope: Scope, remarks: Remarks) -> None:
    """Check 0.5f and 0.5L, which are numbers in C, and 1j and 1im, which are imaginary ones elsewhere."""
    suffix = _word_after_the_digits(number)
    shown = number["digits"][:20] + suffix
    is_declared = spelled(suffix) in scope.names
    if scope.is_complex and suffix in ("j", "im") and is_declared:
        cause = f"{shown} may be an imaginary number, or use your {suffix}: write i, or add *"
        remarks.typed.refuse(cause, number.start())
    if "." not in number["digits"] or suffix not in ("f", "F", "L") or (suffix == "L" and is_declared):
        return
    cause = f"{shown} may be a number in C, or a product: add *, or drop the {suffix}"
    if not is_declared or _has_idle_digits(number):
        remarks.typed.refuse(cause, number.start())
    remarks.doubt(cause, "a product", number.start())


def _mark_starts_a_name(number: re.Match[str], scope: Scope, remarks: Remarks) -> bool:
    """Return whether what looks like an exponent is the start of a name. Refuse it if it may be either."""
    mark = number["mark"]
    is_whole = "." not in number["digits"]
    is_typeset = mark.isalpha() and not remarks.typed.text[number.start("mark")].isascii()
    # No program has 2𝑒-1, and 2f-1 or 2q+1 is far likelier in a paper than in a program.
    if is_typeset or (is_whole and mark in ("f", "q")):
        return True
    rival = _rival_name(number, scope)
    if rival is None:
        return False
    if is_whole and mark in ("d", "D") and number["exponent"][0] in "123456789":  # 2D1, with a name D1.
        return True
    cause = f"{number[0][:30]} may be a number, or use your {rival}: add * or spaces"
    if _looks_like_a_program(number):
        remarks.typed.refuse(cause, number.start())
    remarks.doubt(cause, f"{number['digits'][:20]}*{rival}", number.start())
    return True


def _rival_name(number: re.Match[str], scope: Scope) -> str | None:
    """Return the word after the digits, if it is one of the author's names.

    Against a rare mark such as d, any name of the file counts. Against the usual e, only one that this
    formula may use does, and in a constant not even the parameter.
    """
    word = _word_after_the_digits(number)
    if number["mark"] not in ("e", "E"):
        return word if word and scope.declares(word) else None
    name = scope.names.get(spelled(word))
    if name is None or (name == scope.parameter and not scope.variables):
        return None
    return word


def _looks_like_a_program(number: re.Match[str]) -> bool:
    """Return whether a number with an exponent is likelier than a product, as in 2e-3, 2d+00 or 1.6d-1."""
    exponent = number["exponent"]
    if number["mark"] in ("e", "E") or _has_idle_digits(number) or exponent.startswith(("+0", "-0")):
        return True
    return number["mark"] in ("d", "D") and "." in number["digits"] and exponent.startswith("-")
