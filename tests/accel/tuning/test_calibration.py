"""Each rule of the calibration on single points, and of the choice of ν."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.accel.points.front import Front
from snakeproof.accel.points.spectrum import Spectrum
from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning.calibration import Calibrated, PointTrial, next_point_trial
from snakeproof.accel.tuning.choices import MOST_ATTEMPTS
from snakeproof.accel.tuning.nu import (
    after_single_point,
    after_unenclosed_function,
    first_choices,
    shared_choices,
)
from snakeproof.accel.tuning.tolerances import FamilyTolerances, Tolerances
from tests.accel.tuning.made_up import at, choices, diagnosis, on

LARGE_TAIL = diagnosis(y0_tail=at("left", 1.0))
ROUNDING = diagnosis(y0_finite=at("left", 1.0))
LARGE_Z1 = diagnosis(z1_rows=on("right", 2.0))


@pytest.mark.parametrize(
    "found", [diagnosis(), ROUNDING, diagnosis(y0_tail=at("left", np.inf))], ids=["passes", "rounding", "inf"]
)
def test_the_calibration_ends_where_more_modes_need_not_or_cannot_help(found):
    assert next_point_trial(PointTrial(choices()), found) == Calibrated(choices(), found)


@pytest.mark.parametrize(
    ("found", "blamed", "spared"), [(LARGE_TAIL, "left", "right"), (LARGE_Z1, "right", "left")]
)
def test_otherwise_the_family_to_blame_is_tightened(found, blamed, spared):
    following = next_point_trial(PointTrial(choices()), found)
    assert following.attempt == 2
    assert following.choices.tolerances.of(blamed) != FamilyTolerances()
    assert following.choices.tolerances.of(spared) == FamilyTolerances()


def test_for_arcs_a_forecast_spares_the_proof_with_the_tighter_tolerances():
    found = diagnosis(y0_tail=at("left", 0.2))
    following = next_point_trial(PointTrial(choices()), found)
    result = next_point_trial(PointTrial(choices(), for_arcs=True), found)
    assert result.choices == following.choices
    assert result.diagnosis.passes
    factor = result.choices.tolerances.of("left").residual / FamilyTolerances().residual
    assert result.diagnosis.bounds.y0_tail.value == pytest.approx([1e-9, 0.2 * factor, 1e-9])


@pytest.mark.parametrize("found", [diagnosis(y0_tail=at("left", 5.0)), LARGE_Z1], ids=["far", "Z fails"])
def test_no_forecast_is_made_far_ahead_or_of_z(found):
    following = next_point_trial(PointTrial(choices(), for_arcs=True), found)
    assert (following.attempt, following.for_arcs) == (2, True)


def test_the_last_attempt_hands_on_the_tolerances_that_would_come_next():
    following = next_point_trial(PointTrial(choices()), LARGE_TAIL)
    result = next_point_trial(PointTrial(choices(), MOST_ATTEMPTS), LARGE_TAIL)
    assert result == Calibrated(following.choices, LARGE_TAIL)


@pytest.fixture(scope="module")
def front(loop):
    problem = loop.segments[0].problem
    return Front(problem.system, problem.gauge, problem.layout, loop.segments[0].nodes[0])


@pytest.fixture(scope="module")
def spectrum(front):
    return Spectrum.of(front)


@pytest.fixture(scope="module")
def first(front, spectrum):
    return first_choices(Tolerances(), spectrum, front, Settings(), error=1e-6)


def test_an_unenclosed_function_lowers_every_nu_but_the_users(first, front, spectrum):
    lowered = after_unenclosed_function(replace(first, settings=Settings(nu_orbit=1.3)), spectrum, front)
    assert lowered.nu["orbit"].fourier == 1.3
    for name in ("roll", "stable"):
        assert 1 < lowered.nu[name].fourier < first.nu[name].fourier
        assert 1 < lowered.nu[name].taylor < first.nu[name].taylor
    assert after_unenclosed_function(replace(first, retreats=3), spectrum, front) is None


def test_a_single_point_lowers_the_nu_of_its_orbit_twice_at_most(first, front):
    once = after_single_point(first, ROUNDING, front)
    twice = after_single_point(once, ROUNDING, front)
    assert 1 < twice.nu["orbit"].fourier < once.nu["orbit"].fourier < first.nu["orbit"].fourier
    assert twice.nu["stable"] == first.nu["stable"]
    assert after_single_point(twice, ROUNDING, front) is None


@pytest.mark.parametrize("found", [diagnosis(), LARGE_Z1], ids=["closes", "Z fails"])
def test_a_lower_nu_is_not_tried_where_it_need_not_or_cannot_help(first, front, found):
    assert after_single_point(first, found, front) is None


def test_arcs_start_from_the_median_of_the_calibrated_tolerances(first, front, spectrum):
    calibrated = [
        first.with_tolerances(Tolerances().with_family("orbit", FamilyTolerances(residual=residual)))
        for residual in (1e-12, 1e-10)
    ]
    shared = shared_choices([*calibrated, first], spectrum, front)
    assert shared.tolerances.of("orbit").residual == 1e-10
    assert shared.tolerances.of("roll") == FamilyTolerances()


def test_a_wasteful_nu_is_changed_unless_it_comes_from_a_retreat(first, front, spectrum):
    lowered = after_unenclosed_function(first, spectrum, front)
    assert shared_choices([lowered], spectrum, front).nu == lowered.nu
    assert shared_choices([replace(lowered, retreats=0)], spectrum, front).nu == first.nu
