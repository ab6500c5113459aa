"""Taking the first front from the snake, or from the user's own profile."""

import numpy as np
import pytest

import snakeproof
from snakeproof.accel.branches.discrete.evolution import read_evolution
from snakeproof.accel.branches.front_states import states_of_front
from snakeproof.accel.search.search import Search
from snakeproof.accel.search.state_shot import deviation_of, shot_along
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.pipeline import first_fronts, snake_front
from snakeproof.bridge.pipeline.first_fronts import find_front
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import STABLE
from snakeproof.runtime.sources import load

SWIFT_HOHENBERG = {"parameter": "r", "equations": "u_t = r u - (1 + d_xx)^2 u + 2 u^2 - u^3"}
PERIOD = 6.433848
"""The period of the roll that snakes, at r = -0.35."""


def started(**start):
    return load(SWIFT_HOHENBERG | {"start": start})


@pytest.fixture
def no_shooting(monkeypatch):
    monkeypatch.setattr(first_fronts, "search_start", lambda *_: pytest.fail("it shot"))


def test_a_start_at_which_shooting_succeeds_costs_no_snake(monkeypatch):
    monkeypatch.setattr(snake_front, "first_snake", lambda *_, **__: pytest.fail("it followed the snake"))
    assert find_front(started(r=-0.35), Progress()).period == pytest.approx(PERIOD, abs=1e-5)


@pytest.mark.parametrize("start", [pytest.param(-0.05, marks=pytest.mark.slow), 0.1])
def test_a_start_outside_the_pinning_region_is_moved(heard, start):
    front = find_front(started(r=start), heard)
    assert front["alpha"] == -0.4
    assert (
        f"between r = -0.4933 and -0.331, so the start is moved from {start} to r = -0.4." in heard.notes[1]
    )


def test_the_rows_of_a_moved_start_are_those_at_the_printed_value():
    moved = snakeproof.fronts(SWIFT_HOHENBERG | {"start": {"r": 0.1}})
    assert repr(moved) == f"<Fronts: {len(moved)} at r = -0.4, numerical>"
    front = find_front(started(r=-0.4, front=2), Progress())
    assert front.phase(STABLE) == pytest.approx(np.exp(1j * moved[1]["angle"]), abs=1e-6)


@pytest.mark.usefixtures("no_shooting")
def test_with_no_value_the_snake_is_taken_within_the_bounds(heard):
    front = find_front(started(bounds=[-0.36, -0.34]), heard)
    assert (front["alpha"], front.period) == pytest.approx((-0.35, PERIOD), abs=1e-5)
    assert not any("moved" in note for note in heard.notes)


@pytest.mark.slow
def test_a_snake_beyond_the_bounds_is_named_and_not_taken():
    with pytest.raises(NotProved, match=r"not all hyperbolic.*-0\.4933 and -0\.331, but give no front that"):
        find_front(started(r=0.1, bounds=[-0.2, 1]), Progress())


@pytest.mark.usefixtures("no_shooting")
def test_the_snake_of_a_flat_state_that_moves_with_the_parameter(published):
    front = find_front(published("klausmeier", 0.0, from_turing=True), Progress())
    assert 0.913955 < front["alpha"] < 0.917525
    assert front.period == pytest.approx(18.4, rel=0.01)


def rough_state(x):
    """Five peaks, which solve no equation."""
    return (0.3 + 1.1 * np.cos(x)) / (1 + np.exp(0.9 * (np.abs(x) - 14)))


UNEVEN = 50 * np.sinh(np.linspace(-2, 1.9, 400)) / np.sinh(2)
LEFT_HALF = np.linspace(-50, 0, 200)


@pytest.mark.usefixtures("no_shooting")
@pytest.mark.parametrize("x", [UNEVEN, LEFT_HALF], ids=["whole", "half"])
def test_a_rough_profile_gives_the_front_at_its_own_value(heard, x):
    front = find_front(started(r=-0.35, profile={"x": x + 17.3, "u": rough_state(x)}), heard)
    assert (front["alpha"], front.period) == pytest.approx((-0.35, PERIOD), abs=1e-5)
    assert not any("moved" in note for note in heard.notes)


@pytest.mark.slow
@pytest.mark.usefixtures("no_shooting")
def test_an_odd_profile_gives_a_front_too():
    x = np.linspace(-50, 50, 500)
    profile = {"x": x, "u": 1.2 * np.sin(x) / (1 + np.exp(np.abs(x) - 14))}
    problem = {"equations": "-(1 + d_xx)^2 u - alpha u + 2 u^3 - u^5"}
    front = find_front(load(problem | {"start": {"alpha": 0.67, "profile": profile}}), Progress())
    assert (front["alpha"], front.period) == pytest.approx((0.67, 6.288329), abs=1e-5)


@pytest.mark.slow
@pytest.mark.usefixtures("no_shooting")
def test_a_file_that_states_wrote(verified, tmp_path):
    verified.states("0.35", peaks=2)[0].save(tmp_path / "state.csv")
    front = find_front(started(r=-0.35, profile=tmp_path / "state.csv"), Progress())
    assert (front["alpha"], front.period) == pytest.approx((-0.35, PERIOD), abs=1e-5)


@pytest.mark.slow
def test_a_profile_on_an_isola_gives_its_own_front():
    problem = started(r=-0.35, bundle="non-orientable")
    state, *_ = states_of_front(read_evolution(problem.model), find_front(problem, Progress()))
    front = find_front(started(r=-0.35, profile={"x": state.x, "u": state.u}), Progress())
    assert (front.period, front.layout.orientable) == (pytest.approx(6.207430, abs=1e-5), False)


def test_a_profile_that_leads_nowhere_leaves_the_search(heard):
    front = find_front(started(r=0.1, profile={"x": UNEVEN, "u": 1e-3 / np.cosh(UNEVEN)}), heard)
    assert heard.notes[0].startswith("No front could be taken from the profile")
    assert front["alpha"] == -0.4


def test_a_state_with_no_roll_at_its_centre_gives_no_shot():
    orbits = Search(started().model.system, -0.35).orbits
    x = np.linspace(-60, 60, 1201)

    def shot(half_width):
        u = 1.1 * np.cos(x) / (1 + np.exp(0.3 * (np.abs(x) - half_width)))
        return shot_along(orbits, deviation_of(x, np.array([u, -u])), reach=60)

    assert shot(25).period == pytest.approx(2 * np.pi, rel=0.01)
    assert shot(6) is None


def test_fronts_is_advised_only_if_it_lists_one(scalar, monkeypatch):
    monkeypatch.setattr(snake_front, "first_snake", lambda *_, **__: None)
    monkeypatch.setattr(Search, "front", lambda *_: None)
    with pytest.raises(NotProved, match="Newton's method does not converge") as failure:
        find_front(scalar("r*u + 8/5*u^2 - u^3", -0.2), Progress())
    assert "`fronts`" not in str(failure.value)


@pytest.mark.slow
def test_a_pinning_region_that_is_too_narrow_is_named():
    equations = ["A_xx/100 - A + A0 + ρ A", "(ρ_x - 2ρ A_x/A)_x - ρ A + 2 - A0"]
    problem = {"variables": ["A", "ρ"], "parameter": "A0", "equations": equations, "start": {"A0": 1}}
    with pytest.raises(NotProved, match=r"A0 = 1\.133000.*too narrow"):
        find_front(load(problem), Progress())
