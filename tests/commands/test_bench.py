import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from snakeproof.bench import baselines, chart, kernels, measurement
from snakeproof.bench.columns import Column
from snakeproof.bench.problems import problems_to_time, source_of
from snakeproof.bridge.execution.machine import memory_with_children
from snakeproof.cli.program import main
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.runtime.sources import load
from tests.accel.backends.stand_in import Card

ROOT = Path(__file__).resolve().parents[2]
RESULTS = ROOT / "benchmarks" / "results"
FORMAT_1 = Path(__file__).resolve().parents[1] / "data" / "bench-format-1.json"


def test_machines_side_by_side(run, tmp_path):
    other = json.loads((RESULTS / "h100.json").read_text())
    other["timings"] = [timing | {"seconds": 2 * timing["seconds"]} for timing in other["timings"][:2]]
    (tmp_path / "$slow$.json").write_text(json.dumps(other))
    status, result, _ = run("bench", "--compare", RESULTS / "h100.json", "$slow$.json")
    first, _, second, _ = result["columns"]
    assert status == 0
    assert second["seconds"] == {
        name: 2 * first["seconds"][name] for name in ("prove sh-snaking", "verify sh-snaking")
    }
    assert (first["speed_up"], second["speed_up"]) == ({}, dict.fromkeys(second["seconds"], 0.5))
    assert {"search", "inverses", "bounds"} <= set(second["stages"]["prove sh-snaking"])
    assert (tmp_path / result["chart"]).read_bytes().startswith(b"\x89PNG")


def test_the_stored_results_can_be_compared(run):
    status, result, _ = run("bench", "--compare", *RESULTS.glob("*.json"))
    assert status == 0
    assert {"h100 cupy", "amd-epyc-2-cores numpy"} <= {column["label"] for column in result["columns"]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("[]", "not a result file"), ("{", "not a result file"), ('{"format": 9}', "newer format")],
)
def test_a_file_that_is_no_result_is_refused(run, tmp_path, text, cause):
    (tmp_path / "bad.json").write_text(text)
    status, result, _ = run("bench", "--compare", "bad.json")
    assert status == 2
    assert cause in result["error"]


def test_a_unit_of_zero_is_refused(run, tmp_path):
    (tmp_path / "bad.json").write_text(json.dumps(json.loads(FORMAT_1.read_text()) | {"G": 0}))
    status, result, _ = run("bench", "--compare", "bad.json")
    assert status == 2
    assert "not a result file" in result["error"]


@pytest.fixture
def instant(monkeypatch):
    """Every proof takes 10 s, of which 6 in the backend, and writes nothing. sh-isolas is interrupted."""

    def proof(command, arguments, backend, workers):
        if arguments[0] == "sh-isolas":
            raise KeyboardInterrupt
        seconds = {"search": 3.0, "bounds": 7.0, "backend": 6.0, "total": 10.0}
        return {"seconds": seconds, "peak_bytes": 10**8, "verdict": "snaking", "segments": []}

    monkeypatch.setattr(measurement, "run_in_new_process", proof)
    monkeypatch.setattr(measurement, "measure_unit", lambda: 0.5)
    for size in ("PAPER_SIZE", "ARB_SIZE"):
        monkeypatch.setattr(baselines, size, 4)


def test_the_time_inside_the_backend_is_no_stage(run, instant, capsys):
    status, result, _ = run("bench", "--quick", "--backend", "numpy")
    proof = result["timings"][0]
    assert (status, result["complete"]) == (0, True)
    assert (proof["inside_backend"], proof["outside_backend"]) == (6, 4)
    assert proof["stages"] == {"search": 3, "bounds": 7}
    assert main(["bench", "--compare", "bench.json", str(FORMAT_1)]) == 0
    rows = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {"inside the backend 6 12", "outside the backend 4 8"} <= set(rows)
    assert any(row.startswith("prove sh-snaking 10 20 100 26") for row in rows)


def test_a_slow_run_does_not_look_fast_for_its_long_unit(run, tmp_path, capsys):
    results = json.loads(FORMAT_1.read_text())
    for name, unit, seconds in [("fast", 0.1, 12), ("slow", 0.6, 34), ("instant", 0.1, 0)]:
        timings = [{"name": "prove it", "backend": "numpy", "seconds": seconds}]
        (tmp_path / f"{name}.json").write_text(json.dumps(results | {"G": unit, "timings": timings}))
    assert main(["bench", "--compare", "fast.json", "slow.json", "instant.json"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "prove it 12 120 34 56.67 0.353× 0 0 s: elapsed" in text
    assert "G: the seconds over those of one 2000×2000 matrix product" in text
    assert "speed-up: the seconds of fast numpy over these" in text


def test_the_times_of_workers_are_no_parts_of_the_elapsed_time(run, instant):
    alone, shared = run("bench", "--quick", "--backend", "numpy")[1]["timings"][:2]
    assert (alone["workers"], shared["workers"]) == (1, "auto")
    assert "outside_backend" not in shared
    column = Column("", "", 1.0, {"proof": 5.0}, {"proof": {"nodes": 2.0, "bounds": 8.0}}, {}, {})
    assert chart._bars([column]) == [("proof, ", {"nodes": 1.0, "bounds": 4.0})]


def test_the_large_problem_is_the_example_and_comes_last():
    problems = problems_to_time(None, quick=False)
    assert problems == ["sh-snaking", "gray-scott", "sh-isolas", "lengyel-epstein"]
    assert load(source_of(problems[-1])) == load(ROOT / "examples" / "lengyel-epstein.toml")


HOLDING = """
import subprocess, sys
holder = "import sys; held = b'x' * 10**8; print(flush=True); sys.stdin.read()"
children = [subprocess.Popen([sys.executable, "-c", holder]) for _ in range(2)]
for child in children:
    child.wait()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the memory is read from /proc")
def test_the_memory_of_workers_counts():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDING], **pipes) as parent:
        parent.stdout.read(2)
        assert 2e8 < memory_with_children(parent.pid) < 3e8


def test_an_interrupted_bench_keeps_what_it_measured(run, instant):
    assert run("bench", "--backend", "numpy", "--problem", "sh-snaking", "--problem", "sh-isolas")[0] == 130
    (column,) = run("bench", "--compare", "bench.json")[1]["columns"]
    assert column["seconds"] == {"prove sh-snaking": 10, "prove sh-snaking, with workers": 10}
    assert column["machine"].endswith("cut short")


@pytest.mark.slow
def test_every_kernel_runs_on_a_gpu(stored_format_2, monkeypatch):
    card = Card()
    monkeypatch.setitem(sys.modules, "cupy", card.cupy)
    monkeypatch.setenv("CUBLAS_EMULATE_DOUBLE_PRECISION", "0")
    monkeypatch.setattr(kernels, "DENSE_SIZE", 8)
    on_the_card = set()
    backend = measurement.available_backends()["cupy"]
    works = kernels.kernels_for(backend, read_certificate(stored_format_2))
    assert tuple(works) == kernels.KERNEL_NAMES
    for name, work in works.items():
        card.reset_counts()
        work()
        if card.waits or card.downloads:
            on_the_card.add(name)
    assert on_the_card == {"product", "inverse", "A(s)", "Z0", "segment"}


@pytest.mark.slow
def test_a_quick_bench_records_the_machine_but_not_its_name(run, tmp_path, monkeypatch):
    monkeypatch.setattr(baselines, "PAPER_SIZE", 200)
    status, result, _ = run("bench", "--quick", "--backend", "numpy", "-o", "here.json")
    assert (status, result) == (0, json.loads((tmp_path / "here.json").read_text()))
    timings = {timing["name"]: timing for timing in result["timings"]}
    assert timings["verify sh-snaking"]["verdict"] == "snaking"
    assert timings["verify sh-snaking, with workers"]["verdict"] == "snaking"
    proof = timings["prove sh-snaking"]
    assert 0 < proof["inside_backend"] < proof["seconds"]
    assert proof["inside_backend"] + proof["outside_backend"] == pytest.approx(proof["seconds"])
    assert timings["kernel: Z0"]["peak_bytes"] > 0
    assert "baseline: enclosed product, Arb" in timings
    assert {"cpu", "blas", "threads", "versions", "backends"} <= set(result["machine"])
    assert json.dumps(socket.gethostname()) not in json.dumps(result)
