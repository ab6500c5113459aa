"""Choosing the variables in which the proof is done."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snakeproof.accel.field.vector_field import Field
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.spectrum import spectral_radius
from snakeproof.rigorous.problems.layout import STABLE

_ORIGIN_BITS = 12
"""A short origin keeps the exact coefficients short."""


def best_shear(fronts: Sequence[Front]) -> float:
    """The k for which u and v − k·u give ∂f at the origin an even diagonal, or 0 if that gains little.

    The bounds take absolute values block by block. Near a Turing point u and v are almost
    proportional, and that would lose the cancellation between them.
    """
    alpha = float(np.median([front["alpha"] for front in fronts]))
    gradient = Field(fronts[0].system, alpha).gradient()
    mantissa, exponent = math.frexp((gradient[1, 1] - gradient[0, 0]) / (2 * gradient[0, 1]))
    shear = math.ldexp(round(mantissa * 1024), exponent - 10)
    even = Field(replace(fronts[0].system, shear=shear), alpha).gradient()
    return shear if 2 * spectral_radius(np.abs(even)) < spectral_radius(np.abs(gradient)) else 0.0


def with_shear(front: Front, shear: float) -> Front:
    """The same front in the variables u and v − shear·u. Its bundle no longer obeys the gauge."""
    for group in front.layout.families:
        u, v = np.split(front.series(group), 2)
        front = front.with_series(group, np.concatenate([u, v - (shear - front.system.shear) * u]))
    return replace(front, system=replace(front.system, shear=shear))


def centred(fronts: Sequence[Front]) -> list[Front]:
    """Unsheared fronts, about an origin amid their flat states. A large offset would inflate every bound."""
    first = fronts[0]
    if not first.layout.free_flat:
        return list(fronts)
    middle = np.mean([front.flat + front.system.origin for front in fronts], axis=0)
    steps = [2.0 ** (math.frexp(first.units[block])[1] - _ORIGIN_BITS) for block in STABLE.blocks]
    u, v = (np.round(middle / steps) * steps).tolist()
    system, moved = replace(first.system, origin=(u, v)), []
    if system.origin_is_flat:  # The layout must have a free flat state just if the system needs one.
        system = replace(system, origin=(u + steps[0], v))
    for front in fronts:
        x, blocks = front.x.copy(), front.layout.unknowns
        for name, offset in zip("uv", np.subtract(system.origin, front.system.origin), strict=True):
            x[[blocks.slices[f"{group.name}_{name}"].start for group in front.layout.families]] -= offset
        moved.append(replace(front, system=system, x=x))
    return moved
