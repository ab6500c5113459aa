"""A guess of a function of series, by sampling and an FFT. Nothing here is rigorous or trusted.

`functions.py` checks that the guess is a series of the right kind, and bounds its error from its residual.
So a bad guess can only make an enclosure wide, or make it fail.

The samples lie on the torus |e^(iθ)| = ν_F, |σ| = ν_T. There the FFT gives each mode times its weight, so
its errors are small in the weighted norm.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from snakeproof.rigorous.arithmetic.chebyshev import interpolation
from snakeproof.rigorous.arithmetic.rounding import Array, Mask
from snakeproof.rigorous.sequences.enclosure import Enclosure, Enclosures
from snakeproof.rigorous.sequences.space import grid, hull
from snakeproof.rigorous.sequences.weights import Weights

ComplexArray = NDArray[np.complex128]
PointwiseFunction = Callable[..., ComplexArray]
"""A function of NumPy, such as `np.log`, with one complex array for each argument."""

_ACCURACY_MARGIN = 300
"""A guess keeps its modes down to √tolerance over this empirical factor.

The root suffices, because the error of an enclosure in Lemma 24 is quadratic in that of the guesses.
"""

_MOST_MODES = 2**15
"""A grid with more modes than this is not refined further."""

_EDGE = 2
"""A grid is fine enough if this many of its last orders and indices are negligible.

One would not do, since a series may have only every other mode.
"""


@dataclass(frozen=True)
class Guess:
    """A polynomial in s whose Chebyshev coefficients are series, from the order `low` on."""

    coefficients: Array
    """Indexed by the degree in s, the part, m and n."""
    low: int


@dataclass(frozen=True)
class _Spectrum:
    """The modes n ≥ 0 of a sampled function, from the order `low` on, each times its weight."""

    modes: ComplexArray
    """Indexed by node, m and n."""
    low: int
    largest: float
    """The largest modulus of any mode at any node."""
    significant: Mask
    """For each m and n, whether the mode is large enough to keep."""


def _next_power_of_two(size: int) -> int:
    """Return the least power of two that is at least `size`."""
    return 1 << (size - 1).bit_length()


def _approx_samples(x: Enclosure, weights: Weights, orders: int, width: int) -> ComplexArray:
    """Return the values of x's midpoint at each node, on `orders` angles of σ and 2·width angles of θ."""
    n, m = grid(x.box, x.low)
    modes = (x.mid[:, 0] + 1j * x.mid[:, 1]) * weights.taylor**m
    # The FFT expects the negative orders and indices at the end of their axes.
    rows = m % orders
    weighted = np.zeros((len(x.mid), orders, 2 * width), dtype=complex)
    weighted[:, rows, -n] = modes.conj() * weights.fourier**-n
    weighted[:, rows, n] = modes * weights.fourier**n
    return np.fft.ifft2(weighted, norm="forward")


def _approx_spectrum(
    function: PointwiseFunction, arguments: Sequence[Enclosure], weights: Weights, accuracy: float
) -> _Spectrum | None:
    """Return the modes of function(*arguments), from a grid that is doubled until its last are negligible.

    A mode is negligible below `accuracy` times the largest. Return None if a sample is not finite, or if
    the modes do not decay within the largest grid.
    """
    arguments_orders, arguments_width = hull(*(x.box for x in arguments))
    orders = _next_power_of_two(arguments_orders)
    width = _next_power_of_two(arguments_width)
    has_negative_orders = any(x.low < 0 for x in arguments)
    while True:
        # If there are negative orders, they get a third of the grid.
        low = -(orders // 3) if has_negative_orders else 0
        samples = [_approx_samples(x, weights, orders, width) for x in arguments]
        transform = np.fft.fft2(function(*samples), norm="forward")
        modes = np.roll(transform[..., :width], -low, axis=1)
        sizes = np.abs(modes).max(axis=0)
        if not np.isfinite(sizes).all():
            return None

        largest = sizes.max()
        # A logarithm near 0 needs only an absolute accuracy, since that is a relative one of its argument.
        scale = max(largest, 1.0) if function is np.log else largest
        significant = sizes > accuracy * scale
        needs_more_orders = orders > 1 and significant[-_EDGE:].any()
        needs_more_width = width > 1 and significant[:, -_EDGE:].any()
        if not (needs_more_orders or needs_more_width):
            return _Spectrum(modes, low, largest, significant)
        if orders * width > _MOST_MODES:
            return None  # Products of series with so many modes would take hours.
        if needs_more_orders:
            orders *= 2
        if needs_more_width:
            width *= 2


def _approx_significant_modes(spectrum: _Spectrum) -> tuple[ComplexArray, int]:
    """Return the significant modes, on the smallest box that holds them and (0, 0), and its first order."""
    kept = spectrum.significant.copy()
    kept[-spectrum.low, 0] = True
    rows = np.flatnonzero(kept.any(axis=1))
    columns = np.flatnonzero(kept.any(axis=0))
    modes = (spectrum.modes * kept)[:, rows[0] : rows[-1] + 1, : columns[-1] + 1]
    return modes, spectrum.low + int(rows[0])


def approx_function(
    function: PointwiseFunction, arguments: Sequence[Enclosure], algebra: Enclosures
) -> Guess | None:
    """Return a polynomial in s near function(*arguments), or None if the samples suggest that there is none.

    Its degree is at most half of what the algebra's nodes determine, so a product need not lower it.
    """
    weights = algebra.weights
    accuracy = algebra.tolerance**0.5 / _ACCURACY_MARGIN
    spectrum = _approx_spectrum(function, arguments, weights, accuracy)
    if spectrum is None:
        return None
    at_nodes, low = _approx_significant_modes(spectrum)

    to_coefficients, _ = interpolation(len(at_nodes))
    weighted = np.tensordot(to_coefficients, at_nodes, 1)
    size_by_degree = np.abs(weighted).max(axis=(1, 2))
    needed_degree = np.flatnonzero(size_by_degree > accuracy * spectrum.largest).max(initial=0)
    degree = min(needed_degree, (algebra.count - 1) // 2)

    n, m = grid(weighted.shape[1:], low)
    coefficients = weighted[: degree + 1] / (weights.fourier**n * weights.taylor**m)
    # The modes with n = 0 must be real. The FFT leaves rounding errors in their imaginary parts, and the
    # logarithm of a negative argument leaves π.
    imaginary = np.where(n > 0, coefficients.imag, 0.0)
    return Guess(np.stack([coefficients.real, imaginary], axis=1), low)
