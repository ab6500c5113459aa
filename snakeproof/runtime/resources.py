"""The backend, the workers and the progress line that one command uses."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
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
"""As the number of workers: as many as pay on this machine."""


@dataclass(frozen=True)
class Resources:
    backend: Backend
    requested: str
    client: Any
    progress: Progress
    pool: Pool
    workers: int | None
    """None for as many as pay."""

    def runner(self, gpu_products: bool) -> Runner:
        engine = Engine(self.backend, gpu_products)
        if self.client is not None:
            return ClusterRunner(engine, self.progress, self.client, self.requested, gpu_products)
        if self.workers == 1:
            return Runner(engine, self.progress)
        return PoolRunner(engine, self.progress, self.pool, self.workers, gpu_products)


def _count(workers: int | str, scheduler: Any) -> int | None:
    if workers == AUTO:
        return None
    if type(workers) is not int or not 1 <= workers <= 1024:
        raise InputError(f"the number of workers must be a whole number from 1 to 1024, or {AUTO}")
    if scheduler is not None and workers != 1:
        raise InputError("give either --workers or --scheduler, not both")
    return workers


@contextmanager
def resources(
    backend: str, progress: bool, workers: int | str = 1, scheduler: Any = None
) -> Iterator[Resources]:
    count = _count(workers, scheduler)
    with one_at_a_time:
        try:
            # With a cluster it is the workers that need the GPU, not this machine.
            local = select_backend("auto" if backend == "cupy" and scheduler is not None else backend)
        except BackendUnavailable as error:
            raise InputError(f"the backend {backend} cannot be used: {error}") from None
        with (
            reporting(progress) as reporter,
            nullcontext() if scheduler is None else connected(scheduler) as client,
            closing(Pool(backend)) as pool,
        ):
            yield Resources(local, backend, client, reporter, pool, count)
