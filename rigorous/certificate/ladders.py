"""The part of `judge` that builds on the long even states: the short ones, and the odd snakes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.certificate.figures import named
from snakeproof.rigorous.certificate.ladder_claims import LadderClaims
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.theorems.long_states import LongStates
from snakeproof.rigorous.theorems.negatives import snakes_are_negatives, with_negatives
from snakeproof.rigorous.theorems.odd_states import odd_long_states
from snakeproof.rigorous.theorems.short_states import Foot, joined


def feet_by_snake(long: LongStates, feet: Sequence[Foot]) -> list[Foot | None]:
    """Return the foot of each snake in the order of j, or None where it has none."""
    foot_of = {foot.snake: foot for foot in feet}
    require(len(foot_of) == len(feet), "short states", "two short parts end on the same odd snake")
    return [foot_of.get(snake) for snake in range(long.lap)]


@dataclass(frozen=True)
class Ladders:
    """What a theorem proves beyond the even states. By default, that is nothing."""

    odd: LongStates | None = None
    odd_feet: tuple[Foot, ...] = ()
    mirror_images: bool = False
    """Whether Lemma O6 holds: the two snakes of each parity are each other's negatives."""

    def claims(self) -> LadderClaims:
        """Return the sharpest claims that this proves."""
        if self.odd is None:
            return LadderClaims()
        feet = feet_by_snake(self.odd, self.odd_feet)
        starts = [foot.from_length if foot else self.odd.from_length for foot in feet]
        return LadderClaims(
            odd_from_length=max(starts, default=self.odd.from_length),
            odd_curves=tuple(named(foot.folds if foot else ()) for foot in feet),
            mirror_images=self.mirror_images,
        )


def judge_ladders(
    certificate: Certificate, even: LongStates, bounds: Iterator[SegmentBounds[Connection]]
) -> tuple[tuple[Foot, ...], Ladders]:
    """Return the feet of the even snakes and all else that the certificate proves, or raise NotProved.

    `bounds` yields those of the certificate's candidates that follow the loop's, in their order.
    """
    odd = odd_long_states(even) if certificate.odd else None
    feet = []
    for part in certificate.short:
        long = odd if odd is not None and part.is_odd else even
        feet.append(joined(long, part.joint, list(islice(bounds, len(part.segments))), part.radii))
    even_feet = tuple(foot for foot, part in zip(feet, certificate.short, strict=True) if not part.is_odd)
    odd_feet = tuple(foot for foot, part in zip(feet, certificate.short, strict=True) if part.is_odd)

    mirror_images = False
    if odd is not None and snakes_are_negatives(even.loop):
        mirror_images = True
        even_feet = with_negatives(even, even_feet)
        odd_feet = with_negatives(odd, odd_feet)
    return even_feet, Ladders(odd, odd_feet, mirror_images)
