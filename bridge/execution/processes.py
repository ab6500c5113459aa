"""Worker processes on this machine. They listen on no port, and end when their parent does."""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import threading
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection

from snakeproof.accel.floats.backends import BackendUnavailable, select_backend

_AT_BIRTH = {"OPENBLAS_NUM_THREADS": "1", "PYTHONSAFEPATH": "1"}
"""Each job sets its threads, so none are started for nothing; and no module comes from the current folder."""


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _answer(request: bytes) -> bytes:
    try:
        errand, threads = pickle.loads(request)
        return pickle.dumps(errand.run(threads))
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")
        with suppress(Exception):
            pickle.loads(answer := pickle.dumps(error))
            return answer
        return pickle.dumps(RuntimeError(f"{type(error).__name__}: {error}"))


def _serve(line: Connection, backend: str) -> None:
    """Says None when it is ready, and then answers each errand with its outcome or its exception."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(BackendUnavailable):
        select_backend(backend)  # A GPU takes seconds to wake. If it fails, the first errand says why.
    with suppress(EOFError, OSError):
        line.send(None)
        while True:
            line.send_bytes(_answer(line.recv_bytes()))


@contextmanager
def _inheritance() -> Iterator[None]:
    """What a process started within this inherits. Ctrl-C is for the parent alone, even during start-up."""
    with ExitStack() as stack:
        for name, value in _AT_BIRTH.items():
            if name in os.environ:
                stack.callback(os.environ.__setitem__, name, os.environ[name])
            else:
                stack.callback(os.environ.pop, name)
            os.environ[name] = value
        if hasattr(signal, "pthread_sigmask"):
            resource_tracker.ensure_running()  # Its own start would unblock the signal.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


class Worker:
    """Spawned and not forked, since neither CUDA nor BLAS's threads survive a fork."""

    def __init__(self, backend: str) -> None:
        context = multiprocessing.get_context("spawn")
        self.line, theirs = context.Pipe()
        self.ready = False
        self.job: int | None = None
        """The number of the job in hand."""
        self._process = context.Process(target=_serve, args=(theirs, backend), daemon=True)
        with theirs, _inheritance():
            self._process.start()

    def end(self) -> None:
        self._process.kill()
        self._process.join()
        self.line.close()


class Pool:
    """The workers of one command. None exists until it is asked for."""

    def __init__(self, backend: str) -> None:
        self.backend = backend
        self.workers: list[Worker] = []

    def grow_to(self, count: int) -> None:
        """Returns at once, while they start. The system may refuse some."""
        with suppress(OSError):
            while len(self.workers) < count:
                self.workers.append(Worker(self.backend))

    def dismiss(self, worker: Worker) -> None:
        self.workers.remove(worker)
        worker.end()

    def close(self) -> None:
        while self.workers:
            self.workers.pop().end()
