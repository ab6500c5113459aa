"""One formula, read as a problem file reads it."""

from fractions import Fraction

import pytest

from snakeproof.bridge.input.formula import Formula
from snakeproof.bridge.input.grammar.parser import parse_leniently
from snakeproof.bridge.input.remarks import Remarks
from snakeproof.bridge.input.scope import Scope
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.meaning import Meaning
from snakeproof.rigorous.equations.notation import Typed, parse
from snakeproof.rigorous.failure import InputError


def formula_of(text, variables=("u", "v"), is_equation=False, **constants):
    """Also checks that the strict text, which is all that a certificate holds, has the same value."""
    constants, is_complex = {"b": Fraction(9, 5), "beta1": 3} | constants, variables == ("A",)
    meaning = Meaning(variables, "alpha", is_complex)
    meaning.known |= {name: Expression.term(c) for name, c in constants.items()}
    remarks = Remarks(Typed(text, "f"), is_solved=False)
    tree = parse_leniently(Scope(variables, "alpha", tuple(constants), is_complex), remarks, is_equation)
    found = Formula.of(tree, meaning, remarks.typed)
    typed = Typed(found.strict, "strict")
    try:
        assert meaning.of(parse(typed), typed) == found.value, text
    except InputError as error:
        pytest.fail(f"{text!r}: {error}")
    return found


def read(text, **constants):
    return formula_of(text, **constants).value
