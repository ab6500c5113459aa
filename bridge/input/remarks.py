"""What the reader says about a formula that it reads all the same, and when it refuses instead."""

from __future__ import annotations

from snakeproof.rigorous.equations.notation import Typed


class InputWarning(UserWarning):
    """A problem has been read, but perhaps not as its author meant it. The message says how it was read."""


class Remarks:
    """The warnings about one formula.

    `is_solved` says that its file gives f1 and f2. The first release read such files, and they keep working.
    """

    def __init__(self, typed: Typed, is_solved: bool) -> None:
        self.typed = typed
        self._is_solved = is_solved
        self._first_columns: dict[str, int] = {}

    @property
    def warnings(self) -> tuple[str, ...]:
        """Each warning once, with the place where it first arose."""
        return tuple(
            f"{self.typed.place}, column {column + 1}: {text}" for text, column in self._first_columns.items()
        )

    def warn(self, text: str, column: int) -> None:
        """Record a warning about what stands at this column."""
        self._first_columns.setdefault(text, column)

    def doubt(self, cause: str, reading: str, column: int) -> None:
        """Refuse a spelling with two readings, of which the first release took the likelier one.

        In a file with f1 and f2, return instead, and warn that it has this `reading`.
        """
        if not self._is_solved:
            self.typed.refuse(cause, column)
        self.warn(f"{cause}. It is read as {reading}", column)
