"""From a problem, or a seed, to its loop of fronts in floating point."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from snakeproof.accel.curves.continuation import Stuck, trace
from snakeproof.accel.field.vector_field import value_of
from snakeproof.accel.points.front import Front
from snakeproof.bridge.execution.progress import Progress, Stopwatch
from snakeproof.bridge.input.candidates import candidate_loop
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.first_fronts import first_fronts
from snakeproof.bridge.pipeline.workspace import Workspace
from snakeproof.rigorous.failure import NotProved, require

Seed = Path | Callable[[], Front | None] | None
"""In place of the search: a folder of JLD2 segments, or a way to get a first front."""

_PATIENCE = 90.0
"""Seconds that further fronts get, in all, once the first one's curve has failed. A loop takes a few."""
_STEPS, _STILL, _GROWN = 12, 1e-3, 1.5
"""A roll tends to a pulse if its period is _GROWN times its least, and has grown for _STEPS steps in which
the parameter moved by _STILL of its range. Along a loop the period is a function of the parameter.
"""


def _starts(problem: Problem, seed: Seed, progress: Progress, workspace: Workspace) -> Iterator[Front]:
    if callable(seed):
        front = seed()
        if front is not None and front.system.is_frame_of(problem.model.system):
            where = value_of(front.system, front["alpha"])
            progress.note(f"First front: carried to {where}, to the roll of period {front.period:.4g}.")
            yield front
            return
        progress.note("No front could be carried to these equations, so the search starts from [start].")
    saved: Front | None = workspace.load("front")
    if saved is not None:
        progress.note("Resuming: the first front was saved.")
        yield saved
    for number, front in enumerate(first_fronts(problem, progress)):
        if number == 0 and saved is None:
            workspace.save("front", front)
        if number > 0 or saved is None:
            yield front


def _watcher(first: Front, progress: Progress, deadline: float = math.inf) -> Callable[[Front], None]:
    """Hears each front of a curve. It ends one whose roll tends to a pulse, as each step there costs more."""
    alphas, periods = [first["alpha"]], [first.period]

    def hear(at: Front) -> None:
        where = value_of(at.system, at["alpha"])
        progress.status(f"tracing the loop, at {where}")
        require(
            time.monotonic() < deadline, "continuation", "it has not closed in the time for further fronts"
        )
        alphas.append(at["alpha"])
        periods.append(at.period)
        growing = at.period > _GROWN * min(periods) and (np.diff(periods[-_STEPS:]) > 0).all()
        if growing and np.ptp(alphas[-_STEPS:]) < _STILL * np.ptp(alphas):
            raise NotProved(
                "continuation",
                f"the curve of fronts ends near {where}",
                f"There the roll's period has grown from {min(periods):.4g} to {at.period:.4g}, and goes on "
                f"growing while {at.system.names[2]} stands still. The fronts may not form a closed loop: "
                "try other constants, or another front.",
            )

    return hear


@np.errstate(all="ignore")
def find_loop(
    problem: Problem, seed: Seed, stopwatch: Stopwatch, progress: Progress, workspace: Workspace
) -> list[Front]:
    """The first closed curve through one of the simplest fronts.

    If there is none, the first one's failure.
    """
    if isinstance(seed, Path):
        progress.status("solving the candidate's nodes again")
        with stopwatch.stage("continuation"):
            return candidate_loop(seed, problem.model.system)

    starts, failures, deadline = _starts(problem, seed, progress, workspace), list[NotProved](), math.inf

    while time.monotonic() < deadline:
        with stopwatch.stage("search"):
            first = next(starts, None)
        if first is None:
            break
        try:
            with stopwatch.stage("continuation"):
                return trace(first, _watcher(first, progress, deadline))
        except NotProved as failure:
            failures.append(failure)
            progress.note(f"That curve gives no loop: {failure.cause}.")
        deadline = min(deadline, time.monotonic() + _PATIENCE)
    if failures[1:]:
        failures[0].advice += f" Further fronts tried: {len(failures) - 1}."
    raise failures[0]


@dataclass(frozen=True)
class FrontCurve:
    """Fronts in order along a curve, which need not close."""

    fronts: list[Front]
    start: int = 0
    """Which of them it was traced from."""
    ends: tuple[NotProved, ...] = ()
    """Why it stops at its first and at its last front; nothing if it is a loop."""


@np.errstate(all="ignore")
def find_curve(problem: Problem, seed: Callable[[], Front | None] | None, progress: Progress) -> FrontCurve:
    """The curve through the first front, as far as it goes each way."""
    first, ends = next(_starts(problem, seed, progress, Workspace(None, ""))), []
    for direction in (1, -1):
        try:
            return FrontCurve(trace(first, _watcher(first, progress), direction))
        except Stuck as end:
            ends.append(end)
    ahead, behind = ends
    return FrontCurve([*behind.traced[:0:-1], *ahead.traced], len(behind.traced) - 1, (behind, ahead))
