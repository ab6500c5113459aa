import sys

import pytest

from snakeproof.accel.floats.backends import BackendUnavailable, NumpyBackend, select_backend
from snakeproof.accel.points.front import Front
from snakeproof.bridge.execution.engine import Engine
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.contraction.segment import Segment
from tests.accel.backends.stand_in import Card
from tests.layouts import changed_layout

EMULATION = "CUBLAS_EMULATE_DOUBLE_PRECISION"


@pytest.fixture
def card(monkeypatch):
    """A stand-in GPU, which `import cupy` then finds."""
    card = Card()
    monkeypatch.setitem(sys.modules, "cupy", card.cupy)
    monkeypatch.setenv(EMULATION, "0")  # So that what the backend sets is undone.
    monkeypatch.delenv(EMULATION)
    return card


@pytest.fixture
def engine(card):
    """On the stand-in. It has passed the probes."""
    engine = Engine(select_backend("cupy"), True)
    card.reset_counts()
    card.peak = 0
    return engine


@pytest.fixture
def gpu():
    try:
        return select_backend("cupy")
    except BackendUnavailable as error:
        pytest.skip(f"needs a real GPU ({error})")


@pytest.fixture(scope="session")
def real_job(stored_format_2):
    """The arguments of `Engine.bounds` for a stored segment."""
    segment, radii = read_certificate(stored_format_2).candidates[1]
    return segment, radii.reach


@pytest.fixture(scope="session")
def front(real_job):
    problem = real_job[0].problem
    return Front(problem.system, problem.gauge, problem.layout, real_job[0].nodes[0])


@pytest.fixture(scope="session")
def point_job(real_job, front):
    """The same for its first front alone, cut to a few modes, which is quick."""
    segment, reach = real_job
    small = front.in_layout(changed_layout(front.layout, roll=(6, 6, 4, 2), orbit=16, stable=(0, 1, 2, 3)))
    return Segment(small.problem, segment.nu, small.x[None], segment.eta[:1], 1, 0), reach


@pytest.fixture(scope="session")
def on_numpy():
    return Engine(NumpyBackend(), True)
