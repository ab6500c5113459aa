"""No formula costs more than its length suggests: it is read and printed, or refused before the work."""

from itertools import islice, product

import pytest

from snakeproof.reports import formulas
from snakeproof.rigorous.equations import expansion, stated
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.notation import Typed, least_nodes, parse
from snakeproof.rigorous.equations.sizes import terms_of_second_derivatives, terms_of_substitution
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.sources import load

U = Expression.term(1, "u")


def nested(pattern, depth, inside="u"):
    for _ in range(depth):
        inside = pattern.format(inside)
    return inside


def with_constants(count, text):
    constants = {f"c{number}": text for number in range(count)}
    return {"f1": "v", "f2": f"u*({' + '.join(constants)})", "constants": constants}


@pytest.mark.parametrize(
    "pattern", ["1*({})", "({})*1", "({})/1", "({})^1", "0 + ({})", "-({})", "d_x^0*({})"]
)
def test_deep_nesting_is_read_and_printed(pattern):
    table = {"f1": nested(pattern, 38, "v"), "f2": "alpha*u"}
    for model in (Model.read(table), load(table).model):
        assert str(model.system.f1) == "v"
        assert str(model).count("(") == str(model).count(")")
        assert formulas.display(model).count("(") == formulas.display(model).count(")")


def test_a_power_of_a_call_is_shifted_and_differentiated_once():
    expected = U
    for _ in range(22):
        expected = expected.apply("sin") * expected.apply("sin")
    text = nested("sin({})^2", 22)
    system = Model.read({"f1": text, "f2": f"u_x*({text})_x"}).system
    assert system.f1 == expected
    assert system.f2 == Expression.term(1, "du", "du") * expected.derivative("u")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (with_constants(80, "+".join("1" * 49_000)), "together are longer than the limit of 1000000"),
        (with_constants(5, "+".join("1" * 49_000)), "together take more work than the limit of 200000"),
        (with_constants(9, "+".join([nested("({})", 39, "1")] * 1200)), "together take more work"),
    ],
    ids=["long", "many terms", "many brackets"],
)
def test_formulas_that_are_too_much_together_are_not_parsed(table, cause, monkeypatch):
    monkeypatch.setattr(stated, "parse", lambda _: pytest.fail("a formula was parsed"))
    with pytest.raises(InputError, match=cause):
        Model.read(table)


@pytest.mark.parametrize("text", ["-2e-3*sin (u)_xx/v^2", "u_x = |u|^2 - (1)_t", "((u))", "u"])
def test_the_quick_count_of_nodes_is_never_too_high(text):
    assert 0 < least_nodes(text) <= len(list(parse(Typed(text, "a formula")).walk()))


TIME_DERIVATIVES = ["u_t" + "".join(letters) for letters in islice(product("xt", repeat=9), 500)]


@pytest.mark.parametrize(
    "table",
    [
        with_constants(1, "(1)_" + "x" * 6000),
        with_constants(1, nested("(0 + 1*{})", 38, " + ".join(TIME_DERIVATIVES))),
        {
            "f1": "v",
            "f2": " + ".join(["c*0"] * 300),
            "constants": {"c": " + ".join(f"sin({k})" for k in range(1, 200))},
        },
    ],
    ids=["derivatives of 0", "many names", "a large constant"],
)
def test_work_that_forms_no_term_is_charged_too(table, monkeypatch):
    monkeypatch.setattr(expansion, "MOST_WORK", 5000)
    with pytest.raises(InputError, match="too large to expand"):
        Model.read(table)


def test_derivatives_that_double_at_each_level_are_refused():
    def first_derivative(depth):
        return Model.read({"f1": "v", "f2": nested("tanh({})", depth)}).system.f2.derivative("u")

    assert len(first_derivative(8).terms) == 2**8
    with pytest.raises(InputError, match="second derivatives of the equations have more terms"):
        first_derivative(22)


def test_the_counts_are_of_the_size_of_the_results():
    f = Model.read({"f1": "v", "f2": "u^3*v^2*tanh(u*v + tanh(alpha*u))/(1 + u^2)"}).system.f2
    second = sum(len(f.derivative(y).derivative(z).terms) for y, z in product(f.variables, repeat=2))
    assert second <= terms_of_second_derivatives([f]) <= 4 * second
    polynomial = Expression.term(1, *"uuuvv")
    shifted = polynomial.substituted({"u": U + Expression.term(1, "a"), "v": Expression.term(1, "b")})
    assert terms_of_substitution([polynomial], {"u": 2}) == len(shifted.terms) == 4
