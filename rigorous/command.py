"""`snakeproof-verify CERT [--json]`: the verifier alone, on NumPy and python-flint.

Exit status: 0 proved, 1 not proved, 2 bad input or usage.
"""

from __future__ import annotations

import json
import os
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields
from itertools import takewhile
from pathlib import Path
from typing import Any, NoReturn, TextIO

from snakeproof.rigorous.certificate.claims import Claims
from snakeproof.rigorous.certificate.content import Candidate
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.statement import NOT_PROVED, as_text
from snakeproof.rigorous.certificate.verdict import judge, plain_supplier
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.equations.model import printable
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.unproved.work import memory


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; {self.format_usage().strip()}")

    def print_help(self, file: object = None) -> None:
        """`main` prints it, where a full or closed stream is noticed."""


def _bounds(candidates: Sequence[Candidate]) -> Sequence[SegmentBounds[Connection]]:
    """A system may grant more memory than it has, and then end the process without a word."""
    with suppress(AttributeError, ValueError, OSError):
        installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        if any(memory(segment) > installed > 0 for segment, _ in candidates):
            raise MemoryError
    return plain_supplier(candidates)


def _verdict(path: Path) -> tuple[int, dict[str, Any], str]:
    certificate = read_certificate(path)
    try:
        result = judge(certificate, _bounds).as_dict()
    except (NotProved, MemoryError) as failure:
        reason = str(failure) if isinstance(failure, NotProved) else "memory: not enough memory."
        result = dict.fromkeys(field.name for field in fields(Claims))
        result |= {"verdict": NOT_PROVED, "reason": reason, "folds": [], "segments": []}
        result |= {"products_on": "cpu", "problem": certificate.model.table()}
    return int("reason" in result), result | {"backend": "numpy"}, as_text(certificate.model, result)


def _delivered(text: str, stream: TextIO | None) -> int:
    """0, or the exit status for a stream that takes no text. Nothing stays in Python's buffer."""
    try:
        if stream is not None:
            with open(stream.fileno(), "w", errors="backslashreplace", closefd=False) as file:
                file.write(text and text + "\n")
    except OSError as error:
        return 141 if isinstance(error, BrokenPipeError) else 2
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(prog="snakeproof-verify", description=__doc__, allow_abbrev=False)
    parser.add_argument("certificate", metavar="CERT", type=Path)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        status, result, text = _verdict(parser.parse_args(words).certificate)
    except SystemExit:
        return _delivered(parser.format_help().rstrip(), sys.stdout)
    except (Exception, KeyboardInterrupt) as error:
        known = {InputError: (2, str(error)), KeyboardInterrupt: (130, "interrupted")}
        status, cause = known.get(type(error), (1, f"internal error ({type(error).__name__}: {error})"))
        # A message may have several lines, but a file's name may not start one.
        lines = [cause] if any("\n" in word for word in words) else cause.split("\n")
        message, text = "\n".join(map(printable, lines)), ""
        result = {"verdict": NOT_PROVED, "reason": message, "error": message}
        _delivered(f"snakeproof-verify: {message}", sys.stderr)
    as_json = "--json" in takewhile(lambda word: word != "--", words)
    failed = _delivered(json.dumps(result, indent=2) if as_json else text, sys.stdout)
    if failed == 2:
        _delivered("snakeproof-verify: standard output cannot be written", sys.stderr)
    return failed or status


if __name__ == "__main__":
    sys.exit(main())
