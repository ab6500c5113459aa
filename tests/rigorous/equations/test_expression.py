"""Exact expressions: their arithmetic, derivatives and normal forms keep their values."""

import os
import pickle
import subprocess
import sys
from fractions import Fraction
from math import prod

import numpy as np
import pytest
from flint import arb_series
from hypothesis import given

from snakeproof.rigorous.equations import expression
from snakeproof.rigorous.equations.expression import FUNCTIONS, ONE, PI, Expression, Undefined
from tests.rigorous.equations.formulas import POINT, U, V, direct, formulas, in_arb, seeded
from tests.truth.cases import polynomial, random_system
from tests.truth.naive import precise


@pytest.fixture(autouse=True)
def _precise():
    with precise():
        yield


def at(f, point=POINT):
    return sum(c * prod(point[name] for name in monomial) for monomial, c in f.terms)


@pytest.mark.parametrize("seed", range(5))
def test_arithmetic_commutes_with_evaluation(seed):
    system = random_system(np.random.default_rng(seed))
    f, g = system.f1, system.f2
    assert (at(f + g), at(f - g), at(f * g)) == (at(f) + at(g), at(f) - at(g), at(f) * at(g))
    assert at(f.substituted({"u": g})) == at(f, POINT | {"u": at(g)})
    assert at(f.renamed({"u": "v"})) == at(f, POINT | {"u": POINT["v"]})
    assert (f * g).derivative("u") == f.derivative("u") * g + f * g.derivative("u")
    assert (f * g).degree == f.degree + g.degree
    assert f - f == Expression()


def test_derivative_and_text():
    f = polynomial({"u": -1, "uu": Fraction(9, 5), "uuva": -2})
    assert f.derivative("u") == polynomial({"": -1, "u": Fraction(18, 5), "uva": -4})
    assert (str(f), str(Expression())) == ("-u + 9/5*u^2 - 2*alpha*u^2*v", "0")
    assert f.variables == ("alpha", "u", "v")


def assert_close(found, truth):
    assert abs(found - truth) < 1e-50


@seeded(50)
@given(formulas())
def test_a_formula_keeps_its_value_and_has_its_derivatives(drawn):
    """The truth is the formula as it was drawn, in Arb's power series."""
    f, formula = drawn
    point = {name: direct(Expression.term(value), {}) for name, value in POINT.items()}
    for name in POINT:
        series = {one: arb_series([value, int(one == name)], prec=3) for one, value in point.items()}
        value, slope, bend = [*(arb_series([0], prec=3) + formula(series)).coeffs(), 0, 0, 0][:3]
        assert_close(direct(f, point), value)
        assert_close(direct(f.derivative(name), point), slope)
        assert_close(direct(f.derivative(name).derivative(name), point), 2 * bend)


@seeded(25)
@given(formulas(), formulas(depth=1))
def test_substitution_is_simultaneous_and_reaches_into_calls(drawn, replacement):
    f, formula = drawn
    g, inner = replacement
    point = {name: direct(Expression.term(value), {}) for name, value in POINT.items()}
    moved = point | {"u": inner(point), "v": -point["u"]}
    assert_close(direct(f.substituted({"u": g, "v": -U}), point), formula(moved))


@pytest.mark.parametrize("function", FUNCTIONS[:-1])
def test_normal_forms_keep_the_value(function):
    point = {name: direct(Expression.term(value), {}) for name, value in POINT.items()}
    arguments = [V - Expression.term(3) * U, Expression.term(-2) * U, V - U * V, ONE, Expression.term(2.5)]
    if function != "log":
        arguments += [-one for one in arguments]
    for x in arguments + [Expression()] * (function not in ("log", "reciprocal")):
        assert_close(direct(x.apply(function), point), in_arb(function, direct(x, point)))


@pytest.mark.parametrize(("function", "parity"), [("sin", -1), ("tanh", -1), ("cos", 1), ("reciprocal", -1)])
def test_odd_and_even_functions_are_seen_to_be_so(function, parity):
    x = U * V - Expression.term(3) * V.apply("sin")
    assert (-x).apply(function) == Expression.term(parity) * x.apply(function)
    assert (-x).apply("exp") != x.apply("exp")


@pytest.mark.parametrize(("function", "number"), [("reciprocal", 0), ("log", 0), ("log", -2)])
def test_a_function_without_a_value(function, number):
    with pytest.raises(Undefined):
        Expression.term(number).apply(function)
    with pytest.raises(Undefined):
        (V * U.apply(function)).substituted({"u": Expression.term(number), "v": Expression()})


def test_names_and_calls_are_found_at_any_depth():
    inner = (V + PI).apply("sin")
    f = U + inner.apply("exp")
    assert f.variables == ("u", "v")
    assert sorted(f.calls) == ["exp(sin(pi(0) + v))", "pi(0)", "sin(pi(0) + v)"]
    assert not f.is_polynomial
    assert (U * PI.apply("exp")).is_polynomial
    assert (f.number, PI.number, Expression.term(0.1).number) == (None, None, Fraction(0.1))


def test_calls_of_different_arguments_never_merge():
    term = Expression.term
    arguments = [
        U,
        -U,
        U * U,
        U * V,
        U + V,
        U - V,
        U + ONE,
        U - ONE,
        term(2) * U,
        term(2 + 2.0**-51) * U,
        ONE,
    ]
    assert len(sum((x.apply("exp") for x in arguments), Expression()).terms) == len(arguments)


def test_a_pickle_is_the_same_expression_in_another_process():
    """There strings hash otherwise, so a stored hash would make the two miss each other in a set."""
    f = (U * V.apply("tanh")).reciprocal()
    hash(f)
    program = (
        "import pickle, sys; from snakeproof.rigorous.equations.expression import Expression as E;"
        "f = (E.term(1, 'u') * E.term(1, 'v').apply('tanh')).reciprocal();"
        "g = pickle.load(sys.stdin.buffer); print(len({f, g}), sorted(c.function for c in g.calls))"
    )
    environment = os.environ | {"PYTHONHASHSEED": "random", "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(
        [sys.executable, "-c", program],
        input=pickle.dumps(f),
        capture_output=True,
        env=environment,
        check=True,
    )
    assert done.stdout.decode().strip() == "1 ['reciprocal', 'tanh']"


def test_an_expansion_that_is_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(expression, "_MOST_TERMS", 8)
    x = ONE + U + V
    with pytest.raises(Undefined, match="too large"):
        x * x
    with pytest.raises(Undefined, match="too large"):
        x.substituted(dict.fromkeys("uv", x + U * V))
