"""Lemma S1: the time derivatives of the stated equations."""

import pytest

from snakeproof.rigorous.equations.evolution import evolution_of
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved


def rates_of(*equations, **table):
    variables = ["A"] if table.get("complex") else ["u", "v"][: len(equations)]
    model = Model.read({"variables": variables, "equations": list(equations)} | table)
    return [str(rate) for rate in evolution_of(model).rates]


@pytest.mark.parametrize(
    "equation",
    [
        "u_t = u - u_xxxx",
        "u - u_xxxx = u_t",
        "u_t + u_xxxx - u",
        "-3*u_t = 3*u_xxxx - 3*u",
        "d_t*u = u - u_xxxx",
        "(d_t + d_xxxx - 1)*u",
        "(2*u + alpha)_t = 2*u - 2*u_xxxx",
        "2*u_t = u_t + u - u_xxxx",
    ],
)
def test_each_way_to_type_one_pde_gives_its_rate(equation):
    assert rates_of(equation) == ["-ddv + u"]


def test_a_negated_time_derivative_gives_another_pde_with_the_same_steady_states():
    assert rates_of("-u_t = u - u_xxxx") == ["ddv - u"]


def test_the_rates_are_in_the_stated_variables_whatever_the_equilibrium():
    equations = ("u_t = u_xx - u + 8", "v_t = v_xx - v")
    assert rates_of(*equations, equilibrium=["8", "0"]) == ["8 + ddu - u", "ddv - v"]


def test_equations_may_be_exchanged_or_mixed():
    assert rates_of("v_t = u_xx", "u_t = v_xx") == ["ddv", "ddu"]
    assert rates_of("u_t + 2*v_t = u_xx", "3*u_t + 5*v_t = v_xx") == ["-5*ddu + 2*ddv", "3*ddu - ddv"]
    assert rates_of("alpha*u_t = u_xx", "v_t = v_xx")[0] == "ddu*reciprocal(alpha)"


def test_a_complex_equation_gives_the_rates_of_its_two_parts():
    assert rates_of("A_t = i*A_xx - A", complex=True) == ["-ddv - u", "ddu - v"]
    assert rates_of("i*A_t + A_xx + i*A", complex=True) == ["-ddv - u", "ddu - v"]
    assert rates_of("conj(A)_t = i*A_xx - A", complex=True) == ["-ddv - u", "-ddu + v"]


def test_a_declared_name_is_no_time_derivative():
    assert rates_of("u_t = d_t*u - u_xxxx", constants={"d_t": "2"}) == ["-ddv + 2*u"]
    with pytest.raises(NotProved, match="no time derivatives"):
        rates_of("u_t = u - u_xxxx", constants={"u_t": "2"})


@pytest.mark.parametrize(
    ("equations", "reason"),
    [
        (["u_xxxx + u"], "no time derivatives"),
        (["u_t + u_tt = u - u_xxxx"], "second or a mixed"),
        (["u_t - u_xxt = u - u_xxxx"], "second or a mixed"),
        (["u_t - u_txx = u - u_xxxx"], "second or a mixed"),
        (["(d_t + d_t^2)*u = u - u_xxxx"], "second or a mixed"),
        (["(d_t + d_tt)*u = u - u_xxxx"], "second or a mixed"),
        (["(1 - d_xx)*d_t*u = u - u_xxxx"], "second or a mixed"),
        (["(1 + u^2)*u_t = u - u_xxxx"], "not constant"),
        (["d_t*(u + u^3) = u - u_xxxx"], "not constant"),
        (["u_t + u_t^3 = u - u_xxxx"], "not constant"),
        (["u_t + 0*log(1 + u_t) = u - u_xxxx"], "cancels out"),
        (["u_t = u_xx - u", "0 = v_xx - v"], "of each variable"),
    ],
)
def test_any_other_time_derivative_is_refused_with_its_reason(equations, reason):
    with pytest.raises(NotProved, match=reason):
        rates_of(*equations)


def test_second_derivatives_that_are_given_as_f1_and_f2_are_no_pde():
    with pytest.raises(NotProved, match="no time derivatives"):
        evolution_of(Model.read({"f1": "u_t + v", "f2": "v_t + u"}))
