"""The matrices between the values and the Chebyshev coefficients of a polynomial, from Arb (Lemma 4).

Two sets of points in [−1, 1] are used. A polynomial of the degree N is stored by its values at the Lobatto
nodes −cos(πj/N), for j = 0, …, N. It is bounded through its values at the zeros of some T_count, which are
cos(π(2i + 1)/(2·count)), for i = 0, …, count − 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from flint import arb, arb_mat, fmpq

from snakeproof.rigorous.arithmetic.arb_conversion import balls_of, working_precision
from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import frozen
from snakeproof.rigorous.arithmetic.splitting import SplitMatrix, split

_SIZE_BELOW_TWO = 1.5
"""Any size in [1, 2) makes `split` choose the step that suits all entries below 2."""


@lru_cache(maxsize=64)
def _lobatto_transform(degree: int) -> arb_mat:
    """Return the matrix from a polynomial's values at the Lobatto nodes to its Chebyshev coefficients.

    By the discrete orthogonality of cosines, c_k = (2/N) h_k Σ_j h_j T_k(s_j) p(s_j). Here N is the degree,
    s_j is a node, and h is 1/2 at both ends and 1 elsewhere. The caller sets the working precision.
    """
    if degree == 0:
        return arb_mat([[1]])
    indices = range(degree + 1)
    halved_at_ends = [fmpq(1, 2) if j in (0, degree) else fmpq(1) for j in indices]

    def entry(k: int, j: int) -> arb:
        chebyshev = arb.cos_pi_fmpq(fmpq(k * (degree - j), degree))
        return chebyshev * 2 * halved_at_ends[j] * halved_at_ends[k] / degree

    return arb_mat([[entry(k, j) for j in indices] for k in indices])


@lru_cache(maxsize=64)
@working_precision()
def lobatto_to_coefficients(degree: int) -> Ball:
    """Enclose the matrix from a polynomial's values at the Lobatto nodes to its Chebyshev coefficients."""
    entries = balls_of(_lobatto_transform(degree).entries())
    return entries.reshape(degree + 1, degree + 1)


def _split_entries(values: Sequence[arb]) -> SplitMatrix:
    """Return numbers below 2 in size as a vector of exact heads, with balls for what the heads leave."""
    nearest_doubles = np.array([float(value) for value in values])
    heads, _ = split(nearest_doubles, np.array(_SIZE_BELOW_TWO))
    # The tails are taken in Arb, so they keep the digits that the nearest doubles have lost.
    tails = [value - arb(head) for value, head in zip(values, heads.tolist(), strict=True)]
    return SplitMatrix(frozen(heads), balls_of(tails))


def _turn_of_cosines(count: int) -> list[arb]:
    """Return cos(πj/(2·count)) over one whole turn, which is j < 4·count.

    T_k at the i-th zero of T_count is the entry j = k(2i + 1), modulo 4·count.
    """
    return [arb.cos_pi_fmpq(fmpq(j, 2 * count)) for j in range(4 * count)]


@lru_cache(maxsize=64)
@working_precision()
def _split_turn_of_cosines(count: int) -> SplitMatrix:
    """Return `_turn_of_cosines` as a vector of heads and tails."""
    return _split_entries(_turn_of_cosines(count))


def chebyshev_at_zeros(degree: int, count: int) -> SplitMatrix:
    """Return the matrix whose row i has T_0, …, T_degree at the i-th zero of T_count."""
    table = _split_turn_of_cosines(count)
    index = np.outer(2 * np.arange(count) + 1, np.arange(degree + 1)) % (4 * count)
    return SplitMatrix(table.head[index], table.tail[index])


@lru_cache(maxsize=64)
@working_precision()
def lobatto_to_zeros(degree: int, count: int) -> SplitMatrix:
    """Return the matrix from a polynomial's values at the Lobatto nodes to those at the zeros of T_count.

    Its entries are below 2 in size, as a `SplitMatrix` needs.
    """
    turn = _turn_of_cosines(count)
    chebyshev_rows = []
    for i in range((count + 1) // 2):
        chebyshev_rows.append([turn[k * (2 * i + 1) % (4 * count)] for k in range(degree + 1)])
    product = arb_mat(chebyshev_rows) * _lobatto_transform(degree)
    entries = _split_entries(product.entries())

    # Only the rows of the first half of the zeros were computed. The zeros and the nodes are both symmetric
    # about s = 0, so the other rows are the same ones, with both axes reversed.
    first_half = np.arange(len(entries.head)).reshape(-1, degree + 1)
    second_half = first_half[: count // 2][::-1, ::-1]
    index = np.concatenate([first_half, second_half])
    return SplitMatrix(frozen(entries.head[index]), entries.tail[index])
