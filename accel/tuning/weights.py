"""Choosing the weights μ and the radii. Any positive choice is sound; `rigorous` judges it."""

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

_SLACK = 1.3
"""By this factor r0 exceeds the smaller root, so that another machine's inverses also pass."""
_AMPLE = 100.0


@dataclass(frozen=True)
class Choice:
    """A norm max_j ‖x_j‖/units[j], and estimates of the bounds in it."""

    units: Array
    y0: float
    z: float
    z2: float
    largest_radius: float
    """How far Z2 holds."""
    watched: int
    """The block whose error matters most."""

    @property
    def margin(self) -> float:
        """(1 − Z)²/(4 Y0 Z2): the radii polynomial has roots if this exceeds 1."""
        return max(1 - self.z, 0.0) ** 2 / (4 * self.y0 * self.z2)

    @property
    def r0(self) -> float:
        return _SLACK * 2 * self.y0 / (1 - self.z) / (1 + math.sqrt(max(1 - 1 / self.margin, 0.0)))

    @property
    def r_star(self) -> float:
        return max(self.r0, min((1 - self.z) / self.z2 / 2, self.largest_radius))

    @property
    def error(self) -> float:
        return self.r0 * float(self.units[self.watched])

    @property
    def radii(self) -> Radii:
        return Radii(tuple((1 / self.units).tolist()), float(self.r0), float(self.r_star))

    def holds(self, distances: Array) -> bool:
        return bool((distances * 1.01 < self.r_star * self.units).all())


class Weighing:
    """For t between the Perron root of Z and 1, units = (tI − Z)⁻¹ (Y0 + floor) gives ‖Z‖ ≤ t."""

    def __init__(self, bounds: SegmentBounds[ZeroProblem], watched: str = "alpha") -> None:
        self._watched = bounds.segment.problem.unknowns.index[watched]
        self._z, self._z2 = bounds.z.value, bounds.z2.value
        self._y0, self._reach = bounds.y0.value, bounds.reach.value
        self.root = spectral_radius(self._z)

    def _choice(self, y0: Array, units: Array) -> Choice:
        y, z, z2 = ((row / units).max() for row in (y0, self._z @ units, self._z2 @ units @ units))
        return Choice(units, y, z, z2, 0.99 * (self._reach / units).min(), self._watched)

    def given(self, mu: Sequence[float]) -> Choice:
        choice = self._choice(self._y0, 1 / np.array(mu))
        cause = f"with the given mu, Z = {choice.z:.3g} and it has no positive root"
        require(choice.margin > 1, "radii polynomial", cause, "Leave mu out of [proof].")
        return choice

    def _choices(self, y0: Array, floors: Sequence[Array]) -> Iterator[Choice]:
        for share in (0.1, 0.25, 0.5):
            t = self.root + share * (1 - self.root)
            resolvent = np.abs(np.linalg.inv(t * np.eye(len(y0)) - self._z))
            for floor in floors:
                base = units = resolvent @ (y0 + floor)
                # Raising the units of the rows that decide Z2 trades Y0's slack for a smaller Z2.
                for _ in range(6):
                    units = units / units.max()
                    choice = self._choice(y0, units)
                    yield choice
                    base = base / (base / units).max()
                    units = base + resolvent @ (self._z2 @ units @ units) * (1 - t) / choice.z2

    def best(self, y0: Array, hold: Array | None = None, ample: float = _AMPLE) -> Choice | None:
        """The least error in the watched block with an ample margin, and with `hold` within r* if given."""
        if not (self.root < 1 and np.isfinite(y0).all() and np.isfinite(self._z2).all()):
            return None
        floors = [0 * y0] if hold is None else [hold * 10.0**-k for k in range(6)]
        choices = [
            choice
            for choice in self._choices(y0, floors)
            if choice.z < 1 and (hold is None or (choice.margin > 2 and choice.holds(hold)))
        ]
        enough = min(max(ample, _AMPLE), max((choice.margin for choice in choices), default=0.0) / 1.2)
        return min((c for c in choices if c.margin >= enough), key=lambda c: c.error, default=None)


def joined_radii(
    bounds: Sequence[SegmentBounds[ZeroProblem]], radii: Sequence[Radii], closed: bool = True
) -> list[Radii]:
    """Radii for a curve. Where a joint fails, weigh one side again so that it holds the other."""
    tubes = [contract(one, choice) for one, choice in zip(bounds, radii, strict=True)]
    held = [np.zeros(len(one.mu)) for one in radii]
    for after in 3 * list(range(not closed, len(bounds))):
        before = after - 1
        for inner, outer in ((before, after), (after, before)):
            if joins(tubes[before], tubes[after]):
                break
            node = {before: -1, after: 0}
            gap = distance((tubes[inner], node[inner]), (tubes[outer].segment, node[outer]))
            wanted = np.maximum(held[outer], gap.value)
            choice = Weighing(bounds[outer]).best(bounds[outer].y0.value, wanted)
            if choice is not None:
                held[outer], tubes[outer] = wanted, contract(bounds[outer], choice.radii)
    return [tube.radii for tube in tubes]


def largest_epsilon(bounds: SegmentBounds[ZeroProblem], radii: Radii) -> float:
    """How far the problem's one parameter may move, in this norm, with room left for other machines."""
    mu, units = np.array(radii.mu), 1 / np.array(radii.mu)
    (reach,), curvature = bounds.segment.problem.parameters.values(), bounds.curvature.value
    sizes = reach * 2.0 ** (-np.arange(400)[:, None] / 4)
    y0 = (mu * (bounds.y0.value + sizes * (bounds.drift.value[0] + sizes * curvature[:, -1, -1]))).max(axis=1)
    z = (mu * (bounds.z.value @ units + sizes * (curvature[:, -1, :-1] @ units))).max(axis=1)
    z2 = (mu * (bounds.z2.value @ units @ units)).max()
    radius = np.minimum((1 - z) / (2 * z2), radii.r_star)
    return float(sizes[(_SLACK**2 * y0 < radius * (1 - z - z2 * radius)).argmax(), 0])
