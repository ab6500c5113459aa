"""The command line: `arguments` parses it, `commands` does the work, and `program` reports the outcome.

This module is the entry point. It imports next to nothing, so that `main` starts before a Ctrl-C can come.
"""

import sys
from collections.abc import Sequence

from snakeproof.rigorous.interrupts import interrupts_postponed


def main(arguments: Sequence[str] | None = None) -> int:
    """Load the program, run the command line, by default that of `sys.argv`, and return the exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        with interrupts_postponed():
            from snakeproof.cli import program
        return program.main(words)
    except KeyboardInterrupt:
        return program.report_interruption(words)
