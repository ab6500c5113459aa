"""`states` and `Proof.states`, against finite differences and SciPy's integrator."""

import json
from contextlib import redirect_stdout
from dataclasses import replace
from fractions import Fraction
from io import StringIO
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import snakeproof
from snakeproof.accel.curves.states import StateSearch
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.cli.program import main
from snakeproof.rigorous.certificate.reader import read_certificate
from tests.rigorous.theorems.known import STATES_AT_0_4


@pytest.fixture(scope="module")
def states(stored_certificate, tmp_path_factory):
    folder = tmp_path_factory.mktemp("states")
    words = [
        "states",
        stored_certificate,
        "--at",
        "0.4",
        "--peaks",
        7,
        "-o",
        folder,
        "--workers",
        1,
        "--latex",
        folder / "theorem.tex",
        "--auto",
        "--json",
    ]
    with redirect_stdout(StringIO()) as out:
        assert main([*map(str, words), "--backend", "numpy"]) == 0
    return json.loads(out.getvalue())["states"]


def test_each_known_state_is_enclosed(states):
    known = [(centre, *state) for centre, own in STATES_AT_0_4.items() for state in own]
    for state, (centre, value, peaks) in zip(states, known, strict=True):
        low, high = state["value"]
        assert (state["centre"], state["peaks"]) == (centre, peaks)
        assert low < value < high < low + 1e-6
        assert 0 < state["error"] < 1e-6


def test_the_latex_theorem_has_two_rows_for_each_state(states):
    theorem = (Path(states[0]["file"]).parent / "theorem.tex").read_text(encoding="utf-8")
    rows = [" ".join(row.split()) for row in theorem.replace("{}", "").replace("\\hline", "").split("\\\\")]
    for number, state in enumerate(states, start=1):
        figures, file = [row for row in rows if row.startswith(f"${number}$ &")]
        assert str(state["value"][0]) in figures
        assert Path(state["file"]).name in file


def test_a_limit_that_is_exactly_zero_is_not_enclosed(states):
    assert all(state["flat"] == [0, 0] for state in states)
    theorem = (Path(states[0]["file"]).parent / "theorem.tex").read_text(encoding="utf-8")
    assert "$u$ tends to $0$ as" in " ".join(theorem.split())


def test_the_file_for_auto_has_the_table_with_no_heading(states):
    path = Path(states[0]["file"])
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    assert np.loadtxt(path.with_suffix(".dat")) == pytest.approx(table, abs=states[0]["error"])


def test_short_states_are_proved_outside_the_pinning_region(run, stored_certificate):
    """The pinning region starts at 0.33101. The second fold of one snake is at 0.32560."""
    status, result, _ = run("states", stored_certificate, "--at", "0.328", "--peaks", 1, "--workers", 1)
    assert status == 0
    values = [state["value"][0] for state in result["states"]]
    assert values == pytest.approx([0.696100, 1.548291, 1.555269, -0.298329], abs=2e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "peaks"), [(0.33101, [0, 0, 1, 1, 2, 2, 3, 3]), (0.01, [0, 0])])
def test_the_search_reaches_round_a_fold_and_towards_the_turing_point(loop, alpha, peaks):
    """The snakes have folds at 0.32560, 0.33087 and 0.3310095, and the next is at 0.3310134."""
    search = StateSearch(StoredLoop(loop.segments), loop.claims.winding, alpha, 5)
    assert sorted(map(search.peaks, search.found())) == peaks


def test_where_every_state_has_too_many_peaks_the_fewest_are_named(run, stored_isolas):
    status, result, _ = run("states", stored_isolas, "--at", "0.35", "--peaks", 1)
    assert (status, result["states"]) == (1, [])
    assert "more than 1 peak. The shortest has 4" in result["unproved"][0]
    isolas = read_certificate(stored_isolas)
    assert StateSearch(StoredLoop(isolas.segments), 0, 0.35, 4).found()


def test_each_table_agrees_with_the_integrator_from_row_to_row(states):
    for state in states:
        table = np.genfromtxt(state["file"], delimiter=",", names=True)
        assert table.dtype.names == ("x", "u", "du", "v", "dv")
        x, rows = table["x"], np.array([table[name] for name in table.dtype.names[1:]])
        assert (np.diff(x) > 0).all()
        assert np.array_equal(x, -x[::-1])
        assert np.array_equal(rows[0], rows[0, ::-1])
        assert state["value"][0] < rows[0, len(x) // 2] < state["value"][1]
        assert np.abs(rows[:, 0]).max() < 1e-3
        assert x[-1] > state["half_length"]

        def field(_, y, steps=np.diff(x)):  # noqa: B008
            u, du, v, dv = y.reshape(4, -1)
            return (steps * np.array([du, v, dv, -1.4 * u - 2 * v + 2 * u**2 - u**3])).ravel()

        ends = solve_ivp(field, (0, 1), rows[:, :-1].ravel(), "DOP853", rtol=1e-12, atol=1e-13).y[:, -1]
        misses = np.abs(ends.reshape(4, -1) - rows[:, 1:])
        assert misses[0].max() < 2 * state["error"]
        assert misses.max() < 1e-6


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (
            ["--at", "1e30"],
            "claims to be within [0.3310134, 0.4933333] (not verified here), and no short",
        ),
        (["--at", "0.4933332"], "too near the fold that the certificate claims in [0.493333"),
        (["--at", "0.3310135"], "too near the fold that the certificate claims in [0.331013"),
        (["--at", "nan"], "the value of alpha"),
        (["--at", "1/0"], "the value of alpha"),
        (["--at", "0.4", "--peaks", "-1"], "peaks must be a whole number from 0"),
    ],
)
def test_a_value_that_gets_no_states(run, stored_certificate, tmp_path, words, cause):
    status, result, _ = run("states", stored_certificate, *words)
    assert status == 2
    assert cause in result["error"]
    assert not any(tmp_path.iterdir())


@pytest.mark.slow
def test_just_past_a_fold_of_the_short_states(run, stored_format_2):
    """The two states of four peaks meet at 0.49326790. Those of five peaks reach further."""
    status, result, _ = run("states", stored_format_2, "--at", "0.4932679019", "--peaks", 5)
    assert (status == 1) == bool(result["unproved"] or not result["states"])
    assert all("too near a fold" in sentence for sentence in result["unproved"])
    assert len({tuple(state["value"]) for state in result["states"]}) == len(result["states"]) > 0


def test_from_python_and_a_state_that_is_found_twice(verified, monkeypatch):
    found = StateSearch.found
    monkeypatch.setattr(StateSearch, "found", lambda search: 2 * found(search))
    with pytest.warns(UserWarning, match="may be one of the others"):
        (state,) = verified.states(Fraction(2, 5), peaks=0, backend="numpy")
    assert isinstance(state, snakeproof.State)
    assert state.value[0] < STATES_AT_0_4["minimum"][0][0] < state.value[1]
    assert abs(state.u[len(state.x) // 2] - STATES_AT_0_4["minimum"][0][0]) < state.error + 1e-9
    with pytest.raises(snakeproof.InputError, match="not proved"):
        replace(verified, _theorem=None).states(0.4)
