"""The pair map, whose zeros are the states of a rung, its two ends included (docs/mathematics/rungs.md).

An asymmetric state has a right half U⁺ and a mirrored left half U⁻. Both start on one manifold W of the roll
and end on one manifold P of the flat state. With a number a that measures how they differ, they are

    U± = E ± aO,    or    U± = κE ± aO  with κ² = 1 − a²  if the equations are odd.

This module writes the rows of a front for U⁺, and keeps the part of each row that is even in a and the part
that is odd. Only b = a² is left in those parts, so that the symmetric ends of a rung can be regular zeros.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from snakeproof.rigorous.contraction.problem import Functional, Piece, Reading, Spread, View
from snakeproof.rigorous.contraction.segment import STAGE
from snakeproof.rigorous.contraction.spreads import Factor
from snakeproof.rigorous.equations.expression import ONE, Expression
from snakeproof.rigorous.equations.first_integral import is_first_integral, with_friction
from snakeproof.rigorous.equations.system import STATE
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems import pieces
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import (
    ASYMMETRY,
    FRICTION,
    FRONT,
    LENGTH_OFFSET,
    ODD_PAIRS,
    OFFSET_BLOCKS,
    ORBIT,
    PAIR_KINDS,
    PAIR_ORBIT,
    PASSAGES,
    PHI_SPREAD,
    ROLL,
    THETA_MEAN,
    THETA_OFFSET,
    THETA_SPREAD,
    Layout,
)

term = Expression.term

_A = "a"
_KAPPA = "kappa"
"""The names of a and κ while the rows are formed. No finished row holds them."""
_B = term(1, ASYMMETRY)
_OFFSET_OF = dict(zip(ORBIT.blocks, OFFSET_BLOCKS, strict=True))

Border = tuple[tuple[str, Expression], ...]
AnyReading = Reading | Functional


def _mean_factor(odd: bool) -> Expression:
    """Return what multiplies the mean E in both halves: κ in an odd pair, and else 1."""
    return term(1, _KAPPA) if odd else ONE


def _parts(row: Expression, odd: bool) -> tuple[Expression, Expression]:
    """Return R1 and R2 with row = R1 + a·R2, or row = κ·R1 + a·R2 in an odd pair, for a² = b and κ² = 1 − b.

    Raise NotProved if the row has any other part.
    """
    parts = {(1 if odd else 0, 0): Expression(), (0, 1): Expression()}
    for monomial, coefficient in row.terms:
        squares_of_kappa, kappa_left = divmod(monomial.count(_KAPPA), 2)
        squares_of_a, a_left = divmod(monomial.count(_A), 2)
        require((kappa_left, a_left) in parts, STAGE, "an odd pair needs rows that are odd in the state")
        summand = term(coefficient, *(factor for factor in monomial if factor not in (_A, _KAPPA)))
        for square in [ONE - _B] * squares_of_kappa + [_B] * squares_of_a:
            summand *= square
        parts[kappa_left, a_left] += summand
    mean, offset = parts.values()
    return mean, offset


def _of_right_half(reading: Reading, odd: bool) -> tuple[Expression, tuple[Reading, Reading]]:
    """Return what a reading of a front is for the half U⁺, and the two readings in which that is written."""
    mean_factor = _mean_factor(odd)
    offset_factor = term(1, _A)
    if reading.block in ORBIT.blocks:
        mean = reading
        offset = replace(reading, block=_OFFSET_OF[reading.block])
    else:
        on_roll = reading.block in ROLL.blocks
        spread = THETA_SPREAD if on_roll else PHI_SPREAD
        cosine, sine = (Factor.ODD_COSINE, Factor.ODD_SINE) if odd else (Factor.COSINE, Factor.SINE)
        mean = replace(reading, spread=Spread(cosine, spread))
        offset = replace(reading, spread=Spread(sine, spread))
        if on_roll:
            offset_factor *= term(1, THETA_OFFSET)
        if on_roll and odd:
            mean_factor *= term(1, THETA_MEAN)
    return mean_factor * mean.symbol + offset_factor * offset.symbol, (mean, offset)


@lru_cache(maxsize=16)
def _paired_border(
    border: Border, readings: tuple[AnyReading, ...], odd: bool
) -> tuple[Border, tuple[AnyReading, ...]]:
    """Return a manifold's scalar rows with both parts of each boundary row, and the readings in them."""
    values = {}
    paired_readings: list[AnyReading] = []
    for reading in readings:
        if isinstance(reading, Functional):
            paired_readings.append(reading)
        else:
            values[reading.name], both = _of_right_half(reading, odd)
            paired_readings += both
    paired_border = []
    for name, row in border:
        if values.keys().isdisjoint(row.variables):
            paired_border.append((name, row))  # A scale, or the circle of the mean phase.
        else:
            mean, offset = _parts(row.substituted(values), odd)
            paired_border += [(name, mean), (f"{name} offset", offset)]
    return tuple(paired_border), tuple(paired_readings)


def _paired_manifold(manifold: Piece, odd: bool) -> Piece:
    """Return the piece of a manifold that both halves meet. Its series rows stay as they are."""
    border, readings = _paired_border(manifold.border, manifold.readings, odd)
    return replace(manifold, border=border, readings=readings)


@lru_cache(maxsize=16)
def _paired_flow_rows(rows: tuple[Expression, ...], odd: bool) -> tuple[Expression, ...]:
    """Return the rows of E and then those of O, from the rows of one orbit with friction."""
    a = term(1, _A)
    mean_factor = _mean_factor(odd)
    values: dict[str, Expression] = {
        "length": term(1, "length") + a * mean_factor * term(1, LENGTH_OFFSET),
        FRICTION: a * mean_factor * term(1, FRICTION),
    }
    for block, offset_block in _OFFSET_OF.items():
        values[View(block).name] = mean_factor * View(block).symbol + a * View(offset_block).symbol
    means, offsets = zip(*(_parts(row.substituted(values), odd) for row in rows), strict=True)
    return means + offsets


def _paired_orbit(orbit: Piece, odd: bool) -> Piece:
    """Return the piece of both orbits. Their diagonal is linear, so E and O each keep it."""
    (family,) = orbit.families
    paired = replace(
        family,
        blocks=PAIR_ORBIT.blocks,
        rows=_paired_flow_rows(family.rows, odd),
        views=tuple(View(block) for block in PAIR_ORBIT.blocks),
    )
    return replace(orbit, scalars=(*orbit.scalars, LENGTH_OFFSET, FRICTION), families=(paired,))


@lru_cache(maxsize=2)
def _spread_rows(odd: bool) -> Piece:
    """Return the rows which make θ± and φ± numbers of modulus 1, and the spreads their cosines."""
    theta = term(1, THETA_SPREAD)
    phi = term(1, PHI_SPREAD)
    sine_of_theta_squared = _B * term(1, THETA_OFFSET, THETA_OFFSET)
    scalars = (ASYMMETRY, THETA_SPREAD, PHI_SPREAD, THETA_OFFSET)
    rows: Mapping[str, Expression]
    if not odd:
        rows = {"phi sine": phi * phi + _B - ONE, "theta sine": theta * theta + sine_of_theta_squared - ONE}
        return Piece(scalars=scalars, border=tuple(rows.items()))
    two = term(2)
    cosine_of_theta_squared = (ONE - _B) * term(1, THETA_MEAN, THETA_MEAN)
    rows = {
        "phi sine": phi + two * _B - ONE,
        "theta sine": theta + two * sine_of_theta_squared - ONE,
        "theta cosine": theta - two * cosine_of_theta_squared + ONE,
    }
    return Piece(scalars=(*scalars, THETA_MEAN), border=tuple(rows.items()))


def half_layout(pair: Layout) -> Layout:
    """Return the layout of one half of a pair: a front, or a passage with the pair's sign of ε."""
    kind = PASSAGES.get(pair.kind.epsilon_sign, FRONT)
    widths = {**pair.widths, ORBIT: pair.widths[PAIR_ORBIT]}
    return Layout.of(kind, widths, pair.orientable, pair.free_flat)


@dataclass(frozen=True)
class PairProblem(Connection):
    """The pair map of a polynomial system with a first integral. The layout's kind is one of `PAIR_KINDS`."""

    first_integral: Expression = Expression()  # noqa: RUF009
    """The H of `first_integral.py`, in the proof's variables. It must serve every value of the parameter."""

    def __reduce__(self) -> tuple[type[PairProblem], tuple[object, ...]]:
        """Pickle only the fields, and none of the cached properties that are derived from them."""
        return PairProblem, (self.system, self.gauge, self.layout, self.alpha, self.first_integral)

    @property
    def is_odd(self) -> bool:
        """Whether this is the map of an odd pair, whose readings skip the even modes of W and P."""
        return self.layout.kind in ODD_PAIRS.values()

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        """The pieces of F. Their order is that of the rows."""
        half = half_layout(self.layout)
        f = self.system.f
        f_on_orbit = with_friction(f, self.first_integral, term(1, FRICTION))
        chosen = [
            _paired_manifold(pieces.roll_manifold(self.system, self.gauge, half), self.is_odd),
            _paired_orbit(pieces.orbit(f_on_orbit, half), self.is_odd),
            _paired_manifold(pieces.stable_manifold(f, self.gauge, half), self.is_odd),
            _spread_rows(self.is_odd),
        ]
        epsilon_sign = self.layout.kind.epsilon_sign
        if epsilon_sign != 0:
            chosen.append(pieces.passage(self.gauge.sigma0, epsilon_sign))
        return tuple(chosen)

    def check(self) -> None:
        """Raise NotProved unless the standing conditions hold, with those of Lemmas R2 to R4."""
        is_pair = self.layout.kind in PAIR_KINDS.values() and self.on_curve
        require(is_pair, STAGE, "the unknowns are not those of a rung")
        super().check()
        require(self.system.is_polynomial, STAGE, "a rung needs polynomial equations")
        is_conserved = is_first_integral(self.first_integral, self.system, None)
        require(is_conserved, STAGE, "the equations do not conserve the stated first integral")
        if self.is_odd:
            self._check_oddness()

    def _check_oddness(self) -> None:
        """Refuse an odd pair unless its map commutes with negating the even modes of W and P (Lemma R3)."""
        require(self.system.is_odd, STAGE, "an odd pair needs odd equations")
        cause = "an odd pair needs an orientable roll, and the origin as its flat state"
        require(self.layout.orientable and not self.layout.free_flat, STAGE, cause)
        negated = self.first_integral.substituted({name: term(-1, name) for name in STATE})
        require(negated == self.first_integral, STAGE, "an odd pair needs an even first integral")
        reads_even_modes = np.array(self.gauge.bundle_scale)[:, ::2].any()
        require(not reads_even_modes, STAGE, "an odd pair needs a scale of the bundle without even modes")
