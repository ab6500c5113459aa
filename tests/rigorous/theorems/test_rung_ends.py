"""An end of a rung is put on the right snake, or on none (Lemmas R7 to R9, Theorems R10 and R11)."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.theorems import long_states
from snakeproof.rigorous.theorems.rungs import RungChain, long_rungs, proved_ladder, short_rung
from snakeproof.rigorous.theorems.short_states import Foot
from snakeproof.rigorous.theorems.symmetric_end import SymmetricEnd, place_on
from tests.rigorous.theorems.made_up_rungs import (
    BALL,
    ERROR,
    LOOP_EPSILON,
    NU,
    PLATEAU,
    bounds_of,
    made_up_loop,
    made_up_snakes,
    rung_segments,
    snake_tube,
    tube_of,
)
from tests.truth.pair_cases import pair_problem

FRONTS = pair_problem("pair of fronts")
PASSAGES = pair_problem("pair of passages")
ODD_FRONTS = pair_problem("odd pair of fronts")
ODD_PASSAGES = pair_problem("odd pair of passages")
NO_SNAKE = "not shown to lie"


def last_end(problem=FRONTS, error=ERROR, **changes):
    return SymmetricEnd.of(tube_of(rung_segments(problem=problem, **changes)[-1], error), -1)


def test_the_interval_holds_the_end_with_all_its_error():
    shares = place_on(last_end(error=BALL / 10), snake_tube(FRONTS, 1.5, -1 + 0j))
    assert shares is not None
    alphas = 1.5 - 0.1 * np.cos(np.pi * np.array(shares))
    assert 1.5 - BALL < alphas[0] < 1.5 - BALL / 10 < 1.5 + BALL / 10 < alphas[1] < 1.5 + BALL


@pytest.mark.parametrize(
    ("end", "tube"),
    [
        pytest.param({}, {"phase": 1 + 0j}, id="at-the-mean-phases"),
        pytest.param({}, {"x": {"phi_re": 1.0}}, id="at-the-mean-phi"),
        pytest.param({}, {"x": {"omega": 1.5 + BALL - ERROR / 2}}, id="a-scalar-with-its-error"),
        pytest.param({}, {"x": {("orbit_v", 0, 0): BALL - ERROR / 2}}, id="a-series-with-its-error"),
        pytest.param({}, {"x": {("roll_u", 1, 1, 1): BALL / 3}}, id="an-imaginary-mode-with-its-weight"),
        pytest.param({}, {"alpha": 1.4 + ERROR / 2}, id="perhaps-past-the-tube"),
        pytest.param(
            {"error": BALL / 10}, {"x": {("orbit_u", 0, 0): (-1, 1)}}, id="inside-at-one-point-only"
        ),
        pytest.param({"nu": replace(NU, orbit=1.2)}, {}, id="in-a-weaker-norm"),
        pytest.param(
            {"problem": pair_problem("pair of fronts", orbit=9), "everywhere": {("orbit_u", 9, 0): BALL}},
            {},
            id="a-mode-that-the-snake-does-not-keep",
        ),
    ],
)
def test_an_end_outside_the_ball_is_not_placed(end, tube):
    assert place_on(last_end(**end), snake_tube(FRONTS, **{"alpha": 1.5, "phase": -1 + 0j} | tube)) is None


@pytest.mark.parametrize("sign", [1.0, -1.0])
def test_an_odd_end_has_the_offset_as_its_orbit_and_phases_a_quarter_turn_on(sign):
    phases = {"theta_re": 0.6, "theta_im": 0.8, "phi_re": 0.8, "phi_im": -0.6}
    end = last_end(ODD_FRONTS, everywhere=phases | {"theta_offset": sign, ("orbit_u", 0, 0): 5.0})
    turned = {"theta_re": -0.8 * sign, "theta_im": 0.6 * sign, "phi_re": 0.6, "phi_im": 0.8}
    assert end.is_odd
    assert place_on(end, snake_tube(ODD_FRONTS, 1.5, 1j, x=turned)) is not None


def test_the_even_end_of_an_odd_pair_has_the_sign_of_its_cosine():
    first = rung_segments(problem=ODD_FRONTS, everywhere={"theta_mean": -1.0})[0]
    end = SymmetricEnd.of(tube_of(first), 0)
    assert not end.is_odd
    assert place_on(end, snake_tube(ODD_FRONTS, 0.5, 1 + 0j, x={"theta_re": -1.0})) is not None


def test_a_sign_that_is_not_certain_is_refused():
    with pytest.raises(NotProved, match="not certain"):
        last_end(ODD_FRONTS, everywhere={"theta_offset": ERROR / 2})


def bounded(problem, drift=1.0, **changes):
    segments = rung_segments(problem=problem, **changes)
    return [bounds_of(segment, drift) for segment in segments], [tube_of(each).radii for each in segments]


def one_rung(problem=PASSAGES, loop=None, snakes=None, **changes):
    return short_rung(loop or made_up_loop(problem), snakes or made_up_snakes(), *bounded(problem, **changes))


def test_a_rung_changes_the_snake_where_its_phase_is_half_a_turn_from_the_mean():
    """The plateau is 4π. At the far end θ⁺ = −θ, so that it has 3 steps there, and not 4."""
    lower, upper = one_rung().ends
    assert (lower.snake, upper.snake, lower.odd, upper.odd) == (0, 1, False, False)
    assert lower.alpha == pytest.approx((0.5 - ERROR, 0.5 + ERROR), abs=1e-12)
    assert upper.half_length == pytest.approx((1.5 * PLATEAU + 2,) * 2, abs=1e-4)


def test_an_odd_end_counts_half_a_step_less():
    """There ℓ = 4π is Θ + (3 + 1/2)π, with Θ = π/2."""
    lower, upper = one_rung(ODD_PASSAGES).ends
    assert (lower.snake, lower.odd, upper.snake, upper.odd) == (0, False, 1, True)
    with pytest.raises(NotProved, match="symmetry of which no snake"):
        one_rung(ODD_PASSAGES, snakes=made_up_snakes()[:1])


def test_the_pieces_are_counted_in_the_direction_of_growth():
    loop = made_up_loop(PASSAGES, direction=-1)
    loop.scalars["phase"] = loop.scalars["phase"][::-1]
    assert [end.snake for end in one_rung(loop=loop).ends] == [0, 1]


@pytest.mark.parametrize(
    ("start", "passes"),
    [
        ((3, PIECES * 3 // 2 - 1), True),
        ((3, PIECES * 3 // 2), False),
        ((5, 0), False),
        ((1, 2 * PIECES - 1), True),
    ],
)
def test_an_end_before_the_start_of_its_snake_is_refused(start, passes):
    """The far end lies where two pieces meet, in the middle of the second segment."""
    snakes = made_up_snakes([(0, 0), start])
    if passes:
        assert one_rung(snakes=snakes).ends[1].snake == 1
    else:
        with pytest.raises(NotProved, match=NO_SNAKE):
            one_rung(snakes=snakes)


def foot(snake, pair=PASSAGES, **changes):
    return Foot(snake, (), 0.0, (snake_tube(pair, 1.5, -1 + 0j, as_front=False, **changes),))


def test_an_end_lies_on_the_foot_that_has_its_plateau_and_its_sign():
    """The long part of snake 1 starts too late, so only a foot can hold the far end."""
    starts = [(0, 0), (5, 0)]
    other_plateau = foot(0, x={"plateau": PLATEAU - np.pi})
    assert one_rung(snakes=made_up_snakes(starts, [other_plateau, foot(1)])).ends[1].snake == 1
    other_sign = foot(1, pair_problem("pair of negative passages"))
    with pytest.raises(NotProved, match=NO_SNAKE):
        one_rung(snakes=made_up_snakes(starts, [other_plateau, other_sign]))


def _unlike(**changes):
    return made_up_loop(replace(PASSAGES, **changes))


@pytest.mark.parametrize(
    ("loop", "cause"),
    [
        (made_up_loop(PASSAGES, epsilon=5e-9), NO_SNAKE),
        (made_up_loop(PASSAGES, scalars={"phase": Ball(np.zeros(512), np.full(512, 3.2))}), "which snake"),
        (made_up_loop(PASSAGES, lap=0), "isolas"),
        (made_up_loop(PASSAGES, is_odd=True), "phase of the even states"),
        (_unlike(gauge=replace(PASSAGES.gauge, stable_level=0.5)), "must share"),
        (_unlike(system=ODD_PASSAGES.system), "must share"),
        (_unlike(layout=replace(PASSAGES.layout, orientable=False)), "must share"),
        (_unlike(layout=replace(PASSAGES.layout, free_flat=True)), "must share"),
    ],
)
def test_a_rung_is_refused_beside_a_loop_that_does_not_fit(loop, cause):
    """The rung's ε is 0.81·exp(−6π), which is 5.3e-9."""
    with pytest.raises(NotProved, match=cause):
        one_rung(loop=loop)


def test_the_chain_itself_is_checked():
    with pytest.raises(NotProved, match="length of one"):
        one_rung(everywhere={"length_offset": 2.4})
    with pytest.raises(NotProved, match="needs an ε0"):
        one_rung(FRONTS)
    fronts = made_up_loop(FRONTS).tubes[0]
    with pytest.raises(NotProved, match="no segments of the pair map"):
        short_rung(made_up_loop(FRONTS), made_up_snakes(), [bounds_of(fronts.segment)], [fronts.radii])


def test_one_rung_is_not_listed_twice():
    def ladder(*plateaus):
        chains = [bounded(PASSAGES, everywhere={"plateau": plateau}) for plateau in plateaus]
        stored = [RungChain(tuple(each.segment for each in bounds), radii) for bounds, radii in chains]
        return proved_ladder(made_up_loop(PASSAGES), made_up_snakes(), stored, [each for each, _ in chains])

    listed = ladder(PLATEAU + np.pi, PLATEAU).listed
    assert [[end.snake for end in rung.ends] for rung in listed] == [[0, 1], [1, 0]]
    with pytest.raises(NotProved, match="may be the same"):
        ladder(PLATEAU, PLATEAU + ERROR)


def all_rungs(problem=FRONTS, epsilon=LOOP_EPSILON, snakes=None, **changes):
    return long_rungs(
        made_up_loop(problem), snakes or made_up_snakes(), *bounded(problem, **changes), epsilon
    )


def test_the_long_rungs_start_where_the_plateau_is_long_enough():
    """ℓ0 is log(0.81e6)/1.5, which is 2.89π. The errors are those of ε0, and not those at ε = 0."""
    family = all_rungs(drift=10.0)
    assert family.first_steps == 3
    assert [end.snake for end in family.ends] == [1, 0]
    assert family.ends[0].alpha[0] < 0.5 - 10 * LOOP_EPSILON
    assert family.from_length == pytest.approx(1.5 * 3 * np.pi + 2, abs=1e-3)
    assert all_rungs(epsilon=LOOP_EPSILON / 2).first_steps == 4


@pytest.mark.parametrize(
    ("starts", "first"), [([(8, 0), (1, 0)], 8), ([(8, 400), (1, 0)], 10), ([(0, 0), (7, 200)], 8)]
)
def test_the_long_rungs_start_where_both_ends_are_on_proved_snakes(starts, first):
    """The near end has j steps, near the piece 128. The far end has j − 1, near the piece 384."""
    assert all_rungs(snakes=made_up_snakes(starts)).first_steps == first


def test_the_long_rungs_of_an_odd_pair_end_on_the_odd_snakes():
    even, _ = made_up_snakes()
    _, odd = made_up_snakes([(8, 0), (7, 0)])
    family = all_rungs(ODD_FRONTS, snakes=[even, odd])
    assert (family.first_steps, [end.odd for end in family.ends]) == (8, [False, True])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"epsilon": 1.01 * LOOP_EPSILON}, "exceeds that of the loop"),
        ({"problem": PASSAGES}, "has no ε0"),
        ({"drift": 600.0}, NO_SNAKE),
        ({"drift": 10.0, "everywhere": {"spin": 5 * ERROR}}, "may be real"),
        ({"drift": 10.0, "everywhere": {("stable_u", 0, 2): 2 * ERROR}}, "may be odd"),
    ],
)
def test_the_long_rungs_are_checked_for_every_epsilon(changes, cause):
    with pytest.raises(NotProved, match=cause):
        all_rungs(**changes)


def test_epsilon_must_be_unique(monkeypatch):
    perturbed = long_states.perturbed

    def with_a_steep_phase(bounds, radii, epsilon):
        tube, lipschitz = perturbed(bounds, radii, epsilon)
        is_theta = [block.startswith("theta") for block in tube.segment.problem.unknowns.spaces]
        return tube, lipschitz + Bound.of(0.4 / LOOP_EPSILON).where(np.array(is_theta))

    monkeypatch.setattr(long_states, "perturbed", with_a_steep_phase)
    with pytest.raises(NotProved, match="might not be unique"):
        all_rungs()
