"""Tests of the arithmetic that Lemma 1 assumes. They can expose it, but cannot prove it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from snakeproof.rigorous.arithmetic.device import Device
from snakeproof.rigorous.arithmetic.rounding import UNIT, Array
from snakeproof.rigorous.failure import DeviceFailure, require

Multiply = Callable[[Array, Array], Array]

_SIZE = 512
"""Large enough that BLAS shares the product among its threads, each with its own modes."""


def _bits(values: Array) -> list[int]:
    """Under flush-to-zero, comparing values would take subnormals for 0."""
    return [int(bits) for bits in np.unique(values.view(np.int64))]


def _elementwise() -> bool:
    one, small = np.ones(64), np.full(64, 2.0**-537)
    ties = ((one + UNIT == 1) & (one + 3 * UNIT == 1 + 4 * UNIT) & (-one - UNIT == -1)).all()
    exact = (one / 3 == 1 / 3).all() and (np.sqrt(2 * one) == float.fromhex("0x1.6a09e667f3bcdp0")).all()
    return bool(ties and exact) and _bits(small * small) == [1] and _bits(small * small * 2.0) == [2]


def _rounds_to_nearest(multiply: Multiply) -> bool:
    """Each entry is ±(1 + u/2) or ±(1 + 3u/2) before its one rounding."""
    left, right = np.zeros((2, _SIZE, _SIZE))
    signs, quarters = np.resize([1.0, -1.0], _SIZE), np.resize([1.0, 3.0], _SIZE)
    left[:, 0] = left[:, 1] = signs
    right[0], right[1] = 1.0, quarters * UNIT / 2
    return np.array_equal(multiply(left, right), np.outer(signs, 1 + (quarters - 1) * UNIT))


def _keeps_subnormals(multiply: Multiply) -> bool:
    small = np.full((_SIZE, _SIZE), 2.0**-537)
    least = np.ones((_SIZE, _SIZE), dtype=np.int64).view(np.float64)
    results = multiply(small, small), multiply(least, np.ones((_SIZE, _SIZE)))
    return all(_bits(result) == [_SIZE] for result in results)


def _is_classical(multiply: Multiply) -> bool:
    """Scaled integers multiply exactly, but not under Strassen, float32 or fixed-point emulation."""
    random = np.random.default_rng(0)
    left, right = random.integers(-(2**20), 2**20, (2, _SIZE, _SIZE))
    exponents = random.integers(-200, 200, _SIZE)
    product = multiply(np.ldexp(left, exponents), np.ldexp(right, -exponents[:, None]))
    # All entries are whole numbers below 2⁴⁹, and are compared through exact sums of them, modulo 2⁶⁴.
    weights = random.integers(1, 2**62, (_SIZE, 4)) | 1
    whole = bool((np.abs(product) <= 2**49).all() and (product == np.rint(product)).all())
    return whole and np.array_equal(product.astype(np.int64) @ weights, left @ (right @ weights))


def _sums_are_classical() -> bool:
    """A convolution by FFT would drown the small entries of a graded sequence."""
    graded = np.ldexp(1.0, -8 * np.arange(64))
    return np.array_equal(np.convolve(graded, graded)[:64], graded * np.arange(1, 65))


def probe(device: Device) -> dict[str, bool]:
    """Each probe by name, and whether the arithmetic passed it."""

    def multiply(left: Array, right: Array) -> Array:
        return device.download(device.product(device.upload(left), device.upload(right)))

    with np.errstate(all="ignore"):
        return {
            "arrays round to nearest and underflow gradually": _elementwise(),
            "convolutions are plain sums": _sums_are_classical(),
            "products round to nearest": _rounds_to_nearest(multiply),
            "products underflow gradually": _keeps_subnormals(multiply),
            "products are classical float64": _is_classical(multiply),
        }


def require_sound_arithmetic(device: Device, where: str) -> None:
    for claim, passed in probe(device).items():
        require(
            passed,
            "arithmetic probes",
            f"on the {where} it is false that {claim}",
            "A library built with fast-math, or emulated float64, can cause this.",
            kind=DeviceFailure,
        )
