"""The product of two series, which is the convolution of their modes (Lemma 3).

It is computed as plain sums of products, with no FFT, so that Lemma 1 bounds the rounding error of each
mode. A series is an array indexed by node, part, m and n. A node is a value of s at which the series is
known, and an array with one node stands for a series that does not depend on s. The parts are the real and
the imaginary one, or the real one alone.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from snakeproof.rigorous.arithmetic.rounding import UNIT, Array, Bound, Indices, largest_moduli, up
from snakeproof.rigorous.arithmetic.splitting import split
from snakeproof.rigorous.sequences.space import Box, cropped

_REAL = 0
_IMAGINARY = 1

_CONJUGATE = np.array([1.0, -1.0])[:, None, None]
"""The factors of the two parts that conjugate a series."""

_TOEPLITZ_ENTRIES = 2**16
"""About this many entries of Toeplitz matrices are formed at once, so that they stay in the cache."""


def _unfolded(series: Array, nodes: int) -> Array:
    """Return the series at this many nodes, with the modes n < 0 in front of the stored modes n ≥ 0."""
    parts = series.shape[1]
    negative_modes = series[..., :0:-1] * _CONJUGATE[:parts]
    all_modes = np.concatenate([negative_modes, series], axis=-1)
    return np.broadcast_to(all_modes, (nodes, *all_modes.shape[1:]))


def _add_product_of_single_orders(a: Array, b: Array, result: Array) -> None:
    """Add the modes n ≥ 0 of a ∗ b to `result`, for unfolded series that have one order each.

    Each pair of a part of a and a part of b is one call of `np.convolve` at each node.
    """
    nodes, parts, _, width = result.shape
    for a_part, b_part in np.ndindex(parts, parts):
        if not (a[:, a_part].any() and b[:, b_part].any()):
            continue
        result_part = _REAL if a_part == b_part else _IMAGINARY
        sign = -1 if a_part == b_part == _IMAGINARY else 1
        for node in range(nodes):
            all_modes = np.convolve(a[node, a_part, 0], b[node, b_part, 0])
            result[node, result_part, 0] += sign * all_modes[width - 1 :]


def _as_real_matrices(series: Array) -> Array:
    """Return for each node the real matrix that acts as the series' complex array of modes does.

    That is [[Re, −Im], [Im, Re]], or Re alone for a series with one part.
    """
    real = series[:, _REAL]
    if series.shape[1] == 1:
        return np.ascontiguousarray(real)
    imaginary = series[:, _IMAGINARY]
    upper_rows = np.concatenate([real, -imaginary], axis=2)
    lower_rows = np.concatenate([imaginary, real], axis=2)
    return np.concatenate([upper_rows, lower_rows], axis=1)


def _used_widths(series: Array) -> Indices:
    """Return for each order one more than its last index n that is not 0 at some node, or 0 if none is."""
    is_used = series.any(axis=(0, 1))
    widths: Indices = (is_used * np.arange(1, series.shape[3] + 1)).max(axis=1)
    return widths


def _add_product_of_several_orders(a: Array, b: Array, result: Array) -> None:
    """Add the modes n ≥ 0 of a ∗ b to `result`, for unfolded series of which b is not the wider.

    Let b have the modes |n| ≤ N. Then for each order m of a and each order k of b,

        result[n, m + k] += Σ_j b[N − j, k] · a[n − N + j, m],    over j = 0, …, 2N.

    For one m and all k this is one matrix product: that of b, reversed in n, with a Toeplitz matrix of a.
    """
    nodes, parts, _, width = result.shape
    a_orders = a.shape[2]
    b_orders = b.shape[2]
    b_matrices = _as_real_matrices(b[..., ::-1])
    terms = b_matrices.shape[2]

    # The sums read a from the mode −N on, and up to 2N modes beyond its last, which are zero.
    padded = np.zeros((nodes, a_orders, parts, width + b.shape[3] - 1))
    padded[..., :width] = a[..., -width:].swapaxes(1, 2)
    toeplitz = sliding_window_view(padded, width, axis=-1)

    # The higher orders of a series are narrower, and their products are 0 from some n on.
    used_widths = _used_widths(a[..., a.shape[3] // 2 :])
    nodes_at_once = max(1, _TOEPLITZ_ENTRIES // (terms * width))
    for first_node in range(0, nodes, nodes_at_once):
        batch = slice(first_node, first_node + nodes_at_once)
        for m in np.flatnonzero(used_widths):
            reached = used_widths[m] + b.shape[3] // 2
            a_matrices = toeplitz[batch, m, :, :, :reached].copy().reshape(-1, terms, reached)
            product = (b_matrices[batch] @ a_matrices).reshape(-1, parts, b_orders, reached)
            result[batch, :, m : m + b_orders, :reached] += product


def convolve(a: Array, b: Array) -> Array:
    """Return every mode of a ∗ b at each node, in floating point. `roundings` bounds its error.

    >>> two_cos = np.array([[[[0.0, 1.0]]]])
    >>> convolve(two_cos, two_cos).ravel().tolist()  # (2 cos θ)² = 2 + 2 cos 2θ
    [2.0, 0.0, 1.0]
    """
    if a.shape[-1] < b.shape[-1]:
        return convolve(b, a)
    a_nodes, parts, a_orders, a_width = a.shape
    b_nodes, _, b_orders, b_width = b.shape
    nodes = max(a_nodes, b_nodes)
    result = np.zeros((nodes, parts, a_orders + b_orders - 1, a_width + b_width - 1))
    if a_orders == b_orders == 1:
        _add_product_of_single_orders(_unfolded(a, nodes), _unfolded(b, nodes), result)
    else:
        _add_product_of_several_orders(_unfolded(a, nodes), _unfolded(b, nodes), result)
    # An exact mode with n = 0 is real, so its computed imaginary part is nothing but rounding error.
    result[:, _IMAGINARY:, :, 0] = 0.0
    return result


def roundings(a: Box, b: Box, parts: int) -> int:
    """Return how often `convolve` can round one term, for series with these shapes and this many parts.

    A term goes through one dot product, and then through the sum of such dot products. Adding an exact zero
    does not round, so the factor with fewer modes decides the length of each sum.
    """
    orders = min(a[-2], b[-2])
    width = min(a[-1], b[-1])
    dot_product_terms = 2 * width - 1
    # With one order in both factors, each pair of parts has its own dot product. Otherwise they share one.
    has_single_orders = a[-2] == b[-2] == 1
    if not has_single_orders:
        dot_product_terms *= parts
    return int(dot_product_terms + orders)


def convolve_bounds(a: Bound, b: Bound) -> Bound:
    """Return a bound of the modulus of each mode of a product, from such bounds of its two factors.

    Both are indexed by m and n. `a` may have one more axis in front, which the result then has too.
    """
    a_series = a.value.reshape(-1, 1, *a.value.shape[-2:])
    b_series = b.value[None, None]
    product = convolve(a_series, b_series)
    shape = a.value.shape[:-2] + product.shape[-2:]
    # `up` pays for the roundings of the convolution.
    return Bound(up(product.reshape(shape), roundings(a.value.shape, b.value.shape, 1)))


def _without_trailing_zeros(series: Array) -> Array:
    """Return the series without its last orders m and last indices n, as far as they are all zero."""
    used_m, used_n = np.nonzero(series.any(axis=(0, 1)))
    orders = used_m.max(initial=0) + 1
    width = used_n.max(initial=0) + 1
    return series[..., :orders, :width]


def convolve_split(a: Array, b: Array, b_moduli: Bound, rounding: Bound) -> tuple[Array, Bound]:
    """Return a ∗ b with little more than one rounding, and a bound of each mode's error (Lemma 23(2)).

    Each factor is split into a head and a tail (Lemma 2). Then

        a ∗ b = a_head ∗ b_head + (a_head ∗ b_tail + a_tail ∗ b).

    The first product is exact, if no mode of it sums more than MOST_TERMS terms: the caller must see to
    that. `b_moduli` is `largest_moduli(b)`, and `rounding` is the relative error of a plain convolution.
    """
    a_head, a_tail = split(a, np.abs(a).max())
    b_head, b_tail = split(b, np.abs(b).max())
    tail_by_whole = convolve(a_tail, b)
    box = tail_by_whole.shape[2:]
    # The modes of a series decay, so its head has few. Leaving out the others saves work.
    short_a_head = _without_trailing_zeros(a_head)
    short_b_head = _without_trailing_zeros(b_head)
    head_by_tail = cropped(convolve(short_a_head, b_tail), box)
    head_by_head = cropped(convolve(short_a_head, short_b_head), box)
    product = head_by_head + (head_by_tail + tail_by_whole)

    # The two convolutions with a tail round as any other does.
    head_by_tail_terms = convolve_bounds(largest_moduli(a_head), largest_moduli(b_tail))
    tail_by_whole_terms = convolve_bounds(largest_moduli(a_tail), b_moduli)
    convolution_error = rounding * (head_by_tail_terms + tail_by_whole_terms)
    # Each of the two additions errs by at most u times its computed result. That of the inner one is at
    # most twice the sum of the moduli of its operands.
    inner_sum = Bound.of(2) * (largest_moduli(head_by_tail) + largest_moduli(tail_by_whole))
    addition_error = Bound.of(UNIT) * (largest_moduli(product) + inner_sum)
    return product, convolution_error + addition_error
