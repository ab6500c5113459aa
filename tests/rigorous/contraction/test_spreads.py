"""The factors of a spread are the stated functions of δ, and obey the bound of Lemma R1."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpq_poly, fmpz_poly

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.problem import Reading, Spread
from snakeproof.rigorous.contraction.spreads import (
    Factor,
    chebyshev_coefficients,
    factor_values,
    growth,
    size_on_interval,
)
from snakeproof.rigorous.contraction.structure import _check_reading
from snakeproof.rigorous.failure import NotProved
from tests.truth.pair_cases import pair_problem

WIDTH = 41
each_factor = pytest.mark.parametrize("factor", Factor, ids=lambda factor: factor.name)


def exact_factors(factor):
    chebyshev = [fmpq_poly(fmpz_poly.chebyshev_t(j)) for j in range(WIDTH)]
    table = chebyshev_coefficients(factor, WIDTH, False).T.tolist()
    return [sum(entry * t for entry, t in zip(row, chebyshev, strict=True)) for row in table]


def at(polynomial, y):
    value = polynomial(fmpq(*y.as_integer_ratio()))
    return Fraction(int(value.p), int(value.q))


@each_factor
def test_the_factors_are_those_of_multiple_angles(factor):
    delta = np.array([0.3, 1.1, 2.9])[:, None]
    n = np.arange(WIDTH)
    expected = {
        Factor.COSINE: np.cos(n * delta),
        Factor.SINE: np.sin(n * delta) / np.sin(delta),
        Factor.ODD_COSINE: n % 2 * np.cos(n * delta) / np.cos(delta),
        Factor.ODD_SINE: n % 2 * np.sin(n * delta) / np.sin(delta),
    }[factor]
    y = np.cos((2 if factor.name.startswith("ODD") else 1) * delta[:, 0])
    assert factor_values(factor, Ball.exact(y), WIDTH, False).mid == pytest.approx(expected, abs=1e-11)


@each_factor
@pytest.mark.parametrize("differentiated", [False, True])
def test_the_values_are_enclosed_narrowly(factor, differentiated):
    points = [-1.0, 0.3, 0.999, 1.001]
    balls = Ball.exact(points).widened(Bound.of(2.0**-50))
    values = factor_values(factor, balls, WIDTH, differentiated)
    for n, polynomial in enumerate(exact_factors(factor)):
        polynomial = polynomial.derivative() if differentiated else polynomial
        for k, y in enumerate(points):
            assert values.lower()[k, n] <= at(polynomial, y + 2.0**-50) <= values.upper()[k, n]
    assert values.rad.max() < 1e-5


@each_factor
@pytest.mark.parametrize("size", [0.5, 1.0, 1.001, 1.25])
def test_the_bound_of_the_derivatives_holds_and_is_nearly_attained(factor, size):
    rate = Fraction(growth(factor, Bound.of(size)).value.item())
    for derivatives in range(3):
        power, constant = size_on_interval(factor, derivatives)
        ratios = []
        for n, polynomial in enumerate(exact_factors(factor)):
            for _ in range(derivatives):
                polynomial = polynomial.derivative()
            largest = max(abs(at(polynomial, y)) for y in (size, -size, 0.7 * size))
            bound = Fraction(constant.value.item()) * n**power * rate**n
            assert largest <= bound
            ratios.append(largest / bound if bound else 0)
        assert size != 1 or max(ratios) > 0.99


@pytest.mark.parametrize(
    ("phase", "spread"),
    [
        (-1, "theta_spread"),
        (("theta_re", "theta_im"), "theta_re"),
        (("theta_re", "theta_im"), "epsilon"),
        (("theta_re", "theta_im"), "roll_v"),
    ],
)
def test_a_spread_is_an_unknown_scalar_with_no_other_role(phase, spread):
    problem = pair_problem("pair of passages")
    sound = Reading("roll_u", ("theta_re", "theta_im"), 0.5, spread=Spread(Factor.SINE, "theta_spread"))
    _check_reading(problem, sound)
    with pytest.raises(NotProved, match="spread"):
        _check_reading(problem, replace(sound, phase=phase, spread=Spread(Factor.SINE, spread)))
