"""Real segments, with their real bounds, put together into loops that do not exist."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from snakeproof.accel.tuning.weights import Weighing
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.verdict import judge
from snakeproof.rigorous.contraction.bounds import contract
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import ROLL
from snakeproof.rigorous.theorems.loop import check_minimal_period, conclude
from tests.rigorous.statement.printing import theorem_words
from tests.rigorous.theorems.made_up import bounds_of, reversed_segment
from tests.truth.cases import real_case
from tests.truth.naive import unknown_coordinates

SLOW = pytest.mark.slow


def proved_pairs(certificate, numbers):
    return [(real_case(certificate, k).bounds, certificate.radii[k]) for k in numbers]


def concluded(pairs):
    return conclude(*zip(*pairs, strict=True))


def backwards(pair):
    """The bounds hold for all s, so they hold for −s."""
    return replace(pair[0], segment=reversed_segment(pair[0].segment)), pair[1]


def smallest(certificate):
    return int(np.argmin([segment.problem.unknowns.size for segment in certificate.segments]))


@pytest.fixture(scope="module")
def snaking(stored_certificate):
    return read_certificate(stored_certificate)


@pytest.fixture(scope="module")
def isolas(stored_isolas):
    return read_certificate(stored_isolas)


@pytest.fixture(
    scope="module",
    params=[
        "stored_certificate",
        *(pytest.param(name, marks=SLOW) for name in ("stored_isolas", "stored_sheared")),
    ],
)
def loop(request, bounded):
    certificate, bounds = bounded(request.getfixturevalue(request.param))
    return certificate, list(zip(bounds, certificate.radii, strict=True))


def test_the_true_loop_holds_in_both_directions(loop):
    certificate, pairs = loop
    assert concluded(pairs).winding == certificate.claims.winding
    assert concluded([*map(backwards, pairs[::-1])]).winding == -certificate.claims.winding


def test_any_missing_or_reversed_segment(loop):
    _, pairs = loop
    for k, pair in enumerate(pairs):
        for instead in ([], [backwards(pair)]):
            with pytest.raises(NotProved, match="there is a gap"):
                concluded(pairs[:k] + instead + pairs[k + 1 :])


def test_an_arc_run_there_and_back(loop):
    arc = loop[1][:2]
    with pytest.raises(NotProved, match="there is a gap"):
        concluded([*arc, *map(backwards, arc[::-1])])


def with_changed_segment(loop, change):
    """The loop with one segment changed, and truly proved again."""
    certificate, pairs = loop
    k = smallest(certificate)
    case = change(real_case(certificate, k)).inverted()
    radii = Weighing(case.bounds).best(case.bounds.y0.value).radii
    assert contract(case.bounds, radii).z < 1
    return [*pairs[:k], (case.bounds, radii), *pairs[k + 1 :]]


def test_a_gap_of_one_ulp(loop):
    def change(case):
        nodes = case.segment.nodes.copy()
        nodes[-1, 0] = np.nextafter(nodes[-1, 0], 9)
        return replace(case, segment=replace(case.segment, nodes=nodes))

    pairs = with_changed_segment(loop, change)
    with pytest.raises(NotProved, match="there is a gap"):
        concluded(pairs)


def test_a_segment_of_the_loop_of_a_nearby_equation(loop):
    def change(case):
        f2 = case.system.f2 + Expression.term(Fraction(1, 10**30), "u", "u")
        problem = replace(case.problem, system=replace(case.system, f2=f2))
        return replace(case, segment=replace(case.segment, problem=problem))

    pairs = with_changed_segment(loop, change)
    with pytest.raises(NotProved, match="must share the equations"):
        concluded(pairs)


def test_a_segment_of_the_other_loop_of_the_same_equation(snaking, isolas):
    assert snaking.model.system == isolas.model.system
    pairs = proved_pairs(snaking, [smallest(snaking)]) + proved_pairs(isolas, [smallest(isolas)])
    with pytest.raises(NotProved, match="must share the equations, levels and scales"):
        concluded(pairs)


def orientable(segment):
    layout = replace(segment.problem.layout, orientable=True)
    return replace(
        segment,
        problem=replace(segment.problem, layout=layout),
        nodes=layout.unknowns.convert(segment.nodes, segment.problem.unknowns),
    )


@pytest.mark.parametrize("number", [0, -1])
def test_a_doubled_roll_declared_orientable(isolas, number):
    """Even if its bounds were to close, with the radii of the true proof."""
    segment, radii = isolas.segments[number], isolas.radii[number]
    assert check_minimal_period(contract(bounds_of(segment), radii)) is None
    with pytest.raises(NotProved, match="shorter period"):
        check_minimal_period(contract(bounds_of(orientable(segment)), radii))


def test_a_doubled_loop_declared_orientable(isolas):
    with pytest.raises(NotProved, match="shorter period"):
        conclude([bounds_of(orientable(one)) for one in isolas.segments], isolas.radii)


def test_a_constant_roll(snaking):
    k = smallest(snaking)
    case, bounds = real_case(snaking, k), list(map(bounds_of, snaking.segments))
    assert conclude(bounds, snaking.radii).winding == 1
    waves = [block in ROLL.blocks and m == 0 < n for block, n, m, _ in unknown_coordinates(case.layout)]
    flat = replace(case.segment, nodes=np.where(waves, 0.0, case.segment.nodes))
    with pytest.raises(NotProved, match="radii polynomial"):
        conclude([*bounds[:k], replace(case, segment=flat).bounds, *bounds[k + 1 :]], snaking.radii)
    with pytest.raises(NotProved, match="constant"):
        check_minimal_period(contract(bounds_of(flat), snaking.radii[k]))


def test_a_loop_stored_twice_is_said_to_be_counted_so(bounded, stored_format_2):
    once, bounds = bounded(stored_format_2)
    twice = replace(once, segments=2 * once.segments, radii=2 * once.radii, claims=None)
    theorem = judge(twice, lambda _: 2 * bounds)
    text = theorem_words(theorem)
    assert "winding 2, counted along the stored loop" in text
    assert "at least 4 folds, counted along the stored loop" in text
    assert "4 unbounded curves, the snakes, counted along the stored loop, which may coincide" in text
    assert not theorem.claims.localized.distinct
