"""Cutting a traced curve into arcs, and solving each at Chebyshev nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline

from snakeproof.accel.floats.backends import Backend
from snakeproof.accel.floats.interpolation import lobatto, lobatto_coefficients, resampled
from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.solver import resolve, solve_all
from snakeproof.accel.points.spectrum import Spectrum, union
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.problems.layout import Layout, Nu

PROVING = 1e-13
"""The relative accuracy of the fronts from which segments are cut."""
ETA_BITS = 7
"""η is rounded to so few bits at a joint, so that other doubles can lie exactly on its plane."""

_TURN, _LENGTH = 1.3, 2.5
"""How far the tangent may turn along one arc, and how long it may be, before it is tried."""


@dataclass(frozen=True)
class Joint:
    """A front that two arcs share, at the place `at` of the track."""

    at: float
    front: Front
    spectrum: Spectrum
    tangent: Array
    eta: Array


@dataclass(frozen=True)
class Arc:
    """Fronts at the Lobatto nodes between two joints."""

    first: Front
    nodes: Array
    spectrum: Spectrum

    @property
    def layout(self) -> Layout:
        return self.first.layout

    @property
    def degree(self) -> int:
        return len(self.nodes) - 1

    def decay(self, nu: Nu, slack: Array | float = 1.0) -> Array:
        """For each k, the relative size of the coefficients of T_k and T_(k−1), over each block's slack."""
        coefficients = Bound.of(lobatto_coefficients(self.nodes) / self.first.coordinate_units)
        sizes = (Norms(self.first.problem, nu).vector(coefficients).value / slack).max(axis=1)
        return np.asarray(np.maximum(sizes, np.append(sizes[0], sizes[:-1])))


def blend(start: Array, end: Array, degree: int) -> Array:
    """The straight line between two vectors at the Lobatto nodes, exact at both ends."""
    share = (lobatto(degree)[:, None] + 1) / 2
    return (1 - share) * start + share * end


class Track:
    """A spline through a traced curve, in one gauge, which supplies every initial guess."""

    def __init__(self, fronts: Sequence[Front], closed: bool = True) -> None:
        layout, count = union(front.layout for front in fronts), len(fronts[0].scalars)
        self._first, ends = fronts[0].in_layout(layout), "periodic" if closed else "not-a-knot"
        points = np.array([front.in_layout(layout).x for front in [*fronts, *fronts[:closed]]])
        self.units = np.median([front.coordinate_units[:count] for front in fronts], axis=0)
        chords = np.diff(points[:, :count], axis=0) / self.units
        places = np.append(0.0, np.cumsum(np.linalg.norm(chords, axis=1)))
        self.length = float(places[-1])
        self._spline = CubicSpline(places, points, bc_type=ends)  # type: ignore[call-overload]
        self._scalars = CubicSpline(places, points[:, :count], bc_type=ends)  # type: ignore[call-overload]

    def _crossings(self, planes: Sequence[Plane], start: float, end: float) -> Array:
        places = np.linspace(start, end, 2048)
        path = self._scalars(places)
        heights = [(path - plane.point) @ plane.normal for plane in planes]
        if not (np.diff(heights) > 0).all():
            raise Diverged
        return np.asarray(self._spline([np.interp(0.0, own, places) for own in heights]))

    def joint(self, at: float, backend: Backend, plane: Plane | None = None) -> Joint:
        tangent, guess = self._scalars(at, 1), replace(self._first, x=self._spline(at))
        mantissas, exponents = np.frexp(tangent / self.units**2)
        telling = np.abs(tangent / self.units) > 2.0**-ETA_BITS
        plane = plane or Plane(
            guess.scalars, np.ldexp(np.round(mantissas * 2**ETA_BITS), exponents - ETA_BITS) * telling
        )
        return Joint(at, *resolve(guess, plane, PROVING, backend=backend), tangent, plane.normal)

    def cuts(self, count: int | None = None) -> Array:
        """Where evenly demanding arcs start."""
        places = np.linspace(0, self.length, 8192)
        bending = np.linalg.norm(self._scalars(places, 2) / self.units, axis=1)
        demand = np.cumsum(np.maximum(bending / _TURN, 1 / _LENGTH)) * places[1]
        return np.interp(
            np.linspace(0, demand[-1], count or int(demand[-1]) + 1, endpoint=False), demand, places
        )

    def arc(
        self, start: Joint, end: Joint, degree: int, layout: Layout, rough: Arc | None, backend: Backend
    ) -> Arc:
        """Solve, in this truncation, on planes that move polynomially with s.

        The nodes are then analytic in s. A `rough` version of the arc gives better guesses.
        """
        span, ends = [start.at, end.at], [start.front.scalars, end.front.scalars]
        line = CubicHermiteSpline(span, ends, [start.tangent, end.tangent])
        centres = line(np.interp(lobatto(degree), [-1, 1], span))
        planes = [Plane(*pair) for pair in zip(centres, blend(start.eta, end.eta, degree), strict=True)]
        if rough is None:
            guesses, source = self._crossings(planes, *span), self._first.layout
        else:
            guesses, source = resampled(rough.nodes, degree), rough.layout
        guesses = layout.unknowns.convert(guesses, source.unknowns)
        first, nodes, spectrum = solve_all(start.front.in_layout(layout), guesses, planes, PROVING, backend)
        return Arc(first, nodes, spectrum)
