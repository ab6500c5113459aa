"""One even localized state of a picture, in floating point. Nothing here is proved."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from snakeproof.accel.curves.states import from_front
from snakeproof.accel.points.front import Front
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.problems.layout import EPSILON, FRONT, ROLL, SINGLE_STATE

_TAIL = 7.0
"""So many e-folds of the tail are kept. The square of what is left is below 1e-6."""


@dataclass(frozen=True)
class Shape:
    """The state that follows the roll of `front` for `plateau` radians on each side of its centre.

    It is exact if `front` is a state itself, and right to first order in ε if it is a front of the loop.
    """

    front: Front
    plateau: float = 0.0
    sign: int = 1
    """That of ε, where `front` has none."""

    @property
    def _centre(self) -> float:
        """In the time of `front`."""
        return -self.front["omega"] * self.plateau if self.front.layout.has_roll else 0.0

    @property
    def half_length(self) -> float:
        return self.front["length"] - self._centre

    @property
    def extent(self) -> float:
        """Beyond this x the state is flat to the eye."""
        return self.half_length + _TAIL / abs(self.front["decay"])

    def rows(self, x: Array) -> Array:
        """u, u', v, v' at x ≥ 0, in the proof's variables: the front, and its mirror image less the roll."""
        front, times = self.front, x + self._centre
        rows, early = front.states(times), times <= 0
        if front.layout.has_roll and early.any():
            elapsed, rate, level = times[early] / front["omega"], front["floquet"], front.gauge.sigma0
            if front.layout.kind.epsilon_sign:
                mirrored = front[EPSILON] / level * np.exp(-rate * elapsed)
            else:
                mirrored = self.sign * level * np.exp(-rate * (2 * self.plateau + elapsed))
            angles = -np.angle(front.phase(ROLL)) - elapsed
            image = front.on_manifold(ROLL, angles, mirrored) - front.on_manifold(ROLL, angles, 0 * angles)
            rows[:, early] += image * np.array([[1], [-1], [1], [-1]])
        return rows

    def squared_norm(self) -> float:
        """The integral over the whole line of the squared deviation of u from the flat state."""
        layout = self.front.layout
        # The trapezoid rule is exact for the square of a mode that has more than two samples a wave.
        per_length = layout.orbit_modes / max(self.front["length"], 1 / abs(self.front["spin"]))
        if layout.has_roll:
            per_length = layout.widths[ROLL][0] / (np.pi * self.front["omega"])
        x = np.linspace(0, self.extent, int(self.extent * per_length) + 2)
        return 2 * float(np.trapezoid((self.rows(x)[0] - self.front.flat[0]) ** 2, x))

    def as_state(self) -> Front:
        """A guess of the same state as an orbit from its centre, which needs no roll."""
        front = self.front.in_layout(
            self.front.layout.as_kind(FRONT if self.front.layout.has_roll else SINGLE_STATE)
        )
        return from_front(front, self.plateau).with_orbit(self.rows)
