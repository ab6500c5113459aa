"""Reading a certificate together with the hash that identifies its file, or with a check for damage."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from pathlib import Path

from snakeproof.accel.curves.damage import require_undamaged
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.states_content import StatesCertificate
from snakeproof.rigorous.certificate.states_reader import read_any_certificate
from snakeproof.rigorous.failure import InputError


def sha256_of(path: Path) -> str:
    """Return the SHA-256 hash of a file, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_with_hash(path: Path) -> tuple[Certificate | StatesCertificate, str]:
    """Return the certificate at `path`, and the hash of the bytes that it was read from.

    The file is hashed before and after it is read. Raises `InputError` if the two hashes differ, since
    a verdict might then be reported under the hash of another file.
    """
    hash_before = None
    # If the file cannot be read, `read_any_certificate` fails too, and names the cause.
    with suppress(OSError):
        if path.is_file():
            hash_before = sha256_of(path)
    certificate = read_any_certificate(path)
    if hash_before is None or hash_before != sha256_of(path):
        raise InputError(f"{path} changed while it was read")
    return certificate, hash_before


def read_undamaged_loop(path: Path) -> Certificate:
    """Return a loop that is to be searched without being verified. Raise `InputError` if it is damaged."""
    certificate = read_certificate(path)
    try:
        require_undamaged(certificate)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return certificate
