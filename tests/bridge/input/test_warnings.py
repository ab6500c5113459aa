"""The warnings about a problem that is read all the same, and how they reach its author."""

import json
from pathlib import Path

import pytest

import snakeproof
from snakeproof.cli.program import main
from snakeproof.runtime.sources import BUILT_IN, load
from tests.bridge.input.test_misreads import LLE, SH, problem, refusal

EXAMPLES = sorted((Path(__file__).parents[3] / "examples").glob("*.toml"))
LINEAR = {"f1": "v", "f2": "-(1 + alpha)*u - 2*v", "constants": {"b": 2}, "start": {"alpha": 0.3}}
"""It has no front, so each search ends at once."""


def test_a_detuning_that_is_saved_under_another_name():
    assert problem("A_t = -(1 + i Δ) A + i |A|² A + 2i A_xx + r", delta=1.5).warnings == (
        "the constant delta is never used",
        "equation 1, column 15: Δ is not declared, and is read as the Laplacian d_xx",
    )


@pytest.mark.parametrize(
    ("equation", "word", "meaning"),
    [
        (SH + r" + \Delta u", r"\Delta", "the Laplacian"),
        (f"{SH} + ∆u", "∆", "the Laplacian"),
        (f"{SH} + Δu", "Δu", "the Laplacian"),
        (f"{SH} + E² u", "E", "the base of the exponential"),
        (f"{SH} + e^u", "e", "the base of the exponential"),
        (f"{SH} + Π u", "Π", "the number pi"),
        (f"{SH} + π u", "π", "the number pi"),
        (f"{SH} + Re u", "Re", "the function Re"),
        (f"{SH} + csin(u)", "csin", "the function sin"),
        (f"{SH} + u² (u − ut)", "ut", "the derivative u_t"),
        (f"{SH} + dt(u)", "dt", "the operator d_t"),
        (f"{LLE} + I A", "I", "the imaginary unit"),
        (f"{LLE} + j A", "j", "the imaginary unit"),
        (f"{LLE} + iA", "iA", "i*A"),
        (f"{LLE} + Ā", "Ā", "conj(A)"),
    ],
)
def test_an_undeclared_name_with_a_built_in_meaning(equation, word, meaning):
    (warning,) = problem(equation).warnings
    assert f": {word} is not declared, and is read as {meaning}" in warning


@pytest.mark.parametrize(
    ("equation", "constants", "text"),
    [
        (f"{SH} + e^{{-u}}", {"e": 3}, "a power of your e"),
        (f"{SH} + 2u^(2)", {}, "u^(2) is read as a power"),
        (f"{SH} + √b + u²", {"b": 2}, "the root of b alone"),
        (f"{SH} + 10−3 u", {}, "read as a difference"),
        (f"{SH} + 2e−3u", {}, "read as a number"),
        (f"{LLE} + A*A²", {}, "the conjugate is conj(A)"),
    ],
)
def test_a_likely_reading_that_has_a_rival(equation, constants, text):
    (warning,) = problem(equation, **constants).warnings
    assert text in warning


def test_a_time_derivative_in_f2():
    (warning,) = load({"f1": "v", "f2": "alpha u (u - u_t)"}, warn=False).warnings
    assert "u_t is not declared, and is read as a time derivative, which is 0" in warning


def test_a_refusal_says_what_a_name_was_taken_for():
    assert "Δ is not declared, and is read as the Laplacian" in refusal(f"{SH} + Δ u_xxxx")


def test_a_constant_is_used_by_any_formula_that_counts():
    constants = {"β": 1, "c": "2 beta", "start": 0.3, "flat": 0, "idle": 1, "idler": "2 idle"}
    table = LINEAR | {"f1": "c v", "equilibrium": ["flat", 0], "start": {"alpha": "start"}}
    warnings = load(table | {"constants": constants}, warn=False).warnings
    assert warnings == ("the constants idle, idler are never used",)


def test_warnings_are_few_however_long_the_file():
    constants = {f"c{k}": f"π + {k}" for k in range(100)}
    warnings = problem(SH + " + Δu" * 1000, **constants).warnings
    assert (len(warnings), warnings[-1]) == (21, "there are 82 more warnings")


@pytest.mark.parametrize("source", [*BUILT_IN.values(), *EXAMPLES], ids=lambda path: path.stem)
def test_the_shipped_files_have_none(source):
    assert load(source).warnings == ()


def test_nor_has_the_strict_notation_or_a_declared_name():
    assert problem(f"{LLE} + pi exp(A) + Δ A + I A + Re(A) + ∇²A", Δ=1, I=2).warnings == ()


def test_python_gets_each_warning_once():
    with pytest.warns(snakeproof.InputWarning, match="the constant b is never used") as caught:
        assert snakeproof.fronts(LINEAR) == []
    assert len(caught) == 1


def test_so_it_does_from_a_sweep_which_reads_the_problem_for_each_value(tmp_path):
    (tmp_path / "file").touch()
    with (
        pytest.warns(snakeproof.InputWarning) as caught,
        pytest.raises(snakeproof.InputError, match="folder"),
    ):
        snakeproof.sweep(LINEAR, "b", [1, 2], tmp_path / "file")
    assert len(caught) == 1


@pytest.mark.filterwarnings("ignore")
def test_a_command_prints_it_on_standard_error_and_the_json_stays_whole(tmp_path, capsys):
    path = tmp_path / "linear.toml"
    path.write_text('f1 = "v"\nf2 = "-(1 + alpha)*u - 2*v"\n[constants]\nb = 2\n[start]\nalpha = 0.3\n')
    assert main(["fronts", str(path), "--json"]) == 1
    out, err = capsys.readouterr()
    assert err.startswith(f"snakeproof: warning: {path}: the constant b is never used\n")
    assert json.loads(out)["fronts"] == []
