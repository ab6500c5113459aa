"""The even localized states at one value of the parameter, in floating point."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np
from scipy.optimize import brentq

from snakeproof.accel.curves.continuation import Position, walk
from snakeproof.accel.curves.stored_loop import StoredLoop
from snakeproof.accel.floats.newton import Diverged, Plane
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.solver import resolve
from snakeproof.accel.search.first_front import TRACING
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import ORBIT, ROLL, SINGLE_STATE, STABLE
from snakeproof.rigorous.unproved.approx_peaks import count_peaks

_SAMPLES = 512
_LONG = 1e-4
"""Below this ε, half a front is so near a state that Newton's method finds that very one."""


def from_front(front: Front, plateau: float) -> Front:
    """A guess of the state that follows the front's roll for `plateau` radians, from its centre on."""
    start, length = -front["omega"] * plateau, front["omega"] * plateau + front["length"]
    modes = (
        int(front.layout.orbit_modes * length / front["length"]) if plateau > 0 else front.layout.orbit_modes
    )
    modes = min(modes, front.layout.orbit_modes + int(front.layout.widths[ROLL][0] * max(plateau, 0) / 2))
    layout = front.layout.as_kind(SINGLE_STATE).with_widths({ORBIT: (modes,)})
    state = front.in_layout(layout).with_scalars({"length": length})
    return state.with_orbit(lambda times: front.states(times + start))


class States:
    """`found` gives states of the loop's curves at this alpha, with at most so many peaks."""

    def __init__(self, loop: StoredLoop, winding: int, alpha: float, peaks: int) -> None:
        self._alpha, self._peaks, self._winding = alpha, peaks, winding
        places, scalars = loop.scalars(_SAMPLES)
        names = loop.segments[0].problem.scalars
        along = dict(zip(names, scalars, strict=True))
        self._range = along["alpha"].min(), along["alpha"].max()
        phases, above = np.unwrap(np.arctan2(along["theta_im"], along["theta_re"])), along["alpha"] > alpha
        self._crossings = []
        """The fronts at alpha, each with its lifted phase and whether alpha rises there."""
        for k in np.flatnonzero(above[1:] != above[:-1]):
            front = loop.as_proved(
                brentq(lambda at: loop.as_proved(at)["alpha"] - alpha, places[k], places[k + 1])
            )
            phase = phases[k] + np.angle(front.phase(ROLL) / np.exp(1j * phases[k]))
            self._crossings.append((front, float(phase), bool(above[k + 1])))
        angles = np.linspace(0, np.pi, 512)
        self._crest = max(
            (front.on_manifold(ROLL, angles, 0 * angles)[0].max() for front, _, _ in self._crossings),
            default=0,
        )
        self.missed: list[float] = []
        """The half-lengths near which a state was expected, and Newton's method found none."""

    def peaks(self, state: Front) -> int:
        half = state.states(np.linspace(0, state["length"], 20 * state.layout.orbit_modes))[0]
        return count_peaks(half, state.flat[0], self._crest)

    def _solved(self, guess: Front) -> Front | None:
        guess = guess.with_scalars({"alpha": self._alpha})
        with suppress(Diverged, NotProved):
            state = resolve(guess, guess.at_alpha, TRACING)[0]
            return state if abs((state["length"] - guess["length"]) * state["spin"]) < 1 else None
        return None

    def _below(self, state: Front, falling: bool) -> Iterator[Front]:
        """Where the curve crosses alpha on its way down from this state, until it leaves for good."""
        (low, high), size = self._range, state.layout.unknowns.size
        with suppress(Diverged, NotProved):
            last = Position.solved(
                state, Plane(state.scalars, state.at_alpha.normal * (-1 if falling else 1))
            )
            for number, (here, _) in enumerate(walk(last, regauged=False)):
                before, after = last.front["alpha"] - self._alpha, here.front["alpha"] - self._alpha
                if number and before * after < 0:
                    start = last.front.in_layout(here.front.layout).x
                    guess = replace(here.front, x=start + (here.front.x - start) * before / (before - after))
                    if crossing := self._solved(guess):
                        yield crossing
                    else:
                        self.missed.append(guess["length"])
                gone = not 3 * low - 2 * high < here.front["alpha"] < 3 * high - 2 * low
                # Towards its Turing point a state spreads, and each step costs more than the last.
                gone |= not low < here.front["alpha"] < high and here.front.layout.unknowns.size > size
                if gone or not 0 < here.front["length"] < state["length"] + 2 * np.pi / abs(state["spin"]):
                    return
                last = here

    def _candidates(self) -> Iterator[Front]:
        step = np.pi if self._crossings[0][0].layout.orientable else np.pi / 2
        lap = round(2 * np.pi * abs(self._winding) / step)
        rate = min(front["floquet"] for front, _, _ in self._crossings)
        # Isolas are not connected to each other, so the short ones can only be guessed.
        least = math.log(1 / _LONG) / (2 * rate) if lap else 0.0
        lowest: dict[int, tuple[tuple[int, int], Front, bool]] = {}
        direction = -1 if self._winding < 0 else 1
        first = math.ceil((least - min(phase for _, phase, _ in self._crossings)) / step)
        for steps in count(first):
            guesses = [from_front(front, phase + steps * step) for front, phase, _ in self._crossings]
            wanted = [self.peaks(guess) <= self._peaks + 2 for guess in guesses]
            if not any(wanted) and steps >= first + lap:
                break
            for k, (guess, (_, _, rising)) in enumerate(zip(guesses, self._crossings, strict=True)):
                if not (wanted[k] or steps < first + lap):
                    continue
                if state := self._solved(guess):
                    yield state
                    place = (steps, direction * k), state, rising == (direction > 0)
                    if lap and (steps % lap not in lowest or place[0] < lowest[steps % lap][0]):
                        lowest[steps % lap] = place
                elif self.peaks(guess) <= self._peaks:
                    self.missed.append(guess["length"])
        for _, state, falling in lowest.values():
            yield from self._below(state, falling)

    def found(self) -> list[Front]:
        """The shortest first."""
        states: list[Front] = []
        for state in self._candidates() if self._crossings else ():
            same = (
                abs(state["length"] / other["length"] - 1) + abs(state.phase(STABLE) - other.phase(STABLE))
                < 1e-5
                for other in states
            )
            if self.peaks(state) <= self._peaks and not any(same):
                states.append(state)
        return sorted(states, key=lambda state: state["length"])
