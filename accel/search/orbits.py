"""The orbits that leave a saddle-focus, and a score for how closely one follows a symmetric roll.

The flat state's unstable manifold has two dimensions, so each of its orbits crosses a small circle around
the flat state once. The angle on that circle names the orbit. Lengths in x are counted in *turns* of
2π/|λ|, the period that the flat state's eigenvalues λ suggest.

A symmetric roll has two points in each period where u' = v' = 0. So an orbit is examined only at its
*turning points*, where u' = 0. If it lies on such a roll, then v' vanishes at three of them that are half a
period apart, and the first and the third coincide. A roll with dimples in u has further turning points
between its symmetric ones. The *stride* is how many turning points make half a period.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from snakeproof.accel.field.vector_field import Field
from snakeproof.accel.search.flow import Flow
from snakeproof.rigorous.arithmetic.rounding import Array, Indices, Mask

STEPS_PER_TURN = 96
"""That is enough for a spiky roll, such as Schnakenberg's."""
LARGEST_STRIDE = 3
"""Rolls with more turning points in half a period are not sought."""
_TURNS_AFTER_GROWTH = 5
"""An orbit is followed for so many turns after it has had time to grow."""
_MOST_STEPS = 12_000
_TURNING_POINTS_PER_TURN = 4
"""There is room for so many turning points in each turn, and for one turn more. A sine has two."""
_SAMPLED_ORBITS = 128
"""So many orbits are enough for a quick look at what most of them do."""
_SHRUNK = 0.5
"""An orbit has turned back once its size has fallen below this share of its largest."""


def evenly_spaced_angles(count: int) -> Array:
    return np.linspace(0, 2 * np.pi, count, endpoint=False)


def reversed_states(states: Array) -> Array:
    """Return the states u, u', v, v' with x replaced by −x. That swaps stable and unstable manifolds."""
    return np.asarray(states * np.array([[1.0], [-1.0], [1.0], [-1.0]]))


class OutgoingOrbits:
    """Integrates many orbits of the flat state's unstable manifold at once.

    `circle` gives the initial states u, u', v, v' for an array of angles. `growth_time` is about how long
    an orbit takes from there to reach the amplitude of a roll.
    """

    def __init__(self, field: Field, circle: Callable[[Array], Array], growth_time: float) -> None:
        self.field = field
        self.circle = circle
        eigenvalue, _ = field.stable_eigenpair()
        self.turn = 2 * np.pi / abs(eigenvalue)
        self.step = self.turn / STEPS_PER_TURN
        duration = growth_time + _TURNS_AFTER_GROWTH * self.turn
        step_count = min(int(duration / self.step), _MOST_STEPS)
        self._flow = Flow(field, self.step, step_count)
        self.most_turning_points = _TURNING_POINTS_PER_TURN * (step_count + STEPS_PER_TURN) // STEPS_PER_TURN
        self._flat = field.flat[:, None]
        offsets = circle(np.linspace(0, 2 * np.pi, 64)) - self._flat
        self._units = np.abs(offsets).max(axis=1)[:, None]
        """The circle's radius in u, u', v and v'. In these units the four are of one size."""

    def paths(self, angles: Array) -> Array:
        """Return the states of these orbits, indexed by step, row and orbit. They are NaN after a blow-up."""
        return self._flow.paths(self.circle(angles))

    def sample_paths(self) -> Array:
        """Return the paths of a few orbits that are spread evenly round the circle."""
        return self.paths(evenly_spaced_angles(_SAMPLED_ORBITS))

    def turning_points(self, angles: Array, needed: Indices | int) -> Array:
        """Return the first `needed` turning points of each orbit, as `Flow.turning_points` does."""
        counts = np.minimum(np.broadcast_to(needed, angles.shape), self.most_turning_points)
        return self._flow.turning_points(self.circle(angles), counts)

    def scores(self, turning_points: Array) -> Array:
        """Return how far each orbit is from a symmetric roll, indexed by stride − 1, turning point and orbit.

        The score at the turning point k looks at the points k, k + stride and k + 2·stride. It adds the
        three values of |v'| to the distance between the first and the last in (u, v), and divides by the
        distance between the first and the middle one, which is the roll's size. So it is 0 on a symmetric
        roll, and it is infinite where one of the three points is missing.
        """
        positions = turning_points[1:3] / self._units[::2, None]
        speeds = np.abs(turning_points[3] / self._units[3])
        scores = np.full((LARGEST_STRIDE, *speeds.shape), np.inf)
        for stride in range(1, LARGEST_STRIDE + 1):
            first = slice(None, -2 * stride)
            middle = slice(stride, -stride)
            last = slice(2 * stride, None)
            gaps = np.hypot(*(positions[:, last] - positions[:, first]))
            asymmetries = speeds[first] + speeds[middle] + speeds[last]
            roll_sizes = np.hypot(*(positions[:, middle] - positions[:, first]))
            scores[stride - 1, first] = (gaps + asymmetries) / roll_sizes
        return np.nan_to_num(scores, nan=np.inf, posinf=np.inf)

    def turned_back(self, paths: Array) -> Mask:
        """Return for each turn and each orbit whether the orbit has by then shrunk to half its largest size.

        Its size in a turn is its greatest distance from the flat state in (u, v).
        """
        offsets = (paths - self._flat)[:, ::2] / self._units[::2]
        distances = np.hypot(offsets[:, 0], offsets[:, 1])
        turn_starts = np.arange(0, len(distances), STEPS_PER_TURN)[:-1]  # The last turn takes the rest too.
        sizes = np.maximum.reduceat(distances, turn_starts)
        largest_so_far = np.maximum.accumulate(sizes)
        has_shrunk: Mask = np.logical_or.accumulate(sizes < _SHRUNK * largest_so_far)
        return has_shrunk

    def returning_share(self) -> float:
        """Return the share of a sample of the orbits that turn back towards the flat state."""
        return float(self.turned_back(self.sample_paths())[-1].mean())
