"""What a word of a formula stands for. The author's own names come first, and then the built-in meanings.

A word that gets a built-in meaning may be a name that the author forgot to declare, so it gets a warning.
Only the words of the strict notation, such as pi, i and u_xx, and the usual functions get none.
"""

from __future__ import annotations

import re
import unicodedata
from typing import TYPE_CHECKING

from snakeproof.bridge.input.brackets import as_atom
from snakeproof.bridge.input.grammar.ambiguities import check_for_an_index
from snakeproof.bridge.input.grammar.calls import function_of, read_call
from snakeproof.bridge.input.grammar.cursor import Cursor
from snakeproof.bridge.input.grammar.derivatives import differentiated, operator, variable_derivative
from snakeproof.bridge.input.grammar.suffixes import skip_coordinates
from snakeproof.bridge.input.names import mark_of_type, spelled
from snakeproof.bridge.input.tokens import Token
from snakeproof.bridge.input.unknown_names import why_unknown
from snakeproof.rigorous.equations.notation import Node

if TYPE_CHECKING:
    from snakeproof.bridge.input.grammar.parser import Parser

_IMAGINARY_UNIT = ("i", "I", "j", "im")
_PI = ("pi", "Pi", "PI", "M_PI")
_UPRIGHT = re.compile(r"\\+(?:mathrm|text|operatorname)\{|[ℯⅇⅉ]")
"""How a word starts that is typeset as a mathematical constant or a function."""
_LIBRARY = re.compile(r"\w+(?:\.|::)")
_FUNCTIONS_OF_COMPLEX = ("Re", "Im", "conj")
_BAR_ABOVE = "\u0304"
_LONGEST_NORMALISED = 99
"""A word is cut to this length before it is normalised, because that can take quadratic time."""


def read_word(parser: Parser) -> Node:
    """Read a name or a command, with its arguments if it is a function. Refuse one that has no meaning."""
    token = parser.advance()
    scope = parser.scope
    name = spelled(token.text)
    function = function_of(name, parser)

    # A constant called sin hides the function sin, but not \sin or np.sin. Nor does a D hide D[u, x].
    is_surely_a_function = function is not None and (token.kind == "command" or name == "D")
    if name in scope.names and not is_surely_a_function:
        _refuse_a_name_marked_as_built_in(parser, token)
        check_for_an_index(parser, token)
        return Node("name", text=scope.names[name], column=token.column)
    if name in scope.declared and function is None:
        # The file has this name, but this formula may not use it.
        parser.refuse(why_unknown(token.text, scope), token)
    # This comes before the functions, because im is also a spelling of Im.
    if scope.is_complex and name in _IMAGINARY_UNIT:
        return _imaginary_unit(parser, token)
    if function is not None:
        _check_a_function_that_may_be_a_name(parser, function, token)
        return read_call(parser, function, token)

    node = (
        _built_in_constant(parser, token)
        or _read_derivative_in_letters(parser, token)
        or _laplacian(parser, token)
        or _barred_variable(parser, token)
    )
    if node is None:
        parser.refuse(why_unknown(token.text, scope, is_called=parser.sees("(")), token)
    return node


def _refuse_a_name_marked_as_built_in(cursor: Cursor, token: Token) -> None:
    r"""Refuse \mathrm{e} or np.pi if the author has a name e or pi, since it may mean either."""
    typed = cursor.as_typed(token)
    name = spelled(token.text)
    rivals = ("e", "j") if cursor.scope.is_complex else ("e",)
    is_upright = name in rivals and _UPRIGHT.match(typed) and typed != cursor.scope.names[name]
    if is_upright or _LIBRARY.match(typed):
        cause = f"{typed[:50]} may be the mathematical constant, or your {name}: rename yours"
        cursor.refuse(cause, token)


def _imaginary_unit(cursor: Cursor, token: Token) -> Node:
    """Return i for any of its spellings. Only i itself is reserved, so the others get a warning."""
    name = spelled(token.text)
    if name == "im" and cursor.scope.declares("m"):
        cursor.refuse("im may be the imaginary unit, or i*m: write one of those", token)
    if name != "i":
        cursor.warn_of_meaning(token, "the imaginary unit i")
    return Node("name", text="i", column=token.column)


def _check_a_function_that_may_be_a_name(cursor: Cursor, function: str, token: Token) -> None:
    """Check a word such as csin, which may be c*sin, or Re, which may be a number that is not declared."""
    scope = cursor.scope
    name = spelled(token.text)
    mark = mark_of_type(name)
    if mark is not None and scope.declares(mark):
        cause = f"{name} may be {function} in Fortran or C, or use your {mark}: write {function}, or add *"
        cursor.refuse(cause, token)
    if function in _FUNCTIONS_OF_COMPLEX and not scope.is_complex:
        if scope.declares(name) or name in ("bar", "overline"):
            cursor.refuse(f"{name} is for complex equations here: write a constant by its plain name", token)
        cursor.warn_of_meaning(token, f"the function {function}")
    elif mark is not None:
        cursor.warn_of_meaning(token, f"the function {function}")


def _normalised(token: Token) -> str:
    """Return the word with plain letters for its subscripts and other fonts. Greek letters stay Greek."""
    return unicodedata.normalize("NFKC", token.text[:_LONGEST_NORMALISED])


def _built_in_constant(cursor: Cursor, token: Token) -> Node | None:
    """Return π or Euler's number if the word is one of them, and else None.

    An e is Euler's number only before an exponent. It is returned as exp(1), and the parser then puts the
    exponent in place of the 1.
    """
    name = spelled(token.text)
    if name in _PI and "pi" not in cursor.scope.declared:
        if token.text not in ("pi", "M_PI") or cursor.as_typed(token).startswith("\\"):
            cursor.warn_of_meaning(token, "the number pi")
        return Node("name", text="pi", column=token.column)
    if name in ("e", "E") and cursor.sees_exponent():
        if token.kind == "name":
            cursor.warn_of_meaning(token, "the base of the exponential function exp")
        return Node("call", (Node("number", text="1", column=token.column),), "exp", token.column)
    return None


def _read_derivative_in_letters(parser: Parser, token: Token) -> Node | None:
    """Return the derivative for a word that ends in the letters x or t, or None if it is no such word.

    The forms are u_xx, uₓₓ and uxx for a variable, the operator d_xx, and dx(…), whose argument is read
    here. If the author has a name x, then ux may be a product, and so is not read as a derivative.
    """
    scope = parser.scope
    word = _normalised(token)
    parts = re.fullmatch("(.+?)_?([xt]+)", word)
    if parts is None or not scope.variables:
        return None
    stem, letters = parts.groups()
    has_subscript = "_" in word or word != token.text
    if not has_subscript and not scope.declared.isdisjoint(letters):
        return None

    variable = scope.variable(stem)
    if variable is not None:
        if not has_subscript:
            parser.warn_of_meaning(token, f"the derivative {variable}_{letters}")
        elif scope.is_solved and "t" in letters:
            parser.warn_of_meaning(token, "a time derivative, which is 0")
        return variable_derivative(variable, letters, token, scope)
    if word == f"d_{letters}":
        return operator(parser, letters, token)
    if stem == "d" and parser.sees("("):
        parser.warn_of_meaning(token, f"the operator d_{letters}")
        (argument,) = parser.read_until(")", opening=parser.advance())
        return differentiated(as_atom(argument), letters, scope)
    return None


def _laplacian(cursor: Cursor, token: Token) -> Node | None:
    """Return the operator d_xx for the word Δ, and u_xx for the word Δu. For any other, return None."""
    scope = cursor.scope
    if not scope.variables:
        return None
    word = _normalised(token)
    if spelled(word) == "Delta":
        cursor.warn_of_meaning(token, "the Laplacian d_xx")
        return operator(cursor, "xx", token)
    variable = scope.variable(word[1:])
    if word[0] == "Δ" and "Delta" not in scope.declared and variable is not None:
        derivative = variable_derivative(variable, "xx", token, scope)
        skip_coordinates(cursor, derivative)
        if cursor.sees_exponent():
            cause = (
                f"it is unclear whether the power or Δ comes first: write Δ({variable}^3) or (Δ{variable})^3"
            )
            cursor.refuse(cause, token)
        cursor.warn_of_meaning(token, f"the Laplacian {variable}_xx")
        return derivative
    return None


def _barred_variable(cursor: Cursor, token: Token) -> Node | None:
    """Return the conjugate if the word is the complex variable with a bar, such as Ā, and else None."""
    scope = cursor.scope
    decomposed = unicodedata.normalize("NFD", _normalised(token))
    if not scope.is_complex or decomposed[-1] != _BAR_ABOVE:
        return None
    variable = scope.variable(decomposed[:-1])
    if variable is None:
        return None
    cursor.warn_of_meaning(token, f"conj({variable})")
    return Node("call", (Node("name", text=variable, column=token.column),), "conj", token.column)
