"""The arithmetic of the plateau ℓ = Θ + j·step, by which Theorem 28 numbers the localized states."""

from __future__ import annotations

import math
from dataclasses import dataclass

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.constants import elementary


@dataclass(frozen=True)
class PlateauSteps:
    """How the states beside a loop of fronts are numbered.

    A state follows the roll for ℓ radians on each side of its centre. It is even only if ℓ differs from
    the front's phase Θ by a whole number j of steps. A lap is one passage round the loop.

    >>> steps = PlateauSteps(orientable=False, winding=-1)
    >>> steps.per_lap, steps.direction, steps.epsilon_sign(3)
    (4, -1, -1)
    """

    orientable: bool
    winding: int

    @property
    def _share_of_pi(self) -> float:
        return 1.0 if self.orientable else 0.5

    @property
    def step(self) -> Ball:
        """An enclosure of one step: π, or π/2 if the roll's period is doubled."""
        return elementary("pi", Ball.exact(0)) * Ball.exact(self._share_of_pi)

    @property
    def approx_step(self) -> float:
        return math.pi * self._share_of_pi

    @property
    def per_lap(self) -> int:
        """K, the steps by which Θ grows in one lap. It is the number of snakes, and 0 for isolas."""
        steps_per_turn = 2 if self.orientable else 4
        return abs(self.winding) * steps_per_turn

    @property
    def direction(self) -> int:
        """1 if Θ grows along the stored loop, or returns to its value, and −1 if it grows against it."""
        return -1 if self.winding < 0 else 1

    def epsilon_sign(self, steps: int) -> int:
        """Return the sign of ε for the states with j = `steps` (Lemma 27)."""
        return 1 if self.orientable or steps % 2 == 0 else -1
