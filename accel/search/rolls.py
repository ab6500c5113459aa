"""The periodic orbit that a shot has reached, and its Floquet multiplier."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from snakeproof.accel.field.vector_field import Field
from snakeproof.accel.search.shooting import Shot
from snakeproof.rigorous.arithmetic.rounding import Array

_SAMPLES, _SUBSTEPS = 128, 4
_SAME = 5e-3
_HYPERBOLIC = 1.2
"""A multiplier below this cannot be told from 1 at a shot's accuracy."""


@dataclass(frozen=True, eq=False)
class Roll:
    """A periodic orbit that a shot reached, with its unstable Floquet multiplier."""

    shot: Shot
    modes: Array
    """The cosine coefficients of u and of v."""
    multiplier: float
    bundle: Array
    """The unstable solution's u and v over one period, with its growth divided out."""

    @property
    def period(self) -> float:
        return self.shot.period

    @property
    def orientable(self) -> bool:
        return self.multiplier > 0

    def is_same_as(self, other: Roll) -> bool:
        """Whether both are one periodic orbit, to a shot's accuracy, from either of its symmetric points."""
        shifted = other.modes * (-1) ** np.arange(other.modes.shape[1])
        sizes = np.abs(self.modes[:, 1:]).sum(axis=1)
        gap = min((np.abs(self.modes - modes).sum(axis=1) / sizes).max() for modes in (other.modes, shifted))
        return bool(
            gap < _SAME
            and abs(self.period / other.period - 1) < _SAME / 10
            and self.orientable == other.orientable
        )


def _exponentials(matrices: Array) -> Array:
    """Taylor's polynomial after halvings. SciPy's expm would take the stack one matrix at a time."""
    halvings = int(np.log2(1 + 8 * np.abs(matrices).sum(axis=2).max()))
    result = identity = np.eye(4)
    for k in range(6, 0, -1):
        result = identity + matrices @ result / (k * 2.0**halvings)
    for _ in range(halvings):
        result = result @ result
    return result


def _flows(steps: Array) -> Array:
    """The products of the first 0, 1, 2, … steps, by doubling."""
    flows, span = np.concatenate([np.eye(4)[None], steps]), 1
    while span < len(flows):
        flows[span:] = flows[span:] @ flows[:-span]
        span *= 2
    return flows


def roll_of(field: Field, shot: Shot) -> Roll | None:
    """The roll that the shot follows, or None if it is not hyperbolic."""
    times, count = np.arange(_SAMPLES) * (shot.period / _SAMPLES), _SAMPLES * _SUBSTEPS
    modes = np.fft.rfft(shot.states(shot.settles + times)[::2]).real[:, :-1] / _SAMPLES
    both = np.stack([modes, modes * np.arange(modes.shape[1]) * 2j * np.pi / shot.period], axis=1)
    midpoints = np.fft.irfft(both.reshape(4, -1), 2 * count)[:, 1::2] * 2 * count
    # In these units the four components are of one size, whatever the model's own are.
    units = np.kron(np.abs(modes[:, 1:]).sum(axis=1), [1, 2 * np.pi / shot.period])
    generators = np.zeros((count, 4, 4))
    generators[:, 0, 1] = generators[:, 2, 3] = 1.0
    generators[:, 1::2] = np.moveaxis(field.slopes(midpoints), -1, 0)
    generators *= units / units[:, None] * shot.period / count
    if not np.abs(generators).max() < 1e6:
        return None
    matrices = _flows(_exponentials(generators))[::_SUBSTEPS]
    if not np.isfinite(matrices).all():
        return None
    multipliers, vectors = np.linalg.eig(matrices[-1])
    k = np.abs(multipliers).argmax()
    if multipliers[k].imag != 0 or abs(multipliers[k]) < _HYPERBOLIC:
        return None
    multiplier = float(multipliers[k].real)
    bundle = (matrices[:-1] @ vectors[:, k].real * units).T[::2] / abs(multiplier) ** (times / shot.period)
    return Roll(shot, modes, multiplier, bundle)
