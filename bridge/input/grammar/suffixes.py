"""The marks that may follow a name or a bracket: u'', (u^2)_xx, A^* and u(x, t)."""

from __future__ import annotations

import re

from snakeproof.bridge.input.brackets import bare
from snakeproof.bridge.input.grammar.cursor import Cursor
from snakeproof.bridge.input.grammar.derivatives import differentiated
from snakeproof.bridge.input.names import spelled
from snakeproof.rigorous.equations.notation import DEEPEST, Node

_SUBSCRIPT = re.compile("(?:_[xt]+)+|[ₓₜ]+|xx+")
"""The subscript of a derivative. With no underscore it needs two letters, since (1 + u)x may be a product."""


def read_suffixes(cursor: Cursor, node: Node) -> Node:
    """Read all the marks that follow the node, and return it with them applied."""
    for _ in range(DEEPEST):
        if sees_derivative_mark(cursor):
            if not cursor.scope.depends_on_x(node.names):
                cursor.refuse("this is the derivative of something that does not depend on x", cursor.next)
            node = differentiated(node, _read_derivative_mark(cursor), cursor.scope)
        elif cursor.next.kind == "star" and cursor.scope.is_complex:
            cursor.advance()
            node = Node("call", (bare(node),), "conj", node.column)
        elif not skip_coordinates(cursor, node):
            _refuse_a_derivative_at_a_point(cursor, node)
            return node
    cursor.refuse(f"there are more than {DEEPEST} marks in a row", cursor.next)


def sees_derivative_mark(cursor: Cursor) -> bool:
    """Return whether primes come next, or a subscript that has no gap before it and is no declared name."""
    token = cursor.next
    if token.kind == "primes":
        return True
    if token.kind != "name" or cursor.gap or cursor.scope.declares(token.text):
        return False
    return _SUBSCRIPT.fullmatch(token.text) is not None


def _read_derivative_mark(cursor: Cursor) -> str:
    """Read primes or a subscript, and return an x or a t for each differentiation."""
    token = cursor.advance()
    if token.kind == "primes":
        return token.letters
    return spelled(token.text).replace("_", "")


def skip_coordinates(cursor: Cursor, node: Node) -> bool:
    """Read the (x), (x, t) or (t, x) that touches a variable or a derivative, and adds nothing to it.

    Return False if there is none, or if it holds a name that the author has declared.
    """
    if node.kind not in ("name", "_") or cursor.gap or not cursor.scope.depends_on_x(node.names):
        return False
    coordinates = cursor.match_ahead(r"\( (?:x|x , t|t , x) \) ")
    if coordinates is None or not cursor.scope.declared.isdisjoint(coordinates[0].split()):
        return False
    cursor.advance_over(coordinates)
    return True


def _refuse_a_derivative_at_a_point(cursor: Cursor, node: Node) -> None:
    """Refuse a whole number in brackets that touch a derivative, as in u''(0) or u_xx[1]."""
    is_derivative = node.kind == "_" or (node.kind == "name" and not cursor.scope.declares(node.text))
    if not is_derivative or not cursor.scope.depends_on_x(node.names):
        return
    if not cursor.gap and cursor.match_ahead(r"\( \d+ \) "):
        cursor.refuse("this may be an index or an argument: for a product, add *", cursor.next)
