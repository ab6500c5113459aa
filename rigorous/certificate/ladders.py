"""The part of `judge` that builds on the long even states: short states, odd snakes, rungs and stretches."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.theorems.long_states import LongStates
from snakeproof.rigorous.theorems.negatives import snakes_are_negatives, with_negatives
from snakeproof.rigorous.theorems.odd_states import odd_long_states
from snakeproof.rigorous.theorems.rung_ends import Snakes
from snakeproof.rigorous.theorems.rungs import Ladder, proved_ladder
from snakeproof.rigorous.theorems.short_states import Foot, joined
from snakeproof.rigorous.theorems.stretches import Stretch, proved_stretch


@dataclass(frozen=True)
class ProvedPart:
    """What one short part of a certificate proves."""

    foot: Foot
    is_odd: bool
    stretches: tuple[Stretch, ...]


@dataclass(frozen=True)
class Ladders:
    """What a theorem proves beyond the even states. By default, that is nothing."""

    parts: tuple[ProvedPart, ...] = ()
    """One for each short part of the certificate, in its order."""
    odd: LongStates | None = None
    odd_feet: tuple[Foot, ...] = ()
    mirror_images: bool = False
    """Whether Lemma O6 holds: the negative of each long enough state lies on the other snake."""
    rungs: Ladder | None = None

    def snakes(self, even: LongStates, even_feet: Sequence[Foot]) -> list[Snakes]:
        """Return the proved snakes on which a rung may end: these even ones, and any odd ones."""
        snakes = [Snakes(False, even.starts, even_feet)]
        if self.odd is not None:
            snakes.append(Snakes(True, self.odd.starts, self.odd_feet))
        return snakes


def judge_ladders(
    certificate: Certificate, even: LongStates, bounds: Iterator[SegmentBounds[Connection]]
) -> tuple[tuple[Foot, ...], Ladders]:
    """Return the feet of the even snakes and all else that the certificate proves, or raise NotProved.

    `bounds` yields those of the certificate's candidates that follow the loop's, in their order.
    """
    odd = odd_long_states(even) if certificate.odd else None
    parts = []
    for part in certificate.short:
        long = odd if odd is not None and part.is_odd else even
        foot = joined(long, part.joint, list(islice(bounds, len(part.segments))), part.radii)
        stretches = tuple(proved_stretch(certificate.model, foot, choices) for choices in part.stretches)
        parts.append(ProvedPart(foot, part.is_odd, stretches))
    even_feet = tuple(part.foot for part in parts if not part.is_odd)
    odd_feet = tuple(part.foot for part in parts if part.is_odd)

    mirror_images = False
    if odd is not None and snakes_are_negatives(even.loop):
        mirror_images = True
        even_feet = with_negatives(even, even_feet)
        odd_feet = with_negatives(odd, odd_feet)
    ladders = Ladders(tuple(parts), odd, odd_feet, mirror_images)

    if certificate.rungs:
        rung_bounds = [list(islice(bounds, len(chain.segments))) for chain in certificate.rungs]
        rungs = proved_ladder(even, ladders.snakes(even, even_feet), certificate.rungs, rung_bounds)
        ladders = replace(ladders, rungs=rungs)
    return even_feet, ladders
