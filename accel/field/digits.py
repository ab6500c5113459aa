"""Printing a value of the parameter, wherever its range lies."""

from __future__ import annotations

import math


def shown(value: float, scale: float, digits: int = 6) -> str:
    """`value` to `digits` digits, or to as many more as its size exceeds `scale`.

    >>> shown(0.35, 1), shown(1000000.35, 1)
    ('0.35', '1000000.35')
    """
    ratio = abs(value / scale) if scale else 0.0
    more = int(math.log10(ratio)) + 1 if 100 < ratio < math.inf else 0
    return f"{value:.{min(digits + more, 16)}g}"
