"""Lemma 3: products of series are plain sums, and round no more often than is allowed for."""

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.sequences import convolution
from snakeproof.rigorous.sequences.convolution import convolve, convolve_bounds, roundings
from tests.rigorous.exact import SCALES, absorbed, assert_bounds, convolved, exact, series_product

BOXES = [((1, 5), (1, 3)), ((3, 2), (2, 4)), ((1, 1), (3, 3)), ((4, 1), (1, 3)), ((2, 3), (2, 3))]


@pytest.mark.parametrize("boxes", BOXES)
@pytest.mark.parametrize("nodes", [(1, 1), (3, 3), (1, 3), (3, 1)])
def test_whole_numbers_multiply_exactly(boxes, nodes, monkeypatch):
    """The nodes are taken in several batches, of which the last may be short."""
    monkeypatch.setattr(convolution, "_TOEPLITZ_ENTRIES", 100)
    random = np.random.default_rng(0)
    a, b = (1.0 * random.integers(-99, 99, (k, 2, *box)) for k, box in zip(nodes, boxes, strict=True))
    a[:, 1, :, 0] = b[:, 1, :, 0] = 0
    for node, product in enumerate(convolve(a, b)):
        assert np.array_equal(product, series_product(exact(a[node % len(a)]), exact(b[node % len(b)])))


def test_a_part_that_is_zero_at_some_nodes_only():
    a, b = np.zeros((2, 2, 2, 1, 2))
    a[1, 1, 0, 1], b[1, 0, 0, 1] = 3, 5
    assert np.array_equal(convolve(a, b)[1], series_product(exact(a[1]), exact(b[1])))


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("boxes", BOXES)
def test_moduli(boxes, scale):
    random = np.random.default_rng(1)
    a, b = scale * random.random((2, *boxes[0])), scale * random.random(boxes[1])
    truth = np.array([convolved(exact(one), exact(b)) for one in a])
    assert_bounds(convolve_bounds(Bound(a), Bound(b)), truth)
    assert_bounds(convolve_bounds(Bound(a[0]), Bound(b)), truth[0])


@pytest.mark.parametrize("order", [1, -1])
def test_many_orders_pay_for_each_lost_term(order):
    """Some entry adds the small terms to 1 one by one, whichever way the sum runs."""
    terms = absorbed(301)[::order]
    sums = np.cumsum(np.concatenate([exact(terms), -exact(terms)]))[:-1, None]
    assert_bounds(convolve_bounds(Bound(terms[:, None]), Bound(np.ones((301, 1)))), sums, 1e-11)


@pytest.mark.parametrize("order", [1, -1])
def test_many_modes_pay_for_each_lost_term(order):
    terms = absorbed(1001)[::order]
    both = exact(np.concatenate([terms[:0:-1], terms]))
    sums = np.cumsum(np.concatenate([both, -both]))[2000:-1]
    assert_bounds(convolve_bounds(Bound(terms[None]), Bound(np.ones((1, 1001)))), sums[None], 1e-11)


@pytest.mark.parametrize("parts", [1, 2])
@pytest.mark.parametrize("boxes", BOXES)
def test_the_count_of_roundings_is_that_of_the_longest_sums(boxes, parts):
    """One sum runs over the parts and the modes n, and then one over the orders.

    With one order, each pair of parts has a sum of its own.
    """
    share = parts if max(boxes[0][0], boxes[1][0]) > 1 else 1
    a, b = (exact(np.ones(box)) for box in boxes)
    assert (
        roundings(*boxes, parts)
        == share * convolved(a[:1], b[:1]).max() + convolved(a[:, :1], b[:, :1]).max()
    )


def test_orders_of_different_widths():
    """Zeros are skipped, but only where an order has them in both parts and at every node."""
    random = np.random.default_rng(0)
    a = np.zeros((2, 2, 4, 7))
    a[1, 0, 0, 6] = 3.0
    a[0, 1, 1, 4] = 5.0
    a[:, 0, 3, :2] = 1.0
    b = random.integers(1, 9, (2, 2, 3, 3)).astype(float)
    b[:, 1, :, 0] = 0.0
    filler = np.ones_like(a)
    filler[:, 1, :, 0] = 0.0
    assert np.array_equal(convolve(a, b), convolve(a + filler, b) - convolve(filler, b))
