"""The finite parts of F and DF in real coordinates, built from the terms that generate them (Lemma 7).

Each entry of DF is a sum of a few real entries of the terms, with signs. Which entries those are depends
on the truncation alone, so it is worked out once, as arrays of picks. The entries of all terms are
numbered from 1, in the order of `ZeroProblem.windows`. A *pick* is such a number, negated for the entry's
negative, or 0 for nothing. It is an index into the array that `signed_entries` returns.

Matrices are transposed: they are indexed by the unknown, and then by the row of F.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from snakeproof.rigorous.arithmetic.device import Device
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, Indices, frozen, up
from snakeproof.rigorous.contraction.picks import Coordinates, Places, convolution_places, places_in_window
from snakeproof.rigorous.contraction.problem import DIAGONAL, Family, Key, Window, ZeroProblem
from snakeproof.rigorous.sequences.space import Blocks, Box, cropped

_PANEL = 120
"""A family's columns are cut into panels of about this many, so that each can skip the lower orders' rows."""
_FEW_PANELS = 4
_COORDINATES_PER_FURTHER_PANEL = 250
"""Each panel copies its rows of A. So a family gets at most `_FEW_PANELS`, and one more for each so many
coordinates of a block. These three numbers are empirical, and any are sound.
"""


@dataclass(frozen=True, eq=False)
class Panel:
    """The recipe for the part of DF's finite block at the positions `columns` and `rows`."""

    columns: Indices
    rows: Indices
    layers: tuple[tuple[Indices, Indices, Array | None], ...]
    """The summands of the panel, apart from the diagonal.

    Each has the picks through which a column's mode n acts, those through which its mode −n acts, and a
    whole factor n^j m^k for each column, or None if all factors are 1.
    """
    diagonal: Indices
    """Three rows: the column and the row in the panel of each entry of the diagonal d, and its pick."""

    def entries(self, signed: Any, absolute: bool = False) -> Any:
        """Return the panel's matrix, given the signed entries of the terms on the last axis of `signed`.

        With `absolute`, the factors lose their signs, so that absolute entries give a majorant. This uses
        only indexing, sums and products, and so runs on a device as it does on the CPU.
        """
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
        """How often `entries` can round an entry of a term on its way into the matrix: the J of Lemma 11."""
        adding_the_conjugate = 1
        # The first layer has no factors.
        multiplying_by_a_factor = 1 if len(self.layers) > 1 else 0
        adding_the_layers = len(self.layers) - 1
        adding_the_diagonal = 1
        return adding_the_conjugate + multiplying_by_a_factor + adding_the_layers + adding_the_diagonal

    def majorant(self, unsigned: Array) -> Bound:
        """Bound the panel's matrix, for any signed entries whose sizes are at most `unsigned`."""
        return Bound(up(self.entries(unsigned, absolute=True), self.roundings))

    def part(self, columns: Indices, rows: Indices) -> Panel:
        """Return the panel of some of these columns and rows, given by their distinct places here."""
        layers = []
        for direct, conjugate, factors in self.layers:
            part_direct = frozen(direct[columns].take(rows, axis=1))
            part_conjugate = frozen(conjugate[columns].take(rows, axis=1))
            layers.append(
                (part_direct, part_conjugate, None if factors is None else frozen(factors[columns]))
            )

        # An entry of the diagonal stays if both its column and its row do. The place −1 marks the others.
        new_column = np.full(len(self.columns), -1)
        new_column[columns] = np.arange(len(columns))
        new_row = np.full(len(self.rows), -1)
        new_row[rows] = np.arange(len(rows))
        old_columns, old_rows, picks = self.diagonal
        diagonal = np.array([new_column[old_columns], new_row[old_rows], picks])
        stays = (diagonal[:2] >= 0).all(axis=0)
        return Panel(
            frozen(self.columns[columns]), frozen(self.rows[rows]), tuple(layers), frozen(diagonal[:, stays])
        )

    def on(self, device: Device) -> Panel:
        """Return this panel with its arrays on a device."""
        layers = []
        for direct, conjugate, factors in self.layers:
            uploaded_factors = None if factors is None else device.upload(factors)
            layers.append((device.upload(direct), device.upload(conjugate), uploaded_factors))
        return Panel(
            device.upload(self.columns), device.upload(self.rows), tuple(layers), device.upload(self.diagonal)
        )


class _Share(NamedTuple):
    """The columns, or the rows, of a panel that belong to one block."""

    span: slice
    """Where they stand in the panel."""
    indices: Indices
    """Where they stand among the block's coordinates."""
    coordinates: Coordinates


def _shares(blocks: Blocks, positions: Indices) -> dict[str, _Share]:
    """Return the share of each block that has some of these ascending positions."""
    block_ends = [span.stop for span in blocks.slices.values()]
    cuts = np.searchsorted(positions, [0, *block_ends]).tolist()
    shares = {}
    for name, (start, stop) in zip(blocks.slices, pairwise(cuts), strict=True):
        if stop > start:
            indices = positions[start:stop] - blocks.slices[name].start
            n, m, part = blocks.spaces[name].coordinates
            coordinates = Coordinates(n[indices], m[indices], part[indices])
            shares[name] = _Share(slice(start, stop), indices, coordinates)
    return shares


class _LayerKind(NamedTuple):
    """The terms in one layer of a panel share the factor n^n_power m^m_power, with −m if mirrored."""

    n_power: int
    m_power: int
    mirrored: bool


_PLAIN = _LayerKind(0, 0, mirrored=False)


def _entry_count(window: Window) -> int:
    """Return how many real entries of a term DF reads."""
    if isinstance(window, int):
        return window
    box, _ = window
    return 2 * math.prod(box)


class _PanelBuilder:
    """Collects the picks of a panel, one term of DF at a time."""

    def __init__(self, problem: ZeroProblem, columns: Indices, rows: Indices) -> None:
        self._problem = problem
        self._columns = columns
        self._rows = rows
        self._column_shares = _shares(problem.unknowns, columns)
        self._row_shares = _shares(problem.rows, rows)
        self._layers: dict[_LayerKind, NDArray[np.intp]] = {}
        self._plain_picks = self._layer(_PLAIN)[0]
        self._diagonal = [np.zeros((3, 0), dtype=np.intp)]
        self._convolutions: dict[tuple[object, ...], tuple[Places, Places]] = {}

    def _layer(self, kind: _LayerKind) -> NDArray[np.intp]:
        """Return a layer's direct and conjugate picks, stacked. They start as 0, which picks nothing."""
        if kind not in self._layers:
            self._layers[kind] = np.zeros((2, len(self._columns), len(self._rows)), dtype=np.intp)
        return self._layers[kind]

    def add(self, key: Key, window: Window, first: int) -> None:
        """Enter a term, whose entries are numbered from `first`, if its row and column meet the panel."""
        block = key.row if key.column == DIAGONAL else key.column
        if key.row not in self._row_shares or block not in self._column_shares:
            return
        rows = self._row_shares[key.row]
        columns = self._column_shares[block]
        if isinstance(window, int):
            # In a scalar row, the term lists the derivative in each coordinate of the block.
            self._plain_picks[columns.span, rows.span] = first + columns.indices[:, None]
        elif key.column == DIAGONAL:
            self._add_diagonal(window, first, columns, rows)
        elif key.view is None:
            # In a scalar's column, the term is the series of the derivatives of the rows.
            places = places_in_window(window, rows.coordinates, quarter_turns=0)
            self._plain_picks[columns.span, rows.span] = places.picks(first)
        else:
            kind = _LayerKind(key.view.n_power, key.view.m_power, mirrored=key.order > 0)
            direct, conjugate = self._convolution(key, kind, window, columns, rows)
            layer = self._layer(kind)
            layer[0, columns.span, rows.span] += direct.picks(first)
            layer[1, columns.span, rows.span] += conjugate.picks(first)

    def _add_diagonal(self, window: tuple[Box, int], first: int, columns: _Share, rows: _Share) -> None:
        """Enter d, which takes the coordinate i^part of a mode to i^part d in the row of the same mode."""
        (_, width), _ = window
        row_modes = rows.coordinates.n + width * rows.coordinates.m
        column_modes = columns.coordinates.n + width * columns.coordinates.m
        column_at, row_at = np.nonzero(row_modes == column_modes[:, None])
        matching_rows = Coordinates(*(index[row_at] for index in rows.coordinates))
        places = places_in_window(window, matching_rows, quarter_turns=columns.coordinates.part[column_at])
        entries = [columns.span.start + column_at, rows.span.start + row_at, places.picks(first)]
        self._diagonal.append(np.array(entries))

    def _convolution(
        self, key: Key, kind: _LayerKind, window: tuple[Box, int], columns: _Share, rows: _Share
    ) -> tuple[Places, Places]:
        """Return `convolution_places` for a term. Most terms of a family share them, so they are kept."""
        family = self._problem.family_of[key.row].name
        pattern = (family, rows.indices.tobytes(), columns.indices.tobytes(), kind.n_power, key.order)
        if pattern not in self._convolutions:
            self._convolutions[pattern] = convolution_places(
                window, rows.coordinates, columns.coordinates, kind.n_power, key.order
            )
        return self._convolutions[pattern]

    def finished(self) -> Panel:
        """Return the panel with all terms that were entered, and with the factor of each layer's columns."""
        spaces = self._problem.unknowns.spaces.values()
        n = np.concatenate([space.coordinates[0] for space in spaces])[self._columns, None]
        m = np.concatenate([space.coordinates[1] for space in spaces])[self._columns, None]
        layers = []
        for kind, (direct, conjugate) in self._layers.items():
            factors = None
            if kind.n_power or kind.m_power:
                order = -m if kind.mirrored else m
                factors = frozen(1.0 * n**kind.n_power * order**kind.m_power)
            layers.append((frozen(direct), frozen(conjugate), factors))
        diagonal = np.concatenate(self._diagonal, axis=1)
        return Panel(frozen(self._columns), frozen(self._rows), tuple(layers), frozen(diagonal))


def panel(problem: ZeroProblem, columns: Indices, rows: Indices) -> Panel:
    """Return the panel of DF's finite block at these positions of unknowns and rows, both ascending."""
    builder = _PanelBuilder(problem, columns, rows)
    first = 1
    for key, window in problem.windows.items():
        builder.add(key, window, first)
        first += _entry_count(window)
    return builder.finished()


def _positions_of_orders(blocks: Blocks, family: Family, start: int, stop: int) -> Indices:
    """Return the positions in `blocks` of the family's coordinates whose order m has start ≤ m < stop."""
    positions = []
    for block in family.blocks:
        _, m, _ = blocks.spaces[block].coordinates
        positions.append(blocks.slices[block].start + np.flatnonzero((start <= m) & (m < stop)))
    return np.concatenate(positions)


def rows_reached(problem: ZeroProblem, name: str, order: int) -> Indices:
    """Return the only rows in which the columns of the family `name`, from this order on, have a term.

    These are the scalar rows that read the family, and the family's rows, since no other family has a view
    of it (F4). A convolution cannot lower the order, unless a mirror brings negative orders.
    """
    (family,) = (family for family in problem.families if family.name == name)
    border = sorted({problem.rows.index[key.row] for key in problem.kernels if key.column in family.blocks})
    first_order = 0 if problem.mirrored_orders(family) else order
    series_rows = _positions_of_orders(problem.rows, family, first_order, family.space.box[0])
    return np.concatenate([np.array(border, dtype=np.intp), series_rows])


def _order_cuts(problem: ZeroProblem, family: Family) -> list[int]:
    """Return the order at which each of a family's panels starts, and the one at which the last stops.

    The panels have about equally many columns. If every column reaches every row, there is just one.
    """
    orders = np.sort(family.space.coordinates[1])
    if problem.mirrored_orders(family):
        most = 1
    else:
        most = _FEW_PANELS + len(orders) // _COORDINATES_PER_FURTHER_PANEL
    wanted = len(orders) * len(family.blocks) // _PANEL
    count = int(np.clip(wanted, 1, most))
    inner_cuts = orders[np.arange(1, count) * len(orders) // count].tolist()
    return sorted({0, *inner_cuts, family.space.box[0]})


@lru_cache(maxsize=1)
def panels(problem: ZeroProblem) -> tuple[Panel, ...]:
    """Return panels that hold each column of the finite block once, on all rows in which it has a term."""
    scalar_columns = np.arange(len(problem.scalars))
    result = [panel(problem, scalar_columns, np.arange(problem.rows.size))]
    for family in problem.families:
        for start, stop in pairwise(_order_cuts(problem, family)):
            columns = _positions_of_orders(problem.unknowns, family, start, stop)
            result.append(panel(problem, columns, rows_reached(problem, family.name, start)))
    return tuple(result)


def signed_entries(problem: ZeroProblem, terms: Mapping[Key, tuple[Array, int]]) -> Array:
    """Return the array that the picks index: 0, the entries of all terms, and their negatives in reverse.

    So the index −k, which counts from the end, finds the negative of entry k. `terms` gives the values of
    each term of DF and its first order. The values have one more axis in front, which the result keeps.
    """
    parts = []
    for key, window in problem.windows.items():
        values, low = terms[key]
        if not isinstance(window, int):
            box, first_order = window
            values = cropped(values, box, first_order - low)
        parts.append(values.reshape(len(values), -1))
    entries = np.concatenate(parts, axis=1)
    return np.concatenate([np.zeros((len(entries), 1)), entries, -entries[:, ::-1]], axis=1)


def unsigned_entries(problem: ZeroProblem, sizes: Mapping[Key, tuple[Bound, int]]) -> Array:
    """Bound the signed entries. `sizes` gives bounds of each term's entries, and its first order."""
    largest_terms = {key: (size.value[None], low) for key, (size, low) in sizes.items()}
    unsigned: Array = np.abs(signed_entries(problem, largest_terms)[0])
    return unsigned


def times_jacobian(problem: ZeroProblem, left: Bound, unsigned: Array) -> Bound:
    """Bound the product left · |B|, where B is the finite block built from any entries within `unsigned`.

    Here B is not transposed.
    """
    result = np.zeros((len(left.value), problem.unknowns.size))
    for part in panels(problem):
        majorant = part.majorant(unsigned).transposed()
        result[:, part.columns] = (left[:, part.rows] @ majorant).value
    return Bound(result)


def finite_rows(problem: ZeroProblem, terms: Mapping[str, tuple[Array, int]], count: int) -> Array:
    """Return `count` vectors that hold the finite coordinates of these rows, and 0 in all other rows.

    `terms` gives the values of each row, with a first axis of length `count`, and its first order.
    """
    vectors = np.zeros((count, problem.rows.size))
    for row, (values, low) in terms.items():
        if row in problem.family_of:
            values = problem.rows.spaces[row].project(values, low)
        vectors[:, problem.rows.slices[row]] = values
    return vectors
