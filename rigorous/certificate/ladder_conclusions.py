"""Gathering what is proved of the odd snakes, the rungs and the stretches into unrounded figures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from snakeproof.rigorous.certificate.conclusions import snake_numbers
from snakeproof.rigorous.certificate.figures import named
from snakeproof.rigorous.certificate.ladder_claims import LadderClaims
from snakeproof.rigorous.certificate.ladders import Ladders
from snakeproof.rigorous.certificate.rung_claims import EndClaim, RungClaim, RungClaims
from snakeproof.rigorous.certificate.stretch_claims import StretchClaim
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.theorems.long_states import LongStates
from snakeproof.rigorous.theorems.rungs import End, Ladder
from snakeproof.rigorous.theorems.short_states import Foot


def feet_by_snake(odd: LongStates, feet: Sequence[Foot]) -> list[Foot | None]:
    """Return the foot of each odd snake in the order of j, or None where it has none."""
    foot_of = {foot.snake: foot for foot in feet}
    require(len(foot_of) == len(feet), "short states", "two short parts end on the same odd snake")
    return [foot_of.get(snake) for snake in range(odd.lap)]


def _name(even: LongStates, is_odd: bool, snake: int) -> tuple[str, int]:
    """Return the symmetry of the snake with this class of j, and its number in print."""
    if is_odd:
        return "odd", snake + 1
    return "even", snake_numbers(even)[snake]


def _end_claim(even: LongStates, end: End, rungs: int) -> EndClaim:
    """Return the claim about one end of so many consecutive rungs, each of which has j greater by 1."""
    names = [_name(even, end.odd, (end.snake + n) % even.lap) for n in range(rungs)]
    symmetry, _ = names[0]
    return EndClaim(end.alpha, symmetry, tuple(number for _, number in names))


def _rung_claims(even: LongStates, ladder: Ladder) -> RungClaims:
    listed = [RungClaim(tuple(_end_claim(even, end, 1) for end in rung.ends)) for rung in ladder.listed]
    families = [
        RungClaim(tuple(_end_claim(even, end, even.lap) for end in family.ends), family.from_length)
        for family in ladder.families
    ]
    return RungClaims(tuple(listed), tuple(families), infinitely_many=len(families) > 0)


def _stretch_claims(even: LongStates, ladders: Ladders) -> tuple[StretchClaim, ...]:
    """Return the stretches by their snakes, and on one snake in the certificate's order."""
    claims = []
    for part in ladders.parts:
        symmetry, number = _name(even, part.is_odd, part.foot.snake)
        for stretch in part.stretches:
            at_first_state, _ = stretch.half_length
            claims.append(StretchClaim(symmetry, number, stretch.stable, stretch.covers, at_first_state))
    return tuple(sorted(claims, key=lambda claim: (claim.symmetry, claim.snake)))


def ladder_claims(even: LongStates, ladders: Ladders) -> LadderClaims:
    """Return the sharpest claims that these theorems prove."""
    claims = LadderClaims(
        rungs=None if ladders.rungs is None else _rung_claims(even, ladders.rungs),
        stretches=_stretch_claims(even, ladders),
    )
    odd = ladders.odd
    if odd is None:
        return claims
    feet = feet_by_snake(odd, ladders.odd_feet)
    starts = [foot.from_length if foot else odd.from_length for foot in feet]
    return replace(
        claims,
        odd_from_length=max(starts, default=odd.from_length),
        odd_curves=tuple(named(foot.folds if foot else ()) for foot in feet),
        mirror_images=ladders.mirror_images,
    )
