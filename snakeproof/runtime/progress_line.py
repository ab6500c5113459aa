"""Progress on standard error: one live line on a terminal, and plain lines elsewhere."""

from __future__ import annotations

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from snakeproof.bridge.execution.progress import Progress
from snakeproof.runtime.streams import shown, to_error

_ERASE = "\r\x1b[K"
_PATIENCE = 10.0
"""Seconds between the lines of a stage that cannot count its steps: a log shows life, and is not flooded."""


def duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"


class _Heartbeat:
    """Prints the latest `text` now and then. It has a thread, since a stage may speak only once."""

    def __init__(self, text: str) -> None:
        self.text, self._stopped = text, threading.Event()
        self._thread = threading.Thread(target=self._beat, daemon=True)
        self._thread.start()

    def _beat(self) -> None:
        start = time.monotonic()
        while not self._stopped.wait(_PATIENCE):
            to_error(f"{self.text} ({duration(time.monotonic() - start)} so far)")

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join()


class TerminalProgress(Progress):
    def __init__(self) -> None:
        self._live = sys.stderr is not None and not sys.stderr.closed and sys.stderr.isatty()
        self._counting: tuple[str, int, float] | None = None
        self._heartbeat: _Heartbeat | None = None

    def clear(self) -> None:
        if self._live:
            to_error("", end=_ERASE)
        if self._heartbeat is not None:
            self._heartbeat.stop()
            self._heartbeat = None

    def note(self, text: str) -> None:
        to_error(text, before=_ERASE if self._live else "")

    def status(self, text: str, done: int = 0, total: int = 0) -> None:
        if total:
            if self._counting is None or self._counting[0] != text or done < self._counting[1]:
                self._counting = (text, done, time.monotonic())
            _, first, start = self._counting
            text += f": {done} of {total} done"
            if first < done < total:
                text += (
                    f", about {duration((time.monotonic() - start) / (done - first) * (total - done))} left"
                )
        if self._live:
            to_error(shown(text)[: shutil.get_terminal_size().columns - 1], before=_ERASE, end="")
        elif total:
            self.clear()
            self.note(text)
        elif self._heartbeat is None:
            self._heartbeat = _Heartbeat(text)
        else:
            self._heartbeat.text = text


@contextmanager
def reporting(wanted: bool) -> Iterator[Progress]:
    progress = TerminalProgress() if wanted else Progress()
    try:
        yield progress
    finally:
        progress.clear()
