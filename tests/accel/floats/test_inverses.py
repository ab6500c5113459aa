"""A large A(s) is stored in single precision, but only where that costs the proof nothing."""

import numpy as np
import pytest

from snakeproof.accel.floats import inverses
from snakeproof.accel.floats.backends import NumpyBackend
from snakeproof.rigorous.unproved import work
from tests.truth.cases import random_case


@pytest.fixture
def segment(monkeypatch):
    """A small segment that counts as large."""
    monkeypatch.setattr(work, "_LARGE_INVERSE_DEGREE", 0)
    monkeypatch.setattr(work, "_LARGE_INVERSE_ENTRIES", 0)
    return random_case(20, wobble=1e-4).segment


def test_only_sharp_bounds_get_doubles(segment):
    single = inverses.approximate_inverse(segment, NumpyBackend())
    double = inverses.approximate_inverse(segment, NumpyBackend(), sharp=True)
    assert (single.dtype, double.dtype) == (np.float32, np.float64)
    assert (np.abs(single - double) <= 1e-6 * np.abs(double).sum(axis=0) + 1e-40).all()
    assert work.memory(segment, sharp=True) - work.memory(segment) == double.nbytes - single.nbytes


@pytest.mark.parametrize("scale", [1e-50, 1e35, 1e50])
def test_an_inverse_beyond_the_range_of_single_precision_keeps_its_doubles(segment, monkeypatch, scale):
    entries = inverses._jacobian_entries
    monkeypatch.setattr(inverses, "_jacobian_entries", lambda *arguments: entries(*arguments) / scale)
    assert inverses.approximate_inverse(segment, NumpyBackend()).dtype == np.float64


def test_the_estimate_of_z0_is_near_the_bound():
    case = random_case(20, wobble=1e-3).inverted()
    estimate = inverses.defect_at_ends(case.segment, case.inverse, NumpyBackend())
    assert 0.3 < estimate.max() / case.bounds.z0.value.max() < 3
