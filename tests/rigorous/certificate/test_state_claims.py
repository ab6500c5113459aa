"""The figures of one state: rounded to the safe side, and implied by what is proved."""

from dataclasses import replace

import pytest

from snakeproof.rigorous.certificate.state_claims import StateClaims, proved_state_claims
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.stability.count import Count
from tests.rigorous.theorems.made_up_state import state_of

PROVED = StateClaims(
    symmetry="even",
    centre="maximum",
    value=(1.23456781, 1.23456783),
    slope=(0.0, 0.0),
    flat=(0.5, 0.5),
    half_length_bounds=(20.12341, 20.12343),
    speed=None,
    unstable=2,
    gap=0.01278,
)
DRIFTING = replace(
    PROVED,
    symmetry="asymmetric",
    centre=None,
    slope=(-0.31, -0.3),
    half_length_bounds=None,
    speed=(1e-4, 2e-4),
)
UNCOUNTED = replace(PROVED, unstable=None, gap=None)

FALSE_CLAIMS = {
    "another symmetry": (PROVED, {"symmetry": "odd"}, "the state is even"),
    "another centre": (PROVED, {"centre": "minimum"}, "no proved 'minimum'"),
    "a centre where there is none": (DRIFTING, {"centre": "maximum"}, "no proved 'maximum'"),
    "a value that is too high": (PROVED, {"value": (1.23456782, 2.0)}, "its value"),
    "a value that is too low": (PROVED, {"value": (1.0, 1.23456782)}, "its value"),
    "a slope": (DRIFTING, {"slope": (0.0, 0.0)}, "its slope"),
    "a limit": (PROVED, {"flat": (0.0, 0.0)}, "its flat"),
    "a half-length": (PROVED, {"half_length_bounds": (21.0, 22.0)}, "its half-length"),
    "a half-length where there is none": (DRIFTING, {"half_length_bounds": (0.0, 99.0)}, "its half-length"),
    "a drifting state stands": (DRIFTING, {"speed": None}, "not proved to stand still"),
    "the opposite speed": (DRIFTING, {"speed": (-2e-4, -1e-4)}, "its speed"),
    "a standing state drifts": (PROVED, {"speed": (1e-4, 2e-4)}, "its speed"),
    "a stable state": (PROVED, {"unstable": 0}, "its count is 2, not 0"),
    "a wider gap": (PROVED, {"gap": 0.013}, "the gap"),
    "a gap of 0": (PROVED, {"gap": 0.0}, "the gap"),
    "a count with no gap": (PROVED, {"gap": None}, "the gap"),
    "a count with no proof": (UNCOUNTED, {"unstable": 0}, "no proof of a count"),
    "a gap with no proof": (UNCOUNTED, {"gap": 0.01}, "no proof of a count"),
}


@pytest.mark.parametrize("case", FALSE_CLAIMS)
def test_a_claim_that_does_not_follow_is_refused(case):
    proved, changes, cause = FALSE_CLAIMS[case]
    proved.check(proved)
    with pytest.raises(NotProved, match=cause):
        replace(proved, **changes).check(proved)


def test_a_weaker_claim_follows():
    weaker = replace(
        UNCOUNTED, centre="undecided", value=(1.0, 2.0), half_length_bounds=None, speed=(-1.0, 1.0)
    )
    weaker.check(PROVED)


def test_each_figure_is_rounded_to_its_safe_side():
    assert PROVED.rounded() == replace(
        PROVED,
        value=(1.2345677, 1.2345679),
        flat=(0.4999999, 0.5000001),
        half_length_bounds=(20.122, 20.124),
        gap=0.012,
    )
    low, high = DRIFTING.rounded().speed
    assert 0 <= low < 1e-4 < 2e-4 < high < 4e-4


def test_the_claims_are_the_figures_of_the_proof():
    """The made-up state has u(0) = 2.5, the limit 2·alpha = 1 and the half-length 2."""
    state = state_of()
    claims = proved_state_claims(state, Count(unstable=3, gap=0.25, products_on_cpu=True))
    for (low, high), truth in [(claims.value, 2.5), (claims.half_length_bounds, 2), (claims.flat, 1)]:
        assert truth - 1e-3 < low <= truth <= high < truth + 1e-3
    assert (claims.slope, claims.speed, claims.unstable, claims.gap) == ((0, 0), None, 3, 0.25)

    bendings = [(-2, -1), (-1, 1), (1, 2)]
    centres = [proved_state_claims(replace(state, bending=bending), None).centre for bending in bendings]
    assert centres == ["maximum", "undecided", "minimum"]

    state = replace(state, slope=(3.0, 4.0))
    odd = proved_state_claims(replace(state, symmetry="odd"), None)
    assert (odd.centre, odd.value, odd.slope) == (None, state.flat, (3, 4))
    moving = proved_state_claims(replace(state, symmetry="asymmetric", speed=(5.0, 6.0)), None)
    assert (moving.value, moving.slope, moving.speed) == (state.value, (3, 4), (5, 6))
    assert moving.half_length_bounds is None
