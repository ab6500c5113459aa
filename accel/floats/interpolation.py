"""Polynomials in s ∈ [−1, 1] that are given by their values at the Chebyshev-Lobatto nodes."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from snakeproof.rigorous.arithmetic.rounding import Array


def lobatto(degree: int) -> Array:
    """Return the nodes s_j = −cos(πj/degree) for j = 0, …, degree, which ascend from −1 to 1."""
    return -np.cos(np.linspace(0, np.pi, degree + 1))


def lobatto_coefficients(values: Array) -> Array:
    """Return the Chebyshev coefficients of the polynomial that has these values at the Lobatto nodes.

    Axis 0 counts the nodes in `values`, and the polynomials T_k in the result. For s² = (T_0 + T_2)/2:

    >>> lobatto_coefficients(np.array([1.0, 0.0, 1.0])).tolist()
    [0.5, 0.0, 0.5]
    """
    degree = len(values) - 1
    if degree == 0:
        return values
    # In the angle t of s = cos t, these are the values round a whole turn.
    round_the_circle = np.concatenate([values[::-1], values[1:-1]])
    coefficients: Array = np.fft.rfft(round_the_circle, axis=0).real / degree
    coefficients[[0, -1]] /= 2
    return coefficients


def resampled(values: Array, degree: int) -> Array:
    """Return the values of the same polynomial at the Lobatto nodes of another degree.

    The two ends are copied, so that no rounding moves the points where segments meet.
    """
    chebyshev_values = chebvander(lobatto(degree), len(values) - 1)
    new_values: Array = chebyshev_values @ lobatto_coefficients(values)
    new_values[0] = values[0]
    new_values[-1] = values[-1]
    return new_values
