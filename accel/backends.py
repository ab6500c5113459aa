"""The NumPy and CuPy backends, which supply the large inverses and products."""

from __future__ import annotations

import importlib
import os
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from rigorous.failure import NotProved
from rigorous.rounding import Array

BACKENDS = ("auto", "numpy", "cupy")
_EMULATION = "CUBLAS_EMULATE_DOUBLE_PRECISION"


class BackendUnavailable(Exception):
    """The backend cannot run here; the message says why."""


class Backend(ABC):
    """Real float64 matrices on some device. `xp` is its NumPy-like module."""

    name: str
    on_gpu: bool
    xp: Any

    def upload(self, matrix: Array) -> Any:
        return self.xp.asarray(matrix, dtype=np.float64)

    @abstractmethod
    def download(self, matrix: Any) -> Array: ...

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
        self._reason = reason

    def download(self, matrix: Any) -> Array:
        return np.asarray(matrix)

    def synchronise(self) -> None:
        """NumPy returns only when it has finished."""

    def describe(self) -> str:
        return f"NumPy {np.__version__} on the CPU" + (f" ({self._reason})" if self._reason else "")


class CupyBackend(Backend):
    name, on_gpu = "cupy", True

    def __init__(self) -> None:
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

    def download(self, matrix: Any) -> Array:
        host: Array = self.xp.asnumpy(matrix)
        return host

    def inverse(self, matrix: Any) -> Any:
        with self._cupyx.errstate(linalg="raise"):
            return super().inverse(matrix)

    def synchronise(self) -> None:
        self.xp.cuda.Device().synchronize()

    def describe(self) -> str:
        properties = self.xp.cuda.runtime.getDeviceProperties(self.xp.cuda.Device().id)
        return f"CuPy {self.xp.__version__} on {properties['name'].decode()}"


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


def host_product(backend: Backend, left: Array, right: Array) -> Array:
    return backend.download(backend.product(backend.upload(left), backend.upload(right)))


def left_inverse(backend: Backend, matrix: Array) -> Array:
    """An X with small I − X·matrix. `inv` makes I − matrix·X small, so invert the transpose."""
    try:
        inverse = backend.download(backend.inverse(backend.upload(matrix.T))).T
    except np.linalg.LinAlgError:
        inverse = np.full_like(matrix, np.nan)
    if not np.isfinite(inverse).all():
        raise NotProved("inverses", "the Jacobian is singular", "The fronts may not be transverse.")
    return inverse
