"""Models as published, and the exact text of them that a certificate stores."""

import json
from decimal import Decimal
from fractions import Fraction
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.sources import BUILT_IN, constant_in, load
from tests.bridge.input.fuzzing import seeded

EXAMPLES = sorted((Path(__file__).parents[3] / "examples").glob("*.toml"))
MONOMIALS = [m for k in range(13) for m in combinations_with_replacement(range(3), k)]
PUBLISHED = {
    "variables": ["U", "V"],
    "parameter": "β",
    "f1": "-(a - (beta + 1)U + U²V)/D",
    "f2": "U²V - β U",
    "equilibrium": ["a", "β/a"],
    "constants": {"a": 8, "D": 0.25},
    "start": {"β": 24.5},
}


def model_of(table, name=""):
    return load({"name": name} | table).model


def read_back(model):
    return Model.read(json.loads(json.dumps(model.table())))


def test_the_equilibrium_is_shifted_to_the_origin_exactly():
    shifted = {
        "f1": "-4*((alpha - 1)*u + 64*v + alpha*u^2/8 + 16*u*v + u^2*v)",
        "f2": "alpha*u + 64*v + alpha*u^2/8 + 16*u*v + u^2*v",
    }
    assert load(PUBLISHED).model.system == model_of(shifted).system


def test_the_echo_has_the_authors_names():
    assert str(load(PUBLISHED).model).split("\n") == [
        "    U'' = -32 + 4*U + 4*U*β - 4*U^2*V",
        "    V'' = -U*β + U^2*V",
        "    for the real functions U and V of x, with the parameter β",
        "    about the equilibrium (U, V) = (8, 1/8*β)",
    ]


@pytest.mark.parametrize(
    "change",
    [
        {"variables": "U, V"},
        {"equilibrium": {"V": "β/a", "U": 8}},
        {"start": {"beta": 24.5}},
        {"start": {"alpha": "49/2"}},
        {"constants": {"a": "2^3", "D": "2/a"}},
        {"constants": {"a": np.int64(8), "D": np.float64(0.25)}},
        {"constants": {"a": Fraction(8), "D": Decimal("2.5e-1")}},
        {"constants": {"e": 1e-5, "tiny": 8e-5, "a": "tiny/e", "D": 0.25}},
    ],
)
def test_other_ways_to_say_the_same(change):
    assert load(PUBLISHED | change) == load(PUBLISHED)


def test_the_order_of_the_names_decides_and_not_their_letters():
    swapped = {"variables": ["v", "alpha"], "parameter": "u", "f1": "alpha", "f2": "-u*v + v^2*alpha"}
    system = model_of(swapped).system
    assert (str(system.f1), str(system.f2)) == ("v", "-alpha*u + u^2*v")


def test_a_parameter_called_period_does_not_pick_the_roll():
    problem = load({"parameter": "period", "f1": "v", "f2": "period*u", "start": {"alpha": 2}})
    assert (problem.alpha, problem.period) == ((2, 2), None)
    with pytest.raises(InputError, match="such as alpha ="):
        load({"parameter": "period", "f1": "v", "f2": "period*u", "start": {"period": 2}})


def test_a_constant_can_be_given_another_value():
    assert load("sh-snaking", {"b": "1.1"}).model.table()["f2"] == "-u - 2*v - alpha*u + 11/10*u^2 - u^3"
    with pytest.raises(InputError, match="no constant 'c'"):
        load("sh-snaking", {"c": "1"})


@pytest.mark.parametrize("source", [*BUILT_IN.values(), *EXAMPLES], ids=lambda path: path.stem)
def test_shipped_models_come_back_unchanged(source):
    model = load(source).model
    assert read_back(model) == model


@pytest.mark.parametrize("source", [BUILT_IN["swift-hohenberg"], *EXAMPLES], ids=lambda path: path.stem)
def test_an_example_is_typed_as_its_pde(source):
    model = load(source).model
    for variable, equation in zip(model.variables, model.equations, strict=True):
        assert f"{variable}_t =" in equation


def test_the_built_in_pde_is_the_papers_model():
    assert load("swift-hohenberg").model.system == load("sh-snaking").model.system


NAMES = ["u", "v", "alpha", "U", "e", "E", "e2", "β", "λ_1", "x", "dx", "D", "sin", "ñ", "𝑤", "_", "w" * 40]
EQUILIBRIA = st.tuples(st.integers(-9, 8), st.integers(0, 2)).map(lambda c: f"{c[0]}/7 + {c[1]}*{{p}}")
TERMS = st.builds(
    lambda digits, power, vanishing, others: "*".join(
        [f"{digits / 1000:.3f}*10^{power}", vanishing, *others]
    ),
    st.integers(-9000, 9000),
    st.integers(-20, 19),
    st.sampled_from(["{du}", "{dv}"]),
    st.lists(st.sampled_from(["{du}", "{dv}", "{p}"]), max_size=2),
)
"""Templates in the parameter p and in du and dv, the variables' deviations from the equilibrium."""
SUMS = st.lists(TERMS, min_size=1, max_size=3).map(" + ".join)


@seeded(150)
@given(
    names=st.lists(st.sampled_from(NAMES), min_size=3, max_size=3, unique=True),
    equilibrium=st.tuples(EQUILIBRIA, EQUILIBRIA),
    f1=SUMS,
    f2=SUMS,
    title=st.sampled_from(["", " ", "a\x1b\n", "é" * 300]),
)
def test_random_models_come_back_unchanged(names, equilibrium, f1, f2, title):
    u, v, parameter = names
    flat = [value.format(p=parameter) for value in equilibrium]
    factors = {"du": f"({u} - ({flat[0]}))", "dv": f"({v} - ({flat[1]}))", "p": parameter}
    table = {"name": title, "variables": [u, v], "parameter": parameter, "equilibrium": flat}
    model = model_of(table | {"f1": f1.format(**factors), "f2": f2.format(**factors)})
    assert read_back(model) == model


def test_the_densest_model_comes_back_unchanged():
    terms = [
        "*".join([f"{7**60 + k}/{11**50 + k}", *(("u", "v", "alpha")[i] for i in monomial)])
        for k, monomial in enumerate(MONOMIALS)
        if set(monomial) - {2}
    ]
    model = model_of({"f1": "v", "f2": " + ".join(terms)}, "dense")
    assert len(model.system.f2.terms) == 442
    assert read_back(model) == model


def test_a_model_whose_certificate_would_not_open_is_refused_before_the_proof():
    with pytest.raises(InputError, match="f2, once expanded, is longer than the limit"):
        model_of({"f1": "v", "f2": "(3^400/7^230)*u*(1 + u + v + alpha)^11"})


def test_the_shift_obeys_the_limits():
    dense = " + ".join(f"u^{i}*v^{j}/{10**99 + 13 * i + j}" for i in range(13) for j in range(13 - i))
    with pytest.raises(InputError, match=r"about the equilibrium: .* 300 digits"):
        model_of({"f1": "0", "f2": dense, "equilibrium": ["1/3^600", "alpha/7^300"]})
    with pytest.raises(InputError, match="about the equilibrium: the degree exceeds"):
        model_of({"f1": "v*u^4", "f2": "v", "equilibrium": ["alpha^3", 0]})


def test_the_complex_equation_is_its_two_parts():
    folder = EXAMPLES[0].parent
    whole, parts = (load(folder / f"lugiato-lefever-{name}.toml").model for name in ("complex", "pump"))
    assert (whole.system, whole.names) == (parts.system, ("Re(A)", "Im(A)", "rho"))


def test_the_equation_as_printed_is_the_solved_system():
    typed = {"equations": ["u_t = -α u − (1 + ∂x²)² u + b u² − u³"], "constants": {"unused": 1, "b": 2}}
    model = load(typed).model
    assert model.system == load("sh-snaking").model.system
    assert model.table()["equations"] == ["u_t = -alpha*u - (1 + d_xx)^2*u + b*u^2 - u^3"]
    assert load(typed, {"b": "8/5"}).model.table()["constants"] == {"b": "8/5"}
    assert constant_in(typed, "b") == 2


def test_new_terms_and_a_flat_state_off_the_origin_keep_their_constants():
    for f2 in ("c u/(1 + u²)", "u - c"):
        model = model_of({"f1": "v", "f2": f2, "constants": {"β₁": 0.1, "c": "2 beta1"}})
        assert (model.format, model.table()["constants"]) == (2, {"β1": "0.1", "c": "2*β1"})
        assert read_back(model) == model


def test_a_subscript_in_a_name():
    problem = load({"parameter": "β₁", "f1": "v", "f2": "beta1 u + β₁ v", "start": {"β₁": 2}})
    assert (problem.model.table()["f2"], problem.alpha) == ("u*β1 + v*β1", (2, 2))
