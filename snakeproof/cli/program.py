"""The command line. Exit status: 0 proved or done, 1 not proved, 2 bad input or usage."""

from __future__ import annotations

import io
import json
import os
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from itertools import takewhile
from typing import Any, NoReturn

import snakeproof
from snakeproof.accel.floats.backends import BACKENDS
from snakeproof.cli import commands
from snakeproof.cli.commands import Output
from snakeproof.results.proof import NOT_PROVED
from snakeproof.runtime import streams
from snakeproof.runtime.resources import AUTO
from snakeproof.runtime.sources import BUILT_IN


class _UsageError(Exception):
    def __init__(self, parser: ArgumentParser, message: str) -> None:
        super().__init__(message)
        self.parser = parser


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise _UsageError(self, message)


def _workers(text: str) -> int | str:
    """Anything but a number is left for `resources` to accept or refuse."""
    try:
        return int(text)
    except ValueError:
        return text


def _with_signs(words: list[str]) -> list[str]:
    """argparse would take a value such as -1.35e-2 or -1/80 for an option, unless = ties it to its own."""
    tied: list[str] = []
    for word in words:
        if tied and tied[-1] in ("--at", "--value") and re.match(r"-[\d.(]", word):
            tied[-1] += f"={word}"
        else:
            tied.append(word)
    return tied


def _shared(name: str, **options: Any) -> ArgumentParser:
    parser = ArgumentParser(add_help=False)
    parser.add_argument(name, **options)
    return parser


def _parser() -> ArgumentParser:
    parser: ArgumentParser = _Parser(
        prog="snakeproof",
        description="Prove homoclinic snaking in a reversible system of fourth order.",
        epilog="Exit status: 0 proved or done; 1 not proved; 2 bad input or usage.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"snakeproof {snakeproof.__version__}")
    choices = parser.add_subparsers(required=True, metavar="COMMAND", dest="command")
    problem = _shared("problem", metavar="PROBLEM", help=f"a problem file, or {', '.join(BUILT_IN)}")
    certificate = _shared("certificate", metavar="CERT", help="a certificate from `prove`")
    start = _shared("--from", dest="start", metavar="CERT", help="carry a front of this certificate over")
    backend = _shared("--backend", choices=BACKENDS, default="auto", help="auto takes a GPU if one works")
    where = (
        backend,
        _shared(
            "--workers",
            type=_workers,
            default=AUTO,
            metavar="N",
            help="share the segments among N processes; default: as many as pay",
        ),
        _shared("--scheduler", metavar="ADDRESS", help="share the segments over a Dask cluster"),
    )

    def command(run: Callable[[Namespace], Output], summary: str, *parents: ArgumentParser) -> ArgumentParser:
        sub = choices.add_parser(
            run.__name__, help=summary, description=summary, parents=parents, allow_abbrev=False
        )
        sub.set_defaults(run=run)
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        return sub

    sub = command(
        commands.prove, "find a loop of fronts, prove it and write a certificate", problem, start, *where
    )
    sub.add_argument("-o", "--output", metavar="CERT", help="default: the problem's name + .cert.zip")
    sub.add_argument("--candidate", metavar="DIR", help="start from the paper's JLD2 segments in DIR")
    sub.add_argument("--digits", type=int, metavar="N", help="enclose the folds to N significant digits")
    sub.add_argument("--whole", action="store_true", help="also prove the short states of each snake")
    command(commands.verify, "prove a certificate again, with every product on a CPU", certificate, *where)
    command(commands.fronts, "list the fronts at the starting value of the parameter", problem)
    sub = command(commands.trace, "trace the curve of fronts, unproved, and plot it", problem, start)
    sub.add_argument("-o", "--output", metavar="DIR", required=True)
    sub = command(commands.loop, "verify, then export enclosures along the loop as CSV", certificate, *where)
    sub.add_argument("--steps", type=int, default=200, metavar="N", help="so many steps of T; default: 200")
    sub.add_argument("-o", "--output", metavar="DIR", required=True)
    sub = command(commands.report, "verify, then write figures, tables and the theorem", certificate, *where)
    sub.add_argument("-o", "--output", metavar="DIR", required=True)
    sub = command(commands.profile, "export one front as CSV", certificate, backend)
    which = sub.add_mutually_exclusive_group(required=True)
    which.add_argument("--at", type=float, metavar="T", help="the place on the loop, from 0 to 1")
    which.add_argument("--value", help="or the exact value of the parameter")
    sub.add_argument("--pick", type=int, metavar="K", help="of the fronts with that value; default: 1")
    sub.add_argument("-o", "--output", metavar="FILE", required=True)
    sub = command(commands.states, "prove the even localized states at one value", certificate, *where)
    sub.add_argument("--at", metavar="VALUE", required=True, help="the exact value of the parameter")
    sub.add_argument("--peaks", type=int, default=9, metavar="N", help="up to so many peaks; default: 9")
    sub.add_argument("-o", "--output", metavar="DIR", help="default: the certificate's name + -states")
    sub = command(commands.sweep, "one proof for each value of a constant", problem, start, *where)
    sub.add_argument("--set", action="append", metavar="NAME=A,B,...", required=True)
    sub.add_argument("-o", "--output", metavar="DIR", required=True)
    sub = command(commands.bench, "time proofs on this machine, or compare machines", backend)
    sub.add_argument("-o", "--output", metavar="FILE", help="default: bench.json, or bench-compare.png")
    sub.add_argument("--compare", nargs="+", metavar="FILE", help="set these result files side by side")
    sub.add_argument("--problem", action="append", help="time this problem, not the built-in ones")
    sub.add_argument("--quick", action="store_true", help="sh-snaking only, and a shortened baseline")
    command(commands.doctor, "show the backends and versions, and probe the arithmetic")
    return parser


def _deliver(text: str, status: int) -> int:
    try:
        streams.to_output(text)
    except BrokenPipeError:
        return 141
    except OSError as error:
        streams.to_error(f"snakeproof: standard output cannot be written: {error.strerror or error}")
        return 2
    return status


def _failure(args: Namespace, status: int, message: str, heading: str = "snakeproof") -> int:
    streams.to_error(f"{heading}: {message}")
    if not args.json:
        return status
    proving = {"verdict": NOT_PROVED, "reason": message} if args.command in ("prove", "verify") else {}
    return _deliver(json.dumps(proving | {"error": message}), status)


def _run(args: Namespace) -> int:
    try:
        output: Output = args.run(args)
        text = json.dumps(output.data, indent=2, allow_nan=False) if args.json else output.text
        return _deliver(text, 0 if output.succeeded else 1)
    except snakeproof.InputError as error:
        return _failure(args, 2, str(error))
    except KeyboardInterrupt:
        resumes = "; the same command resumes" if args.command in ("prove", "sweep") else ""
        return _failure(args, 130, f"interrupted{resumes}")
    except OSError as error:
        return _failure(args, 2, f"{error.filename or 'a file'}: {error.strerror or error}")
    except Exception as error:
        if os.environ.get("SNAKEPROOF_TRACEBACK"):
            raise
        detail = f"{type(error).__name__}: {error}"
        return _failure(args, 1, f"internal error ({detail}). Set SNAKEPROOF_TRACEBACK=1 to see where.")


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    with streams.of_command(words):
        try:
            with redirect_stdout(io.StringIO()) as printed:
                args = _parser().parse_args(_with_signs(words))
        except SystemExit:  # After --help or --version.
            return _deliver(printed.getvalue().rstrip("\n"), 0)
        except _UsageError as error:
            options = list(takewhile(lambda word: word != "--", words))
            command = next((word for word in options if not word.startswith("-")), None)
            heading = f"{error.parser.format_usage()}{error.parser.prog}: error"
            return _failure(Namespace(command=command, json="--json" in options), 2, str(error), heading)
        return _run(args)
