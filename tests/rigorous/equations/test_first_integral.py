"""Lemmas A1, A2 and A4: the exact checks of oddness and of a first integral, and the travelling wave."""

from fractions import Fraction

import pytest

from snakeproof.rigorous.equations.expression import PI, Expression
from snakeproof.rigorous.equations.first_integral import (
    is_first_integral,
    read_terms,
    stored_terms,
    with_friction,
)
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.reduction import solved_about_equilibrium
from snakeproof.rigorous.equations.system import STATE, System
from snakeproof.rigorous.equations.travelling import travelling_equations
from snakeproof.rigorous.failure import InputError, NotProved

U, DU, V, DV, ALPHA, SPEED = (Expression.term(1, name) for name in (*STATE, "alpha", "speed"))
ONE, TWO, HALF = map(Expression.term, (1, 2, 0.5))
H = DU * DV - HALF * V * V
"""This gives a first integral of u'''' = g(u), for any g."""


@pytest.mark.parametrize(
    ("system", "is_odd"),
    [
        (System(V, U * U * U - ALPHA * U), True),
        (System(V, U.apply("sin") + U * DU * DV, shear=0.5), True),
        (System(V, U * U), False),
        (System(U * V, U), False),
        (System(V, DU * DU), False),
        (System(V, ALPHA + U), False),
        (System(V, U * U * U, origin=(1.0, 0.0)), False),
        (System(V, U - ONE, origin=(1.0, 0.0)), True),
    ],
)
def test_whether_equations_are_odd(system, is_odd):
    assert system.is_odd is is_odd


@pytest.mark.parametrize(
    ("integral", "system", "alpha", "is_conserved"),
    [
        (H, System(V, U * U - ALPHA * U.apply("tanh")), None, True),
        (H + PI * DU * DU, System(V, U - TWO * PI * V), None, True),
        (DU * DV, System(V, U), None, False),
        (H, System(V, U + V), None, False),
        (H, System(V, U + DU * DU), None, False),
        (H, System(V, U * V.apply("cos")), None, False),
        (H, System(V, U + DV * DV), None, False),
        (HALF * DV * DV, System(V, U), None, False),
        (U * DU, System(Expression(), U), None, False),
        (DV, System(V, U), None, False),
        (H + DU * DU, System(V, U - ALPHA * V), None, False),
        (H + DU * DU, System(V, U - ALPHA * V), Fraction(2), True),
        (H + DU * DU, System(V, U - ALPHA * V), Fraction(2) + Fraction(1, 10**40), False),
        (H, System(V, U * ALPHA.reciprocal()), Fraction(0), False),
        (H, System(V, U, shear=0.5), None, False),
        (H + U.apply("log"), System(V, U), None, False),
        (H * ALPHA.apply("log"), System(V, U), None, False),
    ],
)
def test_whether_a_first_integral_is_conserved(integral, system, alpha, is_conserved):
    """The last two are conserved where they are defined, but the proof does not show that they are."""
    assert is_first_integral(integral, system, alpha) is is_conserved


def test_friction_changes_the_first_integral_by_a_sum_of_squares():
    integral = H + TWO * DU * DU
    f1, f2 = with_friction((V, U), integral, SPEED)
    gradient = [integral.derivative(name) for name in ("du", "dv")]
    change = gradient[0] * (f1 - V) + gradient[1] * (f2 - U)
    assert change == SPEED * (gradient[0] * gradient[0] + gradient[1] * gradient[1])


def test_a_stored_first_integral_is_read_back():
    system = System(V, U - TWO * PI * V)
    integral = H + PI * ALPHA * DU * DU
    read_back = read_terms(stored_terms(integral), system)
    assert read_back == integral
    assert read_back.calls == PI.calls


@pytest.mark.parametrize(
    "stored",
    [
        None,
        {"1": ["u"]},
        [["1", ["u"]]] * 201,
        [["1", ["u"] * 14]],
        [["1", "u"]],
        [[1, ["u"]]],
        [["1", ["friction"]]],
        [["1", ["sin(u)"]]],
        [["1", [["u"]]]],
        [["1/0", ["u"]]],
        [["0", ["u"]]],
        [["1e999999999", ["u"]]],
        [["1" + "0" * 100, ["u"]]],
        [["1/1" + "0" * 100, ["u"]]],
        [["١", ["u"]]],
    ],
)
def test_a_hostile_first_integral_is_refused(stored):
    with pytest.raises(InputError, match="first integral"):
        read_terms(stored, System(V, U.apply("sin")))


def model_of(*equations, **keys):
    variables = ["u", "v"] if len(equations) == 2 else ["u"]
    return Model.read({"variables": variables, "equations": list(equations), **keys})


@pytest.mark.parametrize(
    ("model", "f1", "f2"),
    [
        (model_of("u_t = -u_xxxx + u"), V, U + SPEED * DU),
        (model_of("0 = u_t - u_xxxx + u"), V, U - SPEED * DU),
        (model_of("u_t = u_xx + v", "v_t = 2*v_xx"), -V - SPEED * DU, -HALF * SPEED * DV),
        (model_of("u_t = v_xx + u", "2*v_t = u_xx"), -TWO * SPEED * DV, -U - SPEED * DU),
        (model_of("u_t = i*u_xx + i*u", complex=True), -U - SPEED * DV, -V + SPEED * DU),
        (model_of("u_t = -u_xxxx + u - alpha", equilibrium=["alpha", "0"]), V, U + SPEED * DU),
    ],
)
def test_a_wave_that_travels_to_the_right(model, f1, f2):
    assert travelling_equations(model) == (f1, f2)
    at_rest = tuple(f.substituted({"speed": Expression()}) for f in (f1, f2))
    assert at_rest == model.system.f


def test_a_function_of_the_rows_must_stay_in_the_travelling_wave():
    rows = [Expression.term(1, "ddu") + U.apply("log") * Expression.term(1, "ddv"), Expression.term(1, "ddv")]
    with pytest.raises(InputError, match="cancels out"):
        solved_about_equilibrium(rows, (Expression(), Expression()), ("u", "v", "alpha"))


def test_a_steady_equation_has_no_travelling_wave():
    with pytest.raises(NotProved, match="no time derivatives"):
        travelling_equations(model_of("0 = -u_xxxx + u"))
