"""The backend that computes on the CPU, with NumPy."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from snakeproof.accel.floats.backend import Backend
from snakeproof.rigorous.arithmetic.rounding import Array


class NumpyBackend(Backend):
    """The host is the device, so nothing is copied. `reason` says why no GPU is used, if one was sought."""

    name = "numpy"
    on_gpu = False
    xp = np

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
        """Do nothing: NumPy returns only when it has finished."""

    def describe(self) -> str:
        description = f"NumPy {np.__version__} on the CPU"
        if self._reason:
            return f"{description} ({self._reason})"
        return description
