"""Integrating many orbits at once, by a Runge-Kutta-Nyström method of order 4 with a fixed step.

The equations are U'' = f(U, U') for U = (u, v). With the step h, each stage evaluates f at a linear
combination of U, U' and the earlier values f₁, f₂, …, and so does the step itself. The method takes
three stages if f ignores U', and four if not.

The arrays are small, so the time goes into NumPy's calls. Each linear combination is therefore one matrix
product, and all calls are prepared once, to work in place.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from snakeproof.accel.field.vector_field import Field
from snakeproof.rigorous.arithmetic.rounding import Array, Indices, Mask

_BLOCK_STEPS = 24
"""The steps between two looks at the orbits. A block of a few thousand orbits stays in the cache."""
_REPACK_BELOW = 0.85
"""The arrays are packed again once less than this share of their orbits is still followed."""
_CHORD_STEPS = 2
"""A turning point is located within its step by so many steps of the chord method."""
_SWAP_ROWS = [0, 2, 1, 3]
"""Takes the rows u, u', v, v' of a state to the integrator's rows u, v, u', v', and back."""
_DU_ROW = 2
"""Where u' stands among the integrator's rows."""


class _Combination(NamedTuple):
    """The weights on U, hU', h²f₁, h²f₂, … that give a new U, and those that give a new hU'."""

    position: list[float]
    velocity: list[float] | None = None

    def matrix(self, step: float) -> Array:
        """Return the matrix that takes U, U', f₁, f₂, … to the new U, and to the new U' if there is one."""
        powers_of_step = np.full(len(self.position), step**2)
        powers_of_step[:2] = [1, step]
        rows = [np.array(self.position)]
        if self.velocity is not None:
            rows.append(np.divide(self.velocity, step))
        return np.asarray(np.array(rows) * powers_of_step)


# Each scheme lists the arguments of f in the stages after the first, and then the result of the step.
_SCHEME_WITHOUT_VELOCITIES = [
    _Combination([1, 1 / 2, 1 / 8]),
    _Combination([1, 1, 0, 1 / 2]),
    _Combination([1, 1, 1 / 6, 1 / 3, 0], [0, 1, 1 / 6, 2 / 3, 1 / 6]),
]
_SCHEME_WITH_VELOCITIES = [
    _Combination([1, 1 / 2, 1 / 8], [0, 1, 1 / 2]),
    _Combination([1, 1 / 2, 1 / 8, 0], [0, 1, 0, 1 / 2]),
    _Combination([1, 1, 0, 0, 1 / 2], [0, 1, 0, 0, 1]),
    _Combination([1, 1, 1 / 6, 1 / 6, 1 / 6, 0], [0, 1, 1 / 6, 1 / 3, 1 / 3, 1 / 6]),
]


class _Stepper:
    """The arrays of a fixed number of orbits, and the calls that advance them.

    `states` has the rows u, v, u', v', and one column for each orbit.
    """

    def __init__(self, field: Field, step: float, states: Array) -> None:
        program = field.program
        orbit_count = states.shape[1]
        scheme = _SCHEME_WITH_VELOCITIES if program.reads_velocities else _SCHEME_WITHOUT_VELOCITIES
        *stage_matrices, self._step_matrix = [combination.matrix(step) for combination in scheme]
        table = np.empty((program.row_count, orbit_count))
        terms = np.empty((2 + len(scheme), 2 * orbit_count))
        self._terms = terms
        """The rows U, U', f₁, f₂, …. Each holds its first component for all orbits, and then its second."""
        self._state = terms[:2]
        self._path = np.empty((_BLOCK_STEPS + 1, 2, 2 * orbit_count))
        self._path[-1] = states.reshape(2, -1)

        # The table's input rows, seen as U, or as U and U'. The last argument of `np.dot` takes its result.
        inputs = table[: program.input_count].reshape(-1, 2 * orbit_count)
        self._stage_calls: list[Callable[[], Any]] = [partial(np.copyto, inputs, terms[: len(inputs)])]
        for stage in range(len(scheme)):
            f_row = 2 + stage
            self._stage_calls += program.calls_on(table)
            self._stage_calls.append(partial(np.dot, program.weights, table, terms[f_row].reshape(2, -1)))
            if stage < len(stage_matrices):
                self._stage_calls.append(partial(np.dot, stage_matrices[stage], terms[: f_row + 1], inputs))

    def advance(self) -> Array:
        """Take a block of steps, and return the states before and after each, by step, row and orbit.

        The next call overwrites them.
        """
        path = self._path
        path[0] = path[-1]
        for k in range(_BLOCK_STEPS):
            self._state[:] = path[k]
            for call in self._stage_calls:
                call()
            np.dot(self._step_matrix, self._terms, path[k + 1])
        return path.reshape(_BLOCK_STEPS + 1, 4, -1)


class _SignChanges(NamedTuple):
    """The steps during which u' changes its sign. The first axis of each array counts them."""

    steps: Indices
    orbits: Indices
    before: Array
    after: Array
    """The states u, v, u', v' at the two ends of each step."""


def _ranks_within_orbits(orbits: Indices, orbit_count: int) -> Indices:
    """Return for each entry how many earlier entries belong to the same orbit.

    >>> _ranks_within_orbits(np.array([1, 0, 1, 1, 0]), 2).tolist()
    [0, 0, 1, 2, 1]
    """
    counts = np.bincount(orbits, minlength=orbit_count)
    first_places = np.cumsum(counts) - counts
    by_orbit = np.argsort(orbits, kind="stable")
    ranks = np.empty_like(by_orbit)
    ranks[by_orbit] = np.arange(len(orbits)) - first_places[orbits[by_orbit]]
    return ranks


@dataclass(frozen=True)
class Flow:
    """The flow of a field from x = 0, for `step_count` steps of the length `step`.

    The initial states that its methods take have the rows u, u', v, v', and one column for each orbit.
    """

    field: Field
    step: float
    step_count: int

    def _blocks(self, states: Array, wanted: Mask) -> Iterator[tuple[int, Indices, Array]]:
        """Yield for each block of steps the number of its first step, its orbits, and their path.

        An orbit may be dropped once it has blown up, or once the caller has cleared its entry of `wanted`.
        """
        orbits = np.arange(states.shape[1])
        stepper = _Stepper(self.field, self.step, states[_SWAP_ROWS])
        for first_step in range(0, self.step_count, _BLOCK_STEPS):
            path = stepper.advance()
            yield first_step, orbits, path[: self.step_count - first_step + 1]
            followed = np.isfinite(path[-1, 0]) & wanted[orbits]
            if not followed.any():
                return
            if followed.mean() < _REPACK_BELOW:
                orbits = orbits[followed]
                stepper = _Stepper(self.field, self.step, path[-1][:, followed])

    @np.errstate(all="ignore")
    def paths(self, states: Array) -> Array:
        """Return the state before each step, by step, row and orbit. It is NaN once an orbit has blown up."""
        paths = np.full((self.step_count + 1, *states.shape), np.nan)
        all_orbits = np.ones(states.shape[1], dtype=bool)
        for first_step, orbits, path in self._blocks(states, all_orbits):
            paths[first_step : first_step + len(path), :, orbits] = path[:, _SWAP_ROWS]
        return paths[:-1]

    def _sign_changes(self, states: Array, needed: Indices) -> _SignChanges:
        """Return the steps in which u' changes its sign, in order. Each orbit stops after `needed` or so."""
        blocks = []
        counts = np.zeros(len(needed), dtype=np.intp)
        wanted = counts < needed
        for first_step, orbits, path in self._blocks(states, wanted):
            is_falling = path[:, _DU_ROW] < 0
            changes = np.flatnonzero(is_falling[1:] != is_falling[:-1])
            steps, columns = np.divmod(changes, len(orbits))
            before = path[steps, :, columns]
            after = path[steps + 1, :, columns]
            blocks.append(_SignChanges(first_step + steps, orbits[columns], before, after))
            counts += np.bincount(orbits[columns], minlength=len(counts))
            np.less(counts, needed, out=wanted)  # In place, so that `_blocks` sees it.
        return _SignChanges(*(np.concatenate(arrays) for arrays in zip(*blocks, strict=True)))

    def _located(self, changes: _SignChanges) -> Array:
        """Return the rows x, u, v, v' at the zero of u' within each of these steps.

        The state is taken to be the cubic in t ∈ [0, 1] that has the right values and slopes at both ends
        of the step. The chord method finds the zero of its u'.
        """
        start = changes.before.T[_SWAP_ROWS]
        end = changes.after.T[_SWAP_ROWS]
        start_slope = self.step * self.field(start)
        end_slope = self.step * self.field(end)
        chord = end - start
        t = start[1] / (start[1] - end[1])
        for _ in range(_CHORD_STEPS):
            bend = (1 - t) * start_slope - t * end_slope + (2 * t - 1) * chord
            u, du, v, dv = start + t * chord + t * (1 - t) * bend
            t = t - du / chord[1]
        x = (changes.steps + t) * self.step
        return np.array([x, u, v, dv])

    @np.errstate(all="ignore")
    def turning_points(self, states: Array, needed: Indices) -> Array:
        """Return the points where u' = 0, indexed by the row x, u, v or v', the point's number and the orbit.

        `needed` says for each orbit how many of them to find. The entries of any others are NaN.
        """
        changes = self._sign_changes(states, needed)
        ranks = _ranks_within_orbits(changes.orbits, len(needed))
        kept = ranks < needed[changes.orbits]
        points = np.full((4, needed.max(), len(needed)), np.nan)
        points[:, ranks[kept], changes.orbits[kept]] = self._located(changes)[:, kept]
        return points
