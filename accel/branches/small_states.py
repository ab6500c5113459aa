"""The first small localized states, beside the flat state at which they are born.

At a Turing point they are wave packets, if the rolls bifurcate towards the saddle-foci. Where two spatial
eigenvalues meet at 0, as they do at a fold of the flat states, they are single wide pulses.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from snakeproof.accel.branches.discrete.adaptation import TAIL, adapted
from snakeproof.accel.branches.discrete.equations import Equations
from snakeproof.accel.branches.discrete.failures import NoSolution
from snakeproof.accel.branches.discrete.grid import Grid, Symmetry
from snakeproof.accel.branches.discrete.solution import Solution, corrected, fixed_alpha, vector_of
from snakeproof.accel.branches.discrete.steps import advanced
from snakeproof.accel.branches.periodic import birth_of_rolls
from snakeproof.rigorous.arithmetic.rounding import Array

_SMALLEST_ROLL = 2.0**-10
_ROLL_GROWTH = math.sqrt(2)
_MOST_ROLLS = 40
_PACKET_DECAY = 0.05
"""The first wave packet decays at no more than this share of its wavenumber."""
_LEAST_DECAY_GROWTH = 1.3
"""While the normal form holds, the decay rate grows with the amplitude, and so by at least this factor."""
_PACKET_SPACING = 0.4
_PULSE_DECAY = 0.15
_PULSE_SPACING = 0.12
"""Each spacing is a share of the length over which the first state varies."""
_ALPHA_OFFSETS = 4.0 ** -np.arange(1, 16)
_FLAT_OFFSETS = 2.0 ** -np.arange(0, 20)
_LARGEST_PULSE = 0.5
_NORMAL_FORM_ERROR = 0.25
_KEPT_AMPLITUDE = 0.5
"""Newton's method has lost the small state if it changes the amplitude by more than this share."""
_ADAPTATIONS = 6
_PACKETS_TRIED = 5

_Packet = tuple[str, Symmetry, float]
"""A kind of wave packet: its label, its symmetry, and the phase of its wave at the centre."""
_PEAKED: _Packet = ("even, maximum at the centre", "even", 0.0)
_DIPPED: _Packet = ("even, minimum at the centre", "even", math.pi)
_ODD: _Packet = ("odd", "odd", -math.pi / 2)
_Shape = Callable[[Array], Array]
"""Gives a state's deviation from the flat state at any positions."""


@dataclass(frozen=True)
class SmallState:
    """The first solution of a branch, whose tangent points to larger amplitudes."""

    label: str
    solution: Solution


def _solved(
    equations: Equations, flat: Array, alpha: float, shape: _Shape, spacing: float, symmetry: Symmetry
) -> Solution | None:
    """Return the small state near this guess, if there is one, with its tangent to larger amplitudes."""
    try:
        grid = Grid.covering(math.log(4 / TAIL) / equations.decay_rate(flat, alpha), spacing, symmetry)
        deviation = shape(grid.x)
        guess = vector_of(flat + deviation, alpha)
        solution = adapted(corrected(equations, grid, guess, fixed_alpha(grid), is_rough=True), _ADAPTATIONS)
    except NoSolution:
        return None
    if not abs(solution.amplitude / np.abs(deviation).max() - 1) < _KEPT_AMPLITUDE:
        return None
    # The units have their origin at the onset, and the amplitude grows with the distance from it.
    return solution if solution.alpha_rate * alpha > 0 else solution.reversed()


@dataclass(frozen=True)
class _SmallRoll:
    """A roll near its Turing point, with the flat state at its parameter and that state's decay rate."""

    roll: Solution
    flat: Array
    decay: float

    def packet(self, phase: float, x: Array) -> Array:
        """Return the wave packet of the normal form, whose envelope is √2 sech(decay·x) times the roll's."""
        wavenumber = math.pi / self.roll.grid.extent
        harmonics = np.arange(3)
        waves = np.cos(np.outer(harmonics, wavenumber * self.roll.grid.x))
        coefficients = waves @ (self.roll.values - self.flat) / np.sum(waves**2, axis=1)[:, None]
        envelope = math.sqrt(2) / np.cosh(self.decay * x)
        powers = envelope[:, None] ** np.array([2, 1, 2])
        return np.asarray((powers * np.cos(np.outer(wavenumber * x + phase, harmonics))) @ coefficients)


def _small_rolls(birth: Solution, wavenumber: float) -> Iterator[_SmallRoll]:
    """Yield growing rolls while the normal form holds, and the flat state beside them is a saddle-focus."""
    equations = birth.equations
    last_decay = 0.0
    roll = birth
    distance = _SMALLEST_ROLL
    for count in range(_MOST_ROLLS):
        try:
            roll = advanced(roll, distance)
        except NoSolution:
            return
        flat = equations.flat_near(birth.values[0], roll.alpha)
        decay = equations.decay_rate(flat, roll.alpha)
        if not _LEAST_DECAY_GROWTH * last_decay < decay <= _PACKET_DECAY * wavenumber:
            return
        yield _SmallRoll(roll, flat, decay)
        last_decay = decay
        distance = _SMALLEST_ROLL * _ROLL_GROWTH**count * (_ROLL_GROWTH - 1)


def wave_packets(equations: Equations, turing_point: Array) -> Iterator[SmallState]:
    """Yield the small states beside the Turing point u, v at alpha = 0, one of each pair of mirror images."""
    birth = birth_of_rolls(equations, turing_point, 0.0)
    wavenumber = math.pi / birth.grid.extent
    rolls = list(_small_rolls(birth, wavenumber))
    is_odd = equations.is_odd and not turing_point.any()
    for label, symmetry, phase in (_PEAKED, _ODD if is_odd else _DIPPED):
        # The smaller a packet, the better is the normal form, and the longer the grid.
        for small in rolls[::-1][:_PACKETS_TRIED]:
            shape = partial(small.packet, phase)
            spacing = _PACKET_SPACING / wavenumber
            solution = _solved(equations, small.flat, small.roll.alpha, shape, spacing, symmetry)
            if solution is not None:
                yield SmallState(label, solution)
                break


def _slow_square(equations: Equations, flat: Array, alpha: float) -> float:
    """Return the square of the spatial eigenvalues that lie near 0, or NaN if it is not real."""
    squares = np.linalg.eigvals(equations.gradient(flat, alpha))
    return float(squares[np.abs(squares).argmin()]) if np.isrealobj(squares) else math.nan


def _pulse_shape(equations: Equations, onset: Array, alpha: float) -> tuple[Array, Array, float, int] | None:
    """Return the flat state, the peak, the decay rate and the power p of the pulse peak·sech(decay·x/p)^p.

    The pulse circles the flat state's neighbour, whose slow eigenvalues are imaginary. Return None unless
    their sizes are those of the normal form: p is 2 at a fold or a crossing, and 1 at a pitchfork.
    """
    null_vector = np.linalg.svd(equations.gradient(onset, 0.0)).Vh[-1]
    offsets = np.concatenate([[0.0], _FLAT_OFFSETS, -_FLAT_OFFSETS])
    flats = np.array([equations.flat_near(onset + offset * null_vector, alpha) for offset in offsets])
    flats = flats[np.abs(flats - onset).max(axis=1) < _LARGEST_PULSE]
    squares = np.array([_slow_square(equations, flat, alpha) for flat in flats])
    if not (squares > 0).any() or not (squares < 0).any():
        return None
    saddle, centre = (
        np.flatnonzero(side)[np.abs(flats[side] - onset).max(axis=1).argmin()]
        for side in (squares > 0, squares < 0)
    )
    decay = math.sqrt(squares[saddle])
    for power, ratio, height in ((2, -1, 1.5), (1, -2, math.sqrt(2))):
        if decay <= _PULSE_DECAY and abs(squares[centre] / squares[saddle] / ratio - 1) < _NORMAL_FORM_ERROR:
            return flats[saddle], height * (flats[centre] - flats[saddle]), decay, power
    return None


def _pulse(peak: Array, decay: float, power: int, x: Array) -> Array:
    return np.outer(np.cosh(decay * x / power) ** -power, peak)


def small_pulse(equations: Equations, onset: Array, side: int) -> list[SmallState]:
    """Return the small pulse, if there is one, on one side of a flat state with the spatial eigenvalue 0.

    That state is u, v at alpha = 0, and `side` is the sign of alpha.
    """
    for alpha in (side * _ALPHA_OFFSETS).tolist():
        shape = _pulse_shape(equations, onset, alpha)
        if shape is not None:
            flat, peak, decay, power = shape
            pulse = partial(_pulse, peak, decay, power)
            solution = _solved(equations, flat, alpha, pulse, _PULSE_SPACING / decay, "even")
            label, _, _ = _PEAKED if peak[0] > 0 else _DIPPED
            return [] if solution is None else [SmallState(label, solution)]
    return []
