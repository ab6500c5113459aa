"""A real Dask cluster on loopback, started by the commands of docs/hardware.md."""

import json
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from zipfile import ZipFile

import psutil
import pytest

import snakeproof
from snakeproof.bridge.execution import cluster
from snakeproof.bridge.execution.errands import Errand
from snakeproof.cli.program import main
from snakeproof.rigorous.failure import NotProved
from snakeproof.runtime.resources import resources
from tests.bridge.execution import tasks

ROOT = Path(__file__).resolve().parents[3]
MANUAL = re.sub(r"\b(HOST|NODE)\b", "127.0.0.1", (ROOT / "docs/hardware.md").read_text(encoding="utf-8"))


def documented(role, port):
    (line,) = re.findall(rf"^    .*(dask {role} .*)", MANUAL.replace("\\\n", " "), re.MULTILINE)
    return [sys.executable, "-m", *shlex.split(line.replace("8786", str(port)))]


def end(process):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    """A client, and the processes of the scheduler and of two workers."""
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    folder = tmp_path_factory.mktemp("dask")
    environment = os.environ | {"PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": str(folder)}
    with ExitStack() as stack:
        processes = []
        for role in ("scheduler", "worker", "worker"):
            process = subprocess.Popen(documented(role, port), env=environment, start_new_session=True)
            stack.callback(end, process)
            processes.append(psutil.Process(process.pid))
        client = cluster._distributed().Client(f"tcp://127.0.0.1:{port}", timeout=120, set_as_default=False)
        stack.enter_context(client).wait_for_workers(2, timeout=120)
        yield client, processes


@pytest.fixture
def runner(started):
    with resources("numpy", False, scheduler=started[0]) as using:
        yield using.runner(False)


def test_the_documented_commands_listen_only_where_they_are_told(started):
    for process in started[1]:
        family = [process, *process.children(recursive=True)]
        sockets = [one for member in family for one in member.net_connections() if one.status == "LISTEN"]
        assert {one.laddr.ip for one in sockets} == {"127.0.0.1"}


def test_jobs_by_address(started):
    with resources("numpy", False, "auto", started[0].scheduler.address) as using:
        runner = using.runner(False)
        assert dict(runner.each(tasks.square, {1: 3, 2: 4}, memory=1e6)) == {1: 9, 2: 16}
        assert runner.engine.stopwatch.seconds["backend"] >= 0.5


def test_the_devices_are_the_workers_and_not_the_clients(runner):
    list(runner.each(tasks.named_device, {1: "b", 2: "a"}))
    assert runner.devices == ["card a", "card b"]


def test_the_certificate_records_the_workers_devices(started, judged, stored_format_2, tmp_path, monkeypatch):
    def prove_problem(problem, seed, runner, *_):
        list(runner.each(tasks.named_device, {1: "b", 2: "a"}))
        return judged(stored_format_2), 0

    monkeypatch.setattr("snakeproof.api.prove.prove_problem", prove_problem)
    proof = snakeproof.prove("sh-snaking", tmp_path / "c.zip", backend="numpy", scheduler=started[0])
    with ZipFile(tmp_path / "c.zip") as archive:
        (manifest,) = (
            json.loads(archive.read(name)) for name in archive.namelist() if name.endswith(".json")
        )
    assert proof.devices == manifest["claims"]["devices"] == ["card a", "card b"]
    assert manifest["machine"]["backend"] == "card a; card b"


def test_two_workers_divide_their_cores(runner):
    ((_, seen),) = runner.each(tasks.surroundings, {1: None})
    assert seen["threads"] == {max(1, cluster.cores() // 2)}


@pytest.mark.parametrize(
    ("neighbour", "threads"), [(("node", "job 1"), 4), (("node", "job 2"), 8), (("elsewhere", "job 1"), 8)]
)
def test_only_workers_on_the_same_cores_divide_them(monkeypatch, neighbour, threads):
    monkeypatch.setattr("distributed.get_worker", lambda: SimpleNamespace(ip="node", address="mine"))
    monkeypatch.setattr(cluster, "allotment", lambda: "job 1")
    monkeypatch.setattr(cluster, "cores", lambda: 8)
    core_groups = {"mine": ("node", "job 1"), "theirs": neighbour}
    assert cluster._on_worker(SimpleNamespace(run=lambda threads: threads), core_groups) == threads


def test_a_worker_of_another_version_is_refused(runner, monkeypatch):
    monkeypatch.setattr(cluster, "Errand", lambda *parts: replace(Errand(*parts), fingerprint="another"))
    with pytest.raises(NotProved, match="another version"):
        list(runner.each(tasks.square, {1: 1}))


@pytest.mark.slow
def test_verify_by_address(started, stored_certificate, capsys):
    assert main(["verify", str(stored_certificate), "--scheduler", started[0].scheduler.address]) == 0
    assert "snaking" in capsys.readouterr().out


def test_a_lost_workers_job_is_done_again(runner, tmp_path):
    assert list(runner.each(tasks.die, {1: (tmp_path / "once", 1)})) == [(1, "survived")]
    assert (tmp_path / "once").read_text() == "x"


def test_a_malformed_address_is_bad_input(stored_certificate):
    with pytest.raises(snakeproof.InputError, match="no Dask scheduler answers"):
        snakeproof.verify(stored_certificate, scheduler="nonsense://127.0.0.1:1")


def test_the_slurm_recipe_asks_for_a_gpu_and_lifts_dasks_memory_limit():
    jobqueue = pytest.importorskip("dask_jobqueue")
    from distributed.cli.dask_worker import main as worker_command

    (call,) = re.findall(r"^cluster = (SLURMCluster\(.*?^\))", MANUAL, re.MULTILINE | re.DOTALL)
    with eval(call.replace('"host"', '"port": 0, "host"'), {"SLURMCluster": jobqueue.SLURMCluster}) as jobs:
        script = jobs.job_script()
        sockets = [one for one in psutil.Process().net_connections() if one.status == "LISTEN"]
    assert {one.laddr.ip for one in sockets} == {"127.0.0.1"}
    assert {"#SBATCH --gres=gpu:1", "#SBATCH --cpus-per-task=8", "#SBATCH --mem=16G"} <= set(
        script.split("\n")
    )
    words = shlex.split(script.partition("dask_worker")[2])
    options = worker_command.make_context("worker", words).params
    assert (options["memory_limit"], options["nthreads"], options["dashboard_address"]) == (
        "0",
        1,
        "127.0.0.1:0",
    )
