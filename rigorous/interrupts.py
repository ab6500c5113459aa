"""Putting off Ctrl-C while a program starts. This module imports next to nothing, so that it is in time."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def interrupts_postponed() -> Iterator[None]:
    """Let a Ctrl-C that comes during the block take effect at its end. Only the main thread may use this.

    An import that is interrupted may lose the `KeyboardInterrupt`, or turn it into another error.
    """
    received = []
    handler = signal.signal(signal.SIGINT, lambda number, _: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if received:
        signal.raise_signal(signal.SIGINT)
