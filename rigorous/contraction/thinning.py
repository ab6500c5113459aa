"""Choosing the parts of the product A A† that are worth computing, and bounding the others (Lemma 11).

The modes of a series decay. So a few neighbouring columns of DF are large in only a few rows, and A takes
those rows to only some unknowns. The product, which is the costliest step of a proof, is formed on these
alone. All else is bounded through the majorants of the two factors, which does not depend on s.
"""

from __future__ import annotations

import numpy as np

from snakeproof.rigorous.arithmetic.rounding import TINY, Array, Bound, Indices, Mask, frozen, spans
from snakeproof.rigorous.contraction.assembly import panels
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.contraction.products import Patch

_COLUMNS = 80
"""The most columns of a patch. Fewer would reach fewer rows, but A would be evaluated more often."""


def _approx_neighbours(problem: ZeroProblem, columns: Indices) -> list[Indices]:
    """Divide a panel's columns into groups of nearby modes. Return the places of each group in the panel."""
    spaces = problem.unknowns.spaces.values()
    n = np.concatenate([space.coordinates[0] for space in spaces])[columns]
    m = np.concatenate([space.coordinates[1] for space in spaces])[columns]
    by_mode = np.lexsort((n, m))
    return [by_mode[span] for span in spans(len(columns), _COLUMNS)]


def _approx_needed(shares: Array) -> Mask:
    """Return which places of the last axis to keep, so that the other shares add up to at most 1 along it."""
    smallest_first = np.argsort(shares.max(axis=0))
    sums = np.cumsum(shares.take(smallest_first, axis=1), axis=1)
    is_needed = np.ones(len(smallest_first), dtype=bool)
    is_needed[smallest_first[sums.max(axis=0) <= 1]] = False
    return is_needed


class _Chooser:
    """Chooses the rows and the unknowns of a patch, in plain floating point. Any choice would be sound.

    What either choice leaves out adds about allowance[i, j] at most to the norm from block j to block i.
    """

    def __init__(self, norms: Norms, gains: Gains, allowance: Array) -> None:
        self._blocks = norms.weights.value.argmax(axis=0)
        self._weights = norms.weights.value.max(axis=0)
        prices = 1 / (allowance + TINY)
        # At [j, k]: the share of its allowance that a column of the block j spends on a 1 at the place k.
        self._row_prices = (prices[:, :, None] * gains.columns.value[:, None]).max(axis=0)
        self._unknown_prices = prices[self._blocks].T * self._weights

    def _approx_places(self, columns: Indices, sizes: Bound, prices: Array) -> Mask:
        return _approx_needed(sizes.value * prices[self._blocks[columns]] / self._weights[columns, None])

    def approx_rows(self, columns: Indices, rows: Indices, sizes: Bound) -> Mask:
        """Return which of these rows to keep, given the sizes of these columns of A† in them."""
        return self._approx_places(columns, sizes, self._row_prices[:, rows])

    def approx_unknowns(self, columns: Indices, sizes: Bound) -> Mask:
        """Return which unknowns to keep, given the sizes of these columns of A A† in all of them."""
        return self._approx_places(columns, sizes, self._unknown_prices)


def thinned(
    problem: ZeroProblem, unsigned: Array, norms: Norms, gains: Gains, allowance: Array
) -> tuple[list[Patch], Bound]:
    """Return patches that hold each column once, and the block norms of the E of Lemma 11.

    E bounds the part of A A† that the patches leave out. `unsigned` bounds the signed entries of A† for
    all s. The norms of E come to about twice `allowance` at most, and nothing rests on that.
    """
    chooser = _Chooser(norms, gains, allowance)
    patches = []
    column_norms = np.zeros(gains.columns.value.shape)
    for panel in panels(problem):
        majorant = panel.majorant(unsigned)
        for places in _approx_neighbours(problem, panel.columns):
            columns = panel.columns[places]
            sizes = majorant[places]
            keeps_row = chooser.approx_rows(columns, panel.rows, sizes)
            other_rows = gains.columns[:, panel.rows[~keeps_row]] @ sizes[:, ~keeps_row].transposed()

            images = sizes[:, keeps_row] @ gains.majorant[panel.rows[keeps_row]]
            keeps_unknown = chooser.approx_unknowns(columns, images)
            # I has its entries there, so they must be computed.
            keeps_unknown[columns] = True
            other_unknowns = norms.weights.where(~keeps_unknown) @ images.transposed()

            column_norms[:, columns] = (other_rows + other_unknowns).value
            narrow_panel = panel.part(places, np.flatnonzero(keeps_row))
            patches.append(Patch(narrow_panel, frozen(np.flatnonzero(keeps_unknown))))
    return patches, norms.operator(Bound(column_norms))
