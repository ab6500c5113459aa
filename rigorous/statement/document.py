"""The parts of a worded statement, and what an output format must supply to write them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from snakeproof.rigorous.equations.expression import Expression


class Notation(Protocol):
    """How one output format writes mathematics. A *fragment* is a piece of a formula in that format."""

    def name(self, printed_name: str) -> str:
        """Return the fragment for one of the model's printed names."""

    def letter(self, letter: str) -> str:
        """Return the fragment for a letter of the statement's own, marked if the model uses it too."""

    def number(self, decimal: str) -> str:
        """Return the fragment for a decimal or a quotient as Python prints it, with every digit."""

    def expression(self, expression: Expression) -> str:
        """Return the fragment for an expression in the model's variables and parameter."""

    def formula(self, pattern: str, **fragments: str) -> str:
        """Return the fragment for a formula in plain text, whose fields in braces take these fragments.

        The pattern may hold `* ^ -> >= ...`, and the words `exp`, `cos`, `pi` and `infinity`.
        """

    def inline(self, fragment: str) -> str:
        """Return a fragment as it stands within a sentence."""

    def term(self, words: str) -> str:
        """Return words as they stand where they are defined."""

    def text(self, words: str) -> str:
        """Return any text, such as a file's name, so that nothing in it acts as a command."""


@dataclass(frozen=True)
class Display:
    """A fragment on a line of its own."""

    fragment: str


@dataclass(frozen=True)
class Enclosures:
    """A list that ends a sentence. Each row has some words, such as "the least r lies", and an interval."""

    rows: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Table:
    """Cells of text, under headings. The cells of `text_columns` hold words or file names, and no formula."""

    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    text_columns: frozenset[int]


Block = str | Display | Enclosures | Table
"""A string is running text."""


@dataclass(frozen=True)
class WordedTheorem:
    """Everything in it is proved."""

    label: str
    blocks: tuple[Block, ...]
    items: tuple[tuple[Block, ...], ...] = ()
    """Numbered parts, which follow the blocks."""


@dataclass(frozen=True)
class Worded:
    """A whole statement in one format. It presumes only that the model's equations stand before it."""

    definitions: tuple[tuple[Block, ...], ...]
    """The blocks of each paragraph."""
    theorems: tuple[WordedTheorem, ...]
    remarks: tuple[str, ...]
    """What is numerical, or is left out. No theorem rests on these."""
