"""Where the large products come from: this CPU, or a device that is spot-checked."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from rigorous.ball import Ball
from rigorous.failure import require
from rigorous.rounding import Array, Bound, gamma

Multiply = Callable[[Array, Array], Array]
"""Returns fl(left · right) for real 2-D float64 arrays, as a new array on the host."""

cpu_product: Multiply = np.matmul


def spot_checked(multiply: Multiply) -> Multiply:
    """Try each product of a device on random vectors. This detects faults and proves nothing."""
    random = np.random.default_rng()

    def checked(left: Array, right: Array) -> Array:
        product = multiply(left, right)
        advice = "Run again with --backend numpy."
        fits = product.shape == (len(left), right.shape[1]) and product.dtype == np.float64
        require(fits, "device check", "the device's product has the wrong shape or type", advice)
        # Scaled so that a fault in a small column does not drown in the rounding of a large one.
        scales = np.abs(right).max(axis=0, initial=0.0)[:, None]
        vectors = random.normal(size=(len(scales), 2)) / np.where(scales > 0, scales, 1.0)
        x = Ball.exact(vectors)
        allowed = Bound.of(gamma(len(right))) * (Bound.of(left) @ (Bound.of(right) @ x.size()))
        gap = (Ball.exact(product) @ x - Ball.exact(left) @ (Ball.exact(right) @ x)).widened(allowed)
        agrees = np.isfinite(gap.rad).all() and (np.abs(gap.mid) <= gap.rad).all()
        require(agrees, "device check", "a product from the device breaks the rounding bound", advice)
        return product

    return checked
