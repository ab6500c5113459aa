"""Telling a difference of two numbers, such as 1 - 0.65, from a range that was typed as one: 0.3-0.4."""

from __future__ import annotations

import re

from snakeproof.bridge.input.remarks import Remarks
from snakeproof.bridge.input.token_patterns import PLAIN_SIGNS
from snakeproof.rigorous.failure import InputError

RANGE_HINT = "a range is written [0.3, 0.4], with no quotes around it"

_DECIMAL = r"(?:\d{1,40}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][-+]?\d{1,3})?"
_DECIMAL_OR_FRACTION = rf"{_DECIMAL}(?:/[1-9]\d{{0,39}})?"
_PAIR = re.compile(
    r"[\[(]?\s*+"
    rf"(?P<first>[-+]?{_DECIMAL_OR_FRACTION})"
    r"(?P<link>\s*+(?:\+/?-|--?|\.\.+|to)\s*+)"
    rf"(?P<second>-?{_DECIMAL_OR_FRACTION})"
    r"\s*+[\])]?"
)
"""Two numbers, perhaps in brackets, that are linked as a range might be: by -, --, +-, +/-, .. or to."""


def check_for_a_range(remarks: Remarks, takes_a_range: bool) -> None:
    """Refuse a value such as 0.3-0.4 or 0.35+-0.05, which can be computed, but was hardly meant to be.

    Numbers that descend are a difference. Where the place `takes_a_range`, that gets a warning. Elsewhere
    a minus also makes a difference if it has a space, or if a fraction or a negative number comes with it.
    """
    typed = remarks.typed
    pair = _PAIR.fullmatch(typed.text.translate(PLAIN_SIGNS).strip())
    if pair is None:
        return
    shown = repr(pair[0][:80])
    is_minus = pair["link"].strip() == "-"
    descends = is_minus and _value(pair["first"]) >= _value(pair["second"])
    if takes_a_range:
        if not descends:
            raise InputError(
                f"{typed.place}: {shown} may be a range, or a difference; give one number; {RANGE_HINT}"
            )
        remarks.warn(f"{shown} is read as a difference; {RANGE_HINT}", 0)
        return
    if is_minus and (pair["link"] != "-" or "/" in pair[0]):
        return
    hint = "give one value, or put spaces around a minus"
    if not (descends or (is_minus and pair["first"].startswith("-"))):
        raise InputError(f"{typed.place}: {shown} may be a range, or a difference; {hint}")
    remarks.warn(f"{shown} is read as a difference; {hint}", 0)


def _value(number: str) -> float:
    """Return the value of a decimal, or of a fraction with a decimal above its bar."""
    numerator, _, denominator = number.partition("/")
    return float(numerator) / float(denominator or 1)
