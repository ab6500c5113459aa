"""Choosing the localized states of a diagram. A *family* is the branches that are born at one flat state."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from snakeproof.accel.branches.data import GridState, Guess, Snaking
from snakeproof.accel.branches.discrete.energy import gradient_flow
from snakeproof.accel.branches.discrete.equations import Equations
from snakeproof.accel.branches.discrete.evolution import Evolution
from snakeproof.accel.branches.discrete.units import Units, natural_units
from snakeproof.accel.branches.guesses import state_near
from snakeproof.accel.branches.labels import label_by_centre
from snakeproof.accel.branches.measures import flat_grid_state
from snakeproof.accel.branches.onset_points import pulse_onsets, turing_onsets
from snakeproof.accel.branches.small_states import SmallState, small_pulse, wave_packets
from snakeproof.accel.branches.snake import snake_from, snake_through
from snakeproof.accel.branches.start import Start
from snakeproof.accel.branches.track import Track
from snakeproof.rigorous.arithmetic.rounding import Array

_MOST_ONSETS = 3
"""So many Turing points are tried, and as many flat states with the spatial eigenvalue 0."""
_SAME_ONSET = 1e-4
_VALUES_OF_A_RANGE = (0.5, 0.25, 0.75, 0.0, 1.0)
"""With a range of the parameter, a guess is tried at these shares of it."""

Report = Callable[[str], None]
"""Is told what is being computed."""


@dataclass(frozen=True)
class Family:
    """Branches of symmetric localized states on one flat state. There may be none."""

    equations: Equations
    onset: Array | None
    """The flat state u, v at which they are born, where alpha is 0, if that is known."""
    tracks: tuple[Track, ...]
    is_turing: bool = False

    @property
    def snaking(self) -> Snaking | None:
        kinds = {track.snaking for track in self.tracks}
        return "homoclinic" if "homoclinic" in kinds else "collapsed" if "collapsed" in kinds else None

    @property
    def has_settled(self) -> bool:
        return any(track.ending.has_settled for track in self.tracks)

    def distance(self, start: Start) -> float:
        """Return how far the branches stay from the wanted range of the parameter."""
        alphas = [alpha for track in self.tracks for alpha in track.user_alphas]
        return start.distance(min(alphas), max(alphas))


def _able_to_drift(equations: Equations, flat: Array) -> Equations:
    """Return the equations. If they have no time derivatives but an energy, they get those of its descent."""
    return equations if equations.has_time else gradient_flow(equations, flat, 0.0) or equations


class Onsets:
    """The flat states of one model at which localized states may be born. Each is followed at most once."""

    def __init__(self, evolution: Evolution, start: Start, folds: int, report: Report) -> None:
        self._evolution = evolution
        self._folds = folds
        self._report = report
        self._points = cache(lambda find: find(evolution.model.system, start.alphas or ()))
        self._known: dict[Units, Array] = {}
        self._followed: set[Units] = set()

    def _nearest_first(self, points: Array, start: Start) -> list[Array]:
        """Return the rows u, v, alpha by their distance from the wanted flat state, or else parameter.

        Without a wanted flat state, those of the origin come first.
        """

        def rank(point: Array) -> tuple[float, float]:
            if start.flat is None:
                return float(point[:2].any()), start.distance(point[2], point[2])
            state = point[:2] + self._evolution.equilibrium(point[2])
            return float(np.linalg.norm(state[: len(start.flat)] - start.flat)), 0.0

        return sorted(points, key=rank)

    def _onset_at(self, point: Array) -> Units:
        """Return the natural units of the onset at this point. They tell one onset from another."""
        for units in self._known:
            offsets = np.append(units.natural_values(point[:2]), units.natural_alpha(point[2]))
            if np.abs(offsets).max() < _SAME_ONSET:
                return units
        self._known[units := natural_units(self._evolution, point)] = point
        return units

    def _tracks(
        self, small_states: Iterable[SmallState], onset: GridState, start: Start, only_first: bool
    ) -> tuple[Track, ...]:
        tracks: list[Track] = []
        for small in small_states:
            self._report(f"following the states that are {small.label}")
            track = snake_from(small.solution, small.label, self._folds, start)
            tracks.append(replace(track, onset=onset))
            if only_first and (track.snaking or track.ending.has_settled):
                break
        return tuple(tracks)

    def _families_at(self, units: Units, is_turing: bool, start: Start, only_first: bool) -> Iterator[Family]:
        """Yield the family of a Turing point, or that on each side of another onset."""
        onset = units.natural_values(self._known[units][:2])
        equations = _able_to_drift(Equations(self._evolution, units), onset)
        groups: Iterable[Iterable[SmallState]] = [wave_packets(equations, onset)]
        if not is_turing:
            groups = (small_pulse(equations, onset, side) for side in (1, -1))
        for small_states in groups:
            tracks = self._tracks(small_states, flat_grid_state(equations, onset, 0.0), start, only_first)
            yield Family(equations, onset, tracks, is_turing)

    def families(
        self, start: Start, *, most: int = _MOST_ONSETS, only_first: bool = False
    ) -> Iterator[Family]:
        """Yield the families of the `most` nearest Turing points, and then of as many other onsets.

        With `only_first`, a family stops at its first branch that snakes.
        """
        for find in (turing_onsets, pulse_onsets):
            self._report("looking for the flat states at which localized states are born")
            nearest: set[Units] = set()
            for point in self._nearest_first(self._points(find), start):
                nearest.add(units := self._onset_at(point))
                if len(nearest) > most:
                    break
                if units not in self._followed:
                    self._followed.add(units)
                    yield from self._families_at(units, find is turing_onsets, start, only_first)


def best_first(families: Iterable[Family], start: Start, wanted: Collection[Snaking]) -> list[Family]:
    """Take families until one snakes in a wanted way and passes the start. Return them, the best first.

    A branch whose parameter settles counts as collapsed here, since it tends to a front too.
    """

    def shortcomings(family: Family) -> tuple[bool, ...]:
        kind = family.snaking or ("collapsed" if family.has_settled else None)
        is_away = not family.tracks or family.distance(start) > 0
        return not family.tracks, kind not in wanted, kind is None, is_away

    tried = []
    for family in families:
        tried.append(family)
        if not any(shortcomings(family)):
            break
    return sorted(tried, key=shortcomings)


def family_through(evolution: Evolution, guess: Guess, start: Start, folds: int) -> Family | None:
    """Return the family of the one branch through the state near a guess.

    The start has the range in which the guess may be a state. Return None if no state is found.
    """
    assert start.alphas is not None
    low, high = start.alphas
    for alpha in dict.fromkeys(low + share * (high - low) for share in _VALUES_OF_A_RANGE):
        state = state_near(evolution, guess, alpha)
        if state is not None:
            equations = _able_to_drift(state.equations, state.equations.flat_near(state.flat, 0.0))
            track = snake_through(replace(state, equations=equations), label_by_centre(state), folds, start)
            return Family(equations, None, (track,))
    return None
