"""Truncations: their coordinates, and the corners that cover their tails (Lemma 8)."""

from itertools import product

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.sequences.space import Lattice, Space, cropped, grid, hull
from tests.layouts import make_layout
from tests.truth import naive
from tests.truth.cases import sparse_segment


def random_layout(seed):
    random = np.random.default_rng(seed)
    roll, stable = (tuple(random.integers(0, 7, random.integers(2, 7)).tolist()) for _ in range(2))
    passage = int(seed % 5 == 3)
    return make_layout(
        seed % 2 == 0,
        () if seed % 5 == 4 else roll,
        int(random.integers(1, 9)),
        stable,
        seed % 3 == 2,
        passage,
    )


@pytest.mark.parametrize("seed", range(20))
def test_coordinates_are_those_of_the_documentation(seed):
    layout = random_layout(seed)
    problem = sparse_segment({}, {}, layout).problem
    for blocks, expected in (
        (layout.unknowns, naive.unknown_coordinates),
        (problem.unknowns, naive.unknown_coordinates),
        (problem.rows, naive.row_coordinates),
    ):
        ours = [
            (name, *c) for name, space in blocks.spaces.items() for c in zip(*space.coordinates, strict=True)
        ]
        # The orbit's rows are stored times i.
        turned = naive.ORBIT if blocks is problem.rows else ()
        assert ours == [(name, n, m, 1 if name in turned else part) for name, n, m, part in expected(layout)]
    assert problem.rows.size == problem.unknowns.size


@pytest.mark.parametrize("seed", range(20))
def test_the_tail_is_the_whole_complement_and_the_corners_cover_it(seed):
    layout, box = random_layout(seed), (12, 13)
    for group in layout.families:
        space, block = layout.space(group), group.blocks[0]
        corners = list(zip(*space.corners, strict=True))
        for n, m, in_tail in zip(*(a.ravel() for a in (*grid(box), space.tail(box))), strict=True):
            assert in_tail == (
                naive.on_lattice(layout, block, n, m) and not naive.is_finite(layout, block, n, m)
            )
            assert not in_tail or any(abs(n) >= n0 and m >= m0 for n0, m0 in corners)
        assert not any(naive.is_finite(layout, block, *mode) for mode in corners)


@pytest.mark.parametrize("seeds", list(product([0, 1, 3], [2, 3, 4])))
def test_converting_keeps_shared_modes_and_fills_with_zeros(seeds):
    source, target = map(random_layout, seeds)
    x = np.random.default_rng(0).normal(size=source.unknowns.size)
    named = dict(zip(naive.unknown_coordinates(source), x, strict=True))
    expected = [named.get(one, 0) for one in naive.unknown_coordinates(target)]
    assert target.unknowns.convert(x, source.unknowns).tolist() == expected


def test_sines_have_no_constant_and_only_imaginary_coordinates():
    space = Space(Lattice.SINES, (2,))
    assert space.spread(np.array([3.0, 4.0])).tolist() == [[[0, 0, 0]], [[0, 3, 4]]]
    assert space.tail((2, 5)).tolist() == [[False, False, False, True, True], [False] * 5]


def test_a_series_and_its_coordinates():
    space = Space(Lattice.ALL, (1, 1))
    series = space.spread(coordinates := np.array([1.0, 2.0, 7.0, 3.0, 4.0]))
    assert series.tolist() == [[[1, 2], [7, 3]], [[0, 0], [0, 4]]]
    assert np.array_equal(
        space.project(np.pad(series, ((0, 0), (2, 1), (0, 3)), constant_values=9), -2), coordinates
    )
    moduli = space.moduli(Bound(coordinates)).value
    assert ((moduli >= [[1, 2], [7, 5]]) & (moduli < np.array([[1, 2], [7, 5]]) + 1e-12)).all()


@pytest.mark.parametrize("first", range(-4, 5))
@pytest.mark.parametrize("box", [(1, 1), (2, 4), (5, 2)])
def test_cropping_keeps_each_mode_at_its_order(box, first):
    values = np.arange(1.0, 10.0).reshape(3, 3)
    named = dict(np.ndenumerate(values))
    expected = [[named.get((m + first, n), 0) for n in range(box[1])] for m in range(box[0])]
    assert cropped(values, box, first).tolist() == expected
    assert hull(box, (7, 3, 3)) == (max(box[0], 3), max(box[1], 3))
