"""The object `problem` of a certificate: its keys and names checked, and its formulas parsed (Lemma 22)."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from snakeproof.rigorous.equations.expansion import MOST_WORK
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.notation import Node, Typed, is_name, least_nodes, parse, printable
from snakeproof.rigorous.equations.system import VARIABLES
from snakeproof.rigorous.failure import InputError

MOST_CONSTANTS = 100
NAME_RULE = "a name is a letter followed by letters, digits or _, and has at most 40 characters"
_KEYS = ("name", "variables", "parameter", "complex", "equations", "f1", "f2", "equilibrium", "constants")
_LONGEST_TITLE = 200
_MOST_CHARACTERS = 1_000_000
"""The limit on all the formulas together. It is nearly four times the size of the largest problem file."""


class Formula(NamedTuple):
    """A formula's tree, and the text that it was parsed from."""

    tree: Node
    typed: Typed


@dataclass(frozen=True)
class StatedProblem:
    """What the table states. Nothing in it has been given a value yet."""

    title: str
    variables: tuple[str, ...]
    parameter: str
    is_complex: bool
    is_solved: bool
    """Whether `equations` are the right-hand sides f1 and f2 of u'' = f1 and v'' = f2."""
    equations: tuple[Formula, ...]
    constants: dict[str, Formula]
    equilibrium: tuple[Formula, ...]
    """The values of u and v at the equilibrium, which are 0 if the table gives none."""
    gives_equilibrium: bool

    @property
    def names(self) -> tuple[str, str, str]:
        """What the author calls u, v and alpha."""
        return component_names(self.variables, self.parameter, self.is_complex)


def component_names(variables: Sequence[str], parameter: str, is_complex: bool) -> tuple[str, str, str]:
    """Return what a model with these variables and this parameter calls the system's u, v and alpha.

    >>> component_names(["w"], "r", is_complex=False)
    ('w', 'w_xx', 'r')
    """
    first = variables[0]
    if is_complex:
        return f"Re({first})", f"Im({first})", parameter
    if len(variables) == 1:
        return first, f"{first}_xx", parameter
    return first, variables[1], parameter


def written(expression: Expression, names: Sequence[str]) -> str:
    """Return the expression in the strict notation, with the three `names` for u, v and alpha.

    This is the text for a table or an error message. A theorem prints `Model.text`.
    """
    first, second, parameter = names
    # If v is u_xx, then v' is written u_xxx, and not u_xx_x.
    second_stem = second if second == f"{first}_xx" else f"{second}_"
    renaming = {
        "u": first,
        "du": f"{first}_x",
        "ddu": f"{first}_xx",
        "v": second,
        "dv": f"{second_stem}x",
        "ddv": f"{second_stem}xx",
        "alpha": parameter,
    }
    text = str(expression.renamed(renaming))
    text = re.sub(r"\bpi\(0\)", "pi", text)
    text = re.sub(r"\breciprocal\(", "1/(", text)
    return text.replace("*1/(", "/(")


def read_table(table: Mapping[str, Any]) -> StatedProblem:
    """Return what a table states, or raise an InputError. The table may be hostile."""
    _require_known_keys(table)
    title = table.get("name", "")
    is_complex = table.get("complex", False)
    is_solved = "equations" not in table
    if not isinstance(title, str) or not isinstance(is_complex, bool) or (is_complex and is_solved):
        raise InputError("name must be text, and complex must be true or false, and go with equations")
    variables = _variables(table, is_solved, is_complex)
    parameter = table.get("parameter", VARIABLES[2])
    constants = table.get("constants", {})
    _require_texts(parameter, constants)
    _require_distinct_names([*variables, parameter, *constants], is_complex)
    equations = _equation_texts(table, len(variables), is_solved)
    equilibrium = _texts(table.get("equilibrium", ["0", "0"]), [2], "equilibrium must list two values")
    _require_moderate_size([*equations, *equilibrium, *constants.values()])
    return StatedProblem(
        title=printable(title[:_LONGEST_TITLE]).strip() or "problem",
        variables=variables,
        parameter=parameter,
        is_complex=is_complex,
        is_solved=is_solved,
        equations=_equations(equations, is_solved),
        equilibrium=tuple(_formula(text, "equilibrium") for text in equilibrium),
        constants={name: _formula(text, f"the constant {name}") for name, text in constants.items()},
        gives_equilibrium="equilibrium" in table,
    )


def _require_known_keys(table: Mapping[str, Any]) -> None:
    """Refuse any key that would be ignored, since a reader of the table might think that it counts."""
    if not isinstance(table, Mapping):
        raise InputError("a model must be an object")
    for key in table:
        is_beside_equations = key in ("f1", "f2") and "equations" in table
        if key not in _KEYS or is_beside_equations:
            raise InputError(f"it has the unknown key {str(key)[:50]!r}")


def _texts(value: object, lengths: Sequence[int], cause: str) -> tuple[str, ...]:
    """Return the value if it is a list of texts with one of these lengths, or else refuse it for `cause`."""
    if not isinstance(value, list | tuple) or len(value) not in lengths:
        raise InputError(cause)
    if not all(isinstance(entry, str) for entry in value):
        raise InputError(f"{cause}, as text")
    return tuple(value)


def _variables(table: Mapping[str, Any], is_solved: bool, is_complex: bool) -> tuple[str, ...]:
    """Return the declared variables: two with f1 and f2, one if it is complex, and else one or two."""
    if is_solved:
        lengths = [2]
    elif is_complex:
        lengths = [1]
    else:
        lengths = [1, 2]
    cause = "variables must list two names, or one for a fourth-order or a complex equation"
    return _texts(table.get("variables", VARIABLES[:2]), lengths, cause)


def _require_texts(parameter: object, constants: object) -> None:
    """Require that the parameter is a text, and that the constants map not too many texts to texts."""
    if not isinstance(constants, Mapping) or len(constants) > MOST_CONSTANTS:
        raise InputError(f"constants must be an object with at most {MOST_CONSTANTS} keys")
    if not all(isinstance(entry, str) for entry in (parameter, *constants, *constants.values())):
        raise InputError("give each name and constant, as text")


def _require_distinct_names(names: list[str], is_complex: bool) -> None:
    """Require valid names that differ from each other, and from a complex i, in Unicode's form NFKC."""
    for name in names:
        if not is_name(name):
            raise InputError(
                f"{name[:50]!r} cannot name a variable, the parameter or a constant: {NAME_RULE}"
            )
    if is_complex:
        names = [*names, "i"]
    normal_forms = {unicodedata.normalize("NFKC", name) for name in names}
    if len(normal_forms) != len(names):
        raise InputError("the variables, the parameter, the constants and a complex i need different names")


def _equation_texts(table: Mapping[str, Any], count: int, is_solved: bool) -> tuple[str, ...]:
    """Return f1 and f2, or else the `count` entries of `equations`."""
    texts = [table.get("f1"), table.get("f2")] if is_solved else table["equations"]
    return _texts(texts, [count], "give f1 and f2, or one of the equations for each variable")


def _require_moderate_size(texts: Sequence[str]) -> None:
    """Refuse formulas that are too much work together, before any of them is parsed.

    Expanding charges at least one operation for each node, so it would refuse too many nodes anyway.
    """
    if sum(map(len, texts)) > _MOST_CHARACTERS:
        raise InputError(f"the formulas together are longer than the limit of {_MOST_CHARACTERS} characters")
    if sum(map(least_nodes, texts)) > MOST_WORK:
        raise InputError(f"the formulas together take more work than the limit of {MOST_WORK} operations")


def _equations(texts: Sequence[str], is_solved: bool) -> tuple[Formula, ...]:
    """Parse f1 and f2, or else the entries of `equations`, which alone may hold an "="."""
    if is_solved:
        f1, f2 = texts
        return _formula(f1, "f1"), _formula(f2, "f2")
    equations = []
    for number, text in enumerate(texts, 1):
        typed = Typed(text, f"equation {number}")
        equations.append(Formula(parse(typed), typed))
    return tuple(equations)


def _formula(text: str, place: str) -> Formula:
    """Parse a formula that is no equation. An error names it as `place`."""
    typed = Typed(text, place)
    tree = parse(typed)
    if tree.kind == "=":
        typed.refuse("unexpected '='", tree.column)
    return Formula(tree, typed)
