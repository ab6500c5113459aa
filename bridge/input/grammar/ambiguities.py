"""The rules that refuse a spelling with two likely readings, so that the reader never has to guess.

Each rule returns if there is no doubt. Those about the spelling of a single word are in `tokens`, and
those about the argument of a function are in `calls`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from snakeproof.bridge.input.grammar.cursor import Cursor
from snakeproof.bridge.input.grammar.derivatives import is_operator
from snakeproof.bridge.input.names import spelled
from snakeproof.bridge.input.tokens import Token
from snakeproof.rigorous.equations.notation import Node

if TYPE_CHECKING:
    from snakeproof.bridge.input.grammar.parser import Parser


@dataclass(frozen=True)
class Neighbours:
    """Two factors with no sign between them."""

    left: Node
    gap: str
    """The text between the two, which is empty if they touch."""
    right: Node
    right_start: Token
    """The first token of the right one, at which a refusal points."""


def refuse_an_unclear_product(cursor: Cursor, pair: Neighbours) -> None:
    """Refuse two factors side by side, if they may mean something other than their product."""
    _refuse_a_product_over_two_lines(cursor, pair)
    _refuse_an_unclear_end_of_divisor(cursor, pair)
    _refuse_an_operator_before_a_power(cursor, pair)


def _refuse_a_product_over_two_lines(cursor: Cursor, pair: Neighbours) -> None:
    """Refuse factors on two lines, since the + between them may have been lost."""
    if "\n" in pair.gap:
        cursor.refuse("an operator is missing between two lines", pair.right_start)


def _refuse_an_unclear_end_of_divisor(cursor: Cursor, pair: Neighbours) -> None:
    """Refuse a factor that follows a divisor, as in 1/2u, u/2 b or u/v w.

    One form is clear, that of 1/2 u: a constant divisor, a space, and a factor that is no constant.
    """
    if pair.left.kind != "/":
        return
    divisor_is_constant = cursor.scope.are_constants(pair.left.names)
    factor_is_constant = cursor.scope.are_constants(pair.right.names)
    if divisor_is_constant and pair.gap and not factor_is_constant:
        return
    cursor.refuse("it is unclear whether this is part of the divisor: add * or brackets", pair.right_start)


def _refuse_an_operator_before_a_power(cursor: Cursor, pair: Neighbours) -> None:
    """Refuse ∂x(u)^2, which may be the square of the derivative or the derivative of the square."""
    is_power_of_a_bracket = pair.right.kind == "^" and pair.right_start.text == "("
    if is_power_of_a_bracket and not pair.gap and is_operator(pair.left, cursor.scope):
        cause = "it is unclear whether the power or the derivative comes first: add brackets"
        cursor.refuse(cause, pair.right_start)


def refuse_a_star_that_may_conjugate(parser: Parser, sign: Token, gap_before: str) -> None:
    """In a complex equation, refuse a * that touches the factor before it and no operand after it.

    So A* + 1 and A* A are refused, while A*A and A * A are products. The `sign` has just been read.
    """
    if not parser.scope.is_complex or sign.text != "*" or gap_before:
        return
    operand_follows = parser.sees_factor() or parser.next.kind == "number"
    if parser.gap or not operand_follows:
        parser.refuse("this * may mean the conjugate: write conj(A), or add brackets", sign)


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


def refuse_an_uncertainty(cursor: Cursor) -> None:
    """Refuse digits in brackets that touch the number just read, as in 1.602(3)."""
    if not cursor.gap and cursor.match_ahead(r"\( \d+ \) "):
        cursor.refuse("this may be an uncertainty or a repeating decimal: for a product, add *", cursor.next)


def refuse_an_index(cursor: Cursor, name: Token) -> None:
    """Refuse brackets after the author's `name`, which has just been read, if they may hold an index.

    A whole number may be one after any name: u(3), b[1], or Mathematica's u[[1]]. So may a constant or the
    parameter, in brackets that touch a variable: u(k).
    """
    brackets = cursor.match_ahead(r"\( (?:\( (?P<in_two>\w+) \)|(?P<in_one>\w+)) \) ")
    if brackets is None:
        return
    scope = cursor.scope
    index = spelled(brackets["in_two"] or brackets["in_one"])
    is_named_number = index in scope.names and not scope.variable(index)
    touches_a_variable = not cursor.gap and scope.variable(name.text) is not None
    if index.isdecimal() or (is_named_number and touches_a_variable):
        shown = index[:20]
        cursor.refuse(
            f"{name.text}({shown}) may be an index or an argument: call each variable and constant "
            f"by its own name, and write a product as {shown}*{name.text}",
            name,
        )
