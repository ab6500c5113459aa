"""A model: the equations as a certificate states them, the system that they define, and their print."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from snakeproof.rigorous.equations.expression import Expression, Undefined
from snakeproof.rigorous.equations.notation import printable as printable
from snakeproof.rigorous.equations.printed_model import PrintedModel, printed_model
from snakeproof.rigorous.equations.printed_text import formula_text, model_text
from snakeproof.rigorous.equations.printed_title import safe_title
from snakeproof.rigorous.equations.reduction import reduced
from snakeproof.rigorous.equations.sizes import require_few_derivative_terms
from snakeproof.rigorous.equations.stated import MOST_CONSTANTS as MOST_CONSTANTS
from snakeproof.rigorous.equations.stated import NAME_RULE as NAME_RULE
from snakeproof.rigorous.equations.stated import StatedProblem, read_table
from snakeproof.rigorous.equations.stated import written as written
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import InputError

_ARITHMETIC = ("number", "name", "sum", "product", "-", "/", "^", "()")
"""The kinds of node that a formula of format 1 may have."""


@dataclass(frozen=True)
class Model:
    """The equations of a theorem (Lemma 22). Build one with `read`.

    The fields hold the text and the names as they are stored, which may mislead a reader. A theorem prints
    only `str(model)`, `with_time`, `text`, `printed` and the properties whose names start with `printed_`.

    >>> print(Model.read({"variables": ["u", "u_t"], "f1": "u_t", "f2": "alpha*u^(2)_xx  -  u"}))
        u'' = v1
        v1'' = alpha*u^((2)_xx) - u
        for the real functions u and v1 of x, with the parameter alpha
        v1 replaces the name "u_t", which could be misread
    """

    name: str
    """The title."""
    names: tuple[str, ...]
    """What the author calls the u, v and alpha of the expressions."""
    variables: tuple[str, ...]
    """The unknown functions as declared: one alone for a fourth-order or a complex equation."""
    is_complex: bool
    is_solved: bool
    """Whether `equations` are f1 and f2, the second derivatives."""
    equations: tuple[str, ...]
    constants: tuple[tuple[str, str], ...]
    """The name and the formula of each constant."""
    equilibrium: tuple[Expression, ...]
    """The stated equilibrium (u, v), as polynomials in alpha. It is (0, 0) if none is stated."""
    system: System
    """The equations for the deviation from `equilibrium`."""
    format: int
    """The first format of certificate that can hold this model."""

    @staticmethod
    def read(table: Mapping[str, Any]) -> Model:
        """Return the model of a manifest's object `problem`, which may be hostile, or raise an InputError."""
        problem = read_table(table)
        try:
            equilibrium, system = reduced(problem)
        except Undefined as error:
            raise InputError(f"in solving the equations about the equilibrium: {error}") from None
        require_few_derivative_terms((system.f1, system.f2))
        return Model(
            name=problem.title,
            names=problem.names,
            variables=problem.variables,
            is_complex=problem.is_complex,
            is_solved=problem.is_solved,
            equations=tuple(formula.typed.text for formula in problem.equations),
            constants=tuple((name, formula.typed.text) for name, formula in problem.constants.items()),
            equilibrium=equilibrium,
            system=system,
            format=1 if _fits_format_1(problem, system) else 2,
        )

    def table(self) -> dict[str, Any]:
        """Return the object `problem` for a manifest, in the stored text and names. `read` takes it back."""
        table: dict[str, Any] = {
            "name": self.name,
            "variables": list(self.variables),
            "parameter": self.names[2],
        }
        if self.is_complex:
            table["complex"] = True
        if self.is_solved:
            table["f1"], table["f2"] = self.equations
        else:
            table["equations"] = list(self.equations)
        if self.format == 1 or any(value.terms for value in self.equilibrium):
            table["equilibrium"] = [written(value, self.names) for value in self.equilibrium]
        if self.constants:
            table["constants"] = dict(self.constants)
        return table

    @cached_property
    def printed(self) -> PrintedModel:
        """The equations as trees with one reading, which both the terminal and LaTeX render."""
        return printed_model(read_table(self.table()))

    @property
    def printed_names(self) -> tuple[str, str, str]:
        """What the printed equations call u, v and alpha."""
        return self.printed.names

    @property
    def printed_symbols(self) -> frozenset[str]:
        """Every declared name as it is printed, those of the constants too."""
        return self.printed.symbols

    @property
    def printed_title(self) -> str:
        """The title in a form that is safe to put in a heading."""
        return safe_title(self.name)

    def text(self, expression: Expression) -> str:
        """Return an expression in u, v and alpha as one line of text, in the printed names."""
        return formula_text(self.printed.tree_of(expression))

    @property
    def with_time(self) -> str:
        """What `str` gives, but for a statement in which any time derivatives keep their meaning."""
        return model_text(self.printed, self.equilibrium, is_steady=False)

    def __str__(self) -> str:
        """Return indented lines that give the equations, and say what each name in them is."""
        return model_text(self.printed, self.equilibrium)


def _fits_format_1(problem: StatedProblem, system: System) -> bool:
    """Return whether the model is f1 and f2, as plain polynomials in its three names, with a flat origin."""
    for formula in problem.equations:
        if not formula.tree.names.issubset(problem.names):
            return False
        if any(node.kind not in _ARITHMETIC for node in formula.tree.walk()):
            return False
    has_calls = bool(system.f1.calls or system.f2.calls)
    return problem.is_solved and not has_calls and system.origin_is_flat
