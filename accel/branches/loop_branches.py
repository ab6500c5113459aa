"""The snakes or isolas of even localized states beside a proved loop, with what of them is proved.

Every point is numerical. A point is marked as proved only if the certificate claims localized states and
the point lies on one of these:

- a snake, at or past its start in Theorem 28, or an isola from that theorem's first one on;
- the chain of short states that Theorem 29 joins to a snake, or that snake from the joint on.
"""

from __future__ import annotations

import math
from itertools import count

import numpy as np

from snakeproof.accel.branches.branch import BranchPoint, LocalizedBranch
from snakeproof.accel.branches.sampled_loop import SampledLoop
from snakeproof.accel.branches.shape import Shape
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.problems.layout import PLATEAU
from snakeproof.rigorous.theorems.long_states import Start
from snakeproof.rigorous.theorems.short_states import Foot

_SAMPLES_A_SHORT_SEGMENT = 6
"""A segment of the short states bends far less than one of the loop, and so needs fewer samples."""
_TURNS_ABOVE = 2.5
"""The snakes are shown for so many turns of the phase past the lap in which the last long part starts."""
_LEAST_TURNS = 5.0
"""They are also shown at least until their plateau is so many turns of the phase long."""
_ISOLAS_BELOW = 2
_ISOLAS_ABOVE = 4
"""So many isolas are shown before the first proved one, and so many from it on."""


@np.errstate(all="ignore")
def localized_branches(theorem: Theorem) -> tuple[LocalizedBranch, ...]:
    """Return every snake of the theorem's loop up to a common norm, or a few evenly spaced isolas.

    The long states are read off the loop, and the proved short ones off their segments. Nothing is solved.
    """
    loop = SampledLoop(theorem)
    if loop.plateau_steps.per_lap:
        return _snakes(theorem, loop)
    return _isolas(theorem, loop)


def _proved_starts(theorem: Theorem) -> list[Start]:
    """Return where Theorem 28 starts each snake, or the isolas; or nothing, if no state is claimed."""
    if theorem.long is None or theorem.claims.localized is None:
        return []
    return list(theorem.long.starts)


def _isolas(theorem: Theorem, loop: SampledLoop) -> tuple[LocalizedBranch, ...]:
    """Return a few isolas round the first proved one. Those too short for the loop to give are left out."""
    starts = _proved_starts(theorem)
    first_long = loop.first_long_steps()
    middle = starts[0].steps if starts else first_long
    # Neighbours overlap and would blur, so skip as many as one isola spans. An odd stride shows both centres.
    stride = math.ceil(np.ptp(loop.phases) / loop.plateau_steps.approx_step)
    if stride % 2 == 0:
        stride += 1
    isolas = []
    for offset in range(-_ISOLAS_BELOW, _ISOLAS_ABOVE):
        steps = middle + stride * offset
        proved = bool(starts) and steps >= starts[0].steps
        if proved or steps >= first_long:
            points = tuple(loop.point(sample, steps, proved) for sample in range(loop.size + 1))
            isolas.append(loop.branch(steps % 2, points))
    return tuple(isolas)


def _snakes(theorem: Theorem, loop: SampledLoop) -> tuple[LocalizedBranch, ...]:
    """Return all the snakes, each from the shortest state that the certificate gives."""
    top_norm = _top_norm(theorem, loop)
    return tuple(
        loop.branch(snake % 2, _stored_points(theorem, loop, snake, top_norm))
        for snake in range(loop.plateau_steps.per_lap)
    )


def _top_norm(theorem: Theorem, loop: SampledLoop) -> float:
    """Return the norm at which all the snakes are cut off, well above where each becomes long and proved."""
    steps_per_lap = loop.plateau_steps.per_lap
    step = loop.plateau_steps.approx_step
    heights = [loop.first_long_height(snake) for snake in range(steps_per_lap)]
    for snake, start in enumerate(_proved_starts(theorem)):
        heights.append(loop.first_proved_height(snake, start))
    laps, sample = divmod(max(heights), loop.size)
    steps_per_turn = 2 * np.pi / step
    past_every_start = (laps + 1) * steps_per_lap + _TURNS_ABOVE * steps_per_turn
    long_enough = _LEAST_TURNS * steps_per_turn - loop.phases[sample] / step
    return loop.norm(sample, round(max(past_every_start, long_enough)))


def _stored_points(theorem: Theorem, loop: SampledLoop, snake: int, top_norm: float) -> list[BranchPoint]:
    """Return the part of a snake that the certificate's segments give, from the bottom up to `top_norm`."""
    starts = _proved_starts(theorem)
    first_long = loop.first_long_height(snake)
    if not starts:
        return _long_points(loop, snake, first_long, math.inf, top_norm)
    stored_feet = [foot for foot in theorem.feet if not foot.is_negative]
    parts = [part for part in theorem.certificate.short if not part.is_odd]
    for foot, part in zip(stored_feet, parts, strict=True):
        if foot.snake == snake:
            # The last short state is the first long one. Theorem 29 covers both sides of that joint.
            *short, arrival = _short_points(foot)
            joint = loop.height_at_joint(snake, part.joint, arrival.shape.plateau)
            return short + _long_points(loop, snake, joint, joint, top_norm)
    first_proved = loop.first_proved_height(snake, starts[snake])
    return _long_points(loop, snake, min(first_long, first_proved), first_proved, top_norm)


def _short_points(foot: Foot) -> list[BranchPoint]:
    """Return evenly spaced states of a proved chain of short states, from its lowest to its last."""
    chain = StoredLoop([tube.segment for tube in foot.tubes])
    points = []
    for place in np.linspace(0, 1, len(foot.tubes) * _SAMPLES_A_SHORT_SEGMENT + 1):
        state = chain.as_proved(place)
        points.append(BranchPoint.of(Shape(state, state[PLATEAU]), proved=True))
    return points


def _long_points(
    loop: SampledLoop, snake: int, first: int, first_proved: float, top_norm: float
) -> list[BranchPoint]:
    """Return at least two states of a snake, from the height `first` until the norm exceeds `top_norm`.

    They are marked as proved from the height `first_proved` on, which is infinite if none is proved.
    """
    points = []
    for height in count(first):
        point = loop.point_on_snake(snake, height, proved=height >= first_proved)
        points.append(point)
        if point.norm > top_norm and height > first:
            break
    return points
