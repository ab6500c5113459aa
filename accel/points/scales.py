"""Choosing the scales of both manifolds, and moving a front's ends when they change.

To rescale a manifold by κ is to multiply its Taylor order m by κ^m. The orbit meets each manifold at a
fixed level of the Taylor variable, so a larger manifold takes over more of the orbit.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snakeproof.accel.points.facts import BUNDLE_MODES
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.half_turn import has_half_turn, without_even_modes
from snakeproof.accel.points.spectrum import Spectrum
from snakeproof.accel.settings import Settings
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import MANIFOLDS, ORBIT, ROLL, STABLE, FamilyKey, Manifold

SIGMA0 = -0.95
"""The level at which the orbit leaves the roll's manifold."""
STABLE_LEVEL = 0.95**0.5
"""The level at which the orbit arrives on the stable manifold."""

# The following numbers are empirical.
_USUAL_SHARE = {ROLL: 0.13, STABLE: 0.18}
"""How much of its radius of convergence a manifold uses, if its tail needs at most _USUAL_ORDERS orders."""
_USUAL_ORDERS = 10
_SHARE_EXPONENT = 0.9
"""With more orders, the share grows as this power of their number, up to _LARGEST_SHARE."""
_LARGEST_SHARE = 0.45
_DOMINANCE = 3
"""The tail is taken to start at the order whose diagonal is so many times the nonlinearity's derivative."""
_SHARE_WITH_FUNCTIONS = 0.6
"""With functions, the roll's higher orders need ever more Fourier modes, so its share gets this factor."""
_BALANCE = 2.2
"""An orbit with over so many times the unknowns of the stable manifold is shortened, by enlarging that."""
_MOST_GROWTH = 2.2
"""The stable manifold is enlarged by at most this factor."""
_MOST_STRETCH = 3
"""A lengthened orbit gets more Chebyshev modes in proportion, but at most so many times as many."""
_RIDGE = 0.01
"""The ridge of the fit of the bundle's scale, relative to the sum of squares of its data."""
_LEAST_READING = 0.02
"""One scale serves a loop if its least reading of a bundle exceeds this share of its largest."""


def bundle_modes(front: Front) -> Array:
    """Return the modes that the bundle's scale reads, indexed by variable, n, and real or imaginary part.

    The bundle is the Taylor order 1 of the roll's manifold.
    """
    series = front.series(ROLL)
    middle = series.shape[2] // 2
    low_modes = series[:, 1, middle : middle + BUNDLE_MODES + 1]
    return np.stack([low_modes.real, low_modes.imag], axis=-1)


def rescaling(front: Front, gauge: Gauge, manifold: Manifold) -> float:
    """Return the κ by which the front's manifold must be rescaled to obey `gauge`."""
    if manifold == ROLL:
        return 1 / float(np.vdot(gauge.bundle_scale, bundle_modes(front)))
    series = front.series(STABLE)
    eigenvector_u = series[0, 1, series.shape[2] // 2 + 1]
    return gauge.stable_scale / float(eigenvector_u.real)


def best_rescaling(front: Front, spectrum: Spectrum, manifold: Manifold) -> float:
    """Return the κ at which the manifold's series converges within a moderate number of orders.

    A smaller manifold needs fewer modes, but lengthens the orbit, which makes A larger. Where the
    tail needs many orders anyway, because the rate is slow, the manifold may use some of them.
    """
    rate, _ = spectrum.least[manifold]
    tail_orders = np.sqrt(_DOMINANCE * spectrum.stiffness(manifold)) / rate
    enlargement = max(tail_orders / _USUAL_ORDERS, 1.0) ** _SHARE_EXPONENT
    share = min(_USUAL_SHARE[manifold] * enlargement, _LARGEST_SHARE)
    if manifold == ROLL and not front.system.is_polynomial:
        share *= _SHARE_WITH_FUNCTIONS

    # By the root test, the growth from one order to the next is 1 over the radius of convergence.
    orders = front.layout.space(manifold).box[0]
    sizes = spectrum.modes[manifold].sum(axis=1)[1:orders]
    growth = ((sizes[1:] / sizes[0]) ** (1 / np.arange(1, len(sizes)))).max()
    return float(share / max(growth, sizes[0]))


def rescaled(front: Front, manifold: Manifold, factor: float) -> Front:
    """Return the front with this manifold rescaled by `factor`. Its orbit is left as it is."""
    series = front.series(manifold)
    orders = np.arange(series.shape[1])[:, None]
    return front.with_series(manifold, series * factor**orders)


def _delay(front: Front, manifold: Manifold, gauge: Gauge) -> float:
    """Return how much later the front passes the level of this manifold in `gauge` than in its own."""
    factor = rescaling(front, gauge, manifold)
    return float(np.log(factor)) / front[manifold.rate] * front[manifold.speed]


def moved_ends(front: Front, gauge: Gauge) -> Front:
    """Return the front with the phases and the length that it has in `gauge`. Its series are unchanged."""
    for manifold in MANIFOLDS:
        delay = _delay(front, manifold, gauge)
        turn = np.exp(1j * front[manifold.frequency] * delay / front[manifold.speed])
        front = front.with_phase(manifold, front.phase(manifold) * turn)
        front = front.with_scalars({"length": front["length"] + manifold.end * delay})
    return front


def reframed(front: Front, gauge: Gauge) -> Front:
    """Return the same front in another gauge, which must have the same levels."""
    moved = replace(moved_ends(front, gauge), gauge=gauge)
    for manifold in MANIFOLDS:
        moved = rescaled(moved, manifold, rescaling(front, gauge, manifold))
    stretch = np.clip(abs(moved["length"] / front["length"]), 1, _MOST_STRETCH)
    orbit_modes = int(front.layout.orbit_modes * stretch)
    moved = moved.in_layout(front.layout.with_widths({ORBIT: (orbit_modes,)}))
    start = _delay(front, ROLL, gauge)
    return moved.with_orbit(lambda times: front.states(times + start))


def with_bundle_scale(gauge: Gauge, entries: Array) -> Gauge:
    """Return the gauge with another scale of the bundle, whose entries are indexed as `bundle_modes`."""
    bundle_scale = tuple(tuple(tuple(parts) for parts in modes) for modes in entries.tolist())
    return replace(gauge, bundle_scale=bundle_scale)


def resized(gauge: Gauge, roll: float, stable: float) -> Gauge:
    """Return the gauge in which the two manifolds are larger by these factors."""
    gauge = replace(gauge, stable_scale=gauge.stable_scale * stable)
    return with_bundle_scale(gauge, np.array(gauge.bundle_scale) / roll)


def shared_gauge(fronts: Sequence[Front], spectra: Sequence[Spectrum]) -> Gauge:
    """Return one gauge in which no front's manifold is larger than is best for that front."""
    pairs = list(zip(fronts, spectra, strict=True))
    best_for_roll = np.array([best_rescaling(front, spectrum, ROLL) for front, spectrum in pairs])
    bundle_scale = _shared_bundle_scale(fronts, best_for_roll)

    unit_gauge = replace(fronts[0].gauge, stable_scale=1.0)
    stable_scale = min(
        best_rescaling(front, spectrum, STABLE) / rescaling(front, unit_gauge, STABLE)
        for front, spectrum in pairs
    )
    return with_bundle_scale(replace(unit_gauge, stable_scale=stable_scale), bundle_scale)


def _shared_bundle_scale(fronts: Sequence[Front], best_rescalings: Array) -> Array:
    """Return the entries of a linear form that is at least 1, and near 1, on each bundle at its best size.

    The form is fitted by least squares. A ridge keeps it from leaning on cancellation.
    """
    units = np.array([fronts[0].units[block] for block in ROLL.blocks])[:, None, None]
    modes = np.array([bundle_modes(front) / units for front in fronts])
    bundles = modes.reshape(len(fronts), -1) * best_rescalings[:, None]
    ridge = _RIDGE * np.sum(bundles**2) * np.eye(bundles.shape[1])
    entries = np.linalg.solve(bundles.T @ bundles + ridge, bundles.sum(axis=0))
    readings = bundles @ entries
    require(
        readings.min() > _LEAST_READING * readings.max(),
        "scales",
        "the roll's bundle turns too far along the loop for one scale",
    )
    return np.asarray(entries.reshape(modes.shape[1:]) / units / readings.min())


def with_room(fronts: Sequence[Front], gauge: Gauge) -> Gauge:
    """Return `gauge`, with both manifolds shrunk if need be, so that every orbit has a positive length."""
    shortfall = max(_shortfall(front, gauge) for front in fronts)
    factor = float(np.exp(-max(shortfall, 0.0)))
    return resized(gauge, factor, factor)


def _shortfall(front: Front, gauge: Gauge) -> float:
    """Return by how many factors of e both manifolds must shrink for the orbit to last one radian.

    The radian is one of the flat state's oscillation. The result is negative if the orbit is longer.
    """
    missing_length = 1 / abs(front["spin"]) - moved_ends(front, gauge)["length"]
    length_a_factor = sum(front[manifold.speed] / abs(front[manifold.rate]) for manifold in MANIFOLDS)
    return missing_length / length_a_factor


def _most_unknowns(fronts: Sequence[Front], family: FamilyKey) -> int:
    """Return the largest number of unknowns that one of the fronts has in this family."""
    return max(front.layout.space(family).size for front in fronts) * len(family.blocks)


def in_one_gauge(fronts: Sequence[Front], settings: Settings) -> tuple[Front, ...]:
    """Return the fronts of a loop in the one gauge that its proof will use."""
    gauge = shared_gauge(fronts, [Spectrum.of(front) for front in fronts])
    if has_half_turn(fronts):
        gauge = without_even_modes(gauge)
    imbalance = _most_unknowns(fronts, ORBIT) / _most_unknowns(fronts, STABLE) / _BALANCE
    gauge = resized(gauge, roll=1.0, stable=float(np.clip(imbalance, 1.0, _MOST_GROWTH)))
    gauge = with_room(fronts, gauge)
    gauge = resized(gauge, roll=settings.roll_scale or 1.0, stable=settings.stable_scale or 1.0)
    return tuple(reframed(front, gauge) for front in fronts)
