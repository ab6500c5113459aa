"""The theorem in LaTeX claims what the theorem in words does, and defines its terms."""

import re
import shutil
import subprocess
from copy import copy
from dataclasses import replace

import pytest

import snakeproof
from snakeproof.reports import latex, references
from snakeproof.reports.theorem import loop_latex, states_latex
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.statement.content import ShortCurve, Snake, loop_statement
from snakeproof.rigorous.statement.states_content import StateFile
from snakeproof.rigorous.statement.terminal import loop_text
from tests.rigorous.statement.test_states_statement import made_up_statement
from tests.rigorous.theorems import made_up_state

HOSTILE = r"100% $x_1^2$ & \input{nothing} #~<alpha>α–é 雪"
SHORT = ShortCurve(4.25, (("maximum", (0.4442037, 0.4442039)),))
ISOLAS = {"snakes": (), "centres_proved": False}
MODELS = {
    "names": {"variables": ["u_1", "Ψ"], "parameter": "flow_é", "f1": "Ψ", "f2": "u_1*flow_é/3"},
    "scalar": {"variables": ["w"], "parameter": "h", "equations": ["w_t = h*w - w_xxxx + w_x^2"]},
    "complex": {"variables": ["A"], "complex": True, "equations": ["i*A_xx + alpha*A + |A|^2*A = 1"]},
    "shifted": {"f1": "v", "f2": "u - alpha/2", "equilibrium": ["alpha/2", "0"]},
}
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


@pytest.fixture(scope="module")
def statement(theorem):
    return loop_statement(theorem)


def of_model(statement, name):
    return replace(statement, model=Model.read(MODELS[name] | {"name": HOSTILE}))


def changed(statement, curves=(), **changes):
    return replace(
        statement, curves=None if curves is None else replace(statement.curves, **dict(curves)), **changes
    )


def written(statement, curves=(), sha256=None, **changes):
    return " ".join(loop_latex(changed(statement, curves, **changes), 7, 0, sha256).split())


def claimed(tex):
    return " ".join(re.findall(r"\\begin\{theorem\}(.*?)\\end\{theorem\}", tex))


def decimals(text):
    return list(
        map(float, re.findall(r"-?\d+\.\d+(?:e-?\d+)?", re.sub(r" \\cdot 10\^\{(.*?)\}", r"e\1", text)))
    )


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"curves": None},
        {"curves": ISOLAS, "winding": 0},
        {"flat": [(4.9998, 5.0002), (-26.01, -25.99)]},
        {"curves": {"snakes": (Snake("maximum", SHORT), Snake("minimum", SHORT))}},
    ],
)
def test_both_forms_have_the_same_figures_in_the_same_order(statement, changes):
    words = loop_text(changed(statement, **changes), []).partition("\nTheorem")[2]
    assert decimals(claimed(written(statement, **changes))) == decimals(words)
    assert len(decimals(words)) >= 8


def test_every_term_is_defined(statement):
    defined = set(re.findall(r"\\emph\{(.*?)\}", written(statement)))
    terms = "even, roll, orientable, flat state, front, regular, loop, pinning region, fold, phase, winding"
    assert {*terms.split(", "), "even localized state", "half-length", "centre", "peak", "laps"} <= defined


def test_what_is_not_proved_stays_out_of_the_theorems(statement):
    proved = claimed(written(statement))
    assert "share no long state" in proved
    assert "$u$ has a local maximum on snake 1 and a local minimum on snake 2" in proved
    assert not re.search("peaks|forcing|unverified|stored loop", proved)
    tex = written(statement, {"distinct": False, "centres_proved": False})
    assert not re.search("share no|At the centre", claimed(tex))
    assert "has a fold of the same kind" not in written(statement, folds=())
    assert "on snake 2. That is numerical too," in tex


def test_the_forcing_theorem_is_cited_for_what_is_taken_from_it(statement):
    with_states = written(statement)
    without = written(statement, None)
    assert "no other even localized states" in with_states
    assert "sufficiently great" not in with_states
    assert "localized states whose patterned part has any sufficiently great length" in without
    assert without.count(r"\begin{theorem}") == 1
    for tex in (with_states, without):
        assert "hyperbolic only on the loop's range" in tex
        assert "$C^1$ only on bounded intervals" in tex
        assert "no first-derivative terms." in tex
    for curves in ((), None):
        beyond = written(of_model(statement, "scalar"), curves)
        assert "it does not cover this system" in beyond
        assert not re.search("sufficiently great|For that alone", beyond)


def test_other_windings_are_counted_along_the_stored_loop(statement):
    isolas = written(statement, ISOLAS, winding=0, orientable=False)
    assert "on the doubled period, has winding $0$, counted along the stored loop" in isolas
    assert r"\emph{stored loop}" in isolas
    assert "twice the least period of the roll" in isolas
    assert "isola $n$ has a fold" in isolas
    assert "The shorter isolas are left out" in isolas
    twice = written(statement, {"snakes": (Snake("maximum", None),) * 4, "distinct": False}, winding=2)
    assert (
        r"4 unbounded curves, the \emph{snakes}, counted along the stored loop, which may coincide" in twice
    )


def test_the_proof_names_the_version_and_the_hash(statement, monkeypatch):
    monkeypatch.setattr(snakeproof, "__version__", "7.8.9")
    tex = written(statement, sha256="ab" * 32)
    assert all(words in tex for words in ("computer-assisted", "version 7.8.9", "ab" * 32))
    assert "no hash to state" not in tex
    assert "no hash to state" in written(statement)


@pytest.mark.parametrize("caveat", [{"products_on_cpu": False}, {"resumed_segments": 2}])
def test_a_result_with_a_caveat_is_marked_unverified(statement, caveat):
    tex = written(statement, **caveat)
    assert tex.count("[Computer-assisted, unverified]") == 2
    assert re.search(r"Unverified\..*\\texttt\{verify\}", tex)


def test_the_flat_state_is_the_models(statement):
    assert r"state $(u, v) = (\frac{1}{2}\,\alpha, 0)$" in written(of_model(statement, "shifted"))
    assert "state $(u, v) = (0, 0)$" in written(statement)
    assert "state $(u, v)" not in written(statement, flat=[(1.0, 2.0), (3.0, 4.0)])


def test_our_letters_make_way_for_the_authors(statement):
    assert r"\emph{half-length} $\hat{h}$" in written(of_model(statement, "scalar"))


@needs_latex
def test_any_model_compiles_in_a_paper_with_bibtex(theorem, statement, tmp_path):
    flat = {"flat": [(1.0, 2.0), (3.0, 4.0)]}
    variants = zip(MODELS, ({}, {"curves": None}, flat, flat), strict=True)
    body = "\n".join(
        loop_latex(changed(of_model(statement, name), **changes), 7, 3, "f" * 64)
        for name, changes in variants
    )
    states = made_up_statement(made_up_state.state_of())
    many = {"states": 80 * states.states, "stability_notes": 80 * (HOSTILE,)}
    body += states_latex(replace(states, **many, files=80 * (StateFile(HOSTILE, 1e-7),)))
    assert body.count("$[2.4999999, 2.5000001]$") == 80
    assert r"\input" not in body
    table = latex.bounds(theorem.as_dict()["segments"] * 12)
    assert table.count(r"\begin{table}") == 3
    (tmp_path / "references.bib").write_text(references.bibtex(), encoding="ascii")
    (tmp_path / "paper.tex").write_text(
        "\\documentclass{article}\\usepackage{amsmath}\\usepackage[margin=3cm]{geometry}\\begin{document}\n"
        f"{body}{table}\\bibliographystyle{{plain}}\\bibliography{{references}}\\end{{document}}\n",
        encoding="ascii",
    )
    pdflatex = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper"]
    for command in (pdflatex, ["bibtex", "paper"], pdflatex):
        log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
        assert not re.search("Warning--|too large", log)
    assert (tmp_path / "paper.bbl").read_text().count(r"\bibitem") == len(references.works())


def test_snakes_with_one_kind_of_centre_are_told_apart_by_their_peaks(theorem, statement):
    """In Swift-Hohenberg, the snake with a maximum at the centre has the odd numbers of peaks."""
    kinds = theorem.long.centre_kinds
    long = copy(theorem.long)
    long.centre_kinds = tuple(replace(kind, is_maximum=False) for kind in kinds)
    odd_snake = 1 + [kind.is_maximum for kind in kinds].index(True)
    assert loop_statement(replace(theorem, long=long)).curves.approx_odd_snakes == (odd_snake,)
    assert (statement.curves.approx_odd_snakes, statement.curves.approx_dips) == ((), False)
