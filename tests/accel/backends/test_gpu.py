"""On a real GPU. `pytest -m gpu` runs these, and the twins in test_agreement.py."""

from dataclasses import replace

import pytest

import snakeproof
from snakeproof.accel.stability import eigenvectors
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.pipeline.stability_count import count_state
from snakeproof.rigorous.arithmetic.probes import probe
from snakeproof.rigorous.certificate.states_reader import read_any_certificate
from snakeproof.rigorous.certificate.states_verdict import check_state

pytestmark = pytest.mark.gpu


def test_the_arithmetic_passes_the_probes(gpu):
    assert [claim for claim, passed in probe(gpu).items() if not passed] == []


def test_out_of_memory_it_carries_on_with_numpy(gpu, point_job):
    engine = Engine(gpu, True)
    # The limit is set on a new pool. In the usual one, a small allocation that lives on, such as the work
    # area of this FFT's cached plan, can pin a large block whose free part no limit applies to.
    gpu.xp.empty(2**22)
    gpu.xp.fft.rfft(gpu.xp.zeros(64))
    small_pool = gpu.xp.cuda.MemoryPool()
    small_pool.set_limit(size=2**16)
    with gpu.xp.cuda.using_allocator(small_pool.malloc):
        assert engine.bounds(*point_job).products_on_cpu
    assert "carrying on with NumPy" in engine.notes[0]
    assert not engine.bounds(*point_job).products_on_cpu


def test_release_empties_the_pool(gpu):
    pool = gpu.xp.get_default_memory_pool()
    gpu.xp.zeros((2**12, 2**13))
    before = pool.total_bytes()
    gpu.release()
    assert pool.total_bytes() <= before - 2**28


@pytest.mark.parametrize("stored", ["stored_states", "stored_drifting"])
def test_a_count_with_the_eigenvectors_and_the_products_of_the_gpu(gpu, monkeypatch, request, stored):
    """The first linearisation is self-adjoint, and the second has complex eigenvalues."""
    monkeypatch.setattr(eigenvectors, "_FEWEST_ROWS_ON_GPU", 1)
    certificate = read_any_certificate(request.getfixturevalue(stored))
    checked = check_state(certificate.model, certificate.alpha, certificate.states[0])
    count = count_state(checked.state.to_count, Engine(gpu, True)).result
    assert count == replace(checked.count, gap=count.gap, products_on_cpu=False)


def test_a_whole_proof_with_workers_and_its_verification(gpu, tmp_path):
    """This must pass in exclusive-process mode too, where the card refuses the workers."""
    path = tmp_path / "proof.zip"
    proof = snakeproof.prove("sh-snaking", path, backend="cupy", workers=2)
    assert (proof.verdict, proof.backend, proof.products_on) == ("snaking", "cupy", "gpu")
    for backend in ("cupy", "numpy"):
        verified = snakeproof.verify(path, backend=backend)
        assert (verified.verdict, verified.backend, verified.products_on) == ("snaking", backend, "cpu")
        assert (verified.alpha_min, verified.alpha_max) == (proof.alpha_min, proof.alpha_max)
