"""The theorem about single states says what was proved and no more."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.results.states_proof import verified_states
from snakeproof.rigorous.certificate.states_content import StatesCertificate, StoredState
from snakeproof.rigorous.certificate.states_verdict import CheckedState, judge_states
from snakeproof.rigorous.stability.count import NoCount
from snakeproof.rigorous.statement.states_content import StateFile, states_statement
from snakeproof.rigorous.statement.terminal import states_text
from snakeproof.rigorous.theorems.state_table import state_table
from tests.rigorous.theorems.made_up_state import ALPHA, MODEL, segment_of, state_of
from tests.truth.cases import GAUGE


def made_up_statement(*states, files=()):
    stored = [StoredState(state.tube.segment, state.tube.radii, None, 1, False) for state in states]
    checked = [CheckedState(state, NoCount("there is no time")) for state in states]
    theorem = judge_states(StatesCertificate(MODEL, ALPHA, tuple(stored)), lambda _: checked)
    return states_statement(theorem, files)


def words(statement):
    return " ".join(states_text(statement).split())


@pytest.fixture
def statement(judged_states, stored_states):
    return states_statement(judged_states(stored_states))


def with_state(statement, index, **changes):
    states = list(statement.states)
    states[index] = replace(states[index], **changes)
    return replace(statement, states=tuple(states))


def test_the_half_length_is_where_the_tail_has_the_stated_amplitude():
    """The made-up tail is linear, with the exponent −0.5 + 1.25i, and its half-length is 2."""
    x = np.array([3.0, 4.0])
    linear = {("stable_u", 1, 1): GAUGE.stable_scale, ("stable_u", 2, 2, 1): 0.0}
    state = state_of(segment_of(linear))
    waves = np.exp(-0.5 * x)[:, None] * np.stack([np.cos(1.25 * x), np.sin(1.25 * x)], axis=1)
    amplitude = np.hypot(*np.linalg.solve(waves, state_table(state, 8, x).u[-2:] - 1))
    low, high = made_up_statement(state).tail_amplitude
    assert low < amplitude * np.exp(-0.5 * 2) < high < 1.0001 * low


def test_the_limit_and_the_tail_speak_for_all_the_states():
    first = state_of()
    other_gauge = replace(GAUGE, stable_scale=2 * GAUGE.stable_scale)
    second = state_of(segment_of({("orbit_u", 0, 0): 2.0}, gauge=other_gauge))
    second = replace(second, flat=(3.0, 3.5), exact_flat=None)
    for states in [(first, second), (second, first)]:
        statement = made_up_statement(*states)
        assert isinstance(statement.flat, tuple)
        assert statement.flat[0] < 1 < 3.5 < statement.flat[1]
        assert statement.tail_amplitude[1] > 2 * statement.tail_amplitude[0]
        assert "u tends to a value in [" in words(statement)
    assert "u tends to 2*alpha as" in words(made_up_statement(first))


def test_equations_without_time_get_no_word_of_it():
    text = words(made_up_statement(state_of(), files=[StateFile("one\x1b.csv", 1.21e-7)]))
    assert "\x1b" not in text
    assert "At alpha = 0.5 exactly, the system has this localized state" in text
    assert "State 1 is even. " in text
    assert "1 maximum [2.4999999, 2.5000001] [1.9999, 2.0001]" in text
    assert "1 1.3e-07 one" in text
    assert "State 1 has no count of unstable eigenvalues: there is no time." in text
    for word in ("steady", "speed", "spectr", "Gohberg", "x and t"):
        assert word not in text


def test_the_theorem_is_about_the_pde(statement):
    text = words(statement)
    assert "for the real function u of x and t" in text
    assert "each time derivative is 0" not in text
    for sentence in [
        "State 1 is even and steady.",
        "State 2 is odd and steady.",
        "State 3 is asymmetric and steady.",
        "State 1 is thus spectrally stable.",
        "Its essential spectrum has real parts below -g.",
        "The eigenvalue 0, of translation, is algebraically simple",
        "cited and not proved: Rouché's theorem",
    ]:
        assert sentence in text
    gaps = [state.gap for state in statement.states]
    assert f"1 0 {gaps[0]} 2 2 {gaps[1]} 3 1 {gaps[2]}" in text
    assert "GPU" not in text


def test_a_state_with_a_speed_is_not_called_steady(statement):
    text = words(with_state(statement, 2, speed=(-0.25, 0.5)))
    assert "State 3 is asymmetric, with the speed in the table." in text
    assert "[-0.25, 0.50]" in text
    assert "asymmetric and steady" not in text
    assert "in the frame that moves with it" in text


def test_a_state_without_a_count_is_not_called_stable(statement):
    uncounted = with_state(statement, 0, unstable=None, gap=None)
    text = words(replace(uncounted, stability_notes=("it is beside a fold", None, None)))
    assert "thus spectrally stable" not in text
    assert "eigenvalues g 2 2 " in text
    assert "State 1 has no count of unstable eigenvalues: it is beside a fold." in text


def test_a_count_from_a_gpu_is_flagged(judged_states, stored_states):
    theorem = judged_states(stored_states)
    first, *others = theorem.checked
    on_gpu = replace(first, stability=replace(first.stability, products_on_cpu=False))
    theorem = replace(theorem, checked=(on_gpu, *others))
    assert theorem.as_dict()["products_on"] == "gpu"
    states = verified_states(theorem)
    for text in (str(states), str(states[0]), states._repr_html_()):
        assert "assumes IEEE arithmetic" in " ".join(text.split())
    assert "GPU" not in str(states[1])
