"""One job as it is sent to a worker, on this machine or on a cluster, and what the worker reports."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from snakeproof.accel.floats.backends import BackendUnavailable, select_backend
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.execution.machine import code_fingerprint
from snakeproof.bridge.execution.progress import Stopwatch
from snakeproof.rigorous.failure import InputError, require

KeptEngines = dict[tuple[str, bool], Engine]
"""A worker's engines whose last job ended with sound probes, by their backend's name and `gpu_products`."""


class GpuRefused(InputError):
    """A worker cannot use the GPU that the user asked for, as when the card admits one process only."""


@dataclass(frozen=True)
class Receipt:
    """What a worker reports beside its result."""

    backend: str
    """The name of the backend that the worker chose."""
    device: str
    """That backend's description of its hardware."""
    seconds: dict[str, float]
    """The time that each stage took."""
    notes: list[str]
    """What the user should hear."""


@dataclass(frozen=True)
class Errand:
    """The call `task(job, engine)`, packed by the caller for a worker that makes its own engine.

    The worker must be able to import `task` by its name.
    """

    task: Callable[[Any, Engine], Any]
    job: Any
    backend: str
    """The name of the backend that the user asked for, which may be "auto"."""
    gpu_products: bool
    fingerprint: str = field(default_factory=code_fingerprint)
    """The hash of the caller's source, which the worker's must equal."""
    float_errors: Any = field(default_factory=np.geterr)
    """How the caller has told NumPy to treat overflow and the like. The worker does the same."""

    @one_at_a_time
    def run(self, threads: int, kept: KeptEngines | None = None) -> tuple[Any, Receipt]:
        """Do the job with so many threads for BLAS, and return its result with a receipt.

        The worker's arithmetic is probed before and after the job. If the engine is `kept` from job to job,
        the probes after one job are those before the next.
        """
        require(
            self.fingerprint == code_fingerprint(),
            "cluster",
            "a worker has another version of snakeproof",
            "Install one version everywhere.",
        )
        kept = {} if kept is None else kept
        kind = (self.backend, self.gpu_products)
        with threadpool_limits(threads, user_api="blas"), np.errstate(**self.float_errors):
            engine = kept.pop(kind, None) or self._new_engine()
            result = self.task(self.job, engine)
            engine.probe()
        backend = engine.backend
        receipt = Receipt(backend.name, backend.describe(), engine.stopwatch.seconds, engine.notes)
        engine.stopwatch = Stopwatch()
        engine.notes = []
        kept[kind] = engine
        return result, receipt

    def _new_engine(self) -> Engine:
        try:
            backend = select_backend(self.backend)
        except BackendUnavailable as error:
            raise GpuRefused(f"the backend {self.backend} cannot be used on a worker: {error}") from None
        return Engine(backend, self.gpu_products)
