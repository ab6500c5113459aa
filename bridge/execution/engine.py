"""The work on one segment in one process: its approximate inverse A(s) on a backend, and then its bounds."""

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
"""A caller's last chance to change a segment before it is bounded, such as to raise the degree of A(s).

It is given the segment, a function that returns a segment's A(s), and the backend. It returns the segment to
bound in its place, and the A(s) of that.
"""

_BYTES_A_FLOAT = 8.0
_GIB = 2**30
_SPARE_MATRICES = 14
"""The room, in whole matrices, for some values of A(s) and for the entries that are picked out of them."""


def device_memory_needed(size: int, matrices: int) -> float:
    """Return an estimate of the bytes that a GPU needs for work on so many matrices with `size` rows.

    It counts the matrices, some spare ones, and twice the largest batch as work space.
    """
    held = (matrices + _SPARE_MATRICES) * size**2
    batch = min(matrices * size**2, CupyBackend.room)
    return _BYTES_A_FLOAT * (held + 2 * batch)


def _require_memory(segment: Segment[Problem]) -> None:
    """Refuse a segment whose bounds would not fit the memory that this process may use."""
    size = segment.problem.unknowns.size
    needed = memory(segment)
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

    The rigorous products A(s)A†(s) come from the backend only if it is a GPU and `gpu_products` is set.
    Otherwise the CPU computes them, and nothing that the backend returns has to be trusted.
    """

    def __init__(self, backend: Backend, gpu_products: bool) -> None:
        self.backend = backend
        self.gpu_products = gpu_products and backend.on_gpu
        # With NumPy too, work that a GPU would have taken counts as the backend's time.
        self._time_products_as_backend = gpu_products
        self.stopwatch = Stopwatch()
        self.notes: list[str] = []
        """What the user should hear. A runner passes it on."""
        self.probe()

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
        """Give the backend's errors their names. Afterwards, record its time and release its memory."""
        seconds_before = backend.seconds
        try:
            with backend.named_errors():
                yield
        finally:
            self.stopwatch.add("backend", backend.seconds - seconds_before)
            backend.release()

    def on_backend(self, stage: str, work: Callable[[Backend], Result], bytes_needed: float = 0.0) -> Result:
        """Return `work(backend)`, and count its time as that of `stage`.

        If a GPU has less than `bytes_needed` free, or runs out of memory, the work is done with NumPy.
        """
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
            fallback = NumpyBackend()
            with self._using(fallback):
                return work(fallback)

    def bounds(
        self,
        segment: Segment[Problem],
        reach: Bound,
        radii: Radii | None = None,
        preview: Preview[Problem] | None = None,
    ) -> SegmentBounds[Problem]:
        """Return the rigorous bounds of a segment, with an A(s) from the backend.

        `reach` says how far from the segment Z2 must hold. If the `radii` of the proof are known, a segment
        that cannot meet them is refused early. A `preview` may put another segment in this one's place.
        """
        segment.check()
        _require_memory(segment)
        if radii is not None:
            with self.stopwatch.stage("bounds"):
                refuse_hopeless(segment, radii)
        work = partial(self._bounds_on, segment, reach, radii, preview)
        bytes_needed = device_memory_needed(segment.problem.unknowns.size, segment.inverse_degree)
        return self.on_backend("bounds", work, bytes_needed)

    def _bounds_on(
        self,
        segment: Segment[Problem],
        reach: Bound,
        radii: Radii | None,
        preview: Preview[Problem] | None,
        backend: Backend,
    ) -> SegmentBounds[Problem]:
        """Do the work of `bounds` on this backend, which is the engine's own or NumPy in its place."""
        invert = partial(self._timed_inverse, backend=backend)
        previewed_inverse = None
        if preview is not None:
            segment, previewed_inverse = preview(segment, invert, backend)

        def inverse() -> Array:
            return invert(segment) if previewed_inverse is None else previewed_inverse

        device = backend if self.gpu_products and backend.on_gpu else CPU
        # The clock does not wait: a GPU computes one node's product while the CPU takes the last one's norms.
        clock = partial(backend.working, wait=False) if self._time_products_as_backend else nullcontext
        return bound_segment(segment, inverse, reach, device, radii, clock)

    def _timed_inverse(self, segment: Segment[Problem], backend: Backend) -> Array:
        """Return the segment's A(s), and move the time for it from the stage "bounds" to "inverses"."""
        start = time.perf_counter()
        inverse = approximate_inverse(segment, backend)
        seconds = time.perf_counter() - start
        self.stopwatch.add("inverses", seconds)
        self.stopwatch.add("bounds", -seconds)
        return inverse
