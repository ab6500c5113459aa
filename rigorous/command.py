"""The entry point of `snakeproof-verify`. It loads `program`, which does the work, safely from Ctrl-C."""

import sys
from collections.abc import Sequence

from snakeproof.rigorous.interrupts import interrupts_postponed


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the verifier on the command line's arguments, or on these, and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        with interrupts_postponed():
            from snakeproof.rigorous import program
        return program.main(words)
    except KeyboardInterrupt as interruption:
        return program.report_failure(interruption, words)


if __name__ == "__main__":
    sys.exit(main())
