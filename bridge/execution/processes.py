"""Worker processes on this machine. They listen on no port, and end when their parent does.

We do not use the executor of loky. In its version 3.7, one killed worker fails the jobs of all the others,
and nothing says which job it held. Its workers outlive a parent that is killed, and its tracker then warns of
leaked semaphores. An executor for each worker would mend the first fault. But the admission by memory, the
retries, the watch on the parent and the handling of Ctrl-C would all remain ours, so that loky would replace
little more than the pipe and the loop that reads it.
"""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from types import ModuleType

from snakeproof.bridge.execution.errands import Errand
from snakeproof.bridge.execution.serving import Preload, Threads, serve

_WORKER_ENVIRONMENT = {
    # Each job sets its own number of threads, so none should be started for nothing.
    "OPENBLAS_NUM_THREADS": "1",
    # No module may come from the current folder.
    "PYTHONSAFEPATH": "1",
}


@contextmanager
def _worker_environment() -> Iterator[None]:
    """Set the environment variables that a worker should inherit, and restore them afterwards."""
    with ExitStack() as restore:
        for name, value in _WORKER_ENVIRONMENT.items():
            if name in os.environ:
                restore.callback(os.environ.__setitem__, name, os.environ[name])
            else:
                restore.callback(os.environ.pop, name)
            os.environ[name] = value
        yield


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Hold back Ctrl-C. A process started meanwhile inherits that, and so is safe even while it starts up."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # If it were started later, its start would unblock the signal.
    old_mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, old_mask)


@contextmanager
def _main_script_hidden() -> Iterator[None]:
    """Hide the user's script from `multiprocessing`, which would run it again in each process that it starts.

    A worker needs nothing of that script, and so the script needs no `if __name__ == "__main__":` guard.
    """
    script = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


class Worker:
    """One worker process, and the parent's end of the pipe to it. Making one does not wait for its start.

    It is spawned and not forked, since neither CUDA nor the threads of BLAS survive a fork.
    """

    def __init__(self, backend: str) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, workers_end = context.Pipe()
        self.ready = False
        """Whether the worker has said that it has started."""
        self.job: int | None = None
        """The number of the job that it is doing, if any."""
        self.threads = 1
        """How many threads its latest job may use."""
        self._process = context.Process(target=serve, args=(workers_end, backend), daemon=True)
        with workers_end, _worker_environment(), _interrupts_blocked(), _main_script_hidden():
            self._process.start()

    def _send(self, message: object) -> None:
        with suppress(ConnectionError):  # The loss of this worker shows when its pipe is read.
            self.pipe.send(message)

    def preload(self, module: str) -> None:
        """Have the worker import a module that its jobs will need."""
        self._send(Preload(module))

    def begin(self, number: int, errand: Errand, threads: int) -> None:
        """Give the worker the job of this number, and so many threads for it."""
        self.job = number
        self.threads = threads
        self._send(Threads(threads))
        self._send(pickle.dumps(errand))

    def widen_to(self, threads: int) -> None:
        """Let the running job use at least so many threads.

        They never become fewer during a job, so the probes that end it test every thread that it has used.
        """
        if threads > self.threads:
            self.threads = threads
            self._send(Threads(threads))

    def end(self) -> None:
        """Kill the process, whatever it is doing, and wait until it has gone."""
        self._process.kill()
        self._process.join()
        self.pipe.close()


class Pool:
    """The workers of one command, all with the backend of this name. None exists until it is asked for."""

    def __init__(self, backend: str) -> None:
        self.backend = backend
        self.workers: list[Worker] = []

    @property
    def busy(self) -> list[Worker]:
        """The workers that are doing a job."""
        return [worker for worker in self.workers if worker.job is not None]

    @property
    def idle(self) -> list[Worker]:
        """The workers that have started and have no job."""
        return [worker for worker in self.workers if worker.ready and worker.job is None]

    def grow_to(self, count: int) -> None:
        """Start workers until there are `count`, or the system refuses one. This does not wait for them."""
        with suppress(OSError):
            while len(self.workers) < count:
                self.workers.append(Worker(self.backend))

    def dismiss(self, worker: Worker) -> None:
        """End a worker, and take it out of the pool."""
        self.workers.remove(worker)
        worker.end()

    def close(self) -> None:
        """End all the workers. The pool may grow again afterwards."""
        while self.workers:
            self.workers.pop().end()
