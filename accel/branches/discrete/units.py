"""Natural units for a model near one of its flat states, so that no method depends on the user's."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from snakeproof.accel.branches.discrete.evolution import JET, Evolution
from snakeproof.accel.field.at_rest import gradients_at, jet
from snakeproof.accel.field.vector_field import Field
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.system import System

_AMPLITUDES: Array = np.exp2(np.arange(-200.0, 200.0))
"""The amplitudes that are tried as a unit."""
_PHASES = np.exp(1j * np.outer([1, 2.3, 3.7, 5.9], np.arange(6)))
"""Sets of phases for u, u', v and v'. At complex states even a bounded function such as sin grows."""
_ROUNDING = 1e-14
_WEAK_COUPLING = 1e-6
"""The components count as coupled one way only if the product of their couplings is below this share."""


@dataclass(frozen=True)
class Units:
    """New variables w, ξ, a: (u, v) = origin + sizes·w, x = length·ξ, alpha = alpha_origin + alpha_unit·a."""

    origin: tuple[float, float]
    sizes: tuple[float, float]
    length: float
    alpha_origin: float
    alpha_unit: float

    def substitution(self) -> dict[str, Expression]:
        """Return the exact value of each old name, in terms of the same names in the new units."""
        values = {"alpha": Expression.term(self.alpha_origin) + Expression.term(self.alpha_unit, "alpha")}
        for names, origin, size in zip(JET, self.origin, self.sizes, strict=True):
            for order, name in enumerate(names):
                values[name] = Expression.term(size / self.length**order, name)
            values[names[0]] += Expression.term(origin)
        return values

    def user_alpha(self, alpha: float) -> float:
        """Return the user's value of the parameter. One that differs from 0 only by rounding is 0."""
        value = float(self.alpha_origin + self.alpha_unit * alpha)
        return value if abs(value) > _ROUNDING * self.alpha_unit else 0.0

    def natural_alpha(self, user_alpha: float) -> float:
        return float((user_alpha - self.alpha_origin) / self.alpha_unit)

    def natural_values(self, values: Array) -> Array:
        """Return rows u, v of the model's `system` in the new units."""
        return np.asarray((values - self.origin) / self.sizes)


def _power_of_two(value: float) -> float:
    """Return the power of 2 nearest to a positive number, or 1 for any other. It scales without rounding."""
    if not 0 < value < math.inf:
        return 1.0
    return math.ldexp(1.0, round(math.log2(value)))


def _shortened(value: float) -> float:
    """Return the value with half its bits, so that a computed 4.999999999999999 becomes 5."""
    mantissa, exponent = math.frexp(value)
    return math.ldexp(float(np.float32(mantissa)), exponent)


def _balanced_ratio(gradient: Array, radius: float) -> float:
    """Return the ratio of v to u at which each acts on the other as strongly as it is acted on."""
    v_on_u = abs(gradient[0, 1])
    u_on_v = abs(gradient[1, 0])
    if v_on_u * u_on_v > _WEAK_COUPLING * radius**2:
        return math.sqrt(u_on_v / v_on_u)
    return float(radius / v_on_u if v_on_u else u_on_v / radius)


def _nonlinear_amplitude(system: System, point: Array, shape: Array) -> float:
    """Return the least multiple of `shape`, which has sizes of u, u', v and v', that doubles the slopes of f.

    If they never change that much, half of their largest change is sought.
    """
    field = Field(system, float(point[2]))
    flat = np.array([point[0], 0.0, point[1], 0.0])
    at_flat = field.slopes(flat)
    offsets = (shape[:, None] * _PHASES)[..., None] * _AMPLITUDES
    slopes = field.slopes(flat[:, None, None] + offsets)
    # The axes are the equation, the component of the state, the phases and the amplitude.
    changes = np.einsum("ijkl,j,i->ikl", np.abs(slopes - at_flat[..., None, None]), shape, 1 / shape[::2])
    linear_size = (np.abs(at_flat) @ shape / shape[::2]).max()
    relative = np.nan_to_num(changes.max(axis=(0, 1)) / linear_size)
    if not relative.any():
        return 1.0
    return float(_AMPLITUDES[np.argmax(relative >= min(1.0, relative.max() / 2))])


@np.errstate(all="ignore")
def natural_units(evolution: Evolution, point: Array) -> Units:
    """Return units for states near the flat state u, v, alpha of the model's `system`.

    The length is that of its fastest spatial eigenvalue. Over one unit of amplitude, or of the parameter,
    the equations change by about the size of their linear terms.
    """
    system = evolution.model.system
    gradient = gradients_at(system, point)
    radius = np.abs(np.linalg.eigvals(gradient)).max()
    length = _power_of_two(radius**-0.5)
    ratio = length**-2 if evolution.is_fourth_order else _power_of_two(_balanced_ratio(gradient, radius))
    shape = np.array([1, 1 / length, ratio, ratio / length])
    sizes = shape[::2] * _nonlinear_amplitude(system, point, shape)

    offsets = np.array([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]]) * np.append(sizes, 0.0) / 2
    _, slopes = jet(system, 1, point + offsets)
    alpha_effect = 2 * np.nan_to_num(np.abs(slopes[..., 2]) * length**2 / sizes, posinf=0.0).max()
    u, v, alpha = point.tolist()
    return Units(
        origin=(_shortened(u), _shortened(v)),
        sizes=(float(sizes[0]), float(sizes[1])),
        length=length,
        alpha_origin=alpha,
        alpha_unit=_power_of_two(1 / alpha_effect),
    )
