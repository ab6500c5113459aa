"""From localized states to a whole diagram: the other branches, stability and the Maxwell point."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from snakeproof.accel.branches.data import (
    NORMS,
    BifurcationDiagram,
    Branch,
    Estimate,
    GridState,
    SpecialPoint,
)
from snakeproof.accel.branches.discrete.equations import Equations
from snakeproof.accel.branches.discrete.failures import NoSolution
from snakeproof.accel.branches.discrete.solution import Solution
from snakeproof.accel.branches.families import Family, Report
from snakeproof.accel.branches.flat import Background, flat_tracks
from snakeproof.accel.branches.labels import named_by_long_states
from snakeproof.accel.branches.maxwell import (
    central_roll,
    flat_front,
    front_estimate,
    maxwell_roll,
    mid_snake,
    plateau_of,
)
from snakeproof.accel.branches.measures import grid_state, norms_of
from snakeproof.accel.branches.periodic import periodic_tracks
from snakeproof.accel.branches.rungs import rungs_of, with_pitchforks
from snakeproof.accel.branches.snake import cut
from snakeproof.accel.branches.stability import with_stability
from snakeproof.accel.branches.start import Start
from snakeproof.accel.branches.track import Track
from snakeproof.accel.branches.window import Window
from snakeproof.rigorous.arithmetic.rounding import Array

_MARGIN = 0.2
"""The flat and periodic branches reach beyond the localized ones by this share of their range."""
_EMPTY_HALF_WIDTH = 0.25
_EMPTY_VALUES = 10.0
"""The window of a diagram without localized states, in natural units."""
_VALUE_MARGIN = 3.0
_NO_RUNGS = (
    "Asymmetric states are not computed: the equations have no energy that we find, so such states drift, "
    "at a speed that depends on the time derivatives."
)
_NO_TWO_PULSE_RUNGS = (
    "Beside a collapsed snake, the asymmetric states of two pulses are not followed from their pitchforks."
)


def _tails(solution: Solution) -> Array:
    return solution.flat


def branch_of(
    track: Track, flat_of: Callable[[Solution], Array] = _tails, *, is_plain: bool = False
) -> Branch:
    """Return a track as data. A plain branch has no counts, and its special points come from one grid."""
    counts = None
    tails_unstable = None
    if not is_plain and track.stations[0].solution.equations.has_time:
        track, counts, tails_unstable = with_stability(track)
    states = []
    norms = []
    special = []
    for index, station in enumerate(track.stations):
        state = grid_state(station.solution, flat_of(station.solution))
        if station.kind is not None:
            value = Estimate(state.alpha, None) if is_plain else station.estimate
            special.append(SpecialPoint(value.alpha, value.error, station.kind, index, station.frequency))
            state = replace(state, alpha=value.alpha)
        states.append(state)
        norms.append(norms_of(state, station.solution))
    return Branch(
        kind=track.kind,
        label=track.label,
        states=tuple(states),
        norms={name: np.array([point[name] for point in norms]) for name in NORMS},
        special=tuple(special),
        unstable=counts,
        tails_unstable=tails_unstable,
        ending=track.ending.sentence,
        is_lost=track.ending.is_lost,
        is_closed=track.ending.is_closed,
        snaking=track.snaking,
    )


def _from_onset(branch: Branch, onset: GridState | None) -> Branch:
    """Return the branch with the flat state of its birth as a first point, which has the next one's count."""
    if onset is None:
        return branch
    at_onset = {"l2": 0.0, "l2-all": 0.0, "max": onset.flat[0], "min": onset.flat[0]}
    repeated = [0, *range(len(branch.states))]
    return replace(
        branch,
        states=(onset, *branch.states),
        norms={name: np.append(at_onset[name], values) for name, values in branch.norms.items()},
        special=tuple(replace(point, index=point.index + 1) for point in branch.special),
        unstable=None if branch.unstable is None else branch.unstable[repeated],
        tails_unstable=None if branch.tails_unstable is None else branch.tails_unstable[repeated],
    )


def _maxwell_point(family: Family) -> tuple[Estimate | None, Solution | None]:
    """Return the family's Maxwell point if it has one, and the front if that joins two flat states."""
    for track in family.tracks:
        if track.kind != "even" or track.ending.is_closed or track.snaking != family.snaking:
            continue
        if track.snaking != "homoclinic" and (front := flat_front(track.stations[-1].solution)) is not None:
            return front_estimate(front), front
        if track.snaking == "homoclinic" or track.ending.has_settled:
            state = mid_snake(track) if track.snaking else track.stations[-1].solution
            try:
                balanced = maxwell_roll(central_roll(state), state.flat)
            except NoSolution:
                continue
            return (None if balanced is None else balanced[1]), None
    return None, None


def _converted(target: Equations, source: Equations, flat: Array, alpha: float) -> Array:
    """Return the point u, v, alpha in the units of `target`, for a flat state in those of `source`."""
    state = target.units.natural_values(source.units.origin + flat * source.units.sizes)
    return np.append(state, target.units.natural_alpha(source.units.user_alpha(alpha)))


def _window(
    equations: Equations, families: Sequence[Family], snakes: Sequence[Track], start: Start
) -> Window:
    """Return a window about the onsets, and about the localized branches if there are any."""
    alphas = [family.equations.units.alpha_origin for family in families]
    alphas += [alpha for snake in snakes for alpha in snake.user_alphas]
    if not snakes:
        natural = [equations.units.natural_alpha(alpha) for alpha in (*alphas, *(start.alphas or ()))]
        return Window(min(natural) - _EMPTY_HALF_WIDTH, max(natural) + _EMPTY_HALF_WIDTH, _EMPTY_VALUES)
    solutions = [station.solution for snake in snakes for station in snake.stations]
    largest = max(
        np.abs(_converted(equations, one.equations, extreme, 0.0)[:2]).max()
        for one in solutions
        for extreme in (one.values.min(axis=0), one.values.max(axis=0))
    )
    low, high = (equations.units.natural_alpha(alpha) for alpha in (min(alphas), max(alphas)))
    return Window(low, high, _VALUE_MARGIN * largest).widened(_MARGIN)


def _flat_points(families: Sequence[Family], front: Solution | None) -> list[Array]:
    """Return points of the flat branches that belong in the diagram, in the units of the first family."""
    target = families[0].equations
    points = []
    for family in families:
        for track in family.tracks:
            state = track.stations[0].solution
            points.append(_converted(target, state.equations, state.flat, state.alpha))
        if not family.tracks and family.onset is not None:
            points.append(_converted(target, family.equations, family.onset, 0.0))
    if front is not None:
        points.append(_converted(target, front.equations, plateau_of(front), front.alpha))
    return points


def _flat_and_periodic_branches(
    equations: Equations, points: Sequence[Array], window: Window
) -> list[Branch]:
    """Return the flat branches through the points, and the periodic branches from their Turing points.

    Their norms are measured from the flat branch through the first point that lies on one.
    """
    flats = flat_tracks(equations, points, window)
    if not flats:
        return []
    turing_points = [track.stations[index].solution for track in flats for index in track.indices("turing")]
    periodic = periodic_tracks(turing_points, window)
    # The first fold of the rolls may lie outside the window. Then the flat branches should reach as far.
    first_folds = [fold.alpha for track in periodic for fold in track.folds[:1]]
    folds_outside = [alpha for alpha in first_folds if not window.holds(alpha)]
    if folds_outside:
        for alpha in folds_outside:
            window = window.holding(alpha)
        flats = flat_tracks(equations, points, window)
    background = Background(flats[0], points)
    return [branch_of(track, lambda solution: background.at(solution.alpha)) for track in (*flats, *periodic)]


def assemble(
    families: Sequence[Family], folds: int, start: Start, notes: Sequence[str], report: Report
) -> BifurcationDiagram:
    """Return the diagram of at least one family. Its snakes are cut after so many folds."""
    equations = families[0].equations
    notes = list(notes)
    report("looking for the Maxwell point")
    leading = next((family for family in families if family.snaking), families[0])
    maxwell, front = _maxwell_point(leading)

    snakes: list[Track] = []
    localized: list[Branch] = []
    for track in named_by_long_states([track for family in families for track in family.tracks]):
        report(f"pitchforks and stability of the states that are {track.label}")
        snake = cut(track, folds)
        snakes.append(with_pitchforks(snake) if snake.stations[0].solution.equations.can_drift else snake)
        localized.append(_from_onset(branch_of(snakes[-1]), track.onset))
    if snakes and not equations.can_drift:
        notes.append(_NO_RUNGS)
    rung_snakes = [snake for snake in snakes if snake.snaking or leading.snaking != "collapsed"]
    if any(snake.indices("pitchfork") for snake in snakes if snake not in rung_snakes):
        notes.append(_NO_TWO_PULSE_RUNGS)
    report("following the rungs")
    rungs, rung_notes = rungs_of(rung_snakes)
    notes += rung_notes
    for rung in rungs:
        report(f"stability of {rung.label}")
        localized.append(branch_of(rung))

    report("following the flat and the periodic states")
    window = _window(equations, families, snakes, start)
    extended = _flat_and_periodic_branches(equations, _flat_points(families, front), window)
    return BifurcationDiagram((*extended, *localized), leading.snaking, maxwell, tuple(notes))
