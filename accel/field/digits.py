"""Printing a value of the parameter with enough digits, wherever its range lies."""

from __future__ import annotations

import math

_LARGE_RATIO = 100
"""A value that is more than so many times its scale gets more digits."""
_DIGITS_OF_A_FLOAT = 16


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
