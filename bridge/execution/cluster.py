"""Segments spread over a Dask cluster."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any
from uuid import uuid4

from snakeproof.bridge.execution.allowance import allotment, cores
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.errands import Errand, Receipt
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.execution.runner import Job, Result, Runner
from snakeproof.rigorous.failure import InputError, NotProved


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install ".[dask]"') from None
    return distributed


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A Dask client. A caller's own client is left open."""
    distributed = _distributed()
    if isinstance(scheduler, distributed.Client):
        yield scheduler
        return
    if not isinstance(scheduler, str):
        raise InputError("the scheduler must be an address, or a distributed.Client")
    try:
        client = distributed.Client(scheduler, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        yield client


def _seat(dask_worker: Any) -> tuple[str, str]:
    """Equal for the workers that draw on the same cores."""
    return dask_worker.ip, allotment()


def _on_worker(errand: Errand, seats: Mapping[str, object]) -> tuple[Any, Receipt]:
    worker = _distributed().get_worker()
    seat = _seat(worker)
    neighbours = sum(other == seat for address, other in seats.items() if address != worker.address)
    return errand.run(max(1, cores() // (1 + neighbours)))


class ClusterRunner(Runner):
    """Dask runs a job again if its worker is lost. Each worker chooses its own backend."""

    def __init__(
        self, engine: Engine, progress: Progress, client: Any, backend: str, gpu_products: bool
    ) -> None:
        super().__init__(engine, progress)
        self._client, self._choices = client, (backend, gpu_products)

    def each(
        self, task: Callable[[Job, Engine], Result], jobs: Mapping[int, Job], memory: float = 0.0
    ) -> Iterator[tuple[int, Result]]:
        """How many workers a host's memory holds is for the cluster's owner to say."""
        distributed, futures = _distributed(), dict[Any, int]()
        try:
            if not self._client.nthreads():
                self.progress.note("Waiting for a worker to join the cluster.")
            seats = self._client.run(_seat, on_error="ignore")
            with warnings.catch_warnings():
                # Scattered data would be lost with its worker, so each job carries its own.
                warnings.filterwarnings("ignore", "Sending large graph")
                for number, job in jobs.items():
                    call = partial(_on_worker, Errand(task, job, *self._choices), seats)
                    futures[self._client.submit(call, key=f"segment-{uuid4()}")] = number
            for future in distributed.as_completed(list(futures), loop=self._client.loop):
                result, receipt = future.result()
                self._enter(receipt)
                yield futures[future], result
        except distributed.KilledWorker:
            cause = "one segment has ended every worker that tried it"
            raise NotProved("cluster", cause, "Give each worker more memory.") from None
        except (CancelledError, ConnectionError, distributed.comm.CommClosedError):
            cause = "the connection to the scheduler was lost"
            raise NotProved("cluster", cause, "The same command resumes.") from None
        finally:
            with suppress(OSError, RuntimeError):
                self._client.cancel(list(futures))
