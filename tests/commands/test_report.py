"""A report has every file, and compiles."""

import csv
import hashlib
import re
import shutil
import subprocess
from fractions import Fraction

import pytest

FIGURES = ("branches", "front", "loop", "folds", "roll")
HEADINGS = {
    "branches": "branch,family,centre,proved,alpha,norm,half_length",
    "branches-states": "panel,family,alpha,norm,x,u",
    "front": "curve,alpha,x,u,u',v",
    "front-manifolds": "manifold,angle,level,u,u',v",
    "loop": "place,alpha,turns",
    "folds": "fold,kind,alpha,x,u",
    "roll": "place,alpha,period,multiplier",
}


@pytest.fixture(scope="module")
def paths(verified, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        # A report must outlive its numerical diagram, which takes seconds and has tests of its own.
        patch.setattr("snakeproof.bridge.pipeline.loop_diagram._MOST_SECONDS", -1)
        return verified.report(tmp_path_factory.mktemp("report"))


@pytest.fixture
def report(paths):
    return paths[0].parent


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_a_report_keeps_its_files(paths):
    texts = {"theorem.txt", "theorem.tex", "bounds.tex", "bounds.csv", "report.tex", "figures.tex"}
    drawn = {f"{name}.{kind}" for name in FIGURES for kind in ("pdf", "png")}
    assert {path.name for path in paths} == {
        *texts,
        "references.bib",
        "branches-numerical.csv",
        "branches-points.csv",
        *drawn,
        *(f"{n}.csv" for n in HEADINGS),
    }


def test_every_figure_comes_as_pdf_and_png_with_a_caption(report):
    for name in FIGURES:
        assert (report / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert b"/Type3" not in (report / f"{name}.pdf").read_bytes()
        assert (report / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert f"\\label{{fig:snakeproof-{name}}}" in (report / "figures.tex").read_text()


def test_the_caption_says_that_the_numerical_diagram_is_lost(report):
    assert "The numerical continuation failed" in (report / "figures.tex").read_text()


def test_the_data_of_each_figure_is_a_csv(report, verified):
    for name, heading in HEADINGS.items():
        assert ",".join(rows_of(report / f"{name}.csv")[100]) == heading
    alpha = [float(row["alpha"]) for row in rows_of(report / "branches.csv") if row["proved"] == "1"]
    assert [min(alpha), max(alpha)] == pytest.approx([verified.alpha_min[0], verified.alpha_max[0]], abs=1e-4)
    loop = rows_of(report / "loop.csv")
    assert float(loop[-1]["turns"]) - float(loop[0]["turns"]) == pytest.approx(verified.winding)
    folds = {row["kind"]: float(row["alpha"]) for row in rows_of(report / "folds.csv")}
    assert folds == pytest.approx({one["kind"]: one["alpha"][0] for one in verified.folds}, abs=1e-4)


def test_the_proof_names_the_file_that_was_verified(report, stored_format_2):
    assert hashlib.sha256(stored_format_2.read_bytes()).hexdigest() in (report / "theorem.tex").read_text()


def test_the_table_rounds_up_and_still_closes(report, verified):
    rows = [{key: Fraction(cell) for key, cell in row.items()} for row in rows_of(report / "bounds.csv")]
    for row, exact in zip(rows, verified.segments, strict=True):
        assert all(exact[key] <= row[key] <= exact[key] * 1.001 for key in exact)
        assert row["Z2"] * row["r0"] ** 2 - (1 - row["Z"]) * row["r0"] + row["Y0"] < 0


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_one_pass_of_pdflatex_gets_every_number_right(report):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex"]
    for _ in range(2):
        log = subprocess.run(command, cwd=report, capture_output=True, text=True, check=True).stdout
        assert not re.search("undefined|multiply|Overfull|too large", log)
    true = re.findall(r"\\(?:bibcite|newlabel)\{(.*?)\}\{+(\d+)", (report / "report.aux").read_text())
    presumed = re.findall(r"\\presume\{[br]@(.*?)\}\{+(\d+)", (report / "report.tex").read_text())
    assert len(presumed) == 8
    assert set(presumed) <= set(true)
