"""The periodic orbit that a shot has reached, with its unstable Floquet multiplier and bundle.

One period of the shot gives the roll's cosine series. The linearised equations along it are integrated by
the exponential midpoint rule. The largest eigenvalue of the resulting monodromy matrix is the multiplier,
and the solution that starts at its eigenvector spans the unstable bundle.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from snakeproof.accel.field.vector_field import Field
from snakeproof.accel.search.shooting import Shot
from snakeproof.rigorous.arithmetic.rounding import Array

_SAMPLES = 128
"""The roll and its bundle are sampled at so many points of a period."""
_STEPS_PER_SAMPLE = 4
_STEPS = _SAMPLES * _STEPS_PER_SAMPLE
"""The steps of the linearised equations in one period."""
_LARGEST_GENERATOR = 1e6
"""A roll is dropped if a step of its linearised equations has an entry this large, or one that is NaN."""
_TAYLOR_DEGREE = 6
"""The degree of the polynomial that stands for the exponential of a matrix with a norm below 1/4."""
_SAME_SHAPE = 5e-3
_SAME_PERIOD = _SAME_SHAPE / 10
"""Rolls whose modes and periods differ by less than these two shares are one, to a shot's accuracy."""
_LEAST_MULTIPLIER = 1.2
"""A multiplier below this cannot be told from 1 at a shot's accuracy."""


@dataclass(frozen=True, eq=False)
class Roll:
    """A hyperbolic periodic orbit, as one shot has reached it. Other shots may reach the same orbit."""

    shot: Shot
    modes: Array
    """The Fourier coefficients n ≥ 0 of u and of v about a symmetric point, where they are real."""
    multiplier: float
    """The unstable Floquet multiplier."""
    bundle: Array
    """The unstable solution's u and v at evenly spaced points of one period, with its growth divided out."""

    @property
    def period(self) -> float:
        return self.shot.period

    @property
    def orientable(self) -> bool:
        """Whether the bundle returns to itself after one period. If not, it is a Möbius band."""
        return self.multiplier > 0

    def _distance_to(self, modes: Array) -> float:
        """Return how far other modes are from this roll's, as a share of its oscillation in u or in v."""
        oscillations = np.abs(self.modes[:, 1:]).sum(axis=1)
        differences = np.abs(self.modes - modes).sum(axis=1)
        return float((differences / oscillations).max())

    def is_same_as(self, other: Roll) -> bool:
        """Return whether both are one periodic orbit, to a shot's accuracy, from either symmetric point."""
        half_a_period_on = other.modes * (-1) ** np.arange(other.modes.shape[1])
        distance = min(self._distance_to(other.modes), self._distance_to(half_a_period_on))
        return bool(
            distance < _SAME_SHAPE
            and abs(self.period / other.period - 1) < _SAME_PERIOD
            and self.orientable == other.orientable
        )


def _exponentials(matrices: Array) -> Array:
    """Return the exponential of each 4×4 matrix of a stack, by scaling, Taylor's polynomial and squaring.

    SciPy's `expm` would take the stack one matrix at a time.
    """
    largest_norm = np.abs(matrices).sum(axis=2).max()
    halvings = int(np.log2(1 + 8 * largest_norm))  # They bring every norm below 1/4.
    identity = np.eye(4)
    result = identity
    for k in range(_TAYLOR_DEGREE, 0, -1):  # Horner's rule.
        result = identity + matrices @ result / (k * 2.0**halvings)
    for _ in range(halvings):
        result = result @ result
    return result


def _running_products(steps: Array) -> Array:
    """Return I, S₀, S₁S₀, S₂S₁S₀, … for a stack of 4×4 matrices S.

    Each pass doubles the number of factors in every product, so a few calls do it all.
    """
    products = np.concatenate([np.eye(4)[None], steps])
    factor_count = 1
    while factor_count < len(products):
        products[factor_count:] = products[factor_count:] @ products[:-factor_count]
        factor_count *= 2
    return products


def _midpoint_states(modes: Array, period: float) -> Array:
    """Return the rows u, u', v, v' of a roll with these modes, at the middle of each of its _STEPS steps."""
    n = np.arange(modes.shape[1])
    derivative_modes = modes * n * 2j * np.pi / period
    state_modes = np.stack([modes, derivative_modes], axis=1).reshape(4, -1)
    half_steps = np.fft.irfft(state_modes, 2 * _STEPS)
    return np.asarray(half_steps[:, 1::2] * 2 * _STEPS)  # The factor undoes the inverse FFT's division.


def _fundamental_matrices(field: Field, modes: Array, period: float, units: Array) -> Array | None:
    """Return the flow of the linearised equations from 0 to each sample of a roll, and to its period.

    The matrices act on u, u', v, v' in the given units. The result is None if they overflow.
    """
    generators = np.zeros((_STEPS, 4, 4))
    generators[:, 0, 1] = 1.0
    generators[:, 2, 3] = 1.0
    generators[:, 1::2] = np.moveaxis(field.slopes(_midpoint_states(modes, period)), -1, 0)
    generators *= units / units[:, None] * period / _STEPS
    if not np.abs(generators).max() < _LARGEST_GENERATOR:
        return None
    matrices = _running_products(_exponentials(generators))[::_STEPS_PER_SAMPLE]
    if not np.isfinite(matrices).all():
        return None
    return matrices


def roll_of(field: Field, shot: Shot) -> Roll | None:
    """Return the roll that the shot follows, or None if it is not clearly hyperbolic."""
    places = np.arange(_SAMPLES) * (shot.period / _SAMPLES)
    positions = shot.states(shot.settles + places)[::2]
    modes = np.fft.rfft(positions).real[:, :-1] / _SAMPLES
    # In these units u, u', v and v' are of one size, whatever the model's units are.
    oscillations = np.abs(modes[:, 1:]).sum(axis=1)
    units = np.kron(oscillations, [1, 2 * np.pi / shot.period])
    matrices = _fundamental_matrices(field, modes, shot.period, units)
    if matrices is None:
        return None
    multipliers, eigenvectors = np.linalg.eig(matrices[-1])
    largest = np.abs(multipliers).argmax()
    if multipliers[largest].imag != 0 or abs(multipliers[largest]) < _LEAST_MULTIPLIER:
        return None
    multiplier = float(multipliers[largest].real)
    unstable_solution = (matrices[:-1] @ eigenvectors[:, largest].real * units).T
    growth = abs(multiplier) ** (places / shot.period)
    return Roll(shot, modes, multiplier, unstable_solution[::2] / growth)
