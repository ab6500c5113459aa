"""Printing a numerical value with only the digits on which two grids agree."""

from __future__ import annotations

import math
from decimal import Decimal

from snakeproof.accel.branches.data import Estimate

UNCONFIRMED = "?"
NOTE_ON_DIGITS = "A value has only the digits on which two grids agree."
NOTE_ON_UNCONFIRMED = f"One with {UNCONFIRMED} comes from a single grid, so its digits are not confirmed."
_MOST_DIGITS = 10
_UNCONFIRMED_DIGITS = 5


def agreeing_digits(estimate: Estimate, scale: float) -> str:
    """Print the estimate to a last place that is no smaller than the difference between its two grids.

    `scale` is the size of the parameter in the diagram, against which a value near 0 is rounded.

    >>> [agreeing_digits(Estimate(0.331013515, error), 1.0) for error in (2e-8, 3e-3, None)]
    ['0.3310135', '0.33', '0.3310?']
    >>> agreeing_digits(Estimate(-3e-17, 0.0), 0.5), agreeing_digits(Estimate(24567.8, 40.0), 1.0)
    ('0', '2.46e+4')
    """
    size = max(abs(estimate.alpha), scale) or 1.0
    digits = _UNCONFIRMED_DIGITS if estimate.error is None else _MOST_DIGITS
    last_power = math.floor(math.log10(size)) + 1 - digits
    if estimate.error:
        last_power = max(last_power, math.ceil(math.log10(estimate.error)))
    rounded = Decimal(estimate.alpha).quantize(Decimal(1).scaleb(last_power))
    text = f"{rounded:g}" if rounded else "0"
    return text + UNCONFIRMED if estimate.error is None else text
