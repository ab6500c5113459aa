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
        depends_on_x = cursor.scope.depends_on_x(node.names)
        if _sees_derivative_mark(cursor):
            if not depends_on_x:
                cursor.refuse("this is the derivative of something that does not depend on x", cursor.next)
            node = differentiated(node, _read_derivative_mark(cursor), cursor.scope)
        elif cursor.next.kind == "star" and cursor.scope.is_complex:
            cursor.advance()
            node = Node("call", (bare(node),), "conj", node.column)
        elif depends_on_x and (coordinates := _coordinates_after(cursor, node)):
            cursor.advance_over(coordinates)
        else:
            return node
    cursor.refuse(f"there are more than {DEEPEST} marks in a row", cursor.next)


def _sees_derivative_mark(cursor: Cursor) -> bool:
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


def _coordinates_after(cursor: Cursor, node: Node) -> re.Match[str] | None:
    """Match the (x), (x, t) or (t, x) that touches a variable or a derivative, and adds nothing to it.

    Return None if there is none, or if it holds a name that the author has declared.
    """
    if node.kind not in ("name", "_") or cursor.gap:
        return None
    coordinates = cursor.match_ahead(r"\( (?:x|x , t|t , x) \) ")
    if coordinates and cursor.scope.declared.isdisjoint(coordinates[0].split()):
        return coordinates
    return None
