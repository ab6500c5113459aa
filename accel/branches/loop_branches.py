"""The snakes or isolas of even and of odd states beside a proved loop, with what of them is proved.

Every point is numerical. A point is marked as proved only if the certificate claims localized states and
the point lies on one of these:

- a snake, at or past its start in Theorem 28, or an isola from that theorem's first one on;
- the chain of short states that Theorem 29 joins to a snake, or that snake from the joint on.
"""

from __future__ import annotations

import math
from itertools import count

import numpy as np

from snakeproof.accel.branches.branch import BranchPoint, LocalizedBranch, ProvedArc
from snakeproof.accel.branches.sampled_loop import SampledLoop
from snakeproof.accel.branches.shape import OddShape, Shape
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.conclusions import snake_numbers
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.problems.layout import ODD_PASSAGE, PLATEAU
from snakeproof.rigorous.theorems.long_states import Start
from snakeproof.rigorous.theorems.short_states import Foot

SAMPLES_A_SHORT_SEGMENT = 6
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
    """Return every even snake of the theorem's loop up to a common norm, or a few evenly spaced isolas.

    Of two snakes that are proved to be mirror images, one is returned.
    The long states are read off the loop, and the proved short ones off their segments. Nothing is solved.
    """
    loop = SampledLoop(theorem)
    if loop.plateau_steps.per_lap:
        return _snakes(theorem, loop)
    return _isolas(loop, _proved_starts(theorem))


@np.errstate(all="ignore")
def odd_arcs(theorem: Theorem, top_norm: float) -> list[ProvedArc]:
    """Return the proved parts of the odd snakes up to this norm, or of a few odd isolas."""
    odd = theorem.ladders.odd
    if odd is None or theorem.claims.localized is None:
        return []
    loop = SampledLoop(theorem, odd=True)
    if odd.lap:
        snakes = _shown_snakes(theorem, list(range(odd.lap)), odd=True)
        curves = [_stored_points(theorem, loop, snake, top_norm, odd=True) for snake in snakes]
    else:
        curves = [list(isola.points) for isola in _isolas(loop, odd.starts)]
    proved = (tuple(point for point in points if point.proved) for points in curves)
    return [ProvedArc("odd", points) for points in proved if points]


def _stored_feet(theorem: Theorem, odd: bool) -> dict[int, tuple[Foot, int]]:
    """Return for each snake of this parity with a stored short part that foot, and the joint at its end."""
    pairs = zip(theorem.ladders.parts, theorem.certificate.short, strict=True)
    return {part.foot.snake: (part.foot, stored.joint) for part, stored in pairs if part.is_odd == odd}


def _shown_snakes(theorem: Theorem, snakes: list[int], odd: bool) -> list[int]:
    """Return these snakes, or the first of two mirror images, unless only the second has a stored foot."""
    if not theorem.ladders.mirror_images:
        return sorted(snakes)
    return [min(snakes, key=lambda snake: snake not in _stored_feet(theorem, odd))]


def _proved_starts(theorem: Theorem, odd: bool = False) -> list[Start]:
    """Return where Theorem 28 starts each snake, or the isolas; or nothing, if no state is claimed."""
    long = theorem.ladders.odd if odd else theorem.long
    if long is None or theorem.claims.localized is None:
        return []
    return list(long.starts)


def _isolas(loop: SampledLoop, starts: list[Start]) -> tuple[LocalizedBranch, ...]:
    """Return a few isolas round the first proved one. Those too short for the loop to give are left out."""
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
    snakes = list(range(loop.plateau_steps.per_lap) if theorem.long is None else snake_numbers(theorem.long))
    return tuple(
        loop.branch(snake % 2, _stored_points(theorem, loop, snake, top_norm))
        for snake in _shown_snakes(theorem, snakes, odd=False)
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


def _stored_points(
    theorem: Theorem, loop: SampledLoop, snake: int, top_norm: float, odd: bool = False
) -> list[BranchPoint]:
    """Return the part of a snake that the certificate's segments give, from the bottom up to `top_norm`."""
    starts = _proved_starts(theorem, odd)
    first_long = loop.first_long_height(snake)
    if not starts:
        return _long_points(loop, snake, first_long, math.inf, top_norm)
    feet = _stored_feet(theorem, odd)
    if snake in feet:
        foot, joint = feet[snake]
        # The last short state is the first long one. Theorem 29 covers both sides of that joint.
        *short, arrival = short_points(foot, np.linspace(0, 1, len(foot.tubes) * SAMPLES_A_SHORT_SEGMENT + 1))
        height = loop.height_at_joint(snake, joint, arrival.shape.plateau)
        return short + _long_points(loop, snake, height, height, top_norm)
    first_proved = loop.first_proved_height(snake, starts[snake])
    return _long_points(loop, snake, min(first_long, first_proved), first_proved, top_norm)


def short_points(foot: Foot, places: Array) -> list[BranchPoint]:
    """Return the states of a proved chain of short states at these places, which run from 0 to 1."""
    chain = StoredLoop([tube.segment for tube in foot.tubes])
    points = []
    for place in places:
        state = chain.as_proved(place)
        shape_class = OddShape if state.layout.kind == ODD_PASSAGE else Shape
        points.append(BranchPoint.of(shape_class(state, state[PLATEAU]), proved=True))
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
