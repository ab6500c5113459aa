"""The standing conditions F1 to F7: a zero problem of any other form is refused before any bound."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.bounds import bound_segment
from snakeproof.rigorous.contraction.problem import (
    SINE,
    Family,
    Functional,
    Piece,
    Reading,
    View,
    ZeroProblem,
)
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.contraction.structure import check_structure
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.sequences.space import Lattice, Space
from snakeproof.rigorous.sequences.weights import Weights

term = Expression.term
U = View("u")
W = View("w")
W_BY_N = View("w", n_power=1)
W_BY_M = View("w", m_power=1)
START = Reading("u", -1)
END = Reading("w", ("re", "im"), 0.5)
SCALE = Functional("w", ((1, 1, 0, 1.0),))

ORBIT = Family(
    "orbit",
    ("u",),
    Space(Lattice.COSINES, (4,)),
    Space(Lattice.SINES, (4,)),
    rate=0,
    frequency=2,
    power=1,
    rows=(term(1, SINE) * U.symbol * U.symbol,),
    views=(U,),
)
SHEET = Family(
    "sheet",
    ("w",),
    Space(Lattice.ALL, (2, 2)),
    Space(Lattice.ALL, (2, 2)),
    rate="rate",
    frequency=1,
    power=2,
    rows=(W.symbol * W.symbol + W_BY_N.symbol * W_BY_M.symbol,),
    views=(W, W_BY_N, W_BY_M),
    mirror="epsilon",
)
SOUND = Piece(
    scalars=("alpha", "rate", "re", "im"),
    families=(ORBIT, SHEET),
    border=(
        ("start", START.symbol - term(1, "alpha").apply("exp")),
        ("end", term(1, "rate") * END.symbol),
        ("scale", SCALE.symbol - term(1)),
        ("circle", term(1, "re", "re") + term(1, "im", "im") - term(1)),
    ),
    readings=(START, END, SCALE),
    parameters=(("epsilon", 1e-3),),
    signs=(("rate", 1, "the rate might not be positive"),),
)
NU = {"orbit": Weights(1.25), "sheet": Weights(1.5, 1.25, 1.0, 1.0)}


@dataclass(frozen=True)
class OnePiece(ZeroProblem):
    piece: Piece

    @property
    def pieces(self):
        return (self.piece,)


def with_orbit(**changes):
    return replace(SOUND, families=(replace(ORBIT, **changes), SHEET))


def with_sheet(**changes):
    return replace(SOUND, families=(ORBIT, replace(SHEET, **changes)))


def sheet_on(lattice, widths=(2, 2), **changes):
    space = Space(lattice, widths)
    return with_sheet(**{"space": space, "row_space": space, "mirror": None} | changes)


def with_reading(reading):
    return replace(SOUND, readings=(*SOUND.readings, reading))


def with_first_row(row, name="start"):
    return replace(SOUND, border=((name, row), *SOUND.border[1:]))


def segment_of(piece, nu=NU):
    """Return a constant segment. Its x̄ fits the sound problem, and solves nothing."""
    nodes = np.zeros((1, OnePiece(SOUND).unknowns.size))
    nodes[0, :3] = 1.0
    return Segment(OnePiece(piece), nu, nodes, np.ones((1, 4)), 0, 0)


def refusal(segment):
    """Return the cause for which the segment is refused."""
    with pytest.raises(NotProved) as failure:
        segment.check()
    assert failure.value.stage == "proof parameters"
    return failure.value.cause


OFF_LATTICE = "outside the lattice"
PHASE = "must be ±1, or two different unknown scalars"
WITHIN = "within the truncation"
MALFORMED = {
    # F1
    "scalar-twice": (replace(SOUND, scalars=(*SOUND.scalars, "alpha")), "same name: alpha"),
    "parameter-twice": (replace(SOUND, parameters=SOUND.parameters * 2), "same name: epsilon"),
    "parameter-is-a-scalar": (replace(SOUND, scalars=(*SOUND.scalars, "epsilon")), "same name: epsilon"),
    "block-twice": (with_sheet(blocks=("u",)), "same name: u"),
    "block-is-a-scalar": (replace(SOUND, scalars=(*SOUND.scalars, "w")), "same name: w"),
    "row-twice": (replace(SOUND, border=(*SOUND.border, ("start", term(1, "alpha")))), "same name: start"),
    "row-is-a-block": (with_first_row(START.symbol, "u"), "same name: u"),
    "row-is-arclength": (with_first_row(START.symbol, "arclength"), "same name: arclength"),
    "reserved-scalar": (replace(SOUND, scalars=(*SOUND.scalars, "value")), "same name: value"),
    "family-twice": (with_sheet(name="orbit"), "same name: orbit"),
    "scalar-like-a-call": (replace(SOUND, scalars=(*SOUND.scalars, "exp(alpha)")), "no identifier"),
    "reach-nan": (replace(SOUND, parameters=(("epsilon", np.nan),)), "reach of the parameter"),
    "sign-of-a-series": (replace(SOUND, signs=(("u", 1, ""),)), "no unknown scalar"),
    "sign-two": (replace(SOUND, signs=(("rate", 2, ""),)), "must be −1, 0 or 1"),
    # F2
    "row-too-many": (with_orbit(rows=ORBIT.rows * 2), "one row for each block"),
    "no-block": (with_orbit(blocks=(), rows=()), "at least one block"),
    "rate-is-a-series": (with_sheet(rate="u"), "the rate and the frequency"),
    "frequency-is-a-parameter": (with_sheet(frequency="epsilon"), "the rate and the frequency"),
    "power-three": (with_sheet(power=3), "does not map its lattice"),
    "power-one-with-real-rows": (with_sheet(power=1), "does not map its lattice"),
    "rows-on-a-smaller-lattice": (with_sheet(row_space=Space(Lattice.EVEN, (2, 2))), "does not map"),
    "other-tail": (with_sheet(row_space=Space(Lattice.ALL, (4, 1))), "same truncation"),
    "negative-width": (sheet_on(Lattice.ALL, (2, 2, -1)), "no width below 0"),
    "no-mode": (sheet_on(Lattice.POINTED_CONE, (0, 0)), "keeps no mode"),
    # F3
    "mirror-is-a-series": (with_sheet(mirror="u"), "must be an unknown scalar or a parameter"),
    "mirror-on-a-cone": (sheet_on(Lattice.CONE, mirror="epsilon"), "cannot have a mirror"),
    "mirror-of-one-order": (sheet_on(Lattice.ALL, (2,), mirror="alpha"), "needs the order 1"),
    # F4
    "view-twice": (with_sheet(views=(*SHEET.views, W)), "lists a view twice"),
    "foreign-view": (
        with_orbit(rows=(term(1, SINE) * W.symbol,), views=(W,)),
        "view of w, which is not one of its blocks",
    ),
    "unknown-view": (with_orbit(views=(U, View("z"))), "view of z, which is not one of its blocks"),
    "view-of-a-scalar": (with_orbit(views=(U, View("alpha"))), "not one of its blocks"),
    "view-with-two-factors": (with_sheet(views=(*SHEET.views, View("w", 1, 1))), "one factor n or m"),
    "one-sided-view": (with_sheet(views=(*SHEET.views, View("w", one_sided=True))), "only DF"),
    "view-with-a-slope": (with_sheet(views=(*SHEET.views, View("w", slope="epsilon"))), "only DF"),
    "undeclared-view": (with_orbit(rows=(term(1, SINE) * W.symbol,)), "no view of the orbit"),
    "reading-in-a-series-row": (with_sheet(rows=(END.symbol * W.symbol,)), "no view of the sheet"),
    "bare-block-in-a-series-row": (with_sheet(rows=(term(1, "w"),)), "no view of the sheet"),
    "function-of-the-sine": (with_sheet(rows=(term(1, SINE).apply("cos"),)), "inside a function"),
    # F5
    "sine-on-the-even-lattice": (
        sheet_on(Lattice.EVEN, rows=(term(1, SINE) * W_BY_N.symbol,)),
        OFF_LATTICE,
    ),
    "sine-on-a-cone": (sheet_on(Lattice.CONE, rows=(term(1, SINE) * W.symbol,)), OFF_LATTICE),
    "constant-on-the-pointed-cone": (sheet_on(Lattice.POINTED_CONE, rows=(term(1, "alpha"),)), OFF_LATTICE),
    "pole-on-the-pointed-cone": (sheet_on(Lattice.POINTED_CONE, rows=(W.symbol.reciprocal(),)), OFF_LATTICE),
    "cosines-in-a-row-of-sines": (with_orbit(rows=(U.symbol,)), OFF_LATTICE),
    "odd-in-n": (with_sheet(rows=(W_BY_N.symbol,)), OFF_LATTICE),
    "odd-in-m": (with_sheet(rows=(W_BY_M.symbol,)), OFF_LATTICE),
    "odd-in-the-sine": (with_sheet(rows=(term(1, SINE) * W.symbol,)), OFF_LATTICE),
    # F6
    "reading-of-a-scalar": (with_reading(Reading("alpha", 1)), "no unknown series"),
    "reading-with-two-factors": (with_reading(replace(END, n_power=2)), "one factor n or m"),
    "reading-with-a-slope": (with_reading(replace(END, slope="re")), "only DF"),
    "phase-two": (with_reading(Reading("u", 2)), PHASE),
    "phase-with-one-part-twice": (with_reading(replace(END, phase=("re", "re"))), PHASE),
    "phase-is-a-series": (with_reading(replace(END, phase=("re", "u"))), PHASE),
    "phase-is-the-mirror": (with_sheet(mirror="im"), "must not be a part of the phase"),
    "level-beyond-the-disc": (with_reading(Reading("w", 1, -1.5)), "0 < |level| ≤ ν_taylor"),
    "level-zero": (with_reading(Reading("w", 1, 0.0)), "0 < |level| ≤ ν_taylor"),
    "functional-in-the-tail": (with_reading(Functional("w", ((3, 1, 0, 1.0),))), WITHIN),
    "functional-at-negative-n": (with_reading(Functional("w", ((-1, 1, 0, 1.0),))), WITHIN),
    "functional-at-negative-m": (with_reading(Functional("w", ((1, -1, 0, 1.0),))), WITHIN),
    "functional-of-a-third-part": (with_reading(Functional("w", ((1, 1, 2, 1.0),))), "real and imaginary"),
    "functional-with-infinity": (with_reading(Functional("w", ((1, 1, 0, np.inf),))), "NaN or infinity"),
    "functional-with-a-repeat": (with_reading(Functional("w", SCALE.entries * 2)), "coordinate twice"),
    # F7
    "view-in-a-scalar-row": (with_first_row(U.symbol), "no scalar and no reading"),
    "undeclared-reading": (with_first_row(Reading("u", 1).symbol), "no scalar and no reading"),
    "product-of-readings": (with_first_row(START.symbol * SCALE.symbol), "not linear"),
    "reading-in-calls-that-cancel": (
        with_first_row(
            START.symbol.apply("sin") * START.symbol.apply("sin")
            + START.symbol.apply("cos") * START.symbol.apply("cos")
        ),
        "not linear",
    ),
    "reading-times-a-function": (
        with_first_row(START.symbol * term(1, "alpha").apply("exp")),
        "other than a polynomial",
    ),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_problem_is_refused(name):
    piece, cause = MALFORMED[name]
    assert cause in refusal(segment_of(piece))


def test_a_row_that_reads_another_family_gets_no_bounds():
    """Z0 would omit the block of DF in the rows of u and the columns of w."""
    piece, cause = MALFORMED["foreign-view"]
    with pytest.raises(NotProved, match=cause):
        bound_segment(segment_of(piece), lambda: pytest.fail("A was asked for"), Bound(np.full(6, 1e-3)))


def test_a_family_without_weights_is_refused():
    assert "sheet has no weights" in refusal(segment_of(SOUND, {"orbit": NU["orbit"]}))


def test_the_sound_problem_gets_finite_bounds():
    segment = segment_of(SOUND)
    inverse = np.eye(segment.problem.rows.size)[None]
    bounds = bound_segment(segment, lambda: inverse, Bound(np.full(6, 1e-3)))
    assert all(np.isfinite(bound.value).all() for bound in (bounds.y0, bounds.z, bounds.curvature))


@pytest.mark.parametrize(
    "piece",
    [
        with_sheet(rows=(W_BY_N.symbol.apply("exp") + (-W_BY_N.symbol).apply("exp"),)),
        with_sheet(mirror="alpha"),
        sheet_on(Lattice.CONE, rows=(W_BY_N.symbol + term(1),)),
        sheet_on(Lattice.POINTED_CONE, rows=(W.symbol.apply("exp") - term(1),)),
    ],
    ids=["even-as-a-whole", "unknown-mirror", "odd-on-a-cone", "zero-as-a-whole"],
)
def test_other_sound_problems_pass(piece):
    assert check_structure(OnePiece(piece)) is None


def test_an_equal_problem_is_not_checked_twice():
    check_structure(OnePiece(SOUND))
    misses = check_structure.cache_info().misses
    check_structure(OnePiece(SOUND))
    assert check_structure.cache_info().misses == misses
