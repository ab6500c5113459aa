"""One approximate front or localized state: its series, its profile in space, and its natural units."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TypeVar, cast

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from snakeproof.accel.field.vector_field import alpha_unit
from snakeproof.accel.floats.interpolation import lobatto, lobatto_coefficients
from snakeproof.accel.points.facts import FAMILY_FACTS, SCALAR_UNITS, Unit
from snakeproof.accel.points.point import Point
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import ORBIT, ROLL, STABLE, FamilyKey, Manifold

Complex = NDArray[np.complex128]
_Values = TypeVar("_Values", float, Array)

_connection = lru_cache(maxsize=8)(Connection)
"""Equal problems are one object, so that what a problem derives is derived once."""
_LEAST_EXPONENT_UNIT = 0.1
"""This is added to the unit of the Floquet exponent, which may be near 0."""
_SAMPLES_A_MODE = 4
"""A state's amplitude is the largest of so many samples for each Chebyshev mode of its orbit."""


def roll_period(omega: _Values, orientable: bool) -> _Values:
    """Return the roll's minimal period, for the scalar ω by which its angle is scaled.

    The series has the period 2πω. That is twice the roll's if the roll's bundle is not orientable.
    """
    angle = 2 * np.pi if orientable else np.pi
    return omega * angle


def roll_multiplier(floquet: _Values, orientable: bool) -> _Values:
    """Return the roll's unstable Floquet multiplier, for its exponent per radian.

    It is negative if the roll's bundle is not orientable.
    """
    modulus = np.exp(roll_period(floquet, orientable))
    return cast(_Values, modulus if orientable else -modulus)


@dataclass(frozen=True, eq=False)
class Front(Point[Connection]):
    """An orbit that ends on the flat state's stable manifold: a front, or half of a localized state.

    "Time" is the spatial variable. The Chebyshev orbit runs from time 0 to the scalar "length". It starts
    on the roll's manifold if the layout has one, and otherwise at the centre of the state.
    """

    @property
    def problem(self) -> Connection:
        return _connection(self.system, self.gauge, self.layout)

    @property
    def flat(self) -> Array:
        """The flat state (u, v), in the proof's variables. It is 0 unless it is an unknown."""
        if not self.layout.free_flat:
            return np.zeros(len(STABLE.blocks))
        constant_modes = [self.layout.unknowns.slices[block].start for block in STABLE.blocks]
        return self.x[constant_modes]

    @property
    def period(self) -> float:
        """The roll's minimal period."""
        return roll_period(self["omega"], self.layout.orientable)

    def phase(self, manifold: Manifold) -> complex:
        """Return the point of the unit circle at which the orbit meets this manifold."""
        real, imaginary = manifold.phase
        return complex(self[real], self[imaginary])

    def series(self, family: FamilyKey) -> Complex:
        """Return the family's coefficients, indexed by block, Taylor order m and mode n = −N, …, N."""
        coordinates = self.x[self.layout.unknowns.span(family.blocks)].reshape(len(family.blocks), -1)
        parts = self.layout.space(family).spread(coordinates)
        nonnegative = parts[:, 0] + 1j * parts[:, 1]
        negative = nonnegative[..., :0:-1].conj()
        return np.concatenate([negative, nonnegative], axis=-1)

    def with_phase(self, manifold: Manifold, phase: complex) -> Front:
        """Return this front with another phase on the manifold."""
        real, imaginary = manifold.phase
        return self.with_scalars({real: phase.real, imaginary: phase.imag})

    def with_series(self, family: FamilyKey, series: Complex | Array) -> Front:
        """Return this front with other coefficients for the family, indexed as by `series`.

        They are cut, or filled with zeros, to fit the truncation.
        """
        nonnegative = series[..., series.shape[-1] // 2 :]
        parts = np.stack([nonnegative.real, nonnegative.imag], axis=1)
        x = self.x.copy()
        x[self.layout.unknowns.span(family.blocks)] = self.layout.space(family).project(parts).ravel()
        return replace(self, x=x)

    def with_orbit(self, states: Callable[[Array], Array]) -> Front:
        """Return this front with an orbit that interpolates `states`.

        That function gives the rows u, u', v, v' at times in [0, length].
        """
        times = (lobatto(2 * self.layout.orbit_modes) + 1) * self["length"] / 2
        # The orbit is a_0 + 2 Σ a_n T_n, and a_(−n) = a_n.
        halved = lobatto_coefficients(states(times).T).T / 2
        series = np.concatenate([halved[:, :0:-1], 2 * halved[:, :1], halved[:, 1:]], axis=1)
        return self.with_series(ORBIT, series[:, None, :])

    def on_manifold(self, manifold: Manifold, angles: Array, levels: Array) -> Array:
        """Return the rows u, u', v, v' at points of a local manifold.

        A point is given by its Fourier angle, and by its level, which is the variable of the Taylor series.
        """
        series = self.series(manifold)
        highest_mode = series.shape[2] // 2
        m, n = np.mgrid[: series.shape[1], -highest_mode : highest_mode + 1]
        exponents = m * self[manifold.rate] + 1j * n * self[manifold.frequency]
        velocity = series * exponents / self[manifold.speed]
        rows = np.stack([series, velocity], axis=1).reshape(4, *n.shape)
        orders = rows @ np.exp(1j * np.outer(n[0], angles))
        return np.asarray((orders.real * levels ** m[:, :1]).sum(axis=1))

    def states(self, times: Array) -> Array:
        """Return the rows u, u', v, v' of the whole front. It leaves the roll's manifold at time 0."""
        states = np.empty((4, len(times)))
        early = np.zeros(len(times), dtype=bool)
        if self.layout.has_roll:
            early = times <= 0
            states[:, early] = self._along_manifold(ROLL, times[early])
        late = ~early & (times >= self["length"])
        states[:, late] = self._along_manifold(STABLE, times[late] - self["length"])
        between = ~early & ~late
        states[:, between] = self._along_orbit(times[between])
        return states

    def _along_manifold(self, manifold: Manifold, times: Array) -> Array:
        """Return the rows u, u', v, v' at times that are counted from the orbit's end on this manifold."""
        elapsed = times / self[manifold.speed]
        angles = np.angle(self.phase(manifold)) + self[manifold.frequency] * elapsed
        levels = self.gauge.level(manifold) * np.exp(self[manifold.rate] * elapsed)
        return self.on_manifold(manifold, angles, levels)

    def _along_orbit(self, times: Array) -> Array:
        """Return the rows u, u', v, v' of the Chebyshev orbit, at times in [0, length]."""
        modes = self.series(ORBIT)[:, 0, self.layout.orbit_modes :].real
        coefficients = modes * self.layout.space(ORBIT).multiplicity
        return np.asarray(chebyshev.chebval(2 * times / self["length"] - 1, coefficients.T))

    @cached_property
    def units(self) -> Mapping[str, float]:
        """A natural size for each block of unknowns, so that no choice depends on the model's units.

        A series is measured against the amplitude of its variable, and a derivative against that
        amplitude times the modulus of the flat state's eigenvalue.
        """
        u, v = self._amplitudes
        rate = abs(complex(self["decay"], self["spin"]))
        component_units = {"u": u, "du": u * rate, "v": v, "dv": v * rate}
        units = {name: self._scalar_unit(name, rate) for name in self.layout.scalars}
        for family in self.layout.families:
            for block, component in zip(family.blocks, FAMILY_FACTS[family].components, strict=True):
                units[block] = component_units[component]
        return units

    @cached_property
    def _amplitudes(self) -> tuple[float, float]:
        """The sizes of u and v on the roll, or on the orbit if there is no roll. 0 counts as 1."""
        if self.layout.has_roll:
            amplitudes = np.abs(self.series(ROLL)[:, 0]).sum(axis=1)
        else:
            times = np.linspace(0, self["length"], _SAMPLES_A_MODE * self.layout.orbit_modes)
            amplitudes = np.abs(self.states(times)[::2]).max(axis=1)
        u, v = np.where(amplitudes > 0, amplitudes, 1.0).tolist()
        return u, v

    def _scalar_unit(self, name: str, rate: float) -> float:
        """Return the unit of a scalar. `rate` is the modulus of the flat state's stable eigenvalue."""
        match SCALAR_UNITS[name]:
            case Unit.ONE:
                return 1.0
            case Unit.PARAMETER:
                return alpha_unit(self.system, self[name])
            case Unit.RATE:
                return rate
            case Unit.LENGTH:
                return 1 / rate
            case Unit.ITSELF:
                return abs(self[name])
            case Unit.EXPONENT:
                return abs(self[name]) + _LEAST_EXPONENT_UNIT
            case Unit.EFFECT:
                raise ValueError(f"a front has no {name}")
