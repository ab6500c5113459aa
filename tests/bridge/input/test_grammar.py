"""Equations as papers print them and as programs spell them."""

from contextlib import suppress

import pytest
from flint import acb_series
from hypothesis import given
from hypothesis import strategies as st

from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.failure import InputError
from tests.bridge.input.fuzzing import fractions, seeded, texts_of
from tests.bridge.input.reading import formula_of, read
from tests.rigorous.equations.balls import Balls, ball

PASTED = {
    "u_t = alpha*u - (b^2 + d_xx)^2*u + 0.41*u^2 - u^3": [
        "u_t = α u − (b² + ∂x²)² u + 0.41 u² − u³",
        "∂u/∂t = α u − (b² + ∂²/∂x²)²u + .41u² − u³",
        "∂ₜu = α u − (b² + ∇²)² u + 0.41 u² − u³.",
        "ut = α u − (b² + Δ)² u + 0.41 u² − u³",
        r"\partial_t u &= \alpha u - \left(b^2 + \partial_x^2\right)^{2} u + 0.41\,u^2 - u^3,",
        r"\frac{\partial u}{\partial t} = \alpha u"
        r" - (b^2 + \frac{\partial^2}{\partial x^2})^2 u + 0.41u^2 - u^3",
    ],
    "u_xx": [
        *("u''", "u″", "u’’", "u_{xx}", "uₓₓ", "uxx", "∂xx u", "∂²ₓu", "∂x2 u", "∂_{xx} u", "Δu", "d²u/dx²"),
        *("d^2u/dx^2", r"u^{\prime\prime}", "u''(x)", "u''[x]", "u_xx(x, t)", r"\partial^2_x u"),
    ],
    "(u^2)_xx": [
        "(u²)''", "(u^2)ₓₓ", "(u^2)_{xx}", "(u^2)_x_x",
        "diff(u^2, x, 2)", "D[u[x]^2, {x, 2}]", "dx(dx(u^2))",
    ],
    "u_x^2": ["u'^2", "u_x²", "dx(u)**2", "diff(u, x)^2", "D[u, x]^2"],
    "d_x*(v*u_x)": ["∇·(v ∇u)", "∂x(v ∂x u)"],
    "u*sin(u) - exp(-v)": [
        "u sin u − e^-v", "u*Sin[u] - E^(-v)", "u.*np.sin(u) .- exp.(-v)", r"u \sin u - \mathrm{e}^{-v}",
    ],
    "(sin(u)^2)*log(v)": ["sin²u ln v", r"\sin^2(u) \ln{v}", "pow(dsin(u), 2)*std::log(v)"],
    "sqrt(2)*pi": ["√(2) π", r"\sqrt{2}\pi", "math.sqrt(2)*M_PI", "Sqrt[2] Pi"],
    "16.0e-1*u": ["16.0d-1*u", "16.0D-1*u", "16.0e-1_dp*u", "16.0f-1*u", "16.0*^-1 u"],
    "u*(1 - u) + 2*(u + v) + b*(u)": ["u(1 - u) + 2(u + v) + b(u)"],
    "u*(-v)/(-2)": ["u*-v/-2"],
}  # fmt: skip


@pytest.mark.parametrize(("strict", "typed"), [(s, t) for s, forms in PASTED.items() for t in [s, *forms]])
def test_what_has_one_meaning_is_read(strict, typed):
    assert formula_of(typed, ("u",) if "u_t" in strict else ("u", "v"), is_equation=True).strict == strict


@pytest.mark.parametrize(
    "typed",
    [
        "i|A|²A + b A^*",
        "1j*abs(A)**2*A + b*np.conj(A)",
        r"I \lvert A\rvert^2 A + b \bar{A}",
        "im*abs2(A)A + b Ā",
    ],
)
def test_complex_notation(typed):
    assert str(formula_of(typed, ("A",)).value) == "9/5*u - 9/5*i*v - u^2*v - v^3 + i*u^3 + i*u*v^2"


UNCLEAR = {
    "may be an index": ["u(3)", "u[1]", "u{2}", "u[[1]]", "b (2) u", "u(b)", "u(2)^2"],
    "may be a number, or use your d": ["16.0d-1", "2d-1", "1.d+1"],
    "may be a number in C": ["1.0f*u", "0.5L"],
    "an uncertainty": ["1.602(3)*u"],
    "a decimal point": ["0·5 u"],
    "lost its place": ["1.5 × 10−3 u"],
    "for a power write u^2": ["b u2"],
    "a derivative or a power": ["u^{(4)}", "u⁽⁴⁾"],
    "how far sin reaches": ["sin u^2", "sin 2u", "sin u v", "sin u/2", "sin u*v", "sin -u", "sin"],
    "the inverse function": ["sin^-1(u)"],
    "part of the exponent": ["e^2u", "e^u/2", "2^u(1 + v)"],
    "part of the divisor": ["u/v u", "1/(1 + u) v", "1/2 pi"],
    "the power or the derivative": ["∂x(u)^2"],
    "how far the operator acts": ["∂x² u v", "∂x u ∂x v"],
    "root as a power": [r"\sqrt[3]{u}"],
    "write /": ["1//2"],
    "not analytic": ["abs(u)", "|u| u", "max(u, 0)", "u*(u > 0)", "Heaviside(u)"],
    "an explicit x": ["x u", "(1 + u)x", "cos(x)"],
    "at most two components": ["w_xx", "∂²w/∂x²"],
    "call it x": ["u_yy"],
    "complex = true": ["i u"],
    "does not depend on x": ["b'", "alpha'"],
    "orders above and below": ["∂²u/∂x"],
}


@pytest.mark.parametrize(("cause", "typed"), [(c, t) for c, forms in UNCLEAR.items() for t in forms])
def test_what_has_two_meanings_or_none_is_refused(cause, typed):
    with pytest.raises(InputError) as refusal:
        read(typed, d=8, f=2)
    assert cause in str(refusal.value)


def test_a_star_that_may_be_a_conjugate_is_refused():
    with pytest.raises(InputError, match="may mean the conjugate"):
        formula_of("b A* + A", ("A",))


@pytest.mark.parametrize(
    ("typed", "name", "exact"),
    [
        *(
            (f"{name} u", name, "5*u")
            for name in ("pi", "exp", "i", "u_x", "d_xx", "Delta", "uxx", "x", "ln")
        ),
        ("exp(1 + u)", "exp", "5 + 5*u"),
        ("e^2", "e", "25"),
        ("D[1 - u]", "D", "5 - 5*u"),
        ("2D1 u", "D1", "10*u"),
        ("2d-3u", "d", "10 - 3*u"),
        ("dx2/dx2", "dx2", "1"),
        ("2f-1", "f", "9"),
        ("u'^2*u_x", "u_x", "5*du^2"),
    ],
)
def test_a_constant_keeps_its_value_whatever_its_name(typed, name, exact):
    assert str(read(typed, **{name: 5})) == exact


OPERATIONS = [
    (["(<a> + <b>)", "[<a> − -<b>]"], lambda u, a, b: a + b),
    (["(<a>·<b>)", r"\left(<a> \cdot <b>\right)", "(<a> .* <b>)"], lambda u, a, b: a * b),
    (["(<a>/(1 + <b>²))", r"\frac{<a>}{1 + |<b>|^2}"], lambda u, a, b: a / (1 + b * b)),
    (["sin(<a>)", "Sin[<a>]", r"\sin{<a>}"], lambda u, a, b: a.sin()),
    (["exp(-<a>)", "(e^{-<a>})"], lambda u, a, b: (-a).exp()),
    (["sqrt(2 + <a>^2)", "pow(2 + <a>**2, 0.5)"], lambda u, a, b: (2 + a * a).sqrt()),
    (["((u*<b>)')", "diff(u*<b>, x)", "(∂x (u*<b>))"], lambda u, a, b: (u * b).derivative()),
    (["((2 + ∂x) (u + <a>))"], lambda u, a, b: 2 * (u + a) + (u + a).derivative()),
]
"""The spellings of each operation on two operands, and what it does to their power series in x."""
ON_SERIES = {spelling: operation for spellings, operation in OPERATIONS for spelling in spellings}


def trees(depth):
    """Return trees that are nested at most so deep. Each is a leaf's text, or a spelling and two trees."""
    levels = [st.sampled_from(["u", "u", "α", "1.5"])]
    for _ in range(depth):
        operands = st.one_of(levels)
        levels.append(st.tuples(st.sampled_from(list(ON_SERIES)), operands, operands))
    return levels[-1]


def text_and_series(tree, leaves):
    """Return the formula of a tree, and its power series in x from python-flint."""
    if isinstance(tree, str):
        return tree, leaves[tree]
    spelling, left, right = tree
    left_text, left_series = text_and_series(left, leaves)
    right_text, right_series = text_and_series(right, leaves)
    text = spelling.replace("<a>", left_text).replace("<b>", right_text)
    return text, ON_SERIES[spelling](leaves["u"], left_series, right_series)


@seeded(300)
@given(trees(3), st.fixed_dictionaries(dict.fromkeys(("u", "du", "v", "dv", "alpha"), fractions)))
def test_random_functions_and_derivatives_agree_with_power_series(tree, point):
    at = {name: ball(value) for name, value in point.items()}
    u = acb_series([at["u"], at["du"], at["v"] / 2, at["dv"] / 6])
    text, series = text_and_series(tree, {"u": u, "α": acb_series([at["alpha"]]), "1.5": acb_series([1.5])})
    found = Evaluation(Balls(), at)(formula_of(text, ("u",)).value)
    assert abs(found - series[0]) < 1e-9, text


PIECES = [*"uA2b()|'^*+ /,x[]_.∂²eidDΔ√", "∂x", "sin", "_xx", r"\frac", "diff", "dx"]


def test_random_pastes_are_read_or_refused():
    accepted = []

    @seeded(150)
    @given(texts_of(PIECES, 6, count=40), texts_of(PIECES, 6, count=40))
    def check(in_a_real_equation, in_a_complex_one):
        for variable, texts in (("u", in_a_real_equation), ("A", in_a_complex_one)):
            for text in texts:
                with suppress(InputError):
                    accepted.append(formula_of(text, (variable,)))

    check()
    assert len(accepted) > 200
