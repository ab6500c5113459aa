"""The NumPy and CuPy backends, on which the float core runs."""

from __future__ import annotations

import importlib
import os
import re
import time
import traceback
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from snakeproof.rigorous.arithmetic.rounding import Array, frozen
from snakeproof.rigorous.failure import DeviceFailure, NotProved

BACKENDS = ("auto", "numpy", "cupy")
_EMULATION = "CUBLAS_EMULATE_DOUBLE_PRECISION"
_NO_MEMORY = re.compile("ALLOC_FAILED|OUT_OF_MEMORY|cudaErrorMemoryAllocation")
"""How cuBLAS, cuSOLVER, the driver and the runtime say it. Only CuPy's own pool raises MemoryError."""
_GPU_PACKAGES = ("cupy", "cupyx", "cupy_backends", "cuda", "nvmath")
_ROOM_FOR_PROBES = 2**21
"""Entries. A device that cannot hold these is of no use."""
_LARGEST_BATCHED = 256
"""Rows. Beyond them cuBLAS's batched LU is slow, and CuPy itself turns to cuSOLVER."""
_USELESS = 0.1
"""An inverse that errs by this much on a vector with entries near 1 is that of a singular matrix."""
_WORTH_RETURNING = 2**27
"""Bytes. A smaller pool costs less than the CUDA context, and refilling it would slow every small call."""


def _one_line(error: BaseException) -> str:
    """A failed import of CuPy gives a page of advice, with the real error as its cause."""
    cause = (error.__cause__ if isinstance(error, ImportError) else None) or error
    return " ".join(str(cause).split())[:200] or type(cause).__name__


class BackendUnavailable(Exception):
    """The backend cannot run here; the message says why."""


class Backend(ABC):
    """Real float64 matrices on some device. `xp` is its NumPy-like module."""

    name: str
    on_gpu: bool
    xp: Any
    room = 2**21
    """How many entries of matrices one call should work on: on a CPU, about what its cache holds."""

    def __init__(self) -> None:
        self.seconds, self._busy = 0.0, False
        """The time spent `working`."""

    @contextmanager
    def working(self, wait: bool = True) -> Iterator[None]:
        """Round work on the backend: it is timed, and the device's errors are named.

        Without `wait` the device may go on afterwards, and only the host's time in here counts.
        """
        start, outermost, self._busy = time.perf_counter(), not self._busy, True
        try:
            with self.named_errors():
                yield
            if outermost and wait:
                self.synchronise()
        finally:
            if outermost:
                self.seconds, self._busy = self.seconds + time.perf_counter() - start, False

    def batches(self, count: int, size: int) -> list[slice]:
        """Of so many matrices with so many rows, those that one call takes together."""
        each = max(1, self.room // size**2)
        return [slice(start, start + each) for start in range(0, count, each)]

    @contextmanager
    def named_errors(self) -> Iterator[None]:
        """Within this, the device's own errors become MemoryError or NotProved."""
        yield

    @abstractmethod
    def upload(self, array: NDArray[Any]) -> Any: ...

    @abstractmethod
    def download(self, array: Any) -> Array: ...

    def download_and_keep(self, array: Any) -> Array:
        """A read-only copy on the host, which `upload` will not send back."""
        return frozen(self.download(array))

    def release(self) -> None:  # noqa: B027
        """Hand the device's memory back, for other processes to use."""

    def free_memory(self) -> float:
        """Bytes free on the device, if it has a memory of its own."""
        return np.inf

    def product(self, left: Any, right: Any) -> Any:
        with self.named_errors():
            return self.xp.matmul(left, right)

    @abstractmethod
    def inverses(self, matrices: Any) -> Any:
        """Of a stack. A singular matrix raises `numpy.linalg.LinAlgError`, or its inverse is all NaN."""

    @abstractmethod
    def synchronise(self) -> None: ...

    @abstractmethod
    def describe(self) -> str: ...


class NumpyBackend(Backend):
    name, on_gpu, xp = "numpy", False, np

    def __init__(self, reason: str = "") -> None:
        super().__init__()
        self._reason = reason

    def upload(self, array: NDArray[Any]) -> Any:
        return array

    def download(self, array: Any) -> Array:
        return np.asarray(array)

    def inverses(self, matrices: Any) -> Any:
        return np.linalg.inv(matrices)

    def synchronise(self) -> None:
        """NumPy returns only when it has finished."""

    def describe(self) -> str:
        return f"NumPy {np.__version__} on the CPU" + (f" ({self._reason})" if self._reason else "")


def _trial(backend: Backend) -> Array:
    """A little of each kind of work that the float core asks for. Each needs its own library or headers."""
    xp, picks = backend.xp, backend.upload(np.array([2, -1, 0]))
    stack = backend.upload(np.cos(np.arange(32.0)).reshape(2, 4, 4) + 4 * np.eye(4))
    inverses = backend.inverses(stack) @ (stack * backend.inverses(stack[:1]))
    inverses[:, picks] -= stack.take(xp.argsort(picks), axis=1)
    waves = xp.fft.rfft(backend.product(inverses[0], stack[1]), axis=0)
    values = xp.fft.irfft(waves * waves.conj() + waves**2, 4, axis=0)
    return backend.download(xp.concatenate([abs(values).max(axis=0), inverses.sum(axis=1).ravel()]))


class CupyBackend(Backend):
    name, on_gpu = "cupy", True
    room = 2**27

    def __init__(self) -> None:
        super().__init__()
        self._kept: dict[int, tuple[weakref.ref[NDArray[Any]], Any]] = {}
        if os.environ.setdefault(_EMULATION, "0") != "0":
            raise BackendUnavailable(
                f"{_EMULATION} is set, and emulated float64 breaks the rounding bound: unset it"
            )
        try:
            self.xp = importlib.import_module("cupy")
            # CuPy imports without a driver, a compiler or its libraries, so only real work tests it.
            self.xp.empty(_ROOM_FOR_PROBES)
            agrees = np.allclose(_trial(self), _trial(NumpyBackend()), rtol=0, atol=1e-4)
            runtime = self.xp.cuda.runtime
            card = runtime.getDeviceProperties(self.xp.cuda.Device().id)["name"].decode()
            self._description = (
                f"CuPy {self.xp.__version__} on {card}, CUDA driver {runtime.driverGetVersion()}"
            )
        except Exception as error:  # CuPy's errors have no common base: a failed compilation is an Exception.
            if isinstance(error, ModuleNotFoundError) and error.name == "cupy":
                raise BackendUnavailable("no GPU in use: cupy is not installed") from error
            cause = (error.__cause__ if isinstance(error, NotProved) else None) or error
            raise BackendUnavailable(f"CuPy found no working GPU: {_one_line(cause)}") from error
        if not agrees:
            raise BackendUnavailable("CuPy found no working GPU: a small trial came out wrong")

    @contextmanager
    def named_errors(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            traceback.clear_frames(error.__traceback__)  # Their arrays would outlive `release`.
            if (
                isinstance(error, MemoryError)
                or type(error).__module__.partition(".")[0] not in _GPU_PACKAGES
            ):
                raise
            if _NO_MEMORY.search(str(error)):
                raise MemoryError(_one_line(error)) from error
            cause = f"the GPU failed with {_one_line(error)}"
            raise DeviceFailure("device", cause, "Run again with --backend numpy.") from error

    def _keep(self, host: NDArray[Any], copy: Any) -> None:
        """Until `release`, or until the host's array goes, after which another could take its id."""
        kept, key = self._kept, id(host)
        kept[key] = weakref.ref(host, lambda _: kept.pop(key, None)), copy

    def upload(self, array: NDArray[Any]) -> Any:
        """A read-only array cannot change, so it is sent only once until `release`."""
        with self.named_errors():
            if array.flags.writeable:
                return self.xp.asarray(array)
            if id(array) not in self._kept:
                self._keep(array, self.xp.asarray(array))
            return self._kept[id(array)][1]

    def download(self, array: Any) -> Array:
        with self.named_errors():
            host: Array = self.xp.asnumpy(array)
        return host

    def download_and_keep(self, array: Any) -> Array:
        self._keep(host := super().download_and_keep(array), array)
        return host

    def release(self) -> None:
        self._kept.clear()
        with self.named_errors():
            if (pool := self.xp.get_default_memory_pool()).total_bytes() > _WORTH_RETURNING:
                self.xp.fft.config.get_plan_cache().clear()  # First, since the plans hold memory of the pool.
                pool.free_all_blocks()
                self.xp.get_default_pinned_memory_pool().free_all_blocks()

    def inverses(self, matrices: Any) -> Any:
        """By solving M X = I, as NumPy does. CuPy's `inv` of one matrix makes X M − I small instead."""
        xp, size = self.xp, matrices.shape[-1]
        identity, inverses = xp.eye(size), xp.empty(matrices.shape)
        if len(matrices) > 1 and size <= _LARGEST_BATCHED:
            inverses[...] = xp.linalg.solve(matrices, xp.broadcast_to(identity, matrices.shape))
        else:
            for k in range(len(matrices)):
                inverses[k] = xp.linalg.solve(matrices[k], identity)
        # CuPy reports a singular matrix only at the price of a read for each, and may return anything.
        trial = 1 + xp.cos(xp.arange(float(size)))[:, None] / 2
        errors = abs(matrices @ (inverses @ trial) - trial).max(axis=1)
        inverses *= xp.where(errors < _USELESS, 1.0, np.nan)[:, None]
        return inverses

    def free_memory(self) -> float:
        with self.named_errors():
            return float(
                self.xp.cuda.runtime.memGetInfo()[0] + self.xp.get_default_memory_pool().free_bytes()
            )

    def synchronise(self) -> None:
        with self.named_errors():
            self.xp.cuda.Device().synchronize()

    def describe(self) -> str:
        return self._description


def select_backend(name: str) -> Backend:
    """`auto` takes a working GPU, and otherwise NumPy, whose description then says why."""
    if name not in BACKENDS:
        raise BackendUnavailable(f"the backend must be one of {', '.join(BACKENDS)}")
    try:
        return NumpyBackend() if name == "numpy" else CupyBackend()
    except BackendUnavailable as error:
        if name == "cupy":
            raise
        return NumpyBackend(str(error))
