"""The work on one segment in one process: its approximate inverse A(s) on a backend, and then its bounds."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from typing import TypeVar

from snakeproof.accel.floats.backends import AutoBackend, Backend, BackendUnavailable, NumpyBackend
from snakeproof.accel.floats.inverses import approximate_inverse
from snakeproof.bridge.execution.allowance import cores, memory_limit
from snakeproof.bridge.execution.heap import keep_freed_memory
from snakeproof.bridge.execution.progress import Stopwatch
from snakeproof.bridge.execution.workload import Workload
from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.probes import require_sound_arithmetic
from snakeproof.rigorous.arithmetic.rounding import Bound, Floats
from snakeproof.rigorous.contraction.bounds import SegmentBounds, bound_segment
from snakeproof.rigorous.contraction.segment import Problem, Radii, Segment
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.unproved.work import memory, refuse_hopeless

Result = TypeVar("Result")
Preview = Callable[
    [Segment[Problem], Callable[[Segment[Problem]], Floats], Backend], tuple[Segment[Problem], Floats]
]
"""A caller's last chance to change a segment before it is bounded, such as to raise the degree of A(s).

It is given the segment, a function that returns a segment's A(s), and the backend. It returns the segment to
bound in its place, and the A(s) of that.
"""

_GIB = 2**30


def _require_memory(segment: Segment[Problem], sharp: bool) -> None:
    """Refuse a segment whose bounds would not fit the memory that this process may use."""
    size = segment.problem.unknowns.size
    needed = memory(segment, sharp)
    limit = memory_limit()
    require(
        needed < limit,
        "memory",
        f"not enough memory: a segment of {size} unknowns needs about {needed / _GIB:.1f} GiB, "
        f"and there is {limit / _GIB:.1f}",
        "Use a larger machine, or more segments in [proof], which lowers their degree.",
    )


class Engine:
    """A backend, with the time that each stage takes on it. Making one probes the arithmetic.

    A GPU gets only the inverses and the products of whole segments. The rigorous products A(s)A†(s) come
    from it only if `gpu_products` is set. Otherwise the CPU computes them, and nothing that the backend
    returns has to be trusted.
    """

    def __init__(self, backend: Backend, gpu_products: bool) -> None:
        self.backend = backend
        """The backend at hand. A GPU takes the place of an `AutoBackend` when the work is large enough."""
        self._decides_by_size = isinstance(backend, AutoBackend)
        self._allows_gpu_products = gpu_products
        self.stopwatch = Stopwatch()
        self.notes: list[str] = []
        """What the user should hear. A runner passes it on."""
        keep_freed_memory()
        self.probe()

    @property
    def gpu_products(self) -> bool:
        """Whether some rigorous products may come from a GPU, or may have come from it."""
        return self._allows_gpu_products and self.backend.on_gpu

    def probe(self) -> None:
        """Raise NotProved unless the CPU, and a GPU that supplies products, round as the bounds assume.

        This is worth repeating when the work is done: a library loaded meanwhile can change the arithmetic.
        """
        with self.stopwatch.stage("probes"):
            require_sound_arithmetic(CPU, "CPU")
            if self.gpu_products:
                require_sound_arithmetic(self.backend, "GPU")

    @contextmanager
    def _using(self, backend: Backend) -> Iterator[None]:
        """Give the backend's errors their names. Afterwards, record its time and release its memory.

        The host's time for work that no GPU would get is not that of the stage "backend".
        """
        seconds_before = backend.seconds
        try:
            with backend.named_errors():
                yield
        finally:
            if backend is self.backend:
                self.stopwatch.add("backend", backend.seconds - seconds_before)
            backend.release()

    def _start_gpu(self, automatic: AutoBackend) -> None:
        """Put a GPU in the place of the automatic backend, or else plain NumPy, and tell the user."""
        try:
            self.backend = automatic.start_gpu()
        except BackendUnavailable as error:
            self.backend = NumpyBackend(str(error))
            self.notes.append(f"The segments are large enough for a GPU, but NumPy does them ({error}).")
        else:
            self.notes.append(f"The large segments go to {self.backend.describe()}.")
            self.probe()

    def _backend_for(self, workload: Workload) -> Backend:
        """Return the backend that should do this work."""
        if workload.is_single_front:
            return NumpyBackend()
        if isinstance(self.backend, AutoBackend) and workload.repays_starting(cores()):
            self._start_gpu(self.backend)
        if self._decides_by_size and self.backend.on_gpu and not workload.repays_sending:
            return NumpyBackend()
        return self.backend

    def on_backend(self, stage: str, work: Callable[[Backend], Result], workload: Workload) -> Result:
        """Return `work(backend)` for the backend that suits the `workload`, and time it as `stage`.

        If a GPU has too little memory free, or runs out of it, the work is done with NumPy.
        """
        backend = self._backend_for(workload)
        with self.stopwatch.stage(stage):
            if backend.on_gpu:
                if workload.device_bytes < backend.free_memory():
                    with suppress(MemoryError), self._using(backend):
                        return work(backend)
                    backend.release()  # What the error's traceback held is free only now.
                self.notes.append(
                    "The GPU's memory is too small for some segments: carrying on with NumPy for those."
                )
                backend = NumpyBackend()
            with self._using(backend):
                return work(backend)

    def bounds(
        self,
        segment: Segment[Problem],
        reach: Bound,
        radii: Radii | None = None,
        preview: Preview[Problem] | None = None,
        sharp: bool = False,
    ) -> SegmentBounds[Problem]:
        """Return the rigorous bounds of a segment, with an A(s) from the backend.

        `reach` says how far from the segment Z2 must hold. If the `radii` of the proof are known, a segment
        that cannot meet them is refused early. A `preview` may put another segment in this one's place.
        `sharp` bounds take longer and need more memory, and their Z0 is a little smaller.
        """
        segment.check()
        _require_memory(segment, sharp)
        if radii is not None:
            with self.stopwatch.stage("bounds"):
                refuse_hopeless(segment, radii, partial(approximate_inverse, backend=NumpyBackend()))
        work = partial(self._bounds_on, segment, reach, radii, preview, sharp)
        inverses = segment.inverse_degree + 1
        products = inverses + segment.cut_degree if self._allows_gpu_products else 0
        return self.on_backend("bounds", work, Workload(segment.problem.unknowns.size, inverses, products))

    def _bounds_on(
        self,
        segment: Segment[Problem],
        reach: Bound,
        radii: Radii | None,
        preview: Preview[Problem] | None,
        sharp: bool,
        backend: Backend,
    ) -> SegmentBounds[Problem]:
        """Do the work of `bounds` on this backend, which is the engine's own or NumPy in its place."""
        invert = partial(self._timed_inverse, backend=backend, sharp=sharp)
        previewed_inverse = None
        if preview is not None:
            segment, previewed_inverse = preview(segment, invert, backend)

        def inverse() -> Floats:
            return invert(segment) if previewed_inverse is None else previewed_inverse

        device = backend if self.gpu_products and backend.on_gpu else CPU
        # The clock does not wait: a GPU computes one product while the CPU takes the last one's norms.
        # With NumPy too, the products that a GPU could have taken count as the backend's time.
        clock = partial(backend.working, wait=False) if self._allows_gpu_products else nullcontext
        return bound_segment(segment, inverse, reach, device, radii, clock, sharp)

    def _timed_inverse(self, segment: Segment[Problem], backend: Backend, sharp: bool) -> Floats:
        """Return the segment's A(s), and move the time for it from the stage "bounds" to "inverses"."""
        start = time.perf_counter()
        inverse = approximate_inverse(segment, backend, sharp)
        seconds = time.perf_counter() - start
        self.stopwatch.add("inverses", seconds)
        self.stopwatch.add("bounds", -seconds)
        return inverse
