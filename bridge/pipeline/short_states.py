"""The short states of each snake, proved as far down as they will go, and joined to the long ones."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from snakeproof.accel.curves.arcs import Track
from snakeproof.accel.curves.passage import exactly_on, foot, passing
from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.front import Front
from snakeproof.accel.tuning.weights import joined_radii
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.pipeline.arc_proof import Proved, prove_arc
from snakeproof.bridge.pipeline.arcs import Arcs
from snakeproof.bridge.pipeline.plan import Plan
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.certificate.content import ShortPart
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.failure import DeviceFailure, NotProved
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import ROLL
from snakeproof.rigorous.theorems.long_states import LongStates, Start
from snakeproof.rigorous.theorems.short_states import joined


def _first_joint(long: LongStates, start: Start) -> tuple[int, int, float]:
    """The first joint of the loop on a snake's long part: its segment, its steps, and ℓ there."""
    laps, index = divmod(start.piece // PIECES + 1, len(long.tubes))
    steps = start.steps + laps * long.lap
    plateau = long.scalars["phase"].mid[index * PIECES] + steps * long.step.mid
    return long.direction * index % len(long.tubes), steps, float(plateau)


def _plan(long: LongStates, start: Start, loop: Plan, engine: Engine) -> Plan:
    joint, steps, plateau = _first_joint(long, start)
    segment = long.tubes[joint].segment
    front = Front(segment.problem.system, segment.problem.gauge, segment.problem.layout, segment.nodes[0])
    top = passing(front, plateau, 1 if front.layout.orientable or steps % 2 == 0 else -1)
    arrival = Plane(top.scalars, np.append(long.direction * segment.eta[0], [0.0, 0.0]))
    with engine.stopwatch.stage("continuation"):
        states = tuple(foot(top, arrival, loop.choices.nu[ROLL.name].taylor))
    if len(states) < 4:
        raise Diverged
    track = Track(states, closed=False)
    joints = engine.on_backend("nodes", lambda backend: [track.joint(at, backend) for at in track.cuts()])
    end = engine.on_backend("nodes", partial(track.joint, track.length, plane=arrival))
    exact = dict(zip(top.layout.scalars, exactly_on(arrival, end.front.scalars, track.units), strict=True))
    choices = replace(loop.choices, settings=replace(loop.choices.settings, segments=None, mu=None))
    return Plan(states, (*joints, replace(end, front=end.front.with_scalars(exact))), choices, closed=False)


def _try_arc(job: tuple[Plan, int], engine: Engine) -> list[Proved] | str:
    """A failure only shortens the proved part."""
    try:
        return prove_arc(job, engine)
    except NotProved as failure:
        if isinstance(failure, DeviceFailure):
            raise
        return f"{failure.stage}: {failure.cause}"


def short_parts(
    long: LongStates, loop: Plan, arcs: Arcs
) -> list[tuple[ShortPart, list[SegmentBounds[Connection]]]]:
    """For each snake that gets one. What is left out is told as a note."""
    progress, plans, parts = arcs.runner.progress, {}, []
    for snake, start in enumerate(long.starts):
        progress.status(f"tracing the short states of snake {snake + 1}")
        try:
            plans[snake] = arcs.workspace.kept(
                f"foot-{snake}", partial(_plan, long, start, loop, arcs.runner.engine)
            )
        except (Diverged, NotProved):
            progress.note(f"The short states of snake {snake + 1} could not be traced.")
    jobs = {
        f"foot-{snake}-{k}": (plan, k) for snake, plan in plans.items() for k in range(len(plan.joints) - 1)
    }
    results = arcs.each("proving the short states", _try_arc, jobs) if jobs else {}
    for snake, plan in plans.items():
        proved: list[Proved] = []
        for k in reversed(range(len(plan.joints) - 1)):
            if isinstance(result := results[f"foot-{snake}-{k}"], str):
                progress.note(f"Snake {snake + 1} is not proved down to its lowest traced fold ({result}).")
                break
            proved[:0] = result
        bounds, (joint, _, _) = [one.bounds for one in proved], _first_joint(long, long.starts[snake])
        try:
            radii = tuple(joined_radii(bounds, [one.radii for one in proved], closed=False))
            joined(long, joint, bounds, radii)
        except NotProved as failure:
            progress.note(f"The short states of snake {snake + 1} are left out ({failure}).")
        else:
            parts.append((ShortPart(joint, tuple(one.segment for one in bounds), radii), bounds))
    return parts
