"""Z0, the norm of the finite block of I − A(s) DF(x̄(s)), for all s (Lemma 11).

A†(s) is the finite block of DF, cut at a degree in s. So I − A A† is a polynomial in s, which its values
at enough Chebyshev zeros bound. What was cut off is bounded through Ā, the entrywise majorant of A.
Each bound is a matrix, whose entry [i, j] is a norm from block j to block i.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import at_zeros
from snakeproof.rigorous.arithmetic.constants import compound, lebesgue
from snakeproof.rigorous.arithmetic.device import CPU, Device
from snakeproof.rigorous.arithmetic.rounding import TINY, UNIT, Array, Bound
from snakeproof.rigorous.contraction.assembly import Panel, panels, signed_entries, times_jacobian
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.problem import Key, ZeroProblem
from snakeproof.rigorous.contraction.products import Factors, SpotCheck
from snakeproof.rigorous.contraction.terms import Terms

Clock = Callable[[], AbstractContextManager[object]]
"""A context that is entered round the work that a device may take over, so that a caller can time it."""


def defect(norms: Norms, columns: Sequence[Panel], products: Sequence[Array]) -> Bound:
    """Bound the block norms of I − C, for a computed product C, with the underflow of that product added.

    `products` holds the transpose of C, one array for each panel of `columns`. They are overwritten.
    """
    # A column that no panel holds would stay infinite.
    column_norms = np.full(norms.weights.value.shape, np.inf)
    for panel, product in zip(columns, products, strict=True):
        product[np.arange(len(product)), panel.columns] -= 1.0
        sizes = Bound(np.abs(product, out=product).T)
        column_norms[:, panel.columns] = (norms.weights @ sizes).value
    # The subtraction of 1 has rounded once.
    unrounded = Bound(column_norms) * (Bound.of(1) + Bound.of(UNIT))
    underflow = norms.weights.sum(axis=1)[:, None] * Bound.of(TINY)
    return norms.operator(unrounded + underflow)


def coefficients_of(problem: ZeroProblem, terms: Terms) -> Array:
    """Return the Chebyshev coefficients of the signed entries of A†(s), one row for each T_k."""
    coefficients = {key: (term.expansion.coefficients, term.low) for key, term in terms.items()}
    return signed_entries(problem, coefficients)


def _relative_error(factors: Factors, chebyshev: Ball) -> Bound:
    """Return the ζ of Lemma 11: each entry of a computed product errs by at most ζ times that of Ā B̄.

    `chebyshev` encloses the T_k at the nodes. The product is computed from its midpoints.
    """
    inverse_sum = len(factors.inverse)
    entries_sum = len(factors.entries)
    assembly = max(panel.roundings for panel in factors.panels)
    product_sum = factors.inverse.shape[1]
    node_error = Bound(chebyshev.rad).max()
    underflow = Bound.of(UNIT)
    each_factor = [node_error, underflow]
    return compound([inverse_sum, entries_sum, assembly, product_sum], each_factor + each_factor)


def _largest_defect(factors: Factors, norms: Norms, error: Bound, device: Device, clock: Clock) -> Bound:
    """Bound the block norms of I − C_l over all nodes l, where C_l is the device's product."""
    spot_check = None if device is CPU else SpotCheck(factors, error)
    largest = Bound.of(0)
    each_node = factors.products(device)
    for node in range(len(factors.chebyshev)):
        with clock():
            products = next(each_node)
        if spot_check is not None:
            spot_check(node, products)
        largest = largest.join(defect(norms, factors.panels, products))
    return largest


def finite_block(
    problem: ZeroProblem,
    terms: Terms,
    inverse: Array,
    norms: Norms,
    gains: Gains,
    device: Device,
    clock: Clock,
) -> tuple[Bound, Bound]:
    """Return the two parts of Z0, which bound ‖I − A A†‖ and ‖A (DF − A†)‖ on the finite block (Lemma 11).

    The remainders of the terms are left to `z1.remainders`.
    """
    entries = coefficients_of(problem, terms)
    product_degree = (len(inverse) - 1) + (len(entries) - 1)
    count = product_degree + 1
    chebyshev = at_zeros(product_degree, count)
    factors = Factors(chebyshev.mid, inverse, entries, panels(problem))
    error = _relative_error(factors, chebyshev)
    at_nodes = _largest_defect(factors, norms, error, device, clock)

    def norm_after_inverse(sizes: Mapping[Key, Bound]) -> Bound:
        """Bound the block norms of Ā B, where B is the majorant of DF for terms of these sizes."""
        with_first_orders = {key: (size, terms[key].low) for key, size in sizes.items()}
        return norms.operator(times_jacobian(problem, gains.columns, with_first_orders))

    kept_sizes = {key: terms[key].expansion.polynomial_size() for key in problem.windows}
    rounding = error * norm_after_inverse(kept_sizes)
    for_all_s = lebesgue(count) * (at_nodes + rounding)
    cut_sizes = {key: terms[key].expansion.rest for key in problem.windows}
    return for_all_s, norm_after_inverse(cut_sizes)
