"""Printing a value of the parameter with enough digits, wherever its range lies."""

from __future__ import annotations

import math

_LARGE_RATIO = 100
"""A value that is more than so many times its scale gets more digits."""
_DIGITS_OF_A_FLOAT = 16
_DIGITS_IN_FULL = 8


def shown(value: float, scale: float, digits: int = 6) -> str:
    """Return `value` as text, with `digits` significant digits.

    `scale` is the size of the changes that matter, or 0 if that is unknown. A value far above it gets as
    many more digits as value/scale has before its decimal point, so that such changes still show.

    >>> shown(0.35, 1), shown(1000000.35, 1)
    ('0.35', '1000000.35')
    """
    ratio = abs(value / scale) if scale else 0.0
    if _LARGE_RATIO < ratio < math.inf:
        digits += int(math.log10(ratio)) + 1
    return f"{value:.{min(digits, _DIGITS_OF_A_FLOAT)}g}"


def in_full(value: float) -> str:
    """Return a value at which fronts were found, as text. The search tries only values that print exactly.

    >>> in_full(9.88318301234)
    '9.883183'
    """
    return shown(value, 1.0, _DIGITS_IN_FULL)


def round_number_near(value: float, distance: float) -> float:
    """Return the number with the fewest digits within `distance` of `value`, or else as `in_full` prints it.

    >>> round_number_near(-0.41217, 0.016), round_number_near(1.113446, 0.00025)
    (-0.4, 1.1134)
    """
    for digits in range(1, _DIGITS_IN_FULL):
        rounded = float(f"{value:.{digits}g}")
        if abs(rounded - value) <= distance:
            return rounded
    return float(in_full(value))
