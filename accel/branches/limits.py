"""The reasons for which any branch of localized states ends, other than a failure of the method."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from snakeproof.accel.branches.discrete.solution import Solution
from snakeproof.accel.branches.discrete.steps import Step
from snakeproof.accel.branches.start import Start
from snakeproof.accel.branches.track import Ended, Ending, Station, where

_SETTLING_STEPS = 10
_SETTLED = 1e-9
"""The parameter has settled if in _SETTLING_STEPS steps it varies by less than this."""
_FARTHEST_ALPHA = 100.0
_LARGEST_AMPLITUDE = 1e4
_SHOWN_OF_RUNAWAY = 2.0
"""Of a branch that runs away, so many times the range of its folds are kept, and at least so many units."""
_FEWEST_DECAY_LENGTHS = 6.0
"""A state is no longer localized if its grid is shorter than this, in units of its tails' decay length."""
_SMALL_DECAY = 0.05
"""Tails cease to decay where their rate has fallen to this share of its greatest value."""
_SHRUNK = 0.5
"""A branch has returned to small amplitude if its amplitude and its decay rate have shrunk to this share."""
_EMPTY_CENTRE = 1e-3
"""A state has split if this share of its amplitude bounds it for one decay length about its centre."""


def _has_split(solution: Solution) -> bool:
    reach = max(1 / solution.decay_rate, solution.grid.spacing)
    centre = solution.deviation[np.abs(solution.grid.x) < reach]
    return bool(np.abs(centre).max() < _EMPTY_CENTRE * solution.amplitude)


class Limits:
    """The limits of one walk, which begins at the solution `first`."""

    def __init__(self, first: Solution, start: Start) -> None:
        units = first.equations.units
        self._bounds = [units.natural_alpha(bound) for bound in start.bounds]
        self._wanted = [units.natural_alpha(alpha) for alpha in start.alphas or ()]
        self._small_decay = _SHRUNK * min(first.decay_rate, _SMALL_DECAY)

    def _runs_away(self, solution: Solution) -> bool:
        farthest = max([_FARTHEST_ALPHA, *(_SHOWN_OF_RUNAWAY * abs(alpha) for alpha in self._wanted)])
        return abs(solution.alpha) > farthest or solution.amplitude > _LARGEST_AMPLITUDE

    def _leaves_bounds(self, step: Step) -> bool:
        low, high = self._bounds
        return low <= step.start.alpha <= high and not low <= step.end.alpha <= high

    def _ending(self, stations: Sequence[Station], step: Step) -> Ending | None:
        last = step.start
        solutions = [station.solution for station in stations]
        if last.decay_rate < self._small_decay and last.amplitude < _SHRUNK * max(
            one.amplitude for one in solutions
        ):
            return Ending(f"It shrinks to the flat state near {where(last)}.")
        fastest_decay = min(max(solution.decay_rate for solution in solutions), 1.0)
        decay_lengths = step.end.decay_rate * step.end.grid.extent
        if last.decay_rate < _SMALL_DECAY * fastest_decay or decay_lengths < _FEWEST_DECAY_LENGTHS:
            return Ending(f"It ends near {where(last)}, where its tails cease to decay.")
        if self._leaves_bounds(step):
            return Ending(f"It reaches the bound in [start] near {where(last)}.")
        if _has_split(last):
            return Ending(f"It ends near {where(last)}, where the state splits into two that move apart.")
        recent = [solution.alpha for solution in solutions[-_SETTLING_STEPS:]]
        if len(recent) == _SETTLING_STEPS and np.ptp(recent) < _SETTLED:
            sentence = f"It goes on widening at {where(last)}. Any further folds are too close to resolve."
            return Ending(sentence, has_settled=True)
        if self._runs_away(last):
            return Ending(f"It runs away. It was followed to {where(last)}, and only its near part is kept.")
        return None

    def check(self, stations: Sequence[Station], step: Step) -> None:
        """Raise Ended if the branch should end before this step."""
        if (ending := self._ending(stations, step)) is not None:
            raise Ended(ending)

    def trimmed(self, stations: list[Station]) -> list[Station]:
        """Return the stations without the far part of a branch that runs away, which would dwarf the rest."""
        if not self._runs_away(stations[-1].solution):
            return stations
        marks = [0, *(index for index, station in enumerate(stations) if station.kind == "fold")]
        alphas = [stations[index].solution.alpha for index in marks]
        reach = _SHOWN_OF_RUNAWAY * max(float(np.ptp(alphas + self._wanted)), 1.0)
        near = [one for one in stations[marks[-1] :] if abs(one.solution.alpha - alphas[-1]) <= reach]
        return stations[: marks[-1]] + near
