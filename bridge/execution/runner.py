"""Where the work on segments runs: here in this process. `pool` and `cluster` spread it instead."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.errands import Receipt
from snakeproof.bridge.execution.progress import Progress

Job = TypeVar("Job")
Result = TypeVar("Result")


class Runner:
    def __init__(self, engine: Engine, progress: Progress) -> None:
        self.engine, self.progress = engine, progress
        self.backends = {engine.backend.name}
        """The names of the backends that have done some of the work."""
        self._devices: set[str] = set()
        self._told: set[str] = set()

    @property
    def devices(self) -> list[str]:
        """The descriptions of the backends that have done jobs. Before any job, that of this process."""
        return sorted(self._devices or [self.engine.backend.describe()])

    def tell(self, notes: Iterable[str]) -> None:
        for note in notes:
            if note not in self._told:
                self._told.add(note)
                self.progress.note(note)

    def _enter(self, receipt: Receipt) -> None:
        """Record a job that another process did."""
        for stage, spent in receipt.seconds.items():
            self.engine.stopwatch.add(stage, spent)
        self.backends.add(receipt.backend)
        self._devices.add(receipt.device)
        self.tell(receipt.notes)

    def each(
        self, task: Callable[[Job, Engine], Result], jobs: Mapping[int, Job], memory: float = 0.0
    ) -> Iterator[tuple[int, Result]]:
        """Each job's number with its result, as they finish.

        `memory` is the bytes that one job may need, if known. It limits how many run at once.
        """
        for number, job in jobs.items():
            result = task(job, self.engine)
            self._devices.add(self.engine.backend.describe())
            self.tell(self.engine.notes)
            yield number, result
