"""The floating-point products A(s) A†(s) at Chebyshev nodes, on the CPU or on a device (Lemma 11).

This is the only place where a device contributes to a bound. It evaluates both factors at the nodes, and
multiplies them. `z0.py` adds the error bound, and takes the norms of the results on the CPU.

The products are formed on the patches that `thinning.py` chooses. A large patch comes in several tiles.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from snakeproof.rigorous.arithmetic.device import CPU, Device
from snakeproof.rigorous.arithmetic.rounding import TINY, Array, Bound, Floats, Indices, spans
from snakeproof.rigorous.contraction.assembly import Panel
from snakeproof.rigorous.failure import DeviceFailure, require

_CPU_ENTRIES = 2**21
"""The CPU evaluates about so many entries of A at a time, over all nodes, so that they stay in its cache."""
_FEWEST_UNKNOWNS = 64
"""But a tile may always have so many unknowns, since BLAS is slow on thinner matrices."""
_DEVICE_MATRICES = 4
"""A device prefers few calls, and evaluates as many entries as so many whole matrices have."""
_SPOT_CHECK_MARGIN = 5
"""The spot check allows so many times the error of Lemma 11, since its own sums round too."""
_SPOT_CHECK_ROWS = 64
"""The spot check reads so many rows of a coefficient of A at a time, which keeps them in the cache."""


class Patch(NamedTuple):
    """A part of A A†: a panel of A†, and those rows of A by which it is multiplied."""

    panel: Panel
    unknowns: Indices
    """Each row of A belongs to an unknown. These are distinct, and include the panel's columns."""


class Tile(NamedTuple):
    """The computed products of one patch at all the nodes, for a run of its unknowns."""

    patch: int
    span: slice
    """Where that run stands among the patch's unknowns."""
    values: Any
    """Indexed by the node, by the column and by the unknown."""


@dataclass(frozen=True)
class Factors:
    """The two factors A(s) and A†(s), by their Chebyshev coefficients, and the nodes at which they meet."""

    chebyshev: Array
    """Row i holds T_k at the node i, for each k."""
    inverse: Floats
    """The transpose of A(s) is Σ inverse[k] T_k(s)."""
    entries: Array
    """The signed entries that fill the panels of A†(s) are Σ entries[k] T_k(s)."""
    patches: Sequence[Patch]

    def products(self, device: Device) -> Iterator[Tile]:
        """Yield tiles that hold each entry of each patch once.

        The next tile is launched first, so that a device works on it while the caller takes norms.
        """
        launched = self._launched(device)
        pending = next(launched, None)
        while pending is not None:
            finished = pending._replace(values=device.download(pending.values))
            pending = next(launched, None)
            yield finished

    def _approx_spans(self, patch: Patch, device: Device) -> list[slice]:
        """Cut the unknowns of a patch into runs of the length that suits the device. Any would be sound."""
        entries = _CPU_ENTRIES if device is CPU else _DEVICE_MATRICES * self.inverse[0].size
        entries_an_unknown = len(self.chebyshev) * max(len(patch.panel.rows), len(patch.panel.columns))
        return spans(len(patch.unknowns), max(entries // entries_an_unknown, _FEWEST_UNKNOWNS))

    def _launched(self, device: Device) -> Iterator[Tile]:
        """Yield the tiles with their values on the device, which may still be computing them."""
        inverse_count, size = self.inverse.shape[:2]
        chebyshev = device.upload(self.chebyshev)
        inverse = device.upload(_safe_to_widen(self.inverse, device)).reshape(inverse_count, -1)
        signed = device.product(chebyshev[:, : len(self.entries)], device.upload(self.entries))

        def inverse_at_nodes(rows: Any, unknowns: Any) -> Any:
            """Return the transpose of A at each node, in these rows and for these unknowns."""
            places = (rows[:, None] * size + unknowns).ravel()
            coefficients = inverse.take(places, axis=1).astype(np.float64, copy=False)
            values = device.product(chebyshev[:, :inverse_count], coefficients)
            return values.reshape(len(chebyshev), len(rows), len(unknowns))

        for number, patch in enumerate(self.patches):
            panel = patch.panel.on(device)
            unknowns = device.upload(patch.unknowns)
            matrices = panel.entries(signed)
            for span in self._approx_spans(patch, device):
                product = device.products(matrices, inverse_at_nodes(panel.rows, unknowns[span]))
                yield Tile(number, span, product)


def _safe_to_widen(inverse: Floats, device: Device) -> Floats:
    """Return the same numbers, in a type that the device converts to float64 exactly.

    A GPU may take a subnormal float32 number for 0. If there is one, the CPU does the conversion.
    """
    if device is CPU or inverse.dtype == np.float64:
        return inverse
    least_normal = np.finfo(inverse.dtype).smallest_normal
    has_subnormal = any(((matrix != 0) & (np.abs(matrix) < least_normal)).any() for matrix in inverse)
    return inverse.astype(np.float64) if has_subnormal else inverse


def _approx_image(factors: Factors, panel: Panel, unknowns: Indices, vector: Array) -> Array:
    """Return A (A† v) for a vector v in the panel's columns, with a row for each node, in these unknowns.

    The Chebyshev coefficients of the two factors are multiplied, since they are fewer than the nodes.
    """
    coefficients_of_image = vector @ panel.entries(factors.entries)
    chebyshev_of_image = factors.chebyshev[:, : len(factors.entries)]
    at_nodes = np.zeros((len(factors.chebyshev), len(unknowns)))
    for t_k, coefficient in zip(factors.chebyshev.T, factors.inverse, strict=False):
        products = np.zeros((len(factors.entries), len(unknowns)))
        for slab in spans(len(panel.rows), _SPOT_CHECK_ROWS):
            part = coefficient[panel.rows[slab]].take(unknowns, axis=1).astype(np.float64, copy=False)
            products += coefficients_of_image[:, slab] @ part
        at_nodes += t_k[:, None] * (chebyshev_of_image @ products)
    return at_nodes


class SpotCheck:
    """Tries a device's products on random vectors. This detects faults, and proves nothing.

    For each patch there is a random vector v. The CPU computes A (A† v) at each node, which needs no
    product of two matrices, and compares it with the device's A A† times v.
    """

    def __init__(self, factors: Factors, inverse_majorant: Bound, error: Bound) -> None:
        """Prepare the comparisons.

        `inverse_majorant` is the transpose of Ā. `error` is the relative error ζ of Lemma 11.
        """
        entry_sizes = np.abs(factors.entries).sum(axis=0)
        random = np.random.default_rng()

        # For each patch: v, A A† v at each node, and how far from that the device may be.
        self._vectors = []
        self._expected = []
        self._allowed = []
        for panel, unknowns in factors.patches:
            majorant = panel.entries(entry_sizes, absolute=True)
            # v is scaled so that a fault in a small column does not drown in the rounding of a large one.
            vector = random.normal(size=len(majorant)) / (majorant.max(axis=1, initial=0.0) + TINY)
            sizes = (np.abs(vector) @ majorant @ inverse_majorant.value[panel.rows])[unknowns]
            self._vectors.append(vector)
            self._expected.append(_approx_image(factors, panel, unknowns, vector))
            self._allowed.append(_SPOT_CHECK_MARGIN * error.value * sizes + TINY)

    def __call__(self, tile: Tile) -> None:
        """Raise DeviceFailure unless the tile agrees with the CPU."""
        vector = self._vectors[tile.patch]
        expected = self._expected[tile.patch][:, tile.span]
        allowed = self._allowed[tile.patch][tile.span]
        shape = (len(expected), len(vector), len(allowed))
        fits = tile.values.shape == shape and tile.values.dtype == np.float64
        _require_of_device(fits, "the device's product has the wrong shape or type")
        agrees = (np.abs(vector @ tile.values - expected) <= allowed).all()
        _require_of_device(agrees, "a product from the device breaks the rounding bound")


def _require_of_device(condition: object, cause: str) -> None:
    require(condition, "device check", cause, "Run again with --backend numpy.", DeviceFailure)
