"""The formula parser: what it reads, what it refuses, and seeded fuzzing of both."""

import random
from fractions import Fraction
from math import prod

import pytest

from snakeproof.bridge.input.names import spelled
from snakeproof.rigorous.equations.expansion import HIGHEST_DEGREE
from snakeproof.rigorous.equations.notation import DEEPEST, LONGEST, is_name
from snakeproof.rigorous.failure import InputError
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


def tree(rng, point, depth):
    """Text, how tightly it binds (0 for a sum up to 3 for an atom), its exact value, and its degree."""
    if depth == 0:
        if rng.random() < 0.6:
            name = rng.choice(["u", "v", "α", "alpha"])
            return name, 3, point[spelled(name)], 1
        whole, part = rng.randrange(30), rng.randrange(100)
        return f"{whole}.{part:02}", 3, whole + Fraction(part, 100), 0

    def operand(tightness):
        text, binds, value, degree = tree(rng, point, rng.randrange(depth))
        return text if binds >= tightness else f"({text})", value, degree

    kind = rng.choice("+-*/^n")
    a, x, p = operand({"+": 0, "-": 0, "*": 1, "/": 1, "^": 3, "n": 2}[kind])
    k = rng.randrange(1, 4)
    if kind == "n":
        return f"{rng.choice('-−')}{a}", 1, -x, p
    if kind == "^":
        return a + rng.choice([f"^{k}", f"**{k}", "⁰¹²³"[k]]), 2, x**k, p * k
    if kind == "/":
        return f"{a}/{k}", 1, x / k, p
    b, y, q = operand(2 if kind == "*" else 1)
    if kind == "*":
        implied = [" "] if b[0] in "uvαa" and "/" not in a else []
        return a + rng.choice(["*", " · ", "×", *implied]) + b, 1, x * y, p + q
    return f"{a} {kind} {b}", 0, x + y if kind == "+" else x - y, max(p, q)


def test_random_expressions_agree_with_exact_evaluation():
    rng, compared = random.Random(1), 0
    for _ in range(1500):
        point = {name: Fraction(rng.randrange(-99, 99), 97) for name in ("u", "v", "alpha")}
        text, _, value, degree = tree(rng, point, 6)
        if degree <= HIGHEST_DEGREE:
            terms = read(text).terms
            assert sum(c * prod(point[name] for name in monomial) for monomial, c in terms) == value, text
            compared += 1
    assert compared > 1400


def test_random_text_is_read_or_refused():
    pieces = [*"uvbα0129.+-*/^()", *"[]²³⁻−·e, _'\\\n\0½２₁\u0307\ud800", "**", "alpha", "sin", "1e30", "^12"]
    rng, accepted = random.Random(2), 0
    for _ in range(20_000):
        text = "".join(rng.choices(pieces[: rng.choice([16, 99])], k=rng.randrange(1, 10)))
        try:
            value = read(text)
        except InputError as refusal:
            value, message = None, str(refusal)
        if value is None:
            assert all(line.isprintable() for line in message.split("\n")), text
        else:
            assert read(formula_of(text).strict) == value, text
            accepted += 1
    assert 1000 < accepted < 19_000
