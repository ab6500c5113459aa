"""The constants of a problem, each of which may use the parameter and the constants above it."""

from __future__ import annotations

from collections.abc import Iterable

from snakeproof.bridge.input.formula import Formula
from snakeproof.bridge.input.strict_text import strict_text
from snakeproof.rigorous.equations.notation import LONGEST, Node
from snakeproof.rigorous.failure import InputError


class Constants:
    """The constants that have been read so far, in their order and under their strict names.

    In a certificate a constant is a number. So one that depends on the parameter is written out in each
    formula that uses it.
    """

    def __init__(self, parameter: str) -> None:
        self._parameter = parameter
        self.formulas: dict[str, Formula] = {}
        self._written_out: dict[str, str] = {}
        """The strict text of each constant that depends on the parameter."""

    def add(self, name: str, formula: Formula) -> None:
        """Add the next constant."""
        if not formula.tree.names.isdisjoint([self._parameter, *self._written_out]):
            self._written_out[name] = self.strict_text_of(formula.tree, f"the constant {name}")
        self.formulas[name] = formula

    def strict_text_of(self, tree: Node, place: str) -> str:
        """Return the text that a certificate holds for a formula. A refusal names its `place`."""
        names = (node.text for node in tree.walk() if node.kind == "name")
        if sum(len(self._written_out.get(name, "")) for name in names) > LONGEST:
            raise InputError(f"{place}, with its constants, is longer than the limit of {LONGEST} characters")
        return strict_text(tree, self._written_out)

    def with_those_needed(self, names: Iterable[str]) -> set[str]:
        """Return these names, and all that the constants among them use, directly or not."""
        needed = set(names)
        # A constant uses only those above it, so one pass upwards finds them all.
        for name, formula in reversed(self.formulas.items()):
            if name in needed:
                needed |= formula.tree.names
        return needed

    def strict_table(self, names: Iterable[str]) -> dict[str, str]:
        """Return the strict text of each constant that a certificate needs for formulas with these names."""
        needed = self.with_those_needed(names).difference(self._written_out)
        return {name: formula.strict for name, formula in self.formulas.items() if name in needed}
