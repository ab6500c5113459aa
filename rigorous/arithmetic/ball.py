"""Arrays of real balls, held as midpoints and radii, so that NumPy and BLAS do the work (Lemma 2)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from snakeproof.rigorous.arithmetic.rounding import UNIT, Array, Bound, doubles, gamma, up


@dataclass(frozen=True, slots=True)
class Ball:
    """The set of the arrays x with |x − mid| ≤ rad, entry by entry.

    Each operation returns a ball that holds the exact result for all members of its operands (Lemma 2).
    Overflow leaves a radius that is infinite or NaN, which then fails every check.

    >>> total = Ball.exact(1.0) + Ball.exact(2.0**-60)
    >>> float(total.mid), bool(total.rad >= 2.0**-60)
    (1.0, True)
    """

    mid: Array
    rad: Array

    @staticmethod
    def exact(values: ArrayLike) -> Ball:
        """Return balls of radius 0. Raise ValueError unless doubles hold the values exactly.

        For any other number, use `constants.enclose`.
        """
        mid = doubles(values)
        return Ball(mid, np.zeros(mid.shape))

    @staticmethod
    def stack(balls: Sequence[Ball], axis: int = 0) -> Ball:
        """Join arrays of balls along a new axis, as `np.stack` does."""
        mids = [ball.mid for ball in balls]
        radii = [ball.rad for ball in balls]
        return Ball(np.stack(mids, axis), np.stack(radii, axis))

    @staticmethod
    def concatenate(balls: Sequence[Ball], axis: int = 0) -> Ball:
        """Join arrays of balls along an axis that they have, as `np.concatenate` does."""
        mids = [ball.mid for ball in balls]
        radii = [ball.rad for ball in balls]
        return Ball(np.concatenate(mids, axis), np.concatenate(radii, axis))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.mid.shape

    def __getitem__(self, index: Any) -> Ball:
        return Ball(self.mid[index], self.rad[index])

    def reshape(self, *shape: int) -> Ball:
        return Ball(self.mid.reshape(shape), self.rad.reshape(shape))

    def signed(self, signs: ArrayLike) -> Ball:
        """Return the product with entries of 0 and ±1, which does not round. Any other raises ValueError."""
        factor = doubles(signs)
        is_sign = (factor == 0) | (np.abs(factor) == 1)
        if not is_sign.all():
            raise ValueError("a sign must be 0 or ±1")
        return Ball(self.mid * factor, self.rad * np.abs(factor))

    def widened(self, error: Bound) -> Ball:
        """Return balls that hold every number within `error` of a member of these."""
        return Ball(self.mid, up(self.rad + error.value, 1))

    def __neg__(self) -> Ball:
        return Ball(-self.mid, self.rad)

    def __add__(self, other: Ball) -> Ball:
        mid = self.mid + other.mid
        # u|mid| pays for the rounding of the midpoint, and `up` for the three operations on the radius.
        return Ball(mid, up(self.rad + other.rad + UNIT * np.abs(mid), 3))

    def __sub__(self, other: Ball) -> Ball:
        return self + -other

    def __mul__(self, other: Ball) -> Ball:
        mid = self.mid * other.mid
        # If |x − a| ≤ r and |y − b| ≤ ρ, then |xy − ab| ≤ |a|ρ + r(|b| + ρ).
        spread = np.abs(self.mid) * other.rad + self.rad * (np.abs(other.mid) + other.rad)
        # u|mid| pays for the rounding of the midpoint. `up` pays for the product and the three additions
        # that rρ goes through, and for underflow.
        return Ball(mid, up(spread + UNIT * np.abs(mid), 4))

    def bilinear(self, other: Ball, apply: Callable[[Array, Array], Array], terms: int) -> Ball:
        """Enclose B(x, y), for all x in this ball and y in the other, where `apply` computes B (Lemma 2).

        B must form sums of products of an entry of x and an entry of y, as a matrix product does, and must
        round no term more than `terms` times. If |x − a| ≤ r and |y − b| ≤ ρ, the computed B(a, b) is within
        B(|a|, ρ + γ|b|) + B(r, |b| + ρ) of B(x, y), apart from underflow.
        """
        mid = apply(self.mid, other.mid)
        other_size = np.abs(other.mid)
        # γ|b| pays for the rounding of the midpoint's sums, and `up` for this line's product and addition.
        other_error = up(other.rad + gamma(terms) * other_size, 2)
        spread = apply(np.abs(self.mid), other_error)
        if self.rad.any():
            spread += apply(self.rad, other_size + other.rad)
        # u|mid| is there to make the radius infinite if the midpoint overflowed. `up` pays for the
        # roundings in `apply`, for the three additions around it, and for underflow.
        return Ball(mid, up(spread + UNIT * np.abs(mid), terms + 3))

    def __matmul__(self, other: Ball) -> Ball:
        return self.bilinear(other, np.matmul, self.shape[-1])

    def dot(self, other: Ball) -> Ball:
        """Enclose the sum of the products along the last axis."""
        rows = self[..., None, :]
        columns = other[..., None]
        return (rows @ columns)[..., 0, 0]

    def lower(self) -> Array:
        """Return doubles that are at most every member. The step down pays for the subtraction's rounding."""
        return np.asarray(np.nextafter(self.mid - self.rad, -np.inf))

    def upper(self) -> Array:
        """Return doubles that are at least every member. The step up pays for the addition's rounding."""
        return np.asarray(np.nextafter(self.mid + self.rad, np.inf))

    def hull(self) -> Ball:
        """Return a ball that holds all the balls along the first axis."""
        # Any centre will do, so the rounding of this line costs nothing.
        centre = Ball.exact(self.mid.min(axis=0) / 2 + self.mid.max(axis=0) / 2)
        distances = (self - centre).size()
        return centre.widened(distances.max(axis=0))

    def size(self) -> Bound:
        """Return a bound of |x| for every member x."""
        return Bound(up(np.abs(self.mid) + self.rad, 1))

    def reciprocal_size(self) -> Bound:
        """Return a bound of 1/|x| for every member x. It is infinite where the ball may hold 0."""
        least = Ball(np.abs(self.mid), self.rad).lower()
        infinite = np.full(least.shape, np.inf)
        quotient = np.divide(1.0, least, out=infinite, where=least > 0)
        # `up` pays for the division.
        return Bound(up(quotient, 1))
