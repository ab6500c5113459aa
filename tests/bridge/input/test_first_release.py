"""Files with f1 and f2 are read as the first release read them, unless that reading was a wrong result."""

import json
from pathlib import Path

import pytest

from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.sources import load
from tests.bridge.input.release_files import reading_of

RECORDED = Path(__file__).with_name("first_release.jsonl")
CONSTANTS = {"D": 3, "F": 4, "d": 8, "f": 6, "_dp": 5, "b": 2}


def problem(f2="u", alpha=0):
    """Each constant is used, so that any warning is about `f2` or `alpha`."""
    f1 = f"v*({' + '.join(CONSTANTS)})"
    return load({"f1": f1, "f2": f2, "constants": CONSTANTS, "start": {"alpha": alpha}}, warn=False)


def test_generated_files_read_as_they_did():
    records = [json.loads(line) for line in RECORDED.read_text(encoding="utf-8").splitlines()]
    assert len(records) == 300
    for table, reading in records:
        assert reading_of(load(table, warn=False)) == reading, table


@pytest.mark.parametrize(
    ("typed", "exact"),
    [
        ("u(2D+1)", "7*u"),
        ("u(0.5D+1)", "5/2*u"),
        ("u(2d-1)", "15*u"),
        ("u*(0.5F)", "2*u"),
        ("u*(0.5f-1)", "2*u"),
        ("u*10_dp", "50*u"),
        ("u(b)", "2*u"),
        ("u (2b)", "4*u"),
        ("2(3)u", "6*u"),
        ("2·3u", "6*u"),
        ("u^{(2)}", "u^2"),
        ("u^1/2", "1/2*u"),
    ],
)
def test_the_likely_reading_is_taken_with_a_warning(typed, exact):
    found = problem(typed)
    (warning,) = found.warnings
    assert found.model.table()["f2"] == exact
    assert warning.startswith("f2, column ")
    assert ". It is read as " in warning


@pytest.mark.parametrize(("typed", "value"), [("1 - 0.65", 0.35), ("1/2-1/8", 0.375), ("1-0.65", 0.35)])
def test_numbers_that_descend_are_a_difference(typed, value):
    found = problem(alpha=typed)
    assert found.alpha == (value, value)
    assert "is read as a difference" in found.warnings[0]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        *((text, "may be an index") for text in ("u(3)", "b[1]*u")),
        *((text, "may be a number") for text in ("16.0d-1*u", "1.6d-1*u", "1d-3*u", "2D+00*u", "1.0f*u")),
        *((text, "equation's number") for text in ("u^3   (2.1)", "u^3 (4)", "u^3[12]")),
        ("1.602(3)*u", "an uncertainty"),
        ("0·5u", "a decimal point"),
    ],
)
def test_a_reading_that_was_a_wrong_result_stays_refused(typed, cause):
    with pytest.raises(InputError, match=cause):
        problem(typed)
