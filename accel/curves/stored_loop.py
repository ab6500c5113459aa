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
from snakeproof.rigorous.problems.layout import ROLL

_DECAYED = 5e-4


@dataclass(frozen=True)
class StoredLoop:
    """A place T in [0, 1] gives each segment an equal share, and is linear in s within it."""

    segments: Sequence[Segment[Connection]]

    def locate(self, place: float) -> tuple[int, float]:
        """The segment's index, and s."""
        index = min(int(place * len(self.segments)), len(self.segments) - 1)
        return index, 2 * (place * len(self.segments) - index) - 1

    def as_proved(self, place: float) -> Front:
        """In the variables and the gauge of the proof."""
        index, s = self.locate(place)
        problem, nodes = self.segments[index].problem, self.segments[index].nodes
        return Front(
            problem.system, problem.gauge, problem.layout, np.asarray(chebval(s, lobatto_coefficients(nodes)))
        )

    def front(self, place: float) -> Front:
        """Unsheared: its values are the model's variables less `system.origin`."""
        return with_shear(self.as_proved(place), 0.0)

    def offset(self, equilibrium: Sequence[Expression], alpha: float) -> Array:
        """What takes the two variables of `front` to the model's."""
        given = map(Evaluation(Pointwise(), {"alpha": alpha}), equilibrium)
        return np.add(self.segments[0].problem.system.origin, list(given))

    def scalars(self, each: int) -> tuple[Array, Array]:
        """Places, `each` to a segment and then 1, and a row of values there for every scalar."""
        s = np.linspace(-1, 1, each, endpoint=False)
        parts = [chebval(s, lobatto_coefficients(segment.scalars)) for segment in self.segments]
        values = np.concatenate([*parts, parts[0][:, :1]], axis=1)
        return np.linspace(0, 1, values.shape[1]), values.astype(np.float64)


def span(front: Front) -> tuple[float, float]:
    """Times from one whole period of the roll, to plotting accuracy, until the front has decayed."""
    units = np.array([front.units[block] for block in ("orbit_u", "orbit_du", "orbit_v", "orbit_dv")])[
        :, None
    ]
    small, turn = _DECAYED * np.minimum(units, 1.0), np.linspace(0, 1, 64)
    start, end = 0.0, front["length"]
    flat = np.kron(front.flat, [1, 0])[:, None]
    while np.abs((front.states(end + turn * 2 * np.pi / abs(front["spin"])) - flat) / small).max() > 1:
        end += 0.25 / abs(front["decay"])
    if not front.layout.has_roll:
        return start, end
    angles = 2 * np.pi * turn
    roll, level = front.on_manifold(ROLL, angles, 0 * turn), front.gauge.sigma0
    while np.abs((front.on_manifold(ROLL, angles, level + 0 * turn) - roll) / small).max() > 1:
        start, level = start - 0.25 * front["omega"] / front["floquet"], level * np.exp(-0.25)
    return start - front.period, end
