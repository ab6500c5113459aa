import json
import socket
from pathlib import Path

import pytest

RESULTS = sorted((Path(__file__).resolve().parents[2] / "benchmarks" / "results").glob("*.json"))


def test_machines_side_by_side(run, tmp_path):
    other = json.loads(RESULTS[0].read_text())
    other["timings"] = [timing | {"seconds": 2 * timing["seconds"]} for timing in other["timings"][:2]]
    (tmp_path / "$slow$.json").write_text(json.dumps(other))
    status, result, _ = run("bench", "--compare", RESULTS[0], "$slow$.json")
    first, second = result["columns"]
    assert status == 0
    assert second["seconds"] == {
        name: 2 * first["seconds"][name] for name in ("prove sh-snaking", "verify sh-snaking")
    }
    assert {"search", "inverses", "bounds"} <= set(second["stages"]["prove sh-snaking"])
    assert (tmp_path / result["chart"]).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("text", "cause"),
    [("[]", "not a result file"), ("{", "not a result file"), ('{"format": 9}', "newer format")],
)
def test_a_file_that_is_no_result_is_refused(run, tmp_path, text, cause):
    (tmp_path / "bad.json").write_text(text)
    status, result, _ = run("bench", "--compare", "bad.json")
    assert status == 2
    assert cause in result["error"]


@pytest.mark.slow
def test_a_quick_bench_records_the_machine_but_not_its_name(run, tmp_path, monkeypatch):
    monkeypatch.setattr("snakeproof.bench.workloads.PAPER_SIZE", 200)
    status, result, _ = run("bench", "--quick", "--backend", "numpy", "-o", "here.json")
    assert (status, result) == (0, json.loads((tmp_path / "here.json").read_text()))
    timings = {timing["name"]: timing for timing in result["timings"]}
    assert timings["verify sh-snaking"]["verdict"] == "snaking"
    assert timings["kernel: Z0"]["peak_bytes"] > 0
    assert "baseline: enclosed product, Arb" in timings
    assert {"cpu", "blas", "threads", "versions", "backends"} <= set(result["machine"])
    assert json.dumps(socket.gethostname()) not in json.dumps(result)
