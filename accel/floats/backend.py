"""What the floating-point code asks of the processor or the GPU on which it runs."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from snakeproof.rigorous.arithmetic.rounding import Array, frozen


class BackendUnavailable(Exception):
    """The backend cannot run on this machine. The message says why."""


class Backend(ABC):
    """Linear algebra with real float64 matrices on some device.

    The host is the CPU that runs Python. An array that is typed `Any` lives on the device: it comes
    from `upload` or from `xp`, and the host may read it only through `download`.
    """

    name: str
    on_gpu: bool
    xp: Any
    """The module that makes and transforms arrays on the device: NumPy, or one like it."""
    room = 2**21
    """How many entries of matrices one call should work on: on a CPU, about what its cache holds."""

    def __init__(self) -> None:
        self.seconds = 0.0
        """The time that has been spent inside `working`."""
        self._is_working = False

    @contextmanager
    def working(self, wait: bool = True) -> Iterator[None]:
        """Add the time of the enclosed work to `seconds`, and translate the device's errors.

        Nested uses are timed once. A GPU works asynchronously, so the clock stops only when it has
        finished. Without `wait` the device may go on afterwards, and only the host's time counts.
        """
        start = time.perf_counter()
        is_outermost = not self._is_working
        self._is_working = True
        try:
            with self.named_errors():
                yield
            if is_outermost and wait:
                self.synchronise()
        finally:
            if is_outermost:
                self.seconds = self.seconds + time.perf_counter() - start
                self._is_working = False

    def batches(self, count: int, size: int) -> list[slice]:
        """Cut a stack of `count` square matrices with `size` rows into slices that fit into `room`.

        A matrix that is larger than `room` gets a slice to itself.
        """
        per_batch = max(1, self.room // size**2)
        return [slice(start, start + per_batch) for start in range(0, count, per_batch)]

    @contextmanager
    def named_errors(self) -> Iterator[None]:
        """Turn the errors of the device's libraries into MemoryError or DeviceFailure. A CPU has none."""
        yield

    @abstractmethod
    def upload(self, array: NDArray[Any]) -> Any:
        """Return the host's array as an array on the device."""

    @abstractmethod
    def download(self, array: Any) -> Array:
        """Return the device's array as an array on the host."""

    def download_and_keep(self, array: Any) -> Array:
        """Return a read-only array on the host, which `upload` will not need to send back."""
        return frozen(self.download(array))

    def release(self) -> None:  # noqa: B027
        """Hand the device's memory back, for other processes to use."""

    def free_memory(self) -> float:
        """Return the bytes that are free on the device, or infinity if it shares the host's memory."""
        return np.inf

    def product(self, left: Any, right: Any) -> Any:
        """Return the product of two matrices on the device."""
        with self.named_errors():
            return self.xp.matmul(left, right)

    def products(self, left: Any, right: Any) -> Any:
        """Return the stack of the `product` of each matrix of one stack with its match in the other."""
        # CuPy's own product of stacks takes another path through cuBLAS than the one that is probed.
        return self.xp.stack([self.product(left[k], right[k]) for k in range(len(left))])

    @abstractmethod
    def inverses(self, matrices: Any) -> Any:
        """Return the inverse of each matrix of a stack.

        A singular matrix raises `numpy.linalg.LinAlgError`. One that holds NaN may get NaN instead.
        """

    @abstractmethod
    def synchronise(self) -> None:
        """Wait until the device has finished all the work that it was given."""

    @abstractmethod
    def describe(self) -> str:
        """Return one line that names the library and the hardware."""
