"""Writing a formula's tree as text in the strict notation, which parses back to that tree."""

from __future__ import annotations

from collections.abc import Mapping

from snakeproof.rigorous.equations.notation import Node

_FORMS = {"-": "-{}", "/": "/{}", "^": "{}^{}", "=": "{} = {}", "()": "({})", "||": "|{}|"}
"""How the parts of a node are written, by its kind."""


def strict_text(node: Node, written_out: Mapping[str, str] | None = None) -> str:
    """Return the text of the tree. It adds no brackets, so the tree must hold all that it needs.

    Each name in `written_out` is replaced by its text there, in brackets.
    """
    if node.kind == "name" and written_out and node.text in written_out:
        return f"({written_out[node.text]})"
    if not node.parts:
        return node.text
    parts = [strict_text(part, written_out) for part in node.parts]
    if node.kind == "sum":
        return parts[0] + "".join(map(_later_term, parts[1:]))
    if node.kind == "product":
        return parts[0] + "".join(map(_later_factor, parts[1:]))
    if node.kind == "call":
        return f"{node.text}({parts[0]})"
    if node.kind == "_":
        return f"{parts[0]}_{node.text}"
    return _FORMS[node.kind].format(*parts)


def _later_term(term: str) -> str:
    """Return a term with the sign that joins it to the one before. A negated term brings its own."""
    if term.startswith("-"):
        return f" - {term[1:]}"
    return f" + {term}"


def _later_factor(factor: str) -> str:
    """Return a factor with the sign that joins it to the one before. A divisor brings its own."""
    if factor.startswith("/"):
        return factor
    return f"*{factor}"
