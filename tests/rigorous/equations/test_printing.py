"""Lemma 22: the printed equations, as a mathematician reads them, are those of the system."""

import re
from fractions import Fraction

import pytest
from flint import acb_series
from hypothesis import given, reject
from hypothesis import strategies as st

from snakeproof.reports.formulas import display, named, remarks
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.notation import is_name
from snakeproof.rigorous.equations.printed_names import printed_names
from snakeproof.rigorous.failure import InputError
from tests.rigorous.equations.balls import Balls, ball
from tests.rigorous.equations.formulas import seeded
from tests.rigorous.equations.generated import HONEST_NAMES, MISLEADING_NAMES, TOO_WIDE, tables
from tests.rigorous.equations.reader import require_distinct, residuals_in_latex, residuals_in_terminal
from tests.rigorous.equations.test_model import MODELS
from tests.truth.naive import precise

POINT = {"u": 31, "du": 47, "v": 59, "dv": 23, "alpha": 71}
"""In 97ths. All are positive, as the generated formulas need."""


def solution(model):
    """Return u, v and alpha along the solution of the proved system through POINT, as series in x."""
    at = {name: ball(Fraction(value, 97)) for name, value in POINT.items()}
    evaluate = Evaluation(Balls(), at)
    f1, f2 = map(evaluate, (model.system.f1, model.system.f2))
    u = at["u"] + evaluate(model.equilibrium[0])
    v = at["v"] + evaluate(model.equilibrium[1])
    if len(model.variables) == 1 and not model.is_complex:
        return acb_series([u, at["du"], v / 2, at["dv"] / 6, f2 / 24]), None, at["alpha"]
    return acb_series([u, at["du"], f1 / 2]), acb_series([v, at["dv"], f2 / 2]), at["alpha"]


def assert_read_as_proved(model, in_latex=True):
    """Assert that the proved system's solution solves the equations that a reader finds in the print."""
    assert max(map(len, str(model).split("\n"))) < 80
    with precise():
        along = solution(model)
        residuals = residuals_in_terminal(str(model), *along)
        assert len(residuals) == len(model.variables)
        if in_latex:
            parameter = named(model, model.printed_names[2])
            residuals += residuals_in_latex(display(model), remarks(model), parameter, *along)
        for residual in residuals:
            assert abs(residual[0]) < 1e-20, str(model)


@seeded(150)
@given(tables())
def test_a_generated_model_is_read_as_it_is_proved(table):
    try:
        model = Model.read(table)
    except InputError:
        reject()
    assert_read_as_proved(model)
    assert table.items() <= model.table().items()


@pytest.mark.parametrize("name", MODELS)
def test_each_kind_of_model_is_read_as_it_is_proved(name):
    assert_read_as_proved(Model.read(MODELS[name][0]))


@pytest.mark.parametrize("name", TOO_WIDE)
def test_no_line_is_left_for_the_terminal_to_wrap(name):
    model = Model.read(TOO_WIDE[name])
    assert_read_as_proved(model, in_latex=False)
    assert not re.search(r"\S  ", str(model))
    for continuation in re.findall(r"(?<![\\,])\n {8}(.)", str(model)):
        assert continuation in "+-*/="


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        ("u^(2)_xx", "u^((2)_xx)"),
        ("2^(v)_t", "2^((v)_t)"),
        ("2^v_t", "2^(v_t)"),
        ("2^sin(u)", "2^(sin(u))"),
        ("u^(4)", "u^4"),
        ("2e-3^2*u^1e0", "(2e-3)^2*u^(1e0)"),
        ("sin(v)_xx", "(sin(v))_xx"),
        ("(d_xx*2)*v", "(2*d_xx)*v"),
        ("d_x*alpha*d_x/2*v", "(alpha/2)*d_x*d_x*v"),
        ("u*d_xx*v^2*3", "u*d_xx*(v^2)*3"),
        ("u/v*alpha", "(u/v)*alpha"),
        ("u/v/2", "u/(v*2)"),
        ("1/2*3/4*u", "1/2*(3/4)*u"),
        ("u^3/2", "(u^3)/2"),
        ("-u^2*v", "-(u^2*v)"),
        ("|1 + |u|^2|^2", "|(1 + |u|^2)|^2"),
        ("(alpha)_xxxxxxxx*v + (v)_xxxxxxt", "(alpha)_xxxxxx*v + (d_x^6*d_t^1*(v))"),
        ("010*u    +v", "10*u + v"),
        ("v_xxxxxxt + d_ttttttt*v", "(d_x^6*d_t^1*v) + (d_t^7)*v"),
    ],
)
def test_brackets_stand_wherever_a_reader_could_bind_otherwise(typed, printed):
    model = Model.read({"equations": [f"u_xx = {typed}", "v_xx = u"]})
    assert str(model).startswith(f"    u_xx = {printed}\n")
    assert_read_as_proved(model)


@pytest.mark.parametrize(
    "equation",
    [
        "u_t = -(1 + d_xx)^2*u - alpha*u + 9/5*u^2 - u^3",
        "u_xxxx + 2*u_xx + u_x^2 + u*u_xx = alpha*sech(u)^2 - u^2/8 + 1e-5*u/(1 + u^2)",
        "(u*u_x)_x + u_xxxx = u^(1/3) - pi*|u|^2*u",
    ],
)
def test_an_ordinary_equation_is_printed_as_it_was_typed(equation):
    text = str(Model.read({"variables": ["u"], "equations": [equation]}))
    assert " ".join(text.split()).startswith(f"{equation} for the real function u of x")


def test_the_equilibrium_and_other_expressions_have_the_printed_names():
    table = {"variables": ["x", "v"], "parameter": "π", "f1": "v", "f2": "x + π^2/2"}
    model = Model.read(table | {"equilibrium": ["-π^2/2", "0"]})
    assert model.printed_names == ("u1", "v", "p1")
    assert model.printed_symbols == {"u1", "v", "p1"}
    assert str(model).split("\n") == [
        "    u1'' = v",
        "    v'' = u1 + p1^2/2",
        "    for the real functions u1 and v of x, with the parameter p1",
        "    about the equilibrium (u1, v) = (-1/2*p1^2, 0)",
        '    u1 replaces the name "x", which could be misread',
        '    p1 replaces the name "[U+03C0]", which could be misread',
    ]
    assert model.text(model.equilibrium[0]) == "-1/2*p1^2"
    assert model.table()["equilibrium"] == ["-1/2*π^2", "0"]


def replaced(variables, *others, has_operators=False):
    names = printed_names(variables, others[0], others[1:], has_operators)
    return [old for old, new in names.items() if old != new]


@pytest.mark.parametrize(
    "name",
    [
        *(
            "u_t",
            "u_xx",
            "a_x",
            "a_y",
            "u_r",
            "u_τ",
            "_xx",
            "d_xx",
            "u_x_x",
            "u_xx2",
            "uxx",
            "uv",
            "sinu",
            "dx",
        ),
        *("sin", "Re", "ln", "PI", "π", "x", "t", "x1", "e", "e5", "i", "l", "O", "not"),
        *("\u0430", "\u0391", "ι", "\u05d0", "ü", "𝑤", "雪", "w" * 21, "ν"),
    ],
)
def test_a_name_that_could_mislead_is_replaced(name):
    assert replaced(["u", "v"], name) == [name]


@pytest.mark.parametrize("names", [("alpha", "α"), ("b1", "b_1"), ("a1", "al"), ("p", "ρ"), ("φ", "ϕ")])
def test_of_two_names_that_look_alike_one_is_replaced(names):
    assert replaced(["u", "v"], *names) == [names[1]]


def test_honest_names_stay():
    constants = [
        "a",
        "α",
        "β1",
        "sigma",
        "Δ",
        "μ",
        "ν",
        "D_u",
        "Dv",
        "d",
        "d_1",
        "u_0",
        "k_on",
        "E",
        "I",
        "p",
        "rho",
    ]
    assert replaced(["u", "Ψ"], "rain", *constants) == []


def test_a_replacement_is_a_new_name():
    names = printed_names(["u", "v"], "ν", ["x", "t", "c_1"], has_operators=False)
    assert list(names.values()) == ["u", "v", "nu", "c2", "c3", "c_1"]


def test_d_makes_way_for_the_operators():
    assert replaced(["u", "d"], "r") == ["d"]
    assert replaced(["u", "v"], "d", has_operators=True) == ["d"]
    model = Model.read({"parameter": "d", "equations": ["d_xx*u = d", "v_xx = u"]})
    assert str(model).startswith("    d_xx*u = p1\n")


@seeded(200)
@given(st.lists(st.sampled_from(HONEST_NAMES + MISLEADING_NAMES), min_size=3, max_size=12, unique=True))
def test_the_printed_names_are_distinct_and_replace_with_new_ones(declared):
    assert all(map(is_name, declared))
    names = printed_names(declared[:2], declared[2], declared[3:], has_operators=False)
    require_distinct(list(names.values()))
    assert all(new == old or new not in declared for old, new in names.items())


def title_of(title):
    return Model.read({"name": title, "f1": "v", "f2": "u"}).printed_title


@pytest.mark.parametrize(
    "title", ["Swift-Hohenberg 2-3", "Gray–Scott, β = 1.5e-3", "Schrödinger's model", "sh_2.3", "problem"]
)
def test_an_ordinary_title_stays(title):
    assert title_of(title) == title


@pytest.mark.parametrize(
    ("title", "printed"),
    [
        ("snaking próved", '"snaking próved"'),
        ("SH: snaking." + " " * 150 + "u'' = v", '"SH? snaking. u?? = v"'),
        ('a": isolas \u05d0', '"a?? isolas ?"'),
        ("word " * 30, '"' + "word " * 10 + '..."'),
    ],
)
def test_any_other_title_is_quoted(title, printed):
    assert title_of(title) == printed


@seeded(100)
@given(st.text(st.sampled_from("a :\"'=.\n\u202e\u0301雪"), max_size=80))
def test_no_title_can_end_its_own_heading(title):
    printed = title_of(title)
    assert len(printed) <= 55
    assert re.fullmatch(r"""problem|a+([ '.]a+)*|"[a =.?]*\"""", printed)
