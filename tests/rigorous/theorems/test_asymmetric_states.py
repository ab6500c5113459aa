"""Lemmas A1 to A8 on made-up zeros, with attempts to prove what is false."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.travelling import travelling_equations
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import DRIFTING_STATE, STANDING_STATE
from snakeproof.rigorous.problems.states import state_problem
from snakeproof.rigorous.theorems.state_table import state_table
from tests.rigorous.theorems.made_up_state import (
    ALPHA,
    INTEGRAL,
    LATER,
    PDE,
    STATE,
    drifting_segment,
    layout_of,
    odd_segment,
    segment_of,
    standing_segment,
    state_of,
)
from tests.truth.cases import GAUGE


@pytest.fixture(autouse=True)
def no_probes(monkeypatch):
    """The probes of the arithmetic would take most of the time, and test_single_state.py covers them."""
    monkeypatch.setattr("snakeproof.rigorous.arithmetic.probes.probe", lambda _: {})


def one_equation(text):
    return Model.read({"variables": ["u"], "equations": [text]})


def proved(segment, errors=(), model=PDE):
    return state_of(segment, errors, model)


def with_problem(segment, **changes):
    return replace(segment, problem=replace(segment.problem, **changes))


def holds(interval, truth):
    low, high = interval
    return truth - 1e-6 < low < truth < high < truth + 1e-6


QUADRATIC = one_equation("u_t = -u_xxxx - 2*u_xx - u - alpha*u + u^2 - u^3")
WITH_BURKE_DAWES_TERM = one_equation("u_t = -u_xxxx - 2*u_xx - u - alpha*u - u^3 + u*u_xx")
BACKWARD = one_equation("-u_t = -u_xxxx - 2*u_xx - u - alpha*u - u^3")
STEADY = one_equation("0 = -u_xxxx - 2*u_xx - u - alpha*u - u^3")
BOTH_KINDS = pytest.mark.parametrize("segment", [standing_segment, drifting_segment])


def test_each_kind_claims_its_own_symmetry_and_only_a_drifting_state_has_a_speed():
    segments = segment_of(system=PDE.system), odd_segment(), standing_segment(), drifting_segment()
    states = [proved(segment) for segment in segments]
    assert [state.symmetry for state in states] == ["even", "odd", "asymmetric", "asymmetric"]
    assert [state.speed is None for state in states] == [True, True, True, False]
    low, high = proved(drifting_segment(), {"speed": 0.01}).speed
    assert 0.114 < low <= 0.115
    assert 0.135 <= high < 0.136


def test_a_count_gets_the_left_half_and_the_speed():
    standing = proved(standing_segment()).to_count
    assert standing.speed is None
    assert standing.left.phase.mid == pytest.approx([0.8, -0.6])
    assert standing.left.orbit.centres.mid[0, :2] == pytest.approx([0.5, -0.5])
    drifting = proved(drifting_segment(), {"speed": 0.01}).to_count
    assert (drifting.right.decay.mid, drifting.left.decay.mid) == pytest.approx((-0.5, -0.25))
    assert (drifting.speed.mid, drifting.speed.rad) == pytest.approx((0.125, 0.01))


@BOTH_KINDS
def test_a_state_survives_pickling(segment):
    state = proved(segment())
    assert pickle.loads(pickle.dumps(state)).tube.segment.problem == state.tube.segment.problem


@pytest.mark.parametrize(
    ("segment", "model", "cause"),
    [
        (odd_segment(model=QUADRATIC), QUADRATIC, "needs odd equations"),
        (odd_segment(free_flat=True), PDE, "must tend to the origin"),
        (odd_segment(free_flat=True, origin=(1.0, 0.0)), PDE, "needs odd equations"),
    ],
)
def test_an_odd_state_needs_equations_that_are_odd_about_its_flat_state(segment, model, cause):
    with pytest.raises(NotProved, match=cause):
        proved(segment, model=model)


@pytest.mark.parametrize(
    ("segment", "model", "cause"),
    [
        (standing_segment(first_integral=Expression.term(1, "du", "du")), PDE, "do not conserve"),
        (standing_segment(model=WITH_BURKE_DAWES_TERM), WITH_BURKE_DAWES_TERM, "do not conserve"),
        (with_problem(drifting_segment(), first_integral=INTEGRAL), PDE, "no other state has one"),
        (with_problem(standing_segment(), first_integral=None), PDE, "needs a first integral"),
    ],
)
def test_a_false_first_integral(segment, model, cause):
    with pytest.raises(NotProved, match=cause):
        proved(segment, model=model)


@pytest.mark.parametrize(
    ("segment", "model", "cause"),
    [
        (drifting_segment(model=BACKWARD), PDE, "other time derivatives"),
        (drifting_segment(), STEADY, "no time derivatives"),
        (with_problem(drifting_segment(), travelling=None), PDE, "needs the equations of a travelling"),
        (with_problem(standing_segment(), travelling=travelling_equations(PDE)), PDE, "no other state has"),
    ],
)
def test_a_drift_from_the_wrong_time_derivative(segment, model, cause):
    """The steady equations are the same in each case."""
    assert segment.problem.system == model.system
    with pytest.raises(NotProved, match=cause):
        proved(segment, model=model)


def test_a_problem_of_another_class_is_refused():
    segment = odd_segment()
    even_rows = Connection(PDE.system, GAUGE, segment.problem.layout, ALPHA)
    with pytest.raises(NotProved, match="other equations"):
        proved(replace(segment, problem=even_rows))


@BOTH_KINDS
@pytest.mark.parametrize(
    ("x", "errors", "cause"),
    [
        ({"left_phi_re": 0.6, "left_phi_im": 0.8}, {}, "may be even or odd"),
        ({"left_phi_re": -0.6, "left_phi_im": -0.8}, {}, "may be even or odd"),
        ({"left_phi_re": 0.605, "left_phi_im": 0.8}, {"left_phi_re": 0.01}, "may be even or odd"),
        ({"left_phi_re": 0.595, "left_phi_im": 0.8}, {"phi_re": 0.01}, "may be even or odd"),
        ({"length": -2.0}, {}, "length might not be positive"),
        ({}, {"length": 2.0}, "length might not be positive"),
    ],
)
def test_a_symmetric_state_or_a_negative_length_does_not_pass_as_asymmetric(segment, x, errors, cause):
    with pytest.raises(NotProved, match=cause):
        proved(segment(x), errors)


@pytest.mark.parametrize(
    ("x", "errors", "cause"),
    [
        ({"left_spin": -1.25, "left_phi_re": 0.6, "left_phi_im": -0.8}, {}, "opposite frequencies"),
        ({"left_decay": 0.25}, {}, "Re < 0"),
        ({}, {"left_spin": 2.0}, "may be real"),
    ],
)
def test_the_left_manifold_of_a_drifting_state_has_signs_of_its_own(x, errors, cause):
    """With the conjugate eigenvalue on the left, an even state would have two different phases."""
    with pytest.raises(NotProved, match=cause):
        proved(drifting_segment(x), errors)


@pytest.mark.parametrize(
    ("nonlinearity", "right", "left", "error", "is_one"),
    [
        ("u - u^3", 1.0, 1.0, 1e-9, True),
        ("u - u^3", 1.0, -1.0, 1e-9, False),
        ("u - u^3", 1.0, 0.0, 1e-9, False),
        ("u - u^3", 0.6, 0.6, 0.1, False),
        ("u*u_xx + u - u^3", 1.0, 1.0, 1e-9, True),
        ("log(u) - u", -1.0, -1.0, 1e-9, False),
    ],
)
def test_a_front_between_two_flat_states_is_no_localized_state(nonlinearity, right, left, error, is_one):
    model = one_equation(f"u_t = -u_xxxx - alpha*u_xx + {nonlinearity}")
    segment = drifting_segment({("stable_u", 0, 0): right, ("left_stable_u", 0, 0): left}, model, True)
    if is_one:
        assert holds(proved(segment, model=model).flat, right)
    else:
        with pytest.raises(NotProved, match="different flat states"):
            proved(segment, {"left_stable_u": error}, model)


def test_the_test_of_one_flat_state_uses_the_whole_determinant():
    """The gradient at rest is singular where u = 1."""
    model = Model.read(
        {"variables": ["u", "v"], "equations": ["u_t = u_xx + u + v", "v_t = v_xx + u^2/2 + v"]}
    )
    segment = drifting_segment({("stable_u", 0, 0): 0.9, ("left_stable_u", 0, 0): 1.1}, model, True)
    with pytest.raises(NotProved, match="different flat states"):
        proved(segment, model=model)


def test_the_extent_adds_up_both_tails():
    log_amplitude = np.log(2 * 0.5 * 0.95)
    assert holds(proved(standing_segment()).extent, 2 * (2 + log_amplitude / 0.5))
    assert holds(proved(drifting_segment()).extent, 4 + log_amplitude / 0.5 + log_amplitude / 0.25)


@pytest.mark.parametrize(
    ("first", "second", "differs"),
    [
        (standing_segment(), odd_segment(), True),
        (standing_segment(), standing_segment({"length": 2.1}), True),
        (standing_segment(), standing_segment({("orbit_u", 0, 0): 1.5}), False),
        (odd_segment(), odd_segment({"length": 2.1}), True),
        (odd_segment(), odd_segment({"spin": -1.25}), False),
    ],
)
def test_whether_two_states_differ(first, second, differs):
    """The value at x = 0 of an asymmetric state depends on the gauge, and so tells nothing."""
    assert proved(first).differs_from(proved(second)) is differs


def test_the_second_derivative_of_a_drifting_state_holds_its_speed():
    model = Model.read({"variables": ["u", "v"], "equations": ["u_t = u_xx - v", "v_t = v_xx + alpha*u"]})
    state = proved(drifting_segment({("orbit_du", 0, 0): 4.0}, model), model=model)
    assert holds(state.slope, 4.0)
    assert holds(state.bending, -2.0 - 0.125 * 4.0)


def tail(phase, eigenvalue, second_order):
    z = 0.95 * phase * np.exp(eigenvalue * (LATER - 2))
    return (z + second_order * z**2).real


@pytest.mark.parametrize(
    ("segment", "left_orbit", "left_tail"),
    [
        (odd_segment(), lambda x: 0.5 * x - 1.5, -tail(0.6 + 0.8j, -0.5 + 1.25j, 0.5j)),
        (standing_segment(), lambda x: 1.5 - x, tail(0.8 - 0.6j, -0.5 + 1.25j, 0.5j)),
        (drifting_segment(), lambda x: 1.5 - x, tail(0.8 - 0.6j, -0.25 + 1.5j, 0)),
    ],
)
def test_the_left_half_of_the_table(segment, left_orbit, left_tail):
    table = state_table(proved(segment), 8, LATER)
    distances = np.arange(1, 8) / 4
    assert -table.x[:10][::-1] == pytest.approx([*distances, *LATER])
    truth = np.concatenate([left_orbit(distances), left_tail])
    assert np.abs(table.u[:10][::-1] - truth).max() <= table.error < 1e-7


@pytest.mark.parametrize(
    ("errors", "x", "truth"),
    [
        ({"left_orbit_u": 0.01}, {}, 0.01),
        ({"left_stable_u": 0.01}, {}, 0.01),
        ({"length": 0.01}, {("left_orbit_du", 1, 0): 50.0}, 100 * 0.01 * 7 / 8),
    ],
)
def test_the_error_of_the_table_covers_the_left_half(errors, x, truth):
    assert truth <= state_table(proved(drifting_segment(x), errors), 8, LATER).error < 1.001 * truth


def test_a_stored_state_gets_its_equations_from_the_model():
    def rebuilt(layout, terms=None):
        return state_problem(PDE, ALPHA, layout, (0.0, 0.0), 0.0, 0.95, 0.5, terms)

    assert rebuilt(layout_of(DRIFTING_STATE)).travelling == travelling_equations(PDE)
    terms = [["1", ["du", "dv"]], ["1", ["du", "du"]], ["-1/2", ["v", "v"]]]
    assert rebuilt(layout_of(STANDING_STATE), terms).first_integral == INTEGRAL
    with pytest.raises(InputError, match="only a standing state"):
        rebuilt(STATE, terms)
    with pytest.raises(InputError, match="list of at most"):
        rebuilt(layout_of(STANDING_STATE))
