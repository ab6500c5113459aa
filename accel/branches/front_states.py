"""Localized states made from a front, by reflecting it about a symmetric point of its roll."""

from __future__ import annotations

import numpy as np

from snakeproof.accel.branches.data import Guess
from snakeproof.accel.branches.discrete.evolution import Evolution
from snakeproof.accel.points.front import Front

_ROLLS_KEPT = 2.0
"""The centre of a state lies at least so many periods before the front leaves the roll's manifold."""
_POINTS_A_PERIOD = 400
_TAIL_PERIODS = 4.0


def states_of_front(evolution: Evolution, front: Front) -> list[Guess]:
    """Return two rough even states, one about each of the roll's symmetric points."""
    period = front.period
    spacing = period / _POINTS_A_PERIOD
    candidates = -_ROLLS_KEPT * period - spacing * np.arange(_POINTS_A_PERIOD // 2)
    slopes = np.abs(front.states(candidates)[1::2])
    # At a symmetric point both u' and v' vanish, and the next one is half a period away.
    first_centre = candidates[(slopes / slopes.max(axis=1, keepdims=True)).sum(axis=0).argmin()]
    system = front.system
    origin = evolution.equilibrium(front["alpha"]) + system.origin
    guesses = []
    for centre in (first_centre, first_centre - period / 2):
        times = np.arange(centre, front["length"] + _TAIL_PERIODS * period, spacing)
        p, _, q, _ = front.states(times)
        guesses.append(Guess(times - centre, origin[0] + p, origin[1] + q + system.shear * p, front["alpha"]))
    return guesses
