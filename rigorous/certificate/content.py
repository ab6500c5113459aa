"""What a certificate holds. None of it is believed."""

from __future__ import annotations

from dataclasses import dataclass

from snakeproof.rigorous.certificate.claims import Claims
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import ODD_PASSAGE
from snakeproof.rigorous.theorems.rungs import RungChain
from snakeproof.rigorous.theorems.stretches import StretchChoices

Candidate = tuple[Segment[Connection], Radii]
"""A segment, with the radii within which it is to be proved."""


@dataclass(frozen=True)
class ShortPart:
    """Segments of short states, which end at the start of the loop's segment `joint`, counted from 0."""

    joint: int
    segments: tuple[Segment[Connection], ...]
    radii: tuple[Radii, ...]
    stretches: tuple[StretchChoices, ...] = ()
    """The arcs of it whose stability is to be proved."""

    @property
    def is_odd(self) -> bool:
        """Whether its rows are those of odd states."""
        return self.segments[0].problem.layout.kind == ODD_PASSAGE


@dataclass(frozen=True)
class Certificate:
    """The equations, the segments of a loop of fronts in order, and what is said to follow from them."""

    model: Model
    segments: tuple[Segment[Connection], ...]
    radii: tuple[Radii, ...]
    claims: Claims | None = None
    """None while `prove` has yet to find out what the segments prove."""
    epsilon: float | None = None
    """ε0, if the long states are to be proved."""
    short: tuple[ShortPart, ...] = ()
    """The short parts of the even snakes, and of the odd ones."""
    odd: bool = False
    """Whether the long odd states are to be proved."""
    rungs: tuple[RungChain, ...] = ()

    @property
    def has_ladders(self) -> bool:
        """Whether it holds anything beyond the existence of even states. Only format 3 can store that."""
        return self.odd or bool(self.rungs) or any(part.is_odd or part.stretches for part in self.short)

    @property
    def system(self) -> System:
        """The equations of the first segment, with the variables of the proof."""
        return self.segments[0].problem.system

    @property
    def gauge(self) -> Gauge:
        """The gauge of the first segment. `judge` checks that all the others share it."""
        return self.segments[0].problem.gauge

    @property
    def candidates(self) -> list[Candidate]:
        """The segments of the loop, then those of each short part and of each rung, each with its radii."""
        candidates = list(zip(self.segments, self.radii, strict=True))
        for part in self.short:
            candidates += zip(part.segments, part.radii, strict=True)
        for chain in self.rungs:
            candidates += zip(chain.segments, chain.radii, strict=True)
        return candidates
