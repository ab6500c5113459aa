"""Turning a shot into a front: an approximate zero of the F that a proof is about.

A front has three parts, and each is solved for by Newton's method before the next is added.

1. The flat state's stable manifold grows from the eigenvector.
2. The roll's unstable manifold grows from the roll and its bundle.
3. The orbit between the two is the shot, reversed, from where it crosses the edge of the roll's manifold.

Until the last step, the `Front` that carries them holds placeholders for the parts that are missing. The
first truncations are empirical, and `resolve` enlarges them until they suffice.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from snakeproof.accel.field.vector_field import Field
from snakeproof.accel.floats.elimination import Part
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
from snakeproof.accel.search.orbits import reversed_states
from snakeproof.accel.search.rolls import Roll
from snakeproof.accel.search.shooting import Shot
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import FRONT, ORBIT, ROLL, STABLE, Layout, Manifold

TRACING = 1e-7
"""The relative accuracy to which fronts are solved until the whole loop is known."""

_PARTS = {
    ROLL: Part(rows=("bundle scale", *ROLL.blocks), unknowns=("floquet", *ROLL.blocks)),
    STABLE: Part(
        rows=("eigenvector scale", "eigenvector angle", *STABLE.blocks),
        unknowns=("decay", "spin", *STABLE.blocks),
    ),
}
"""The equations and the unknowns of each manifold alone. The roll keeps the period that its shot gave."""
_RESCALINGS = 2
"""A manifold is rescaled and solved again so many times."""

_FIRST_WIDTHS = {ROLL: (4, 4), ORBIT: (8,), STABLE: tuple(range(8))}
"""The truncation in which the stable manifold is first solved."""
_EIGENVECTOR_SHRINKING = 100
"""The first eigenvector is so many times smaller than the nonlinear amplitude, so that its order 1 rules."""
_BUNDLE_SHARE = 1e-3
"""For the same reason, the first bundle has this share of the roll's size."""
_SIGNIFICANT_MODE = 1e-3
"""The roll's first truncation has twice the modes that exceed this share of its largest."""
_FEWEST_ROLL_MODES = 6
_MOST_ROLL_MODES = 40
_FIRST_ROLL_ORDERS = 6
_PLACEHOLDER_ORBIT_MODES = 32
_FEWEST_ORBIT_MODES = 16
_ORBIT_MODES_PER_RADIAN = 4
"""The orbit's first truncation has so many more modes for each radian that the linear spiral turns on it."""
_EDGE_SAMPLES = 2048
_SHOT_SAMPLES = 16384
"""So many points of the manifold's edge and of the shot are compared, to find where they cross."""


def pinned(front: Front) -> Front:
    """Return the same front, in a gauge whose two scales its manifolds obey as they are.

    The bundle's scale is a linear functional that must be 1 on the bundle's lowest modes. It becomes the
    multiple of those modes that does so, with u and v in their natural units. The stable manifold's
    scale becomes the u of its eigenvector, which is the mode n = m = 1.
    """
    modes = bundle_modes(front)
    units = np.array([front.units[block] for block in ROLL.blocks])
    weighted_modes = modes / units[:, None, None] ** 2
    squared_norm = np.vdot(weighted_modes, modes) or 1.0  # A placeholder for the roll has no bundle.
    gauge = with_bundle_scale(front.gauge, weighted_modes / squared_norm)
    stable = front.series(STABLE)
    mode_zero = stable.shape[2] // 2
    stable_scale = float(stable[0, 1, mode_zero + 1].real)
    return replace(front, gauge=replace(gauge, stable_scale=stable_scale))


def _with_solved_manifold(guess: Front, manifold: Manifold) -> Front:
    """Solve for one manifold from a guess of its orders 0 and 1, and give it a good size and truncation."""
    plane = guess.at_alpha
    part = _PARTS[manifold]
    front = newton(pinned(guess), plane, TRACING, part)
    for _ in range(_RESCALINGS):
        factor = best_rescaling(front, Spectrum.of(front), manifold)
        front = rescaled(front, manifold, factor)
        front, _ = resolve(pinned(front), plane, TRACING, part)
    return front


def stable_manifold(field: Field) -> Front:
    """Return a front of which only the stable manifold of the saddle-focus is solved. May raise Diverged."""
    system = field.system
    eigenvalue, ratio = field.stable_eigenpair()
    layout = Layout.of(FRONT, _FIRST_WIDTHS, free_flat=not system.origin_is_flat)
    front = Front(system, Gauge(SIGMA0, STABLE_LEVEL, (), 1.0), layout, np.zeros(layout.unknowns.size))
    front = front.with_scalars({"alpha": field.alpha, "decay": eigenvalue.real, "spin": eigenvalue.imag})
    eigenvector = field.nonlinear_amplitude / _EIGENVECTOR_SHRINKING * np.array([1, ratio])

    # A front takes its units from its roll, so the placeholder is a constant of the nonlinear amplitude.
    front = front.with_scalars({"omega": 1.0, "floquet": 1.0})
    front = front.with_series(ROLL, _EIGENVECTOR_SHRINKING * np.abs(eigenvector)[:, None, None])

    # The axes are the component u or v, the order m = 0, 1, and the mode n = −1, 0, 1.
    linear_manifold = np.zeros((2, 2, 3), dtype=complex)
    linear_manifold[:, 0, 1] = field.flat[::2]
    linear_manifold[:, 1, 0] = eigenvector.conj()
    linear_manifold[:, 1, 2] = eigenvector
    return _with_solved_manifold(front.with_series(STABLE, linear_manifold), STABLE)


def _needed_modes(roll: Roll) -> int:
    """Return the highest Fourier mode, over one period, with which to start solving for a roll's manifold."""
    sizes = np.abs(roll.modes)
    relative_sizes = (sizes / sizes.max(axis=1, keepdims=True)).max(axis=0)
    last_significant = np.flatnonzero(relative_sizes > _SIGNIFICANT_MODE).max()
    return int(np.clip(2 * last_significant, _FEWEST_ROLL_MODES, _MOST_ROLL_MODES))


def _linear_roll_manifold(roll: Roll, periods: int, width: int) -> NDArray[np.complex128]:
    """Return the roll as order 0 and its bundle as order 1, indexed by component, order and mode.

    The series span `periods` periods of the roll, and have the modes n = −width, …, width.
    """
    n = np.arange(-width, width + 1)
    bundle = roll.bundle if roll.orientable else np.hstack([roll.bundle, -roll.bundle])
    series = np.zeros((2, 2, len(n)), dtype=complex)
    series[:, 0, ::periods] = roll.modes[:, np.abs(n[::periods]) // periods]
    series[:, 1] = np.fft.fft(bundle)[:, n]
    roll_sizes = np.abs(series[:, 0]).sum(axis=1)
    bundle_sizes = np.abs(series[:, 1]).sum(axis=1)
    series[:, 1] *= _BUNDLE_SHARE / (bundle_sizes / roll_sizes).max()
    return series


def with_roll_manifold(front: Front, roll: Roll) -> Front:
    """Add the roll's unstable manifold to what `stable_manifold` returned. May raise Diverged."""
    periods = 1 if roll.orientable else 2  # A non-orientable bundle closes only after two periods.
    width = periods * _needed_modes(roll)
    widths = {ROLL: (width,) * _FIRST_ROLL_ORDERS, ORBIT: (_PLACEHOLDER_ORBIT_MODES,)}
    front = front.in_layout(replace(front.layout, orientable=roll.orientable).with_widths(widths))
    # Both scalars refer to the angle θ, which grows by 2π over those periods.
    omega = periods * roll.period / (2 * np.pi)
    floquet = periods * float(np.log(abs(roll.multiplier))) / (2 * np.pi)
    front = front.with_scalars({"omega": omega, "floquet": floquet})
    front = front.with_series(ROLL, _linear_roll_manifold(roll, periods, width))
    return _with_solved_manifold(front, ROLL)


class _Crossing(NamedTuple):
    """Where the reversed shot comes nearest to one edge of the roll's manifold. The least is the best."""

    miss: float
    """The distance that is left, as a share of the edge's distance from the roll."""
    side: float
    """1 for the edge at σ = SIGMA0, and −1 for that on the other side of the roll."""
    angle: float
    """The angle θ on that edge."""
    length: float
    """The shot's x there, which is the length of the orbit between the manifolds."""


def _edge_crossing(front: Front, shot: Shot) -> _Crossing:
    """Return where the reversed shot crosses an edge of the roll's manifold, by comparing samples of both."""
    angles = np.linspace(0, 2 * np.pi, _EDGE_SAMPLES)
    places = np.linspace(0, shot.settles + shot.period, _SHOT_SAMPLES)
    units = np.array([front.units[block] for block in ORBIT.blocks])[:, None]
    shot_samples = KDTree((reversed_states(shot.states(places)) / units).T)
    roll_states = front.on_manifold(ROLL, angles, np.zeros_like(angles))
    crossings = []
    for side in (1.0, -1.0):
        edge = front.on_manifold(ROLL, angles, np.full_like(angles, side * SIGMA0))
        distances, nearest_samples = shot_samples.query((edge / units).T)
        misses = distances / np.linalg.norm((edge - roll_states) / units, axis=0)
        best = misses.argmin()
        length = places[np.asarray(nearest_samples)[best]]
        crossings.append(_Crossing(misses[best], side, angles[best], length))
    return min(crossings)


def connected(manifolds: Front, shot: Shot) -> Front:
    """Return the front along a shot, from a front that has both manifolds. May raise Diverged or NotProved.

    The guess for the orbit is the reversed shot, from the edge of the roll's manifold to its start, which
    lies on the edge of the stable manifold.
    """
    crossing = _edge_crossing(manifolds, shot)
    length = crossing.length
    # The orbit always starts at σ = SIGMA0, so σ changes its sign if the shot lies on the other side.
    front = pinned(rescaled(manifolds, ROLL, crossing.side))
    front = front.with_scalars({"length": length})
    front = front.with_phase(ROLL, np.exp(1j * crossing.angle))
    front = front.with_phase(STABLE, np.exp(1j * shot.angle))
    orbit_modes = int(_FEWEST_ORBIT_MODES + _ORBIT_MODES_PER_RADIAN * length * abs(front["spin"]))
    front = front.in_layout(front.layout.with_widths({ORBIT: (orbit_modes,)}))
    front = front.with_orbit(lambda x: reversed_states(shot.states(length - x)))
    front, _ = resolve(front, front.at_alpha, TRACING)
    return front
