"""Which problems `bench` times."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from snakeproof.runtime.sources import PAPER_PROBLEMS, Source, load

LARGE_PROBLEM = "lengyel-epstein"
"""The name of the large problem, which only `bench` knows."""
_LARGE_TABLE = {
    "name": "Lengyel-Epstein",
    "variables": ["u", "v"],
    "parameter": "b",
    "equations": [
        "u_t = a - u - 4*u*v/(1 + u^2) + u_xx",
        "v_t = sigma*(b*(u - u*v/(1 + u^2)) + c*v_xx)",
    ],
    "constants": {"a": 25, "c": "1.5", "sigma": 8},
    "start": {"b": "2.55"},
}
"""That is the example of the same name. An installed package has no examples."""


def source_of(problem: str) -> Source:
    """Return what `prove` is given for this problem. A user's file wins over the large problem's name."""
    if problem == LARGE_PROBLEM and not Path(problem).is_file():
        return _LARGE_TABLE
    return problem


def problems_to_time(given: Sequence[str] | None, quick: bool) -> list[str]:
    """Return the given problems, or else the usual ones with the quickest first.

    Raises `InputError` if one cannot be read, so that it is refused before any other is timed.
    """
    if given:
        for problem in given:
            load(source_of(problem))
        return list(given)
    if quick:
        return [PAPER_PROBLEMS[0]]
    return [*PAPER_PROBLEMS, LARGE_PROBLEM]
