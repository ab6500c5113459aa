"""Reading the claims that go beyond a loop's even states. A key that is absent claims nothing."""

from __future__ import annotations

from snakeproof.rigorous.certificate.figures import Folds
from snakeproof.rigorous.certificate.ladder_claims import ODD_CENTRE, LadderClaims
from snakeproof.rigorous.certificate.manifest import Entry
from snakeproof.rigorous.failure import InputError

_MOST_ITEMS = 10_000
"""No list of claims may be longer. No theorem depends on this value."""


def read_folds(curve: Entry) -> Folds:
    """Return the kind of each fold that is claimed for a curve, and the enclosure of its α."""
    folds = curve["folds"].items(0, _MOST_ITEMS)
    return tuple((fold["kind"].word(), fold["alpha"].pair()) for fold in folds)


def _optional_list(entry: Entry, key: str) -> list[Entry]:
    items = entry.get(key)
    return [] if items is None else items.items(0, _MOST_ITEMS)


def _read_odd_curve(curve: Entry) -> Folds:
    curve.allow_only(("centre", "folds"))
    if curve["centre"].word() != ODD_CENTRE:
        raise InputError(f'{curve.place}.centre must be "{ODD_CENTRE}"')
    return read_folds(curve)


def read_ladder_claims(localized: Entry) -> LadderClaims:
    """Return what the entry `localized` of a manifest claims beyond the even states."""
    odd_from_length = localized.get("odd_from_length")
    mirror_images = localized.get("mirror_images")
    return LadderClaims(
        odd_from_length=None if odd_from_length is None else odd_from_length.number(),
        odd_curves=tuple(map(_read_odd_curve, _optional_list(localized, "odd_curves"))),
        mirror_images=mirror_images is not None and mirror_images.boolean(),
    )
