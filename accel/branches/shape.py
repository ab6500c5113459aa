"""The profile of one localized state, in floating point. Nothing here is proved."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from snakeproof.accel.points.front import Front
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.problems.layout import EPSILON, ROLL

_TAIL_E_FOLDS = 7.0
"""So many e-folds of the tail are kept. The square of what is left is below 1e-6."""
_REVERSAL = np.array([[1], [-1], [1], [-1]])
"""The signs that the rows u, u', v, v' take when x is reversed."""


@dataclass(frozen=True)
class Shape:
    """The even state that follows the roll of `front` for `plateau` radians on each side of its centre.

    `front` may be a passage, and then the shape is that state exactly. If it is a front of
    the loop, the shape is right to first order in ε, which says how closely the state passes the roll.
    """

    front: Front
    plateau: float
    sign: int = 1
    """The sign of ε. It is used only for a front of the loop, which has no ε among its unknowns."""

    @property
    def _centre_time(self) -> float:
        """The time of the state's centre, on the clock of `front`, whose orbit starts at the time 0."""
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
        if on_plateau.any():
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

    def values(self, x: Array) -> Array:
        """Return u and v at the distances x ≥ 0, unsheared. Adding `StoredLoop.offset` gives the model's."""
        u, _, sheared_v, _ = self.rows(x)
        return np.array([u, sheared_v + self.front.system.shear * u])

    def _grid(self) -> Array:
        """Return distances on which the trapezoid rule is exact for the square of every mode."""
        front = self.front
        # That takes more than two samples a wave.
        samples_per_length = front.layout.widths[ROLL][0] / (np.pi * front["omega"])
        return np.linspace(0, self.extent, int(self.extent * samples_per_length) + 2)

    def squared_norms(self) -> Array:
        """Return the squared L² norms of u and v less their flat values, over the whole line."""
        x = self._grid()
        flat_u, sheared_flat_v = self.front.flat
        flat = np.array([[flat_u], [sheared_flat_v + self.front.system.shear * flat_u]])
        return np.asarray(2 * np.trapezoid((self.values(x) - flat) ** 2, x))

    def extremes(self) -> Array:
        """Return the least and the greatest u, from a spline through its values and slopes."""
        x = self._grid()
        u, du, _, _ = self.rows(x)
        spline = CubicHermiteSpline(x, u, du)
        candidates = np.append(u, spline(spline.derivative().roots(extrapolate=False)))
        return np.array([np.nanmin(candidates), np.nanmax(candidates)])


class OddShape(Shape):
    """An odd state, whose half x ≥ 0 has the same description as that of an even one (Lemma O2)."""

    def extremes(self) -> Array:
        greatest = np.abs(super().extremes()).max()
        return np.array([-greatest, greatest])


@dataclass(frozen=True, kw_only=True)
class AsymmetricShape(Shape):
    """A state on a rung. What it inherits describes its right half."""

    left: Shape
    """The even state whose halves are this state's left one."""

    @property
    def _right(self) -> Shape:
        return Shape(self.front, self.plateau)

    @property
    def half_length(self) -> float:
        return (self._right.half_length + self.left.half_length) / 2

    def squared_norms(self) -> Array:
        return (self._right.squared_norms() + self.left.squared_norms()) / 2

    def extremes(self) -> Array:
        both = np.append(self._right.extremes(), self.left.extremes())
        return np.array([both.min(), both.max()])
