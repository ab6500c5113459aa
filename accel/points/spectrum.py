"""How large the modes of fronts are, and the truncations that resolve them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np

from snakeproof.accel.field.vector_field import value_of
from snakeproof.accel.floats.backends import Backend, NumpyBackend
from snakeproof.accel.floats.terms import RADIUS, FloatTerms
from snakeproof.accel.points.front import Front
from snakeproof.rigorous.arithmetic.rounding import Array, Mask
from snakeproof.rigorous.contraction.problem import VALUE, Key
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import (
    FAMILIES,
    ONE,
    ORBIT,
    ROLL,
    STABLE,
    FamilyKey,
    Layout,
    Manifold,
)
from snakeproof.rigorous.sequences.space import cropped, grid, hull

MOST_UNKNOWNS = 8000
BUNDLE_MODES = 3
"""The bundle's scale reads the modes n ≤ BUNDLE_MODES."""
_LEAST_WIDTHS = {ROLL: (4, BUNDLE_MODES + 1, 2, 1, 0, 1), ORBIT: (8,), STABLE: (0, 1, 2, 3, 2, 1)}
"""The few modes that every truncation keeps."""
_FFT_NOISE = 2e-16
"""Relative to a series' sum of moduli. A mode below it is taken for 0, since the weights would magnify it."""
_MOST_NOISE = 1e-14
"""Cancellation inside f can make the noise this large. More than that is taken for modes."""
_EDGE = 5.0
"""At about so many first exponents the tail begins. A first derivative there outweighs a value by as much."""


def larger(a: Array, b: Array) -> Array:
    box = hull(a.shape, b.shape)
    return np.maximum(cropped(a, box), cropped(b, box))


def _above_noise(residuals: Array, diagonal: Array, own: Array) -> tuple[Array, Array]:
    """Both without the modes that are no larger than the noise, which shows in the residuals' far corner."""
    orders, width = residuals.shape[1:]
    torus = RADIUS ** np.arange(orders)[:, None]
    corner = (residuals * torus)[:, 3 * orders // 4 :, 7 * width // 8 :].max(axis=(1, 2), keepdims=True)
    scale = (own * diagonal).sum(axis=(1, 2), keepdims=True)
    noise = np.clip(4 * corner, _FFT_NOISE / 4 * scale, _MOST_NOISE * scale) / torus
    return residuals * (residuals > noise), own * (own * np.maximum(diagonal, diagonal[0, 1]) > noise)


def _slope_keys(terms: FloatTerms, group: FamilyKey) -> list[Key]:
    return [key for key in terms.families[group.name].expressions if key.view and not key.order]


@dataclass(frozen=True)
class Spectrum:
    """The largest sizes over some fronts. Each array ends in the axes m and n ≥ 0."""

    modes: dict[FamilyKey, Array]
    """Relative to the block's unit; beyond the truncation, as estimated from the residual."""
    slopes: dict[FamilyKey, Array]
    """The series that multiply component j in row i, on the first two axes."""
    least: dict[Manifold, tuple[float, float]]
    """The smallest |rate| and |frequency|."""

    @staticmethod
    def of(front: Front) -> Spectrum:
        return Spectrum.measured(front, NumpyBackend(), front.x[None])[0]

    @staticmethod
    def measured(like: Front, backend: Backend, points: Any) -> tuple[Spectrum, Array]:
        """Of points on the backend, in the layout and units of `like`.

        They come back too, in the same read.
        """
        terms, layout, xp = FloatTerms(like.problem, backend, points), like.layout, backend.xp
        arrays = [points]
        for group in layout.families:
            family = terms.families[group.name]
            keys = [*(Key(block, VALUE) for block in group.blocks), *_slope_keys(terms, group)]
            arrays.append(xp.stack([abs(family.window(key, family.box)).max(axis=0) for key in keys]))
        flat = backend.download(xp.concatenate([array.ravel() for array in arrays]))
        ends = np.cumsum([array.size for array in arrays])[:-1]
        x, *moduli = (
            part.reshape(array.shape) for part, array in zip(np.split(flat, ends), arrays, strict=True)
        )
        smallest = {ONE: 1.0} | dict(zip(layout.scalars, np.abs(x).min(axis=0).tolist(), strict=False))
        least = {M: (smallest[M.rate], smallest[M.frequency]) for M in layout.manifolds}
        modes, slopes = {}, {}
        for group, sizes in zip(layout.families, moduli, strict=True):
            space, box, count = layout.space(group), sizes.shape[1:], len(group.blocks)
            (n, m), (rate, frequency) = grid(box), least[group] if isinstance(group, Manifold) else (0.0, 0.0)
            diagonal = (m * rate) ** 2 + (n * frequency) ** 2 if rate or frequency else 2.0 * n
            damping = np.divide(1, diagonal, out=np.zeros(box), where=space.tail(box))
            parts = space.spread(x[:, layout.unknowns.span(group.blocks)].reshape(len(x), count, -1))
            own = cropped(np.hypot(parts[:, :, 0], parts[:, :, 1]).max(axis=0), box)
            residuals, own = _above_noise(sizes[:count], np.asarray(diagonal, float), own)
            own = np.maximum(own, residuals * damping)
            units = np.array([like.units[block] for block in group.blocks])[:, None, None]
            modes[group], slopes[group] = (
                (own / units).max(axis=0),
                np.zeros((count, count, *box)),
            )
            for key, size in zip(_slope_keys(terms, group), sizes[count:], strict=True):
                assert key.view is not None
                index = frequency if key.view.n_power else rate if key.view.m_power else None
                share = 1.0 if index is None else _EDGE * np.hypot(rate, frequency) / index
                slopes[group][group.blocks.index(key.row), group.blocks.index(key.column)] += (
                    share * size * (size * RADIUS**m > _MOST_NOISE * size.sum())
                )
        return Spectrum(modes, slopes, least), x

    def __or__(self, other: Spectrum) -> Spectrum:
        return Spectrum(
            {group: larger(own, other.modes[group]) for group, own in self.modes.items()},
            {group: larger(own, other.slopes[group]) for group, own in self.slopes.items()},
            {M: tuple(np.minimum(own, other.least[M]).tolist()) for M, own in self.least.items()},
        )

    def stiffness(self, group: FamilyKey, fourier: float = 1.0, taylor: float = 1.0) -> float:
        """The norm of the nonlinearity's derivative, which the tail's diagonal must dominate."""
        orders, width = hull(self.slopes[group].shape)
        across = fourier ** np.arange(width) * (1 + (np.arange(width) > 0))
        return spectral_radius(self.slopes[group] @ across @ taylor ** np.arange(orders))

    def layout(self, like: Layout, tolerance: float, among: Sequence[FamilyKey] = FAMILIES) -> Layout:
        """The modes of these groups that exceed the tolerance."""
        return layout_of(
            like, {group: (own > tolerance) & (group in among) for group, own in self.modes.items()}
        )


def spectral_radius(matrix: Array) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max()) if np.isfinite(matrix).all() else np.inf


def widths_of(kept: Mask) -> tuple[int, ...]:
    """For each order up to the last that has one, the largest |n| of a kept mode."""
    widths = (kept * np.arange(kept.shape[1])).max(axis=1)
    return tuple(widths[: np.flatnonzero(kept.any(axis=1)).max(initial=0) + 1].tolist())


def layout_of(like: Layout, kept: Mapping[FamilyKey, Mask]) -> Layout:
    """The smallest truncation of this kind that holds these modes, and the few that every front needs."""
    wanted = {family: widths_of(mask) for family, mask in kept.items()}
    return union([like.with_widths(_LEAST_WIDTHS), like.with_widths(wanted)])


def union(layouts: Iterable[Layout]) -> Layout:
    layouts = list(layouts)
    widths = {}
    for family in layouts[0].families:
        orders = zip_longest(*(layout.widths[family] for layout in layouts), fillvalue=0)
        widths[family] = tuple(map(max, orders))
    return layouts[0].with_widths(widths)


def require_size(layout: Layout, stage: str, near: Front) -> None:
    if layout.unknowns.size > MOST_UNKNOWNS:
        raise NotProved(
            stage,
            f"near {value_of(near.system, near['alpha'])} the solution needs "
            f"{layout.unknowns.size} unknowns, "
            f"and the limit is {MOST_UNKNOWNS}",
            "A Floquet multiplier may be near ±1, or the flat state close to losing its hyperbolicity.",
        )
