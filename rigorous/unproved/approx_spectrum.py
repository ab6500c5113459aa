"""Floating-point eigenvectors and Fourier modes for a count of eigenvalues. Any values of them are sound."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from snakeproof.rigorous.arithmetic.rounding import Array


@dataclass(frozen=True)
class ApproxEigenbasis:
    """Real matrices X and Y with X Y ≈ I and X M Y ≈ Λ, for a real matrix M.

    Λ has the diagonal `real`. Each positive b in `imaginary` is followed by −b, and the two give Λ a block
    [[a, b], [−b, a]]. So the eigenvalues of Λ are real + i·imaginary.
    """

    real: Array
    imaginary: Array
    left: Array
    """The matrix X."""
    right: Array
    """The matrix Y."""


Eigensolver = Callable[[Array], ApproxEigenbasis]


def real_form(values: np.ndarray, vectors: np.ndarray) -> tuple[Array, Array, Array]:
    """Return the two parts of a real matrix's eigenvalues, and its eigenvectors as real columns.

    A complex pair gives the real and the imaginary part of the eigenvector of its upper member.
    """
    is_real = values.imag == 0
    is_upper = values.imag > 0
    pairs = values[is_upper]
    real = np.concatenate([values[is_real].real, np.repeat(pairs.real, 2)])
    imaginary = np.concatenate([np.zeros(is_real.sum()), np.outer(pairs.imag, [1, -1]).ravel()])
    of_pairs = np.stack([vectors[:, is_upper].real, vectors[:, is_upper].imag], axis=2)
    return real, imaginary, np.hstack([vectors[:, is_real].real, of_pairs.reshape(len(values), -1)])


def approx_eigenbasis(matrix: Array) -> ApproxEigenbasis:
    """Diagonalise a real matrix with NumPy. Raises `numpy.linalg.LinAlgError` if that fails."""
    real, imaginary, right = real_form(*np.linalg.eig(matrix))
    left = np.linalg.inv(right).astype(np.float64, copy=False)
    return ApproxEigenbasis(real, imaginary, left, right)


def approx_modes(values: Array, degree: int) -> tuple[Array, Array]:
    """Return the means of f(x)·cos(nx) and of f(x)·sin(nx), for n up to the degree.

    The `values` are those of f at equally spaced points from −π up to π, which is left out.
    """
    from_centre = np.fft.ifftshift(values, axes=0)
    modes = np.fft.rfft(from_centre, axis=0)[: degree + 1] / len(values)
    return modes.real.copy(), -modes.imag
