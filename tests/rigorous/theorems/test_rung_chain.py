"""Chains that are no rungs are refused: those with b < 0, a negative length, or a false first integral."""

from dataclasses import replace

import pytest

from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import FRONT
from snakeproof.rigorous.problems.pair import half_layout
from snakeproof.rigorous.theorems.rung_chain import check_rung
from tests.rigorous.theorems.made_up_rungs import BALL, ERROR, EVEN_ORDER, rung_segments, tube_of
from tests.truth.cases import GAUGE, polynomial
from tests.truth.pair_cases import ODD_SYSTEM, QUADRATIC_SYSTEM, pair_problem

PLAIN = "pair of fronts"
ODD = "odd pair of fronts"


def check(kind=PLAIN, **changes):
    check_rung([tube_of(segment) for segment in rung_segments(kind, **changes)])


def refused(name, cause, kind=PLAIN, **changes):
    return pytest.param(kind, changes, cause, id=name.replace(" ", "-"))


@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        (PLAIN, {}),
        (ODD, {}),
        (PLAIN, {"eta": {0: {"theta_spread": 0.0}}}),
        (PLAIN, {"x": {2: {"theta_spread": (0.5, 1.0)}}, "eta": {2: {"theta_spread": 1.0}}}),
        (PLAIN, {"everywhere": {"length_offset": 2.3}}),
        (ODD, {"everywhere": {"length_offset": 3.9}}),
    ],
)
def test_a_sound_chain_passes(kind, changes):
    check(kind, **changes)


@pytest.mark.parametrize(
    ("kind", "changes", "cause"),
    [
        refused("b below zero", "not be real", x={1: {"phi_spread": (0.5, 1.2)}}),
        refused("b within its error", "not be real", x={1: {"phi_spread": (0.5, -1 + ERROR / 2)}}),
        refused("a start short of the end", "exactly 1", x={0: {"phi_spread": (1 - 2.0**-53, 0.5)}}),
        refused("a finish past the end", "exactly 1", x={2: {"theta_spread": (-0.5, -1 - 2.0**-52)}}),
        refused(
            "leaving towards b below zero",
            "where b > 0",
            x={0: {"phi_spread": (1, 1.5), "theta_spread": (1, 1.5)}},
            eta={0: {"phi_spread": 1.0, "theta_spread": 1.0}},
        ),
        refused("spreads that may cancel", "where b > 0", eta={2: {"theta_spread": 0.25}}),
        refused("no weight on phi", "where b > 0", eta={0: {"phi_spread": 0.0}}),
        refused("eta reads alpha", "only the two spreads", eta={0: {"alpha": 2.0**-40}}),
        refused("eta turns", "must be constant", eta={2: {"theta_spread": (-0.5, -1.0)}}),
        refused("the other limit", "other limit", x={0: {"theta_spread": (1, -1 + ERROR / 2)}}),
        refused(
            "unequal odd spreads",
            "must be equal",
            ODD,
            x={2: {"theta_spread": (0.5, 1.0)}},
            eta={2: {"theta_spread": 1.0}},
        ),
        refused("a negative length", "length of one", everywhere={"length_offset": 2.4}),
        refused("the other length", "length of one", everywhere={"length_offset": -2.4}),
        refused("a negative odd length", "length of one", ODD, everywhere={"length_offset": 4.1}),
        refused("an odd state", "may be odd", everywhere={EVEN_ORDER: ERROR / 2}),
        refused("only odd orders", "may be odd", everywhere={EVEN_ORDER: 0, ("stable_u", 1, 3): 0.1}),
        refused("even modes of W", "even modes", ODD, everywhere={("roll_v", 0, 0): 0.6 * BALL}),
        refused("even modes of P", "even modes", ODD, everywhere={("stable_u", 2, 2): BALL}),
        refused(
            "even modes and error", "even modes", ODD, everywhere={("roll_u", 0, 0): BALL / 2 - ERROR / 4}
        ),
    ],
)
def test_a_false_chain_is_refused(kind, changes, cause):
    with pytest.raises(NotProved, match=cause):
        check(kind, **changes)


def test_a_constant_of_the_tail_does_not_show_that_a_state_is_not_odd():
    problem = pair_problem(PLAIN)
    problem = replace(problem, layout=replace(problem.layout, free_flat=True))
    with pytest.raises(NotProved, match="may be odd"):
        check(problem=problem, everywhere={EVEN_ORDER: 0, ("stable_u", 0, 0): 0.1})


def test_one_segment_is_no_rung():
    with pytest.raises(NotProved, match="each of its two ends"):
        check_rung([tube_of(rung_segments()[0])])


def _with_layout(problem, **changes):
    return replace(problem, layout=replace(problem.layout, **changes))


_PLAIN = pair_problem(PLAIN)
_ODD = pair_problem(ODD)
_SINE = System(ODD_SYSTEM.f1, Expression.term(1, "u").apply("sin"))
_FREE = System(Expression(), Expression())


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (replace(_PLAIN, first_integral=_PLAIN.first_integral + polynomial({"VV": 2.0**-60})), "conserve"),
        (replace(_PLAIN, system=System(ODD_SYSTEM.f1, ODD_SYSTEM.f2 + polynomial({"uv": 1}))), "conserve"),
        (pair_problem(PLAIN, _SINE), "polynomial"),
        (replace(_PLAIN, alpha=1), "not those of a rung"),
        (replace(_PLAIN, layout=half_layout(_PLAIN.layout).as_kind(FRONT)), "not those of a rung"),
        (pair_problem(ODD, QUADRATIC_SYSTEM), "needs odd equations"),
        (_with_layout(_ODD, orientable=False), "orientable"),
        (_with_layout(_ODD, free_flat=True), "origin as its flat state"),
        (replace(_ODD, system=_FREE, first_integral=polynomial({"UUU": 1})), "even first integral"),
        (replace(_ODD, gauge=GAUGE), "without even modes"),
    ],
)
def test_a_false_pair_map_is_refused(problem, cause):
    with pytest.raises(NotProved, match=cause):
        problem.check()


def test_no_part_of_a_row_is_dropped():
    """With a quadratic term, an odd pair would have parts without a and κ, and with both."""
    with pytest.raises(NotProved, match="odd in the state"):
        _ = pair_problem(ODD, QUADRATIC_SYSTEM).pieces
