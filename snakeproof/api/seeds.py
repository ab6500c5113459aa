"""First fronts that are carried over from other equations. They are guesses, and nothing is believed."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from snakeproof.accel.curves import continuation
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.accel.floats.newton import Diverged
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.spectrum import Spectrum
from snakeproof.accel.search.first_front import TRACING, pinned
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.first_fronts import find_front
from snakeproof.results.proof import Proof
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.rigorous.problems.layout import SCALARS
from snakeproof.runtime.sources import Location, Source, constant_in, load

Start = Location | Proof
_LOST = (ArithmeticError, ValueError, Diverged, NotProved)
"""A stored loop may be anything, and equations on the way may be undefined."""
_LOOKS = 8
"""Places a segment at which the stored loop's slope is compared."""


def between(first: System, last: System, share: Fraction) -> System:
    """The straight homotopy of the right-hand sides."""
    a, b = Expression.term(1 - share), Expression.term(share)
    return System(a * first.f1 + b * last.f1, a * first.f2 + b * last.f2, names=last.names)


class StoredSeed:
    """The loop of a certificate or of a `Proof`."""

    def __init__(self, start: Start) -> None:
        if isinstance(start, Proof) and start._theorem is None:
            raise InputError(f"there is no loop to start from, since it was not proved: {start.reason}")
        stored = start._proved().certificate if isinstance(start, Proof) else read_certificate(Path(start))
        self._loop, self._system = StoredLoop(stored.segments), stored.model.system
        self.origin = hashlib.sha256(b"".join(one.nodes.tobytes() for one in stored.segments)).hexdigest()
        """Tells this start from any other."""

    def _front(self) -> Front:
        """Where the parameter moves fastest, which is far from any fold."""
        places, values = self._loop.scalars(_LOOKS)
        k = np.abs(np.diff(values[SCALARS.index("alpha")])).argmax()
        front = pinned(self._loop.front(float(places[k] + places[k + 1]) / 2))
        return front.in_layout(Spectrum.of(front).layout(front.layout, TRACING / 10))

    def carried(self, problem: Problem, progress: Progress) -> Front | None:
        progress.status("carrying the stored front to these equations")
        with suppress(*_LOST):
            return continuation.follow(self._front(), partial(between, self._system, problem.model.system))
        return None


class _Quiet(Progress):
    """A search in other equations than the printed ones shows life, and keeps its findings to itself."""

    def __init__(self, progress: Progress, text: str) -> None:
        self._show: Callable[[], None] = partial(progress.status, text)

    def status(self, text: str, done: int = 0, total: int = 0) -> None:
        self._show()


class SweptSeed:
    """The front for the problem's own value of a constant. The pinning window moves with that."""

    def __init__(self, problem: Source, constant: str, progress: Progress) -> None:
        self._problem, self._constant, self._progress = problem, constant, progress
        self.own = constant_in(problem, constant)
        self.origin = f"the constant at {self.own}"

    @cached_property
    def _front(self) -> Front | None:
        quiet = _Quiet(self._progress, f"searching for a front at the problem's own {self._constant}")
        with suppress(InputError, NotProved):
            return find_front(load(self._problem), quiet)
        return None

    def carried(self, value: Fraction) -> Front | None:
        def system_at(share: Fraction) -> System:
            on_the_way = {self._constant: str(self.own + share * (value - self.own))}
            return load(self._problem, on_the_way).model.system

        if self._front is not None:
            self._progress.status(f"carrying the front to this {self._constant}")
            with suppress(*_LOST):
                return continuation.follow(self._front, system_at)
        return None
