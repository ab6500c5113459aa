"""Calibration: finding tolerances under which the proof of one single point closes easily.

Such a proof is cheap, since nothing in it depends on s, and its tolerances then serve the arcs near it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic

from snakeproof.accel.tuning.choices import LARGE, MOST_ATTEMPTS, Choices
from snakeproof.accel.tuning.diagnosis import Diagnosis, Goal
from snakeproof.accel.tuning.tightening import tightened
from snakeproof.rigorous.contraction.segment import Problem

_MARGIN = 100
_MARGIN_WHEN_LARGE = 40
"""The margin asked of one point, since a segment through it keeps about a fifth."""
_ERROR_DIVISOR = 5
"""The error of one point should be so many times smaller than that wanted of a segment."""
_ROOT = 0.55
"""The Perron root of a point's Z should be below this. A segment through the point adds its Z0."""


@dataclass(frozen=True)
class PointTrial:
    """All the choices of one attempt at proving a single point."""

    choices: Choices
    attempt: int = 1

    def goal(self, unknowns: int) -> Goal:
        """Return what is asked of the point's bounds, in a truncation with so many unknowns."""
        margin = _MARGIN_WHEN_LARGE if unknowns > LARGE else _MARGIN
        return Goal(margin, _ROOT, self.choices.error / _ERROR_DIVISOR, self.choices.watched)


@dataclass(frozen=True)
class Calibrated(Generic[Problem]):
    """The end of a calibration: the choices to go on with, and the last diagnosis, which need not close."""

    choices: Choices
    diagnosis: Diagnosis[Problem]


def next_point_trial(trial: PointTrial, diagnosis: Diagnosis[Problem]) -> PointTrial | Calibrated[Problem]:
    """Return the attempt that should follow this one, or the result if more modes cannot or need not help.

    When the attempts run out, the result has the tolerances that would have been tried next.
    """
    if diagnosis.passes or not diagnosis.finite or diagnosis.truncation_suffices:
        return Calibrated(trial.choices, diagnosis)
    choices = trial.choices.with_tolerances(tightened(trial.choices.tolerances, diagnosis))
    if trial.attempt == MOST_ATTEMPTS:
        return Calibrated(choices, diagnosis)
    return PointTrial(choices, trial.attempt + 1)
