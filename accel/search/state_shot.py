"""A shot that is read off a long localized state, with no shooting.

Such a state grows from the flat state onto a roll, and follows that roll past its own centre. So its left
half is a front run backwards, and the period at its centre is the roll. The longer the state, the more
nearly that holds.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.spatial import KDTree

from snakeproof.accel.search.orbits import LARGEST_STRIDE, OutgoingOrbits, evenly_spaced_angles
from snakeproof.accel.search.shooting import Shot
from snakeproof.rigorous.arithmetic.rounding import Array

_SPLINE_DEGREE = 5
_CIRCLE_SAMPLES = 2048
_STATE_SAMPLES = 32768
"""So many points of the circle round the flat state and of the half state are compared."""
_NEARLY_SYMMETRIC = 0.03
"""A turning point with a lower score is a symmetric point of the roll, and no dimple between two."""
_LARGEST_GAP = 0.2
"""A period from its centre, a state on a roll has returned to within this share of the roll's size."""

States = Callable[[Array], Array]
"""Gives the rows u, u', v, v' at values of x."""


def deviation_of(x: Array, values: Array) -> States:
    """Return a state's deviation from its flat state, from its rows u and v on a grid. It is 0 beyond it."""
    spline = make_interp_spline(x, values, k=_SPLINE_DEGREE, axis=1)

    def deviation(places: Array) -> Array:
        u, v = spline(places)
        du, dv = spline(places, nu=1)
        return np.where((x[0] <= places) & (places <= x[-1]), [u, du, v, dv], 0.0)

    return deviation


class _HalfPeriod(NamedTuple):
    """The x of two neighbouring symmetric points of the roll at a state's centre."""

    outer: float
    inner: float
    """It is 0 on an even state, and the first turning point to the left of 0 on an odd one."""
    score: float
    """|v'| at the outer point, as a share of the distance between the two in (u, v). It is 0 on a roll."""


def _half_period(deviation: States, reach: float, units: Array) -> _HalfPeriod | None:
    """Return the half period that lies nearest to the centre on its left, or None if u does not turn there.

    Its outer end is the next turning point of u that is symmetric, or the best of the next few if none is.
    """
    spacing = reach / _STATE_SAMPLES
    places = spacing / 2 - spacing * np.arange(_STATE_SAMPLES)  # The first two lie on both sides of 0.
    u, du, v, dv = deviation(places) / units[:, None]
    turning = np.flatnonzero(du[:-1] * du[1:] < 0)[: 1 + LARGEST_STRIDE]
    if len(turning) < 2:
        return None
    inner = turning[0]
    outer = turning[1:]
    scores = np.abs(dv[outer]) / np.hypot(u[outer] - u[inner], v[outer] - v[inner])
    best = np.maximum(scores, _NEARLY_SYMMETRIC).argmin()
    midpoints = places - spacing / 2
    return _HalfPeriod(float(midpoints[outer[best]]), float(midpoints[inner]), float(scores[best]))


def _repeats(deviation: States, half_period: _HalfPeriod, units: Array) -> bool:
    """Return whether the state returns to its inner symmetric point after a whole period, as on a roll."""
    outer, inner, _ = half_period
    places = np.array([inner, outer, 2 * outer - inner])
    at_inner, at_outer, a_period_on = deviation(places).T / units
    return bool(np.linalg.norm(a_period_on - at_inner) < _LARGEST_GAP * np.linalg.norm(at_outer - at_inner))


def _start_on_circle(
    orbits: OutgoingOrbits, deviation: States, reach: float, units: Array
) -> tuple[float, float]:
    """Return the angle and the x < 0 at which the state crosses the circle where the orbits start."""
    places = np.linspace(-reach, 0, _STATE_SAMPLES)
    angles = evenly_spaced_angles(_CIRCLE_SAMPLES)
    circle = orbits.circle(angles) - orbits.field.flat[:, None]
    distances, nearest_samples = KDTree(deviation(places).T / units).query(circle.T / units)
    best = np.argmin(distances)
    return float(angles[best]), float(places[np.asarray(nearest_samples)[best]])


def shot_along(orbits: OutgoingOrbits, deviation: States, reach: float) -> Shot | None:
    """Return the shot along an even or an odd state, or None if it follows no roll at its centre.

    `deviation` is that from the flat state of `orbits`, and is negligible beyond |x| = `reach`.
    """
    units = orbits.field.spiral_sizes
    half_period = _half_period(deviation, reach, units)
    if half_period is None or not _repeats(deviation, half_period, units):
        return None
    angle, start = _start_on_circle(orbits, deviation, reach, units)
    settles = half_period.outer - start
    if settles < 0:
        return None

    def states(places: Array) -> Array:
        return np.asarray(orbits.field.flat[:, None] + deviation(start + places))

    path = states(np.arange(0, -start + 2 * orbits.turn, orbits.step))
    turns_before = int(settles / orbits.turn)
    turned_back = orbits.turned_back(path.T[:, :, None])
    return Shot(
        angle=angle,
        score=half_period.score,
        direct=not turned_back[:turns_before].any(),
        arrives=settles,
        settles=settles,
        period=2 * (half_period.inner - half_period.outer),
        turn=orbits.turn,
        states=states,
    )
