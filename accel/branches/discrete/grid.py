"""Evenly spaced grids, and central differences of high order on them.

The points lie midway between the multiples of the spacing. Beyond each end a function is continued by its
mirror image, so the differences need no boundary rows. Values are arrays with a row u, v for each point.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import make_interp_spline
from scipy.ndimage import correlate1d

from snakeproof.accel.branches.discrete.failures import GridTooLarge
from snakeproof.rigorous.arithmetic.rounding import Array

Symmetry = Literal["even", "odd", "none"]

MOST_POINTS = 8000
"""The most points that a state may need on one side of 0."""
_LARGEST_SIZE = 5 * MOST_POINTS
"""No grid has more points. This leaves room for the whole line, and for the grid that checks a result."""
REACH = 6
"""A difference uses so many points on each side."""
ORDER = 2 * REACH
_ERROR_CONSTANT = 2 * math.factorial(REACH) ** 2 / math.factorial(ORDER + 2)
"""The error of the second difference is this multiple of the difference of order ORDER + 2."""
_SPLINE_DEGREE = 9
_LEAST_SHARE = 1e-3
"""A component counts as at least this share of the other, when its error is measured."""


def _stencils() -> Array:
    """Return the weights of the derivatives of orders 0, 1 and 2, for the spacing 1."""
    distances = np.arange(1, REACH + 1)
    shares = np.array([math.comb(ORDER, REACH + k) for k in distances]) / math.comb(ORDER, REACH)
    first = (-1.0) ** (distances + 1) * shares / distances
    second = 2 * first / distances
    identity = np.eye(ORDER + 1)[REACH]
    return np.array([identity, [*-first[::-1], 0, *first], [*second[::-1], -2 * second.sum(), *second]])


_STENCILS = _stencils()


@lru_cache(maxsize=64)
def _mirrored(size: int, margin: int, left_sign: int, right_sign: int) -> tuple[NDArray[np.int64], Array]:
    """Return for the indices from −margin to size + margin the point whose value each has, and its sign."""
    copy, place = np.divmod(np.arange(-margin, size + margin), size)
    is_reflected = copy % 2 == 1
    sources = np.where(is_reflected, size - 1 - place, place)
    signs = np.where(is_reflected, left_sign, 1) * float(left_sign * right_sign) ** ((copy + 1) // 2)
    return sources, signs


@lru_cache(maxsize=16)
def _folded_stencils(size: int, left_sign: int, right_sign: int) -> Array:
    """Return the weights for each point, order and neighbour, with those beyond the ends folded back."""
    sources, signs = _mirrored(size, REACH, left_sign, right_sign)
    points = np.arange(size)
    folded = np.zeros((size, len(_STENCILS), ORDER + 1))
    for neighbour in range(ORDER + 1):
        places = sources[points + neighbour] - points + REACH
        folded[points, :, places] += np.outer(signs[points + neighbour], _STENCILS[:, neighbour])
    return folded


@dataclass(frozen=True)
class Grid:
    """A grid for x > 0, whose functions have a symmetry about 0, or with none a grid about 0."""

    size: int
    spacing: float
    symmetry: Symmetry = "even"
    is_periodic: bool = False
    """Whether it covers half a period. If not, its outer ends lie in the tails of a localized state."""

    @staticmethod
    def covering(extent: float, spacing: float, symmetry: Symmetry) -> Grid:
        """Return a grid for a localized state that reaches at least to |x| = extent.

        Its size is even, so that the sign of a determinant is the same on all such grids. Raises
        GridTooLarge for one that is too large to work with.
        """
        if not extent / spacing <= _LARGEST_SIZE / 2:
            raise GridTooLarge
        half_size = 2 * math.ceil(extent / spacing / 2)
        return Grid(2 * half_size if symmetry == "none" else half_size, spacing, symmetry)

    @property
    def extent(self) -> float:
        """The position of the right end."""
        return self.size * self.spacing / (2 if self.symmetry == "none" else 1)

    @property
    def x(self) -> Array:
        return self.extent - self.spacing * (self.size - 0.5 - np.arange(self.size))

    @property
    def _signs(self) -> tuple[int, int]:
        """The sign of the mirror image at the left end, and at the right end."""
        left = -1 if self.symmetry == "odd" else 1
        return left, left if self.is_periodic else 1

    def of_other_parity(self) -> Grid:
        return replace(self, symmetry="odd" if self.symmetry == "even" else "even")

    def _padded(self, values: Array, margin: int) -> Array:
        sources, signs = _mirrored(self.size, margin, *self._signs)
        return values[sources] * signs[:, None]

    def jet(self, values: Array) -> Array:
        """Return the values and their first two derivatives, by component, order and position."""
        padded = self._padded(values, REACH).T
        jet = np.empty((2, 3, self.size))
        jet[:, 0] = values.T
        for order in (1, 2):
            jet[:, order] = correlate1d(padded, _STENCILS[order])[:, REACH:-REACH] / self.spacing**order
        return jet

    def stencils(self) -> Array:
        """Return the weights of the jet, by position, order and neighbour."""
        powers = self.spacing ** np.arange(3.0)
        return _folded_stencils(self.size, *self._signs) / powers[:, None]

    def truncation_error(self, values: Array) -> float:
        """Return an estimate of the largest error of a second derivative, as a share of the largest one."""
        errors = np.abs(np.diff(self._padded(values, REACH + 1), ORDER + 2, axis=0)).max(axis=0)
        sizes = np.abs(np.diff(self._padded(values, 1), 2, axis=0)).max(axis=0)
        return float(_ERROR_CONSTANT * (errors / np.maximum(sizes, _LEAST_SHARE * sizes.max())).max())

    def whole(self, values: Array) -> tuple[Array, Array]:
        """Return the positions and the values on both sides of 0."""
        if self.symmetry == "none":
            return self.x, values
        left_sign, _ = self._signs
        return np.concatenate([-self.x[::-1], self.x]), np.concatenate([left_sign * values[::-1], values])

    def interpolated(self, values: Array, x: Array) -> Array:
        """Return the values at other positions. Beyond an end of the grid they keep their value there."""
        margin = 2 * _SPLINE_DEGREE
        nodes = self.x[0] + self.spacing * np.arange(-margin, self.size + margin)
        spline = make_interp_spline(nodes, self._padded(values, margin), _SPLINE_DEGREE, check_finite=False)
        return np.asarray(spline(np.clip(x, self.x[0] - self.spacing / 2, self.extent)))


FLAT_GRID = Grid(1, 1.0, is_periodic=True)
"""On one point every function is constant, so the solutions on this grid are the flat states."""
