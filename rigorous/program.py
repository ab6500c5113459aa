"""`snakeproof-verify CERT [--json]`: the verifier alone, on NumPy and python-flint.

Exit status: 0 proved, 1 not proved, 2 bad input or usage.
"""

from __future__ import annotations

import json
import os
import sys
from argparse import ArgumentParser
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from itertools import takewhile
from pathlib import Path
from typing import Any, NoReturn, TextIO

from snakeproof.rigorous.certificate.claims import Claims
from snakeproof.rigorous.certificate.content import Candidate, Certificate
from snakeproof.rigorous.certificate.decimals import exact_number
from snakeproof.rigorous.certificate.states_content import StatesCertificate
from snakeproof.rigorous.certificate.states_reader import read_any_certificate
from snakeproof.rigorous.certificate.states_verdict import CheckedState, judge_states, plain_checker
from snakeproof.rigorous.certificate.verdict import judge, plain_supplier
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.notation import printable
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.statement.content import loop_statement
from snakeproof.rigorous.statement.states_content import states_statement
from snakeproof.rigorous.statement.terminal import (
    NOT_PROVED,
    loop_text,
    not_proved_text,
    states_not_proved_text,
    states_text,
)
from snakeproof.rigorous.unproved.work import memory

_PROVED = 0
_NOT_PROVED = 1
_BAD_INPUT = 2
_INTERRUPTED = 130
_BROKEN_PIPE = 141
"""The last two are what a shell reports for SIGINT and SIGPIPE."""


@dataclass(frozen=True)
class _Outcome:
    status: int
    result: dict[str, Any]
    """What `--json` prints."""
    text: str


class _Parser(ArgumentParser):
    """An argument parser that prints nothing itself."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; {self.format_usage().strip()}")

    def print_help(self, file: object = None) -> None:
        """`main` prints the help, so that it notices a full or closed stream."""


def _require_memory(segments: Iterable[Segment[Connection]]) -> None:
    """Raise MemoryError if the bounds of a segment need more memory than the machine has.

    An operating system may grant more memory than it has, and later end the process without a word.
    """
    with suppress(AttributeError, ValueError, OSError):
        installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        if any(memory(segment, sharp=True) > installed > 0 for segment in segments):
            raise MemoryError


def _bounds(candidates: Sequence[Candidate]) -> Sequence[SegmentBounds[Connection]]:
    _require_memory(segment for segment, _ in candidates)
    return plain_supplier(candidates)


def _checked_states(certificate: StatesCertificate) -> Iterable[CheckedState]:
    _require_memory(state.segment for state in certificate.states)
    return plain_checker(certificate)


def _without_loop(model: Model) -> dict[str, Any]:
    """Return the JSON keys of a theorem about a loop, with no claim in them."""
    result: dict[str, Any] = dict.fromkeys(field.name for field in fields(Claims))
    result |= {"folds": [], "segments": []}
    return result | {"products_on": "cpu", "problem": model.table(), "backend": "numpy"}


def _not_proved(certificate: Certificate | StatesCertificate, reason: str) -> _Outcome:
    """Return the outcome of a certificate that proves nothing, with the JSON keys of one that does."""
    model = certificate.model
    result = _without_loop(model) | {"verdict": NOT_PROVED, "reason": reason}
    if isinstance(certificate, Certificate):
        return _Outcome(_NOT_PROVED, result, not_proved_text(model, reason))
    result |= {"at": exact_number(certificate.alpha), "states": []}
    return _Outcome(_NOT_PROVED, result, states_not_proved_text(model, reason))


def _proved_loop(certificate: Certificate) -> _Outcome:
    theorem = judge(certificate, _bounds)
    result: dict[str, Any] = theorem.as_dict() | {"backend": "numpy"}
    return _Outcome(_PROVED, result, loop_text(loop_statement(theorem), result["segments"]))


def _proved_states(certificate: StatesCertificate) -> _Outcome:
    theorem = judge_states(certificate, _checked_states)
    result = _without_loop(theorem.certificate.model) | theorem.as_dict()
    return _Outcome(_PROVED, result, states_text(states_statement(theorem)))


def _verified(path: Path) -> _Outcome:
    """Judge the certificate at this path. Raise InputError if it cannot be read."""
    certificate = read_any_certificate(path)
    try:
        if isinstance(certificate, Certificate):
            return _proved_loop(certificate)
        return _proved_states(certificate)
    except NotProved as failure:
        return _not_proved(certificate, str(failure))
    except MemoryError:
        return _not_proved(certificate, "memory: not enough memory.")


def _failed(error: BaseException, words: Sequence[str]) -> _Outcome:
    """Return the outcome of a run that reached no verdict. Its message goes to standard error."""
    if isinstance(error, InputError):
        status = _BAD_INPUT
        cause = str(error)
    elif isinstance(error, KeyboardInterrupt):
        status = _INTERRUPTED
        cause = "interrupted"
    else:
        status = _NOT_PROVED
        cause = f"internal error ({type(error).__name__}: {error})"
    # A message may have several lines, but an argument that it quotes must not be able to start one.
    has_broken_argument = any("\n" in word for word in words)
    lines = [cause] if has_broken_argument else cause.split("\n")
    message = "\n".join(map(printable, lines))
    return _Outcome(status, {"verdict": NOT_PROVED, "reason": message, "error": message}, "")


def _write(text: str, stream: TextIO | None) -> int:
    """Write a line past Python's buffer. Return 0, or the exit status for a stream that takes no text."""
    if stream is None:
        return 0
    try:
        with open(stream.fileno(), "w", errors="backslashreplace", closefd=False) as file:
            if text:
                file.write(text + "\n")
    except BrokenPipeError:
        return _BROKEN_PIPE
    except OSError:
        return _BAD_INPUT
    return 0


def _deliver(outcome: _Outcome, words: Sequence[str]) -> int:
    """Print the outcome on standard output, and return the exit status."""
    # The flag is looked for here, so that bad usage is reported in JSON too.
    wants_json = "--json" in takewhile(lambda word: word != "--", words)
    write_status = _write(json.dumps(outcome.result, indent=2) if wants_json else outcome.text, sys.stdout)
    if write_status == _BAD_INPUT:
        _write("snakeproof-verify: standard output cannot be written", sys.stderr)
    return write_status or outcome.status


def report_failure(error: BaseException, words: Sequence[str]) -> int:
    """Say why the run with these arguments reached no verdict, and return the exit status."""
    outcome = _failed(error, words)
    _write(f"snakeproof-verify: {outcome.result['error']}", sys.stderr)
    return _deliver(outcome, words)


def main(words: Sequence[str]) -> int:
    """Run the verifier on these arguments, and return its exit status. Ctrl-C is left to `command`."""
    parser = _Parser(prog="snakeproof-verify", description=__doc__, allow_abbrev=False)
    parser.add_argument("certificate", metavar="CERT", type=Path)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    try:
        outcome = _verified(parser.parse_args(words).certificate)
    except SystemExit:  # The parser exits only for --help.
        return _write(parser.format_help().rstrip(), sys.stdout)
    except Exception as error:
        return report_failure(error, words)
    return _deliver(outcome, words)
