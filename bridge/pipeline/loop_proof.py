"""The steps from a problem to its theorem: loop, plan, segments, judgement. Also those from a certificate."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from snakeproof.accel.field.digits import shown
from snakeproof.accel.points.coordinates import best_shear, centred, with_shear
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.half_turn import is_symmetric
from snakeproof.accel.points.scales import in_one_gauge
from snakeproof.accel.tuning.weights import joined_radii, largest_epsilon
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.arc_jobs import ArcJobs
from snakeproof.bridge.pipeline.arc_proof import prove_arc
from snakeproof.bridge.pipeline.extent import Extent
from snakeproof.bridge.pipeline.loop_trace import Seed, find_loop
from snakeproof.bridge.pipeline.plan import Plan, make_plan
from snakeproof.bridge.pipeline.rungs import rung_chains
from snakeproof.bridge.pipeline.short_states import short_parts
from snakeproof.bridge.pipeline.stored_segment import bound_again
from snakeproof.bridge.pipeline.stretches import stretches_of, why_no_stretches
from snakeproof.bridge.pipeline.workspace import Workspace
from snakeproof.rigorous.certificate.content import Candidate, Certificate, ShortPart
from snakeproof.rigorous.certificate.verdict import Theorem, judge
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import ROLL
from snakeproof.rigorous.unproved.work import memory

_EPSILON_DIVISORS = (8.0, 64.0, 4096.0)
"""If the long states fail with the largest ε0 that the bounds allow, it is divided by each of these."""
_SHOWN_DIGITS = 4


@np.errstate(all="ignore")
def prove_problem(
    problem: Problem, seed: Seed, runner: Runner, workspace: Workspace, extent: Extent = Extent.LONG
) -> tuple[Theorem, int]:
    """Return the problem's theorem, and how many segments had their bounds read from saved work.

    What `extent` asks for beyond the loop is proved as far as it will go. Raises `NotProved` if there is
    no theorem.
    """
    stopwatch = runner.engine.stopwatch
    digits = problem.settings.digits
    runner.expect(prove_arc)
    plan = workspace.kept("plan", partial(_trace_and_plan, problem, seed, runner, workspace))
    jobs = ArcJobs(runner, workspace)
    segments = jobs.of_loop(plan)
    bounds = [proved.bounds for proved in segments]
    with stopwatch.stage("loop"):
        radii = tuple(joined_radii(bounds, [proved.radii for proved in segments]))
        certificate = Certificate(problem.model, tuple(proved.bounds.segment for proved in segments), radii)
        theorem = _judge_with_long_states(certificate, bounds, digits, runner.progress)
        if theorem.long is not None and certificate.system.is_odd:
            theorem = _with_odd_states(theorem, bounds, digits, runner.progress)

    def judged(extended: Certificate) -> Theorem:
        with stopwatch.stage("loop"):
            return judge(replace(extended, claims=None), lambda _: bounds, digits)

    if extent >= Extent.WHOLE and theorem.long is not None and theorem.long.lap:
        parts = short_parts(theorem, plan, jobs)
        bounds += [segment_bounds for _, part_bounds in parts for segment_bounds in part_bounds]
        theorem = judged(replace(theorem.certificate, short=tuple(part for part, _ in parts)))

    if extent >= Extent.LADDERS and theorem.long is not None and theorem.long.lap:
        snakes = theorem.ladders.snakes(theorem.long, theorem.feet)
        chains = rung_chains(theorem.long, snakes, plan, jobs)
        bounds += [segment_bounds for _, chain_bounds in chains for segment_bounds in chain_bounds]
        rungs = tuple(chain for chain, _ in chains)
        theorem = judged(replace(theorem.certificate, short=_with_stretches(theorem, runner), rungs=rungs))
    return theorem, jobs.resumed


def _trace_and_plan(problem: Problem, seed: Seed, runner: Runner, workspace: Workspace) -> Plan[Connection]:
    """Find the loop in floating point, choose its variables and its gauge, and cut it into arcs."""
    engine = runner.engine
    progress = runner.progress
    # These matrices are small. More threads would only take the cores on which the workers are starting.
    with threadpool_limits(1, user_api="blas"):
        search_and_trace = partial(find_loop, problem, seed, engine.stopwatch, progress, workspace)
        traced = centred(workspace.kept("loop", search_and_trace))
        with engine.stopwatch.stage("continuation"):
            shear = problem.settings.shear
            if shear is None:
                shear = best_shear(traced)
            fronts = in_one_gauge([with_shear(front, shear) for front in traced], problem.settings)
    progress.note(_numerical_summary(fronts, parameter=problem.model.names[2]))
    progress.status("choosing segments, truncations and weights")
    return make_plan(fronts, problem.settings, runner)


def _numerical_summary(fronts: Sequence[Front], parameter: str) -> str:
    """Return a sentence with the traced loop's pinning region, and how often its phase on the roll winds."""
    alphas = np.array([front["alpha"] for front in fronts])
    low = shown(alphas.min(), np.ptp(alphas), _SHOWN_DIGITS)
    high = shown(alphas.max(), np.ptp(alphas), _SHOWN_DIGITS)
    phases = np.array([front.phase(ROLL) for front in fronts])
    phase_steps = np.angle(np.roll(phases, -1) / phases)
    winding = round(phase_steps.sum() / (2 * np.pi))
    return f"Numerical loop (unproved): {parameter} from about {low} to {high}, winding {winding}."


def _judge_with_long_states(
    certificate: Certificate,
    bounds: Sequence[SegmentBounds[Connection]],
    digits: int | None,
    progress: Progress,
) -> Theorem:
    """Return the theorem with the long localized states, for the largest ε0 that the verifier accepts.

    If it accepts none, return the theorem about the loop alone, and tell the user why.
    """

    def judged(candidate: Certificate) -> Theorem:
        return judge(candidate, lambda _: bounds, digits)

    epsilon = min(map(largest_epsilon, bounds, certificate.radii))
    try:
        return judged(replace(certificate, epsilon=epsilon))
    except NotProved as failure:
        cause = str(failure)
    # If the loop itself fails, this raises, and no smaller ε0 is tried in vain.
    loop_alone = judged(certificate)
    for divisor in _EPSILON_DIVISORS:
        with suppress(NotProved):
            return judged(replace(certificate, epsilon=epsilon / divisor))
    progress.note(f"The long localized states are not proved ({cause}). The theorem about the loop stands.")
    return loop_alone


def _with_odd_states(
    theorem: Theorem, bounds: Sequence[SegmentBounds[Connection]], digits: int | None, progress: Progress
) -> Theorem:
    """Return the theorem with its long odd states. If they are not proved, tell the user why."""
    if not is_symmetric(theorem.certificate.segments[0].problem):
        progress.note(
            "The equations are odd, but no odd states are proved: "
            "half a period along this loop's roll and its unstable bundle does not give their negatives."
        )
        return theorem
    try:
        return judge(replace(theorem.certificate, claims=None, odd=True), lambda _: bounds, digits)
    except NotProved as failure:
        progress.note(f"The odd states are not proved ({failure}). The rest of the theorem stands.")
        return theorem


def _with_stretches(theorem: Theorem, runner: Runner) -> tuple[ShortPart, ...]:
    """Return the theorem's short parts with the stretches that are proved. The user is told of the others."""
    certificate = theorem.certificate
    progress = runner.progress
    reason = why_no_stretches(certificate.model)
    if reason is not None:
        progress.note(f"No stretch of a snake is proved to be stable: {reason}.")
        return certificate.short
    parts: list[ShortPart] = []
    for part, proved in zip(certificate.short, theorem.ladders.parts, strict=True):
        progress.status("proving the stability of the short states", len(parts), len(certificate.short))
        stretches, left_out = stretches_of(certificate.model, proved.foot, runner.engine)
        for sentence in left_out:
            progress.note(sentence)
        parts.append(replace(part, stretches=tuple(stretches)))
    return tuple(parts)


def verify_certificate(certificate: Certificate, runner: Runner) -> Theorem:
    """Return the certificate's theorem, from bounds that the runner computes anew.

    Some figures of the long states are computed from the bounds. If the quick bounds close every segment
    and the theorem still fails, the certificate may have left them no room, and it gets the sharp ones.
    """
    stopwatch = runner.engine.stopwatch
    every_segment_closes = False

    def bounds_of(candidates: Sequence[Candidate], sharp: bool) -> list[SegmentBounds[Connection]]:
        nonlocal every_segment_closes
        with stopwatch.pause("loop"):
            bounds = bounds_anew(runner, candidates, sharp=sharp)
        every_segment_closes = True
        return bounds

    with stopwatch.stage("loop"):
        try:
            return judge(certificate, partial(bounds_of, sharp=False))
        except NotProved:
            if not every_segment_closes or certificate.epsilon is None:
                raise
        return judge(certificate, partial(bounds_of, sharp=True))


@np.errstate(all="ignore")
def bounds_anew(
    runner: Runner, candidates: Sequence[Candidate], sharp: bool = False
) -> list[SegmentBounds[Connection]]:
    """Return the bounds of each stored segment, in order. With `runner` fixed, `judge` can call this.

    A segment gets sharp bounds if they are asked for, or if it does not close with the quick ones.
    """
    jobs = {number: (number, candidate, sharp) for number, candidate in enumerate(candidates, start=1)}
    most_memory = max(memory(segment, sharp) for segment, _ in candidates)
    bounds = {}
    runner.progress.status("verifying segments", 0, len(jobs))
    for number, result in runner.each(bound_again, jobs, most_memory):
        bounds[number] = result
        runner.progress.status("verifying segments", len(bounds), len(jobs))
    return [bounds[number] for number in jobs]
