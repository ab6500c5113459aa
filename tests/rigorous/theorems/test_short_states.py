"""Theorem 29 on loops with closed forms."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import FRONT
from snakeproof.rigorous.theorems.plateau_steps import PlateauSteps
from snakeproof.rigorous.theorems.short_states import check_arrival, joined
from tests.rigorous.theorems.made_up import (
    COUNT,
    DEGREE,
    EPSILON,
    QUARTER,
    SIGMA0,
    Circle,
    bounds_of,
    lobatto,
    reversed_segment,
)

pytestmark = pytest.mark.usefixtures("coarse_extremes")
CIRCLE = Circle()
FOOT = CIRCLE.foot(1, 4)
(LAST,) = FOOT.segments


def join(part, circle=CIRCLE):
    return joined(circle.long, part.joint, list(map(bounds_of, part.segments)), part.radii)


def with_last(**changes):
    return replace(FOOT, segments=(replace(LAST, **changes),))


def nudged(array, column, by):
    array = array.copy()
    array[-1, column] += by
    return array


@pytest.mark.parametrize(("turns", "orientable"), [(1, True), (-1, True), (-1, False)])
def test_a_foot_joins_just_where_its_snake_has_started(turns, orientable):
    circle = Circle(turns, 0.0, orientable, lambda t: {"floquet": 1.5 + np.cos(2 * t) ** 2})
    least, outcomes = np.log(SIGMA0**2 / EPSILON) / 3, set()
    for joint, steps in product(range(COUNT), range(-1, 7)):
        plateau = circle.phase(QUARTER * joint) + steps * circle.step
        if not 0.6 * least < plateau < least + 2 * circle.step:
            continue
        outcomes.add(plateau > least)
        if plateau > least:
            assert join(circle.foot(joint, steps), circle).snake == steps % circle.long.lap
        else:
            with pytest.raises(NotProved, match="before the long states start"):
                join(circle.foot(joint, steps), circle)
    assert outcomes == {False, True}


def test_an_end_whose_epsilon_may_be_too_large():
    with pytest.raises(NotProved, match="may exceed ε0"):
        join(CIRCLE.foot(1, 1))
    # ℓ = 8.35 and ℓ0 = 7.53. The row of ε decides, and not the stored value.
    assert join(CIRCLE.foot(1, 2, {"plateau": 0.7}, epsilon=1.0)).snake == 0
    with pytest.raises(NotProved, match="may exceed ε0"):
        join(CIRCLE.foot(1, 2, {"plateau": 0.9}, epsilon=0.0))


@pytest.mark.parametrize(
    "foot", [CIRCLE.foot(1, 4.5), CIRCLE.foot(1, 4.02), CIRCLE.foot(1, 4, {"plateau": 3.2})]
)
def test_an_end_with_no_k_or_with_several(foot):
    with pytest.raises(NotProved, match="on which snake"):
        join(foot)


def test_a_foot_at_another_joint():
    for joint in (0, 2, 3):
        with pytest.raises(NotProved, match="plane of a joint"):
            join(replace(FOOT, joint=joint))


def test_a_foot_that_arrives_from_above_and_would_fake_a_fold():
    above = Circle(-1, x=lambda t: CIRCLE.values(t)).foot(1, 4, plateau=LAST.scalars[-1, -1])
    assert np.array_equal(above.segments[0].scalars[-1, :10], LAST.scalars[-1, :10])
    with pytest.raises(NotProved, match="in the direction of growth"):
        join(above)
    with pytest.raises(NotProved, match="run against η"):
        join(replace(above, segments=(replace(above.segments[0], eta=-above.segments[0].eta),)))


def test_a_foot_that_doubles_back():
    with pytest.raises(NotProved, match="there is a gap"):
        join(replace(FOOT, segments=(reversed_segment(LAST), LAST), radii=2 * FOOT.radii))


@pytest.mark.parametrize(
    "changes",
    [
        {"nodes": nudged(LAST.nodes, 6, 1e-20)},
        {"eta": nudged(LAST.eta, 0, 1e-300)},
        {"eta": nudged(LAST.eta, 10, 1e-300)},
        {"eta": nudged(LAST.eta, 11, 1e-300)},
    ],
)
def test_an_end_just_off_the_joints_plane(changes):
    with pytest.raises(NotProved, match="plane of a joint"):
        join(with_last(**changes))


@pytest.mark.parametrize("column", [0, 12, -1])
def test_an_end_on_the_plane_must_be_within_the_joints_ball(column):
    assert join(with_last(nodes=nudged(LAST.nodes, column, 1e-9))).snake == 0
    with pytest.raises(NotProved, match="ball of uniqueness"):
        join(with_last(nodes=nudged(LAST.nodes, column, 2e-8)))


def test_an_end_with_a_large_error_or_weaker_weights():
    weaker = LAST.nu | {"orbit": replace(LAST.nu["orbit"], fourier=1.2)}
    for foot in (CIRCLE.foot(1, 4, {"stable_v": 2e-8}), with_last(nu=weaker)):
        with pytest.raises(NotProved, match="ball of uniqueness"):
            join(foot)


@pytest.mark.parametrize(
    ("part", "change"),
    [
        ("gauge", {"sigma0": 0.9}),
        ("gauge", {"stable_scale": 0.25}),
        ("system", {"shear": 1e-30}),
        ("layout", {"orientable": False}),
        ("layout", {"free_flat": True}),
        ("layout", {"kind": FRONT}),
    ],
)
def test_a_foot_of_another_map(part, change):
    problem = replace(LAST.problem, **{part: replace(getattr(LAST.problem, part), **change)})
    with pytest.raises(NotProved, match="must share the loop's"):
        check_arrival(replace(LAST, problem=problem), CIRCLE.segments[1], 1)


def test_isolas_have_no_foot():
    isolas = Circle(0)
    with pytest.raises(NotProved, match="no short part"):
        join(isolas.foot(1, 4), isolas)


def test_the_folds_and_the_first_half_length():
    foot = join(CIRCLE.foot(1, 4, {"plateau": 0.01}, span=2.0))
    assert len(foot.folds) == 1
    fold, start = foot.folds[0], QUARTER - 2
    assert fold.is_maximum
    assert fold.alpha[0] < 1 < fold.alpha[1] < fold.alpha[0] + 1e-3
    assert foot.from_length == pytest.approx(1.5 * (CIRCLE.phase(start) + 4 * np.pi + 0.01) + 2, abs=1e-6)
    assert join(FOOT).folds == ()


@pytest.mark.parametrize(("first_plateau", "error"), [(-1.4, 1e-9), (-1.3, 0.05)])
def test_a_half_length_that_may_not_be_positive(first_plateau, error):
    """With ω = 3/2 and L = 2, the half-length vanishes at ℓ = −4/3."""

    def starting_at(plateau):
        last = LAST.scalars[-1, -1]
        return CIRCLE.foot(1, 4, {"plateau": error}, plateau=plateau + (last - plateau) * lobatto(DEGREE))

    assert 0 < join(starting_at(-1.2)).from_length < 0.3
    with pytest.raises(NotProved, match="half-length might not be positive"):
        join(starting_at(first_plateau))


def test_the_sign_of_epsilon_alternates_if_the_period_is_doubled():
    assert [PlateauSteps(False, 1).epsilon_sign(steps) for steps in range(-1, 3)] == [-1, 1, -1, 1]
    assert {PlateauSteps(True, 1).epsilon_sign(steps) for steps in range(-1, 3)} == {1}
