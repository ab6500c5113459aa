"""`prove --ladders`: what it says where it proves less than was asked, and the rungs against known ends."""

from pathlib import Path

import pytest

import snakeproof
from snakeproof.bridge.pipeline.extent import Extent
from snakeproof.bridge.pipeline.workspace import Workspace
from tests.rigorous.theorems.known import ODD_SNAKE_FOLDS_35

RUNG_ENDS_35 = (
    (0.62596392711, 0.71088032077),
    (0.62670024013, 0.71242109141),
    (0.62677580739, 0.71261725705),
    (0.6267835732, 0.71264227829),
)
"""The pitchforks of the third to the sixth rung of Swift-Hohenberg 3-5, by collocation; good to 1e-10."""


@pytest.fixture
def proving(monkeypatch):
    """Makes `prove` return this theorem, and returns the list of the extents that it is asked for."""

    def patch(theorem):
        extents = []

        def prove_problem(problem, seed, runner, workspace, extent):
            extents.append(extent)
            return theorem, 0

        monkeypatch.setattr("snakeproof.api.prove.prove_problem", prove_problem)
        return extents

    return patch


def test_ladders_implies_whole_and_says_that_no_rung_is_proved(run, proving, judged, stored_format_2):
    extents = proving(judged(stored_format_2))
    status, result, _ = run("prove", "sh-snaking", "--ladders")
    assert (status, result["localized"]["rungs"], result["localized"]["odd_curves"]) == (0, None, [])
    assert [sentence[:7] for sentence in result["left_out"]] == ["Snake 1", "Snake 2", "No rung"]
    snakeproof.prove("sh-snaking", whole=True, ladders=True)
    assert extents == [Extent.LADDERS] * 2


def test_a_model_with_a_function_is_told_why_it_has_no_rungs(proving, judged, stored_with_function):
    proving(judged(stored_with_function))
    proof = snakeproof.prove("sh-snaking", ladders=True)
    assert proof.verdict == "snaking"
    assert "only for equations that are polynomials" in proof.left_out[-1]
    assert proof.left_out[-1] in str(proof)


def test_long_rungs_alone_are_less_than_was_asked(proving, ladders_theorem):
    proving(ladders_theorem)
    assert snakeproof.prove("sh-snaking", ladders=True).left_out[-1].startswith("No short rung is proved")


def test_a_whole_proof_leaves_the_work_of_an_unfinished_one_of_the_ladders(tmp_path):
    ladders, whole = (
        Workspace(tmp_path / "work", "task", extent) for extent in (Extent.LADDERS, Extent.WHOLE)
    )
    ladders.save("rungs", "plans")
    whole.save("foot", "arcs")
    whole.clear()
    assert (whole.still_needed_for, ladders.load("rungs")) == (Extent.LADDERS, "plans")
    ladders.clear()
    assert not (tmp_path / "work").exists()


@pytest.mark.slow
def test_the_odd_folds_and_the_rungs_of_swift_hohenberg_35(tmp_path):
    problem = Path(__file__).parents[2] / "examples" / "swift-hohenberg-35.toml"
    proof = snakeproof.prove(problem, tmp_path / "ladders.zip", ladders=True, backend="numpy")
    folds = [fold["alpha"] for fold in proof.localized["odd_curves"][0]["folds"]]
    for truth in ODD_SNAKE_FOLDS_35[2:]:
        assert any(low < truth < high < low + 1e-5 for low, high in folds)
    rungs = proof.localized["rungs"]
    assert rungs["infinitely_many"]
    for truths in RUNG_ENDS_35:
        assert any(
            all(low < truth < high for (low, high), truth in zip(rung["ends"], truths, strict=True))
            for rung in rungs["listed"]
        )
    verified = snakeproof.verify(tmp_path / "ladders.zip", backend="numpy").localized
    for key in ("odd_curves", "mirror_images", "rungs", "stretches"):
        assert verified[key] == proof.localized[key]
