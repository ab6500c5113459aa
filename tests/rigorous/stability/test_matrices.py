"""Lemma S2."""

from fractions import Fraction

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.failure import DeviceFailure
from snakeproof.rigorous.stability.matrices import Matrix
from tests.rigorous import devices

exact = np.vectorize(Fraction, otypes=[object])


def holds(matrix, truth):
    return ((exact(matrix.mid) - truth) ** 2).sum() <= Fraction(matrix.error.value.item()) ** 2


def test_each_operation_pays_for_its_rounding():
    a, b = np.random.default_rng(0).normal(size=(2, 6, 6))
    assert holds(Matrix.exact(a).times(Matrix.exact(b), CPU), exact(a) @ exact(b))
    assert holds(Matrix.exact(a) - Matrix.exact(b / 1000), exact(a) - exact(b / 1000))
    assert holds(Matrix.exact(a).with_rows_times(b[0]), exact(b[0])[:, None] * exact(a))


def test_each_operation_passes_on_the_errors_of_its_operands():
    three = Matrix.of(Ball(np.array([[3.0]]), np.array([[0.5]])))
    five = Matrix(np.array([[5.0]]), Bound.of(0.25))
    assert holds(three.times(five, CPU), Fraction(3.5 * 5.25))
    assert holds(three - five, Fraction(3.5 - 4.75))
    assert holds(three.with_rows_times(np.array([4.0])), Fraction(14))
    assert three.norm(CPU).value >= 3.5
    assert three.rough_norm().value >= 3.5


@pytest.mark.parametrize("product", [devices.float32, lambda a, b: (a @ b)[1:]])
def test_a_device_whose_product_is_wrong_is_noticed(product):
    matrix = Matrix.exact(np.random.default_rng(0).normal(size=(6, 6)))
    assert holds(matrix.times(matrix, devices.Device()), exact(matrix.mid) @ exact(matrix.mid))
    with pytest.raises(DeviceFailure, match="breaks the rounding bound"):
        matrix.times(matrix, devices.Device(product))


@pytest.mark.parametrize("shape", [(40, 40), (3, 50), (50, 3), (1, 9), (9, 1)])
def test_the_norms_are_above_the_true_one_and_near_it(shape):
    entries = np.random.default_rng(1).normal(size=shape)
    truth = np.linalg.norm(entries, 2)
    assert truth <= Matrix.exact(entries).norm(CPU).value < 1.25 * truth
    assert truth <= Matrix.exact(entries).rough_norm().value
