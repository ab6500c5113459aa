"""One snake, from each kind of start and in any units."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.accel.branches.data import Guess
from snakeproof.bridge.pipeline.diagram import compute_diagram
from snakeproof.bridge.pipeline.snakes import first_snake
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.sources import load
from tests.accel.branches.known_diagrams import HOMOCLINIC, PROBLEMS, one_equation, swift_hohenberg

FOLDS = HOMOCLINIC["swift-hohenberg"]["snakes"][0]["folds"]
X = np.linspace(-40, 40, 801)
THREE_PEAKS = (0.4 + 1.1 * np.cos(X)) / (1 + np.exp(np.abs(X) - 10))


def test_the_units_of_x_u_t_and_the_parameter_do_not_matter():
    equation = "1e-5*u_t = -(1 + 1e6*d_xx)^2*u - 1e-4*(r - 1e6)*u + 2e3*u^2 - 1e6*u^3"
    snake = first_snake(load(one_equation(equation, "r")), folds=3)
    assert (np.array(snake.values("fold")) - 1e6) / 1e4 == pytest.approx(FOLDS[:3], abs=1e-7)
    assert snake.snaking == "homoclinic"


def test_states_are_given_in_the_users_variables():
    equation = "u_t = -(1 + d_xx)^2*(u - 3*r) - r*(u - 3*r) + 2*(u - 3*r)^2 - (u - 3*r)^3"
    snake = first_snake(load(one_equation(equation, "r", equilibrium=["3*r", "0"])), folds=2)
    state = snake.states[-1]
    assert snake.values("fold") == pytest.approx(FOLDS[:2], abs=1e-7)
    assert state.flat == pytest.approx([3 * state.alpha, 0], abs=1e-12)
    assert state.values[:, 0] == pytest.approx(state.flat, abs=1e-5)


@pytest.mark.parametrize(
    ("x", "u"),
    [
        (X + 17, THREE_PEAKS + 0.01 * np.random.default_rng(0).standard_normal(len(X))),
        (X[X <= 0], THREE_PEAKS[X <= 0]),
    ],
    ids=["noisy and off centre", "left half"],
)
def test_a_rough_profile_leads_down_its_snake_to_small_amplitude(x, u):
    snake = first_snake(load(swift_hohenberg(2, start=0.4)), folds=5, guess=Guess(x, u))
    assert snake.values("fold") == pytest.approx(FOLDS[:5], abs=1e-7)
    assert snake.alpha[0] < 0.01


def test_a_profile_of_u_alone_starts_a_system_of_two():
    problem = load(PROBLEMS["lugiato-lefever"])
    snake = first_snake(problem, folds=4)
    state = snake.states[snake.points("fold")[2].index + 8]
    again = first_snake(problem, folds=4, guess=Guess(state.x, 1.02 * state.values[0] - 0.02 * state.flat[0]))
    assert again.values("fold") == pytest.approx(snake.values("fold"), abs=1e-7)


@pytest.mark.slow
def test_a_profile_on_a_known_snake_does_not_repeat_it():
    diagram = compute_diagram(load(swift_hohenberg(2, start=0.4)), folds=2, guess=Guess(X, THREE_PEAKS))
    snakes = [branch for branch in diagram.branches if branch.kind == "even"]
    assert sorted(snake.label for snake in snakes) == [
        "even, maximum at the centre",
        "even, minimum at the centre",
    ]
    # It goes on past the two folds that were asked for, as far as the profile.
    assert snakes[0].values("fold")[:4] == pytest.approx(FOLDS[:4], abs=1e-7)


def test_a_profile_needs_a_value_and_a_state_near_it():
    with pytest.raises(InputError, match="needs its value of alpha"):
        first_snake(load(swift_hohenberg(2)), guess=Guess(X, THREE_PEAKS))
    assert first_snake(load(swift_hohenberg(0, start=0.4)), guess=Guess(X, THREE_PEAKS)) is None


def test_a_snake_ends_at_the_users_bound():
    snake = first_snake(replace(load(swift_hohenberg(2)), bounds=(-1.0, 0.47)))
    assert "bound" in snake.ending
    assert snake.values("fold") == pytest.approx(FOLDS[:2], abs=1e-7)
    assert snake.alpha.max() <= 0.47
