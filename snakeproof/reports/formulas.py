r"""A model's equations in LaTeX. Displays need amsmath.

This renders the printed trees of `rigorous.equations.printed_tree`, as the terminal does. What runs off the
page is not read, so whatever is too wide for a line is set in a form that can be broken.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.notation import Node
from snakeproof.rigorous.equations.printed_names import GREEK, escaped, is_word, plain_form
from snakeproof.rigorous.equations.printed_tree import bare, bracketed, is_one_symbol

_GREEK_IN_TEXT = GREEK | {"ι": "iota", "π": "pi", "υ": "upsilon", "Π": "Pi", "Υ": "Upsilon"}
_SPECIAL = {character: "\\" + character for character in "#$%&_{}"} | {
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
"""LaTeX's command for each combining accent that its standard fonts have."""
_BUILT_IN_FUNCTIONS = ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh")
"""The functions for which LaTeX has a command."""
_COVERING_FUNCTIONS = {"sqrt": r"\sqrt", "conj": r"\overline"}
"""The functions that are set as a bar over their argument."""
_LIKE_AN_OPERATOR = ("d", "D", "delta", "Delta", "Gamma", "Theta", "H", "J", "f", "g")
"""Letters that often name a differential, an operator or a function, as in d u, Δ u and Γ(1 + u)."""

_WIDTH = 48
"""How many printed characters fit on a line of an article, beside a left-hand side."""
_MOST_LINES_UNBROKEN = 12
"""A display with more lines than this lets a page end within it."""
_BREAK = "\0"
"""Marks where a line may end. No name can hold it."""
_RAGGED_BREAK = r"\hfil\penalty0\hfilneg{}"
"""Lets a line of a paragraph end here, however short it is."""
_NEXT_LINE = " \\\\\n&\\quad {} "
_ONE_CHARACTER_WIDE = re.compile(rf"\\(?:{'|'.join(GREEK.values())}|partial|cdot|backslash)(?![A-Za-z])")
_WITHOUT_WIDTH = re.compile(r"\\(?:mbox|itshape|frac|left|right|big[lr]|operatorname|,)|[{}^_ \0]")


class _Factor(NamedTuple):
    """A factor of a product, and how it is set."""

    node: Node
    latex: str


def _character(character: str) -> str:
    """Return LaTeX for a character of text, or a code such as [U+96EA] if the standard fonts lack it."""
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character.isascii():
        return character
    if character in _GREEK_IN_TEXT:
        return f"$\\{_GREEK_IN_TEXT[character]}$"
    decomposed = unicodedata.normalize("NFKD", character)
    base = decomposed[0]
    marks = decomposed[1:]
    if base.isascii() and base.isalnum():
        if not marks:
            return base
        if marks in _ACCENTS:
            return f"\\{_ACCENTS[marks]}{{{base}}}"
    return f"{{{escaped(character)}}}"


def text(name: str) -> str:
    """Return any text as LaTeX in ASCII, for use outside a formula. Nothing in it acts as a command."""
    return "".join(map(_character, name))


def number(decimal: str) -> str:
    """Return a number as Python prints it, such as 6.4e-07 or 105.0, in LaTeX with every digit kept."""
    digits, _, exponent = decimal.removesuffix(".0").partition("e")
    if not exponent:
        return digits
    return f"{digits} \\cdot 10^{{{int(exponent)}}}"


def _letter(spelling: str) -> str:
    """Return the command for a spelled Greek letter, and any other text as it is."""
    return f"\\{spelling}" if spelling in GREEK.values() else spelling


def _symbol(name: str) -> str:
    """Return a printed name for use in a formula. D_u and beta1 get a subscript, and a word stays text."""
    if name == "pi":
        return r"\pi"
    parts = plain_form(name)
    if parts is None or is_word(parts.base):
        return f"\\mbox{{\\itshape {text(name)}}}"
    if not parts.subscript:
        return _letter(parts.base)
    return f"{_letter(parts.base)}_{{{_letter(parts.subscript)}}}"


def _derivative(variable: str, letters: str) -> str:
    """Return a variable's derivative. A variable that has a subscript already gets brackets."""
    symbol = _symbol(variable)
    if "_" in symbol:
        symbol = f"({symbol})"
    return f"{symbol}_{{{letters}}}"


def _operator(letters: str) -> str:
    r"""Return the operator that differentiates by these letters, such as \partial_x^{2} for "xx"."""
    factors = []
    for letter, order in Counter(letters).items():
        exponent = f"^{{{order}}}" if order > 1 else ""
        factors.append(f"\\partial_{letter}{exponent}")
    return " ".join(factors)


def _numeral(numeral: str) -> str:
    """Return a number of the strict notation. Digits that fill a line go on after a backslash."""
    digits, _, exponent = numeral.partition("e")
    rows = [digits[start : start + _WIDTH] for start in range(0, len(digits), _WIDTH)]
    mantissa = f"\\backslash {_BREAK}".join(rows)
    if not exponent:
        return mantissa
    power_of_ten = f"10^{{{int(exponent)}}}"
    return power_of_ten if digits == "1" else f"{mantissa} \\cdot {power_of_ten}"


def _width(latex: str) -> int:
    """Estimate how many characters wide a formula is printed. A + or − counts as one and a half."""
    characters = _WITHOUT_WIDTH.sub("", _ONE_CHARACTER_WIDE.sub("x", latex))
    signs = characters.count("+") + characters.count("-")
    return len(characters) + signs // 2


def _unbroken(latex: str) -> str:
    return latex.replace(_BREAK, "")


def _fenced(inner: str, left: str = "(", right: str = ")") -> str:
    r"""Return a formula between two delimiters.

    A line may end inside a long bracket, which \left and \right would not allow. It may also end next to
    the delimiters, where brackets in a row have made the first or the last piece long.
    """
    if _width(inner) > _WIDTH // 2:
        pieces = inner.split(_BREAK)
        if _width(pieces[0]) > _WIDTH // 2:
            inner = _BREAK + inner
        if _width(pieces[-1]) > _WIDTH // 2:
            inner += _BREAK
        return f"\\bigl{left} {inner} \\bigr{right}"
    if "\\frac" in inner:
        return f"\\left{left} {_unbroken(inner)} \\right{right}"
    return f"{left}{_unbroken(inner)}{right}"


def _latex(node: Node) -> str:
    """Return a printed tree in LaTeX, with _BREAK wherever a line may end."""
    match node.kind:
        case "number":
            return _numeral(node.text)
        case "name":
            return _symbol(node.text)
        case "derivative":
            return _derivative(node.parts[0].text, node.text)
        case "operator":
            return _operator(node.text)
        case "sum":
            return _sum(node.parts)
        case "product":
            return _product(node.parts)
        case "quotient":
            return _quotient(*node.parts)
        case "^":
            return _power(*node.parts)
        case "call":
            return _call(node.text, node.parts[0])
        case "-":
            return f"-{_latex(node.parts[0])}"
        case "_":
            return f"{_fenced(_latex(bare(node.parts[0])))}_{{{node.text}}}"
        case "''":
            return f"{{{_latex(node.parts[0])}}}''"
        case "||":
            return _fenced(_latex(node.parts[0]), "\\lvert ", "\\rvert ")
        case "()":
            return _fenced(_latex(node.parts[0]))
    raise ValueError(f"a printed tree has no node of the kind {node.kind!r}")


def _sum(terms: Sequence[Node]) -> str:
    pieces = [_latex(terms[0])]
    for term in terms[1:]:
        sign = "" if term.kind == "-" else "+ "
        pieces.append(f" {_BREAK}{sign}{_latex(term)}")
    return "".join(pieces)


def _base_of(factor: Node) -> Node:
    """Return a factor without its exponents and its subscripts of derivatives."""
    while factor.kind in ("^", "_"):
        factor = factor.parts[0]
    return factor


def _could_act_on_what_follows(factor: Node) -> bool:
    """Return whether a factor is a name, or a power of one, that could pass for an operator or a function."""
    base = _base_of(factor)
    parts = plain_form(base.text) if base.kind == "name" else None
    return parts is not None and parts.base in _LIKE_AN_OPERATOR


def _needs_a_dot(before: _Factor, after: _Factor) -> bool:
    """Return whether two factors could be misread if they simply stood side by side.

    Digits or a fraction could continue a number. A word could be a function of its neighbour, and so
    could any name before a bracket with one symbol in it, as in v (u).
    """
    if after.latex[0].isdigit() or after.latex.startswith("\\frac"):
        return True
    if before.latex.startswith("\\mbox") or after.latex.startswith("\\mbox"):
        return True
    if _could_act_on_what_follows(before.node):
        return True
    base = _base_of(after.node)
    return base.kind == "()" and is_one_symbol(bare(base))


def _product(factors: Sequence[Node]) -> str:
    """Return a product. Its factors stand side by side, with a dot where that is unclear or too wide."""
    pieces = []
    for factor in factors:
        latex = _latex(factor)
        if factor.kind == "quotient" and not latex.startswith("\\frac"):
            latex = _fenced(latex)  # Without them, a slash would seem to divide by the later factors too.
        pieces.append(_Factor(factor, latex))
    product = pieces[0].latex
    for before, after in pairwise(pieces):
        last_piece = product.rpartition(_BREAK)[2]
        next_piece = after.latex.partition(_BREAK)[0]
        if _needs_a_dot(before, after) or _width(last_piece + next_piece) > _WIDTH:
            product += f" {_BREAK}\\cdot {after.latex}"
        else:
            product += f"\\,{after.latex}"
    return product


def _quotient(numerator: Node, denominator: Node) -> str:
    """Return a fraction, or two brackets with a slash between them if either part is too wide for one."""
    above = _latex(bare(numerator))
    below = _latex(bare(denominator))
    if max(_width(above), _width(below)) <= _WIDTH:
        return _unbroken(f"\\frac{{{above}}}{{{below}}}")
    return f"{_fenced(above)} {_BREAK}/ {_fenced(below)}"


def _power(base: Node, exponent: Node) -> str:
    """Return a power. No line can end in an exponent, so one that is too wide is set as pow(base, …)."""
    if base.kind == "operator" and len(base.text) > 1:
        base = bracketed(base)
    below = _latex(base)
    raised = _latex(bare(exponent))
    if _width(raised) <= _WIDTH // 2:
        return f"{below}^{{{_unbroken(raised)}}}"
    return r"\operatorname{pow}" + _fenced(f"{below}, {_BREAK}{raised}")


def _call(function: str, argument: Node) -> str:
    """Return a call. A root or a conjugate has its bar, unless the argument is too wide to stand under it."""
    inner = _latex(bare(argument))
    if function in _COVERING_FUNCTIONS and _width(inner) <= _WIDTH:
        return f"{_COVERING_FUNCTIONS[function]}{{{_unbroken(inner)}}}"
    if function in _BUILT_IN_FUNCTIONS:
        return f"\\{function}{_fenced(inner)}"
    return f"\\operatorname{{{function}}}{_fenced(inner)}"


def _wrapped(latex: str) -> str:
    """Return a formula as rows of align*, each filled as far as a _BREAK allows."""
    lines = [""]
    for piece in latex.split(_BREAK):
        if lines[-1] and _width(lines[-1] + piece) > _WIDTH:
            lines.append("")
        lines[-1] += piece
    return _NEXT_LINE.join(lines)


def _equation(left_side: Node, right_side: Node) -> str:
    """Return an equation as rows of align*. It is aligned at its "=", unless the left side is long."""
    left = _latex(left_side)
    right = _latex(right_side)
    if _width(left) > _WIDTH // 3:
        return "&" + _wrapped(f"{left} {_BREAK}= {right}")
    return f"{_unbroken(left)} &= {_wrapped(right)}"


def display(model: Model) -> str:
    """Return the equations, then their constants, as one display that ends with no punctuation."""
    rows = [_equation(left, right) for left, right in model.printed.equations]
    if model.printed.constants:
        definitions = [f"{_symbol(name)} = {_latex(value)}" for name, value in model.printed.constants]
        rows.append("&\\text{with } " + _wrapped(f",\\quad {_BREAK}".join(definitions)))
    body = ", \\\\\n".join(rows)
    if len(body.splitlines()) > _MOST_LINES_UNBROKEN:
        body = body.replace(" \\\\\n", " \\displaybreak[0]\\\\\n")
    return f"\\begin{{align*}}\n{body}\n\\end{{align*}}"


def _quoted(name: str) -> str:
    """Return an escaped name in quotes. A line may end after each code, and after every eight letters."""
    pieces = re.findall(r"\[U\+\w+\]|\w{1,8}", name)
    return f"``{_RAGGED_BREAK.join(map(text, pieces))}''"


def remarks(model: Model, is_steady: bool = True) -> str:
    """Return the sentences that follow the display: what each name is, and whether solutions are steady."""
    printed = model.printed
    arguments = "$x$ and $t$" if printed.has_time_derivatives and not is_steady else "$x$"
    unknowns = " and ".join(f"${_symbol(variable)}$" for variable in printed.variables)
    if printed.is_complex:
        sentences = [f"The unknown {unknowns} is complex, and is a function of {arguments}."]
    elif len(printed.variables) == 1:
        sentences = [f"The unknown {unknowns} is a real function of {arguments}."]
    else:
        sentences = [f"The unknowns {unknowns} are real functions of {arguments}."]
    sentences.append(f"The parameter ${_symbol(printed.parameter)}$ is a real number.")
    if printed.has_time_derivatives and is_steady:
        sentences.append("Solutions are steady: each time derivative is $0$.")
    for new, old in printed.replacements:
        sentences.append(
            f"The symbol ${_symbol(new)}$ replaces the name {_quoted(old)}, which could be misread."
        )
    return " ".join(sentences)


def inline(model: Model, expression: Expression) -> str:
    """Return an expression in u, v and alpha in the printed names, to stand between dollar signs."""
    return _unbroken(_latex(model.printed.tree_of(expression)))


def named(model: Model, printed_name: str) -> str:
    """Return one of the model's `printed_names` or `printed_symbols`, as `display` sets it."""
    if part := re.fullmatch(r"(Re|Im)\((.+)\)", printed_name):
        return f"\\operatorname{{{part[1]}}} {_symbol(part[2])}"
    stem = printed_name.removesuffix("_xx")
    if stem != printed_name and stem in model.printed.variables:
        return _derivative(stem, "xx")
    return _symbol(printed_name)


def unused(model: Model, letter: str) -> str:
    """Return the LaTeX `letter` for a quantity of the theorem, with a hat if the model uses that symbol."""
    taken = {_symbol(name) for name in model.printed_symbols}
    return f"\\hat{{{letter}}}" if letter in taken else letter
