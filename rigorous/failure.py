"""The two ways to end without a theorem: input that cannot be used, and a step that cannot conclude."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(eq=False)
class NotProved(Exception):
    """A step could not conclude. This never says that the statement is false."""

    stage: str
    cause: str
    advice: str = ""
    segment: int | None = None

    def __post_init__(self) -> None:
        super().__init__(self.stage, self.cause, self.advice, self.segment)

    def __str__(self) -> str:
        where = self.stage if self.segment is None else f"{self.stage}, segment {self.segment}"
        return f"{where}: {self.cause}. {self.advice}".rstrip()


class FunctionNotEnclosed(NotProved):
    """A quotient or a function may be singular on the series given. A shorter arc or a smaller ν may help."""


class DeviceFailure(NotProved):
    """The hardware failed, or its arithmetic is unsound. No other choice of a proof's parameters helps."""


def require(
    condition: object, stage: str, cause: str, advice: str = "", kind: type[NotProved] = NotProved
) -> None:
    """Raise `kind` unless the condition is true. State what must hold, so that NaN fails."""
    if not condition:
        raise kind(stage, cause, advice)


class InputError(ValueError):
    """A problem file, certificate or option cannot be used. The message names the cause."""
