"""The part of a diagram in which the flat and the periodic branches are followed."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from snakeproof.accel.branches.discrete.solution import Solution
from snakeproof.accel.branches.track import Ended, Ending

_STEPS_ACROSS = 40


@dataclass(frozen=True)
class Window:
    """A range of the parameter, and a bound on the values of a state, in natural units."""

    low: float
    high: float
    largest_value: float

    @property
    def alpha_step(self) -> float:
        return (self.high - self.low) / _STEPS_ACROSS

    def widened(self, share: float) -> Window:
        """Return the window with this share of its width added on each side."""
        margin = share * (self.high - self.low)
        return replace(self, low=self.low - margin, high=self.high + margin)

    def holding(self, alpha: float) -> Window:
        """Return the window, made wide enough to hold this value."""
        return replace(
            self, low=min(self.low, alpha - self.alpha_step), high=max(self.high, alpha + self.alpha_step)
        )

    def holds(self, alpha: float) -> bool:
        return self.low <= alpha <= self.high

    def require_inside(self, solution: Solution) -> None:
        """Raise Ended if the solution lies outside."""
        if not self.holds(solution.alpha) or np.abs(solution.values).max() > self.largest_value:
            raise Ended(Ending("It leaves the diagram."))
