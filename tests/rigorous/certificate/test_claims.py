"""A claim passes only if the theorem implies it, and rounding leaves room for another machine."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from snakeproof.rigorous.certificate.claims import Claims, Localized
from snakeproof.rigorous.certificate.decimals import outward
from snakeproof.rigorous.failure import NotProved

LOW, HIGH = (0.25, 0.2500001), (0.75, 0.7500001)
FOLDS = (("maximum", HIGH), ("minimum", LOW))
CURVES = (("maximum", FOLDS), ("minimum", ()))
LOCALIZED = Localized((LOW[1], HIGH[0]), 10.0, 3, CURVES, False, False, (20.0, 1e-6, 0.5))
PROVED = Claims("snaking", 1, True, LOW, HIGH, FOLDS, ((5.0, 6.0), (0.0, 0.0)), LOCALIZED)
CLAIMED = PROVED.rounded(None)


def halves(name, truth, claim):
    """One end as proved, which is not strictly outside: its decimal could lie on the wrong side."""
    return [{name: (truth[0], claim[1])}, {name: (claim[0], truth[1])}]


@pytest.mark.parametrize("digits", [None, 1, 8, 15])
def test_the_rounded_claims_hold(digits):
    assert PROVED.rounded(digits).check(PROVED) is None


def test_weaker_claims_hold():
    localized = Localized((0.5, 0.5), 99.0, 99, (("maximum", FOLDS[:0]), CURVES[1]), False, False, (99, 1, 0))
    better = replace(PROVED, localized=replace(LOCALIZED, distinct=True, centres_proved=True))
    for change in ({"alpha_min": (0, 1)}, {"folds": CLAIMED.folds[1:]}, {"localized": None}):
        assert replace(CLAIMED, **change).check(PROVED) is None
    assert replace(CLAIMED, localized=localized).check(better) is None


def test_rounding_leaves_half_a_step():
    for end in np.random.default_rng(0).normal(size=200):
        low, high = outward((end, end), Fraction(1, 100))
        assert 0.005 <= min(end - low, high - end) <= max(end - low, high - end) <= 0.015


@pytest.mark.parametrize(
    "change",
    [
        {"verdict": "isolas"},
        {"winding": -1},
        {"orientable": False},
        *halves("alpha_min", LOW, CLAIMED.alpha_min),
        *halves("alpha_max", HIGH, CLAIMED.alpha_max),
        {"folds": CLAIMED.folds[::-1]},
        {"folds": CLAIMED.folds[:1] * 2},
        {"folds": (("minimum", CLAIMED.alpha_max),)},
        {"folds": FOLDS[:1]},
        {"flat": None},
        {"flat": (PROVED.flat[0], CLAIMED.flat[1])},
        {"flat": (CLAIMED.flat[0], (0.0, 1.0))},
    ],
    ids=str,
)
def test_more_than_is_proved_of_the_loop(change):
    with pytest.raises(NotProved, match=r"^claims: "):
        replace(CLAIMED, **change).check(PROVED)


@pytest.mark.parametrize(
    "change",
    [
        *halves("alpha", LOCALIZED.alpha, CLAIMED.localized.alpha),
        {"alpha": (0.9, 0.1)},
        {"from_length": 10.0},
        {"curves": (("maximum", ()),)},
        {"curves": (("maximum", CLAIMED.folds), ("minimum", CLAIMED.folds))},
        {"curves": (("maximum", 2 * CLAIMED.folds), ("minimum", ()))},
        {"centres_proved": True},
        {"distinct": True},
        {"convergence": (20.0, 1.0, 0.1)},
        {"convergence": (21.0, 1e-6, 0.1)},
        {"convergence": (21.0, 1.0, 0.5)},
        {"convergence": (21.0, 1.0, -0.1)},
    ],
    ids=str,
)
def test_more_than_is_proved_of_the_states(change):
    with pytest.raises(NotProved, match=r"^claims: "):
        replace(CLAIMED, localized=replace(CLAIMED.localized, **change)).check(PROVED)


@pytest.mark.parametrize(
    "curves", [(("minimum", ()), ("maximum", ())), (("maximum", ()), ("minimum", CLAIMED.folds))]
)
def test_numerical_names_decide_nothing(curves):
    """The same claims are false if the names of the snakes are proved."""
    claimed = replace(CLAIMED.localized, curves=curves, from_peaks=0)
    assert claimed.check(LOCALIZED) is None
    with pytest.raises(NotProved, match=r"^claims: the snake"):
        replace(claimed, centres_proved=True).check(replace(LOCALIZED, centres_proved=True))


def test_a_claim_that_fits_two_unnamed_snakes_gives_way():
    proved = replace(LOCALIZED, curves=(("maximum", FOLDS), ("minimum", FOLDS[:1])))
    curves = ("maximum", CLAIMED.folds[:1]), ("minimum", CLAIMED.folds)
    assert replace(CLAIMED.localized, curves=curves).check(proved) is None


def test_stored_claims_can_only_sharpen_what_is_printed():
    sharp = PROVED.rounded(9)
    assert sharp != CLAIMED
    assert PROVED.rounded(None, sharp) == sharp
    weak = replace(
        CLAIMED.localized, alpha=(0.5, 0.5), from_length=99.0, from_peaks=10**6, convergence=(99, 1, 0)
    )
    for localized in (weak, None):
        stored = replace(CLAIMED, alpha_min=(0, 1), alpha_max=(0, 1), folds=(), localized=localized)
        assert PROVED.rounded(None, stored) == CLAIMED
    assert PROVED.rounded(None, CLAIMED) == CLAIMED


@pytest.mark.parametrize("key", ["flat", "localized"])
def test_a_claim_of_which_nothing_is_proved(key):
    with pytest.raises(NotProved, match=r"^claims: (it must say|it holds no)"):
        CLAIMED.check(replace(PROVED, **{key: None}))
