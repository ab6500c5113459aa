"""Writing a file whole or not at all, and checking beforehand that its path can be used."""

from __future__ import annotations

import fcntl
import glob
import json
import os
import secrets
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.certificate.archive import MANIFEST, Archive, open_archive
from snakeproof.rigorous.failure import InputError

_LONGEST_STEM = 50
"""A temporary name keeps this many characters of the final one, so that it fits in 255 bytes."""
_TOKEN_BYTES = 4
_ANY_TOKEN = "[0-9a-f]" * (2 * _TOKEN_BYTES)
"""A pattern for the random part of a temporary name."""
_LITTLE_ENDIAN_FLOAT64 = "<f8"


def require_writable(path: Path) -> None:
    """Raise `InputError` unless `path` names an ordinary file, old or new, in a folder that we may write to.

    Call this before a long computation, so that a wrong path does not lose the result.
    """
    if path.is_dir():
        raise InputError(f"{path} is a folder; give the name of a file")
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written: the folder {path.parent} does not exist")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path} cannot be written: the folder {path.parent} is read-only")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not an ordinary file")


def require_distinct(output: Path, source: Path) -> None:
    """Raise `InputError` if the output is the input file, even under another name."""
    if output.exists() and source.exists() and output.samefile(source):
        raise InputError(f"{output} is the input itself, which the output would replace")


def remove_abandoned(folder: Path, stem: str) -> None:
    """Remove the half-written files that killed runs have left in the folder, if they fit the pattern `stem`.

    A writer holds a lock on its file, which ends with its process. So a file that is being written stays.
    """
    for partial in folder.glob(f".{stem}.{_ANY_TOKEN}.partial"):
        with suppress(OSError):
            if partial.is_file():
                with partial.open("rb") as file:
                    fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
                    partial.unlink()


@contextmanager
def _locked_partial(folder: Path, stem: str) -> Iterator[BinaryIO]:
    """Yield a new hidden file, which is locked. It is removed afterwards, unless it has been renamed."""
    while True:
        partial = folder / f".{stem}.snakeproof.{secrets.token_hex(_TOKEN_BYTES)}.partial"
        try:
            with partial.open("xb") as file:
                with suppress(OSError):  # On a file system with no locks, nobody removes the file either.
                    fcntl.flock(file, fcntl.LOCK_EX)
                # Until it was locked, another run could take it for abandoned.
                if partial.exists():
                    yield file
                    return
        finally:
            with suppress(OSError):
                partial.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Yield a new file to write to, which takes the place of `path` once it is complete on the disk.

    Until then it has a hidden name in the same folder. After any error or interruption it is removed, and
    the old file stays. After a kill, the next write in that folder removes it. An `OSError` names `path`,
    and not the hidden file.
    """
    stem = path.name[:_LONGEST_STEM]
    try:
        remove_abandoned(path.parent, "*.snakeproof")
        # Earlier releases did not mark the name as ours, so theirs are known only by the final name.
        remove_abandoned(path.parent, glob.escape(stem))
        with _locked_partial(path.parent, stem) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
            Path(file.name).replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None


def write_archive(
    path: Path,
    manifest: object,
    arrays: Mapping[str, Array],
    check: Callable[[Archive], object] | None = None,
) -> None:
    """Write a zip file, whole or not at all, of `manifest` as JSON and of each array as a .npy member.

    If `check` is given, it reads the new file back first. If it raises an error, the old file stays.
    """
    with replacing(path) as file:
        _write_zip(file, manifest, arrays)
        if check is not None:
            file.flush()
            label = f"{path} was not written, as it would not open"
            with open_archive(Path(file.name), label) as written:
                check(written)


def _write_zip(file: BinaryIO, manifest: object, arrays: Mapping[str, Array]) -> None:
    """Write the members in the form that `Archive` reads: deflated, with no NaN in the JSON and no pickle."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as zip_file:
        text = json.dumps(manifest, indent=1, allow_nan=False, ensure_ascii=False)
        zip_file.writestr(MANIFEST, text)
        for name, array in arrays.items():
            stored = np.asarray(array, _LITTLE_ENDIAN_FLOAT64, order="C")
            with zip_file.open(name, "w") as member:
                np.lib.format.write_array(member, stored, allow_pickle=False)
