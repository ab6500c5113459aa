"""Pasted equations that could pass for other ones: each is read rightly, or is refused with its cause."""

import pytest

from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.sources import load

SH = "u_t = r u − (1 + ∂x²)² u"
LLE = "A_t = r − A + i A_xx"


def problem(equation, **constants):
    variable = "A" if "A_" in equation or "A'" in equation else "u"
    table = {"variables": [variable], "complex": variable == "A", "parameter": "r", "equations": [equation]}
    return load(table | {"constants": constants}, warn=False)


def refusal(equation, **constants):
    with pytest.raises(InputError) as refused:
        problem(equation, **constants)
    return str(refused.value)


LABELS = [
    " {4}", " ((2.1))", " (2.1)(b)", " (b)",
    "   (2.1)", " (2.1)", "(2.1)", r" \qquad (4)", r"\quad\left(4\right)", " (4)", "\t(1.2.3)",
    " (0.1)  \n", " [12]", "[12]", " [3, 4]", " [3–5]", " (2b)", " (2.1a)", " (2-1)", " (A.1)", "   (b)",
    "\u2003(S1)", ", (2.1)", ". (2.1)", ".(2.1)", " (2.1).", " (4) + 0.1 u²", " (4)\n + 0.1 u²",
    r" \tag{4}", r",\quad (4)",
]  # fmt: skip


@pytest.mark.parametrize("last_term", ["u³", "u^3", "u u u", "(u^3)"])
@pytest.mark.parametrize("label", LABELS)
def test_an_equations_number_is_no_factor(last_term, label):
    try:
        message = problem(f"{SH} + b u² − {last_term}{label}", b=2).warnings[0]
        assert label.startswith((" (0.", " (b)"))
    except InputError as error:
        message = str(error)
    assert "number" in message or "may be an index" in message


@pytest.mark.parametrize("label", ["(2.1) ", "(4)" + " " * 80, "(1b) ", r"(3)\quad "])
def test_nor_is_a_number_on_the_left(label):
    assert "equation's number" in refusal(f"{label}u'''' + 2u'' + r u + b u²", b=2)
    assert "equation's number" in refusal(f"{label}- u'''' + 2u'' + r u + b u²", b=2)


REFUSED = [
    (f"{LLE} − i ∆ A", {"Δ": 2}, "may be your Δ, or the Laplacian"),
    (f"{SH} + ∆u", {"Delta": 2}, "may be your Δ, or the Laplacian"),
    (f"{SH} + Δu³", {}, "whether the power or Δ comes first"),
    (f"{SH} + 𝛥𝑢^{{3}}", {}, "whether the power or Δ comes first"),
    (f"{SH} + csin(u)", {"c": 2}, "may be sin in Fortran or C, or use your c"),
    (f"{SH} + dexp(u)", {"d": 2}, "or use your d"),
    (f"{SH} + Dtanh u", {"D": 2}, "or use your D"),
    (f"{SH} + fabs(u)^2", {"f": 2}, "or use your f"),
    (f"{SH} + sinf(u)", {"f": 2}, "or use your f"),
    (f"{LLE} + im A", {"m": 2}, "or i*m"),
    (f"{LLE} + 1j*A", {"j": 2}, "or use your j"),
    (f"{LLE} + A∗A²", {}, "may mean the conjugate"),
    (f"{LLE} + A ∗ A²", {}, "may mean the conjugate"),
    (f"{LLE} + A∗2 A³", {}, "may mean the conjugate"),
    (f"{LLE} + (A + 1)∗A", {}, "may mean the conjugate"),
    (f"{LLE} + g∗A", {"g": "1 + i"}, "may mean the conjugate"),
    (f"{SH} + u∗ − u³", {}, "may be a mark on the name"),
    (f"{SH} + u^+ − u³", {}, "may be a mark"),
    (f"{SH} + b ˆu", {"b": 2}, "may be a hat"),
    ("u'''' + 2u^(2) + r u", {}, "a derivative or a power"),
    ("u_xxxx + 2u^(2) + r u", {}, "a derivative or a power"),
    ("u^(4) + 2u'' + r u", {}, "a derivative or a power"),
    ("u^(6) + u'''' + r u", {}, "a derivative or a power"),
    ("u'''' + 2u^[2] + r u", {}, "a derivative or a power"),
    (r"u'''' + 2u^{\left(2\right)} + r u", {}, "a derivative or a power"),
    (SH + r" + \mathrm{e}^{u}", {"e": 3}, "the mathematical constant, or your e"),
    (SH + r" + \text{e}^{u}", {"e": 3}, "the mathematical constant, or your e"),
    (f"{SH} + ℯ^u", {"e": 3}, "the mathematical constant, or your e"),
    (f"{SH} + np.e**u", {"e": 3}, "the mathematical constant, or your e"),
    (f"{SH} + math.pi*u", {"pi": 3}, "the mathematical constant, or your pi"),
    (LLE + r" + \mathrm{j} A", {"j": 3}, "the mathematical constant, or your j"),
    (SH + r" + \mathrm{Re}\,u", {"Re": 3}, "for complex equations"),
    (SH + r" + \bar{u}", {}, "for complex equations"),
    *((f"{SH} + {term}", {}, "whether this mark acts on the whole power") for term in (
        "e^{u}_{xx}", "e^u_{xx}", "e^u_xx", "e^{u}''", "e^u''", "2^(u)_xx", "u^2_{xx}",
        "u²ₓₓ", "u²''", "u^3_x",
    )),
    (f"{LLE} + A^{{2}}^*", {}, "whether this mark acts on the whole power"),
    (SH + r" + \partial_{xx}^2 u", {}, "of order 2 or 4"),
    (f"{SH} + (1 + u²)^1/2", {}, "the exponent may be this fraction"),
    (f"{SH} + √1 + u²", {}, "how far √ reaches"),
    (f"{SH} + u² −\n − u³", {}, "repeated on the next line"),
    (f"{SH} + Δu(x)^3", {}, "whether the power or Δ comes first"),
    (SH + r" + \sin{u}^2", {}, "whether this is a power of sin"),
    (SH + r" + 2\u", {}, "MATLAB's division"),
    (f"{SH} + 2.10^-3 u", {}, "this point may be a product"),
    (f"{SH} + u²/1+u²", {}, "may be this whole sum"),
    (f"{SH} + ∂²u²/∂x²", {}, "the derivative of a power"),
    (f"{LLE} + A * + 1", {}, "may mean the conjugate"),
    (f"{SH} + u''(0)", {}, "an index or an argument"),
    (SH + r" + u² \qquad u³", {}, "an operator is missing"),
    (f"{SH} + bu_xx", {"b": 2}, "for a product write b*u_xx"),
    (f"{SH} + bsin(u)", {"b": 2}, "for a product write b*sin"),
    (f"{SH} + iu_xx", {}, "complex = true"),
    (f"{LLE} + iθA", {"θ": 2}, "for a product write i*θ*A"),
    (SH + r" + \var", {}, "unknown name 'var'"),
    (SH + r" + \varu", {}, "unknown name 'varu'"),
    (f"{SH} + {'sin^' * 200}2 u", {}, "only digits may be raised"),
    (f"{SH} + {'sin^-' * 200}2 u", {}, "the inverse function"),
    (f"{LLE} + {'(' * 39}A{('^*' * 39 + ')') * 39}", {}, "nested too deeply"),
]  # fmt: skip


@pytest.mark.parametrize(("equation", "constants", "cause"), REFUSED, ids=lambda value: str(value)[-24:])
def test_what_has_two_readings_is_refused_with_its_cause(equation, constants, cause):
    assert cause in refusal(equation, **constants)


READ = [
    (f"{SH} + u/1 + u²/2", f"{SH} + u + u^2/2", {}),
    (f"{SH} + Δ u³", f"{SH} + (u^3)_xx", {}),
    (f"{SH} + ∆u³", f"{SH} + (u^3)_xx", {}),
    (f"{SH} + u Δu", f"{SH} + u*u_xx", {}),
    (f"{SH} + u^2_x", f"{SH} + u_x^2", {}),
    (f"{SH} + u^{{2}}_{{x}}", f"{SH} + u_x^2", {}),
    (f"{SH} + u²ₓ", f"{SH} + u_x^2", {}),
    (f"{SH} + 𝜕𝑥² 𝑢", f"{SH} + u_xx", {}),
    ("𝜕𝑢/𝜕𝑡 = 𝑟 𝑢 − (1 + 𝛻²)² 𝑢 + 𝑑²𝑢/𝑑𝑥²", f"{SH} + u_xx", {}),
    (SH + r" + \partial^2_{xx} u", f"{SH} + u_xx", {}),
    (f"{SH} + 2u^(2) − u^(3)", f"{SH} + 2*u^2 - u^3", {}),
    ("u'''' + r u + u**(2)", "u_xxxx + r*u + u^2", {}),
    (f"{SH} + (0.5) u² + u²(0.5) + u (1 − 0.5) + u (b u)", f"{SH} + 3*u^2 + u/2", {"b": 2}),
    ("u'''' + r u + u² = 0   (2.1)", "u_xxxx + r*u + u^2", {}),
    (f"{SH} + E^u[x]", f"{SH} + exp(u)", {}),
    (SH + r" + \log{\left(2 + u \right)}^{2}", f"{SH} + log(2 + u)^2", {}),
    (f"{SH} + dsin(u)", f"{SH} + sin(u)", {}),
    (SH + r" + \varphi u² + \phi u³", f"{SH} + 2*u^2 + 3*u^3", {"varphi": 2, "phi": 3}),
    (SH + r" + \varepsilon u²", f"{SH} + 2*u^2", {"ε": 2}),
    (f"{SH} + u (2𝑒−1)", f"{SH} + 5*u", {"e": 3}),
    ("A_t = r − A + iA_xx − iθ A + iA²", f"{LLE} - 2*i*A + i*A^2", {"θ": 2}),
    (f"{LLE} + 2∗b∗i∗|A|²∗A", f"{LLE} + 4*i*|A|^2*A", {"b": 2}),
    (LLE + r" + A^\ast A² + A^{∗}", f"{LLE} + conj(A)*A^2 + conj(A)", {}),
]


@pytest.mark.parametrize(("equation", "plain", "constants"), READ, ids=lambda value: str(value)[-24:])
def test_what_has_one_reading_is_read(equation, plain, constants):
    assert problem(equation, **constants).model.system == problem(plain).model.system
