"""The inverse of DF's finite block, by eliminating each family's higher modes.

A manifold's higher orders are not resonant, and in an orbit's higher modes the diagonal dominates. So their
own block is invertible, and they leave a small core. As in `assembly`, all matrices are transposed.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from snakeproof.accel.floats.backends import Backend
from snakeproof.rigorous.arithmetic.rounding import Indices, frozen
from snakeproof.rigorous.contraction.assembly import Panel, panel, rows_reached
from snakeproof.rigorous.contraction.problem import Family, ZeroProblem
from snakeproof.rigorous.sequences.space import Blocks

_FIRST_INNER_ORDER = 2
"""Order 1 is an eigenproblem, which is singular without its scale row."""
_SMALLEST_SPLIT = 96
"""A smaller triangular block is inverted whole."""


@dataclass(frozen=True)
class Part:
    """Blocks of equations, and the blocks of unknowns to solve them for."""

    rows: tuple[str, ...]
    unknowns: tuple[str, ...]


@dataclass(frozen=True)
class _Inner:
    """One family's higher modes: their own block, the core's rows on them, and their rows on the core."""

    own: Panel
    seen: Panel
    driven: Panel
    seen_at: Indices
    driven_at: Indices
    """Where the rows of `seen` and the columns of `driven` stand in the core."""
    orders: Indices
    """Of the columns of `own`, ascending. No column reaches a row of a lower order."""

    @cached_property
    def runs(self) -> list[tuple[int, int, int]]:
        """Among the sorted columns of `own`, where each run of consecutive ones starts and stops, and
        its first.
        """
        columns = np.sort(self.own.columns)
        ends = [0, *(np.flatnonzero(np.diff(columns) > 1) + 1).tolist(), len(columns)]
        return [(start, stop, int(columns[start])) for start, stop in pairwise(ends)]


def _split(blocks: Blocks, family: Family) -> tuple[Indices, Indices, Indices]:
    """The positions of the family's lower modes and of its higher ones, and the orders of those."""
    n, m, _ = (np.tile(index, len(family.blocks)) for index in blocks.spaces[family.blocks[0]].coordinates)
    higher = m >= _FIRST_INNER_ORDER if family.space.box[0] > 1 else 2 * n > family.space.box[1]
    positions = blocks.positions(family.blocks)
    return positions[~higher], positions[higher], m[higher]


def _reordered(one: Panel, columns: Indices | None, rows: Indices | None) -> Panel:
    """With its columns, or its rows, taken in another order."""
    j = np.arange(len(one.columns)) if columns is None else columns
    i = np.arange(len(one.rows)) if rows is None else rows
    layers = tuple(
        (
            frozen(direct[j].take(i, axis=1)),
            frozen(conjugate[j].take(i, axis=1)),
            None if factors is None else frozen(factors[j]),
        )
        for direct, conjugate, factors in one.layers
    )
    diagonal = np.array([np.argsort(j)[one.diagonal[0]], np.argsort(i)[one.diagonal[1]], one.diagonal[2]])
    return Panel(frozen(one.columns[j]), frozen(one.rows[i]), layers, frozen(diagonal))


@lru_cache(maxsize=2)
def _structure(problem: ZeroProblem, part: Part | None) -> tuple[Panel, tuple[_Inner, ...]]:
    unknowns, rows = problem.unknowns, problem.rows
    if part is not None:
        chosen = np.sort(unknowns.positions(part.unknowns)), np.sort(rows.positions(part.rows))
        return panel(problem, *chosen), ()
    splits = [(family, _split(unknowns, family), _split(rows, family)) for family in problem.families]
    scalars, border = np.arange(len(problem.scalars)), np.arange(len(rows.spaces) - len(problem.family_of))
    columns = np.concatenate([scalars, *(low for _, (low, _, _), _ in splits)])
    equations, inners = np.concatenate([border, *(low for _, _, (low, _, _) in splits)]), []
    for family, (low, high, orders), (_, own, _) in splits:
        if len(high):
            seen = np.setdiff1d(rows_reached(problem, family.name, orders.min()), own)
            driving = np.concatenate([scalars, low])
            orders = 0 * orders if problem.mirrored_orders(family) else orders
            order = np.argsort(orders, kind="stable")
            blocks = (
                _reordered(panel(problem, high, own), order, order),
                _reordered(panel(problem, high, seen), order, None),
                _reordered(panel(problem, driving, own), None, order),
            )
            places = frozen(np.searchsorted(equations, seen)), frozen(np.searchsorted(columns, driving))
            inners.append(_Inner(*blocks, *places, orders[order]))
    return panel(problem, columns, equations), tuple(inners)


class _Inverse:
    """Of a stack of matrices in which no column reaches a row of a lower order: [[A, B], [0, D]].

    The diagonal blocks are inverted in place. They are equilibrated first, so that units do not matter.
    """

    def __init__(self, backend: Backend, matrices: Any, units: Any, orders: Indices) -> None:
        self._xp, self._matrices, self._halves = backend.xp, matrices, list[_Inverse]()
        self._cut = cut = int(np.searchsorted(orders, orders[len(orders) // 2]))
        if cut and len(orders) >= _SMALLEST_SPLIT:
            for half in (slice(cut), slice(cut, None)):
                self._halves.append(_Inverse(backend, matrices[:, half, half], units[half], orders[half]))
            self._corner = matrices[:, :cut, cut:]
        else:
            scaled = matrices * units[:, None]
            sizes = abs(scaled).max(axis=1)
            scaled /= sizes[:, None]
            matrices[:] = backend.inverses(scaled) * units / sizes[:, :, None]

    def times(self, columns: Any) -> Any:
        if not self._halves:
            return self._matrices @ columns
        lower = self._halves[1].times(columns[:, self._cut :])
        upper = self._halves[0].times(columns[:, : self._cut] - self._corner @ lower)
        return self._xp.concatenate([upper, lower], axis=1)

    def after(self, rows: Any) -> Any:
        """rows times the inverse."""
        if not self._halves:
            return rows @ self._matrices
        left = self._halves[0].after(rows[..., : self._cut])
        right = self._halves[1].after(rows[..., self._cut :] - left @ self._corner)
        return self._xp.concatenate([left, right], axis=2)

    def whole(self) -> Any:
        if self._halves:
            self._corner[:] = -self._halves[0].whole() @ self._corner @ self._halves[1].whole()
            self._halves = []
        return self._matrices


class Elimination:
    """For the Jacobians with these signed entries. `units` are the unknowns' natural sizes."""

    def __init__(
        self, problem: ZeroProblem, backend: Backend, signed: Any, units: Any, part: Part | None = None
    ) -> None:
        core, inners = _structure(problem, part)
        self._backend, self._size, self._core = backend, problem.unknowns.size, core.on(backend)
        schur, self._inners, self._runs = self._core.entries(signed), [], [inner.runs for inner in inners]
        for inner in inners:
            own, driven = inner.own.on(backend), inner.driven.on(backend).entries(signed)
            inverse = _Inverse(backend, own.entries(signed), units[own.columns], inner.orders)
            seen = inverse.times(inner.seen.on(backend).entries(signed))
            seen_at, driven_at = backend.upload(inner.seen_at), backend.upload(inner.driven_at)
            schur[:, driven_at[:, None], seen_at] -= driven @ seen
            self._inners.append((own, inverse, seen, seen_at, driven, driven_at))
        self._schur = _Inverse(backend, schur, units[self._core.columns], 0 * core.columns).whole()

    def solve(self, right: Any) -> Any:
        """DF⁻¹ times one vector for each Jacobian."""
        right, step = right[:, None], self._backend.xp.zeros((len(right), 1, self._size))
        reduced = right.take(self._core.rows, axis=2)
        for own, _, seen, seen_at, _, _ in self._inners:
            reduced[..., seen_at] -= right.take(own.rows, axis=2) @ seen
        step[..., self._core.columns] = core = reduced @ self._schur
        for own, inverse, _, _, driven, driven_at in self._inners:
            own_rows = right.take(own.rows, axis=2) - core.take(driven_at, axis=2) @ driven
            step[..., own.columns] = inverse.after(own_rows)
        return step[:, 0]

    def write(self, result: Any) -> None:
        """The whole inverses, transposed, into `result`."""
        xp, schur = self._backend.xp, self._schur
        parts = [
            -(schur.take(at, axis=2) @ inverse.after(driven)) for _, inverse, _, _, driven, at in self._inners
        ]
        order = xp.argsort(xp.concatenate([self._core.columns, *(own.columns for own, *_ in self._inners)]))
        result[:, self._core.rows] = core = xp.concatenate([schur, *parts], axis=2).take(order, axis=2)
        for (own, inverse, seen, seen_at, _, _), runs in zip(self._inners, self._runs, strict=True):
            # Gathering the columns in order, and adding them run by run, is far quicker than scattering.
            rows, places = seen @ -core.take(seen_at, axis=1), xp.argsort(own.columns)
            ordered = inverse.whole().take(places, axis=2)
            for start, stop, first in runs:
                rows[..., first : first + stop - start] += ordered[..., start:stop]
            result[:, own.rows] = rows
