"""The exact value of a formula of the strict notation, at a steady state (Lemma 22)."""

from __future__ import annotations

from fractions import Fraction
from functools import reduce

from snakeproof.rigorous.equations.declarations import OPERATOR_STEM, Declarations
from snakeproof.rigorous.equations.expansion import (
    D_BY_DX,
    HALF,
    IMAGINARY,
    MOST_DIGITS,
    ExactAlgebra,
    conjugate,
    imaginary_part,
    real_part,
    size_of,
    within_size,
)
from snakeproof.rigorous.equations.expression import ONE, PI, Expression, Undefined
from snakeproof.rigorous.equations.notation import Node, Typed

FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sech", "conj", "Re", "Im")
"""The functions that a formula may call."""
_UNAPPLIED = "an operator such as d_xx needs constant coefficients, and a variable after it to act on"
_LONGEST_EXPONENT = 5
"""The most characters after the e of a number. A longer exponent is refused before it is converted."""
_NAMES_PER_OPERATION = 10
"""Each node looks through the different names below it. So many of them are charged as one operation."""
_COPIED_PER_OPERATION = 100
"""Each use of a constant handles its whole value. So many characters of that are charged as one operation."""


def _number(text: str) -> Fraction:
    """Return the exact value of a decimal such as 2.5e-3, if it is within the limit of digits."""
    digits, _, exponent = text.partition("e")
    too_long = len(digits) > MOST_DIGITS + 1 or len(exponent) > _LONGEST_EXPONENT
    if too_long or abs(int(exponent or 0)) > MOST_DIGITS:
        raise Undefined(f"a number has more than {MOST_DIGITS} digits")
    return Fraction(text)


class Meaning:
    """Expands the formulas of one model into expressions in u, v, their x-derivatives, alpha and i.

    Two real variables become u and v. A single real one becomes u, and its second derivative is v. A
    complex one becomes u + i v. The parameter becomes alpha, and every time derivative is 0.

    `known` gives the value of each declared name, and the caller adds the constants to it. A declared
    name hides `pi`, `d_xx` or `u_x`. `exactly` does the arithmetic, and counts its work.
    """

    def __init__(self, variables: tuple[str, ...], parameter: str, is_complex: bool) -> None:
        u = Expression.term(1, "u")
        v = Expression.term(1, "v")
        is_fourth_order = len(variables) == 1 and not is_complex
        after_du = "v" if is_fourth_order else "ddu"
        self.exactly = ExactAlgebra({"u": "du", "du": after_du, "v": "dv", "dv": "ddv"})
        first_variable = u + IMAGINARY * v if is_complex else u
        self._variables = dict(zip(variables, [first_variable, v], strict=False))
        self.known = self._variables | {parameter: Expression.term(1, "alpha")}
        self._built_in = {"pi": PI}
        if is_complex:
            self._built_in["i"] = IMAGINARY

    @property
    def _names(self) -> Declarations:
        return Declarations(self._variables, self.known)

    def of(self, node: Node, typed: Typed) -> Expression:
        """Return the value of the tree `node`, or raise an InputError that points into its text `typed`."""
        self._typed = typed
        if self._names.is_operator(node):
            typed.refuse(_UNAPPLIED, node.column)
        return self._value(node)

    def _value(self, node: Node) -> Expression:
        """Return the value of a branch. That of an operator is a polynomial in D_BY_DX."""
        operators = [part for part in node.parts if self._names.is_operator(part)]
        if operators and not self._may_hold_operators(node):
            self._typed.refuse(_UNAPPLIED, operators[0].column)
        try:
            return within_size(self._expanded(node))
        except Undefined as error:
            self._typed.refuse(str(error), node.column)

    def _may_hold_operators(self, node: Node) -> bool:
        """Return whether parts of the node may be operators: in a product, or within a larger operator."""
        if node.kind == "product":
            return True
        if self._names.varies(node):
            return False
        if node.kind == "^":
            _, exponent = node.parts
            return not self._names.is_operator(exponent)
        return node.kind in ("sum", "-", "()")

    def _expanded(self, node: Node) -> Expression:
        """Return the value of a node from the values of its parts.

        A single value also passes through `exactly.sum`, which counts its work and checks its limits.
        """
        exactly = self.exactly
        exactly.spend(1 + len(node.names) // _NAMES_PER_OPERATION)
        match node.kind:
            case "number":
                return exactly.sum([Expression.term(_number(node.text))])
            case "name":
                return self._name(node.text)
            case "sum":
                return exactly.sum(map(self._value, node.parts))
            case "product":
                return self._product(node.parts)
            case "^":
                base, exponent = node.parts
                return self._power(base, self._value(exponent))
            case "||":
                raise Undefined(
                    "an absolute value is not analytic at 0, unless its power is even, as in |u|^2"
                )
            case "=":
                left, right = node.parts
                return exactly.sum([self._value(left), -self._value(right)])
            case "_":
                return self._derivative(self._value(node.parts[0]), node.text)
            case "call":
                return self._call(node.text, self._value(node.parts[0]))
            case "/":
                return exactly.call("reciprocal", self._value(node.parts[0]))
            case "-":
                return exactly.sum([-self._value(node.parts[0])])
            case _:  # Brackets.
                return exactly.sum([self._value(node.parts[0])])

    def _name(self, name: str) -> Expression:
        """Return the value of a declared name, a built-in one, a variable's derivative or an operator."""
        if name in self.known:
            self.exactly.spend(size_of(self.known[name]) // _COPIED_PER_OPERATION)
            return self.known[name]
        if name in self._built_in:
            return self._built_in[name]
        stem, letters = self._names.split(name)
        if stem in self._variables:
            return self._derivative(self._variables[stem], letters)
        if stem != OPERATOR_STEM or not letters:
            raise Undefined(f"unknown name {name[:50]!r}")
        if "t" in letters:
            return Expression()
        return self.exactly.power(D_BY_DX, Expression.term(len(letters)))

    def _derivative(self, value: Expression, letters: str) -> Expression:
        """Differentiate once for each letter. At a steady state, a t among them makes the result 0."""
        if "t" in letters:
            return Expression()
        for _ in letters:
            value = self.exactly.along_x(value)
        return value

    def _product(self, factors: tuple[Node, ...]) -> Expression:
        """Return the value of a product. Its operators act on the one later factor that depends on x.

        With two such factors it would be unclear how far they act, so that is refused.
        """
        names = self._names
        varying = [position for position, factor in enumerate(factors) if names.varies(factor)]
        operators = [position for position, factor in enumerate(factors) if names.is_operator(factor)]
        values = [self._value(factor) for factor in factors]
        if operators and varying:
            target = varying[-1]
            if target < operators[-1]:
                raise Undefined(_UNAPPLIED)
            within_reach = [position for position in varying if position > operators[0]]
            if len(within_reach) > 1 or factors[target].kind == "/":
                raise Undefined("it is unclear how far the operator acts: add brackets, as in d_xx*(u*v)")
            operator = reduce(self.exactly.times, [values[position] for position in operators])
            values[target] = self.exactly.operate(operator, values[target])
            for position in operators:
                values[position] = ONE
        return reduce(self.exactly.times, values)

    def _power(self, base: Node, exponent: Expression) -> Expression:
        """Return base^exponent. For an even p, the power |q|^p of a modulus is (q conj(q))^(p/2)."""
        number = exponent.number
        if self._names.is_operator(base):
            if number is None or number.denominator != 1 or number < 0:
                raise Undefined("the power of an operator must be a whole number, and not negative")
        elif base.kind == "||" and number is not None and number % 2 == 0:
            inside = self._value(base.parts[0])
            squared_modulus = self.exactly.times(inside, conjugate(inside))
            return self.exactly.power(squared_modulus, HALF * exponent)
        return self.exactly.power(self._value(base), exponent)

    def _call(self, function: str, argument: Expression) -> Expression:
        """Return function(argument), written with the few functions that an Expression knows."""
        exactly = self.exactly
        if function not in FUNCTIONS:
            raise Undefined(f"{function[:50]}(…) is unknown; the functions are {', '.join(FUNCTIONS)}")
        match function:
            case "conj":
                return exactly.sum([conjugate(argument)])
            case "Re":
                return exactly.sum([real_part(argument)])
            case "Im":
                return exactly.sum([imaginary_part(argument)])
            case "sqrt":
                return exactly.power(argument, HALF)
            case "tan":
                sine = exactly.call("sin", argument)
                cosine = exactly.call("cos", argument)
                return exactly.times(sine, exactly.call("reciprocal", cosine))
            case "sinh" | "cosh":
                rising = exactly.call("exp", argument)
                falling = exactly.call("exp", -argument)
                doubled = rising + falling if function == "cosh" else rising - falling
                return exactly.times(HALF, doubled)
            case "sech":
                return exactly.call("reciprocal", self._call("cosh", argument))
            case _:
                return exactly.call(function, argument)
