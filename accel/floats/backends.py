"""Choosing a backend by its name. Other folders import the backends from here."""

from __future__ import annotations

from snakeproof.accel.floats.backend import Backend, BackendUnavailable
from snakeproof.accel.floats.cupy_backend import CupyBackend
from snakeproof.accel.floats.numpy_backend import NumpyBackend

__all__ = ["BACKENDS", "Backend", "BackendUnavailable", "CupyBackend", "NumpyBackend", "select_backend"]

BACKENDS = ("auto", "numpy", "cupy")
"""The names that a user may give."""


def select_backend(name: str) -> Backend:
    """Return the backend of this name, or raise BackendUnavailable.

    "auto" takes a working GPU, and otherwise NumPy, whose description then says why.
    """
    if name not in BACKENDS:
        raise BackendUnavailable(f"the backend must be one of {', '.join(BACKENDS)}")
    if name == "numpy":
        return NumpyBackend()
    try:
        return CupyBackend()
    except BackendUnavailable as error:
        if name == "cupy":
            raise
        return NumpyBackend(str(error))
