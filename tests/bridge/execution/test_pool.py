"""Jobs shared among this machine's processes."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

import snakeproof
from snakeproof.bridge.execution import pool, processes
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.errands import Errand
from snakeproof.cli.program import main
from snakeproof.rigorous.failure import NotProved
from snakeproof.runtime.resources import resources
from tests.bridge.execution import tasks
from tests.known import assert_proves

ROOT = Path(__file__).resolve().parents[3]
GIB = 2**30
FOUR = {number: number for number in range(4)}


def machine(monkeypatch, cores, gibibytes=1000):
    monkeypatch.setattr(pool, "cores", lambda: cores)
    monkeypatch.setattr(pool, "memory_for_workers", lambda: gibibytes * GIB)


@pytest.fixture
def unstarted(monkeypatch):
    """Records how many workers are asked for, and starts none."""
    asked = []
    monkeypatch.setattr(processes.Pool, "grow_to", lambda _, count: asked.append(count))
    return asked


@pytest.mark.parametrize(
    ("workers", "cores", "gibibytes", "jobs", "memory", "counts"),
    [
        ("auto", 1, 1000, 20, 0, []),
        ("auto", 2, 1000, 20, GIB, [2, 2]),
        ("auto", 2, 24, 20, 2 * GIB, [2]),
        ("auto", 2, 1000, 20, 2 * GIB, [2, 2]),
        ("auto", 16, 40, 20, 4 * GIB, [8, 4]),
        ("auto", 16, 72, 20, 4 * GIB, [8, 10]),
        ("auto", 16, 1000, 20, 4 * GIB, [8, 16]),
        (2, 2, 1000, 20, 2 * GIB, [2, 2]),
        (1, 64, 1000, 20, 0, []),
        ("auto", 16, 1000, 20, 0, [8, 16]),
        ("auto", 16, 1000, 5, 0, [8, 5]),
        ("auto", 16, 1000, 1, 0, [8]),
        ("auto", 256, 1000, 200, 0, [8, 60]),
        ("auto", 16, 10, 20, 0, [4, 4]),
        ("auto", 16, 10, 20, GIB, [4, 8]),
        ("auto", 16, 10, 20, 6 * GIB, [4]),
        (12, 2, 10, 20, 0, [8, 12]),
        (12, 2, 10, 20, 3 * GIB, [8, 3]),
    ],
)
def test_how_many_start_early_and_in_all(
    monkeypatch, unstarted, workers, cores, gibibytes, jobs, memory, counts
):
    machine(monkeypatch, cores, gibibytes)
    with resources("numpy", False, workers) as using:
        results = dict(using.runner(False).each(tasks.square, {k: k for k in range(jobs)}, memory))
    assert unstarted == counts
    assert results == {k: k * k for k in range(jobs)}


def test_a_gpus_memory_limits_the_workers(monkeypatch, unstarted):
    machine(monkeypatch, 16)
    with resources("numpy", False, "auto") as using:
        runner = using.runner(False)
        using.backend.on_gpu, using.backend.free_memory = True, lambda: 10 * GIB
        list(runner.each(tasks.square, {k: k for k in range(20)}, GIB))
    assert unstarted[-1] == 5


def test_only_the_command_line_takes_workers_unasked(monkeypatch, unstarted, stored_certificate):
    def stop(*_):
        raise NotProved("test", "far enough")

    machine(monkeypatch, 4)
    monkeypatch.setattr(pool.Runner, "each", stop)
    assert "far enough" in snakeproof.verify(stored_certificate, backend="numpy").reason
    assert unstarted == []
    assert main(["verify", str(stored_certificate), "--backend", "numpy"]) == 1
    assert unstarted == [4, 4]


def test_results_times_notes_and_devices_come_back_without_dask(monkeypatch, capsys):
    machine(monkeypatch, 4)
    monkeypatch.setitem(sys.modules, "distributed", None)
    environment = dict(os.environ)
    with resources("numpy", True, 2) as using:
        runner = using.runner(False)
        pids = [worker._process.pid for worker in using.pool.workers]
        assert runner.devices == [using.backend.describe()]
        list(runner.each(tasks.named_device, {1: "b", 2: "a", 3: "b"}))
        assert runner.devices == ["card a", "card b"]
        before = runner.engine.stopwatch.seconds.get("backend", 0)
        assert dict(runner.each(tasks.square, FOUR)) == {0: 0, 1: 1, 2: 4, 3: 9}
        assert runner.engine.stopwatch.seconds["backend"] - before >= 1
        with np.errstate(over="ignore"):
            for _, seen in runner.each(tasks.surroundings, FOUR):
                assert seen["pid"] in pids
                assert seen["threads"] in ({2}, {4})
                assert seen["overflow"] == "ignore"
        assert [one for pid in pids for one in psutil.Process(pid).net_connections()] == []
    assert capsys.readouterr().err.count("A note from a job.") == 1
    assert not any(map(psutil.pid_exists, pids))
    assert os.environ == environment


def test_a_running_job_gets_the_cores_of_those_that_end(monkeypatch, tmp_path):
    machine(monkeypatch, 5)
    jobs = {1: (tmp_path / "begun", 5), 2: (tmp_path / "begun", None)}
    with resources("numpy", False, 2) as using:
        runner = using.runner(False)
        runner.expect(tasks.wait_for_threads)
        results = dict(runner.each(tasks.wait_for_threads, jobs))
    assert results[1][0] + results[2][0] in (4, 5)
    assert results[1][1] == 5


def test_a_kept_engine_is_probed_once_between_jobs_and_dropped_after_a_failure(monkeypatch):
    probes = []
    monkeypatch.setattr(Engine, "probe", lambda engine: probes.append(engine))
    kept = {}
    for number in range(3):
        _, receipt = Errand(tasks.square, number, "numpy", False).run(1, kept)
        assert (receipt.seconds, receipt.notes) == ({"backend": 0.25}, ["A note from a job."])
    assert len(probes) == 4
    with pytest.raises(NotProved):
        Errand(tasks.fail_or_hang, 1, "numpy", False).run(1, kept)
    assert kept == {}


def test_a_failure_arrives_whole_and_stops_the_other_jobs():
    with resources("numpy", False, 2) as using:
        runner = using.runner(False)
        with pytest.raises(NotProved, match="bounds, segment 7: Z is too large"):
            list(runner.each(tasks.fail_or_hang, {1: "hang", 2: 7}))
        assert [worker.job for worker in using.pool.workers] == [None]
        with pytest.raises(RuntimeError, match=r"ValueError: .*no way home"):
            list(runner.each(tasks.fail_beyond_pickling, FOUR))
        assert dict(runner.each(tasks.square, FOUR)) == {0: 0, 1: 1, 2: 4, 3: 9}


def test_a_lost_workers_job_is_done_again(tmp_path, capsys):
    jobs = {1: (tmp_path / "twice", 2), 2: (tmp_path / "never", 0)}
    with resources("numpy", True, 2) as using:
        assert sorted(using.runner(False).each(tasks.die, jobs)) == [(1, "survived"), (2, "survived")]
    assert (tmp_path / "twice").read_text() == "xx"
    assert "A worker was lost" in capsys.readouterr().err


def test_a_job_that_ends_every_worker_is_not_proved(tmp_path):
    jobs = {1: (tmp_path / "always", 99), 2: (tmp_path / "never", 0)}
    with resources("numpy", False, 2) as using, pytest.raises(NotProved, match="ended every worker"):
        list(using.runner(False).each(tasks.die, jobs))
    assert (tmp_path / "always").read_text() == "xxx"


def test_workers_that_die_at_birth_leave_the_work_to_this_process(capsys):
    with resources("numpy", True, 2) as using:
        runner = using.runner(False)
        for worker in using.pool.workers:
            os.kill(worker._process.pid, signal.SIGKILL)
        assert {seen["pid"] for _, seen in runner.each(tasks.surroundings, FOUR)} == {os.getpid()}
    assert "carrying on in this one" in capsys.readouterr().err


HANGING = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job inherits it as ignored.
from snakeproof.runtime.resources import resources
from tests.bridge.execution import tasks
try:
    with resources("numpy", False, 2) as using:
        runner = using.runner(False)
        if {busy}:
            list(runner.each(tasks.square, dict(enumerate(range(4)))))
        print(flush=True)
        list(runner.each(tasks.fail_or_hang, {{1: "hang", 2: "hang"}}))
except KeyboardInterrupt:
    pass
"""


@pytest.mark.parametrize("how", ["killed at work", "Ctrl-C at the start"])
def test_workers_end_quietly_with_their_parent(how):
    command = [sys.executable, "-c", HANGING.format(busy=how == "killed at work")]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=ROOT, start_new_session=True, text=True, **pipes) as parent:
        parent.stdout.readline()
        assert len(psutil.Process(parent.pid).children()) >= 2
        if how == "killed at work":
            parent.kill()
        else:
            os.killpg(parent.pid, signal.SIGINT)
        # The pipes close only when the last worker has gone.
        try:
            assert parent.communicate(timeout=120) == ("", "")
        finally:
            parent.kill()


UNGUARDED = """
import os
from snakeproof.runtime.resources import resources
from tests.bridge.execution import tasks
print("The script runs.", flush=True)
with resources("numpy", False, 2) as using:
    seen = dict(using.runner(False).each(tasks.surroundings, {1: None, 2: None}))
assert os.getpid() not in {surroundings["pid"] for surroundings in seen.values()}
assert __import__("__main__").seen is seen
"""


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(UNGUARDED)
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "The script runs.\n", "")


@pytest.mark.slow
def test_a_whole_proof_by_workers(tmp_path):
    assert_proves(snakeproof.prove("sh-snaking", tmp_path / "c.zip", workers=2).as_dict(), "sh-snaking")
    assert_proves(snakeproof.verify(tmp_path / "c.zip", workers=2).as_dict(), "sh-snaking")
