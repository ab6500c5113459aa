"""The pair map and the readings with a spread, held against the naive pair map (Lemmas R1 and R2)."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.accel.floats.terms import FloatTerms
from snakeproof.accel.points.pair import PairPoint
from snakeproof.rigorous.failure import NotProved
from tests.truth import naive
from tests.truth.compare import assert_dominated, z2_ratios, z_ratios
from tests.truth.entries import assert_column_enclosed, assert_jacobian_enclosed, dense
from tests.truth.measure import Truth
from tests.truth.pair_cases import (
    DERIVATIVES_SYSTEM,
    pair_problem,
    random_pair_case,
    sparse_pair_case,
)
from tests.truth.test_domination import check

PLAIN = "pair of fronts"
ODD = "odd pair of fronts"
SLOW = pytest.mark.slow
KINDS = [
    pytest.param("pair of passages", None, id="passages"),
    pytest.param(ODD, None, id="odd"),
    pytest.param(PLAIN, DERIVATIVES_SYSTEM, id="derivatives", marks=SLOW),
    pytest.param("pair of negative passages", None, id="negative", marks=SLOW),
    pytest.param("odd pair of passages", None, id="odd-passages", marks=SLOW),
]


@pytest.mark.parametrize(("kind", "system"), KINDS)
def test_the_terms_enclose_the_naive_pair_map(kind, system):
    case = random_pair_case(kind, system, wobble=0.1)
    # The rows are cut at twice the degree of x̄, so the same line is given at more nodes.
    shares = (1 - np.cos(np.linspace(0, np.pi, 9)))[:, None] / 2
    nodes, eta = (ends[0] + shares * (ends[1] - ends[0]) for ends in (case.segment.nodes, case.segment.eta))
    case = replace(case, segment=replace(case.segment, nodes=nodes, eta=eta, cut_degree=16))
    truth = Truth(case, 0.37)
    assert assert_column_enclosed(truth, case.terms) < 1e-9
    assert assert_jacobian_enclosed(truth, case.terms) < 1e-9

    floats = FloatTerms(case.problem, np.array([naive.interpolate(nodes, 0.37)], dtype=float))
    assert floats.residual()[0] == pytest.approx(truth.residual.astype(float), abs=1e-12)
    signed = floats.signed_entries(np.array([naive.interpolate(eta, 0.37)], dtype=float))
    assert dense(case.problem, signed[0]) == pytest.approx(truth.jacobian.astype(float), abs=1e-12)


@SLOW
@pytest.mark.parametrize(("kind", "system"), KINDS)
def test_each_bound_dominates_the_truth(kind, system):
    check(random_pair_case(kind, system), 0, most=2)


def test_a_spread_raises_the_degree_in_s():
    """The reading is T_9(s) times the ninth power of the phase. Too few nodes would alias it."""
    x = {("roll_u", 9, 0): 1, "theta_spread": (-1, 1), "theta_re": (-1, 1), "theta_im": (1, 0)}
    case = sparse_pair_case(pair_problem(PLAIN, roll=(30, 1)), "roll_u value", x | {("roll_u", 30, 0): 1})
    case = replace(case, segment=replace(case.segment, cut_degree=80))
    assert assert_jacobian_enclosed(Truth(case, 0.83), case.terms) < 1e-2


@pytest.mark.parametrize("kind", [PLAIN, ODD])
def test_the_parts_are_those_of_two_fronts(kind):
    """Where the spreads are true cosines, the mean's rows are the mean of the rows of two plain fronts."""
    case = random_pair_case(kind)
    problem = case.problem
    odd = problem.is_odd
    x = case.segment.nodes[0].copy()
    for index, (block, n, _, _) in enumerate(naive.unknown_coordinates(problem.layout)):
        if odd and naive.family_of(block) in ("roll", "stable") and n % 2 == 0:
            x[index] = 0
    theta, phi = 2.1, 0.6
    a, kappa = np.sin(phi), np.cos(phi) if odd else 1.0
    turns = 2 if odd else 1
    scalars = {"asymmetry": a**2, "theta_offset": np.sin(theta) / a, "friction": 0.0}
    scalars |= {"theta_spread": np.cos(turns * theta), "phi_spread": np.cos(turns * phi)}
    if odd:
        scalars["theta_mean"] = np.cos(theta) / kappa
    pair = PairPoint(problem.system, problem.gauge, problem.layout, x, problem.first_integral)
    pair = pair.with_scalars(scalars)

    def rows(point):
        residual = FloatTerms(point.problem, point.x[None]).residual()[0]
        return {name: residual[place] for name, place in point.problem.rows.slices.items()}

    parts = rows(pair)
    offset_names = dict(zip(naive.ORBIT, naive.OFFSETS, strict=True))
    for side, half in zip((1, -1), pair.halves(), strict=True):
        for name, row in rows(half).items():
            if name in (*naive.ORBIT, *naive.ROLL_END, *naive.STABLE_END):
                offset = parts[offset_names.get(name, f"{name} offset")]
                assert row == pytest.approx(kappa * parts[name] + side * a * offset, abs=1e-12)
    assert all(abs(row) < 1e-15 for name, row in parts.items() if name.endswith("sine"))


def dominant(name, row, *directions, kind=PLAIN, x=(), at=(), least=0.4):
    """A case in which one term of Z, or of Z2 if there are two directions, is most of bound and truth."""
    directions = [(*name, 1) if isinstance(name, tuple) else (name, 0, 0, 1) for name in directions]
    return pytest.param(kind, row, dict(x), directions, dict(at), least, id=name.replace(" ", "-"))


VALUE = "roll_u value"
OFFSET = "roll_u value offset"
SPREAD = "theta_spread"
TAIL = ("roll_u", 9, 0)
AT_ONE = {SPREAD: 1}
HIGH_MODE = {SPREAD: 1, ("roll_u", 7, 0): 1}
TURNED = {"theta_re": np.cos(np.pi / 14), "theta_im": np.sin(np.pi / 14)}
"""A sine reads the real mode 7 at its full size there."""


@pytest.mark.parametrize(
    ("kind", "row", "x", "directions", "at", "least"),
    [
        dominant("tail beyond one", VALUE, TAIL, x={SPREAD: 1.1}),
        dominant("tail of a sine", OFFSET, TAIL, x=AT_ONE | TURNED),
        dominant("tail of an odd cosine", VALUE, TAIL, kind=ODD, x={SPREAD: -1.3}, least=0.1),
        dominant("cosine twice", VALUE, SPREAD, SPREAD, x=HIGH_MODE),
        dominant("sine twice", OFFSET, SPREAD, SPREAD, x=HIGH_MODE | TURNED),
        dominant("odd sine twice", OFFSET, SPREAD, SPREAD, kind=ODD, x=HIGH_MODE | TURNED),
        dominant("spread and phase", VALUE, SPREAD, "theta_re", x=HIGH_MODE),
        dominant("spread and series", VALUE, SPREAD, ("roll_u", 2, 0), x=AT_ONE),
        dominant("spread on the ball", VALUE, "theta_re", "theta_re", x=HIGH_MODE, at={SPREAD: 0.1}),
    ],
)
def test_a_dominant_term_of_a_spread(kind, row, x, directions, at, least):
    case = sparse_pair_case(pair_problem(kind, roll=(8, 8), stable=(0, 1)), row, x, reach=at)
    truth = Truth(case, 1.0)
    if len(directions) == 1:
        ratios = z_ratios(truth, *directions)
    else:
        there = truth.moved(truth.centre, {(name, 0, 0, 1): 0.999 * step for name, step in at.items()})
        (ratios,) = z2_ratios(truth, there, [directions])
    assert_dominated(truth, ratios, directions)
    assert ratios["Z1 columns" if len(directions) == 1 else "Z2"][0] > least


def test_a_spread_must_keep_the_phase_where_the_series_converges():
    """At y = 1.5 the factors grow like 2.62ⁿ, and ν_F is 2.5."""
    case = sparse_pair_case(pair_problem(PLAIN), VALUE, AT_ONE, reach={SPREAD: 0.5})
    with pytest.raises(NotProved, match="may leave the disc"):
        _ = case.bounds
