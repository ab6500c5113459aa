"""The report on single states: its theorem, its table and its marks."""

import csv
import shutil
import subprocess

import pytest

from snakeproof.accel.branches.data import BifurcationDiagram
from snakeproof.reports import states_report
from snakeproof.reports.states_report import StatesReport

MASSES = [7.9486105878, 7.6050152519, 6.3077028496]
"""Those of the stored states, from Fourier collocation."""


def marks_of(picture):
    axes = picture.axes[0]
    lines = [line for line in axes.lines if line.get_label().startswith("proved")]
    return sorted((line.get_ydata()[0] ** 2, line.get_xdata()[0], line.get_label()) for line in lines)


def test_each_state_has_its_mark(judged_states, stored_states):
    picture = StatesReport(judged_states(stored_states), with_branches=False).diagram_picture("l2")
    labels = ["proved unstable", "proved unstable", "proved spectrally stable"]
    expected = [
        (pytest.approx(mass), 0.67, label) for mass, label in zip(sorted(MASSES), labels, strict=True)
    ]
    assert marks_of(picture) == expected
    assert [text.get_text() for text in picture.axes[0].texts] == ["3", "2", "1"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_report_compiles_even_if_the_diagram_is_lost(judged_states, stored_drifting, tmp_path, monkeypatch):
    monkeypatch.setattr(states_report, "diagram_through", lambda _: BifurcationDiagram((), None, None, ()))
    theorem = judged_states(stored_drifting)
    StatesReport(theorem, with_branches=True).write(tmp_path, "the theorem", "f" * 64, "l2")
    words = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report"]
    log = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "undefined" not in log
    assert "Overfull" not in log
    document = " ".join((tmp_path / "report.tex").read_text(encoding="ascii").split())
    assert "function of $x$ and $t$" in document
    assert "Solutions are steady" not in document
    assert "Gohberg" in document
    (row,) = csv.DictReader((tmp_path / "states.csv").read_text().splitlines())
    assert (float(row["speed_lower"]), float(row["speed_upper"])) == theorem.claims[0].speed
    assert (row["symmetry"], row["unstable"]) == ("asymmetric", "1")


@pytest.mark.slow
def test_the_marks_lie_on_the_numerical_branches(judged_states, stored_states):
    picture = StatesReport(judged_states(stored_states), with_branches=True).diagram_picture("l2")
    curves = [line.get_xydata() for line in picture.axes[0].lines if len(line.get_xdata()) > 1]
    for mass, alpha, _ in marks_of(picture):
        assert min(abs(curve - [alpha, mass**0.5]).sum(axis=1).min() for curve in curves) < 0.01
