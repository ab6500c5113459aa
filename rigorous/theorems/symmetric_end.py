"""The symmetric state at an end of a rung, and the test that it is a zero of another tube (Lemmas R7, R8)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebval

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.constants import elementary
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, BoundTable
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.contraction.curves import dominates, holds
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import (
    OFFSET_BLOCKS,
    ORBIT,
    PHI_SPREAD,
    ROLL,
    STABLE,
    THETA_MEAN,
    THETA_OFFSET,
    THETA_SPREAD,
)
from snakeproof.rigorous.sequences.space import cropped, hull
from snakeproof.rigorous.theorems.rung_chain import STAGE, PairTube

_BISECTIONS = 44
_HALF_WIDTHS = 2.0 ** -np.arange(40, 3, -0.5)
"""An interval round the approximate place of the end gets these half-widths in turn. Any are sound."""

Shares = tuple[float, float]
"""An interval of numbers t in [0, 1], each of which stands for the point s = −cos πt of a segment."""


def _sign(value: Ball) -> int:
    """Return the sign of a number that is known to be ±1, or raise NotProved if its enclosure holds 0."""
    require(value.lower() > 0 or value.upper() < 0, STAGE, "the phase at an end of the rung is not certain")
    return 1 if value.mid > 0 else -1


def _turned(scalars: Mapping[str, Ball], phase: tuple[str, str], sign: int, quarter: bool) -> dict[str, Ball]:
    """Return the two parts of a phase times `sign`, and times i too if it is to make a `quarter` turn."""
    re, im = (scalars[name].signed(sign) for name in phase)
    parts = (-im, re) if quarter else (re, im)
    return dict(zip(phase, parts, strict=True))


@dataclass(frozen=True)
class SymmetricEnd:
    """The half U⁺ of the zero at an end of a rung. It solves the rows of a front or a passage (Lemma R7)."""

    tube: PairTube
    node: int
    is_odd: bool
    """Whether the state is odd. Otherwise it is even."""
    scalars: Mapping[str, Ball]
    """Enclosures of the scalars, with the phases θ⁺ and φ⁺ in place of the means."""

    @staticmethod
    def of(tube: PairTube, node: int) -> SymmetricEnd:
        """Return the end at the first or the last node of a tube that has passed `check_rung` there."""
        problem = tube.segment.problem
        values = Ball.exact(tube.segment.scalars[node]).widened(tube.errors[: len(problem.scalars)])
        scalars = {name: values[index] for index, name in enumerate(problem.scalars)}
        is_odd = problem.is_odd and _sign(scalars[PHI_SPREAD]) < 0
        if problem.is_odd:
            theta_sign = _sign(scalars[THETA_OFFSET if is_odd else THETA_MEAN])
            phi_sign = 1
        else:
            theta_sign = _sign(scalars[THETA_SPREAD])
            phi_sign = _sign(scalars[PHI_SPREAD])
        scalars |= _turned(scalars, ROLL.phase, theta_sign, quarter=is_odd)
        scalars |= _turned(scalars, STABLE.phase, phi_sign, quarter=is_odd)
        return SymmetricEnd(tube, node, is_odd, scalars)

    def source_of(self, block: str) -> str:
        """Return the series of the pair that is this series of U⁺. At an odd end the orbit is the offset."""
        if self.is_odd and block in ORBIT.blocks:
            return OFFSET_BLOCKS[ORBIT.blocks.index(block)]
        return block


def _chebyshev_at(shares: Shares, degree: int) -> Ball:
    """Enclose T_0(s), …, T_degree(s) for s = −cos πt, and all t in the interval."""
    share = Ball.exact(shares).hull()
    k = np.arange(degree + 1)
    angles = elementary("pi", Ball.exact(0)) * share * Ball.exact(k)
    return elementary("cos", angles).signed((-1) ** k)


class _Comparison:
    """Compares the end y of a rung with the x̄(s) of a tube of fronts or of passages."""

    def __init__(self, end: SymmetricEnd, tube: Tube[Connection]) -> None:
        self._end = end
        self._tube = tube
        self._segment = tube.segment
        self._y = Ball.stack([end.scalars[name] for name in tube.segment.problem.scalars])
        self._scalars = Polynomials.through(tube.segment.scalars).coefficients
        self._eta = Polynomials.through(tube.segment.eta).coefficients

    def _approx_heights(self, shares: Array) -> Array:
        s = -np.cos(np.pi * shares)
        offsets = self._y.mid[:, None] - chebval(s, self._scalars.mid)
        return np.asarray((offsets * chebval(s, self._eta.mid)).sum(axis=0))

    def approx_crossings(self) -> list[float]:
        """Return about where (y − x̄(s))·η(s) changes its sign with the scalars of y near the tube's."""
        grid = np.linspace(0, 1, PIECES + 1)
        is_above = self._approx_heights(grid) > 0
        changes = np.flatnonzero(is_above[:-1] != is_above[1:])
        low = grid[changes]
        high = grid[changes + 1]
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_before = (self._approx_heights(middle) > 0) == is_above[changes]
            low = np.where(is_before, middle, low)
            high = np.where(is_before, high, middle)
        offsets = self._y.mid - chebval(-np.cos(np.pi * low), self._scalars.mid).T
        is_near = (np.abs(offsets) <= self._tube.radii.reach.value[: offsets.shape[1]]).all(axis=1)
        return [float(share) for share in low[is_near]]

    def _height(self, share: float) -> Ball:
        """Enclose the arclength row (y − x̄(s))·η(s) at one point."""
        chebyshev = _chebyshev_at((share, share), self._segment.degree)
        return (self._y - chebyshev @ self._scalars).dot(chebyshev @ self._eta)

    def bracket(self, share: float) -> Shares | None:
        """Return a short interval near `share` at whose two ends the arclength row has opposite signs."""
        for half_width in _HALF_WIDTHS.tolist():
            shares = (max(share - half_width, 0.0), min(share + half_width, 1.0))
            before, after = map(self._height, shares)
            if (before.lower() > 0 > after.upper()) or (before.upper() < 0 < after.lower()):
                return shares
        return None

    def _distance_in(self, block: str, coordinates: Ball) -> Bound:
        """Bound the distance from a series of y to any with these coordinates, in the norm of the tube."""
        pair = self._end.tube.segment
        source = self._end.source_of(block)
        weights = self._segment.weights(block)
        if not dominates(pair.weights(source), weights):
            return Bound.of(np.inf)
        pair_unknowns = pair.problem.unknowns
        centre = pair_unknowns.spaces[source].spread(pair.nodes[self._end.node, pair_unknowns.slices[source]])
        other = self._segment.problem.unknowns.spaces[block].series(coordinates)
        box = hull(centre.shape, other.shape)
        other_in_box = Ball(cropped(other.mid, box), cropped(other.rad, box))
        parts = (Ball.exact(cropped(centre, box)) - other_in_box).size()
        return weights.norm(parts[0].modulus(parts[1])) + self._end.tube.error(source)

    def is_inside(self, shares: Shares) -> bool:
        """Return whether y lies in the tube's ball of uniqueness, at every point of the interval."""
        problem = self._segment.problem
        coefficients = Polynomials.through(self._segment.nodes).coefficients
        centres = _chebyshev_at(shares, self._segment.degree) @ coefficients
        scalar_count = len(problem.scalars)
        distances = BoundTable(len(problem.unknowns.spaces))
        distances.add(slice(scalar_count), (self._y - centres[:scalar_count]).size())
        for block in problem.family_of:
            distance = self._distance_in(block, centres[problem.unknowns.slices[block]])
            distances.add(problem.unknowns.index[block], distance)
        return holds(self._tube, distances.bound)


def place_on(end: SymmetricEnd, tube: Tube[Connection]) -> Shares | None:
    """Return an interval of the tube on which the end is proved to be its zero somewhere, or None (Lemma R8).

    The caller must know that the end solves all the rows of the tube's problem but the arclength row.
    """
    comparison = _Comparison(end, tube)
    for share in comparison.approx_crossings():
        shares = comparison.bracket(share)
        if shares is not None and comparison.is_inside(shares):
            return shares
    return None
