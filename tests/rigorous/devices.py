"""Stand-ins for devices whose products are right, or wrong in some known way."""

import numpy as np


class Device:
    """A device that holds copies of NumPy arrays, and multiplies them with the given function."""

    def __init__(self, product=np.matmul):
        self.product = product

    def products(self, left, right):
        return np.stack([self.product(a, b) for a, b in zip(left, right, strict=True)])

    def upload(self, array):
        return np.array(array)

    def download(self, array):
        return np.array(array)


def _flushed(values):
    """Return the values with 0 in place of each subnormal number."""
    return np.where(np.abs(values) < 2.0**-1022, 0.0, values)


def flush_results(a, b):
    """Multiply, and replace each subnormal entry of the result by 0."""
    return _flushed(a @ b)


def flush_inputs(a, b):
    """Replace each subnormal entry of the factors by 0, and multiply."""
    return _flushed(a) @ _flushed(b)


def flush_fast_path(a, b):
    """Treat subnormal inputs apart, and correctly, but flush the products of normal ones."""
    return _flushed(_flushed(a) @ b) + (a - _flushed(a)) @ b


def float32(a, b):
    """Multiply in single precision."""
    return (a.astype(np.float32) @ b.astype(np.float32)).astype(np.float64)


def _quarters(matrix):
    """Return the upper left, upper right, lower left and lower right quarter."""
    upper, lower = np.vsplit(matrix, 2)
    return (*np.hsplit(upper, 2), *np.hsplit(lower, 2))


def strassen(a, b):
    """Multiply with one level of Strassen's method."""
    a11, a12, a21, a22 = _quarters(a)
    b11, b12, b21, b22 = _quarters(b)
    m1 = (a11 + a22) @ (b11 + b22)
    m2 = (a21 + a22) @ b11
    m3 = a11 @ (b12 - b22)
    m4 = a22 @ (b21 - b11)
    m5 = (a11 + a12) @ b22
    m6 = (a21 - a11) @ (b11 + b12)
    m7 = (a12 - a22) @ (b21 + b22)
    return np.block([[m1 + m4 - m5 + m7, m3 + m5], [m2 + m4, m1 - m2 + m3 + m6]])


def _in_fixed_point(matrix, axis):
    """Return the matrix rounded to 60 bits below the largest entry along this axis."""
    step = np.maximum(np.abs(matrix).max(axis=axis, keepdims=True) * 2.0**-60, 5e-324)
    return np.round(matrix / step) * step


def fixed_point(a, b):
    """Keep 60 bits below the largest entry of each row of a and column of b, as emulated float64 does."""
    return _in_fixed_point(a, axis=1) @ _in_fixed_point(b, axis=0)


def directed(towards):
    """Return a product that rounds the addition of the first term in the direction towards(sum), ±1."""

    def product(a, b):
        first = a[:, :1] * b[:1]
        others = a[:, 1:] @ b[1:]
        total = first + others
        # This is the exact error of that addition, by Knuth's two-sum.
        error = (first - (total - (total - first))) + (others - (total - first))
        return np.where(error * towards(total) > 0, np.nextafter(total, np.inf * towards(total)), total)

    return product
