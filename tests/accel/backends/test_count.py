"""A count of unstable eigenvalues on the stand-in for a GPU."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.accel.stability import eigenvectors
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.pipeline.stability_count import count_state
from snakeproof.rigorous.certificate.states_reader import read_any_certificate
from snakeproof.rigorous.certificate.states_verdict import check_state


@pytest.fixture(scope="module")
def checked(stored_states):
    certificate = read_any_certificate(stored_states)
    return check_state(certificate.model, certificate.alpha, certificate.states[0])


@pytest.mark.parametrize("gpu_products", [True, False])
def test_the_device_diagonalises_and_is_trusted_only_if_it_multiplies(
    card, engine, checked, monkeypatch, gpu_products
):
    monkeypatch.setattr(eigenvectors, "_FEWEST_ROWS_ON_GPU", 1)
    count = count_state(checked.state.to_count, Engine(engine.backend, gpu_products)).result
    assert count == replace(checked.count, gap=count.gap, products_on_cpu=not gpu_products)
    assert len(card.diagonalised) == len(card.solves) == 2
    assert (card.products >= 26) == gpu_products


def test_the_host_diagonalises_for_a_device_that_cannot(card, engine, monkeypatch):
    def too_old(_):
        raise RuntimeError("geev is not available")

    monkeypatch.setattr(eigenvectors, "_FEWEST_ROWS_ON_GPU", 1)
    card.cupy.linalg.eig = too_old
    basis = eigenvectors.eigenbasis_on(engine.backend, np.array([[1.0, 2.0], [-2.0, 1.0]]))
    assert basis.real + 1j * basis.imaginary == pytest.approx([1 + 2j, 1 - 2j])
