"""Bounds that hold for all s in [−1, 1], for polynomials in s (Lemmas 4 and 5).

T_k is the Chebyshev polynomial of the degree k. `chebyshev_matrices.py` defines the two sets of points at
which a polynomial is known: the Lobatto nodes, and the zeros of some T_count.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev_matrices import lobatto_to_coefficients, lobatto_to_zeros
from snakeproof.rigorous.arithmetic.constants import chord_error, cosines, lebesgue
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, Indices, frozen, gamma, modulus

PIECES = 256
"""The number of pieces into which [−1, 1] is cut to enclose the range of a scalar."""


def at_zeros(degree: int, count: int) -> Ball:
    """Enclose the matrix whose row i has T_0, …, T_degree at the zero cos(π(2i + 1)/(2·count)) of T_count."""
    numerators = np.outer(2 * np.arange(count) + 1, np.arange(degree + 1))
    return cosines(numerators, 2 * count)


@lru_cache(maxsize=1024)
def oversampling(degree: int, count: int) -> Bound:
    """Return a factor Λ such that ‖p(s)‖ ≤ Λ max ‖p(s_i)‖ on [−1, 1], for every p of at most this degree.

    The s_i are the zeros of T_count, and `count` must exceed the degree. Λ is the smaller of the Lebesgue
    constant and Ehlich and Zeller's 1/cos(π·degree/(2·count)) (Lemma 4(2) and (3)).

    >>> round(float(oversampling(4, 8).value), 3)
    1.414
    """
    if degree >= count:
        raise ValueError(f"{count} values do not determine a polynomial of the degree {degree}")
    ehlich_zeller = cosines(np.array(degree), 2 * count).reciprocal_size()
    return Bound(np.minimum(ehlich_zeller.value, lebesgue(count).value))


@lru_cache(maxsize=8)
def interpolation(count: int) -> tuple[Array, Bound]:
    """Return the matrix from values at the zeros of T_count to Chebyshev coefficients, and a relative error.

    If the matrix is applied in floating point, the errors of all the computed coefficients add up to at most
    that relative error times the largest value.
    """
    chebyshev = at_zeros(count - 1, count)
    # By the discrete orthogonality of cosines, c_k = (2/count) Σ_i T_k(s_i) p(s_i), and c_0 is half of that.
    numerators = np.where(np.arange(count) > 0, 2.0, 1.0)
    matrix = np.ascontiguousarray(chebyshev.mid.T) * numerators[:, None] / count

    cosine_error = Bound(chebyshev.rad).max()
    # A term is rounded by the division above, and then in a dot product of `count` terms.
    rounding = Bound.of(gamma(count + 1))
    # Both errors are relative to 2/count, which bounds an entry, and there are count² entries.
    error = Bound.of(2 * count) * (cosine_error + rounding)
    return frozen(matrix), error


def nodes_to_zeros(nodes: Ball, count: int) -> Ball:
    """Enclose polynomials at the zeros of T_count, given their values at the Lobatto nodes.

    In both arrays a row is a point, and a column is a polynomial.
    """
    degree = nodes.shape[0] - 1
    matrix = lobatto_to_zeros(degree, count)
    values, error = matrix.times(nodes.mid)
    if nodes.rad.any():
        # The matrix magnifies the radii of the given values by at most its largest row sum.
        entry_sizes = Bound.of(matrix.head) + matrix.tail.size()
        largest_row_sum = entry_sizes.sum(axis=1).max()
        error += largest_row_sum * Bound(nodes.rad).max(axis=0)
    return Ball(values, np.broadcast_to(error.value, values.shape))


@dataclass(frozen=True)
class ChebyshevExpansion:
    """An array-valued function f with |f(s) − Σ coefficients[k] T_k(s)| ≤ rest, entry by entry, for all s."""

    coefficients: Array
    rest: Bound

    @staticmethod
    def through(values: Array, error: Bound, degree: int) -> ChebyshevExpansion:
        """Return an expansion, cut at `degree`, of a polynomial p that is known at Chebyshev zeros (Lemma 4).

        values[i] must be within `error` of p at the i-th zero of T_count, where count is len(values). The
        degree of p must be below that count.
        """
        count = len(values)
        shape = values.shape[1:]
        matrix, relative_error = interpolation(count)
        interpolant = (matrix @ values.reshape(count, -1)).reshape(count, *shape)
        kept = np.zeros((degree + 1, *shape))
        kept[:count] = interpolant[: degree + 1]

        # p differs from the exact interpolant of `values` by a polynomial of at most `error` at the zeros.
        from_values = lebesgue(count) * error
        # The computed coefficients differ from those of the exact interpolant.
        largest = Bound(np.maximum(values.max(axis=0), -values.min(axis=0)))
        from_rounding = relative_error * largest
        # Each coefficient beyond the degree is dropped, and |T_k| ≤ 1.
        from_cut = Bound.of(interpolant[degree + 1 :]).sum(axis=0)
        return ChebyshevExpansion(kept, from_values + from_rounding + from_cut)

    def polynomial_size(self) -> Bound:
        """Return Σ |coefficients[k]|, which bounds the polynomial part for all s (Lemma 4(1))."""
        return Bound.of(self.coefficients).sum(axis=0)

    def moduli(self) -> Bound:
        """Return a bound of the modulus of each mode for all s, where f is a series.

        The first axis of such an f holds the real and the imaginary part.
        """
        of_polynomial = modulus(self.coefficients).sum(axis=0)
        of_rest = self.rest[0].modulus(self.rest[1])
        return of_polynomial + of_rest


@dataclass(frozen=True)
class Polynomials:
    """A vector of real polynomials in s. Row k of `coefficients` encloses their coefficients of T_k."""

    coefficients: Ball

    @staticmethod
    def through(values: Array) -> Polynomials:
        """Enclose the polynomials that have exactly these values at the Lobatto nodes, one node a row."""
        degree = len(values) - 1
        return Polynomials(lobatto_to_coefficients(degree) @ Ball.exact(values))

    def derivative(self) -> Polynomials:
        """Enclose the derivatives in s.

        T_k' is 2k times the sum of T_j over the j < k for which k − j is odd, with T_0 counted half.
        """
        count = self.coefficients.shape[0]
        j, k = np.indices((count, count))
        contributes = (k > j) & ((k - j) % 2 == 1)
        factors = np.where(j == 0, k, 2 * k)
        matrix = np.where(contributes, factors, 0)
        return Polynomials(Ball.exact(matrix) @ self.coefficients)

    def values(self, pieces: int, numbers: Indices) -> Ball:
        """Enclose the values at s_i = −cos(πi/pieces), with one row for each i in `numbers`."""
        degrees = np.arange(self.coefficients.shape[0])
        # As s_i = cos(π(pieces − i)/pieces), T_k(s_i) is the cosine of k times that angle.
        chebyshev = cosines(np.outer(pieces - numbers, degrees), pieces)
        return chebyshev @ self.coefficients

    def ranges(self, pieces: int, numbers: Indices | None = None) -> Ball:
        """Enclose all the values on the piece from s_i to s_(i+1), where s_i = −cos(πi/pieces) (Lemma 5).

        There is one row for each i in `numbers`, or, by default, for every piece.
        """
        if numbers is None:
            numbers = np.arange(pieces)
        left = self.values(pieces, numbers)
        right = self.values(pieces, numbers + 1)
        half = Ball.exact(0.5)
        middle_of_chord = (left + right) * half
        half_rise = ((right - left) * half).size()

        # In the angle t of s = −cos t, the second derivative is at most Σ k²|c_k|.
        degrees = np.arange(self.coefficients.shape[0])
        second_derivative = Bound.of(degrees**2) @ self.coefficients.size()
        distance_from_chord = chord_error(pieces) * second_derivative
        return middle_of_chord.widened(half_rise + distance_from_chord)
