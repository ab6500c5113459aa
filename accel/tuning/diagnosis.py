"""Reading a segment's bounds: whether they close with room to spare, and if not, why."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from snakeproof.accel.points.spectrum import spectral_radius
from snakeproof.accel.tuning.tolerances import Tolerances, perron_shares
from snakeproof.accel.tuning.weights import Weighing
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import FAMILY_OF


class Diagnosis:
    """`margin` is the least wanted (1 − Z)²/(4 Y0 Z2), and `root` the largest wanted Z.

    `error` is the largest wanted error of the block `watched`.
    """

    def __init__(
        self,
        bounds: SegmentBounds[Connection],
        margin: float,
        root: float,
        error: float,
        watched: str = "alpha",
    ) -> None:
        self.bounds, self._margin, self._error = bounds, margin, error
        self._root, self._watched = root, watched
        self._weighing = Weighing(bounds, watched)
        self._blocks = list(bounds.segment.problem.unknowns.spaces)
        self.choice = self._weighing.best(bounds.y0.value)
        self.finite = bool(np.isfinite(bounds.z.value).all() and np.isfinite(bounds.y0.value).all())
        self.z_fails = not self._weighing.root < root
        self.z1_fails = self.z_fails and not spectral_radius(bounds.z1.value) < root - 0.03
        self.passes = not self.z_fails and self.excess(bounds.y0.value) <= 1
        self.closes = self.choice is not None and self.choice.margin > 2

    def excess(self, y0: Array) -> float:
        """By what factor this Y0, or part of it, is too large."""
        choice = self._weighing.best(y0, ample=self._margin)
        if choice is None:
            return np.inf
        return max(self._margin / choice.margin, choice.error / self._error)

    def with_z0(self, z0: Array) -> Diagnosis:
        """What it would be with this Z0."""
        bounds = replace(self.bounds, z0_product=Bound(z0), z0_rest=Bound(0 * z0))
        return Diagnosis(bounds, self._margin, self._root, self._error, self._watched)

    @cached_property
    def without_z0(self) -> Diagnosis:
        return self.with_z0(np.zeros_like(self.bounds.z0.value))

    def cost_of(self, z0: Array) -> float:
        """By what factor this Z0 divides the margin. Even a small one can skew the weights μ."""
        own = self.with_z0(z0).margin
        return self.without_z0.margin / own if own else np.inf

    @property
    def root(self) -> float:
        """The Perron root of Z: no weights give a smaller Z."""
        return self._weighing.root

    @property
    def margin(self) -> float:
        return 0.0 if self.choice is None else self.choice.margin

    @property
    def interpolation_fails(self) -> bool:
        """Whether the finite rows, where the error of the polynomial in s shows, decide Y0."""
        finite, tail = (self.excess(y0.value) for y0 in (self.bounds.y0_finite, self.bounds.y0_tail))
        return finite > 0.3 and finite > 0.3 * tail

    @property
    def truncation_suffices(self) -> bool:
        """Whether Z is small enough, and a larger truncation would hardly lower Y0."""
        whole, finite = (self.excess(y0.value) for y0 in (self.bounds.y0, self.bounds.y0_finite))
        return not self.z_fails and whole < (1.5 if self.closes else 1.1) * finite

    def tightened(self, tolerances: Tolerances) -> Tolerances:
        """Tolerances under which the truncation should pass."""
        if self.z_fails:
            return tolerances.against_z1(self.bounds) if self.z1_fails else tolerances
        groups = np.array([FAMILY_OF.get(block) for block in self._blocks])
        tail = self.bounds.y0_tail.value
        excess = {
            f: 3 * self.excess(np.where(groups == f, tail, 1e-9 * tail))
            for f in self.bounds.segment.problem.layout.families
        }
        return tolerances.against_y0(excess)

    def __str__(self) -> str:
        if not self.finite:
            return "a bound is NaN or infinite"
        if self.z_fails or self.choice is None:
            name, z = ("Z1", self.bounds.z1.value) if self.z1_fails else ("Z0", self.bounds.z.value)
            block = self._blocks[(perron_shares(z) * z).sum(axis=0).argmax()]
            return f"Z stays at {self._weighing.root:.3g}, mostly through {name} on the block {block}"
        block = self._blocks[(self.bounds.y0.value / self.choice.units).argmax()]
        return (
            f"Y0 = {self.choice.y0:.2g} on the block {block} is too large "
            f"for Z = {self.choice.z:.2g} and Z2 = {self.choice.z2:.2g}"
        )
