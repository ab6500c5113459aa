"""The kernels and one segment, for each backend, and the two baselines."""

import pytest

from snakeproof.bench import workloads


@pytest.mark.parametrize("name", workloads.KERNELS)
def test_kernel(timed, backend, snake, name):
    work = workloads.kernels(backend, snake)[name]
    timed(work, rounds=3, describe=lambda _: {"peak_MB": workloads.allocated(work) / 1e6})


def test_baseline_dense_segment(timed):
    timed(workloads.dense_segment())


@pytest.mark.parametrize("name", ["Arb", "balls"])
def test_baseline_enclosed_product(timed, name):
    timed(workloads.ball_products()[name], rounds=5)
