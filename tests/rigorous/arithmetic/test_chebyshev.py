"""Lemmas 4 and 5: bounds that hold for all s, and not only at nodes."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb, fmpq
from numpy.polynomial import chebyshev

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import (
    ChebyshevExpansion,
    Polynomials,
    at_zeros,
    interpolation,
    nodes_to_zeros,
    oversampling,
)
from snakeproof.rigorous.arithmetic.rounding import Bound
from tests.rigorous.exact import U, assert_bounds, assert_encloses, exact, from_arb
from tests.truth.naive import interpolate, precise

SAMPLES = [Fraction(k, 7) for k in range(-7, 8)]


def value(coefficients, s):
    """Σ coefficients[k] T_k(s), exactly."""
    basis = [Fraction(1), s]
    while len(basis) < len(coefficients):
        basis.append(2 * s * basis[-1] - basis[-2])
    return sum(c * t for c, t in zip(exact(coefficients), basis, strict=False))


def assert_follows(expansion, coefficients, most):
    for s in SAMPLES:
        error = value(coefficients, s) - value(expansion.coefficients, s)
        assert (abs(error) <= exact(expansion.rest.value)).all()
    assert (expansion.rest.value <= most).all()


@pytest.mark.parametrize("scale", [1.0, 2.0**-540, 2.0**-1070])
@pytest.mark.parametrize(("degree", "cut"), [(0, 0), (0, 3), (5, 5), (5, 2), (9, 0), (4, 7)])
def test_expansion_follows_its_polynomial(degree, cut, scale):
    coefficients = scale * np.random.default_rng(0).normal(size=(degree + 1, 8))
    values = at_zeros(degree, degree + 1) @ Ball.exact(coefficients)
    expansion = ChebyshevExpansion.through(values.mid, Bound(values.rad).max(axis=0), cut)
    assert expansion.coefficients.shape == (cut + 1, 8)
    assert_follows(
        expansion, coefficients, np.abs(coefficients[cut + 1 :]).sum(axis=0) + 1e-12 * scale + 1e-110
    )


def test_expansion_covers_values_that_are_wrong_in_the_worst_way():
    """2s − 1/10 is within 1.52 of zero at the zeros of T_2, and further off at the ends."""
    expansion = ChebyshevExpansion.through(np.zeros((2, 1)), Bound.of(1.52), 1)
    assert_follows(expansion, [[-0.1], [2.0]], 2.2)


@pytest.mark.parametrize("cut", [0, 6])
def test_expansion_covers_its_own_rounding(cut):
    constants = np.random.default_rng(1).normal(size=(1, 30))
    assert_follows(ChebyshevExpansion.through(np.tile(constants, (7, 1)), Bound.of(0), cut), constants, 1e-13)


@pytest.mark.parametrize("count", [1, 2, 7, 30])
def test_the_error_of_interpolation_is_that_of_the_lemma(count):
    """No input makes all roundings their worst, so this holds the bound to the lemma's formula."""
    matrix, error = interpolation(count)
    with precise():
        truth = [
            [from_arb(arb.cos_pi_fmpq(fmpq(k * (2 * i + 1), 2 * count))) for i in range(count)]
            for k in range(count)
        ]
    truth = np.array(truth) * np.where(np.arange(count) > 0, 2, 1)[:, None] / count
    assert abs(exact(matrix) - truth).sum() + count * Fraction(U) * abs(exact(matrix)).sum() <= error.value
    formula = 2 * count * (at_zeros(count - 1, count).rad.max() + (count + 1) * U)
    assert formula <= error.value < 1.01 * formula


@pytest.mark.parametrize("degree", [0, 1, 2, 5, 12])
def test_values_at_the_zeros_from_those_at_the_nodes(degree):
    """The large constant is rounded once, whatever the degree."""
    random, count = np.random.default_rng(3), degree + 3
    nodes, widths = 1000 + random.normal(size=(degree + 1, 4)), np.array([0, 0, 2.0**-20, 2.0**-20])
    member = nodes + widths * random.choice([-1, 1], nodes.shape)
    with precise():
        zeros = [arb.cos_pi_fmpq(fmpq(2 * i + 1, 2 * count)) for i in range(count)]
        truth = np.array([[*map(from_arb, interpolate(member, s))] for s in zeros])
    assert_encloses(nodes_to_zeros(Ball(nodes, widths + 0 * nodes), count), truth, 1200 * U + 3 * widths)


def test_sizes_of_an_expansion():
    expansion = ChebyshevExpansion(np.array([[[3.0], [4.0]], [[-6.0], [8.0]]]), Bound.of([[5.0], [12.0]]))
    assert_bounds(expansion.polynomial_size(), exact([[9], [12]]))
    assert_bounds(expansion.moduli(), exact([28]))


@pytest.mark.parametrize(("degree", "count"), [(0, 1), (1, 5), (3, 4), (2, 9), (5, 10), (9, 10)])
def test_oversampling_reaches_the_ends(degree, count):
    seen = np.abs(at_zeros(degree, count).mid[:, degree]).max()
    factor = oversampling(degree, count).value
    assert seen * factor >= 1
    by_cosine, lebesgue = 1 / np.cos(np.pi * degree / (2 * count)), 1 + 2 / np.pi * np.log(count)
    assert factor == pytest.approx(min(by_cosine, lebesgue), rel=1e-12)


@pytest.mark.parametrize("degree", [4, 5, 8])
def test_too_few_zeros_bound_nothing(degree):
    with pytest.raises(ValueError, match="do not determine"):
        oversampling(degree, 4)


def test_curve_has_the_given_values_and_their_derivative():
    coefficients = np.array([3.0, -1.0, 4.0, 2.0])
    curve = Polynomials.through(chebyshev.chebval(np.array([-1, -0.5, 0.5, 1]), coefficients))
    assert_encloses(curve.coefficients, exact(coefficients), 1e-13)
    assert_encloses(curve.derivative().coefficients, exact([*chebyshev.chebder(coefficients), 0]), 1e-12)
    points = [Fraction(-1), Fraction(-1, 2), Fraction(1, 2), Fraction(1)]
    assert_encloses(curve.values(3, np.arange(4)), np.array([value(coefficients, s) for s in points]), 1e-12)


@pytest.mark.parametrize("pieces", [1, 3, 16, 256])
@pytest.mark.parametrize("degree", [1, 2, 6, 15])
def test_ranges_hold_every_value_between_their_ends(degree, pieces):
    coefficients = np.random.default_rng(2).normal(size=(degree + 1, 3))
    coefficients[:, 0] = np.arange(degree + 1) == degree
    ranges = Polynomials(Ball.exact(coefficients)).ranges(pieces)
    s = -np.cos(np.pi * (np.arange(pieces)[:, None] + np.linspace(0, 1, 41)) / pieces)
    values = chebyshev.chebval(s, coefficients)
    assert (values.min(axis=2) >= ranges.lower().T).all()
    assert (values.max(axis=2) <= ranges.upper().T).all()
    bending = np.arange(degree + 1) ** 2 @ np.abs(coefficients) * (np.pi / pieces) ** 2 / 8
    assert (ranges.rad <= np.ptp(values, axis=2).T / 2 + bending + 1e-10).all()
