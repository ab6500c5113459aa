"""The weighted ℓ¹ norms of finite vectors and matrices, block by block (Lemma 7)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.problem import ZeroProblem
from snakeproof.rigorous.sequences.space import Space
from snakeproof.rigorous.sequences.weights import Weights


class _SeriesBlock(NamedTuple):
    """A block that is a series: its number among the blocks, the span of its coordinates, and its norm."""

    number: int
    span: slice
    space: Space
    weights: Weights


class Norms:
    """The norms on the finite part of a problem's unknowns.

    The scalars come first, so for a scalar the number of its block is also the position of its coordinate.
    Each method therefore starts from the first coordinates, and then overwrites the entries of the series.
    """

    def __init__(self, problem: ZeroProblem, nu: Mapping[str, Weights]) -> None:
        blocks = problem.unknowns
        self._block_count = len(blocks.spaces)
        self._series = [
            _SeriesBlock(blocks.index[block], blocks.slices[block], family.space, nu[family.name])
            for block, family in problem.family_of.items()
        ]
        rows = np.eye(self._block_count, blocks.size)
        for number, span, space, weights in self._series:
            n, m, _ = space.coordinates
            rows[number] = 0.0
            rows[number, span] = weights.on(space.box).value[m, n] * space.multiplicity
        self.weights = Bound(rows)
        """`weights @ |x|` bounds the norm of each block of x.

        It takes |Re z| + |Im z| for the modulus of a mode z, and so is at most √2 times too large.
        """

    def vector(self, sizes: Bound) -> Bound:
        """Bound the norm of each block, for vectors whose coordinates on the last axis are within `sizes`."""
        norms = sizes.value[..., : self._block_count].copy()
        for number, span, space, weights in self._series:
            norms[..., number] = weights.norm(space.moduli(sizes[..., span])).value
        return Bound(norms)

    def operator(self, columns: Bound) -> Bound:
        """Bound the operator norm from each block j to each block i, at [..., i, j].

        `columns[..., i, k]` bounds the norm of block i of the matrix's column k. In a weighted ℓ¹ space the
        norm of a matrix is that of its worst mode, divided by the norm of that mode.
        """
        norms = columns.value[..., : self._block_count].copy()
        for number, span, space, weights in self._series:
            # A coordinate with n > 0 stands for the two modes n and −n, which share its column.
            shared = columns[..., span] * Bound(1 / space.multiplicity)
            by_mode = space.moduli(shared) * weights.reciprocals(space.box)
            norms[..., number] = by_mode.max(axis=(-2, -1)).value
        return Bound(norms)
