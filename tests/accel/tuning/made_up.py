"""Made-up bounds and points, on which the rules of the tuning are tested without any proof."""

from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace

import numpy as np

from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning.choices import Choices
from snakeproof.accel.tuning.diagnosis import Diagnosis, Goal
from snakeproof.accel.tuning.outcomes import Stretch
from snakeproof.accel.tuning.tolerances import Tolerances
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.contraction.problem import Family, Piece, ZeroProblem
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.sequences.space import Lattice, Space
from snakeproof.rigorous.sequences.weights import Weights

BLOCKS = ("alpha", "left", "right")
NU = {"left": Weights(1.1), "right": Weights(1.1)}
GOAL = Goal(margin=5, root=0.85, error=1.0)


@dataclass(frozen=True)
class TwoFamilies(ZeroProblem):
    """Only the names of its unknowns matter. No family of it is one that a front has."""

    @cached_property
    def pieces(self):
        space = Space(Lattice.COSINES, (1,))
        families = tuple(Family(name, (name,), space, space, 0, 2, 1, (), ()) for name in BLOCKS[1:])
        return (Piece(("alpha",), families),)


SEGMENT = Segment(TwoFamilies(), NU, np.zeros((4, 5)), np.zeros((4, 1)), inverse_degree=8, cut_degree=9)


def on(block, size):
    """Return a matrix over the blocks that has this size on the diagonal of one block."""
    return np.diag(at(block, size))


def at(block, size):
    """Return a vector over the blocks that has this size in one block."""
    return np.where(np.array(BLOCKS) == block, size, 0.0)


def diagnosis(goal=GOAL, **additions):
    """Return the diagnosis of bounds that pass easily, after these additions to their fields.

    Z2 does not couple the blocks, so a block with Z = 0 has a margin of 1/(4 Y0).
    """
    count = len(BLOCKS)
    fields = {name: np.full(count, 1e-9) for name in ("y0_finite", "y0_tail")}
    for name in ("z0_product", "z0_rest", "z1_rows", "z1_columns"):
        fields[name] = np.full((count, count), 1e-9)
    for name, addition in additions.items():
        fields[name] = fields[name] + addition
    bounds = SegmentBounds(
        SEGMENT,
        **{name: Bound(value) for name, value in fields.items()},
        curvature=Bound(np.eye(count)[:, :, None] * np.eye(count)),
        drift=Bound(np.zeros((0, count))),
        reach=Bound(np.ones(count)),
        products_on_cpu=True,
    )
    return Diagnosis(bounds, goal)


def choices(**settings):
    return Choices(NU, Tolerances(), Settings(**settings), GOAL.error)


def stretch(on_loop=True, may_split=True, splits=0):
    start = SimpleNamespace(where="r = 2")
    planned_start = SimpleNamespace(where="r = 1")
    return Stretch(start, planned_start, on_loop, may_split, splits)
