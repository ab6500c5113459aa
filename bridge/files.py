"""Writing a file whole or not at all, and reading arrays from a stranger's zip."""

from __future__ import annotations

import json
import math
import os
import secrets
import tokenize
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

import numpy as np

from bridge.errors import InputError
from rigorous.rounding import Array

MANIFEST = "manifest.json"
_LARGEST_MANIFEST = 8 * 2**20
_LARGEST_CONTENT = 512 * 2**20
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    ValueError,
    RuntimeError,
    OverflowError,
    TypeError,
    SyntaxError,
    tokenize.TokenError,
)


def require_writable(path: Path) -> None:
    """Fail before the work, not after it."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; give the name of a file")
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written: the folder {path.parent} does not exist")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path} cannot be written: the folder {path.parent} is read-only")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not an ordinary file")


def require_distinct(output: Path, source: Path) -> None:
    if output.exists() and source.exists() and output.samefile(source):
        raise InputError(f"{output} is the input itself, which the output would replace")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """The old file stays until the new one is complete on the disk."""
    partial = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def write_archive(path: Path, manifest: object, arrays: Mapping[str, Array]) -> None:
    with replacing(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1, allow_nan=False, ensure_ascii=False))
        for name, array in arrays.items():
            with archive.open(name, "w") as member:
                np.lib.format.write_array(member, np.asarray(array, "<f8", order="C"), allow_pickle=False)


def _no_constant(name: str) -> NoReturn:
    raise InputError(f"{MANIFEST} holds {name}")


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) != len(pairs):
        raise InputError(f"{MANIFEST} gives one key twice")
    return dict(pairs)


class Archive:
    """Nothing is read before its size, and for an array its type and shape, have been checked."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._budget = archive, _LARGEST_CONTENT
        if len(set(archive.namelist())) != len(archive.namelist()):
            raise InputError("it holds two files of one name")

    def _member(self, name: str, limit: int) -> zipfile.ZipInfo:
        try:
            member = self._archive.getinfo(name)
        except KeyError:
            raise InputError(f"it holds no {name}") from None
        self._budget -= member.file_size
        if member.file_size > limit or self._budget < 0:
            raise InputError(f"{name} is too large, at {member.file_size} bytes")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name} is compressed by a method other than deflate")
        return member

    def manifest(self) -> Any:
        with self._archive.open(self._member(MANIFEST, _LARGEST_MANIFEST)) as file:
            text = file.read(_LARGEST_MANIFEST)
        return json.loads(text, parse_constant=_no_constant, object_pairs_hook=_no_repeats)

    def array(self, name: str, shape: tuple[int, ...]) -> Array:
        size = 8 * math.prod(shape)
        with self._archive.open(self._member(name, size + 4096)) as file:
            if np.lib.format.read_magic(file) != (1, 0):
                raise InputError(f"{name} is not in version 1.0 of the .npy format")
            found, by_columns, dtype = np.lib.format.read_array_header_1_0(file)
            if found != shape or dtype.kind != "f" or dtype.itemsize != 8:
                raise InputError(f"{name} must hold float64 of shape {shape}, not {dtype} of shape {found}")
            data = file.read(size + 1)
        if len(data) != size:
            raise InputError(f"{name} does not have the length that its header states")
        return (
            np.frombuffer(data, dtype)
            .reshape(shape, order="F" if by_columns else "C")
            .astype(np.float64, order="C")
        )


@contextmanager
def open_archive(path: Path) -> Iterator[Archive]:
    """Any damage, met while the archive is open, becomes an `InputError` that names the file."""
    try:
        with zipfile.ZipFile(path) as archive:
            yield Archive(archive)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from None
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged, or is no certificate: {str(error)[:200]!r}") from None
