"""Progress on standard error: one line that is rewritten on a terminal, and plain lines in a log."""

from __future__ import annotations

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from snakeproof.bridge.execution.progress import Progress
from snakeproof.runtime.streams import escape_controls, to_error

_ERASE_LINE = "\r\x1b[K"
"""Tells a terminal to go to the start of the current line, and to erase it."""
_HEARTBEAT_SECONDS = 10.0
"""The time between the log's lines for a stage that cannot count its steps. They show that the work goes
on, and do not flood the log."""


def duration(seconds: float) -> str:
    """Write a time roughly: in seconds up to two digits, and in minutes beyond.

    >>> duration(42.4), duration(600)
    ('42 s', '10 min')
    """
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min"


class _Heartbeat:
    """Prints its current `text` at regular intervals, with the time so far, until it is stopped.

    It has a thread of its own, since a long stage may report only once, at its start.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._beat, daemon=True)
        self._thread.start()

    def _beat(self) -> None:
        started = time.monotonic()
        while not self._stopped.wait(_HEARTBEAT_SECONDS):
            to_error(f"{self.text} ({duration(time.monotonic() - started)} so far)")

    def stop(self) -> None:
        """Stop printing, and wait until the thread has ended."""
        self._stopped.set()
        self._thread.join()


@dataclass(frozen=True)
class _FirstCount:
    """The first report of a stage that counts its steps. The stage's speed is measured from there."""

    stage: str
    done: int
    clock: float


class TerminalProgress(Progress):
    """Reports progress on standard error, whether that is a terminal or a log."""

    def __init__(self) -> None:
        self._on_terminal = sys.stderr is not None and not sys.stderr.closed and sys.stderr.isatty()
        self._first_count: _FirstCount | None = None
        self._heartbeat: _Heartbeat | None = None

    def clear(self) -> None:
        """Erase the status line of a terminal, or stop repeating the status in a log."""
        if self._on_terminal:
            to_error("", end=_ERASE_LINE)
        if self._heartbeat is not None:
            self._heartbeat.stop()
            self._heartbeat = None

    def note(self, text: str) -> None:
        """Print a line that stays. On a terminal it takes the place of the status line."""
        to_error(text, before=_ERASE_LINE if self._on_terminal else "")

    def status(self, text: str, done: int = 0, total: int = 0) -> None:
        """Show the current stage, and how many of its steps are done if `total` is not 0.

        A terminal has one status line, which is rewritten. A log gets a line for each count, and a line
        from the heartbeat now and then for a stage without one.
        """
        if total:
            text = self._with_count(text, done, total)
        if self._on_terminal:
            # A line that wraps could not be erased.
            width = shutil.get_terminal_size().columns - 1
            to_error(escape_controls(text)[:width], before=_ERASE_LINE, end="")
        elif total:
            self.clear()
            self.note(text)
        elif self._heartbeat is None:
            self._heartbeat = _Heartbeat(text)
        else:
            self._heartbeat.text = text

    def _with_count(self, stage: str, done: int, total: int) -> str:
        """Return the stage's text with its count, and with the time left once its speed is known."""
        first = self._first_count
        if first is None or first.stage != stage or done < first.done:
            first = _FirstCount(stage, done, time.monotonic())
            self._first_count = first
        text = f"{stage}: {done} of {total} done"
        if first.done < done < total:
            seconds_a_step = (time.monotonic() - first.clock) / (done - first.done)
            text += f", about {duration(seconds_a_step * (total - done))} left"
        return text


@contextmanager
def reporting(wanted: bool) -> Iterator[Progress]:
    """Provide a `Progress` that writes to standard error, or a silent one, and clear it afterwards."""
    progress = TerminalProgress() if wanted else Progress()
    try:
        yield progress
    finally:
        progress.clear()
