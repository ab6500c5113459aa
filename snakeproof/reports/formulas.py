"""A model's equations in LaTeX, as their author wrote them. Displays need amsmath, and names stay text."""

from __future__ import annotations

import re
import unicodedata
from itertools import pairwise

from snakeproof.bridge.input.formula import spelled
from snakeproof.bridge.input.printing import bare
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.notation import Node, Typed, parse

_GREEK = {spelled(letter) for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"}
_SPECIAL = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "–": "--",
    "—": "---",
    "ß": r"\ss{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030c\u0327", "`'^~\"vc", strict=True))
_OPERATORS = ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh")
_WIDTH = 48
"""Printed characters that fit on a line of an article, beside a left-hand side."""
_BREAK = "\0"
"""Marks where a line may end. No name can hold it."""


def _character(c: str) -> str:
    if c in _SPECIAL or c.isascii():
        return _SPECIAL.get(c, c)
    if spelled(c) in _GREEK:
        return f"$\\{spelled(c)}$"
    base, *marks = list(unicodedata.normalize("NFKD", c))
    if base.isascii() and base.isalnum() and all(mark in _ACCENTS for mark in marks[:1]) and len(marks) < 2:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}" if marks else base
    return f"{{[U+{ord(c):04X}]}}"


def text(name: str) -> str:
    """Any text, for use outside a formula."""
    return "".join(map(_character, name))


def symbol(name: str) -> str:
    """A name, for use in a formula. D_u and beta1 get a subscript, and Re(A) its operator."""
    if part := re.fullmatch(r"(Re|Im)\((.+)\)", name):
        return f"\\operatorname{{{part[1]}}} {symbol(part[2])}"
    if spelled(name) in _GREEK:
        return f"\\{spelled(name)}"
    if re.fullmatch("[A-Za-z]", name):
        return name
    split = re.fullmatch("([A-Za-z]+)(?:_([A-Za-z0-9]+)|([0-9]+))", spelled(name))
    if split and (len(split[1]) == 1 or split[1] in _GREEK):
        index = split[2] or split[3]
        return f"{symbol(split[1])}_{{{symbol(index) if index in _GREEK else index}}}"
    return f"\\mbox{{\\itshape {text(name)}}}"


def _width(latex: str) -> int:
    return len(
        re.sub(r"\\(?:mbox|itshape|frac|left|right|[bB]ig[lr]|operatorname|,)|[{}^_ \0]", "", _short(latex))
    )


def _short(latex: str) -> str:
    return re.sub(r"\\(\w+)", lambda word: "x" if word[1] in (*_GREEK, "partial", "cdot") else word[0], latex)


def _fenced(inner: str, left: str = "(", right: str = ")") -> str:
    """A line may end inside a long bracket, which \\left and \\right would not allow."""
    if _width(inner) > _WIDTH // 2:
        return f"\\bigl{left} {inner} \\bigr{right}"
    inner = inner.replace(_BREAK, "")
    return f"\\left{left} {inner} \\right{right}" if "\\frac" in inner else f"{left}{inner}{right}"


class _Writer:
    def __init__(self, model: Model) -> None:
        self._variables = model.variables
        self._declared = {*model.variables, model.names[2], *dict(model.constants)}
        # Where a subscript would make two names look alike, or look like a derivative, they stay text.
        symbols = [symbol(name) for name in self._declared]
        self._plain = {
            name
            for name in self._declared
            if symbols.count(symbol(name)) > 1 or name.rpartition("_")[0] in model.variables
        }

    def name(self, name: str) -> str:
        stem, _, letters = name.rpartition("_")
        if name in self._plain:
            return f"\\mbox{{\\itshape {text(name)}}}"
        if name in self._declared or not stem:
            return symbol(name)
        if stem in self._variables:
            base = self.name(stem)
            return (f"({base})" if "_" in base else base) + f"_{{{letters}}}"
        orders = {letter: letters.count(letter) for letter in letters}
        return " ".join(f"\\partial_{c}" + (f"^{{{k}}}" if k > 1 else "") for c, k in orders.items())

    def _whole(self, node: Node) -> str:
        """Without its brackets, for a place where no line can end."""
        return self(bare(node)).replace(_BREAK, "")

    def _factors(self, factors: list[Node]) -> str:
        written = ""
        for factor in factors:
            if factor.kind == "/":
                own = self(factor.parts[0])
                written += "/" + (_fenced(own) if factor.parts[0].kind == "number" and "cdot" in own else own)
                continue
            own = self(factor)
            is_unclear = own[0].isdigit() or own.startswith("\\frac") or "/" in written
            written += (f" {_BREAK}\\cdot " if is_unclear else "\\,") + own if written else own
        return written

    def _product(self, factors: tuple[Node, ...]) -> str:
        """Each run of divisors makes a fraction with the factors before it, unless that is too long."""
        pieces, above, below = list[str](), list[Node](), list[Node]()
        for k, factor in enumerate(factors):
            (below if factor.kind == "/" else above).append(factor)
            if k + 1 == len(factors) or (below and factors[k + 1].kind != "/"):
                pieces.append(self._fraction(above, below))
                above, below = [], []
        written = pieces[0]
        for before, piece in pairwise(pieces):
            is_unclear = piece[0].isdigit() or piece.startswith("\\frac") or not before.startswith("\\frac")
            written += (" \\cdot " if is_unclear else "\\,") + piece
        return written

    def _fraction(self, above: list[Node], below: list[Node]) -> str:
        sides = [above, [factor.parts[0] for factor in below]]
        top, bottom = (self._factors([bare(side[0])] if len(side) == 1 else side) for side in sides)
        acts_beyond = any(name.startswith("d_") for factor in above for name in factor.names - self._declared)
        if not below or acts_beyond or max(_width(top), _width(bottom)) > _WIDTH:
            return self._factors(above + below)
        return f"\\frac{{{top}}}{{{bottom}}}".replace(_BREAK, "")

    def _call(self, function: str, argument: Node) -> str:
        if function in ("sqrt", "conj"):
            return f"\\{'sqrt' if function == 'sqrt' else 'overline'}{{{self._whole(argument)}}}"
        return (f"\\{function}" if function in _OPERATORS else f"\\operatorname{{{function}}}") + _fenced(
            self(argument)
        )

    def __call__(self, node: Node) -> str:
        kind, parts = node.kind, node.parts
        if kind == "number":
            digits, _, exponent = node.text.partition("e")
            return f"{digits} \\cdot 10^{{{int(exponent)}}}".removeprefix("1 \\cdot ") if exponent else digits
        if kind == "name":
            return self.name(node.text)
        if kind == "sum":
            first, *rest = map(self, parts)
            return first + "".join(f" {_BREAK}{'' if term[0] == '-' else '+ '}{term}" for term in rest)
        if kind == "product":
            return self._product(parts)
        if kind == "call":
            return self._call(node.text, parts[0])
        if kind == "^":
            base = self(parts[0])
            needs_brackets = parts[0].kind in ("number", "name") and "^" in base
            return f"{_fenced(base) if needs_brackets else base}^{{{self._whole(parts[1])}}}"
        if kind == "_":
            return f"{_fenced(self(bare(parts[0])))}_{{{node.text}}}"
        inner = self(parts[0])
        return (
            f"-{inner}"
            if kind == "-"
            else _fenced(inner, *(("\\lvert ", "\\rvert ") if kind == "||" else "()"))
        )


def _lines(latex: str) -> list[str]:
    lines = [""]
    for piece in latex.split(_BREAK):
        if lines[-1] and _width(lines[-1] + piece) > _WIDTH:
            lines.append("")
        lines[-1] += piece
    return lines


def _tree(formula: str) -> Node:
    return parse(Typed(formula, "a formula"))


def display(model: Model) -> str:
    """The equations, then their constants, as one display that ends with no punctuation."""
    write, rows = _Writer(model), []
    for variable, formula in zip(model.variables, model.equations, strict=True):
        node = _tree(formula)
        left = f"{{{write.name(variable)}}}''" if model.is_solved else "0"
        right = write(node.parts[1] if node.kind == "=" else node)
        left = write(node.parts[0]) if node.kind == "=" else left
        if _width(left) > _WIDTH // 3:
            rows.append("&" + " \\\\\n&\\quad {} ".join(_lines(f"{left} {_BREAK}= {right}")))
        else:
            rows.append(f"{left} &= ".replace(_BREAK, "") + " \\\\\n&\\quad {} ".join(_lines(right)))
    if model.constants:
        values = [f"{write.name(name)} = {write(_tree(value))}" for name, value in model.constants]
        rows.append("&\\text{with } " + " \\\\\n&\\quad {} ".join(_lines(f",\\quad {_BREAK}".join(values))))
    return "\\begin{align*}\n" + ", \\\\\n".join(rows) + "\n\\end{align*}"


def inline(model: Model, expression: Expression) -> str:
    """An expression in u, v and alpha, in the author's names, to stand between dollar signs."""
    return _Writer(model)(_tree(model.text(expression))).replace(_BREAK, "")


def named(model: Model, name: str) -> str:
    """One of the author's names, as `display` prints it."""
    return _Writer(model).name(name) if "(" not in name else symbol(name)


def remarks(model: Model) -> str:
    """Return the sentences that follow the display, and say what each name in it is."""
    unknowns = " and ".join(f"${named(model, name)}$" for name in model.variables)
    sentences = [
        f"The unknown {unknowns} is complex." if model.is_complex else f"The unknowns are {unknowns}."
    ]
    if model.format > 1 and re.search(r"_x*t[xt]*\b", " ".join(model.equations)):
        sentences.append("Solutions are steady: each time derivative is $0$.")
    return " ".join(sentences)


def unused(model: Model, letter: str) -> str:
    """A symbol for a quantity of ours: with a hat, if the author has given the letter another meaning."""
    taken = {symbol(name) for name in (*model.variables, model.names[2], *dict(model.constants))}
    return f"\\hat{{{letter}}}" if letter in taken else letter


def number(decimal: str) -> str:
    """As Python prints a number, such as 6.4e-07 or 105.0, with every digit kept."""
    digits, _, exponent = decimal.removesuffix(".0").partition("e")
    return f"{digits} \\cdot 10^{{{int(exponent)}}}" if exponent else digits
