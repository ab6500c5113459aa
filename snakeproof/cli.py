"""The command line. Exit status: 0 proved or done, 1 not proved, 2 bad input or usage."""

from __future__ import annotations

import io
import json
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import snakeproof
from accel.backends import BACKENDS
from snakeproof import checkup, listing
from snakeproof.proof import NOT_PROVED
from snakeproof.sources import BUILT_IN


@dataclass(frozen=True)
class _Output:
    succeeded: bool
    text: str
    data: object


def _of_proof(proof: snakeproof.Proof) -> _Output:
    return _Output(proof.proved, str(proof), proof.as_dict())


def _prove(args: Namespace) -> _Output:
    output = args.output or f"{Path(args.problem).stem}.cert.zip"
    return _of_proof(
        snakeproof.prove(args.problem, output, candidate=args.candidate, backend=args.backend, progress=True)
    )


def _verify(args: Namespace) -> _Output:
    return _of_proof(snakeproof.verify(args.certificate, backend=args.backend, progress=True))


def _fronts(args: Namespace) -> _Output:
    listed = snakeproof.fronts(args.problem, progress=True)
    return _Output(bool(listed), listing.as_text(listed), {"fronts": listed})


def _doctor(_: Namespace) -> _Output:
    findings = snakeproof.doctor()
    return _Output(findings["ok"], checkup.as_text(findings), findings)


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="snakeproof",
        description="Prove homoclinic snaking for u'' = f1(u, v, alpha), v'' = f2(u, v, alpha).",
        epilog="Exit status: 0 proved or done; 1 not proved; 2 bad input or usage.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"snakeproof {snakeproof.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND", dest="command")

    def command(name: str, run: Callable[[Namespace], _Output], summary: str, *shared: str) -> ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(run=run)
        if "problem" in shared:
            sub.add_argument("problem", metavar="PROBLEM", help=f"a problem file, or {', '.join(BUILT_IN)}")
        if "certificate" in shared:
            sub.add_argument("certificate", metavar="CERT", help="a certificate from `prove`")
        if "backend" in shared:
            sub.add_argument(
                "--backend", choices=BACKENDS, default="auto", help="auto takes a GPU if one works"
            )
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        return sub

    prove = command(
        "prove", _prove, "find a loop of fronts, prove it and write a certificate", "problem", "backend"
    )
    prove.add_argument("-o", "--output", metavar="CERT", help="default: the problem's name + .cert.zip")
    prove.add_argument("--candidate", metavar="DIR", help="start from the paper's JLD2 segments in DIR")
    command(
        "verify",
        _verify,
        "prove a certificate again, with every product on the CPU",
        "certificate",
        "backend",
    )
    command("fronts", _fronts, "list the fronts at the starting alpha", "problem")
    command("doctor", _doctor, "show the backends and versions, and probe the arithmetic")
    return parser


def _failure(args: Namespace, status: int, message: str) -> int:
    print(f"snakeproof: {message}", file=sys.stderr)
    if args.json:
        proving = {"verdict": NOT_PROVED, "reason": message} if args.command in ("prove", "verify") else {}
        print(json.dumps(proving | {"error": message}))
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(arguments)
    try:
        output: _Output = args.run(args)
        print(json.dumps(output.data, indent=2, allow_nan=False) if args.json else output.text, flush=True)
    except snakeproof.InputError as error:
        return _failure(args, 2, str(error))
    except KeyboardInterrupt:
        resumes = "; the same command resumes" if args.command in ("prove", "sweep") else ""
        return _failure(args, 130, f"interrupted{resumes}")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        return _failure(args, 2, f"{error.filename or 'a file'}: {error.strerror or error}")
    except Exception as error:
        if os.environ.get("SNAKEPROOF_TRACEBACK"):
            raise
        detail = f"{type(error).__name__}: {error}"
        return _failure(args, 1, f"internal error ({detail}). Set SNAKEPROOF_TRACEBACK=1 to see where.")
    return 0 if output.succeeded else 1
