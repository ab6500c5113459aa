"""The even localized states at one value of the parameter, in floating point.

Each front of the loop at that value gives a guess of a state for every plateau ℓ = Θ + j·step (Theorem 28).
Such a guess is good only if the state is long. The short states are reached by following each snake down.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from scipy.optimize import brentq

from snakeproof.accel.curves.continuation import walk
from snakeproof.accel.curves.position import Position
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.solver import resolve
from snakeproof.accel.search.first_front import TRACING
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import ORBIT, ROLL, SINGLE_STATE, STABLE
from snakeproof.rigorous.theorems.plateau_steps import PlateauSteps
from snakeproof.rigorous.unproved.approx_peaks import count_peaks

# All the thresholds in this module are empirical.
_SAMPLES_A_SEGMENT = 512
"""The loop's crossings of the parameter's value are sought between so many samples."""
_SAMPLES_OF_THE_ROLL = 512
_SAMPLES_A_MODE = 20
"""Peaks are counted on a grid with so many points for each Chebyshev mode of the orbit."""
_LONG = 1e-4
"""Below this ε, half a front is so near a state that Newton's method finds that very one."""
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


def is_below(state: Front, top: Front) -> bool:
    """Return whether a state that was reached by following a snake down from `top` still lies below it.

    Its half-length must be positive, and may exceed that of `top` by less than one wave of the tail.
    """
    wave = 2 * np.pi / abs(top["spin"])
    return 0 < state["length"] < top["length"] + wave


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


def _crest(front: Front) -> float:
    """Return the greatest value of the first variable on the front's roll, which is even."""
    angles = np.linspace(0, np.pi, _SAMPLES_OF_THE_ROLL)
    return float(front.on_manifold(ROLL, angles, np.zeros_like(angles))[0].max())


def _are_the_same(state: Front, other: Front) -> bool:
    """Return whether two states reach the stable manifold at the same half-length and the same phase."""
    length_gap = abs(state["length"] / other["length"] - 1)
    phase_gap = abs(state.phase(STABLE) - other.phase(STABLE))
    return length_gap + phase_gap < _SAME_STATE


class StateSearch:
    """A search for the states at `alpha`, with at most `peaks` peaks, on the snakes or isolas of a loop.

    `winding` is how often the front's phase turns along the loop. Call `found` once, and then read `missed`.
    """

    def __init__(self, loop: StoredLoop, winding: int, alpha: float, peaks: int) -> None:
        problem = loop.segments[0].problem
        places, values = loop.scalars(_SAMPLES_A_SEGMENT)
        scalars = dict(zip(problem.scalars, values, strict=True))
        self._alpha = alpha
        self._most_peaks = peaks
        self._plateau_steps = PlateauSteps(problem.layout.orientable, winding)
        self._pinning_region = (scalars["alpha"].min(), scalars["alpha"].max())
        self._crossings = _crossings(loop, places, scalars, alpha)
        self._crest = max((_crest(crossing.front) for crossing in self._crossings), default=0.0)
        self.missed: list[float] = []
        """The half-lengths near which a state was expected, and Newton's method found none."""

    def found(self) -> list[Front]:
        """Return the states that Newton's method finds, each once, and the shortest first."""
        if not self._crossings:
            return []
        states: list[Front] = []
        for state in self._candidates():
            if self.peaks(state) > self._most_peaks:
                continue
            if not any(_are_the_same(state, other) for other in states):
                states.append(state)
        return sorted(states, key=lambda state: state["length"])

    def peaks(self, state: Front) -> int:
        """Return a numerical count of the state's peaks, whose heights are held against the roll's crest."""
        times = np.linspace(0, state["length"], _SAMPLES_A_MODE * state.layout.orbit_modes)
        right_half = state.states(times)[0]
        return count_peaks(right_half, state.flat[0], self._crest)

    def _candidates(self) -> Iterator[Front]:
        """Yield the states that the loop's fronts give, and then those below the lowest on each snake.

        A state may come twice, or have too many peaks.
        """
        snake_count = self._plateau_steps.per_lap
        lowest: dict[int, _StateOnSnake] = {}
        for steps, index, guess in self._guesses():
            state = self._solved(guess)
            if state is None:
                if self.peaks(guess) <= self._most_peaks:
                    self.missed.append(guess["length"])
                continue
            yield state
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

    def _first_steps(self) -> int:
        """Return the least j to try. With it, the plateau is long enough at every crossing."""
        if self._plateau_steps.per_lap:
            slowest_rate = min(crossing.front["floquet"] for crossing in self._crossings)
            least_plateau = math.log(1 / _LONG) / (2 * slowest_rate)
        else:
            # Isolas are not connected to each other, so the short ones can only be guessed.
            least_plateau = 0.0
        least_phase = min(crossing.phase for crossing in self._crossings)
        return math.ceil((least_plateau - least_phase) / self._plateau_steps.approx_step)

    def _guesses(self) -> Iterator[tuple[int, int, Front]]:
        """Yield j, the index of a crossing and its guess of a state, until all guesses have too many peaks.

        The first turn of each snake is yielded whatever its peaks, since the way down starts from there.
        """
        step = self._plateau_steps.approx_step
        first_steps = self._first_steps()
        for steps in count(first_steps):
            on_first_turn = steps < first_steps + self._plateau_steps.per_lap
            any_wanted = False
            for index, crossing in enumerate(self._crossings):
                guess = state_from_front(crossing.front, crossing.phase + steps * step)
                if on_first_turn or self.peaks(guess) <= self._most_peaks + _SPARE_PEAKS:
                    any_wanted = True
                    yield steps, index, guess
            if not any_wanted:
                return

    def _solved(self, guess: Front) -> Front | None:
        """Return the state at alpha that Newton's method finds near the guess, or None.

        A solution is some other state if its half-length is off by a radian of the tail's wave, or more.
        """
        guess = guess.with_scalars({"alpha": self._alpha})
        try:
            state, _ = resolve(guess, guess.at_alpha, TRACING)
        except (Diverged, NotProved):
            return None
        shift_in_radians = abs((state["length"] - guess["length"]) * state["spin"])
        return state if shift_in_radians < 1 else None

    def _below(self, lowest: _StateOnSnake) -> Iterator[Front]:
        """Yield the states at which a snake crosses alpha on its way down from `lowest`, until it leaves."""
        top = lowest.state
        downward = -1 if lowest.rising else 1
        with suppress(Diverged, NotProved):
            last = Position.solved(top, Plane(top.scalars, top.at_alpha.normal * downward))
            for number, (here, _) in enumerate(walk(last, regauged=False)):
                # The first step starts at alpha itself, which is no new crossing.
                if number > 0:
                    yield from self._between(last.front, here.front)
                if self._has_left(here.front, top):
                    return
                last = here

    def _between(self, last: Front, here: Front) -> Iterator[Front]:
        """Yield the state at alpha between two neighbours on a snake, if they lie on its two sides."""
        before = last["alpha"] - self._alpha
        after = here["alpha"] - self._alpha
        if not before * after < 0:
            return
        start = last.in_layout(here.layout).x
        guess = replace(here, x=start + (here.x - start) * before / (before - after))
        state = self._solved(guess)
        if state is None:
            self.missed.append(guess["length"])
        else:
            yield state

    def _has_left(self, state: Front, top: Front) -> bool:
        """Return whether the way down from `top` has left the pinning region for good at this state."""
        low, high = self._pinning_region
        within_two_widths = 3 * low - 2 * high < state["alpha"] < 3 * high - 2 * low
        if not within_two_widths:
            return True
        # Towards its Turing point a state spreads, and each step costs more than the last.
        spreading = state.layout.unknowns.size > top.layout.unknowns.size
        if spreading and not low < state["alpha"] < high:
            return True
        return not is_below(state, top)
