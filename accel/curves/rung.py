"""Following a rung in floating point, from the even state at one end to the symmetric state at the other."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebval

from snakeproof.accel.curves.arcs import Joint, Track
from snakeproof.accel.curves.continuation import walk
from snakeproof.accel.curves.position import Position, scalar_units
from snakeproof.accel.floats.interpolation import lobatto_coefficients
from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.pair import PairPoint
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import (
    EPSILON,
    LENGTH_OFFSET,
    ODD_PAIRS,
    OFFSET_BLOCKS,
    ORBIT,
    PAIR_ORBIT,
    PAIRS,
    PHI_SPREAD,
    PLATEAU,
    ROLL,
    STABLE,
    THETA_MEAN,
    THETA_OFFSET,
    THETA_SPREAD,
    Layout,
)

_LEAST_LAST_STEP = 0.3
"""The last state before the end is dropped if it is nearer to the end than this share of a step."""
_LEAST_ARCS = 3
"""Each end has an arc with a constant η, and another arc must turn the one η into the other."""
_LEAST_ADVANCE = 0.5
"""An arc at an end stops where the track advances against its η by only this share of what it did there."""
_ZONE_SAMPLES = 512


def _pair_kind_layout(layout: Layout, odd: bool, epsilon_sign: int) -> Layout:
    """Return the layout of a pair with the truncation of this front, passage or pair."""
    kinds = ODD_PAIRS if odd else PAIRS
    widths = {**layout.widths, PAIR_ORBIT: (layout.orbit_modes,)}
    return Layout.of(kinds[epsilon_sign], widths, layout.orientable, layout.free_flat)


def pair_at_fold(segment: Segment[Connection], s: float, integral: Expression, odd: bool) -> PairPoint:
    """Return a guess of the end of a rung, from the fold at s on a segment of fronts or of even states.

    The two halves leave a fold in opposite directions, so their offset is about the tangent there.
    """
    problem = segment.problem
    coefficients = lobatto_coefficients(segment.nodes)
    fold = Front(problem.system, problem.gauge, problem.layout, np.asarray(chebval(s, coefficients)))
    tangent = replace(fold, x=np.asarray(chebval(s, chebder(coefficients))))
    theta_speed, phi_speed = ((tangent.phase(end) / fold.phase(end)).imag for end in (ROLL, STABLE))

    layout = _pair_kind_layout(problem.layout, odd, problem.layout.kind.epsilon_sign)
    x = layout.unknowns.convert(fold.x, problem.layout.unknowns)
    x[layout.unknowns.span(OFFSET_BLOCKS)] = tangent.x[problem.layout.unknowns.span(ORBIT.blocks)] / phi_speed
    scalars = {
        THETA_SPREAD: 1.0,
        PHI_SPREAD: 1.0,
        THETA_OFFSET: theta_speed / phi_speed,
        LENGTH_OFFSET: tangent["length"] / phi_speed,
    }
    if odd:
        scalars[THETA_MEAN] = 1.0
    return PairPoint(problem.system, problem.gauge, layout, x, integral).with_scalars(scalars)


def with_plateau(pair: PairPoint, plateau: float, epsilon_sign: int) -> PairPoint:
    """Return a guess of the pair of passages that has the halves of this pair, and this plateau."""
    epsilon = epsilon_sign * pair.gauge.sigma0**2 * math.exp(-2 * pair["floquet"] * plateau)
    passages = pair.in_layout(_pair_kind_layout(pair.layout, pair.problem.is_odd, epsilon_sign))
    return passages.with_scalars({EPSILON: epsilon, PLATEAU: plateau})


def _end_plane(near: Front) -> Plane:
    """Return the plane on which the spread of φ is the nearer of ±1. Its normal points into the rung."""
    end = math.copysign(1.0, near[PHI_SPREAD])
    normal = np.zeros(len(near.scalars))
    normal[near.layout.unknowns.index[PHI_SPREAD]] = -end
    return Plane(near.with_scalars({PHI_SPREAD: end}).scalars, normal)


def solved_end(guess: PairPoint) -> Position:
    """Return the end of a rung near the guess, heading into the rung, or raise `Diverged`."""
    return Position.solved(guess, _end_plane(guess))


def trace_rung(start: Position, largest_epsilon: float = math.inf) -> tuple[PairPoint, ...]:
    """Return the states of the rung from the end `start` to its other end.

    Raises `Diverged` if the rung is lost, or if |ε| reaches `largest_epsilon` on it.
    """
    states = [start.front]
    for here, _ in walk(start, regauged=False):
        state = here.front
        if EPSILON in state.layout.scalars and abs(state[EPSILON]) >= largest_epsilon:
            break
        if abs(state[PHI_SPREAD]) < 1:
            states.append(state)
            continue
        end = Position.solved(state, _end_plane(state)).front
        if _distance(states[-1], end) < _LEAST_LAST_STEP * _distance(states[-1], state):
            states.pop()
        return cast(tuple[PairPoint, ...], (*states, end))
    raise Diverged


def _distance(first: Front, second: Front) -> float:
    """Return the distance between the scalars of two states, in their units."""
    return float(np.linalg.norm((second.scalars - first.scalars) / scalar_units(first)))


class RungTrack(Track[Connection]):
    """The track of a rung. On an arc at each end, η is constant and reads only the spreads (Lemma R5)."""

    def __init__(self, points: Sequence[PairPoint]) -> None:
        super().__init__(points, closed=False)
        index = points[0].layout.unknowns.index
        self._spreads = [index[THETA_SPREAD], index[PHI_SPREAD]]
        self._first_normal = self._normal_at_end(0.0, inwards=1)
        self._last_normal = self._normal_at_end(self.length, inwards=-1)

        count = max(len(super().cuts()), _LEAST_ARCS)
        _, second_cut, *_, last_cut = super().cuts(count)
        self._first_zone_until = self._zone(0.0, second_cut, self._first_normal)
        self._last_zone_from = self._zone(self.length, last_cut, self._last_normal)

    def _normal_at_end(self, at: float, inwards: int) -> Array:
        """Return the η of an end: the track's direction in the two spreads, which leave ±1 towards 0."""
        direction = np.zeros(len(self.units))
        speeds = np.abs(self._scalars(at, 1)[self._spreads])
        direction[self._spreads] = -inwards * np.sign(self._scalars(at)[self._spreads]) * speeds
        return self._short_normal(direction / (direction @ direction))

    def _zone(self, end: float, furthest: float, normal: Array) -> float:
        """Return how far, from `end` towards `furthest`, the track advances well against `normal`."""
        places = np.linspace(end, furthest, _ZONE_SAMPLES)
        is_slow = self._scalars(places, 1) @ normal < _LEAST_ADVANCE
        return float(places[is_slow.argmax()] if is_slow.any() else furthest)

    def cuts(self, count: int | None = None) -> Array:
        """Return the places at which the arcs start: one for each end, and as many between as needed."""
        between = self.cuts_between(self._first_zone_until, self._last_zone_from)
        return np.array([0.0, *between, self._last_zone_from])

    def joint(self, at: float, plane: Plane | None = None, layout: Layout | None = None) -> Joint[Connection]:
        """Return the joint at this place. Near an end it has that end's η, and at the end the spreads ±1."""
        if self._first_zone_until < at < self._last_zone_from:
            return super().joint(at, plane, layout)
        normal = self._first_normal if at <= self._first_zone_until else self._last_normal
        scalars = self._scalars(at)
        if 0 < at < self.length:
            return super().joint(at, Plane(scalars, normal), layout)
        scalars[self._spreads] = np.sign(scalars[self._spreads])
        joint = super().joint(at, Plane(scalars, normal), layout)
        exact_spreads = dict(zip((THETA_SPREAD, PHI_SPREAD), scalars[self._spreads], strict=True))
        return replace(joint, point=joint.point.with_scalars(exact_spreads))
