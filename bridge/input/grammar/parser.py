"""A formula as people write it, read into a tree of the strict notation. Two readings mean a refusal."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import replace
from typing import NoReturn

from snakeproof.bridge.input.printing import as_atom, bare, bracketed
from snakeproof.bridge.input.scope import Scope, function_called
from snakeproof.bridge.input.tokens import SIGNS, Token, spelled, tokens
from snakeproof.rigorous.equations.notation import DEEPEST, Node, Typed

_WORDS = ("name", "command")
_OPERATOR = re.compile("d_[xt]+")
_CAUSES = {
    ",": "unexpected ','; write decimals with a point, as in 1.8",
    "=": "unexpected '='; give the right-hand side alone, or one equation in each entry of equations",
    ")": "this ')' is out of place",
    "//": "// means other things in other languages: write /",
    "\\": "this backslash starts nothing that is known here",
    "∂": "write a derivative as ∂x² u, ∂²u/∂x² or u_xx; space is called x",
}
_CAUSES |= dict.fromkeys("\u0307\u0308", "a dot may be a derivative in x or in t: write u_x or u_t")
_CAUSES |= dict.fromkeys(
    "<>?≤≥", "a condition is not analytic, and the proof expands every term in power series"
)
_CAUSES |= dict.fromkeys("∫⋆", "a nonlocal term cannot appear: the proof is about differential equations")
_CAUSES |= dict.fromkeys(
    "%!#", "this sign has no meaning here; a comment goes after the closing quote, behind #"
)
_CAUSES |= dict.fromkeys(
    ":±", "a formula has one value; a range is written [0.3, 0.4], with no quotes around it"
)


def _joined(kind: str, parts: list[Node]) -> Node:
    return Node(kind, tuple(parts), column=parts[0].column) if parts[1:] else parts[0]


class _Parser:
    def __init__(self, typed: Typed, scope: Scope) -> None:
        self._typed, self._scope = typed, scope
        self._tokens = list(tokens(typed, scope.names, scope.declared))
        self._at = self._depth = 0
        self._in_bars = False

    def _fail(self, cause: str, token: Token) -> NoReturn:
        self._typed.refuse(cause, token.column)

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    @property
    def _gap(self) -> str:
        """What stands between the last token and the next."""
        return self._typed.text[self._tokens[self._at - 1].end : self._next.column]

    def _sees(self, *texts: str) -> bool:
        return self._next.kind == "sign" and self._next.text in texts

    def _take(self, *texts: str) -> Token | None:
        if not self._sees(*texts):
            return None
        self._at += 1
        return self._tokens[self._at - 1]

    def _ahead(self, pattern: str) -> re.Match[str] | None:
        """Matches the next few tokens, each followed by a space."""
        return re.match(
            pattern, "".join(f"{token.text} " for token in self._tokens[self._at : self._at + 12])
        )

    def _unexpected(self, wanted: str) -> NoReturn:
        token = self._next
        if token.kind == "end":
            self._fail(f"the formula ends where {wanted} should follow", token)
        found = self._typed.text[token.column : token.end][:20]
        self._fail(_CAUSES.get(token.text, f"expected {wanted}, but found {found!r}"), token)

    def whole(self, is_equation: bool) -> Node:
        node = self._sum()
        if is_equation and (sign := self._take("=")):
            node = Node("=", (node, self._sum()), column=sign.column)
        if self._next.kind != "end":
            self._unexpected("an operator")
        return node

    def _is_negated(self) -> bool:
        negated = False
        while token := self._take("+", "-"):
            negated ^= token.text == "-"
        return negated

    def _sum(self) -> Node:
        terms: list[Node] = []
        while not terms or self._sees("+", "-"):
            column, negated, term = self._next.column, self._is_negated(), self._product()
            terms.append(Node("-", (term,), column=column) if negated else term)
        return _joined("sum", terms)

    def _signed(self, node_of: str) -> Node:
        column, negated = self._next.column, self._is_negated()
        node = self._power() if node_of == "factor" else self._atom()
        return bracketed(Node("-", (node,), column=column)) if negated else node

    def _starts_factor(self) -> bool:
        opens = self._sees("(") or (self._sees("|") and not self._in_bars)
        return opens or self._next.kind in (*_WORDS, "derivative")

    def _product(self) -> Node:
        factors = [self._power()]
        while True:
            token, gap, last = self._next, self._gap, factors[-1]
            if self._take("*", "/"):
                if self._scope.is_complex and token.text == "*" and not gap and not self._is_operand_next():
                    self._fail("this * may mean the conjugate: write conj(A), or add brackets", token)
                factor = self._signed("factor")
                factors.append(Node("/", (factor,), column=token.column) if token.text == "/" else factor)
            elif self._starts_factor():
                factors.append(self._power())
                self._check_juxtaposed(last, gap, factors[-1], token)
            else:
                return _joined("product", self._fused(factors))

    def _is_operand_next(self) -> bool:
        return not self._gap and (self._starts_factor() or self._next.kind == "number")

    def _check_juxtaposed(self, last: Node, gap: str, factor: Node, token: Token) -> None:
        is_constant = self._scope.is_constant
        if "\n" in gap:
            self._fail("an operator is missing between two lines", token)
        if last.kind == "/" and (not gap or is_constant(factor.names) or not is_constant(last.names)):
            self._fail("it is unclear whether this is part of the divisor: add * or brackets", token)
        if not gap and self._is_operator(last) and factor.kind == "^" and token.text == "(":
            self._fail("it is unclear whether the power or the derivative comes first: add brackets", token)

    def _is_operator(self, node: Node) -> bool:
        hidden = node.text in self._scope.declared or "d" in self._scope.variables
        return node.kind == "name" and _OPERATOR.fullmatch(node.text) is not None and not hidden

    def _fused(self, factors: list[Node]) -> list[Node]:
        """∂t u is u_t, where nothing else can be meant."""
        if len(factors) > 1 and self._is_operator(factors[-2]) and self._is_variable(factors[-1]):
            before = {name for factor in factors[:-2] for name in factor.names}
            if not any(map(_OPERATOR.fullmatch, before)):
                return [*factors[:-2], self._derivative(factors[-1], factors[-2].text[2:])]
        return factors

    def _is_variable(self, node: Node) -> bool:
        return node.kind == "name" and node.text in self._scope.variables

    def _is_raised(self) -> bool:
        return self._next.kind == "raised" or self._sees("^")

    def _exponent(self) -> Node:
        token = self._next
        self._at += 1
        if token.kind == "raised":
            digits = unicodedata.normalize("NFKC", token.text).translate(SIGNS)
            node = Node("number", text=digits.lstrip("-"), column=token.column)
            node = Node("-", (node,), column=token.column) if digits[0] == "-" else node
        else:
            node = self._signed("exponent")
        if self._is_raised():
            self._fail("a power of a power needs brackets", self._next)
        return as_atom(node)

    def _power(self) -> Node:
        first, base = self._next, self._atom()
        if not self._is_raised():
            return base
        token, exponent = self._next, self._exponent()
        is_euler = base.kind == "call" and first.text in ("e", "E", "ℯ")
        is_open = token.kind != "raised" and self._tokens[self._at - 1].text != ")"
        is_new = is_euler or not self._scope.is_constant(exponent.names)
        if is_new and is_open and (self._sees("/") or self._starts_factor()) and not self._gap:
            self._fail("it is unclear whether this is part of the exponent: add brackets", self._next)
        if is_euler:
            return replace(base, parts=(bare(exponent),))
        if self._is_operator(base) and exponent.text in ("2", "4") and exponent.kind == "number":
            return self._operator(base.text[2:] * int(exponent.text), first)
        return Node("^", (base, exponent), column=token.column)

    def _inside(self, opening: Token, closing: str, most: int = 1) -> list[Node]:
        """Up to `most` formulas, and the sign that closes them."""
        self._depth += 1
        if self._depth > DEEPEST:
            self._fail(f"brackets are nested deeper than the limit of {DEEPEST}", opening)
        outside, self._in_bars = self._in_bars, closing == "|"
        nodes = [self._sum()]
        while len(nodes) < most and self._take(","):
            nodes.append(self._sum())
        if self._next.kind == "end":
            self._fail("this bracket is never closed", opening)
        if len(nodes) < most or not self._take(closing):
            self._unexpected("','" if len(nodes) < most else f"an operator or '{closing}'")
        self._depth, self._in_bars = self._depth - 1, outside
        return nodes

    def _atom(self) -> Node:
        token = self._next
        if self._take("(", "|"):
            kind = "()" if token.text == "(" else "||"
            return self._suffixed(Node(kind, tuple(self._inside(token, kind[1])), column=token.column))
        if token.kind not in ("number", "derivative", *_WORDS):
            self._unexpected("a number, a name or '('")
        self._at += 1
        if token.kind == "number":
            if not self._gap and self._ahead(r"\( \d+ \) "):
                self._fail(
                    "this may be an uncertainty or a repeating decimal: for a product, add *", self._next
                )
            return Node("number", text=token.text, column=token.column)
        if token.kind == "derivative" and not token.text:
            return self._operator(token.letters, token)
        if token.kind == "derivative":
            own = self._scope.variable(token.text)
            if own is None:
                self._fail(self._scope.unknown(f"{token.text}_{token.letters}", False), token)
            return self._derivative(Node("name", text=own, column=token.column), token.letters)
        return self._suffixed(self._word(token))

    def _operator(self, letters: str, token: Token) -> Node:
        node = Node("name", text=f"d_{letters}", column=token.column)
        if not self._is_operator(node):
            self._fail(f"this is the operator d_{letters}, which one of your names hides: rename that", token)
        return node

    def _derivative(self, node: Node, letters: str) -> Node:
        if node.kind == "_":
            return replace(node, text=node.text + letters)
        if self._is_variable(node) and spelled(f"{node.text}_{letters}") not in self._scope.declared:
            return replace(node, text=f"{node.text}_{letters}")
        return Node("_", (node if node.kind == "call" else bracketed(node),), letters, node.column)

    def _suffixed(self, node: Node) -> Node:
        """With its primes, its _xx, the star of a conjugate, and an argument (x) or (x, t)."""
        for _ in range(DEEPEST):
            token, varies = (
                self._next,
                not self._scope.is_constant(node.names - {self._scope.parameter or ""}),
            )
            is_free = (
                token.kind == "name" and not self._gap and spelled(token.text) not in self._scope.declared
            )
            if token.kind == "primes" or (is_free and re.fullmatch("(?:_[xt]+)+|[ₓₜ]+|xx+", token.text)):
                if not varies:
                    self._fail("this is the derivative of something that does not depend on x", token)
                node = self._derivative(node, token.letters or spelled(token.text).replace("_", ""))
                self._at += 1
            elif token.kind == "star" and self._scope.is_complex:
                node = Node("call", (bare(node),), "conj", node.column)
                self._at += 1
            elif varies and node.kind in ("name", "_") and not self._gap and (at := self._argument()):
                self._at += at
            else:
                return node
        self._fail(f"there are more than {DEEPEST} marks in a row", self._next)

    def _argument(self) -> int:
        """The number of tokens in a (x) or a (x, t) that comes next."""
        found = self._ahead(r"\( (?:x|x , t|t , x) \) ")
        words = found[0].split() if found else []
        return len(words) if self._scope.declared.isdisjoint(words) else 0

    def _word(self, token: Token) -> Node:
        scope, name, column = self._scope, spelled(token.text), token.column
        function = "diff" if name == "D" and self._is_mathematica() else function_called(name)
        if name in scope.names and not (function and (token.kind == "command" or name == "D")):
            self._refuse_an_index(token)
            return Node("name", text=scope.names[name], column=column)
        if name in scope.declared and not function:
            self._fail(scope.unknown(token.text, False), token)
        if scope.is_complex and name in ("i", "I", "j", "im"):
            return Node("name", text="i", column=column)
        if function:
            return self._call(function, token)
        if name in ("pi", "Pi", "PI", "M_PI") and "pi" not in scope.declared:
            return Node("name", text="pi", column=column)
        if name in ("e", "E") and self._is_raised():
            return Node("call", (Node("number", text="1", column=column),), "exp", column)
        return self._built_in_derivative(token)

    def _built_in_derivative(self, token: Token) -> Node:
        scope, text = self._scope, unicodedata.normalize("NFKC", token.text[:99])
        if scope.variables and (found := re.fullmatch("(.+?)_?([xt]+)", text)):
            stem, letters = found.groups()
            if "_" in text or token.text != text or scope.declared.isdisjoint(letters):
                if own := scope.variable(stem):
                    return self._derivative(Node("name", text=own, column=token.column), letters)
                if text == f"d_{letters}":
                    return self._operator(letters, token)
                if stem == "d" and (opening := self._take("(")):
                    return self._derivative(as_atom(self._inside(opening, ")")[0]), letters)
        if scope.variables and spelled(text) == "Delta":
            return self._operator("xx", token)
        if (
            scope.variables
            and text[0] == "Δ"
            and "Delta" not in scope.declared
            and (own := scope.variable(text[1:]))
        ):
            return self._derivative(Node("name", text=own, column=token.column), "xx")
        barred = unicodedata.normalize("NFD", text)
        if scope.is_complex and barred[-1] == "\u0304" and (own := scope.variable(barred[:-1])):
            return Node("call", (Node("name", text=own, column=token.column),), "conj", token.column)
        self._fail(scope.unknown(token.text, self._sees("(")), token)

    def _refuse_an_index(self, token: Token) -> None:
        found = self._ahead(r"\( (?:\( (\w+) \)|(\w+)) \) ")
        index = spelled(found[1] or found[2]) if found else ""
        is_named = index in self._scope.names and not self._scope.variable(index) and not self._gap
        if index.isdecimal() or (is_named and self._scope.variable(token.text)):
            self._fail(
                f"{token.text}({index[:20]}) may be an index or an argument: call each variable and constant "
                f"by its own name, and write a product as {index[:20]}*{token.text}",
                token,
            )

    def _is_mathematica(self) -> bool:
        """Whether a square bracket comes next, with a comma of its own."""
        if self._typed.text[self._next.column : self._next.end] != "[":
            return False
        depth = 0
        for token in self._tokens[self._at : self._at + 200]:
            depth += (token.text == "(") - (token.text == ")")
            if depth == 0 or (depth == 1 and token.text == ","):
                break
        return depth == 1 and token.text == ","

    def _call(self, function: str, token: Token) -> Node:
        column, exponent = token.column, self._exponent() if self._is_raised() else None
        if exponent and not (exponent.kind == "number" and exponent.text.isdecimal()):
            self._fail(f"this may be the inverse function: write a power as {function}(u)^(-1)", token)
        if (
            function == "sqrt"
            and token.kind == "command"
            and self._typed.text.startswith("[", self._next.column)
        ):
            self._fail("write this root as a power, such as u^(1/3)", token)
        if function in ("pow", "frac", "diff"):
            node = self._of_two(function, token)
        else:
            opening = self._take("(")
            argument = bare(self._inside(opening, ")")[0]) if opening else self._unbracketed(function, token)
            node = Node("call", (argument,), function, column)
            node = Node("||", (argument,), column=column) if function.startswith("abs") else node
            if function == "abs2":
                node = bracketed(Node("^", (node, Node("number", text="2")), column=column))
        return bracketed(Node("^", (node, exponent), column=column)) if exponent else node

    def _unbracketed(self, function: str, token: Token) -> Node:
        """The u of sin u, if nothing after it could belong to it."""
        word = self._next
        own = self._scope.names.get(spelled(word.text)) if word.kind in _WORDS else None
        if own or word.kind == "number":
            self._at += 1
            ends = self._next.kind == "end" or self._sees("+", "-", ")", "=", ",")
            another = self._next.kind in _WORDS and function_called(self._next.text)
            if ends or (another and spelled(self._next.text) not in self._scope.declared):
                return Node("name" if own else "number", text=own or word.text, column=word.column)
        self._fail(f"it is unclear how far {token.text} reaches: add brackets, as in {function}(u)", token)

    def _of_two(self, function: str, token: Token) -> Node:
        opening = self._take("(") or self._unexpected("'('")
        if function == "pow":
            return bracketed(
                Node("^", tuple(map(as_atom, self._inside(opening, ")", 2))), column=token.column)
            )
        if function == "frac":
            above = as_atom(self._inside(opening, ")")[0])
            below = as_atom(self._inside(self._take("(") or self._unexpected("'{'"), ")")[0])
            return bracketed(_joined("product", [above, Node("/", (below,), column=below.column)]))
        node = as_atom(self._inside(opening, ",")[0])
        found = self._ahead(r"([xt]) , ([1-8]) \) |\( ([xt]) , ([1-8]) \) \) |([xt] , )*[xt] \) ")
        if not found:
            self._fail("write this derivative as diff(u, x, 2), D[u, {x, 2}] or u_xx", token)
        self._at += len(found[0].split())
        return self._derivative(node, re.sub("[^xt]", "", found[0]) * int(found[2] or found[4] or 1))


def tree(typed: Typed, scope: Scope, is_equation: bool = False) -> Node:
    return _Parser(typed, scope).whole(is_equation)
