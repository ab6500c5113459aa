"""Reading a JSON manifest and float64 arrays from a zip file that a stranger may have made.

Whatever is wrong with the file ends as an `InputError`. Nothing in it is run as code, and sizes are
checked before anything is unpacked. docs/certificate.md lists the limits.
"""

from __future__ import annotations

import errno
import io
import json
import math
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NoReturn

import numpy as np

from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.failure import InputError

MANIFEST = "manifest.json"

_MIB = 2**20
_LARGEST_MANIFEST = 8 * _MIB
_LARGEST_CONTENT = 512 * _MIB
"""The limit on the unpacked size of all the members that are read, together."""
_LARGEST_DIRECTORY = 4 * _MIB
"""The limit on the zip's own list of its members."""
_LARGEST_NPY_HEADER = 4096
_BYTES_OF_A_FLOAT = 8
_ENCRYPTED = 1
"""The bit among a member's flags that marks it as encrypted."""

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    ValueError,
    RuntimeError,
    OverflowError,
    TypeError,
    struct.error,
)
"""The errors by which the readers of zip files and of JSON report a damaged file."""


def _refuse_non_finite(name: str) -> NoReturn:
    """Refuse NaN, Infinity or -Infinity, which Python's JSON reader would otherwise accept."""
    raise InputError(f"{MANIFEST} holds {name}")


def _object_without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return a JSON object as a dictionary, and refuse it if a key occurs twice."""
    entries = dict(pairs)
    if len(entries) != len(pairs):
        raise InputError(f"{MANIFEST} gives one key twice")
    return entries


def _read_npy_header(file: IO[bytes], name: str) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """Return the shape that a .npy file states, whether it is stored by columns, and its type."""
    try:
        with warnings.catch_warnings(action="ignore"):
            if np.lib.format.read_magic(file) == (1, 0):
                return np.lib.format.read_array_header_1_0(file, max_header_size=_LARGEST_NPY_HEADER)
    except Exception:  # NumPy's reader of headers can fail in many ways.
        raise InputError(f"{name} is damaged, or is no .npy file") from None
    raise InputError(f"{name} is not in version 1.0 of the .npy format")


class Archive:
    """An open zip file, from `open_archive`.

    No member is read before its size has been checked, and no array before its type and shape have.
    """

    def __init__(self, zip_file: zipfile.ZipFile) -> None:
        self._zip_file = zip_file
        self._bytes_left = _LARGEST_CONTENT
        names = zip_file.namelist()
        if len(set(names)) != len(names):
            raise InputError("it holds two files of one name")

    @contextmanager
    def _open_member(self, name: str, largest_size: int) -> Iterator[IO[bytes]]:
        """Open a member whose unpacked size is at most `largest_size` bytes, and within the total limit.

        The caller must read it to its end, because that is where `zipfile` tests the checksum.
        """
        try:
            member = self._zip_file.getinfo(name)
        except KeyError:
            raise InputError(f"it holds no {name}") from None
        self._bytes_left -= member.file_size
        if member.file_size > largest_size:
            raise InputError(f"{name} is too large, at {member.file_size} bytes")
        if self._bytes_left < 0:
            raise InputError(f"its content is larger than the limit of {_LARGEST_CONTENT // _MIB} MiB")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name} is compressed by a method other than deflate")
        if member.flag_bits & _ENCRYPTED:
            raise InputError(f"{name} is encrypted")
        with self._zip_file.open(member) as file:
            yield file
            if file.tell() != member.file_size:
                raise InputError(f"{name} does not have the length that the zip states")

    def manifest(self) -> Any:
        """Return the parsed manifest.json. The words NaN and Infinity, and repeated keys, are refused."""
        with self._open_member(MANIFEST, _LARGEST_MANIFEST) as file:
            text = file.read(_LARGEST_MANIFEST)
        return json.loads(text, parse_constant=_refuse_non_finite, object_pairs_hook=_object_without_repeats)

    def array(self, name: str, shape: tuple[int, ...]) -> Array:
        """Return the .npy member `name`, which must hold float64 of exactly this shape.

        It may be stored in either byte order, and by rows or by columns. The result is native, by rows.
        """
        size = _BYTES_OF_A_FLOAT * math.prod(shape)
        with self._open_member(name, size + _LARGEST_NPY_HEADER) as file:
            stated_shape, by_columns, dtype = _read_npy_header(file, name)
            is_float64 = dtype.kind == "f" and dtype.itemsize == _BYTES_OF_A_FLOAT
            if stated_shape != shape or not is_float64:
                stated = f"{dtype.name} of shape {stated_shape}"
                raise InputError(f"{name} must hold float64 of shape {shape}, not {stated[:100]}")
            # Asking for one more byte shows whether the member goes on after the array.
            data = file.read(size + 1)
            if len(data) != size:
                raise InputError(f"{name} does not have the length that its header states")
        stored = np.frombuffer(data, dtype).reshape(shape, order="F" if by_columns else "C")
        return stored.astype(np.float64, order="C")


class _FileWithLimitedReads(io.FileIO):
    """A file that refuses any single read of more than `largest_read` bytes.

    This limits a zip's directory, which `zipfile` reads in one piece, and which then takes ten times its
    size in memory.
    """

    largest_read: float = _LARGEST_DIRECTORY

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > self.largest_read:
            raise InputError("it lists too many files")
        return super().read(size)


def _refuse_a_special_file(path: Path) -> None:
    """Refuse a folder, a pipe or a device. Opening a pipe could wait for ever."""
    if path.is_dir():
        raise InputError("it is a folder")
    if path.exists() and not path.is_file():
        raise InputError("it is not an ordinary file")


@contextmanager
def open_archive(path: Path, label: str | None = None) -> Iterator[Archive]:
    """Open a zip file. Any damage that is met while it is open becomes an `InputError`.

    The error's message starts with `label`, which is the path unless it is given.
    """
    if label is None:
        label = str(path)
    try:
        _refuse_a_special_file(path)
        with _FileWithLimitedReads(path) as file, zipfile.ZipFile(file) as zip_file:
            # The directory has now been read. The members have their own limits.
            file.largest_read = math.inf
            yield Archive(zip_file)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    except MemoryError:
        raise InputError(f"{label}: its content is too large for this machine's memory") from None
    except (OSError, *_DAMAGE) as error:
        # EINVAL is damage: a forged offset shows as a seek to before the file's start.
        if isinstance(error, OSError) and error.errno != errno.EINVAL:
            raise InputError(f"{label} cannot be read: {error.strerror or error}") from None
        raise InputError(f"{label} is damaged, or is no certificate: {str(error)[:200]!r}") from None
