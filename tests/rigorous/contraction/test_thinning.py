"""Lemma 11: whatever the patches leave out of A A† is paid for, and the allowance is about kept."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval

from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction import products, thinning, z0
from snakeproof.rigorous.contraction.assembly import panels
from snakeproof.rigorous.contraction.bounds import bound_segment
from snakeproof.rigorous.contraction.extent import Extent
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.norms import Norms
from tests.truth.cases import random_case
from tests.truth.entries import dense


@pytest.fixture(scope="module")
def case():
    return random_case(20, wobble=1e-4).inverted()


@pytest.fixture(autouse=True)
def small_patches(monkeypatch):
    monkeypatch.setattr(thinning, "_COLUMNS", 9)
    monkeypatch.setattr(products, "_CPU_ENTRIES", 1)
    monkeypatch.setattr(products, "_FEWEST_UNKNOWNS", 20)


@pytest.fixture
def at_random(monkeypatch):
    """The lemma holds for any choice of rows and of unknowns."""
    random = np.random.default_rng(0)
    monkeypatch.setattr(thinning, "_approx_needed", lambda shares: random.random(shares.shape[1]) < 0.7)


def parts_of(case):
    norms = Norms(case.problem, case.segment.nu)
    return norms, Gains(Extent(case.segment), norms, case.inverse)


def block_norms(norms, transposed):
    return norms.operator(norms.weights @ Bound.of(transposed.T)).value


def test_a_part_of_a_panel_has_its_entries(case):
    random = np.random.default_rng(0)
    signed = random.normal(size=z0.coefficients_of(case.problem, case.terms).shape[1])
    signed[0] = 0.0
    for panel in panels(case.problem):
        columns = random.permutation(len(panel.columns))[2:]
        rows = random.permutation(len(panel.rows))[5:]
        part = panel.part(columns, rows)
        assert np.array_equal(part.entries(signed), panel.entries(signed)[np.ix_(columns, rows)])
        assert np.array_equal(part.columns, panel.columns[columns])
        assert np.array_equal(part.rows, panel.rows[rows])


@pytest.mark.usefixtures("at_random")
def test_every_term_of_the_product_is_in_a_patch_or_is_paid_for(case):
    norms, gains = parts_of(case)
    unsigned = np.abs(z0.coefficients_of(case.problem, case.terms)).sum(axis=0)
    patches, bound = thinning.thinned(case.problem, unsigned, norms, gains, np.ones((18, 18)))

    jacobian = dense(case.problem, unsigned, absolute=True)
    inverse = np.abs(case.inverse).sum(axis=0)
    left_out = jacobian @ inverse
    for panel, unknowns in patches:
        assert set(panel.columns) <= set(unknowns)
        computed = jacobian[np.ix_(panel.columns, panel.rows)] @ inverse[np.ix_(panel.rows, unknowns)]
        left_out[np.ix_(panel.columns, unknowns)] -= computed
    assert sorted(np.concatenate([panel.columns for panel, _ in patches])) == list(range(len(jacobian)))
    np.testing.assert_allclose(bound.value, block_norms(norms, left_out), rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("scale", [1.0, 0.0], ids=["inverse", "zero"])
@pytest.mark.usefixtures("at_random")
def test_z0_bounds_the_true_defect_whatever_is_left_out(case, scale):
    """With A = 0 the defect is I, of which no entry may be lost."""
    scaled = replace(case, inverse=scale * case.inverse)
    norms, gains = parts_of(scaled)
    product, rest = z0.finite_block(
        case.problem, case.terms, scaled.inverse, norms, gains, None, CPU, nullcontext
    )
    entries = z0.coefficients_of(case.problem, case.terms)
    for s in (-1.0, 0.3, 1.0):
        transposed = dense(case.problem, chebval(s, entries)) @ chebval(s, scaled.inverse)
        true_norms = block_norms(norms, np.eye(len(transposed)) - transposed)
        assert (true_norms <= (product + rest).value * (1 + 1e-9)).all()


def test_the_terms_that_are_left_out_go_into_z0(case):
    """With an endless allowance no row is kept. The product is then 0, and all of Ā B̄ is left out."""
    norms, gains = parts_of(case)
    endless = Bound(np.full((18, 18), 1e30))
    product, rest = z0.finite_block(
        case.problem, case.terms, case.inverse, norms, gains, endless, CPU, nullcontext
    )
    unsigned = np.abs(z0.coefficients_of(case.problem, case.terms)).sum(axis=0)
    whole = dense(case.problem, unsigned, absolute=True) @ np.abs(case.inverse).sum(axis=0)
    assert (np.diag(product.value) >= 1).all()
    assert (rest.value >= block_norms(norms, whole) * (1 - 1e-9)).all()


def test_quick_bounds_lose_no_more_than_their_allowance(case):
    sharp = case.bounds
    quick = bound_segment(case.segment, lambda: case.inverse, Bound(case.reach), sharp=False)
    loss = quick.z0_rest.value - sharp.z0_rest.value
    # Each of the two choices has the allowance, and the two columns of a mode may both use it.
    allowed = 2 * np.sqrt(2) * z0._NEGLIGIBLE * (sharp.z1.value + sharp.z0_rest.value)
    assert loss.max() > 1e-6
    assert (loss <= allowed + 1e-100).all()


def test_an_inverse_in_single_precision_has_the_bounds_of_the_same_doubles(case):
    single = replace(case, inverse=case.inverse.astype(np.float32))
    double = replace(case, inverse=single.inverse.astype(np.float64))
    assert single.bounds.seal == double.bounds.seal
