"""The public function `fronts`, which lists what the numerical search finds. Nothing here is proved."""

from __future__ import annotations

from typing import Any

import numpy as np

from snakeproof.accel.search.selection import MOST_LISTED, listed_fronts
from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.pipeline.first_fronts import Counter, flat_state, search_start
from snakeproof.results.fronts import FrontList, describe_front
from snakeproof.rigorous.failure import NotProved
from snakeproof.runtime.progress_line import reporting
from snakeproof.runtime.sources import Source, echo_of, load

_SOLVING = "solving for the fronts"


@one_at_a_time
def fronts(problem: Source, *, progress: bool = False) -> list[dict[str, Any]]:
    """List the simplest distinct fronts at the problem's starting value of the parameter.

    A front is a heteroclinic orbit from a roll (a periodic state) to the flat state. The search is
    numerical: it proves nothing, and it can miss some fronts.

    Args:
        problem: A built-in name, the path of a problem file, or a mapping with such a file's keys.
        progress: Whether to report on standard error how the search is going.

    Returns:
        A dict for each front, the simplest first. The list is empty if none was found. The keys are:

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
    return list_fronts(problem, progress).rows


@one_at_a_time
@np.errstate(all="ignore")
def list_fronts(source: Source, progress: bool) -> FrontList:
    """Do the work of `fronts`, and return its rows in a form that the command line can print."""
    problem = load(source)
    with reporting(progress) as reporter:
        reporter.note(echo_of(problem.model))
        rows = _search(problem, reporter)
    return FrontList(rows, problem.model.printed_names[2])


def _search(problem: Problem, progress: Progress) -> list[dict[str, Any]]:
    """Return a row for each front that is found. If there is none, tell `progress` why."""
    try:
        search, failure = search_start(problem, progress)
    except NotProved as error:
        progress.note(str(error))
        return []
    in_every_row = {"parameter": problem.model.names[2], "flat": flat_state(problem, search).tolist()}
    progress.status(_SOLVING)
    report_count = Counter(progress)
    expected = min(len(search.rolls), MOST_LISTED)
    rows = []
    for number, (front, roll) in enumerate(listed_fronts(search), start=1):
        rows.append({"front": number, **describe_front(front, roll), **in_every_row})
        report_count(_SOLVING, number, expected)
    # The failure says that no front is of the kind that [start] wants. Other kinds are still listed.
    if failure and not rows:
        progress.note(str(failure))
    return rows


def as_text(rows: list[dict[str, Any]]) -> str:
    """Return what `FrontList` prints for rows of `fronts`, with the parameter's name as it is declared."""
    return str(FrontList(rows, rows[0]["parameter"] if rows else ""))
