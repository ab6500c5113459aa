"""A model's equations in LaTeX."""

import shutil
import subprocess
from pathlib import Path

import pytest

from snakeproof.reports.formulas import display, inline
from snakeproof.runtime.sources import load

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.toml"))
ODD_NAMES = {
    "variables": ["u_1", "Ψ"],
    "parameter": "flow_é",
    "equations": ["u_1_xx + flow_é*u_1_x^2 = 2e-3^2 - D_u*sech(Ψ)^2", "∂x(Ψ ∂x Ψ)/2 + d_xx/2*u_1 + b1*b_1"],
    "constants": {"D_u": "sqrt(2)/3", "b1": 1, "b_1": 2},
}


def test_the_display_has_the_authors_equation_and_constants():
    typed = {
        "equations": "u_t = r u − (q² + ∂x²)² u + 0.41 u² − u³",
        "parameter": "r",
        "constants": {"q": 0.5},
    }
    assert display(load(typed).model).split("\n") == [
        r"\begin{align*}",
        r"u_{t} &= r\,u -(q^{2} + \partial_x^{2})^{2}\,u + 0.41\,u^{2} -u^{3}, \\",
        r"&\text{with } q = 0.5",
        r"\end{align*}",
    ]


@pytest.mark.parametrize(
    ("typed", "latex"),
    [
        ("2*3*u", r"2 \cdot 3\,u"),
        ("u*v/(1 + u)/2", r"\frac{u\,v}{(1 + u) \cdot 2}"),
        ("1/2*3/4*u", r"\frac{1}{2} \cdot \frac{3}{4}\,u"),
        ("u - (v - 1)", r"u -(v -1)"),
        ("2e-3^2*u", r"(2 \cdot 10^{-3})^{2}\,u"),
        ("u/2e3", r"\frac{u}{2 \cdot 10^{3}}"),
        ("d_xx/2*u", r"\partial_x^{2}/2 \cdot u"),
        ("d_xx/2e3*u", r"\partial_x^{2}/(2 \cdot 10^{3}) \cdot u"),
        ("sqrt(1 + u)*|v|^2", r"\sqrt{1 + u}\,\lvert v\rvert ^{2}"),
    ],
)
def test_the_order_of_operations_is_kept(typed, latex):
    assert f"0 &= {latex} + u_{{xx}}," in display(load({"equations": [f"{typed} + u_xx", "v_xx + α"]}).model)


def test_an_expression_has_the_authors_names():
    model = load({"variables": ["w"], "parameter": "μ", "equations": "w_xxxx (1 + w) = μ w_xx"}).model
    assert inline(model, model.system.f2) == r"\frac{1}{1 + w}\,w_{xx}\,\mu"


def test_two_names_never_look_alike():
    assert r"\mbox{\itshape b1}\,\mbox{\itshape b\_1}" in display(load(ODD_NAMES).model)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_displays_compile_and_fit_the_page(tmp_path):
    long = {"f1": "v", "f2": "u*(1 + u + v + alpha)^4/7"}
    nested = {"equations": "u_xxxx + α*(" + " + ".join(f"sin({k}*u)/{k}" for k in range(1, 20)) + ")^2"}
    body = "\n".join(display(load(source).model) for source in [*EXAMPLES, ODD_NAMES, long, nested])
    head = "\\documentclass{article}\\usepackage{amsmath}\\begin{document}\n"
    (tmp_path / "all.tex").write_text(f"{head}{body}\n\\end{{document}}\n", encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "all.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "Overfull \\hbox" not in log
