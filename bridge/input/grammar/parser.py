"""The lenient parser's descent through sums, products, powers and brackets.

    formula = sum ["=" sum]
    sum     = term {term}, where each term but the first has a sign
    term    = {"+" | "-"} product
    product = power {("*" | "/") {"+" | "-"} power | power}
    power   = atom ["^" {"+" | "-"} atom | raised digits]
    atom    = number | derivative | (word | "(" sum ")" | "|" sum "|") {suffix}

Two powers side by side are a product, unless a rule of `ambiguities` refuses them.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Callable
from dataclasses import replace

from snakeproof.bridge.input.brackets import as_atom, bare, bracketed
from snakeproof.bridge.input.grammar import ambiguities, derivatives, labels, powers
from snakeproof.bridge.input.grammar.cursor import Cursor
from snakeproof.bridge.input.grammar.suffixes import read_suffixes, skip_coordinates
from snakeproof.bridge.input.grammar.words import read_word
from snakeproof.bridge.input.names import spelled
from snakeproof.bridge.input.remarks import Remarks
from snakeproof.bridge.input.scope import Scope
from snakeproof.bridge.input.token_patterns import PLAIN_SIGNS
from snakeproof.bridge.input.tokens import Token
from snakeproof.rigorous.equations.notation import DEEPEST, Node

_EULERS_NUMBER = ("e", "E")


def parse_leniently(scope: Scope, remarks: Remarks, is_equation: bool = False) -> Node:
    """Return the tree of the formula of `remarks`, or raise `InputError`. Only an equation may hold =."""
    return Parser(scope, remarks).read_formula(is_equation)


def _joined(kind: str, parts: list[Node]) -> Node:
    """Return the sum or the product of the parts. A single part stands for itself."""
    if len(parts) == 1:
        return parts[0]
    return Node(kind, tuple(parts), column=parts[0].column)


def _raised_number(token: Token) -> Node:
    """Return the whole number that raised digits such as ⁻³ stand for."""
    text = unicodedata.normalize("NFKC", token.text).translate(PLAIN_SIGNS)
    number = Node("number", text=text.lstrip("-"), column=token.column)
    if text.startswith("-"):
        return Node("-", (number,), column=token.column)
    return number


class Parser(Cursor):
    """Reads one formula. Each `read_` method reads one construct from the next token on, and returns it."""

    def __init__(self, scope: Scope, remarks: Remarks) -> None:
        super().__init__(scope, remarks)
        self._bracketed_orders: list[powers.BracketedOrder] = []
        self._in_bars = False
        """Whether the innermost open bracket is a |, so that the next | closes it."""

    def read_formula(self, is_equation: bool) -> Node:
        """Read all the tokens, as a sum, or as two sums with = between them if this is an equation."""
        labels.check_for_a_label_at_the_start(self)
        node = self._read_sum()
        if is_equation and self.sees("="):
            equals = self.advance()
            node = Node("=", (node, self._read_sum()), column=equals.column)
        if self.next.kind != "end":
            self.refuse_next("an operator")
        for power in self._bracketed_orders:
            powers.check_a_bracketed_order(self, power, node)
        return node

    def _read_sum(self) -> Node:
        """Read one or more terms."""
        terms = [self._read_term()]
        while self.sees("+", "-"):
            terms.append(self._read_term())
        return _joined("sum", terms)

    def _read_term(self) -> Node:
        """Read a product and the signs before it."""
        column = self.next.column
        is_negated = self._read_signs()
        product = self._read_product()
        if is_negated:
            return Node("-", (product,), column=column)
        return product

    def _read_signs(self) -> bool:
        """Read any run of + and -, and return whether it amounts to a minus."""
        is_negated = False
        while sign := self.take("+", "-"):
            if sign.text == "-":
                is_negated = not is_negated
        return is_negated

    def _read_signed(self, read_operand: Callable[[], Node]) -> Node:
        """Read an operand that may have signs, as in u*-v or u^-2. A negated one gets brackets."""
        column = self.next.column
        is_negated = self._read_signs()
        operand = read_operand()
        if is_negated:
            return bracketed(Node("-", (operand,), column=column))
        return operand

    def sees_factor(self) -> bool:
        """Return whether a factor that needs no * starts next. A number needs one: u 2 is refused."""
        if self.sees("|"):
            return not self._in_bars
        return self.sees("(") or self.next.is_word or self.next.kind == "derivative"

    def _read_product(self) -> Node:
        """Read one or more factors, which are joined by *, by /, or by nothing."""
        factors = [self._read_power()]
        while True:
            if self.sees("*", "/"):
                factors.append(self._read_factor_with_its_sign(factors[-1]))
            elif self.sees_factor():
                factors.append(self._read_factor_beside(factors[-1]))
            else:
                break
        return _joined("product", derivatives.with_last_operator_applied(factors, self.scope))

    def _read_factor_with_its_sign(self, left: Node) -> Node:
        """Read the * or / after the factor `left`, and the next factor. A divisor is a node of kind "/"."""
        gap = self.gap
        sign = self.advance()
        ambiguities.check_a_star(self, left, gap)
        factor = self._read_signed(self._read_power)
        if sign.text == "/":
            return Node("/", (factor,), column=sign.column)
        return factor

    def _read_factor_beside(self, left: Node) -> Node:
        """Read a factor that follows the factor `left` with no sign between them, as in 2u or u(1 - u)."""
        start = self.next
        gap = self.gap
        labels.check_for_a_label(self)
        right = self._read_power()
        ambiguities.refuse_an_unclear_product(self, ambiguities.Neighbours(left, gap, right, start))
        return right

    def _read_power(self) -> Node:
        """Read an atom, and its exponent if it has one. A power of e is a call of exp."""
        start = self.next
        base = self._read_atom()
        if not self.sees_exponent():
            return base
        caret = self.next
        if power := powers.bracketed_order(self, base):
            self._bracketed_orders.append(power)
        exponent = self.read_exponent()
        base = powers.with_a_late_subscript(self, base, exponent)
        powers.warn_of_a_declared_e(self, base, exponent, caret)
        # `read_word` has read the e as exp(1), unless it is one of the author's names.
        is_exponential = base.kind == "call" and spelled(start.text) in _EULERS_NUMBER
        powers.refuse_an_unclear_end_of_exponent(self, caret, exponent, is_exponential)
        if is_exponential:
            return replace(base, parts=(bare(exponent),))
        if derivatives.is_operator(base, self.scope) and derivatives.is_usual_order(exponent):
            return derivatives.operator_power(self, base, exponent, start)
        return Node("^", (base, exponent), column=caret.column)

    def read_exponent(self) -> Node:
        """Read raised digits, or a ^ and one atom with its signs. Call this only if `sees_exponent`."""
        token = self.advance()
        if token.kind == "raised":
            exponent = _raised_number(token)
        else:
            powers.check_the_start_of_an_exponent(self)
            exponent = self._read_signed(self._read_atom_of_exponent)
        powers.refuse_a_power_of_a_power(self)
        return as_atom(exponent)

    def _read_atom_of_exponent(self) -> Node:
        """Read an atom, but leave the marks that follow it: in e^{u}_{xx} they are not the exponent's."""
        if self.sees("(", "|"):
            return self._read_brackets()
        if not self.next.is_word:
            return self._read_atom()
        word = read_word(self)
        powers.refuse_a_derivative_as_exponent(self, word)
        skip_coordinates(self, word)
        return word

    def _read_atom(self) -> Node:
        """Read a number, a derivative, or else a word or a bracket with the marks that follow it."""
        if self.sees("(", "|"):
            return read_suffixes(self, self._read_brackets())
        if self.next.is_word:
            return read_suffixes(self, read_word(self))
        if self.next.kind == "derivative":
            return derivatives.read_derivative(self)
        if self.next.kind != "number":
            self.refuse_next("a number, a name or '('")
        number = self.advance()
        ambiguities.check_for_an_uncertainty(self)
        return Node("number", text=number.text, column=number.column)

    def _read_brackets(self) -> Node:
        """Read a sum in brackets, or between the bars of an absolute value."""
        opening = self.advance()
        closing = ")" if opening.text == "(" else "|"
        (inner,) = self.read_until(closing, opening)
        return Node(opening.text + closing, (inner,), column=opening.column)

    def read_until(self, closing: str, opening: Token, count: int = 1) -> list[Node]:
        """Read `count` sums with commas between them, and then the sign `closing`. Return the sums.

        `opening` is the bracket before them, which has been read already.
        """
        self._open_brackets += 1
        if self._open_brackets > DEEPEST:
            self.refuse(f"brackets are nested deeper than the limit of {DEEPEST}", opening)
        was_in_bars = self._in_bars
        self._in_bars = closing == "|"

        sums = [self._read_sum()]
        while len(sums) < count and self.take(","):
            sums.append(self._read_sum())
        if self.next.kind == "end":
            self.refuse("this bracket is never closed", opening)
        if len(sums) < count:
            self.refuse_next("','")
        self.expect(closing, f"an operator or '{closing}'")

        self._open_brackets -= 1
        self._in_bars = was_in_bars
        return sums
