"""A printed model as text for a terminal (Lemma 22).

One line of text has no fraction bar and no raised exponent. This module adds the brackets that take their
place, and ends each line before a terminal would.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd

from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.notation import Node
from snakeproof.rigorous.equations.printed_model import PrintedModel
from snakeproof.rigorous.equations.printed_tree import is_one_symbol

_WIDTH = 79
"""The most characters in a line, so that a terminal of 80 columns starts no line of its own."""
_INDENT = " " * 4
_CONTINUED = " " * 8
_SIGNS = ((" + ", " - "), (" = ", "*", "/"))
"""The signs before which a line may end. Those of the first group are preferred."""


def formula_text(node: Node) -> str:
    """Return a printed tree as one line of text."""
    match node.kind:
        case "number" | "name":
            return node.text
        case "operator":
            return f"d_{node.text}"
        case "sum":
            return _sum_text(node.parts)
        case "product":
            return _product_text(node.parts)
        case "quotient":
            return _quotient_text(*node.parts)
        case "^":
            base, exponent = node.parts
            return f"{formula_text(base)}^{formula_text(exponent)}"
        case "-":
            return _negative_text(node.parts[0])
        case "derivative" | "_":
            return f"{formula_text(node.parts[0])}_{node.text}"
        case "''":
            return f"{formula_text(node.parts[0])}''"
        case "||":
            return f"|{formula_text(node.parts[0])}|"
        case "call" | "()":
            return f"{node.text}({formula_text(node.parts[0])})"
    raise ValueError(f"a printed tree has no node of the kind {node.kind!r}")


def _sum_text(terms: Sequence[Node]) -> str:
    pieces = [formula_text(terms[0])]
    for term in terms[1:]:
        if term.kind == "-":
            pieces.append(f" - {formula_text(term.parts[0])}")
        else:
            pieces.append(f" + {formula_text(term)}")
    return "".join(pieces)


def _negative_text(term: Node) -> str:
    """Return a term with a leading minus. -u^2 becomes -(u^2), since some programs read it as (-u)^2."""
    first_factor = term
    while first_factor.kind in ("product", "quotient"):
        first_factor = first_factor.parts[0]
    if first_factor.kind == "^" and is_one_symbol(first_factor.parts[0]):
        return f"-({formula_text(term)})"
    return f"-{formula_text(term)}"


def _is_whole_number(node: Node) -> bool:
    return node.kind == "number" and node.text.isdigit()


def _product_text(factors: Sequence[Node]) -> str:
    """Return a product. A quotient with a factor after it gets brackets, since a/b*c could be a/(b*c).

    The exception is a leading fraction of whole numbers, as in 9/5*u^2, which reads as a coefficient.
    """
    texts = []
    for position, factor in enumerate(factors):
        text = formula_text(factor)
        if factor.kind == "quotient" and position + 1 < len(factors):
            is_coefficient = position == 0 and all(map(_is_whole_number, factor.parts))
            if not is_coefficient:
                text = f"({text})"
        texts.append(text)
    return "*".join(texts)


def _quotient_text(numerator: Node, denominator: Node) -> str:
    """Return a quotient. u^3/2 becomes (u^3)/2, since a fraction in lowest terms could be the exponent."""
    above = formula_text(numerator)
    last_factor = numerator.parts[-1] if numerator.kind == "product" else numerator
    if last_factor.kind == "^":
        _, exponent = last_factor.parts
        is_fraction = _is_whole_number(exponent) and _is_whole_number(denominator)
        if is_fraction and gcd(int(exponent.text), int(denominator.text)) == 1:
            above = f"({above})"
    return f"{above}/{formula_text(denominator)}"


def _first_line(text: str, room: int) -> tuple[str, str]:
    """Split a text into a line of at most `room` characters, and the rest.

    The line ends after a comma, or else before a sign, so that the rest cannot pass for an equation of its
    own. Where there is neither, as in a long number, it ends with a backslash.
    """
    comma = text.rfind(", ", 1, room)
    if comma > 0:
        return text[: comma + 1], text[comma + 2 :]
    for signs in _SIGNS:
        end = max(text.rfind(sign, 1, room) for sign in signs)
        if end > 0:
            return text[:end], text[end:].lstrip()
    return text[: room - 1] + "\\", text[room - 1 :]


def _wrapped(text: str) -> list[str]:
    """Return a text as indented lines that fit the width. Those that continue it are indented further."""
    lines = []
    indent = _INDENT
    while len(indent) + len(text) > _WIDTH:
        line, text = _first_line(text, _WIDTH - len(indent))
        lines.append(indent + line)
        indent = _CONTINUED
    return [*lines, indent + text]


def _unknowns_text(model: PrintedModel) -> str:
    if model.is_complex:
        return f"the complex function {model.variables[0]}"
    if len(model.variables) == 1:
        return f"the real function {model.variables[0]}"
    return f"the real functions {' and '.join(model.variables)}"


def model_text(model: PrintedModel, equilibrium: Sequence[Expression], is_steady: bool = True) -> str:
    """Return indented lines with the equations, what each name in them is, and any equilibrium but 0.

    Unless `is_steady`, any time derivatives keep their meaning, and the unknowns depend on t too.
    """
    arguments = "x and t" if model.has_time_derivatives and not is_steady else "x"
    entries = [f"{formula_text(left)} = {formula_text(right)}" for left, right in model.equations]
    entries.append(f"for {_unknowns_text(model)} of {arguments}, with the parameter {model.parameter}")
    if model.constants:
        noun = "constant" if len(model.constants) == 1 else "constants"
        definitions = [f"{name} = {formula_text(value)}" for name, value in model.constants]
        entries.append(f"and the {noun} {', '.join(definitions)}")
    if model.has_operators:
        entries.append("where d_x is the operator d/dx, d_xx is its square, and d_t is d/dt")
    if model.has_time_derivatives and is_steady:
        entries.append("at a steady state, where each time derivative is 0")
    if any(value.terms for value in equilibrium):
        first, second, _ = model.names
        point = ", ".join(formula_text(model.tree_of(value)) for value in equilibrium)
        entries.append(f"about the equilibrium ({first}, {second}) = ({point})")
    for new, old in model.replacements:
        entries.append(f'{new} replaces the name "{old}", which could be misread')
    return "\n".join(line for entry in entries for line in _wrapped(entry))
