import csv

import pytest

from snakeproof import sweeping
from tests.known import FOLDS


@pytest.mark.slow
def test_a_sweep_follows_the_window_goes_past_failures_and_resumes(run, tmp_path, monkeypatch):
    status, result, _ = run("sweep", "sh-snaking", "--set", "b=0.5,8/5", "-o", "out")
    failed, proved = result["results"]
    assert (status, failed["verdict"], failed["certificate"]) == (1, "not proved", None)
    assert (proved["value"], proved["verdict"], proved["resumed"]) == ("1.6", "snaking", False)
    with (tmp_path / "out" / "sweep.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["b"] for row in rows] == ["0.5", "1.6"]
    assert "no front" in rows[0]["reason"]
    for key, alpha in zip(("alpha_min", "alpha_max"), FOLDS["swift-hohenberg-23"], strict=True):
        assert float(rows[1][f"{key}_lower"]) < alpha < float(rows[1][f"{key}_upper"])

    monkeypatch.setattr(sweeping, "prove_loaded", None)
    status, again, _ = run("sweep", "sh-snaking", "--set", "b=1.6", "-o", "out")
    assert (status, again["results"]) == (0, [proved | {"resumed": True}])
