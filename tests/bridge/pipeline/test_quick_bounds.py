"""A certificate that has no room for the quick bounds is verified with the sharp ones."""

from dataclasses import replace

import pytest

from snakeproof.accel.floats.backends import NumpyBackend
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.pipeline.loop_proof import bounds_anew, verify_certificate
from snakeproof.rigorous.certificate.conclusions import proved_claims
from snakeproof.rigorous.contraction import z0
from snakeproof.rigorous.contraction.bounds import contract


@pytest.fixture
def runner():
    return Runner(Engine(NumpyBackend(), False), Progress())


@pytest.fixture
def sharpness(monkeypatch):
    """For each segment that the engine bounds, whether it was asked for sharp bounds."""
    asked = []
    bounds = Engine.bounds

    def recording(*arguments, sharp=False):
        asked.append(sharp)
        return bounds(*arguments, sharp=sharp)

    monkeypatch.setattr(Engine, "bounds", recording)
    return asked


def test_a_segment_with_no_room(runner, sharpness, loop, monkeypatch):
    """So lax a choice of what is negligible leaves no stored segment room."""
    monkeypatch.setattr(z0, "_NEGLIGIBLE", 50.0)
    segment, radii = loop.candidates[0]
    (bounds,) = bounds_anew(runner, [(segment, radii)])
    assert contract(bounds, radii).z < 1
    assert sharpness == [False, True]


def test_a_segment_with_room_is_bounded_once(runner, sharpness, loop):
    bounds_anew(runner, loop.candidates[:1])
    assert sharpness == [False]


@pytest.mark.slow
@pytest.mark.parametrize(("room", "passes"), [(1.1, [False]), (1 + 1e-5, [False, True])])
def test_a_claim_about_the_long_states(runner, sharpness, judged, stored_format_2, room, passes):
    theorem = judged(stored_format_2)
    stored = theorem.certificate.claims
    length, _, rate = stored.localized.convergence
    _, distance, _ = proved_claims(theorem.loop, theorem.long, ()).localized.convergence
    localized = replace(stored.localized, convergence=(length, distance * room, rate))
    certificate = replace(theorem.certificate, claims=replace(stored, localized=localized))
    assert verify_certificate(certificate, runner).claims.verdict == "snaking"
    assert sharpness == [sharp for sharp in passes for _ in certificate.segments]
