"""The finite parts of F and DF in real coordinates, from the terms that generate them (Lemma 7)."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from rigorous.equations import DIAGONAL, VALUE, Key
from rigorous.layout import FAMILY_OF, Layout
from rigorous.rounding import Array, Bound, Indices, up
from rigorous.series import Box, cropped
from rigorous.space import Space

ADDITIONS = 2
"""An entry of DF is a signed sum of at most three entries of the terms."""


def _reach(space: Space) -> Box:
    """The modes of a factor that can take one finite mode to another."""
    return space.box[0], 2 * space.box[1] - 1


@lru_cache(maxsize=6)
def _convolution_pattern(rows: Space, columns: Space) -> tuple[Indices, Indices]:
    """Where h ↦ g∗h finds its entries, for the column's modes n' and −n', in (g, −g, 0) flattened."""
    n, m, part = (index[:, None] for index in rows.coordinates)
    n2, m2, part2 = columns.coordinates
    orders, width = _reach(columns)
    size = 2 * orders * width
    order = ((part ^ part2) * orders + m - m2) * width + width // 2
    direct = order + n - n2 + size * (part2 > part)
    mirrored = order + n + n2 + size * (part2 & part)
    return np.where(m >= m2, direct, 2 * size), np.where((m >= m2) & (n2 > 0), mirrored, 2 * size)


@lru_cache(maxsize=6)
def _diagonal_pattern(rows: Space, columns: Space) -> tuple[Indices, Indices, Indices]:
    """The rows and columns of equal mode, and where their entries lie in (d, −d, 0) flattened."""
    (n, m, part), (n2, m2, part2) = rows.coordinates, columns.coordinates
    i, j = np.nonzero((n[:, None] == n2) & (m[:, None] == m2))
    orders, width = columns.box
    at = ((part[i] ^ part2[j]) * orders + m[i]) * width + width // 2 + n[i]
    return i, j, at + 2 * orders * width * (part2[j] > part[i])


def _assemble(layout: Layout, terms: Mapping[Key, Array], minus: float) -> Array:
    def source(series: Array, box: Box) -> Array:
        flat = cropped(series, box).ravel()
        return np.concatenate([flat, minus * flat, [0.0]])

    matrix = np.zeros((layout.rows.size, layout.unknowns.size))
    for (row, column), term in terms.items():
        if column == VALUE:
            continue
        block = row if column == DIAGONAL else column
        rows, columns = layout.rows.spaces[row], layout.unknowns.spaces[block]
        target = matrix[layout.rows.slices[row], layout.unknowns.slices[block]]
        if row not in FAMILY_OF:
            target += term
        elif column == DIAGONAL:
            i, j, at = _diagonal_pattern(rows, columns)
            target[i, j] += source(term, columns.box)[at]
        elif column in FAMILY_OF:
            entries = source(term, _reach(columns))
            for pattern in _convolution_pattern(rows, columns):
                target += entries[pattern]
        else:
            target += rows.project(term)[:, None]
    return matrix


def jacobian(layout: Layout, terms: Mapping[Key, Array]) -> Array:
    """The finite block of DF from the terms at one point, with ADDITIONS roundings an entry."""
    return _assemble(layout, terms, -1.0)


def jacobian_bound(layout: Layout, sizes: Mapping[Key, Bound]) -> Bound:
    """Bounds each entry of the finite block, for any terms within `sizes`."""
    return Bound(up(_assemble(layout, {k: size.value for k, size in sizes.items()}, 1.0), ADDITIONS))


def residual(layout: Layout, terms: Mapping[Key, Array], count: int) -> Array:
    """The finite rows of F, copied from terms whose first axis has length `count`."""
    vectors = np.zeros((count, layout.rows.size))
    for (row, column), term in terms.items():
        if column == VALUE:
            rows = layout.rows.spaces[row].project(term) if row in FAMILY_OF else term
            vectors[:, layout.rows.slices[row]] = rows
    return vectors
