"""The vector field at one value of the parameter, and the natural scales of the state and the parameter.

The scales let the search work alike whatever units the model is written in.
"""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np

from snakeproof.accel.field.at_rest import jet
from snakeproof.accel.field.digits import shown
from snakeproof.accel.field.flat_states import flat_state_near_origin
from snakeproof.accel.field.linearisation import Linearisation, discriminant, eigenvalue_kind
from snakeproof.accel.field.program import Program
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.system import STATE, System

_STEEP_CHANGE = 8.0
"""A term of high degree rivals the linear ones about where it changes the gradient so many times over."""
_GENTLE_FACTOR = 3.0
"""A term of low degree does so at about this multiple of the amplitude at which it doubles the gradient."""
_NO_CHANGE = 1e-12
"""Equations whose gradient never changes by more than this share count as linear."""
_LADDER: Array = np.exp2(np.arange(-340, 340, 2.0))
"""Amplitudes, each 4 times the one before, as far as the limits on a model's coefficients reach."""
_RUNG: Array = 2 ** np.linspace(-2, 0, 17)
"""Factors from 1/4 to 1, which refine one step of the ladder."""
_PHASES = np.exp(1j * np.outer([1, 2.3, 3.7, 5.9], np.arange(8)) * np.pi / 4)
"""Eight sets of phases for u, u', v and v', in no simple relation, so that no terms cancel on all of them."""


class Field:
    """The equations u'' = f1, v'' = f2 at one value of alpha, in the variables of a proof.

    An array of states has u, u', v and v' along its first axis.
    """

    def __init__(self, system: System, alpha: float) -> None:
        self.system = system
        self.alpha = alpha

    @cached_property
    def program(self) -> Program:
        """f1 and f2, compiled."""
        return Program(self.system.f, self.alpha)

    @cached_property
    def _slope_program(self) -> Program:
        """The derivatives of f1 and then of f2 in u, u', v and v', compiled."""
        return Program([f.derivative(name) for f in self.system.f for name in STATE], self.alpha)

    @cached_property
    def flat(self) -> Array:
        """The flat state near the origin, as a state. Where there is none, this is the origin."""
        u, v = np.nan_to_num(flat_state_near_origin(self.system, self.alpha))
        return np.array([u, 0.0, v, 0.0])

    @property
    def flat_point(self) -> Array:
        """The same flat state as a point u, v, alpha."""
        return np.append(self.flat[::2], self.alpha)

    @np.errstate(all="ignore")
    def __call__(self, states: Array) -> Array:
        """Return the derivative in x of the states: u', f1, v' and f2."""
        positions = states[0::2]
        velocities = states[1::2]
        rates = np.empty_like(states)
        rates[0::2] = velocities
        rates[1::2] = self.program(*positions, *velocities)
        return rates

    @np.errstate(all="ignore")
    def slopes(self, states: Array) -> Array:
        """Return the 2×4 matrix ∂f/∂(u, u', v, v') at the states, on the first two axes."""
        positions = states[0::2]
        velocities = states[1::2]
        return self._slope_program(*positions, *velocities).reshape(2, 4, *states.shape[1:])

    def gradient(self) -> Array:
        """Return the 2×2 matrix ∂f/∂(u, v) at the flat state, where f does not vary with u' or v'."""
        return self.slopes(self.flat)[:, ::2]

    @property
    def eigenvalue_kind(self) -> str:
        """What the flat state's eigenvalues are: "complex", "real" or "not all hyperbolic"."""
        return eigenvalue_kind(self.gradient())

    @property
    def is_saddle_focus(self) -> bool:
        """Whether the flat state has the eigenvalues ±a ± ib, with a and b positive."""
        return self.eigenvalue_kind == "complex"

    def stable_eigenpair(self) -> tuple[complex, complex]:
        """Return a saddle-focus's eigenvalue λ with Re λ < 0 < Im λ, and the ratio v/u of its eigenvector."""
        gradient = self.gradient()
        (a, b), (_, d) = gradient
        # λ² is the eigenvalue of the gradient that lies below the real axis.
        square = complex(a + d, -np.sqrt(-discriminant(gradient))) / 2
        return -(square**0.5), (square - a) / b

    @cached_property
    def spiral_sizes(self) -> Array:
        """The sizes of u, u', v and v' in the linear spiral whose u has the size 1; with no spiral, all 1."""
        if not self.is_saddle_focus:
            return np.ones(4)
        rate, ratio = np.abs(self.stable_eigenpair())
        return np.array([1, rate, ratio, ratio * rate])

    def _slope_changes(self, amplitudes: Array) -> Array:
        """Return for each amplitude the largest relative change of ∂f, that far from the flat state.

        It is sampled at complex states, where a bounded function such as sin grows too.
        """
        sizes = self.spiral_sizes
        at_flat = self.slopes(self.flat)
        directions = sizes[:, None] * _PHASES
        slopes = self.slopes(self.flat[:, None, None] + directions[..., None] * amplitudes)
        # The axes are the equation, the component of the state, the direction and the amplitude.
        changes = np.einsum("ijkl,j->ikl", np.abs(slopes - at_flat[..., None, None]), sizes)
        linear_sizes = np.abs(at_flat) @ sizes
        relative_changes = np.nan_to_num(changes / linear_sizes[:, None, None])
        return np.asarray(relative_changes.max(axis=(0, 1)))

    def _amplitude_of_change(self, change: float, changes_on_ladder: Array) -> float:
        """Return about the least amplitude at which ∂f has changed by this share of its linear part.

        If it never changes that much, half of its largest change is sought.
        """
        threshold = min(change, changes_on_ladder.max() / 2)
        amplitudes = _LADDER[(changes_on_ladder >= threshold).argmax()] * _RUNG
        return float(amplitudes[(self._slope_changes(amplitudes) >= threshold).argmax()])

    @cached_property
    @np.errstate(all="ignore")
    def nonlinear_amplitude(self) -> float:
        """The size of u at which the nonlinear terms rival the linear ones, or inf if there are none."""
        changes = self._slope_changes(_LADDER)
        if not changes.max() > _NO_CHANGE:
            return np.inf
        if_steep = self._amplitude_of_change(_STEEP_CHANGE, changes)
        if_gentle = _GENTLE_FACTOR * self._amplitude_of_change(1.0, changes)
        return min(if_steep, if_gentle)


def _nonlinear_speed(field: Field) -> float:
    """Return the change of f for a unit change of alpha, as a share of the linear terms.

    It is measured at half the nonlinear amplitude, on both sides of the flat state.
    """
    offset = np.append(field.spiral_sizes[::2], 0.0) * field.nonlinear_amplitude
    _, slopes = jet(field.system, 1, field.flat_point + np.outer([0.5, -0.5], offset))
    alpha_slopes = np.nan_to_num(slopes[..., 2])
    linear_terms = np.abs(field.gradient()) @ offset[:2]
    return float((np.abs(alpha_slopes) / linear_terms).max())


@lru_cache(maxsize=4096)
@np.errstate(all="ignore")
def alpha_unit(system: System, alpha: float) -> float:
    """Return a change of the parameter that changes the flat state's eigenvalues by about their size.

    Where they do not depend on it, return a change that does so to the nonlinear terms, or else 1.
    """
    field = Field(system, alpha)
    speed = Linearisation.at(system, field.flat_point).eigenvalue_speed
    if not 0 < speed < np.inf:
        speed = _nonlinear_speed(field)
    if not 0 < speed < np.inf:
        return 1.0
    return 1 / speed


def value_of(system: System, alpha: float, digits: int = 6) -> str:
    """Return a value of the parameter under the user's name for it, such as "rho = 1.1135"."""
    return f"{system.names[2]} = {shown(alpha, alpha_unit(system, alpha), digits)}"
