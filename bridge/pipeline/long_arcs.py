"""Halving those large arcs of a loop that are too long for one segment, before the arcs are shared out.

The proof of such an arc would halve it too. But it would first waste a calibration on the whole, and then
one worker would have to prove both halves.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from snakeproof.accel.curves.arcs import Joint
from snakeproof.accel.floats.backends import Backend
from snakeproof.accel.floats.inverses import approximate_inverse, defect_at_ends
from snakeproof.accel.floats.newton import Diverged
from snakeproof.accel.tuning.degrees import TooLong, require_low
from snakeproof.accel.tuning.refinement import likely_inverse_degree
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.execution.workload import Workload
from snakeproof.bridge.pipeline.arc_nodes import ArcNodes
from snakeproof.bridge.pipeline.arc_proof import is_rehearsed
from snakeproof.bridge.pipeline.plan import Plan, memory_for_points
from snakeproof.bridge.pipeline.workspace import Workspace
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.segment import Problem, Segment


def with_long_arcs_halved(plan: Plan[Problem], runner: Runner, workspace: Workspace) -> Plan[Problem]:
    """Return the plan with a joint in the middle of each large arc that is too long for one segment.

    The new joints are saved, since the numbers of the saved arcs depend on them.
    """
    layouts = {number: plan.layout_of_arc(number) for number in range(plan.arc_count)}
    jobs = [(plan, number) for number, layout in layouts.items() if is_rehearsed(layout)]
    if plan.choices.settings.segments or not jobs:
        return plan
    runner.progress.status("finding the arcs that are too long")
    most_memory = max(map(memory_for_points, layouts.values()))
    middles = workspace.kept("middles", partial(runner.in_order, _joint_to_add, jobs, most_memory))
    joints = sorted([*plan.joints, *filter(None, middles)], key=lambda joint: joint.at)
    return replace(plan, joints=tuple(joints))


@np.errstate(all="ignore")
def _joint_to_add(job: tuple[Plan[Problem], int], engine: Engine) -> Joint[Problem] | None:
    """Return the middle of the plan's arc of this number, if the arc is too long.

    If the middle cannot be solved, that is left for the proof of the arc to report.
    """
    plan, number = job
    start, end = plan.joints[number : number + 2]
    try:
        _require_short(plan, ArcNodes(plan.track, (start, end), engine.stopwatch), engine)
    except (TooLong, Diverged):
        with suppress(Diverged), engine.stopwatch.stage("nodes"):
            return plan.track.middle(start, end)
    return None


def _require_short(plan: Plan[Problem], nodes: ArcNodes[Problem], engine: Engine) -> None:
    """Raise `TooLong` if the arc, solved and inverted with few modes, asks for too high a degree."""
    choices = plan.choices
    rough, degrees = nodes.solve_roughly(choices)
    if choices.settings.inverse_degree:
        return
    segment = nodes.cut(rough, rough.layout, choices.nu, rough.degree)
    segment = replace(segment, inverse_degree=degrees.inverse, cut_degree=degrees.inverse + 1)
    workload = Workload(rough.layout.unknowns.size, degrees.inverse + 1)
    z0_estimate = engine.on_backend("inverses", partial(_estimate_z0, segment), workload)
    inverse_degree = likely_inverse_degree(z0_estimate, degrees.inverse)
    require_low(replace(degrees, inverse=inverse_degree), choices.settings)


def _estimate_z0(segment: Segment[Problem], backend: Backend) -> Array:
    return defect_at_ends(segment, approximate_inverse(segment, backend), backend)
