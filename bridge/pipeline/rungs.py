"""The rungs between the snakes: all long ones at once, and then each shorter one, as far as they will go."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial

from snakeproof.accel.field.first_integral import find_first_integral
from snakeproof.accel.field.vector_field import value_of
from snakeproof.accel.tuning.perturbation import radii_for_epsilon
from snakeproof.accel.tuning.weights import joined_radii, largest_epsilon
from snakeproof.bridge.pipeline.arc_jobs import ArcJobs
from snakeproof.bridge.pipeline.arc_proof import Proved, try_arc
from snakeproof.bridge.pipeline.plan import Plan, memory_for_points
from snakeproof.bridge.pipeline.rung_plans import (
    RungPlan,
    has_even_end_at,
    plan_of_short_rung,
    plans_of_long_rungs,
    short_rung_jobs,
)
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.theorems.long_states import LongStates
from snakeproof.rigorous.theorems.plateau_steps import PlateauSteps
from snakeproof.rigorous.theorems.rung_ends import Snakes
from snakeproof.rigorous.theorems.rungs import LongRungs, Rung, RungChain, long_rungs, short_rung

_HALVINGS = 16
"""The ε0 of the long rungs is halved at most so often."""

BoundedChain = tuple[RungChain, list[SegmentBounds[Connection]]]
"""The chain of a rung as a certificate stores it, and the bounds of its segments."""
_Segments = list[Proved[Connection]]


def why_no_rungs(long: LongStates) -> str | None:
    """Return a sentence that says why this method proves no rung of these snakes, or None if it may."""
    system = long.tubes[0].segment.problem.system
    if long.lap == 0:
        return "Rungs are proved only between snakes, and these states lie on isolas."
    if not system.is_polynomial:
        return "Rungs are proved only for equations that are polynomials in the state and the parameter."
    if find_first_integral(system, None) is None:
        return (
            "Rungs are proved only for equations with a first integral, and none was found. "
            "Without one, the asymmetric states drift in general."
        )
    return None


def rung_chains(
    long: LongStates, snakes: Sequence[Snakes], loop: Plan[Connection], jobs: ArcJobs
) -> list[BoundedChain]:
    """Return the chain of each rung, or family of long rungs, that passes the verifier's own checks.

    The user is told of whatever is left out.
    """
    runner = jobs.runner
    integral = find_first_integral(long.tubes[0].segment.problem.system, None)
    if integral is None or why_no_rungs(long) is not None:
        return []
    odd = any(candidates.odd for candidates in snakes)
    runner.progress.status("tracing the long rungs")
    trace = partial(plans_of_long_rungs, long, loop, integral, odd, runner.engine)
    families = {f"rungs-{number}": plan for number, plan in enumerate(jobs.workspace.kept("rungs", trace))}
    for fold in long.loop.folds:
        if not has_even_end_at(fold, long.loop, families.values()):
            where = value_of(long.tubes[0].segment.problem.system, fold.alpha[0])
            runner.progress.note(f"The rungs that start near the folds at {where} could not be traced.")

    chains = []
    short_plans: dict[str, RungPlan] = {}
    for name, segments in _proved_arcs("proving the long rungs", families, jobs).items():
        try:
            chain, proved = _long_chain(long, snakes, segments)
        except NotProved as failure:
            runner.progress.note(f"A family of long rungs is not proved ({failure}).")
            longest_plateau = long.least_plateau.value.item()
        else:
            chains.append(chain)
            longest_plateau = proved.approx_first_phase + (proved.first_steps - 0.5) * long.step.mid.item()
        short_plans |= _short_plans(name, families[name], long, longest_plateau, jobs)
    return chains + _short_chains(long, snakes, short_plans, jobs)


def _proved_arcs(what: str, plans: Mapping[str, RungPlan], jobs: ArcJobs) -> dict[str, _Segments | NotProved]:
    """Return for each plan the segments of all its arcs, or the failure of the first arc that has none."""
    arcs = {f"{name}-arc-{k}": (plan, k) for name, plan in plans.items() for k in range(plan.arc_count)}
    results = jobs.run(what, try_arc, arcs) if arcs else {}
    by_plan: dict[str, _Segments | NotProved] = {}
    for name, plan in plans.items():
        segments: _Segments = []
        by_plan[name] = segments
        for number in range(plan.arc_count):
            result = results[f"{name}-arc-{number}"]
            if isinstance(result, NotProved):
                by_plan[name] = result
                break
            segments += result
    return by_plan


def _long_chain(
    long: LongStates, snakes: Sequence[Snakes], segments: _Segments | NotProved
) -> tuple[BoundedChain, LongRungs]:
    """Return the chain with an ε0 that covers the most rungs, or raise `NotProved`.

    Of those it takes the least, which gives the narrowest ends and leaves another machine the most room.
    """
    if isinstance(segments, NotProved):
        raise segments
    bounds = [proved.bounds for proved in segments]
    weighed = [radii_for_epsilon(proved.bounds, proved.radii, long.epsilon) for proved in segments]
    radii = tuple(joined_radii(bounds, weighed, closed=False))
    largest = min(long.epsilon, *map(largest_epsilon, bounds, radii))
    epsilons = [largest / 2**halvings for halvings in range(_HALVINGS)]

    best: tuple[float, LongRungs] | None = None
    for epsilon in epsilons:
        with suppress(NotProved):
            proved = long_rungs(long, snakes, bounds, radii, epsilon)
            if best is not None and proved.first_steps > best[1].first_steps:
                break
            best = epsilon, proved
    # If no ε0 has passed, this raises the failure of the last.
    epsilon, proved = best or (epsilons[-1], long_rungs(long, snakes, bounds, radii, epsilons[-1]))
    return (RungChain(tuple(each.segment for each in bounds), radii, epsilon), bounds), proved


def _short_plans(
    name: str, family: RungPlan, long: LongStates, longest_plateau: float, jobs: ArcJobs
) -> dict[str, RungPlan]:
    """Return the plans of the family's rungs whose plateau starts below this one, each under its name."""
    runner = jobs.runner
    numbering = PlateauSteps(long.loop.orientable, long.loop.winding)
    wanted = short_rung_jobs(family, numbering, longest_plateau)
    runner.progress.status("tracing the short rungs")
    trace = partial(runner.in_order, plan_of_short_rung, wanted, memory_for_points(family.layout_of_arc(0)))
    plans = jobs.workspace.kept(f"{name}-short", trace)
    traced = {number: plan for number, plan in enumerate(plans) if plan is not None}
    # The last jobs ask for rungs that need not exist, so only a gap above a traced rung is a loss.
    lost = max(traced, default=len(plans) - 1) + 1 - len(traced)
    if lost:
        runner.progress.note(
            f"Of the short rungs from near {family.pairs[0].where}, {lost} could not be traced."
        )
    return {f"{name}-short-{number}": plan for number, plan in traced.items()}


def _short_chains(
    long: LongStates, snakes: Sequence[Snakes], plans: Mapping[str, RungPlan], jobs: ArcJobs
) -> list[BoundedChain]:
    """Return the chain of each planned rung that is proved, and that differs from those before it."""
    chains = []
    rungs: list[Rung] = []
    for name, segments in _proved_arcs("proving the short rungs", plans, jobs).items():
        try:
            if isinstance(segments, NotProved):
                raise segments
            bounds = [proved.bounds for proved in segments]
            radii = tuple(joined_radii(bounds, [proved.radii for proved in segments], closed=False))
            rung = short_rung(long, snakes, bounds, radii)
        except NotProved as failure:
            first, *_, last = plans[name].pairs
            which = f"The rung from {first.where} to {last.where}"
            jobs.runner.progress.note(f"{which} is not proved ({failure}).")
            continue
        if all(earlier.differs_from(rung) for earlier in rungs):
            rungs.append(rung)
            chains.append((RungChain(tuple(each.segment for each in bounds), radii), bounds))
    return chains
