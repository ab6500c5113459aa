"""The matrix of 𝓛∞ + V̄ on the circle, in the orthonormal basis of cosines and sines (Lemma S10)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.complex_balls import real_powers
from snakeproof.rigorous.arithmetic.constants import elementary
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, Indices, spans
from snakeproof.rigorous.stability.matrices import Matrix, frobenius
from snakeproof.rigorous.stability.operator import Operator, Weight
from snakeproof.rigorous.stability.trigonometric import TrigonometricPotential

COSINES = 0
SINES = 1
_COSINE_OF_QUARTERS = np.array([1.0, 0.0, -1.0, 0.0])
_ENTRIES_AT_ONCE = 2**16


@dataclass(frozen=True)
class Waves:
    """The functions cos(k_n x − pπ/2), each divided by its norm. The phase p is COSINES or SINES."""

    modes: Indices
    phases: Indices

    @staticmethod
    def between(first: int, last: int, phases: tuple[int, ...]) -> Waves:
        """Return the waves of these phases with the modes from `first` to `last`. The mode 0 has no sine."""
        pairs = [(n, p) for n in range(first, last + 1) for p in phases if (n, p) != (0, SINES)]
        modes, chosen_phases = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        return Waves(modes, chosen_phases)

    def __len__(self) -> int:
        return len(self.modes)

    def __getitem__(self, span: slice) -> Waves:
        return Waves(self.modes[span], self.phases[span])

    def amplitudes(self) -> Ball:
        """Enclose each wave's amplitude over that of a wave with n > 0. It is 1/√2 for the constant."""
        root_of_half = elementary("sqrt", Ball.exact(0.5))
        return Ball.stack([root_of_half, Ball.exact(1.0)])[np.minimum(self.modes, 1)]


def invariant_phases(operator: Operator, fit: TrigonometricPotential) -> list[tuple[int, ...]]:
    """Return the phases of each of the spaces into which 𝓛∞ + V̄ splits: even and odd functions, or all."""
    has_only_even_orders = all(order % 2 == 0 for order in operator.flat)
    if has_only_even_orders and fit.is_symmetric:
        return [(COSINES,), (SINES,)]
    return [(COSINES, SINES)]


def _means(fit: TrigonometricPotential, order: int, modes: Indices, phases: Indices) -> Array:
    """Return the mean of V̄_j(x)·cos(k_n x − pπ/2) on the circle, exactly, for any whole numbers n and p."""
    is_stored = np.abs(modes) <= fit.degree
    n = np.where(is_stored, np.abs(modes), 0)
    of_cosine = _COSINE_OF_QUARTERS[phases % 4] * is_stored
    of_sine = _COSINE_OF_QUARTERS[(phases - 1) % 4] * is_stored * np.sign(modes)
    # Both factors are 0 or ±1, and one of them is 0, so nothing is rounded.
    from_cosines = of_cosine[..., None, None] * fit.cosine_modes[n, order]
    means: Array = from_cosines + of_sine[..., None, None] * fit.sine_modes[n, order]
    return means


def _entries(fit: TrigonometricPotential, flat: Mapping[int, Ball], rows: Waves, columns: Waves) -> Ball:
    """Enclose V̄ + Σ flat[j]·∂^j. The axes are the row's wave, the column's, and their two components."""
    potential_orders, components, _ = fit.cosine_modes.shape[1:]
    highest_order = max([potential_orders - 1, *flat])
    wavenumber_powers = real_powers(fit.circle.wavenumbers(columns.modes), highest_order + 1)
    n = rows.modes[:, None]
    p = rows.phases[:, None]

    entries = Ball.exact(np.zeros((len(rows), len(columns), components, components)))
    for order in range(potential_orders):
        # Each derivative multiplies a wave by its wavenumber, and lowers its phase by 1.
        q = columns.phases - order
        of_difference = Ball.exact(_means(fit, order, n - columns.modes, p - q))
        of_sum = Ball.exact(_means(fit, order, n + columns.modes, p + q))
        scale = rows.amplitudes()[:, None] * (columns.amplitudes() * wavenumber_powers[:, order])
        entries = entries + (of_difference + of_sum) * scale[..., None, None]

    # A constant coefficient links only the waves of one mode.
    row, column = np.nonzero(n == columns.modes)
    linked = entries[row, column]
    for order, coefficient in flat.items():
        signs = _COSINE_OF_QUARTERS[(rows.phases[row] - columns.phases[column] + order) % 4]
        linked = linked + wavenumber_powers[column, order].signed(signs)[:, None, None] * coefficient
    entries.mid[row, column] = linked.mid
    entries.rad[row, column] = linked.rad
    return entries


def block(
    fit: TrigonometricPotential,
    flat: Mapping[int, Ball],
    rows: Waves,
    columns: Waves,
    over: Weight | None = None,
) -> Matrix:
    """Enclose a block of the matrix of V̄ + Σ flat[j]·∂^j, with each column divided by the weight `over`.

    The components of one wave have neighbouring rows, and neighbouring columns.
    """
    components = fit.cosine_modes.shape[-1]
    scale = None if over is None else over.reciprocal_at(fit.circle.wavenumbers(columns.modes))
    mid = np.empty((len(rows), components, len(columns), components))
    squared_error = Bound.of(0.0)
    for span in spans(len(rows), max(_ENTRIES_AT_ONCE // len(columns), 1)):
        entries = _entries(fit, flat, rows[span], columns)
        if scale is not None:
            entries = entries * scale[:, None, None]
        mid[span] = entries.mid.transpose(0, 2, 1, 3)
        error = frobenius(entries.rad.reshape(entries.shape[0], -1))
        squared_error += error * error
    return Matrix(mid.reshape(len(rows) * components, -1), squared_error.root())
