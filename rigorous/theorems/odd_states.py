"""The odd localized states of odd equations, beside a loop of fronts (Lemmas O1 and O2, Theorem O3).

Half a turn along a roll of such equations may give its negative. Halfway between two centres of even states
there is then a centre of an odd one. So the tubes of the loop prove the odd states too, with no new bound.
"""

from __future__ import annotations

import numpy as np

from snakeproof.rigorous.arithmetic.rounding import Indices
from snakeproof.rigorous.contraction.curves import in_segment
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import ROLL, Layout, Manifold
from snakeproof.rigorous.theorems.long_states import LongStates

STAGE = "odd states"


def even_modes(layout: Layout, manifold: Manifold) -> Indices:
    """Return the places, in a vector of unknowns, of this manifold's modes with an even Fourier index."""
    n, _, _ = layout.space(manifold).coordinates
    is_even = np.tile(n % 2 == 0, len(manifold.blocks))
    return np.compress(is_even, layout.unknowns.positions(manifold.blocks))


def check_half_turn(segment: Segment[Connection]) -> None:
    """Raise NotProved unless each zero in a tube round this segment has W(θ + π) = −W(θ) (Lemma O1)."""
    layout = segment.problem.layout
    require(segment.problem.system.is_odd, STAGE, "the equations are not odd")
    require(not layout.free_flat, STAGE, "the flat state is an unknown, and might not be its own negative")
    require(layout.orientable, STAGE, "the roll's period is doubled")
    has_even_modes = segment.nodes[:, even_modes(layout, ROLL)].any()
    require(not has_even_modes, STAGE, "the roll's manifold has a stored mode with an even index")


def odd_long_states(even: LongStates) -> LongStates:
    """Return the long odd states that lie between these even ones, or raise NotProved (Theorem O3)."""
    for number, tube in enumerate(even.tubes, start=1):
        with in_segment(number):
            check_half_turn(tube.segment)
    return even.half_a_step_on()
