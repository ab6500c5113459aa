"""One approximate zero of the pair map: both halves of a state on a rung (docs/mathematics/rungs.md)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.accel.points.front import Front
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.system import STATE, VELOCITIES
from snakeproof.rigorous.problems.layout import (
    ASYMMETRY,
    FRICTION,
    LENGTH_OFFSET,
    OFFSET_BLOCKS,
    ORBIT,
    PHI_SPREAD,
    PLATEAU,
    ROLL,
    STABLE,
    THETA_MEAN,
    THETA_OFFSET,
    THETA_SPREAD,
)
from snakeproof.rigorous.problems.pair import PairProblem, half_layout

_pair_problem = lru_cache(maxsize=8)(PairProblem)
"""Equal problems are one object, so that what a problem derives is derived once."""
_ROLL_SAMPLES = 32


@dataclass(frozen=True, eq=False)
class PairPoint(Front):
    """The mean of two halves, with the offsets by which they differ. `halves` gives each as a front."""

    first_integral: Expression

    @property
    def problem(self) -> PairProblem:
        return _pair_problem(self.system, self.gauge, self.layout, None, self.first_integral)

    def halves(self) -> tuple[Front, Front]:
        """Return the right half and the mirrored left half.

        Halves of a passage get the plateaus at which they meet, each at the level σ with σ² = |ε|.
        """
        return self._half(1), self._half(-1)

    def _half(self, side: int) -> Front:
        b = min(max(self[ASYMMETRY], 0.0), 1.0)
        a = side * math.sqrt(b)
        if self.problem.is_odd:
            mean_factor = math.sqrt(1 - b)
            theta_cosine = mean_factor * self[THETA_MEAN]
            phi_cosine = mean_factor
        else:
            mean_factor = 1.0
            theta_cosine = self[THETA_SPREAD]
            phi_cosine = self[PHI_SPREAD]

        layout = half_layout(self.layout)
        x = layout.unknowns.convert(self.x, self.layout.unknowns)
        orbit = layout.unknowns.span(ORBIT.blocks)
        x[orbit] = mean_factor * x[orbit] + a * self.x[self.layout.unknowns.span(OFFSET_BLOCKS)]
        half = Front(self.system, self.gauge, layout, x)
        half = half.with_phase(ROLL, self.phase(ROLL) * complex(theta_cosine, a * self[THETA_OFFSET]))
        half = half.with_phase(STABLE, self.phase(STABLE) * complex(phi_cosine, a))
        return half.with_scalars({"length": self["length"] + a * mean_factor * self[LENGTH_OFFSET]})

    @property
    def half_length(self) -> float:
        """Half the distance between the two points at which a pair of passages meets the stable manifold."""
        return self["omega"] * self[PLATEAU] + self["length"]

    def _scalar_unit(self, name: str, rate: float) -> float:
        """Return the unit of a scalar. A friction of one unit changes f on the roll by about its size."""
        if name != FRICTION:
            return super()._scalar_unit(name, rate)
        angles = np.linspace(0, 2 * np.pi, _ROLL_SAMPLES)
        roll = self.on_manifold(ROLL, angles, np.zeros_like(angles))
        evaluate = Evaluation(Pointwise(), {"alpha": self["alpha"], **dict(zip(STATE, roll, strict=True))})
        effects = [
            np.abs(evaluate(self.first_integral.derivative(velocity))).max() / (amplitude * rate**2)
            for velocity, amplitude in zip(VELOCITIES, self._amplitudes, strict=True)
        ]
        return float(1 / max(effects))
