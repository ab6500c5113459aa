"""Counting the peaks of a localized state, in plain floating point. Nothing here is proved.

The state's first variable u is sampled from the centre outwards: first along the plateau, where the state
follows the roll, and then along the orbit that leads to the flat state.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.polynomial.chebyshev import chebval
from numpy.typing import NDArray

from snakeproof.rigorous.arithmetic.chebyshev import Polynomials
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import EPSILON, ORBIT, ROLL, STABLE, Layout
from snakeproof.rigorous.sequences.space import grid

# How finely u is sampled. These are choices, which no error estimate backs.
_SAMPLES_A_RADIAN = 24
_SAMPLES_AN_ORBIT_MODE = 20
_SAMPLES_OF_THE_ROLL = 512
_LONGEST_SAMPLED_PLATEAU = 4000
"""A plateau of more radians than this gets no more samples, which bounds the time and the memory."""
_DEPTH_OF_DIPS = 1.25
"""A pattern is one of dips if its troughs are so many times as deep as its crests are high. With this
margin, a nearly symmetric roll has peaks all along its loop."""

_Point = Mapping[str, Array]
"""The coordinates of each block of one front or state, by the block's name."""
_Modes = NDArray[np.complex128]


def summit_of(roll: Array) -> float:
    """Return the height of a roll's peaks, from samples of its deviation from the flat state.

    The height is negative for a pattern of dips, whose troughs are clearly deeper than its crests are high.

    >>> summit_of(np.array([1.0, 0.0, -1.0])), summit_of(np.array([0.2, 0.1, -1.0]))
    (1.0, -1.0)
    """
    crest = float(roll.max())
    trough = float(roll.min())
    return trough if -trough > _DEPTH_OF_DIPS * crest else crest


def count_peaks(half: Array, summit: float) -> int:
    """Return how many peaks an even function has, given samples of its deviation from the centre outwards.

    A peak is an interval on which the deviation is more than halfway from 0 to `summit`. So one with a
    dent in its top counts once.

    >>> count_peaks(np.array([0.9, 1.0, 0.0, 0.9, 0.0, 0.1, 0.0]), summit=1.0)
    3
    """
    whole = np.concatenate([[0.0], half[:0:-1], half])
    is_in_peak = whole * np.sign(summit) > abs(summit) / 2
    return int(np.count_nonzero(is_in_peak[1:] & ~is_in_peak[:-1]))


def approx_peaks(segment: Segment[Connection], s: float, plateau: float) -> int:
    """Return the number of peaks of the even state that is built from the point x̄(s) of the segment.

    On each side of its centre, that state follows the roll for `plateau` radians of the roll's phase.
    """
    layout = segment.problem.layout
    point = _approx_point(segment, s)
    modes = _approx_roll_modes(layout, point)
    along_plateau = _approx_plateau_samples(modes, point, segment.problem.gauge.sigma0, plateau)
    along_orbit = _approx_orbit_samples(layout, point, plateau)
    half = np.concatenate([along_plateau, along_orbit]) - _approx_flat(layout, point)
    return count_peaks(half, approx_summit(segment, s))


def approx_summit(segment: Segment[Connection], s: float) -> float:
    """Return the height of the peaks of the roll at x̄(s) above the flat state. For dips it is negative."""
    return summit_of(_approx_roll(segment, s, np.linspace(0, np.pi, _SAMPLES_OF_THE_ROLL)))


def approx_is_in_peak(segment: Segment[Connection], s: float, angle: float) -> bool:
    """Return whether this angle of the roll at x̄(s) lies in a peak.

    If so, a long state that is centred there has an odd number of peaks.
    """
    return count_peaks(_approx_roll(segment, s, np.array([angle])), approx_summit(segment, s)) == 1


def _approx_point(segment: Segment[Connection], s: float) -> _Point:
    """Return x̄(s), block by block."""
    coordinates = np.asarray(chebval(s, Polynomials.through(segment.nodes).coefficients.mid))
    return {block: coordinates[span] for block, span in segment.problem.layout.unknowns.slices.items()}


def _approx_flat(layout: Layout, point: _Point) -> float:
    """Return u at the flat state."""
    return float(point[STABLE.blocks[0]][0]) if layout.free_flat else 0.0


def _approx_roll_modes(layout: Layout, point: _Point) -> _Modes:
    """Return the coefficients of u on the roll's manifold, by Taylor order m and Fourier mode n ≥ 0.

    Those with n > 0 are doubled. The real part of a sum over n ≥ 0 is then the sum over all n.
    """
    real, imaginary = layout.space(ROLL).spread(point[ROLL.blocks[0]])
    n, _ = grid(real.shape)
    return np.asarray((real + 1j * imaginary) * np.where(n > 0, 2, 1))


def _waves(modes: _Modes, angles: Array) -> _Modes:
    """Return exp(i n θ), with a row for each Fourier mode n of `modes`, and a column for each angle θ."""
    return np.asarray(np.exp(1j * np.outer(np.arange(modes.shape[1]), angles)))


def _approx_roll(segment: Segment[Connection], s: float, angles: Array) -> Array:
    """Return the deviation of u from the flat state on the roll at x̄(s), which is order 0 of its manifold."""
    layout = segment.problem.layout
    point = _approx_point(segment, s)
    modes = _approx_roll_modes(layout, point)
    return np.asarray((modes[0] @ _waves(modes, angles)).real - _approx_flat(layout, point))


def _approx_plateau_samples(modes: _Modes, point: _Point, sigma0: float, plateau: float) -> Array:
    """Return u from the state's centre up to the start of its orbit, which lies at the level σ0.

    At the level σ, u is the manifold's series in σ, plus its mirror image in ε/σ. A front has ε = 0.
    """
    count = int(np.clip(plateau, 0, _LONGEST_SAMPLED_PLATEAU) * _SAMPLES_A_RADIAN)
    times = np.linspace(-plateau, 0, count, endpoint=False)
    angles = np.arctan2(point["theta_im"], point["theta_re"]) + times
    levels = sigma0 * np.exp(point["floquet"] * times)
    epsilon = point.get(EPSILON, np.zeros(1))

    orders = np.arange(len(modes))[:, None]
    waves = _waves(modes, angles)
    direct = (modes @ waves) * levels**orders
    mirrored = (modes[1:].conj() @ waves) * (epsilon / levels) ** orders[1:]
    return np.asarray(direct.sum(axis=0).real + mirrored.sum(axis=0).real)


def _approx_orbit_samples(layout: Layout, point: _Point, plateau: float) -> Array:
    """Return u along the orbit, whose Chebyshev variable runs from −1 to 1.

    A negative `plateau` puts the state's centre inside the orbit, and the samples then start there.
    """
    share_of_a_radian = (point["omega"] / point["length"]).item()
    start = -1 - 2 * np.minimum(plateau, 0) * share_of_a_radian
    times = np.linspace(start, 1, _SAMPLES_AN_ORBIT_MODE * layout.orbit_modes)
    coefficients = point[ORBIT.blocks[0]] * layout.space(ORBIT).multiplicity
    return np.asarray(chebval(times, coefficients))
