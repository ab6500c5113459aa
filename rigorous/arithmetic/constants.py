"""Constants, elementary functions and final inequalities, which are evaluated in Arb.

Each function takes exact numbers or balls, works at 128 bits, and returns a `Ball`, a `Bound` or a decision.
A comparison in Arb is true only if it holds for all members of both balls, so it is false for NaN.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from math import inf

import numpy as np
from flint import arb, fmpq

from snakeproof.rigorous.arithmetic.arb_conversion import (
    arb_of,
    balls_of,
    double_above,
    doubles_of,
    working_precision,
)
from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, Indices, frozen, gamma

_LARGEST_TABULATED_DENOMINATOR = 2**15
"""Up to this denominator, a whole turn of cosines is computed and cached. Beyond, only those asked for."""


@working_precision()
def enclose(values: Iterable[Fraction]) -> Ball:
    """Return a vector of balls that hold the given rational numbers."""
    return balls_of(arb_of(value) for value in values)


@lru_cache(maxsize=1024)
def rational(value: Fraction) -> Ball:
    """Return a ball that holds one rational number. Its radius is 0 if a double holds the number.

    >>> float(rational(Fraction(1, 4)).rad), bool(rational(Fraction(1, 3)).rad > 0)
    (0.0, True)
    """
    ball = enclose([value])[0]
    # Python compares a float with a Fraction exactly.
    if ball.mid.item() == value:
        return Ball(ball.mid, 0 * ball.rad)
    return ball


def _apply(function: str, x: arb) -> arb:
    """Return the function that `elementary` knows by this name, at a ball of Arb."""
    if function == "pi":
        return arb.pi()
    if function == "reciprocal":
        return 1 / x
    result: arb = getattr(arb, function)(x)
    return result


@working_precision()
def elementary(function: str, x: Ball) -> Ball:
    """Enclose a function's values on each of the balls x. The result is NaN where it may be undefined.

    `function` names one of Arb's functions of one argument, such as "exp". It may also be "reciprocal", or
    "pi" for that constant, whatever x is.
    """
    mids = np.ravel(x.mid).tolist()
    radii = np.ravel(x.rad).tolist()
    unit_ball = arb(0, 1)
    values = []
    for mid, rad in zip(mids, radii, strict=True):
        values.append(_apply(function, arb(mid) + unit_ball * arb(rad)))
    return balls_of(values).reshape(*x.shape)


@lru_cache(maxsize=256)
@working_precision()
def _power_table(base: Fraction, count: int) -> Ball:
    """Enclose base⁰, …, base^(count − 1), and cache them."""
    return balls_of(arb_of(base) ** k for k in range(count))


def powers(base: Fraction, count: int) -> Ball:
    """Enclose base⁰, …, base^(count − 1), for a nonzero base."""
    # The table's length is the next power of two, so that many counts share one cached table.
    return _power_table(base, 2 ** count.bit_length())[:count]


@lru_cache(maxsize=2**17)
def _cosine_in_arb(numerator: int, denominator: int) -> tuple[float, float]:
    """Return the midpoint and the radius of a ball round cos(π·numerator/denominator).

    The caller sets the working precision. Neighbouring pieces of a curve ask for the same cosines.
    """
    return doubles_of(arb.cos_pi_fmpq(fmpq(numerator, denominator)))


def _cosines_in_arb(numerators: Iterable[int], denominator: int) -> Ball:
    """Enclose cos(πk/denominator) for each numerator k, with one call of Arb for each that is new."""
    mids, radii = np.array([_cosine_in_arb(k, denominator) for k in numerators]).reshape(-1, 2).T
    return Ball(mids, radii)


@lru_cache(maxsize=256)
@working_precision()
def _cosine_table(denominator: int) -> Ball:
    """Enclose cos(πk/denominator) over one whole turn, which is k < 2·denominator.

    Only the first quarter of the turn is computed. The rest follows exactly, by symmetry.
    """
    first_quarter = _cosines_in_arb(range(denominator // 2 + 1), denominator)
    # cos(2π − t) = cos t brings each numerator into the first half of the turn.
    in_half = denominator - np.abs(denominator - np.arange(2 * denominator))
    # cos(π − t) = −cos t then brings it into the first quarter.
    in_quarter = np.minimum(in_half, denominator - in_half)
    signs = np.where(2 * in_half > denominator, -1, 1)
    table = first_quarter[in_quarter].signed(signs)
    return Ball(frozen(table.mid), frozen(table.rad))


@working_precision()
def cosines(numerators: Indices, denominator: int) -> Ball:
    """Enclose cos(πk/denominator), for each whole number k in the array `numerators`."""
    within_turn = numerators % (2 * denominator)
    if denominator <= _LARGEST_TABULATED_DENOMINATOR:
        return _cosine_table(denominator)[within_turn]
    distinct, places = np.unique(within_turn, return_inverse=True)
    values = _cosines_in_arb(distinct.tolist(), denominator)
    return values[places.reshape(numerators.shape)]


@lru_cache(maxsize=256)
@working_precision()
def lebesgue(count: int) -> Bound:
    """Return 1 + (2/π) log(count), which bounds the Lebesgue constant of the zeros of T_count (Lemma 4(2)).

    On [−1, 1], a polynomial of a degree below `count` is at most that times its largest size at those zeros.
    """
    constant = 1 + 2 * arb(count).log() / arb.pi()
    return Bound(frozen(np.array(double_above(constant))))


@working_precision()
def chord_error(pieces: int) -> Bound:
    """Return h²/8, for h = π/pieces (Lemma 5).

    On an interval of the length h, a function f differs from its chord by at most that times max |f''|.
    """
    length = arb.pi() / pieces
    return Bound.of(double_above(length**2 / 8))


@working_precision()
def compound(counts: Sequence[int], errors: Sequence[Bound]) -> Bound:
    """Return the relative error of several inexact steps in a row, ∏(1 + γ_n) ∏(1 + δ) − 1 (Lemma 11).

    Each n in `counts` is the number of roundings of one step. Each δ in `errors` is the relative error of
    a further step.
    """
    of_roundings = [gamma(count) for count in counts]
    of_other_steps = [error.value.item() for error in errors]
    product = arb(1)
    for error in of_roundings + of_other_steps:
        product *= 1 + arb(error)
    return Bound.of(double_above(product - 1))


@working_precision()
def geometric_suprema(ratio: Fraction, power: int, starts: Sequence[int]) -> Bound:
    """Return for each start a bound of k^power · ratio^k over all k ≥ start (Lemma 8(2)).

    The bound is infinite unless 0 < ratio < 1, or the sequence is the constant 1.
    """
    if ratio == 1 and power == 0:
        return Bound.of([1.0] * len(starts))
    q = arb_of(ratio)
    if not 0 < q < 1:
        return Bound.of([inf] * len(starts))

    # As a function of a real k, the term rises until k = summit, where it equals `top`, and then falls.
    summit = power / -q.log()
    top = (summit / arb.const_e()) ** power if power else arb(1)
    bounds = []
    for start in starts:
        if start >= summit:
            bounds.append(double_above(start**power * q**start))
        else:
            bounds.append(double_above(top))
    return Bound.of(bounds)


@working_precision()
def radii_polynomial_is_negative(y0: float, z: float, z2: float, radius: float) -> bool:
    """Return whether Z2 r² − (1 − Z) r + Y0 < 0 is certain at r = `radius` (Theorem 14).

    >>> radii_polynomial_is_negative(y0=0.01, z=0.5, z2=1.0, radius=0.1)
    True
    """
    r = arb(radius)
    polynomial = arb(z2) * r * r - (1 - arb(z)) * r + arb(y0)
    return bool(polynomial < 0)


@working_precision()
def polygon_angles(re: Array, im: Array) -> tuple[int, Ball] | None:
    """Return a closed polygon's winding number about 0, and a continuous argument of its points (Lemma 18).

    The points are re + i·im, and the last is joined to the first. Return None if the angle at 0 between two
    neighbours might not be acute, or if the sum of the angles does not decide the winding number.
    """
    points = [(arb(x), arb(y)) for x, y in zip(re.tolist(), im.tolist(), strict=True)]
    successors = points[1:] + points[:1]
    first_x, first_y = points[0]
    angles = [arb.atan2(first_y, first_x)]
    for (x, y), (next_x, next_y) in zip(points, successors, strict=True):
        dot = x * next_x + y * next_y
        cross = x * next_y - y * next_x
        if not dot > 0:
            return None
        angles.append(angles[-1] + (cross / dot).atan())

    # The last angle belongs to the first point again, after one trip round the polygon.
    turns = (angles[-1] - angles[0]) / (2 * arb.pi())
    winding = turns.unique_fmpz()
    if winding is None:
        return None
    return int(winding), balls_of(angles[:-1])
