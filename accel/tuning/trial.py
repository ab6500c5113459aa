"""A trial: all the choices of one attempt at an arc, as an immutable value."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Generic

import numpy as np

from snakeproof.accel.curves.arcs import Arc
from snakeproof.accel.tuning.calibration import Calibrated
from snakeproof.accel.tuning.choices import LARGE, Choices, reach_near
from snakeproof.accel.tuning.degrees import Degrees, degrees_for, matching_accuracy
from snakeproof.accel.tuning.diagnosis import Diagnosis, Goal
from snakeproof.accel.tuning.outcomes import Stretch
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.contraction.segment import Problem, Segment

WANTED_ROOT = 0.85
"""The Perron root of a segment's Z should be below this."""

_MARGIN = 5
_MARGIN_WHEN_LARGE = 2.2
"""The margin that ends the attempts."""
_FIRST_DEGREE = 18
"""Unless it was rehearsed, an arc is first solved at the nodes of this degree."""
_SPARE_DEGREES = 2
"""A rehearsed arc is solved with so many more degrees than its rehearsal predicts."""
_DEGREE_CAP = 64
_INVERSE_DEGREE_CAP = 60
"""These hold even where the user forbids splitting. The first is the cap of the cut of DF too."""


@dataclass(frozen=True, eq=False)
class Trial(Generic[Problem]):
    """All that decides one attempt at a stretch of a curve, given the solved points on it.

    The truncation and the degrees are not stored. They follow from the tolerances and the accuracy, and
    from the sizes of the modes that Newton's method then finds.
    """

    stretch: Stretch
    choices: Choices
    middle: Diagnosis[Problem]
    """The diagnosis of the single point in the middle of the stretch. A segment can do no better."""
    reach: Bound
    """How far from x̄(s) the bound Z2 is to hold, in each block."""
    accuracy: float
    """The relative accuracy of x̄(s) as a polynomial in s."""
    slack: Array | float = 1.0
    """By what factor each block of x̄(s) may miss that accuracy."""
    solving_degree: int = _FIRST_DEGREE
    """The arc is solved with at least this degree, before its decay in s is measured."""
    more_inverse: int = 0
    """How many degrees A(s) gets beyond the estimate from that decay."""
    more_cut: int = 1
    """How many degrees the cut of DF gets beyond A(s)."""
    rehearsed: bool = False
    """Whether the degree of A(s) in this very trial has been tested, in a small truncation."""
    attempt: int = 1
    closed: Diagnosis[Problem] | None = None
    """The last earlier attempt that closed but missed its goal. It is used if no later one closes."""

    def goal(self, unknowns: int) -> Goal:
        """Return what is asked of the segment's bounds, in a truncation with so many unknowns."""
        margin = _MARGIN_WHEN_LARGE if unknowns > LARGE else _MARGIN
        return Goal(margin, WANTED_ROOT, self.choices.error, self.choices.watched)

    def degrees_on(self, arc: Arc) -> Degrees:
        """Return the degrees of x̄(s) and A(s) for this solved arc, or raise `TooLong`."""
        degrees = degrees_for(arc, self.choices, self.accuracy, self.slack, self.more_inverse)
        return replace(degrees, curve=min(degrees.curve, _DEGREE_CAP))

    def with_inverse_degree(self, segment: Segment[Problem], inverse_degree: int) -> Segment[Problem]:
        """Return the segment with this degree of A(s) and a cut of DF to match, or with the user's."""
        settings = self.choices.settings
        inverse_degree = settings.inverse_degree or min(inverse_degree, _INVERSE_DEGREE_CAP)
        cut_degree = settings.cut_degree or min(inverse_degree + self.more_cut, _DEGREE_CAP)
        return replace(segment, inverse_degree=inverse_degree, cut_degree=cut_degree)

    def after_rehearsal(self, predicted: Degrees) -> Trial[Problem]:
        """Return this trial as one whose rehearsal has predicted these degrees."""
        return replace(self, solving_degree=predicted.curve + _SPARE_DEGREES, rehearsed=True)


def first_trial(stretch: Stretch, middle: Calibrated[Problem]) -> Trial[Problem]:
    """Return the first trial of a stretch, from the calibration at the point in its middle."""
    near = stretch.start
    norm = middle.diagnosis.norm
    accuracy = matching_accuracy(middle.choices, near.layout)
    trial = Trial(stretch, middle.choices, middle.diagnosis, reach_near(near, norm), accuracy)
    if norm is None:
        return trial
    # An error in s hardly shows in a block where it is below the Y0 of a single point.
    relative_y0 = norm.y0 * norm.units / near.block_units
    return replace(trial, slack=np.maximum(relative_y0 / accuracy, 1.0))
