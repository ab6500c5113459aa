"""Writing a file whole or not at all."""

from __future__ import annotations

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
from snakeproof.rigorous.certificate.archive import MANIFEST, Archive, opened
from snakeproof.rigorous.failure import InputError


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
    partial = path.with_name(f".{path.name[:50]}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_archive(
    path: Path,
    manifest: object,
    arrays: Mapping[str, Array],
    check: Callable[[Archive], object] | None = None,
) -> None:
    """`check` reads the new file back, before it replaces the old one."""
    with replacing(path) as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(MANIFEST, json.dumps(manifest, indent=1, allow_nan=False, ensure_ascii=False))
            for name, array in arrays.items():
                with archive.open(name, "w") as member:
                    np.lib.format.write_array(member, np.asarray(array, "<f8", order="C"), allow_pickle=False)
        if check is not None:
            file.flush()
            with opened(Path(file.name), f"{path} was not written, as it would not open") as written:
                check(written)
