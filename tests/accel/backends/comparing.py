"""Comparing what two backends return."""

import numpy as np

from snakeproof.rigorous.arithmetic.rounding import Bound


def assert_same_bounds(ours, theirs, tolerance=0.0, floor=0.0):
    """Entry by entry, to within `tolerance` of each bound's largest entry, and `floor` for rounding."""
    names = [name for name, value in vars(theirs).items() if isinstance(value, Bound)]
    assert len(names) >= 7
    for name in names:
        a, b = getattr(ours, name).value, getattr(theirs, name).value
        assert np.abs(a - b).max(initial=0) <= tolerance * b.max(initial=0) + floor, name
