"""The model of float64 arithmetic, and upper bounds that survive it (Lemma 1)."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Scalar = TypeVar("Scalar", bound=np.generic)

UNIT = 2.0**-53
"""The unit roundoff u."""

TINY = 2.0**-400
"""Exceeds all the underflow errors of one sum. Far above 2⁻¹⁰⁷⁴, as subnormals are slow."""

_WHOLE = 2**53
"""A double holds every whole number up to this."""
_TYPED = np.ndarray, np.generic, float
"""What NumPy takes without converting it."""


def frozen(array: NDArray[Scalar]) -> NDArray[Scalar]:
    """The array, made read-only: untrusted code sees what is cached here, and must not change it."""
    array.flags.writeable = False
    return array


def _is_double(number: object) -> bool:
    """Python compares its own numbers with a float exactly, where NumPy would round an integer first."""
    if isinstance(number, np.generic | np.ndarray):
        number = number.item()
    if not isinstance(number, int | float | Fraction | np.floating):
        return False
    try:
        return bool(float(number) == number or number != number)
    except OverflowError:
        return False


def doubles(values: ArrayLike) -> Array:
    """The values as float64. Raises ValueError if that would round any of them."""
    # A sequence is read as objects, since NumPy would round a long integer that stands beside a float.
    given = np.asarray(values, dtype=None if isinstance(values, _TYPED) else object)
    if given.dtype == np.float64:
        return given
    short = given.dtype.kind in "biu" and given.min(initial=0) >= -_WHOLE and given.max(initial=0) <= _WHOLE
    if not short:
        for number in given.flat:
            if type(number) is not float and not _is_double(number):
                raise ValueError(f"a double does not hold {number!r}: enclose it")
    return given.astype(np.float64)


def up(computed: ArrayLike, roundings: int) -> Array:
    """An upper bound of a nonnegative sum of products, from its computed value (Lemma 1).

    `roundings` is the largest number of rounded operations that any one term went through.
    """
    result: Array = np.asarray(computed, dtype=np.float64) * (1 + (roundings + 2) * 2 * UNIT)
    result += TINY
    return result


def gamma(terms: int) -> float:
    """At least nu/(1 − nu): the relative error of a dot product of n terms (Lemma 1)."""
    return terms * UNIT * (1 + 2.0**-10)


@dataclass(frozen=True)
class Bound:
    """Upper bounds of nonnegative numbers. Every operation rounds upward and keeps NaN."""

    value: Array

    @staticmethod
    def of(exact: ArrayLike) -> Bound:
        """The absolute values of numbers that float64 holds exactly. Any other raises ValueError."""
        return Bound(np.abs(doubles(exact)))

    def __getitem__(self, index: Any) -> Bound:
        return Bound(self.value[index])

    def __add__(self, other: Bound) -> Bound:
        return Bound(up(self.value + other.value, 1))

    def __mul__(self, other: Bound) -> Bound:
        return Bound(up(self.value * other.value, 1))

    def __matmul__(self, other: Bound) -> Bound:
        return Bound(up(self.value @ other.value, self.value.shape[-1]))

    def sum(self, axis: int | tuple[int, ...] | None = None) -> Bound:
        total = self.value.sum(axis=axis)
        return Bound(up(total, self.value.size // np.size(total)))

    def max(self, axis: int | tuple[int, ...] | None = None) -> Bound:
        return Bound(np.asarray(self.value.max(axis=axis, initial=0.0)))

    def join(self, other: Bound) -> Bound:
        """The larger of the two, entry by entry."""
        return Bound(np.maximum(self.value, other.value))

    def where(self, mask: Mask) -> Bound:
        """These bounds where `mask` holds, and 0 elsewhere."""
        return Bound(np.where(mask, self.value, 0.0))

    def root(self) -> Bound:
        return Bound(up(np.sqrt(self.value), 1))

    def modulus(self, other: Bound) -> Bound:
        """√(self² + other²). The plain sum is the better bound where squares underflow."""
        return Bound(np.minimum((self * self + other * other).root().value, (self + other).value))


def modulus(parts: Array) -> Bound:
    """|z|, for the real and imaginary parts on axis 1. A square that underflows hides less than TINY."""
    return Bound(up(np.sqrt(np.einsum("qp...,qp...->q...", parts, parts)), 3))


class BoundTable:
    """An array of bounds that starts at zero and is added to in place."""

    def __init__(self, *shape: int) -> None:
        self.bound = Bound(np.zeros(shape))

    def add(self, index: Any, term: Bound) -> None:
        self.bound.value[index] = (self.bound[index] + term).value
