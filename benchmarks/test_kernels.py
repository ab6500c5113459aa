"""Benchmarks of each kernel on each backend, and of the two baselines."""

import pytest

from snakeproof.bench.baselines import dense_segment, enclosed_products
from snakeproof.bench.kernels import KERNEL_NAMES, kernels_for
from snakeproof.bench.timing import peak_bytes


@pytest.mark.parametrize("name", KERNEL_NAMES)
def test_kernel(timed, backend, snake, name):
    work = kernels_for(backend, snake)[name]
    timed(work, rounds=3, describe=lambda _: {"peak_MB": peak_bytes(work) / 1e6})


def test_baseline_dense_segment(timed):
    timed(dense_segment())


@pytest.mark.parametrize("name", ["Arb", "balls"])
def test_baseline_enclosed_product(timed, name):
    timed(enclosed_products()[name], rounds=5)
