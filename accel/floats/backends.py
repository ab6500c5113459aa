"""Choosing a backend by its name. Other folders import the backends from here."""

from __future__ import annotations

import sys
from importlib.util import find_spec

from snakeproof.accel.floats.backend import Backend, BackendUnavailable
from snakeproof.accel.floats.cupy_backend import NOT_INSTALLED, CupyBackend
from snakeproof.accel.floats.numpy_backend import NumpyBackend

__all__ = [
    "BACKENDS",
    "AutoBackend",
    "Backend",
    "BackendUnavailable",
    "CupyBackend",
    "NumpyBackend",
    "select_backend",
]

BACKENDS = ("auto", "numpy", "cupy")
"""The names that a user may give."""


class AutoBackend(NumpyBackend):
    """NumPy, on a machine that has CuPy. CuPy is not even imported until some work is large enough."""

    def __init__(self) -> None:
        super().__init__("a GPU is started only for large segments")

    def start_gpu(self) -> Backend:
        """Return the backend of a GPU that works and is fast in float64, or raise BackendUnavailable."""
        return CupyBackend(only_if_fast=True)


def select_backend(name: str) -> Backend:
    """Return the backend of this name, or raise BackendUnavailable.

    "auto" starts with NumPy, whose description then says why.
    """
    if name not in BACKENDS:
        raise BackendUnavailable(f"the backend must be one of {', '.join(BACKENDS)}")
    if name == "numpy":
        return NumpyBackend()
    if name == "cupy":
        return CupyBackend()
    has_cupy = sys.modules.get("cupy") or find_spec("cupy")
    return AutoBackend() if has_cupy else NumpyBackend(NOT_INSTALLED)
