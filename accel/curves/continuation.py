"""Pseudo-arclength continuation: along any curve, once round a loop of fronts, or into another system."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from snakeproof.accel.curves.position import Position, scalar_units
from snakeproof.accel.field.vector_field import value_of
from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.coordinates import centred
from snakeproof.accel.points.front import Front
from snakeproof.accel.search.causes import measured_cause
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import NotProved

# All the thresholds in this module are empirical. Steps are lengths in the scalars' natural units.
_MOST_STEPS = 1500
"""The work that one walk may do, counted in steps of an ordinary size."""
_ORDINARY_UNKNOWNS = 700
"""A step with more unknowns than this counts as several, so that a loop that never closes ends soon."""
_LONGEST_STEP = 0.3
_SHORTEST_STEP = 1e-5
_TARGET_TURN = 0.15
"""The angle aimed at between consecutive tangents. A step that turns twice as far is rejected."""
_LEAST_TURN = 1e-3
"""A smaller turn counts as this one, so that a straight stretch causes no division by zero."""
_LEAST_STEP_FACTOR = 0.3
_MOST_STEP_FACTOR = 1.6
"""A solved step changes the length of the next by a factor between these two."""
_SHRINK_AFTER_DIVERGENCE = 3
_CRAWLING_STEPS = 60
"""If so many steps add up to less than an ordinary one, noise turns the tangent, and the curve has ended."""
_FEWEST_FRONTS_ON_A_LOOP = 4

_FIRST_SHARE = Fraction(1, 16)
_LEAST_SHARE = 1e-4
"""`carry_to_system` first tries the one share of the way, and gives up below the other."""
_MOST_SHARES = _MOST_STEPS // 4
_MOST_GROWTH = 3
"""`carry_to_system` also gives up once the front needs so many times the unknowns that it started with."""


class Stuck(NotProved):
    """A curve could not be followed further. `traced` holds the fronts that were found until then."""

    traced: tuple[Front, ...] = ()


def _turn(here: Position, there: Position, step: float) -> float:
    """Return how sharply the curve turned in the step from `here` to `there`, in radians.

    That is the larger of two angles: the one between the two tangents, and the one by which the solution
    lies off the first tangent.
    """
    units = scalar_units(here.front)
    direction = there.tangent[: len(units)]
    cosine = here.normal @ direction / np.linalg.norm(direction / units)
    between_tangents = float(np.arccos(np.clip(cosine, -1, 1)))
    correction = (there.front.scalars - here.ahead(step).scalars) / units
    off_tangent = float(np.linalg.norm(correction)) / step
    return max(between_tangents, off_tangent, _LEAST_TURN)


def walk(here: Position, regauged: bool) -> Iterator[tuple[Position, float]]:
    """Yield each position ahead of `here` on its curve, with the length of the step that will be tried next.

    The steps adapt so that the tangent turns evenly. If `regauged`, the gauge follows the curve too.
    The walk returns when its work is spent, and raises `Diverged` where its steps vanish.
    """
    step = _TARGET_TURN / 3
    work = 0.0
    recent_steps = deque[float](maxlen=_CRAWLING_STEPS)
    while work < _MOST_STEPS:
        work += max(1.0, (here.front.layout.unknowns.size / _ORDINARY_UNKNOWNS) ** 2)
        try:
            there = here.advanced(step)
            turn = _turn(here, there, step)
            factor = float(np.clip(_TARGET_TURN / turn, _LEAST_STEP_FACTOR, _MOST_STEP_FACTOR))
            step = min(step * factor, _LONGEST_STEP)
            if turn < 2 * _TARGET_TURN:
                here = there.well_scaled() if regauged else there
                yield here, step
        except Diverged:
            step /= _SHRINK_AFTER_DIVERGENCE
        recent_steps.append(step)
        crawling = len(recent_steps) == _CRAWLING_STEPS and sum(recent_steps) < _TARGET_TURN
        if step < _SHORTEST_STEP or crawling:
            raise Diverged


def _parameter_text(front: Front) -> str:
    """Return the front's value of the parameter, in the words of a message."""
    return value_of(front.system, front["alpha"])


def _stuck(traced: Sequence[Front], cause: str) -> Stuck:
    """Return the failure of a curve that did not close, with advice drawn from its last front."""
    last = traced[-1]
    parameter = last.system.names[2]
    advice = f"The fronts may not form a closed loop: try another {parameter}, period or bundle."
    failure = Stuck("continuation", cause, f"{measured_cause(last).strip()} {advice}")
    failure.traced = tuple(traced)
    return failure


def _closes(loop: Sequence[Front], here: Position, step: float) -> bool:
    """Return whether the next step from `here` runs through the first front of `loop`."""
    if len(loop) < _FEWEST_FRONTS_ON_A_LOOP:
        return False
    try:
        return here.passes(loop[0], step)
    except Diverged:
        return False


def trace(first: Front, report: Callable[[Front], None], direction: int = 1) -> list[Front]:
    """Return fronts once round the loop through `first`, each in a gauge that suits it.

    The parameter rises at first if `direction` is 1, and falls if it is −1. `report` is called with each
    new front, and may end the curve before it by raising NotProved. Raises `Stuck` if the curve ends or does
    not close.
    """
    heading = Plane(first.scalars, direction * first.at_alpha.normal)
    try:
        start = Position.solved(first, heading).well_scaled()
    except Diverged:
        raise _stuck([first], f"the front at {_parameter_text(first)} cannot be continued") from None
    loop = [start.front]
    try:
        for here, step in walk(start, regauged=True):
            report(here.front)
            loop.append(here.front)
            if _closes(loop, here, step):
                return loop
    except Diverged:
        raise _stuck(loop, f"the curve of fronts ends near {_parameter_text(loop[-1])}") from None
    except NotProved as failure:
        stuck = Stuck(failure.stage, failure.cause, failure.advice)
        stuck.traced = tuple(loop)
        raise stuck from None
    raise _stuck(loop, f"the loop has not closed after {len(loop)} steps, at {_parameter_text(loop[-1])}")


def _solved_in_system(here: Position, system: System) -> tuple[Position, float]:
    """Return the front of a nearby system that lies level with `here`, and how far its scalars moved.

    If Newton's method fails, the result is `here` itself and an infinite distance.
    """
    system = replace(system, origin=here.front.system.origin)
    layout = replace(here.front.layout, free_flat=not system.origin_is_flat)
    guess = replace(here.front.in_layout(layout), system=system)
    try:
        there = Position.solved(guess, Plane(guess.scalars, here.normal))
    except Diverged:
        return here, np.inf
    change = (there.front.scalars - guess.scalars) / scalar_units(guess)
    return there, float(np.linalg.norm(change))


def carry_to_system(first: Front, system_at: Callable[[Fraction], System]) -> Front | None:
    """Carry a front of `system_at(0)` to a front of `system_at(1)`, or return None if that fails.

    The parameter is free to change on the way. Each step covers a share of the way, which is doubled if the
    front barely moves. If the front moves too far, the step is tried again with half the share.
    """
    done = Fraction(0)
    share = _FIRST_SHARE
    most_unknowns = _MOST_GROWTH * first.layout.unknowns.size
    with suppress(Diverged, NotProved):
        here = Position.solved(first, first.at_alpha)
        for _ in range(_MOST_SHARES):
            if done == 1 or share < _LEAST_SHARE or here.front.layout.unknowns.size > most_unknowns:
                break
            share = min(share, 1 - done)
            there, moved = _solved_in_system(here, system_at(done + share))
            if moved < _LONGEST_STEP:
                (recentred,) = centred([there.front])
                here = replace(there, front=recentred).well_scaled()
                done += share
                if moved < _LONGEST_STEP / 3:
                    share *= 2
            else:
                share /= 2
    return here.front if done == 1 else None
