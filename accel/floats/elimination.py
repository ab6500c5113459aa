"""Solving with DF's finite block, and inverting it, by eliminating each family's higher modes.

The higher modes of a manifold are its Taylor orders from 2 on, and those of an orbit are the upper half
of its Chebyshev modes. All other unknowns form the core, which is small. With the equations divided in
the same way,

    DF = [[K, B],      K: the core's equations in the core's unknowns,
          [C, H]],     H: the higher equations in the higher modes.

Families are coupled only through the core, so H has one diagonal block for each family. That block is
invertible: a manifold's higher orders are not resonant, and in an orbit's higher modes the diagonal
dominates. A manifold's block is also triangular in the Taylor order, which `triangular` exploits.

Eliminating the higher modes leaves the Schur complement S = K − B H⁻¹ C, which is inverted densely. Then
DF (x, y) = (r, t) has the solution

    x = S⁻¹ (r − B H⁻¹ t),      y = H⁻¹ (t − C x).

As in `assembly`, every matrix is stored transposed. So vectors are rows, and each product in the code
stands in the reverse order of these formulas. The first axis of every array counts the Jacobians.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from snakeproof.accel.floats.backend import Backend
from snakeproof.accel.floats.partition import HigherModes, partition
from snakeproof.accel.floats.triangular import TriangularInverse, invert_in_place
from snakeproof.rigorous.arithmetic.rounding import spans
from snakeproof.rigorous.contraction.problem import ZeroProblem

_SLABS_IN_ROOM = 4
"""The inverses are written in slabs, which take this fraction of `Backend.room`."""


@dataclass(frozen=True)
class Part:
    """Some blocks of equations, and the blocks of unknowns to solve them for. All others stay fixed."""

    rows: tuple[str, ...]
    unknowns: tuple[str, ...]


def _diagonal_blocks(modes: HigherModes, backend: Backend, signed: Any) -> Any:
    """Return a family's block H of each Jacobian."""
    size = len(modes.columns)
    blocks = backend.xp.zeros((len(signed), size, size))
    start = 0
    for strip in modes.strips:
        stop = start + len(strip.columns)
        blocks[:, start:stop, start:] = strip.on(backend).entries(signed)
        start = stop
    return blocks


class _EliminatedFamily:
    """The factors that eliminating one family's higher modes leaves on the backend."""

    def __init__(self, modes: HigherModes, backend: Backend, signed: Any, units: Any) -> None:
        self.columns = backend.upload(modes.columns)
        """The positions of the higher modes among all unknowns."""
        self.rows = backend.upload(modes.rows)
        """The positions of the higher equations among all equations."""
        self.runs = modes.runs
        self.forcing = modes.forcing_by_core.on(backend).entries(signed)
        """C."""
        self.inverse = TriangularInverse(
            backend, _diagonal_blocks(modes, backend, signed), units[self.columns], modes.orders
        )
        """H⁻¹."""
        self.effect = self.inverse.times_columns(modes.effect_on_core.on(backend).entries(signed))
        """B H⁻¹."""
        self.affected_rows = backend.upload(modes.affected_rows)
        self.forcing_columns = backend.upload(modes.forcing_columns)


class Elimination:
    """The factorisation of a batch of Jacobians.

    `signed` holds their entries, as `FloatTerms.signed_entries` returns them, and `units` the natural size
    of each unknown. With a `part`, only that square block of DF is factored. A singular Jacobian raises
    `numpy.linalg.LinAlgError` or gives NaN, as `Backend.inverses` does.
    """

    def __init__(
        self, problem: ZeroProblem, backend: Backend, signed: Any, units: Any, part: Part | None = None
    ) -> None:
        subsystem = None if part is None else (part.rows, part.unknowns)
        core, higher_modes = partition(problem, subsystem)
        self._xp = backend.xp
        self._size = problem.unknowns.size
        self._slab_entries = backend.room // _SLABS_IN_ROOM
        self._core = core.on(backend)
        self._families: list[_EliminatedFamily] = []
        schur = self._core.entries(signed)
        for modes in higher_modes:
            family = _EliminatedFamily(modes, backend, signed, units)
            schur[:, family.forcing_columns[:, None], family.affected_rows] -= family.forcing @ family.effect
            self._families.append(family)
        invert_in_place(backend, schur, units[self._core.columns])
        self._schur_inverse = schur

    def solve(self, right_sides: Any) -> Any:
        """Return DF⁻¹ times some vectors. `right_sides` is indexed by Jacobian, vector and equation.

        The unknowns outside a `part` get 0.
        """
        solution = self._xp.zeros((*right_sides.shape[:2], self._size))
        # x = S⁻¹ (r − B H⁻¹ t)
        reduced = right_sides.take(self._core.rows, axis=2)
        for family in self._families:
            reduced[..., family.affected_rows] -= right_sides.take(family.rows, axis=2) @ family.effect
        core_solution = reduced @ self._schur_inverse
        solution[..., self._core.columns] = core_solution
        # y = H⁻¹ (t − C x)
        for family in self._families:
            higher_side = right_sides.take(family.rows, axis=2)
            forced = core_solution.take(family.forcing_columns, axis=2) @ family.forcing
            solution[..., family.columns] = family.inverse.rows_times(higher_side - forced)
        return solution

    def write_inverses(self, result: Any) -> None:
        """Write each DF⁻¹, transposed, into `result`: it is indexed by Jacobian, equation and unknown."""
        core_responses = self._responses_to_core()
        result[:, self._core.rows] = core_responses
        for family in self._families:
            for rows, responses in self._responses_to_higher(family, core_responses):
                result[:, rows] = responses

    def _responses_to_core(self) -> Any:
        """Return the columns of DF⁻¹ that belong to the core's equations: x = S⁻¹ and y = −H⁻¹ C S⁻¹."""
        xp = self._xp
        responses = [self._schur_inverse]
        columns = [self._core.columns]
        for family in self._families:
            forcing_unknowns = self._schur_inverse.take(family.forcing_columns, axis=2)
            responses.append(-(forcing_unknowns @ family.inverse.rows_times(family.forcing)))
            columns.append(family.columns)
        by_position = xp.argsort(xp.concatenate(columns))
        return xp.concatenate(responses, axis=2).take(by_position, axis=2)

    def _responses_to_higher(
        self, family: _EliminatedFamily, core_responses: Any
    ) -> Iterator[tuple[Any, Any]]:
        """Yield some of a family's higher equations at a time, and the columns of DF⁻¹ that belong to them.

        A right side t there acts on the core's equations as −B H⁻¹ t, and adds H⁻¹ t to the higher modes.
        """
        through_core = -core_responses.take(family.affected_rows, axis=1)
        inverse = family.inverse.dense()
        # Gathering the columns in order, and adding them run by run, is far quicker than scattering.
        by_position = self._xp.argsort(family.columns)
        rows_at_once = self._slab_entries // (len(core_responses) * self._size) + 1
        for slab in spans(len(family.rows), rows_at_once):
            responses = family.effect[:, slab] @ through_core
            sorted_inverse = inverse[:, slab].take(by_position, axis=2)
            for run in family.runs:
                responses[..., run.among_unknowns] += sorted_inverse[..., run.among_higher_modes]
            yield family.rows[slab], responses
