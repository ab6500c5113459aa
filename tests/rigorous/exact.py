"""Exact rational arrays, to hold balls and bounds against."""

from fractions import Fraction

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball

U = 2.0**-53
SCALES = [1.0, 2.0**300, 2.0**-200, 2.0**-540, 2.0**-1070]
"""Ordinary sizes, large ones, small ones, ones whose products underflow, and subnormal ones."""


def exact(values):
    """Return the doubles as an array of the Fractions that they equal."""
    return np.asarray(np.frompyfunc(Fraction, 1, 1)(np.asarray(values, dtype=float)), dtype=object)


def from_arb(x):
    """Return as a Fraction the midpoint of a ball of Arb, whose radius must be negligible."""
    assert x.rad() < 1e-60 * max(abs(x.mid()), 1)
    mantissa, exponent = x.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def random_ball(random, shape, scale=1.0, width=0.0):
    """Return balls with midpoints of about `scale`, and radii of up to `width` times that."""
    mid = scale * random.normal(size=shape) * 2.0 ** random.integers(-3, 4, shape)
    return Ball(mid, width * scale * random.random(shape))


def corner(ball, random):
    """Return an exact member of the ball, with each entry at one of its ends."""
    return exact(ball.mid) + exact(random.choice([-1.0, 1.0], ball.shape)) * exact(ball.rad)


def assert_encloses(ball, values, radius):
    """Assert that the ball holds the exact values, with a radius of hardly more than `radius`."""
    assert np.shape(values) == ball.shape
    assert (ball.rad <= radius + 2.0**-390).all(), "the radius is needlessly large"
    assert np.all(abs(values - exact(ball.mid)) <= exact(ball.rad))


def assert_bounds(bound, values, excess=1e-12):
    """Assert that the bound is at least the exact values, and larger by at most the share `excess`."""
    assert np.shape(values) == np.shape(bound.value)
    assert np.all(values <= exact(bound.value))
    assert np.all(exact(bound.value) <= values * (1 + Fraction(excess)) + Fraction(2.0**-390))


def absorbed(count):
    """Return 1, u, u, …. If these are added in this order, rounding loses every u."""
    return np.concatenate([[1.0], np.full(count - 1, U)])


def complex_product(a, b, multiply=np.multiply):
    """Return the product of arrays that have the real and the imaginary part on the first axis."""
    re = multiply(a[0], b[0]) - multiply(a[1], b[1])
    im = multiply(a[0], b[1]) + multiply(a[1], b[0])
    return np.array([re, im])


def convolved(a, b, sign=(1, 1)):
    """Return the modes n ≥ 0 of a ∗ b, for exact arrays of the modes n ≥ 0.

    `sign` has 1 for a factor that is even in n, and −1 for one that is odd.
    """
    a_sign, b_sign = sign
    a = np.hstack([a_sign * a[:, :0:-1], a])
    b = np.hstack([b_sign * b[:, :0:-1], b])
    result = exact(np.zeros(np.add(a.shape, b.shape) - 1))
    for (m, n), value in np.ndenumerate(a):
        result[m : m + b.shape[0], n : n + b.shape[1]] += value * b
    return result[:, result.shape[1] // 2 :]


def series_product(a, b):
    """Return the product of exact series, which are indexed by part, order and n ≥ 0."""
    re = convolved(a[0], b[0]) - convolved(a[1], b[1], (-1, -1))
    im = convolved(a[0], b[1], (1, -1)) + convolved(a[1], b[0], (-1, 1))
    return np.array([re, im])
