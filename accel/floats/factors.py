"""What stands for DF⁻¹ in Newton's method: each point's own factors, or some that a whole arc shares."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from snakeproof.accel.floats.elimination import Elimination, Part
from snakeproof.accel.floats.interpolation import lobatto
from snakeproof.accel.floats.numpy_backend import NumpyBackend
from snakeproof.rigorous.arithmetic.rounding import Array, Indices
from snakeproof.rigorous.contraction.problem import ZeroProblem

_FEWEST_ANCHORS = 6
_NODES_AN_ANCHOR = 4
"""An arc of a higher degree bends more, and so it gets more anchors."""


def _eliminations(
    problem: ZeroProblem, signed: Array, units: Array, part: Part | None
) -> Iterator[tuple[slice, Elimination]]:
    """Yield the factors of some Jacobians in batches, each with the rows of `signed` that it belongs to."""
    host = NumpyBackend()
    for batch in host.batches(len(signed), problem.unknowns.size):
        yield batch, Elimination(problem, host, signed[batch], units, part)


class OwnFactors:
    """The factors of DF at each of some points. The arguments are those of `Elimination`."""

    def __init__(self, problem: ZeroProblem, signed: Array, units: Array, part: Part | None) -> None:
        self._batches = list(_eliminations(problem, signed, units, part))

    def solve(self, right_sides: Array) -> Array:
        """Return DF⁻¹ times each point's row of `right_sides`."""
        solutions = [factors.solve(right_sides[batch, None])[:, 0] for batch, factors in self._batches]
        return np.concatenate(solutions)


def anchors_among(node_count: int) -> Indices:
    """Return the numbers of a few of so many Lobatto nodes, which lie near Chebyshev zeros.

    >>> anchors_among(19).tolist()
    [1, 4, 7, 10, 13, 16]
    """
    count = max(_FEWEST_ANCHORS, node_count // _NODES_AN_ANCHOR)
    return (2 * np.arange(count) + 1) * (node_count - 1) // (2 * count)


class SharedFactors:
    """The polynomial in s that equals DF⁻¹ at a few Lobatto nodes of an arc, its anchors.

    `signed` has a row for each of `anchors_among(node_count)`. The polynomial is never formed: a vector is
    solved for with the factors of every anchor, and the solutions are combined.
    """

    def __init__(
        self, problem: ZeroProblem, signed: Array, units: Array, part: Part | None, node_count: int
    ) -> None:
        self._batches = list(_eliminations(problem, signed, units, part))
        nodes = lobatto(node_count - 1)
        lagrange_basis = BarycentricInterpolator(nodes[anchors_among(node_count)], np.eye(len(signed)))
        self._weights = lagrange_basis(nodes).T
        """The share of each anchor in each node."""

    def solve(self, right_sides: Array) -> Array:
        """Return approximately DF⁻¹ times each node's row of `right_sides`."""
        total = np.zeros_like(right_sides)
        for batch, factors in self._batches:
            total += factors.solve(self._weights[batch, :, None] * right_sides).sum(axis=0)
        return total
