"""What all the claims about a loop are made of: folds and intervals, with their rounding and comparison."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from snakeproof.rigorous.certificate.decimals import above, outward
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.theorems.extremes import Fold, Interval

_ADVICE = "The certificate has been altered, or is faulty."
Folds = tuple[tuple[str, Interval], ...]
"""Each fold is "minimum" or "maximum", with its enclosure of α. They are in order along their curve."""


def extreme_name(is_maximum: bool) -> str:
    return "maximum" if is_maximum else "minimum"


def named(folds: Iterable[Fold]) -> Folds:
    """Return the folds of a proved curve in the form of a claim."""
    return tuple((extreme_name(fold.is_maximum), fold.alpha) for fold in folds)


def rounded_length(length: float) -> float:
    """Round an upper bound on a half-length, with 1% to spare for the bounds of another machine."""
    return above(length + 0.01 * abs(length), 3)


def rounded_distance(distance: float) -> float:
    """Round an upper bound on a distance in α, with 30% to spare for the bounds of another machine."""
    return above(1.3 * distance, 2)


def listed(folds: Folds) -> list[dict[str, Any]]:
    """Return the folds as JSON holds them."""
    return [{"kind": kind, "alpha": list(alpha)} for kind, alpha in folds]


def demand(condition: object, cause: str) -> None:
    """Refuse the certificate's claims unless the condition holds."""
    require(condition, "claims", cause, _ADVICE)


def inside(inner: Interval, outer: Interval) -> bool:
    """Return whether one interval is strictly inside another. It is then inside the printed decimals too."""
    return outer[0] < inner[0] and inner[1] < outer[1]


def first_unproved(claimed: Folds, proved: Folds) -> tuple[str, Interval] | None:
    """Return the first claimed fold for which no proved one is left, taking both in order, or None."""
    unused = iter(proved)
    for kind, alpha in claimed:
        if not any(proved_kind == kind and inside(enclosure, alpha) for proved_kind, enclosure in unused):
            return kind, alpha
    return None


def check_folds(claimed: Folds, proved: Folds, curve: str) -> None:
    """Raise NotProved unless the claimed folds are among the proved ones of this curve, in their order."""
    if unproved := first_unproved(claimed, proved):
        kind, alpha = unproved
        demand(False, f"the {curve} proves no further {kind!r} of the parameter in {list(alpha)}")


@dataclass(frozen=True)
class AlphaRounding:
    """Rounds enclosures of α outward to `step`, and keeps any digits that a stored claim has beyond that."""

    step: Fraction
    stored: Sequence[Interval]

    def enclosure(self, proved: Interval) -> Interval:
        low, high = outward(proved, self.step)
        for claim in self.stored:
            if inside(proved, claim):
                low = max(low, claim[0])
                high = min(high, claim[1])
        return low, high

    def with_finer_claims_only(self) -> AlphaRounding:
        """Return this rounding without the stored intervals that have no more digits than it gives itself.

        Its own are two steps wide or more. Where enclosures lie close together, as the folds of a snake and
        the ends of rungs do, a neighbour's would move a last digit, and `verify` would print other figures
        than `prove` did.
        """
        finer = [(low, high) for low, high in self.stored if high - low < 1.5 * self.step]
        return AlphaRounding(self.step, finer)

    def folds(self, proved: Folds) -> Folds:
        return tuple((kind, self.enclosure(alpha)) for kind, alpha in proved)
