"""The long localized states, read off evenly spaced fronts of a loop with no further solving."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from snakeproof.accel.branches.branch import BranchPoint, LocalizedBranch
from snakeproof.accel.branches.shape import OddShape, Shape
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.accel.points.front import Front
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.problems.layout import ROLL
from snakeproof.rigorous.theorems.long_states import Start
from snakeproof.rigorous.theorems.plateau_steps import PlateauSteps
from snakeproof.rigorous.unproved.approx_peaks import approx_is_in_peak, approx_summit

_SAMPLES_A_SEGMENT = 20
_LONG = 1e-4
"""Below this value of |ε|/σ0², a front of the loop gives a state to plotting accuracy."""
_ENDLESS = 1e-7
"""Below this value of |ε|/σ0², more plateau adds just the roll's own integral to the squared norm."""


def _roll_modes(front: Front) -> Array:
    """Return the Fourier coefficients of the roll's first variable, for n = −N, …, N. They are real."""
    return np.asarray(front.series(ROLL)[0, 0].real)


def _bending(front: Front, angle: float) -> float:
    """Return the second derivative of the roll's first variable with respect to its phase, at this angle."""
    modes = _roll_modes(front)
    n = np.arange(len(modes)) - len(modes) // 2
    return float(-(n**2 * np.cos(n * angle)) @ modes)


class SampledLoop:
    """Fronts once round a theorem's loop, each of which gives a long state for every whole number j.

    The samples run in the direction in which Θ, the front's phase on the roll, grows, and the last is at the
    same place as the first. As in Theorem 28, the state (sample, j) has the plateau ℓ = Θ[sample] + j·step.
    The code calls j `steps`.

    A snake runs round the loop again and again, and its j grows by `plateau_steps.per_lap` with each lap.
    Its samples are numbered on from lap to lap, and that running number is called a `height`. The snake
    with the number n has j = n on the lap that starts at the height 0.
    """

    def __init__(self, theorem: Theorem, odd: bool = False) -> None:
        """With `odd`, the states are the odd ones, and Θ stands for the phase plus π/2 (Theorem O3)."""
        self._shape_class = OddShape if odd else Shape
        segments = self._segments = theorem.certificate.segments
        self.plateau_steps = PlateauSteps(theorem.claims.orientable, theorem.claims.winding)
        self.size = len(segments) * _SAMPLES_A_SEGMENT
        """The number of samples in one lap, without the last one, which repeats the first."""
        places = np.linspace(0, 1, self.size + 1)[:: self.plateau_steps.direction]
        loop = StoredLoop(segments)
        self._fronts = [loop.as_proved(place) for place in places]
        self.phases = np.unwrap([np.angle(front.phase(ROLL)) for front in self._fronts])
        """Θ at each sample."""
        if theorem.long is not None and theorem.claims.localized is not None:
            # Θ is fixed only up to whole turns. Take the proof's choice, so that j means what it does there.
            turns = (theorem.long.scalars["phase"].mid[0] - self.phases[0]) / (2 * np.pi)
            self.phases += 2 * np.pi * round(turns)
        if odd:
            self.phases += np.pi / 2
        self._rates = np.array([front["floquet"] for front in self._fronts])
        endless_steps = self._fewest_steps(_ENDLESS)
        self._norm_lines = [self._norm_line(sample, int(steps)) for sample, steps in enumerate(endless_steps)]

    def _fewest_steps(self, ratio: float) -> Array:
        """Return, for each sample, the least j with which |ε|/σ0² = exp(−2λℓ) is at most `ratio`."""
        least_plateaus = -math.log(ratio) / (2 * self._rates)
        return np.asarray(np.ceil((least_plateaus - self.phases) / self.plateau_steps.approx_step))

    def _shape(self, sample: int, steps: int) -> Shape:
        """Return the profile of the state with j = `steps` at this sample."""
        plateau = float(self.phases[sample] + steps * self.plateau_steps.approx_step)
        return self._shape_class(self._fronts[sample], plateau, self.plateau_steps.epsilon_sign(steps))

    def _norm_line(self, sample: int, endless_steps: int) -> tuple[float, float]:
        """Return a and b such that the squared norm of the state (sample, j) is a + b·j, up to O(ε log ε).

        Each step adds a stretch of the roll on both sides of the centre. The roll is even, so Parseval's
        identity gives b. One quadrature, of the very long state with j = `endless_steps`, then gives a.
        """
        front = self._fronts[sample]
        deviation = _roll_modes(front)
        deviation[len(deviation) // 2] -= front.flat[0]
        slope = float(2 * front["omega"] * self.plateau_steps.approx_step * (deviation @ deviation))
        intercept = self._shape(sample, endless_steps).squared_norms()[0] - slope * endless_steps
        return intercept, slope

    def norm(self, sample: int, steps: int) -> float:
        """Return the L² norm of the state with j = `steps` at this sample."""
        intercept, slope = self._norm_lines[sample]
        return math.sqrt(max(intercept + slope * steps, 0.0))

    def point(self, sample: int, steps: int, proved: bool) -> BranchPoint:
        """Return the state with j = `steps` at this sample, as a point of a branch."""
        return BranchPoint(self._shape(sample, steps), self.norm(sample, steps), proved)

    def point_on_snake(self, snake: int, height: int, proved: bool) -> BranchPoint:
        """Return the state at this height on a snake, as a point of a branch."""
        laps, sample = divmod(height, self.size)
        return self.point(sample, snake + laps * self.plateau_steps.per_lap, proved)

    def branch(self, parity: int, points: Iterable[BranchPoint]) -> LocalizedBranch:
        """Return the branch through these states, whose j has this parity."""
        angle = parity * self.plateau_steps.approx_step
        is_in_peak = {approx_is_in_peak(segment, 0.0, angle) for segment in self._segments}
        has_odd_peaks = is_in_peak.pop() if len(is_in_peak) == 1 else None
        has_dips = approx_summit(self._segments[0], 0.0) < 0
        return LocalizedBranch(parity, self._centre(parity), has_odd_peaks, has_dips, tuple(points))

    def _centre(self, parity: int) -> str:
        """Return whether the first variable has a "maximum" or a "minimum" at the centre, for j = `parity`.

        If that changes along the loop, the result is "maximum or minimum".
        """
        angle = parity * self.plateau_steps.approx_step
        kinds = {"maximum" if _bending(front, angle) < 0 else "minimum" for front in self._fronts}
        return " or ".join(sorted(kinds))

    def first_long_steps(self) -> int:
        """Return the least j for which every sample gives its state to plotting accuracy."""
        return int(self._fewest_steps(_LONG).max())

    def first_long_height(self, snake: int) -> int:
        """Return the height from which the samples give every state of this snake to plotting accuracy."""
        last_short_steps = self._fewest_steps(_LONG)[:-1] - 1
        last_short_laps = (last_short_steps - snake) // self.plateau_steps.per_lap
        last_short_heights = last_short_laps * self.size + np.arange(self.size)
        return int(last_short_heights.max()) + 1

    def first_proved_height(self, snake: int, start: Start) -> int:
        """Return the height of the first sample at or past `start`, from which Theorem 28 covers the snake.

        The proof cuts each segment into pieces, which start at s = −cos(π·piece/PIECES). The samples are
        evenly spaced in s, and rounding up keeps out those that lie before the start.
        """
        segment, piece = divmod(start.piece, PIECES)
        within_segment = math.ceil(_SAMPLES_A_SEGMENT * (1 - math.cos(math.pi * piece / PIECES)) / 2)
        return self._height(snake, start.steps, segment * _SAMPLES_A_SEGMENT + within_segment)

    def height_at_joint(self, snake: int, joint: int, plateau: float) -> int:
        """Return the height of the snake's state with this plateau, at the start of the segment `joint`."""
        sample = self.plateau_steps.direction * joint * _SAMPLES_A_SEGMENT % self.size
        steps = round((plateau - self.phases[sample]) / self.plateau_steps.approx_step)
        return self._height(snake, steps, sample)

    def _height(self, snake: int, steps: int, sample: int) -> int:
        """Return the height on this snake of the state with j = `steps` at this sample."""
        laps = (steps - snake) // self.plateau_steps.per_lap
        return laps * self.size + sample
