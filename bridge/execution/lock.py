"""The lock that lets only one thread of a process compute at a time."""

from __future__ import annotations

import threading
from contextlib import ContextDecorator


class _Lock(ContextDecorator):
    """A reentrant lock that can also decorate a function."""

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
