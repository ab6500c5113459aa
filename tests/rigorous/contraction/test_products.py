"""The spot check: a device's wrong products never become a bound."""

from contextlib import nullcontext
from functools import cache

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction import products
from snakeproof.rigorous.contraction.assembly import panels
from snakeproof.rigorous.contraction.bounds import bound_segment
from snakeproof.rigorous.contraction.extent import Extent
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.products import Factors, Patch
from snakeproof.rigorous.contraction.terms import expand
from snakeproof.rigorous.contraction.z0 import coefficients_of, finite_block
from snakeproof.rigorous.failure import NotProved
from tests.rigorous.devices import Device, float32
from tests.truth.cases import random_case


@pytest.fixture(scope="module")
def case():
    return random_case(20, wobble=1e-4).inverted()


@cache
def prepared(segment):
    return expand(segment), Norms(segment.problem, segment.nu), Extent(segment)


def bounds_on(device, case):
    """Z0 alone, which is all that a device has a share in."""
    terms, norms, extent = prepared(case.segment)
    with np.errstate(all="ignore"):
        gains = Gains(extent, norms, case.inverse)
        return finite_block(case.problem, terms, case.inverse, norms, gains, None, device, nullcontext)


def spoiling(number, spoil):
    """A device whose product with this number, counted from 0, is spoilt."""

    def product(a, b):
        device.calls += 1
        return spoil(a @ b) if device.calls == number + 1 else a @ b

    device = Device(product)
    device.calls = 0
    return device


def with_entry(value):
    def spoil(product):
        product[0, -1] += value
        return product

    return spoil


def test_a_sound_device_gives_the_same_bounds_and_is_recorded(case):
    bounds = bound_segment(case.segment, lambda: case.inverse, Bound(case.reach), Device())
    np.testing.assert_allclose(bounds.z0.value, case.bounds.z0.value, rtol=1e-3)
    assert case.bounds.products_on_cpu
    assert not bounds.products_on_cpu


def test_one_wrong_entry_in_any_product_is_caught(case):
    counter = spoiling(-1, None)
    bounds_on(counter, case)
    # The first product has many entries that no panel reads. Then each patch takes one for A, and one a node.
    nodes = case.segment.inverse_degree + case.segment.cut_degree + 1
    assert counter.calls >= 1 + len(panels(case.problem)) * (1 + nodes)
    for number in range(1, counter.calls):
        with pytest.raises(NotProved, match="breaks the rounding bound"):
            bounds_on(spoiling(number, with_entry(1e-3)), case)


@pytest.mark.parametrize("error", [1e-3, np.nan, np.inf])
@pytest.mark.parametrize("number", [1, 2, 9])
def test_a_wrong_entry_is_caught(case, number, error):
    with pytest.raises(NotProved, match="breaks the rounding bound"):
        bounds_on(spoiling(number, with_entry(error)), case)


@pytest.mark.parametrize("device", [CPU, Device()])
def test_the_tiles_make_up_the_products_on_the_patches(case, device, monkeypatch):
    monkeypatch.setattr(products, "_CPU_ENTRIES", 1)
    monkeypatch.setattr(products, "_DEVICE_MATRICES", 0)
    monkeypatch.setattr(products, "_FEWEST_UNKNOWNS", 7)
    random = np.random.default_rng(0)
    size = case.problem.unknowns.size
    patches = [Patch(panel, random.permutation(size)[:30]) for panel in panels(case.problem)]
    entries = coefficients_of(case.problem, expand(case.segment))
    factors = Factors(random.normal(size=(8, 3)), case.inverse, entries, patches)
    tiles = list(factors.products(device))
    inverses = np.tensordot(factors.chebyshev, case.inverse, 1)
    for number, (panel, unknowns) in enumerate(patches):
        computed = np.concatenate([tile.values for tile in tiles if tile.patch == number], axis=2)
        expected = panel.entries(factors.chebyshev @ entries) @ inverses[:, panel.rows][..., unknowns]
        np.testing.assert_allclose(computed, expected, atol=1e-8)
    assert len(tiles) == 5 * len(patches)


def test_a_device_that_flushes_single_precision_loses_no_entry(case):
    class Flushing(Device):
        def upload(self, array):
            if array.dtype == np.float32:
                return np.where(np.abs(array) < 2.0**-126, np.float32(0), array)
            return np.array(array)

    inverse = np.full(case.inverse.shape, 2.0**-140, np.float32)
    entries = coefficients_of(case.problem, expand(case.segment))
    patch = Patch(panels(case.problem)[0], np.arange(5))
    factors = Factors(np.ones((1, 3)), inverse, entries, [patch])
    (expected,) = factors.products(CPU)
    (computed,) = factors.products(Flushing())
    assert expected.values.any()
    np.testing.assert_allclose(computed.values, expected.values, rtol=1e-10)


@pytest.mark.parametrize(
    "product",
    [
        float32,
        lambda a, b: np.eye(len(a), b.shape[1]),
        lambda a, b: a @ b * (1 + 1e-9),
        lambda a, b: a @ b * 0,
    ],
    ids=["float32", "identity", "nine-digits", "zero"],
)
def test_a_device_that_is_always_wrong_is_caught(case, product):
    with pytest.raises(NotProved, match="breaks the rounding bound"):
        bounds_on(Device(product), case)


@pytest.mark.parametrize(
    "spoil", [lambda p: p[:, :1], lambda p: p.astype(np.float32), lambda p: p.astype(complex)]
)
def test_a_product_of_the_wrong_shape_or_type_is_caught(case, spoil):
    device = Device()
    device.products = lambda left, right: spoil(left @ right)
    with pytest.raises(NotProved, match="wrong shape or type"):
        bounds_on(device, case)
