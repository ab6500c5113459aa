"""The rules that refuse a spelling with two likely readings, so that the reader never has to guess.

Each rule returns if there is no doubt. Those about the spelling of a single word are in `tokens` and
`words`, those about exponents in `powers`, and those about the argument of a function in `calls`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from snakeproof.bridge.input.grammar.cursor import Cursor
from snakeproof.bridge.input.grammar.derivatives import is_operator, is_variable
from snakeproof.bridge.input.grammar.labels import check_for_a_label
from snakeproof.bridge.input.names import spelled
from snakeproof.bridge.input.scope import Scope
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
    """Refuse factors on two lines, or a \\quad apart, since the + between them may have been lost."""
    if "quad" in pair.gap:
        cursor.refuse("an operator is missing here, or this is no part of the equation", pair.right_start)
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


def check_a_star(parser: Parser, left: Node, gap_before: str) -> None:
    """Check that the * which has just been read, after the factor `left`, is a product and not a mark.

    In a complex equation the mark is the conjugate. So A* + 1 and A* A are refused, while A*A and A * A
    are products. A PDF's ∗ has lost its height, and is refused after any complex factor. In a real equation
    the mark makes another name, as in u - u* + v.
    """
    scope = parser.scope
    sign = parser.previous
    star = parser.as_typed(sign)
    if star not in ("*", "∗"):
        return
    before_a_term = parser.sees("+", "-") and parser.gap_after_next
    if not scope.is_complex:
        is_raised = star == "∗" and is_variable(left, scope)
        if not gap_before and parser.gap and left.kind == "name" and (before_a_term or is_raised):
            parser.doubt("this * may be a mark on the name: rename that, or add brackets", "a product", sign)
        return
    operand_follows = parser.sees_factor() or parser.next.kind == "number"
    touches_only_the_left = not gap_before and (parser.gap or not operand_follows)
    if touches_only_the_left or ((star == "∗" or before_a_term) and _may_be_complex(left, scope)):
        parser.refuse(f"this {star} may mean the conjugate: write conj(A), or · for a product", sign)
    following = parser.next.text
    is_between_variables = is_variable(left, scope) and (
        scope.variable(following) or scope.is_derivative(following)
    )
    if is_between_variables and not gap_before:
        parser.warn(f"this * is read as a product; the conjugate is conj({left.text})", sign)


def _may_be_complex(node: Node, scope: Scope) -> bool:
    """Return whether someone might conjugate this factor: it holds a variable or a complex constant."""
    if node.kind == "||" or (node.kind == "call" and node.text in ("conj", "Re", "Im")):
        return False
    if node.kind == "name":
        return scope.depends_on_x(node.names) or node.text in scope.complex_constants
    return any(_may_be_complex(part, scope) for part in node.parts)


def check_for_an_uncertainty(cursor: Cursor) -> None:
    """Check for digits in brackets that touch the number just read, as in 1.602(3). 2(3) is likelier 6."""
    if cursor.gap or not cursor.match_ahead(r"\( \d+ \) "):
        return
    cause = "this may be an uncertainty or a repeating decimal: for a product, add *"
    _, _, decimals = cursor.previous.text.partition(".")
    if not decimals:
        check_for_a_label(cursor)
    if len(decimals) > 1:
        cursor.refuse(cause, cursor.next)
    cursor.doubt(cause, "a factor", cursor.next)


def check_for_an_index(cursor: Cursor, name: Token) -> None:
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
    shown = index[:20]
    cause = (
        f"{name.text}({shown}) may be an index or an argument: call each variable and constant "
        f"by its own name, and write a product as {shown}*{name.text}"
    )
    if index.isdecimal():
        if cursor.gap:
            check_for_a_label(cursor)
        cursor.refuse(cause, name)
    if is_named_number and touches_a_variable:
        cursor.doubt(cause, "a product", name)
