"""One job as a worker does it, be that a local process or one of a cluster."""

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
    device: str
    seconds: dict[str, float]
    notes: list[str]


@dataclass(frozen=True)
class Errand:
    """Made by the caller, and run by a worker, which chooses its own backend."""

    task: Callable[[Any, Engine], Any]
    job: Any
    backend: str
    gpu_products: bool
    fingerprint: str = field(default_factory=code_fingerprint)
    float_errors: Any = field(default_factory=np.geterr)

    @one_at_a_time
    def run(self, threads: int) -> tuple[Any, Receipt]:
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
        return result, Receipt(backend.name, backend.describe(), engine.stopwatch.seconds, list(engine.notes))
