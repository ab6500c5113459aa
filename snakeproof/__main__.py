"""Lets `python -m snakeproof` run the command line."""

from snakeproof.cli.program import main

if __name__ == "__main__":
    raise SystemExit(main())
