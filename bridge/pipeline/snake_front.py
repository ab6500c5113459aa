"""A first front from the snake itself: half of a long localized state, and the roll at its centre.

Shooting finds fronts only inside a pinning region, and cannot tell which of them snakes. Continuing a
localized state finds that region, and a front that is taken from it is the one that snakes.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from snakeproof.accel.branches.data import Branch, GridState
from snakeproof.accel.field.digits import round_number_near, shown
from snakeproof.accel.field.flat_states import centred, flat_states, newton_limit, same_states
from snakeproof.accel.field.vector_field import alpha_unit
from snakeproof.accel.points.front import Front
from snakeproof.accel.search.first_front import TRACING
from snakeproof.accel.search.rolls import Roll, roll_of
from snakeproof.accel.search.search import Search
from snakeproof.accel.search.state_shot import deviation_of, shot_along
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.input.problem import UNBOUNDED, Problem
from snakeproof.bridge.pipeline.shooting_search import equilibrium, has_equilibrium, wanted_flat_state
from snakeproof.bridge.pipeline.snakes import first_snake
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import NotProved

_FOLD_COUNTS = (7, 15)
"""The snake is followed through so many folds, and further if its states are then too short for a front."""
_STATES_TRIED = 2
"""Of the states at one value, so many are tried. One turn of a snake has two."""
_NEAR_MIDDLE = 0.1
"""A value that is chosen lies within this share of the pinning region from its middle."""
_NARROWEST = 10 * TRACING
"""Fronts are not solved accurately enough for a narrower pinning region, in the parameter's natural unit."""
_DIGITS_OF_FOLDS = 4


@dataclass(frozen=True)
class SnakeFront:
    """A front that was taken from a long localized state."""

    front: Front
    roll: Roll
    search: Search
    """The search at the front's value of the parameter, which can find the other fronts there."""
    extent: str
    """A clause that tells the user where the localized states fold back and forth."""


def _pinning_region(branch: Branch) -> tuple[float, float] | None:
    """Return the values at a snake's last two folds, the lower one first, or None for another branch."""
    values = branch.values("fold")[-2:]
    if branch.snaking != "homoclinic" or len(values) < 2:
        return None
    return min(values), max(values)


def _extent(problem: Problem, branch: Branch) -> str:
    """Return a clause on where the branch's states fold back and forth, which may start a sentence."""
    edges = _pinning_region(branch)
    if edges is None:
        return "Numerically, the profile leads to localized states that do not snake"
    low, high = (shown(edge, edges[1] - edges[0], _DIGITS_OF_FOLDS) for edge in edges)
    parameter = problem.model.names[2]
    return f"Numerically, the localized states fold back and forth between {parameter} = {low} and {high}"


def _values_to_try(problem: Problem, branch: Branch, preferred: float | None) -> Iterator[float]:
    """Yield the preferred value, and then a round one amid the pinning region, as far as [start] allows.

    A range in [start] is kept if it meets that region. The bounds are always kept. Only a snake is worth
    leaving the preferred value for.
    """
    if preferred is not None:
        yield preferred
    edges = _pinning_region(branch)
    if edges is None:
        return
    low = max(edges[0], problem.bounds[0])
    high = min(edges[1], problem.bounds[1])
    if max(low, problem.alpha[0]) < min(high, problem.alpha[1]):
        low = max(low, problem.alpha[0])
        high = min(high, problem.alpha[1])
    if low < high:
        yield round_number_near((low + high) / 2, _NEAR_MIDDLE * (high - low))


def _deviation_on(x: Array, state: GridState) -> Array:
    """Return the rows u and v of a state less its flat state, on another grid."""
    return deviation_of(state.x, state.values - state.flat[:, None])(x)[::2]


def _state_between(before: GridState, after: GridState, alpha: float) -> GridState:
    """Return the state at a value between those of two neighbours on a branch, by linear interpolation."""
    share = (alpha - before.alpha) / (after.alpha - before.alpha)
    flat = (1 - share) * before.flat + share * after.flat
    deviation = (1 - share) * _deviation_on(after.x, before) + share * _deviation_on(after.x, after)
    return GridState(alpha, after.x, flat[:, None] + deviation, flat)


def _states_at(branch: Branch, alpha: float) -> list[GridState]:
    """Return the few states of the branch at this value from which to take a front, the best first.

    On a snake they are the longest, and there is none outside the pinning region, where states hold no roll.
    Any other branch comes from the user's profile. Its best state is theirs, which was computed at `alpha`.
    """
    crossings = np.flatnonzero(np.diff(np.sign(branch.alpha - alpha)))
    edges = _pinning_region(branch)
    if edges is None:
        distances = np.abs(branch.alpha - alpha)
        order = np.argsort(np.minimum(distances[crossings], distances[crossings + 1]))
    elif edges[0] <= alpha <= edges[1]:
        order = np.argsort(-branch.norm[crossings])
    else:
        return []
    best = crossings[order[:_STATES_TRIED]]
    return [_state_between(branch.states[i], branch.states[i + 1], alpha) for i in best]


def _is_wanted_flat_state(problem: Problem, point: Array) -> bool:
    """Return whether a flat state of the model's system is the one that the problem names, if any."""
    system = problem.model.system
    alpha = float(point[2])
    if problem.profile is not None:
        return True
    if has_equilibrium(problem):
        return not point[:2].any()
    if problem.flat:
        nearest = flat_states(system, alpha, wanted_flat_state(problem, alpha))[:1, :2]
        return bool(same_states(nearest, point[:2]).any())
    return True


def _system_about(problem: Problem, state: GridState) -> System | None:
    """Return the equations about the state's flat state, or None if the problem asks for another."""
    system = problem.model.system
    rough = state.flat - equilibrium(problem, state.alpha)
    point = newton_limit(system, np.append(rough, state.alpha))
    if np.isnan(point).any() or not _is_wanted_flat_state(problem, point):
        return None
    return centred(system, point)


def _front_of(problem: Problem, branch: Branch, state: GridState) -> SnakeFront | None:
    """Return the front that Newton's method finds from half of this state, or None if it finds none."""
    system = _system_about(problem, state)
    if system is None:
        return None
    try:
        search = Search(system, state.alpha)
    except NotProved:
        return None
    deviation = deviation_of(state.x, state.values - state.flat[:, None])
    shot = shot_along(search.orbits, deviation, reach=float(state.x[-1]))
    roll = None if shot is None else roll_of(search.field, shot)
    front = None if roll is None else search.front(roll)
    if roll is None or front is None:
        return None
    return SnakeFront(front, roll, search, _extent(problem, branch))


def _may_hold_a_front(problem: Problem, branch: Branch) -> bool:
    """Return whether the branch's states follow a roll. The user's own may do so on an isola too."""
    if problem.profile is not None:
        return branch.snaking != "collapsed"
    return branch.snaking == "homoclinic"


def _is_too_narrow(problem: Problem, branch: Branch) -> bool:
    """Return whether the branch's pinning region is too narrow for its fronts to be told apart."""
    edges = _pinning_region(branch)
    system = _system_about(problem, branch.states[-1])
    if edges is None or system is None:
        return False
    return edges[1] - edges[0] < _NARROWEST * alpha_unit(system, branch.states[-1].alpha)


class Snake:
    """The snake of a problem, or the branch through its profile. It is followed once, when first needed."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._problem = problem
        self._progress = progress
        self._branches: dict[int, Branch | None] = {}
        self._fronts: dict[float | None, SnakeFront | None] = {}

    def _branch(self, folds: int) -> Branch | None:
        if folds not in self._branches:
            self._progress.status("following the localized states")
            # A snake may be born beyond the bounds, and cross them at every turn.
            unbounded = replace(self._problem, bounds=UNBOUNDED)
            self._branches[folds] = first_snake(unbounded, folds=folds)
        return self._branches[folds]

    def front(self, preferred: float | None) -> SnakeFront | None:
        """Return a front at the preferred value if there is one, or else amid the pinning region, or None."""
        if preferred not in self._fronts:
            found = self._first_front(preferred)
            self._fronts[preferred] = found
            if found is not None:
                self._fronts[found.search.alpha] = found
        return self._fronts[preferred]

    @np.errstate(all="ignore")
    def _first_front(self, preferred: float | None) -> SnakeFront | None:
        problem = self._problem
        for folds in _FOLD_COUNTS:
            branch = self._branch(folds)
            if branch is None or not _may_hold_a_front(problem, branch):
                return None
            values = _values_to_try(problem, branch, preferred)
            states = [state for alpha in values for state in _states_at(branch, alpha)]
            for state in states:
                found = _front_of(problem, branch, state)
                if found is not None:
                    return found
            has_longer_states = bool(states) and not (branch.is_closed or branch.is_lost)
            if not has_longer_states or _is_too_narrow(problem, branch):
                return None
        return None

    @np.errstate(all="ignore")
    def advice(self) -> str:
        """Return sentences on the localized states, for a failure to find any front. They may be none."""
        branch = self._branch(_FOLD_COUNTS[0])
        if branch is None or branch.snaking is None:
            return ""
        if branch.snaking == "collapsed":
            return "Numerically, the snaking is collapsed, and so has no loop of fronts. `diagram` draws it."
        extent = _extent(self._problem, branch)
        if _is_too_narrow(self._problem, branch):
            return (
                f"{extent}, which is too narrow a pinning region for its fronts to be computed. Move the "
                "constants further from the onset of snaking, where that region is wider."
            )
        return f"{extent}, but give no front that [start] allows. `diagram` draws them."
