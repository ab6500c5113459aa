"""All that is printed of a model, as names and trees. The terminal and LaTeX render only this (Lemma 22)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from snakeproof.rigorous.equations.declarations import OPERATOR_STEM, Declarations
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.notation import Node, Typed, parse
from snakeproof.rigorous.equations.printed_names import escaped, printed_names
from snakeproof.rigorous.equations.printed_tree import Rewriter
from snakeproof.rigorous.equations.stated import StatedProblem, component_names, written


@dataclass(frozen=True)
class PrintedModel:
    """A model in its printed names, with a printed tree for each formula."""

    variables: tuple[str, ...]
    parameter: str
    is_complex: bool
    equations: tuple[tuple[Node, Node], ...]
    """The two sides of each equation. A left side of the kind "''" is a variable's second derivative."""
    constants: tuple[tuple[str, Node], ...]
    replacements: tuple[tuple[str, str], ...]
    """Each printed name that replaces a declared one, and the declared one, escaped to ASCII."""

    @property
    def names(self) -> tuple[str, str, str]:
        """What the printed equations call the system's u, v and alpha."""
        return component_names(self.variables, self.parameter, self.is_complex)

    @property
    def symbols(self) -> frozenset[str]:
        """The printed names of the variables, the parameter and the constants."""
        return frozenset([*self.variables, self.parameter, *dict(self.constants)])

    def _nodes(self) -> Iterator[Node]:
        """Yield every node of the equations and of the constants' formulas."""
        for left, right in self.equations:
            yield from left.walk()
            yield from right.walk()
        for _, value in self.constants:
            yield from value.walk()

    @property
    def has_operators(self) -> bool:
        return any(node.kind == "operator" for node in self._nodes())

    @property
    def has_time_derivatives(self) -> bool:
        return any(
            node.kind in ("derivative", "operator", "_") and "t" in node.text for node in self._nodes()
        )

    def tree_of(self, expression: Expression) -> Node:
        """Return the printed tree of an expression in u, v, their derivatives and alpha."""
        text = written(expression, self.names)
        rewriter = Rewriter(self.variables, {name: name for name in self.symbols})
        return rewriter.printed(parse(Typed(text, "a formula")))


def _has_operators(problem: StatedProblem) -> bool:
    """Return whether a formula holds a name such as d_xx that is not declared."""
    names = Declarations(problem.variables, {*problem.variables, problem.parameter, *problem.constants})
    for formula in (*problem.equations, *problem.constants.values()):
        for stem, letters in map(names.split, formula.tree.names):
            if stem == OPERATOR_STEM and letters:
                return True
    return False


def _sides(equation: Node, variable: str, is_solved: bool) -> tuple[Node, Node]:
    """Return the two sides that the printed tree of an equation, or of the f1 or f2 of `variable`, means."""
    if is_solved:
        return Node("''", (Node("name", text=variable),)), equation
    if equation.kind == "=":
        left, right = equation.parts
        return left, right
    return Node("number", text="0"), equation


def printed_model(problem: StatedProblem) -> PrintedModel:
    """Return what is printed of a problem that `Model.read` has accepted."""
    names = printed_names(
        problem.variables, problem.parameter, list(problem.constants), _has_operators(problem)
    )
    rewriter = Rewriter(problem.variables, names)
    variables = tuple(names[variable] for variable in problem.variables)
    equations = [
        _sides(rewriter.printed(formula.tree), variable, problem.is_solved)
        for formula, variable in zip(problem.equations, variables, strict=True)
    ]
    constants = [(names[name], rewriter.printed(formula.tree)) for name, formula in problem.constants.items()]
    return PrintedModel(
        variables=variables,
        parameter=names[problem.parameter],
        is_complex=problem.is_complex,
        equations=tuple(equations),
        constants=tuple(constants),
        replacements=tuple((new, escaped(old)) for old, new in names.items() if new != old),
    )
