"""Newton's method on any truncated zero problem, for a batch of points at once.

The zeros form a curve, so each point is held on a plane across it, as in pseudo-arclength continuation.
Factoring DF is the costly part. So the factors of one step serve the next ones too, as in the chord
method, for as long as the steps are small and shrink quickly.

The size of a step is its largest coordinate over the whole batch, each measured in its unknown's unit.
The thresholds below are empirical.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from snakeproof.accel.floats.backend import Backend
from snakeproof.accel.floats.elimination import Elimination, Part
from snakeproof.accel.floats.numpy_backend import NumpyBackend
from snakeproof.accel.floats.terms import FloatTerms
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.problem import ARCLENGTH, ZeroProblem

_MOST_STEPS = 30
_MOST_FACTORINGS = 8
_DIVERGENT_STEP = 10
"""A step of this size has left the guess behind."""
_NOISE = 1e-10
"""A step below this that no longer shrinks is rounding noise."""
_NOISE_PER_UNIT = 1e-2
"""A scalar that lies more than 100 units from 0 is rounded more coarsely, and raises the noise in step."""
_STALLED_RATE = 0.3
"""A step no longer shrinks if it is more than this share of the step before."""
_SLOW_RATE = 0.1
"""DF is factored afresh after a step that is more than this share of the step before."""
_LARGE_STEP = 0.03
"""DF is also factored afresh after a step that is larger than this."""


class Diverged(Exception):
    """Newton's method did not converge."""


@dataclass(frozen=True)
class Plane:
    """The points whose scalar unknowns satisfy (scalars − point)·normal = 0."""

    point: Array
    normal: Array


class Newton:
    """Solves F = 0 for a batch of points, each of which stays on its plane from `planes`.

    `units` holds the natural size of each unknown. With a `part`, only its equations are solved, for its
    unknowns. The host reads one number in each step, for the whole batch.
    """

    def __init__(
        self,
        problem: ZeroProblem,
        planes: Sequence[Plane],
        units: Array,
        backend: Backend | None = None,
        part: Part | None = None,
    ) -> None:
        backend = backend or NumpyBackend()
        self._problem = problem
        self._backend = backend
        self._part = part
        self._units = backend.upload(units)
        self._plane_points = backend.upload(np.array([plane.point for plane in planes]))
        self._plane_normals = backend.upload(np.array([plane.normal for plane in planes]))
        largest_scalar = np.abs(planes[0].point / units[: len(problem.scalars)]).max()
        self._noise = _NOISE * max(1.0, _NOISE_PER_UNIT * largest_scalar)
        self._factors: list[tuple[slice, Elimination]] = []
        """The latest factors of DF, each with the points that it belongs to."""

    def _residuals(self, terms: FloatTerms, points: Any) -> Any:
        """Return F at each point, with the point's height above its plane in the arclength row."""
        problem = self._problem
        residuals = terms.residual()
        if problem.on_curve:
            offsets = points[:, : len(problem.scalars)] - self._plane_points
            residuals[:, problem.rows.index[ARCLENGTH]] = (offsets * self._plane_normals).sum(axis=1)
        return residuals

    def _factor(self, terms: FloatTerms) -> None:
        """Factor DF at the points of `terms`, and keep the factors. A singular DF may raise Diverged."""
        signed = terms.signed_entries(self._plane_normals)
        self._factors = []
        try:
            for batch in self._backend.batches(terms.count, self._problem.unknowns.size):
                factors = Elimination(self._problem, self._backend, signed[batch], self._units, self._part)
                self._factors.append((batch, factors))
        except np.linalg.LinAlgError:
            raise Diverged from None

    def _solve_linear(self, right_sides: Any) -> Any:
        """Return DF⁻¹ times each point's row of `right_sides`, from the latest factors."""
        solutions = [factors.solve(right_sides[batch]) for batch, factors in self._factors]
        return self._backend.xp.concatenate(solutions)

    def _has_converged(self, size: float, previous_size: float, tolerance: float) -> bool:
        """Return whether the error after a step of this size is below the tolerance, or mere rounding.

        The error is estimated as the size of the next step, if steps go on shrinking at the same rate.
        `previous_size` is infinite after the first step, when no rate is known.
        """
        if not np.isfinite(previous_size):
            return size < tolerance
        rate = size / previous_size
        if size * min(rate, 1.0) < tolerance:
            return True
        return size < self._noise and rate > _STALLED_RATE

    def solve(self, points: Any, tolerance: float) -> Any:
        """Return the zeros near these guesses to a relative `tolerance`, or raise Diverged.

        The guesses and the zeros are on the backend, with one point in each row.
        """
        previous_size = np.inf
        factorings = 0
        needs_factoring = True
        for _ in range(_MOST_STEPS):
            terms = FloatTerms(self._problem, self._backend, points)
            residuals = self._residuals(terms, points)
            if needs_factoring:
                self._factor(terms)
                factorings += 1
            step = self._solve_linear(residuals)
            size = self._backend.download(abs(step / self._units).max()).item()
            if not size < _DIVERGENT_STEP or factorings > _MOST_FACTORINGS:  # A NaN diverges too.
                break
            points = points - step
            if self._has_converged(size, previous_size, tolerance):
                return points
            needs_factoring = size > _SLOW_RATE * previous_size or size > _LARGE_STEP
            previous_size = size
        raise Diverged

    def tangents(self, points: Any) -> Any:
        """Return the tangent of the curve of zeros at each point, scaled so that scalars·normal = 1.

        After `solve` the tangents come from its last factors, and are only as accurate as the points
        where DF was last factored were near to the solution.
        """
        if not self._factors:
            self._factor(FloatTerms(self._problem, self._backend, points))
        right_sides = self._backend.xp.zeros((len(points), self._problem.rows.size))
        right_sides[:, self._problem.rows.index[ARCLENGTH]] = 1.0
        return self._solve_linear(right_sides)
