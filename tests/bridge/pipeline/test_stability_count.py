"""Counts of proved states, with no choice made by hand."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import snakeproof
from snakeproof.accel.floats.backends import NumpyBackend
from snakeproof.accel.stability.basis import balanced_basis
from snakeproof.accel.stability.plan import Plan
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.pipeline import stability_count
from snakeproof.bridge.pipeline.stability_count import count_state
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.certificate.states_reader import read_any_certificate
from snakeproof.rigorous.certificate.states_verdict import check_state
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.stability.count import Count, NoCount, count_unstable
from snakeproof.rigorous.stability.linearisation import linearisation
from snakeproof.rigorous.stability.operator import Circle
from snakeproof.rigorous.stability.profile import points_at_nodes
from snakeproof.rigorous.stability.taylor import values_at
from tests.accel.branches.known_diagrams import HOMOCLINIC, PROBLEMS, lugiato_lefever, swift_hohenberg

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"


def first_state(path):
    certificate = read_any_certificate(path)
    stored = replace(certificate.states[0], choices=None)
    return check_state(certificate.model, certificate.alpha, stored).state.to_count


@pytest.fixture(scope="module")
def state(stored_states):
    return first_state(stored_states)


@pytest.fixture(scope="module")
def engine():
    return Engine(NumpyBackend(), False)


@pytest.fixture(scope="module")
def counted(state, engine):
    return count_state(state, engine)


def with_equation(state, change):
    (equation,) = state.model.equations
    return replace(state, model=Model.read(state.model.table() | {"equations": [change(equation)]}))


def test_the_choices_of_a_count_prove_it_again(state, counted):
    assert isinstance(counted.result, Count)
    assert counted.result.is_of(state)
    assert count_unstable(state, counted.choices) == counted.result


def test_a_faster_clock_scales_the_gap_and_keeps_the_count(state, counted, engine):
    faster = count_state(with_equation(state, lambda equation: equation.replace("u_t", "u_t/1000")), engine)
    assert faster.result.unstable == counted.result.unstable
    assert faster.result.gap == pytest.approx(1000 * counted.result.gap)
    assert faster.choices.low_modes == pytest.approx(counted.choices.low_modes, abs=2)


def test_the_same_steady_equations_with_time_reversed_have_no_count(state, counted, engine):
    backward = with_equation(state, lambda equation: equation.replace("u_t", "-u_t"))
    for result in (count_state(backward, engine).result, count_unstable(backward, counted.choices)):
        assert isinstance(result, NoCount)
        assert "damp short waves" in result.reason


def test_a_state_whose_error_exceeds_the_gap_has_no_count(state, counted, engine):
    orbit = replace(state.right.orbit, errors=Bound.of([0.02] * 4))
    rough = replace(state, right=replace(state.right, orbit=orbit))
    assert "the bounds do not resolve" in count_state(rough, engine).result.reason
    assert isinstance(count_unstable(rough, counted.choices), NoCount)


def test_a_drifting_state_is_steady_in_the_frame_that_is_linearised(stored_drifting):
    drifting = first_state(stored_drifting)
    points = points_at_nodes(drifting, Circle(4.0, 1000))
    slopes = np.gradient(points.mid, 0.004, axis=0)

    def residual(speed):
        potential = linearisation(replace(drifting, speed=speed)).potential
        return np.abs(values_at(potential.field, points, potential.scalars).mid - slopes)[1:-1].max()

    assert residual(drifting.speed) < 0.1 * residual(-drifting.speed)


@pytest.mark.parametrize(
    "mistake",
    [
        lambda plan: replace(plan, resolvent=plan.resolvent / 100),
        lambda plan: replace(plan, low_wavenumber=plan.low_wavenumber * 0.75),
        lambda plan: replace(plan, strip_share=1.1),
    ],
)
def test_a_plan_that_falls_short_is_refined(state, counted, engine, monkeypatch, mistake):
    attempts = []

    def attempt(*arguments, real=stability_count._attempt):
        attempts.append(arguments)
        return real(*arguments)

    monkeypatch.setattr(stability_count, "_attempt", attempt)
    monkeypatch.setattr(Plan, "first", lambda found, real=Plan.first: mistake(real(found)))
    assert count_state(state, engine).result == counted.result
    assert len(attempts) > 1


@pytest.mark.parametrize("diffusion", [np.diag([1.0, 11.0]), np.array([[1.0, 0.0], [-300.0, 100.0]])])
def test_the_basis_does_not_depend_on_the_units_and_makes_the_diffusion_damp(diffusion):
    reactions = np.array([[[0.5, 1.5], [-0.9, -2.5]]])
    sizes = []
    for units in (np.eye(2), np.diag([1.0, 1e4])):
        rescaled = [np.linalg.solve(units, matrix @ units) for matrix in (diffusion, reactions)]
        shear, scale = balanced_basis(*rescaled)
        change = np.array([[1.0, shear], [0.0, scale]])
        damping, reaction = (np.linalg.solve(change, matrix @ change) for matrix in rescaled)
        assert np.linalg.eigvalsh(damping + damping.T).min() > 1
        sizes.append(np.linalg.norm(reaction))
    assert sizes[0] == pytest.approx(sizes[1], rel=0.1)


def states_of(problem, value, peaks, **more):
    return snakeproof.states(problem, value, peaks, backend="numpy", **more)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["swift-hohenberg", "cubic-quintic"])
def test_the_counts_are_those_of_fourier_collocation(name):
    known = HOMOCLINIC[name]
    expected = [state for snake in known["snakes"] for state in snake["states"]]
    expected += [
        (rung["state"]["mass"], rung["state"]["unstable"]) for rung in known["rungs"] if rung["state"]
    ]
    found = states_of(PROBLEMS[name], known["value"], 2, all=True)
    assert len(found) >= 8
    for state in found:
        assert [count for mass, count in expected if abs(state.norm**2 - mass) < 1e-3] == [state.unstable]


@pytest.mark.slow
def test_lugiato_lefever_has_its_counts_and_so_has_its_drifting_state():
    found = states_of(PROBLEMS["lugiato-lefever"], "1.1135", 2, all=True)
    assert [(state.unstable, state.speed is not None) for state in found] == [
        (2, False),
        (0, False),
        (1, True),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "value", "peaks"),
    [("burke-dawes", -0.28, 1), ("klausmeier", 0.9157, 2), ("brusselator", 24.5, 2)],
)
def test_the_counts_are_those_of_the_diagram(name, value, peaks):
    crossings = []
    for branch in snakeproof.diagram(EXAMPLES / f"{name}.toml", folds=4).as_dict()["branches"]:
        alpha, norm, unstable = (np.array(branch[key]) for key in ("alpha", "norm", "unstable"))
        for k in np.flatnonzero(np.diff(alpha > value)) if branch["kind"] == "even" else []:
            share = (value - alpha[k]) / (alpha[k + 1] - alpha[k])
            crossings.append((norm[k] + share * (norm[k + 1] - norm[k]), unstable[k + round(share)]))
    found = states_of(EXAMPLES / f"{name}.toml", value, peaks)
    assert len(found) >= 2
    for state in found:
        assert state.unstable == min(crossings, key=lambda crossing: abs(crossing[0] - state.norm))[1]


@pytest.mark.slow
def test_a_published_state_is_stable():
    found = states_of(swift_hohenberg(1.6, start=0.2), "0.2", 3)
    assert [state.unstable for state in found if abs(state.value[0] - 1.06854497) < 1e-7] == [0]


@pytest.mark.slow
def test_a_soliton_with_a_hopf_pair():
    """The tall soliton has the eigenvalues 0.1666 ± 5.5369i, and the low one has one real eigenvalue."""
    found = states_of(lugiato_lefever(5, 1, start=3.2), "3.2", 1)
    assert [state.unstable for state in sorted(found, key=lambda state: state.norm)] == [1, 2]


@pytest.mark.slow
def test_the_two_states_beside_a_fold_have_different_counts():
    """The fold lies at 0.44420375, and their values at the centre differ by 6e-4."""
    found = states_of("swift-hohenberg", "0.4442037", 1)
    assert [state.unstable for state in found if state.value[0] > 1] == [1, 0]


@pytest.mark.slow
def test_a_state_on_an_unstable_flat_state_has_no_count():
    """These are the steady equations of the Brusselator. With a slow v, its flat state oscillates."""
    equations = ["u_t = u_xx/4 + 8 - (alpha + 1)*u + u^2*v", "10*v_t = v_xx + alpha*u - u^2*v"]
    problem = {"equations": equations, "equilibrium": ["8", "alpha/8"], "start": {"alpha": 24.5}}
    found = states_of(problem, "24.5", 2)
    assert {state.stability_note for state in found} == {
        "the flat state is numerically unstable, and with it the essential spectrum"
    }
