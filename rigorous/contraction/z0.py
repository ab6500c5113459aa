"""Z0: the finite block of I − A(s) DF(x̄(s)), for all s (Lemma 11)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager

import numpy as np

from snakeproof.rigorous.arithmetic.chebyshev import ChebyshevExpansion, at_zeros
from snakeproof.rigorous.arithmetic.constants import compound, lebesgue
from snakeproof.rigorous.arithmetic.device import CPU, Device
from snakeproof.rigorous.arithmetic.rounding import TINY, UNIT, Array, Bound
from snakeproof.rigorous.contraction.assembly import Panel, panels, signed_entries, times_jacobian
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.contraction.products import Factors, SpotCheck
from snakeproof.rigorous.contraction.terms import Terms

Clock = Callable[[], AbstractContextManager[object]]
"""Entered round the work that a device may take over, so that a caller can time it."""


def defect(norms: Norms, columns: Sequence[Panel], products: Sequence[Array]) -> Bound:
    """The block norms of I − product, with the product's underflow added. Overwrites the products."""
    sums = np.full(norms.weights.value.shape, np.inf)
    for panel, product in zip(columns, products, strict=True):
        product[np.arange(len(product)), panel.columns] -= 1.0
        sums[:, panel.columns] = (norms.weights @ Bound(np.abs(product, out=product).T)).value
    computed = Bound(sums) * (Bound.of(1) + Bound.of(UNIT))
    return norms.operator(computed + norms.weights.sum(axis=1)[:, None] * Bound.of(TINY))


def coefficients_of(problem: ZeroProblem, terms: Terms) -> Array:
    """The signed entries of A†, for each T_k."""
    return signed_entries(problem, {key: (t.expansion.coefficients, t.low) for key, t in terms.items()})


def finite_block(
    problem: ZeroProblem,
    terms: Terms,
    inverse: Array,
    norms: Norms,
    gains: Gains,
    device: Device,
    clock: Clock,
) -> tuple[Bound, Bound]:
    """Bound ‖I − A A†‖ and ‖A (DF − A†)‖ on the finite block, but for the remainders."""
    entries, columns = coefficients_of(problem, terms), panels(problem)
    count = len(inverse) + len(entries) - 1
    chebyshev = at_zeros(count - 1, count)
    factors = Factors(chebyshev.mid, inverse, entries, columns)
    # Each factor has the error of the nodes and of underflow; the counts are the rounded sums.
    each_factor = [Bound(chebyshev.rad).max(), Bound.of(UNIT)]
    assembly = int(np.max([panel.roundings for panel in columns]))
    error = compound([len(inverse), len(entries), assembly, problem.rows.size], 2 * each_factor)

    check = None if device is CPU else SpotCheck(factors, error)
    worst = Bound.of(0)
    each_node = factors.products(device)
    for node in range(count):
        with clock():
            products = next(each_node)
        if check is not None:
            check(node, products)
        worst = worst.join(defect(norms, columns, products))

    def through_inverse(size: Callable[[ChebyshevExpansion], Bound]) -> Bound:
        sizes = {key: (size(terms[key].expansion), terms[key].low) for key in problem.windows}
        return norms.operator(times_jacobian(problem, gains.columns, sizes))

    rounding = error * through_inverse(ChebyshevExpansion.polynomial_size)
    return lebesgue(count) * (worst + rounding), through_inverse(lambda expansion: expansion.rest)
