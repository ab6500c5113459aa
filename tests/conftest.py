"""Fixtures that several folders of tests share."""

import os
from functools import cache
from pathlib import Path

import pytest

import snakeproof
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.states_reader import read_any_certificate
from snakeproof.rigorous.certificate.states_verdict import judge_states
from snakeproof.rigorous.certificate.verdict import judge, plain_supplier
from tests.rigorous.theorems import made_up

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "tests" / "data"


@pytest.fixture(autouse=True)
def small_machine(monkeypatch):
    """On more cores a command would start workers, which do not see what a test has patched."""
    monkeypatch.setattr("snakeproof.bridge.execution.pool.cores", lambda: 1)


@pytest.fixture
def coarse_extremes(monkeypatch):
    """Refining the extremes of α takes most of the time on a made-up loop."""
    monkeypatch.setattr("snakeproof.rigorous.theorems.extremes._ROUNDS", 1)


@pytest.fixture(scope="session")
def stored_certificate():
    """A format-1 certificate of sh-snaking. Every later release must verify it."""
    return DATA / "format-1.zip"


@pytest.fixture(scope="session")
def stored_isolas():
    """A format-1 certificate of sh-isolas, whose period is doubled."""
    return DATA / "format-1-isolas.zip"


@pytest.fixture(scope="session")
def stored_sheared():
    """A format-1 certificate of the Brusselator, which has a shear."""
    return DATA / "format-1-sheared.zip"


@pytest.fixture(scope="session")
def stored_format_2():
    """A format-2 certificate of sh-snaking, with the long states."""
    return DATA / "format-2.zip"


@pytest.fixture(scope="session")
def stored_short():
    """The same loop, with the last one and the last two segments of short states that `--whole` adds."""
    return DATA / "format-2-short.zip"


@pytest.fixture(scope="session")
def stored_with_function():
    """A format-2 certificate whose model has `equations`, a constant, a sine and a free flat state."""
    return DATA / "format-2-function.zip"


@pytest.fixture(scope="session")
def stored_states():
    """A format-3 certificate of Swift-Hohenberg 3-5, with an even, an odd and a standing asymmetric state."""
    return DATA / "format-3-states.zip"


@pytest.fixture(scope="session")
def stored_drifting():
    """A format-3 certificate with one drifting state, of a Swift-Hohenberg equation that has no energy."""
    return DATA / "format-3-drifting.zip"


@pytest.fixture(scope="session")
def stored_heavy_weights():
    """One state of the Brusselator, whose norm weighs some modes by more than 1e14."""
    return DATA / "format-3-heavy-weights.zip"


@pytest.fixture(scope="session")
def judged_states():
    """`judged_states(path)` is the theorem of a certificate of single states, made once a run."""
    return cache(lambda path: judge_states(read_any_certificate(path)))


@pytest.fixture(scope="session")
def stored_ladders():
    """A format-3 loop of Swift-Hohenberg 3-5: odd snakes, the top of an odd foot, a stretch, long rungs."""
    return DATA / "format-3-ladders.zip"


@pytest.fixture(scope="session")
def unbounded():
    """`unbounded(certificate)` makes every check of `judge` but the costly one: its bounds are made up."""

    def judge_with_tiny_bounds(certificate):
        return judge(
            certificate, lambda candidates: [made_up.bounds_of(segment) for segment, _ in candidates]
        )

    return judge_with_tiny_bounds


@pytest.fixture(scope="session")
def ladders_theorem(unbounded, stored_ladders):
    return unbounded(read_certificate(stored_ladders))


@pytest.fixture(scope="session")
def bounded():
    """`bounded(path)` is a certificate and the bounds of all its segments, made once a run."""
    made = []

    def bounds_of(segment, radii):
        for known, bounds in made:
            if known == radii and bounds.seal == bounds.digest(segment):
                return bounds
        made.append((radii, *plain_supplier([(segment, radii)])))
        return made[-1][1]

    @cache
    def get(path):
        certificate = read_certificate(path)
        return certificate, tuple(bounds_of(*candidate) for candidate in certificate.candidates)

    return get


@pytest.fixture(scope="session")
def judged(bounded):
    """`judged(path)` is the theorem of a certificate, made once a run."""
    return cache(lambda path: judge(bounded(path)[0], lambda _: bounded(path)[1]))


@pytest.fixture(scope="session")
def verified(stored_format_2):
    """What `verify` returns for the format-2 certificate."""
    return snakeproof.verify(stored_format_2, backend="numpy")


@pytest.fixture(scope="session")
def loop(stored_certificate):
    return read_certificate(stored_certificate)


@pytest.fixture(scope="session")
def proved(tmp_path_factory):
    """`proved(name)` is the proof of a built-in problem and its certificate, made once a run."""
    folder, made = tmp_path_factory.mktemp("certificates"), {}

    def get(name):
        if name not in made:
            path = folder / f"{name}.cert.zip"
            made[name] = snakeproof.prove(name, path, backend="numpy"), path
        return made[name]

    return get


@pytest.fixture(scope="session")
def reference():
    """The folder with the paper's JLD2 segments, in SH_Snake, SH_Isolas and GS_Snake."""
    folder = os.environ.get("SNAKEPROOF_REFERENCE")
    if folder is None:
        pytest.skip("the authors' data are absent; name their folder in SNAKEPROOF_REFERENCE")
    pytest.importorskip("h5py")
    return Path(folder)
