"""The vector field at one value of the parameter, in floating point."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np

from snakeproof.accel.field.digits import shown
from snakeproof.accel.field.flat_states import (
    Linearisation,
    discriminant,
    eigenvalue_kind,
    flat_state,
    jet,
    settled,
)
from snakeproof.accel.field.program import Program
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.system import STATE, System

_NEARBY = {"real": 2.5, "imaginary": 0.25}
"""How near, in `alpha_unit`s, a change of the eigenvalues counts. Snakes lie beside Turing points."""
_STEEP, _GENTLE = 8.0, 3.0
"""A term of high degree rivals the linear ones about where it changes the gradient _STEEP times over.

One of low degree does so at about _GENTLE times the amplitude at which it doubles the gradient.
"""
_LADDER: Array = np.exp2(np.arange(-340, 340, 2.0))
"""Amplitudes, as far as the limits on a model's coefficients reach."""


class Field:
    """u'' and v'' in the variables of a proof. States are the rows u, u', v, v'."""

    def __init__(self, system: System, alpha: float) -> None:
        self.system, self.alpha = system, alpha

    @cached_property
    def program(self) -> Program:
        return Program(self.system.f, self.alpha)

    @cached_property
    def _slopes(self) -> Program:
        return Program([f.derivative(name) for f in self.system.f for name in STATE], self.alpha)

    @cached_property
    def flat(self) -> Array:
        """The flat state near the origin, as a state. Where there is none, the origin."""
        u, v = np.nan_to_num(flat_state(self.system, self.alpha))
        return np.array([u, 0.0, v, 0.0])

    @np.errstate(all="ignore")
    def __call__(self, states: Array) -> Array:
        """The derivative of states in x."""
        rates = np.empty_like(states)
        rates[0::2], rates[1::2] = states[1::2], self.program(*states[0::2], *states[1::2])
        return rates

    @np.errstate(all="ignore")
    def slopes(self, states: Array) -> Array:
        """The 2×4 matrix ∂f/∂(u, u', v, v'), on the first two axes."""
        return self._slopes(*states[0::2], *states[1::2]).reshape(2, 4, *states.shape[1:])

    def gradient(self) -> Array:
        """The 2×2 matrix ∂f/∂(u, v) at the flat state, where f does not vary with u' or v'."""
        return self.slopes(self.flat)[:, ::2]

    @property
    def kind(self) -> str:
        """Of the flat state's eigenvalues: "complex", "real" or "not all hyperbolic"."""
        return eigenvalue_kind(self.gradient())

    def stable_eigenpair(self) -> tuple[complex, complex]:
        """λ1, with Re < 0 < Im, and the ratio v/u of its eigenvector, at a saddle-focus."""
        (a, b), (_, d) = gradient = self.gradient()
        square = complex(a + d, -np.sqrt(-discriminant(gradient))) / 2
        return -(square**0.5), (square - a) / b

    @cached_property
    def sizes(self) -> Array:
        """Of u, u', v and v' in the linear spiral whose u has the size 1."""
        if self.kind != "complex":
            return np.ones(4)
        rate, ratio = np.abs(self.stable_eigenpair())
        return np.array([1, rate, ratio, ratio * rate])

    @cached_property
    @np.errstate(all="ignore")
    def nonlinear_amplitude(self) -> float:
        """The size of u at which the nonlinear terms rival the linear ones, or inf if there are none.

        It is measured at complex states, where a bounded function such as sin grows too.
        """
        linear = self.slopes(self.flat)
        # Phases in no simple relation, so that terms do not cancel on all of them.
        directions = self.sizes[:, None] * np.exp(1j * np.outer([1, 2.3, 3.7, 5.9], np.arange(8)) * np.pi / 4)

        def changes(radii: Array) -> Array:
            slopes = self.slopes(self.flat[:, None, None] + directions[..., None] * radii)
            change = np.einsum("ijkl,j->ikl", np.abs(slopes - linear[..., None, None]), self.sizes)
            relative = np.nan_to_num(change / (np.abs(linear) @ self.sizes)[:, None, None])
            return np.asarray(relative.max(axis=(0, 1)))

        coarse = changes(_LADDER)
        if not coarse.max() > 1e-12:
            return np.inf

        def reaching(change: float) -> float:
            threshold = min(change, coarse.max() / 2)
            radii = _LADDER[(coarse >= threshold).argmax()] * 2 ** np.linspace(-2, 0, 17)
            return float(radii[(changes(radii) >= threshold).argmax()])

        return min(reaching(_STEEP), _GENTLE * reaching(1.0))


@lru_cache(maxsize=4096)
@np.errstate(all="ignore")
def alpha_unit(system: System, alpha: float) -> float:
    """A change of the parameter that changes the flat state's eigenvalues markedly.

    Where they do not depend on it, a change that does so to the nonlinear terms.
    """
    point = np.append(np.nan_to_num(flat_state(system, alpha)), alpha)
    speed = Linearisation.at(system, point).speed
    if not 0 < speed < np.inf:
        field = Field(system, alpha)
        offset = np.append(field.sizes[::2], 0.0) * field.nonlinear_amplitude
        change = np.nan_to_num(jet(system, 1, point + np.outer([0.5, -0.5], offset))[1][..., 2])
        speed = (np.abs(change) / (np.abs(field.gradient()) @ offset[:2])).max()
    return float(1 / speed) if 0 < speed < np.inf else 1.0


def value_of(system: System, alpha: float, digits: int = 6) -> str:
    """Such as "rho = 1.1135"."""
    return f"{system.names[2]} = {shown(alpha, alpha_unit(system, alpha), digits)}"


def nearby_bifurcation(system: System, alpha: float) -> str:
    """A sentence on where nearby the flat state stops being a saddle-focus, or ""."""
    start = np.append(Field(system, alpha).flat[::2], alpha)

    def moved(point: Array, value: float) -> tuple[Array, bool]:
        point = settled(system, np.append(point[:2], value)[None])[0]
        return point, bool(discriminant(Linearisation.at(system, point).gradient) < 0)

    if not moved(start, alpha)[1]:
        return ""
    inside, unit = {1: start, -1: start}, alpha_unit(system, alpha)
    for distance in np.linspace(0, _NEARBY["real"] * unit, 21)[1:]:
        for side, point in inside.items():
            outside = alpha + side * distance
            inside[side], focus = moved(point, outside)
            if focus:
                continue
            for _ in range(36):
                there, focus = moved(point, middle := (point[2] + outside) / 2)
                point, outside = (there, outside) if focus else (point, middle)
            if np.isnan(moved(point, outside)[0]).any():
                return ""
            kind = "real" if np.trace(Linearisation.at(system, point).gradient) > 0 else "imaginary"
            edge = value_of(system, round(point[2] / unit, 9) * unit + 0.0)
            near = abs(point[2] - alpha) < _NEARBY[kind] * unit
            return f"The flat state's eigenvalues turn {kind} nearby, at {edge}. " if near else ""
    return ""
