"""The states of a stored rung, in floating point, for pictures and exports."""

from __future__ import annotations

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
from snakeproof.rigorous.theorems.plateau_steps import PlateauSteps
from snakeproof.rigorous.theorems.rungs import LongRungs


def states_along(segments: Sequence[Segment[Connection]], count: int) -> list[PairPoint]:
    """Return `count` states from each segment of a rung, and then its last end.

    The states lie closer together near the ends of a segment, since a rung leaves its snake like a square
    root.
    """
    states = []
    for segment in segments:
        problem = cast(PairProblem, segment.problem)
        places = lobatto(count) if segment is segments[-1] else lobatto(count)[:-1]
        for x in chebval(places, lobatto_coefficients(segment.nodes)).T:
            states.append(PairPoint(problem.system, problem.gauge, problem.layout, x, problem.first_integral))
    return states


def states_of_long_rung(family: LongRungs, steps: int, count: int) -> list[PairPoint]:
    """Return `states_along` the family's rung with j = `steps`. Its tiny ε is taken to change nothing."""
    states = states_along([tube.segment for tube in family.tubes], count)
    numbering = PlateauSteps(states[0].layout.orientable, winding=1)  # The winding changes no single step.
    _, *phases = np.unwrap([family.approx_first_phase, *(np.angle(state.phase(ROLL)) for state in states)])
    return [
        with_plateau(state, phase + steps * numbering.approx_step, numbering.epsilon_sign(steps))
        for state, phase in zip(states, phases, strict=True)
    ]
