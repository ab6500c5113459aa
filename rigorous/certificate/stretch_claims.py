"""The claims about the stability of arcs of the short states (Theorem S16)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from snakeproof.rigorous.certificate.decimals import last_place, outward
from snakeproof.rigorous.certificate.figures import demand, inside
from snakeproof.rigorous.theorems.extremes import Interval

_LENGTH_DIGITS = 4


@dataclass(frozen=True)
class StretchClaim:
    """An arc of one snake's short states, all of whose states are stable, or all unstable."""

    symmetry: str
    """That of the snake: "even" or "odd"."""
    snake: int
    """The snake's number in print."""
    stable: bool
    alpha: Interval
    """α is strictly monotone along the arc, and takes every value in this interval."""
    half_length: Interval
    """Encloses the half-length of the arc's first state, which tells the arcs of a snake apart."""

    def rounded(self, step: Fraction) -> StretchClaim:
        """Return these figures as short decimals. The range of α is rounded inward, and may become empty."""
        low, high = self.alpha
        _, above_low = outward((low, low), step)
        below_high, _ = outward((high, high), step)
        half_length = outward(self.half_length, last_place(self.half_length[1], _LENGTH_DIGITS))
        return replace(self, alpha=(above_low, below_high), half_length=half_length)

    @property
    def is_empty(self) -> bool:
        """Whether the range of α holds no value."""
        return not self.alpha[0] <= self.alpha[1]

    def as_dict(self) -> dict[str, Any]:
        """Return the stretch as JSON holds it."""
        return vars(self) | {"alpha": list(self.alpha), "half_length": list(self.half_length)}

    def follows_from(self, proved: StretchClaim) -> bool:
        """Return whether the proved figures imply these."""
        is_same_snake = self.symmetry == proved.symmetry and self.snake == proved.snake
        is_same_arc = is_same_snake and inside(proved.half_length, self.half_length)
        return is_same_arc and self.stable == proved.stable and inside(self.alpha, proved.alpha)


def check_stretches(claimed: Sequence[StretchClaim], proved: Sequence[StretchClaim]) -> None:
    """Raise NotProved unless each claim follows from a proved stretch of its own, taking both in order."""
    unused = iter(proved)
    for claim in claimed:
        demand(not claim.is_empty, "the range of a stretch is empty")
        demand(any(map(claim.follows_from, unused)), f"it proves no further stretch with {claim.as_dict()}")
