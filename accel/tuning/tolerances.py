"""Choosing ν and the truncations from tolerances, and the tolerances from the block that fails."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from snakeproof.accel.points.front import Front
from snakeproof.accel.points.spectrum import Spectrum, layout_of, widths_of
from snakeproof.rigorous.arithmetic.rounding import Array, Mask
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import FAMILIES, ORBIT, ROLL, STABLE, FamilyKey, Layout, Manifold, Nu
from snakeproof.rigorous.sequences.space import Lattice, cropped, grid
from snakeproof.rigorous.sequences.weights import Weights

_LARGEST_BOX = {ROLL: (64, 121), ORBIT: (1, 1501), STABLE: (96, 97)}
_FOURIER = (1.02, 1.04, 1.06, 1.09, 1.12, 1.16, 1.2, 1.25, 1.3, 1.4, 1.5, 1.6, 1.8, 2.0, 2.3)
_CHEBYSHEV = (1.004, 1.006, 1.008, 1.01, 1.012, 1.015, *_FOURIER)
_TAYLOR = (1.05, 1.1, 1.2, 1.35, 1.5, 1.7, 2.0, 2.4, 3.0)
_SLOPE = 0.5
"""With first derivatives, the weights grow by this much for each multiple of the first exponent."""


def _each(value: float) -> dict[FamilyKey, float]:
    return dict.fromkeys(FAMILIES, value)


@dataclass(frozen=True)
class Tolerances:
    """A mode is kept unless it meets all three. Each is a pure number."""

    residual: dict[FamilyKey, float] = field(default_factory=lambda: _each(1e-9))
    """Its weighted size, which makes up Y0."""
    coupling: dict[FamilyKey, float] = field(default_factory=lambda: _each(1e-3))
    """Its weighted entry in the boundary rows, which makes up the tail columns of Z1."""
    stiffness: dict[FamilyKey, float] = field(default_factory=lambda: _each(0.35))
    """The nonlinearity over its diagonal entry, which makes up the tail rows of Z1."""

    @staticmethod
    def pick(choose: Callable[[Iterable[float]], float], several: Sequence[Tolerances]) -> Tolerances:
        """The tightest of each tolerance with `min`, or the loosest with `max`."""
        tables = zip(*((t.residual, t.coupling, t.stiffness) for t in several), strict=True)
        return Tolerances(*({f: choose(t[f] for t in kind) for f in FAMILIES} for kind in tables))

    @staticmethod
    def rough() -> Tolerances:
        """Too loose for a proof, but enough to see how an arc depends on s."""
        return Tolerances(_each(1e-6), _each(0.05), _each(1e9))

    def halved(self) -> Tolerances:
        residual, coupling = ({f: kind[f] / 2 for f in FAMILIES} for kind in (self.residual, self.coupling))
        return replace(self, residual=residual, coupling=coupling)

    def kept(self, group: FamilyKey, spectrum: Spectrum, gauge: Gauge, nu: tuple[float, float]) -> Mask:
        box = _LARGEST_BOX[group]
        n, m = grid(box)
        reciprocal = nu[0] ** -n[:1] * nu[1] ** -m[:, :1]
        if isinstance(group, Manifold):
            rate, frequency = spectrum.least[group]
            diagonal = (m * rate) ** 2 + (n * frequency) ** 2
            entry = (1 + np.sqrt(diagonal) / frequency) * abs(gauge.level(group)) ** m[:, :1]
        else:
            diagonal, entry = 2.0 * n, np.ones(box)
        large = cropped(spectrum.modes[group], box) > self.residual[group] * reciprocal
        coupled = entry * reciprocal > self.coupling[group]
        stiff = diagonal * self.stiffness[group] < spectrum.stiffness(group, *nu)
        kept: Mask = large | coupled | stiff
        return kept & Lattice.POINTED_CONE.holds(n, m) if group == STABLE else kept

    def layout(self, spectrum: Spectrum, near: Front, nu: Nu) -> Layout:
        weights = {group: nu[group.name] for group in near.layout.families}
        kept = {
            group: self.kept(group, spectrum, near.gauge, (w.fourier, w.taylor))
            for group, w in weights.items()
        }
        return layout_of(near.layout, kept)

    def nu(self, spectrum: Spectrum, near: Front) -> Nu:
        """For each group, the smallest weights that come near to needing the fewest unknowns."""
        gauge = near.gauge

        def best(group: FamilyKey) -> tuple[float, float]:
            def cost(nu: tuple[float, float]) -> float:
                widths = widths_of(self.kept(group, spectrum, gauge, nu))
                reach = np.dot(np.log(nu), [max(widths), len(widths)])
                return float(np.log(2 * sum(widths) + len(widths)) + 0.02 * reach)

            candidates = product(_CHEBYSHEV, (1.0,)) if group == ORBIT else product(_FOURIER, _TAYLOR)
            return min(candidates, key=cost)

        def slopes(manifold: FamilyKey) -> tuple[float, float]:
            if not (near.system.has_velocities and isinstance(manifold, Manifold)):
                return 0.0, 0.0
            rate, frequency = spectrum.least[manifold]
            first = math.hypot(rate, frequency)
            return _SLOPE * frequency / first, _SLOPE * rate / first

        return {group.name: Weights(*best(group), *slopes(group)) for group in near.layout.families}

    def against_z1(self, bounds: SegmentBounds[Connection]) -> Tolerances:
        """Tighten the tolerances of the groups that make up most of the Perron root of Z1."""
        shares = perron_shares(bounds.z1.value)
        columns, rows = shares * bounds.z1_columns.value, shares * bounds.z1_rows.value
        coupling, stiffness = dict(self.coupling), dict(self.stiffness)
        layout = bounds.segment.problem.layout
        for group in layout.families:
            blocks = [layout.unknowns.index[block] for block in group.blocks]
            if columns[:, blocks].sum() > 0.05:
                coupling[group] *= float(np.clip(0.08 / columns[:, blocks].sum(), 0.03, 0.6))
            if rows.sum() > 0.4 and rows[blocks].sum() > 0.13:
                stiffness[group] *= 0.8
        return replace(self, coupling=coupling, stiffness=stiffness)

    def against_y0(self, excess: dict[FamilyKey, float]) -> Tolerances:
        """Tighten each group whose share of Y0 is `excess` times too large."""
        factors = {f: float(np.clip(1.3 * e, 2, 1e3)) if e > 1 else 1.0 for f, e in excess.items()}
        return replace(self, residual={f: self.residual[f] / factors.get(f, 1.0) for f in FAMILIES})


def perron_shares(matrix: Array) -> Array:
    """The derivative of the Perron root by each entry; the entries' shares add up to the root."""
    pairs = (np.linalg.eig(side) for side in (matrix.T, matrix))
    left, right = (vectors[:, values.real.argmax()] for values, vectors in pairs)
    shares = np.abs(np.outer(left, right))
    return np.asarray(shares / np.trace(shares))
