"""Choosing the weights μ between blocks, and the radii. Any positive choice is sound: `rigorous` judges it.

A segment is proved if the radii polynomial Y0 + (Z − 1) r + Z2 r² is negative at r0 and at r* (Theorem 14).
Its bounds are given block by block, so the norm that combines the blocks can be chosen last.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from snakeproof.accel.points.spectrum import spectral_radius
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.bounds import SegmentBounds, contract
from snakeproof.rigorous.contraction.curves import distance, joins
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.contraction.segment import Radii
from snakeproof.rigorous.failure import require

LEAST_MARGIN = 2
"""A norm counts as closing a proof if its margin exceeds this."""

_SLACK = 1.3
"""By this factor r0 exceeds the smaller root, so that another machine's inverses also pass."""
_AMPLE_MARGIN = 100.0
"""Beyond this margin, a smaller error is worth more than a larger margin."""
_NEAR_THE_BEST = 1.2
"""If no margin is ample, those within this factor of the largest are as good."""
_TARGET_SHARES = (0.1, 0.25, 0.5)
"""The targets for ‖Z‖ lie at these shares of the way from the Perron root of Z to 1."""
_REBALANCINGS = 6
"""For each target, so many norms are tried that trade Y0 against Z2."""
_FLOOR_DECADES = 6
"""To make a ball hold given distances, those are added to Y0, scaled by so many powers of 1/10."""
_WITHIN_REACH = 0.99
_HOLDING_ROOM = 1.01
"""These two keep a comparison in floats clear of the rigorous one that follows it."""
_JOINT_SWEEPS = 3
"""Mending one joint can break its neighbour, so all joints are visited so many times."""
_EPSILON_COUNT = 400
_EPSILONS_AN_OCTAVE = 4


@dataclass(frozen=True)
class NormChoice:
    """The norm max_j ‖x_j‖/units[j] over the blocks j, and estimates of a segment's bounds in it."""

    units: Array
    """The reciprocals of the weights μ."""
    y0: float
    z: float
    z2: float
    largest_radius: float
    """How far Z2 holds."""
    watched: int
    """The index of the block whose error matters most."""

    @property
    def margin(self) -> float:
        """(1 − Z)²/(4 Y0 Z2). The radii polynomial has positive roots if this exceeds 1."""
        return max(1 - self.z, 0.0) ** 2 / (4 * self.y0 * self.z2)

    @property
    def r0(self) -> float:
        """The radius of existence, a little beyond the smaller root of the radii polynomial."""
        root_of_discriminant = math.sqrt(max(1 - 1 / self.margin, 0.0))
        return _SLACK * 2 * self.y0 / (1 - self.z) / (1 + root_of_discriminant)

    @property
    def r_star(self) -> float:
        """The radius of uniqueness: the vertex of the radii polynomial, or as far as Z2 holds."""
        vertex = (1 - self.z) / self.z2 / 2
        return max(self.r0, min(vertex, self.largest_radius))

    @property
    def error(self) -> float:
        """How far the watched block of the true zero can be from the computed one."""
        return self.r0 * float(self.units[self.watched])

    @property
    def radii(self) -> Radii:
        """The weights μ and both radii, as a certificate stores them."""
        return Radii(tuple((1 / self.units).tolist()), float(self.r0), float(self.r_star))

    def holds(self, distances: Array) -> bool:
        """Return whether the ball of uniqueness holds a point at these distances, one for each block."""
        return bool((distances * _HOLDING_ROOM < self.r_star * self.units).all())


class Weighing:
    """The search for a good norm for one segment's bounds.

    For any t between the Perron root of the matrix Z and 1, and any positive vector b, the units
    (tI − Z)⁻¹ b give ‖Z‖ ≤ t. With b = Y0 they keep ‖Y0‖ small too.
    """

    def __init__(self, bounds: SegmentBounds[ZeroProblem], watched: str = "alpha") -> None:
        self._watched = bounds.segment.problem.unknowns.index[watched]
        self._y0 = bounds.y0.value
        self._z = bounds.z.value
        self._z2 = bounds.z2.value
        self._reach = bounds.reach.value
        self.root = spectral_radius(self._z)
        """The Perron root of Z. No norm gives a smaller ‖Z‖."""

    def with_units(self, units: Array) -> NormChoice:
        """Return the norm with these units, and the segment's bounds in it."""
        return self._norm(self._y0, units)

    def given(self, mu: Sequence[float]) -> NormChoice:
        """Return the norm with the user's weights μ, or give up if the radii polynomial has no root in it."""
        norm = self.with_units(1 / np.array(mu))
        cause = f"with the given mu, Z = {norm.z:.3g} and it has no positive root"
        require(norm.margin > 1, "radii polynomial", cause, "Leave mu out of [proof].")
        return norm

    def best(self, y0: Array, hold: Array | None = None) -> NormChoice | None:
        """Return the norm with the least error in the watched block, of those with an ample margin.

        `y0` may be the segment's Y0 or a part of it. If `hold` is given, the norm must close the proof,
        and its ball of uniqueness must hold those distances. Return None if no norm qualifies.
        """
        if not (self.root < 1 and np.isfinite(y0).all() and np.isfinite(self._z2).all()):
            return None
        if hold is None:
            norms = [norm for norm in self._candidates(y0, [0 * y0]) if norm.z < 1]
        else:
            floors = [hold * 10.0**-decade for decade in range(_FLOOR_DECADES)]
            norms = [
                norm
                for norm in self._candidates(y0, floors)
                if norm.z < 1 and norm.margin > LEAST_MARGIN and norm.holds(hold)
            ]
        largest_margin = max((norm.margin for norm in norms), default=0.0)
        enough = min(_AMPLE_MARGIN, largest_margin / _NEAR_THE_BEST)
        ample = [norm for norm in norms if norm.margin >= enough]
        return min(ample, key=lambda norm: norm.error, default=None)

    def _norm(self, y0: Array, units: Array) -> NormChoice:
        """Return the norm with these units, and the bounds in it."""
        return NormChoice(
            units,
            y0=(y0 / units).max(),
            z=(self._z @ units / units).max(),
            z2=(self._z2 @ units @ units / units).max(),
            largest_radius=_WITHIN_REACH * (self._reach / units).min(),
            watched=self._watched,
        )

    def _candidates(self, y0: Array, floors: Sequence[Array]) -> Iterator[NormChoice]:
        """Yield norms for several targets t of ‖Z‖, each starting from the units (tI − Z)⁻¹ (Y0 + floor)."""
        for share in _TARGET_SHARES:
            target = self.root + share * (1 - self.root)
            resolvent = np.abs(np.linalg.inv(target * np.eye(len(y0)) - self._z))
            for floor in floors:
                base = resolvent @ (y0 + floor)
                units = base
                for _ in range(_REBALANCINGS):
                    units = units / units.max()
                    norm = self._norm(y0, units)
                    yield norm
                    # Raising the units of the rows that decide Z2 trades Y0's slack for a smaller Z2.
                    base = base / (base / units).max()
                    units = base + resolvent @ (self._z2 @ units @ units) * (1 - target) / norm.z2


def joined_radii(
    bounds: Sequence[SegmentBounds[ZeroProblem]], radii: Sequence[Radii], closed: bool = True
) -> list[Radii]:
    """Return radii for consecutive segments, under which their joints should pass Lemma 17.

    Where a joint fails with the given radii, one side is weighed again, so that its ball of uniqueness
    holds the other side's zero. A joint that cannot be mended is left for the verifier to refuse.
    """
    tubes = [contract(*pair) for pair in zip(bounds, radii, strict=True)]
    held = [np.zeros(len(tube.radii.mu)) for tube in tubes]

    def enlarge(outer: int, outer_node: int, inner: int, inner_node: int) -> None:
        """Weigh the outer segment so that it holds the inner one's zero, and all that it held before."""
        gap = distance((tubes[inner], inner_node), (tubes[outer].segment, outer_node))
        wanted = np.maximum(held[outer], gap.value)
        norm = Weighing(bounds[outer]).best(bounds[outer].y0.value, hold=wanted)
        if norm is not None:
            held[outer] = wanted
            tubes[outer] = contract(bounds[outer], norm.radii)

    first_joint = 0 if closed else 1
    for _ in range(_JOINT_SWEEPS):
        for after in range(first_joint, len(tubes)):
            before = after - 1
            if joins(tubes[before], tubes[after]):
                continue
            enlarge(outer=after, outer_node=0, inner=before, inner_node=-1)
            if not joins(tubes[before], tubes[after]):
                enlarge(outer=before, outer_node=-1, inner=after, inner_node=0)
    return [tube.radii for tube in tubes]


def largest_epsilon(bounds: SegmentBounds[ZeroProblem], radii: Radii) -> float:
    """Return how far the problem's one parameter ε may move from 0 before the proof fails in this norm.

    This estimates the ε0 of Theorem 28, with room left for other machines. It tries a falling sequence
    of values, and returns the first that passes, or the first of all if none does.
    """
    mu = np.array(radii.mu)
    units = 1 / mu
    (reach,) = bounds.segment.problem.parameters.values()
    epsilons = reach * 2.0 ** (-np.arange(_EPSILON_COUNT)[:, None] / _EPSILONS_AN_OCTAVE)

    # The last index of the curvature stands for ε.
    twice_in_epsilon = bounds.curvature.value[:, -1, -1]
    mixed = bounds.curvature.value[:, -1, :-1]
    y0_rows = bounds.y0.value + epsilons * (bounds.drift.value[0] + epsilons * twice_in_epsilon)
    z_rows = bounds.z.value @ units + epsilons * (mixed @ units)
    y0 = (mu * y0_rows).max(axis=1)
    z = (mu * z_rows).max(axis=1)
    z2 = (mu * (bounds.z2.value @ units @ units)).max()

    radius = np.minimum((1 - z) / (2 * z2), radii.r_star)
    passes = _SLACK**2 * y0 < radius * (1 - z - z2 * radius)
    return float(epsilons[passes.argmax(), 0])
