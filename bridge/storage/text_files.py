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
    """Permissions do not tell of a full disk, a quota, or what a file server will refuse."""
    with TemporaryFile(dir=folder, buffering=0) as file:
        file.write(b"?")


def require_file(path: Path) -> None:
    """Fail before the work, not after it."""
    require_writable(path)
    try:
        _try_writing(path.parent)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None


def require_folder(folder: Path) -> None:
    """Make the folder, and fail before the work if nothing can be written in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder} cannot be used as a folder: {error.strerror}") from None
    try:
        _try_writing(folder)
    except OSError as error:
        raise InputError(f"the folder {folder} cannot be written: {error.strerror}") from None


def write_text(path: Path, text: str) -> Path:
    with replacing(path) as file:
        file.write(text.encode())
    return path


def write_csv(path: Path, rows: Iterable[Iterable[object]]) -> Path:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return write_text(path, text.getvalue())
