"""One computation at a time in a process."""

from __future__ import annotations

import threading
from contextlib import ContextDecorator


class _Lock(ContextDecorator):
    def __init__(self) -> None:
        self._lock = threading.RLock()

    def __enter__(self) -> None:
        self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        self._lock.release()


one_at_a_time = _Lock()
"""Use as `with one_at_a_time:` or as `@one_at_a_time`. A thread that holds it may take it again.

OpenBLAS and Arb's precision are not safe under several threads of one process, so every public call that
computes holds this.
"""
