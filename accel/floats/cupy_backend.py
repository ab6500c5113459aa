"""The backend that computes on an NVIDIA GPU, with CuPy.

CuPy is optional, and is imported only when this backend is made.
"""

from __future__ import annotations

import importlib
import os
import re
import traceback
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from snakeproof.accel.floats.backend import Backend, BackendUnavailable
from snakeproof.accel.floats.numpy_backend import NumpyBackend
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.failure import DeviceFailure, NotProved

NOT_INSTALLED = "no GPU in use: cupy is not installed"
_OLDEST_CUPY = (14, 1)
"""In an older CuPy, `argsort` goes on with garbage when the card's memory runs out."""
_HOW_TO_INSTALL = (
    'Install it by: pip install "cupy-cuda13x[ctk]>=14.1" (or cuda12x, if nvidia-smi reports CUDA 12)'
)
_MOST_FLOAT64_SLOWDOWN = 4
"""A card for computing is 2 times slower in float64 than in float32, and one for graphics 32 or 64 times."""
_CLASSICAL_MATH_FLAGS = 0b10111
"""The bits of a cuBLAS math mode that concern only shorter floats. The bit 8 switches emulated float64 on."""
_EMULATION = "CUBLAS_EMULATE_DOUBLE_PRECISION"
"""The environment variable that lets cuBLAS emulate float64, in a way that does not follow IEEE 754."""
_OUT_OF_MEMORY = re.compile("ALLOC_FAILED|OUT_OF_MEMORY|cudaErrorMemoryAllocation")
"""How cuBLAS, cuSOLVER, the driver and the runtime report a lack of memory.

Only CuPy's memory pool raises MemoryError.
"""
_GPU_PACKAGES = ("cupy", "cupyx", "cupy_backends", "cuda", "nvmath")
"""An exception whose class is defined in one of these packages is an error of the device."""
_ENTRIES_FOR_PROBES = 2**21
"""A device that cannot hold so many floats cannot run the arithmetic probes, and is of no use."""
_TRIAL_TOLERANCE = 1e-4
"""The first trial only shows that the GPU works. Its accuracy is left to the arithmetic probes."""
_MOST_ROWS_BATCHED = 256
"""Beyond so many rows cuBLAS's batched LU is slow, and CuPy itself turns to cuSOLVER."""
_SINGULAR_ERROR = 0.1
"""An inverse that errs by this much on a vector with entries near 1 is that of a singular matrix."""
_BYTES_WORTH_RETURNING = 2**27
"""A smaller memory pool costs less than the CUDA context, and refilling it would slow every small call."""
_LONGEST_MESSAGE = 200
"""So many characters of a library's message are passed on to the user."""


def _one_line(error: BaseException) -> str:
    """Return the error's message as one short line, or its class's name if it has no message."""
    if isinstance(error, ImportError) and error.__cause__:
        # A failed import of CuPy gives a page of advice, with the real error as its cause.
        error = error.__cause__
    message = " ".join(str(error).split())
    return message[:_LONGEST_MESSAGE] or type(error).__name__


def _why_unavailable(error: BaseException) -> str:
    """Return what to tell the user about an error that arose when the GPU was first tried."""
    if isinstance(error, ModuleNotFoundError) and error.name == "cupy":
        return f"{NOT_INSTALLED}. {_HOW_TO_INSTALL}"
    if isinstance(error, NotProved):
        if error.__cause__ is None:
            return error.cause
        error = error.__cause__  # `named_errors` has wrapped the device's error.
    return f"CuPy found no working GPU: {_one_line(error)}"


def _clear_frames(error: BaseException) -> None:
    """Free the variables that an error holds, and any error that it hides. Theirs would outlive `release`."""
    traceback.clear_frames(error.__traceback__)
    if error.__suppress_context__:
        error.__context__ = None


def _trial(backend: Backend) -> Array:
    """Do a little of each kind of work that this package asks of a backend, and return the results.

    The numbers mean nothing. On a GPU each kind of work needs a different library or different
    headers, any of which may be missing.
    """
    xp = backend.xp
    indices = backend.upload(np.array([2, -1, 0]))
    stack = backend.upload(np.cos(np.arange(32.0)).reshape(2, 4, 4) + 4 * np.eye(4))
    # A stack and a single matrix are inverted by different libraries.
    matrices = backend.inverses(stack) @ (stack * backend.inverses(stack[:1]))
    # Sorting, gathering and scattering.
    matrices[:, indices] -= stack.take(xp.argsort(indices), axis=1)
    # A bounded product, and a reduction.
    maxima = abs(backend.product(matrices[0], stack[1])).max(axis=0)
    return backend.download(xp.concatenate([maxima, matrices.ravel()]))


class _DeviceCopy(NamedTuple):
    """An array on the device, with a weak reference to the read-only array of the host that it equals."""

    original: weakref.ref[NDArray[Any]]
    array: Any


class CupyBackend(Backend):
    """The current CUDA device. Making one raises BackendUnavailable unless that device works.

    With `only_if_fast`, a card that may be no faster in float64 than its host is refused too, before any
    time is spent on it.
    """

    name = "cupy"
    on_gpu = True
    room = 2**27

    def __init__(self, only_if_fast: bool = False) -> None:
        super().__init__()
        self._copies: dict[int, _DeviceCopy] = {}
        """The read-only arrays that are on the device already, by the id of the host's array."""
        if os.environ.setdefault(_EMULATION, "0") != "0":
            raise BackendUnavailable(
                f"{_EMULATION} is set, and emulated float64 breaks the rounding bound: unset it"
            )
        try:
            self.xp = importlib.import_module("cupy")
            self._require_recent_cupy()
            if only_if_fast and not self.is_fast():
                raise BackendUnavailable("the GPU is slow in float64; --backend cupy takes it all the same")
            self._require_classical_math()
            # CuPy imports without a driver, a compiler or its libraries, so only real work tests it.
            self.xp.empty(_ENTRIES_FOR_PROBES)
            agrees = np.allclose(_trial(self), _trial(NumpyBackend()), rtol=0, atol=_TRIAL_TOLERANCE)
            self._description = self._read_description()
        except BackendUnavailable:
            raise
        except Exception as error:  # CuPy's errors have no common base: a failed compilation is an Exception.
            raise BackendUnavailable(_why_unavailable(error)) from error
        if not agrees:
            raise BackendUnavailable("CuPy found no working GPU: a small trial came out wrong")

    def _require_recent_cupy(self) -> None:
        """Raise BackendUnavailable if CuPy is older than this package requires."""
        version = self.xp.__version__
        major, minor = map(int, re.findall(r"\d+", version)[:2])
        if (major, minor) < _OLDEST_CUPY:
            raise BackendUnavailable(f"CuPy {version} is too old. {_HOW_TO_INSTALL}")

    def is_fast(self) -> bool:
        """Return whether the card is built for float64. Asking makes no CUDA context."""
        runtime = self.xp.cuda.runtime
        attribute = runtime.cudaDevAttrSingleToDoublePrecisionPerfRatio
        slowdown: int = runtime.deviceGetAttribute(attribute, self.xp.cuda.Device().id)
        return slowdown <= _MOST_FLOAT64_SLOWDOWN

    def _require_classical_math(self) -> None:
        """Raise DeviceFailure if cuBLAS may emulate float64.

        All code in this process shares CuPy's handle of cuBLAS, and can change its math mode at any time.
        """
        cuda = self.xp.cuda
        mode = cuda.cublas.getMathMode(cuda.Device().cublas_handle)
        if mode & ~_CLASSICAL_MATH_FLAGS:
            cause = f"cuBLAS is in the math mode {mode}, and emulated float64 breaks the rounding bound"
            raise DeviceFailure("device", cause, "Set the default mode, or run with --backend numpy.")

    def product(self, left: Any, right: Any) -> Any:
        with self.named_errors():
            self._require_classical_math()
        return super().product(left, right)

    def _read_description(self) -> str:
        """Ask the driver for the card's name and for its version, and return them as one line."""
        runtime = self.xp.cuda.runtime
        properties = runtime.getDeviceProperties(self.xp.cuda.Device().id)
        card = properties["name"].decode()
        return f"CuPy {self.xp.__version__} on {card}, CUDA driver {runtime.driverGetVersion()}"

    @contextmanager
    def named_errors(self) -> Iterator[None]:
        """Turn a lack of device memory into MemoryError, and any other device error into DeviceFailure."""
        try:
            yield
        except Exception as error:
            _clear_frames(error)
            package = type(error).__module__.partition(".")[0]
            if isinstance(error, MemoryError) or package not in _GPU_PACKAGES:
                raise
            if _OUT_OF_MEMORY.search(str(error)):
                raise MemoryError(_one_line(error)) from error
            cause = f"the GPU failed with {_one_line(error)}"
            raise DeviceFailure("device", cause, "Run again with --backend numpy.") from error

    def _remember(self, on_host: NDArray[Any], on_device: Any) -> None:
        """Keep the device's copy of a read-only array until `release`, or until the host's array is freed.

        After that another array could take the same id, and must not be given these values.
        """
        copies = self._copies
        key = id(on_host)
        original = weakref.ref(on_host, lambda _: copies.pop(key, None))
        copies[key] = _DeviceCopy(original, on_device)

    def upload(self, array: NDArray[Any]) -> Any:
        """Return a copy on the GPU. A read-only array cannot change, so it is sent once until `release`."""
        with self.named_errors():
            if array.flags.writeable:
                return self.xp.asarray(array)
            if id(array) not in self._copies:
                self._remember(array, self.xp.asarray(array))
            return self._copies[id(array)].array

    def download(self, array: Any) -> Array:
        with self.named_errors():
            on_host: Array = self.xp.asnumpy(array)
        return on_host

    def download_and_keep(self, array: Any) -> Array:
        on_host = super().download_and_keep(array)
        self._remember(on_host, array)
        return on_host

    def release(self) -> None:
        """Forget the copies of read-only arrays, and empty CuPy's memory pools if they are large."""
        self._copies.clear()
        with self.named_errors():
            pool = self.xp.get_default_memory_pool()
            if pool.total_bytes() > _BYTES_WORTH_RETURNING:
                pool.free_all_blocks()
                self.xp.get_default_pinned_memory_pool().free_all_blocks()

    def inverses(self, matrices: Any) -> Any:
        """Return the inverse X of each matrix M of a stack. Raises LinAlgError if one is singular.

        It solves M X = I, as NumPy does. CuPy's `inv` of a single matrix makes X M − I small instead.
        """
        xp = self.xp
        size = matrices.shape[-1]
        identity = xp.eye(size)
        inverses = xp.empty(matrices.shape)
        if len(matrices) > 1 and size <= _MOST_ROWS_BATCHED:
            inverses[...] = xp.linalg.solve(matrices, xp.broadcast_to(identity, matrices.shape))
        else:
            for k in range(len(matrices)):
                inverses[k] = xp.linalg.solve(matrices[k], identity)
        # For a singular matrix CuPy may return anything, and it reports one only at the price of a read
        # for each matrix. So each inverse is tried on a vector, and the host reads the results at once.
        vector = 1 + np.cos(np.arange(size))[:, None] / 2
        images = self.download(matrices @ (inverses @ self.upload(vector)))
        if not np.abs(images - vector).max() < _SINGULAR_ERROR:
            raise np.linalg.LinAlgError("singular matrix")
        return inverses

    def free_memory(self) -> float:
        """Return the bytes that are free on the card, counting those that lie unused in CuPy's pool."""
        with self.named_errors():
            free_on_card = self.xp.cuda.runtime.memGetInfo()[0]
            free_in_pool = self.xp.get_default_memory_pool().free_bytes()
            return float(free_on_card + free_in_pool)

    def synchronise(self) -> None:
        with self.named_errors():
            self.xp.cuda.Device().synchronize()

    def describe(self) -> str:
        return self._description
