"""The profile of one even localized state, in floating point. Nothing here is proved."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from snakeproof.accel.curves.states import state_from_front
from snakeproof.accel.points.front import Front
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.problems.layout import EPSILON, FRONT, ROLL, SINGLE_STATE

_TAIL_E_FOLDS = 7.0
"""So many e-folds of the tail are kept. The square of what is left is below 1e-6."""
_REVERSAL = np.array([[1], [-1], [1], [-1]])
"""The signs that the rows u, u', v, v' take when x is reversed."""


@dataclass(frozen=True)
class Shape:
    """The state that follows the roll of `front` for `plateau` radians on each side of its centre.

    `front` may be a passage or a single state, and then the shape is that state exactly. If it is a front of
    the loop, the shape is right to first order in ε, which says how closely the state passes the roll.
    """

    front: Front
    plateau: float = 0.0
    sign: int = 1
    """The sign of ε. It is used only for a front of the loop, which has no ε among its unknowns."""

    @property
    def _centre_time(self) -> float:
        """The time of the state's centre, on the clock of `front`, whose orbit starts at the time 0."""
        if not self.front.layout.has_roll:
            return 0.0
        return -self.front["omega"] * self.plateau

    @property
    def half_length(self) -> float:
        """The distance from the centre to where the state enters the flat state's local stable manifold."""
        return self.front["length"] - self._centre_time

    @property
    def extent(self) -> float:
        """The distance from the centre beyond which the state is flat to the eye."""
        return self.half_length + _TAIL_E_FOLDS / abs(self.front["decay"])

    def rows(self, x: Array) -> Array:
        """Return the rows u, u', v, v' at the distances x ≥ 0 from the centre, in the proof's variables.

        Along the plateau, the state is the front plus the deviation of its mirror image from the roll.
        """
        times = x + self._centre_time
        rows = self.front.states(times)
        on_plateau = times <= 0
        if self.front.layout.has_roll and on_plateau.any():
            rows[:, on_plateau] += self._mirror_deviation(times[on_plateau])
        return rows

    def _mirror_deviation(self, times: Array) -> Array:
        """Return how far the front's mirror image in the centre is from the roll, at these times ≤ 0.

        Where the front is at the angle θ and the level σ on the roll's manifold, its image is the reversal
        of the point at −θ and ε/σ (Lemma 27). A front of the loop stands for ε = ±σ0² exp(−2λℓ).
        """
        front = self.front
        radians = times / front["omega"]
        rate = front["floquet"]
        sigma0 = front.gauge.sigma0
        if front.layout.kind.epsilon_sign:
            levels = front[EPSILON] / sigma0 * np.exp(-rate * radians)
        else:
            levels = self.sign * sigma0 * np.exp(-rate * (2 * self.plateau + radians))
        angles = -np.angle(front.phase(ROLL)) - radians
        image = front.on_manifold(ROLL, angles, levels)
        roll = front.on_manifold(ROLL, angles, np.zeros_like(angles))
        return np.asarray((image - roll) * _REVERSAL)

    def squared_norm(self) -> float:
        """Return the integral over the whole line of the squared deviation of u from the flat state."""
        front = self.front
        # The trapezoid rule is exact for the square of a mode that has more than two samples a wave.
        if front.layout.has_roll:
            samples_per_length = front.layout.widths[ROLL][0] / (np.pi * front["omega"])
        else:
            samples_per_length = front.layout.orbit_modes / max(front["length"], 1 / abs(front["spin"]))
        x = np.linspace(0, self.extent, int(self.extent * samples_per_length) + 2)
        deviation = self.rows(x)[0] - front.flat[0]
        return 2 * float(np.trapezoid(deviation**2, x))

    def as_state(self) -> Front:
        """Return a guess of the same state as an orbit from its centre, which needs no roll."""
        kind = FRONT if self.front.layout.has_roll else SINGLE_STATE
        without_epsilon = self.front.in_layout(self.front.layout.as_kind(kind))
        return state_from_front(without_epsilon, self.plateau).with_orbit(self.rows)
