"""F and DF in floats, against the naive F."""

from dataclasses import replace

import numpy as np
import pytest

from snakeproof.accel.floats.terms import FloatTerms
from tests.truth import naive
from tests.truth.entries import dense
from tests.truth.kinds import KINDS, mixed_case
from tests.truth.measure import Truth


def decaying(kind, factor):
    """One point, whose modes fall by this factor. The grid is chosen for modes that fall quickly."""
    case = mixed_case(kind)
    sizes = [factor ** (n + m) for _, n, m, _ in naive.unknown_coordinates(case.layout)]
    segment = replace(case.segment, nodes=case.segment.nodes[:1] * sizes, eta=case.segment.eta[:1])
    return Truth(replace(case, segment=segment), 0.0)


@pytest.mark.parametrize("kind", KINDS)
def test_residual_and_jacobian_are_the_naive_ones(kind):
    truth = decaying(kind, 0.1)
    segment = truth.case.segment
    terms = FloatTerms(truth.problem, segment.nodes)
    np.testing.assert_allclose(terms.residual()[0], truth.residual.astype(float), rtol=0, atol=1e-12)
    jacobian = dense(truth.problem, terms.signed_entries(segment.eta)[0])
    # A mirror image meets orders of ∂N that are too high for the grid, and these are left out.
    allowed = 1e-7 if truth.layout.kind.epsilon_sign else 1e-12
    np.testing.assert_allclose(jacobian, truth.jacobian.astype(float), rtol=0, atol=allowed)


@pytest.mark.parametrize("kind", ["doubled+shear", "passage+derivatives", "centre+waves+derivatives"])
def test_the_points_of_a_batch_do_not_mix(kind):
    segment = mixed_case(kind).segment
    batch = FloatTerms(segment.problem, segment.nodes)
    residuals, entries = batch.residual(), batch.signed_entries(segment.eta)
    for k in range(len(segment.nodes)):
        alone = FloatTerms(segment.problem, segment.nodes[k : k + 1])
        np.testing.assert_allclose(residuals[k], alone.residual()[0], rtol=0, atol=1e-13)
        np.testing.assert_allclose(
            entries[k], alone.signed_entries(segment.eta[k : k + 1])[0], rtol=0, atol=1e-13
        )
