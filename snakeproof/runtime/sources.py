"""Reading a problem from its source: a built-in name, a file, or a mapping with a file's keys."""

from __future__ import annotations

import os
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from snakeproof.bridge.input.problem import Problem, constant_of, problem_of
from snakeproof.bridge.input.toml_file import read_table
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime.input_warnings import issue_warnings

Location = str | os.PathLike[str]
"""The path of a file or of a folder."""
Source = Location | Mapping[str, Any]
"""The name of a built-in problem, the path of a problem file, or a mapping with such a file's keys."""

_BUILT_IN_FOLDER = Path(__file__).parents[1] / "problems"
BUILT_IN = {path.stem: path for path in sorted(_BUILT_IN_FOLDER.glob("*.toml"))}
"""The file of each built-in problem, by its name."""
PAPER_PROBLEMS = ("sh-snaking", "gray-scott", "sh-isolas")
"""The built-in problems of the paper's three theorems, which benchmarks time. The quickest is first."""


def _file_of(source: Location) -> Path:
    """Return the file that `source` names. A user's file wins over a built-in problem of the same name."""
    path = Path(source)
    if isinstance(source, str) and source in BUILT_IN and not path.is_file():
        return BUILT_IN[source]
    if not os.path.exists(path):
        raise InputError(f"there is no such file, and the built-in problems are {', '.join(BUILT_IN)}")
    return path


def load(source: Source, constants: Mapping[str, str] | None = None, *, warn: bool = True) -> Problem:
    """Read a problem. `constants` maps names to formulas that replace those of its [constants].

    Raises `InputError` if it cannot be read. The message starts with the name of the file, if any.
    The problem's warnings are issued, unless `warn` is false because it is read many times.

    >>> load("sh-snaking", {"b": "8/5"}).model.name
    'Swift-Hohenberg'
    """
    problem = _read(source, constants or {})
    if warn:
        issue_warnings(problem, source)
    return problem


def _read(source: Source, replacements: Mapping[str, str]) -> Problem:
    if isinstance(source, Mapping):
        return problem_of(source, "problem", replacements, folder=Path())
    try:
        path = _file_of(source)
        return problem_of(read_table(path), path.stem, replacements, path.parent)
    except InputError as error:
        raise InputError(f"{os.fspath(source)}: {error}") from None


def constant_in(source: Source, name: str) -> Fraction:
    """Return the value that a problem gives one of its constants.

    `load` must already have accepted the problem with a replacement for that constant.

    >>> constant_in("sh-snaking", "b")
    Fraction(2, 1)
    """
    table = source if isinstance(source, Mapping) else read_table(_file_of(source))
    return constant_of(table, name)


def echo_of(model: Model, with_time: bool = False) -> str:
    """Return the note with which a command starts, so that the user can check how the equations were read.

    `with_time` is for a command whose results rest on the time derivatives.
    """
    return f"{model.printed_title}, read as\n{model.with_time if with_time else model}"
