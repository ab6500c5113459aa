"""Large real matrices with one bound for all their error, their products, and their 2-norms (Lemma S2).

A device computes only the floating-point product of two midpoints. Its error is bounded here, on the CPU.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.device import CPU, Device
from snakeproof.rigorous.arithmetic.rounding import UNIT, Array, Bound, gamma, up
from snakeproof.rigorous.failure import DeviceFailure, require

_SPOT_CHECK_MARGIN = 16
_SQUARINGS = 2
"""A 2-norm is read from (M Mᵀ)², which overestimates it by at most the eighth root of the number of rows."""


def frobenius(matrix: Array) -> Bound:
    """Return a bound of the Frobenius norm of a matrix of doubles."""
    squared_rows = up(np.einsum("ij,ij->i", matrix, matrix), matrix.shape[1])
    return Bound(squared_rows).sum().root()


def _spot_check(left: Array, right: Array, product: Array, rounding: Bound) -> None:
    """Try a device's product on a random vector. This detects faults, and proves nothing."""
    vector = np.random.default_rng().normal(size=right.shape[1])
    # The device's product and the three with a vector each round by about the bound.
    allowed = _SPOT_CHECK_MARGIN * rounding.value * np.linalg.norm(vector)
    fits = product.shape == (len(left), right.shape[1]) and product.dtype == np.float64
    # NaN is no fault of the device, and fails the count anyway.
    agrees = fits and not np.linalg.norm(product @ vector - left @ (right @ vector)) > allowed
    cause = "a product from the device breaks the rounding bound"
    require(agrees, "device check", cause, "Run again with --backend numpy.", DeviceFailure)


@dataclass(frozen=True)
class Matrix:
    """The set of the real matrices that lie within `error` of `mid`, in the Frobenius norm."""

    mid: Array
    error: Bound

    @staticmethod
    def of(balls: Ball) -> Matrix:
        """Return a set that holds every matrix with its entries in these balls."""
        return Matrix(balls.mid, frobenius(balls.rad))

    @staticmethod
    def exact(entries: Array) -> Matrix:
        """Return the set whose one member has these entries, which must be doubles."""
        return Matrix(Ball.exact(entries).mid, Bound.of(0.0))

    def transposed(self) -> Matrix:
        return Matrix(self.mid.T, self.error)

    def __sub__(self, other: Matrix) -> Matrix:
        mid = self.mid - other.mid
        return Matrix(mid, self.error + other.error + Bound.of(UNIT) * frobenius(mid))

    def with_rows_times(self, factors: Array) -> Matrix:
        """Return a set that holds every member with each row multiplied by its factor, a double."""
        mid = factors[:, None] * self.mid
        return Matrix(mid, Bound.of(factors).max() * self.error + Bound.of(UNIT) * frobenius(mid))

    def times(self, other: Matrix, device: Device) -> Matrix:
        """Return a set that holds the product of every member of this set with every member of the other."""
        mid = device.download(device.product(device.upload(self.mid), device.upload(other.mid)))
        size = frobenius(self.mid)
        other_size = frobenius(other.mid)
        rounding = Bound.of(gamma(self.mid.shape[1])) * size * other_size
        if device is not CPU:
            _spot_check(self.mid, other.mid, mid, rounding)
        spread = size * other.error + self.error * (other_size + other.error)
        return Matrix(mid, rounding + spread)

    def rough_norm(self) -> Bound:
        """Bound the 2-norm of every member by its entries alone, with no product of matrices."""
        sizes = Bound.of(self.mid)
        by_sums = (sizes.sum(axis=0).max() * sizes.sum(axis=1).max()).root()
        return Bound(np.minimum(by_sums.value, frobenius(self.mid).value)) + self.error

    def norm(self, device: Device, squarings: int = _SQUARINGS) -> Bound:
        """Bound the 2-norm of every member, from ‖M‖² = ‖M Mᵀ‖."""
        if squarings == 0:
            return self.rough_norm()
        rows, columns = self.mid.shape
        wide = Matrix.exact(self.mid if rows <= columns else self.mid.T)
        square = wide.times(wide.transposed(), device)
        return square.norm(device, squarings - 1).root() + self.error
