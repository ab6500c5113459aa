"""Stand-ins for devices whose products are right, or wrong in some known way."""

import numpy as np


class Device:
    def __init__(self, product=np.matmul):
        self.product = product

    def upload(self, array):
        return np.array(array)

    def download(self, array):
        return np.array(array)


def _flushed(values):
    return np.where(np.abs(values) < 2.0**-1022, 0.0, values)


def flush_results(a, b):
    return _flushed(a @ b)


def flush_inputs(a, b):
    return _flushed(a) @ _flushed(b)


def flush_fast_path(a, b):
    """Treats subnormal inputs apart, and correctly, but flushes the products of normal ones."""
    return _flushed(_flushed(a) @ b) + (a - _flushed(a)) @ b


def float32(a, b):
    return (a.astype(np.float32) @ b.astype(np.float32)).astype(np.float64)


def strassen(a, b):
    (a11, a12), (a21, a22), (b11, b12), (b21, b22) = (
        np.hsplit(h, 2) for x in (a, b) for h in np.vsplit(x, 2)
    )
    p, q, r, s = (a11 + a22) @ (b11 + b22), (a21 + a22) @ b11, a11 @ (b12 - b22), a22 @ (b21 - b11)
    t, u, v = (a11 + a12) @ b22, (a21 - a11) @ (b11 + b12), (a12 - a22) @ (b21 + b22)
    return np.block([[p + s - t + v, r + t], [q + s, p - q + r + u]])


def fixed_point(a, b):
    """Keeps 60 bits below the largest entry of each row and column, as emulated float64 does."""
    steps = (np.maximum(np.abs(x).max(axis=k, keepdims=True) * 2.0**-60, 5e-324) for x, k in ((a, 1), (b, 0)))
    a, b = (np.round(x / step) * step for x, step in zip((a, b), steps, strict=True))
    return a @ b


def directed(towards):
    """Rounds the addition of the first term in a direction, given as a function of the sum."""

    def product(a, b):
        first, others = a[:, :1] * b[:1], a[:, 1:] @ b[1:]
        total = first + others
        error = (first - (total - (total - first))) + (others - (total - first))
        return np.where(error * towards(total) > 0, np.nextafter(total, np.inf * towards(total)), total)

    return product
