"""What a running proof tells its caller, and the time that each stage takes."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager


class Progress:
    """Hears how a proof is going. This one stays silent."""

    def note(self, text: str) -> None:
        """A line worth keeping."""

    def status(self, text: str, done: int = 0, total: int = 0) -> None:
        """What is happening now, and how far it has come if `total` is known."""

    def clear(self) -> None:
        """Nothing is happening any more."""


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}

    def add(self, stage: str, seconds: float) -> None:
        self.seconds[stage] = self.seconds.get(stage, 0.0) + seconds

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.add(name, time.perf_counter() - start)
