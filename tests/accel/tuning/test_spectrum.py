"""The sizes of the modes from which a truncation is chosen."""

import numpy as np
import pytest

from snakeproof.accel.floats.terms import RADIUS
from snakeproof.accel.points.spectrum import _noise


@pytest.mark.parametrize("noisy_order", [0, 1, 7])
def test_noise_in_the_highest_modes_of_any_taylor_order_is_no_mode(noisy_order):
    """On a rung of Swift-Hohenberg 3-5, such noise in order 0 would ask for 99 Fourier modes, not 21."""
    linear_terms = np.zeros((1, 8, 40))
    linear_terms[0, 0, 1] = 1.0
    residuals = np.zeros((1, 8, 40))
    residuals[0, noisy_order, [29, 39]] = np.array([3e-16, 2e-16]) / RADIUS**noisy_order
    assert (residuals <= _noise(residuals, linear_terms)).all()


def test_a_high_mode_that_is_larger_than_any_noise_is_kept():
    linear_terms = np.zeros((1, 8, 40))
    linear_terms[0, 0, 1] = 1.0
    residuals = np.zeros((1, 8, 40))
    residuals[0, 0, 39] = 1e-13
    assert (residuals > _noise(residuals, linear_terms)).sum() == 1
