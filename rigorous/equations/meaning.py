"""The exact value of a formula of the strict notation, at a steady state (Lemma 22)."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import reduce

from snakeproof.rigorous.equations.expansion import (
    HALF,
    IMAGINARY,
    MOST_DIGITS,
    D,
    ExactAlgebra,
    conjugate,
    parts,
    small,
)
from snakeproof.rigorous.equations.expression import ONE, PI, Expression, Undefined
from snakeproof.rigorous.equations.notation import Node, Typed

FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sech", "conj", "Re", "Im")
_DERIVATIVE = re.compile(r"(.+)_([xt]+)")
_UNAPPLIED = "an operator such as d_xx needs constant coefficients, and a variable after it to act on"


class Meaning:
    """`known` gives the value of each declared name. Such a name hides `pi`, `d_xx` or `u_x`."""

    def __init__(self, variables: tuple[str, ...], parameter: str, is_complex: bool) -> None:
        u, v = Expression.term(1, "u"), Expression.term(1, "v")
        fourth_order = len(variables) == 1 and not is_complex
        self.exactly = ExactAlgebra({"u": "du", "du": "v" if fourth_order else "ddu", "v": "dv", "dv": "ddv"})
        self._variables = dict(zip(variables, [u + IMAGINARY * v if is_complex else u, v], strict=False))
        self.known = self._variables | {parameter: Expression.term(1, "alpha")}
        self._built_in = {"pi": PI, "i": IMAGINARY} if is_complex else {"pi": PI}

    def of(self, node: Node, typed: Typed) -> Expression:
        self._typed = typed
        if self._is_operator(node):
            typed.refuse(_UNAPPLIED, node.column)
        return self._value(node)

    def _stem(self, name: str) -> str:
        """u for u_xx, and d for d_xx."""
        derivative = None if name in self.known else _DERIVATIVE.fullmatch(name)
        return derivative[1] if derivative else name

    def _varies(self, node: Node) -> bool:
        return any(self._stem(name) in self._variables for name in node.names)

    def _is_operator(self, node: Node) -> bool:
        return any(name != self._stem(name) == "d" for name in node.names) and not self._varies(node)

    def _value(self, node: Node) -> Expression:
        try:
            operators = [part for part in node.parts if self._is_operator(part)]
            allowed = node.kind == "product" or (
                node.kind in ("sum", "-", "()", "^") and not self._varies(node)
            )
            if operators and (not allowed or (node.kind == "^" and self._is_operator(node.parts[1]))):
                self._typed.refuse(_UNAPPLIED, operators[0].column)
            return small(self._formed(node))
        except Undefined as error:
            self._typed.refuse(str(error), node.column)

    def _formed(self, node: Node) -> Expression:
        exactly = self.exactly
        exactly.spend(1)
        if node.kind == "number":
            digits, _, exponent = node.text.partition("e")
            if len(digits) > MOST_DIGITS + 1 or len(exponent) > 5 or abs(int(exponent or 0)) > MOST_DIGITS:
                raise Undefined(f"a number has more than {MOST_DIGITS} digits")
            return exactly.sum([Expression.term(Fraction(node.text))])
        if node.kind == "name":
            return self._name(node.text)
        if node.kind == "sum":
            return exactly.sum(map(self._value, node.parts))
        if node.kind == "product":
            return self._product(node.parts)
        if node.kind == "^":
            return self._power(node.parts[0], self._value(node.parts[1]))
        if node.kind == "||":
            raise Undefined("an absolute value is not analytic at 0, unless its power is even, as in |u|^2")
        value = self._value(node.parts[0])
        if node.kind == "=":
            return exactly.sum([value, -self._value(node.parts[1])])
        if node.kind == "_":
            return self._derivative(value, node.text)
        if node.kind == "call":
            return self._call(node.text, value)
        if node.kind == "/":
            return exactly.call("reciprocal", value)
        return exactly.sum([-value if node.kind == "-" else value])

    def _name(self, name: str) -> Expression:
        stem = self._stem(name)
        letters = name[len(stem) + 1 :]
        if name in self.known or name in self._built_in:
            return self.known[name] if name in self.known else self._built_in[name]
        if stem in self._variables:
            return self._derivative(self._variables[stem], letters)
        if stem == "d" and letters:
            return Expression() if "t" in letters else self.exactly.power(D, Expression.term(len(letters)))
        raise Undefined(f"unknown name {name[:50]!r}")

    def _derivative(self, value: Expression, letters: str) -> Expression:
        if "t" in letters:
            return Expression()
        return reduce(lambda lower, _: self.exactly.along_x(lower), letters, value)

    def _product(self, factors: tuple[Node, ...]) -> Expression:
        """Operators act on the one factor after them that depends on x. With two, that would be unclear."""
        varying = [k for k, factor in enumerate(factors) if self._varies(factor)]
        operators = [k for k, factor in enumerate(factors) if self._is_operator(factor)]
        values: Mapping[int, Expression] = dict(enumerate(map(self._value, factors)))
        if operators and varying:
            target = varying[-1]
            if target < operators[-1]:
                raise Undefined(_UNAPPLIED)
            if sum(k > operators[0] for k in varying) > 1 or factors[target].kind == "/":
                raise Undefined("it is unclear how far the operator acts: add brackets, as in d_xx*(u*v)")
            operator = reduce(self.exactly.times, (values[k] for k in operators))
            acted = self.exactly.operate(operator, values[target])
            values = {**values, **dict.fromkeys(operators, ONE), target: acted}
        return reduce(self.exactly.times, values.values())

    def _power(self, base: Node, exponent: Expression) -> Expression:
        number = exponent.number
        if self._is_operator(base) and (number is None or number.denominator != 1 or number < 0):
            raise Undefined("the power of an operator must be a whole number, and not negative")
        if base.kind == "||" and number is not None and number % 2 == 0 and not self._is_operator(base):
            inner = self._value(base.parts[0])
            return self.exactly.power(self.exactly.times(inner, conjugate(inner)), HALF * exponent)
        return self.exactly.power(self._value(base), exponent)

    def _call(self, function: str, value: Expression) -> Expression:
        call, times = self.exactly.call, self.exactly.times
        if function not in FUNCTIONS:
            raise Undefined(f"{function[:50]}(…) is unknown; the functions are {', '.join(FUNCTIONS)}")
        if function in ("conj", "Re", "Im"):
            return self.exactly.sum(
                [conjugate(value) if function == "conj" else parts(value)[function == "Im"]]
            )
        if function == "sqrt":
            return self.exactly.power(value, HALF)
        if function == "tan":
            return times(call("sin", value), call("reciprocal", call("cos", value)))
        if function in ("sinh", "cosh"):
            rising, falling = call("exp", value), call("exp", -value)
            return times(HALF, rising + falling if function == "cosh" else rising - falling)
        return call("reciprocal", self._call("cosh", value)) if function == "sech" else call(function, value)
