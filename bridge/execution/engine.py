"""One segment from the backend's inverses to its rigorous bounds."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from typing import TypeVar

from snakeproof.accel.floats.backends import Backend, CupyBackend, NumpyBackend
from snakeproof.accel.floats.inverses import approximate_inverse
from snakeproof.bridge.execution.allowance import memory_limit
from snakeproof.bridge.execution.progress import Stopwatch
from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.probes import require_sound_arithmetic
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.contraction.bounds import SegmentBounds, bound_segment
from snakeproof.rigorous.contraction.segment import Problem, Radii, Segment
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.unproved.work import memory, refuse_hopeless

Result = TypeVar("Result")
Preview = Callable[
    [Segment[Problem], Callable[[Segment[Problem]], Array], Backend], tuple[Segment[Problem], Array]
]
"""Given a segment and a way to its A(s), gives the segment to bound in its place, and the A(s) of that."""


def device_memory_needed(size: int, matrices: int) -> float:
    """For so many matrices with `size` rows, some of their values, the picks, and a batch's work space."""
    return 8.0 * ((matrices + 14) * size**2 + 2 * min(matrices * size**2, CupyBackend.room))


class Engine:
    """Probes the arithmetic first. A GPU supplies the products only if `gpu_products`."""

    def __init__(self, backend: Backend, gpu_products: bool) -> None:
        self.backend, self.gpu_products = backend, gpu_products and backend.on_gpu
        self._products_are_the_backends = gpu_products
        self.stopwatch = Stopwatch()
        self.notes: list[str] = []
        """What the user should hear, until a runner passes it on."""
        self.probe()

    def probe(self) -> None:
        """Worth repeating when the work is done: a library loaded meanwhile can change the arithmetic."""
        with self.stopwatch.stage("probes"):
            require_sound_arithmetic(CPU, "CPU")
            if self.gpu_products:
                require_sound_arithmetic(self.backend, "GPU")

    @contextmanager
    def _using(self, backend: Backend) -> Iterator[None]:
        before = backend.seconds
        try:
            with backend.named_errors():
                yield
        finally:
            self.stopwatch.add("backend", backend.seconds - before)
            backend.release()

    def on_backend(self, stage: str, work: Callable[[Backend], Result], bytes_needed: float = 0.0) -> Result:
        """Do the work on the backend, or with NumPy if a GPU's memory is too small for it."""
        with self.stopwatch.stage(stage):
            if not self.backend.on_gpu:
                with self._using(self.backend):
                    return work(self.backend)
            if bytes_needed < self.backend.free_memory():
                with suppress(MemoryError), self._using(self.backend):
                    return work(self.backend)
                self.backend.release()  # What the error's traceback held is free only now.
            self.notes.append(
                "The GPU's memory is too small for some segments: carrying on with NumPy for those."
            )
            with self._using(fallback := NumpyBackend()):
                return work(fallback)

    def bounds(
        self,
        segment: Segment[Problem],
        reach: Bound,
        radii: Radii | None = None,
        preview: Preview[Problem] | None = None,
    ) -> SegmentBounds[Problem]:
        segment.check()
        size, needed, limit = segment.problem.unknowns.size, memory(segment), memory_limit()
        require(
            needed < limit,
            "memory",
            f"not enough memory: a segment of {size} unknowns needs about {needed / 2**30:.1f} GiB, "
            f"and there is {limit / 2**30:.1f}",
            "Use a larger machine, or more segments in [proof], which lowers their degree.",
        )
        if radii is not None:
            with self.stopwatch.stage("bounds"):
                refuse_hopeless(segment, radii)

        def work(backend: Backend) -> SegmentBounds[Problem]:
            def invert(own: Segment[Problem]) -> Array:
                start, inverse = time.perf_counter(), approximate_inverse(own, backend)
                self.stopwatch.add("inverses", spent := time.perf_counter() - start)
                self.stopwatch.add("bounds", -spent)
                return inverse

            own, inverse = (segment, None) if preview is None else preview(segment, invert, backend)
            device = backend if self.gpu_products and backend.on_gpu else CPU
            # A GPU computes the next node's product while the CPU takes the norms of the last.
            clock = partial(backend.working, wait=False) if self._products_are_the_backends else nullcontext
            return bound_segment(
                own, lambda: invert(own) if inverse is None else inverse, reach, device, radii, clock
            )

        return self.on_backend("bounds", work, device_memory_needed(size, segment.inverse_degree))
