"""The NumPy and CuPy backends, which supply the large inverses and products."""

from __future__ import annotations

import importlib
import os
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rigorous.rounding import Array, frozen

BACKENDS = ("auto", "numpy", "cupy")
_EMULATION = "CUBLAS_EMULATE_DOUBLE_PRECISION"


class BackendUnavailable(Exception):
    """The backend cannot run here; the message says why."""


class Backend(ABC):
    """Real float64 matrices on some device. `xp` is its NumPy-like module."""

    name: str
    on_gpu: bool
    xp: Any

    def __init__(self) -> None:
        self._kept: dict[int, tuple[NDArray[Any], Any]] = {}

    def upload(self, array: NDArray[Any]) -> Any:
        """A read-only array cannot change, so it is sent only once until `release`."""
        if array.flags.writeable:
            return self.xp.asarray(array)
        if id(array) not in self._kept:
            self._kept[id(array)] = array, self.xp.asarray(array)
        return self._kept[id(array)][1]

    @abstractmethod
    def download(self, array: Any) -> Array: ...

    def download_and_keep(self, array: Any) -> Array:
        """A read-only copy on the host, which `upload` will not send back."""
        host = frozen(self.download(array))
        self._kept[id(host)] = host, array
        return host

    def release(self) -> None:
        self._kept.clear()

    def free_memory(self) -> float:
        """Bytes free on the device, if it has a memory of its own."""
        return np.inf

    def product(self, left: Any, right: Any) -> Any:
        return self.xp.matmul(left, right)

    def inverse(self, matrix: Any) -> Any:
        """Raises `numpy.linalg.LinAlgError` for a singular matrix."""
        return self.xp.linalg.inv(matrix)

    @abstractmethod
    def synchronise(self) -> None: ...

    @abstractmethod
    def describe(self) -> str: ...


class NumpyBackend(Backend):
    name, on_gpu, xp = "numpy", False, np

    def __init__(self, reason: str = "") -> None:
        super().__init__()
        self._reason = reason

    def download(self, array: Any) -> Array:
        return np.asarray(array)

    def synchronise(self) -> None:
        """NumPy returns only when it has finished."""

    def describe(self) -> str:
        return f"NumPy {np.__version__} on the CPU" + (f" ({self._reason})" if self._reason else "")


class CupyBackend(Backend):
    name, on_gpu = "cupy", True

    def __init__(self) -> None:
        super().__init__()
        if os.environ.setdefault(_EMULATION, "0") != "0":
            raise BackendUnavailable(
                f"{_EMULATION} is set, and emulated float64 breaks the rounding bound: unset it"
            )
        try:
            self.xp, self._cupyx = map(importlib.import_module, ("cupy", "cupyx"))
            # CuPy imports without a driver or cuBLAS, so only real work shows that it works.
            twice = self.upload(2 * np.eye(4))
            works = np.allclose(self.download(self.product(self.inverse(twice), twice)), np.eye(4))
        except ModuleNotFoundError as error:
            raise BackendUnavailable(f"no GPU in use: {error.name} is not installed") from error
        except (ImportError, RuntimeError, OSError, MemoryError) as error:
            detail = " ".join(str(error).split())[:200]
            raise BackendUnavailable(f"CuPy found no working GPU: {detail}") from error
        if not works:
            raise BackendUnavailable("CuPy found no working GPU: a 4×4 inverse came out wrong")

    def download(self, array: Any) -> Array:
        host: Array = self.xp.asnumpy(array)
        return host

    def free_memory(self) -> float:
        return float(self.xp.cuda.runtime.memGetInfo()[0] + self.xp.get_default_memory_pool().free_bytes())

    def inverse(self, matrix: Any) -> Any:
        with self._cupyx.errstate(linalg="raise"):
            return super().inverse(matrix)

    def synchronise(self) -> None:
        self.xp.cuda.Device().synchronize()

    def describe(self) -> str:
        properties = self.xp.cuda.runtime.getDeviceProperties(self.xp.cuda.Device().id)
        driver = self.xp.cuda.runtime.driverGetVersion()
        return f"CuPy {self.xp.__version__} on {properties['name'].decode()}, CUDA driver {driver}"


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
