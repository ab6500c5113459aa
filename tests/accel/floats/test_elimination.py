"""The block elimination, against a dense inverse."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebpts1, chebval

from snakeproof.accel.floats import partition, triangular
from snakeproof.accel.floats.backends import NumpyBackend
from snakeproof.accel.floats.elimination import Elimination, Part
from snakeproof.accel.floats.interpolation import lobatto_coefficients
from snakeproof.accel.floats.inverses import approximate_inverse
from snakeproof.accel.floats.terms import FloatTerms
from snakeproof.rigorous.failure import NotProved
from tests.truth.cases import sparse_segment
from tests.truth.entries import dense
from tests.truth.kinds import QUICK, mixed_case


def jacobians(problem, points, eta):
    signed = FloatTerms(problem, points).signed_entries(eta)
    return signed, np.array([dense(problem, one) for one in signed])


def assert_close(ours, theirs):
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-8 * np.abs(theirs).max())


@pytest.mark.parametrize("kind", [*QUICK, "passage", "flat+shear", "centre"])
@pytest.mark.parametrize("smallest_split", [4, 1000])
def test_inverse_and_solution_are_the_dense_ones(kind, smallest_split, monkeypatch):
    monkeypatch.setattr(triangular, "_SMALLEST_SPLIT", smallest_split)
    monkeypatch.setattr(partition, "_FEWEST_IN_STRIP", smallest_split)
    partition.partition.cache_clear()
    segment, random = mixed_case(kind).segment, np.random.default_rng(0)
    signed, matrices = jacobians(segment.problem, segment.nodes, segment.eta)
    units, right = 10 ** random.uniform(-1, 1, matrices.shape[1]), random.normal(size=matrices.shape[:2])
    factors, result = (
        Elimination(segment.problem, NumpyBackend(), signed, units),
        np.full_like(matrices, np.nan),
    )
    factors.write_inverses(result)
    assert_close(result, np.linalg.inv(matrices))
    assert_close(factors.solve(right[:, None]), right[:, None] @ np.linalg.inv(matrices))


def test_a_part_is_solved_for_its_own_unknowns_alone():
    segment = mixed_case("plain").segment
    problem, series = segment.problem, ("stable_u", "stable_v")
    part = Part(("eigenvector scale", "eigenvector angle", *series), ("decay", "spin", *series))
    signed, matrices = jacobians(problem, segment.nodes, segment.eta)
    right = np.random.default_rng(0).normal(size=matrices.shape[:2])
    factors = Elimination(problem, NumpyBackend(), signed, np.ones(problem.unknowns.size), part)
    steps = factors.solve(right[:, None])[:, 0]
    rows = problem.rows.positions(part.rows)
    assert_close((steps[:, None] @ matrices)[:, 0, rows], right[:, rows])
    assert not np.delete(steps, problem.unknowns.positions(part.unknowns), axis=1).any()


@pytest.mark.parametrize("kind", ["doubled+shear", "negative+derivatives"])
def test_the_approximate_inverse_is_exact_at_the_chebyshev_zeros(kind):
    segment, places = replace(mixed_case(kind, wobble=1e-3).segment, inverse_degree=3), chebpts1(4)
    points, eta = (chebval(places, lobatto_coefficients(x)).T for x in (segment.nodes, segment.eta))
    inverse = approximate_inverse(segment, NumpyBackend())
    assert_close(
        np.moveaxis(chebval(places, inverse), -1, 0),
        np.linalg.inv(jacobians(segment.problem, points, eta)[1]),
    )


def test_a_singular_jacobian_is_refused():
    with pytest.raises(NotProved, match="singular"):
        approximate_inverse(sparse_segment({}, {}), NumpyBackend())
