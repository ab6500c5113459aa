"""What a worker process does: it answers its parent's errands, with as many threads as it is allowed."""

from __future__ import annotations

import _thread
import multiprocessing
import os
import pickle
import signal
import threading
import traceback
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from multiprocessing.connection import Connection
from queue import SimpleQueue

from threadpoolctl import threadpool_limits

from snakeproof.accel.floats.backends import BackendUnavailable, select_backend
from snakeproof.bridge.execution.errands import KeptEngines


@dataclass(frozen=True)
class Threads:
    """A message to a worker: BLAS may use so many threads from now on, even in the midst of a job."""

    count: int


@dataclass(frozen=True)
class Preload:
    """A message to a worker: import this module while there is nothing else to do."""

    module: str


class _Inbox:
    """Receives the parent's messages in a thread of its own, so that they arrive during a job too.

    Beside `Threads` and `Preload` there are errands, each pickled into bytes.
    """

    def __init__(self, pipe: Connection) -> None:
        self.threads = 1
        self.requests: SimpleQueue[Preload | bytes] = SimpleQueue()
        # The threads of BLAS must not change during one of its calls. Python runs a signal's handler in the
        # main thread, between two instructions. With this handler, Ctrl-C does not end a worker either.
        signal.signal(signal.SIGINT, self._apply_threads)
        threading.Thread(target=self._receive, args=(pipe,), daemon=True).start()

    def _apply_threads(self, *_: object) -> None:
        threadpool_limits(self.threads, user_api="blas")

    def _receive(self, pipe: Connection) -> None:
        with suppress(EOFError, OSError):
            while True:
                message = pipe.recv()
                if isinstance(message, Threads):
                    self.threads = message.count
                    _thread.interrupt_main()
                else:
                    self.requests.put(message)


def _end_with_parent() -> None:
    """Wait until the parent process has ended, for whatever reason, and then end this one at once."""
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)


def _pickled_error(error: Exception) -> bytes:
    """Return the error as a pickle. One that would not survive the trip becomes a RuntimeError."""
    try:
        pickled = pickle.dumps(error)
        pickle.loads(pickled)
    except Exception:
        return pickle.dumps(RuntimeError(f"{type(error).__name__}: {error}"))
    return pickled


def _answer(request: bytes, inbox: _Inbox, engines: KeptEngines) -> bytes:
    """Run a pickled errand. Return its outcome, or its exception, as a pickle."""
    try:
        errand = pickle.loads(request)
        return pickle.dumps(errand.run(inbox.threads, engines))
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")
        return _pickled_error(error)


def serve(pipe: Connection, backend: str) -> None:
    """Be a worker: send None when ready, and then answer each errand until the parent ends this process."""
    inbox = _Inbox(pipe)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(BackendUnavailable):
        select_backend(backend)  # A GPU takes seconds to wake. If it fails, the first errand says why.
    engines: KeptEngines = {}
    with suppress(OSError):
        pipe.send(None)
        while True:
            request = inbox.requests.get()
            if isinstance(request, Preload):
                import_module(request.module)
            else:
                pipe.send_bytes(_answer(request, inbox, engines))
