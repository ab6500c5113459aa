"""A branch while it is being computed: its solutions in natural units, some of them special."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from snakeproof.accel.branches.data import BranchKind, Estimate, GridState, PointKind, Snaking
from snakeproof.accel.branches.discrete.adaptation import checking_grid
from snakeproof.accel.branches.discrete.failures import GridTooLarge, NoSolution
from snakeproof.accel.branches.discrete.grid import MOST_POINTS
from snakeproof.accel.branches.discrete.solution import Solution
from snakeproof.accel.branches.discrete.steps import ALPHA_NOISE, Step, Test, steps_from, zero_near
from snakeproof.accel.field.digits import shown

_LEAST_WORK = 500
"""A step is charged the number of points of its grid, and at least so many."""
_SAME_POINT = 1e-3
"""A special point is the same on a finer grid only if alpha moves by less than this."""
_CLOSING_DISTANCE = 0.2
"""A curve is closed if a step passes its start within this share of the step's length."""
_SIMILAR_AMPLITUDE = 0.2


def fold_test(solution: Solution) -> float:
    return solution.alpha_rate


def estimate(first: Solution, second: Solution | None) -> Estimate:
    """Return the user's value of the parameter from two grids. The second is the better, unless it failed."""
    units = first.equations.units
    if second is None or abs(second.alpha - first.alpha) > _SAME_POINT:
        return Estimate(units.user_alpha(first.alpha), None)
    return Estimate(units.user_alpha(second.alpha), abs(second.alpha - first.alpha) * units.alpha_unit)


def where(solution: Solution) -> str:
    """Return the solution's value of the parameter as the user reads it, such as "rho = 1.1135"."""
    units = solution.equations.units
    name = solution.equations.evolution.model.printed_names[2]
    return f"{name} = {shown(units.user_alpha(solution.alpha), units.alpha_unit)}"


@dataclass(frozen=True, eq=False)
class Station:
    """One point of a track. A special one has a kind, and the test that vanishes there."""

    solution: Solution
    kind: PointKind | None = None
    test: Test = fold_test
    frequency: float | None = None

    @cached_property
    def estimate(self) -> Estimate:
        """The parameter at a special point, which is located again on a longer and finer grid."""
        try:
            finer = zero_near(self.solution.on(checking_grid(self.solution.grid)), self.test)
        except NoSolution:
            finer = None
        return estimate(self.solution, finer)


@dataclass(frozen=True)
class Ending:
    """Why a track ends."""

    sentence: str
    is_lost: bool = False
    is_closed: bool = False
    has_settled: bool = False
    """Whether the parameter has ceased to change."""
    could_go_on: bool = False
    """Whether it only has as many folds as were asked for."""


@dataclass(frozen=True, eq=False)
class Track:
    kind: BranchKind
    label: str
    stations: tuple[Station, ...]
    ending: Ending
    snaking: Snaking | None = None
    onset: GridState | None = None
    """The flat state at which a localized branch is born, if that is known."""
    least_folds: int = 0
    """It must keep so many folds, in order to hold the state from which it was started."""

    def indices(self, kind: PointKind) -> list[int]:
        return [index for index, station in enumerate(self.stations) if station.kind == kind]

    @property
    def folds(self) -> list[Solution]:
        return [self.stations[index].solution for index in self.indices("fold")]

    @property
    def user_alphas(self) -> list[float]:
        solutions = (station.solution for station in self.stations)
        return [solution.equations.units.user_alpha(solution.alpha) for solution in solutions]


class Ended(Exception):
    """Raised to end a walk. The step that was last offered is not kept."""

    def __init__(self, ending: Ending) -> None:
        super().__init__(ending.sentence)
        self.ending = ending


def _lost(last: Solution, cause: str) -> Ended:
    return Ended(Ending(f"It was lost at {where(last)}, where {cause}.", is_lost=True))


def _bounded_steps(start: Solution, work: float, alpha_step: float) -> Iterator[Step]:
    """Yield steps until the curve is lost or the work is spent, and then raise Ended."""
    last = start
    try:
        for step in steps_from(start, alpha_step):
            yield step
            last = step.end
            work -= max(last.grid.size, _LEAST_WORK)
            if work < 0:
                raise _lost(last, "the limit of work for one branch was reached")
    except GridTooLarge:
        cause = (
            f"a grid as long as the state and as fine as its sharpest part needs over {MOST_POINTS} points"
        )
        raise _lost(last, cause) from None
    except NoSolution:
        raise _lost(last, "Newton's method keeps failing, as it does when peaks drift apart") from None


def _fold_within(step: Step) -> list[Station]:
    """Return the fold that the step passes, if any."""
    first, last = step.start.alpha_rate, step.end.alpha_rate
    if first * last >= 0 or max(abs(first), abs(last)) * step.length < ALPHA_NOISE:
        return []
    try:
        return [Station(step.zero_of(fold_test), "fold")]
    except NoSolution:
        return []  # The parameter turns at a branch point, where this curve has no fold of its own.


def _passes(step: Step, start: Solution) -> bool:
    """Return whether the step goes through the start of its curve."""
    if abs(step.end.amplitude - start.amplitude) > _SIMILAR_AMPLITUDE * start.amplitude:
        return False
    if abs(step.end.alpha - start.alpha) > 2 * step.length:
        return False
    target = np.append(start.grid.interpolated(start.values, step.start.grid.x), start.vector[-2:])
    share = float(step.start.normal @ (target - step.start.vector)) / step.length
    if not 0 < share <= 1:
        return False
    change = np.abs(step.end.vector - step.start.vector).max()
    return bool(np.abs(step.interpolated(share) - target).max() < _CLOSING_DISTANCE * change)


Judge = Callable[[Sequence[Station], Step], None]
"""Sees the stations so far and the next step, and raises Ended if the track should end before that step."""


def walk(
    start: Solution, judge: Judge, work: float, alpha_step: float = np.inf
) -> tuple[list[Station], Ending]:
    """Follow a curve along its tangent, with its folds, until the judge ends it or it closes or is lost.

    `work` limits the sum of the sizes of the grids of all steps.
    """
    stations = [Station(start)]
    steps = _bounded_steps(start, work, alpha_step)
    try:
        while True:
            step = next(steps)
            if len(stations) > 2 and _passes(step, start):
                closing = Step.between(step.start, start)
                return [*stations, *_fold_within(closing), Station(start)], Ending(
                    "It closes.", is_closed=True
                )
            judge(stations, step)
            stations += [*_fold_within(step), Station(step.end)]
    except Ended as ended:
        return stations, ended.ending
    except NoSolution:
        return stations, _lost(stations[-1].solution, "it returns to its start, but does not close").ending


def joined(backward: Sequence[Station], forward: Sequence[Station]) -> list[Station]:
    """Return one list for two walks from one start in opposite directions, with all tangents forward."""
    turned = [replace(station, solution=station.solution.reversed()) for station in backward[:0:-1]]
    return [*turned, *forward]


def with_zeros(track: Track, kind: PointKind, test: Test, noise: float = 0.0) -> Track:
    """Return the track with a station wherever the test changes sign, by more than `noise`."""
    stations = [track.stations[0]]
    values = [test(station.solution) for station in track.stations]
    for (first, last), (before, after) in zip(pairwise(track.stations), pairwise(values), strict=True):
        if (before > 0) != (after > 0) and abs(before) + abs(after) > noise:
            try:
                stations.append(
                    Station(Step.between(first.solution, last.solution).zero_of(test), kind, test)
                )
            except NoSolution:
                nearer = first if abs(before) < abs(after) else last
                stations.append(Station(nearer.solution, kind, test))
        stations.append(last)
    return replace(track, stations=tuple(stations))
