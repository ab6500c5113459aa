"""Which flat state, which value and which front a proof starts from."""

import json
import pickle
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import snakeproof
from snakeproof.accel.field.vector_field import Field
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.pipeline import shooting_search
from snakeproof.bridge.pipeline.first_fronts import find_front, first_fronts
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import STABLE
from snakeproof.runtime.sources import load

ODD = {"parameter": "r", "f1": "v", "f2": "-(1 + r)*u - 2*v + 2*u^3 - u^5", "start": {"r": 0.67}}


@pytest.fixture(scope="module")
def listed():
    return snakeproof.fronts(ODD)


def test_mirror_images_are_told_apart(listed):
    assert listed[0]["period"] == pytest.approx(listed[1]["period"], rel=1e-6)
    assert [row["front"] for row in listed] == list(range(1, len(listed) + 1))
    heading, _, _, *rows, _, _ = str(listed).splitlines()
    assert heading.startswith("Fronts at r = 0.67,")
    assert len({tuple(row.split()[1:]) for row in rows}) == len(rows) == len(listed)


def test_the_list_shows_itself_in_a_notebook(listed):
    assert json.loads(json.dumps(listed)) == listed == pickle.loads(pickle.dumps(listed))
    assert repr(listed) == f"<Fronts: {len(listed)} at r = 0.67, numerical>"
    assert "orientable" in listed._repr_html_()
    panels = listed.plot().axes
    assert len(panels) == len(listed)
    u = panels[0].lines[0].get_ydata()
    assert (u.max(), u[-1]) == pytest.approx((listed[0]["amplitude"], 0), abs=0.02)


def test_a_row_picks_its_front_and_no_other(listed):
    (front,) = first_fronts(replace(load(ODD), front=3), Progress())
    assert front.phase(STABLE) == pytest.approx(np.exp(1j * listed[2]["angle"]), abs=1e-6)


def test_a_row_that_is_not_there(scalar):
    with pytest.raises(NotProved, match=r"no front 9 at r = -0\.2: 2 were found"):
        find_front(scalar("r*u + 8/5*u^2 - u^3", -0.2, front=9), Progress())


def test_the_next_fronts_are_distinct_and_of_the_wanted_kind(published):
    fronts = list(first_fronts(published("swift-hohenberg"), Progress()))
    assert fronts[0].period == pytest.approx(6.433848, abs=1e-5)
    assert len(fronts) == 4
    assert all(front.layout.orientable for front in fronts)
    assert all(abs(a.phase(STABLE) - b.phase(STABLE)) > 1e-5 for a, b in combinations(fronts, 2))


def test_a_large_parameter_is_shown_in_full(scalar, heard):
    front = find_front(scalar("(1000000 - r)*u + 2*u^2 - u^3", 1e6 + 0.35), heard)
    assert front.period == pytest.approx(6.433848, abs=1e-5)
    assert heard.notes[0].startswith("First front: at r = 1000000.35,")


@pytest.mark.parametrize(
    ("name", "period"),
    [
        ("burke-dawes", 6.66),
        ("lugiato-lefever", 8.70),
        ("klausmeier", 18.4),
        ("lengyel-epstein", 5.60),
        pytest.param("von-hardenberg", 33.6, marks=pytest.mark.slow),
        pytest.param("functions", 6.38, marks=pytest.mark.slow),
        pytest.param("nonlinear-diffusion", 18.25, marks=pytest.mark.slow),
        pytest.param("neural-field", 7.01, marks=pytest.mark.slow),
    ],
)
def test_published_models_give_a_front_that_solves_their_equations(published, name, period):
    front = find_front(published(name), Progress())
    assert front.period == pytest.approx(period, rel=0.01)
    x, h = np.linspace(-front.period, front["length"] + front.period, 200), 1e-4
    rates = Field(front.system, front["alpha"])(front.states(x))
    differences = (front.states(x + h) - front.states(x - h)) / (2 * h)
    assert np.median(np.abs(differences - rates)) < 1e-5 * np.abs(rates).max()


def test_the_other_flat_states_are_named(published, heard):
    find_front(published("klausmeier"), heard)
    assert heard.notes[0].startswith("Flat state: (n, w) = (1.20504, 0.373431) at a = 0.9157.")
    assert "(n, w) = (0, 0.9157)" in heard.notes[0]
    assert "(n, w) = (0.829846, 0.542269)" in heard.notes[0]


def test_flat_picks_a_state_even_one_with_no_front(published):
    with pytest.raises(NotProved, match=r"at a = 0\.9157 the flat state's eigenvalues are real"):
        find_front(published("klausmeier", flat=(0.1,)), Progress())


def test_a_flat_origin_with_no_front_gives_way(scalar):
    # Swift-Hohenberg about u = 8, with a factor that makes 0 flat too and hardly changes the rest.
    front = find_front(
        scalar("u + tanh(4*u)*(r*(u - 8) - (u - 8) + 2*(u - 8)^2 - (u - 8)^3)", -0.35), Progress()
    )
    assert front.system.origin == (8, 0)
    assert front.period == pytest.approx(6.433848, abs=1e-4)


@pytest.mark.slow
def test_a_range_follows_a_moving_flat_state_and_counts_aloud(published, heard, monkeypatch):
    monkeypatch.setattr(shooting_search, "_QUIET_SECONDS", 0.0)
    alpha = find_front(published("klausmeier", (0.89, 0.94)), heard)["alpha"]
    assert 0.913955 < alpha < 0.917525
    assert any(note.startswith(f"First front: at a = {alpha!r},") for note in heard.notes)
    assert len(heard.counts) > 10
    assert all(done < total for done, total in heard.counts)


@pytest.mark.slow
def test_with_no_value_shooting_looks_beside_the_turing_point(published, heard):
    search, failure = shooting_search.search_start(published("lugiato-lefever", 0.0, from_turing=True), heard)
    assert failure is None
    assert 1.112200 < search.alpha < 1.114693
    assert "beside the Turing point at 1.11803" in heard.notes[0]
