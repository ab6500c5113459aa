"""Theorem 21: a segment counts only for the printed equations, about the flat state that they name."""

from dataclasses import replace

import pytest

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
