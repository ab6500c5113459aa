"""Newton's method on any truncated zero problem, for a batch of points at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from snakeproof.accel.floats.backends import Backend
from snakeproof.accel.floats.elimination import Elimination, Part
from snakeproof.accel.floats.terms import FloatTerms
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.problem import ARCLENGTH, ZeroProblem

_NOISE = 1e-10
"""A step below this that no longer shrinks is rounding noise."""
_MOST_STEPS, _MOST_FACTORINGS = 30, 8


class Diverged(Exception):
    """Newton's method did not converge."""


@dataclass(frozen=True)
class Plane:
    """The points whose scalars have (scalars − point)·normal = 0."""

    point: Array
    normal: Array


class Newton:
    """Each point stays on its own plane. The host reads one number a step, for the whole batch."""

    def __init__(
        self,
        problem: ZeroProblem,
        planes: Sequence[Plane],
        units: Array,
        backend: Backend,
        part: Part | None = None,
    ) -> None:
        self._problem, self._backend, self._part, self._units = problem, backend, part, backend.upload(units)
        self._anchors = backend.upload(np.array([plane.point for plane in planes]))
        self._normals = backend.upload(np.array([plane.normal for plane in planes]))
        # A scalar far from 0, in its unit, is rounded more coarsely than the rest.
        self._noise = _NOISE * max(1.0, 1e-2 * np.abs(planes[0].point / units[: len(problem.scalars)]).max())
        self._factors: list[tuple[slice, Elimination]] = []

    def _factor(self, terms: FloatTerms) -> None:
        signed, self._factors = terms.signed_entries(self._normals), []
        try:
            for batch in self._backend.batches(terms.count, self._problem.unknowns.size):
                factors = Elimination(self._problem, self._backend, signed[batch], self._units, self._part)
                self._factors.append((batch, factors))
        except np.linalg.LinAlgError:
            raise Diverged from None

    def _solve(self, rows: Any) -> Any:
        return self._backend.xp.concatenate([factors.solve(rows[batch]) for batch, factors in self._factors])

    def solve(self, points: Any, tolerance: float) -> Any:
        """To a relative `tolerance`, on the backend. The factors are kept while they converge quickly."""
        problem, last, factorings, stale = self._problem, np.inf, 0, True
        for _ in range(_MOST_STEPS):
            terms = FloatTerms(problem, self._backend, points)
            rows = terms.residual()
            if problem.on_curve:
                heights = (points[:, : len(problem.scalars)] - self._anchors) * self._normals
                rows[:, problem.rows.index[ARCLENGTH]] = heights.sum(axis=1)
            if stale:
                self._factor(terms)
                factorings += 1
            step = self._solve(rows)
            size = self._backend.download(abs(step / self._units).max()).item()
            if not size < 10 or factorings > _MOST_FACTORINGS:
                break
            points = points - step
            rate = size / last if np.isfinite(last) else 1.0
            if size * min(rate, 1.0) < tolerance or (size < self._noise and size / last > 0.3):
                return points
            stale, last = size > 0.1 * last or size > 0.03, size
        raise Diverged

    def tangents(self, points: Any) -> Any:
        """Of the curve of zeros, each with scalars that pair to 1 with its plane's normal.

        After `solve` they come from its last factors, and are as near as those were to the solution.
        """
        if not self._factors:
            self._factor(FloatTerms(self._problem, self._backend, points))
        right = self._backend.xp.zeros((len(points), self._problem.rows.size))
        right[:, self._problem.rows.index[ARCLENGTH]] = 1.0
        return self._solve(right)
