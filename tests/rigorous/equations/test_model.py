"""Lemma 22: a model's system has the solutions of its printed equations, and of no others."""

import json
import pickle
import random
from fractions import Fraction

import pytest
from flint import acb, acb_series
from hypothesis import given
from hypothesis import strategies as st

from snakeproof.rigorous.equations.declarations import Declarations
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.model import Model, written
from snakeproof.rigorous.failure import InputError
from tests.rigorous.equations.balls import Balls, ball
from tests.rigorous.equations.formulas import seeded


def table(*equations, **more):
    return {"variables": ["u", "v"][: len(equations)], "equations": list(equations)} | more


def solved(*equations, **more):
    model = Model.read(table(*equations, **more))
    return written(model.system.f1, model.names), written(model.system.f2, model.names)


def dx(series, order=1):
    return dx(series.derivative(), order - 1) if order else series


def tanh(z):
    return 1 - 2 / ((2 * z).exp() + 1)


def cosh(z):
    return (z.exp() + (-z).exp()) / 2


PI = acb.pi()
# Each model, and the same equations on power series in x, which know nothing of the rewriting.
MODELS = {
    "operator": (
        table(
            "u_t = alpha*u - (q^2 + d_xx)^2*u/3 + u*d_x*d_x*u^2 - u_x*u_xxx + d_t*d_t*u",
            constants={"q": "1/p", "p": "2.5"},
        ),
        lambda u, v, a: [
            a * u - (u * 16 / 625 + dx(u, 2) * 8 / 25 + dx(u, 4)) / 3 + u * dx(u * u, 2) - dx(u) * dx(u, 3)
        ],
    ),
    "functions": (
        table("(sin(u))_xxxx + tan(u) - sech(u_x) = sinh(u)*pi + 2^u - u^alpha + sqrt(u)^(-3) + (u^2)_xt"),
        lambda u, v, a: [
            dx(u.sin(), 4) + u.tan() - 1 / cosh(dx(u)) - (cosh(u) - (-u).exp()) * PI
            - (u * acb(2).log()).exp() + (a * u.log()).exp() - 1 / u.sqrt() ** 3
        ],
    ),
    "sigmoids": (
        table(
            "u_xx + 1/(-3 - 3*exp(alpha - 4*u*v)) + 1/(1 - 5*exp(u)) + 1/(1 + sin(u))",
            "(v + 1/(1 + exp(v)))_xx + (1 + exp(sin(u)))^(-2)",
        ),
        lambda u, v, a: [
            dx(u, 2) - 1 / (3 + 3 * (a - 4 * u * v).exp()) + 1 / (1 - 5 * u.exp()) + 1 / (1 + u.sin()),
            dx(v + 1 / (1 + v.exp()), 2) + 1 / (1 + u.sin().exp()) ** 2,
        ],
    ),
    "cross-diffusion": (
        table("(u*(2 + v))_xx + log(u) - |v|^4", "(v_x/(1 + u^2))_x + alpha*tanh(u)_xx - cosh(v)"),
        lambda u, v, a: [
            dx(u * (2 + v), 2) + u.log() - v**4, dx(dx(v) / (1 + u * u)) + a * dx(tanh(u), 2) - cosh(v)
        ],
    ),
    **{
        f"triangular {k}{j}": (
            table(*[f"(2 + u)*{'uv'[j]}_xx - v", "3*u_xx + v*v_xx - alpha"][:: 1 - 2 * k]),
            lambda u, v, a, j=j: [(2 + u) * dx([u, v][j], 2) - v, 3 * dx(u, 2) + v * dx(v, 2) - a],
        )
        for k in (0, 1)
        for j in (0, 1)
    },
    "complex": (
        table(
            "i*u_t + (1 + 2*i)*u_xx + |u|^2*u/(i + u) = alpha*conj(u)*exp(c*u) + Re(u) - 2*Im(u)",
            complex=True,
            constants={"c": "2 - i"},
        ),
        lambda u, v, a: [
            (1 + 2j) * dx(A := u + 1j * v, 2) + (u * u + v * v) * A / (1j + A)
            - a * (u - 1j * v) * ((2 - 1j) * A).exp() - u + 2 * v
        ],
    ),
    "equilibrium": (
        table("u_xx + (u - alpha)*exp(v)", "v_xx + u*(v - 2)/v", equilibrium=["alpha", "2"]),
        lambda u, v, a: [dx(u, 2) + (u - a) * v.exp(), dx(v, 2) + u * (v - 2) / v],
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", MODELS)
def test_the_system_solves_the_printed_equations(name):
    stated, residuals = MODELS[name]
    try:
        model, rng = Model.read(stated), random.Random(name)
    except InputError as refusal:
        pytest.fail(str(refusal))
    for _ in range(5):
        at = {key: ball(Fraction(rng.randrange(10, 90), 97)) for key in ("u", "du", "v", "dv", "alpha")}
        value = Evaluation(Balls(), at)
        f1, f2 = value(model.system.f1), value(model.system.f2)
        u0, v0 = (at[key] + value(flat) for key, flat in zip("uv", model.equilibrium, strict=True))
        u, v = acb_series([u0, at["du"], f1 / 2]), acb_series([v0, at["dv"], f2 / 2])
        if model.names[1] == "u_xx":
            u = acb_series([u0, at["du"], f1 / 2, at["dv"] / 6, f2 / 24])
        for residual in residuals(u, v, at["alpha"]):
            assert abs(residual[0]) < 1e-9


@pytest.mark.parametrize("name", MODELS)
def test_a_model_is_a_value_that_its_table_gives_back(name):
    model = Model.read(MODELS[name][0])
    again = Model.read(json.loads(json.dumps(model.table())))
    assert (again, hash(again), model.format) == (model, hash(model), 2)
    assert pickle.loads(pickle.dumps(model)) == model


def test_a_leading_coefficient_stays_as_a_reciprocal():
    assert solved("u*u_xx - u*v", "v_xx - u") == ("1/(u)*u*v", "u")
    assert solved("alpha*u_xxxx + u_x*u_xxx") == ("u_xx", "-1/(alpha)*u_x*u_xxx")


def test_a_sigmoid_becomes_a_tanh_and_keeps_the_origin_flat():
    stated = table("u_xxxx = 2/(1 + exp(2 - 2*alpha*u)) - 2/(1 + exp(2))")
    assert solved(*stated["equations"])[1] == "-tanh(1 - alpha*u) + tanh(1)"
    assert Model.read(stated).system.origin_is_flat
    assert Model.read(table("u_xxxx = alpha*u + 1/(1 + 3*exp(u)) - 1/4")).system.origin_is_flat


def test_a_declared_name_hides_a_built_in_one():
    constants = {"pi": "3", "exp": "5", "i": "7", "u_x": "11", "d_xx": "13"}
    assert solved("u_xxxx = pi*exp*i*u_x*d_xx*u", constants=constants)[1] == "15015*u"
    assert Declarations(variables=["u"], declared=["u", *constants]).split("u_x") == ("u_x", "")


@pytest.mark.parametrize(
    "names", [("u", "v", "α"), ("pi", "exp", "i"), ("u", "u_x", "d_xx"), ("𝑤", "_", "e2")]
)
def test_a_table_of_format_1_comes_back_unchanged(names):
    u, v, p = names
    old = {"name": "old", "variables": [u, v], "parameter": p, "f1": f"-1/8*{p} + {v}"}
    old |= {"f2": f"-9/5*{u}^2*{v}", "equilibrium": ["0", f"1/8*{p}"]}
    model = Model.read(old)
    assert (model.format, json.dumps(model.table())) == (1, json.dumps(old))
    assert (str(model.system.f1), str(model.system.f2)) == ("v", "-9/40*alpha*u^2 - 9/5*u^2*v")


@pytest.mark.parametrize("f2", ["u + 1", "u_x^2", "u/(1 + v)", "pi*u", "|u|^2", "u*2^0.5", "u*exp(0)"])
def test_what_format_1_could_not_hold(f2):
    assert Model.read({"f1": "v", "f2": f2}).format == 2


def test_the_text_has_the_authors_equations_and_constants():
    model = Model.read(table("u_t = r*u - (q^2 + d_xx)^2*u", parameter="r", constants={"q": "0.5"}))
    assert model.names == ("u", "u_xx", "r") == model.system.names
    assert str(model).split("\n") == [
        "    u_t = r*u - (q^2 + d_xx)^2*u",
        "    for the real function u of x, with the parameter r",
        "    and the constant q = 0.5",
        "    where d_x is the operator d/dx, d_xx is its square, and d_t is d/dt",
        "    at a steady state, where each time derivative is 0",
    ]


DOUBLING = {"c0": "pi"} | {f"c{k + 1}": f"exp(c{k}) + sin(c{k})" for k in range(99)}
REFUSED = [
    (table("u_xxxx + 3*u*u_x"), "not reversible: the term 3*u*u_x changes"),
    (table("u_xxxx + exp(u_xxx)"), "not reversible"),
    (table("u_xx + i*u_x", complex=True), "not reversible"),
    ({"f1": "v", "f2": "v_x"}, "f2 is not reversible: the term v_x"),
    ({"f1": "v", "f2": "u_xx"}, "f2 cannot hold second derivatives"),
    ({"f1": "v", "f2": "u = 1"}, "unexpected '='"),
    ({"f1": "v", "f2": "i*u"}, "unknown name 'i'"),
    ({"f1": "v", "f2": "u", "complex": True}, "go with equations"),
    (table("u_xxxx + x*u"), "column 10: unknown name 'x'"),
    (table("(1 + d_xx)^3*u"), "too high an order"),
    (table("u_xxxx", "v_xx"), "too high an order"),
    (table("u_xxxx + |u|*u"), "not analytic"),
    (table("u_xxxx + |u|^3"), "not analytic"),
    (table("u_xxxx + max(u)"), "max(…) is unknown"),
    (table("u_xxxx^2 + u"), "the term u_xxxx^2 is not linear"),
    (table("u_xx*v_xx + u_xx", "v_xx"), "is not linear"),
    (table("u_xxxx + sin(u_xxxx)"), "the term sin(u_xxxx) is not linear"),
    (table("u_xx + u"), "cannot be solved for u_xx and u_xxxx"),
    (table("u_xx + v_xx + u", "2*u_xx + 2*v_xx"), "singular matrix"),
    (table("u_xxxx + u + 1/(u - 1) - 1/(u - 1)"), "cancels out"),
    (table("u_xxxx + u + 0*log(u)"), "log(u) cancels out"),
    (table("u_xxxx + log(u)_xx"), "log(u) cancels out"),
    (table("u_xxxx + u*c^0", constants={"c": "sqrt(3 - pi)"}), "cancels out"),
    (table("u*u_xxxx"), "1/(u) cancels out"),
    (table("u*u_xx + v_xx", "u_xx + v_xx"), "cancels out"),
    (table("u_xxxx + u/(1 - 1)"), "division by zero"),
    (table("u_xxxx + u*sqrt(-2)"), "a logarithm or a root of -2"),
    (table("u_xx + log(u)", complex=True), "take a complex argument"),
    (table("u_xxxx + d_xx*u*u"), "how far the operator acts"),
    (table("u_xxxx + d_x*u*d_x*u"), "how far the operator acts"),
    (table("u_xxxx + d_xx/u"), "how far the operator acts"),
    (table("u_xxxx + (u + d_xx)*u"), "needs constant coefficients"),
    (table("u_xxxx + d_x*u*d_x"), "a variable after it"),
    (table("u_xxxx + u*d_xx"), "a variable after it"),
    (table("u_xxxx + exp(d_xx)*u"), "needs constant coefficients"),
    (table("u_xxxx + 2^d_xx*u"), "needs constant coefficients"),
    (table("u_xxxx + 1/d_xx*u"), "needs constant coefficients"),
    (table("u_xxxx + (1 + d_xx)^(-1)*u"), "the power of an operator"),
    (table("u_xxxx + c*u", constants={"c": "d_xx"}), "needs constant coefficients"),
    (table("u_xxxx + c", constants={"c": "u"}), "depends on a variable"),
    (table("u_xxxx + c", constants={"c": "b", "b": "c"}), "circular"),
    (table("u_xxxx + u", constants={"c": "1"}), "no equation uses the constant c"),
    (table("u_xxxx + c", constants={"c": 1}), "as text"),
    (table("u_xxxx + u", constants={"u": "1"}), "need different names"),
    (table("u_xx + i", constants={"i": "1"}, complex=True), "need different names"),
    (table("u_xxxx", parameter="2"), "cannot name"),
    (table("u_xxxx", variables=["u", "v", "w"]), "variables must list two names"),
    (table("u_xx", variables=["u", "v"]), "for each variable"),
    (table("u_xxxx", f1="v"), "unknown key 'f1'"),
    (table("u_xxxx", start={}), "unknown key 'start'"),
    (table("u_xxxx + u", equilibrium=["1", "0"]), "(1, 0) is no equilibrium: there f2 = -1"),
    (table("u_xxxx + u - 1/alpha", equilibrium=["1/alpha", "0"]), "as a polynomial"),
    (table("u_xx + u - v", "v_xx + u - v", equilibrium=["v", "v"]), "may depend on alpha only"),
    (table("u_xxxx + sin(1e-200*u)"), "outside the limits"),
    *(
        (table(f"u_xxxx + {text}"), "expected")
        for text in ("2 u", "2u", "u^2^2", "u^-1", "-u", "u\n", "(u", "")
    ),
    (table("(" * 50 + "u"), "nested deeper"),
    (table("u_xxxx + u^13"), "the degree exceeds"),
    (table("u_xxxx + (pi^999)^999"), "the degree exceeds"),
    (table("u_xxxx + (10^299)^1000"), "300 digits"),
    (table("u_xxxx + c99", constants=DOUBLING), "more than 24 functions"),
    (table("u_xxxx + " + "sin(" * 39 + "u" + ")" * 39), "more than 24 functions"),
    (table("tanh(" * 20 + "u" + ")" * 20 + "_xxxx"), "too large to expand"),
]


@pytest.mark.parametrize(("stated", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_refusal_names_its_cause(stated, cause):
    with pytest.raises(ValueError, match=r"\w") as refusal:
        Model.read(stated)
    assert refusal.type is InputError
    assert cause in str(refusal.value)


PIECES = [*"uv2-+*/^()|=i", "d_xx", "u_x", "_xx", "exp(", "log(", "alpha", "0", "0.5", "pi", "c", "\0"]
KEYS = ["variables", "equations", "name", "parameter", "complex", "constants", "equilibrium"]
WRONG_VALUES = [None, 1, True, "", "u", [], [1], {}, {"c": None}, ["u", "u"]]


def test_random_tables_are_read_or_refused():
    accepted = []

    @seeded(1000)
    @given(
        pieces=st.lists(st.sampled_from(PIECES), min_size=1, max_size=5),
        changes=st.just({})
        | st.dictionaries(st.sampled_from(KEYS), st.sampled_from(WRONG_VALUES), max_size=1),
    )
    def read_or_refuse(pieces, changes):
        try:
            model = Model.read(table("u_xxxx + " + "".join(pieces)) | changes)
        except InputError:
            return
        assert Model.read(model.table()) == model
        accepted.append(str(model))

    read_or_refuse()
    assert len(accepted) > 25
