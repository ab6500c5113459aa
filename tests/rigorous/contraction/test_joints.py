"""Lemma 17: two tubes join only if they have the same zero at the joint."""

from dataclasses import fields, replace

import numpy as np
import pytest

from snakeproof.rigorous.contraction.curves import check_joint, distance
from snakeproof.rigorous.failure import NotProved
from tests.layouts import changed_layout
from tests.rigorous.loops import (
    RADII,
    ROLL_MODE,
    radii_with,
    tube_of,
)
from tests.truth.cases import LAYOUT, NU
from tests.truth.naive import BLOCKS, SCALARS, SERIES


@pytest.mark.parametrize("name", SCALARS)
def test_a_gap_of_one_ulp_in_a_scalar_or_in_eta(name):
    same, other = {name: 0.5}, {name: np.nextafter(0.5, 1)}
    for after in (tube_of(other, same), tube_of(same, other)):
        with pytest.raises(NotProved, match="there is a gap"):
            check_joint(tube_of(same, same), after)


def joined(before, after):
    try:
        check_joint(before, after)
    except NotProved as failure:
        if "ball of uniqueness" not in failure.cause:
            raise
        return False
    return True


@pytest.mark.parametrize("block", SERIES)
def test_nearby_branches_join_only_within_r_star(block):
    """The mode lies outside the other side's truncation, and has a weight and a μ."""
    wide = changed_layout(LAYOUT, roll=(3, 2, 3, 3), orbit=4, stable=(0, 1, 2, 3))
    mode, weight = ((block, 4, 0), 1.25**4) if "orbit" in block else ((block, 3, 3, 1), 1.5**3 * 1.25**3)
    radii = radii_with(block, 8.0)
    edge, here = (radii.r_star - radii.r0) / (8 * 2 * weight), tube_of({}, radii=radii)
    for factor, expected in ((1 - 1e-6, True), (1 + 1e-6, False)):
        there = tube_of({mode: factor * edge}, radii=radii, layout=wide)
        assert joined(here, there) == joined(there, here) == expected


def test_the_joint_compares_the_end_of_one_side_with_the_start_of_the_next():
    first, second = tube_of({ROLL_MODE: (0, 1)}), tube_of({ROLL_MODE: (1, 2)})
    assert joined(first, second)
    assert not joined(second, first)
    assert not joined(first, first)


def test_each_zero_may_lie_outside_the_others_ball():
    one, other = (tube_of({}, radii=radii_with(block, 1e-4)) for block in ("omega", "roll_v"))
    assert not joined(one, other)
    assert joined(one, one)


@pytest.mark.parametrize("name", [field.name for field in fields(NU)])
def test_only_the_side_with_the_larger_weights_can_be_the_inner_one(name):
    larger, narrow = replace(NU, **{name: 2.0}), replace(RADII, r0=1e-9, r_star=1e-8)
    assert joined(tube_of({}, radii=narrow, nu=larger), tube_of({}))
    assert joined(tube_of({}), tube_of({}, radii=narrow, nu=larger))
    assert not joined(tube_of({}, radii=narrow), tube_of({}, nu=larger))


def test_weights_that_cannot_be_compared():
    assert not joined(tube_of({}, nu=replace(NU, orbit=2.0)), tube_of({}, nu=replace(NU, roll_taylor=2.0)))


@pytest.mark.parametrize("node", [0, -1])
def test_the_distance_from_a_tube_with_more_blocks(node):
    """It is in the outer side's blocks and weights, with each block's own error."""
    passing, slopes = changed_layout(LAYOUT, passage=1), replace(NU, roll_per_n=0.5, roll_per_m=0.25)
    x = {"omega": (1.0, 2.0), ("roll_v", 1, 2): (0.3, 0.6), ("roll_v", 1, 2, 1): (0.4, 0.8)}
    inner = tube_of(
        x, radii=radii_with("roll_v", 1e-6, passing), layout=passing, nu=replace(slopes, roll_taylor=2.0)
    )
    outer = tube_of({"omega": (7.0, 1.25, 9.0)}, nu=slopes).segment
    expected = np.full(len(BLOCKS), 1e-6)
    expected[BLOCKS.index("omega")] += 0.75 if node else 0.25
    expected[BLOCKS.index("roll_v")] = 1 + (1 if node else 0.5) * 2 * 1.5 * 1.25**2 * (1 + 0.5 + 2 * 0.25)
    found = distance((inner, node), (outer, 1)).value
    assert ((expected <= found) & (found < expected + 1e-12)).all()
