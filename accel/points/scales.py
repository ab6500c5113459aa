"""Choosing the scales of both manifolds, and moving a front's ends when they change."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snakeproof.accel.points.front import Front
from snakeproof.accel.points.spectrum import BUNDLE_MODES, Spectrum
from snakeproof.accel.settings import Settings
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import MANIFOLDS, ORBIT, ROLL, STABLE, Manifold

SIGMA0 = -0.95
STABLE_LEVEL = 0.95**0.5

_SHARE = {ROLL: 0.13, STABLE: 0.18}
"""How much of its radius of convergence a manifold uses, when its tail needs at most _ORDERS orders."""
_ORDERS, _LARGEST_SHARE = 10, 0.45
_NEAR_SINGULARITIES = 0.6
"""With functions, the roll's higher orders need ever more Fourier modes, so its manifold is smaller."""
_BALANCE, _MOST_GROWTH = 2.2, 2.2
"""An orbit with over so many times the unknowns of the stable manifold is shortened, by enlarging that."""


def bundle_modes(front: Front) -> Array:
    """What the bundle's scale acts on, indexed by component, n and part."""
    series = front.series(ROLL)
    middle = series.shape[2] // 2
    low = series[:, 1, middle : middle + BUNDLE_MODES + 1]
    return np.stack([low.real, low.imag], axis=-1)


def rescaling(front: Front, gauge: Gauge, manifold: Manifold) -> float:
    """The κ by which order 1 of the manifold must be multiplied to obey `gauge`."""
    if manifold == ROLL:
        return 1 / float(np.vdot(gauge.bundle_scale, bundle_modes(front)))
    series = front.series(STABLE)
    return gauge.stable_scale / float(series[0, 1, series.shape[2] // 2 + 1].real)


def best_rescaling(front: Front, spectrum: Spectrum, manifold: Manifold) -> float:
    """The κ at which the series converges within a moderate number of orders.

    A smaller manifold needs fewer modes, but lengthens the orbit, which makes A larger. Where the
    tail needs many orders anyway, because the rate is slow, the manifold may use some of them.
    """
    stiff = np.sqrt(3 * spectrum.stiffness(manifold)) / spectrum.least[manifold][0]
    share = min(_SHARE[manifold] * max(stiff / _ORDERS, 1.0) ** 0.9, _LARGEST_SHARE)
    share *= 1.0 if manifold != ROLL or front.system.is_polynomial else _NEAR_SINGULARITIES
    sizes = spectrum.modes[manifold].sum(axis=1)[1 : front.layout.space(manifold).box[0]]
    growth = ((sizes[1:] / sizes[0]) ** (1 / np.arange(1, len(sizes)))).max()
    return float(share / max(growth, sizes[0]))


def rescaled(front: Front, manifold: Manifold, factor: float) -> Front:
    """The same manifold, with σ in other units."""
    series = front.series(manifold)
    return front.with_series(manifold, series * factor ** np.arange(series.shape[1])[:, None])


def _delay(front: Front, manifold: Manifold, factor: float) -> float:
    """By how much time that end of the orbit moves."""
    return float(np.log(factor)) / front[manifold.rate] * front[manifold.speed]


def moved_ends(front: Front, gauge: Gauge) -> Front:
    """The front with the phases and the length that it has in `gauge`; the series are left."""
    for manifold in MANIFOLDS:
        delay = _delay(front, manifold, rescaling(front, gauge, manifold))
        turn = np.exp(1j * front[manifold.frequency] * delay / front[manifold.speed])
        front = front.with_phase(manifold, front.phase(manifold) * turn)
        front = front.with_scalars({"length": front["length"] + manifold.end * delay})
    return front


def reframed(front: Front, gauge: Gauge) -> Front:
    """The same front in another gauge with the same levels."""
    start = _delay(front, ROLL, rescaling(front, gauge, ROLL))
    moved = replace(moved_ends(front, gauge), gauge=gauge)
    for manifold in MANIFOLDS:
        moved = rescaled(moved, manifold, rescaling(front, gauge, manifold))
    stretch = np.clip(abs(moved["length"] / front["length"]), 1, 3)
    moved = moved.in_layout(front.layout.with_widths({ORBIT: (int(front.layout.orbit_modes * stretch),)}))
    return moved.with_orbit(lambda times: front.states(times + start))


def with_bundle_scale(gauge: Gauge, entries: Array) -> Gauge:
    return replace(gauge, bundle_scale=tuple(tuple(map(tuple, rows)) for rows in entries.tolist()))


def resized(gauge: Gauge, roll: float, stable: float) -> Gauge:
    """The gauge in which the two manifolds are larger by these factors."""
    gauge = replace(gauge, stable_scale=gauge.stable_scale * stable)
    return with_bundle_scale(gauge, np.array(gauge.bundle_scale) / roll)


def shared_gauge(fronts: Sequence[Front], spectra: Sequence[Spectrum]) -> Gauge:
    """One gauge in which no front's manifold is larger than is best for it."""
    best = {
        manifold: np.array([best_rescaling(f, s, manifold) for f, s in zip(fronts, spectra, strict=True)])
        for manifold in MANIFOLDS
    }
    units = np.array([fronts[0].units[block] for block in ROLL.blocks])[:, None, None]
    modes = np.array([bundle_modes(front) / units for front in fronts])
    rows = modes.reshape(len(fronts), -1) * best[ROLL][:, None]
    # A row near 1 on every front. The ridge keeps it from leaning on cancellation.
    ridge = 0.01 * np.sum(rows**2) * np.eye(rows.shape[1])
    entries = np.linalg.solve(rows.T @ rows + ridge, rows.sum(axis=0))
    readings = rows @ entries
    if not readings.min() > 0.02 * readings.max():
        raise NotProved("scales", "the roll's bundle turns too far along the loop for one scale")
    unit = replace(fronts[0].gauge, stable_scale=1.0)
    stable = min(k / rescaling(f, unit, STABLE) for f, k in zip(fronts, best[STABLE], strict=True))
    entries = entries.reshape(modes.shape[1:]) / units / readings.min()
    return with_bundle_scale(replace(unit, stable_scale=float(stable)), entries)


def with_room(fronts: Sequence[Front], gauge: Gauge) -> Gauge:
    """`gauge`, with both manifolds shrunk if need be, so that every orbit has a positive length."""
    shortfall = max(
        (1 / abs(front["spin"]) - moved_ends(front, gauge)["length"])
        / sum(front[M.speed] / abs(front[M.rate]) for M in MANIFOLDS)
        for front in fronts
    )
    factor = float(np.exp(-max(shortfall, 0.0)))
    return resized(gauge, factor, factor)


def in_one_gauge(fronts: Sequence[Front], settings: Settings) -> tuple[Front, ...]:
    spectra = [Spectrum.of(front) for front in fronts]
    orbit, stable = (
        max(front.layout.space(group).size * len(group.blocks) for front in fronts)
        for group in (ORBIT, STABLE)
    )
    growth = float(np.clip(orbit / stable / _BALANCE, 1.0, _MOST_GROWTH))
    gauge = with_room(fronts, resized(shared_gauge(fronts, spectra), 1.0, growth))
    gauge = resized(gauge, settings.roll_scale or 1.0, settings.stable_scale or 1.0)
    return tuple(reframed(front, gauge) for front in fronts)
