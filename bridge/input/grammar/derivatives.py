"""The nodes for derivatives and for differential operators.

The strict notation has three forms. The derivative of a variable is a name, such as u_xx. That of anything
else is a node of kind "_", such as (u^2)_xx. An operator is a name such as d_xx, which acts on a later
factor of its product. In each, the *letters* are an x or a t for each differentiation.
"""

from __future__ import annotations

import re
from dataclasses import replace

from snakeproof.bridge.input.brackets import bracketed
from snakeproof.bridge.input.grammar.cursor import Cursor
from snakeproof.bridge.input.names import RAISED_DIGITS
from snakeproof.bridge.input.scope import Scope
from snakeproof.bridge.input.tokens import Token
from snakeproof.bridge.input.unknown_names import why_unknown
from snakeproof.rigorous.equations.notation import Node

_OPERATOR_NAME = re.compile("d_[xt]+")


def is_variable(node: Node, scope: Scope) -> bool:
    """Return whether the node is one of the variables itself, and not a derivative of one."""
    return node.kind == "name" and node.text in scope.variables


def differentiated(node: Node, letters: str, scope: Scope) -> Node:
    """Return the derivative of the node, once for each of the letters.

    That of the variable u is the name u_x. If the author has declared a name u_x, it is (u)_x instead.
    """
    if node.kind == "_":
        return replace(node, text=node.text + letters)
    name = f"{node.text}_{letters}"
    if is_variable(node, scope) and not scope.declares(name):
        return replace(node, text=name)
    operand = node if node.kind == "call" else bracketed(node)
    return Node("_", (operand,), letters, node.column)


def variable_derivative(variable: str, letters: str, token: Token, scope: Scope) -> Node:
    """Return the derivative of the variable with this strict name, at the token's place."""
    return differentiated(Node("name", text=variable, column=token.column), letters, scope)


def is_operator(node: Node, scope: Scope) -> bool:
    """Return whether the node is an operator such as d_xx.

    A declared name d_xx hides that operator, and a variable d hides them all, as its own derivatives.
    """
    is_hidden = node.text in scope.declared or "d" in scope.variables
    return node.kind == "name" and _OPERATOR_NAME.fullmatch(node.text) is not None and not is_hidden


def operator(cursor: Cursor, letters: str, token: Token) -> Node:
    """Return the operator with these letters, at the token's place. Refuse it if a name hides it."""
    node = Node("name", text=f"d_{letters}", column=token.column)
    if not is_operator(node, cursor.scope):
        cursor.refuse(f"this is the operator d_{letters}, which one of your names hides: rename that", token)
    return node


def _letters_of(operator_node: Node) -> str:
    """Return the xx of the operator d_xx."""
    return operator_node.text.removeprefix("d_")


def is_usual_order(exponent: Node) -> bool:
    """Return whether the exponent is 2 or 4. Only these powers of an operator are written out as letters."""
    return exponent.kind == "number" and exponent.text in ("2", "4")


def operator_power(cursor: Cursor, base: Node, exponent: Node, token: Token) -> Node:
    """Return a whole power of an operator as one operator, at the token's place: ∇² is d_xx."""
    return operator(cursor, _letters_of(base) * int(exponent.text), token)


def read_derivative(cursor: Cursor) -> Node:
    """Read a token of kind "derivative": an operator such as ∂x², or a variable's ∂²u/∂x²."""
    token = cursor.advance()
    if not token.text:
        return operator(cursor, token.letters, token)
    if token.text[-1] in RAISED_DIGITS:
        cursor.refuse("write the derivative of a power as ∂x²(u²) or (u^2)_xx", token)
    variable = cursor.scope.variable(token.text)
    if variable is None:
        cursor.refuse(why_unknown(f"{token.text}_{token.letters}", cursor.scope), token)
    return variable_derivative(variable, token.letters, token, cursor.scope)


def with_last_operator_applied(factors: list[Node], scope: Scope) -> list[Node]:
    """Return the factors of a product, with a final operator and variable made into one: ∂t u is u_t.

    That is done only if no earlier factor holds an operator, so that nothing else can be meant.
    """
    if len(factors) < 2:
        return factors
    *earlier, last_but_one, last = factors
    if not (is_operator(last_but_one, scope) and is_variable(last, scope)):
        return factors
    if any(_OPERATOR_NAME.fullmatch(name) for factor in earlier for name in factor.names):
        return factors
    return [*earlier, differentiated(last, _letters_of(last_but_one), scope)]
