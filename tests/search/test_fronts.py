"""The search for a first front, with no initial guess."""

from pathlib import Path

import numpy as np
import pytest

import snakeproof
from accel.coordinates import with_shear
from accel.first_front import pinned
from bridge.pipeline import find_front
from bridge.progress import Progress
from rigorous.assembly import residual
from snakeproof.sources import load

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def first(b, **start):
    problem = {"f1": "v", "f2": f"-(1 + alpha)*u - 2*v + {b}*u^2 - u^3", "start": start}
    return find_front(load(problem), Progress())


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


@pytest.mark.parametrize(
    ("name", "period"), [("lugiato-lefever", 8.65), ("brusselator", 1.683), ("swift-hohenberg-35", 6.288)]
)
def test_the_simplest_front_is_taken(name, period):
    assert find_front(load(EXAMPLES / f"{name}.toml"), Progress()).period == pytest.approx(period, rel=0.01)


def test_a_sheared_front_solves_the_sheared_equations():
    front = pinned(with_shear(first(2, alpha=0.35), -0.75))
    terms = {key: term[None] for key, term in front.terms(np.zeros(10)).items()}
    assert np.abs(residual(front.layout, terms, 1)).max() < 1e-7
    assert str(front.system.f1) == "-3/4*u + v"
