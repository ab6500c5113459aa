"""From the equations and one alpha to a first front, with no initial guess."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from snakeproof.accel.field.singularities import Singularity, singularities, undefined_at_rest
from snakeproof.accel.field.vector_field import Field, value_of
from snakeproof.accel.floats.elimination import Part
from snakeproof.accel.floats.newton import Diverged
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.scales import (
    SIGMA0,
    STABLE_LEVEL,
    best_rescaling,
    bundle_modes,
    rescaled,
    with_bundle_scale,
)
from snakeproof.accel.points.solver import newton, resolve
from snakeproof.accel.points.spectrum import Spectrum
from snakeproof.accel.search.rolls import Roll, roll_of
from snakeproof.accel.search.shooting import Range, Shot
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import FRONT, ORBIT, ROLL, STABLE, Layout, Manifold

TRACING = 1e-7
"""The relative accuracy of fronts until the loop is known."""

_PARTS = {
    ROLL: Part(("bundle scale", *ROLL.blocks), ("floquet", *ROLL.blocks)),
    STABLE: Part(
        ("eigenvector scale", "eigenvector angle", *STABLE.blocks), ("decay", "spin", *STABLE.blocks)
    ),
}
_LINEAR = 200
"""At this fraction of the nonlinear amplitude, the linear spiral serves a scan for the manifold."""
_GROWTH, _LINEAR_GROWTH = 4.0, 6.5
"""The e-foldings that an orbit is given to grow, from the manifold's edge and from that spiral."""


def _reversed(states: Array) -> Array:
    """The same points of space, passed in the other direction."""
    return np.asarray(states * np.array([[1.0], [-1.0], [1.0], [-1.0]]))


def pinned(front: Front) -> Front:
    """The front, in a gauge that its manifolds obey as they are."""
    modes = bundle_modes(front)
    weighted = modes / np.array([front.units[block] for block in ROLL.blocks])[:, None, None] ** 2
    gauge = with_bundle_scale(front.gauge, weighted / (np.vdot(weighted, modes) or 1.0))
    stable = front.series(STABLE)
    scale = float(stable[0, 1, stable.shape[2] // 2 + 1].real)
    return replace(front, gauge=replace(gauge, stable_scale=scale))


def _grown(front: Front, manifold: Manifold) -> Front:
    """Solve for one manifold from a guess of its orders 0 and 1, and give it a good scale."""
    plane = front.at_alpha
    front = newton(pinned(front), plane, TRACING, _PARTS[manifold])
    for _ in range(2):
        front = rescaled(front, manifold, best_rescaling(front, Spectrum.of(front), manifold))
        front, _ = resolve(pinned(front), plane, TRACING, _PARTS[manifold])
    return front


def _stable_manifold(system: System, field: Field) -> Front:
    """A front of which only the stable manifold is known."""
    eigenvalue, ratio = field.stable_eigenpair()
    layout = Layout.of(
        FRONT, {ROLL: (4, 4), ORBIT: (8,), STABLE: tuple(range(8))}, free_flat=not system.origin_is_flat
    )
    front = Front(system, Gauge(SIGMA0, STABLE_LEVEL, (), 1.0), layout, np.zeros(layout.unknowns.size))
    scalars = {"alpha": field.alpha, "decay": eigenvalue.real, "spin": eigenvalue.imag}
    front = front.with_scalars(scalars | {"omega": 1.0, "floquet": 1.0})
    amplitude = field.nonlinear_amplitude / 100
    vector = amplitude * np.array([1, ratio])
    front = front.with_series(ROLL, 100 * np.abs(vector)[:, None, None])
    linear = np.zeros((2, 2, 3), dtype=complex)
    linear[:, 0, 1], linear[:, 1, 0], linear[:, 1, 2] = field.flat[::2], vector.conj(), vector
    return _grown(front.with_series(STABLE, linear), STABLE)


def _roll_manifold(front: Front, roll: Roll) -> Front:
    laps = 1 if roll.orientable else 2
    bundle = roll.bundle if roll.orientable else np.hstack([roll.bundle, -roll.bundle])
    relative = (np.abs(roll.modes) / np.abs(roll.modes).max(axis=1, keepdims=True)).max(axis=0)
    width = laps * int(np.clip(np.flatnonzero(relative > 1e-3).max() * 2, 6, 40))
    n = np.arange(-width, width + 1)
    series = np.zeros((2, 2, len(n)), dtype=complex)
    series[:, 0, ::laps] = roll.modes[:, np.abs(n[::laps]) // laps]
    series[:, 1] = np.fft.fft(bundle)[:, n]
    series[:, 1] *= 1e-3 / (np.abs(series[:, 1]).sum(axis=1) / np.abs(series[:, 0]).sum(axis=1)).max()
    layout = replace(front.layout, orientable=roll.orientable).with_widths({ROLL: (width,) * 6, ORBIT: (32,)})
    scalars = {
        "omega": laps * roll.period / (2 * np.pi),
        "floquet": laps * float(np.log(abs(roll.multiplier))) / (2 * np.pi),
    }
    return _grown(front.in_layout(layout).with_scalars(scalars).with_series(ROLL, series), ROLL)


def _connected(front: Front, shot: Shot) -> Front:
    """Reverse the shot, and cut it where it crosses the edge of the roll's manifold."""
    angles, times = np.linspace(0, 2 * np.pi, 2048), np.linspace(0, shot.settles + shot.period, 16384)
    units = np.array([front.units[block] for block in ORBIT.blocks])[:, None]
    path = KDTree((_reversed(shot.states(times)) / units).T)
    centre = front.on_manifold(ROLL, angles, 0 * angles)
    crossings = []
    for side in (1.0, -1.0):
        edge = front.on_manifold(ROLL, angles, np.full(len(angles), side * SIGMA0))
        distances, nearest = path.query((edge / units).T)
        misses = distances / np.linalg.norm((edge - centre) / units, axis=0)
        i = misses.argmin()
        crossings.append((misses[i], side, angles[i], times[np.asarray(nearest)[i]]))
    _, side, angle, length = min(crossings)
    front = pinned(rescaled(front, ROLL, side)).with_scalars({"length": length})
    front = front.with_phase(ROLL, np.exp(1j * angle)).with_phase(STABLE, np.exp(1j * shot.angle))
    front = front.in_layout(front.layout.with_widths({ORBIT: (int(16 + 4 * length * abs(front["spin"])),)}))
    front = front.with_orbit(lambda t: _reversed(shot.states(length - t)))
    return resolve(front, front.at_alpha, TRACING)[0]


def flat_state_name(system: System) -> str:
    return "the flat state" if any(system.origin) or not system.origin_is_flat else "the origin"


def _require_saddle_focus(field: Field) -> None:
    system, name = field.system, field.system.names[2]
    where = value_of(system, field.alpha)
    if undefined := undefined_at_rest(field):
        raise NotProved(
            "first front", f"at {where}, {undefined}", f"Check the equations, or try another {name}."
        )
    if field.kind != "complex":
        raise NotProved(
            "first front",
            f"at {where} {flat_state_name(system)}'s eigenvalues are {field.kind}",
            f"The method needs a saddle-focus, with eigenvalues ±a ± ib: try another {name}.",
        )
    if field.nonlinear_amplitude == np.inf:
        cause = f"the equations are linear at {where}, so they have no roll"
        raise NotProved("first front", cause, "Check the nonlinear terms.")


def returning_share(system: System, alpha: float) -> float:
    """The share of the orbits from the flat state that turn back. It changes quickly in a pinning window."""
    field = Field(system, alpha)
    _require_saddle_focus(field)
    rate, ratio = field.stable_eigenpair()
    vector = np.array([1, rate, ratio, rate * ratio])[:, None] * field.nonlinear_amplitude / _LINEAR

    def circle(angles: Array) -> Array:
        return _reversed(field.flat[:, None] + 2 * (vector * np.exp(1j * angles)).real)

    return Range(field, circle, _LINEAR_GROWTH / -rate.real).returning_share()


class Search:
    """The orbits that leave the flat state at one value of the parameter."""

    def __init__(self, system: System, alpha: float) -> None:
        self.system, self.alpha, self.field = system, alpha, Field(system, alpha)
        _require_saddle_focus(self.field)
        try:
            self._start = start = _stable_manifold(system, self.field)
        except Diverged:
            whose, where = flat_state_name(system), value_of(system, alpha)
            cause = f"{whose}'s stable manifold could not be computed at {where}"
            raise NotProved("first front", cause, f"Try another {system.names[2]}.") from None

        def circle(angles: Array) -> Array:
            return _reversed(start.on_manifold(STABLE, angles, np.full(len(angles), STABLE_LEVEL)))

        self.turn = 2 * np.pi / start["spin"]
        self.range = Range(self.field, circle, _GROWTH / -start["decay"])
        self._fronts: dict[Roll, Front | None] = {}
        self._manifolds: dict[Roll, Front] = {}

    @np.errstate(all="ignore")
    def find_rolls(self, quick: bool) -> list[Roll]:
        """One for each distinct orbit that settles on a hyperbolic roll, the simplest first."""
        rolls: list[Roll] = []
        for shot in self.range.shots(quick):
            if not any(roll.shot.resembles(shot) for roll in rolls):
                rolls += filter(None, [roll_of(self.field, shot)])
        return rolls

    @cached_property
    def rolls(self) -> list[Roll]:
        return self.find_rolls(quick=False)

    def crossed(self, roll: Roll) -> Singularity | None:
        """A pole or a branch point that the shot has stepped over, so that it is no orbit."""
        for one in singularities(self.field):
            states = roll.shot.states(np.linspace(0, roll.shot.settles + roll.period, 4096))
            if not one.margins(states).min() > 0:
                return one
        return None

    def _manifold(self, roll: Roll) -> Front:
        """Both manifolds. Many fronts reach one roll, whose manifold is most of their cost."""
        known = next((other for other in self._manifolds if roll.is_same_as(other)), roll)
        if known not in self._manifolds:
            self._manifolds[known] = _roll_manifold(self._start, roll)
        return self._manifolds[known]

    @np.errstate(all="ignore")
    def front(self, roll: Roll) -> Front | None:
        """The front along that roll's shot, or None if Newton's method finds none there."""
        if roll not in self._fronts:
            self._fronts[roll] = None
            if not self.crossed(roll):
                with suppress(Diverged, NotProved):
                    front = _connected(self._manifold(roll), roll.shot)
                    self._fronts[roll] = front if abs(front.period / roll.period - 1) < 0.02 else None
        return self._fronts[roll]
