"""Complex arithmetic on real balls, with the real and the imaginary part on axis 1 (Lemma 2).

Every step is an operation of `Ball`, so no complex operation of NumPy has to be trusted.
"""

from __future__ import annotations

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball

_COMPLEX_ONE = ((1.0,), (0.0,))
"""The real and the imaginary part of 1, each on a last axis of length 1."""


def complex_of(re: Ball, im: Ball) -> Ball:
    """Return re + i·im, with the two parts on a new axis 1."""
    return Ball.stack([re, im], axis=1)


def times_i(z: Ball) -> Ball:
    """Return i·z, which needs no rounding."""
    return complex_of(-z[:, 1], z[:, 0])


def conjugate(z: Ball) -> Ball:
    """Return the complex conjugate of z, which needs no rounding."""
    return complex_of(z[:, 0], -z[:, 1])


def times(a: Ball, b: Ball) -> Ball:
    """Enclose the complex product of a and b, entry by entry."""
    # products[:, p, q] is the part p of a times the part q of b.
    products = a[:, :, None] * b[:, None]
    re = products[:, 0, 0] - products[:, 1, 1]
    im = products[:, 0, 1] + products[:, 1, 0]
    return complex_of(re, im)


def complex_powers(z: Ball, count: int) -> Ball:
    """Enclose z⁰, …, z^(count − 1), on a new last axis.

    Each round doubles the table: the k powers that are known are multiplied by z^k. So a power goes through
    few products, which keeps its radius small.
    """
    table = Ball.exact(np.broadcast_to(_COMPLEX_ONE, (*z.shape, 1)))
    first_missing_power = z[..., None]
    while table.shape[-1] < count:
        missing = count - table.shape[-1]
        new_powers = times(table[..., :missing], first_missing_power)
        table = Ball.concatenate([table, new_powers], axis=-1)
        first_missing_power = times(first_missing_power, first_missing_power)
    return table


def real_powers(x: Ball, count: int) -> Ball:
    """Enclose x⁰, …, x^(count − 1) for real balls x, on a new last axis."""
    table = [Ball.exact(np.ones(x.shape))]
    while len(table) < count:
        table.append(table[-1] * x)
    return Ball.stack(table, axis=-1)
