"""What a certificate holds. None of it is believed."""

from __future__ import annotations

from dataclasses import dataclass

from snakeproof.rigorous.certificate.claims import Claims
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.gauge import Gauge

Candidate = tuple[Segment[Connection], Radii]


@dataclass(frozen=True)
class ShortPart:
    """Segments of short states, which end at the start of the loop's segment `joint`, counted from 0."""

    joint: int
    segments: tuple[Segment[Connection], ...]
    radii: tuple[Radii, ...]


@dataclass(frozen=True)
class Certificate:
    model: Model
    segments: tuple[Segment[Connection], ...]
    radii: tuple[Radii, ...]
    claims: Claims | None = None
    """None for whatever the segments prove."""
    epsilon: float | None = None
    """ε0, if the long states are to be proved."""
    short: tuple[ShortPart, ...] = ()

    @property
    def system(self) -> System:
        """The equations of the first segment, with the variables of the proof."""
        return self.segments[0].problem.system

    @property
    def gauge(self) -> Gauge:
        return self.segments[0].problem.gauge

    @property
    def candidates(self) -> list[Candidate]:
        """Those of the loop, and then those of each short part."""
        chains = [(self.segments, self.radii), *((part.segments, part.radii) for part in self.short)]
        return [pair for segments, radii in chains for pair in zip(segments, radii, strict=True)]
