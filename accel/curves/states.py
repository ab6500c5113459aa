"""The even localized states at one value of the parameter, in floating point.

Each front of the loop at that value gives a guess of a state for every plateau ℓ = Θ + j·step (Theorem 28).
Such a guess is good only if the state is long. The short states are reached by following each snake down.
Outside the pinning region the loop has no front, so the states are followed there from a value inside it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np
from scipy.optimize import brentq

from snakeproof.accel.curves.crossings import (
    guesses_within,
    heading,
    is_fading,
    length_in_gauge_of,
    steps_from,
)
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.accel.field.linearisation import discriminant
from snakeproof.accel.field.vector_field import Field
from snakeproof.accel.floats.newton import Diverged
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.solver import resolve
from snakeproof.accel.search.first_front import TRACING
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import ORBIT, ROLL, SINGLE_STATE, STABLE
from snakeproof.rigorous.theorems.plateau_steps import PlateauSteps
from snakeproof.rigorous.unproved.approx_peaks import count_peaks, summit_of

# All the thresholds in this module are empirical.
_SAMPLES_A_SEGMENT = 512
"""The loop's crossings of the parameter's value are sought between so many samples."""
_SAMPLES_OF_THE_ROLL = 512
_SAMPLES_A_MODE = 20
"""Peaks are counted on a grid with so many points for each Chebyshev mode of the orbit."""
_LONG = 1e-4
"""Below this ε, half a front is so near a state that Newton's method finds that very one."""
_ANCHOR = 0.1
"""The way to a value outside the pinning region starts so far inside it, as a share of its width."""
_REACH = 30
"""A state's parameter is taken to differ from its front's by less than so many times ε, in such widths."""
_LEAST_EPSILON = 1e-10
_MOST_GROWTH = 2.5
"""On the way down a snake, a state may need so many times the unknowns of the first."""
_MOST_STEPS_WITHOUT_A_STATE = 16
"""So many values of j are tried in search of the shortest isola, however many peaks their guesses have."""
_SPARE_PEAKS = 2
"""A guess is solved even if it has so many peaks too many, since the state may have fewer than its guess."""
_SAME_STATE = 1e-5
"""Two states count as one if their half-lengths, relatively, and their phases differ by less in all."""


def state_from_front(front: Front, plateau: float) -> Front:
    """Return a guess of the state that follows the front's roll for `plateau` radians on each side.

    The guess is a single state: an orbit from the centre to the stable manifold, with no roll among its
    unknowns. The orbit gets more modes in proportion to its greater length, but no more than the roll's own
    Fourier modes call for along the plateau.
    """
    plateau_length = front["omega"] * plateau
    half_length = plateau_length + front["length"]
    modes = front.layout.orbit_modes
    if plateau > 0:
        by_length = int(modes * half_length / front["length"])
        by_roll = modes + int(front.layout.widths[ROLL][0] * plateau / 2)
        modes = min(by_length, by_roll)
    layout = front.layout.as_kind(SINGLE_STATE).with_widths({ORBIT: (modes,)})
    state = front.in_layout(layout).with_scalars({"length": half_length})
    return state.with_orbit(lambda times: front.states(times - plateau_length))


@dataclass(frozen=True)
class _Crossing:
    """A front at which the loop crosses the wanted value of the parameter."""

    front: Front
    phase: float
    """Θ, the front's phase on the roll, made continuous along the loop."""
    rising: bool
    """Whether the parameter rises here, in the direction in which the loop is stored."""


@dataclass(frozen=True)
class _StateOnSnake:
    """A state that was solved from a front of the loop, with where it lies on its snake."""

    state: Front
    height: tuple[int, int]
    """This orders the states of a snake from the bottom up: first by their j, and then along the loop."""
    rising: bool
    """Whether the parameter rises here, on the way up the snake."""


def _crossings(loop: StoredLoop, places: Array, scalars: dict[str, Array], alpha: float) -> list[_Crossing]:
    """Return the loop's fronts at `alpha`, in their stored order. `scalars` are sampled at `places`."""
    phases = np.unwrap(np.arctan2(scalars["theta_im"], scalars["theta_re"]))
    above = scalars["alpha"] > alpha

    def excess(place: float) -> float:
        return loop.as_proved(place)["alpha"] - alpha

    crossings = []
    for before in np.flatnonzero(above[1:] != above[:-1]):
        front = loop.as_proved(brentq(excess, places[before], places[before + 1]))
        turn_since_sample = np.angle(front.phase(ROLL) / np.exp(1j * phases[before]))
        phase = float(phases[before] + turn_since_sample)
        crossings.append(_Crossing(front, phase, rising=bool(above[before + 1])))
    return crossings


def _summit(front: Front) -> float:
    """Return how far the peaks of the front's roll rise above the flat state. For dips it is negative."""
    angles = np.linspace(0, np.pi, _SAMPLES_OF_THE_ROLL)
    return summit_of(front.on_manifold(ROLL, angles, np.zeros_like(angles))[0] - front.flat[0])


def _may_have_spiral_tails(front: Front, alpha: float) -> bool:
    """Return False if the front's flat state is known at `alpha`, and is no saddle-focus there."""
    if front.layout.free_flat:
        return True
    return bool(discriminant(Field(front.system, alpha).gradient()) < 0)


def _are_the_same(state: Front, other: Front) -> bool:
    """Return whether two states reach the stable manifold at the same half-length and the same phase."""
    length_gap = abs(state["length"] / other["length"] - 1)
    phase_gap = abs(state.phase(STABLE) - other.phase(STABLE))
    return length_gap + phase_gap < _SAME_STATE


def _state_near(guess: Front) -> Front | None:
    """Return the state that Newton's method finds near the guess, at its value of the parameter, or None.

    A solution is some other state if its half-length is off by a radian of the tail's wave, or more.
    """
    try:
        state, _ = resolve(guess, guess.at_alpha, TRACING)
    except (Diverged, NotProved):
        return None
    shift_in_radians = abs((state["length"] - guess["length"]) * state["spin"])
    return state if shift_in_radians < 1 else None


class StateSearch:
    """A search for the states at `alpha`, with at most `peaks` peaks, on the snakes or isolas of a loop.

    `winding` is how often the front's phase turns along the loop. Call `found` once, and then read
    `missed` and `fewest_peaks`.
    """

    def __init__(self, loop: StoredLoop, winding: int, alpha: float, peaks: int) -> None:
        problem = loop.segments[0].problem
        places, values = loop.scalars(_SAMPLES_A_SEGMENT)
        scalars = dict(zip(problem.scalars, values, strict=True))
        self._alpha = alpha
        self._most_peaks = peaks
        self._plateau_steps = PlateauSteps(problem.layout.orientable, winding)
        low, high = self._pinning_region = (float(scalars["alpha"].min()), float(scalars["alpha"].max()))
        self.is_outside = not low < alpha < high
        """Whether alpha lies outside the pinning region, where there are no long states."""
        self._anchor = alpha
        """The value at which the loop's fronts give guesses."""
        self._long_epsilon = _LONG
        if self.is_outside:
            margin = _ANCHOR * (high - low)
            self._anchor = float(np.clip(alpha, low + margin, high - margin))
            overshoot = max(low - alpha, alpha - high) / (high - low)
            self._long_epsilon = float(np.clip(overshoot / _REACH, _LEAST_EPSILON, _LONG))
        self._crossings = _crossings(loop, places, scalars, self._anchor)
        self.summit = max((_summit(crossing.front) for crossing in self._crossings), key=abs, default=0.0)
        """How far the roll's peaks rise above the flat state. For dips it is negative."""
        self.fewest_peaks: int | None = None
        """The fewest peaks of a state that was found at alpha, even if those are too many."""
        self.missed: list[float] = []
        """The half-lengths near which a state was expected, and Newton's method found none."""

    def found(self) -> list[Front]:
        """Return the states that Newton's method finds, each once, and the shortest first."""
        if not self._crossings or not _may_have_spiral_tails(self._crossings[0].front, self._alpha):
            return []
        states: list[Front] = []
        for state in self._candidates():
            peaks = self.peaks(state)
            if self.fewest_peaks is None or peaks < self.fewest_peaks:
                self.fewest_peaks = peaks
            if peaks > self._most_peaks:
                continue
            if not any(_are_the_same(state, other) for other in states):
                states.append(state)
        return sorted(states, key=lambda state: state["length"])

    def peaks(self, state: Front) -> int:
        """Return a numerical count of the state's peaks, which are held against those of the roll."""
        times = np.linspace(0, state["length"], _SAMPLES_A_MODE * state.layout.orbit_modes)
        right_half = state.states(times)[0]
        return count_peaks(right_half - state.flat[0], self.summit)

    def _candidates(self) -> Iterator[Front]:
        """Yield the states that the loop's fronts give, and then those that are reached from them.

        A state may come twice, or have too many peaks.
        """
        snake_count = self._plateau_steps.per_lap
        lowest: dict[int, _StateOnSnake] = {}
        for steps, index, guess in self._guesses():
            state = self._solved(guess, self._anchor)
            if state is None:
                continue
            if not self.is_outside:
                yield state
            elif not snake_count:
                yield from self._round_the_edge(state)
            if snake_count:
                snake = steps % snake_count
                located = self._on_snake(state, steps, index)
                if snake not in lowest or located.height < lowest[snake].height:
                    lowest[snake] = located
        for located in lowest.values():
            yield from self._below(located)

    def _on_snake(self, state: Front, steps: int, index: int) -> _StateOnSnake:
        """Return where on its snake the state with j = `steps`, from the crossing of this index, lies."""
        rising = self._crossings[index].rising
        if self._plateau_steps.direction > 0:
            return _StateOnSnake(state, (steps, index), rising)
        return _StateOnSnake(state, (steps, -index), not rising)

    def _steps_for(self, epsilon: float) -> int:
        """Return the least j for which the plateau is long enough at every crossing to give this ε."""
        slowest_rate = min(crossing.front["floquet"] for crossing in self._crossings)
        least_plateau = math.log(1 / epsilon) / (2 * slowest_rate)
        least_phase = min(crossing.phase for crossing in self._crossings)
        return math.ceil((least_plateau - least_phase) / self._plateau_steps.approx_step)

    def _guesses(self) -> Iterator[tuple[int, int, Front]]:
        """Yield j, the index of a crossing and its guess of a state, until all guesses have too many peaks.

        The first turn of each snake is yielded whatever its peaks, since the way down starts from there.
        So are the isolas up to the first that has a state. No long state reaches outside the pinning region.
        """
        step = self._plateau_steps.approx_step
        snake_count = self._plateau_steps.per_lap
        long_steps = self._steps_for(self._long_epsilon)
        # Isolas are not connected to each other, so the short ones can only be guessed.
        first_steps = long_steps if snake_count else self._steps_for(1.0)
        for steps in count(first_steps):
            if self.is_outside and steps >= long_steps + snake_count:
                return
            if snake_count:
                is_needed = steps < first_steps + snake_count
            else:
                is_needed = self.fewest_peaks is None and steps < first_steps + _MOST_STEPS_WITHOUT_A_STATE
            any_wanted = False
            for index, crossing in enumerate(self._crossings):
                guess = state_from_front(crossing.front, crossing.phase + steps * step)
                if is_needed or self.peaks(guess) <= self._most_peaks + _SPARE_PEAKS:
                    any_wanted = True
                    yield steps, index, guess
            if not any_wanted:
                return

    def _solved(self, guess: Front, alpha: float) -> Front | None:
        """Return the state at `alpha` near the guess, or None. A wanted one then counts as `missed`."""
        state = _state_near(guess.with_scalars({"alpha": alpha}))
        if state is None and alpha == self._alpha and self.peaks(guess) <= self._most_peaks:
            self.missed.append(guess["length"])
        return state

    def _crossings_from(
        self, start: Front, direction: int, has_left: Callable[[Front], bool]
    ) -> Iterator[Front]:
        """Yield the states at alpha on the curve through `start`, until a state on it `has_left`.

        The parameter rises at first if `direction` is 1, and falls if it is −1.
        """
        with suppress(Diverged, NotProved):
            steps = steps_from(heading(start, direction), self._is_on_the_way_out)
            for number, (last, here) in enumerate(steps):
                # Inside the pinning region the first step starts at alpha itself, which is no new crossing.
                if number > 0 or self.is_outside:
                    for guess in guesses_within(last, here, self._alpha):
                        state = self._solved(guess, self._alpha)
                        if state is not None:
                            yield state
                if has_left(here.front):
                    return

    def _is_on_the_way_out(self, state: Front) -> bool:
        """Return whether the state lies between the pinning region and alpha."""
        low, high = self._pinning_region
        return self._alpha < state["alpha"] < low or high < state["alpha"] < self._alpha

    def _below(self, lowest: _StateOnSnake) -> Iterator[Front]:
        """Yield the states at which a snake crosses alpha on its way down from `lowest`."""
        downward = -1 if lowest.rising else 1
        return self._crossings_from(lowest.state, downward, partial(self._has_left_below, lowest.state))

    def _has_left_below(self, top: Front, state: Front) -> bool:
        """Return whether the way down from `top` has left alpha and the pinning region for good."""
        low, high = self._pinning_region
        margin = 2 * (high - low)
        if not min(low - margin, self._alpha) < state["alpha"] < max(high + margin, self._alpha):
            return True
        # Towards its Turing point a state spreads, and each step costs more than the last.
        growth = state.layout.unknowns.size / top.layout.unknowns.size
        is_still_wanted = low < state["alpha"] < high or self._is_on_the_way_out(state)
        if growth > _MOST_GROWTH or (not is_still_wanted and (growth > 1 or is_fading(state, top))):
            return True
        wave = 2 * np.pi / abs(top["spin"])
        return not (state["length"] > 0 and length_in_gauge_of(state, top) < top["length"] + wave)

    def _round_the_edge(self, state: Front) -> Iterator[Front]:
        """Yield the states at alpha, outside the pinning region, on the arc of an isola that starts here."""
        outward = 1 if self._alpha > self._anchor else -1
        return self._crossings_from(state, outward, lambda last: outward * (last["alpha"] - self._anchor) < 0)
