"""The products A(s) A†(s) in floating point: on this CPU, or on a device that is spot-checked."""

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


@dataclass(frozen=True)
class Factors:
    """Aᵀ = Σ inverse[k] T_k, and the signed entries Σ entries[k] T_k that fill the panels of A†."""

    chebyshev: Array
    """T_k at node i, in row i."""
    inverse: Array
    entries: Array
    panels: Sequence[Panel]

    def _launched(self, device: Device) -> Iterator[list[Any]]:
        count, size = self.inverse.shape[:2]
        chebyshev, entries = device.upload(self.chebyshev), device.upload(self.entries)
        inverse = device.upload(self.inverse).reshape(count, -1)
        panels = [panel.on(device) for panel in self.panels]

        def batch(rows: Any) -> Iterator[list[Any]]:
            """Its values of A are freed before those of the next batch are made."""
            inverses = device.product(rows[:, :count], inverse)
            signed = device.product(rows[:, : len(self.entries)], entries)
            for i in range(len(rows)):
                here = inverses[i].reshape(size, size)
                yield [
                    device.product(
                        p.entries(signed[i]), here if len(p.rows) == size else here.take(p.rows, axis=0)
                    )
                    for p in panels
                ]

        for start in range(0, len(self.chebyshev), _BATCH):
            yield from batch(chebyshev[start : start + _BATCH])

    def products(self, device: Device) -> Iterator[list[Array]]:
        """At each node, the panels of fl(A A†)ᵀ. A device works on the next node meanwhile."""
        launched = self._launched(device)
        pending = next(launched, None)
        while pending is not None:
            finished = [device.download(product) for product in pending]
            pending = next(launched, None)
            yield finished


class SpotCheck:
    """Tries a device's products on random vectors. This detects faults and proves nothing."""

    def __init__(self, factors: Factors, error: Bound) -> None:
        """`error` is the relative error that Lemma 11 allows."""
        chebyshev, panels = factors.chebyshev, factors.panels
        size, sizes = factors.inverse.shape[1], np.abs(factors.entries).sum(axis=0)
        random, self._vectors = np.random.default_rng(), []
        images, majorants = np.zeros((len(factors.entries), len(panels), size)), np.zeros((len(panels), size))
        for k, panel in enumerate(panels):
            # Scaled so that a fault in a small column does not drown in the rounding of a large one.
            majorant = panel.entries(sizes, absolute=True)
            vector = random.normal(size=len(majorant)) / (majorant.max(axis=1) + TINY)
            self._vectors.append(vector)
            majorants[k, panel.rows] = np.abs(vector) @ majorant
            images[:, k, panel.rows] = [vector @ panel.entries(entries) for entries in factors.entries]
        images = np.tensordot(chebyshev[:, : len(images)], images, 1)
        self._expected, self._allowed = np.zeros_like(images), np.full((len(panels), size), TINY)
        for column, coefficient in zip(chebyshev.T, factors.inverse, strict=False):
            self._expected += column[:, None, None] * np.tensordot(images, coefficient, 1)
            self._allowed += 5 * error.value * (majorants @ np.abs(coefficient))

    def __call__(self, node: int, products: Sequence[Array]) -> None:
        advice = "Run again with --backend numpy."
        for product, vector, expected, allowed in zip(
            products, self._vectors, self._expected[node], self._allowed, strict=True
        ):
            fits = product.shape == (len(vector), len(expected)) and product.dtype == np.float64
            require(
                fits,
                "device check",
                "the device's product has the wrong shape or type",
                advice,
                DeviceFailure,
            )
            agrees = (np.abs(vector @ product - expected) <= allowed).all()
            require(
                agrees,
                "device check",
                "a product from the device breaks the rounding bound",
                advice,
                DeviceFailure,
            )
