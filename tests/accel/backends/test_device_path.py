"""The CuPy path, through the stand-in: its transfers, its memory and its failures."""

import gc
from contextlib import nullcontext
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import snakeproof
from snakeproof.accel.floats import cupy_backend
from snakeproof.accel.floats.backends import select_backend
from snakeproof.accel.floats.inverses import approximate_inverse
from snakeproof.api.attempts import attempt
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.execution.workload import Workload
from snakeproof.bridge.pipeline.loop_proof import verify_certificate
from snakeproof.rigorous.arithmetic.rounding import frozen
from snakeproof.rigorous.contraction.assembly import panels
from snakeproof.rigorous.failure import NotProved
from snakeproof.runtime.resources import resources
from tests.accel.backends.comparing import assert_same_bounds
from tests.accel.backends.stand_in import CUBLASError, CUDARuntimeError, volume


@pytest.fixture
def no_collector():
    """What a reference cycle holds then stays."""
    gc.disable()
    yield
    gc.enable()


def matrices_read(card):
    """The downloads, without the vectors by which inverses are checked."""
    return [(dtype, shape) for dtype, shape in card.downloads if shape[-1] > 1]


def test_a_whole_proof_makes_few_calls(card):
    """It makes about 8,500 calls and 1,600 transfers. F and DF at one front alone are over 1,000 calls."""
    proof = snakeproof.prove("sh-snaking", backend="cupy")
    assert (proof.verdict, proof.backend, proof.products_on) == ("snaking", "cupy", "gpu")
    assert card.calls < 11_000
    assert len(card.uploads) + len(card.downloads) < 2_000


def test_transfers_and_memory_of_the_bounds(card, engine, real_job, no_collector):
    segment = real_job[0]
    size, count = segment.problem.unknowns.size, segment.inverse_degree + 1
    matrix, nodes, columns = 8 * size**2, count + segment.cut_degree, panels(segment.problem)
    bounds = engine.bounds(*real_job)
    assert (bounds.products_on_cpu, engine.notes) == (False, [])

    assert volume([one for one in card.uploads if one[0].kind == "i"]) < 2 * matrix, "picks go up once"
    assert volume([one for one in card.uploads if one[0].kind == "f"]) < matrix, "and no matrix does"

    first_inverse, inverse, *tiles = matrices_read(card)
    assert first_inverse == (np.float64, (size, size)), "from which the host chooses the precision of A(s)"
    assert inverse == (np.float32, (count, size, size))
    assert len(tiles) < 5 * len(columns)
    assert volume(tiles) < 0.7 * nodes * matrix
    assert card.waits == 1, "the products overlap the CPU's work"

    assert count * matrix / 2 < card.peak < Workload(size, count).device_bytes
    assert card.used == 0


@pytest.mark.parametrize("ending", ["a result", "a shortage", "a failure"])
def test_large_work_leaves_the_card_empty(card, engine, point_job, no_collector, monkeypatch, ending):
    monkeypatch.setattr(cupy_backend, "_BYTES_WORTH_RETURNING", 2**12)
    point, reach = point_job
    if ending == "a shortage":
        failing_at(card, 4, MemoryError)
    with pytest.raises(NotProved, match="singular") if ending == "a failure" else nullcontext():
        engine.bounds(replace(point, eta=point.eta * (ending != "a failure")), reach)
    assert card.peak > 2**16
    assert (card.pooled, card.pinned) == (0, 0)


def test_small_work_keeps_its_pool(card, engine, point_job):
    engine.bounds(*point_job)
    assert card.pooled > card.used == 0


def test_the_clock_is_read_when_the_device_has_finished(card, monkeypatch):
    backend = select_backend("cupy")
    card.reset_counts()
    monkeypatch.setattr(
        "snakeproof.accel.floats.backend.time", SimpleNamespace(perf_counter=lambda: 7.0 * card.waits)
    )
    with backend.working(), backend.working():
        pass
    assert backend.seconds == 7


@pytest.mark.parametrize(
    ("shape", "solves"), [((3, 256, 256), [(3, 256, 256)]), ((2, 257, 257), 2 * [(257, 257)])]
)
def test_only_small_matrices_are_factored_together_and_all_are_checked_in_one_read(card, shape, solves):
    backend = select_backend("cupy")
    card.reset_counts()
    backend.inverses(backend.upload(np.random.default_rng(0).normal(size=shape)))
    assert (card.solves, card.waits) == (solves, 0)
    assert card.downloads == [(np.float64, (*shape[:2], 1))]


@pytest.mark.slow
def test_the_stored_loop_is_proved_with_products_on_the_device(card, loop):
    with resources("cupy", False) as using:
        proof = attempt(using, loop.model, True, lambda runner: (verify_certificate(loop, runner), 0))
    assert (proof.verdict, proof.backend, proof.products_on) == ("snaking", "cupy", "gpu")
    assert "The products came from a GPU" in str(proof)


@pytest.mark.slow
def test_verify_says_that_its_products_are_the_cpus(card, stored_format_2):
    proof = snakeproof.verify(stored_format_2, backend="cupy")
    assert (proof.verdict, proof.backend, proof.products_on) == ("snaking", "cupy", "cpu")
    assert "from a GPU" not in str(proof)


def test_without_its_products_the_device_gives_only_the_inverse(card, point_job):
    engine, size = Engine(select_backend("cupy"), False), point_job[0].problem.unknowns.size
    card.reset_counts()
    assert engine.bounds(*point_job).products_on_cpu
    assert [shape for _, shape in matrices_read(card)] == [(2, size, size)]


class Notes(Progress):
    def __init__(self):
        self.heard = []

    def note(self, text):
        self.heard.append(text)


def failing_at(card, number, error):
    def multiply(left, right):
        if card.products >= number:
            raise error()
        return left @ right

    card.multiply = multiply


SHORTAGES = {
    "known beforehand": lambda card, _: setattr(card, "reported_capacity", 2**20),
    "in the inverses": lambda card, matrix: setattr(card, "capacity", 2 * matrix),
    "in the products": lambda card, matrix: failing_at(card, 7, MemoryError),
    "in cuBLAS": lambda card, _: failing_at(card, 1, lambda: CUBLASError("CUBLAS_STATUS_ALLOC_FAILED")),
    "in the runtime": lambda card, _: setattr(card, "error", CUDARuntimeError("cudaErrorMemoryAllocation")),
}


@pytest.mark.parametrize("shortage", SHORTAGES)
def test_out_of_device_memory_it_carries_on_with_numpy(card, engine, on_numpy, point_job, shortage):
    SHORTAGES[shortage](card, 8 * point_job[0].problem.unknowns.size ** 2)
    runner = Runner(engine, Notes())
    results = dict(runner.each(lambda job, engine: engine.bounds(*job), {1: point_job}))
    assert_same_bounds(results[1], on_numpy.bounds(*point_job))
    assert results[1].products_on_cpu
    (note,) = runner.progress.heard
    assert "carrying on with NumPy" in note


@pytest.mark.parametrize("number", [1, 7])
def test_an_error_of_the_device_is_a_named_failure(card, engine, point_job, number):
    failing_at(card, number, lambda: CUDARuntimeError("cudaErrorECCUncorrectable: uncorrectable ECC error"))
    with pytest.raises(NotProved, match=r"^device: the GPU failed with cudaErrorECC.*--backend numpy"):
        engine.bounds(*point_job)


def test_the_inverse_stays_on_the_device_and_cannot_be_changed(card, point_job):
    backend = select_backend("cupy")
    inverse = approximate_inverse(point_job[0], backend)
    card.reset_counts()
    assert np.array_equal(backend.download(backend.upload(inverse)), inverse)
    assert (card.uploads, inverse.flags.writeable) == ([], False)


def test_a_copy_on_the_device_goes_with_its_array(card):
    """Or else another array could take the id, and be given the old values."""
    backend = select_backend("cupy")
    before = card.used
    for value in (1.0, 2.0, 3.0):
        assert backend.download(backend.upload(frozen(np.full(1, value)))) == value
        assert card.used == before


def test_an_array_that_can_change_is_sent_again(card):
    backend, array = select_backend("cupy"), np.zeros(3)
    backend.upload(array)
    array += 1
    assert backend.download(backend.upload(array)).tolist() == [1, 1, 1]
