"""The fronts of a stored loop, in floating point, for pictures and exports."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebval

from snakeproof.accel.floats.interpolation import lobatto_coefficients
from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.accel.points.coordinates import with_shear
from snakeproof.accel.points.front import Front
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import ORBIT, ROLL

_DECAYED = 5e-4
"""A deviation is too small to plot below this share of its natural size, or of 1 if that is less."""
_E_FOLDS_A_TRY = 0.25
"""`plotted_times` moves each end outward by so many e-folds of its decay at a time."""
_SAMPLES_A_WAVE = 64


@dataclass(frozen=True)
class StoredLoop:
    """The segments of a certificate, as one curve of fronts that can be evaluated anywhere.

    A `place` is a position on the loop, from 0 to 1. Each segment has an equal share of that interval,
    within which the place is linear in the segment's parameter s.
    """

    segments: Sequence[Segment[Connection]]

    def locate(self, place: float) -> tuple[int, float]:
        """Return the index of the segment that holds this place, and the s in [−1, 1] within it."""
        count = len(self.segments)
        index = min(int(place * count), count - 1)
        return index, 2 * (place * count - index) - 1

    def as_proved(self, place: float) -> Front:
        """Return the front at this place, in the variables and the gauge of the proof."""
        index, s = self.locate(place)
        segment = self.segments[index]
        problem = segment.problem
        unknowns = np.asarray(chebval(s, lobatto_coefficients(segment.nodes)))
        return Front(problem.system, problem.gauge, problem.layout, unknowns)

    def front(self, place: float) -> Front:
        """Return the front at this place, unsheared. Adding `offset` gives the model's variables."""
        return with_shear(self.as_proved(place), 0.0)

    def offset(self, equilibrium: Sequence[Expression], alpha: float) -> Array:
        """Return the two numbers to add to the variables of `front` to get the model's, at this alpha.

        They are the origin of the proof's variables plus `equilibrium`, the flat state that the model names.
        """
        evaluate = Evaluation(Pointwise(), {"alpha": alpha})
        named_flat_state = [evaluate(expression) for expression in equilibrium]
        return np.add(self.segments[0].problem.system.origin, named_flat_state)

    def scalars(self, each: int) -> tuple[Array, Array]:
        """Return evenly spaced places, `each` to a segment, and a row of values there for every scalar.

        A last sample, at the place 1, repeats the first and so closes the loop.
        """
        s = np.linspace(-1, 1, each, endpoint=False)
        by_segment = [chebval(s, lobatto_coefficients(segment.scalars)) for segment in self.segments]
        first_sample = by_segment[0][:, :1]
        values = np.concatenate([*by_segment, first_sample], axis=1)
        return np.linspace(0, 1, values.shape[1]), values.astype(np.float64)


def _time_of_reaching_flat(front: Front, tolerances: Array) -> float:
    """Return a time from which u, u', v, v' stay within `tolerances` of the flat state for a whole wave."""
    flat_u, flat_v = front.flat
    flat = np.array([[flat_u], [0.0], [flat_v], [0.0]])
    one_wave = np.linspace(0, 1, _SAMPLES_A_WAVE) * 2 * np.pi / abs(front["spin"])
    time = front["length"]
    while np.abs((front.states(time + one_wave) - flat) / tolerances).max() > 1:
        time += _E_FOLDS_A_TRY / abs(front["decay"])
    return time


def _time_of_leaving_roll(front: Front, tolerances: Array) -> float:
    """Return a time before which u, u', v, v' are within `tolerances` of the roll, at any of its phases."""
    angles = 2 * np.pi * np.linspace(0, 1, _SAMPLES_A_WAVE)
    roll = front.on_manifold(ROLL, angles, np.zeros_like(angles))
    time = 0.0
    level = front.gauge.sigma0
    while True:
        circle = front.on_manifold(ROLL, angles, np.full_like(angles, level))
        if not np.abs((circle - roll) / tolerances).max() > 1:
            return time
        time -= _E_FOLDS_A_TRY * front["omega"] / front["floquet"]
        level *= np.exp(-_E_FOLDS_A_TRY)


def plotted_times(front: Front) -> tuple[float, float]:
    """Return the first and the last time that a picture of the front should show.

    The picture starts with one whole period in which the front is the roll to plotting accuracy, and ends
    when it has decayed to the flat state. A single state has no roll, and starts at its centre, the time 0.
    """
    units = np.array([[front.units[block]] for block in ORBIT.blocks])
    tolerances = _DECAYED * np.minimum(units, 1.0)
    end = _time_of_reaching_flat(front, tolerances)
    if not front.layout.has_roll:
        return 0.0, end
    return _time_of_leaving_roll(front, tolerances) - front.period, end
