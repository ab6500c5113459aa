"""Flat states and Turing points, against their formulas."""

from fractions import Fraction

import numpy as np
import pytest

from snakeproof.accel.field.flat_branches import at_values, beside_turing_points
from snakeproof.accel.field.flat_states import flat_states
from snakeproof.accel.field.turing import turing_points
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import NotProved
from snakeproof.runtime.sources import load


@pytest.mark.parametrize("name", ["klausmeier", "nonlinear-diffusion"])
def test_all_three_states_of_klausmeier_and_no_other(published, name):
    roots = (1 + np.array([-1, 1]) * np.sqrt(1 - 4 * 0.45**2)) / 0.9
    expected = [[0, 1], *([n, 0.45 / n] for n in roots)]
    found = flat_states(published(name).model.system, 1.0, np.zeros(1))
    assert found[:, :2] == pytest.approx(np.array(expected))


def test_states_of_very_different_sizes(scalar):
    system = scalar("u + (u - 1/1000)*(u + 7)*(u - r)", 0).model.system
    assert flat_states(system, 3e5)[:, 0] == pytest.approx([1e-3, -7, 3e5])


def test_a_pole_is_no_flat_state(scalar):
    assert flat_states(scalar("u + r + 1/(u - 1)", 0).model.system, 0.5)[:, 0] == pytest.approx([-1])


CRIME = ["u_xx/100 - u + alpha + u v", "(v_x - 2v u_x/u)_x - u v + 2 - alpha"]
WITH_A_POLE = ["u_xx = u - u^2 v + 0.6 (u - 1/v)^2", "60 v_xx = u^2 v - 0.6 (u - 1/v)^2 - alpha"]


@pytest.mark.parametrize(
    ("equations", "alpha", "states"),
    [
        (CRIME, 1.18, [[2, 0.41]]),
        (CRIME, 0.3, [[2, 0.85]]),
        (WITH_A_POLE, 3.25, [[3.25, 1 / 3.25]]),
        (WITH_A_POLE, 6.0, [[6, 1 / 6]]),
        (["u_xx = u - alpha", "v_xx = u log(v) - 1"], 2.0, [[2, np.exp(0.5)]]),
        (["u_xx = u/(1 + u) - alpha", "v_xx = v - 1"], 1.0, []),
        (["u_xx = u v - alpha", "v_xx = v u^2/(1 + u^2) - v"], 1.0, []),
    ],
)
def test_no_state_is_listed_beside_a_pole_or_along_an_asymptote(equations, alpha, states):
    found = flat_states(load({"equations": equations}).model.system, alpha)
    assert found[:, :2] == pytest.approx(np.reshape(states, (-1, 2)), abs=1e-11)


def test_a_flat_origin_is_found_where_its_terms_cancel_only_up_to_rounding(published):
    system = published("neural-field").model.system
    assert flat_states(system, 4.2)[0].tolist() == [0, 0, 4.2]
    assert turing_points(system)[0] == pytest.approx([0, 0, 12.1191894])


def test_a_state_close_to_a_fold_is_still_found(scalar):
    found = flat_states(scalar("u + (u - 1)^2 - r", 0).model.system, 1e-10)
    assert found[:, 0] == pytest.approx([1 - 1e-5, 1 + 1e-5], abs=1e-9)


def test_only_saddle_foci_are_searched_unless_one_is_picked(published):
    system = published("klausmeier").model.system
    (branch,) = at_values(system, 0.9157, 0.9157, None)
    assert branch.system_at(0.9157).origin == pytest.approx((1.205043, 0.373431), abs=1e-6)
    (branch,) = at_values(system, 0.9157, 0.9157, lambda _: np.array([0.7]))
    assert branch.system_at(0.9157).origin == pytest.approx((0.8298, 0.5423), abs=1e-4)


def test_a_round_flat_state_becomes_the_origin_exactly(published):
    (branch,) = at_values(published("lengyel-epstein").model.system, 2.55, 2.55, None)
    assert branch.system_at(2.55).origin == (5, 26)
    assert branch.system_at(2.55).origin_is_flat


def test_a_flat_origin_comes_first_and_costs_no_search(published, monkeypatch):
    monkeypatch.delattr("snakeproof.accel.field.flat_branches.flat_states")
    system = published("swift-hohenberg").model.system
    assert next(at_values(system, -0.35, -0.35, None)).system_at(-0.35) is system


def test_the_turing_points_of_lugiato_lefever_have_the_intensity_one(published):
    points = turing_points(published("lugiato-lefever").model.system)
    assert points[:, 2] == pytest.approx([1.25**0.5, -(1.25**0.5)])
    assert np.hypot(points[:, 0], points[:, 1]) == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("name", "inside"), [("burke-dawes", -0.28), ("klausmeier", 0.9157), ("lengyel-epstein", 2.55)]
)
def test_the_side_of_a_turing_point_holds_the_snake(published, name, inside):
    branch = next(beside_turing_points(published(name).model.system, None))
    assert branch.low < inside < branch.high
    assert branch.turing in (branch.low, branch.high)


def test_a_turing_point_far_from_zero(scalar):
    branch = next(beside_turing_points(scalar("(1000000 - r)*u - u^3", 0).model.system, None))
    assert branch.low == pytest.approx(1e6, abs=1e-6)
    assert 1 < branch.high - branch.low < 3


def test_no_turing_point(scalar):
    with pytest.raises(NotProved, match="no Turing point was found for any r"):
        next(beside_turing_points(scalar("-(1 + r^2)*u - u^3", 0).model.system, None))


def test_units_that_differ_by_many_orders_give_the_same_states(published):
    system = published("klausmeier").model.system
    scales = {"u": Expression.term(Fraction(1, 10**7), "u"), "v": Expression.term(10**5, "v")}
    scaled = System(system.f1.substituted(scales), system.f2.substituted(scales))
    found, plain = (flat_states(one, 1.0, np.zeros(1))[:, :2] for one in (scaled, system))
    assert found * [1e-7, 1e5] == pytest.approx(plain)
