"""Conversions between Arb's balls and our doubles, and the precision at which Arb works.

Only this module, `constants.py` and `chebyshev_matrices.py` touch python-flint.
"""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from math import inf, nextafter

import numpy as np
from flint import arb, ctx, fmpq

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import frozen

_PRECISION_IN_BITS = 128

_PRECISION_LOCK = threading.RLock()
"""All threads share python-flint's precision, so only one at a time may change it and work with it."""


@contextmanager
def working_precision() -> Iterator[None]:
    """Let Arb work at 128 bits within a block or a decorated function, and then restore its precision."""
    with _PRECISION_LOCK:
        callers_precision = ctx.prec
        ctx.prec = _PRECISION_IN_BITS
        try:
            yield
        finally:
            ctx.prec = callers_precision


def arb_of(x: Fraction) -> arb:
    """Return a ball of Arb that holds the rational number x."""
    return arb(fmpq(x.numerator, x.denominator))


def double_above(x: arb) -> float:
    """Return a double that is at least every member of x. It is infinite if x is NaN."""
    # The conversion rounds to nearest. The step up pays for that, and the result is checked in Arb.
    candidate = nextafter(float(x.upper()), inf)
    return candidate if arb(candidate) >= x else inf


def doubles_of(value: arb) -> tuple[float, float]:
    """Return the midpoint and the radius of a ball of doubles that holds this ball of Arb."""
    mid = float(value)
    # The distance is taken in Arb, so it covers both Arb's radius and the rounding of the midpoint.
    return mid, double_above(abs(value - arb(mid)))


def balls_of(values: Iterable[arb]) -> Ball:
    """Return a read-only vector of balls of doubles, each of which holds its ball of Arb."""
    mids, radii = np.array([doubles_of(value) for value in values]).reshape(-1, 2).T
    return Ball(frozen(mids.copy()), frozen(radii.copy()))
