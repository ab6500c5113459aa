"""Z1, the parts of I − A(s) DF(x̄(s)) that involve a tail or a remainder, for all s (Lemmas 12 and 31).

Z1 = T + C. T is `tail_rows` plus `remainders`, and holds on all columns. C is `convolved_columns` plus
`summed_columns`, and bounds the finite rows on the tail columns. Each function returns a matrix, whose
entry [i, j] is a norm from block j to block i.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from snakeproof.rigorous.arithmetic.rounding import Bound, BoundTable
from snakeproof.rigorous.contraction.extent import Extent, as_fraction
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.mirror import mirror_size_at_centre, reflection_norm, with_image
from snakeproof.rigorous.contraction.problem import Family, Reading, View
from snakeproof.rigorous.contraction.spreads import growth, size_on_interval
from snakeproof.rigorous.contraction.terms import Term, Terms
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation
from snakeproof.rigorous.sequences.space import cropped, grid
from snakeproof.rigorous.sequences.weights import geometric


def _empty_table(extent: Extent) -> BoundTable:
    """Return a matrix of zeros with one row and one column for each block."""
    block_count = len(extent.problem.unknowns.spaces)
    return BoundTable(block_count, block_count)


def _series_row_derivatives(terms: Terms, extent: Extent) -> Terms:
    """Return the terms that are derivatives of a series row in an unknown, without the diagonals."""
    problem = extent.problem
    return {
        key: term
        for key, term in terms.items()
        if key.row in problem.family_of and key.column in problem.unknowns.index
    }


def _convolution_in_tail_rows(extent: Extent, family: Family, view: View, term: Term) -> Bound:
    """Bound the norm of h ↦ the tail of A (∂N ∗ view of h), where ∂N is the `term`.

    The caller adds the mirror image of h.
    """
    nu = extent.segment.nu[family.name]
    if view.is_plain:
        return extent.tail_norm(family) * nu.norm(term.moduli, term.low)
    # A view with a factor n or m is bounded in the flat norm only, from which A must lift it again.
    from_flat_norm = extent.lifting_norm(family) * nu.flat.norm(term.moduli, term.low)
    return from_flat_norm * extent.view_norm(view)


def tail_rows(terms: Terms, extent: Extent) -> Bound:
    """Bound the tail rows of I − A DF on every column: finite, tail and scalar (T in Lemma 12).

    There A cancels the diagonal exactly. What is left is the derivative of N, divided by the diagonal.
    """
    problem = extent.problem
    block_index = problem.unknowns.index
    table = _empty_table(extent)
    for (row, column, view, order), term in _series_row_derivatives(terms, extent).items():
        if order > 0:
            continue  # The factor `with_image` covers the mirror images of all orders (Lemma 31(2)).
        family = problem.family_of[row]
        if view is None:
            norm = extent.tail_of(family, term.moduli, term.low)
        else:
            norm = _convolution_in_tail_rows(extent, family, view, term) * with_image(extent, family)
        table.add((block_index[row], block_index[column]), norm)
    return table.bound


def remainders(terms: Terms, extent: Extent, gains: Gains) -> Bound:
    """Bound what the remainders of the terms add, in all rows and on all columns (Lemmas 25 and 31(2))."""
    problem = extent.problem
    table = _empty_table(extent)
    for (row, column, view, order), term in _series_row_derivatives(terms, extent).items():
        norm = term.far
        if view is not None:
            two_sided_view = extent.view_norm(view) * with_image(extent, problem.family_of[row])
            # The term of a mirrored order m holds ε^m already, and acts on that order moved to −m.
            norm *= two_sided_view * reflection_norm(extent.segment.weights(row), order)
        table.add((..., problem.unknowns.index[column]), gains.of_flat_row(row) * norm)
    return table.bound


def _convolution_on_tail_columns(extent: Extent, gains: Gains, row: str, view: View, term: Term) -> Bound:
    """Bound each block of A times the finite modes of ∂N ∗ (view of h), for h of norm 1 in the tail.

    ∂N is the `term`. It has finitely many modes, so only the tail modes in a finite box reach a finite
    row. The worst of them gives the norm.
    """
    family = extent.problem.family_of[row]
    mode_gains, low = gains.through_convolution(row, term.moduli, term.low)
    _, orders, width = mode_gains.value.shape
    # A column of the order m acts at the order m, and its mirror image at −m. The box holds both kinds.
    highest_order = max(low + orders - 1, -low)
    box = (highest_order + 1, width)
    n, m = grid(box)
    column_gains = Bound(cropped(mode_gains.value, box, -low))

    mirror_size = mirror_size_at_centre(extent, family)
    if mirror_size is not None:  # Lemma 31(2)
        up_to_order_zero = cropped(mode_gains.value, box, -highest_order - low)
        image_gains = Bound(up_to_order_zero[:, ::-1])
        mirror_powers = geometric(Fraction(1), as_fraction(mirror_size), box)
        column_gains += (image_gains * mirror_powers).where(m > 0)

    view_factors = Bound.of(n**view.n_power * m**view.m_power)
    factors = view_factors * extent.segment.weights(row).reciprocals(box)
    on_tail = (column_gains * factors).where(family.space.tail(box))
    return on_tail.max(axis=(1, 2))


def convolved_columns(terms: Terms, extent: Extent, gains: Gains) -> Bound:
    """Bound the finite part of A DF on the tail columns, through the series rows (C in Lemma 12)."""
    table = _empty_table(extent)
    for (row, column, view, order), term in terms.items():
        if view is not None and order == 0:
            norm = _convolution_on_tail_columns(extent, gains, row, view, term)
            table.add((..., extent.problem.unknowns.index[column]), norm)
    return table.bound


def _reading_on_tail(extent: Extent, reading: Reading) -> Bound:
    """Bound the norm of a reading as a functional on the tail of its block: the E_tail of Lemma 8(2)."""
    family = extent.problem.family_of[reading.block]
    modulus = extent.phase(reading)
    n_power = reading.n_power
    if reading.spread is not None:  # Lemma R1
        factor, spread = reading.spread
        modulus *= growth(factor, extent.scalars[spread].size())
        more_power, _ = size_on_interval(factor, derivatives=0)
        n_power += more_power
    phase = as_fraction(modulus)
    level = Fraction(abs(reading.level))
    powers = (n_power, reading.m_power)
    norm = extent.summing_norm(reading.block, phase, level, powers, family.space.corners)

    mirror_size = mirror_size_at_centre(extent, family)
    if mirror_size is not None:
        # The mirror image is read at the level ε/level, and has no order 0 (Lemma 31(2)).
        corner_n, corner_m = family.space.corners
        image_corners = (corner_n, np.maximum(corner_m, 1))
        image_level = as_fraction(mirror_size) / level
        norm += extent.summing_norm(reading.block, phase, image_level, powers, image_corners)
    return norm


def summed_columns(extent: Extent, gains: Gains) -> Bound:
    """Bound the finite part of A DF on the tail columns, through the scalar rows (C in Lemma 12).

    A `Functional` reads finite modes only, and adds nothing.
    """
    problem = extent.problem
    evaluate = Evaluation(Balls(), extent.scalars)
    table = _empty_table(extent)
    for key, parts in problem.kernels.items():
        for factor, reading in parts:
            if isinstance(reading, Reading):
                gain = gains.border[key.row] * evaluate(factor).size()
                table.add((..., problem.unknowns.index[key.column]), gain * _reading_on_tail(extent, reading))
    return table.bound
