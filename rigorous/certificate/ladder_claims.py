"""The claims about a loop that go beyond its even states. Only format 3 stores any."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from snakeproof.rigorous.certificate.figures import (
    AlphaRounding,
    Folds,
    check_folds,
    demand,
    listed,
    rounded_length,
)
from snakeproof.rigorous.certificate.rung_claims import RungClaims
from snakeproof.rigorous.certificate.stretch_claims import StretchClaim, check_stretches
from snakeproof.rigorous.theorems.extremes import Interval

ODD_CENTRE = "zero"
"""What an odd state has at its centre, where an even one has a "maximum" or a "minimum"."""


@dataclass(frozen=True)
class LadderClaims:
    """The figures of the odd snakes, the rungs and the stretches. By default, nothing is claimed."""

    odd_from_length: float | None = None
    """An upper bound on the half-length at which each curve of odd states starts, if there are any."""
    odd_curves: tuple[Folds, ...] = ()
    """For each odd snake, the folds of its short states."""
    mirror_images: bool = False
    """Whether the negative of each long enough state lies on the other snake of its parity."""
    rungs: RungClaims | None = None
    stretches: tuple[StretchClaim, ...] = ()

    def rounded(self, rounding: AlphaRounding) -> LadderClaims:
        """Return these figures as short decimals that claim a little less."""
        stretches = (stretch.rounded(rounding.step) for stretch in self.stretches)
        return replace(
            self,
            odd_from_length=None if self.odd_from_length is None else rounded_length(self.odd_from_length),
            odd_curves=tuple(map(rounding.folds, self.odd_curves)),
            rungs=None if self.rungs is None else self.rungs.rounded(rounding),
            stretches=tuple(stretch for stretch in stretches if not stretch.is_empty),
        )

    def alpha_intervals(self) -> list[Interval]:
        """Return every enclosure of α."""
        of_rungs = [] if self.rungs is None else self.rungs.alpha_intervals()
        return [alpha for folds in self.odd_curves for _, alpha in folds] + of_rungs

    def as_dict(self) -> dict[str, Any]:
        """Return the keys that these claims add to `localized`."""
        return {
            "odd_curves": [{"centre": ODD_CENTRE, "folds": listed(folds)} for folds in self.odd_curves],
            "odd_from_length": self.odd_from_length,
            "mirror_images": self.mirror_images,
            "rungs": None if self.rungs is None else self.rungs.as_dict(),
            "stretches": [stretch.as_dict() for stretch in self.stretches],
        }

    def check(self, proved: LadderClaims) -> None:
        """Raise NotProved unless the proved figures imply these."""
        self._check_odd_states(proved)
        demand(
            proved.mirror_images or not self.mirror_images, "the snakes are not proved to be mirror images"
        )
        if self.rungs is not None:
            self.rungs.check(proved.rungs)
        check_stretches(self.stretches, proved.stretches)

    def _check_odd_states(self, proved: LadderClaims) -> None:
        if self.odd_from_length is not None:
            start = proved.odd_from_length
            demand(start is not None, "it holds no proof of odd states")
            starts_later = start is not None and self.odd_from_length > start
            demand(starts_later, f"the odd curves start at the half-length {start}")
        if self.odd_curves:
            count = len(proved.odd_curves)
            demand(len(self.odd_curves) == count, f"it proves {count} odd snakes")
            for claimed, folds in zip(self.odd_curves, proved.odd_curves, strict=False):
                check_folds(claimed, folds, "odd snake")
