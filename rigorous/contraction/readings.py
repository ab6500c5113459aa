"""The readings of x̄(s), which are the numbers that the scalar rows take from a series (Lemma 6).

The modes n and −n are conjugate, so a reading is the sum over n ≥ 0 of

    Re(turn[n] · Σ_m level[m] c[n, m]),

where `turn[n]` holds all that depends on n, and `level[m]` all that depends on m. A mirror image adds a
second such sum, with conj c for c. Each of the two sums is called a side.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import nodes_to_zeros
from snakeproof.rigorous.arithmetic.complex_balls import complex_powers, conjugate, real_powers, times_i
from snakeproof.rigorous.arithmetic.constants import powers, rational
from snakeproof.rigorous.contraction.inputs import entries_of
from snakeproof.rigorous.contraction.problem import Functional, Reading, Spread, ZeroProblem
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.contraction.spreads import factor_values


def degree_of(reading: Reading | Functional, problem: ZeroProblem) -> int:
    """Return a bound of the degree of a reading, as a polynomial in the coordinates of x̄.

    It is linear in its series. An unknown phase z adds the highest power of z, and an unknown mirror ε
    the highest power of ε. A spread adds the degree of its factor, which is at most |n|.
    """
    family = problem.family_of[reading.block]
    degree = 1 + problem.mirrored_orders(family)
    if isinstance(reading, Reading) and reading.phase_scalars:
        degree += family.space.box[1] - 1
    if isinstance(reading, Reading) and reading.spread is not None:
        _, width = family.space.box
        degree += width - 1
    return degree


class _Side(NamedTuple):
    """All that decides the sum over m in one side of a reading."""

    block: str
    level: float
    m_power: int
    mirrored: bool
    """Whether this is the sum over the mirror image."""
    slope: bool
    """Whether it is differentiated in the mirror ε."""


class Readings:
    """Encloses the readings of x̄(s) at `count` Chebyshev zeros in s.

    The first axis of each result runs over those zeros. It has the length 1 where nothing depends on s.
    """

    def __init__(self, segment: Segment[ZeroProblem], count: int) -> None:
        self._segment = segment
        self._problem = segment.problem
        self._count = count
        self._scalars = nodes_to_zeros(Ball.exact(segment.scalars), count)
        # Many readings share these.
        self._cached_turns = cache(self._turns)
        self._cached_levels = cache(self._levels)
        self._cached_phase_powers = cache(self._phase_powers)
        self._cached_spread_factors = cache(self._spread_factors)
        self._cached_sum_over_orders = cache(self._sum_over_orders)

    def value(self, reading: Reading | Functional) -> Ball:
        """Enclose the value of a reading at each zero."""
        if isinstance(reading, Functional):
            entries = entries_of(reading, self._problem.family_of[reading.block].space)
            used = np.flatnonzero(entries)
            return nodes_to_zeros(self._nodes(reading.block)[:, used], self._count) @ Ball.exact(
                entries[used]
            )
        summands = []
        for turns, side in self._sides(reading):
            sums = self._cached_sum_over_orders(side)
            summands.append(turns.reshape(turns.shape[0], -1).dot(sums.reshape(self._count, -1)))
        return sum(summands[1:], summands[0])

    def kernel(self, factor: Ball, reading: Reading | Functional) -> Ball:
        """Enclose the gradient of factor · reading in the coordinates of its block, at each zero."""
        space = self._problem.family_of[reading.block].space
        if isinstance(reading, Functional):
            return factor[:, None] * Ball.exact(entries_of(reading, space))
        n, m, part = space.coordinates
        summands = []
        for turns, side in self._sides(reading):
            scaled_turns = factor[:, None, None] * turns
            summands.append(scaled_turns[:, part, n] * self._cached_levels(side)[:, m])
        return sum(summands[1:], summands[0])

    def _sides(self, reading: Reading) -> list[tuple[Ball, _Side]]:
        """Return each side of a reading, with the vectors by which it multiplies (Re c, Im c) for each n.

        Re(t·c) is the dot product of conj t and c. On the mirror image, Re(t·conj c) is that of t and c.
        """
        family = self._problem.family_of[reading.block]
        turns = self._cached_turns(replace(reading, block=family.blocks[0], m_power=0))
        slope = reading.slope is not None and reading.slope == family.mirror
        direct = _Side(reading.block, reading.level, reading.m_power, mirrored=False, slope=slope)
        sides = []
        if not slope:  # Only the mirror image depends on ε.
            sides.append((conjugate(turns), direct))
        if slope or self._problem.mirrored_orders(family):
            sides.append((turns, direct._replace(mirrored=True)))
        return sides

    def _nodes(self, block: str) -> Ball:
        """Return the exact coordinates of a block at the segment's nodes."""
        return Ball.exact(self._segment.nodes[:, self._problem.unknowns.slices[block]])

    def _phase_powers(self, phase: tuple[str, str] | int, width: int) -> Ball:
        """Enclose zⁿ for the phase z and 0 ≤ n < width. The axes are the zero, the part and n."""
        if isinstance(phase, int):
            return Ball.exact([[phase ** np.arange(width), np.zeros(width)]])
        columns = [self._problem.scalars.index(name) for name in phase]
        return complex_powers(self._scalars[:, columns], width)

    def _spread_factors(self, spread: Spread, width: int, differentiated: bool) -> Ball:
        """Enclose g_n(y) or its derivative for n < width. The axes are the zero, one of length 1, and n."""
        y = self._scalars[:, self._problem.scalars.index(spread.scalar)]
        return factor_values(spread.factor, y, width, differentiated)[:, None]

    def _turns(self, reading: Reading) -> Ball:
        """Enclose turn[n] = (in)^n_power zⁿ, doubled for n > 0 to count the mode −n.

        If the reading is a derivative in Re z, then n z^(n−1) stands for zⁿ. For Im z it is in z^(n−1).
        A spread multiplies turn[n] by g_n(y) or its derivative, and by i if it is a sine.
        """
        width = self._problem.family_of[reading.block].space.box[1]
        n = np.arange(width)
        exponents = n
        power_of_n = reading.n_power
        power_of_i = reading.n_power
        if reading.slope in reading.phase_scalars:
            exponents = np.maximum(n - 1, 0)
            power_of_n += 1
            if reading.slope == reading.phase_scalars[1]:
                power_of_i += 1
        turns = self._cached_phase_powers(reading.phase, width)[..., exponents]
        if reading.spread is not None:
            differentiated = reading.slope == reading.spread.scalar
            turns = turns * self._cached_spread_factors(reading.spread, width, differentiated)
            if reading.spread.factor.is_sine:
                turns = times_i(turns)
        for _ in range(power_of_i):
            turns = times_i(turns)
        multiplicity = np.where(n > 0, 2, 1)
        return turns * Ball.exact(n**power_of_n * multiplicity)

    def _levels(self, side: _Side) -> Ball:
        """Enclose level[m] for each stored order m.

        That is m^m_power level^m. On the mirror image it is (−m)^m_power (ε/level)^m, or the derivative
        of that in ε, for m ≥ 1, and 0 for m = 0.
        """
        family = self._problem.family_of[side.block]
        orders = family.space.box[0]
        m = np.arange(orders)
        if not side.mirrored:
            return (powers(Fraction(side.level), orders) * Ball.exact(m**side.m_power))[None]
        if family.mirror in self._problem.scalars:
            mirror = self._scalars[:, self._problem.scalars.index(family.mirror)]
        else:
            mirror = Ball.exact([0])
        reciprocal = rational(1 / Fraction(side.level))
        table = real_powers(mirror * reciprocal, orders)
        if side.slope:
            table = table[:, np.maximum(m - 1, 0)] * Ball.exact(m) * reciprocal
        return table * Ball.exact(np.where(m > 0, (-m) ** side.m_power, 0))

    def _sum_over_orders(self, side: _Side) -> Ball:
        """Enclose Σ_m level[m] c[n, m]. The axes are the zero, the part and n."""
        levels = self._cached_levels(side)
        space = self._problem.family_of[side.block].space
        nodes = self._nodes(side.block)
        if levels.shape[0] > 1:
            series_at_zeros = space.series(nodes_to_zeros(nodes, self._count))
            return (levels[:, None, None] @ series_at_zeros)[:, :, 0]
        # The levels do not depend on s. So the sum is taken at the few nodes, and then interpolated.
        sums_at_nodes = (levels @ space.series(nodes)).reshape(self._segment.degree + 1, -1)
        return nodes_to_zeros(sums_at_nodes, self._count).reshape(self._count, 2, -1)
