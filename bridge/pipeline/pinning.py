"""From a problem to its pinning region and Maxwell curve over a range of one constant, in floating point."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

from snakeproof.accel.branches.data import ANY_SNAKING, Estimate, Guess, PinningCurves
from snakeproof.accel.branches.discrete.evolution import Evolution, read_evolution
from snakeproof.accel.branches.discrete.failures import NoSolution
from snakeproof.accel.branches.pinning import Curve, continued_curves
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.snakes import first_track
from snakeproof.rigorous.failure import InputError

_FOLDS = 8
_MOST_RESTARTS = 3
"""Where no curve has arrived, a snake is sought afresh at so many values."""
_CURVES: Mapping[Curve, str] = {
    "alpha_min": "The lower edge of the pinning region",
    "alpha_max": "The upper edge of the pinning region",
    "maxwell": "The Maxwell point",
}
_Points = dict[Curve, dict[Fraction, Estimate]]


def _notes(points: _Points, values: Sequence[Fraction], name: str, kinds: set[str | None]) -> list[str]:
    """Return a sentence for each reason why an entry is missing."""
    if not kinds:
        return [f"No snake could be followed to these values of {name}. `diagram` shows what there is."]
    notes = []
    absent: list[Curve] = []
    if "homoclinic" not in kinds:
        notes.append("The branch collapses on the Maxwell point, so there is no pinning region.")
        absent = ["alpha_min", "alpha_max"]
    elif not points["maxwell"]:
        notes.append("There is no Maxwell point, since the equations have no energy that we find.")
        absent = ["maxwell"]
    for curve, title in _CURVES.items():
        missing = [float(value) for value in values if value not in points[curve]]
        if missing and curve not in absent:
            place = (
                f"{missing[0]:g}"
                if len(missing) == 1
                else f"{len(missing)} values from {missing[0]:g} to {missing[-1]:g}"
            )
            notes.append(
                f"{title} was lost for {name} at {place}. "
                "It may end or turn back there, or the region may be too narrow to resolve."
            )
    return notes


@np.errstate(all="ignore")
def compute_pinning(
    problem_at: Callable[[Fraction], Problem],
    own_value: Fraction,
    values: Sequence[Fraction],
    *,
    name: str,
    guess: Guess | None = None,
    progress: Progress | None = None,
) -> PinningCurves:
    """Return the pinning region and the Maxwell point at rising values of the constant `name`.

    `problem_at` reads the problem for any value of the constant. The guess holds at `own_value`.
    """
    progress = progress or Progress()

    @cache
    def evolution_at(value: Fraction) -> Evolution:
        try:
            return read_evolution(problem_at(value).model)
        except InputError:  # A coefficient may vanish, or have a pole, at this value.
            raise NoSolution from None

    points: _Points = {curve: {} for curve in _CURVES}
    kinds: set[str | None] = set()
    untried = list(values)
    start_value = own_value
    for _ in range(1 + _MOST_RESTARTS):
        progress.status(f"looking for a snake at {name} = {float(start_value):g}")
        problem = problem_at(start_value)
        if start_value == own_value:
            track = first_track(problem, _FOLDS, guess, ANY_SNAKING)
        else:
            track = first_track(replace(problem, profile=None), _FOLDS, None, ANY_SNAKING)
        if track is not None and track.kind == "even" and (track.snaking or track.ending.has_settled):
            for curve, value, estimate in continued_curves(track, start_value, untried, evolution_at):
                kinds.add(track.snaking)
                points[curve][value] = estimate
                progress.status(f"following {_CURVES[curve].lower()}", len(points[curve]), len(values))
        reached = {value for curve in points.values() for value in curve}
        untried = [value for value in untried if value not in reached and value != start_value]
        if not untried:
            break
        # The value farthest from the last start is the likeliest to behave differently.
        start_value = max(untried, key=lambda value: abs(value - start_value))
    progress.clear()
    lower, upper, maxwell = (tuple(points[curve].get(value) for value in values) for curve in _CURVES)
    notes = _notes(points, values, name, kinds)
    return PinningCurves(tuple(map(float, values)), lower, upper, maxwell, tuple(notes))
