"""The statement says what was proved and no more, on made-up loops with closed forms."""

from dataclasses import replace
from fractions import Fraction

import pytest

from snakeproof.rigorous.certificate.decimals import exact_number, rounded_up
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.statement.content import (
    CurvesOfStates,
    LoopStatement,
    ShortCurve,
    Snake,
    loop_statement,
)
from tests.rigorous.statement.printing import statement_words
from tests.rigorous.theorems.made_up import MODEL, Circle

pytestmark = pytest.mark.usefixtures("coarse_extremes")
CURVES = CurvesOfStates(
    snakes=(Snake("maximum", ShortCurve(4.5, (("minimum", (0.31, 0.32)),))), Snake("minimum", None)),
    centres_proved=True,
    distinct=True,
    alpha=(0.21, 0.8),
    start=98.0000001,
    distance=1.0000001,
    rate=0.0999999999,
    fold_distance=2.5e-07,
    fold_ratio=0.0625,
    tail_amplitude=(0.125, 0.126),
    approx_peaks=7,
)
FOLDS = (("maximum", (0.8, 0.81)), ("minimum", (0.2, 0.21)))
STATEMENT = LoopStatement(MODEL, 1, True, (0.2, 0.21), (0.8, 0.81), FOLDS, None, CURVES, True, 0)


def words(curves=(), **changes):
    changed = None if curves is None else replace(CURVES, **dict(curves))
    return statement_words(replace(STATEMENT, curves=changed, **changes))


def test_each_figure_lies_on_the_safe_side_of_the_proved_one():
    circle = Circle(moves={"alpha": 0.01})
    theorem = circle.theorem(circle.foot(1, 8, span=2.0), circle.foot(1, 9, span=2.0))
    statement = loop_statement(theorem)
    assert (
        statement.alpha_min[0]
        < -1
        < statement.alpha_min[1]
        < statement.alpha_max[0]
        < 1
        < statement.alpha_max[1]
    )
    curves = statement.curves
    stated = [curves.start, curves.fold_distance, curves.fold_ratio]
    proved = [theorem.long.from_length, *theorem.long.fold_convergence]
    stated += [snake.short.from_length for snake in curves.snakes]
    proved += [foot.from_length for foot in theorem.feet]
    for figure, bound in zip(stated, proved, strict=True):
        assert bound < figure < 1.5 * bound


@pytest.mark.parametrize(
    "sentence",
    [
        "the least alpha lies in [0.20, 0.21], the greatest alpha lies in [0.80, 0.81].",
        "2 folds: a local maximum of alpha in [0.80, 0.81], a local minimum of alpha in [0.20, 0.21].",
        "infinitely many even localized states at each alpha in [0.21, 0.80].",
        "Each snake starts at a half-length of at most 98.0000001,",
        "h >= 98.0000001, then its alpha differs from that of its front by at most "
        "1.0000001*exp(-0.0999999999*(h - 98.0000001)).",
        "differs from that of the loop's fold by at most 2.5e-07*(0.0625)^n.",
        "u has a local maximum on snake 1 and a local minimum on snake 2.",
        "starts at a half-length of at most 4.5 and ends on snake 1, which continues it. The two may "
        "overlap, and share folds. In order from its start, that curve has "
        "at least these folds: a local minimum of alpha in [0.31, 0.32].",
        "for numbers A > 0, m > 0, k > 0 and w.",
        "phase is an angle c, continuous along the loop, with",
        "whose size a is fixed by the proof and lies in [0.125, 0.126].",
        "Numerical, and not proved: the curves start at no more than 7 peaks.",
        "That its points are all different states is not proved, not even on the two sides of a fold.",
    ],
)
def test_each_figure_stands_in_its_own_sentence(sentence):
    assert sentence in words()


ISOLAS = {"snakes": (), "centres_proved": False}

DIPS = {"snakes": (Snake("minimum", None),) * 2, "approx_dips": True, "approx_odd_snakes": (2,)}


@pytest.mark.parametrize(
    ("phrase", "where_true", "where_false"),
    [
        ("folds, counted along the stored loop", {"winding": 2}, {"winding": -1}),
        ("points of their path, counted along the stored loop", {"winding": 0, "curves": ISOLAS}, {}),
        ("from orientable rolls", {}, {"orientable": False}),
        ("p is the least period", {}, {"orientable": False}),
        ("the flat state (u, v) = (0, 0)", {}, {"flat": ((1.0, 2.0), (3.0, 4.0))}),
        ("share no long state", {}, {"curves": {"distinct": False}}),
        ("no two the same", {"curves": ISOLAS}, {"curves": ISOLAS | {"distinct": False}}),
        ("(5) At the centre", {}, {"curves": {"centres_proved": False}}),
        (
            "on snake 2. That is numerical too, and need not hold all along a snake",
            {"curves": {"centres_proved": False}},
            {},
        ),
        ("u has a local minimum on every snake.", {"curves": DIPS}, {}),
        ("on every snake", {"curves": DIPS}, {}),
        ("not proved: the curves start at no more than 7 dips, and the long", {"curves": DIPS}, {}),
        ("an odd number of dips on snake 2, and else an even one.", {"curves": DIPS}, {}),
        ("has a fold of the same kind", {}, {"folds": ()}),
        ("on lap n or n + 1", {}, {"curves": ISOLAS}),
        ("isola n has a fold", {"curves": ISOLAS}, {}),
        ("Theorem 2.", {}, {"curves": None}),
    ],
)
def test_a_sentence_is_printed_only_where_its_hypothesis_holds(phrase, where_true, where_false):
    assert phrase in words(**where_true)
    assert phrase not in words(**where_false)


@pytest.mark.parametrize(
    ("phrase", "change"),
    [
        ("came from a GPU", {"products_on_cpu": False}),
        ("the bounds of 3 segments came from saved work", {"resumed_segments": 3}),
        ("snaking proved, given the cited forcing theorem", {"curves": None}),
        ("No localized state is proved here", {"curves": None}),
    ],
)
def test_what_a_result_assumes_is_said(phrase, change):
    assert phrase in words(**change)
    assert phrase not in words()


@pytest.mark.parametrize("term", ["sin(u)", "u_x^2"])
def test_the_forcing_theorem_is_not_applied_beyond_its_statement(term):
    model = Model.read({"variables": ["u"], "equations": [f"u_xxxx + alpha*u + {term}"]})
    text = words(None, model=model)
    assert ": a loop of fronts proved" in text
    assert "so it does not cover this system" in text
    assert "snaking" not in text
    assert "Applying it takes two readings" in words(None)


def test_the_forcing_theorem_is_not_applied_to_an_unknown_flat_state():
    text = words(None, flat=((0.5, 0.6), (1.0, 1.1)))
    assert ": a loop of fronts proved" in text
    assert "snaking" not in text


def test_a_letter_of_the_statement_never_is_a_name_of_the_model():
    model = Model.read({"variables": ["n", "w"], "parameter": "h", "f1": "w", "f2": "h*n"})
    text = words(model=model)
    assert "half-length h~ >= 98.0000001, then its h differs" in text
    assert "n(x) = n(infinity) + A*exp(-m*x)*cos(k*x + w~)" in text
    assert "(0.0625)^n~." in text


def test_a_number_is_printed_exactly_or_rounded_up():
    values = [Fraction(-27, 2000), Fraction(1, 3), Fraction(100), Fraction(0), Fraction(1, 2**70)]
    assert [Fraction(exact_number(value)) for value in values] == values
    assert [exact_number(value) for value in values[:4]] == ["-0.0135", "1/3", "100", "0"]
    assert rounded_up(1.21e-7, 2) == "1.3e-07"
