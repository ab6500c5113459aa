from concurrent.futures import ThreadPoolExecutor

import pytest

import snakeproof
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.runtime.resources import resources


def free_for_another_thread():
    def attempt():
        taken = one_at_a_time._lock.acquire(blocking=False)
        if taken:
            one_at_a_time._lock.release()
        return taken

    with ThreadPoolExecutor(1) as other:
        return other.submit(attempt).result()


def test_it_is_reentrant_and_released_after_a_failure():
    @one_at_a_time
    def fail():
        with one_at_a_time:
            raise KeyError(free_for_another_thread())

    with pytest.raises(KeyError, match="False"):
        fail()
    assert free_for_another_thread()


def test_doctor_and_the_proving_calls_hold_it(monkeypatch):
    monkeypatch.setattr("snakeproof.api.doctor.probe", lambda _: {"held": not free_for_another_thread()})
    assert snakeproof.doctor()["probes"]["cpu"] == {"held": True}
    with resources("numpy", False):
        assert not free_for_another_thread()
