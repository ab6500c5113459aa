"""Lemma 1: upper bounds that survive rounding."""

import operator
from collections import deque
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound, BoundTable, doubles, frozen, gamma, modulus, up
from tests.rigorous.exact import SCALES, U, absorbed, assert_bounds, exact, random_ball


def two_bounds(scale):
    random = np.random.default_rng(1)
    return (Bound.of(random_ball(random, (12, 12), scale).mid) for _ in range(2))


@pytest.mark.parametrize("terms", [1, 2, 3, 1000, 2**20, 2**30 - 1])
def test_gamma_is_at_least_its_definition(terms):
    assert_bounds(Bound.of(gamma(terms)), terms * Fraction(U) / (1 - terms * Fraction(U)), 1e-3)


@pytest.mark.parametrize("roundings", [0, 1, 2, 7, 500])
def test_up_undoes_that_many_roundings(roundings):
    computed = np.random.default_rng(0).uniform(1, 2, 200)
    assert_bounds(Bound(up(computed, roundings)), exact(computed) / (1 - Fraction(U)) ** roundings)


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("operation", [operator.add, operator.mul, operator.matmul])
def test_operations_bound_the_exact_result(operation, scale):
    a, b = two_bounds(scale)
    assert_bounds(operation(a, b), operation(exact(a.value), exact(b.value)))


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("axis", [None, 0, 1, (0, 1)])
def test_sum_and_max(axis, scale):
    a, _ = two_bounds(scale)
    assert_bounds(a.sum(axis), exact(a.value).sum(axis))
    assert_bounds(a.max(axis), exact(a.value).max(axis), 0)


@pytest.mark.parametrize("scale", SCALES)
def test_modulus(scale):
    a, b = two_bounds(scale)
    modulus = a.modulus(b).value
    assert (exact(modulus) ** 2 >= exact(a.value) ** 2 + exact(b.value) ** 2).all()
    assert (modulus <= np.hypot(a.value, b.value) * (1.5 if scale < 1e-50 else 1 + 1e-14) + 2.0**-390).all()


@pytest.mark.parametrize("scale", SCALES)
def test_roots_and_the_modulus_of_parts(scale):
    parts = random_ball(np.random.default_rng(2), (3, 2, 40), scale).mid
    found = modulus(parts).value
    assert (exact(found) ** 2 >= (exact(parts) ** 2).sum(axis=1)).all()
    assert (found <= np.hypot(parts[:, 0], parts[:, 1]) * (1 + 1e-14) + 2.0**-390).all()
    root = Bound.of(parts).root().value
    assert (exact(root) ** 2 >= abs(exact(parts))).all()
    assert (root <= np.sqrt(np.abs(parts)) * (1 + 1e-14) + 2.0**-390).all()


def test_long_sums_pay_for_each_lost_term():
    rows, total = np.tile(absorbed(512), (16, 1)), 1 + 511 * Fraction(U)
    assert_bounds(Bound(rows.T.copy()).sum(axis=0), np.full(16, total))
    assert_bounds(Bound(rows) @ Bound(np.ones((512, 16))), np.full((16, 16), total))


def test_selections_are_exact():
    a, b = Bound.of([1.0, -5.0, 2.0]), Bound.of([3.0, 4.0, 2.0])
    assert a.join(b).value.tolist() == [3, 5, 2]
    assert a.where(np.array([True, False, True])).value.tolist() == [1, 0, 2]


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@np.errstate(all="ignore")
def test_no_operation_loses_nan_or_infinity(bad):
    a, b = Bound.of([bad, 1.0]), Bound.of([0.0, 2.0])
    for operation in (operator.add, operator.mul, operator.matmul, Bound.join, Bound.modulus):
        for result in (operation(a, b), operation(b, a)):
            assert not np.isfinite(result.max().value)
            assert not np.isfinite(result.sum().value)


@np.errstate(all="ignore")
def test_overflow_is_infinite():
    large = Bound.of([1.7e308, 1.7e308])
    for result in (large + large, large * large, large @ large, large.sum(), large.modulus(large)):
        assert np.isposinf(result.value).all()


def test_table_accumulates():
    table = BoundTable(2, 2)
    for term in (1.0, U):
        table.add((0, 1), Bound.of(term))
    assert_bounds(table.bound, np.array([[0, 1 + Fraction(U)], [0, 0]]))


def test_frozen_arrays_cannot_change():
    with pytest.raises(ValueError, match="read-only"):
        frozen(np.zeros(1))[0] = 1


LONG, THIRD = 2**53 + 1, np.longdouble(1) / 3
INEXACT = {
    "a third": Fraction(1, 3),
    "a long integer": LONG,
    "a negative one": -LONG,
    "one that overflows": 10**400,
    "a fraction that overflows": Fraction(10**400),
    "a fraction that underflows": Fraction(1, 2**1075),
    "int64": np.int64(LONG),
    "a negative int64": np.int64(-LONG),
    "the largest int64": np.int64(2**63 - 1),
    "uint64": np.uint64(2**64 - 1),
    "a decimal": Decimal("0.1"),
    "text": "0.1",
    "bytes": b"1",
    "complex": 1j,
    "nothing": None,
}
if np.finfo(np.longdouble).nmant > 52:
    INEXACT |= {"longdouble": THIRD, "a longdouble that overflows": np.longdouble(2) ** 2000}
WRAPPINGS = [
    lambda x: x,
    lambda x: [x],
    lambda x: [0.5, x],
    lambda x: ((1, 0.5), (x, 2.0)),
    lambda x: deque([0.5, x]),
    np.array,
    lambda x: np.array([x, x]),
    lambda x: np.array([0.5, x], dtype=object),
    lambda x: [0.5, np.array(x)],
    lambda x: [np.array([0.5]), np.array([x])],
]


@pytest.mark.parametrize("name", INEXACT)
def test_what_a_double_does_not_hold_is_refused(name):
    for wrap in WRAPPINGS:
        for take in (Ball.exact, Bound.of, Ball.exact(1.0).signed):
            with pytest.raises(ValueError, match="a double does not hold"):
                take(wrap(INEXACT[name]))


@pytest.mark.parametrize(
    "number",
    [
        *(0.1, 5e-324, -np.inf, True, 3, -(2**53), 2**53 + 2, 2**1000, Fraction(-3, 8), Fraction(1, 2**1074)),
        *(np.int8(-128), np.int64(-(2**63)), np.uint64(2**63), np.float32(0.1), np.longdouble(0.1)),
    ],
    ids=lambda number: type(number).__name__,
)
def test_what_a_double_holds_is_taken_as_it_is(number):
    for wrap in WRAPPINGS:
        ball = Ball.exact(wrap(number))
        assert ball.mid.dtype == np.float64
        assert float(number) in ball.mid.ravel().tolist()
        assert not ball.rad.any()
        assert np.array_equal(Bound.of(wrap(number)).value, np.abs(ball.mid))


def test_nan_is_kept_and_doubles_are_not_copied():
    assert np.isnan(doubles([np.nan, np.float32("nan"), np.longdouble("nan")])).all()
    values = np.ones(3)
    assert doubles(values) is values
