"""Which work the GPU gets, and that the result says so."""

import sys
from dataclasses import replace

import pytest

from snakeproof.accel.floats.backends import select_backend
from snakeproof.bridge.execution import engine as engines
from snakeproof.bridge.execution import workload
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.execution.workload import Workload
from snakeproof.rigorous.failure import NotProved
from snakeproof.runtime.resources import resources
from tests.bridge.execution.tasks import square

SMALL = Workload(size=1300, inverses=14, products=40)
"""The largest segments of the built-in problems are smaller than this."""
LARGE = Workload(size=6000, inverses=12, products=35)


class Untouchable:
    def __getattr__(self, name):
        pytest.fail(f"cupy.{name} was used")


def backend_for(engine, work):
    return engine.on_backend("bounds", lambda backend: backend.name, work)


@pytest.fixture
def everything_is_large(monkeypatch):
    monkeypatch.setattr(workload, "_FEWEST_UNKNOWNS", 0)
    monkeypatch.setattr(workload, "_SECONDS_TO_START", 0)


def test_auto_does_not_touch_cupy_for_a_small_problem(monkeypatch, point_job):
    monkeypatch.setitem(sys.modules, "cupy", Untouchable())
    monkeypatch.setattr(engines, "cores", lambda: 1)
    with resources("auto", progress=False) as using:
        runner = using.runner(gpu_products=True)
        assert runner.engine.bounds(*point_job).products_on_cpu
        assert backend_for(runner.engine, SMALL) == "numpy"
    assert runner.backends == {"numpy"}


@pytest.mark.parametrize(
    ("cores", "size", "wanted"),
    [(2, 2000, "numpy"), (2, 3000, "cupy"), (16, 3000, "numpy"), (16, 4000, "cupy"), (256, 4000, "cupy")],
)
def test_auto_weighs_a_large_problem_against_the_cores(card, monkeypatch, cores, size, wanted):
    monkeypatch.setattr(engines, "cores", lambda: cores)
    engine = Engine(select_backend("auto"), gpu_products=True)
    assert backend_for(engine, replace(LARGE, size=size)) == wanted
    assert backend_for(engine, SMALL) == "numpy"
    assert backend_for(engine, replace(LARGE, inverses=1)) == "numpy"


def test_auto_reports_the_gpu_that_it_has_started(card, point_job, everything_is_large):
    runner = Runner(Engine(select_backend("auto"), gpu_products=True), Progress())
    assert runner.backends == {"numpy"}
    ((_, bounds),) = runner.each(lambda job, engine: engine.bounds(*job), {1: point_job})
    assert not bounds.products_on_cpu
    assert runner.engine.gpu_products
    assert runner.backends == {"cupy"}
    assert runner.devices == ["CuPy 14.1.0 on a stand-in, CUDA driver 12000"]


def test_auto_probes_the_gpu_that_it_has_started(card, point_job, everything_is_large):
    card.multiply = lambda left, right: (left.astype("f4") @ right.astype("f4")).astype("f8")
    with pytest.raises(NotProved, match="arithmetic probes: on the GPU"):
        Engine(select_backend("auto"), gpu_products=True).bounds(*point_job)


def test_auto_spends_nothing_on_a_card_that_is_slow_in_float64(card, everything_is_large):
    card.float64_slowdown = 32
    engine = Engine(select_backend("auto"), gpu_products=True)
    assert [backend_for(engine, LARGE), backend_for(engine, LARGE)] == ["numpy", "numpy"]
    assert card.peak == 0
    (note,) = engine.notes
    assert "slow in float64" in note
    assert select_backend("cupy").on_gpu


def test_a_single_front_stays_on_the_host(card, engine, point_job):
    point, reach = point_job
    assert engine.bounds(replace(point, inverse_degree=0), reach).products_on_cpu
    assert (card.uploads, card.products) == ([], 0)


@pytest.mark.parametrize(("mode", "is_refused"), [(2, False), (3 | 16, False), (8, True), (32, True)])
def test_a_math_mode_that_other_code_sets_later_is_noticed(card, engine, point_job, mode, is_refused):
    card.math_mode = mode
    if is_refused:
        with pytest.raises(NotProved, match=f"^device: cuBLAS is in the math mode {mode}"):
            engine.bounds(*point_job)
    else:
        assert not engine.bounds(*point_job).products_on_cpu


def test_the_jobs_of_workers_that_are_refused_the_card_are_done_here(card, monkeypatch):
    with resources("cupy", progress=False, workers=2) as using:
        notes = []
        monkeypatch.setattr(using.progress, "note", notes.append)
        # With this, no new process gets a GPU, even on a machine that has one.
        monkeypatch.setenv("CUBLAS_EMULATE_DOUBLE_PRECISION", "1")
        runner = using.runner(gpu_products=True)
        assert dict(runner.each(square, {1: 2, 2: 3, 3: 4})) == {1: 4, 2: 9, 3: 16}
    assert any("exclusive-process mode" in note for note in notes)
    assert runner.devices == [using.backend.describe()]
