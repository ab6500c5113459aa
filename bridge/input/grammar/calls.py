"""Reading a function's arguments, and rewriting the functions that the strict notation lacks."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from snakeproof.bridge.input.brackets import as_atom, bare, bracketed
from snakeproof.bridge.input.grammar.cursor import Cursor
from snakeproof.bridge.input.grammar.derivatives import differentiated
from snakeproof.bridge.input.names import function_called, spelled
from snakeproof.bridge.input.tokens import Token
from snakeproof.rigorous.equations.notation import Node

if TYPE_CHECKING:
    from snakeproof.bridge.input.grammar.parser import Parser

_LONGEST_SEARCH_FOR_A_COMMA = 200
"""How many tokens after D[ are searched, so that the time to read a formula stays linear."""

_END_OF_DIFF = (
    r"[xt] , (?P<order>[1-8]) \) "  # diff(u, x, 2)
    r"|\( [xt] , (?P<order_in_braces>[1-8]) \) \) "  # D[u, {x, 2}]
    r"|(?:[xt] , )*[xt] \) "  # diff(u, x) and diff(u, x, x)
)
"""What may follow the first comma of a derivative, as a pattern for `Cursor.match_ahead`."""


def function_of(name: str, cursor: Cursor) -> str | None:
    """Return our name for the function that the word just read spells, or None if it spells none.

    D is Mathematica's derivative in D[u, x], but not in D[1 - u], where it may be a coefficient.
    """
    if name == "D" and _sees_square_brackets_with_a_comma(cursor):
        return "diff"
    return function_called(name)


def _sees_square_brackets_with_a_comma(cursor: Cursor) -> bool:
    """Return whether square brackets come next, with a comma that is inside no further brackets."""
    if not cursor.sees_square_bracket():
        return False
    depth = 0
    for token in cursor.upcoming(_LONGEST_SEARCH_FOR_A_COMMA):
        if token.text == "(":
            depth += 1
        elif token.text == ")":
            depth -= 1
        elif token.text == "," and depth == 1:
            return True
        if depth == 0:
            return False
    return False


def read_call(parser: Parser, function: str, token: Token) -> Node:
    """Read what follows the name of a function: perhaps an exponent, as in sin²u, and then the arguments.

    `token` is that name as it was typed, and `function` is our name for it.
    """
    exponent = None
    if parser.sees_exponent():
        _refuse_an_inverse_function(parser, function, token)
        exponent = parser.read_exponent()
    _refuse_a_root_with_an_index(parser, function, token)

    if function == "pow":
        node = _read_pow(parser, token)
    elif function == "frac":
        node = _read_frac(parser)
    elif function == "diff":
        node = _read_diff(parser, token)
    else:
        node = _applied(function, _read_argument(parser, function, token), token.column)

    if exponent is None:
        return node
    return _power(node, exponent, token.column)


def _refuse_an_inverse_function(cursor: Cursor, function: str, token: Token) -> None:
    """Refuse the exponent that comes next unless it is plain digits. sin^-1(u) may be the arcsine."""
    if cursor.match_ahead(r"⁻|\^ (?:\( )*- "):
        cursor.refuse(f"this may be the inverse function: write a power as {function}(u)^(-1)", token)
    if cursor.next.kind != "raised" and not cursor.match_ahead(r"\^ (?:\d+ |(?:\( )+\d+ \) )"):
        cursor.refuse(f"only digits may be raised on a function's name: write {function}(u)^p", token)


def _refuse_a_root_with_an_index(cursor: Cursor, function: str, token: Token) -> None:
    r"""Refuse LaTeX's cube root \sqrt[3]{u}, which would else be read as √3 times u."""
    if function == "sqrt" and token.kind == "command" and cursor.sees_square_bracket():
        cursor.refuse("write this root as a power, such as u^(1/3)", token)


def _power(base: Node, exponent: Node, column: int) -> Node:
    """Return base^exponent in brackets, so that it can stand wherever the call stood."""
    return bracketed(Node("^", (base, exponent), column=column))


def _applied(function: str, argument: Node, column: int) -> Node:
    """Return the node for a function of one argument. abs(u) becomes |u|, and abs2(u) becomes |u|^2."""
    if function not in ("abs", "abs2"):
        return Node("call", (argument,), function, column)
    modulus = Node("||", (argument,), column=column)
    if function == "abs2":
        return _power(modulus, Node("number", text="2"), column)
    return modulus


def _read_argument(parser: Parser, function: str, token: Token) -> Node:
    """Read the one argument of the function that `token` names, and return it without its brackets.

    With no brackets, as in sin u, it must be a single name or number, and what follows must clearly not
    belong to it.
    """
    if parser.sees("("):
        opening = parser.advance()
        (argument,) = parser.read_until(")", opening)
        # LaTeX does not print braces, so only a root or a bar shows where they end.
        is_unseen = (
            parser.as_typed(opening) == "{" and argument.kind != "()" and function not in ("sqrt", "conj")
        )
        if is_unseen and parser.sees_exponent():
            parser.refuse(f"it is unclear whether this is a power of {function}: add brackets", parser.next)
        return bare(argument)
    operand = _take_name_or_number(parser)
    if operand is None or not _sees_end_of_argument(parser):
        parser.refuse(f"it is unclear how far {token.text} reaches: add brackets, as in {function}(u)", token)
    if token.text == "√" and parser.sees("+", "-"):
        _check_a_root_without_its_bar(parser, operand, token)
    return operand


def _check_a_root_without_its_bar(cursor: Cursor, operand: Node, token: Token) -> None:
    """Refuse √1 + u², and warn of √b + u², since copying from a PDF loses the bar that shows the reach."""
    if operand.text == "1":
        cursor.refuse("it is unclear how far √ reaches: add brackets, as in √(1 + u)", token)
    cursor.warn(f"this is read as the root of {operand.text[:50]} alone; a longer one needs brackets", token)


def _take_name_or_number(cursor: Cursor) -> Node | None:
    """Read and return the next token if it is a number or one of the author's names. Else return None."""
    token = cursor.next
    if token.kind == "number":
        cursor.advance()
        return Node("number", text=token.text, column=token.column)
    if token.is_word and spelled(token.text) in cursor.scope.names:
        cursor.advance()
        return Node("name", text=cursor.scope.names[spelled(token.text)], column=token.column)
    return None


def _sees_end_of_argument(cursor: Cursor) -> bool:
    """Return whether the term ends here, or another function starts, as the cos does in sin u cos v."""
    token = cursor.next
    if token.kind == "end" or cursor.sees("+", "-", ")", "=", ","):
        return True
    return token.is_word and function_called(token.text) is not None and not cursor.scope.declares(token.text)


def _read_pow(parser: Parser, token: Token) -> Node:
    """Read the arguments of pow(a, b), and return (a^b)."""
    opening = parser.expect("(", "'('")
    base, exponent = parser.read_until(")", opening, count=2)
    return _power(as_atom(base), as_atom(exponent), token.column)


def _read_frac(parser: Parser) -> Node:
    r"""Read the two groups of LaTeX's \frac{a}{b}, and return (a/b)."""
    (above,) = parser.read_until(")", opening=parser.expect("(", "'('"))
    (below,) = parser.read_until(")", opening=parser.expect("(", "'{'"))
    numerator = as_atom(above)
    denominator = as_atom(below)
    divisor = Node("/", (denominator,), column=denominator.column)
    return bracketed(Node("product", (numerator, divisor), column=numerator.column))


def _read_diff(parser: Parser, token: Token) -> Node:
    """Read the arguments of diff(f, x, 2), diff(f, x, x) or D[f, {x, 2}], and return the derivative of f."""
    (operand,) = parser.read_until(",", opening=parser.expect("(", "'('"))
    ending = parser.match_ahead(_END_OF_DIFF)
    if ending is None:
        parser.refuse("write this derivative as diff(u, x, 2), D[u, {x, 2}] or u_xx", token)
    parser.advance_over(ending)
    directions = re.sub("[^xt]", "", ending[0])
    order = int(ending["order"] or ending["order_in_braces"] or 1)
    return differentiated(as_atom(operand), directions * order, parser.scope)
