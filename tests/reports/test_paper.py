"""The parts of a report fit into a paper that lies in another folder."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from snakeproof.reports import latex, references
from snakeproof.reports.data import FigureData
from snakeproof.reports.theorem import loop_latex
from snakeproof.rigorous.statement.content import loop_statement

ROOT = Path(__file__).resolve().parents[2]
FIGURES = ("branches", "front", "loop", "folds", "roll")
FOLDER = "results/my_report"
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


@pytest.fixture(scope="module")
def data(theorem):
    return FigureData(theorem, False)


@pytest.fixture(scope="module")
def paper_folder(theorem, data, tmp_path_factory):
    """A paper's folder, with a report below it whose pictures are blank and tall."""
    folder = tmp_path_factory.mktemp("paper")
    report = folder / FOLDER
    report.mkdir(parents=True)
    statement = loop_statement(theorem)
    (report / "theorem.tex").write_text(loop_latex(statement, 7, 0, "f" * 64))
    (report / "bounds.tex").write_text(latex.bounds(theorem.as_dict()["segments"] * 5))
    (report / "figures.tex").write_text(latex.figures(statement, data, "max"))
    for name in FIGURES:
        Figure(figsize=(6, 7)).savefig(report / f"{name}.pdf")
    # The paper's own picture of the same name must not take the place of ours.
    Figure().savefig(folder / "loop.pdf")
    return folder


def compiled(folder, document_class, parts):
    """Return the log, and the labels in the order in which they stand on the pages."""
    inputs = "".join(f"\\input{{{FOLDER}/{part}}}\n" for part in parts)
    (folder / "paper.tex").write_text(
        f"\\documentclass{document_class}\\usepackage{{amsmath,graphicx}}\\begin{{document}}\n{inputs}"
        "\\begin{thebibliography}{9}\\bibitem{one}\\label{references} A work.\\end{thebibliography}\n"
        "\\end{document}\n"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper"]
    log = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    return log.replace("\n", ""), re.findall(
        r"newlabel\{(\w+:.*?|references)\}", (folder / "paper.aux").read_text()
    )


@needs_latex
@pytest.mark.parametrize("document_class", ["{amsart}", "[12pt]{amsart}", "{article}", "[12pt]{article}"])
def test_nothing_overflows_and_our_own_pictures_are_found(paper_folder, document_class):
    log, labels = compiled(paper_folder, document_class, ["theorem", "bounds", "figures"])
    assert not re.search("Overfull|too large", log)
    assert all(f"{FOLDER}/{name}.pdf" in log for name in FIGURES)
    assert labels[-1] == "references"


@needs_latex
def test_the_table_stays_before_the_references(paper_folder):
    _, labels = compiled(paper_folder, "{amsart}", ["theorem", "bounds"])
    assert labels[-2:] == ["tab:snakeproof-bounds", "references"]


def test_the_caption_claims_only_what_is_marked(theorem, data):
    statement = loop_statement(theorem)
    snakes = " ".join(latex.figures(statement, data, "l2").split())
    assert "The stretches of the even snakes that are marked in yellow are proved" in snakes
    assert "or else, numerically, by their peaks" in snakes
    assert "may lie on the mark" not in snakes
    isolas = " ".join(latex.figures(replace(statement, winding=0), data, "min").split())
    assert "every isola of their stack from the lowest marked one on" in isolas
    assert "so an unproved one may lie on the mark" in isolas


def test_the_band_holds_only_values_that_the_loop_is_proved_to_reach(theorem, data):
    claims = theorem.claims
    assert data.scene("l2").pinning_region == (claims.alpha_min[1], claims.alpha_max[0])


def test_the_method_is_cited_with_its_number():
    texts = [(ROOT / name).read_text() for name in ("README.md", "CITATION.cff", "docs/mathematics.md")]
    assert all("arXiv:2507.16798" in text for text in [*texts, references.bibtex()])
