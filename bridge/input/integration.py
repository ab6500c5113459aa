"""Integrating an equation in x, term by term, as is done by hand for a conserved or a travelling-wave form.

The result is only offered to the author, who may paste it into the file. Each function returns None for
what it cannot integrate.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from snakeproof.bridge.input.brackets import bare, bracketed
from snakeproof.bridge.input.scope import Scope
from snakeproof.rigorous.equations.declarations import OPERATOR_STEM, Declarations
from snakeproof.rigorous.equations.notation import Node

_ZERO = Node("number", text="0")
_ONE = Node("number", text="1")


def _terms(node: Node, is_negated: bool = False) -> Iterator[Node]:
    """Yield the terms of a formula, with its outer brackets opened. A term 0 is left out."""
    node = bare(node)
    if node.kind == "sum":
        for part in node.parts:
            yield from _terms(part, is_negated)
    elif node.kind == "-":
        yield from _terms(node.parts[0], not is_negated)
    elif node != _ZERO:
        yield Node("-", (node,)) if is_negated else node


def _sum(parts: Sequence[Node | None]) -> Node | None:
    terms: list[Node] = []
    for part in parts:
        if part is None:
            return None
        terms += _terms(part)
    if len(terms) > 1:
        return Node("sum", tuple(terms))
    return terms[0] if terms else _ZERO


def _negated(node: Node | None) -> Node | None:
    return None if node is None else _sum([Node("-", (node,))])


def _product(parts: Sequence[Node | None]) -> Node | None:
    """Return the product, with the signs of its factors in front.

    A product within it keeps its brackets beside an operator, since they show how far that acts.
    """
    names = [name for part in parts if part is not None for name in part.names]
    has_operators = any(name.startswith(f"{OPERATOR_STEM}_") for name in names)
    factors: list[Node] = []
    is_negated = False
    for part in parts:
        if part is None or part == _ZERO:
            return part
        if part.kind == "-":
            is_negated = not is_negated
            (part,) = part.parts
        if part.kind == "product" and not has_operators:
            factors += part.parts
        elif part != _ONE:
            factors.append(bracketed(part) if part.kind in ("sum", "product") else part)
    if not factors or factors[0].kind == "/":
        factors.insert(0, _ONE)
    product = Node("product", tuple(factors)) if len(factors) > 1 else factors[0]
    return _negated(product) if is_negated else product


def _power_over_exponent(base: Node, exponent: int) -> Node:
    """Return base^n/n."""
    number = Node("number", text=str(exponent))
    return Node("product", (Node("^", (base, number)), Node("/", (number,))))


def _derivative_name(stem: str, order: int) -> Node:
    """Return u_xx for the stem u and the order 2. Of order 0, a variable is itself, and the operator is 1."""
    if order:
        return Node("name", text=f"{stem}_{'x' * order}")
    return _ONE if stem == OPERATOR_STEM else Node("name", text=stem)


class Integration:
    """Integrates the equations of one model.

    Each time derivative is 0, unless the name of a `speed` c is given. Then it is −c times that in x.
    """

    def __init__(self, scope: Scope, speed: str | None) -> None:
        self._names = Declarations(scope.variables, tuple(scope.names.values()))
        self._speed = speed

    def integrals(self, equation: Node) -> list[Node]:
        """Return the first integral of the equation and its second, as far as they are found.

        Each is a formula that is constant in x along a localized state.
        """
        sides = [
            self._without_time(side) for side in (equation.parts if equation.kind == "=" else [equation])
        ]
        sides = [side for side in sides if side != _ZERO]
        first = self._integral(_sum([*sides[:1], *map(_negated, sides[1:])]))
        if first is None or first == _ZERO:
            return []
        second = self._integral(first) or self._integral(self._without_mobility(first))
        return [first] if second is None else [first, second]

    def _without_time(self, node: Node) -> Node | None:
        """Return the formula with each time derivative replaced."""
        if node.kind in ("name", "_"):
            stem, letters = self._names.split(node.text) if node.kind == "name" else ("", node.text)
            if "t" not in letters:
                return node
            if self._speed is None:
                return _ZERO
            in_x = _derivative_name(stem, len(letters)) if stem else replace(node, text="x" * len(letters))
            minus_speed = Node("-", (Node("name", text=self._speed),))
            return _product([*[minus_speed] * letters.count("t"), in_x])
        if node.kind in ("sum", "()"):
            return _sum([self._without_time(part) for part in node.parts])
        if node.kind == "-":
            return _negated(self._without_time(node.parts[0]))
        if node.kind == "product":
            return _product([self._without_time(part) for part in node.parts])
        return node

    def _integral(self, node: Node | None) -> Node | None:
        """Return a formula whose x-derivative is this one. For an operator, that is one order lower."""
        if node is None:
            return None
        if node.kind in ("sum", "()"):
            return _sum([self._integral(part) for part in node.parts])
        if node.kind == "-":
            return _negated(self._integral(node.parts[0]))
        if node.kind == "product":
            return self._integral_of_product(node.parts)
        if node.kind == "_" and "t" not in node.text:
            return replace(node, text=node.text[1:]) if node.text[1:] else bare(node.parts[0])
        stem, order = self._stem_and_order(node)
        return _derivative_name(stem, order - 1) if order else None

    def _stem_and_order(self, node: Node) -> tuple[str, int]:
        """Return u and 2 for the name u_xx, and d and 3 for d_x^3. For no such derivative, the order is 0."""
        if node.kind == "^" and self._names.is_operator(node):
            base, exponent = node.parts
            stem, order = self._stem_and_order(base)
            is_small = exponent.kind == "number" and len(exponent.text) == 1
            return stem, order * int(exponent.text) if is_small else 0
        if node.kind != "name":
            return "", 0
        stem, letters = self._names.split(node.text)
        return stem, 0 if "t" in letters else len(letters)

    def _integral_of_product(self, factors: Sequence[Node]) -> Node | None:
        """Integrate an operator, or the one factor that depends on x, or two such factors together."""
        operators = [index for index, factor in enumerate(factors) if self._names.is_operator(factor)]
        varying = [index for index, factor in enumerate(factors) if self._names.varies(factor)]
        if len(varying) == 2 and not operators:
            left, right = (factors[index] for index in varying)
            constants = [factor for factor in factors if not self._names.varies(factor)]
            integral = self._integral_of_pair(left, right) or self._integral_of_pair(right, left)
            return _product([*constants, integral])
        if len(varying) > 1:
            return None
        for index in (*operators, *varying):
            if integral := self._integral(factors[index]):
                return _product([*factors[:index], integral, *factors[index + 1 :]])
        return None

    def _integral_of_pair(self, factor: Node, derivative: Node) -> Node | None:
        """Integrate p(w) w_x for a polynomial p, where w is a variable or its derivative, or u u_xxx."""
        stem, order = self._stem_and_order(derivative)
        if not order:
            return None
        w = _derivative_name(stem, order - 1)
        factor_stem, factor_order = self._stem_and_order(factor)
        if factor_stem != stem or factor_order >= order - 1:
            return self._antiderivative(factor, w)
        by_parts = self._integral_of_pair(_derivative_name(stem, factor_order + 1), w)
        return _sum([_product([factor, w]), _negated(by_parts)])

    def _antiderivative(self, polynomial: Node, w: Node) -> Node | None:
        """Return the integral, with respect to the name `w`, of a sum of constant multiples of its powers."""
        parts = polynomial.parts
        if any(map(self._names.is_operator, parts)):
            return None
        if not self._names.varies(polynomial):
            return _product([polynomial, w])
        if polynomial == w:
            return _power_over_exponent(w, 2)
        if polynomial.kind == "^" and parts[0] == w and parts[1].text.isdecimal() and len(parts[1].text) < 3:
            return _power_over_exponent(w, int(parts[1].text) + 1)
        if polynomial.kind in ("sum", "()"):
            return _sum([self._antiderivative(part, w) for part in parts])
        if polynomial.kind == "-":
            return _negated(self._antiderivative(parts[0], w))
        if polynomial.kind == "product" and sum(map(self._names.varies, parts)) == 1:
            return _product([self._antiderivative(p, w) if self._names.varies(p) else p for p in parts])
        return None

    def _without_mobility(self, flux: Node) -> Node | None:
        """Return μ_x for the flux M(u) μ_x, which is 0 along a localized state, as it is at the flat one."""
        if flux.kind in ("-", "()"):
            return self._without_mobility(flux.parts[0])
        if flux.kind != "product":
            return None
        for start, factor in enumerate(flux.parts):
            if self._names.is_operator(factor):
                return _product(flux.parts[start:])
        varying = [factor for factor in flux.parts if self._names.varies(factor)]
        if len(varying) == 1:
            return self._without_mobility(varying[0])
        derivatives = [factor for factor in flux.parts if self._integral(factor)]
        return derivatives[0] if len(derivatives) == 1 else None
