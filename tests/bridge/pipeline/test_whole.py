"""`prove --whole` against the folds of the localized states themselves."""

import pytest

import snakeproof
from tests.known import assert_proves
from tests.rigorous.theorems.known import SNAKE_FOLDS


def assert_holds_the_folds(localized):
    assert [curve["centre"] for curve in localized["curves"]] == list(SNAKE_FOLDS)
    for curve in localized["curves"]:
        assert len(curve["folds"]) >= 5
        for k, (fold, truth) in enumerate(zip(curve["folds"], SNAKE_FOLDS[curve["centre"]], strict=False)):
            low, high = fold["alpha"]
            assert fold["kind"] == ("minimum" if k % 2 else "maximum")
            assert low < truth < high < low + 1e-5


@pytest.mark.slow
def test_every_fold_of_both_snakes_from_the_first(tmp_path):
    proof = snakeproof.prove("sh-snaking", tmp_path / "whole.zip", whole=True, backend="numpy")
    assert_proves(proof.as_dict(), "sh-snaking")
    assert_holds_the_folds(proof.localized)
    assert snakeproof.verify(tmp_path / "whole.zip", backend="numpy").localized == proof.localized
