"""The search for fronts by shooting, from the flat states and at the values that [start] allows.

It tells the user which flat state was taken, and which others there are.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from snakeproof.accel.field.digits import in_full, shown
from snakeproof.accel.field.flat_branches import FlatBranch, at_values, beside_turing_points
from snakeproof.accel.field.flat_states import flat_states, same_states
from snakeproof.accel.field.program import Program
from snakeproof.accel.field.vector_field import value_of
from snakeproof.accel.search.messages import no_front
from snakeproof.accel.search.parameter_range import best_search
from snakeproof.accel.search.search import Search
from snakeproof.accel.search.selection import listed_fronts, wanted_fronts
from snakeproof.accel.search.zoom import WIDE_FANS
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.input.problem import Problem
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.failure import NotProved

_MOST_NAMED = 4
"""A note names at most so many other flat states."""
_QUIET_SECONDS = 3.0
"""The time between two counts of progress, each of which is a line when the output is piped."""


class Counter:
    """Passes counts of a search's steps on to `progress`, and drops those that follow too quickly."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._last_time = time.monotonic()

    def __call__(self, text: str, done: int, total: int) -> None:
        if time.monotonic() - self._last_time > _QUIET_SECONDS:
            self._progress.status(text, done, total)
            self._last_time = time.monotonic()


def equilibrium(problem: Problem, alpha: float) -> Array:
    """Return u and v of the problem's `equilibrium`, which its system has shifted to 0. By default 0."""
    return Program(problem.model.equilibrium, alpha)(0.0, 0.0)


def has_equilibrium(problem: Problem) -> bool:
    """Return whether the problem names a flat state other than 0. An author who does so means that one."""
    return any(component.terms for component in problem.model.equilibrium)


def flat_state(problem: Problem, search: Search) -> Array:
    """Return u and v of the flat state that a search starts from, in the user's variables."""
    return np.asarray(equilibrium(problem, search.alpha) + search.flat_state)


def _state_text(problem: Problem, state: Array) -> str:
    """Return a flat state under the user's names. One equation of fourth order has only its u to show."""
    model = problem.model
    u, v = state
    if len(model.variables) == 1 and not model.is_complex:
        return f"{model.names[0]} = {u:.6g}"
    return f"({model.names[0]}, {model.names[1]}) = ({u:.6g}, {v:.6g})"


def wanted_flat_state(problem: Problem, alpha: float) -> Array:
    """Return the one or two values of `flat` in [start], in the variables of the model's system."""
    given = np.array(problem.flat)
    return np.asarray(given - equilibrium(problem, alpha)[: len(given)])


def _equilibrium_branches(problem: Problem) -> Iterator[FlatBranch]:
    """Return the branches to search for a problem that names its `equilibrium`, which is then the origin."""
    system = problem.model.system
    if not problem.from_turing:
        return iter([FlatBranch(lambda _: system, *problem.alpha)])
    branches = beside_turing_points(system, near=lambda _: np.zeros(2))
    return (replace(branch, system_at=lambda _: system) for branch in branches)


def _branches(problem: Problem) -> Iterator[FlatBranch]:
    """Return the flat states to search from, in order, each with its values of the parameter."""
    if has_equilibrium(problem):
        return _equilibrium_branches(problem)
    near = partial(wanted_flat_state, problem) if problem.flat else None
    if problem.from_turing:
        return beside_turing_points(problem.model.system, near)
    low, high = problem.alpha
    return at_values(problem.model.system, low, high, near)


def _bounded_branches(problem: Problem) -> Iterator[FlatBranch]:
    """Yield what the bounds in [start] leave of each branch."""
    for branch in _branches(problem):
        low = max(branch.low, problem.bounds[0])
        high = min(branch.high, problem.bounds[1])
        if low <= high:
            yield replace(branch, low=low, high=high)


def _where(problem: Problem, branch: FlatBranch) -> str:
    """Return a phrase for the branch's values of the parameter: "at r = 0.3" or "for r in [0.2, 0.4]"."""
    if branch.low == branch.high:
        return f"at {value_of(problem.model.system, branch.low)}"
    width = branch.high - branch.low
    where = f"for {problem.model.names[2]} in [{shown(branch.low, width)}, {shown(branch.high, width)}]"
    if branch.turing is None:
        return where
    return f"{where}, beside the Turing point at {shown(branch.turing, width)}"


def _flat_states_note(problem: Problem, search: Search) -> str:
    """Return a note that names the flat state of a search, and the others at its value of the parameter."""
    chosen = flat_state(problem, search)
    where = f"{problem.model.names[2]} = {in_full(search.alpha)}"
    note = f"Flat state: {_state_text(problem, chosen)} at {where}."
    states = flat_states(problem.model.system, search.alpha)[:, :2] + equilibrium(problem, search.alpha)
    others = states[~same_states(states, chosen)]
    if not len(others):
        return note
    names = [_state_text(problem, state) for state in others[:_MOST_NAMED]]
    if len(others) > _MOST_NAMED:
        names.append("and more")
    return f"{note} The others are {'; '.join(names)}; flat = […] in [start] picks one."


def note_flat_states(problem: Problem, search: Search, progress: Progress) -> None:
    """Name the flat state of a search and the others, unless it is the origin of the model's system."""
    starts_at_origin = search.system is problem.model.system and search.system.origin_is_flat
    if not starts_at_origin:
        progress.note(_flat_states_note(problem, search))


def _most_telling_failure(
    problem: Problem, fruitless: list[tuple[Search, FlatBranch]]
) -> tuple[Search, NotProved]:
    """Return one of the searches that have no wanted front, and the failure that says why.

    It is the first that has reached any roll, or else the very first.
    """
    with_rolls = [(search, branch) for search, branch in fruitless if search.rolls]
    search, branch = with_rolls[0] if with_rolls else fruitless[0]
    failure = no_front(search, branch, _where(problem, branch))
    if len(fruitless) > 1:
        states = "; ".join(_state_text(problem, flat_state(problem, searched)) for searched, _ in fruitless)
        failure = replace(failure, advice=f"{failure.advice} The flat states searched were {states}.")
    return search, failure


def _search_branches(problem: Problem, progress: Progress) -> tuple[Search, NotProved | None]:
    """Search from one flat state after another, and return what `search_start` does."""
    fruitless: list[tuple[Search, FlatBranch]] = []
    failures: list[NotProved] = []
    counter = Counter(progress)
    for branch in _bounded_branches(problem):
        where = _where(problem, branch)
        if branch.low < branch.high:
            progress.note(f"Searching for a front {where}.")
        progress.status(f"searching for a front {where}")
        try:
            search = best_search(branch, problem.period, problem.orientable, counter)
        except NotProved as failure:
            failures.append(failure)
            continue
        if any(wanted_fronts(search, problem.period, problem.orientable)):
            return search, None
        fruitless.append((search, branch))
    # A range has had many searches already, each with its own luck.
    for search in (search for search, branch in fruitless if branch.low == branch.high):
        for fan_size in WIDE_FANS:
            search.look_closer(fan_size)
            if any(wanted_fronts(search, problem.period, problem.orientable)):
                return search, None
            if not any(listed_fronts(search)):
                break  # There is no front of any kind here, so more fans are not worth their time.
    if not fruitless and not failures:
        advice = f"Give a value or a range of {problem.model.names[2]} in [start]."
        raise NotProved("first front", "no Turing point was found near the bounds in [start]", advice)
    if not fruitless:
        raise failures[0]
    return _most_telling_failure(problem, fruitless)


@np.errstate(all="ignore")
def search_start(problem: Problem, progress: Progress) -> tuple[Search, NotProved | None]:
    """Return the search from the first flat state that has a wanted front, and None.

    If no flat state has one, return the most telling search and its failure, since that search may still
    have fronts of other kinds. Raises NotProved if no flat state could be searched at all.
    """
    search, failure = _search_branches(problem, progress)
    note_flat_states(problem, search, progress)
    return search, failure
