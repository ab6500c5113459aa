"""The guesses of `states` are all the states at a value, each once. The masses are from collocation."""

from pathlib import Path

import numpy as np
import pytest
from scipy.signal import argrelmax

from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.pipeline.state_guesses import Wanted, guesses_from_diagram, guesses_from_loop
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.runtime.sources import load

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
ALL = ("even", "odd", "asymmetric")
RUNGS = [("asymmetric", 1, 5.114878264), ("asymmetric", 2, 9.9638446716)]


def listed(guesses):
    return [(guess.kind, guess.peaks, pytest.approx(guess.size**2, rel=1e-5)) for guess in guesses.in_order()]


def test_the_states_of_swift_hohenberg():
    guesses = guesses_from_diagram(load("swift-hohenberg"), Wanted(0.4, 2, ALL), Progress())
    assert listed(guesses) == [
        *[("maximum", 1, mass) for mass in (1.5911468413, 4.1411754848, 6.0105765822)],
        *[("minimum", 0, 2.3220825906), ("minimum", 2, 9.1044178517), ("minimum", 2, 10.820444343)],
        *RUNGS,
    ]
    assert guesses.missed == guesses.notes == []


@pytest.mark.slow
def test_a_snake_is_followed_as_far_as_the_peaks_need():
    guesses = guesses_from_diagram(load("swift-hohenberg"), Wanted(0.4, 13, ("even",)), Progress())
    assert sorted(guess.peaks for guess in guesses.found) == sorted([0, 1, *range(1, 14), *range(1, 14)])


@pytest.mark.slow
def test_a_loop_gives_the_same_rungs(stored_format_2):
    guesses = guesses_from_loop(read_certificate(stored_format_2), Wanted(0.4, 2, ALL), Progress())
    assert [guess.peaks for guess in guesses.in_order()[:6]] == [1, 1, 1, 0, 2, 2]
    assert listed(guesses)[6:] == RUNGS


@pytest.mark.slow
def test_odd_equations_have_odd_states_and_the_negatives_of_the_even_ones():
    guesses = guesses_from_diagram(
        load(EXAMPLES / "swift-hohenberg-35.toml"), Wanted(0.67, 2, ALL), Progress()
    )
    assert listed(guesses) == [
        *[("maximum", 1, 5.3077275097), ("maximum", 1, 7.9486105878)],
        *[("minimum", 2, mass) for mass in (5.3077275097, 7.9486105878, 10.391398015, 13.724225461)],
        *[("odd", 2, 7.6050152519), ("odd", 2, 10.866157383)],
        *[("asymmetric", 1, 6.3077028496), ("asymmetric", 2, 9.1961155832), ("asymmetric", 2, 12.053765292)],
    ]


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "count"), [(0.3257, 1), (0.48296, 2), (0.4830, 1)])
def test_a_rung_is_found_up_to_its_ends(alpha, count):
    """The first rung reaches from 0.325611 to 0.482966, and the second from 0.330866 to 0.492512."""
    guesses = guesses_from_diagram(load("swift-hohenberg"), Wanted(alpha, 3, ("asymmetric",)), Progress())
    assert len(guesses.found) == count
    for guess in guesses.found:
        u = guess.state.values[0]
        first, second, third = np.sort(u[argrelmax(u)])[::-1][:3]
        assert min(first - second, second - third) > 1e-4


def test_a_value_beside_the_turing_point():
    """The two states there are small and wide, and their norms agree to nine digits."""
    guesses = guesses_from_diagram(load("swift-hohenberg"), Wanted(0.002, 24, ("even",)), Progress())
    assert [guess.kind for guess in guesses.in_order()] == ["maximum", "minimum"]
    assert guesses.notes == []
