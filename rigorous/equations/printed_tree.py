"""A formula's tree, rewritten so that a mathematician reads it as `Meaning` does (Lemma 22).

A printed tree has the value of the parsed one. Its nodes have the kinds of `notation.Node`, except "/", and
these three more:

    kind        parts                           text
    derivative  a variable's name               the letters x and t
    operator    none                            the letters x and t
    quotient    the numerator and denominator

So a renderer need not look into a name to tell what it is, nor work out how far a divisor reaches.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from snakeproof.rigorous.equations.declarations import Declarations
from snakeproof.rigorous.equations.notation import Node

_MOST_LETTERS = 6
"""The most letters in a subscript. Nobody counts more, so a higher order is printed as a power of d_x."""
_ONE = Node("number", text="1")


def bracketed(node: Node) -> Node:
    """Return the node in brackets, unless it has them."""
    return node if node.kind == "()" else Node("()", (node,))


def bare(node: Node) -> Node:
    """Return the node without the brackets around it."""
    while node.kind == "()":
        node = node.parts[0]
    return node


def is_one_symbol(node: Node) -> bool:
    """Return whether a node of a printed tree is a name, or a decimal with no exponent such as e-3."""
    return node.kind == "name" or (node.kind == "number" and "e" not in node.text)


def _product_of(factors: Sequence[Node]) -> Node:
    """Return the product of the factors: 1 if there are none, and the factor itself if there is one."""
    if not factors:
        return _ONE
    return factors[0] if len(factors) == 1 else Node("product", tuple(factors))


def _operator_powers(letters: str) -> list[Node]:
    """Return the factors d_x^m and d_t^n, for the m letters x and the n letters t of a subscript."""
    return [
        Node("^", (Node("operator", text=letter), Node("number", text=str(order))))
        for letter, order in Counter(letters).items()
    ]


def _derivative(kind: str, operand: Node, letters: str) -> Node:
    """Return a derivative: with a subscript, in a node of this kind, or with operators if it is too long."""
    if len(letters) <= _MOST_LETTERS:
        return Node(kind, (operand,), letters)
    return bracketed(_product_of([*_operator_powers(letters), operand]))


def _power(base: Node, exponent: Node) -> Node:
    """Return the power of printed trees. Its exponent is in brackets exactly if it is not one symbol.

    So `u^(2)_xx` becomes `u^((2)_xx)`. And `u^(4)`, which could be a fourth derivative, becomes `u^4`.
    """
    if base.kind == "number" and not is_one_symbol(base):
        base = bracketed(base)
    exponent = bare(exponent)
    if not is_one_symbol(exponent):
        exponent = bracketed(exponent)
    return Node("^", (base, exponent))


def _with_quotients(factors: Sequence[Node]) -> Node:
    """Return the product of printed factors, some of which are divisors of the kind "/".

    Each run of divisors makes one quotient with the factors before it: a/b/c*d is (a/(b*c))*d.
    """
    quotients = []
    above: list[Node] = []
    below: list[Node] = []
    for position, factor in enumerate(factors):
        if factor.kind != "/":
            above.append(factor)
            continue
        below.append(factor.parts[0])
        is_last_divisor = position + 1 == len(factors) or factors[position + 1].kind != "/"
        if is_last_divisor:
            denominator = below[0] if len(below) == 1 else bracketed(_product_of(below))
            quotients.append(Node("quotient", (_product_of(above), denominator)))
            above = []
            below = []
    return _product_of([*quotients, *above])


class Rewriter:
    """Turns the parsed formulas of one model, which `Meaning` has accepted, into printed trees.

    `printed_names` maps each declared name to the name under which it is printed.
    """

    def __init__(self, variables: Sequence[str], printed_names: Mapping[str, str]) -> None:
        self._names = Declarations(variables, printed_names)
        self._printed_names = printed_names

    def printed(self, node: Node) -> Node:
        """Return the printed tree of a parsed one.

        What a subscript differentiates gets brackets, since sin(u)_x could be sin(u_x). So does the inside
        of a modulus that holds another, since a bar does not show whether it opens or closes.
        """
        if node.kind == "number":
            without_leading_zeros = re.sub("^0+(?=[0-9])", "", node.text)
            return Node("number", text=without_leading_zeros)
        if node.kind == "name":
            return self._name(node.text)
        if node.kind == "product":
            return _with_quotients(self._factors(node.parts))
        parts = tuple(map(self.printed, node.parts))
        if node.kind == "^":
            return _power(*parts)
        if node.kind == "_":
            return _derivative("_", bracketed(parts[0]), self._letters(node))
        if node.kind == "||" and any(inner.kind == "||" for inner in parts[0].walk()):
            return Node("||", (bracketed(parts[0]),))
        return Node(node.kind, parts, node.text)

    def _letters(self, derivative: Node) -> str:
        """Return the letters to print for a subscript on a bracket or a call.

        Every derivative of a constant is 0, so a long subscript on one is cut short. Written with d_x
        it would hold no variable, and so would read as an operator on the next factor.
        """
        if self._names.varies(derivative):
            return derivative.text
        return derivative.text[:_MOST_LETTERS]

    def _name(self, name: str) -> Node:
        """Return the node of a declared name, `pi` or `i`, a variable's derivative, or an operator."""
        stem, letters = self._names.split(name)
        printed_stem = Node("name", text=self._printed_names.get(stem, stem))
        if not letters:
            return printed_stem
        if stem in self._names.variables:
            return _derivative("derivative", printed_stem, letters)
        if len(letters) <= _MOST_LETTERS:
            return Node("operator", text=letters)
        return bracketed(_product_of(_operator_powers(letters)))

    def _factors(self, factors: Sequence[Node]) -> list[Node]:
        """Return the printed factors of a product, with its operators right before what they act on.

        A reader applies an operator to what follows it, and would take d_xx*2*u for (2)_xx*u. So the
        constants between the first operator and its operand move to the front, which keeps the value.
        """
        names = self._names
        coefficients: list[Node] = []
        operators: list[Node] = []
        for position, factor in enumerate(factors):
            if names.is_operator(factor):
                operators.append(self.printed(factor))
            elif operators and names.varies(factor):
                later_constants = map(self.printed, factors[position + 1 :])
                return [*coefficients, *operators, self._operand(factor), *later_constants]
            else:
                coefficients.append(self.printed(factor))
        return [*coefficients, *operators]

    def _operand(self, factor: Node) -> Node:
        """Return the factor that operators act on. A power gets brackets, since d_x*u^2 could be u_x^2."""
        operand = self.printed(factor)
        return bracketed(operand) if operand.kind == "^" else operand
