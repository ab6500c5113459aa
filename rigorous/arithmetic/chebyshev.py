"""Bounds over all s in [−1, 1] for polynomials in s (Lemmas 4 and 5)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.constants import (
    chord_error,
    cosines,
    lebesgue,
    lobatto_to_coefficients,
    lobatto_to_zeros,
)
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, Indices, frozen, gamma, modulus

PIECES = 256
"""Into how many pieces [−1, 1] is cut to enclose the range of a scalar."""


def at_zeros(degree: int, count: int) -> Ball:
    """T_k(s_i) for k ≤ degree, in row i, where s_i = cos(π(2i + 1)/(2 count))."""
    return cosines(np.outer(2 * np.arange(count) + 1, np.arange(degree + 1)), 2 * count)


@lru_cache(maxsize=1024)
def oversampling(degree: int, count: int) -> Bound:
    """Bounds sup ‖p‖ over its largest value at count > degree zeros."""
    if degree >= count:
        raise ValueError(f"{count} values do not determine a polynomial of the degree {degree}")
    by_cosine = cosines(np.array(degree), 2 * count).reciprocal_size()
    return Bound(np.minimum(by_cosine.value, lebesgue(count).value))


@lru_cache(maxsize=8)
def interpolation(count: int) -> tuple[Array, Bound]:
    """The matrix from values at the zeros of T_count to coefficients, and the error of its use.

    The errors of all the computed coefficients add up to at most that times the largest value.
    """
    cosine = at_zeros(count - 1, count)
    matrix = np.ascontiguousarray(cosine.mid.T) * np.where(np.arange(count) > 0, 2.0, 1.0)[:, None] / count
    # Each of the count² entries is at most 2/count, and has a cosine's error and one more rounding.
    error = Bound.of(2 * count) * (Bound(cosine.rad).max() + Bound.of(gamma(count + 1)))
    return frozen(matrix), error


def along(nodes: Ball, count: int) -> Ball:
    """At the zeros of T_count, the polynomials with these values at the Lobatto nodes."""
    matrix = lobatto_to_zeros(nodes.shape[0] - 1, count)
    values, error = matrix.times(nodes.mid)
    if nodes.rad.any():
        error += (Bound.of(matrix.head) + matrix.tail.size()).sum(axis=1).max() * Bound(nodes.rad).max(axis=0)
    return Ball(values, np.broadcast_to(error.value, values.shape))


@dataclass(frozen=True)
class ChebyshevExpansion:
    """An array-valued f with |f(s) − Σ coefficients[k] T_k(s)| ≤ rest, entry by entry, for all s."""

    coefficients: Array
    rest: Bound

    @staticmethod
    def through(values: Array, error: Bound, degree: int) -> ChebyshevExpansion:
        """Cut at `degree` a polynomial within `error` of `values` at more Chebyshev zeros than its degree."""
        count, shape = len(values), values.shape[1:]
        matrix, rounding = interpolation(count)
        whole = (matrix @ values.reshape(count, -1)).reshape(count, *shape)
        largest = Bound(np.maximum(values.max(axis=0), -values.min(axis=0)))
        kept = np.zeros((degree + 1, *shape))
        kept[:count] = whole[: degree + 1]
        dropped = Bound.of(whole[degree + 1 :]).sum(axis=0)
        return ChebyshevExpansion(kept, lebesgue(count) * error + rounding * largest + dropped)

    def polynomial_size(self) -> Bound:
        """Σ |coefficients[k]|."""
        return Bound.of(self.coefficients).sum(axis=0)

    def moduli(self) -> Bound:
        """For a series: sup over s of the modulus of each mode."""
        return modulus(self.coefficients).sum(axis=0) + self.rest[0].modulus(self.rest[1])


@dataclass(frozen=True)
class Polynomials:
    """A vector of polynomials in s, with row k enclosing their coefficients of T_k."""

    coefficients: Ball

    @staticmethod
    def through(values: Array) -> Polynomials:
        """The polynomials with exactly these values at the Lobatto nodes."""
        return Polynomials(lobatto_to_coefficients(len(values) - 1) @ Ball.exact(values))

    def derivative(self) -> Polynomials:
        j, k = np.indices((self.coefficients.shape[0],) * 2)
        matrix = np.where((k > j) & ((k - j) % 2 == 1), np.where(j == 0, k, 2 * k), 0)
        return Polynomials(Ball.exact(matrix) @ self.coefficients)

    def values(self, pieces: int, numbers: Indices) -> Ball:
        """The values at s_i = −cos(πi/pieces), for these i."""
        orders = np.arange(self.coefficients.shape[0])
        return cosines(np.outer(pieces - numbers, orders), pieces) @ self.coefficients

    def ranges(self, pieces: int, numbers: Indices | None = None) -> Ball:
        """For these i, or all: the values at every s in [s_i, s_(i+1)] (Lemma 5)."""
        numbers = np.arange(pieces) if numbers is None else numbers
        left, right, half = self.values(pieces, numbers), self.values(pieces, numbers + 1), Ball.exact(0.5)
        bending = Bound.of(np.arange(self.coefficients.shape[0]) ** 2) @ self.coefficients.size()
        return ((left + right) * half).widened(((right - left) * half).size() + chord_error(pieces) * bending)
