"""The choices that decide a truncation, which attempts at single points and at arcs have in common."""

from __future__ import annotations

from dataclasses import dataclass, replace

from snakeproof.accel.points.point import AnyPoint
from snakeproof.accel.points.spectrum import Spectrum, require_size
from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning.tolerances import Tolerances
from snakeproof.accel.tuning.weights import NormChoice
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.problems.layout import Layout, Nu

MOST_ATTEMPTS = 6
"""The choices for one point, or for one arc, are tried at most so often."""
LARGE = 2000
"""With more unknowns than this, a wasted attempt costs more than all the rest, so the goals are lower."""
ADVICE = "In [proof], a larger truncation of that block, or a stable_scale or roll_scale of 1.5, may help."

_REACH_OF_POLYNOMIALS = 1e-3
_REACH_OF_FUNCTIONS = 3e-5
"""Z2 is bounded within this distance of x̄, in the blocks' units."""


@dataclass(frozen=True)
class Choices:
    """The weights and the tolerances of an attempt, with the user's overrides and the wanted accuracy."""

    nu: Nu
    tolerances: Tolerances
    settings: Settings
    error: float
    """How near the true value of the block `watched` must be known to lie to the computed one."""
    watched: str = "alpha"
    retreats: int = 0
    """How often ν has been lowered since it was first chosen."""

    def with_tolerances(self, tolerances: Tolerances) -> Choices:
        """Return these choices with other tolerances."""
        return replace(self, tolerances=tolerances)

    def wanted_layout(self, spectrum: Spectrum, near: AnyPoint) -> Layout:
        """Return the truncation that the tolerances and the user ask for, however large it is."""
        return self.settings.layout(self.tolerances.layout(spectrum, near, self.nu))

    def layout(self, spectrum: Spectrum, near: AnyPoint) -> Layout:
        """Return the wanted truncation for the points of `spectrum`, or give up if it is too large."""
        layout = self.wanted_layout(spectrum, near)
        require_size(layout, "bounds", near)
        return layout


def reach_near(point: AnyPoint, calibrated: NormChoice | None = None) -> Bound:
    """Return, for each block, how far from x̄ the bound Z2 should hold near this point.

    For a function Z2 grows with the reach. So if a single point has been proved in the norm `calibrated`,
    the reach goes no further than the ball of uniqueness of that proof could.
    """
    if point.system.is_polynomial:
        reach = _REACH_OF_POLYNOMIALS
    else:
        reach = _REACH_OF_FUNCTIONS
        if calibrated is not None:
            reach *= calibrated.r_star / max(calibrated.largest_radius, calibrated.r_star)
    return Bound.of(reach * point.block_units)
