"""A formula's tree as the strict text that parses back to it."""

from __future__ import annotations

from snakeproof.rigorous.equations.notation import Node

_FORMS = {"-": "-{}", "/": "/{}", "^": "{}^{}", "=": "{} = {}", "()": "({})", "||": "|{}|"}
_ATOMS = ("number", "name", "call", "()", "||", "_")


def bracketed(node: Node) -> Node:
    return node if node.kind == "()" else Node("()", (node,), column=node.column)


def bare(node: Node) -> Node:
    return bare(node.parts[0]) if node.kind == "()" else node


def as_atom(node: Node) -> Node:
    """With brackets if a base or an exponent needs them, and only then."""
    return bare(node) if bare(node).kind in _ATOMS else bracketed(node)


def strict(node: Node) -> str:
    parts = [strict(part) for part in node.parts]
    if node.kind == "sum":
        return parts[0] + "".join(f" - {part[1:]}" if part[0] == "-" else f" + {part}" for part in parts[1:])
    if node.kind == "product":
        return parts[0] + "".join(part if part[0] == "/" else f"*{part}" for part in parts[1:])
    if node.kind == "call":
        return f"{node.text}({parts[0]})"
    if node.kind == "_":
        return f"{parts[0]}_{node.text}"
    return _FORMS[node.kind].format(*parts) if parts else node.text
