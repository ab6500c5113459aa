"""The strict notation, in which a certificate holds its equations (docs/mathematics/equations.md).

    formula = sum ["=" sum]
    sum     = ["-"] product {("+" | "-") product}
    product = power {("*" | "/") power}
    power   = atom ["^" atom]
    atom    = number | name | "|" sum "|" | [name] "(" sum ")" ["_" and letters x or t]

Every product has its sign, so each text has one tree. It is never run as code.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NoReturn

from snakeproof.rigorous.failure import InputError

LONGEST = 100_000
"""The most characters in a formula."""
DEEPEST = 40
"""How deeply brackets may be nested. That bounds every recursion over a tree."""
LONGEST_NAME = 40

_NUMBER = r"[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]+)?"
_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(rf"(?P<number>{_NUMBER})|(?P<name>{_NAME})|[^ ]|\Z")
"""A token is a number, a name, any other character but a space, or the empty end of the text."""
_OWN_NODE = re.compile(rf"{_NUMBER}|{_NAME}(?: *\()?|[-(/^]")
"""A number, a name or a call, an opening bracket, or a sign that becomes a node of its own."""
_END = ""
_MISLEADING = "ˆ\u115f\u1160\u3164\uffa0"
"""Letters that print as ^, or as nothing."""
_SHOWN_BEFORE = 40
_SHOWN_AFTER = 30
"""How many characters of a formula an error shows, before and after its column."""


def printable(text: str) -> str:
    """Return a stranger's text with a space for each character that a terminal might obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def is_name(text: str) -> bool:
    """Return whether a model may declare this name: one token, which looks like no number or sign.

    A name that passes may still be replaced when the equations are printed: see `printed_names`.
    """
    return (
        len(text) <= LONGEST_NAME
        and text.isidentifier()
        and set(text).isdisjoint(_MISLEADING)
        and re.fullmatch(_NAME, text) is not None
    )


@dataclass(frozen=True)
class Node:
    """A formula's tree, or a branch of it. `column` is where it stands in the text, for error messages.

    kind          parts                     text
    number, name  none                      the digits, or the name
    call          the argument              the function
    sum, product  the terms, or factors
    -             a term that is subtracted
    /             a factor that divides
    ^             the base and the exponent
    (), ||        what the brackets, or the bars of a modulus, hold
    _             what is differentiated    the letters x and t of the derivative
    =             the two sides
    """

    kind: str
    parts: tuple[Node, ...] = ()
    text: str = ""
    column: int = field(default=0, compare=False)

    def walk(self) -> Iterator[Node]:
        """Yield this node and every node below it."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting.extend(reversed(node.parts))

    @cached_property
    def names(self) -> frozenset[str]:
        """The names in the tree, without those of the functions that it calls."""
        if self.kind == "name":
            return frozenset([self.text])
        return frozenset[str]().union(*(part.names for part in self.parts))


@dataclass(frozen=True)
class Typed:
    """A formula's text, and the `place` that an error in it names, such as "equation 1"."""

    text: str
    place: str

    def __post_init__(self) -> None:
        if len(self.text) > LONGEST:
            raise InputError(f"{self.place} is longer than the limit of {LONGEST} characters")

    def refuse(self, cause: str, column: int) -> NoReturn:
        """Raise an InputError that gives the cause, and points at the column in an excerpt of the text."""
        start = max(column - _SHOWN_BEFORE, 0)
        excerpt = printable(self.text[start : column + _SHOWN_AFTER])
        pointer = " " * (column - start) + "^"
        message = f"{self.place}, column {column + 1}: {cause}\n    {excerpt}\n    {pointer}"
        raise InputError(message) from None


def _joined(kind: str, parts: list[Node]) -> Node:
    """Return the sum or the product of the parts, or the part itself if there is only one."""
    if len(parts) == 1:
        return parts[0]
    return Node(kind, tuple(parts), column=parts[0].column)


class _Parser:
    """Recursive descent, with a method for each rule of the grammar. `depth` counts the open brackets."""

    def __init__(self, typed: Typed) -> None:
        self._typed = typed
        self._tokens = _TOKEN.finditer(typed.text)
        self._next = next(self._tokens)

    def _advance(self) -> re.Match[str]:
        """Consume the next token and return it. The end of the text repeats for ever."""
        token = self._next
        self._next = next(self._tokens, token)
        return token

    def _take(self, *texts: str) -> re.Match[str] | None:
        """Consume and return the next token if it is one of `texts`, and else return None."""
        return self._advance() if self._next.group() in texts else None

    def _expect(self, text: str, wanted: str) -> None:
        """Consume the token `text`, or refuse the formula and say what was `wanted`."""
        if not self._take(text):
            self._typed.refuse(f"expected {wanted}", self._next.start())

    def formula(self) -> Node:
        """Parse the whole text: a sum, or two sums with "=" between them."""
        node = self._sum(0)
        if sign := self._take("="):
            node = Node("=", (node, self._sum(0)), column=sign.start())
        self._expect(_END, "an operator")
        return node

    def _sum(self, depth: int) -> Node:
        """Parse products with + or − between them. The first may have a minus too."""
        if depth > DEEPEST:
            self._typed.refuse(f"brackets are nested deeper than the limit of {DEEPEST}", self._next.start())
        terms = [self._term(self._take("-"), depth)]
        while sign := self._take("+", "-"):
            terms.append(self._term(sign, depth))
        return _joined("sum", terms)

    def _term(self, sign: re.Match[str] | None, depth: int) -> Node:
        """Parse the product that follows `sign`, and negate it if that is a minus."""
        product = self._product(depth)
        if sign and sign.group() == "-":
            return Node("-", (product,), column=sign.start())
        return product

    def _product(self, depth: int) -> Node:
        """Parse powers with * or / between them. Each / divides by the one power that follows it."""
        factors = [self._power(depth)]
        while sign := self._take("*", "/"):
            factor = self._power(depth)
            if sign.group() == "/":
                factor = Node("/", (factor,), column=sign.start())
            factors.append(factor)
        return _joined("product", factors)

    def _power(self, depth: int) -> Node:
        """Parse an atom, and its exponent if it has one."""
        base = self._atom(depth)
        if sign := self._take("^"):
            return Node("^", (base, self._atom(depth)), column=sign.start())
        return base

    def _atom(self, depth: int) -> Node:
        """Parse a number, a name, a modulus, a call or a bracket."""
        column = self._next.start()
        if self._take("|"):
            modulus = Node("||", (self._sum(depth + 1),), column=column)
            self._expect("|", "an operator or '|'")
            return modulus
        if self._next.lastgroup == "number":
            return Node("number", text=self._advance().group(), column=column)
        if self._next.lastgroup != "name":
            return self._differentiated(Node("()", (self._in_brackets(depth),), column=column))
        name = self._advance().group()
        if self._next.group() != "(":
            return Node("name", text=name, column=column)
        return self._differentiated(Node("call", (self._in_brackets(depth),), name, column))

    def _in_brackets(self, depth: int) -> Node:
        """Parse "(" sum ")", and return the sum."""
        self._expect("(", "a number, a name or '('")
        inside = self._sum(depth + 1)
        self._expect(")", "an operator or ')'")
        return inside

    def _differentiated(self, node: Node) -> Node:
        """Return the derivative of a bracket or a call if a subscript such as _xx follows, else the node."""
        if not re.fullmatch("_[xt]+", self._next.group()):
            return node
        subscript = self._advance()
        return Node("_", (node,), subscript.group().removeprefix("_"), subscript.start())


def least_nodes(text: str) -> int:
    """Return a lower bound of the number of nodes in a formula's tree, much faster than it can be parsed.

    >>> least_nodes("2*sin(u) - (v)^2")
    8
    """
    return len(_OWN_NODE.findall(text))


def parse(typed: Typed) -> Node:
    """Return the tree of a formula in the strict notation, or raise an InputError that points into it."""
    return _Parser(typed).formula()
