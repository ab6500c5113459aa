"""Seeds: ways to get a first front by carrying one over from other equations, in place of a search.

A seed is only a guess. No theorem rests on it, so a certificate that serves as one is not verified.
"""

from __future__ import annotations

import hashlib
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
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.rigorous.problems.layout import SCALARS
from snakeproof.runtime.sources import Location, Source, constant_in, load

Start = Location | Proof
"""What a front can be carried from: the path of a certificate, or a proved `Proof`."""

_FRONT_LOST = (ArithmeticError, ValueError, Diverged, NotProved)
"""The ways in which carrying fails. A stored loop may hold any numbers, and the equations on the way from
the old ones to the new ones may be undefined."""
_SAMPLES_A_SEGMENT = 8
"""At so many positions of each segment, the slopes of the stored parameter are compared."""


def _blended_system(first: System, last: System, share: Fraction) -> System:
    """Return the system whose right-hand sides are (1 − share)·first + share·last."""
    weight_of_first = Expression.term(1 - share)
    weight_of_last = Expression.term(share)
    f1 = weight_of_first * first.f1 + weight_of_last * last.f1
    f2 = weight_of_first * first.f2 + weight_of_last * last.f2
    return System(f1, f2, names=last.names)


def _certificate_of(start: Start) -> Certificate:
    """Return the certificate of a proof, or read the one at a path. Raises `InputError` if there is none."""
    if not isinstance(start, Proof):
        return read_certificate(Path(start))
    if start._theorem is None:
        raise InputError(f"there is no loop to start from, since it was not proved: {start.reason}")
    return start._theorem.certificate


class StoredSeed:
    """Supplies a first front from the loop of a certificate or of a `Proof`."""

    def __init__(self, start: Start) -> None:
        certificate = _certificate_of(start)
        self._loop = StoredLoop(certificate.segments)
        self._system = certificate.model.system
        nodes = b"".join(segment.nodes.tobytes() for segment in certificate.segments)
        self.origin = hashlib.sha256(nodes).hexdigest()
        """Identifies this start, in the key of saved work and in a certificate's record of choices."""

    def carried(self, problem: Problem, progress: Progress) -> Front | None:
        """Return a front for the equations of `problem`, or None if the stored one is lost on the way.

        The front is continued along the straight line from the stored right-hand sides to the new ones,
        with the parameter free.
        """
        progress.status("carrying the stored front to these equations")
        system_at = partial(_blended_system, self._system, problem.model.system)
        with suppress(*_FRONT_LOST):
            return continuation.carry_to_system(self._front_far_from_folds(), system_at)
        return None

    def _front_far_from_folds(self) -> Front:
        """Return the stored front at which the parameter moves fastest, with only the modes for tracing."""
        positions, scalars = self._loop.scalars(_SAMPLES_A_SEGMENT)
        alpha = scalars[SCALARS.index("alpha")]
        steepest = np.abs(np.diff(alpha)).argmax()
        position = float(positions[steepest] + positions[steepest + 1]) / 2
        front = pinned(self._loop.front(position))
        # Modes are kept down to a tenth of the accuracy at which a curve is traced.
        layout = Spectrum.of(front).layout(front.layout, TRACING / 10)
        return front.in_layout(layout)


class _FixedStatus(Progress):
    """Shows one fixed status whenever a computation reports any, and drops its notes.

    It serves a search in equations other than the printed ones, whose findings would mislead.
    """

    def __init__(self, progress: Progress, text: str) -> None:
        self._progress = progress
        self._text = text

    def status(self, text: str, done: int = 0, total: int = 0) -> None:
        self._progress.status(self._text)


class SweptSeed:
    """Supplies a first front for each value of a swept constant.

    The pinning region moves with the constant, so the problem's [start] may suit only the value that the
    problem itself gives the constant. One front is therefore found there, and carried to each other value.
    """

    def __init__(self, source: Source, constant: str, progress: Progress) -> None:
        self._source = source
        self._constant = constant
        self._progress = progress
        self.original_value = constant_in(source, constant)
        """The value that the problem itself gives the constant."""
        self.origin = f"the constant at {self.original_value}"
        """Identifies this start, in the key of saved work and in a certificate's record of choices."""

    @cached_property
    def _original_front(self) -> Front | None:
        """The front for the original value, or None if the search finds none. The search runs once."""
        status = f"searching for a front at the problem's own {self._constant}"
        with suppress(InputError, NotProved):
            return find_front(load(self._source, warn=False), _FixedStatus(self._progress, status))
        return None

    def carried(self, value: Fraction) -> Front | None:
        """Return a front for this value of the constant, or None if there is none to carry or it is lost."""
        if self._original_front is None:
            return None

        def system_at(share: Fraction) -> System:
            on_the_way = self.original_value + share * (value - self.original_value)
            return load(self._source, {self._constant: str(on_the_way)}, warn=False).model.system

        self._progress.status(f"carrying the front to this {self._constant}")
        with suppress(*_FRONT_LOST):
            return continuation.carry_to_system(self._original_front, system_at)
        return None
