"""Reading the claims that go beyond a loop's even states. A key that is absent claims nothing."""

from __future__ import annotations

from snakeproof.rigorous.certificate.figures import Folds
from snakeproof.rigorous.certificate.ladder_claims import ODD_CENTRE, LadderClaims
from snakeproof.rigorous.certificate.manifest import Entry
from snakeproof.rigorous.certificate.rung_claims import EndClaim, RungClaim, RungClaims
from snakeproof.rigorous.certificate.stretch_claims import StretchClaim
from snakeproof.rigorous.failure import InputError

_MOST_ITEMS = 10_000
"""No list of claims may be longer. No theorem depends on this value."""


def read_folds(curve: Entry) -> Folds:
    """Return the kind of each fold that is claimed for a curve, and the enclosure of its α."""
    folds = curve["folds"].items(0, _MOST_ITEMS)
    return tuple((fold["kind"].word(), fold["alpha"].pair()) for fold in folds)


def _read_odd_curve(curve: Entry) -> Folds:
    curve.allow_only(("centre", "folds"))
    if curve["centre"].word() != ODD_CENTRE:
        raise InputError(f'{curve.place}.centre must be "{ODD_CENTRE}"')
    return read_folds(curve)


def _read_end(alpha: Entry, place: Entry) -> EndClaim:
    place.allow_only(("symmetry", "snakes"))
    numbers = tuple(number.integer(1, _MOST_ITEMS) for number in place["snakes"].items(1, _MOST_ITEMS))
    return EndClaim(alpha.pair(), place["symmetry"].word(), numbers)


def _read_rung(rung: Entry, is_family: bool) -> RungClaim:
    rung.allow_only(("ends", "on", "from_length") if is_family else ("ends", "on"))
    ends = tuple(map(_read_end, rung["ends"].items(2, 2), rung["on"].items(2, 2)))
    return RungClaim(ends, rung["from_length"].number() if is_family else None)


def _read_rungs(rungs: Entry) -> RungClaims:
    rungs.allow_only(("listed", "families", "infinitely_many"))
    listed = tuple(_read_rung(rung, is_family=False) for rung in rungs["listed"].items(0, _MOST_ITEMS))
    families = tuple(_read_rung(rung, is_family=True) for rung in rungs["families"].items(0, _MOST_ITEMS))
    return RungClaims(listed, families, rungs["infinitely_many"].boolean())


def _read_stretch(stretch: Entry) -> StretchClaim:
    stretch.allow_only(("symmetry", "snake", "stable", "alpha", "half_length"))
    return StretchClaim(
        symmetry=stretch["symmetry"].word(),
        snake=stretch["snake"].integer(1, _MOST_ITEMS),
        stable=stretch["stable"].boolean(),
        alpha=stretch["alpha"].pair(),
        half_length=stretch["half_length"].pair(),
    )


def read_ladder_claims(localized: Entry) -> LadderClaims:
    """Return what the entry `localized` of a manifest claims beyond the even states."""
    odd_from_length = localized.get("odd_from_length")
    mirror_images = localized.get("mirror_images")
    rungs = localized.get("rungs")
    return LadderClaims(
        odd_from_length=None if odd_from_length is None else odd_from_length.number(),
        odd_curves=tuple(map(_read_odd_curve, localized.optional_items("odd_curves", _MOST_ITEMS))),
        mirror_images=mirror_images is not None and mirror_images.boolean(),
        rungs=None if rungs is None else _read_rungs(rungs),
        stretches=tuple(map(_read_stretch, localized.optional_items("stretches", _MOST_ITEMS))),
    )
