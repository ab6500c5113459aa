"""No claim about odd snakes, rungs or stretches passes unless the proved figures imply it."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest

from snakeproof.rigorous.certificate.figures import AlphaRounding
from snakeproof.rigorous.certificate.ladder_claims import LadderClaims
from snakeproof.rigorous.certificate.ladder_claims_reader import read_ladder_claims
from snakeproof.rigorous.certificate.ladder_conclusions import ladder_claims
from snakeproof.rigorous.certificate.manifest import Entry
from snakeproof.rigorous.certificate.rung_claims import EndClaim, RungClaim, RungClaims
from snakeproof.rigorous.certificate.stretch_claims import StretchClaim
from snakeproof.rigorous.failure import NotProved
from tests.rigorous.certificate.forgery import Forgery
from tests.rigorous.theorems.made_up_odd import made_up_ladders

ROUNDING = AlphaRounding(Fraction(1, 1000), ())
FIRST = RungClaim((EndClaim((0.31, 0.32), "even", (1,)), EndClaim((0.48, 0.49), "odd", (2,))))
SECOND = RungClaim((EndClaim((0.33, 0.34), "odd", (1,)), EndClaim((0.49, 0.5), "even", (2,))))
FAMILY = RungClaim((EndClaim((0.33, 0.34), "even", (2, 1)), EndClaim((0.49, 0.5), "even", (1, 2))), 20.0)
STABLE = StretchClaim("even", 1, True, (0.35, 0.45), (7.0, 7.001))
PROVED = LadderClaims(
    odd_from_length=6.0,
    odd_curves=((("maximum", (0.44, 0.45)),), ()),
    mirror_images=True,
    rungs=RungClaims((FIRST, SECOND), (FAMILY,), infinitely_many=True),
    stretches=(STABLE, StretchClaim("odd", 1, False, (0.36, 0.46), (9.0, 9.001))),
)
CLAIMED = PROVED.rounded(ROUNDING)


def altered(place, value):
    """The claims, after a change to what a certificate stores of them."""
    stored = object.__new__(Forgery)
    stored.manifest = json.loads(json.dumps(CLAIMED.as_dict()))
    return read_ladder_claims(Entry(stored.set(place, value).manifest, "localized"))


def test_the_rounded_claims_follow_and_are_read_back():
    CLAIMED.check(PROVED)
    assert altered("mirror_images", True) == CLAIMED
    assert CLAIMED.stretches[0].alpha == (0.351, 0.449)
    assert CLAIMED.rungs.listed[0].ends[0].alpha == (0.309, 0.321)


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("odd_curves", []),
        ("odd_from_length", None),
        ("rungs", None),
        ("rungs.listed", lambda rungs: rungs[1:]),
        ("rungs.infinitely_many", False),
        ("stretches", lambda stretches: stretches[1:]),
        ("stretches.0.alpha", [0.4, 0.4]),
    ],
)
def test_a_weaker_claim_passes(place, value):
    weaker = altered(place, value)
    assert weaker != CLAIMED
    weaker.check(PROVED)


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        ("odd_from_length", 6.0, "odd curves start at"),
        ("odd_curves", lambda curves: curves[::-1], "odd snake proves no further"),
        ("odd_curves", lambda curves: 2 * curves, "proves 2 odd snakes"),
        ("rungs.listed", lambda rungs: [rungs[0], rungs[0]], "no further rung"),
        ("rungs.listed", lambda rungs: rungs[::-1], "no further rung"),
        ("rungs.listed.0.ends.0", [0.31, 0.33], "no further rung"),
        ("rungs.listed.0.ends.1", [0.47, 0.49], "no further rung"),
        ("rungs.listed.0.on.0.snakes", [2], "no further rung"),
        ("rungs.listed.0.on.1.symmetry", "even", "no further rung"),
        ("rungs.families.0.on.1.snakes", [2, 1], "no further family"),
        ("rungs.families.0.from_length", 20.0, "no further family"),
        ("stretches", lambda stretches: [stretches[0], stretches[0]], "no further stretch"),
        ("stretches.1.stable", True, "no further stretch"),
        ("stretches.0.snake", 2, "no further stretch"),
        ("stretches.0.symmetry", "odd", "no further stretch"),
        ("stretches.0.alpha.1", 0.45, "no further stretch"),
        ("stretches.0.alpha", [0.9, 0.1], "is empty"),
        ("stretches.0.half_length", [8.0, 9.0], "no further stretch"),
    ],
)
def test_more_than_is_proved(place, value, cause):
    with pytest.raises(NotProved, match=cause):
        altered(place, value).check(PROVED)


@pytest.mark.parametrize(
    ("lacking", "cause"),
    [
        ({"odd_from_length": None}, "no proof of odd states"),
        ({"mirror_images": False}, "not proved to be mirror images"),
        ({"rungs": None}, "no proof of a rung"),
        ({"rungs": replace(PROVED.rungs, infinitely_many=False)}, "does not prove infinitely many"),
        ({"stretches": ()}, "no further stretch"),
    ],
)
def test_a_claim_of_which_nothing_is_proved(lacking, cause):
    with pytest.raises(NotProved, match=cause):
        CLAIMED.check(replace(PROVED, **lacking))


def test_only_a_stored_interval_with_more_digits_sharpens_an_end():
    end = (0.3312, 0.3313)
    neighbour = AlphaRounding(Fraction(1, 1000), [(0.331, 0.333)]).with_finer_claims_only()
    finer = AlphaRounding(Fraction(1, 1000), [(0.3311, 0.3314)]).with_finer_claims_only()
    assert (neighbour.enclosure(end), finer.enclosure(end)) == ((0.33, 0.332), (0.3311, 0.3314))


def test_a_stretch_too_short_to_print_is_left_out():
    short = LadderClaims(stretches=(replace(STABLE, alpha=(0.35, 0.3505)),))
    assert short.rounded(ROUNDING).stretches == ()


def test_the_snakes_get_the_numbers_under_which_they_are_printed(coarse_extremes):
    """On this loop the states with an odd j have a maximum at the centre, and so are snake 1."""
    theorem, ladders = made_up_ladders()
    assert [kind.is_maximum for kind in theorem.long.centre_kinds] == [False, True]
    claims = ladder_claims(theorem.long, ladders)
    (rung,) = claims.rungs.listed
    (family,) = claims.rungs.families
    assert [(end.symmetry, end.snakes) for end in rung.ends] == [("even", (2,)), ("odd", (1,))]
    assert [(end.symmetry, end.snakes) for end in family.ends] == [("even", (1, 2)), ("odd", (1, 2))]
    assert claims.rungs.infinitely_many
    assert claims.stretches == (StretchClaim("even", 2, True, (0.21, 0.6), (7.0, 7.001)),)

    only_listed = replace(ladders, rungs=replace(ladders.rungs, families=()))
    assert not ladder_claims(theorem.long, only_listed).rungs.infinitely_many
