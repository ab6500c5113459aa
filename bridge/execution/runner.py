"""Running numbered jobs in this process. The subclasses in `pool` and `cluster` spread them instead."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.errands import Receipt
from snakeproof.bridge.execution.progress import Progress

Job = TypeVar("Job")
Result = TypeVar("Result")


class Runner:
    """Runs jobs one after another on `engine`, and keeps a record of the hardware that did them."""

    def __init__(self, engine: Engine, progress: Progress) -> None:
        self.engine = engine
        self.progress = progress
        self._backends: set[str] = set()
        self._devices: set[str] = set()
        self._told: set[str] = set()

    @property
    def backends(self) -> set[str]:
        """The names of the backends that have done some of the work."""
        return {self.engine.backend.name, *self._backends}

    @property
    def devices(self) -> list[str]:
        """The descriptions of the backends that have done jobs, or of this process's if none has yet."""
        return sorted(self._devices or [self.engine.backend.describe()])

    def tell(self, notes: Iterable[str]) -> None:
        """Pass on to the user each note that has not been passed on before."""
        for note in notes:
            if note not in self._told:
                self._told.add(note)
                self.progress.note(note)

    def _record(self, receipt: Receipt) -> None:
        """Take over the times, the hardware and the notes of a job that another process did."""
        for stage, seconds in receipt.seconds.items():
            self.engine.stopwatch.add(stage, seconds)
        self._backends.add(receipt.backend)
        self._devices.add(receipt.device)
        self.tell(receipt.notes)

    def expect(self, task: Callable[[Job, Engine], Result]) -> None:
        """Say that jobs of this task will follow, so that idle workers can get ready for them."""

    def each(
        self, task: Callable[[Job, Engine], Result], jobs: Mapping[int, Job], memory: float = 0.0
    ) -> Iterator[tuple[int, Result]]:
        """Yield each job's number with its result, `task(job, engine)`, in the order in which they finish.

        `memory` is the bytes that one job may need, or 0 if that is not known. A subclass may use it to limit
        how many jobs run at once.
        """
        for number, job in jobs.items():
            result = task(job, self.engine)
            self._devices.add(self.engine.backend.describe())
            self.tell(self.engine.notes)
            yield number, result

    def in_order(
        self, task: Callable[[Job, Engine], Result], jobs: Sequence[Job], memory: float = 0.0
    ) -> list[Result]:
        """Do the jobs as `each` does, and return all their results in the order of the jobs."""
        results = dict(self.each(task, dict(enumerate(jobs)), memory))
        return [results[number] for number in range(len(jobs))]
