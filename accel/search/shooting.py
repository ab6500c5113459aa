"""Shooting for the orbits that leave the flat state and settle on a symmetric roll.

The equations are reversible, so such an orbit, run backwards, is a front. The orbits that leave a
saddle-focus form a circle, so there is one unknown, the angle on that circle. No roll is known beforehand.
In its place a score tells how nearly an orbit repeats itself symmetrically: see `orbits`.

1. `survey` integrates thousands of orbits round the circle, and takes local minima of the score as leads.
2. `zoom` narrows each lead's interval of angles, while it reads the score ever later along the orbit.
3. Each lead whose score has fallen far enough is integrated once more, and becomes a `Shot`.

A shot is accurate to a few digits. That is enough for Newton's method, which `first_front` applies.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from snakeproof.accel.search.orbits import STEPS_PER_TURN, OutgoingOrbits
from snakeproof.accel.search.survey import survey
from snakeproof.accel.search.zoom import NARROW_FAN, SETTLED, Lead, zoom
from snakeproof.rigorous.arithmetic.rounding import Array, Mask

_QUICK_LEADS = 80
"""So many of the best leads are enough to find the simplest front."""
_NEAR_ROLL = 0.25
"""Below this score an orbit has arrived near a roll."""
_SAME_ANGLE = 2e-3
_SAME_PERIOD = 5e-3
"""Shots whose angles and relative periods differ by less than these two count as one."""
_PERIODS_IN_COST = 3
"""So many periods of the roll are added to a front's length, to rank it. The number is empirical."""


class Complexity(NamedTuple):
    """How intricate a front is. These compare as tuples, and the least is the likeliest to snake."""

    has_pulse: bool
    length: float


@dataclass(frozen=True)
class Shot:
    """An orbit that leaves the flat state at x = 0 and follows a roll from x = `settles` for one `period`."""

    angle: float
    """Where it starts on the circle around the flat state."""
    score: float
    """How far that period is from one of a symmetric roll."""
    direct: bool
    """Whether it grows to the roll with no pulse before."""
    arrives: float
    """The x from which it stays near the roll."""
    settles: float
    """The x of a symmetric point of the roll."""
    period: float
    turn: float
    """2π/|λ|, the period that the flat state's eigenvalues λ suggest."""
    states: Callable[[Array], Array]
    """Gives the rows u, u', v, v' at values of x from 0 to `settles` + `period`."""

    def resembles(self, other: Shot) -> bool:
        """Return whether both shots are the same orbit, as far as their angles and periods tell."""
        same_angle = abs(self.angle - other.angle) < _SAME_ANGLE
        return same_angle and abs(self.period / other.period - 1) < _SAME_PERIOD

    @property
    def complexity(self) -> Complexity:
        """It is least for a front that grows straight onto a roll of a period near `turn`, and arrives early.

        A period that is shorter than `turn` by some factor counts like one that is longer by that factor.
        Such a roll is seldom the one that snakes: its fronts tend to end at a multiplier of ±1.
        """
        counted_period = max(self.period, self.turn**2 / self.period)
        return Complexity(has_pulse=not self.direct, length=self.arrives + _PERIODS_IN_COST * counted_period)


def _arrival_point(scores: Array, settled_point: int, stride: int) -> int:
    """Return the first turning point from which an orbit stays near the roll that it has settled on.

    It steps back by half periods for as long as `scores`, which has one for each turning point, stays low.
    """
    arrival = settled_point
    for point in range(settled_point, -1, -stride):
        if not scores[point] < _NEAR_ROLL:
            break
        arrival = point
    return arrival


class Shooting:
    """The shots among the orbits that leave one flat state. The survey is made once, on first use."""

    def __init__(self, orbits: OutgoingOrbits) -> None:
        self._orbits = orbits

    @cached_property
    def _leads(self) -> list[Lead]:
        return survey(self._orbits)

    def _settled_leads(self, quick: bool, fan_size: int) -> list[Lead]:
        """Zoom on copies of the survey's leads, and return those whose best orbit settles on a roll."""
        leads = self._leads[:_QUICK_LEADS] if quick else self._leads
        copies = [replace(lead) for lead in leads]
        zoom(self._orbits, copies, fan_size)
        return [lead for lead in copies if lead.best_score < SETTLED]

    def _interpolant(self, path: Array, end: float) -> Callable[[Array], Array]:
        """Return the states up to x = `end` as a function of x, from a path indexed by step and row."""
        step = self._orbits.step
        states = path[: int(end / step) + 2].T
        places = step * np.arange(states.shape[1])
        return CubicHermiteSpline(places, states, self._orbits.field(states), axis=1)

    def _shot(self, lead: Lead, places: Array, scores: Array, path: Array, turned_back: Mask) -> Shot:
        """Return the shot along a lead's best orbit.

        `places` and `scores` hold the x and the score of each of its turning points. `path` holds its state
        at each step, and `turned_back` says for each turn whether it has shrunk again by then.
        """
        settles = places[lead.best_point]
        end = places[lead.best_point + 2 * lead.stride]
        turns_before = int(settles / self._orbits.step) // STEPS_PER_TURN
        return Shot(
            angle=lead.best_angle,
            score=lead.best_score,
            direct=not turned_back[:turns_before].any(),
            arrives=places[_arrival_point(scores, lead.best_point, lead.stride)],
            settles=settles,
            period=end - settles,
            turn=self._orbits.turn,
            states=self._interpolant(path, end),
        )

    def shots(self, quick: bool = False, fan_size: int = NARROW_FAN) -> list[Shot]:
        """Return the orbits that settle on a roll, the simplest first. One orbit may appear several times.

        With `quick` only the best leads are followed, and the shots are among those of a full search.
        """
        leads = self._settled_leads(quick, fan_size)
        if not leads:
            return []
        orbits = self._orbits
        angles = np.array([lead.best_angle for lead in leads])
        turning_points = orbits.turning_points(angles, orbits.most_turning_points)
        scores = orbits.scores(turning_points)
        paths = orbits.paths(angles)
        turned_back = orbits.turned_back(paths)
        shots = []
        for i, lead in enumerate(leads):
            if lead.stride > 1 and scores[0, lead.best_point, i] < _NEAR_ROLL:
                continue  # It has taken several periods of a simpler roll for one.
            places = turning_points[0, :, i]
            orbit_scores = scores[lead.stride - 1, :, i]
            shots.append(self._shot(lead, places, orbit_scores, paths[:, :, i], turned_back[:, i]))
        return sorted(shots, key=lambda shot: (shot.complexity, shot.score))
