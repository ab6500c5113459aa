"""The names that a formula may use."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

from snakeproof.bridge.input.names import spelled

_BUILT_IN_CONSTANTS = ("pi", "i")


@dataclass(frozen=True)
class Scope:
    """The variables, parameter and constants that one formula may use, as the strict text writes them.

    With no variables, the formula is a constant. With no parameter either, it must be a number.
    """

    variables: tuple[str, ...] = ()
    parameter: str | None = None
    constants: tuple[str, ...] = ()
    is_complex: bool = False
    declared: frozenset[str] = frozenset()
    """All the names of the file, `spelled`. That includes those which this formula may not use."""
    is_solved: bool = False
    """Whether the file gives f1 and f2, as those of the first release do."""
    complex_constants: frozenset[str] = frozenset()
    """The constants that are not real."""
    names: dict[str, str] = field(init=False, compare=False)
    """Each name that this formula may use, as the strict text writes it, under its `spelled` form."""

    def __post_init__(self) -> None:
        parameters = [self.parameter] if self.parameter else []
        usable = [*self.variables, *parameters, *self.constants]
        object.__setattr__(self, "names", {spelled(name): name for name in usable})
        object.__setattr__(self, "declared", self.declared.union(self.names))

    def of_constants(self, constants: Iterable[str]) -> Scope:
        """Return the scope, in the same file, of a formula that may use the parameter and these constants."""
        return replace(self, variables=(), constants=tuple(constants))

    def variable(self, typed: str) -> str | None:
        """Return the variable that `typed` is a spelling of, or None if there is none."""
        name = self.names.get(spelled(typed))
        return name if name in self.variables else None

    def is_derivative(self, typed: str) -> bool:
        """Return whether `typed` is a variable with the subscript of a derivative, as u_xx is."""
        stem, _, letters = typed.rpartition("_")
        return self.variable(stem) is not None and re.fullmatch("[xt]+", letters) is not None

    def declares(self, typed: str) -> bool:
        """Return whether `typed` is a spelling of any name of the file, usable here or not."""
        return spelled(typed) in self.declared

    def are_constants(self, names: Collection[str]) -> bool:
        """Return whether each of these strict names is a constant, declared or built in.

        The parameter is no constant, and neither is a variable that is called pi or i.
        """
        for name in names:
            if name in self.variables or name == self.parameter:
                return False
            if name not in self.constants and name not in _BUILT_IN_CONSTANTS:
                return False
        return True

    def depends_on_x(self, names: frozenset[str]) -> bool:
        """Return whether any of these strict names is something other than a constant or the parameter."""
        return not self.are_constants(names - {self.parameter})
