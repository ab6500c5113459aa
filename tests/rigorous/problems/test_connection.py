"""Theorem 21: a segment counts only for the printed equations, about the flat state that they name."""

from dataclasses import replace

import pytest

from snakeproof.rigorous.contraction.problem import View
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.connection import Connection, require_of_model
from tests.truth.cases import GAUGE, LAYOUT

TABLE = {"variables": ["u", "v"], "equations": ["u_xx + u*v", "v_xx + u - (v - 2)*v"]}
PLAIN, NAMED = Model.read(TABLE), Model.read(TABLE | {"equilibrium": ["0", "2"]})


def connection(model, free_flat=False, kind=Connection, **changes):
    return kind(replace(model.system, **changes), GAUGE, replace(LAYOUT, free_flat=free_flat))


def test_other_equations_are_refused():
    assert require_of_model(connection(PLAIN, shear=0.5), PLAIN) is None
    for problem in (
        connection(NAMED),
        connection(PLAIN, f1=PLAIN.system.f1 + Expression.term(1e-300, "u")),
        connection(PLAIN, kind=type("Other", (Connection,), {})),
    ):
        with pytest.raises(NotProved, match="other equations"):
            require_of_model(problem, PLAIN)


@pytest.mark.parametrize("change", [{"origin": (0.0, -2.0)}, {"origin": (1.0, 0.0)}, {"free_flat": True}])
def test_only_a_model_that_names_no_equilibrium_leaves_the_flat_state_open(change):
    assert require_of_model(connection(PLAIN, **change), PLAIN) is None
    assert require_of_model(connection(NAMED, shear=0.5), NAMED) is None
    with pytest.raises(NotProved, match="another flat state"):
        require_of_model(connection(NAMED, **change), NAMED)


def test_an_argument_is_described_in_the_names_of_the_model():
    """The model's `alpha` is a variable, so our name for the parameter would mislead."""
    model = Model.read({"variables": ["alpha", "w"], "parameter": "r", "f1": "w/(1 + alpha)", "f2": "r*w"})
    problem = connection(model, origin=(1.0, 0.0))
    one = Expression.term(1)
    for block in ("orbit_u", "roll_u", "stable_u"):
        assert problem.describe(one + Expression.term(0.5, View(block).name)) == "1 + alpha"
    assert problem.describe(one + Expression.term(1, "alpha")) == "1 + r"
    velocity = View("roll_u", n_power=1).symbol
    assert problem.describe(one + velocity * velocity) == "an expression in the first derivatives"
