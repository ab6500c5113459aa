"""How much work on dense matrices a segment is, and from which size a GPU repays its start.

The numbers were measured on an H100 with 16 cores (docs/performance.md), and rounded in favour of NumPy.
"""

from __future__ import annotations

from dataclasses import dataclass

from snakeproof.accel.floats.backends import CupyBackend

_BYTES_A_FLOAT = 8.0
_SPARE_MATRICES = 14
"""The room, in whole matrices, for some values of A(s) and for the entries that are picked out of them."""

_CUBED_UNKNOWNS_A_SECOND = 3e11
"""A GPU saves one core a second for so much of n³, summed over the inverses and products with n rows.

That is less than the time that NumPy takes for them, since a GPU adds transfers and spot checks.
"""
_FEWEST_SEGMENTS = 7
"""A loop has at least about so many segments of much the same size, which share the cost of starting."""
_SECONDS_TO_START = 7.0
"""The time for importing CuPy, making a CUDA context, and compiling the kernels on a first run."""
_FEWEST_UNKNOWNS = 1500
"""With smaller matrices, launches and transfers take about as long as a host needs for the work."""


@dataclass(frozen=True)
class Workload:
    """Some inverses of Jacobians, and some products with them, all with `size` rows."""

    size: int
    inverses: int
    products: int = 0

    @property
    def is_single_front(self) -> bool:
        """Whether there is only one Jacobian. That is too little for a GPU, whatever its size."""
        return self.inverses <= 1

    @property
    def device_bytes(self) -> float:
        """An estimate of the memory that a GPU needs.

        It counts the inverses, some spare matrices, and twice the largest batch as work space.
        """
        held = (self.inverses + _SPARE_MATRICES) * self.size**2
        batch = min(self.inverses * self.size**2, CupyBackend.room)
        return _BYTES_A_FLOAT * (held + 2 * batch)

    @property
    def repays_sending(self) -> bool:
        """Whether a GPU that has already started is quicker than the host."""
        return not self.is_single_front and self.size >= _FEWEST_UNKNOWNS

    def repays_starting(self, cores: int) -> bool:
        """Return whether a GPU saves more on a loop of such segments than it costs to start.

        The number of workers does not matter. They share the segments and the `cores` alike, and all
        start their GPU at the same time. Cores beyond one for each segment hardly shorten the work.
        """
        core_seconds = (self.inverses + self.products) * self.size**3 / _CUBED_UNKNOWNS_A_SECOND
        segments_a_core = max(1.0, _FEWEST_SEGMENTS / cores)
        return self.repays_sending and segments_a_core * core_seconds > _SECONDS_TO_START
