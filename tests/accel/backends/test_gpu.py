"""On a real GPU. `pytest -m gpu` runs these, and the twins in test_agreement.py."""

import pytest

import snakeproof
from snakeproof.bridge.execution.engine import Engine
from snakeproof.rigorous.arithmetic.probes import probe

pytestmark = pytest.mark.gpu


def test_the_arithmetic_passes_the_probes(gpu):
    assert [claim for claim, passed in probe(gpu).items() if not passed] == []


def test_out_of_memory_it_carries_on_with_numpy(gpu, point_job):
    engine, pool = Engine(gpu, True), gpu.xp.get_default_memory_pool()
    limit = pool.get_limit()
    pool.free_all_blocks()
    pool.set_limit(size=pool.total_bytes() + 2**16)
    try:
        assert engine.bounds(*point_job).products_on_cpu
    finally:
        pool.set_limit(size=limit)
    assert "carrying on with NumPy" in engine.notes[0]


def test_release_empties_the_pool(gpu):
    pool = gpu.xp.get_default_memory_pool()
    gpu.xp.fft.rfft(gpu.xp.zeros((2**12, 2**13)))
    assert pool.total_bytes() > 2**28
    gpu.release()
    assert pool.total_bytes() < 2**27


def test_a_whole_proof_and_its_verification(gpu, tmp_path):
    path = tmp_path / "proof.zip"
    proof = snakeproof.prove("sh-snaking", path, backend="cupy")
    assert (proof.verdict, proof.backend, proof.products_on) == ("snaking", "cupy", "gpu")
    for backend in ("cupy", "numpy"):
        verified = snakeproof.verify(path, backend=backend)
        assert (verified.verdict, verified.backend, verified.products_on) == ("snaking", backend, "cpu")
        assert (verified.alpha_min, verified.alpha_max) == (proof.alpha_min, proof.alpha_max)
