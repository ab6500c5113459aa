"""The probes pass on this machine, and expose arithmetic that breaks Lemma 1."""

import numpy as np
import pytest
from scipy.signal import fftconvolve
from threadpoolctl import threadpool_limits

from snakeproof.rigorous.arithmetic import probes
from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.failure import NotProved
from tests.rigorous import devices

FAULTS = {
    "results flushed to zero": (devices.flush_results, "underflow gradually"),
    "inputs flushed to zero": (devices.flush_inputs, "underflow gradually"),
    "products flushed to zero": (devices.flush_fast_path, "underflow gradually"),
    "float32": (devices.float32, "classical"),
    "Strassen": (devices.strassen, "classical"),
    "fixed point": (devices.fixed_point, "classical"),
    "rounding up": (devices.directed(np.ones_like), "round to nearest"),
    "rounding down": (devices.directed(lambda total: -np.ones_like(total)), "round to nearest"),
    "rounding to zero": (devices.directed(lambda total: -np.sign(total)), "round to nearest"),
}


@pytest.mark.parametrize("threads", [1, 2])
def test_this_machine_passes(threads):
    with threadpool_limits(threads):
        assert set(probes.probe(CPU).values()) == {True}


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.replace(" ", "-"))
def test_each_fault_fails_its_own_probe(fault):
    product, claim = FAULTS[fault]
    failed = [name for name, passed in probes.probe(devices.Device(product)).items() if not passed]
    assert any(name.startswith("products") and claim in name for name in failed)


@pytest.mark.parametrize("product", [devices.strassen, devices.fixed_point])
def test_the_stand_ins_look_right_on_ordinary_matrices(product):
    a, b = np.random.default_rng(0).normal(size=(2, 8, 8))
    np.testing.assert_allclose(product(a, b), a @ b, atol=1e-13)


def test_a_fault_in_stacked_products_alone_is_found():
    device = devices.Device()
    device.products = devices.float32
    assert not probes.probe(device)["products are classical float64"]


def test_a_convolution_by_fft_fails(monkeypatch):
    monkeypatch.setattr(np, "convolve", fftconvolve)
    assert not probes.probe(CPU)["convolutions are plain sums"]


def test_a_square_root_that_is_an_ulp_off_fails(monkeypatch):
    monkeypatch.setattr(np, "sqrt", lambda x, sqrt=np.sqrt: np.nextafter(sqrt(x), 0))
    assert not probes.probe(CPU)["arrays round to nearest and underflow gradually"]


def test_a_failed_probe_ends_the_proof():
    with pytest.raises(NotProved, match="on the GPU it is false that products are classical"):
        probes.require_sound_arithmetic(devices.Device(devices.strassen), "GPU")
