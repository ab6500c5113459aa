"""Cutting a traced curve into arcs, and solving each at Chebyshev nodes. The zero problem may be any."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline

from snakeproof.accel.floats.interpolation import lobatto, lobatto_coefficients, resampled
from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.point import AnyPoint, Point
from snakeproof.accel.points.solver import resolve, solve_all
from snakeproof.accel.points.spectrum import Spectrum, union
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.segment import Problem
from snakeproof.rigorous.problems.layout import Layout, Nu

PROVING = 1e-13
"""The relative accuracy of the points from which segments are cut."""
ETA_BITS = 7
"""η is rounded to so few bits at a joint, so that other doubles can lie exactly on its plane."""

_MOST_TURN = 1.3
"""By how many radians the tangent may turn along one arc, as it is first cut. This is empirical."""
_MOST_LENGTH = 2.5
"""How long one arc may be as it is first cut, in the units of the scalars. This is empirical."""
_CUT_SAMPLES = 8192
"""The curvature of the whole track is sampled at so many places."""
_CROSSING_SAMPLES = 2048
"""An arc of the track is sampled at so many places, to find where it crosses each node's plane."""


@dataclass(frozen=True)
class Joint(Generic[Problem]):
    """A solved point that two arcs share."""

    at: float
    """Its place on the track."""
    point: Point[Problem]
    spectrum: Spectrum
    tangent: Array
    """The derivative of the track's scalars by the place."""
    eta: Array
    """The normal of the plane on which the point was solved. It acts on the scalars alone."""


@dataclass(frozen=True)
class Arc:
    """Solved points at the Lobatto nodes between two joints, with s from −1 to 1."""

    first: AnyPoint
    """The point at s = −1, which gives the arc its layout and its units."""
    nodes: Array
    spectrum: Spectrum

    @property
    def layout(self) -> Layout:
        return self.first.layout

    @property
    def degree(self) -> int:
        return len(self.nodes) - 1

    def decay(self, nu: Nu, slack: Array | float = 1.0) -> Array:
        """Return, for each k, the larger size of the arc's coefficients of T_k(s) and of T_(k−1)(s).

        A size is the largest over the blocks of the ν-norm, divided by the block's unit and by its `slack`.
        Taking two neighbours keeps one coefficient that happens to be small from passing for convergence.
        """
        coefficients = Bound.of(lobatto_coefficients(self.nodes) / self.first.coordinate_units)
        norms = Norms(self.first.problem, nu).vector(coefficients).value
        sizes = (norms / slack).max(axis=1)
        previous_sizes = np.append(sizes[0], sizes[:-1])
        return np.asarray(np.maximum(sizes, previous_sizes))


def blend(start: Array, end: Array, degree: int) -> Array:
    """Return the straight line between two vectors at the Lobatto nodes.

    It is exact at both ends, and in each entry in which the vectors agree.
    """
    share = (lobatto(degree)[:, None] + 1) / 2
    return np.where(start == end, start, (1 - share) * start + share * end)


class Track(Generic[Problem]):
    """A spline through a traced curve, in one gauge, which supplies every initial guess.

    A place on it is the length of the polygon through the points' scalars, each in its unit.
    """

    def __init__(self, points: Sequence[Point[Problem]], closed: bool = True) -> None:
        layout = union(point.layout for point in points)
        count = len(layout.scalars)
        self._first = points[0].in_layout(layout)
        self.units: Array = np.median([point.coordinate_units[:count] for point in points], axis=0)
        """The unit of each scalar, for the whole track."""

        visited = [*points, points[0]] if closed else points
        rows = np.array([point.in_layout(layout).x for point in visited])
        chords = np.diff(rows[:, :count], axis=0) / self.units
        places = np.append(0.0, np.cumsum(np.linalg.norm(chords, axis=1)))
        self.length = float(places[-1])

        ends = "periodic" if closed else "not-a-knot"
        self._unknowns = CubicSpline(places, rows, bc_type=ends)  # type: ignore[call-overload]
        self._scalars = CubicSpline(places, rows[:, :count], bc_type=ends)  # type: ignore[call-overload]

    def cuts(self, count: int | None = None) -> Array:
        """Return the places at which equally demanding arcs start: `count` of them, or as many as needed."""
        return self.cuts_between(0.0, self.length, count)

    def cuts_between(self, start: float, end: float, count: int | None = None) -> Array:
        """Return the cuts of a part of the track. An arc is demanding if it is long, or if it turns far."""
        places = np.linspace(start, end, _CUT_SAMPLES)
        curvature = np.linalg.norm(self._scalars(places, 2) / self.units, axis=1)
        arcs_a_length = np.maximum(curvature / _MOST_TURN, 1 / _MOST_LENGTH)
        demand = np.cumsum(arcs_a_length) * (places[1] - start)
        count = count or int(demand[-1]) + 1
        return np.interp(np.linspace(0, demand[-1], count, endpoint=False), demand, places)

    def joint(self, at: float, plane: Plane | None = None, layout: Layout | None = None) -> Joint[Problem]:
        """Return the joint at this place, solved on `plane`, or else on a plane across the track.

        Given the `layout` of another joint, Newton's method starts there, and seldom has to enlarge it.
        """
        guess = replace(self._first, x=self._unknowns(at))
        if layout is not None:
            guess = guess.in_layout(layout)
        tangent = self._scalars(at, 1)
        if plane is None:
            plane = Plane(guess.scalars, self._short_normal(tangent))
        point, spectrum = resolve(guess, plane, PROVING)
        return Joint(at, point, spectrum, tangent, plane.normal)

    def middle(self, start: Joint[Problem], end: Joint[Problem]) -> Joint[Problem]:
        """Return the joint halfway between two others."""
        return self.joint((start.at + end.at) / 2, layout=union([start.point.layout, end.point.layout]))

    def _short_normal(self, tangent: Array) -> Array:
        """Return the normal of a plane across this tangent, with ETA_BITS bits in each entry.

        The entry of a scalar that hardly moves along the tangent is 0.
        """
        mantissas, exponents = np.frexp(tangent / self.units**2)
        rounded = np.ldexp(np.round(mantissas * 2**ETA_BITS), exponents - ETA_BITS)
        moves = np.abs(tangent / self.units) > 2.0**-ETA_BITS
        # A zero keeps the sign of its entry, which a certificate stores.
        return np.asarray(np.where(moves, rounded, np.copysign(0.0, rounded)))

    def arc(
        self,
        start: Joint[Problem],
        end: Joint[Problem],
        degree: int,
        layout: Layout,
        rough: Arc | None,
    ) -> Arc:
        """Return the arc between two joints, solved in this truncation at the nodes of this degree.

        The nodes' planes move polynomially with s, so the solution is analytic in s. A `rough` version
        of the arc gives better guesses than the track. Raises `Diverged` if Newton's method fails.
        """
        planes = _planes_between(start, end, degree)
        if rough is None:
            crossings = self._crossings(planes, start.at, end.at)
            guesses = layout.unknowns.convert(crossings, self._first.layout.unknowns)
        else:
            guesses = layout.unknowns.convert(resampled(rough.nodes, degree), rough.layout.unknowns)
        first, nodes, spectrum = solve_all(start.point.in_layout(layout), guesses, planes, PROVING)
        return Arc(first, nodes, spectrum)

    def _crossings(self, planes: Sequence[Plane], start: float, end: float) -> Array:
        """Return the unknowns at which the track crosses each plane, between two places.

        Raises `Diverged` unless the track advances against every plane all the way.
        """
        places = np.linspace(start, end, _CROSSING_SAMPLES)
        path = self._scalars(places)
        heights = [(path - plane.point) @ plane.normal for plane in planes]
        if not (np.diff(heights) > 0).all():
            raise Diverged
        crossing_places = [np.interp(0.0, over_plane, places) for over_plane in heights]
        return np.asarray(self._unknowns(crossing_places))


def _planes_between(start: Joint[Problem], end: Joint[Problem], degree: int) -> list[Plane]:
    """Return the plane of each node. Its point is cubic in s and its normal linear, from joint to joint."""
    span = [start.at, end.at]
    cubic = CubicHermiteSpline(span, [start.point.scalars, end.point.scalars], [start.tangent, end.tangent])
    centres = cubic(np.interp(lobatto(degree), [-1, 1], span))
    normals = blend(start.eta, end.eta, degree)
    return [Plane(centre, normal) for centre, normal in zip(centres, normals, strict=True)]
