"""The states of a stored rung, in floating point, for pictures and exports."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import cast

import numpy as np
from numpy.polynomial.chebyshev import chebval

from snakeproof.accel.curves.rung import with_plateau
from snakeproof.accel.floats.interpolation import lobatto, lobatto_coefficients
from snakeproof.accel.points.pair import PairPoint
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import ROLL
from snakeproof.rigorous.problems.pair import PairProblem


def states_along(
    segments: Sequence[Segment[Connection]], count: int, steps: int | None = None
) -> list[PairPoint]:
    """Return `count` states from each segment of a rung, and then its last end.

    The states lie closer together near the ends of a segment, since a rung leaves its snake like a square
    root. Segments of long rungs need the `steps` j of one of them, whose tiny ε is taken to change nothing.
    """
    states = []
    for segment in segments:
        problem = cast(PairProblem, segment.problem)
        places = lobatto(count) if segment is segments[-1] else lobatto(count)[:-1]
        for x in chebval(places, lobatto_coefficients(segment.nodes)).T:
            states.append(PairPoint(problem.system, problem.gauge, problem.layout, x, problem.first_integral))
    if steps is None:
        return states
    orientable = states[0].layout.orientable
    step = math.pi if orientable else math.pi / 2
    sign = 1 if orientable or steps % 2 == 0 else -1
    plateaus = np.unwrap([np.angle(state.phase(ROLL)) for state in states]) + steps * step
    return [with_plateau(state, plateau, sign) for state, plateau in zip(states, plateaus, strict=True)]
