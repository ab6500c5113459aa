"""The eigenvalues of 𝓛∞ + V̄ on the circle, counted by an approximate diagonalisation (Lemma S11).

The *contour* Γ is the boundary of two rectangles that share the side Re λ = γ. The *central* one reaches from
there to Re λ = −γ, and the *unstable* one to the right.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.device import CPU, Device
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, Indices, doubles, frozen
from snakeproof.rigorous.equations.evolution import STAGE
from snakeproof.rigorous.failure import NotProved, require
from snakeproof.rigorous.stability.galerkin import Waves, block
from snakeproof.rigorous.stability.matrices import Matrix
from snakeproof.rigorous.stability.operator import Operator, Weight
from snakeproof.rigorous.stability.rectangle import Rectangle
from snakeproof.rigorous.stability.trigonometric import TrigonometricPotential
from snakeproof.rigorous.unproved.approx_spectrum import ApproxEigenbasis, Eigensolver, approx_eigenbasis


@dataclass(frozen=True)
class DenseAlgebra:
    """Where the large matrices are worked on. The device's products are trusted, and the eigenvectors not."""

    device: Device = CPU
    eigensolver: Eigensolver = approx_eigenbasis


@dataclass(frozen=True)
class Diagonalised:
    """The bounds of Lemma S11 on one invariant space. None of them depends on the tail's resolvent."""

    central: int
    unstable: int
    """How many eigenvalues of Λ lie in each rectangle."""
    defect: Bound
    """Bounds X(λ − 𝓛_l)Y − Δ(λ − Λ) on the contour."""
    from_tail: Bound
    """The bound β of X V̄_lt Ω⁻¹."""
    to_tail: Bound
    """The bound χ of V̄_tl Y."""
    left_norm: Bound
    """Bounds X."""
    right_norm: Bound
    """Bounds Ω Y."""


def _first_of_pairs(basis: ApproxEigenbasis) -> Indices:
    """Return where the 2×2 blocks of Λ start. Raise NotProved unless its eigenvalues pair up as they must."""
    first = np.flatnonzero(basis.imaginary[:-1] > 0)
    second = first + 1
    conjugates = np.zeros(len(basis.real))
    conjugates[first] = basis.imaginary[first]
    conjugates[second] = -basis.imaginary[first]
    are_paired = (
        np.array_equal(conjugates, basis.imaginary) and (basis.real[first] == basis.real[second]).all()
    )
    require(are_paired, STAGE, "the computed eigenvalues are not those of a real matrix")
    return first


def _scaled(basis: ApproxEigenbasis, closeness: Array, first: Indices) -> tuple[Matrix, Matrix]:
    """Return X and Y with X Y ≈ Δ, and with each row of X as long as its column of Y. Any would be sound."""
    squared_lengths = np.stack([(basis.left**2).sum(axis=1), (basis.right**2).sum(axis=0)])
    of_pairs = squared_lengths[:, first] + squared_lengths[:, first + 1]
    squared_lengths[:, first] = of_pairs
    squared_lengths[:, first + 1] = of_pairs
    balance = (squared_lengths[0] / squared_lengths[1]) ** 0.25
    left = basis.left * (np.sqrt(closeness) / balance)[:, None]
    right = basis.right * (np.sqrt(closeness) * balance)
    return Matrix.exact(left), Matrix.exact(right)


def _scaled_normal_form(basis: ApproxEigenbasis, closeness: Array, first: Indices) -> Matrix:
    """Enclose ΔΛ, where Δ has the diagonal `closeness`."""
    normal_form = np.diag(doubles(basis.real))
    normal_form[first, first + 1] = basis.imaginary[first]
    normal_form[first + 1, first] = basis.imaginary[first + 1]
    return Matrix.exact(normal_form).with_rows_times(closeness)


@dataclass(frozen=True)
class CircleOperator:
    """𝓛∞ + V̄ on the circle. Its modes up to `low_modes` are the low ones, and the rest is the tail."""

    operator: Operator
    fit: TrigonometricPotential
    weight: Weight
    low_modes: int

    def low_block(self, phases: tuple[int, ...]) -> Matrix:
        """Enclose the matrix 𝓛_l of the low modes with these phases."""
        low = Waves.between(0, self.low_modes, phases)
        return block(self.fit, self.operator.flat, low, low)

    def diagonalised(
        self, phases: tuple[int, ...], rectangle: Rectangle, algebra: DenseAlgebra
    ) -> Diagonalised:
        """Return the bounds on the space of these phases. The rectangle's left side is −γ."""
        device = algebra.device
        low_block = self.low_block(phases)
        try:
            basis = algebra.eigensolver(frozen(low_block.mid))
        except np.linalg.LinAlgError:
            raise NotProved(STAGE, "the linearisation could not be diagonalised in floating point") from None
        size = len(low_block.mid)
        shapes = (basis.real.shape, basis.imaginary.shape, basis.left.shape, basis.right.shape)
        require(shapes == ((size,), (size,), (size, size), (size, size)), STAGE, "an eigenvector is missing")
        first = _first_of_pairs(basis)

        eigenvalues = (Ball.exact(basis.real), Ball.exact(basis.imaginary))
        parts = (replace(rectangle, right=-rectangle.left), replace(rectangle, left=-rectangle.left))
        depths = np.array([part.depth(*eigenvalues) for part in parts])
        distances = np.array([part.distance(*eigenvalues) for part in parts])
        from_contour = np.maximum(depths, distances).min(axis=0)
        require(
            (from_contour > 0).all(), STAGE, "an eigenvalue lies on the contour round those to be counted"
        )
        closeness = Ball.exact(from_contour).reciprocal_size().value
        central, unstable = (depths > 0).sum(axis=1).tolist()

        left, right = _scaled(basis, closeness, first)
        of_identity = (left.times(right, device) - Matrix.exact(np.diag(closeness))).rough_norm()
        transformed = left.times(low_block.times(right, device), device)
        of_matrix = (transformed - _scaled_normal_form(basis, closeness, first)).rough_norm()
        del low_block, transformed

        # V̄ takes the low modes no further into the tail than its degree.
        low = Waves.between(0, self.low_modes, phases)
        near_tail = Waves.between(self.low_modes + 1, self.low_modes + self.fit.degree, phases)
        from_tail = left.times(block(self.fit, {}, low, near_tail, over=self.weight), device).norm(device)
        to_tail = block(self.fit, {}, near_tail, low).times(right, device).norm(device)
        # Rows that are multiplied by more than their weights have a larger norm.
        weights = self.weight.at(self.fit.circle.wavenumbers(low.modes).size())
        weighted_right = right.with_rows_times(np.repeat(weights.value, self.operator.components))
        return Diagonalised(
            central=central,
            unstable=unstable,
            defect=rectangle.radius * of_identity + of_matrix,
            from_tail=from_tail,
            to_tail=to_tail,
            left_norm=left.norm(device),
            right_norm=weighted_right.norm(device),
        )
