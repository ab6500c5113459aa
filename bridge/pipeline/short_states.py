"""The short states of each snake, proved as far down as they will go, and joined to the long ones."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import count

import numpy as np

from snakeproof.accel.curves.arcs import Joint, Track
from snakeproof.accel.curves.passage import exactly_on, passage_from_front, trace_short_states
from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.front import Front
from snakeproof.accel.tuning.weights import joined_radii
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.pipeline.arc_jobs import ArcJobs
from snakeproof.bridge.pipeline.arc_proof import Proved, try_arc
from snakeproof.bridge.pipeline.plan import Plan, solve_joints
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.certificate.conclusions import snake_numbers
from snakeproof.rigorous.certificate.content import ShortPart
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import PLATEAU, ROLL
from snakeproof.rigorous.theorems.long_states import LongStates, Start
from snakeproof.rigorous.theorems.plateau_steps import PlateauSteps
from snakeproof.rigorous.theorems.short_states import joined

_LEAST_STATES = 4
"""A cubic spline needs so many points."""
_SPARE_LENGTH = 0.01
"""A half-length is kept this share above its limit, since another machine's bounds move that limit."""

_ArcResult = list[Proved[Connection]] | NotProved
BoundedPart = tuple[ShortPart, list[SegmentBounds[Connection]]]
"""The short part of a snake as a certificate stores it, and the bounds of its segments."""


@dataclass(frozen=True)
class _Top:
    """Where a snake's short states end: at the first joint of the loop that lies on its long part."""

    long: LongStates
    """The long states of the snake's parity."""
    joint: int
    """The index of the loop's segment that starts there."""
    guess: Front
    """A guess of the localized state there."""
    plane: Plane
    """The joint's plane, among the scalars of a state. Its normal points to the longer states."""


def short_parts(theorem: Theorem, loop: Plan[Connection], jobs: ArcJobs) -> list[BoundedPart]:
    """Return the short part of each snake that gets one. The user is told of whatever is left out."""
    progress = jobs.runner.progress
    tops = _tops(theorem)
    plans = {}
    for snake, top in tops.items():
        progress.status(f"tracing the short states of {snake}")
        try:
            plans[snake] = jobs.workspace.kept(_foot_name(snake), partial(_plan, top, loop, jobs.runner))
        except (Diverged, NotProved):
            progress.note(f"The short states of {snake} could not be traced.")
    if not plans:
        return []

    arcs = {
        _job_name(snake, number): (plan, number)
        for snake, plan in plans.items()
        for number in range(plan.arc_count)
    }
    results = jobs.run("proving the short states", try_arc, arcs)

    parts = []
    for snake, plan in plans.items():
        segments = _unbroken_from_top(snake, plan, results, progress)
        try:
            parts.append(_joined_part(tops[snake].long, tops[snake].joint, segments))
        except NotProved as failure:
            progress.note(f"The short states of {snake} are left out ({failure}).")
    return parts


def _foot_name(snake: str) -> str:
    return f"foot-of-{snake}".replace(" ", "-")


def _job_name(snake: str, arc: int) -> str:
    return f"{_foot_name(snake)}-arc-{arc}"


def _tops(theorem: Theorem) -> dict[str, _Top]:
    """Return the top of each short part that is to be proved, under the name that its snake has in print.

    Of two snakes that are each other's negatives, the first is enough (Lemma O6).
    """
    even = theorem.long
    odd = theorem.ladders.odd
    assert even is not None
    snakes = [(f"snake {number}", even, snake) for snake, number in snake_numbers(even).items()]
    if odd is not None:
        snakes += [(f"odd snake {snake + 1}", odd, snake) for snake in range(odd.lap)]
    if theorem.ladders.mirror_images:
        return {name: _top_for_negatives(long, long.starts[snake]) for name, long, snake in snakes[::2]}
    return {name: _top_of(long, long.starts[snake]) for name, long, snake in snakes}


def _top_for_negatives(long: LongStates, start: Start) -> _Top:
    """Return the first top whose state is so long that its negative is known to lie on the other snake."""
    for later_joints in count():
        top = _top_of(long, replace(start, piece=start.piece + later_joints * PIECES))
        half_length = top.guess["omega"] * top.guess[PLATEAU] + top.guess["length"]
        if half_length > (1 + _SPARE_LENGTH) * long.from_length:
            break
    return top


def _top_of(long: LongStates, start: Start) -> _Top:
    """Return the first joint of the loop beyond the start of a snake's long part, and the state there."""
    numbering = PlateauSteps(long.loop.orientable, long.loop.winding)
    segment_count = len(long.tubes)
    # Pieces, and so these segments, are counted in the direction in which the states grow.
    laps, segments_passed = divmod(start.piece // PIECES + 1, segment_count)
    steps = start.steps + laps * numbering.per_lap
    plateau = long.scalars["phase"].mid[segments_passed * PIECES] + steps * numbering.step.mid
    joint = numbering.direction * segments_passed % segment_count

    segment = long.tubes[joint].segment
    front = Front(segment.problem.system, segment.problem.gauge, segment.problem.layout, segment.nodes[0])
    guess = passage_from_front(front, float(plateau), numbering.epsilon_sign(steps), long.is_odd)
    # The plane does not depend on the two further scalars of a state, ε and ℓ.
    normal = np.append(numbering.direction * segment.eta[0], [0.0, 0.0])
    return _Top(long, joint, guess, Plane(guess.scalars, normal))


def _plan(top: _Top, loop: Plan[Connection], runner: Runner) -> Plan[Connection]:
    """Trace a snake down from its top, and cut it into arcs that run upwards, with the loop's choices.

    Raises `Diverged` if too few states can be traced.
    """
    stopwatch = runner.engine.stopwatch
    with stopwatch.stage("continuation"):
        states = tuple(trace_short_states(top.guess, top.plane, loop.choices.nu[ROLL.name].taylor))
    if len(states) < _LEAST_STATES:
        raise Diverged
    track = Track(states, closed=False)
    with stopwatch.stage("nodes"):
        last_joint = _last_joint(track, top.plane)
    joints = (*solve_joints(track, runner), last_joint)
    # The user's number of segments and weights μ are meant for the loop alone.
    settings = replace(loop.choices.settings, segments=None, mu=None)
    return Plan(states, joints, replace(loop.choices, settings=settings), closed=False)


def _last_joint(track: Track[Connection], plane: Plane) -> Joint[Connection]:
    """Return the joint at the end of the track, with scalars that lie on the plane exactly."""
    joint = track.joint(track.length, plane)
    scalars = exactly_on(plane, joint.point.scalars, track.units)
    point = joint.point.with_scalars(dict(zip(joint.point.layout.scalars, scalars, strict=True)))
    return replace(joint, point=point)


def _unbroken_from_top(
    snake: str, plan: Plan[Connection], results: Mapping[str, _ArcResult], progress: Progress
) -> list[Proved[Connection]]:
    """Return, lowest first, the snake's segments that lie above its highest arc that failed."""
    segments: list[Proved[Connection]] = []
    for number in reversed(range(plan.arc_count)):
        result = results[_job_name(snake, number)]
        if isinstance(result, NotProved):
            reason = f"{result.stage}: {result.cause}"
            progress.note(f"{snake.capitalize()} is not proved down to its lowest traced fold ({reason}).")
            break
        segments = result + segments
    return segments


def _joined_part(long: LongStates, joint: int, segments: list[Proved[Connection]]) -> BoundedPart:
    """Return the segments as a short part that meets the long states at this joint, or raise `NotProved`.

    The verifier's own check is run here, so that a part that fails cannot cost the rest of the theorem.
    """
    bounds = [proved.bounds for proved in segments]
    radii = tuple(joined_radii(bounds, [proved.radii for proved in segments], closed=False))
    joined(long, joint, bounds, radii)
    return ShortPart(joint, tuple(proved.bounds.segment for proved in segments), radii), bounds
