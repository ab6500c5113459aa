"""Choosing the variables in which the proof is done: their origin, and a shear between them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snakeproof.accel.field.vector_field import Field
from snakeproof.accel.points.facts import FAMILY_FACTS
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.spectrum import spectral_radius
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.problems.layout import STABLE

_ORIGIN_BITS = 12
"""The origin is rounded to so many bits of each variable's unit, which keeps the exact coefficients short."""
_SHEAR_BITS = 10
"""The shear is rounded to so many significant bits."""
_LEAST_GAIN = 2
"""A shear is used only if it divides the spectral radius of |∂f| by more than this."""


def best_shear(fronts: Sequence[Front]) -> float:
    """Return the shear that suits the median of the fronts' values of the parameter."""
    return shear_at(fronts[0].system, float(np.median([front["alpha"] for front in fronts])))


def shear_at(system: System, alpha: float) -> float:
    """Return the k for which u and v − k·u give ∂f at the origin equal diagonal entries.

    Return 0 if that gains little. The bounds take absolute values block by block. Near a Turing point
    u and v are almost proportional, and without a shear the cancellation between them would be lost.
    """
    gradient = Field(system, alpha).gradient()
    mantissa, exponent = math.frexp((gradient[1, 1] - gradient[0, 0]) / (2 * gradient[0, 1]))
    shear = math.ldexp(round(mantissa * 2**_SHEAR_BITS), exponent - _SHEAR_BITS)
    sheared_gradient = Field(replace(system, shear=shear), alpha).gradient()
    if _LEAST_GAIN * spectral_radius(np.abs(sheared_gradient)) < spectral_radius(np.abs(gradient)):
        return shear
    return 0.0


def with_shear(front: Front, shear: float) -> Front:
    """Return the same front in the variables u and v − shear·u. Its bundle no longer obeys the gauge."""
    change = shear - front.system.shear
    for family in front.layout.families:
        u, v = np.split(front.series(family), 2)
        front = front.with_series(family, np.concatenate([u, v - change * u]))
    return replace(front, system=replace(front.system, shear=shear))


def centred(fronts: Sequence[Front]) -> list[Front]:
    """Return these unsheared fronts in variables whose origin lies amid their flat states.

    A large offset would inflate every bound. Fronts whose flat state is no unknown are left as they are.
    """
    if not fronts[0].layout.free_flat:
        return list(fronts)
    system = _centred_system(fronts)
    return [_with_origin_of(system, front) for front in fronts]


def _origin_steps(units: Sequence[float] | Array) -> Array:
    """Return the powers of two to whose multiples the origins of u and v are rounded."""
    _, exponents = np.frexp(units)
    return np.asarray(np.ldexp(1.0, exponents - _ORIGIN_BITS))


def short_origin(point: Array, units: Sequence[float] | Array) -> tuple[float, float]:
    """Return an origin of few bits near this u and v, whose natural sizes are `units`."""
    steps = _origin_steps(units)
    # Adding 0 turns a negative zero into the plain one.
    u, v = (np.round(point / steps) * steps + 0.0).tolist()
    return u, v


def _centred_system(fronts: Sequence[Front]) -> System:
    """Return the fronts' system about a point of few bits near the mean of their flat states."""
    first = fronts[0]
    middle = np.mean([front.flat + front.system.origin for front in fronts], axis=0)
    units = [first.units[block] for block in STABLE.blocks]
    u, v = short_origin(middle, units)
    system = replace(first.system, origin=(u, v))
    if system.origin_is_flat:
        # A layout must have a free flat state exactly if its system needs one, so step aside.
        system = replace(system, origin=(u + float(_origin_steps(units)[0]), v))
    return system


def _with_origin_of(system: System, front: Front) -> Front:
    """Return the same front about the origin of `system`, by moving the constant modes of u and v."""
    u_offset, v_offset = np.subtract(system.origin, front.system.origin)
    offsets = {"u": u_offset, "v": v_offset}
    x = front.x.copy()
    for family in front.layout.families:
        for block, component in zip(family.blocks, FAMILY_FACTS[family].components, strict=True):
            if component in offsets:
                x[front.layout.unknowns.slices[block].start] -= offsets[component]
    return replace(front, system=system, x=x)
