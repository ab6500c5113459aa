"""The grammar of the command line: each command, with its arguments and their help."""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from typing import NoReturn

import snakeproof
from snakeproof.accel.branches.data import NORMS
from snakeproof.accel.floats.backends import BACKENDS
from snakeproof.api.diagram import DEFAULT_FOLDS
from snakeproof.api.pinning import DEFAULT_STEPS
from snakeproof.cli import commands
from snakeproof.cli.commands import Output
from snakeproof.runtime.resources import AUTO
from snakeproof.runtime.sources import BUILT_IN

_OPTIONS_WITH_SIGNED_VALUES = ("--at", "--value")
_NEGATIVE_VALUE = re.compile(r"-[\d.(]")
"""Matches the start of a negative number or formula, such as -1/80, -.5 or -(1/3)."""


class UsageError(Exception):
    """The command line is malformed. `parser` is that of the command at fault, or of the whole program."""

    def __init__(self, parser: ArgumentParser, message: str) -> None:
        super().__init__(message)
        self.parser = parser


class _Parser(ArgumentParser):
    """Raises `UsageError` where argparse would print and exit, so that --json can report the error too."""

    def error(self, message: str) -> NoReturn:
        raise UsageError(self, message)


def parse(words: Sequence[str]) -> Namespace:
    """Parse the words after the program's name. The result's `run` is the function of the chosen command.

    Raises `UsageError` if they are malformed. For --help and --version, argparse prints the answer and
    raises `SystemExit`.
    """
    return _build_parser().parse_args(_join_negative_values(words))


def _join_negative_values(words: Sequence[str]) -> list[str]:
    """Join each negative value to its option with =, since argparse would take it for another option.

    >>> _join_negative_values(["states", "c.zip", "--at", "-1/80", "-o", "out"])
    ['states', 'c.zip', '--at=-1/80', '-o', 'out']
    """
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] in _OPTIONS_WITH_SIGNED_VALUES and _NEGATIVE_VALUE.match(word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _build_parser() -> ArgumentParser:
    """Return the parser of the whole program. The commands are listed in the order that --help shows."""
    parser = _Parser(
        prog="snakeproof",
        description="Draw and prove homoclinic snaking in a reversible system of fourth order.",
        epilog="Exit status: 0 proved or done; 1 not proved; 2 bad input or usage.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"snakeproof {snakeproof.__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND", dest="command")

    def command(run: Callable[[Namespace], Output], summary: str) -> ArgumentParser:
        """Add the command that has the name of the function `run`, and return its parser."""
        subparser = subparsers.add_parser(run.__name__, help=summary, description=summary, allow_abbrev=False)
        subparser.set_defaults(run=run)
        subparser.add_argument("--json", action="store_true", help="print one JSON object")
        return subparser

    _diagram_arguments(command(commands.diagram, "draw the bifurcation diagram with its stability, unproved"))
    _pinning_arguments(command(commands.pinning, "draw the pinning region against a constant, unproved"))
    _prove_arguments(command(commands.prove, "find a loop of fronts, prove it and write a certificate"))
    _verify_arguments(command(commands.verify, "prove a certificate again, with every product on a CPU"))
    _add_problem(command(commands.fronts, "list the fronts at the starting value of the parameter, unproved"))
    _trace_arguments(command(commands.trace, "trace the curve of fronts, unproved, and plot it"))
    _loop_arguments(command(commands.loop, "verify, then export enclosures along the loop as CSV"))
    _report_arguments(command(commands.report, "verify, then write figures, tables and the theorem"))
    _profile_arguments(command(commands.profile, "export one front as CSV"))
    _states_arguments(
        command(commands.states, "prove the localized states at one value, and their stability")
    )
    _sweep_arguments(command(commands.sweep, "one proof for each value of a constant"))
    _bench_arguments(command(commands.bench, "time proofs on this machine, or compare machines"))
    command(commands.doctor, "show the backends and versions, and probe the arithmetic")
    return parser


# Arguments that several commands share.


def _add_problem(parser: ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help=f"a problem file, or {', '.join(BUILT_IN)}")


def _add_certificate(parser: ArgumentParser, writers: str = "`prove`") -> None:
    parser.add_argument("certificate", metavar="CERT", help=f"a certificate from {writers}")


def _add_start(parser: ArgumentParser) -> None:
    parser.add_argument("--from", dest="start", metavar="CERT", help="carry a front of this certificate over")


def _add_output_folder(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="DIR", required=True, help="the folder for the results")


def _add_norm(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--norm", choices=NORMS, default="l2", help="the diagram's vertical axis; default: l2"
    )


def _add_backend(parser: ArgumentParser) -> None:
    parser.add_argument("--backend", choices=BACKENDS, default="auto", help="auto takes a GPU if that pays")


def _add_resources(parser: ArgumentParser) -> None:
    """Add the options that say where the work is done: --backend, --workers and --scheduler."""
    _add_backend(parser)
    parser.add_argument(
        "--workers",
        type=_number_or_word,
        default=AUTO,
        metavar="N",
        help="share the segments among N processes; default: as many as make the work faster",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="share the segments over a Dask cluster")


def _number_or_word(text: str) -> int | str:
    """Read the value of --workers. Anything but a number stays text, for `resources` to accept or refuse."""
    try:
        return int(text)
    except ValueError:
        return text


# The arguments of each command.


def _diagram_arguments(parser: ArgumentParser) -> None:
    _add_problem(parser)
    parser.add_argument(
        "--folds", type=int, default=DEFAULT_FOLDS, metavar="N", help="on each snake; default: %(default)s"
    )
    _add_norm(parser)
    parser.add_argument("-o", "--output", metavar="DIR", help="default: the problem's name + -diagram")


def _pinning_arguments(parser: ArgumentParser) -> None:
    _add_problem(parser)
    # With "append", a second --over can be refused, and does not silently replace the first.
    parser.add_argument(
        "--over", action="append", metavar="NAME=LOW:HIGH", required=True, help="a constant and its range"
    )
    parser.add_argument(
        "--steps",
        type=int,
        default=DEFAULT_STEPS,
        metavar="N",
        help="across that range; default: %(default)s",
    )
    parser.add_argument("--sweep", metavar="DIR", help="verify and draw this sweep; default: the one in -o")
    parser.add_argument("-o", "--output", metavar="DIR", help="default: the problem's name + -pinning")


def _prove_arguments(parser: ArgumentParser) -> None:
    _add_problem(parser)
    _add_start(parser)
    _add_resources(parser)
    parser.add_argument("-o", "--output", metavar="CERT", help="default: the problem's name + .cert.zip")
    parser.add_argument("--candidate", metavar="DIR", help="start from the paper's JLD2 segments in DIR")
    parser.add_argument("--digits", type=int, metavar="N", help="enclose the folds to N significant digits")
    parser.add_argument("--whole", action="store_true", help="also prove the short states of each snake")
    parser.add_argument(
        "--ladders", action="store_true", help="as --whole, and also prove the rungs and the stable stretches"
    )


def _verify_arguments(parser: ArgumentParser) -> None:
    _add_certificate(parser, "`prove` or `states`")
    _add_resources(parser)


def _trace_arguments(parser: ArgumentParser) -> None:
    _add_problem(parser)
    _add_start(parser)
    _add_output_folder(parser)


def _loop_arguments(parser: ArgumentParser) -> None:
    _add_certificate(parser)
    _add_resources(parser)
    parser.add_argument(
        "--steps", type=int, default=200, metavar="N", help="so many steps along the loop; default: 200"
    )
    _add_output_folder(parser)


def _report_arguments(parser: ArgumentParser) -> None:
    _add_certificate(parser, "`prove` or `states`")
    _add_resources(parser)
    _add_norm(parser)
    _add_output_folder(parser)


def _profile_arguments(parser: ArgumentParser) -> None:
    _add_certificate(parser)
    _add_backend(parser)
    which_front = parser.add_mutually_exclusive_group(required=True)
    which_front.add_argument("--at", type=float, metavar="T", help="the position on the loop, from 0 to 1")
    which_front.add_argument("--value", help="or the exact value of the parameter")
    parser.add_argument("--pick", type=int, metavar="K", help="the K-th front with that value; default: 1")
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="the CSV file to write")


def _states_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "source",
        metavar="PROBLEM|CERT",
        help=f"a problem file, a certificate from `prove`, or {', '.join(BUILT_IN)}",
    )
    _add_resources(parser)
    parser.add_argument("--at", metavar="VALUE", required=True, help="the exact value of the parameter")
    parser.add_argument("--peaks", type=int, default=9, metavar="N", help="up to so many peaks; default: 9")
    parser.add_argument("--all", action="store_true", help="the odd and the asymmetric states too")
    parser.add_argument("--no-stability", action="store_true", help="do not count the unstable eigenvalues")
    parser.add_argument("-o", "--output", metavar="DIR", help="default: the input's name + -states")
    parser.add_argument("--latex", metavar="FILE", help="also write the theorem as LaTeX, for a paper")
    parser.add_argument("--auto", action="store_true", help="also write each state as a .dat file for AUTO")


def _sweep_arguments(parser: ArgumentParser) -> None:
    _add_problem(parser)
    _add_start(parser)
    _add_resources(parser)
    # With "append", a second --set can be refused, and does not silently replace the first.
    parser.add_argument(
        "--set", action="append", metavar="NAME=A,B,...", required=True, help="a constant and its values"
    )
    _add_output_folder(parser)


def _bench_arguments(parser: ArgumentParser) -> None:
    _add_backend(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="default: bench.json, or bench-compare.png")
    parser.add_argument("--compare", nargs="+", metavar="FILE", help="set these result files side by side")
    parser.add_argument("--problem", action="append", help="time this problem, not the usual ones")
    parser.add_argument("--quick", action="store_true", help="sh-snaking only, and a shortened baseline")
