"""The sequence spaces, their truncations and their real coordinates (section 2 of docs/mathematics.md).

A series stands for the function Σ c[n, m] e^(inθ) σ^m. The pair (n, m) is a mode, n is its Fourier index,
and m is its Taylor order. The function is real at real θ and σ, so c[−n, m] = conj c[n, m], and only n ≥ 0
is stored. The last two axes of an array are m, from the order `low` up, and n. The axis before them, if
there is one, holds the real part and the imaginary part.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, Indices, Mask, Scalar, frozen

Box = tuple[int, ...]
"""The lengths of the last two axes of a series: the number of its orders m, and that of its indices n."""

_NO_MODE = -1
"""The width of an order of which no mode is kept."""


def grid(box: Box, low: int = 0) -> tuple[Indices, Indices]:
    """Return the Fourier index n and the Taylor order m of every mode of a box whose first order is `low`."""
    rows, n = np.indices(box)
    return n, rows + low


def hull(*shapes: Box) -> Box:
    """Return the smallest box that holds series of all these shapes."""
    orders = max(shape[-2] for shape in shapes)
    width = max(shape[-1] for shape in shapes)
    return orders, width


def cropped(values: NDArray[Scalar], box: Box, first: int = 0) -> NDArray[Scalar]:
    """Return the box of modes that starts at the row `first` of `values`, with zeros for those it lacks.

    `first` may be negative: the box then starts below the first order that is stored.

    >>> cropped(np.array([[1, 2], [3, 4]]), (2, 3), first=-1).tolist()
    [[0, 0, 0], [1, 2, 0]]
    """
    start = max(first, 0)
    stop = max(first + box[0], 0)
    overlap = values[..., start:stop, : box[1]]
    orders, width = overlap.shape[-2:]

    empty_rows = max(-first, 0)
    result = np.zeros(values.shape[:-2] + box, dtype=values.dtype)
    result[..., empty_rows : empty_rows + orders, :width] = overlap
    return result


class Lattice(Enum):
    """A set of modes (n, m), with m ≥ 0, outside of which a series is zero."""

    ALL = "all"
    """Every mode, as on the unstable manifold of an orientable roll."""
    EVEN = "even"
    """The modes with an even n + m, as on the unstable manifold of a roll whose period is doubled."""
    CONE = "cone"
    """The modes with an even n + m and |n| ≤ m, as on the stable manifold of the flat state."""
    POINTED_CONE = "cone without (0, 0)"
    """The cone without its constant mode, for a flat state that is known to be 0."""
    COSINES = "cosines"
    """The modes with m = 0. They are real, and form a cosine series or a Chebyshev series."""
    SINES = "sines"
    """The modes with m = 0 and n ≠ 0. They are imaginary, and form a sine series."""

    def holds(self, n: Indices, m: Indices) -> Mask:
        """Return whether each mode (n, m) lies on this lattice, for n ≥ 0 and m ≥ 0."""
        even = (n + m) % 2 == 0
        masks: dict[Lattice, Mask] = {
            Lattice.ALL: m >= 0,
            Lattice.EVEN: even,
            Lattice.CONE: even & (n <= m),
            Lattice.POINTED_CONE: even & (n <= m) & (m >= 1),
            Lattice.COSINES: m == 0,
            Lattice.SINES: (m == 0) & (n != 0),
        }
        return masks[self]


@dataclass(frozen=True)
class Space:
    """The series on a lattice, with a truncation.

    The finite part consists of the lattice's modes with |n| ≤ widths[m]. All its other modes are the tail.

    The finite part is stored as a vector of real coordinates: the real parts, ordered by m and then by n,
    followed by the imaginary parts in the same order. A part that is always zero has no coordinate. So there
    is no imaginary part for n = 0 or for the order 0, except in a sine series, which has no real parts.

    >>> Space(Lattice.ALL, (1, 1)).size  # Four real parts, and the imaginary part of the mode (1, 1).
    5
    """

    lattice: Lattice
    widths: tuple[int, ...]

    @cached_property
    def box(self) -> Box:
        """The smallest box that holds every mode with n ≤ widths[m]."""
        return len(self.widths), int(np.max(self.widths)) + 1

    def finite(self, box: Box) -> Mask:
        """Return which modes of the box belong to the finite part."""
        n, m = grid(box)
        # The box may have more orders than the truncation.
        widths = np.array(self.widths + (_NO_MODE,) * box[0])
        return self.lattice.holds(n, m) & (n <= widths[m])

    def tail(self, box: Box) -> Mask:
        """Return which modes of the box belong to the tail."""
        n, m = grid(box)
        return self.lattice.holds(n, m) & ~self.finite(box)

    @cached_property
    def corners(self) -> tuple[Indices, Indices]:
        """The n₀ and the m₀ of some modes whose quadrants |n| ≥ n₀, m ≥ m₀ cover the whole tail (Lemma 8).

        Each order of the truncation that has a tail gives its first tail mode. The first order beyond the
        truncation gives n₀ = 0, and so covers all the higher orders.
        """
        orders, width = self.box
        # A lattice may skip every other n, so the first tail mode can lie two beyond the last one kept.
        tail = self.tail((orders + 1, width + 2))
        m = np.flatnonzero(tail.any(axis=1))
        first_in_tail = tail[m].argmax(axis=1)
        n = np.where(m < orders, first_in_tail, 0)
        return frozen(n), frozen(m)

    @cached_property
    def coordinates(self) -> tuple[Indices, Indices, Indices]:
        """Three arrays that give each coordinate's n, its m, and its part: 0 if real, and 1 if imaginary."""
        box_n, box_m = grid(self.box)
        kept = self.finite(self.box)
        if self.lattice == Lattice.SINES:
            has_real_part = np.zeros_like(kept)
            has_imaginary_part = kept & (box_n > 0)
        else:
            has_real_part = kept
            has_imaginary_part = kept & (box_n > 0) & (box_m > 0)
        part, m, n = np.nonzero([has_real_part, has_imaginary_part])
        return frozen(n), frozen(m), frozen(part)

    @cached_property
    def size(self) -> int:
        """The number of real coordinates."""
        n, _, _ = self.coordinates
        return len(n)

    @cached_property
    def multiplicity(self) -> Array:
        """How many modes each coordinate stands for: two if n > 0, since the mode −n is not stored."""
        n, _, _ = self.coordinates
        return frozen(np.where(n > 0, 2.0, 1.0))

    def spread(self, coordinates: Array) -> Array:
        """Return the series, indexed by part, m and n, whose coordinates are on the last axis."""
        n, m, part = self.coordinates
        series = np.zeros((*coordinates.shape[:-1], 2, *self.box))
        series[..., part, m, n] = coordinates
        return series

    def series(self, coordinates: Ball) -> Ball:
        """Enclose the series whose coordinates lie in these balls. This is `spread`, for balls."""
        return Ball(self.spread(coordinates.mid), self.spread(coordinates.rad))

    def moduli(self, sizes: Bound) -> Bound:
        """Return a bound of the modulus of each mode of the box, from bounds of the coordinates."""
        parts = Bound(self.spread(sizes.value))
        real = parts[..., 0, :, :]
        imaginary = parts[..., 1, :, :]
        return real.modulus(imaginary)

    def project(self, series: NDArray[Scalar], low: int = 0) -> NDArray[Scalar]:
        """Return the coordinates of the finite part of a series, whose first stored order is `low`."""
        n, m, part = self.coordinates
        return cropped(series, self.box, -low)[..., part, m, n]


POINT = Space(Lattice.COSINES, (0,))
"""The space of a real number, which is a series with the mode (0, 0) alone."""


class Blocks:
    """Named spaces, whose coordinates are laid end to end in one vector of the length `size`.

    For each block's name, `spaces` has its space, `slices` its place in the vector, and `index` its number.
    """

    def __init__(self, spaces: Mapping[str, Space]) -> None:
        self.spaces = dict(spaces)
        self.index = {name: number for number, name in enumerate(spaces)}
        self.slices: dict[str, slice] = {}
        start = 0
        for name, space in spaces.items():
            self.slices[name] = slice(start, start + space.size)
            start += space.size
        self.size = start

    def span(self, names: Sequence[str]) -> slice:
        """Return the slice of the vector that these blocks fill. They must be consecutive."""
        first = self.slices[names[0]]
        last = self.slices[names[-1]]
        return slice(first.start, last.stop)

    def positions(self, names: Sequence[str]) -> Indices:
        """Return the positions in the vector of the coordinates of any blocks, in the order given."""
        places = [self.slices[name] for name in names]
        return np.concatenate([np.arange(place.start, place.stop) for place in places])

    def convert(self, vectors: Array, source: Blocks) -> Array:
        """Return vectors that are laid out as `source`, on their last axis, in the layout of these blocks.

        Modes and blocks that only the source has are dropped. Those that it lacks are zero.
        """
        result = np.zeros((*vectors.shape[:-1], self.size))
        for name in self.spaces.keys() & source.spaces.keys():
            space = self.spaces[name]
            source_space = source.spaces[name]
            coordinates = vectors[..., source.slices[name]]
            if space != source_space:
                coordinates = space.project(source_space.spread(coordinates))
            result[..., self.slices[name]] = coordinates
        return result
