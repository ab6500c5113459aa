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

_SECONDS_TO_CONNECT = 15


def _distributed() -> Any:
    """Return Dask's module `distributed`, which is optional, or raise an InputError that says so."""
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install ".[dask]"') from None
    return distributed


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """Yield a Dask client for `scheduler`, which is either an address or the caller's own client.

    A client that is made here is closed afterwards. The caller's is left open.
    """
    distributed = _distributed()
    if isinstance(scheduler, distributed.Client):
        yield scheduler
        return
    if not isinstance(scheduler, str):
        raise InputError("the scheduler must be an address, or a distributed.Client")
    try:
        client = distributed.Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        yield client


def _core_group(dask_worker: Any) -> tuple[str, str]:
    """Return a key that workers share if they draw on the same cores of the same host.

    Dask passes the worker itself to an argument of this very name.
    """
    return dask_worker.ip, allotment()


def _on_worker(errand: Errand, core_groups: Mapping[str, object]) -> tuple[Any, Receipt]:
    """Run an errand on the Dask worker that calls this, with a fair share of its cores for BLAS.

    `core_groups` holds the `_core_group` of each worker, by its address.
    """
    worker = _distributed().get_worker()
    core_group = _core_group(worker)
    neighbours = [
        address for address, group in core_groups.items() if group == core_group and address != worker.address
    ]
    threads = max(1, cores() // (1 + len(neighbours)))
    return errand.run(threads)


class ClusterRunner(Runner):
    """Runs jobs on a Dask cluster, which runs a job again if its worker is lost.

    Each worker makes its own backend from the name `backend`, so "auto" may differ from one to the next.
    """

    def __init__(
        self, engine: Engine, progress: Progress, client: Any, backend: str, gpu_products: bool
    ) -> None:
        super().__init__(engine, progress)
        self._client = client
        self._backend = backend
        self._gpu_products = gpu_products

    def each(
        self, task: Callable[[Job, Engine], Result], jobs: Mapping[int, Job], memory: float = 0.0
    ) -> Iterator[tuple[int, Result]]:
        """Yield each job's number with its result, as they finish. Jobs left over at the end are cancelled.

        `memory` is ignored: how many workers a host's memory holds is for the cluster's owner to say.
        """
        distributed = _distributed()
        numbers: dict[Any, int] = {}
        try:
            if not self._client.nthreads():
                self.progress.note("Waiting for a worker to join the cluster.")
            core_groups = self._client.run(_core_group, on_error="ignore")
            for number, job in jobs.items():
                errand = Errand(task, job, self._backend, self._gpu_products)
                numbers[self._submit(errand, core_groups)] = number
            for future in distributed.as_completed(list(numbers), loop=self._client.loop):
                result, receipt = future.result()
                self._record(receipt)
                yield numbers[future], result
        except distributed.KilledWorker:
            cause = "one segment has ended every worker that tried it"
            raise NotProved("cluster", cause, "Give each worker more memory.") from None
        except (CancelledError, ConnectionError, distributed.comm.CommClosedError):
            cause = "the connection to the scheduler was lost"
            raise NotProved("cluster", cause, "The same command resumes.") from None
        finally:
            with suppress(OSError, RuntimeError):
                self._client.cancel(list(numbers))

    def _submit(self, errand: Errand, core_groups: Mapping[str, object]) -> Any:
        """Send an errand to the cluster, and return the future of its result and its receipt."""
        with warnings.catch_warnings():
            # Dask advises scattering large data. That would be lost with its worker, so each job has its own.
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(partial(_on_worker, errand, core_groups), key=f"segment-{uuid4()}")
