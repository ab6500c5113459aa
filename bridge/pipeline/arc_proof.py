"""Proving one arc of a curve of zeros: running the attempts that `accel.tuning` asks for, in a loop.

Nothing here knows which zero problem that is. It comes from the points of the plan.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic

import numpy as np

from snakeproof.accel.curves.arcs import Arc, Joint
from snakeproof.accel.floats.backends import Backend
from snakeproof.accel.floats.inverses import approximate_inverse, defect_at_ends
from snakeproof.accel.floats.newton import Diverged
from snakeproof.accel.tuning.degrees import Degrees, TooLong, require_low
from snakeproof.accel.tuning.diagnosis import Diagnosis
from snakeproof.accel.tuning.outcomes import (
    Closes,
    GiveUp,
    Outcome,
    Stretch,
    bends_too_sharply,
    when_bounds_fail,
    when_too_long,
)
from snakeproof.accel.tuning.refinement import lacking_inverse_degrees, next_trial
from snakeproof.accel.tuning.trial import Trial, first_trial
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.workload import Workload
from snakeproof.bridge.pipeline.arc_nodes import ArcNodes
from snakeproof.bridge.pipeline.calibration import calibrate
from snakeproof.bridge.pipeline.plan import Plan
from snakeproof.rigorous.arithmetic.rounding import Floats
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.contraction.segment import Problem, Radii, Segment
from snakeproof.rigorous.failure import DeviceFailure, FunctionNotEnclosed, NotProved
from snakeproof.rigorous.problems.layout import Layout

_REHEARSED_ABOVE = 1300
"""With more unknowns, an arc is first solved with few modes. That cheap run predicts its degrees."""
_MOST_ESTIMATES = 3
"""In one attempt, the degree of A is raised at most so often on an estimate of Z0 alone."""

Invert = Callable[[Segment[Problem]], Floats]
"""A way to compute a segment's approximate inverse A(s)."""


@dataclass(frozen=True)
class Proved(Generic[Problem]):
    """A finished segment: its rigorous bounds, and the radii with which it goes to the verifier."""

    bounds: SegmentBounds[Problem]
    radii: Radii


@np.errstate(all="ignore")
def prove_arc(job: tuple[Plan[Problem], int], engine: Engine) -> list[Proved[Problem]]:
    """Return the segments that cover the plan's arc of this number: one, or more if it had to be split."""
    plan, number = job
    start = plan.joints[number]
    end = plan.joints[number + 1]
    stretch = Stretch(
        start.point,
        planned_start=start.point,
        on_loop=plan.closed,
        may_split=not plan.choices.settings.segments,
    )
    return _prove_between(plan, start, end, stretch, engine)


def try_arc(job: tuple[Plan[Problem], int], engine: Engine) -> list[Proved[Problem]] | NotProved:
    """Return the arc's segments or its failure, for a curve without which the rest of the theorem stands.

    A failure of the hardware is raised, and ends the whole proof.
    """
    try:
        return prove_arc(job, engine)
    except DeviceFailure:
        raise
    except NotProved as failure:
        # A fresh one has no traceback, which would keep the attempt's matrices alive.
        return NotProved(failure.stage, failure.cause)


def _prove_between(
    plan: Plan[Problem], start: Joint[Problem], end: Joint[Problem], stretch: Stretch, engine: Engine
) -> list[Proved[Problem]]:
    """Return the segments from one joint to another, halving the stretch where the tuning asks for it."""
    try:
        with engine.stopwatch.stage("nodes"):
            middle = plan.track.middle(start, end)
    except Diverged:
        raise bends_too_sharply(stretch) from None
    outcome: Outcome[Problem]
    try:
        outcome = _run_attempts(plan, (start, middle, end), stretch, engine)
    except (TooLong, Diverged):
        outcome = when_too_long(stretch)
    if isinstance(outcome, Closes):
        return [Proved(outcome.bounds, outcome.radii)]
    if isinstance(outcome, GiveUp):
        raise outcome.failure
    first_half = _prove_between(plan, start, middle, stretch.half(start.point), engine)
    second_half = _prove_between(plan, middle, end, stretch.half(middle.point), engine)
    return first_half + second_half


def _run_attempts(
    plan: Plan[Problem],
    joints: tuple[Joint[Problem], Joint[Problem], Joint[Problem]],
    stretch: Stretch,
    engine: Engine,
) -> Outcome[Problem]:
    """Bound one segment after another through the start, middle and end `joints`, until there is an outcome.

    Raises `TooLong` or `Diverged` if no polynomial of a moderate degree follows the curve.
    """
    _, middle, _ = joints
    nodes = ArcNodes(plan.track, joints, engine.stopwatch)
    diagnosis: Diagnosis[Problem] | None = None
    step: Trial[Problem] | Outcome[Problem] = _prepare(plan, nodes, middle, stretch, engine)
    while isinstance(step, Trial):
        trial = step
        segment = nodes.segment(trial)
        # A refined trial may round to the same modes and degrees, and then the last bounds still stand.
        if diagnosis is None or not _same_shape(segment, diagnosis.bounds.segment):
            try:
                trial, bounds = _bound(trial, segment, engine)
            except FunctionNotEnclosed as failure:
                # The middle point had its functions enclosed, so a shorter arc may have too.
                return when_bounds_fail(stretch, failure)
            diagnosis = Diagnosis(bounds, trial.goal(segment.problem.unknowns.size))
        step = next_trial(trial, diagnosis)
    return step


def _same_shape(segment: Segment[Problem], other: Segment[Problem]) -> bool:
    """Return whether two segments of one arc have the same truncation and the same three degrees."""
    return (
        segment.problem == other.problem
        and segment.degree == other.degree
        and segment.inverse_degree == other.inverse_degree
        and segment.cut_degree == other.cut_degree
    )


def _prepare(
    plan: Plan[Problem], nodes: ArcNodes[Problem], middle: Joint[Problem], stretch: Stretch, engine: Engine
) -> Trial[Problem]:
    """Return the first trial of a stretch: calibrated at its middle, and rehearsed if it is large."""
    choices = plan.choices
    if not is_rehearsed(nodes.layout(choices)):
        return first_trial(stretch, calibrate(choices, middle, engine, for_arcs=True))
    # This comes first, since it raises TooLong without the costly calibration.
    rough, degrees = nodes.solve_roughly(choices)
    trial = first_trial(stretch, calibrate(choices, middle, engine, for_arcs=True))
    workload = Workload(rough.layout.unknowns.size, degrees.inverse + 1)
    return engine.on_backend("inverses", partial(_rehearse, trial, nodes, rough), workload)


def is_rehearsed(layout: Layout) -> bool:
    """Return whether an arc in this truncation is so large that it is first solved with few modes."""
    return layout.unknowns.size > _REHEARSED_ABOVE


def _rehearse(
    trial: Trial[Problem], nodes: ArcNodes[Problem], rough: Arc, backend: Backend
) -> Trial[Problem]:
    """Return the trial with degrees chosen on the rough arc, so that the true one is inverted only once."""
    predicted = trial.degrees_on(rough)
    segment = nodes.cut(rough, rough.layout, trial.choices.nu, rough.degree)
    segment = trial.with_inverse_degree(segment, predicted.inverse)
    trial, _, _ = _invert_well_enough(trial, segment, partial(approximate_inverse, backend=backend), backend)
    return trial.after_rehearsal(predicted)


def _bound(
    trial: Trial[Problem], segment: Segment[Problem], engine: Engine
) -> tuple[Trial[Problem], SegmentBounds[Problem]]:
    """Return the trial as it was finally run, and its bounds. The degree of A may have been raised."""
    if trial.rehearsed:
        return trial, engine.bounds(segment, trial.reach)
    final_trial = trial

    def preview(
        given: Segment[Problem], invert: Invert[Problem], backend: Backend
    ) -> tuple[Segment[Problem], Floats]:
        nonlocal final_trial
        final_trial, raised, inverse = _invert_well_enough(trial, given, invert, backend)
        return raised, inverse

    bounds = engine.bounds(segment, trial.reach, preview=preview)
    return final_trial, bounds


def _invert_well_enough(
    trial: Trial[Problem], segment: Segment[Problem], invert: Invert[Problem], backend: Backend
) -> tuple[Trial[Problem], Segment[Problem], Floats]:
    """Return the trial, the segment and its A(s), with the degree of A raised while estimates of Z0 ask.

    An estimate costs two matrix products, and the bounds far more.
    """
    settings = trial.choices.settings
    inverse = invert(segment)
    if settings.inverse_degree:
        return trial, segment, inverse
    for _ in range(_MOST_ESTIMATES):
        estimate = defect_at_ends(segment, inverse, backend)
        lacking = lacking_inverse_degrees(trial.middle, estimate, segment.inverse_degree)
        if lacking == 0:
            break
        inverse_degree = segment.inverse_degree + lacking
        require_low(Degrees(segment.degree, inverse_degree), settings)
        trial = replace(trial, more_inverse=trial.more_inverse + lacking)
        segment = trial.with_inverse_degree(segment, inverse_degree)
        del inverse  # Two of them would decide the peak of memory.
        inverse = invert(segment)
    return trial, segment, inverse
