"""Lemmas O4 to O6, on loops with closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.theorems import negatives
from snakeproof.rigorous.theorems.negatives import lies_on, negated, snakes_are_negatives
from tests.layouts import changed_layout
from tests.rigorous.theorems.made_up import QUARTER
from tests.rigorous.theorems.made_up_odd import OddCircle
from tests.truth.cases import GAUGE

pytestmark = pytest.mark.usefixtures("coarse_extremes")
BLOCKS = OddCircle().segments[0].problem.unknowns.spaces
ROOMY = dict.fromkeys(BLOCKS, 1e-6)
"""With these, each block has the error 1e-12 on the loop, and its ball of uniqueness the radius 1e-5."""
CIRCLE = OddCircle(moves=ROOMY)


def are_negatives(**changes):
    return snakes_are_negatives(replace(CIRCLE, **changes).long.loop)


def test_the_negative_of_a_tube_is_the_one_half_a_turn_on():
    with_orbit = replace(CIRCLE, x=lambda t: {("orbit_u", 1, 0): 0.3 * np.cos(t)})
    first, _, third, _ = with_orbit.long.loop.tubes
    assert negated(first).segment.nodes == pytest.approx(third.segment.nodes, abs=1e-14)
    assert negated(first).segment.eta == pytest.approx(third.segment.eta, abs=1e-14)
    lopsided = replace(CIRCLE, x=lambda t: {("roll_u", 2, 0): 0.25}).long.loop.tubes[0]
    assert -0.25 in negated(lopsided).segment.nodes


@pytest.mark.parametrize("turns", [1, -1])
def test_a_symmetric_loop_holds_its_negatives(turns):
    assert are_negatives(turns=turns)


@pytest.mark.parametrize("name", ["length", ("orbit_v", 0, 0), ("stable_u", 2, 2)])
def test_a_loop_whose_negative_passes_beside_it(name):
    def moved(by):
        return lambda t: {name: 2 + by * np.cos(t - 0.1) if name == "length" else by}

    assert are_negatives(x=moved(1e-8))
    assert not are_negatives(x=moved(1e-4))


@pytest.mark.parametrize(
    "changes",
    [
        {"turns": 3},
        {"gauge": GAUGE},
        {"free_flat": True},
        {"system": Model.read({"f1": "v", "f2": "-u + u^2/10^30"}).system},
    ],
)
def test_a_symmetric_loop_that_the_lemmas_do_not_cover(changes):
    assert not are_negatives(**changes)


def test_a_doubled_period_or_two_norms():
    loop = CIRCLE.long.loop
    assert not snakes_are_negatives(replace(loop, orientable=False))
    *others, last = loop.tubes
    nu = last.segment.nu | {"orbit": replace(last.segment.nu["orbit"], fourier=1.2)}
    assert not snakes_are_negatives(
        replace(loop, tubes=(*others, replace(last, segment=replace(last.segment, nu=nu))))
    )


def test_a_point_needs_room_for_its_error_and_for_the_modes_that_the_tube_lacks():
    tube = CIRCLE.long.loop.tubes[0]
    assert lies_on(tube, 5, [tube])
    vague = replace(tube.radii, mu=(*tube.radii.mu[:-1], 0.05))
    assert not lies_on(replace(tube, radii=vague), 5, [tube])

    problem = tube.segment.problem
    wider = replace(problem, layout=changed_layout(problem.layout, orbit=4))
    for size, is_on in [(1e-7, True), (1e-5, False)]:
        nodes = wider.unknowns.convert(tube.segment.nodes, problem.unknowns)
        nodes[:, wider.unknowns.slices["orbit_u"].stop - 1] = size
        point = replace(tube, segment=replace(tube.segment, problem=wider, nodes=nodes))
        assert lies_on(point, 5, [tube]) == is_on


@pytest.mark.parametrize(("node", "beyond"), [(0, -1e-8), (-1, 1e-8)])
def test_a_point_just_beyond_an_end_is_in_the_ball_and_not_on_the_tube(node, beyond):
    tube = CIRCLE.long.loop.tubes[0]
    for offset, is_on in [(beyond, False), (-beyond, True)]:
        point = replace(tube, segment=CIRCLE.arc(np.full(2, -node * QUARTER + offset)))
        assert lies_on(point, 0, [tube]) == is_on


def test_the_whole_interval_must_lie_in_the_ball(monkeypatch):
    """The first round's pieces are far longer than the ball is wide."""
    monkeypatch.setattr(negatives, "_ROUNDS", 1)
    tube = CIRCLE.long.loop.tubes[0]
    assert not lies_on(tube, 6, [tube])
    # At its start the pieces are shortest. This ball holds the first one, and not the second.
    point = replace(tube, segment=CIRCLE.arc(np.full(2, 1e-5)))
    wide = replace(tube, radii=replace(tube.radii, r_star=100.0))
    assert not lies_on(point, 0, [wide])


def test_a_foot_gives_the_other_snake_its_negative():
    theorem = CIRCLE.odd_theorem(CIRCLE.foot(1, 4), CIRCLE.odd_foot(1, 3))
    assert theorem.claims.localized.ladders.mirror_images
    assert [(foot.snake, foot.is_negative) for foot in theorem.feet] == [(0, False), (1, True)]
    assert [(foot.snake, foot.is_negative) for foot in theorem.ladders.odd_feet] == [(1, False), (0, True)]
    (expected,) = CIRCLE.foot(3, 3).segments
    assert theorem.feet[1].tubes[0].segment.nodes == pytest.approx(expected.nodes, abs=1e-13)


def test_no_negative_for_a_foot_that_ends_too_low_or_for_a_snake_with_its_own():
    assert [foot.is_negative for foot in CIRCLE.odd_theorem(CIRCLE.foot(1, 4), CIRCLE.foot(1, 3)).feet] == [
        False,
        False,
    ]
    # Where the orbit is short, a snake has started although its half-length is below `from_length`.
    circle = replace(CIRCLE, x=lambda t: {"length": 3 + 2 * np.cos(2 * t)})
    theorem = circle.odd_theorem(circle.foot(1, 2))
    assert theorem.ladders.mirror_images
    assert len(theorem.feet) == 1
