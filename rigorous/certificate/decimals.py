"""Rounding a proved figure to a short decimal on its safe side, and printing it with all its digits."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction

from snakeproof.rigorous.theorems.extremes import Interval

_SPARE = Fraction(1, 2)
"""A rounded end moves by at least this many steps, so that it also holds on a machine that rounds apart."""


def leading_digit(size: float) -> int:
    """Return the least k with size < 10^k. It only chooses how many digits to show."""
    return math.floor(math.log10(size)) + 1


def last_place(size: float, digits: int) -> Fraction:
    """Return the value of the last of so many significant digits, in a number of this size."""
    return Fraction(10) ** (leading_digit(size) - digits)


def outward(interval: Interval, step: Fraction) -> Interval:
    """Widen an interval to multiples of `step`, with at least half a step to spare at each end.

    >>> outward((0.3312, 0.3318), Fraction(1, 1000))
    (0.33, 0.333)
    """
    low, high = (Fraction(end) / step for end in interval)
    return float(math.floor(low - _SPARE) * step), float(math.ceil(high + _SPARE) * step)


def around(value: float, digits: int) -> Interval:
    """Return two decimals of about so many significant digits, with the value strictly between them."""
    return outward((value, value), last_place(abs(value) or 1.0, digits))


def above(value: float, digits: int) -> float:
    """Return a decimal of about so many significant digits that is strictly above the value."""
    return around(value, digits)[1]


def below(value: float, digits: int) -> float:
    """Return a decimal of about so many significant digits that is strictly below the value."""
    return around(value, digits)[0]


def rounded_up(value: float, digits: int = 4) -> str:
    """Print an upper bound with so many significant digits.

    >>> rounded_up(0.12341), rounded_up(1234.1)
    ('0.1235', '1.235e+03')
    """
    rounded = Context(prec=digits, rounding=ROUND_CEILING).create_decimal(Decimal(value))
    if 0.01 <= value < 1:
        return f"{rounded:f}"
    return f"{float(rounded):.{digits - 1}e}"


def interval(ends: Interval | list[float]) -> str:
    """Print an interval that has been rounded already, with every digit and with both ends equally long.

    >>> interval((0.25, 0.251))
    '[0.250, 0.251]'
    """
    low, high = (Decimal(repr(end)) for end in ends)
    places = max(-int(end.as_tuple().exponent) for end in (low, high, Decimal(0)))
    return f"[{low:.{places}f}, {high:.{places}f}]"


def exact_number(value: Fraction) -> str:
    """Print a rational number exactly: as a decimal if it has one, and else as a quotient.

    >>> exact_number(Fraction(-27, 2000)), exact_number(Fraction(1, 3))
    ('-0.0135', '1/3')
    """
    places = value.denominator.bit_length()
    scaled = value * 10**places
    if scaled.denominator != 1:
        return str(value)
    whole, fraction = divmod(abs(scaled.numerator), 10**places)
    sign = "-" if value < 0 else ""
    return f"{sign}{whole}.{fraction:0{places}}".rstrip("0").removesuffix(".")
