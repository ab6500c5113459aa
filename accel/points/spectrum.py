"""How large the modes of approximate zeros are, and the truncations that resolve them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from snakeproof.accel.floats.terms import RADIUS, FloatTerms
from snakeproof.accel.points.facts import FAMILY_FACTS
from snakeproof.accel.points.point import AnyPoint
from snakeproof.rigorous.arithmetic.rounding import Array, Indices, Mask
from snakeproof.rigorous.contraction.problem import VALUE, Key, View
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import ONE, FamilyKey, Layout, Manifold, Widths
from snakeproof.rigorous.sequences.space import cropped, grid, hull

MOST_UNKNOWNS = 8000
"""No truncation with more unknowns is attempted."""

_FFT_NOISE = 2e-16
"""Relative to a series' sum of moduli. A mode below it is taken for 0, since the weights would magnify it."""
_MOST_NOISE = 1e-14
"""Cancellation inside f can make the noise this large. More than that is taken for modes."""
_NOISE_SAFETY = 4
"""The noise is taken to be so many times the largest residual of the highest modes."""
_TAIL_START = 5.0
"""At about so many first exponents the tail begins. A first derivative there outweighs a value by as much."""

Exponents = tuple[float, float]
"""The |rate| and |frequency| of a manifold, whose mode (n, m) has the exponent m·rate + i n·frequency."""


@dataclass(frozen=True)
class Spectrum:
    """The largest sizes over some points. Each array ends in the Taylor order m and the mode n ≥ 0."""

    modes: dict[FamilyKey, Array]
    """The size of each mode over its block's unit. Beyond the truncation it is estimated from F."""
    slopes: dict[FamilyKey, Array]
    """The sizes of the series in DF that multiply block j in row i. The first two axes are i and j."""
    least: dict[Manifold, Exponents]
    """The smallest |rate| and |frequency| of each manifold."""

    @staticmethod
    def of(point: AnyPoint) -> Spectrum:
        """Return the spectrum of one point."""
        return Spectrum.measured(point, point.x[None])

    @staticmethod
    def measured(like: AnyPoint, x: Array) -> Spectrum:
        """Return the spectrum of the points in the rows of x, which have the layout and units of `like`."""
        terms = FloatTerms(like.problem, x)
        least = _least_exponents(like.layout, x)
        modes = {}
        slopes = {}
        for family in like.layout.families:
            sizes = _largest_moduli(terms, family)
            residuals, slope_terms = np.split(sizes, [len(family.blocks)])
            modes[family] = _mode_sizes(like, family, x, residuals, least)
            slopes[family] = _slope_sizes(family, _slope_keys(terms, family), slope_terms, least)
        return Spectrum(modes, slopes, least)

    def __or__(self, other: Spectrum) -> Spectrum:
        """Return the spectrum of the points of both."""
        modes = {family: _larger(sizes, other.modes[family]) for family, sizes in self.modes.items()}
        slopes = {family: _larger(sizes, other.slopes[family]) for family, sizes in self.slopes.items()}
        least = {}
        for manifold, exponents in self.least.items():
            rate, frequency = np.minimum(exponents, other.least[manifold]).tolist()
            least[manifold] = (rate, frequency)
        return Spectrum(modes, slopes, least)

    def stiffness(self, family: FamilyKey, fourier: float = 1.0, taylor: float = 1.0) -> float:
        """Return the norm, in these weights ν, of the nonlinearity's derivative.

        The diagonal of the family's tail must dominate it.
        """
        orders, width = hull(self.slopes[family].shape)
        n = np.arange(width)
        multiplicity = np.where(n > 0, 2, 1)
        norms = self.slopes[family] @ (fourier**n * multiplicity) @ taylor ** np.arange(orders)
        return spectral_radius(norms)

    def layout(self, like: Layout, tolerance: float, among: Sequence[FamilyKey] | None = None) -> Layout:
        """Return the smallest truncation of the kind of `like` that holds each mode above the tolerance.

        If `among` is given, the other families keep only their least modes.
        """
        kept = {}
        for family, sizes in self.modes.items():
            if among is None or family in among:
                kept[family] = sizes > tolerance
            else:
                kept[family] = np.zeros(sizes.shape, dtype=bool)
        return layout_of(like, kept)


def diagonal_sizes(family: FamilyKey, n: Indices, m: Indices, least: Mapping[Manifold, Exponents]) -> Array:
    """Return the modulus of the factor that multiplies each mode (n, m) in its own row of F.

    On a manifold that is the squared exponent. In a Chebyshev series it comes from one derivative.
    """
    if isinstance(family, Manifold):
        rate, frequency = least[family]
        return np.asarray((m * rate) ** 2 + (n * frequency) ** 2)
    return np.asarray(2.0 * n)


def _larger(first: Array, second: Array) -> Array:
    """Return the larger size of each mode, for arrays whose boxes of modes may differ."""
    box = hull(first.shape, second.shape)
    return np.maximum(cropped(first, box), cropped(second, box))


def _slope_keys(terms: FloatTerms, family: FamilyKey) -> list[Key]:
    """Return the terms of DF that multiply the family's series, without those of mirrored orders."""
    return [key for key in terms.families[family.name].expressions if key.view and not key.order]


def _largest_moduli(terms: FloatTerms, family: FamilyKey) -> Array:
    """Return each mode's largest modulus in the family's rows of F and then its slopes."""
    family_terms = terms.families[family.name]
    keys = [Key(block, VALUE) for block in family.blocks] + _slope_keys(terms, family)
    return np.stack([abs(family_terms.window(key, family_terms.box)).max(axis=0) for key in keys])


def _least_exponents(layout: Layout, x: Array) -> dict[Manifold, Exponents]:
    """Return the smallest |rate| and |frequency| of each manifold, over the points in the rows of x."""
    smallest_sizes = np.abs(x[:, : len(layout.scalars)]).min(axis=0).tolist()
    smallest = dict(zip(layout.scalars, smallest_sizes, strict=True))
    smallest[ONE] = 1.0
    return {
        manifold: (smallest[manifold.rate], smallest[manifold.frequency]) for manifold in layout.manifolds
    }


def _mode_sizes(
    like: AnyPoint, family: FamilyKey, x: Array, residuals: Array, least: Mapping[Manifold, Exponents]
) -> Array:
    """Return the largest size of each of the family's modes, relative to the unit of its block.

    A mode within the truncation is read from the rows of x. A mode of the tail is estimated as its
    residual over its diagonal entry. Whatever is no larger than the noise counts as 0.
    """
    space = like.layout.space(family)
    box = residuals.shape[1:]
    diagonal = diagonal_sizes(family, *grid(box), least)
    coordinates = x[:, like.layout.unknowns.span(family.blocks)].reshape(len(x), len(family.blocks), -1)
    parts = space.spread(coordinates)
    stored = cropped(np.hypot(parts[:, :, 0], parts[:, :, 1]).max(axis=0), box)

    noise = _noise(residuals, stored * diagonal)
    # The diagonal vanishes at the mode (0, 0), so the entry of the mode n = 1 stands in for a smaller one.
    stored = np.where(stored * np.maximum(diagonal, diagonal[0, 1]) <= noise, 0.0, stored)
    residuals = np.where(residuals <= noise, 0.0, residuals)

    damping = np.divide(1, diagonal, out=np.zeros(box), where=space.tail(box))
    sizes = np.maximum(stored, residuals * damping)
    units = np.array([like.units[block] for block in family.blocks])[:, None, None]
    return np.asarray((sizes / units).max(axis=0))


def _noise(residuals: Array, linear_terms: Array) -> Array:
    """Return the rounding noise in a family's rows of F, for each block and Taylor order.

    The noise shows in the residuals of the highest modes, and is kept within limits that are relative
    to the rows' linear terms. F is evaluated on a circle of radius RADIUS, so the noise of order m is
    that of the values over RADIUS^m. The lowest orders have more, which shows only in their own highest
    modes. Taken for modes, it would make a truncation grow without end.
    """
    orders, width = residuals.shape[1:]
    radius_powers = RADIUS ** np.arange(orders)[:, None]
    in_each_order = (residuals * radius_powers)[:, :, 7 * width // 8 :].max(axis=2, keepdims=True)
    in_highest_orders = in_each_order[:, 3 * orders // 4 :].max(axis=1, keepdims=True)
    observed = _NOISE_SAFETY * np.maximum(in_each_order, in_highest_orders)
    scale = linear_terms.sum(axis=(1, 2), keepdims=True)
    noise = np.clip(observed, _FFT_NOISE / _NOISE_SAFETY * scale, _MOST_NOISE * scale)
    return np.asarray(noise / radius_powers)


def _slope_sizes(
    family: FamilyKey, keys: Sequence[Key], slope_terms: Array, least: Mapping[Manifold, Exponents]
) -> Array:
    """Return the sums of the family's slope terms by row and column, without the modes that are noise."""
    box = slope_terms.shape[1:]
    _, m = grid(box)
    slopes = np.zeros((len(family.blocks), len(family.blocks), *box))
    for key, sizes in zip(keys, slope_terms, strict=True):
        assert key.view is not None
        is_noise = sizes * RADIUS**m <= _MOST_NOISE * sizes.sum()
        weight = _weight_in_tail(key.view, least[family]) if isinstance(family, Manifold) else 1.0
        row = family.blocks.index(key.row)
        column = family.blocks.index(key.column)
        slopes[row, column] += np.where(is_noise, 0.0, weight * sizes)
    return slopes


def _weight_in_tail(view: View, exponents: Exponents) -> float:
    """Return about how large the factor n or m of a manifold's view is where the tail begins, or 1."""
    rate, frequency = exponents
    if view.n_power:
        return float(_TAIL_START * np.hypot(rate, frequency) / frequency)
    if view.m_power:
        return float(_TAIL_START * np.hypot(rate, frequency) / rate)
    return 1.0


def spectral_radius(matrix: Array) -> float:
    """Return the largest modulus of an eigenvalue, or infinity if an entry is NaN or infinite."""
    if not np.isfinite(matrix).all():
        return np.inf
    return float(np.abs(np.linalg.eigvals(matrix)).max())


def widths_of(kept: Mask) -> Widths:
    """Return the largest n of a kept mode, for each Taylor order up to the last that has one.

    >>> widths_of(np.array([[1, 0, 1], [0, 0, 0], [0, 1, 0], [0, 0, 0]], dtype=bool))
    (2, 0, 1)
    """
    widths = np.where(kept, np.arange(kept.shape[1]), 0).max(axis=1)
    last_order = np.flatnonzero(kept.any(axis=1)).max(initial=0)
    return tuple(widths[: last_order + 1].tolist())


def layout_of(like: Layout, kept: Mapping[FamilyKey, Mask]) -> Layout:
    """Return the smallest truncation of the kind of `like` that holds these modes and each family's least."""
    least = {family: FAMILY_FACTS[family].least_widths for family in like.families}
    wanted = {family: widths_of(mask) for family, mask in kept.items()}
    return union([like.with_widths(least), like.with_widths(wanted)])


def union(layouts: Iterable[Layout]) -> Layout:
    """Return the smallest truncation that holds every mode of these, which must be of one kind."""
    layouts = list(layouts)
    widths = {}
    for family in layouts[0].families:
        orders = zip_longest(*(layout.widths[family] for layout in layouts), fillvalue=0)
        widths[family] = tuple(map(max, orders))
    return layouts[0].with_widths(widths)


def intersection(first: Layout, second: Layout) -> Layout:
    """Return the truncation that holds the modes common to these two, which must be of one kind."""
    widths = {
        family: tuple(map(min, first.widths[family], second.widths[family])) for family in first.families
    }
    return first.with_widths(widths)


def is_too_large(layout: Layout) -> bool:
    """Return whether the truncation has more than MOST_UNKNOWNS unknowns."""
    return layout.unknowns.size > MOST_UNKNOWNS


def require_size(layout: Layout, stage: str, near: AnyPoint) -> None:
    """Give up at this stage of the proof if the truncation, which the point `near` needs, is too large."""
    if is_too_large(layout):
        raise NotProved(
            stage,
            f"near {near.where} the solution needs {layout.unknowns.size} unknowns, "
            f"and the limit is {MOST_UNKNOWNS}",
            "A Floquet multiplier may be near ±1, or the flat state close to losing its hyperbolicity.",
        )
