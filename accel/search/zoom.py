"""Zooming in on the angle of a front, among the orbits that leave the flat state.

A roll is a saddle. An orbit whose angle misses a front's by δ follows the roll for a number of periods that
grows like −log δ, and then leaves it. So the score at one turning point, as a function of the angle, has a
valley around the front. Half a period later it has a valley within that one, which is deeper and narrower.

Each round shoots a small fan of orbits across the present valley, and shrinks the interval to the valley's
walls. Once the fan resolves the valley's floor, the score is read half a period later. The numbers below
are empirical.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from snakeproof.accel.search.orbits import LARGEST_STRIDE, OutgoingOrbits
from snakeproof.rigorous.arithmetic.rounding import Array

SETTLED = 2e-3
"""Below this score an orbit counts as lying on a roll for one period."""
_GOOD_ENOUGH = SETTLED / 20
"""Below this score a lead is zoomed no further."""
NARROW_FAN = 11
"""The orbits across each lead. Many leads with narrow fans find more fronts for the same work."""
WIDE_FANS = (45, 91, 31, 137, 67)
"""A large multiplier makes each valley so much narrower than the last that any one fan may miss it.

Whether it does depends even on rounding errors. Fans of different sizes miss different valleys.
"""
_ROUNDS = 22
_WALL_FACTOR = 3
"""A valley ends where the score is more than this multiple of its least."""
_OVERSHOOT = 6
"""A valley with no wall inside the fan is taken to end so many spacings beyond it."""
_WORSE_FACTOR = 3
"""A lead is given up if the floor of its valley is more than this multiple of its best score."""


def _valley_walls(scores: Array, lowest: int) -> tuple[int, int]:
    """Return the nearest index on each side of the lowest score where the score is much higher.

    Where the fan holds none, the index lies outside it.
    """
    walls = np.flatnonzero(~(scores <= _WALL_FACTOR * scores[lowest]))
    left = walls[walls < lowest].max(initial=-_OVERSHOOT)
    right = walls[walls > lowest].min(initial=len(scores) - 1 + _OVERSHOOT)
    return int(left), int(right)


@dataclass
class Lead:
    """An interval of angles that may hold a front, and the best orbit that has been seen in it."""

    centre: float
    half_width: float
    """It is 0 once the lead has been given up."""
    stride: int
    point: int
    """The number of the turning point whose score judges the next fan."""
    best_score: float
    best_angle: float
    best_point: int

    @property
    def is_open(self) -> bool:
        """Whether another round of zooming is worth its cost."""
        return self.half_width != 0 and self.best_score > _GOOD_ENOUGH

    @property
    def points_needed(self) -> int:
        """How many turning points an orbit must have for its score at `point`."""
        return self.point + 2 * self.stride + 1

    def narrow(self, fan: Array, scores_by_point: Array) -> None:
        """Move the interval onto the valley that a fan of evenly spaced angles shows, or give the lead up.

        `scores_by_point` holds the fan's scores for this stride, indexed by turning point and orbit.
        """
        scores = scores_by_point[min(self.point, len(scores_by_point) - 1)]
        lowest = int(scores.argmin())
        least_score = scores[lowest]
        left, right = _valley_walls(scores, lowest)
        spacing = fan[1] - fan[0]
        self.centre = fan[0] + spacing * (left + right) / 2
        self.half_width = spacing * (right - left) / 2
        # A valley that spans most of the fan has shown its floor: a sharp V never does.
        is_resolved = right - left > len(fan) // 2
        if least_score < self.best_score:
            self.best_score = least_score
            self.best_angle = fan[lowest]
            self.best_point = self.point
        elif not np.isfinite(least_score) or (is_resolved and least_score > _WORSE_FACTOR * self.best_score):
            self.half_width = 0.0
        if is_resolved:
            self.point += self.stride


def zoom(orbits: OutgoingOrbits, leads: list[Lead], fan_size: int) -> None:
    """Narrow the leads in place, round after round. The fans of all open leads are integrated together."""
    offsets = np.linspace(-1, 1, fan_size)
    for _ in range(_ROUNDS):
        leads = [lead for lead in leads if lead.is_open]
        if not leads:
            return
        fans = np.array([lead.centre + lead.half_width * offsets for lead in leads])
        needed = np.repeat([lead.points_needed for lead in leads], fan_size)
        scores = orbits.scores(orbits.turning_points(fans.ravel(), needed))
        scores = scores.reshape(LARGEST_STRIDE, -1, len(leads), fan_size)
        for i, lead in enumerate(leads):
            lead.narrow(fans[i], scores[lead.stride - 1, :, i])
