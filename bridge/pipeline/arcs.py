"""Sharing out the arcs of plans, and saving each as it is proved."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.pipeline.arc_proof import Proved, prove_arc
from snakeproof.bridge.pipeline.plan import Plan
from snakeproof.bridge.pipeline.workspace import Workspace

_MATRICES, _PROCESS = 40, 3e8
"""A job holds about so many matrices of a joint's size, and so many more bytes."""


class Arcs:
    def __init__(self, runner: Runner, workspace: Workspace) -> None:
        self.runner, self.workspace, self.resumed = runner, workspace, 0
        """`resumed` counts the segments whose bounds were read from saved work."""

    def each(
        self, what: str, task: Callable[[tuple[Plan, int], Engine], Any], jobs: Mapping[str, tuple[Plan, int]]
    ) -> dict[str, Any]:
        """Each job's segments, or whatever else the task gives, under the job's name."""
        progress, names = self.runner.progress, list(jobs)
        saved = {name: self.workspace.load(name) or () for name in names}
        done = {
            name: own
            for name, own in saved.items()
            if own and all(one.bounds.seal == one.bounds.digest(one.bounds.segment) for one in own)
        }
        if count := sum(map(len, done.values())):
            self.resumed += count
            progress.note(f"Resuming: {count} finished segments were saved.")
        size = max(joint.front.layout.unknowns.size for plan, _ in jobs.values() for joint in plan.joints)
        progress.status(what, len(done), len(jobs))
        waiting = {k: jobs[name] for k, name in enumerate(names) if name not in done}
        for k, result in self.runner.each(task, waiting, _PROCESS + 8.0 * _MATRICES * size**2):
            done[names[k]] = result
            if isinstance(result, list):
                self.workspace.save(names[k], result)
            progress.status(what, len(done), len(jobs))
        return {name: done[name] for name in names}

    def of_loop(self, plan: Plan) -> list[Proved]:
        jobs = {f"arc-{k}": (plan, k) for k in range(len(plan.joints) - 1)}
        return [one for own in self.each("proving segments", prove_arc, jobs).values() for one in own]
