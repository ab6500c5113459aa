"""How the warnings about a problem reach its author: as Python's warnings, or as lines of a command."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TextIO

from snakeproof.bridge.input.problem import Problem
from snakeproof.bridge.input.remarks import InputWarning
from snakeproof.runtime.streams import to_error


def issue_warnings(problem: Problem, source: str | os.PathLike[str] | Mapping[str, object]) -> None:
    """Issue an `InputWarning` for each of the problem's warnings. Its file is the problem's `source`."""
    name = "<problem>" if isinstance(source, Mapping) else os.fspath(source)
    for text in problem.warnings:
        warnings.warn_explicit(text, InputWarning, name, lineno=0, module="snakeproof")


@contextmanager
def printing_warnings() -> Iterator[None]:
    """Print each `InputWarning` on standard error as a line of the command, whatever Python's filters are."""
    show_another = warnings.showwarning

    def show(
        message: Warning | str,
        category: type[Warning],
        filename: str,
        lineno: int,
        file: TextIO | None = None,
        line: str | None = None,
    ) -> None:
        if category is InputWarning:
            to_error(f"snakeproof: warning: {filename}: {message}")
        else:
            show_another(message, category, filename, lineno, file, line)

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield
