"""Calibration: finding tolerances under which the proof of one single point closes easily.

Such a proof is cheap, since nothing in it depends on s, and its tolerances then serve the arcs near it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Generic

from snakeproof.accel.tuning.choices import LARGE, MOST_ATTEMPTS, Choices
from snakeproof.accel.tuning.diagnosis import Diagnosis, Goal
from snakeproof.accel.tuning.tightening import tightened
from snakeproof.accel.tuning.tolerances import Tolerances
from snakeproof.rigorous.contraction.segment import Problem

_MARGIN = 100
_MARGIN_WHEN_LARGE = 40
"""The margin asked of one point, since a segment through it keeps about a fifth."""
_ERROR_DIVISOR = 5
"""The error of one point should be so many times smaller than that wanted of a segment."""
_ROOT = 0.55
"""The Perron root of a point's Z should be below this. A segment through the point adds its Z0."""
_MARGIN_OF_A_STATE = 5
_ROOT_OF_A_STATE = 0.85
"""A point that is proved for its own sake needs to leave no room for a segment."""
_LEAST_GAIN = 1.5
"""Once such a point is proved, attempts go on only while each divides its error by this much."""
_FURTHEST_FORECAST = 200
"""Y0 is taken to follow a residual that is divided by at most this. Further on, rounding may decide it."""


@dataclass(frozen=True)
class PointTrial:
    """All the choices of one attempt at proving a single point."""

    choices: Choices
    attempt: int = 1
    for_arcs: bool = False
    """Whether tolerances are wanted, and no proof of the point. Then a forecast may end the trials."""
    last_error: float = math.inf
    """The error of the attempt before this one, if that was a proof."""

    def goal(self, unknowns: int) -> Goal:
        """Return what is asked of the point's bounds, in a truncation with so many unknowns."""
        error = self.choices.error / _ERROR_DIVISOR
        if not self.for_arcs:
            return Goal(_MARGIN_OF_A_STATE, _ROOT_OF_A_STATE, error, self.choices.watched)
        margin = _MARGIN_WHEN_LARGE if unknowns > LARGE else _MARGIN
        return Goal(margin, _ROOT, error, self.choices.watched)


@dataclass(frozen=True)
class Calibrated(Generic[Problem]):
    """The end of a calibration: the choices to go on with, and the last diagnosis, which need not close.

    For arcs, that diagnosis may be a forecast. Its bounds then prove nothing, and their seal is broken.
    """

    choices: Choices
    diagnosis: Diagnosis[Problem]


def next_point_trial(trial: PointTrial, diagnosis: Diagnosis[Problem]) -> PointTrial | Calibrated[Problem]:
    """Return the attempt that should follow this one, or the result if more modes cannot or need not help.

    When the attempts run out, the result has the tolerances that would have been tried next.
    """
    if diagnosis.passes or not diagnosis.finite or diagnosis.truncation_suffices:
        return Calibrated(trial.choices, diagnosis)
    error = diagnosis.norm.error if diagnosis.norm is not None and diagnosis.closes else math.inf
    if not trial.for_arcs and trial.last_error < _LEAST_GAIN * error < math.inf:
        return Calibrated(trial.choices, diagnosis)
    tolerances = tightened(trial.choices.tolerances, diagnosis)
    forecast = _forecast(trial, diagnosis, tolerances) if trial.for_arcs else None
    if forecast is not None:
        return forecast
    choices = trial.choices.with_tolerances(tolerances)
    if trial.attempt == MOST_ATTEMPTS:
        return Calibrated(choices, diagnosis)
    return replace(trial, choices=choices, attempt=trial.attempt + 1, last_error=error)


def _forecast(
    trial: PointTrial, diagnosis: Diagnosis[Problem], tolerances: Tolerances
) -> Calibrated[Problem] | None:
    """Return the result that tighter tolerances should give, or None unless it would meet the goal.

    A family's tail of Y0 is about proportional to its residual, and the other bounds hardly depend on it.
    """
    factors = {
        family.name: tolerances.of(family.name).residual / trial.choices.tolerances.of(family.name).residual
        for family in diagnosis.bounds.segment.problem.families
    }
    expected = diagnosis.with_tails_scaled(factors)
    if min(factors.values()) < 1 / _FURTHEST_FORECAST or not expected.passes:
        return None
    return Calibrated(trial.choices.with_tolerances(tolerances), expected)
