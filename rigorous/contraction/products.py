"""The products A(s) A†(s) in floating point: on the CPU, or on a device that is spot-checked (Lemma 11).

A(s) is the finite block of the approximate inverse, and A†(s) that of DF(x̄(s)), cut at a degree in s.
`z0.py` adds the rounding error of these products.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from snakeproof.rigorous.arithmetic.device import Device
from snakeproof.rigorous.arithmetic.rounding import TINY, Array, Bound
from snakeproof.rigorous.contraction.assembly import Panel
from snakeproof.rigorous.failure import DeviceFailure, require

_BATCH = 3
"""How many nodes share one pass over the coefficients of A."""
_SPOT_CHECK_MARGIN = 5
"""The spot check allows so many times the error of Lemma 11, since its own sums round too."""


@dataclass(frozen=True)
class Factors:
    """The two factors A(s) and A†(s), by their Chebyshev coefficients, and the nodes at which they meet."""

    chebyshev: Array
    """Row i holds T_k at the node i, for each k."""
    inverse: Array
    """The transpose of A(s) is Σ inverse[k] T_k(s)."""
    entries: Array
    """The signed entries that fill the panels of A†(s) are Σ entries[k] T_k(s)."""
    panels: Sequence[Panel]

    def products(self, device: Device) -> Iterator[list[Array]]:
        """Yield, for each node, the transpose of the computed A A†, as one array for each panel of columns.

        The next node is launched first, so that a device works on it while the caller takes norms.
        """
        launched = self._launched(device)
        pending = next(launched, None)
        while pending is not None:
            finished = [device.download(product) for product in pending]
            pending = next(launched, None)
            yield finished

    def _launched(self, device: Device) -> Iterator[list[Any]]:
        """Yield the products of each node as arrays on the device, which may still be computing them."""
        inverse_count, size = self.inverse.shape[:2]
        chebyshev = device.upload(self.chebyshev)
        entries = device.upload(self.entries)
        inverse = device.upload(self.inverse).reshape(inverse_count, -1)
        panels = [panel.on(device) for panel in self.panels]

        def panel_product(panel: Panel, signed: Any, inverse_at_node: Any) -> Any:
            """Multiply a panel by the part of A that acts on the rows in which the panel has a term."""
            matrix = panel.entries(signed)
            if len(panel.rows) == size:
                return device.product(matrix, inverse_at_node)
            return device.product(matrix, inverse_at_node.take(panel.rows, axis=0))

        def batch(nodes: Any) -> Iterator[list[Any]]:
            """Yield the products at a few nodes. Their values of A are freed before the next are made."""
            inverses = device.product(nodes[:, :inverse_count], inverse)
            signed = device.product(nodes[:, : len(self.entries)], entries)
            for node in range(len(nodes)):
                inverse_at_node = inverses[node].reshape(size, size)
                yield [panel_product(panel, signed[node], inverse_at_node) for panel in panels]

        for start in range(0, len(self.chebyshev), _BATCH):
            yield from batch(chebyshev[start : start + _BATCH])


class SpotCheck:
    """Tries a device's products on random vectors. This detects faults, and proves nothing.

    For each panel there is a random vector v. The CPU computes A (A† v) at each node, which needs no
    product of two matrices, and compares it with the device's A A† times v.
    """

    def __init__(self, factors: Factors, error: Bound) -> None:
        """Prepare the comparisons. `error` is the relative error that Lemma 11 allows a product."""
        size = factors.inverse.shape[1]
        panel_count = len(factors.panels)
        entry_sizes = np.abs(factors.entries).sum(axis=0)
        random = np.random.default_rng()

        # For each panel: v, each Chebyshev coefficient of A† v, and a majorant of A† v.
        self._vectors = []
        images = np.zeros((len(factors.entries), panel_count, size))
        majorants = np.zeros((panel_count, size))
        for number, panel in enumerate(factors.panels):
            majorant = panel.entries(entry_sizes, absolute=True)
            # v is scaled so that a fault in a small column does not drown in the rounding of a large one.
            vector = random.normal(size=len(majorant)) / (majorant.max(axis=1) + TINY)
            self._vectors.append(vector)
            majorants[number, panel.rows] = np.abs(vector) @ majorant
            images[:, number, panel.rows] = [vector @ panel.entries(entries) for entries in factors.entries]

        # For each panel: A A† v at each node, and how far from that the device may be.
        images_at_nodes = np.tensordot(factors.chebyshev[:, : len(images)], images, 1)
        self._expected = np.zeros_like(images_at_nodes)
        self._allowed = np.full((panel_count, size), TINY)
        for t_k, coefficient in zip(factors.chebyshev.T, factors.inverse, strict=False):
            self._expected += t_k[:, None, None] * np.tensordot(images_at_nodes, coefficient, 1)
            self._allowed += _SPOT_CHECK_MARGIN * error.value * (majorants @ np.abs(coefficient))

    def __call__(self, node: int, products: Sequence[Array]) -> None:
        """Raise DeviceFailure unless the products of all panels at this node agree with the CPU."""
        comparisons = zip(products, self._vectors, self._expected[node], self._allowed, strict=True)
        for product, vector, expected, allowed in comparisons:
            fits = product.shape == (len(vector), len(expected)) and product.dtype == np.float64
            _require_of_device(fits, "the device's product has the wrong shape or type")
            agrees = (np.abs(vector @ product - expected) <= allowed).all()
            _require_of_device(agrees, "a product from the device breaks the rounding bound")


def _require_of_device(condition: object, cause: str) -> None:
    require(condition, "device check", cause, "Run again with --backend numpy.", DeviceFailure)
