"""One approximate front or localized state: a point of its zero problem, in floating point."""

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
from snakeproof.accel.floats.newton import Plane
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import (
    EPSILON,
    ONE,
    ORBIT,
    PLATEAU,
    ROLL,
    STABLE,
    FamilyKey,
    Layout,
    Manifold,
)

_connection = lru_cache(maxsize=8)(Connection)
"""The same object for the same problem, so that what it derives is derived once."""
Complex = NDArray[np.complex128]
_Values = TypeVar("_Values", float, Array)


def roll_period(omega: _Values, orientable: bool) -> _Values:
    return omega * (2 * np.pi if orientable else np.pi)


def roll_multiplier(floquet: _Values, orientable: bool) -> _Values:
    return cast(_Values, np.exp(roll_period(floquet, orientable)) * (1 if orientable else -1))


@dataclass(frozen=True, eq=False)
class Front:
    system: System
    gauge: Gauge
    layout: Layout
    x: Array

    def __getitem__(self, scalar: str) -> float:
        return 1.0 if scalar == ONE else float(self.x[self.layout.unknowns.index[scalar]])

    @property
    def scalars(self) -> Array:
        return self.x[: len(self.layout.scalars)]

    @property
    def problem(self) -> Connection:
        return _connection(self.system, self.gauge, self.layout)

    @property
    def at_alpha(self) -> Plane:
        """The plane on which alpha keeps its value."""
        return Plane(self.scalars, np.eye(len(self.scalars))[self.layout.unknowns.index["alpha"]])

    @property
    def flat(self) -> Array:
        """The flat state, in the proof's variables."""
        starts = [self.layout.unknowns.slices[block].start for block in STABLE.blocks]
        return self.x[starts] * self.layout.free_flat

    @property
    def period(self) -> float:
        """The roll's minimal period."""
        return roll_period(self["omega"], self.layout.orientable)

    def phase(self, manifold: Manifold) -> complex:
        return complex(*(self[name] for name in manifold.phase))

    def series(self, group: FamilyKey) -> Complex:
        """The coefficients, indexed by component, m and n = −N, …, N."""
        rows = self.x[self.layout.unknowns.span(group.blocks)].reshape(len(group.blocks), -1)
        parts = self.layout.space(group).spread(rows)
        half = parts[:, 0] + 1j * parts[:, 1]
        return np.concatenate([half[..., :0:-1].conj(), half], axis=-1)

    def with_scalars(self, values: Mapping[str, float]) -> Front:
        x = self.x.copy()
        x[[self.layout.unknowns.index[name] for name in values]] = list(values.values())
        return replace(self, x=x)

    def with_phase(self, manifold: Manifold, phase: complex) -> Front:
        return self.with_scalars(dict(zip(manifold.phase, (phase.real, phase.imag), strict=True)))

    def with_series(self, group: FamilyKey, series: Complex | Array) -> Front:
        x, series = self.x.copy(), series[..., series.shape[-1] // 2 :]
        coordinates = self.layout.space(group).project(np.stack([series.real, series.imag], axis=1))
        x[self.layout.unknowns.span(group.blocks)] = coordinates.ravel()
        return replace(self, x=x)

    def with_orbit(self, states: Callable[[Array], Array]) -> Front:
        """Interpolate `states`, which gives the rows u, u', v, v' at times in [0, length]."""
        times = (lobatto(2 * self.layout.orbit_modes) + 1) * self["length"] / 2
        half = lobatto_coefficients(states(times).T).T / 2
        series = np.concatenate([half[:, :0:-1], 2 * half[:, :1], half[:, 1:]], axis=1)
        return self.with_series(ORBIT, series[:, None, :])

    def in_layout(self, layout: Layout) -> Front:
        if layout == self.layout:
            return self
        return replace(self, layout=layout, x=layout.unknowns.convert(self.x, self.layout.unknowns))

    def on_manifold(self, manifold: Manifold, angles: Array, levels: Array) -> Array:
        """The rows u, u', v, v' at points of a local manifold."""
        series = self.series(manifold)
        m, n = np.mgrid[: series.shape[1], -(series.shape[2] // 2) : series.shape[2] // 2 + 1]
        velocity = (
            series * (m * self[manifold.rate] + 1j * n * self[manifold.frequency]) / self[manifold.speed]
        )
        both = np.stack([series, velocity], axis=1).reshape(4, *n.shape)
        orders = both @ np.exp(1j * np.outer(n[0], angles))
        return np.asarray((orders.real * levels ** m[:, :1]).sum(axis=1))

    def states(self, times: Array) -> Array:
        """The rows u, u', v, v' of the whole front. It leaves the roll's manifold at time 0."""
        states, length = np.empty((4, len(times))), self["length"]
        early = (times <= 0) & self.layout.has_roll
        late = ~early & (times >= length)
        for manifold, chosen, start in ((ROLL, early, 0.0), (STABLE, late, length))[
            -len(self.layout.manifolds) :
        ]:
            elapsed = (times[chosen] - start) / self[manifold.speed]
            angles = np.angle(self.phase(manifold)) + self[manifold.frequency] * elapsed
            levels = self.gauge.level(manifold) * np.exp(self[manifold.rate] * elapsed)
            states[:, chosen] = self.on_manifold(manifold, angles, levels)
        coefficients = self.series(ORBIT)[:, 0, self.layout.orbit_modes :].real
        coefficients = coefficients * self.layout.space(ORBIT).multiplicity
        between = ~early & ~late
        states[:, between] = chebyshev.chebval(2 * times[between] / length - 1, coefficients.T)
        return states

    @cached_property
    def units(self) -> dict[str, float]:
        """A natural size for each block, so that no choice depends on the model's units."""
        if self.layout.has_roll:
            amplitudes = np.abs(self.series(ROLL)[:, 0]).sum(axis=1)
        else:
            amplitudes = np.abs(
                self.states(np.linspace(0, self["length"], 4 * self.layout.orbit_modes))[::2]
            ).max(axis=1)
        u, v = np.where(amplitudes > 0, amplitudes, 1.0).tolist()
        rate = abs(complex(self["decay"], self["spin"]))
        sizes = {"roll_u": u, "stable_u": u, "orbit_u": u, "orbit_du": u * rate}
        sizes |= {"roll_v": v, "stable_v": v, "orbit_v": v, "orbit_dv": v * rate}
        sizes |= dict.fromkeys((*ROLL.phase, *STABLE.phase, EPSILON, PLATEAU), 1.0)
        if self.layout.has_roll:
            sizes |= {"omega": abs(self["omega"]), "floquet": abs(self["floquet"]) + 0.1}
        sizes |= {"length": 1 / rate, "decay": rate, "spin": rate}
        return sizes | {"alpha": alpha_unit(self.system, self["alpha"])}

    @cached_property
    def coordinate_units(self) -> Array:
        spaces = self.layout.unknowns.spaces
        return np.repeat([self.units[block] for block in spaces], [s.size for s in spaces.values()])
