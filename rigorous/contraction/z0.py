"""Z0, the norm of the finite block of I − A(s) DF(x̄(s)), for all s (Lemma 11).

A†(s) is the finite block of DF, cut at a degree in s. So I − A A† is a polynomial in s, which its values
at enough Chebyshev zeros bound. What was cut off is bounded through Ā, the entrywise majorant of A, and so
are the small entries of A A†.

Each bound is a matrix, whose entry [i, j] is a norm from block j to block i.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import at_zeros
from snakeproof.rigorous.arithmetic.constants import compound, lebesgue
from snakeproof.rigorous.arithmetic.device import CPU, Device
from snakeproof.rigorous.arithmetic.rounding import TINY, UNIT, Array, Bound, Floats, up
from snakeproof.rigorous.contraction.assembly import signed_entries, times_jacobian, unsigned_entries
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.contraction.products import Factors, SpotCheck, Tile
from snakeproof.rigorous.contraction.terms import Terms
from snakeproof.rigorous.contraction.thinning import thinned

_NEGLIGIBLE = 2.0**-5
"""An entry of Z0 may grow by about twice this share of the other parts of Z. Most grow by far less."""

Clock = Callable[[], AbstractContextManager[object]]
"""A context that is entered round the work that a device may take over, so that a caller can time it."""


def defect(norms: Norms, factors: Factors, tiles: Iterable[Tile]) -> Bound:
    """Bound the block norms of I − C_l over all nodes l, with the underflow of each product C_l added.

    `tiles` are the computed products of these factors, and are overwritten. C_l is 0 outside them.
    """
    block_count, size = norms.weights.value.shape
    # Indexed by node, column and block. A column that no patch holds would stay infinite.
    column_norms = np.full((len(factors.chebyshev), size, block_count), np.inf)
    for patch in factors.patches:
        column_norms[:, patch.panel.columns] = 0.0
    for number, span, product in tiles:
        columns = factors.patches[number].panel.columns
        unknowns = factors.patches[number].unknowns[span]
        product[:, columns[:, None] == unknowns] -= 1.0
        column_norms[:, columns] += np.abs(product, out=product) @ norms.weights.value.T[unknowns]
    # An entry was rounded in the subtraction of 1, and then in a weighted sum over all the unknowns.
    unrounded = Bound(up(column_norms, 1 + size).swapaxes(1, 2))
    underflow = norms.weights.sum(axis=1)[:, None] * Bound.of(TINY)
    return norms.operator(unrounded + underflow).max(axis=0)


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
    assembly = max(patch.panel.roundings for patch in factors.patches)
    product_sum = factors.inverse.shape[1]
    node_error = Bound(chebyshev.rad).max()
    underflow = Bound.of(UNIT)
    each_factor = [node_error, underflow]
    return compound([inverse_sum, entries_sum, assembly, product_sum], each_factor + each_factor)


def _checked_products(
    factors: Factors, gains: Gains, error: Bound, device: Device, clock: Clock
) -> Iterator[Tile]:
    """Yield the tiles of the products from the device. Unless it is the CPU, each is spot-checked first."""
    spot_check = None if device is CPU else SpotCheck(factors, gains.majorant, error)
    tiles = factors.products(device)
    while True:
        with clock():
            tile = next(tiles, None)
        if tile is None:
            return
        if spot_check is not None:
            spot_check(tile)
        yield tile


def finite_block(
    problem: ZeroProblem,
    terms: Terms,
    inverse: Floats,
    norms: Norms,
    gains: Gains,
    z1: Bound | None,
    device: Device,
    clock: Clock,
) -> tuple[Bound, Bound]:
    """Return the two parts of Z0, which bound ‖I − A A†‖ and ‖A (DF − A†)‖ on the finite block (Lemma 11).

    If `z1` is given, the entries of A A† that are negligible beside it are not computed, and their bound
    goes into the second part. Any `z1` is sound. The remainders of the terms are left to `z1.remainders`.
    """
    kept_sizes = {key: (terms[key].expansion.polynomial_size(), terms[key].low) for key in problem.windows}
    cut_sizes = {key: (terms[key].expansion.rest, terms[key].low) for key in problem.windows}
    kept_entries = unsigned_entries(problem, kept_sizes)
    cut_entries = unsigned_entries(problem, cut_sizes)
    cut_off = norms.operator(times_jacobian(problem, gains.columns, cut_entries))
    allowance = np.zeros_like(cut_off.value) if z1 is None else _NEGLIGIBLE * (z1.value + cut_off.value)
    patches, left_out = thinned(problem, kept_entries, norms, gains, allowance)

    entries = coefficients_of(problem, terms)
    product_degree = (len(inverse) - 1) + (len(entries) - 1)
    count = product_degree + 1
    chebyshev = at_zeros(product_degree, count)
    factors = Factors(chebyshev.mid, inverse, entries, patches)
    error = _relative_error(factors, chebyshev)
    at_nodes = defect(norms, factors, _checked_products(factors, gains, error, device, clock))

    rounding = error * norms.operator(times_jacobian(problem, gains.columns, kept_entries))
    for_all_s = lebesgue(count) * (at_nodes + rounding)
    return for_all_s, cut_off + left_out
