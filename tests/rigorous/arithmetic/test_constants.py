"""Constants enclose their values, and final inequalities are decided only when certain."""

import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx, fmpq

from snakeproof.rigorous.arithmetic import chebyshev_matrices, constants
from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.arithmetic.splitting import split
from tests.rigorous.exact import U, assert_bounds, assert_encloses, exact, from_arb
from tests.truth.naive import interpolate, precise


@pytest.fixture(autouse=True)
def _precise():
    with precise():
        yield


def test_rationals_are_enclosed_not_rounded():
    pairs = np.random.default_rng(0).integers(1, 10**15, (200, 2)).tolist()
    values = [Fraction(1, 9), Fraction(9, 5), Fraction(-11, 10), Fraction(0), *(Fraction(*p) for p in pairs)]
    values += [Fraction(1, 3 * 2**k) for k in (540, 1070, 1074, 1200)]
    ball = constants.enclose(values)
    assert_encloses(ball, np.array(values), 1.01 * U * np.abs(ball.mid))


@pytest.mark.parametrize("value", [Fraction(1, 3), Fraction(2**53 + 1), Fraction(-3, 8), Fraction(0)])
def test_one_rational_has_no_radius_only_if_a_double_holds_it(value):
    ball = constants.rational(value)
    assert_encloses(ball, np.array(value), 1.01 * U * abs(value))
    assert (ball.rad == 0) == (float(value) == value)


def test_what_is_cached_cannot_be_changed():
    balls = [constants.rational(Fraction(1, k)) for k in (2, 3)]
    balls += [constants.powers(Fraction(3), 4), chebyshev_matrices.lobatto_to_coefficients(2)]
    assert not any(array.flags.writeable for ball in balls for array in (ball.mid, ball.rad))


@pytest.mark.parametrize("function", ["reciprocal", "exp", "log", "sin", "cos", "tanh", "pi"])
@pytest.mark.parametrize("width", [0, 1e-3])
def test_elementary_functions_hold_their_values_on_the_whole_ball(function, width):
    mid = np.random.default_rng(3).uniform(0.5, 2, (3, 4))
    ball = constants.elementary(function, Ball(mid, np.full(mid.shape, width)))
    own = {"pi": lambda _: arb.pi(), "reciprocal": lambda x: 1 / x}.get(function) or getattr(arb, function)
    for side in (-1, 0, 1):
        truth = [[from_arb(own(arb(x) + side * arb(width))) for x in row] for row in mid.tolist()]
        assert_encloses(ball, np.array(truth), 8 * (width + U))


@pytest.mark.parametrize(
    ("function", "mid", "rad"),
    [
        *((function, *ball) for function in ("reciprocal", "log") for ball in ((0, 0), (1, 1), (1, np.inf))),
        ("log", -1, 0),
        ("exp", 1000, 0),
        *((name, np.nan, 0) for name in ("reciprocal", "exp", "log", "sin", "cos", "tanh")),
        *((name, 1, np.nan) for name in ("reciprocal", "exp", "log", "sin", "cos", "tanh")),
    ],
)
def test_an_elementary_function_that_may_be_undefined(function, mid, rad):
    assert not np.isfinite(constants.elementary(function, Ball(*np.array([mid, rad], dtype=float))).rad)


def test_a_rational_that_overflows_has_no_finite_radius():
    assert not np.isfinite(constants.enclose([Fraction(10**400)]).rad).any()


@pytest.mark.parametrize("base", [Fraction(1.1), Fraction(-0.95), 1 / Fraction(2.4), Fraction(1, 10**9)])
def test_powers(base):
    ball = constants.powers(base, 60)
    assert_encloses(ball, np.array([base**k for k in range(60)]), 1.01 * U * np.abs(ball.mid))


@pytest.mark.parametrize("denominator", [1, 2, 7, 256, 4097, 2**20, 2**44])
def test_cosines(denominator):
    numerators = np.random.default_rng(1).integers(-5 * denominator, 5 * denominator, (6, 5))
    truth = [[from_arb((arb.pi() * k / denominator).cos()) for k in row] for row in numerators.tolist()]
    assert_encloses(constants.cosines(numerators, denominator).widened(Bound.of(1e-60)), np.array(truth), U)


@pytest.mark.parametrize("degree", [0, 1, 2, 5, 12])
def test_lobatto_matrices(degree):
    count, slack = degree + 3, Bound.of(1e-60)
    zeros = [arb.cos_pi_fmpq(fmpq(2 * i + 1, 2 * count)) for i in range(count)]
    at_zeros = [interpolate(np.eye(degree + 1), s) for s in zeros]
    coefficients = [
        [
            sum(row[j] * s.chebyshev_t(k) for row, s in zip(at_zeros, zeros, strict=True))
            * (2 if k else 1)
            / count
            for j in range(degree + 1)
        ]
        for k in range(degree + 1)
    ]
    ball = chebyshev_matrices.lobatto_to_coefficients(degree).widened(slack)
    assert_encloses(ball, np.array([[*map(from_arb, row)] for row in coefficients]), 2 * U)
    for matrix, truth in (
        (chebyshev_matrices.lobatto_to_zeros(degree, count), at_zeros),
        (
            chebyshev_matrices.chebyshev_at_zeros(degree, count),
            [[s.chebyshev_t(k) for k in range(degree + 1)] for s in zeros],
        ),
    ):
        tails = np.array([[*map(from_arb, row)] for row in truth]) - exact(matrix.head)
        assert_encloses(matrix.tail.widened(slack), tails, U * 2.0**-18)
        assert np.array_equal(split(matrix.head, np.array(1.0))[0], matrix.head)
        assert np.abs(matrix.head).max() < 2


@pytest.mark.parametrize("count", [1, 2, 3, 10, 200])
def test_lebesgue_constant(count):
    """It is taken at s = ±1, where it is a sum of cotangents."""
    truth = sum((arb.pi() * (2 * i + 1) / (4 * count)).cot() for i in range(count)) / count
    assert_bounds(constants.lebesgue(count), np.array(from_arb(truth) - Fraction(1e-60)), 0.04)


@pytest.mark.parametrize("pieces", range(1, 12))
def test_chord_error(pieces):
    assert_bounds(constants.chord_error(pieces), np.array(from_arb((arb.pi() / pieces) ** 2 / 8)))


def test_compound_error():
    truth = math.prod(1 / (1 - n * Fraction(U)) for n in (2, 900)) * (1 + Fraction(1e-13)) ** 2 - 1
    assert_bounds(constants.compound([2, 900], [Bound.of(1e-13)] * 2), np.array(truth), 1e-3)


@pytest.mark.parametrize("ratio", [0.05, 0.5, 0.9])
@pytest.mark.parametrize("power", [0, 1, 2, 3])
def test_peaks_bound_every_later_term(ratio, power):
    starts, terms = [0, 1, 3, 9, 40], [k**power * Fraction(ratio) ** k for k in range(90)]
    bound, truth = (
        constants.geometric_suprema(Fraction(ratio), power, starts),
        np.array([max(terms[k:]) for k in starts]),
    )
    assert_bounds(bound, truth, 1.5 if ratio < 0.5 else 0.07)


@pytest.mark.parametrize(("ratio", "power"), [(1, 1), (1, 2), (1.5, 0), (1.5, 2), (1 + 2 * U, 0), (-0.5, 0)])
def test_peaks_of_a_sequence_that_grows(ratio, power):
    assert np.isposinf(constants.geometric_suprema(Fraction(ratio), power, [0, 5]).value).all()


def test_peaks_of_a_constant_sequence():
    assert constants.geometric_suprema(Fraction(1), 0, [0, 5]).value.tolist() == [1, 1]


def test_radii_polynomial_is_decided_exactly():
    """Within an ulp of a root, where an evaluation in doubles goes either way."""
    verdicts = []
    for z, z2, r in np.random.default_rng(2).uniform([0, 0, 0.01], [0.5, 4, 0.1], (300, 3)).tolist():
        y0 = (1 - z) * r - z2 * r * r
        verdicts.append(constants.radii_polynomial_is_negative(y0, z, z2, r))
        assert verdicts[-1] == (exact(z2) * exact(r) ** 2 - (1 - exact(z)) * exact(r) + exact(y0) < 0)
    assert 50 < sum(verdicts) < 250
    assert not constants.radii_polynomial_is_negative(0.25, 0.0, 1.0, 0.5)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("place", range(4))
def test_radii_polynomial_with_nan_or_infinity(bad, place):
    numbers = [1e-9, 0.5, 10.0, 1e-3]
    assert constants.radii_polynomial_is_negative(*numbers)
    numbers[place] = bad
    assert not constants.radii_polynomial_is_negative(*numbers)


@pytest.mark.parametrize("turns", [-2, -1, 0, 1, 3])
def test_polygon_angles(turns):
    t = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    angles = 2.5 + turns * t + 2 * np.sin(t)
    z = (2 + np.cos(5 * t)) * np.exp(1j * angles)
    winding, found = constants.polygon_angles(z.real, z.imag)
    assert winding == turns
    principal = [arb.atan2(arb(one.imag), arb(one.real)) for one in z.tolist()]
    laps = np.rint((angles - np.angle(z)) / (2 * np.pi)).astype(int).tolist()
    truth = [from_arb(angle + 2 * arb.pi() * lap) for angle, lap in zip(principal, laps, strict=True)]
    assert_encloses(found, np.array(truth), 32 * U)


@pytest.mark.parametrize("points", [[1, -2 + 1j, -2 - 1j], [1, 0, 1j], [1, np.nan], [1, 1j, -1, -1j]])
def test_polygon_with_a_wide_step_is_undecided(points):
    z = np.array(points, dtype=complex)
    assert constants.polygon_angles(z.real, z.imag) is None


@pytest.mark.parametrize("bits", [2, 53, 1000])
def test_the_callers_precision_is_ignored_and_kept(bits):
    ctx.prec = bits
    assert_encloses(constants.enclose([Fraction(1, 3)]), np.array([Fraction(1, 3)]), U)
    assert constants.radii_polynomial_is_negative(0.25 - U, 0.0, 1.0, 0.5)
    assert ctx.prec == bits
    with pytest.raises(ValueError, match="zip"):
        constants.polygon_angles(np.ones(2), np.ones(3))
    assert ctx.prec == bits
