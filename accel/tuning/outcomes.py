"""How the attempts at an arc can end, and whether an arc that fails is split or given up."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Generic

from snakeproof.accel.points.point import AnyPoint
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.contraction.segment import Problem, Radii
from snakeproof.rigorous.failure import NotProved

_MOST_SPLITS = 7
"""An arc that is too long for a polynomial in s is halved at most so often."""
_SPLITS_FOR_BOUNDS_OF_LOOPS = 3
_SPLITS_FOR_BOUNDS_OF_OPEN_CURVES = 1
"""An open curve is proved only as far as it will go, so less is spent on an arc of it whose bounds fail."""


@dataclass(frozen=True)
class Closes(Generic[Problem]):
    """The arc is done: the radii polynomial of these bounds is expected to be negative at these radii."""

    bounds: SegmentBounds[Problem]
    radii: Radii


@dataclass(frozen=True)
class Split:
    """The two halves of the arc should be tried in its place."""


@dataclass(frozen=True)
class GiveUp:
    """Neither other choices nor shorter arcs are worth trying."""

    failure: NotProved


Outcome = Closes[Problem] | Split | GiveUp


@dataclass(frozen=True)
class Stretch:
    """Which part of a planned arc is being tried. Messages name the parameter at its two points."""

    start: AnyPoint
    planned_start: AnyPoint
    """The start of the planned arc, from which this stretch comes by halving."""
    on_loop: bool
    may_split: bool
    """False if the user has fixed the number of segments."""
    splits: int = 0

    def half(self, start: AnyPoint) -> Stretch:
        """Return the half of this stretch that begins at `start`."""
        return replace(self, start=start, splits=self.splits + 1)


def bends_too_sharply(stretch: Stretch) -> NotProved:
    """Return the failure of a stretch that no polynomial in s of a moderate degree follows."""
    cause = f"near {stretch.planned_start.where} the curve bends too sharply for a polynomial in s"
    return NotProved("segments", cause, "More segments in [proof] may help.")


def when_too_long(stretch: Stretch) -> Split | GiveUp:
    """Return what follows if the stretch needs too high a degree, or Newton's method fails on its nodes."""
    if stretch.may_split and stretch.splits < _MOST_SPLITS:
        return Split()
    return GiveUp(bends_too_sharply(stretch))


def when_bounds_fail(stretch: Stretch, failure: NotProved) -> Split | GiveUp:
    """Return what follows if the bounds of the stretch do not close, or its functions cannot be enclosed.

    Shorter arcs have tighter bounds, but not beyond those of a single point. So few splits are tried.
    """
    most = _SPLITS_FOR_BOUNDS_OF_LOOPS if stretch.on_loop else _SPLITS_FOR_BOUNDS_OF_OPEN_CURVES
    if stretch.may_split and stretch.splits < most:
        return Split()
    return GiveUp(failure)
