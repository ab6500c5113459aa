"""Problem → loop → segments → bounds → the verifier's judgement, and the same from a certificate."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from snakeproof.accel.field.digits import shown
from snakeproof.accel.points.coordinates import best_shear, centred, with_shear
from snakeproof.accel.points.scales import in_one_gauge
from snakeproof.accel.tuning.weights import joined_radii, largest_epsilon
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.arcs import Arcs
from snakeproof.bridge.pipeline.loop_trace import Seed, find_loop
from snakeproof.bridge.pipeline.plan import Plan, make_plan
from snakeproof.bridge.pipeline.short_states import short_parts
from snakeproof.bridge.pipeline.workspace import Workspace
from snakeproof.rigorous.certificate.content import Candidate, Certificate
from snakeproof.rigorous.certificate.verdict import Theorem, judge
from snakeproof.rigorous.contraction.bounds import SegmentBounds, contract
from snakeproof.rigorous.contraction.curves import in_segment
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import ROLL
from snakeproof.rigorous.unproved.work import memory

_SMALLER_EPSILONS = (8.0, 64.0, 4096.0)
"""If the long states fail with the largest ε0 that the bounds allow, it is divided by these."""


def _plan(problem: Problem, seed: Seed, runner: Runner, workspace: Workspace) -> Plan:
    engine, progress = runner.engine, runner.progress
    traced = centred(
        workspace.kept("loop", partial(find_loop, problem, seed, engine.stopwatch, progress, workspace))
    )
    with engine.stopwatch.stage("continuation"):
        shear = best_shear(traced) if problem.settings.shear is None else problem.settings.shear
        fronts = in_one_gauge([with_shear(front, shear) for front in traced], problem.settings)
    alphas, phases = np.array([front["alpha"] for front in fronts]), np.array([f.phase(ROLL) for f in fronts])
    turns = round(np.angle(np.roll(phases, -1) / phases).sum() / (2 * np.pi))
    low, high = (shown(end, np.ptp(alphas), 4) for end in (alphas.min(), alphas.max()))
    progress.note(
        f"Numerical loop (unproved): {problem.model.names[2]} from about {low} to {high}, winding {turns}."
    )
    progress.status("choosing segments, truncations and weights")
    return make_plan(fronts, problem.settings, engine)


def _with_long_states(
    certificate: Certificate, bounds: Sequence[SegmentBounds[Connection]], digits: int | None, runner: Runner
) -> Theorem:
    """If the long states cannot be proved, the theorem about the loop stands."""
    epsilon = min(map(largest_epsilon, bounds, certificate.radii))
    try:
        return judge(replace(certificate, epsilon=epsilon), lambda _: bounds, digits)
    except NotProved as failure:
        loop_alone, cause = judge(certificate, lambda _: bounds, digits), str(failure)
    for divisor in _SMALLER_EPSILONS:
        with suppress(NotProved):
            return judge(replace(certificate, epsilon=epsilon / divisor), lambda _: bounds, digits)
    runner.progress.note(
        f"The long localized states are not proved ({cause}). The theorem about the loop stands."
    )
    return loop_alone


@np.errstate(all="ignore")
def prove_problem(
    problem: Problem, seed: Seed, runner: Runner, workspace: Workspace, whole: bool = False
) -> tuple[Theorem, int]:
    """The theorem, and how many segments' bounds were read from saved work."""
    plan, arcs = (
        workspace.kept("plan", partial(_plan, problem, seed, runner, workspace)),
        Arcs(runner, workspace),
    )
    proved, digits = arcs.of_loop(plan), problem.settings.digits
    with runner.engine.stopwatch.stage("loop"):
        bounds = [one.bounds for one in proved]
        radii = tuple(joined_radii(bounds, [one.radii for one in proved]))
        certificate = Certificate(problem.model, tuple(one.segment for one in bounds), radii)
        theorem = _with_long_states(certificate, bounds, digits, runner)
    if whole and theorem.long is not None and theorem.long.lap:
        parts = short_parts(theorem.long, plan, arcs)
        with runner.engine.stopwatch.stage("loop"):
            certificate = replace(theorem.certificate, claims=None, short=tuple(part for part, _ in parts))
            theorem = judge(
                certificate, lambda _: [*bounds, *(one for _, own in parts for one in own)], digits
            )
    return theorem, arcs.resumed


def _bound_again(job: tuple[int, Candidate], engine: Engine) -> SegmentBounds[Connection]:
    number, (segment, radii) = job
    with in_segment(number):
        bounds = engine.bounds(segment, radii.reach, radii)
        contract(bounds, radii)  # So that a false certificate is refused at its first false segment.
    return bounds


@np.errstate(all="ignore")
def bounds_anew(runner: Runner, candidates: Sequence[Candidate]) -> list[SegmentBounds[Connection]]:
    """With `runner` given, a supplier for `judge`."""
    jobs, bounds = {number: (number, one) for number, one in enumerate(candidates, 1)}, {}
    runner.progress.status("verifying segments", 0, len(jobs))
    for number, result in runner.each(_bound_again, jobs, max(memory(segment) for segment, _ in candidates)):
        bounds[number] = result
        runner.progress.status("verifying segments", len(bounds), len(jobs))
    return [bounds[number] for number in jobs]


def verify_certificate(certificate: Certificate, runner: Runner) -> Theorem:
    return judge(certificate, partial(bounds_anew, runner))
