"""Problem → first front → loop → segments → bounds → theorem, and the same from a certificate."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from accel.continuation import trace
from accel.coordinates import best_shear, with_shear
from accel.first_front import Search
from accel.framing import in_one_gauge
from accel.front import Front
from accel.selection import describe, first_front, other_rolls, search
from accel.weights import joined_radii
from bridge.candidates import candidate_loop
from bridge.certificate import Certificate
from bridge.engine import Engine
from bridge.problem import Problem
from bridge.progress import Progress
from bridge.refinement import Plan, Proved, make_plan, prove_arc
from bridge.runner import Runner
from bridge.threads import solving
from bridge.workspace import Workspace
from rigorous.bounds import SegmentBounds, Tube, contract
from rigorous.gauge import Gauge
from rigorous.hypotheses import check_minimal_period, check_signs
from rigorous.layout import ROLL
from rigorous.loop import Theorem, conclude, in_segment
from rigorous.segment import Radii, Segment
from rigorous.system import System

Seed = Path | Callable[[], Front | None] | None
"""In place of the search: a folder of JLD2 segments, or a way to get a first front."""


@np.errstate(all="ignore")
def search_start(problem: Problem, progress: Progress) -> Search:
    def report(alpha: float) -> None:
        progress.status(f"searching for a front at {problem.model.names[2]} = {alpha:.6g}")

    report(problem.alpha[0])
    return search(problem.model.system, problem.alpha, problem.period, problem.orientable, report)


@np.errstate(all="ignore")
def find_front(problem: Problem, progress: Progress) -> Front:
    (low, high), name = problem.alpha, problem.model.names[2]
    where = f"at {name} = {low:.6g}" if low == high else f"for {name} in [{low:.6g}, {high:.6g}]"
    here = search_start(problem, progress)
    front, roll = first_front(here, where, problem.period, problem.orientable)
    progress.note(f"First front: at {name} = {here.alpha:.6g}, to the roll of {describe(roll)}.")
    if others := other_rolls(here.rolls, [roll]):
        progress.note(f"There are other fronts, to rolls of {others}; `fronts` lists them.")
    return front


def _plan(problem: Problem, seed: Seed, engine: Engine, progress: Progress) -> Plan:
    def report(at: Front) -> None:
        progress.status(f"tracing the loop, at {problem.model.names[2]} = {at['alpha']:.6g}")

    if isinstance(seed, Path):
        progress.status("solving the candidate's nodes again")
        with solving(engine.stopwatch, "continuation"):
            traced = candidate_loop(seed, problem.model.system)
    else:
        with solving(engine.stopwatch, "search"):
            first = (seed and seed()) or find_front(problem, progress)
        with solving(engine.stopwatch, "continuation"):
            traced = trace(first, report)
    shear = best_shear(traced) if problem.settings.shear is None else problem.settings.shear
    fronts = in_one_gauge([with_shear(front, shear) for front in traced], problem.settings)
    alphas, phases = np.array([(front["alpha"], front.phase(ROLL)) for front in fronts]).T
    turns = round(np.angle(np.roll(phases, -1) / phases).sum() / (2 * np.pi))
    progress.note(
        f"Numerical loop (unproved): {problem.model.names[2]} from about {alphas.real.min():.4g} "
        f"to {alphas.real.max():.4g}, winding {turns}."
    )
    progress.status("choosing segments, truncations and weights")
    return make_plan(fronts, replace(problem.settings, shear=shear), engine)


@dataclass(frozen=True)
class Found:
    theorem: Theorem
    gauge: Gauge
    shear: float
    resumed: int
    """How many segments' bounds were read from saved work."""


@np.errstate(all="ignore")
def prove_problem(problem: Problem, seed: Seed, runner: Runner, workspace: Workspace) -> Found:
    progress = runner.progress
    plan: Plan | None = workspace.load("plan")
    if plan is None:
        workspace.clear()
        plan = _plan(problem, seed, runner.engine, progress)
        workspace.save("plan", plan)
    count = len(plan.joints) - 1
    arcs: dict[int, list[Proved]] = {k: saved for k in range(count) if (saved := workspace.load(f"arc-{k}"))}
    resumed = sum(map(len, arcs.values()))
    if resumed:
        progress.note(f"Resuming: {resumed} finished segments were saved.")
    progress.status("proving segments", len(arcs), count)
    for number, proved in runner.each(prove_arc, {k: (plan, k) for k in range(count) if k not in arcs}):
        arcs[number] = proved
        workspace.save(f"arc-{number}", proved)
        progress.status("proving segments", len(arcs), count)
    with runner.engine.stopwatch.stage("loop"):
        bounds, radii = zip(*((one.bounds, one.radii) for k in range(count) for one in arcs[k]), strict=True)
        return Found(
            conclude(bounds, joined_radii(bounds, radii)),
            bounds[0].gauge,
            plan.settings.shear or 0.0,
            resumed,
        )


def _bound_again(job: tuple[int, System, Gauge, Segment, Radii], engine: Engine) -> SegmentBounds:
    number, system, gauge, segment, radii = job
    with in_segment(number):
        bounds = engine.bounds(system, gauge, segment, radii.reach)
        contract(bounds, radii)  # So that a false certificate is refused at its first false segment.
    return bounds


@np.errstate(all="ignore")
def verify_certificate(certificate: Certificate, runner: Runner) -> Theorem:
    """Prove the stored loop again, and check the claims against the result."""
    jobs, bounds = {}, dict[int, SegmentBounds]()
    for number, (segment, radii) in enumerate(zip(certificate.segments, certificate.radii, strict=True), 1):
        with in_segment(number):
            segment.check(certificate.gauge)
            radii.check()
        jobs[number] = (number, certificate.system, certificate.gauge, segment, radii)
    runner.progress.status("verifying segments", 0, len(jobs))
    for number, result in runner.each(_bound_again, jobs):
        bounds[number] = result
        runner.progress.status("verifying segments", len(bounds), len(jobs))
    with runner.engine.stopwatch.stage("loop"):
        theorem = conclude([bounds[number] for number in jobs], certificate.radii)
    certificate.claims.check(theorem)
    return theorem


@np.errstate(all="ignore")
def verify_segment(certificate: Certificate, index: int, engine: Engine) -> Tube:
    """Prove that one stored segment is a curve of fronts, and nothing about the loop."""
    segment, radii = certificate.segments[index], certificate.radii[index]
    with in_segment(index + 1):
        radii.check()
        tube = contract(engine.bounds(certificate.system, certificate.gauge, segment, radii.reach), radii)
        check_signs(tube)
        check_minimal_period(tube)
    return tube
