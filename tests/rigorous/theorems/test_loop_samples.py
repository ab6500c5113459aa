"""Lemma 26 along the loop, on made-up tubes whose curves are known and whose errors are large."""

from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.contraction.segment import Radii
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.theorems.extremes import AlphaAlong
from snakeproof.rigorous.theorems.loop_samples import Crossing, argument, fold_places, samples, values_over

ERROR, COUNT, DEGREE = 1e-4, 3, 24
NODES = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)


def truth(place, shift=0.1):
    turn = 2 * np.pi * place
    curve = {"alpha": np.cos(turn - 2 * np.pi * shift), "omega": 2 + np.sin(turn), "floquet": 0.5 + 0 * turn}
    return curve | {"theta_re": np.cos(2 * turn + 1), "theta_im": np.sin(2 * turn + 1)}


@pytest.fixture
def made_up(loop):
    def make(orientable=True, shift=0.1):
        like, tubes = loop.segments[0], []
        blocks = like.problem.unknowns
        for k in range(COUNT):
            nodes = np.zeros((DEGREE + 1, blocks.size))
            for name, values in truth((k + (NODES + 1) / 2) / COUNT, shift).items():
                nodes[:, blocks.index[name]] = values
            radii = Radii((1.0,) * len(blocks.spaces), ERROR, ERROR)
            tubes.append(Tube(replace(like, nodes=nodes), radii, 0, 0, 0, 0, 0))
        return SimpleNamespace(tubes=tubes, orientable=orientable, folds=AlphaAlong(tubes).folds(closed=True))

    return make


def holds(ball, values):
    return ((ball.lower() <= values) & (values <= ball.upper())).all()


def test_values_hold_over_a_whole_ball_of_s():
    values = values_over(
        np.cos(4 * np.arccos(NODES))[:, None], Ball(np.array([0.999, -0.3]), np.full(2, 1e-3))
    )
    for s in ([1, -0.299], [0.998, -0.301]):
        assert holds(values[:, 0], np.cos(4 * np.arccos(s)))
    assert values.rad.max() < 0.02


@pytest.mark.parametrize("orientable", [True, False])
def test_samples_hold_every_curve_within_the_error(made_up, orientable):
    places, turn = np.arange(13) / 12, np.pi * (1 + orientable)
    found, exact = samples(made_up(orientable), [Fraction(k, 12) for k in range(13)]), truth(places)
    for off in (-0.99 * ERROR, 0.99 * ERROR):
        assert holds(found["alpha"], exact["alpha"] + off)
        assert holds(found["phase"], 4 * np.pi * places + 1 + off)
        assert holds(found["period"], turn * (exact["omega"] + off))
        assert holds(found["multiplier"], (1 if orientable else -1) * np.exp(turn * (0.5 + off)))
    assert max(found[key].rad.max() for key in ("alpha", "phase", "period")) < 10 * ERROR


@pytest.mark.parametrize("places", [[1, 0], [-1, 0], [0, 2]])
def test_places_out_of_order_or_off_the_loop_are_refused(made_up, places):
    with pytest.raises(NotProved, match="places"):
        samples(made_up(), list(map(Fraction, places)))


@pytest.mark.parametrize(("middle", "radius"), [(2 * np.pi, 7.0), (np.pi, 0.1)])
def test_an_argument_whose_branch_is_uncertain_is_refused(middle, radius):
    with pytest.raises(NotProved, match="too uncertain"):
        argument(Ball.exact([1.0]), Ball.exact([0.0]), Ball(np.array([middle]), np.array([radius])))


@pytest.mark.parametrize("shift", [0.1, 0.0, 1 / 3])
def test_a_fold_may_lie_wherever_the_error_can_put_it(made_up, shift):
    loop = made_up(shift=shift)
    places, spread = fold_places(loop), 0.97 * np.arccos(1 - 2 * ERROR) / (2 * np.pi)
    for fold, low, high in zip(loop.folds, places.lower()[:, 0], places.upper()[:, 1], strict=True):
        ahead = (shift + 0.5 * (not fold.is_maximum) - low) % 1
        assert 0 <= low < 1
        assert spread < ahead < high - low - spread < 0.01


def test_a_crossing_holds_the_zero_with_the_exact_value(made_up):
    """α falls through 0 at T = 0.35, which is s = −0.9."""
    tube = made_up().tubes[1]
    crossing = Crossing(tube, -0.8995, 1e-3, Fraction(0))
    assert holds(crossing.first("omega"), truth(0.35)["omega"])
    assert holds(crossing.first("alpha"), 0.0)


@pytest.mark.parametrize(("s", "reach"), [(-0.8, 1e-3), (-0.95, 1e-3), (-0.9, ERROR / 2)])
def test_a_value_that_is_not_certainly_passed_is_refused(made_up, s, reach):
    with pytest.raises(NotProved, match="not proved to pass"):
        Crossing(made_up().tubes[1], s, reach, Fraction(0))
