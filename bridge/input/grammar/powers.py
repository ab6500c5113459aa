"""The rules for an exponent: where it ends, and whether it is one at all.

Each rule returns if there is no doubt.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from snakeproof.bridge.input.grammar import suffixes
from snakeproof.bridge.input.grammar.cursor import Cursor
from snakeproof.bridge.input.grammar.derivatives import differentiated, is_operator, is_variable
from snakeproof.bridge.input.tokens import Token
from snakeproof.rigorous.equations.notation import Node

if TYPE_CHECKING:
    from snakeproof.bridge.input.grammar.parser import Parser

_LIKELY_ORDERS = "0|1|2|4|6|8"
"""The n for which u^(n) may be a derivative. Alone, one of order 3 or 5 would not be reversible."""


@dataclass(frozen=True)
class BracketedOrder:
    """A variable with an exponent in brackets, as in u^(2), which may be the order of a derivative."""

    variable: str
    order: int
    caret: Token


def bracketed_order(cursor: Cursor, base: Node) -> BracketedOrder | None:
    """Return the u^(2) whose ^ comes next, if there is one. In f1 and f2, and as u**(2), it is a power."""
    if cursor.scope.is_solved or not is_variable(base, cursor.scope) or cursor.as_typed(cursor.next) != "^":
        return None
    exponent = cursor.match_ahead(rf"\^ \( (?P<order>{_LIKELY_ORDERS}) \) ")
    if exponent is None or cursor.as_typed(cursor.upcoming(2)[1]) == "{":
        return None
    return BracketedOrder(base.text, int(exponent["order"]), cursor.next)


def check_a_bracketed_order(cursor: Cursor, power: BracketedOrder, formula: Node) -> None:
    """Refuse u^(2), unless the whole `formula` shows that its author writes that derivative otherwise."""
    variable = power.variable
    derivative = f"{variable}_{'x' * power.order}"
    has_operators = any(is_operator(Node("name", text=name), cursor.scope) for name in formula.names)
    cause = f"this may be a derivative or a power: write {variable}_xx or {variable}^2, as the case may be"
    if derivative not in formula.names and not has_operators:
        cursor.refuse(cause, power.caret)
    cursor.warn(f"{variable}^({power.order}) is read as a power, and not as a derivative", power.caret)


def check_the_start_of_an_exponent(cursor: Cursor) -> None:
    """Check that the ^ which has just been read is no mark, as in the positive part u^+ or the hat of ˆu."""
    caret = cursor.previous
    if cursor.sees("+", "-") and cursor.gap_after_next:
        cursor.doubt("this sign may be a mark, as in u^+: put an exponent in brackets", "a power", caret)
    if cursor.as_typed(caret) == "ˆ" and cursor.next.is_word and cursor.scope.variable(cursor.next.text):
        cursor.doubt("this may be a hat on the variable: for a power, write ^", "a power", caret)
    if cursor.match_ahead(r"(?:- )?1 / \d+ "):
        cursor.doubt("the exponent may be this fraction: write u^(1/2)", "a quotient", caret)


def with_a_late_subscript(cursor: Cursor, base: Node, exponent: Node) -> Node:
    """Return the base, after reading the subscript of u^2_x, which is printed just as u_x^2 is.

    The other reading, (u^2)_x, is odd in x where this one is even, so it cannot pass unnoticed. Any other
    mark after an exponent is refused: it may belong to the base, to the exponent or to the whole power.
    """
    if cursor.next.kind != "star" and not suffixes.sees_derivative_mark(cursor):
        return base
    is_even = exponent.kind == "number" and exponent.text in ("2", "4", "6", "8")
    if not (is_even and is_variable(base, cursor.scope) and cursor.next.text in ("_x", "ₓ")):
        _refuse_a_mark(cursor, cursor.next)
    cursor.advance()
    return differentiated(base, "x", cursor.scope)


def _refuse_a_mark(cursor: Cursor, token: Token) -> None:
    cause = (
        "it is unclear whether this mark acts on the whole power: add brackets, as in (u^2)_xx or (u_xx)^2"
    )
    cursor.refuse(cause, token)


def refuse_a_derivative_as_exponent(cursor: Cursor, exponent: Node) -> None:
    """Refuse e^u_xx, whose exponent has just been read. In LaTeX, that subscript belongs to the e."""
    scope = cursor.scope
    word = cursor.previous
    is_undeclared = word.is_word and exponent.kind == "name" and not scope.declares(word.text)
    if is_undeclared and scope.depends_on_x(exponent.names):
        _refuse_a_mark(cursor, word)


def refuse_an_unclear_end_of_exponent(
    parser: Parser, caret: Token, exponent: Node, is_exponential: bool
) -> None:
    """Refuse a factor or a / that touches the exponent just read, as in e^2u, e^u/2 or 2^u(1 + v).

    There is no doubt after raised digits or a bracket. Nor is there for an ordinary constant power:
    u^2v is u²·v. `caret` is the ^ or the raised digits, and `is_exponential` says that the base is e.
    """
    if caret.kind == "raised" or parser.previous.text == ")":
        return
    if not is_exponential and parser.scope.are_constants(exponent.names):
        return
    if not parser.gap and (parser.sees("/") or parser.sees_factor()):
        parser.refuse("it is unclear whether this is part of the exponent: add brackets", parser.next)


def refuse_a_power_of_a_power(cursor: Cursor) -> None:
    """Refuse a second exponent after the one just read. Languages disagree on what 2^3^2 is."""
    if cursor.sees_exponent():
        cursor.refuse("a power of a power needs brackets", cursor.next)


def warn_of_a_declared_e(cursor: Cursor, base: Node, exponent: Node, caret: Token) -> None:
    """Warn of e^u if e is one of the author's names, since it looks like the exponential function."""
    if base.kind == "name" and base.text in ("e", "E") and cursor.scope.depends_on_x(exponent.names):
        cursor.warn(f"this is a power of your {base.text}; the exponential function is exp(…)", caret)
