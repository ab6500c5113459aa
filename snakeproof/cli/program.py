"""The program `snakeproof`: it runs one command, prints its outcome, and gives the exit status."""

from __future__ import annotations

import io
import json
import os
from argparse import Namespace
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass

from snakeproof.cli.arguments import UsageError, parse
from snakeproof.cli.commands import Output
from snakeproof.results.proof import NOT_PROVED
from snakeproof.rigorous.failure import InputError
from snakeproof.runtime import streams
from snakeproof.runtime.input_warnings import printing_warnings

_SUCCEEDED = 0
_FAILED = 1
"""The exit status if a proof fails, nothing is found, or there is an internal error."""
_BAD_INPUT = 2
"""The exit status for bad input or usage, and for output that cannot be written."""
_INTERRUPTED = 130
"""128 + SIGINT, which is the status that a shell gives after Ctrl-C."""
_READER_GONE = 141
"""128 + SIGPIPE, which is the status that a shell gives when the reader of a pipe has closed it."""

_COMMANDS_WITH_VERDICT = ("prove", "verify")
_COMMANDS_THAT_RESUME = ("prove", "sweep")


def main(words: Sequence[str]) -> int:
    """Run the command line that consists of these words, and return the exit status."""
    with streams.owned_by_command(words):
        # argparse would print the answer to --help or --version itself, and ignore a failure to write it.
        answer = io.StringIO()
        try:
            with redirect_stdout(answer):
                args = parse(words)
        except SystemExit:
            return _deliver(answer.getvalue().rstrip("\n"), _SUCCEEDED)
        except UsageError as error:
            heading = f"{error.parser.format_usage()}{error.parser.prog}: error"
            return _fail(_guess_request(words), _BAD_INPUT, str(error), heading)
        return _run(args)


def report_interruption(words: Sequence[str]) -> int:
    """Report a Ctrl-C that came before or after the command's own work, and return the exit status."""
    with streams.owned_by_command(words):
        return _fail(_guess_request(words), _INTERRUPTED, "interrupted")


@dataclass(frozen=True)
class _Request:
    """As much of a command line as is needed to report its failure."""

    command: str | None
    wants_json: bool


def _guess_request(words: Sequence[str]) -> _Request:
    """Pick the command and --json out of a command line that has not been parsed."""
    if "--" in words:
        # Nothing after this word is an option.
        words = words[: words.index("--")]
    command = next((word for word in words if not word.startswith("-")), None)
    return _Request(command, wants_json="--json" in words)


def _run(args: Namespace) -> int:
    """Run the parsed command, print its outcome or its failure, and return the exit status.

    No traceback reaches the user, unless the environment sets SNAKEPROOF_TRACEBACK.
    """
    request = _Request(args.command, wants_json=args.json)
    try:
        with printing_warnings():
            output: Output = args.run(args)
        text = json.dumps(output.data, indent=2, allow_nan=False) if args.json else output.text
        return _deliver(text, _SUCCEEDED if output.succeeded else _FAILED)
    except InputError as error:
        return _fail(request, _BAD_INPUT, str(error))
    except KeyboardInterrupt:
        return _interrupted(request)
    except OSError as error:
        return _fail(request, _BAD_INPUT, f"{error.filename or 'a file'}: {error.strerror or error}")
    except Exception as error:
        if _comes_from_interruption(error):
            return _interrupted(request)
        if os.environ.get("SNAKEPROOF_TRACEBACK"):
            raise
        detail = f"{type(error).__name__}: {error}"
        return _fail(request, _FAILED, f"internal error ({detail}). Set SNAKEPROOF_TRACEBACK=1 to see where.")


def _comes_from_interruption(error: BaseException | None) -> bool:
    """Return whether the error arose while a Ctrl-C was handled, as an interrupted import's errors do."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


def _interrupted(request: _Request) -> int:
    """Report a Ctrl-C during the command's work, and return the exit status."""
    if request.command in _COMMANDS_THAT_RESUME:
        return _fail(request, _INTERRUPTED, "interrupted; the same command resumes")
    return _fail(request, _INTERRUPTED, "interrupted")


def _fail(request: _Request, status: int, message: str, heading: str = "snakeproof") -> int:
    """Report on standard error why a command could not run, and return the exit status.

    With --json, standard output gets the message too. For `prove` and `verify` that object also has the
    verdict "not proved", so that a program can always read one.
    """
    streams.to_error(f"{heading}: {message}")
    if not request.wants_json:
        return status
    data = {"error": message}
    if request.command in _COMMANDS_WITH_VERDICT:
        data = {"verdict": NOT_PROVED, "reason": message, **data}
    return _deliver(json.dumps(data), status)


def _deliver(text: str, status: int) -> int:
    """Print `text` on standard output. Return `status`, or the status for why it could not be printed."""
    try:
        streams.to_output(text)
    except BrokenPipeError:
        return _READER_GONE
    except OSError as error:
        streams.to_error(f"snakeproof: standard output cannot be written: {error.strerror or error}")
        return _BAD_INPUT
    return status
