"""The public function `fronts`, which lists what the numerical search finds. Nothing here is proved."""

from __future__ import annotations

import numpy as np

from snakeproof.accel.search.selection import MOST_LISTED
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.first_fronts import listing
from snakeproof.bridge.pipeline.shooting_search import Counter, flat_state
from snakeproof.results.fronts import FrontList, ListedFront, listed_front
from snakeproof.rigorous.failure import NotProved
from snakeproof.runtime.progress_line import reporting
from snakeproof.runtime.sources import Source, echo_of, load

_SOLVING = "solving for the fronts"


@one_at_a_time
def fronts(problem: Source, *, progress: bool = False) -> FrontList:
    """List the simplest distinct fronts at the problem's starting value of the parameter.

    A front is a heteroclinic orbit from a roll (a periodic state) to the flat state. The search is
    numerical: it proves nothing, and it can miss some fronts. If there is none at that value, the
    fronts are listed at a value where the localized states snake.

    Args:
        problem: A built-in name, the path of a problem file, or a mapping with such a file's keys.
        progress: Whether to report on standard error how the search is going.

    Returns:
        A list with a dict for each front, the simplest first. It is empty if none was found. `str` of it
        gives a table, and its method `plot` draws the fronts. The keys are:

        front: The number of the row, from 1. The key `front` in [start] picks a front by it.
        parameter, alpha: The parameter's name and its value.
        flat: The values of both variables at the flat state.
        period, multiplier: The roll's period and its unstable Floquet multiplier.
        amplitude: Half the range of the first variable on the roll.
        bundle: "orientable" or "non-orientable", which describes the roll's unstable manifold.
        direct: Whether the front grows from the flat state to the roll with no pulse before.
        angle: Where the front meets a small circle around the flat state. No two fronts share one.

    Raises:
        InputError: The problem cannot be read.

    A linear equation has no front:

    >>> fronts({"f1": "v", "f2": "-(1 + alpha)*u - 2*v", "start": {"alpha": 0.3}})
    []
    """
    return list_fronts(problem, progress)


@one_at_a_time
@np.errstate(all="ignore")
def list_fronts(source: Source, progress: bool) -> FrontList:
    """Do the work of `fronts`."""
    problem = load(source)
    with reporting(progress) as reporter:
        reporter.note(echo_of(problem.model))
        found = _search(problem, reporter)
    return FrontList(found, problem.model.printed_names)


def _search(problem: Problem, progress: Progress) -> list[ListedFront]:
    """Return each front that is found. If there is none, tell `progress` why."""
    try:
        search, rows = listing(problem, progress)
    except NotProved as failure:
        progress.note(str(failure))
        return []
    flat = flat_state(problem, search)
    progress.status(_SOLVING)
    report_count = Counter(progress)
    expected = min(len(search.rolls), MOST_LISTED)
    found = []
    for number, (front, roll) in enumerate(rows, start=1):
        found.append(listed_front(number, front, roll, problem.model.names[2], flat))
        report_count(_SOLVING, number, max(expected, number))
    return found
