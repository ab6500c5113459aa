"""Adding and removing brackets in a formula's tree, where a pair of brackets is a node of kind "()"."""

from __future__ import annotations

from snakeproof.rigorous.equations.notation import Node

_ATOMS = ("number", "name", "call", "()", "||", "_")
"""The kinds of node that may be a base or an exponent as they are."""


def bracketed(node: Node) -> Node:
    """Return the node in brackets. One that has them already gets no second pair."""
    if node.kind == "()":
        return node
    return Node("()", (node,), column=node.column)


def bare(node: Node) -> Node:
    """Return the node without any of the brackets that stand round the whole of it."""
    while node.kind == "()":
        node = node.parts[0]
    return node


def as_atom(node: Node) -> Node:
    """Return the node with brackets if it needs them as a base or an exponent, and else without."""
    inner = bare(node)
    if inner.kind in _ATOMS:
        return inner
    return bracketed(node)
