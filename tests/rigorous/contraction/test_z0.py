"""Lemma 11: the allowance for rounding in A A†, with terms that have no error of their own."""

from contextlib import nullcontext
from fractions import Fraction

import pytest

from snakeproof.rigorous.arithmetic.chebyshev import ChebyshevExpansion, at_zeros
from snakeproof.rigorous.arithmetic.constants import lebesgue
from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction import z0
from snakeproof.rigorous.contraction.extent import Extent
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.problem import Key
from snakeproof.rigorous.contraction.terms import Term, expand
from tests.rigorous.exact import U
from tests.truth.cases import sparse_case


def bound_for(gain, eta):
    """Z0 in the block (alpha, alpha), where A DF is the product of these two Chebyshev sums."""
    case = sparse_case(row="arclength", gain=gain, cut=len(eta) - 1)
    problem, norms = case.problem, Norms(case.problem, case.segment.nu)
    terms = {
        key: Term(
            ChebyshevExpansion(0 * term.expansion.coefficients, Bound(0 * term.expansion.rest.value)),
            low=term.low,
        )
        for key, term in expand(case.segment).items()
    }
    terms[Key("arclength", "alpha")].expansion.coefficients[:, 0] = eta
    gains = Gains(Extent(case.segment), norms, case.inverse)
    product, _ = z0.finite_block(problem, terms, case.inverse, norms, gains, None, CPU, nullcontext)
    return product.value[0, 0], problem.rows.size


def test_a_product_that_only_rounds_to_one():
    bound, _ = bound_for([1 / 3], [3.0])
    assert 1 / 3 * 3.0 == 1
    assert 0 < 1 - 3 * Fraction(1 / 3) <= bound < 1e-13


@pytest.mark.parametrize(("inverse_degree", "cut_degree"), [(0, 0), (3, 0), (1, 5)])
def test_every_rounding_of_the_lemma_is_allowed_for(inverse_degree, cut_degree):
    """No input makes all roundings their worst, so this holds the bound to the lemma's formula."""
    bound, size = bound_for([1.0] + [0.0] * inverse_degree, [1.0] + [0.0] * cut_degree)
    count = inverse_degree + cut_degree + 1
    roundings = size + (inverse_degree + 1) + (cut_degree + 1) + 2  # The last are those of the assembly.
    allowance = lebesgue(count).value * ((roundings + 2) * U + 2 * at_zeros(count - 1, count).rad.max())
    assert allowance <= bound < 1.01 * allowance
