"""Text files and folders of results, written whole or not at all."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryFile

from snakeproof.bridge.storage.files import replacing, require_writable
from snakeproof.rigorous.failure import InputError


def _try_writing(folder: Path) -> None:
    """Write one byte to a temporary file in the folder, and let any `OSError` through.

    Permissions alone do not tell of a full disk, a quota, or what a file server will refuse.
    """
    with TemporaryFile(dir=folder, buffering=0) as file:
        file.write(b"?")


def require_file(path: Path) -> None:
    """Raise `InputError` unless a file can be written at `path`. This tries a real write in its folder.

    Call this before a long computation, so that a wrong path or a full disk does not lose the result.
    """
    require_writable(path)
    try:
        _try_writing(path.parent)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None


def require_folder(folder: Path) -> None:
    """Make the folder if it is missing, and raise `InputError` unless a trial write in it succeeds."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder} cannot be used as a folder: {error.strerror}") from None
    try:
        _try_writing(folder)
    except OSError as error:
        raise InputError(f"the folder {folder} cannot be written: {error.strerror}") from None


def write_text(path: Path, text: str) -> Path:
    """Write the text as UTF-8, whole or not at all, and return the path."""
    with replacing(path) as file:
        file.write(text.encode())
    return path


def write_csv(path: Path, rows: Iterable[Iterable[object]]) -> Path:
    """Write the rows as CSV with Unix line ends, whole or not at all, and return the path."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return write_text(path, text.getvalue())
