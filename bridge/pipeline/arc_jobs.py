"""Sharing out the arcs of plans among the workers, and saving each as it is proved."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.pipeline.arc_proof import Proved, prove_arc
from snakeproof.bridge.pipeline.plan import Plan
from snakeproof.bridge.pipeline.workspace import Workspace
from snakeproof.rigorous.contraction.segment import Problem
from snakeproof.rigorous.failure import NotProved

_MATRICES_A_JOB = 40
"""A job holds about so many matrices of a joint's size."""
_BYTES_A_PROCESS = 3e8
"""A job needs about so many bytes beside those."""
_BYTES_A_DOUBLE = 8.0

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
        for number, result in self.runner.each(task, waiting, _memory_of_a_job(jobs.values())):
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


def _memory_of_a_job(jobs: Iterable[ArcJob[Problem]]) -> float:
    """Return about how many bytes the largest of these jobs needs."""
    unknowns = max(joint.point.layout.unknowns.size for plan, _ in jobs for joint in plan.joints)
    return _BYTES_A_PROCESS + _BYTES_A_DOUBLE * _MATRICES_A_JOB * unknowns**2
