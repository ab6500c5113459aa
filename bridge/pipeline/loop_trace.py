"""From a problem, or a seed, to its loop of fronts in floating point."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from snakeproof.accel.curves.continuation import Stuck, trace
from snakeproof.accel.curves.endings import CurveWatch
from snakeproof.accel.points.front import Front
from snakeproof.bridge.execution.progress import Progress, Stopwatch
from snakeproof.bridge.input.candidates import candidate_loop
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.first_fronts import advice_on_the_snake, first_fronts
from snakeproof.bridge.pipeline.workspace import Workspace
from snakeproof.rigorous.failure import NotProved, require

FrontSeed = Callable[[], Front | None]
"""A way to get a first front without the search. It gives None if it fails."""
Seed = Path | FrontSeed | None
"""In place of the search: a folder of JLD2 segments, or a way to get a first front."""

_PATIENCE = 90.0
"""Seconds that further fronts get, in all, once the first one's curve has failed. A loop takes a few."""


@np.errstate(all="ignore")
def find_loop(
    problem: Problem, seed: Seed, stopwatch: Stopwatch, progress: Progress, workspace: Workspace
) -> list[Front]:
    """Return the fronts of the first closed curve through one of the simplest fronts.

    If no curve closes, raise the failure of the first. If the problem's own start had no front, raise that.
    """
    if isinstance(seed, Path):
        progress.status("solving the candidate's nodes again")
        with stopwatch.stage("continuation"):
            return candidate_loop(seed, problem.model.system)

    starts = _starts(problem, seed, progress, workspace)
    failures: list[NotProved] = []
    deadline = math.inf
    while time.monotonic() < deadline:
        try:
            with stopwatch.stage("search"):
                first = next(starts, None)
        except NotProved as at_start:
            if failures:
                cause = f"{failures[0].cause}. {failures[0].advice}"
                at_start.advice = f"{at_start.advice} The snake's front gives no loop either: {cause}".strip()
            raise
        if first is None:
            break
        try:
            with stopwatch.stage("continuation"):
                return trace(first, _watcher(first, problem, progress, deadline))
        except NotProved as failure:
            failures.append(failure)
            progress.note(f"That curve gives no loop: {failure.cause}.")
        deadline = min(deadline, time.monotonic() + _PATIENCE)

    first_failure, *further = failures
    if further:
        first_failure.advice += f" Further fronts tried: {len(further)}."
    raise first_failure


@dataclass(frozen=True)
class FrontCurve:
    """Fronts in order along a curve, which need not close."""

    fronts: list[Front]
    start: int = 0
    """The index of the front from which the curve was traced."""
    ends: tuple[NotProved, ...] = ()
    """Why the curve stops at its first and at its last front. A loop has no ends."""


@np.errstate(all="ignore")
def find_curve(problem: Problem, seed: FrontSeed | None, progress: Progress) -> FrontCurve:
    """Return the curve through the first front: its loop, or else as much as can be traced each way."""
    first = next(_starts(problem, seed, progress, Workspace(None, "")))
    ends = []
    for direction in (1, -1):
        try:
            return FrontCurve(trace(first, _watcher(first, problem, progress), direction))
        except Stuck as end:
            ends.append(end)
    ahead, behind = ends
    ahead.advice = f"{ahead.advice} {advice_on_the_snake(problem, first, progress)}".strip()
    # Both lists begin with the first front.
    before_first = behind.traced[:0:-1]
    return FrontCurve([*before_first, *ahead.traced], start=len(behind.traced) - 1, ends=(behind, ahead))


def _starts(
    problem: Problem, seed: FrontSeed | None, progress: Progress, workspace: Workspace
) -> Iterator[Front]:
    """Yield the fronts from which a curve may be traced, the best first, and each only when it is needed.

    A seed's front is the only one, if it solves this problem's equations. Otherwise they come from the
    search, whose first front is saved, so that a resumed proof need not search for it.
    """
    if seed is not None:
        carried = seed()
        if carried is not None and carried.system.is_frame_of(problem.model.system):
            progress.note(
                f"First front: carried to {carried.where}, to the roll of period {carried.period:.4g}."
            )
            yield carried
            return
        progress.note("No front could be carried to these equations, so the search starts from [start].")

    saved: Front | None = workspace.load("front")
    if saved is not None:
        progress.note("Resuming: the first front was saved.")
        yield saved
    for number, front in enumerate(first_fronts(problem, progress)):
        if number > 0:
            yield front
        elif saved is None:
            workspace.save("front", front)
            yield front


def _watcher(
    first: Front, problem: Problem, progress: Progress, deadline: float = math.inf
) -> Callable[[Front], None]:
    """Return a function that hears each front of the curve from `first`, and shows the progress.

    It raises `NotProved` at the deadline, at the problem's bounds, and where the curve will never close.
    """
    watch = CurveWatch(first, problem.bounds)

    def hear(front: Front) -> None:
        progress.status(f"tracing the loop, at {front.where}")
        require(
            time.monotonic() < deadline, "continuation", "it has not closed in the time for further fronts"
        )
        watch.hear(front)

    return hear
