"""The search for a first front, with no initial guess."""

from pathlib import Path

import numpy as np
import pytest

import snakeproof
from snakeproof.accel.curves.continuation import trace
from snakeproof.accel.field.vector_field import Field
from snakeproof.accel.points.coordinates import with_shear
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.pipeline.first_fronts import find_front
from snakeproof.rigorous.failure import NotProved
from snakeproof.runtime.sources import load

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"


def first(b, **start):
    problem = {"f1": "v", "f2": f"-(1 + alpha)*u - 2*v + {b}*u^2 - u^3", "start": start}
    return find_front(load(problem), Progress())


def gray_scott(ratio, **start):
    f1 = f"(v^2/2 + alpha*(u + v + u*v^2) + 2*alpha^2*u*v + alpha^3*u)/{ratio}"
    f2 = "-v^2/2 - alpha*(v/2 + u*v^2) - 2*alpha^2*u*v - alpha^3*u"
    return find_front(load({"f1": f1, "f2": f2, "start": start}), Progress())


def test_fronts_lists_both_of_the_papers_rolls():
    listed = snakeproof.fronts("sh-snaking")
    for bundle, period, amplitude in (
        ("orientable", 6.433848, 1.0920),
        ("non-orientable", 6.207430, 0.42025),
    ):
        front = next(front for front in listed if front["bundle"] == bundle)
        assert front["period"] == pytest.approx(period, abs=1e-5)
        assert front["amplitude"] == pytest.approx(amplitude, abs=1e-4)
        assert front["multiplier"] > 1 if bundle == "orientable" else front["multiplier"] < -1


def test_a_period_picks_its_roll():
    assert first(2, alpha=0.35, period=6.2).period == pytest.approx(6.207430, abs=1e-5)


@pytest.mark.slow
def test_a_range_finds_a_window_that_is_a_tenth_of_it():
    assert 0.184009 < first(1.6, alpha=[0.05, 0.35])["alpha"] < 0.211055


@pytest.mark.slow
def test_a_range_finds_the_window_beside_a_crowd_of_other_fronts():
    assert 1.1951 < gray_scott(10, alpha=[1.02, 1.4])["alpha"] < 1.2187


def test_a_much_shorter_roll_is_not_the_simplest():
    # Fronts also reach rolls of period 4.25 and 10.3, which do not lie on the snaking loops.
    assert first(2.5, alpha=0.499).period == pytest.approx(6.82, rel=0.01)
    assert gray_scott(8, alpha=1.155).period == pytest.approx(18.96, rel=0.01)


@pytest.mark.slow
def test_a_curve_that_ends_at_a_multiplier_of_one_says_so():
    with (
        np.errstate(all="ignore"),
        pytest.raises(NotProved, match=r"alpha = 1\.160.*multiplier, 1\.\d+, nears"),
    ):
        trace(gray_scott(8, alpha=1.155, period=10.3), lambda front: None)


@pytest.mark.parametrize(
    ("name", "period"), [("lugiato-lefever", 8.65), ("brusselator", 1.683), ("swift-hohenberg-35", 6.288)]
)
def test_the_simplest_front_is_taken(name, period):
    assert find_front(load(EXAMPLES / f"{name}.toml"), Progress()).period == pytest.approx(period, rel=0.01)


def test_a_sheared_front_solves_the_sheared_equations():
    front = with_shear(first(2, alpha=0.35), -0.75)
    x, h = np.linspace(-5, 12, 50), 1e-4
    differences = (front.states(x + h) - front.states(x - h)) / (2 * h)
    assert np.abs(differences - Field(front.system, 0.35)(front.states(x))).max() < 1e-4
    assert str(front.system.f[0]) == "-3/4*u + v"


@pytest.mark.slow
def test_a_curve_whose_roll_degenerates_blames_no_distant_eigenvalues():
    equation = "A_t = (-0.5 + 2i)*A - (1 + 2i)*|A|^2*A + (1 + i)*A_xx + gamma*conj(A)"
    problem = {"variables": ["A"], "complex": True, "parameter": "gamma", "equations": [equation]}
    front = find_front(load(problem | {"start": {"gamma": 1.61375}}), Progress())
    with np.errstate(all="ignore"), pytest.raises(NotProved, match=r"gamma = 1\.43.*has grown") as failure:
        trace(front, lambda front: None)
    assert "eigenvalues" not in str(failure.value)


def test_a_front_to_a_strongly_unstable_roll_is_found_at_its_printed_value():
    equations = ["u_t = u_xx/4 - lam*(u*v_x)_x + 1.52*u*(1 - u)", "v_t = v_xx + u/(1 + u) - v"]
    problem = load({"parameter": "lam", "equations": equations, "start": {"lam": 9.883183}})
    front = find_front(problem, Progress())
    assert (front["alpha"], front.period) == pytest.approx((9.883183, 7.70739), abs=1e-5)
