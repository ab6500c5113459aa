"""Pseudo-arclength steps along a curve of solutions, and the zeros of a function along it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq

from snakeproof.accel.branches.discrete.adaptation import adapted
from snakeproof.accel.branches.discrete.failures import GridTooLarge, NoSolution
from snakeproof.accel.branches.discrete.solution import Solution, corrected, values_of
from snakeproof.rigorous.arithmetic.rounding import Array

Test = Callable[[Solution], float]
"""A function that changes sign at a special point of a curve."""

_LARGEST_CHANGE = 0.12
"""A step changes the values by at most this share of the amplitude."""
_LEAST_PERIODIC_AMPLITUDE = 0.5
"""A flat or periodic state counts as at least so large."""
_LARGEST_ALPHA_STEP = 0.25
"""A step changes alpha by at most this share of 1 + |alpha|."""
_TURN = 0.15
"""The angle by which the tangent should turn in one step."""
_ALPHA_ROUGHNESS = 0.006
"""The share of a step's change of alpha that the trapezoidal rule should miss.

Unlike the angle, this resolves the folds of a snake however narrow it is.
"""
ALPHA_NOISE = 1e-11
"""A change of alpha below this size may be rounding."""
_REJECTED_STRAIN = 2.0
"""A step is taken again if it was this many times as long as it should have been."""
_GROWTH = 1.5
_FIRST_STEP = 0.25
_SHORTEST_STEP = 1e-5
"""These two are shares of the longest step."""
_MOST_FAILURES = 12
_FORGIVEN_FAILURES = 0.2
"""A curve is lost after so many failures of Newton's method. Each step taken forgives a share of one."""
_ZERO_TOLERANCE = 1e-7
"""A zero is located to this share of a step."""
_SECANT_STEPS = 15
_SECANT_PROBE = 1e-3


def longest_step(solution: Solution) -> float:
    """Return the arclength over which neither the state nor the parameter changes much."""
    if solution.grid.is_periodic:
        amplitude = max(np.abs(solution.values).max(), _LEAST_PERIODIC_AMPLITUDE)
    else:
        amplitude = solution.amplitude
    state_rate = np.abs(values_of(solution.tangent)).max() / (_LARGEST_CHANGE * amplitude)
    alpha_rate = abs(solution.alpha_rate) / (_LARGEST_ALPHA_STEP * (1 + abs(solution.alpha)))
    return float(1 / max(state_rate, alpha_rate))


def advanced(start: Solution, distance: float) -> Solution:
    """Return the solution at this distance along the tangent, or raise NoSolution."""
    return corrected(start.equations, start.grid, start.vector + distance * start.tangent, start.normal)


@dataclass(frozen=True)
class Step:
    """The short arc between two solutions on one grid."""

    start: Solution
    end: Solution

    @staticmethod
    def between(start: Solution, end: Solution) -> Step:
        return Step(start, end if end.grid == start.grid else end.on(start.grid))

    @property
    def length(self) -> float:
        """The distance along the first tangent."""
        return float(self.start.normal @ (self.end.vector - self.start.vector))

    def interpolated(self, share: float) -> Array:
        """Return the vector at this share of the length, on the cubic with the tangents of both ends."""
        chord = self.end.vector - self.start.vector
        first = self.length * self.start.tangent - chord
        last = self.length * self.end.tangent / (self.start.normal @ self.end.tangent) - chord
        bulge = share * (1 - share) * ((1 - share) * first - share * last)
        return np.asarray(self.start.vector + share * chord + bulge)

    def zero_of(self, test: Test) -> Solution:
        """Return the solution at which the test vanishes, or raise NoSolution.

        If the test has one sign at both ends, the zero is taken to be at the end where it is smaller.
        """

        @cache
        def solution_at(share: float) -> Solution:
            if share in (0, 1):
                return self.end if share else self.start
            return corrected(
                self.start.equations, self.start.grid, self.interpolated(share), self.start.normal
            )

        @cache
        def test_at(share: float) -> float:
            value = test(solution_at(share))
            if math.isnan(value):
                raise NoSolution
            return value

        if test_at(0.0) * test_at(1.0) > 0:
            return solution_at(min((0.0, 1.0), key=lambda share: abs(test_at(share))))
        return solution_at(brentq(test_at, 0.0, 1.0, xtol=_ZERO_TOLERANCE, disp=False))

    def strain(self) -> float:
        """Return the step's length over the length that is allowed. Above 1, the step is too long.

        Three things limit it: the turn of the tangent, the error of the trapezoidal rule for alpha, and
        the size of Newton's correction.
        """
        cosine = float(self.start.normal @ self.end.tangent)
        turn = math.acos(min(cosine, 1.0))
        length = self.length
        rates = np.array([self.start.alpha_rate, self.end.alpha_rate])
        # This is the arc of a circle whose projection on its first tangent has this length.
        arclength = length / np.sinc(turn / math.pi)
        missed = abs(self.end.alpha - self.start.alpha - arclength * rates.mean())
        allowed = _ALPHA_ROUGHNESS * length * np.abs(rates).max() + ALPHA_NOISE
        alpha_error = math.sqrt(missed / allowed)  # That quotient grows as the square of the length.
        predicted = self.start.vector + length * self.start.tangent
        # A step that lands on another curve is corrected by more than the turn of the tangent explains.
        correction = np.abs(values_of(self.end.vector - predicted)).max()
        # The change includes that of alpha, so that it is not 0 on a branch of constant states.
        change = length * max(np.abs(values_of(self.start.tangent)).max(), abs(self.start.tangent[-1]))
        jump = correction / change
        return float(max(turn / _TURN, alpha_error, jump / _TURN))


def _regridded(solution: Solution) -> Solution:
    """Return the solution on a grid that suits it. Next to a branch point, the old one must serve."""
    try:
        return adapted(solution)
    except GridTooLarge:
        raise
    except NoSolution:
        return solution


def steps_from(start: Solution, alpha_step: float = math.inf) -> Iterator[Step]:
    """Yield steps along the tangent for ever. None changes alpha by much more than `alpha_step`.

    The grid may change between two steps. Raises NoSolution where the curve is lost.
    """
    current = start
    length = _FIRST_STEP * longest_step(start)
    curvature: Array | float = 0.0
    failures = 0.0
    while True:
        if (regridded := _regridded(current)) is not current:
            current = regridded
            curvature = 0.0
        longest = longest_step(current)
        length = min(length, longest, alpha_step / max(abs(current.alpha_rate), ALPHA_NOISE))
        while True:
            guess = current.vector + length * current.tangent + length**2 / 2 * curvature
            try:
                step = Step(current, corrected(current.equations, current.grid, guess, current.normal))
                strain = step.strain()
            except NoSolution:
                strain = math.inf
                failures += 1
            if strain <= _REJECTED_STRAIN:
                break
            length /= 2
            if failures > _MOST_FAILURES or not length > _SHORTEST_STEP * min(longest, alpha_step):
                raise NoSolution
        yield step
        curvature = (step.end.tangent - current.tangent) / step.length
        current = step.end
        length /= max(strain, 1 / _GROWTH)
        failures = max(failures - _FORGIVEN_FAILURES, 0.0)


def zero_near(start: Solution, test: Test) -> Solution:
    """Return a nearby solution of the same curve at which the test vanishes, or raise NoSolution.

    This is the secant method. It also stops once alpha no longer changes.
    """
    longest = longest_step(start)
    value = test(start)
    distance = _SECANT_PROBE * longest
    current = advanced(start, distance)
    for _ in range(_SECANT_STEPS):
        previous_value = value
        value = test(current)
        if value == previous_value or math.isnan(value):
            break
        distance = float(np.clip(distance * value / (previous_value - value), -longest, longest))
        if abs(distance) <= _ZERO_TOLERANCE * longest:
            return current
        previous = current
        current = advanced(current, distance)
        is_settled = abs(current.alpha - previous.alpha) <= ALPHA_NOISE / 10
        if is_settled and abs(distance) < _SECANT_PROBE * longest:
            return current
    raise NoSolution
