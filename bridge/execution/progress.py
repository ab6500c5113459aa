"""What a running proof tells its caller, and the time that each stage takes."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager


class Progress:
    """Receives the news of a running proof. This base class ignores it, and a subclass may show it."""

    def note(self, text: str) -> None:
        """Receive a line that should stay on the screen."""

    def status(self, text: str, done: int = 0, total: int = 0) -> None:
        """Receive what is happening now. If `total` is not 0, then `done` of so many parts are finished."""

    def clear(self) -> None:
        """Withdraw the last status, since nothing is happening any more."""


class Stopwatch:
    """Adds up the wall-clock seconds of each stage, by its name. Stages may lie within one another."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}

    def add(self, stage: str, seconds: float) -> None:
        """Add time to a stage. A negative time takes back what belongs to another stage."""
        self.seconds[stage] = self.seconds.get(stage, 0.0) + seconds

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Add the time that the `with` block takes to this stage, even if the block fails."""
        start = time.perf_counter()
        try:
            yield
        finally:
            self.add(name, time.perf_counter() - start)

    @contextmanager
    def pause(self, name: str) -> Iterator[None]:
        """Leave the time that the `with` block takes out of this stage, within which it lies."""
        start = time.perf_counter()
        try:
            yield
        finally:
            self.add(name, start - time.perf_counter())
