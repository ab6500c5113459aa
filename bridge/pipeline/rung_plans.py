"""Tracing the rungs in floating point, and cutting each into arcs."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from snakeproof.accel.curves.passage import largest_provable_epsilon
from snakeproof.accel.curves.rung import RungTrack, pair_at_fold, solved_end, trace_rung, with_plateau
from snakeproof.accel.floats.newton import Diverged
from snakeproof.accel.points.pair import PairPoint
from snakeproof.accel.tuning.choices import Choices
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.pipeline.calibration import calibrate
from snakeproof.bridge.pipeline.plan import Plan
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import PLATEAU, ROLL
from snakeproof.rigorous.theorems.extremes import Fold
from snakeproof.rigorous.theorems.long_states import LongStates
from snakeproof.rigorous.theorems.loop import ProvedLoop
from snakeproof.rigorous.theorems.plateau_steps import PlateauSteps

_SAME_FOLD = 1e-3
"""Two ends count as one fold of the loop if their α differ by less than this share of the loop's range."""


@dataclass(frozen=True)
class RungPlan(Plan[Connection]):
    """A traced rung, cut into arcs."""

    @property
    def pairs(self) -> tuple[PairPoint, ...]:
        """The traced points, from one end to the other."""
        return cast(tuple[PairPoint, ...], self.points)

    @property
    def even_ends(self) -> tuple[int, ...]:
        """The indices of the points that are even states. An odd pair is traced towards its odd end."""
        return (0,) if self.pairs[0].problem.is_odd else (0, -1)

    @cached_property
    def track(self) -> RungTrack:
        """The spline through the points, which gives the joints near each end that end's η."""
        return RungTrack(self.pairs)


def _planned(pairs: tuple[PairPoint, ...], choices: Choices, engine: Engine) -> RungPlan:
    """Cut a traced rung into arcs, with tolerances that are calibrated at one of its joints."""
    track = RungTrack(pairs)
    with engine.stopwatch.stage("nodes"):
        joints = [track.joint(0.0)]
        for place in [*track.cuts()[1:], track.length]:
            joints.append(track.joint(place, layout=joints[-1].point.layout))
    calibrated = calibrate(choices, joints[len(joints) // 2], engine, for_arcs=True)
    return RungPlan(pairs, tuple(joints), calibrated.choices, closed=False)


def has_even_end_at(fold: Fold, loop: ProvedLoop, plans: Iterable[RungPlan]) -> bool:
    """Return whether one of these curves of pairs of fronts has an even end at about the α of this fold.

    For odd equations that may be at another fold, whose fronts are the negatives of this one's.
    """
    tolerance = _SAME_FOLD * (loop.alpha_max[1] - loop.alpha_min[0])
    alphas = [plan.pairs[end]["alpha"] for plan in plans for end in plan.even_ends]
    return any(abs(alpha - fold.alpha[0]) < tolerance for alpha in alphas)


@np.errstate(all="ignore")
def plans_of_long_rungs(
    long: LongStates, loop: Plan[Connection], integral: Expression, odd: bool, engine: Engine
) -> list[RungPlan]:
    """Return a curve of pairs of fronts from each fold of the loop at which no earlier one has an end."""
    # The user's number of segments and weights μ are meant for the loop alone.
    choices = replace(loop.choices, settings=replace(loop.choices.settings, segments=None, mu=None))
    plans: list[RungPlan] = []
    for fold in long.loop.folds:
        if has_even_end_at(fold, long.loop, plans):
            continue
        number, piece = divmod(fold.near, PIECES)
        guess = pair_at_fold(long.tubes[number].segment, -math.cos(math.pi * piece / PIECES), integral, odd)
        try:
            with engine.stopwatch.stage("continuation"):
                pairs = trace_rung(solved_end(guess))
            plans.append(_planned(pairs, choices, engine))
        except (Diverged, NotProved):
            continue
    return plans


@dataclass(frozen=True)
class ShortRungJob:
    """Asks for the rung whose halves are about those of a long rung, with a shorter plateau."""

    guesses: tuple[PairPoint, ...]
    """Its ends, of which the first that can be solved is used."""
    step: float
    choices: Choices


def short_rung_jobs(family: RungPlan, numbering: PlateauSteps, longest_plateau: float) -> list[ShortRungJob]:
    """Return a job for each rung whose plateau starts below this one, the longest first.

    They stop where the plateau is no longer positive at either end, since |ε| would then exceed σ0².
    """
    pairs = family.pairs
    phases = np.unwrap([np.angle(pair.phase(ROLL)) for pair in pairs])
    step = numbering.approx_step
    jobs = []
    steps = math.ceil((longest_plateau - phases[0]) / step) - 1
    while phases.max() + (steps + 1) * step > 0:
        sign = numbering.epsilon_sign(steps)
        guesses = [with_plateau(pairs[end], phases[end] + steps * step, sign) for end in family.even_ends]
        jobs.append(ShortRungJob(tuple(guesses), step, family.choices))
        steps -= 1
    return jobs


@np.errstate(all="ignore")
def plan_of_short_rung(job: ShortRungJob, engine: Engine) -> RungPlan | None:
    """Return the plan of one rung, or None if it is lost, or passes the roll too far away for the bounds."""
    for guess in job.guesses:
        largest_epsilon = largest_provable_epsilon(guess.gauge.sigma0, job.choices.nu[ROLL.name].taylor)
        try:
            with engine.stopwatch.stage("continuation"):
                start = solved_end(guess)
                if abs(start.front[PLATEAU] - guess[PLATEAU]) > job.step / 2:
                    continue
                pairs = trace_rung(start, largest_epsilon)
            return _planned(pairs, job.choices, engine)
        except (Diverged, NotProved):
            continue
    return None
