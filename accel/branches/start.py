"""The part of a problem's [start] that steers a diagram."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Start:
    """What the user has said of the states that they want."""

    alphas: tuple[float, float] | None = None
    """A range of the parameter, whose ends may be equal."""
    flat: tuple[float, ...] | None = None
    """Roughly the flat state: its u, or its u and v."""
    bounds: tuple[float, float] = (-math.inf, math.inf)
    """A branch of localized states ends where it leaves these values of the parameter."""

    def distance(self, low: float, high: float) -> float:
        """Return how far this range of the parameter is from the wanted one."""
        if self.alphas is None:
            return 0.0
        return max(low - self.alphas[1], self.alphas[0] - high, 0.0)
