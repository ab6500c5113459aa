"""Diagonalising a real matrix on a backend."""

from __future__ import annotations

import numpy as np

from snakeproof.accel.floats.backend import Backend
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.unproved.approx_spectrum import ApproxEigenbasis, real_form

_FEWEST_ROWS_ON_GPU = 800
"""An H100 needs half of its host's time for a matrix of this size. At half this size it is the slower."""


def _eigenpairs(matrix: Array, backend: Backend) -> tuple[np.ndarray, np.ndarray]:
    """Return the complex eigenvalues and eigenvectors, on the host."""
    if backend.on_gpu and len(matrix) >= _FEWEST_ROWS_ON_GPU:
        try:
            with backend.working():
                values, vectors = backend.xp.linalg.eig(backend.upload(matrix))
                return backend.download(values), backend.download(vectors)
        except RuntimeError:
            pass  # Before CUDA 12.6, cuSOLVER diagonalises only symmetric matrices.
    return np.linalg.eig(matrix)


def eigenbasis_on(backend: Backend, matrix: Array) -> ApproxEigenbasis:
    """Diagonalise the matrix. Raises `numpy.linalg.LinAlgError` if that fails."""
    real, imaginary, right = real_form(*_eigenpairs(matrix, backend))
    with backend.working():
        left = backend.download(backend.inverses(backend.upload(right[None])))[0]
    return ApproxEigenbasis(real, imaginary, left, right)
