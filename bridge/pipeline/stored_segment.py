"""The job that `verify` gives a worker. It imports no search and no tuning, so workers start fast."""

from __future__ import annotations

from contextlib import suppress

from snakeproof.bridge.execution.engine import Engine
from snakeproof.rigorous.certificate.content import Candidate
from snakeproof.rigorous.contraction.bounds import SegmentBounds, contract
from snakeproof.rigorous.contraction.curves import in_segment
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.connection import Connection


def bound_again(job: tuple[int, Candidate, bool], engine: Engine) -> SegmentBounds[Connection]:
    """Return the bounds of one stored segment. A failure names the segment by the job's number."""
    number, (segment, radii), sharp = job
    with in_segment(number):
        if not sharp:
            bounds = engine.bounds(segment, radii.reach, radii)
            with suppress(NotProved):
                contract(bounds, radii)
                return bounds
        bounds = engine.bounds(segment, radii.reach, radii, sharp=True)
        contract(bounds, radii)  # So that a false certificate is refused at its first false segment.
    return bounds
