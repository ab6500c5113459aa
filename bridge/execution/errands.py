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
from snakeproof.rigorous.failure import InputError, require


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
    def run(self, threads: int) -> tuple[Any, Receipt]:
        """Do the job with so many threads for BLAS, and return its result with a receipt.

        The worker's arithmetic is probed before and after the job.
        """
        require(
            self.fingerprint == code_fingerprint(),
            "cluster",
            "a worker has another version of snakeproof",
            "Install one version everywhere.",
        )
        with threadpool_limits(threads, user_api="blas"), np.errstate(**self.float_errors):
            try:
                backend = select_backend(self.backend)
            except BackendUnavailable as error:
                raise InputError(f"the backend {self.backend} cannot be used on a worker: {error}") from None
            engine = Engine(backend, self.gpu_products)
            result = self.task(self.job, engine)
            engine.probe()
        receipt = Receipt(backend.name, backend.describe(), engine.stopwatch.seconds, list(engine.notes))
        return result, receipt
