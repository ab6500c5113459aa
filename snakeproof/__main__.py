"""`python -m snakeproof`."""

from snakeproof.cli.program import main

if __name__ == "__main__":
    raise SystemExit(main())
