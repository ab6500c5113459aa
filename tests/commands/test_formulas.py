"""A model's equations in LaTeX."""

import shutil
import subprocess
from pathlib import Path

import pytest

from snakeproof.reports.formulas import display, inline, named, remarks, unused
from snakeproof.rigorous.equations.model import Model
from snakeproof.runtime.sources import load
from tests.rigorous.equations.generated import TOO_WIDE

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
        ("d_xx/2*u", r"\frac{1}{2}\,\partial_x^{2}\,u"),
        ("d_xx/2e3*u", r"\frac{1}{2 \cdot 10^{3}}\,\partial_x^{2}\,u"),
        ("v*(u)", r"v \cdot (u)"),
        ("v*(u)^2", r"v \cdot (u)^{2}"),
        ("v*(u)_t", r"v \cdot (u)_{t}"),
        ("sqrt(1 + u)*|v|^2", r"\sqrt{1 + u}\,\lvert v\rvert ^{2}"),
    ],
)
def test_the_order_of_operations_is_kept(typed, latex):
    assert f"0 &= {latex} + u_{{xx}}," in display(load({"equations": [f"{typed} + u_xx", "v_xx + α"]}).model)


def test_an_expression_has_the_authors_names():
    model = load({"variables": ["w"], "parameter": "μ", "equations": "w_xxxx (1 + w) = μ w_xx"}).model
    assert inline(model, model.system.f2) == r"\frac{1}{1 + w}\,w_{xx}\,\mu"


def test_two_names_never_look_alike():
    model = load(ODD_NAMES).model
    assert r"b_{1}\,c_{1}" in display(model)
    assert r"The symbol $c_{1}$ replaces the name ``b\_1''" in remarks(model)


def test_the_power_of_an_operator_is_that_of_all_its_letters():
    model = Model.read({"equations": ["u_xx + d_xt^2*u", "v_xx"]})
    assert r"(\partial_x \partial_t)^{2}\,u" in display(model)


def test_a_word_cannot_pass_for_a_function():
    model = Model.read({"parameter": "rain", "f1": "v", "f2": "rain*(1 + v)*u"})
    assert r"\mbox{\itshape rain} \cdot (1 + v)\,u" in display(model)


@pytest.mark.parametrize(
    ("name", "typed", "latex"),
    [
        ("Δ", "Δ*u", r"\Delta \cdot u"),
        ("D", "D^2*u", r"D^{2} \cdot u"),
        ("Γ", "Γ*(1 + u)", r"\Gamma \cdot (1 + u)"),
        ("J0", "J0*(2*u)", r"J_{0} \cdot (2\,u)"),
        ("d", "d*u/(d*v)", r"\frac{d \cdot u}{d \cdot v}"),
    ],
)
def test_a_number_cannot_pass_for_an_operator_or_a_differential(name, typed, latex):
    assert latex in display(Model.read({"parameter": name, "f1": "v", "f2": typed}))


@pytest.mark.parametrize(
    ("table", "sentences"),
    [
        (
            {"f1": "v", "f2": "u", "parameter": "Δ"},
            r"The unknowns $u$ and $v$ are real functions of $x$. The parameter $\Delta$ is a real number.",
        ),
        (
            {"variables": ["A"], "complex": True, "equations": ["A_t = A_xx"]},
            "The unknown $A$ is complex, and is a function of $x$. "
            r"The parameter $\alpha$ is a real number. "
            "Solutions are steady: each time derivative is $0$.",
        ),
        (
            {"variables": ["u_t"], "equations": ["u_t_xxxx"]},
            "The unknown $u_{1}$ is a real function of $x$. "
            r"The parameter $\alpha$ is a real number. "
            r"The symbol $u_{1}$ replaces the name ``u\_t'', which could be misread.",
        ),
    ],
)
def test_the_remarks_say_what_the_names_are(table, sentences):
    assert remarks(Model.read(table)) == sentences


def test_a_printed_name_is_set_as_in_the_display():
    model = Model.read({"variables": ["x"], "parameter": "θ", "equations": ["x_xxxx + θ*x_xx"]})
    assert [named(model, name) for name in model.printed_names] == ["u_{1}", "(u_{1})_{xx}", r"\theta"]
    assert r"\theta\,(u_{1})_{xx}" in display(model)
    assert [unused(model, letter) for letter in (r"\theta", "h")] == [r"\hat{\theta}", "h"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_displays_compile_and_fit_the_page(tmp_path):
    long = {"f1": "v", "f2": "u*(1 + u + v + alpha)^4/7"}
    nested = {"equations": "u_xxxx + α*(" + " + ".join(f"sin({k}*u)/{k}" for k in range(1, 20)) + ")^2"}
    models = [load(source).model for source in [*EXAMPLES, ODD_NAMES, long, nested]]
    models += map(Model.read, TOO_WIDE.values())
    body = "\n\n".join(f"{display(model)}\n{remarks(model)}" for model in models)
    head = "\\documentclass{article}\\usepackage{amsmath}\\begin{document}\n"
    (tmp_path / "all.tex").write_text(f"{head}{body}\n\\end{{document}}\n", encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "all.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "Overfull" not in log
