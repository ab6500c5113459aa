"""The backend, the workers and the progress line that one command uses."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from accel.backends import Backend, BackendUnavailable, select_backend
from bridge.certificate import Certificate
from bridge.claims import segment_table
from bridge.cluster import ClusterRunner, connected
from bridge.engine import Engine
from bridge.errors import InputError
from bridge.model import Model
from bridge.progress import Progress
from bridge.runner import Runner
from rigorous.failure import NotProved
from rigorous.loop import Theorem
from snakeproof.proof import Proof
from snakeproof.terminal import reporting

_ONE_AT_A_TIME = threading.RLock()
"""OpenBLAS and Arb's precision are not safe under several threads of one process."""


@dataclass(frozen=True)
class Resources:
    backend: Backend
    requested: str
    client: Any
    progress: Progress

    def attempt(
        self, model: Model, gpu_products: bool, work: Callable[[Runner], tuple[Certificate, Theorem, int]]
    ) -> Proof:
        """Run `work`, which also counts its resumed segments, and state its theorem or its failure."""
        self.progress.note(f"{model.name}, read as\n{model}\nBackend: {self.backend.describe()}.")
        start, seconds = time.perf_counter(), dict[str, float]()
        proof = Proof(
            model, self.backend.name, "gpu" if gpu_products and self.backend.on_gpu else "cpu", seconds
        )
        try:
            engine = Engine(self.backend, gpu_products)
            runner = Runner(engine, self.progress)
            if self.client is not None:
                runner = ClusterRunner(engine, self.progress, self.client, self.requested, gpu_products)
            try:
                certificate, theorem, resumed = work(runner)
                engine.probe()
            finally:
                seconds |= engine.stopwatch.seconds
        except NotProved as failure:
            return replace(proof, reason=str(failure))
        except MemoryError:
            return replace(proof, reason="memory: not enough memory. Use a larger machine, or fewer workers.")
        finally:
            seconds["total"] = time.perf_counter() - start
        return replace(
            proof,
            **certificate.claims.as_dict(),
            segments=segment_table(theorem),
            backend="cupy" if "cupy" in runner.backends else "numpy",
            products_on="cpu" if theorem.products_on_cpu else "gpu",
            resumed_segments=resumed,
            _evidence=(certificate, theorem),
        )


@contextmanager
def resources(backend: str, progress: bool, workers: int = 1, scheduler: Any = None) -> Iterator[Resources]:
    try:
        # With a cluster it is the workers that need the GPU, not this machine.
        local = select_backend("auto" if backend == "cupy" and scheduler is not None else backend)
    except BackendUnavailable as error:
        raise InputError(f"the backend {backend} cannot be used: {error}") from None
    with _ONE_AT_A_TIME, reporting(progress) as reporter, connected(workers, scheduler) as client:
        yield Resources(local, backend, client, reporter)
