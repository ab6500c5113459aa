"""Pseudo-arclength continuation of a front until its loop closes."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from snakeproof.accel.field.vector_field import value_of
from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.coordinates import centred
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.scales import moved_ends, reframed, rescaling, shared_gauge, with_room
from snakeproof.accel.points.solver import resolve_with_tangent
from snakeproof.accel.points.spectrum import Spectrum, union
from snakeproof.accel.search.causes import measured_cause
from snakeproof.accel.search.first_front import TRACING
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import MANIFOLDS, ROLL

_MOST_STEPS = 1500
"""A step with many unknowns counts as several, so that a loop that never closes ends soon."""
_LONGEST, _SHORTEST = 0.3, 1e-5
_TURN = 0.15
"""The angle aimed at between consecutive tangents."""
_CRAWL = 60
"""If so many steps add up to less than an ordinary one, noise turns the tangent, and the curve has ended."""


def scalar_units(front: Front) -> Array:
    return front.coordinate_units[: len(front.scalars)]


@dataclass(frozen=True)
class Position:
    """A front, with a tangent of length 1 in the scalars' units."""

    front: Front
    spectrum: Spectrum
    tangent: Array
    bend: Array | None = None
    """The change of the tangent over the last step, per length."""

    @staticmethod
    def solved(guess: Front, plane: Plane) -> Position:
        front, spectrum, vector = resolve_with_tangent(guess, plane, TRACING)
        length = np.linalg.norm(vector[: len(front.scalars)] / scalar_units(front))
        return Position(front, spectrum, vector / length)

    @property
    def normal(self) -> Array:
        return self.tangent[: len(self.front.scalars)] / scalar_units(self.front) ** 2

    def ahead(self, step: float) -> Front:
        return replace(self.front, x=self.front.x + step * self.tangent)

    def advanced(self, step: float) -> Position:
        guess = self.ahead(step)
        guess = guess if self.bend is None else replace(guess, x=guess.x + step**2 / 2 * self.bend)
        # A new truncation has to be indexed anew, so keep this one until it is too small or far too large.
        needed, ample = (self.spectrum.layout(guess.layout, TRACING / share) for share in (3, 30))
        if (
            union([guess.layout, needed]) != guess.layout
            or ample.unknowns.size < 0.9 * guess.layout.unknowns.size
        ):
            guess = guess.in_layout(ample)
        there = Position.solved(guess, Plane(guess.scalars, self.normal))
        before = there.front.layout.unknowns.convert(self.tangent, self.front.layout.unknowns)
        return replace(there, bend=(there.tangent - before) / step)

    def well_scaled(self) -> Position:
        """The same place and direction, in a new gauge if the present one has drifted."""
        gauge = with_room([self.front], shared_gauge([self.front], [self.spectrum]))
        if all(0.6 < rescaling(self.front, gauge, manifold) < 1.6 for manifold in MANIFOLDS):
            return self
        front = reframed(self.front, gauge)
        direction = (moved_ends(self.ahead(1e-6), gauge).scalars - front.scalars) / 1e-6
        return Position.solved(front, Plane(front.scalars, direction / scalar_units(front) ** 2))

    def passes(self, start: Front, step: float) -> bool:
        """Whether the next step runs through `start`, in the whole state."""
        if not rescaling(start, self.front.gauge, ROLL) > 0:
            return False
        offset = moved_ends(start, self.front.gauge).scalars - self.front.scalars
        along = float(offset @ self.normal)
        if not (0 < along <= 1.3 * step and np.linalg.norm(offset / scalar_units(self.front)) < 2 * along):
            return False
        there = self.advanced(along).front
        gap = reframed(start, there.gauge).in_layout(there.layout).x - there.x
        return bool(np.abs(gap / there.coordinate_units).max() < 1e-3)


class Stuck(NotProved):
    """A curve could not be followed further. `traced` are its fronts so far."""

    traced: tuple[Front, ...] = ()


def _stuck(traced: list[Front], what: str) -> Stuck:
    last = traced[-1]
    advice = f"The fronts may not form a closed loop: try another {last.system.names[2]}, period or bundle."
    cause = what.format(value_of(last.system, last["alpha"]))
    failure = Stuck("continuation", cause, f"{measured_cause(last).strip()} {advice}")
    failure.traced = tuple(traced)
    return failure


def walk(here: Position, regauged: bool) -> Iterator[tuple[Position, float]]:
    """Each position ahead, with the length of the next step, until the steps vanish or the work is spent."""
    step, work, recent = _TURN / 3, 0.0, deque[float](maxlen=_CRAWL)
    while work < _MOST_STEPS:
        work += max(1.0, (here.front.layout.unknowns.size / 700) ** 2)
        try:
            there, units = here.advanced(step), scalar_units(here.front)
            direction = there.tangent[: len(units)]
            cosine = here.normal @ direction / np.linalg.norm(direction / units)
            offset = (there.front.scalars - here.ahead(step).scalars) / units
            turn = max(float(np.arccos(np.clip(cosine, -1, 1))), float(np.linalg.norm(offset)) / step, 1e-3)
            step = min(step * float(np.clip(_TURN / turn, 0.3, 1.6)), _LONGEST)
            if turn < 2 * _TURN:
                here = there.well_scaled() if regauged else there
                yield here, step
        except Diverged:
            step /= 3
        recent.append(step)
        if step < _SHORTEST or (len(recent) == _CRAWL and sum(recent) < _TURN):
            raise Diverged


def trace(first: Front, report: Callable[[Front], None], direction: int = 1) -> list[Front]:
    """Fronts once around the loop through `first`, each in a gauge that suits it. Raises `Stuck`."""
    try:
        start = Position.solved(first, Plane(first.scalars, direction * first.at_alpha.normal)).well_scaled()
    except Diverged:
        raise _stuck([first], "the front at {} cannot be continued") from None
    loop = [start.front]
    try:
        for here, step in walk(start, regauged=True):
            loop.append(here.front)
            report(here.front)
            with suppress(Diverged):
                if len(loop) > 3 and here.passes(loop[0], step):
                    return loop
    except Diverged:
        raise _stuck(loop, "the curve of fronts ends near {}") from None
    except NotProved as failure:
        stuck = Stuck(failure.stage, failure.cause, failure.advice)
        stuck.traced = tuple(loop)
        raise stuck from None
    raise _stuck(loop, f"the loop has not closed after {len(loop)} steps, at {{}}")


def follow(first: Front, system_at: Callable[[Fraction], System]) -> Front | None:
    """Carry a front of system_at(0) to one of system_at(1), with alpha free, if that can be done."""
    done, step = Fraction(0), Fraction(1, 16)
    with suppress(Diverged, NotProved):
        here = Position.solved(first, first.at_alpha)
        for _ in range(_MOST_STEPS // 4):
            if done == 1 or step < 1e-4 or here.front.layout.unknowns.size > 3 * first.layout.unknowns.size:
                break
            step = min(step, 1 - done)
            system = replace(system_at(done + step), origin=here.front.system.origin)
            layout = replace(here.front.layout, free_flat=not system.origin_is_flat)
            guess = replace(here.front.in_layout(layout), system=system)
            try:
                there = Position.solved(guess, Plane(guess.scalars, here.normal))
                moved = float(np.linalg.norm((there.front.scalars - guess.scalars) / scalar_units(guess)))
            except Diverged:
                moved = np.inf
            if moved < _LONGEST:
                here, done = replace(there, front=centred([there.front])[0]).well_scaled(), done + step
            step *= 2 if moved < _LONGEST / 3 else 1 if moved < _LONGEST else Fraction(1, 2)
    return here.front if done == 1 else None
