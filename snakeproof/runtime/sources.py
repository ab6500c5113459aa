"""A problem from a built-in name, a file, or a mapping with a file's keys."""

from __future__ import annotations

import os
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from snakeproof.bridge.input.problem import Problem, constant_of, problem_of, read_table
from snakeproof.rigorous.failure import InputError

Location = str | os.PathLike[str]
Source = Location | Mapping[str, Any]

BUILT_IN = {path.stem: path for path in sorted((Path(__file__).parents[1] / "problems").glob("*.toml"))}


def _path(source: Location) -> Path:
    path = Path(source)
    if isinstance(source, str) and source in BUILT_IN and not path.is_file():
        return BUILT_IN[source]
    if not os.path.exists(path):
        raise InputError(f"there is no such file, and the built-in problems are {', '.join(BUILT_IN)}")
    return path


def load(source: Source, constants: Mapping[str, str] | None = None) -> Problem:
    """The problem, with `constants` in place of its own. An error names the file."""
    if isinstance(source, Mapping):
        return problem_of(source, "problem", constants or {})
    try:
        path = _path(source)
        return problem_of(read_table(path), path.stem, constants or {})
    except InputError as error:
        raise InputError(f"{os.fspath(source)}: {error}") from None


def constant_in(source: Source, name: str) -> Fraction:
    """The value that a problem, which `load` has accepted with this constant, gives it."""
    return constant_of(source if isinstance(source, Mapping) else read_table(_path(source)), name)
