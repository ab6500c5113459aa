"""Many orbits at once, by a Runge-Kutta-Nyström method of order 4 that works in place."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from snakeproof.accel.field.vector_field import Field
from snakeproof.rigorous.arithmetic.rounding import Array, Indices, Mask

_BLOCK = 24
"""Steps between two looks at the orbits. A block of a few thousand orbits stays in the cache."""
_KEPT = 0.85
"""The batch is packed again once it has lost more than the rest of its orbits."""

_Stages = list[tuple[list[float], list[float]]]
"""For each later stage, and then the step: the weights of U and of hU' on U, hU', h²f₁, h²f₂, …"""
_WITHOUT_VELOCITIES: _Stages = [
    ([1, 1 / 2, 1 / 8], []),
    ([1, 1, 0, 1 / 2], []),
    ([1, 1, 1 / 6, 1 / 3, 0], [0, 1, 1 / 6, 2 / 3, 1 / 6]),
]
_WITH_VELOCITIES: _Stages = [
    ([1, 1 / 2, 1 / 8], [0, 1, 1 / 2]),
    ([1, 1 / 2, 1 / 8, 0], [0, 1, 0, 1 / 2]),
    ([1, 1, 0, 0, 1 / 2], [0, 1, 0, 0, 1]),
    ([1, 1, 1 / 6, 1 / 6, 1 / 6, 0], [0, 1, 1 / 6, 1 / 3, 1 / 3, 1 / 6]),
]
_ORDER = [0, 2, 1, 3]
"""From the rows u, u', v, v' to u, v, u', v', and back."""


class _Batch:
    """The arrays of a fixed number of orbits, and the calls that advance them by one step."""

    def __init__(self, field: Field, step: float, states: Array) -> None:
        program, count = field.program, states.shape[1]
        stages = _WITH_VELOCITIES if program.inputs == 4 else _WITHOUT_VELOCITIES
        table, terms = np.empty((program.rows, count)), np.empty((2 + len(stages), 2 * count))
        self._state, self._path = terms[:2], np.empty((_BLOCK + 1, 2, 2 * count))
        self._path[-1] = states.reshape(2, -1)
        self._terms, inputs = terms, table[: program.inputs].reshape(-1, 2 * count)
        weights = [
            np.array([position, np.divide(velocity, step)] if velocity else [position])
            * [1, step, *[step**2] * (len(position) - 2)]
            for position, velocity in stages
        ]
        self._last = weights.pop()
        self._calls: list[Callable[[], Any]] = [partial(np.copyto, inputs, terms[: len(inputs)])]
        for k in range(len(stages)):
            self._calls += program.bound(table)
            self._calls.append(partial(np.dot, program.weights, table, terms[2 + k].reshape(2, count)))
            if k < len(weights):
                self._calls.append(partial(np.dot, weights[k], terms[: 3 + k], inputs))

    def advance(self) -> Array:
        """The rows u, v, u', v' before and after each of the next steps. The next call overwrites them."""
        path = self._path
        path[0] = path[-1]
        for k in range(_BLOCK):
            self._state[:] = path[k]
            for call in self._calls:
                call()
            np.dot(self._last, self._terms, path[k + 1])
        return path.reshape(_BLOCK + 1, 4, -1)


@dataclass(frozen=True)
class Flow:
    field: Field
    step: float
    steps: int

    def _blocks(self, states: Array, wanted: Mask) -> Iterator[tuple[int, Indices, Array]]:
        """The first step, the orbits and the path of each block.

        An orbit is dropped once it has blown up, or the caller has cleared its entry of `wanted`.
        """
        orbits, batch = np.arange(states.shape[1]), _Batch(self.field, self.step, states[_ORDER])
        for first in range(0, self.steps, _BLOCK):
            path = batch.advance()
            yield first, orbits, path[: self.steps - first + 1]
            alive = np.isfinite(path[-1, 0]) & wanted[orbits]
            if not alive.any():
                return
            if alive.mean() < _KEPT:
                orbits, batch = orbits[alive], _Batch(self.field, self.step, path[-1][:, alive])

    @np.errstate(all="ignore")
    def paths(self, states: Array) -> Array:
        """The states at each step, indexed by step, row and orbit. NaN once an orbit has blown up."""
        paths = np.full((self.steps + 1, *states.shape), np.nan)
        for first, orbits, path in self._blocks(states, np.ones(states.shape[1], dtype=bool)):
            paths[first : first + len(path), :, orbits] = path[:, _ORDER]
        return paths[:-1]

    @np.errstate(all="ignore")
    def turning_points(self, states: Array, needed: Indices) -> Array:
        """Where u' = 0: the rows x, u, v, v' for the k-th such point of each orbit, or NaN.

        Each orbit is followed until it has `needed` of them.
        """
        found, counts = [], np.zeros(len(needed), dtype=np.intp)
        wanted = counts < needed
        for first, orbits, path in self._blocks(states, wanted):
            negative = path[:, 2] < 0
            steps, hit = np.divmod(np.flatnonzero(negative[1:] != negative[:-1]), len(orbits))
            found.append((first + steps, orbits[hit], path[steps, :, hit], path[steps + 1, :, hit]))
            counts += np.bincount(orbits[hit], minlength=len(counts))
            np.less(counts, needed, out=wanted)
        steps, orbits, before, after = (np.concatenate(part) for part in zip(*found, strict=True))
        order = np.argsort(orbits, kind="stable")
        ranks = np.empty_like(order)
        ranks[order] = np.arange(len(order)) - (np.cumsum(counts) - counts)[orbits[order]]
        # The zero of u' on the cubic through both ends of the step, by the chord method.
        a, b = before.T[_ORDER], after.T[_ORDER]
        da, db = self.step * self.field(a), self.step * self.field(b)
        t = a[1] / (a[1] - b[1])
        for _ in range(2):
            point = a + t * (b - a) + t * (1 - t) * ((1 - t) * da - t * db + (2 * t - 1) * (b - a))
            t = t - point[1] / (b[1] - a[1])
        point[1], point[0] = point[0], (steps + t) * self.step
        points, kept = np.full((4, needed.max(), len(needed)), np.nan), ranks < needed[orbits]
        points[:, ranks[kept], orbits[kept]] = point[:, kept]
        return points
