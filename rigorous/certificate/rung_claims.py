"""The claims about the rungs (Theorems R10 and R11)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from snakeproof.rigorous.certificate.figures import AlphaRounding, demand, inside, rounded_length
from snakeproof.rigorous.theorems.extremes import Interval


@dataclass(frozen=True)
class EndClaim:
    """Where a rung meets a snake."""

    alpha: Interval
    symmetry: str
    """That of the snake: "even" or "odd"."""
    snakes: tuple[int, ...]
    """The snake's number in print. A family of rungs has several, which its rungs 0, 1, … take in turn."""

    def follows_from(self, proved: EndClaim) -> bool:
        """Return whether the proved end lies on the same snakes, and within this enclosure."""
        is_same_place = self.symmetry == proved.symmetry and self.snakes == proved.snakes
        return is_same_place and inside(proved.alpha, self.alpha)


@dataclass(frozen=True)
class RungClaim:
    """One rung, or a family of infinitely many."""

    ends: tuple[EndClaim, ...]
    """Both ends, the one with the lower α first."""
    from_length: float | None = None
    """For a family, an upper bound on the half-length at the ends of its rung 0."""

    def rounded(self, rounding: AlphaRounding) -> RungClaim:
        """Return these figures as short decimals that claim a little less."""
        ends = tuple(replace(end, alpha=rounding.enclosure(end.alpha)) for end in self.ends)
        return RungClaim(ends, None if self.from_length is None else rounded_length(self.from_length))

    def as_dict(self) -> dict[str, Any]:
        """Return the rung or the family as JSON holds it."""
        table: dict[str, Any] = {
            "ends": [list(end.alpha) for end in self.ends],
            "on": [{"symmetry": end.symmetry, "snakes": list(end.snakes)} for end in self.ends],
        }
        if self.from_length is not None:
            table["from_length"] = self.from_length
        return table

    def follows_from(self, proved: RungClaim) -> bool:
        """Return whether the proved figures imply these. Both must be of rungs, or both of families."""
        pairs = zip(self.ends, proved.ends, strict=True)
        if not all(end.follows_from(proved_end) for end, proved_end in pairs):
            return False
        if self.from_length is None:
            return True
        return proved.from_length is not None and self.from_length > proved.from_length


def _check_each(claimed: Sequence[RungClaim], proved: Sequence[RungClaim], what: str) -> None:
    """Raise NotProved unless each claim follows from a proved one of its own, taking both in order."""
    unused = iter(proved)
    for claim in claimed:
        demand(any(map(claim.follows_from, unused)), f"it proves no further {what} with {claim.as_dict()}")


@dataclass(frozen=True)
class RungClaims:
    """All that is claimed of the rungs."""

    listed: tuple[RungClaim, ...]
    """The rungs with a proof of their own, the shortest first. No two have the same ends."""
    families: tuple[RungClaim, ...]
    infinitely_many: bool

    def rounded(self, rounding: AlphaRounding) -> RungClaims:
        """Return these figures as short decimals that claim a little less."""
        listed = tuple(rung.rounded(rounding) for rung in self.listed)
        families = tuple(family.rounded(rounding) for family in self.families)
        return replace(self, listed=listed, families=families)

    def alpha_intervals(self) -> list[Interval]:
        """Return the enclosure of α at each end."""
        return [end.alpha for rung in (*self.listed, *self.families) for end in rung.ends]

    def as_dict(self) -> dict[str, Any]:
        """Return the value of `localized.rungs`."""
        return {
            "listed": [rung.as_dict() for rung in self.listed],
            "infinitely_many": self.infinitely_many,
            "families": [family.as_dict() for family in self.families],
        }

    def check(self, proved: RungClaims | None) -> None:
        """Raise NotProved unless the proved figures imply these."""
        demand(proved is not None, "it holds no proof of a rung")
        assert proved is not None
        _check_each(self.listed, proved.listed, "rung")
        _check_each(self.families, proved.families, "family of rungs")
        demand(proved.infinitely_many or not self.infinitely_many, "it does not prove infinitely many rungs")
