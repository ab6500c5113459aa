"""One segment from the backend's inverses to its rigorous bounds."""

from __future__ import annotations

from functools import partial

from accel.backends import Backend, host_product
from accel.inverses import approximate_inverse
from bridge.progress import Stopwatch
from rigorous.bounds import SegmentBounds, bound_segment
from rigorous.gauge import Gauge
from rigorous.probes import require_sound_arithmetic
from rigorous.products import cpu_product, spot_checked
from rigorous.rounding import Bound
from rigorous.segment import Segment
from rigorous.system import System


class Engine:
    """Probes the arithmetic first. Products come from the backend only if `on_device`."""

    def __init__(self, backend: Backend, stopwatch: Stopwatch, on_device: bool) -> None:
        self.backend, self.stopwatch, self.on_device = backend, stopwatch, on_device
        self._multiply = cpu_product
        with stopwatch.stage("probes"):
            require_sound_arithmetic(cpu_product, "CPU")
            if on_device:
                require_sound_arithmetic(partial(host_product, backend), "GPU")
                self._multiply = spot_checked(partial(host_product, backend))

    def bounds(self, system: System, gauge: Gauge, segment: Segment, reach: Bound) -> SegmentBounds:
        segment.check(gauge)
        with self.stopwatch.stage("inverses"):
            inverse = approximate_inverse(system, gauge, segment, self.backend)
            self.backend.synchronise()
        with self.stopwatch.stage("bounds"):
            return bound_segment(system, gauge, segment, inverse, reach, self._multiply)
