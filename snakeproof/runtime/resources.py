"""The backend, the workers and the progress line that one command uses."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from typing import Any

from snakeproof.accel.floats.backends import Backend, BackendUnavailable, select_backend
from snakeproof.bridge.execution.cluster import ClusterRunner, connected
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.execution.pool import PoolRunner
from snakeproof.bridge.execution.processes import Pool
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.execution.runner import Runner
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.progress_line import reporting

AUTO = "auto"
"""In place of a number of workers, this asks for as many as make the work faster on this machine."""
_MOST_WORKERS = 1024


@dataclass(frozen=True)
class Resources:
    """What a command computes with. Get one from `resources`."""

    backend: Backend
    """The backend with which this process starts."""
    requested_backend: str
    """The name that the user gave. Each worker of a cluster selects its backend by it."""
    client: Any
    """The client of a Dask cluster, or None."""
    progress: Progress
    pool: Pool
    """The local worker processes. None is started until a runner needs it."""
    workers: int | None
    """How many local processes to use, or None for as many as make the work faster."""

    def runner(self, gpu_products: bool) -> Runner:
        """Return a new runner, which does its jobs on the cluster, in this process, or in the pool.

        `gpu_products` allows a GPU to compute the matrix products that the bounds rest on.
        """
        engine = Engine(self.backend, gpu_products)
        if self.client is not None:
            return ClusterRunner(engine, self.progress, self.client, self.requested_backend, gpu_products)
        if self.workers == 1:
            return Runner(engine, self.progress)
        return PoolRunner(engine, self.progress, self.pool, self.workers, gpu_products)


def _worker_count(workers: int | str, scheduler: Any) -> int | None:
    """Check the user's number of workers, and return it, or None for "auto"."""
    if workers == AUTO:
        return None
    if type(workers) is not int or not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"the number of workers must be a whole number from 1 to {_MOST_WORKERS}, or {AUTO}")
    if scheduler is not None and workers != 1:
        raise InputError("give either --workers or --scheduler, not both")
    return workers


def _local_backend(requested: str, scheduler: Any) -> Backend:
    """Select the backend of this process. Raises `InputError` if the requested one cannot be used."""
    name = requested
    if requested == "cupy" and scheduler is not None:
        # With a cluster it is the workers that need a GPU, and this machine need not have one.
        name = "auto"
    try:
        return select_backend(name)
    except BackendUnavailable as error:
        raise InputError(f"the backend {requested} cannot be used: {error}") from None


@contextmanager
def resources(
    backend: str, progress: bool, workers: int | str = 1, scheduler: Any = None
) -> Iterator[Resources]:
    """Provide what a command computes with, and release it afterwards. The arguments are those of `prove`.

    The lock `one_at_a_time` is held throughout. Raises `InputError` if an argument cannot be used.
    """
    worker_count = _worker_count(workers, scheduler)
    with one_at_a_time, ExitStack() as stack:
        local_backend = _local_backend(backend, scheduler)
        reporter = stack.enter_context(reporting(progress))
        client = None
        if scheduler is not None:
            client = stack.enter_context(connected(scheduler))
        pool = stack.enter_context(closing(Pool(backend)))
        yield Resources(local_backend, backend, client, reporter, pool, worker_count)
