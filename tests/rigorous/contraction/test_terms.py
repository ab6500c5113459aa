"""Lemmas 6 and 8: F, DF and the size of x̄ along a whole segment."""

from dataclasses import replace

import numpy as np
import pytest
from flint import acb

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.extent import Extent
from snakeproof.rigorous.contraction.mirror import mirror_ratio
from snakeproof.rigorous.contraction.problem import Key, Piece, Reading, View
from snakeproof.rigorous.contraction.terms import expand
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.connection import Connection
from tests.truth import naive
from tests.truth.cases import LAYOUT, NU, polynomial, random_case, sparse_case, sparse_segment
from tests.truth.entries import assert_column_enclosed, assert_jacobian_enclosed
from tests.truth.jets import precise
from tests.truth.kinds import mixed_case
from tests.truth.measure import Truth

SAMPLES = [-1.0, -0.81, -0.3, 0.05, 0.62, 1.0]


def families(extent):
    return {family.name: family for family in extent.problem.families}


@pytest.mark.parametrize("kind", ["plain", pytest.param("negative+derivatives", marks=pytest.mark.slow)])
def test_expansions_hold_between_the_nodes(kind):
    """With a high cut, the rest of DF is nearly rounding alone, so too few nodes cannot hide in it."""
    case = mixed_case(kind, wobble=0.3 if kind == "plain" else 0.1)
    line = replace(case.segment, nodes=case.segment.nodes[::2], eta=case.segment.eta[::2])
    truths = [Truth(replace(case, segment=line), s) for s in SAMPLES]
    for cut in (0, 2, 40):
        terms = expand(replace(line, cut_degree=cut))
        for truth in truths:
            assert_column_enclosed(truth, terms)
        widest = max(assert_jacobian_enclosed(truth, terms) for truth in (truths[0], truths[4]))
        assert cut < 40 or widest < (1e-9 if kind == "plain" else 1e-4)


def test_a_scalar_row_keeps_the_remainder_of_its_functions():
    case = sparse_case(x={"plateau": (0.2, 2.5), "theta_im": 0.5}, passage=1, cut=40, tolerance=1e-2)
    for s in SAMPLES:
        assert 1e-5 < assert_column_enclosed(Truth(case, s), case.terms, "plateau") < 0.2


def test_a_kernel_holds_the_rounding_of_its_powers():
    """Re zⁿ is small beside its rounding error, where zⁿ is nearly imaginary."""
    x = {"theta_re": np.cos(np.pi / 14), "theta_im": np.sin(np.pi / 14)}
    case = sparse_case(x=x, roll=(7, 1), orbit=1, stable=(0, 1))
    term = case.terms[Key("roll_u value", "roll_u")].expansion
    with precise():
        truth = 2 * (acb(*x.values()) ** 7).real
        assert 0 < abs(truth - term.coefficients[0, 7]) <= term.rest.value[7] < 1e-13


def test_a_reading_may_be_multiplied_by_a_polynomial_only():
    """A kernel is interpolated at the nodes, which would be wrong for anything else."""
    reading = Reading("orbit_u", 1)
    weight = polynomial({"a": 1}).apply("exp")

    class Weighted(Connection):
        @property
        def pieces(self):
            return (
                *Connection.pieces.func(self),
                Piece(border=(("x", weight * reading.symbol),), readings=(reading,)),
            )

    segment = sparse_segment({"alpha": (0.25, 0.75)}, {})
    with pytest.raises(NotProved, match="other than a polynomial"):
        expand(replace(segment, problem=Weighted(segment.problem.system, segment.problem.gauge, LAYOUT)))


@pytest.mark.parametrize("seed", range(4))
def test_extent_holds_for_all_s(seed):
    case = random_case(seed, wobble=0.05)
    extent = Extent(case.segment)
    for s in SAMPLES:
        truth = Truth(case, s)
        x = {
            block: {mode: complex(c) for mode, c in one.value.items()} for block, one in truth.centre.items()
        }
        for name in naive.SCALARS:
            size = abs(x[name][0, 0])
            assert size <= extent.scalars[name].size().value < size + 0.3
            assert 1 / size <= extent.reciprocal(name).value
        for block in naive.SERIES:
            for (n, m), c in x[block].items():
                assert abs(c) <= extent.moduli[block].value[m, abs(n)] < abs(c) + 0.8
        for phase in (("theta_re", "theta_im"), ("phi_re", "phi_im")):
            modulus = np.hypot(*(x[name][0, 0].real for name in phase))
            assert modulus <= extent.phase(Reading("roll_u", phase)).value < 1.3


def test_tail_of_the_inverse_is_the_least_diagonal():
    extent = Extent(sparse_segment({"floquet": (0.5, 0.25), "decay": -0.125}, {}))
    for name, truth in (("roll", 1 / 0.75**2), ("stable", 1 / 0.5**2), ("orbit", 1 / 8)):
        assert truth <= extent.tail_norm(families(extent)[name]).value < 1.001 * truth


@pytest.mark.parametrize("seed", range(6))
def test_lifting_norm_holds_on_the_whole_tail(seed):
    """(1 + per_n |n| + per_m m)/|e|² need not peak at a corner."""
    per_n, per_m, rate, spin = 10 ** np.random.default_rng(seed).uniform(-1.5, 1.5, 4)
    nu = replace(NU, roll_per_n=per_n, roll_per_m=per_m, stable_per_n=per_n, stable_per_m=per_m)
    extent = Extent(sparse_segment({"floquet": rate, "decay": -rate, "spin": spin}, {}, nu=nu))
    for name, frequency in (("roll", 1), ("stable", spin)):
        tail = [
            (1 + per_n * n + per_m * m) / abs(m * rate + 1j * n * frequency) ** 2
            for n, m in np.ndindex(40, 40)
            if naive.on_lattice(LAYOUT, f"{name}_u", n, m) and not naive.is_finite(LAYOUT, f"{name}_u", n, m)
        ]
        assert max(tail) <= extent.lifting_norm(families(extent)[name]).value


@pytest.mark.parametrize(("name", "rate"), [("roll", "floquet"), ("stable", "decay")])
@np.errstate(all="ignore")
def test_a_rate_that_vanishes_between_the_nodes_gives_no_bound(name, rate):
    extent = Extent(sparse_segment({rate: (-1, 2)}, {}))
    assert not np.isfinite(extent.tail_norm(families(extent)[name]).value)


@pytest.mark.parametrize("powers", [(1, 0), (0, 1), (1, 1), (2, 0)])
@np.errstate(all="ignore")
def test_a_view_that_no_slope_pays_for_is_unbounded(powers):
    nu = NU if sum(powers) == 1 else replace(NU, roll_per_n=1.0, roll_per_m=1.0)
    assert not np.isfinite(Extent(sparse_segment({}, {}, nu=nu)).view_norm(View("roll_u", *powers)).value)


def test_an_epsilon_above_a_quarter_is_refused():
    """Past it, the second derivative of εᵐ soon peaks at m = 3."""
    weights = replace(NU, roll_taylor=2.0).weights["roll"]
    assert 0.99 / 4 <= mirror_ratio(weights, Bound.of(0.99)).value < 0.25
    with pytest.raises(NotProved, match="too short"):
        mirror_ratio(weights, Bound.of(1.01))


def test_a_function_of_a_scalar_must_be_defined_on_the_ball():
    f1 = polynomial({"v": 1}) * polynomial({"a": 1}).apply("log")
    with pytest.raises(NotProved, match="undefined on the ball"):
        _ = sparse_case(f1, reach={"alpha": 0.6}).bounds


@pytest.mark.parametrize("scalar", ["theta_re", "theta_im", "phi_re"])
def test_a_phase_that_may_leave_the_disc_within_the_ball_is_refused(scalar):
    with pytest.raises(NotProved, match="may leave the disc"):
        _ = sparse_case(reach={scalar: 0.51}).bounds


@pytest.mark.parametrize(
    ("f1", "cause"),
    [
        (polynomial({"u": 1}) * polynomial({"": 1, "u": -1}).reciprocal(), "the denominator"),
        (polynomial({"": 1, "u": -1}).apply("log"), "logarithm"),
    ],
    ids=["pole", "branch"],
)
def test_a_singularity_within_the_ball_is_refused(f1, cause):
    """x̄ itself stays clear of it."""
    near = sparse_case(f1, {("roll_u", 0, 0): 0.7}, reach={"roll_u": 0.25})
    assert np.isfinite(near.bounds.curvature.value).all()
    with pytest.raises(NotProved, match=cause):
        _ = sparse_case(f1, {("roll_u", 0, 0): 0.7}, reach={"roll_u": 0.35}).bounds
