"""Newton's method on any truncated zero problem, for a batch of points at once.

The zeros form a curve, so each point is held on a plane across it, as in pseudo-arclength continuation.
Factoring DF is the costly part. So the factors of one step serve the next ones too, as in the chord
method, for as long as the steps are small and shrink quickly. The nodes of an arc go further, and first try
to share the factors of a few of them. All of this runs on the host: its many small steps would not pay on
a GPU.

The size of a step is its largest coordinate over the whole batch, each measured in its unknown's unit.
The thresholds below are empirical.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from snakeproof.accel.floats.elimination import Part
from snakeproof.accel.floats.factors import OwnFactors, SharedFactors, anchors_among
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
_FEWEST_NODES_SHARING = 10
"""Fewer nodes would save too few factorings by sharing."""
_MOST_SHARED_STEPS = 16
_SLOW_SHARED_RATE = 0.25
"""Shared factors are given up if a step is more than this share of the last but one."""
_STALLED_SHARED_RATE = 0.9
"""With shared factors, steps may shrink slowly without being noise. This takes the place of _STALLED_RATE."""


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
    unknowns. A batch may hold any points, but is solved fastest if they are the Lobatto nodes of an arc.
    """

    def __init__(
        self,
        problem: ZeroProblem,
        planes: Sequence[Plane],
        units: Array,
        part: Part | None = None,
    ) -> None:
        self._problem = problem
        self._part = part
        self._units = units
        self._plane_points = np.array([plane.point for plane in planes])
        self._plane_normals = np.array([plane.normal for plane in planes])
        largest_scalar = np.abs(planes[0].point / units[: len(problem.scalars)]).max()
        self._noise = _NOISE * max(1.0, _NOISE_PER_UNIT * largest_scalar)
        self._factors: OwnFactors | None = None
        """The latest factors of DF at all the points."""

    def _residuals(self, terms: FloatTerms, points: Array) -> Array:
        """Return F at each point, with the point's height above its plane in the arclength row."""
        problem = self._problem
        residuals = terms.residual()
        if problem.on_curve:
            offsets = points[:, : len(problem.scalars)] - self._plane_points
            residuals[:, problem.rows.index[ARCLENGTH]] = (offsets * self._plane_normals).sum(axis=1)
        return residuals

    def _factor(self, terms: FloatTerms) -> OwnFactors:
        """Return the factors of DF at the points of `terms`. A singular DF may raise Diverged."""
        signed = terms.signed_entries(self._plane_normals)
        try:
            return OwnFactors(self._problem, signed, self._units, self._part)
        except np.linalg.LinAlgError:
            raise Diverged from None

    def _size(self, step: Array) -> float:
        """Return the size of a step, or NaN if it has one."""
        return float(np.abs(step / self._units).max())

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

    def solve(self, points: Array, tolerance: float) -> Array:
        """Return the zeros near these guesses to a relative `tolerance`, or raise Diverged.

        The guesses and the zeros have one point in each row.
        """
        self._factors = None
        if len(points) >= _FEWEST_NODES_SHARING:
            with suppress(Diverged, np.linalg.LinAlgError):
                return self._solve_with_shared_factors(points, tolerance)
        return self._solve_with_own_factors(points, tolerance)

    def _solve_with_shared_factors(self, points: Array, tolerance: float) -> Array:
        """Solve for the nodes of an arc with DF factored at a few of them, once. That converges linearly."""
        anchors = anchors_among(len(points))
        signed = FloatTerms(self._problem, points[anchors]).signed_entries(self._plane_normals[anchors])
        factors = SharedFactors(self._problem, signed, self._units, self._part, len(points))
        previous_size = np.inf
        size_before_that = np.inf
        for _ in range(_MOST_SHARED_STEPS):
            step = factors.solve(self._residuals(FloatTerms(self._problem, points), points))
            size = self._size(step)
            points = points - step
            is_noise = _STALLED_SHARED_RATE * previous_size < size < self._noise
            if size < tolerance or is_noise:
                return points
            is_shrinking = size < min(_SLOW_SHARED_RATE * size_before_that, _LARGE_STEP)
            if not (is_shrinking or size < self._noise):
                break
            size_before_that = previous_size
            previous_size = size
        raise Diverged

    def _solve_with_own_factors(self, points: Array, tolerance: float) -> Array:
        """Solve with DF factored at every point, and again whenever the steps ask for it."""
        previous_size = np.inf
        factorings = 0
        for _ in range(_MOST_STEPS):
            terms = FloatTerms(self._problem, points)
            residuals = self._residuals(terms, points)
            if self._factors is None:
                self._factors = self._factor(terms)
                factorings += 1
            step = self._factors.solve(residuals)
            size = self._size(step)
            if not size < _DIVERGENT_STEP or factorings > _MOST_FACTORINGS:  # A NaN diverges too.
                break
            points = points - step
            if self._has_converged(size, previous_size, tolerance):
                return points
            if size > _SLOW_RATE * previous_size or size > _LARGE_STEP:
                self._factors = None
            previous_size = size
        raise Diverged

    def tangents(self, points: Array) -> Array:
        """Return the tangent of the curve of zeros at each point, scaled so that scalars·normal = 1.

        After `solve` the tangents may come from its last factors, and are then only as accurate as the
        points where DF was last factored were near to the solution.
        """
        if self._factors is None:
            self._factors = self._factor(FloatTerms(self._problem, points))
        right_sides = np.zeros((len(points), self._problem.rows.size))
        right_sides[:, self._problem.rows.index[ARCLENGTH]] = 1.0
        return self._factors.solve(right_sides)
