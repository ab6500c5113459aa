"""From a problem to the fronts at which a proof may start."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from snakeproof.accel.field.digits import shown
from snakeproof.accel.field.flat_branches import FlatBranch, at_values, beside_turing_points
from snakeproof.accel.field.flat_states import flat_states, same_states
from snakeproof.accel.field.program import Program
from snakeproof.accel.field.vector_field import value_of
from snakeproof.accel.points.front import Front
from snakeproof.accel.search.first_front import Search
from snakeproof.accel.search.rolls import Roll
from snakeproof.accel.search.selection import (
    describe,
    listed_fronts,
    no_front,
    other_rolls,
    search,
    wanted_fronts,
)
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.input.problem import Problem
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.failure import NotProved

_OFFERED = 4
"""How many first fronts a proof may try."""
_QUIET = 3.0
"""Seconds between two counts of progress, each of which is a line when the output is piped."""


class Counter:
    """Tells how far a search has come, but not too often."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._last = progress, time.monotonic()

    def __call__(self, text: str, done: int, total: int) -> None:
        if time.monotonic() - self._last > _QUIET:
            self._progress.status(text, done, total)
            self._last = time.monotonic()


def _equilibrium(problem: Problem, alpha: float) -> Array:
    """What the model's system has subtracted from the user's variables."""
    return Program(problem.model.equilibrium, alpha)(0.0, 0.0)


def flat_state(problem: Problem, here: Search) -> Array:
    """The flat state that a search starts from, in the user's variables."""
    return np.asarray(_equilibrium(problem, here.alpha) + here.system.origin + here.field.flat[::2])


def _state_text(problem: Problem, state: Array) -> str:
    model, (u, v) = problem.model, state
    if len(model.variables) == 1 and not model.is_complex:
        return f"{model.names[0]} = {u:.6g}"
    return f"({model.names[0]}, {model.names[1]}) = ({u:.6g}, {v:.6g})"


def _branches(problem: Problem) -> Iterator[FlatBranch]:
    def near(alpha: float) -> Array:
        given = np.array(problem.flat)
        return np.asarray(given - _equilibrium(problem, alpha)[: len(given)])

    system, wanted = problem.model.system, near if problem.flat else None
    if any(
        value.terms for value in problem.model.equilibrium
    ):  # An author who names the flat state means that one.
        if not problem.from_turing:
            return iter([FlatBranch(lambda _: system, *problem.alpha)])
        branches = beside_turing_points(system, lambda _: np.zeros(2))
        return (replace(branch, system_at=lambda _: system) for branch in branches)
    return (
        beside_turing_points(system, wanted)
        if problem.from_turing
        else at_values(system, *problem.alpha, wanted)
    )


def _where(problem: Problem, branch: FlatBranch) -> str:
    name, low, high = problem.model.names[2], branch.low, branch.high
    if low == high:
        return f"at {value_of(problem.model.system, low)}"
    where = f"for {name} in [{shown(low, high - low)}, {shown(high, high - low)}]"
    if branch.turing is None:
        return where
    return f"{where}, beside the Turing point at {shown(branch.turing, high - low)}"


def _name_flat_states(problem: Problem, here: Search, progress: Progress) -> None:
    own, offset = flat_state(problem, here), _equilibrium(problem, here.alpha)
    states = flat_states(problem.model.system, here.alpha)[:, :2] + offset
    others = list(states[~same_states(states, own)])
    note = f"Flat state: {_state_text(problem, own)} at {value_of(here.system, here.alpha)}."
    if others:
        names = "; ".join(map(partial(_state_text, problem), others[:4])) + (
            "; and more" if others[4:] else ""
        )
        note += f" The others are {names}; flat = […] in [start] picks one."
    progress.note(note)


def _searched(problem: Problem, progress: Progress) -> tuple[Search, NotProved | None]:
    """From the first flat state that has a wanted front, or else the most telling one and its failure."""
    searches, failures, counter = list[tuple[Search, FlatBranch]](), list[NotProved](), Counter(progress)
    for branch in _branches(problem):
        where = _where(problem, branch)
        if branch.low < branch.high:
            progress.note(f"Searching for a front {where}.")
        progress.status(f"searching for a front {where}")
        try:
            here = search(branch, problem.period, problem.orientable, counter)
        except NotProved as failure:
            failures.append(failure)
            continue
        if any(wanted_fronts(here, problem.period, problem.orientable)):
            return here, None
        searches.append((here, branch))
    if not searches:
        raise failures[0]
    here, branch = next((pair for pair in searches if pair[0].rolls), searches[0])
    why = no_front(here, branch, _where(problem, branch))
    if len(searches) > 1:
        states = "; ".join(_state_text(problem, flat_state(problem, one)) for one, _ in searches)
        why = replace(why, advice=f"{why.advice} The flat states searched were {states}.")
    return here, why


@np.errstate(all="ignore")
def search_start(problem: Problem, progress: Progress) -> tuple[Search, NotProved | None]:
    """The search that `fronts` lists, and why it has no wanted front, if it has none."""
    here, failure = _searched(problem, progress)
    if here.system is not problem.model.system or not here.system.origin_is_flat:
        _name_flat_states(problem, here, progress)
    return here, failure


def _picked(here: Search, row: int) -> tuple[Front, Roll]:
    rows = list(islice(listed_fronts(here), row))
    if len(rows) < row:
        cause = f"there is no front {row} at {value_of(here.system, here.alpha)}: {len(rows)} were found"
        raise NotProved("first front", cause, "`fronts` lists them.")
    return rows[-1]


def first_fronts(problem: Problem, progress: Progress) -> Iterator[Front]:
    """The front that the problem asks for, and then, lazily, the next few of the wanted kind.

    Raises NotProved if there is none at all.
    """
    here, failure = search_start(problem, progress)
    if problem.front is not None and (failure is None or any(listed_fronts(here))):
        found: Iterator[tuple[Front, Roll]] = iter([_picked(here, problem.front)])
    elif failure is None:
        found = islice(wanted_fronts(here, problem.period, problem.orientable), _OFFERED)
    else:
        raise failure
    for k, (front, roll) in enumerate(found):
        where = value_of(here.system, here.alpha)
        progress.note(
            f"{'Next' if k else 'First'} front: at {where}, to the roll of {describe(roll, front)}."
        )
        if not k and (others := other_rolls(here.rolls, [roll])):
            progress.note(f"There are other fronts, to rolls of {others}; `fronts` lists them.")
        yield front


def find_front(problem: Problem, progress: Progress) -> Front:
    return next(first_fronts(problem, progress))
