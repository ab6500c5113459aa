"""The finite parts of F and DF in real coordinates, from the terms that generate them (Lemma 7).

The entries of all terms are numbered from 1. A *pick* is such a number, negative for the entry's
negative and 0 for nothing, and indexes the array that `signed_entries` returns. Matrices are
transposed: they are indexed by the unknown, and then by the row of F.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from snakeproof.rigorous.arithmetic.device import Device
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, Indices, frozen, up
from snakeproof.rigorous.contraction.problem import DIAGONAL, Key, ZeroProblem
from snakeproof.rigorous.sequences.space import Blocks, Box, cropped

_PANEL = 120
"""A family's columns are cut into panels of about this many, to skip the rows of lower orders."""
_FEW_PANELS, _MODES_A_PANEL = 4, 250
"""Each panel copies its rows of A, so there are at most so many, and one more for so many coordinates."""
Modes = tuple[NDArray[np.signedinteger[Any]], ...]


@dataclass(frozen=True, eq=False)
class Panel:
    """The part of DF's finite block at some `columns` and `rows`."""

    columns: Indices
    rows: Indices
    layers: tuple[tuple[Indices, Indices, Array | None], ...]
    """Summands: the picks for a column's mode n and for its mode −n, and a whole factor for each column."""
    diagonal: Indices
    """Three rows: where in the panel a diagonal entry goes, and its pick."""

    def entries(self, signed: Any, absolute: bool = False) -> Any:
        """Uses only indexing, sums and products, so that it runs on a device as it does here."""
        matrix = None
        for direct, conjugate, factors in self.layers:
            layer = signed.take(direct, axis=-1)
            layer += signed.take(conjugate, axis=-1)
            if factors is not None:
                layer *= abs(factors) if absolute else factors
            matrix = layer if matrix is None else matrix + layer
        assert matrix is not None
        matrix[..., self.diagonal[0], self.diagonal[1]] += signed.take(self.diagonal[2], axis=-1)
        return matrix

    @property
    def roundings(self) -> int:
        """How often an entry of a term can be rounded on its way into the panel."""
        return len(self.layers) + (len(self.layers) > 1) + 1

    def on(self, device: Device) -> Panel:
        layers = tuple(
            (
                device.upload(direct),
                device.upload(conjugate),
                None if factors is None else device.upload(factors),
            )
            for direct, conjugate, factors in self.layers
        )
        return Panel(
            device.upload(self.columns), device.upload(self.rows), layers, device.upload(self.diagonal)
        )


def _part(window: tuple[Box, int], n: Any, m: Any, part: Any, turns: Any) -> Modes:
    """Where in a window of g a part of i^turns g[n, m] stands, and its sign, which is 0 outside."""
    (orders, width), low = window
    stored = (part + turns) % 2
    # Re(i^k g) is Re g, −Im g, −Re g, Im g for k = 0, 1, 2, 3. Im(g) is Re(i³ g), and g[−n] is conj g[n].
    sign = np.array([1, -1, -1, 1], dtype=np.int8)[(turns + 3 * part) % 4]
    sign = np.where((n < 0) & (stored == 1), -sign, sign) * ((m >= low) & (m < low + orders))
    return (stored * orders + m - low) * width + np.abs(n), sign


def _convolution(
    window: tuple[Box, int], rows: Modes, columns: Modes, n_power: int, order: int
) -> list[Modes]:
    """h ↦ g ∗ (i^n_power h), for h[n'] = i^part and h[−n'] its conjugate; or for the mirror image of an
    order.
    """
    (n, m, part), (n2, m2, part2) = rows, (index[:, None] for index in columns)
    turns, gap = (n_power - part2, m + m2) if order else (n_power + part2, m - m2)
    chosen = m2 == order if order else m2 >= 0
    direct, conjugate = _part(window, n - n2, gap, part, turns), _part(window, n + n2, gap, part, -turns)
    return [(direct[0], direct[1] * chosen), (conjugate[0], conjugate[1] * (chosen & (n2 > 0)))]


def _chosen(blocks: Blocks, positions: Indices) -> dict[str, tuple[slice, Indices]]:
    """For each block that has some of the ascending positions: where they stand, and their coordinates."""
    ends = np.searchsorted(positions, [0, *(span.stop for span in blocks.slices.values())]).tolist()
    return {
        name: (slice(start, stop), positions[start:stop] - blocks.slices[name].start)
        for name, (start, stop) in zip(blocks.slices, pairwise(ends), strict=True)
        if stop > start
    }


def panel(problem: ZeroProblem, columns: Indices, rows: Indices) -> Panel:
    """For any ascending positions."""
    own_rows, own_columns = _chosen(problem.rows, rows), _chosen(problem.unknowns, columns)
    shape = (2, len(columns), len(rows))
    layers = {(0, 0, False): np.zeros(shape, dtype=np.intp)}
    diagonal, patterns, last = [np.zeros((3, 0), dtype=np.intp)], {}, 1
    for key, window in problem.windows.items():
        first, last = last, last + (window if isinstance(window, int) else 2 * math.prod(window[0]))
        block = key.row if key.column == DIAGONAL else key.column
        if key.row not in own_rows or block not in own_columns:
            continue
        (down, i), (across, j) = own_rows[key.row], own_columns[block]
        if isinstance(window, int):
            layers[0, 0, False][0, across, down] = first + j[:, None]
            continue
        row_space, space = problem.rows.spaces[key.row], problem.unknowns.spaces[block]
        (n, m, part), modes = (
            (index[i] for index in row_space.coordinates),
            tuple(x[j] for x in space.coordinates),
        )
        if key.column == DIAGONAL:
            b, a = np.nonzero((n + window[0][1] * m) == (modes[0] + window[0][1] * modes[1])[:, None])
            index, sign = _part(window, n[a], m[a], part[a], modes[2][b])
            diagonal.append(np.array([across.start + b, down.start + a, sign * (first + index)]))
        elif key.view is None:
            index, sign = _part(window, n, m, part, 0 * part)
            layers[0, 0, False][0, across, down] = sign * (first + index)
        else:
            kind = key.view.n_power, key.view.m_power, key.order > 0
            name = (space, i.tobytes(), j.tobytes(), kind[0], key.order)
            if name not in patterns:
                patterns[name] = _convolution(window, (n, m, part), modes, kind[0], key.order)
            layers[kind] = layers[kind] if kind in layers else np.zeros(shape, dtype=np.intp)
            for picks, (index, sign) in zip(layers[kind], patterns[name], strict=True):
                picks[across, down] += sign * (first + index)
    n, m = (
        np.concatenate([s.coordinates[k] for s in problem.unknowns.spaces.values()])[columns, None]
        for k in (0, 1)
    )
    summands = tuple(
        (
            frozen(picks[0]),
            frozen(picks[1]),
            frozen(1.0 * n**a * (-m if mirrored else m) ** b) if a or b else None,
        )
        for (a, b, mirrored), picks in layers.items()
    )
    return Panel(frozen(columns), frozen(rows), summands, frozen(np.concatenate(diagonal, axis=1)))


def by_orders(problem: ZeroProblem, blocks: Blocks, chosen: Callable[[Indices], Any], name: str) -> Indices:
    """The positions of a family's coordinates whose order is `chosen`."""
    own = [block for block, family in problem.family_of.items() if family.name == name]
    return np.concatenate(
        [blocks.slices[b].start + np.flatnonzero(chosen(blocks.spaces[b].coordinates[1])) for b in own]
    )


def rows_reached(problem: ZeroProblem, name: str, order: int) -> Indices:
    """The only rows in which a family's columns from this order on have a term."""
    (family,) = (family for family in problem.families if family.name == name)
    border = sorted({problem.rows.index[key.row] for key in problem.kernels if key.column in family.blocks})
    first = 0 if problem.mirrored_orders(family) else order
    return np.concatenate(
        [np.array(border, dtype=np.intp), by_orders(problem, problem.rows, lambda m: m >= first, name)]
    )


@lru_cache(maxsize=1)
def panels(problem: ZeroProblem) -> tuple[Panel, ...]:
    """All the columns, each on all the rows in which it has a term."""
    result = [panel(problem, np.arange(len(problem.scalars)), np.arange(problem.rows.size))]
    for family in problem.families:
        orders = np.sort(family.space.coordinates[1])
        most = 1 if problem.mirrored_orders(family) else _FEW_PANELS + len(orders) // _MODES_A_PANEL
        count = int(np.clip(len(orders) * len(family.blocks) // _PANEL, 1, most))
        cuts = sorted({0, *orders[np.arange(1, count) * len(orders) // count].tolist(), family.space.box[0]})
        for start, stop in pairwise(cuts):
            columns = by_orders(problem, problem.unknowns, lambda m: (start <= m) & (m < stop), family.name)  # noqa: B023
            result.append(panel(problem, columns, rows_reached(problem, family.name, start)))
    return tuple(result)


def signed_entries(problem: ZeroProblem, terms: Mapping[Key, tuple[Array, int]]) -> Array:
    """From each term of DF, with one more axis in front, and its first order."""
    parts = []
    for key, window in problem.windows.items():
        values, low = terms[key]
        read = values if isinstance(window, int) else cropped(values, window[0], window[1] - low)
        parts.append(read.reshape(len(read), -1))
    flat = np.concatenate(parts, axis=1)
    return np.concatenate([np.zeros((len(flat), 1)), flat, -flat[:, ::-1]], axis=1)


def times_jacobian(problem: ZeroProblem, left: Bound, sizes: Mapping[Key, tuple[Bound, int]]) -> Bound:
    """Bounds left · |the finite block of DF|, for any terms within `sizes`."""
    unsigned = np.abs(
        signed_entries(problem, {key: (size.value[None], low) for key, (size, low) in sizes.items()})
    )
    result = np.zeros((len(left.value), problem.unknowns.size))
    for one in panels(problem):
        majorant = Bound(up(one.entries(unsigned[0], absolute=True), one.roundings).T)
        result[:, one.columns] = (left[:, one.rows] @ majorant).value
    return Bound(result)


def finite_rows(problem: ZeroProblem, terms: Mapping[str, tuple[Array, int]], count: int) -> Array:
    """The coordinates of some rows, each with a first axis of length `count` and its first order."""
    vectors = np.zeros((count, problem.rows.size))
    for row, (values, low) in terms.items():
        own = problem.rows.spaces[row].project(values, low) if row in problem.family_of else values
        vectors[:, problem.rows.slices[row]] = own
    return vectors
