"""From a problem to the fronts at which a proof may start, and to those that `fronts` lists.

There are two sources. Shooting (`shooting_search`) finds many fronts at a value of the parameter. The snake
(`snake_front`) gives one, and finds the value too. This applies the choices of the problem's [start] to both,
and tells the user which front was taken, and which others there are.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from snakeproof.accel.field.digits import in_full
from snakeproof.accel.points.front import Front
from snakeproof.accel.search.messages import describe_other_rolls, describe_roll
from snakeproof.accel.search.rolls import Roll
from snakeproof.accel.search.search import Search
from snakeproof.accel.search.selection import are_alike, is_same_front, listed_fronts, wanted_fronts
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.shooting_search import note_flat_states, search_start
from snakeproof.bridge.pipeline.snake_front import Snake, SnakeFront
from snakeproof.rigorous.failure import NotProved

_MOST_OFFERED = 4
"""A proof may try so many of the fronts that shooting finds."""
_PROFILE_GIVES_NO_FRONT = (
    "No front could be taken from the profile: it does not lead to a long localized state with a roll "
    "at its centre. `diagram` shows what it leads to. The search goes on without it."
)


class Listing(NamedTuple):
    """The rows of `fronts`, each of which is solved for only when it is reached."""

    search: Search
    rows: Iterator[tuple[Front, Roll]]


def _where(problem: Problem, alpha: float) -> str:
    """Return a value of the parameter as text that, typed into [start], gives the same fronts."""
    return f"{problem.model.names[2]} = {in_full(alpha)}"


def _given_value(problem: Problem) -> float | None:
    """Return the value of the parameter in [start], or None if that has a range or nothing."""
    low, high = problem.alpha
    return None if problem.from_turing or low < high else low


def _note_snake(problem: Problem, found: SnakeFront, progress: Progress) -> None:
    """Tell the user that the snake has given the front, and whether that has moved their start."""
    alpha = found.search.alpha
    low, high = problem.alpha
    if problem.from_turing or low <= alpha <= high:
        progress.note(f"{found.extent}. Half of one gives a front.")
    else:
        start = in_full(low) if low == high else f"[{in_full(low)}, {in_full(high)}]"
        progress.note(f"{found.extent}, so the start is moved from {start} to {_where(problem, alpha)}.")
    note_flat_states(problem, found.search, progress)


def _snake_elsewhere(problem: Problem, found: SnakeFront) -> str:
    """Return sentences that send the user to the snake's front."""
    return f"{found.extent}. For the front of that snake, start at {_where(problem, found.search.alpha)}."


def _front_after_failure(
    problem: Problem, snake: Snake, failure: NotProved, progress: Progress
) -> SnakeFront:
    """Return the snake's front where shooting has found none. Without it, raise that failure."""
    found = snake.front(_given_value(problem))
    if found is None:
        raise replace(failure, advice=f"{failure.advice} {snake.advice()}".strip()) from None
    progress.note(f"By shooting, {failure.cause}.")
    return found


def _snake_without_profile(problem: Problem, progress: Progress) -> Snake:
    return Snake(replace(problem, profile=None), progress)


def _front_of_profile(problem: Problem, progress: Progress) -> SnakeFront | None:
    """Return the front that the user's profile leads to, if they gave one. Say so if it leads to none."""
    if problem.profile is None:
        return None
    found = Snake(problem, progress).front(_given_value(problem))
    if found is None:
        progress.note(_PROFILE_GIVES_NO_FRONT)
    return found


# What `fronts` lists.


def _with_the_snakes_front(
    problem: Problem, search: Search, snake: Snake, progress: Progress
) -> Iterator[tuple[Front, Roll]]:
    """Yield the fronts that shooting finds, and then the snake's, if it lies at this value and was missed."""
    listed = []
    for front, roll in listed_fronts(search):
        listed.append((front, roll))
        yield front, roll
    found = snake.front(search.alpha)
    if found is None:
        return
    if not found.search.is_same_as(search):
        progress.note(_snake_elsewhere(problem, found))
    elif not any(are_alike(row, (found.front, found.roll)) for row in listed):
        yield found.front, found.roll


def _with_the_profiles_front(found: SnakeFront) -> Iterator[tuple[Front, Roll]]:
    """Yield the front of the user's profile, and then the others that shooting finds at its value."""
    yield found.front, found.roll
    for front, roll in listed_fronts(found.search):
        if not is_same_front(front, found.front):
            yield front, roll


def _search_with_fronts(problem: Problem, progress: Progress) -> Search:
    """Return a search by shooting that lists a front of any kind, or raise NotProved."""
    search, failure = search_start(problem, progress)
    if failure is not None and not any(listed_fronts(search)):
        raise failure
    return search


def listing(problem: Problem, progress: Progress) -> Listing:
    """Return the rows of `fronts`, or raise NotProved if there is none.

    They lie where shooting finds fronts. They lie on the snake instead if it finds none, or if [start] has
    no value and shooting has chosen one off the snake.
    """
    found = _front_of_profile(problem, progress)
    if found is not None:
        _note_snake(problem, found, progress)
        return Listing(found.search, _with_the_profiles_front(found))
    snake = _snake_without_profile(problem, progress)
    try:
        search = _search_with_fronts(problem, progress)
    except NotProved as failure:
        found = _front_after_failure(problem, snake, failure, progress)
        search = found.search
        _note_snake(problem, found, progress)
    else:
        found = snake.front(search.alpha) if _is_left_open(problem) else None
        if found is not None and not found.search.is_same_as(search):
            search = found.search
            _note_snake(problem, found, progress)
    return Listing(search, _with_the_snakes_front(problem, search, snake, progress))


# What a proof starts from.


def _is_left_open(problem: Problem) -> bool:
    """Return whether [start] says neither where to search, nor which kind of roll is wanted."""
    return problem.from_turing and problem.period is None and problem.orientable is None


def _listed_front(problem: Problem, row: int, progress: Progress) -> tuple[Front, Roll]:
    """Return the front in this row of `fronts`, counted from 1, with its roll, or raise NotProved."""
    search, rows = listing(problem, progress)
    first_rows = list(islice(rows, row))
    if len(first_rows) < row:
        cause = f"there is no front {row} at {_where(problem, search.alpha)}: {len(first_rows)} were found"
        raise NotProved("first front", cause, "`fronts` lists them.")
    return first_rows[-1]


def _wanted_on_snake(problem: Problem, found: SnakeFront) -> tuple[Front, Roll] | None:
    """Return the snake's front, or another at its value if [start] asks for another period or bundle."""
    has_wanted_bundle = problem.orientable in (None, found.roll.orientable)
    if has_wanted_bundle and problem.period is None:
        return found.front, found.roll
    candidates = list(islice(wanted_fronts(found.search, problem.period, problem.orientable), 1))
    if has_wanted_bundle:
        candidates.append((found.front, found.roll))
    wanted_period = problem.period or found.front.period
    return min(candidates, key=lambda candidate: abs(candidate[0].period - wanted_period), default=None)


class _Offers:
    """Yields the fronts that a proof may try, and tells the user of each as it is taken."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._problem = problem
        self._progress = progress
        self._snake = _snake_without_profile(problem, progress)
        self._taken: list[tuple[Front, Roll]] = []

    def _take(self, front: Front, roll: Roll) -> Front:
        """Record and announce a front, and return it."""
        ordinal = "Next" if self._taken else "First"
        where = _where(self._problem, front["alpha"])
        self._progress.note(f"{ordinal} front: at {where}, to the roll of {describe_roll(roll, front)}.")
        self._taken.append((front, roll))
        return front

    def _from_snake(self, found: SnakeFront | None) -> Iterator[Front]:
        """Yield the wanted front at the snake's value, unless there is none, or one like it was taken."""
        row = None if found is None else _wanted_on_snake(self._problem, found)
        if found is None or row is None or any(are_alike(row, taken) for taken in self._taken):
            return
        _note_snake(self._problem, found, self._progress)
        yield self._take(*row)

    def _from_shooting(self) -> Iterator[Front]:
        """Yield the first few wanted fronts that shooting finds. Raise NotProved if it finds none."""
        problem = self._problem
        search, failure = search_start(problem, self._progress)
        if failure is not None:
            raise failure
        for front, roll in islice(wanted_fronts(search, problem.period, problem.orientable), _MOST_OFFERED):
            if any(is_same_front(front, taken) for taken, _ in self._taken):
                continue
            self._take(front, roll)
            others = describe_other_rolls(search.rolls, [roll])
            if others and len(self._taken) == 1:
                self._progress.note(f"There are other fronts, to rolls of {others}; `fronts` lists them.")
            yield front

    def __iter__(self) -> Iterator[Front]:
        problem = self._problem
        if problem.front is not None:
            yield self._take(*_listed_front(problem, problem.front, self._progress))
            return
        if _is_left_open(problem):
            yield from self._from_snake(self._snake.front(None))
        yield from self._from_snake(_front_of_profile(problem, self._progress))
        snake_came_first = bool(self._taken)
        try:
            yield from self._from_shooting()
        except NotProved as failure:
            if snake_came_first:
                return
            yield from self._from_snake(_front_after_failure(problem, self._snake, failure, self._progress))
            raise
        if not snake_came_first:
            yield from self._from_snake(self._snake.front(_given_value(problem)))


def first_fronts(problem: Problem, progress: Progress) -> Iterator[Front]:
    """Yield the front that the problem asks for, and then, lazily, the next few of the wanted kind.

    The snake's front comes first if [start] has a profile, or leaves everything open. Otherwise it comes
    last, so that a start at which shooting succeeds costs no more. If shooting fails at that start, its
    failure is raised once nothing is left to yield, since it says what is wrong with the user's own start.
    """
    return iter(_Offers(problem, progress))


def advice_on_the_snake(problem: Problem, front: Front, progress: Progress) -> str:
    """Return sentences on where the snake's front is, for a front whose curve does not close, or "".

    There are none if the snake has a front at the same value, since that may be the same.
    """
    found = _snake_without_profile(problem, progress).front(front["alpha"])
    if found is None or found.search.alpha == front["alpha"]:
        return ""
    return _snake_elsewhere(problem, found)


def find_front(problem: Problem, progress: Progress) -> Front:
    """Return the front that the problem asks for, or raise NotProved."""
    return next(first_fronts(problem, progress))
