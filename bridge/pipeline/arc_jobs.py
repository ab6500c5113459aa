"""Sharing out the arcs of plans among the workers, and saving each as it is proved."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from snakeproof.accel.tuning.degrees import HIGHEST_INVERSE_DEGREE
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.pipeline.arc_proof import Proved, prove_arc
from snakeproof.bridge.pipeline.long_arcs import with_long_arcs_halved
from snakeproof.bridge.pipeline.plan import Plan
from snakeproof.bridge.pipeline.workspace import Workspace
from snakeproof.rigorous.contraction.segment import Problem, Segment
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.unproved.work import memory

_USUAL_DEGREE = 18
"""The memory of a job is estimated for this degree of x̄(s), and for the highest that A(s) may have."""

ArcJob = tuple[Plan[Problem], int]
"""A plan, and the number of one of its arcs."""
_Result = TypeVar("_Result")


class ArcJobs:
    """Proves arcs on a runner. An arc that the workspace holds already is not proved again."""

    def __init__(self, runner: Runner, workspace: Workspace) -> None:
        self.runner = runner
        self.workspace = workspace
        self.resumed = 0
        """How many segments had their bounds read from saved work."""

    def of_loop(self, plan: Plan[Problem]) -> list[Proved[Problem]]:
        """Return the segments of the whole loop, in order. The first arc that fails ends the proof."""
        plan = with_long_arcs_halved(plan, self.runner, self.workspace)
        jobs = {f"arc-{number}": (plan, number) for number in range(plan.arc_count)}
        results = self.run("proving segments", prove_arc, jobs)
        return [proved for segments in results.values() for proved in segments]

    def run(
        self,
        what: str,
        task: Callable[[ArcJob[Problem], Engine], _Result],
        jobs: Mapping[str, ArcJob[Problem]],
    ) -> dict[str, _Result]:
        """Return the result of each job, under the job's name. `what` is shown as the progress.

        The task gives an arc's segments, which are saved under that name, or else a `NotProved`.
        """
        progress = self.runner.progress
        names = list(jobs)
        done: dict[str, _Result] = self._resume(names)
        progress.status(what, len(done), len(jobs))
        waiting = {number: jobs[name] for number, name in enumerate(names) if name not in done}
        most_memory = max(map(_memory_of_a_job, waiting.values()), default=0.0)
        for number, result in self.runner.each(task, waiting, most_memory):
            done[names[number]] = result
            if not isinstance(result, NotProved):
                self.workspace.save(names[number], result)
            progress.status(what, len(done), len(jobs))
        return {name: done[name] for name in names}

    def _resume(self, names: Iterable[str]) -> dict[str, Any]:
        """Return the segments that were saved under these names, if their bounds still fit their seals."""
        saved = {}
        for name in names:
            segments = self.workspace.load(name)
            if segments and all(_is_intact(proved) for proved in segments):
                saved[name] = list(segments)
        count = sum(map(len, saved.values()))
        if count:
            self.resumed += count
            self.runner.progress.note(f"Resuming: {count} finished segments were saved.")
        return saved


def _is_intact(proved: Proved[Problem]) -> bool:
    """Return whether the bounds are, unchanged, those that were made for their segment."""
    return proved.bounds.seal == proved.bounds.digest(proved.bounds.segment)


def _memory_of_a_job(job: ArcJob[Problem]) -> float:
    """Return about how many bytes the proof of this arc needs."""
    plan, number = job
    start = plan.joints[number]
    point = start.point.in_layout(plan.layout_of_arc(number))
    nodes = np.tile(point.x, (_USUAL_DEGREE + 1, 1))
    eta = np.tile(start.eta, (_USUAL_DEGREE + 1, 1))
    degree = plan.choices.settings.inverse_degree or HIGHEST_INVERSE_DEGREE
    return memory(Segment(point.problem, plan.choices.nu, nodes, eta, degree, cut_degree=degree + 1))
