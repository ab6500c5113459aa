"""Lets `python -m snakeproof` run the command line."""

from snakeproof.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
