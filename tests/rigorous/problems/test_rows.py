"""F and DF, as `pieces` states them and `terms` and `assembly` enclose them, against the naive F."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction import assembly
from snakeproof.rigorous.contraction.assembly import signed_entries, times_jacobian, unsigned_entries
from snakeproof.rigorous.contraction.curves import check_signs
from snakeproof.rigorous.contraction.terms import border_nodes, series_nodes
from snakeproof.rigorous.failure import NotProved
from tests.truth import naive
from tests.truth.cases import PLAIN, random_case, sparse_case
from tests.truth.entries import assert_column_enclosed, assert_jacobian_enclosed, dense
from tests.truth.jets import precise
from tests.truth.kinds import KINDS, mixed_case, shared_truth
from tests.truth.measure import Truth


@pytest.mark.parametrize("kind", KINDS)
def test_unknowns_and_rows_are_in_the_naive_order(kind):
    problem = mixed_case(kind).problem
    layout = problem.layout
    for blocks, ours in (
        (problem.unknowns, naive.unknown_coordinates(layout)),
        (problem.rows, naive.row_coordinates(layout, problem.alpha)),
    ):
        theirs = [
            (name, n, m, part * (name not in naive.ORBIT))
            for name, space in blocks.spaces.items()
            for n, m, part in zip(*space.coordinates, strict=True)
        ]
        assert theirs == ours


@pytest.mark.parametrize("name", ["omega", "floquet", "length", "decay", "spin"])
def test_the_pieces_ask_for_the_signs_that_give_a_zero_its_meaning(name):
    errors, wrong = Bound(np.full(len(naive.BLOCKS), 1e-3)), 0 if name == "spin" else -PLAIN[name]
    check_signs(sparse_case(x={"spin": -1}).segment, errors)
    with pytest.raises(NotProved, match=r"may|might"):
        check_signs(sparse_case(x={name: wrong}).segment, errors)


@pytest.mark.parametrize("seed", range(6))
def test_values_enclose_the_naive_map_to_its_rounding(seed):
    case = random_case(seed, degree=2 + seed // 2)
    point = replace(case.segment, nodes=case.segment.nodes[:1], eta=case.segment.eta[:1])
    case = replace(case, segment=point)
    assert assert_column_enclosed(Truth(case, 0.0), case.terms) < 1e-10


def test_a_long_orbit_is_enclosed_to_its_rounding():
    """Its convolutions are long enough to be split."""
    random = np.random.default_rng(0)
    x = {(block, n, 0): random.normal() * 0.8**n for block in naive.ORBIT for n in range(41)}
    case = sparse_case({"uuv": Fraction(1, 3), "uv": 1}, x, roll=(), orbit=40)
    assert assert_column_enclosed(Truth(case, 0.0), case.terms) < 1e-10


@pytest.mark.parametrize("kind", KINDS)
def test_values_and_scalar_columns_enclose_the_naive_map_with_its_whole_tail(kind):
    """F keeps twice the degree of x̄ only, so its enclosure is narrow only if there is no s."""
    truth = shared_truth(kind)
    assert assert_column_enclosed(truth, truth.case.terms) < (1e-9 if "fixed" in kind else 0.1)
    for name in truth.problem.scalars:
        assert assert_column_enclosed(truth, truth.case.terms, name) < 1e-6
    for name in truth.problem.parameters:
        assert assert_column_enclosed(truth, truth.case.terms, name) < 0.1


@pytest.mark.parametrize("kind", KINDS)
def test_the_jacobian_encloses_the_naive_one(kind):
    truth = shared_truth(kind)
    assert assert_jacobian_enclosed(truth, truth.case.terms) < 1e-6


def test_a_tall_jacobian_is_cut_into_panels_that_miss_nothing(monkeypatch):
    monkeypatch.setattr(assembly, "_PANEL", 4)
    case = mixed_case("fixed+derivatives")
    assert len(assembly.panels(case.problem)) > 6
    assert assert_jacobian_enclosed(Truth(case, 0.0), case.terms) < 1e-6


@pytest.mark.parametrize("kind", ["passage+fixed+derivatives+coarse", "centre+fixed+roots+flat+coarse"])
def test_large_remainders_hold_what_the_modes_lack(kind):
    case = mixed_case(kind)
    assert max(term.far.value for term in case.terms.values()) > 1e-4
    for column in ("value", "alpha"):
        assert_column_enclosed(Truth(case, -0.6), case.terms, column)


@pytest.mark.parametrize("kind", ["plain", "doubled", "negative+derivatives"])
def test_majorant_of_the_jacobian_holds_for_every_sign(kind):
    problem, random = mixed_case(kind).problem, np.random.default_rng(0)
    sizes = {
        key: (random.random(window), 0)
        if isinstance(window, int)
        else (random.random((2, *window[0])), window[1])
        for key, window in problem.windows.items()
    }
    identity = Bound(np.eye(problem.rows.size))
    unsigned = unsigned_entries(problem, {key: (Bound(x), low) for key, (x, low) in sizes.items()})
    bound = times_jacobian(problem, identity, unsigned).value.T
    assert bound.max() < (30 if "derivatives" in kind else 3)
    for _ in range(5):
        terms = {key: (x * random.choice([-1, 1], (1, *x.shape)), low) for key, (x, low) in sizes.items()}
        assert (np.abs(dense(problem, signed_entries(problem, terms)[0])) <= bound).all()


def test_a_panel_counts_the_roundings_of_all_its_summands():
    """Two picks are added and multiplied by n or m. Then the summands and the diagonal are added."""
    panel = max(assembly.panels(mixed_case("negative+derivatives").problem), key=lambda one: len(one.layers))
    assert len(panel.layers) == 6
    assert panel.roundings >= 1 + 1 + (len(panel.layers) - 1) + 1


@precise()
def true_degrees(case, groups):
    """Of each group of rows along a line: the order of the last differences that do not vanish."""
    start, slope = np.random.default_rng(0).integers(1, 9, (2, case.layout.unknowns.size)) / 8
    points = [naive.point(case.layout, (start + t * slope).tolist()) for t in range(max(groups.values()) + 2)]
    line = [naive.equations(case.problem, x, points[0], [0] * len(case.problem.scalars)) for x in points]
    degrees = []
    for names in groups:
        values = np.array(
            [[rows[k].value[mode] for k in names for mode in line[0][k].value] for rows in line]
        )
        degree = -1
        while values.size and np.abs(values.astype(complex)).max() > 1e-25:
            values, degree = np.diff(values, axis=0), degree + 1
        degrees.append(degree)
    return degrees


@pytest.mark.parametrize("f1", [{}, {"v": 1}, {"uuu": 1}, {"uvaaa": 1}, {"uuvvv": 1, "ua": Fraction(2, 3)}])
def test_series_rows_get_one_node_more_than_their_true_degree(f1):
    case = sparse_case(f1, {"alpha": (0, 1)})
    claims = {family.blocks: series_nodes(case.segment, family) - 1 for family in case.problem.families}
    assert true_degrees(case, claims) == list(claims.values())


@pytest.mark.parametrize(
    "layout",
    [{"roll": (2, 1, 16)}, {"stable": (0, 1, *[0] * 13, 15)}, {"roll": (12, 1, 1, 1, 12), "passage": 1}],
    ids=["roll", "stable", "passage"],
)
def test_border_rows_get_one_node_more_than_their_true_degree(layout):
    """The widths are large, as there are never fewer than 16 nodes."""
    case = sparse_case({}, {"alpha": (0, 1)}, **layout)
    claim = border_nodes(case.segment) - 1
    assert true_degrees(case, {naive.ROLL_END + naive.STABLE_END: claim}) == [claim]
