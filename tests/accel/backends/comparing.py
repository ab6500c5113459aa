"""Work to give to two backends, and comparing what they return."""

from functools import partial

import numpy as np

from snakeproof.accel.floats.interpolation import resampled
from snakeproof.accel.floats.newton import Plane
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.solver import solve_all
from snakeproof.rigorous.arithmetic.rounding import Bound


def assert_same_bounds(ours, theirs, tolerance=0.0, floor=0.0):
    """Entry by entry, to within `tolerance` of each bound's largest entry, and `floor` for rounding."""
    names = [name for name, value in vars(theirs).items() if isinstance(value, Bound)]
    assert len(names) >= 7
    for name in names:
        a, b = getattr(ours, name).value, getattr(theirs, name).value
        assert np.abs(a - b).max(initial=0) <= tolerance * b.max(initial=0) + floor, name


def solving(segment, degree):
    """Given a backend, solves for the segment's nodes at this degree, from guesses that are a little off."""
    problem, nodes, eta = segment.problem, resampled(segment.nodes, degree), resampled(segment.eta, degree)
    planes = [Plane(*pair) for pair in zip(nodes[:, : len(problem.scalars)], eta, strict=True)]
    like = Front(problem.system, problem.gauge, problem.layout, nodes[0])
    return partial(solve_all, like, nodes * (1 + 1e-4), planes, 1e-6)
