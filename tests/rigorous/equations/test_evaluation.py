"""Lemma 3: an expression has the same value however its factors are grouped, and a majorant bounds it."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation, majorant
from snakeproof.rigorous.equations.expression import ONE, Expression
from tests.rigorous.equations.formulas import POINT, U, V, formulas, seeded
from tests.rigorous.exact import assert_bounds, assert_encloses, exact, from_arb
from tests.truth.cases import polynomial
from tests.truth.naive import precise


@seeded(25)
@given(formulas(), st.fixed_dictionaries(dict.fromkeys(POINT, st.sampled_from([-1e-9, 1e-9]))))
def test_balls_hold_the_value_at_each_member(drawn, offsets):
    f, formula = drawn
    balls = {name: Ball(np.array(float(value)), np.array(1e-9)) for name, value in POINT.items()}
    with precise():
        point = {name: arb(ball.mid.item()) + offsets[name] for name, ball in balls.items()}
        truth = np.array(from_arb(formula(point)))
    for large in ([], ["u"], ["v", "alpha"], list(POINT)):
        assert_encloses(Evaluation(Balls(), balls, large)(f), truth, 1e-6)


@pytest.mark.parametrize("value", [Fraction(0), Fraction(1), Fraction(1, 3)])
def test_a_number_is_enclosed_not_rounded(value):
    assert_encloses(Evaluation(Balls(), {})(Expression.term(value)), np.array(value), 1e-16)


@pytest.mark.parametrize("outer", ["sin", "cos", "tanh", "exp", "reciprocal"])
@pytest.mark.parametrize("inner", ["reciprocal", "log"])
@np.errstate(all="ignore")
def test_no_function_hides_that_its_argument_may_be_undefined(inner, outer):
    balls = {"u": Ball(np.array(0.5), np.array(1.0)), "v": Ball.exact(0)}
    assert not np.isfinite(Evaluation(Balls(), balls)(V * U.apply(inner).apply(outer)).rad)


def test_each_call_and_each_power_is_formed_once():
    calls = Counter()

    class Counting(Balls):
        def product(self, left, right):
            calls["product"] += 1
            return super().product(left, right)

        def call(self, call, argument):
            calls[call.function] += 1
            return super().call(call, argument)

    evaluate, sine = Evaluation(Counting(), {"u": Ball.exact(2)}, ["u"]), U.apply("sin")
    for f in (U * U * U + sine, U * U + ONE, sine + U * U * U):
        evaluate(f)
    assert calls == {"product": 2, "sin": 1}


def test_a_majorant_takes_each_cofactor_whole_and_without_its_sign():
    f = polynomial({"": -1, "uuv": -2, "uuva": Fraction(1, 3), "va": 5, "vv": -1})
    scalars = Evaluation(Balls(), {"alpha": Ball(np.array(-3.0), np.array(0.75))})
    bound = majorant(f, scalars, {"u": Bound.of(0.1), "v": Bound.of(7)})
    assert_bounds(bound, np.array(1 + Fraction(13, 4) * exact(0.1) ** 2 * 7 + Fraction(75, 4) * 7 + 49))
