"""Each rule that leads from a trial of an arc to the next, on made-up diagnoses."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.accel.tuning.choices import LARGE, MOST_ATTEMPTS
from snakeproof.accel.tuning.outcomes import Closes, GiveUp, Split, when_bounds_fail, when_too_long
from snakeproof.accel.tuning.refinement import lacking_inverse_degrees, next_trial
from snakeproof.accel.tuning.tolerances import FamilyTolerances
from snakeproof.accel.tuning.trial import Trial
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.failure import FunctionNotEnclosed
from tests.accel.tuning.made_up import BLOCKS, SEGMENT, at, choices, diagnosis, on, stretch

PASSING = diagnosis()
BARELY_CLOSING = diagnosis(y0_tail=at("left", 0.06))
FAILING = diagnosis(y0_tail=at("left", 1.0))
SKEWING_Z0 = on("left", 0.45)


def trial(**settings):
    return Trial(stretch(), choices(**settings), PASSING, Bound(np.ones(len(BLOCKS))), accuracy=1e-8)


def changes(found):
    """Return the choices that change after this diagnosis, with their new values."""
    before = trial()
    after = next_trial(before, found)
    assert (before.attempt, after.attempt) == (1, 2)
    changed = {
        name: getattr(after, name)
        for name in ("more_inverse", "more_cut", "accuracy")
        if getattr(after, name) != getattr(before, name)
    }
    for family in BLOCKS[1:]:
        for name, value in vars(after.choices.tolerances.of(family)).items():
            if value != getattr(FamilyTolerances(), name):
                changed[f"{family} {name}"] = value
    return changed


def test_bounds_that_meet_the_goal_close_the_arc():
    outcome = next_trial(trial(), PASSING)
    assert isinstance(outcome, Closes)
    assert outcome.bounds is PASSING.bounds
    assert outcome.radii == PASSING.norm.radii


def test_a_trial_is_not_changed_and_gives_the_same_successor_again():
    first = trial()
    before = repr(first)
    assert repr(next_trial(first, FAILING)) == repr(next_trial(first, FAILING))
    assert repr(first) == before


def test_a_large_tail_tightens_the_residual_of_its_family_alone():
    changed = changes(FAILING)
    assert list(changed) == ["left residual"]
    assert 1e-12 <= changed["left residual"] < 1e-10


def test_too_large_an_error_is_refined_like_too_thin_a_margin():
    demanding = replace(PASSING.goal, error=1e-7, watched="right")
    assert list(changes(diagnosis(demanding, y0_tail=at("right", 1e-6)))) == ["right residual"]


def test_large_finite_rows_ask_for_more_accuracy_in_s():
    changed = changes(diagnosis(y0_finite=at("left", 1.0)))
    assert list(changed) == ["accuracy"]
    assert 1e-11 <= changed["accuracy"] < 1e-9


def test_large_tail_columns_tighten_the_coupling():
    assert changes(diagnosis(z1_columns=on("right", 2.0))) == {"right coupling": pytest.approx(4e-5)}


def test_large_tail_rows_tighten_the_stiffness():
    assert changes(diagnosis(z1_rows=on("left", 2.0))) == {"left stiffness": pytest.approx(0.28)}


def test_a_large_product_raises_the_degree_of_the_inverse_and_keeps_the_truncation():
    assert changes(diagnosis(z0_product=on("left", 2.0))) == {"more_inverse": 4}


def test_a_z_that_fails_by_little_gets_one_more_degree():
    assert changes(diagnosis(z0_product=on("left", 0.1), z1_rows=on("left", 0.8))) == {"more_inverse": 1}


def test_a_large_rest_raises_the_cut():
    assert changes(diagnosis(z0_rest=on("left", 0.9))) == {"more_inverse": 1, "more_cut": 2}


def test_a_rest_that_the_higher_inverse_degree_mends_leaves_the_cut():
    assert changes(diagnosis(z0_product=on("left", 2.0), z0_rest=on("left", 0.9))) == {"more_inverse": 4}


def test_a_z0_that_only_skews_the_weights_is_not_made_up_for_with_modes():
    skewed = diagnosis(z0_product=on("left", 0.8), y0_tail=at("left", 0.005))
    assert not skewed.z_fails
    for_the_product = 2
    assert changes(skewed) == {"more_inverse": 2 + for_the_product}


def test_only_the_first_attempt_counts_as_rehearsed():
    assert not next_trial(replace(trial(), rehearsed=True), FAILING).rehearsed


def test_the_last_attempt_that_closed_is_used_when_the_attempts_run_out():
    assert BARELY_CLOSING.closes
    step = next_trial(trial(), BARELY_CLOSING)
    for _ in range(MOST_ATTEMPTS - 1):
        assert isinstance(step, Trial)
        step = next_trial(step, FAILING)
    assert isinstance(step, Closes)
    assert step.bounds is BARELY_CLOSING.bounds


def test_an_arc_that_never_closes_is_split():
    assert next_trial(replace(trial(), attempt=MOST_ATTEMPTS), FAILING) == Split()


@pytest.mark.parametrize(
    ("found", "cause"),
    [
        (FAILING, "on the block left is too large"),
        (diagnosis(z1_rows=on("right", 2.0)), "Z stays at 2, mostly through Z1 on the block right"),
        (diagnosis(z0_product=on("left", 2.0)), "Z stays at 2, mostly through Z0 on the block left"),
    ],
)
def test_giving_up_names_the_place_and_the_block(found, cause):
    last = replace(trial(), attempt=MOST_ATTEMPTS, stretch=stretch(may_split=False))
    failure = next_trial(last, found).failure
    assert failure.stage == "bounds"
    assert failure.cause.startswith("near r = 2, ")
    assert cause in failure.cause


def test_a_bound_that_is_not_finite_ends_the_attempts_at_once():
    first = replace(trial(), stretch=stretch(may_split=False))
    outcome = next_trial(first, diagnosis(y0_tail=at("left", np.nan)))
    assert "NaN or infinite" in outcome.failure.cause


def test_the_users_weights_are_used_or_refused():
    assert next_trial(trial(mu=(1.0, 2.0, 4.0)), PASSING).radii.mu == (1.0, 2.0, 4.0)
    assert "with the given mu" in next_trial(trial(mu=(1.0, 1e12, 1.0)), PASSING).failure.cause


@pytest.mark.parametrize(("on_loop", "most"), [(True, 3), (False, 1)])
def test_failing_bounds_are_worth_few_splits(on_loop, most):
    failure = FunctionNotEnclosed("functions", "a pole")
    assert when_bounds_fail(stretch(on_loop, splits=most - 1), failure) == Split()
    assert when_bounds_fail(stretch(on_loop, splits=most), failure) == GiveUp(failure)


def test_too_long_an_arc_is_halved_seven_times_unless_the_user_forbids_it():
    assert when_too_long(stretch(splits=6)) == Split()
    for last in (stretch(splits=7), stretch(may_split=False)):
        assert when_too_long(last).failure.cause.startswith("near r = 1 the curve bends too sharply")


def test_a_large_problem_is_asked_for_less_margin():
    assert 2 < trial().goal(LARGE + 1).margin < trial().goal(LARGE).margin


@pytest.mark.parametrize(
    ("settings", "wanted", "degrees"),
    [
        ({}, 10, (10, 11)),
        ({}, 99, (60, 61)),
        ({"inverse_degree": 5}, 10, (5, 6)),
        ({"cut_degree": 3}, 10, (10, 3)),
    ],
)
def test_the_cut_follows_the_degree_of_the_inverse(settings, wanted, degrees):
    segment = trial(**settings).with_inverse_degree(SEGMENT, wanted)
    assert (segment.inverse_degree, segment.cut_degree) == degrees


@pytest.mark.parametrize(
    ("middle", "estimate", "lacking"),
    [
        (PASSING, on("left", 0.01), 0),
        (PASSING, on("left", 2.0), 4),
        (PASSING, on("left", np.inf), 0),
        (diagnosis(y0_tail=at("left", 0.005), z1_rows=on("left", 0.3)), SKEWING_Z0, 2),
        (diagnosis(z1_rows=on("left", 0.3)), SKEWING_Z0, 1),
        (PASSING, SKEWING_Z0, 0),
    ],
    ids=["small", "hopeless", "not finite", "skewing", "too large after the cut", "skewing an ample margin"],
)
def test_an_estimate_of_z0_raises_the_degree_only_if_the_bounds_would(middle, estimate, lacking):
    assert lacking_inverse_degrees(middle, estimate, inverse_degree=8) == lacking
