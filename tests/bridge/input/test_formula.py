"""The formula parser: what it reads, what it refuses, and seeded fuzzing of both."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from math import prod
from typing import NamedTuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from snakeproof.bridge.input.names import spelled
from snakeproof.rigorous.equations.expansion import HIGHEST_DEGREE
from snakeproof.rigorous.equations.notation import DEEPEST, LONGEST, is_name
from snakeproof.rigorous.failure import InputError
from tests.bridge.input.fuzzing import fractions, seeded, texts_of
from tests.bridge.input.reading import formula_of, read


@pytest.mark.parametrize(
    ("typed", "exact"),
    [
        ("u^2", "u^2"),
        ("u**2", "u^2"),
        ("u²", "u^2"),
        ("uˆ2", "u^2"),
        ("u^{2}", "u^2"),
        ("u¹²", "u^12"),
        ("2u", "2*u"),
        ("2 u v", "2*u*v"),
        ("u²v", "u^2*v"),
        ("u^2v", "u^2*v"),
        ("2(u + v)(u - v)", "2*u^2 - 2*v^2"),
        ("α u", "alpha*u"),
        ("𝛼·u", "alpha*u"),
        ("β₁ u", "3*u"),
        ("−u – v", "-u - v"),
        ("2×u⋅v ÷ 4", "1/2*u*v"),
        ("[u + 1]*v", "v + u*v"),
        ("u\u00a0+\u200b\tv\n+ u", "2*u + v"),
        ("-u^2", "-u^2"),
        ("(-u)^2", "u^2"),
        ("-2^2", "-4"),
        ("u - -v", "u + v"),
        ("u*-v", "-u*v"),
        ("u - v - u", "-v"),
        ("u/2/3", "1/6*u"),
        ("u/2*3", "3/2*u"),
        ("1/2 u", "1/2*u"),
        ("u/b", "5/9*u"),
        ("b^-2", "25/81"),
        ("10⁻³", "1/1000"),
        ("u^(1 + 1)", "u^2"),
        ("1.1", "11/10"),
        ("0.1 + 0.2", "3/10"),
        (".5 + 2.", "5/2"),
        ("2.5e-3 u", "1/400*u"),
        ("0.12345678901234567891", "12345678901234567891/100000000000000000000"),
    ],
)
def test_reads(typed, exact):
    assert str(read(typed)) == exact


@pytest.mark.parametrize(
    ("typed", "column", "cause"),
    [
        ("", 1, "ends where"),
        ("u +", 4, "ends where"),
        ("u + w", 5, "unknown name 'w'"),
        ("alhpa", 1, "Did you mean alpha?"),
        ("uv", 1, "write u*v"),
        ("αu", 1, "write α*u"),
        ("__import__('os')", 1, "is unknown"),
        ("u/(b - 1.8)", 2, "division by zero"),
        ("∂u", 1, "write a derivative as"),
        ("u\u0307", 2, "a dot may be a derivative"),
        ("ü", 1, "a dot may be a derivative"),
        ("2^3^2", 4, "needs brackets"),
        ("1/2u", 4, "unclear"),
        ("u/2 b", 5, "unclear"),
        ("u/2(1 + b)", 4, "unclear"),
        ("1,8*u", 2, "with a point"),
        ("1 000", 3, "expected an operator"),
        ("½u", 1, "fractions as 1/2"),
        ("u = v", 3, "right-hand side alone"),
        ("(u + v", 1, "never closed"),
        ("u + v)", 6, "out of place"),
        ("b*u\nv", 5, "missing between two lines"),
        (f"u^{HIGHEST_DEGREE + 1}", 2, "degree exceeds the limit of 12"),
        ("u^7*v^6", 2, "degree exceeds"),
        ("u^99999999999", 2, "exponent is too large"),
        ("1e999999999", 1, "300 digits"),
        ("(10^299)^1000", 9, "300 digits"),
        ("1e200*1e200", 1, "300 digits"),
        ("1/3^600 + 1/7^300", 1, "300 digits"),
        pytest.param("9" * 5000, 1, "300 digits", id="long number"),
        pytest.param("x" * (LONGEST - 1) + "y", 1, "longer than the limit of 40", id="long name"),
        pytest.param("(" * 5000, DEEPEST + 1, "nested deeper", id="deep brackets"),
    ],
)
def test_refuses_with_the_place_and_the_cause(typed, column, cause):
    with pytest.raises(InputError) as refusal:
        read(typed)
    assert str(refusal.value).startswith(f"f, column {column}: ")
    assert cause in str(refusal.value)


@pytest.mark.parametrize(("typed", "name"), [("2e-3", "e"), ("2E+1", "E"), ("2e1", "e1"), ("3e2u", "e2u")])
def test_an_exponent_that_may_be_a_constant_is_not_guessed(typed, name):
    with pytest.raises(InputError, match="may be a number"):
        read(typed, **{name: 5})


def test_the_pointer_stands_under_the_fault():
    with pytest.raises(InputError) as refusal:
        read("u + " * 30 + "\x1b[2J")
    _, shown, pointer = str(refusal.value).split("\n")
    assert shown[pointer.index("^") :] == " [2J"


def test_limits_of_size():
    assert str(read("(" * DEEPEST + "u" + ")" * DEEPEST)) == "u"
    assert str(read("-" * (LONGEST - 1) + "u")) == "-u"
    assert len(read("(1 + u + v + alpha)^12").terms) == 455
    with pytest.raises(InputError, match="longer than the limit"):
        read(" " * LONGEST + "u")
    with pytest.raises(InputError, match="too large to expand"):
        read("+".join(["(1 + u + v + alpha)^12"] * 1000))


def test_names():
    assert [spelled(name) for name in ("λ", "Λ", "µ", "ν_orbit", "b₁", "αu")] == [
        *("lambda", "Lambda", "mu", "nu_orbit", "b1", "αu")
    ]
    assert all(map(is_name, ["U", "β", "k_1", "µ"]))
    # The last four would print as a number, as ^, or as nothing.
    assert not any(map(is_name, ["", "2u", "u v", "u²", "x" * 41, "２", "½", "uˆ2", "\u3164"]))


POINTS = st.fixed_dictionaries(dict.fromkeys(("u", "v", "alpha"), fractions))
SUM, PRODUCT, POWER, ATOM = range(4)
"""How tightly a text binds, from the loosest to the tightest."""


class Drawn(NamedTuple):
    """A formula's text, with what the reader should make of it."""

    text: str
    binds: int
    value_at: Callable[[dict[str, Fraction]], Fraction]
    degree: int

    def __repr__(self):
        return repr(self.text)

    def operand(self, tightness):
        return self.text if self.binds >= tightness else f"({self.text})"


def named(text):
    return Drawn(text, ATOM, lambda point: point[spelled(text)], 1)


def decimal(hundredths):
    return Drawn(f"{hundredths // 100}.{hundredths % 100:02}", ATOM, lambda _: Fraction(hundredths, 100), 0)


def added(left, right):
    text = f"{left.text} + {right.operand(PRODUCT)}"
    return Drawn(text, SUM, lambda at: left.value_at(at) + right.value_at(at), max(left.degree, right.degree))


def subtracted(left, right):
    text = f"{left.text} - {right.operand(PRODUCT)}"
    return Drawn(text, SUM, lambda at: left.value_at(at) - right.value_at(at), max(left.degree, right.degree))


def multiplied(sign, left, right):
    first = left.operand(PRODUCT)
    second = right.operand(POWER)
    if sign == " " and (second[0] not in "uvαa" or "/" in first):
        sign = "*"  # A space alone would have two readings here.
    degree = left.degree + right.degree
    return Drawn(first + sign + second, PRODUCT, lambda at: left.value_at(at) * right.value_at(at), degree)


def negated(sign, inner):
    return Drawn(sign + inner.operand(POWER), PRODUCT, lambda at: -inner.value_at(at), inner.degree)


def divided(divisor, inner):
    # The exponent of u^1/2 may be a half.
    text = f"{inner.operand(ATOM if inner.text.endswith(('^1', '**1')) else PRODUCT)}/{divisor}"
    return Drawn(text, PRODUCT, lambda at: inner.value_at(at) / divisor, inner.degree)


def raised(typed, exponent, base):
    text = base.operand(ATOM) + typed
    return Drawn(text, POWER, lambda at: base.value_at(at) ** exponent, base.degree * exponent)


ATOMS = st.sampled_from([named(text) for text in ("u", "v", "α", "alpha")]) | st.integers(0, 2999).map(
    decimal
)
OF_ONE = [
    *(partial(negated, sign) for sign in "-−"),
    *(partial(divided, divisor) for divisor in (2, 3, 4)),
    *(partial(raised, typed, k) for k in (1, 2, 3) for typed in (f"^{k}", f"**{k}", "⁰¹²³"[k])),
]
OF_TWO = [added, subtracted, *(partial(multiplied, sign) for sign in ("*", " · ", "×", " "))]
LEVELS = [ATOMS]
"""Entry d draws formulas whose operations are nested at most d deep."""
for _ in range(6):
    operands = st.one_of(LEVELS)
    calls = st.tuples(st.sampled_from(OF_ONE), operands) | st.tuples(
        st.sampled_from(OF_TWO), operands, operands
    )
    LEVELS.append(calls.map(lambda call: call[0](*call[1:])))


def test_random_expressions_agree_with_exact_evaluation():
    compared = []

    @seeded(1500)
    @given(LEVELS[-1], POINTS)
    def check(formula, point):
        if formula.degree <= HIGHEST_DEGREE:
            terms = read(formula.text).terms
            value = sum(c * prod(point[factor] for factor in monomial) for monomial, c in terms)
            assert value == formula.value_at(point)
            compared.append(formula.text)

    check()
    assert len(compared) > 1400


COMMON_PIECES = [*"uvbα0129.+-*/^()"]
ODD_PIECES = [*"[]²³⁻−·e, _'\\\n\0½２₁\u0307\ud800", "**", "alpha", "sin", "1e30", "^12"]


@cache
def is_read(text):
    """Check that the text is read, and its strict text alike, or else refused with a printable message."""
    try:
        found = formula_of(text)
    except InputError as refusal:
        message = str(refusal)
    else:
        assert read(found.strict) == found.value, text
        return True
    assert all(line.isprintable() for line in message.split("\n")), text
    return False


def test_random_text_is_read_or_refused():
    outcomes = []

    @seeded(750)
    @given(texts_of(COMMON_PIECES, 9, count=30) | texts_of(COMMON_PIECES + ODD_PIECES, 9, count=30))
    def check(texts):
        outcomes.extend(map(is_read, texts))

    check()
    assert 1000 < sum(outcomes) < 19_000
