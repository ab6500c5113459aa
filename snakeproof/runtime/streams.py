"""Standard output and error, which may be closed or full, and may lead to a terminal."""

from __future__ import annotations

import io
import os
import re
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TextIO

_OBEYED = ("Cc", "Cf", "Cs", "Zl", "Zp")
"""Unicode's controls, invisible formatting, undecodable bytes, and separators of lines."""
_command_line: Sequence[str] | None = None
"""The arguments, while the streams are a command's own and not those of a program that calls us."""


def shown(text: str) -> str:
    r"""`text` with nothing in it that a terminal would obey: an escape reads \x1b.

    Line breaks stay, but for those that came with an argument, such as a file's name.
    """
    for argument in _command_line or ():
        for piece in re.findall(r"[^/.=\n]*\n[^/.=]*", argument):
            text = text.replace(piece, piece.replace("\n", r"\n"))
    return "".join(ascii(c)[1:-1] if c != "\n" and unicodedata.category(c) in _OBEYED else c for c in text)


def _write(stream: TextIO, text: str) -> None:
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        if _command_line is not None:
            # Python would try its buffer again on exit, complain, and change the exit status.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), stream.fileno())
        raise


def to_output(text: str) -> None:
    """Raises `OSError` if the text cannot be delivered."""
    _write(sys.stdout, shown(text) + "\n")


def to_error(text: str, *, before: str = "", end: str = "\n") -> None:
    """Never fails: a proof is not given up for want of a place to say how it is going."""
    if sys.stderr is not None:
        with suppress(OSError, ValueError):
            _write(sys.stderr, before + shown(text) + end)


def _reopen_closed() -> None:
    """Else the next file to be opened would take a closed stream's number, and receive its text."""
    while (number := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(number, True)
    os.close(number)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115


@contextmanager
def of_command(arguments: Sequence[str]) -> Iterator[None]:
    global _command_line
    _reopen_closed()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    _command_line = arguments
    try:
        yield
    finally:
        to_error("", end="")  # What a library has left in the buffer.
        _command_line = None
