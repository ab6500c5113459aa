"""The partition of DF's finite block into a small core and each family's higher modes.

`elimination` explains the blocks K, B, C and H. The partition depends on the zero problem alone, and not
on the point. Each block is a `Panel` of `assembly`: a recipe that picks its entries from the terms of DF.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from snakeproof.rigorous.arithmetic.rounding import Indices, frozen
from snakeproof.rigorous.contraction.assembly import Panel, panel, rows_reached
from snakeproof.rigorous.contraction.problem import Family, ZeroProblem
from snakeproof.rigorous.sequences.space import Blocks

_FIRST_HIGHER_ORDER = 2
"""Order 1 of a manifold stays in the core: it is an eigenproblem, which is singular without its scale row."""
_FEWEST_IN_STRIP = 200
"""H is assembled in strips of at least about so many unknowns. A thinner one costs more than it skips."""


class Run(NamedTuple):
    """Unknowns that are consecutive in the vector of all unknowns."""

    among_higher_modes: slice
    """Where they stand among a family's higher modes, if those are sorted by their position."""
    among_unknowns: slice


@dataclass(frozen=True)
class HigherModes:
    """The three blocks of DF that involve one family's higher modes, which are sorted by Taylor order."""

    columns: Indices
    """The positions of the higher modes among all unknowns."""
    rows: Indices
    """The positions of the higher equations among all equations."""
    strips: tuple[Panel, ...]
    """H: the derivative of the higher equations in the higher modes, without most of its zero half.

    A strip has the next few orders of the unknowns, and the equations from the first of these orders on.
    """
    effect_on_core: Panel
    """B: the derivative of the core's equations in the higher modes, without those that ignore them."""
    forcing_by_core: Panel
    """C: the derivative of the higher equations in the scalars and in the family's lower modes."""
    affected_rows: Indices
    """Where the equations of B stand among those of the core."""
    forcing_columns: Indices
    """Where the unknowns of C stand among those of the core."""
    orders: Indices
    """An order for each unknown of H, ascending. No unknown appears in an equation of a lower order."""

    @cached_property
    def runs(self) -> list[Run]:
        """The higher modes, cut into runs of consecutive unknowns."""
        columns = np.sort(self.columns)
        after_gaps = np.flatnonzero(np.diff(columns) > 1) + 1
        runs = []
        for start, stop in pairwise([0, *after_gaps.tolist(), len(columns)]):
            first_column = int(columns[start])
            runs.append(Run(slice(start, stop), slice(first_column, first_column + stop - start)))
        return runs


class Partition(NamedTuple):
    """The core K of DF, and the blocks of each family that has higher modes."""

    core: Panel
    higher_modes: tuple[HigherModes, ...]


class _Split(NamedTuple):
    """The positions of a family's lower and higher modes, among the unknowns or among the equations."""

    lower: Indices
    higher: Indices
    higher_orders: Indices
    """The Taylor order of each higher mode."""


def _split(blocks: Blocks, family: Family) -> _Split:
    """Divide a family's coordinates in `blocks` into lower and higher modes.

    The higher modes of a manifold are its Taylor orders from 2 on. Those of an orbit, which has the
    order 0 alone, are the upper half of its Chebyshev modes.
    """
    n, m, _ = blocks.spaces[family.blocks[0]].coordinates
    n = np.tile(n, len(family.blocks))
    m = np.tile(m, len(family.blocks))
    order_count, width = family.space.box
    is_manifold = order_count > 1
    is_higher = m >= _FIRST_HIGHER_ORDER if is_manifold else 2 * n > width
    positions = blocks.positions(family.blocks)
    return _Split(positions[~is_higher], positions[is_higher], m[is_higher])


def _reordered(block: Panel, column_order: Indices | None = None, row_order: Indices | None = None) -> Panel:
    """Return the panel with its columns and its rows permuted. An order that is None stays as it is."""
    if column_order is None:
        column_order = np.arange(len(block.columns))
    if row_order is None:
        row_order = np.arange(len(block.rows))
    layers = []
    for direct, conjugate, factors in block.layers:
        new_direct = frozen(direct[column_order].take(row_order, axis=1))
        new_conjugate = frozen(conjugate[column_order].take(row_order, axis=1))
        new_factors = None if factors is None else frozen(factors[column_order])
        layers.append((new_direct, new_conjugate, new_factors))
    old_columns, old_rows, picks = block.diagonal
    new_columns = np.argsort(column_order)[old_columns]
    new_rows = np.argsort(row_order)[old_rows]
    return Panel(
        frozen(block.columns[column_order]),
        frozen(block.rows[row_order]),
        tuple(layers),
        frozen(np.array([new_columns, new_rows, picks])),
    )


def _strips(problem: ZeroProblem, columns: Indices, rows: Indices, orders: Indices) -> Iterator[Panel]:
    """Yield the strips of H. Its unknowns `columns` and its equations `rows` are sorted by `orders`."""
    count = max(1, len(orders) // _FEWEST_IN_STRIP)
    first_orders = orders[np.arange(count) * len(orders) // count]
    starts = np.unique(np.searchsorted(orders, first_orders)).tolist()
    for start, stop in pairwise([*starts, len(orders)]):
        strip = panel(problem, np.sort(columns[start:stop]), np.sort(rows[start:]))
        column_order = np.searchsorted(strip.columns, columns[start:stop])
        row_order = np.searchsorted(strip.rows, rows[start:])
        yield _reordered(strip, column_order, row_order)


def _higher_modes(
    problem: ZeroProblem, family: Family, columns: _Split, rows: _Split, core: Panel
) -> HigherModes:
    """Return the blocks H, B and C of a family whose unknowns and equations are split as given."""
    reached_rows = rows_reached(problem, family.name, columns.higher_orders.min())
    affected_rows = np.setdiff1d(reached_rows, rows.higher)
    scalar_columns = np.arange(len(problem.scalars))
    forcing_columns = np.concatenate([scalar_columns, columns.lower])
    orders = columns.higher_orders
    if problem.mirrored_orders(family):
        # Negative orders let a mode reach the equations of lower orders, so H is not triangular.
        orders = np.zeros_like(orders)
    by_order = np.argsort(orders, kind="stable")
    higher_columns = frozen(columns.higher[by_order])
    higher_rows = frozen(rows.higher[by_order])
    return HigherModes(
        columns=higher_columns,
        rows=higher_rows,
        strips=tuple(_strips(problem, higher_columns, higher_rows, orders[by_order])),
        effect_on_core=_reordered(panel(problem, columns.higher, affected_rows), column_order=by_order),
        forcing_by_core=_reordered(panel(problem, forcing_columns, rows.higher), row_order=by_order),
        affected_rows=frozen(np.searchsorted(core.rows, affected_rows)),
        forcing_columns=frozen(np.searchsorted(core.columns, forcing_columns)),
        orders=orders[by_order],
    )


def _whole_partition(problem: ZeroProblem) -> Partition:
    """Partition all of DF. The core has the scalars, the scalar equations and every family's lower modes."""
    column_splits = [_split(problem.unknowns, family) for family in problem.families]
    row_splits = [_split(problem.rows, family) for family in problem.families]
    scalar_columns = np.arange(len(problem.scalars))
    scalar_rows = np.arange(len(problem.rows.spaces) - len(problem.family_of))
    core_columns = np.concatenate([scalar_columns, *(split.lower for split in column_splits)])
    core_rows = np.concatenate([scalar_rows, *(split.lower for split in row_splits)])
    core = panel(problem, core_columns, core_rows)
    higher_modes = []
    for family, columns, rows in zip(problem.families, column_splits, row_splits, strict=True):
        if len(columns.higher):
            higher_modes.append(_higher_modes(problem, family, columns, rows, core))
    return Partition(core, tuple(higher_modes))


@lru_cache(maxsize=2)
def partition(
    problem: ZeroProblem, subsystem: tuple[tuple[str, ...], tuple[str, ...]] | None = None
) -> Partition:
    """Return the partition of DF.

    A `subsystem` names some blocks of equations and some blocks of unknowns. Then their square part of
    DF is the core, and nothing is eliminated.
    """
    if subsystem is None:
        return _whole_partition(problem)
    row_blocks, unknown_blocks = subsystem
    columns = np.sort(problem.unknowns.positions(unknown_blocks))
    rows = np.sort(problem.rows.positions(row_blocks))
    return Partition(panel(problem, columns, rows), ())
