"""Following a curve of single states, and finding where it crosses one value of the parameter."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from snakeproof.accel.curves.continuation import walk
from snakeproof.accel.curves.position import Position
from snakeproof.accel.floats.newton import Plane
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.scales import rescaled
from snakeproof.rigorous.problems.layout import ORBIT, STABLE

# All the thresholds in this module are empirical.
_MOST_MANIFOLD_GROWTH = 1.5
"""A state has outgrown its stable manifold once that needs so many times the unknowns that it had."""
_SHORTEST_ORBIT = math.pi
"""Or once the orbit that leads to the manifold lasts for fewer radians of the tail's wave."""
_SHRINKING = 0.6
"""The manifold is then shrunk by this factor."""
_STEP_TOLERANCE = 1e-4
"""A fold or a crossing within one step is located to this share of the step."""


def heading(state: Front, direction: int) -> Position:
    """Return the position of a solved state, from which the parameter rises (1) or falls (−1)."""
    return Position.solved(state, Plane(state.scalars, direction * state.at_alpha.normal))


def _parameter_slope(position: Position) -> float:
    """Return how fast the parameter changes along the position's tangent."""
    return replace(position.front, x=position.tangent)["alpha"]


def _with_smaller_manifold(state: Front, factor: float) -> Front:
    """Return the same state with its stable manifold shrunk by `factor`, and so with a longer orbit."""
    delay = math.log(factor) / state["decay"]
    length = state["length"] + delay
    modes = math.ceil(state.layout.orbit_modes * (1 + delay / max(length, 2 * np.pi / abs(state["spin"]))))
    gauge = replace(state.gauge, stable_scale=state.gauge.stable_scale * factor)
    moved = replace(rescaled(state, STABLE, factor), gauge=gauge)
    moved = moved.with_phase(STABLE, state.phase(STABLE) * np.exp(1j * state["spin"] * delay))
    moved = moved.with_scalars({"length": length}).in_layout(state.layout.with_widths({ORBIT: (modes,)}))
    return moved.with_orbit(state.states)


def is_fading(state: Front, start: Front) -> bool:
    """Return whether a state on the curve from `start` needs a smaller stable manifold.

    Towards a Turing point the manifold's series converges ever less far, and the whole state fades into it.
    """
    growth = state.layout.space(STABLE).size / start.layout.space(STABLE).size
    return growth > _MOST_MANIFOLD_GROWTH or state["length"] * abs(state["spin"]) < _SHORTEST_ORBIT


def steps_from(start: Position, may_rescale: Callable[[Front], bool]) -> Iterator[tuple[Position, Position]]:
    """Yield both ends of each step along a curve of states. Raises `Diverged` where the steps vanish.

    After a state of which `may_rescale` holds, the next step may have a smaller stable manifold.
    """
    last = start
    walker = walk(start, regauged=False)
    while (taken := next(walker, None)) is not None:
        here, _ = taken
        yield last, here
        last = here
        if may_rescale(here.front) and is_fading(here.front, start.front):
            direction = 1 if _parameter_slope(here) > 0 else -1
            last = heading(_with_smaller_manifold(here.front, _SHRINKING), direction)
            walker = walk(last, regauged=False)


def length_in_gauge_of(state: Front, other: Front) -> float:
    """Return the half-length that the state would have if its stable manifold had the other's size."""
    return state["length"] + math.log(other.gauge.stable_scale / state.gauge.stable_scale) / state["decay"]


def guesses_within(last: Position, here: Position, alpha: float) -> list[Front]:
    """Return a guess of each state at `alpha` within one step. Past a fold, there are two."""
    before = last.front["alpha"] - alpha
    after = here.front["alpha"] - alpha
    slope = _parameter_slope(last)
    holds_a_fold = slope * _parameter_slope(here) < 0
    if before * after < 0 and not holds_a_fold:
        start = last.front.in_layout(here.front.layout).x
        return [replace(here.front, x=start + (here.front.x - start) * before / (before - after))]
    step = float((here.front.scalars - last.front.scalars) @ last.normal)
    may_turn_back_beyond = before * slope < 0 and abs(before) < abs(slope) * step
    if holds_a_fold and (before * after < 0 or may_turn_back_beyond):
        return _guesses_round_a_fold(last, step, alpha)
    return []


def _guesses_round_a_fold(last: Position, step: float, alpha: float) -> list[Front]:
    """Return the states at `alpha` in a step that holds a fold: at most one on each side of the fold.

    From a guess on the step's chord, Newton's method could find the state on the other side.
    """

    @cache
    def position(advance: float) -> Position:
        return last.advanced(advance) if advance else last

    def excess(advance: float) -> float:
        return position(advance).front["alpha"] - alpha

    def slope(advance: float) -> float:
        return _parameter_slope(position(advance))

    tolerance = _STEP_TOLERANCE * step
    cuts = [0.0, step]
    if slope(0.0) * slope(step) < 0:
        cuts.insert(1, brentq(slope, 0.0, step, xtol=tolerance))
    advances = [
        brentq(excess, start, end, xtol=tolerance)
        for start, end in pairwise(cuts)
        if excess(start) * excess(end) < 0
    ]
    return [position(advance).front for advance in advances]
