"""Run-time tests of the arithmetic that Lemma 1 assumes.

Each probe computes something whose correctly rounded result is known exactly. So it can expose arithmetic
that breaks the assumptions, but cannot prove that they hold.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from snakeproof.rigorous.arithmetic.device import CPU, Device
from snakeproof.rigorous.arithmetic.rounding import UNIT, Array
from snakeproof.rigorous.failure import DeviceFailure, require

Multiply = Callable[[Array, Array], Array]
"""The matrix product that is being tested, from NumPy arrays to a NumPy array."""

_MATRIX_SIZE = 512
"""This is large enough that BLAS shares a product among its threads, which each have a rounding mode."""

_TERMS = 64
"""The length of the sums that probe rounding and underflow, since some processors are slow on subnormals.

With shorter ones, OpenBLAS would not use all of 64 threads.
"""

_VECTOR_SIZE = 64
"""The length of the arrays on which NumPy's own operations are tested."""

_ROOT_OF_LEAST_DOUBLE = 2.0**-537
"""The square of this is the least positive double, 2⁻¹⁰⁷⁴."""

_NEAREST_TO_ROOT_OF_TWO = float.fromhex("0x1.6a09e667f3bcdp0")


def _all_have_bits(values: Array, bits: int) -> bool:
    """Return whether all the doubles have this bit pattern. That of k·2⁻¹⁰⁷⁴ is k, for a small k.

    Comparing the values would not do: a processor that flushes to zero takes a subnormal number for 0.
    """
    return bool((values.view(np.int64) == bits).all())


def _elementwise_is_sound() -> bool:
    """Return whether NumPy's sums, quotients and roots round to nearest, and its products keep subnormals."""
    ones = np.ones(_VECTOR_SIZE)
    small = np.full(_VECTOR_SIZE, _ROOT_OF_LEAST_DOUBLE)
    least = small * small
    checks = [
        # Each of these three sums lies midway between two doubles, and must go to the even one.
        (ones + UNIT == 1).all(),
        (ones + 3 * UNIT == 1 + 4 * UNIT).all(),
        (-ones - UNIT == -1).all(),
        (ones / 3 == 1 / 3).all(),
        (np.sqrt(2 * ones) == _NEAREST_TO_ROOT_OF_TWO).all(),
        # Neither a subnormal result nor a subnormal input may be replaced by 0.
        _all_have_bits(least, 1),
        _all_have_bits(least * 2.0, 2),
    ]
    return all(checks)


def _rounds_to_nearest(multiply: Multiply) -> bool:
    """Return whether a matrix product rounds its sums to the nearest double.

    Before its one rounding, each entry is ±(1 + u/2) or ±(1 + 3u/2). The nearest doubles are ±1 and
    ±(1 + 2u), so each directed rounding gets some entry wrong.
    """
    signs = np.resize([1.0, -1.0], _MATRIX_SIZE)
    quarters = np.resize([1.0, 3.0], _MATRIX_SIZE)  # Of the distance 2u from 1 to the next double.
    left = np.zeros((_MATRIX_SIZE, _TERMS))
    left[:, 0] = signs
    left[:, 1] = signs
    right = np.zeros((_TERMS, _MATRIX_SIZE))
    right[0] = 1.0
    right[1] = quarters * UNIT / 2
    nearest = np.outer(signs, 1 + (quarters - 1) * UNIT)
    return np.array_equal(multiply(left, right), nearest)


def _keeps_subnormals(multiply: Multiply) -> bool:
    """Return whether a matrix product keeps subnormal numbers, both as results and as inputs.

    In both products, each entry is a sum of _TERMS terms that equal the least double.
    """
    left_shape = (_MATRIX_SIZE, _TERMS)
    right_shape = (_TERMS, _MATRIX_SIZE)
    underflowed = multiply(
        np.full(left_shape, _ROOT_OF_LEAST_DOUBLE), np.full(right_shape, _ROOT_OF_LEAST_DOUBLE)
    )
    least = np.ones(left_shape, dtype=np.int64).view(np.float64)
    keeps_results = _all_have_bits(underflowed, _TERMS)
    keeps_inputs = _all_have_bits(multiply(least, np.ones(right_shape)), _TERMS)
    return keeps_results and keeps_inputs


def _is_classical(multiply: Multiply) -> bool:
    """Return whether a matrix product is made of plain sums of float64 products.

    Such sums multiply matrices of 20-bit integers exactly, even if each column of the left one is scaled by
    a power of two and the matching row of the right one by its reciprocal. Strassen's method, float32 and
    an emulation in fixed point do not.
    """
    random = np.random.default_rng(0)
    left, right = random.integers(-(2**20), 2**20, (2, _MATRIX_SIZE, _MATRIX_SIZE))
    exponents = random.integers(-200, 200, _MATRIX_SIZE)
    product = multiply(np.ldexp(left, exponents), np.ldexp(right, -exponents[:, None]))

    # A true entry is a sum of 2⁹ products of at most 2⁴⁰, and so a whole number of at most 2⁴⁹.
    in_range = (np.abs(product) <= 2**49).all()
    if not (in_range and (product == np.rint(product)).all()):
        return False
    # Both sides are applied to four random vectors of odd integers, exactly, modulo 2⁶⁴.
    vectors = random.integers(1, 2**62, (_MATRIX_SIZE, 4)) | 1
    return np.array_equal(product.astype(np.int64) @ vectors, left @ (right @ vectors))


def _convolution_is_classical() -> bool:
    """Return whether `np.convolve` forms plain sums of products.

    Such sums convolve the sequence 2^(−8k) with itself exactly, to (k + 1)·2^(−8k). An FFT would drown the
    small entries in the rounding errors of the large ones.
    """
    k = np.arange(_VECTOR_SIZE)
    graded = np.ldexp(1.0, -8 * k)
    convolved = np.convolve(graded, graded)[:_VECTOR_SIZE]
    return np.array_equal(convolved, graded * (k + 1))


def probe(device: Device) -> dict[str, bool]:
    """Run every probe, and return for each assumption, in words, whether the arithmetic passed its probe.

    The matrix products are those of the device. The other operations are always NumPy's.
    """

    def multiply(left: Array, right: Array) -> Array:
        return device.download(device.product(device.upload(left), device.upload(right)))

    def multiply_in_stack(left: Array, right: Array) -> Array:
        stacks = (device.upload(np.stack([factor, factor])) for factor in (left, right))
        return np.asarray(device.download(device.products(*stacks))[1])

    # A device may use other kernels for a stack of matrices. NumPy uses the same.
    ways = [multiply] if device is CPU else [multiply, multiply_in_stack]
    with np.errstate(all="ignore"):
        return {
            "arrays round to nearest and underflow gradually": _elementwise_is_sound(),
            "convolutions are plain sums": _convolution_is_classical(),
            "products round to nearest": all(map(_rounds_to_nearest, ways)),
            "products underflow gradually": all(map(_keeps_subnormals, ways)),
            "products are classical float64": all(map(_is_classical, ways)),
        }


def require_sound_arithmetic(device: Device, where: str) -> None:
    """Raise DeviceFailure unless every probe passes. `where` names the device in the message, as "GPU"."""
    for claim, passed in probe(device).items():
        require(
            passed,
            "arithmetic probes",
            f"on the {where} it is false that {claim}",
            "A library built with fast-math, or emulated float64, can cause this.",
            kind=DeviceFailure,
        )
