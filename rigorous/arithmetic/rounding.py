"""The model of float64 arithmetic, and upper bounds that hold in spite of its rounding (Lemma 1).

Each operation is assumed to round to nearest, with gradual underflow. So it has a relative error of at most
u = 2⁻⁵³, or, if a product or a quotient underflows, an absolute error of at most 2⁻¹⁰⁷⁵. The rounding mode
is never changed: a result is computed as usual, and `up` then enlarges it by the most that can be lost.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Floats = NDArray[np.float64] | NDArray[np.float32]
"""Numbers that are stored in double or in single precision. Doubles hold both exactly."""
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Scalar = TypeVar("Scalar", bound=np.generic)

UNIT = 2.0**-53
"""The unit roundoff u, which bounds the relative error of one operation."""

TINY = 2.0**-400
"""A number that exceeds all the underflow errors of one sum.

It is far above the least double, 2⁻¹⁰⁷⁴, because arithmetic on subnormal numbers is slow.
"""

_LARGEST_SAFE_INTEGER = 2**53
"""A double holds every whole number up to this size."""

_NUMPY_READS_EXACTLY = (np.ndarray, np.generic, float)
"""The types that `np.asarray` takes as they are, with no conversion that could round."""


def frozen(array: NDArray[Scalar]) -> NDArray[Scalar]:
    """Make the array read-only, and return it.

    Untrusted code sees the arrays that the trusted code caches, and must not be able to change them.
    """
    array.flags.writeable = False
    return array


def spans(count: int, most: int) -> list[slice]:
    """Cut the numbers below `count` into the fewest runs of at most `most`, with about equal lengths.

    >>> spans(7, 5)
    [slice(0, 3, None), slice(3, 7, None)]
    """
    runs = -(-count // most)
    return [slice(run * count // runs, (run + 1) * count // runs) for run in range(runs)]


def _is_double(number: object) -> bool:
    """Return whether this is a number that a double holds exactly. NaN and the infinities count."""
    if isinstance(number, np.generic | np.ndarray):
        # Python compares its integers with a float exactly, where NumPy would round the integer first.
        number = number.item()
    if not isinstance(number, int | float | Fraction | np.floating):
        return False
    is_nan = number != number
    try:
        return bool(float(number) == number or is_nan)
    except OverflowError:
        return False


def _has_only_safe_integers(array: NDArray[Any]) -> bool:
    """Return whether the array has a boolean or an integer type, and no entry beyond ±2⁵³."""
    if array.dtype.kind not in "biu":
        return False
    least = array.min(initial=0)
    greatest = array.max(initial=0)
    return bool(least >= -_LARGEST_SAFE_INTEGER and greatest <= _LARGEST_SAFE_INTEGER)


def doubles(values: ArrayLike) -> Array:
    """Return the values as float64. Raise ValueError if that would round any of them.

    >>> doubles([1, 0.5]).tolist()
    [1.0, 0.5]
    >>> doubles(2**53 + 1)
    Traceback (most recent call last):
    ValueError: a double does not hold 9007199254740993: enclose it
    """
    # A sequence is read as objects, since NumPy would round a long integer that stands beside a float.
    dtype = None if isinstance(values, _NUMPY_READS_EXACTLY) else object
    given = np.asarray(values, dtype=dtype)
    if given.dtype == np.float64:
        return given
    if not _has_only_safe_integers(given):
        for number in given.flat:
            if type(number) is not float and not _is_double(number):
                raise ValueError(f"a double does not hold {number!r}: enclose it")
    return given.astype(np.float64)


def up(computed: ArrayLike, roundings: int) -> Array:
    """Return an upper bound of a sum of nonnegative products, given its computed value (Lemma 1(2)).

    `roundings` is the largest number of rounded operations that any one term of the sum went through.
    """
    # The factor is a double. It pays for those roundings, and for the two that this function makes.
    factor = 1 + (roundings + 2) * 2 * UNIT
    # Most bounds are single numbers, on which NumPy is many times faster than on an array.
    as_doubles: Any = computed if type(computed) is np.float64 else np.asarray(computed, dtype=np.float64)
    result: Array = as_doubles * factor
    # This pays for the terms that underflowed, whose error is not relative.
    result += TINY
    return result


def gamma(terms: int) -> float:
    """Return at least γ_n = n·u/(1 − n·u), for n = `terms` below 2³⁰ (Lemma 1(1)).

    A computed dot product of n terms errs by at most γ_n Σ|a||b|, apart from underflow.
    """
    # The last factor pays for the denominator 1 − n·u.
    return terms * UNIT * (1 + 2.0**-10)


@dataclass(frozen=True)
class Bound:
    """An array of upper bounds of nonnegative numbers (Lemma 1).

    Only monotone operations are offered, and each pays for its rounding with `up`. Each keeps NaN and
    infinity, so that an overflow fails the check at the end of a proof.

    >>> total = Bound.of(1.0) + Bound.of(2.0**-60)
    >>> bool(total.value > 1.0)
    True
    """

    value: Array

    @staticmethod
    def of(exact: ArrayLike) -> Bound:
        """Return the absolute values of these numbers. Raise ValueError unless doubles hold them exactly."""
        return Bound(np.abs(doubles(exact)))

    def __getitem__(self, index: Any) -> Bound:
        return Bound(self.value[index])

    def transposed(self) -> Bound:
        return Bound(self.value.T)

    def __add__(self, other: Bound) -> Bound:
        return Bound(up(self.value + other.value, 1))

    def __mul__(self, other: Bound) -> Bound:
        return Bound(up(self.value * other.value, 1))

    def __matmul__(self, other: Bound) -> Bound:
        # In a dot product of n terms, a term goes through one product and at most n − 1 additions.
        terms = self.value.shape[-1]
        return Bound(up(self.value @ other.value, terms))

    def sum(self, axis: int | tuple[int, ...] | None = None) -> Bound:
        """Return a bound of the sum along these axes, or of all entries."""
        total = self.value.sum(axis=axis)
        # In whatever order NumPy adds n terms, none goes through more than n additions.
        terms = self.value.size // np.size(total)
        return Bound(up(total, terms))

    def max(self, axis: int | tuple[int, ...] | None = None) -> Bound:
        """Return the largest bound along these axes, or 0 if there is none. A maximum does not round."""
        return Bound(np.asarray(self.value.max(axis=axis, initial=0.0)))

    def join(self, other: Bound) -> Bound:
        """Return the larger of the two bounds, entry by entry."""
        return Bound(np.maximum(self.value, other.value))

    def where(self, mask: Mask) -> Bound:
        """Return these bounds where `mask` holds, and 0 elsewhere."""
        return Bound(np.where(mask, self.value, 0.0))

    def root(self) -> Bound:
        """Return a bound of the square root."""
        return Bound(up(np.sqrt(self.value), 1))

    def modulus(self, other: Bound) -> Bound:
        """Return a bound of √(x² + y²), where this bounds x and `other` bounds y."""
        by_squares = _root_of_squared_moduli(self.value * self.value + other.value * other.value)
        # The plain sum is a bound too, and is the better one where the squares overflow.
        by_sum = self + other
        return Bound(np.minimum(by_squares.value, by_sum.value))


def _squared_moduli(parts: Array) -> Array:
    """Return the computed |z|², for complex numbers z with their real and imaginary parts on axis 1."""
    squared: Array = np.einsum("qp...,qp...->q...", parts, parts)
    return squared


def _root_of_squared_moduli(squared: Array) -> Bound:
    """Return a bound of |z|, given at least the computed sum of the squares of its two parts."""
    # The three roundings are a square, the addition and the root. A square that underflows hides less
    # than TINY, even after the root is taken.
    return Bound(up(np.sqrt(squared), 3))


def modulus(parts: Array) -> Bound:
    """Return a bound of |z|, for complex numbers z with their real and imaginary parts on axis 1."""
    return _root_of_squared_moduli(_squared_moduli(parts))


def largest_moduli(parts: Array) -> Bound:
    """Return the largest `modulus` along axis 0. For a series, that bounds each mode at all the nodes."""
    return _root_of_squared_moduli(_squared_moduli(parts).max(axis=0))


class BoundTable:
    """An array of bounds, `bound`, that starts at zero and is added to in place."""

    def __init__(self, *shape: int) -> None:
        self.bound = Bound(np.zeros(shape))

    def add(self, index: Any, term: Bound) -> None:
        """Add `term` to the entries that the NumPy index selects, rounding upward."""
        self.bound.value[index] = (self.bound[index] + term).value
