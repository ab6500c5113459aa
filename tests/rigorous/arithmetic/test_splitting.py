"""Lemma 2: heads multiply exactly, so that a long sum of products rounds only once."""

from fractions import Fraction

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.splitting import MOST_TERMS, SplitMatrix, split
from tests.rigorous.exact import SCALES, U, absorbed, corner, exact, random_ball


@pytest.mark.parametrize("scale", SCALES)
def test_a_head_and_a_tail_add_up_exactly(scale):
    values = random_ball(np.random.default_rng(0), (20, 5), scale).mid
    largest = np.abs(values).max(axis=0)
    head, tail = split(values, largest)
    assert np.array_equal(exact(head) + exact(tail), exact(values))
    assert (np.abs(tail) <= largest * 2.0**-19 + 2.0**-420).all()


@pytest.mark.parametrize("scale", [1.0, 2.0**300, 2.0**-405, 2.0**-530])
def test_the_most_products_of_the_largest_heads_add_up_exactly(scale):
    values = scale * np.random.default_rng(1).uniform(0.99, 1, (2, MOST_TERMS))
    a, b = split(values, values.max())[0]
    whole = (np.array([a, b]) / scale * 2**30).astype(np.int64).tolist()
    truth = sum(p * q for p, q in zip(*whole, strict=True)) * (Fraction(scale) / 2**30) ** 2
    assert Fraction(np.cumsum(a * b)[-1]) == Fraction(a @ b) == truth


def assert_product(matrix, member, values, most):
    product, error = matrix.times(values)
    assert (abs(exact(product) - member @ exact(values)) <= exact(error.value)).all()
    assert (error.value <= most + 2.0**-390 * (1 + np.abs(values).max())).all()


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("width", [0, 1e-9])
def test_a_product_has_the_error_of_one_rounding(scale, width):
    random = np.random.default_rng(2)
    head, tail = split(random.uniform(-2, 2, (4, 60)), np.array(1.5))
    matrix = SplitMatrix(head, Ball(tail, np.full(tail.shape, width)))
    values = scale * random.normal(size=(60, 3)) * [1, 1e-3, 1e3]
    largest = np.abs(values).max(axis=0)
    most = 1.01 * U * np.abs((head + tail) @ values).max(axis=0) + (U / 50 + 61 * width) * largest
    assert_product(
        matrix, exact(head) + corner(matrix.tail, random), values, most + (scale < 1e-130) * 1e-13 * largest
    )


@pytest.mark.parametrize("side", ["matrix", "values"])
def test_the_tails_pay_for_each_lost_term(side):
    """The heads have no share in the sum, and the tails add 1, u, u, …, in units of 2⁻³⁰."""
    small, ones, zeros = (
        np.append(absorbed(512) * 2.0**-30, 0),
        np.append(np.ones(512), 0),
        np.zeros((16, 513)),
    )
    if side == "matrix":
        matrix, values = SplitMatrix(zeros, Ball.exact(zeros + small)), ones
    else:
        matrix, values = SplitMatrix(zeros + ones, Ball.exact(zeros)), np.append(small[:-1], 1)
    product, error = matrix.times(np.tile(values[:, None], 16))
    assert (abs(exact(product) - exact(small).sum()) <= exact(error.value)).all()
    assert (error.value >= 513 * U * 2.0**-30).all()


@pytest.mark.parametrize("bad", [1.7e308, np.inf, np.nan])
@np.errstate(all="ignore")
def test_overflow_and_nan_leave_no_finite_error(bad):
    matrix = SplitMatrix(np.ones((1, 2)), Ball.exact(np.zeros((1, 2))))
    assert not np.isfinite(matrix.times(np.full((2, 1), bad))[1].value).any()


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_beside_a_number_that_is_not_finite_no_head_looks_exact(bad):
    values = np.array([2.0**20 + 0.3, bad])
    assert np.isnan(split(values, values.max())).all()
