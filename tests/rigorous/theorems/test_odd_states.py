"""Lemmas O1 and O2 and Theorem O3, on loops with closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.theorems.odd_states import odd_long_states
from snakeproof.rigorous.theorems.short_states import joined
from tests.rigorous.theorems.made_up import QUARTER, SIGMA0, bounds_of
from tests.rigorous.theorems.made_up_odd import OddCircle, with_odd_rows

pytestmark = pytest.mark.usefixtures("coarse_extremes")
CIRCLE = OddCircle()


def join(long, part):
    return joined(long, part.joint, list(map(bounds_of, part.segments)), part.radii)


@pytest.mark.parametrize("block", ["roll_u", "roll_v"])
@pytest.mark.parametrize("mode", [(0, 0), (2, 0), (2, 1), (0, 2)])
def test_one_even_mode_on_one_segment_is_refused(block, mode):
    def on_the_third_segment(t):
        return {(block, *mode): np.where(abs(t - 2.5 * QUARTER) < 0.01, 1e-300, 0.0)}

    with pytest.raises(NotProved, match="an even index") as refusal:
        odd_long_states(OddCircle(x=on_the_third_segment).long)
    assert refusal.value.segment == 3


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"system": Model.read({"f1": "v", "f2": "-u + u^2/10^30"}).system}, "not odd"),
        ({"free_flat": True}, "flat state is an unknown"),
        ({"orientable": False}, "period is doubled"),
    ],
)
def test_a_loop_without_odd_states(change, cause):
    with pytest.raises(NotProved, match=cause):
        odd_long_states(OddCircle(**change).long)


@pytest.mark.parametrize("turns", [1, -1, 2, 0])
def test_the_odd_states_are_half_a_step_longer_and_start_where_they_are_long(turns):
    circle = OddCircle(turns)
    assert len(circle.long.centre_kinds) == len(circle.long.starts) * abs(np.sign(turns))
    odd = circle.odd
    assert odd.is_odd
    assert not circle.long.is_odd
    shift = odd.half_lengths(3) - circle.long.half_lengths(3)
    assert shift.mid == pytest.approx(1.5 * np.pi / 2)
    least = circle.long.least_plateau.value
    for start in odd.starts:
        plateaus = circle.long.scalars["phase"].mid + (start.steps + 0.5) * np.pi
        assert least < plateaus[start.piece :].min() < least + (0.05 if turns else np.pi)
    if turns:
        with pytest.raises(NotProved, match="no extreme at its centre"):
            assert odd.centre_kinds


@pytest.mark.parametrize(("steps", "vanishes"), [(0, False), (1, False), (0.5, True), (3.5, True)])
def test_the_rows_of_an_odd_passage_vanish_halfway_between_the_even_centres(steps, vanishes):
    (segment,) = CIRCLE.odd_foot(1, 4).segments
    rows = dict(segment.problem.pieces[-1].border)
    plateau = 0.7 + steps * np.pi
    values = {"theta_re": np.cos(0.7), "theta_im": np.sin(0.7), "plateau": plateau, "floquet": 0.1}
    values["epsilon"] = SIGMA0**2 * np.exp(-0.2 * plateau)
    evaluate = Evaluation(Balls(), {name: Ball.exact(value) for name, value in values.items()})
    assert abs(evaluate(rows["passage size"]).mid) < 1e-14
    assert abs(evaluate(rows["passage angle"]).mid) == pytest.approx(0 if vanishes else 1, abs=1e-14)


@pytest.mark.parametrize("steps", [3, 4])
def test_an_odd_foot_joins_its_own_odd_snake(steps):
    assert join(CIRCLE.odd, CIRCLE.odd_foot(1, steps)).snake == steps % 2


def test_even_and_odd_states_do_not_join():
    """Each plateau fits the snake that it is offered to, and only the rows are of the other parity."""
    with pytest.raises(NotProved, match="even and odd states cannot join"):
        join(CIRCLE.odd, CIRCLE.foot(1, 4.5))
    with pytest.raises(NotProved, match="even and odd states cannot join"):
        join(CIRCLE.long, with_odd_rows(CIRCLE.foot(1, 4)))
    with pytest.raises(NotProved, match="on which snake"):
        join(CIRCLE.odd, with_odd_rows(CIRCLE.foot(1, 4)))


def test_an_odd_foot_with_an_even_mode():
    lopsided = OddCircle(x=lambda t: {("roll_v", 2, 1): 1e-300})
    with pytest.raises(NotProved, match="an even index"):
        join(CIRCLE.odd, lopsided.odd_foot(1, 4))


def test_an_odd_foot_needs_the_odd_snakes_and_those_need_the_long_states():
    with pytest.raises(NotProved, match="no odd snakes for them to join"):
        CIRCLE.theorem(CIRCLE.odd_foot(1, 4))
    with pytest.raises(NotProved, match="all else rests on them"):
        CIRCLE.odd_theorem(epsilon=None)
    with pytest.raises(NotProved, match="same odd snake"):
        CIRCLE.odd_theorem(CIRCLE.odd_foot(1, 4), CIRCLE.odd_foot(2, 4))


def test_the_odd_curves_start_where_the_later_one_does():
    unmirrored = replace(CIRCLE, x=lambda t: {"alpha": np.cos(t)})
    theorem = unmirrored.odd_theorem(unmirrored.odd_foot(1, 3, span=2.0), unmirrored.foot(1, 4))
    claims = theorem.claims.localized.ladders
    assert len(theorem.ladders.odd_feet) == 1
    (foot,) = theorem.ladders.odd_feet
    assert [len(folds) for folds in claims.odd_curves] == [0, 1]
    assert claims.odd_from_length > max(foot.from_length, theorem.ladders.odd.from_length)
    assert [foot.folds for foot in theorem.feet] == [()]
    assert not claims.mirror_images
