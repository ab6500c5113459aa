"""Writing safely to standard output and error, which may be closed or full, and may lead to a terminal."""

from __future__ import annotations

import io
import os
import re
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TextIO

_CONTROL_CATEGORIES = ("Cc", "Cf", "Cs", "Zl", "Zp")
"""Unicode's categories for controls, invisible formatting, undecodable bytes, and the separators of lines
and of paragraphs. A terminal may obey such a character, and not show it."""
_AROUND_LINE_BREAK = re.compile(r"[^/.=\n]*\n[^/.=]*")
"""Matches a line break in an argument, with the text around it up to the next /, . or =. A message may
quote only such a piece, as when it names a file without its folder or its suffix."""
_STANDARD_ERROR_NUMBER = 2
"""The file descriptors 0, 1 and 2 are those of standard input, output and error."""

_command_line: Sequence[str] | None = None
"""The arguments of the running command. It is None when another program calls us, and owns the streams."""


def escape_controls(text: str) -> str:
    r"""Return `text` with every character that a terminal would obey written as a Python escape.

    Line breaks stay, except those that came with an argument of the command, such as a file's name.
    They could otherwise forge a line of our output.

    >>> print(escape_controls("a\x1b[2J\nβ"))
    a\x1b[2J
    β
    """
    for argument in _command_line or ():
        for piece in _AROUND_LINE_BREAK.findall(argument):
            text = text.replace(piece, piece.replace("\n", r"\n"))
    return "".join(_escaped(character) for character in text)


def _escaped(character: str) -> str:
    """Return the escape for a control character other than the line break, and any other one unchanged."""
    if character != "\n" and unicodedata.category(character) in _CONTROL_CATEGORIES:
        return ascii(character).strip("'")
    return character


def _write(stream: TextIO, text: str) -> None:
    """Write and flush. If that raises `OSError` in a command, point the stream at the null device first."""
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        if _command_line is not None:
            # Python would try to write its buffer again on exit, complain, and change the exit status.
            with suppress(OSError), open(os.devnull, "wb") as null_device:
                os.dup2(null_device.fileno(), stream.fileno())
        raise


def to_output(text: str) -> None:
    """Print `text` on standard output, with its controls escaped. Raises `OSError` if that fails."""
    _write(sys.stdout, escape_controls(text) + "\n")


def to_error(text: str, *, before: str = "", end: str = "\n") -> None:
    """Print `text` on standard error, with its controls escaped, between the unescaped `before` and `end`.

    This never fails: a proof is not given up because its progress cannot be shown.
    """
    if sys.stderr is not None:
        # Writing to a closed file raises ValueError.
        with suppress(OSError, ValueError):
            _write(sys.stderr, before + escape_controls(text) + end)


def _reopen_closed_streams() -> None:
    """Open the null device in the place of each standard stream that is closed.

    Otherwise the next file to be opened would get that stream's descriptor, and receive its text.
    """
    # A new descriptor is always the lowest free one, so this fills the gaps among the standard three.
    descriptor = os.open(os.devnull, os.O_RDWR)
    while descriptor <= _STANDARD_ERROR_NUMBER:
        os.set_inheritable(descriptor, True)
        descriptor = os.open(os.devnull, os.O_RDWR)
    os.close(descriptor)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115


@contextmanager
def owned_by_command(arguments: Sequence[str]) -> Iterator[None]:
    """Take charge of the standard streams while the command with these arguments runs.

    Closed streams are reopened, a character that the encoding lacks is escaped, and a stream that fails
    is silenced. None of that is done to a program that merely calls our functions.
    """
    global _command_line
    _reopen_closed_streams()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    _command_line = arguments
    try:
        yield
    finally:
        # Flush what a library has left in the buffer, while a failure can still be silenced.
        to_error("", end="")
        _command_line = None
