"""Measuring the time and the memory of a piece of work, and G, the unit in which times are compared."""

from __future__ import annotations

import time
import tracemalloc
from collections.abc import Callable

import numpy as np

from snakeproof.rigorous.arithmetic.rounding import Array

Work = Callable[[], object]
"""Something to measure. Its result is ignored."""

_UNIT_SIZE = 2000
"""The number of rows of the matrix whose square defines G."""
_UNIT_ROUNDS = 7


def random_matrix(size: int) -> Array:
    """Return a square matrix of normally distributed entries, which is the same in every run."""
    return np.random.default_rng(0).normal(size=(size, size))


def least_seconds(work: Work, rounds: int = 1) -> float:
    """Run the work `rounds` times, and return the least elapsed time, in seconds."""
    timings = []
    for _ in range(rounds):
        started = time.perf_counter()
        work()
        timings.append(time.perf_counter() - started)
    return min(timings)


def peak_bytes(work: Work) -> int:
    """Run the work, and return the most memory that it held at once. A GPU's memory is not counted."""
    tracemalloc.start()
    try:
        work()
        _, peak = tracemalloc.get_traced_memory()
        return peak
    finally:
        tracemalloc.stop()


def measure_unit() -> float:
    """Return G in seconds: the time of one 2000×2000 float64 matrix product on all cores of the CPU."""
    matrix = random_matrix(_UNIT_SIZE)
    return least_seconds(lambda: matrix @ matrix, _UNIT_ROUNDS)
