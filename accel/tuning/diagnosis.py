"""Reading a segment's bounds: whether they close with room to spare, and if not, why."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic

import numpy as np

from snakeproof.accel.points.spectrum import spectral_radius
from snakeproof.accel.tuning.weights import LEAST_MARGIN, NormChoice, Weighing
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.contraction.segment import Problem

_ROOM_FOR_Z0 = 0.03
"""Z1 is blamed for a failing Z unless it leaves this much of the wanted root to Z0."""
_TELLING_SHARE = 0.3
"""The finite rows of Y0 matter if they reach this share both of what is allowed and of the tail."""
_GAIN_IF_CLOSED = 1.5
_GAIN_IF_OPEN = 1.1
"""A larger truncation must be able to divide Y0 by this much: more if the proof closes as it is."""


@dataclass(frozen=True)
class Goal:
    """What is asked of a segment's bounds, beyond that they close."""

    margin: float
    """The least wanted (1 − Z)²/(4 Y0 Z2)."""
    root: float
    """The Perron root of Z should be below this."""
    error: float
    """The largest wanted error of the block `watched`."""
    watched: str = "alpha"


@dataclass(frozen=True, eq=False)
class Diagnosis(Generic[Problem]):
    """A segment's bounds, held against a goal. Each finding is computed when it is first read."""

    bounds: SegmentBounds[Problem]
    goal: Goal

    @cached_property
    def _weighing(self) -> Weighing:
        return Weighing(self.bounds, self.goal.watched)

    @cached_property
    def norm(self) -> NormChoice | None:
        """The best norm for these bounds, or None if none makes ‖Z‖ less than 1."""
        return self._weighing.best(self.bounds.y0.value)

    @property
    def root(self) -> float:
        """The Perron root of Z. No norm gives a smaller ‖Z‖."""
        return self._weighing.root

    @property
    def margin(self) -> float:
        """(1 − Z)²/(4 Y0 Z2) in the best norm, or 0 if there is none."""
        return 0.0 if self.norm is None else self.norm.margin

    @property
    def finite(self) -> bool:
        """Whether Y0 and Z hold no NaN and no infinity. If they do, no refinement helps."""
        return bool(np.isfinite(self.bounds.z.value).all() and np.isfinite(self.bounds.y0.value).all())

    @property
    def closes(self) -> bool:
        """Whether the bounds prove the segment, even if they miss the goal."""
        return bool(self.margin > LEAST_MARGIN)

    @property
    def passes(self) -> bool:
        """Whether the bounds meet the goal."""
        return not self.z_fails and self._excess_in(self.norm) <= 1

    @property
    def z_fails(self) -> bool:
        """Whether the Perron root of Z is too large for the goal."""
        return not self.root < self.goal.root

    @cached_property
    def z1_fails(self) -> bool:
        """Whether Z fails, and Z1 is to blame. Then more modes help, and otherwise a higher degree of A."""
        return self.z_fails and not spectral_radius(self.bounds.z1.value) < self.goal.root - _ROOM_FOR_Z0

    @property
    def interpolation_fails(self) -> bool:
        """Whether the finite rows, where the error of the polynomial in s shows, decide Y0."""
        finite = self.excess(self.bounds.y0_finite.value)
        tail = self.excess(self.bounds.y0_tail.value)
        return finite > _TELLING_SHARE and finite > _TELLING_SHARE * tail

    @property
    def truncation_suffices(self) -> bool:
        """Whether Z is small enough, and a larger truncation would hardly lower Y0."""
        if self.z_fails:
            return False
        least_gain = _GAIN_IF_CLOSED if self.closes else _GAIN_IF_OPEN
        return self._excess_in(self.norm) < least_gain * self.excess(self.bounds.y0_finite.value)

    def excess(self, y0: Array) -> float:
        """Return by what factor this Y0, which may be a part of the segment's, is too large for the goal."""
        return self._excess_in(self._weighing.best(y0))

    def _excess_in(self, norm: NormChoice | None) -> float:
        """Return by what factor the margin or the error in this norm misses the goal, whichever is worse."""
        if norm is None:
            return np.inf
        return max(self.goal.margin / norm.margin, norm.error / self.goal.error)

    def with_z0(self, z0: Array) -> Diagnosis[Problem]:
        """Return the diagnosis that the segment would have with this Z0."""
        bounds = replace(self.bounds, z0_product=Bound(z0), z0_rest=Bound(0 * z0))
        return Diagnosis(bounds, self.goal)

    def with_tails_scaled(self, factors: Mapping[str, float]) -> Diagnosis[Problem]:
        """Return the diagnosis that the segment would have if each family's tail of Y0 had this factor."""
        problem = self.bounds.segment.problem
        tail = self.bounds.y0_tail.value.copy()
        for block, family in problem.family_of.items():
            tail[problem.unknowns.index[block]] *= factors[family.name]
        return Diagnosis(replace(self.bounds, y0_tail=Bound(tail)), self.goal)

    @cached_property
    def without_z0(self) -> Diagnosis[Problem]:
        """The diagnosis that the segment would have if A were an exact inverse."""
        return self.with_z0(np.zeros_like(self.bounds.z0.value))

    def cost_of(self, z0: Array) -> float:
        """Return by what factor this Z0 divides the margin. Even a small one can skew the weights μ."""
        margin = self.with_z0(z0).margin
        if margin == 0:
            return np.inf
        return self.without_z0.margin / margin

    def __str__(self) -> str:
        """Return why the bounds fail, naming the block that is most to blame."""
        if not self.finite:
            return "a bound is NaN or infinite"
        blocks = list(self.bounds.segment.problem.unknowns.spaces)
        if self.z_fails or self.norm is None:
            name = "Z1" if self.z1_fails else "Z0"
            z = self.bounds.z1.value if self.z1_fails else self.bounds.z.value
            block = blocks[(perron_derivatives(z) * z).sum(axis=0).argmax()]
            return f"Z stays at {self.root:.3g}, mostly through {name} on the block {block}"
        block = blocks[(self.bounds.y0.value / self.norm.units).argmax()]
        return (
            f"Y0 = {self.norm.y0:.2g} on the block {block} is too large "
            f"for Z = {self.norm.z:.2g} and Z2 = {self.norm.z2:.2g}"
        )


AnyDiagnosis = Diagnosis[ZeroProblem]


def perron_derivatives(matrix: Array) -> Array:
    """Return the derivative of a nonnegative matrix's Perron root by each of its entries.

    Multiplied by the entries, they add up to the root. So they show which blocks make Z large.

    >>> matrix = np.array([[0.5, 0.0], [0.1, 0.2]])
    >>> (perron_derivatives(matrix) * matrix).round(6).tolist()
    [[0.5, 0.0], [0.0, 0.0]]
    """
    products = np.abs(np.outer(_perron_vector(matrix.T), _perron_vector(matrix)))
    return np.asarray(products / np.trace(products))


def _perron_vector(matrix: Array) -> Array:
    """Return an eigenvector of the eigenvalue with the largest real part."""
    values, vectors = np.linalg.eig(matrix)
    return np.asarray(vectors[:, values.real.argmax()])
