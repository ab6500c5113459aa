"""Coefficients that depend on the parameter, and conserved or travelling-wave forms."""

import random
import tomllib
from itertools import pairwise

import pytest

from snakeproof.bridge.input.integration import Integration
from snakeproof.bridge.input.scope import Scope
from snakeproof.bridge.input.strict_text import strict_text
from snakeproof.rigorous.equations.expansion import ExactAlgebra
from snakeproof.rigorous.equations.meaning import Meaning
from snakeproof.rigorous.equations.notation import Typed, parse
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.sources import constant_in, load
from tests.bridge.input.test_model import read_back

WATER_WAVES = {
    "parameter": "c",
    "equations": ["k4 u'''' + k2 u'' + u + q u^2 = 0"],
    "constants": {
        "T": 0.35,
        "s": "1 - c",
        "k4": "(19 - 30T - 45T^2)/(360 s)",
        "k2": "(1 - 3T)/(6 s)",
        "q": "3/(4 s)",
    },
}


def test_a_constant_that_depends_on_the_parameter_is_written_out():
    pasted = "(19 - 30T - 45T^2)/(360*(1-c))*u'''' + (1-3T)/(6*(1-c))*u'' + u + 3/(4*(1-c))*u^2 = 0"
    problem = load(WATER_WAVES)
    model = problem.model
    assert model.system == load(WATER_WAVES | {"equations": [pasted], "constants": {"T": 0.35}}).model.system
    assert (model.table()["constants"], problem.warnings) == ({"T": "0.35"}, ())
    assert read_back(model) == model


def test_such_a_constant_in_f2_and_in_the_equilibrium():
    table = {"f1": "v", "f2": "(u - k)^2", "equilibrium": ["k", 0], "constants": {"k": "1 - alpha"}}
    assert str(load(table).model.system.f2) == "u^2"


def test_such_a_constant_is_no_single_number():
    with pytest.raises(InputError, match=r"period in \[start\] depends on the parameter"):
        load(WATER_WAVES | {"start": {"period": "q"}})
    with pytest.raises(InputError, match="the constant q depends on the parameter"):
        constant_in(WATER_WAVES, "q")


def test_a_parameter_called_e_leaves_a_constants_exponent_alone():
    assert constant_in({"parameter": "e", "f1": "v", "f2": "e b u", "constants": {"b": "2e+3"}}, "b") == 2000


def test_writing_out_has_a_limit():
    doubling = {"c0": "alpha"} | {f"c{k + 1}": f"c{k} + c{k}" for k in range(60)}
    with pytest.raises(InputError, match="with its constants, is longer than the limit"):
        load({"equations": ["u_xxxx + c60 u"], "constants": doubling})


PFC = "r u + (1 + ∂x²)² u + u³ = mu"
KAWAHARA = "-r u + u² + u'' + u'''' = mu"
INTEGRALS = {
    "u_t = ∂x²[r u + (1+∂x²)² u + u³]": PFC,
    "∂t u = b ∇²(r u + (1+∇²)² u + u³)": "b (r u + (1 + ∂x²)² u + u³) = mu",
    "u_t - (r u + (1+∂x²)² u + u³)_xx = 0": "-(r u + (1 + ∂x²)² u + u³) = mu",
    "u_t = r u_xx + (1+∂x²)² ∂x² u + (u³)''": PFC,
    "u_t = ∂x((1 + u²) ∂x(r u + (1+∂x²)² u + u³))": PFC,
    "u_t = (u³ (r u + (1+∂x²)² u + u³)_x)_x": PFC,
    "u_t = b ∂x(u ∂x(r u + (1+∂x²)² u + u³))": PFC,
    "u_t = ∂x²(u u²) + r ∂x² u + ∂x²((1+∂x²)² u)": PFC,
    "u_t = (∂x² + ∂x^6) u + r (sin(u))_xx": "u + u'''' + r sin(u) = mu",
    "-r u' + 2 u u' + u''' + u''''' = 0": KAWAHARA,
    "(2u - r) u_x + ∂x³ u + u_xxxxx": KAWAHARA,
    "u_t + (u²)_x + u_xxx + u_xxxxx = 0": KAWAHARA,
    "u_tt = u_xx + (u²)_xx + u_xxxxxx": "r² u - u - u² - u'''' = mu",
    "u_t + b u² u_x + u u_xxx + 2 u_x u_xx + u_xxxxx": "-r u + b u³/3 + u u'' + u'²/2 + u'''' = mu",
}


def pasted_advice(table):
    with pytest.raises(InputError, match="can be integrated in x") as refusal:
        load(table)
    (line,) = [line for line in str(refusal.value).split("\n") if "equations = " in line]
    return table | tomllib.loads(line)


@pytest.mark.parametrize("equation", INTEGRALS)
def test_the_integrated_equation_is_ready_to_paste(equation):
    pasted = pasted_advice({"parameter": "r", "equations": [equation], "constants": {"b": 3}})
    pasted["constants"] = {"b": 3, "mu": 0.25}
    by_hand = pasted | {"equations": [INTEGRALS[equation]]}
    assert load(pasted, warn=False).model.system == load(by_hand, warn=False).model.system


def test_one_of_two_equations_is_integrated_and_the_constants_name_is_new():
    equations = ["u_t = u_xx + alpha u - μ v", "v_t = -(v_xx + v - u²)_xx"]
    pasted = pasted_advice({"equations": equations, "constants": {"μ": 1}})
    assert pasted["equations"] == ["u_t = u_xx + alpha*u - μ*v", "-v_xx - v + u^2 = mu1"]


@pytest.mark.parametrize("equation", ["u_t = u_xxxxxx + alpha u", "u_t = ∂x²(alpha u + u_xxxxxx)"])
def test_no_equation_is_offered_that_would_be_refused(equation):
    with pytest.raises(InputError, match="too high an order") as refusal:
        load({"equations": [equation]})
    assert str(refusal.value).endswith("state it integrated in x.")


LEAVES = ["u", "u", "u_x", "u_xx", "u_xxx", "u^2", "alpha", "u_t", "2"]
SHAPES = [
    *("({} + {})", "({} - {})", "(-{}*{})", "({})/3", "({})*u_x", "({}*u)_x", "(d_x*({}*u))"),
    *("(d_x^3*(-u*{}))", "((1 + d_xx)*d_x*(u + {}))", "((d_t + 3*d_x)*(u*{}))"),
]


def random_formula(draw, depth):
    if depth == 0:
        return draw.choice(LEAVES)
    return draw.choice(SHAPES).format(random_formula(draw, depth - 1), random_formula(draw, depth - 1))


def value_to_any_order(text):
    meaning = Meaning(("u",), "alpha", is_complex=False)
    meaning.exactly = ExactAlgebra(dict(pairwise(["u", *(f"u{order}" for order in range(1, 20))])))
    typed = Typed(text, "a formula")
    return meaning.of(parse(typed), typed)


def test_the_derivative_of_each_integral_is_the_formula():
    draw = random.Random(1)
    integration = Integration(Scope(("u",), "alpha"), speed=None)
    compared = 0
    for _ in range(300):
        text = random_formula(draw, depth=2)
        for first in integration.integrals(parse(Typed(text, "a formula")))[:1]:
            assert value_to_any_order(f"({strict_text(first)})_x") == value_to_any_order(text), text
            compared += 1
    assert compared > 100
