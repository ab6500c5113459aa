"""The equations as a certificate states them, and the system that they define (Lemma 22)."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from snakeproof.rigorous.equations.expansion import HALF, ExactAlgebra, parts
from snakeproof.rigorous.equations.expression import SINGULAR, Call, Expression, Undefined
from snakeproof.rigorous.equations.meaning import Meaning
from snakeproof.rigorous.equations.notation import Node, Typed, is_name, parse
from snakeproof.rigorous.equations.notation import printable as printable
from snakeproof.rigorous.equations.system import STATE, VARIABLES, System, reflected
from snakeproof.rigorous.failure import InputError

MOST_CONSTANTS = 100
NAME_RULE = "a name is a letter followed by letters, digits or _, and has at most 40 characters"
_KEYS = ("name", "variables", "parameter", "complex", "equations", "f1", "f2", "equilibrium", "constants")
_RANGE = 10**100
"""Coefficients lie between this and its reciprocal, which leaves float64 room to work."""
_HIGHEST = ("ddu", "ddv")
_ARITHMETIC = ("number", "name", "sum", "product", "-", "/", "^", "()")
_ZERO = Expression()


def written(expression: Expression, names: Sequence[str]) -> str:
    """In the author's `names` for u, v and alpha."""
    own = dict(zip(VARIABLES, names, strict=True))
    for ours, name in zip("uv", names, strict=False):
        stem = name if ours == "v" and name == f"{names[0]}_xx" else f"{name}_"
        own |= {f"d{ours}": f"{stem}x", f"dd{ours}": f"{stem}xx"}
    text = re.sub(r"\bpi\(0\)", "pi", str(expression.renamed(own)))
    return re.sub(r"\breciprocal\(", "1/(", text).replace("*1/(", "/(")


def _texts(value: object, counts: Sequence[int], cause: str) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or len(value) not in counts:
        raise InputError(cause)
    if not all(isinstance(entry, str) for entry in value):
        raise InputError(f"{cause}, as text")
    return tuple(value)


def _formula(text: str, place: str, is_equation: bool = False) -> tuple[Node, Typed]:
    node = parse(typed := Typed(text, place))
    if node.kind == "=" and not is_equation:
        typed.refuse("unexpected '='", node.column)
    return node, typed


def _define(meaning: Meaning, constants: Mapping[str, str], used: frozenset[str]) -> None:
    """In whatever order lets each use the others. One that nothing uses would only seem to matter."""
    waiting = {name: _formula(text, f"the constant {name}") for name, text in constants.items()}
    for name in sorted(waiting.keys() - used.union(*(node.names for node, _ in waiting.values()))):
        raise InputError(f"no equation uses the constant {name}")
    while waiting:
        name = min(waiting, key=lambda name: not waiting[name][0].names.isdisjoint(waiting))
        if not waiting[name][0].names.isdisjoint(waiting):
            raise InputError(f"the constant {name} rests on a circular definition")
        meaning.known[name] = meaning.of(*waiting.pop(name))
        if set(meaning.known[name].variables) - {"i"}:
            raise InputError(f"the constant {name} depends on a variable or on the parameter")


def _solved(exactly: ExactAlgebra, rows: Sequence[Expression], names: Sequence[str]) -> list[Expression]:
    """u'' and v'' from M (u'', v'') + g = 0. A divisor that can vanish stays, as a reciprocal."""
    for row in rows:
        for monomial, _ in row.terms:
            inside = (name for f in monomial if isinstance(f, Call) for name in f.argument.variables)
            if sum(map(monomial.count, _HIGHEST)) > 1 or set(inside).intersection(_HIGHEST):
                term = written(Expression.term(1, *monomial), names)[:200]
                raise InputError(f"the term {term} is not linear in the highest derivatives")
    times = exactly.times
    m = [[row.derivative(name) for name in _HIGHEST] for row in rows]
    g = [row.substituted(dict.fromkeys(_HIGHEST, _ZERO)) for row in rows]
    determinant = times(m[0][0], m[1][1]) - times(m[0][1], m[1][0])
    if not determinant.terms:
        wanted = [written(Expression.term(1, name), names) for name in _HIGHEST]
        raise InputError(
            f"the equations cannot be solved for {wanted[0]} and {wanted[1]}, whose coefficients form a "
            "singular matrix; the proof needs one equation of fourth order, or two of second order"
        )
    for k, j in ((0, 1), (1, 0), (0, 0), (1, 1)):
        if not m[k][j].terms:  # Row k gives the other unknown, and the other row then gives unknown j.
            other = times(-g[k], exactly.call("reciprocal", m[k][1 - j]))
            own = times(-g[1 - k] - times(m[1 - k][1 - j], other), exactly.call("reciprocal", m[1 - k][j]))
            return [other, own] if j else [own, other]
    inverse = exactly.call("reciprocal", determinant)
    return [times(times(m[j][1 - j], g[1 - j]) - times(m[1 - j][1 - j], g[j]), inverse) for j in (0, 1)]


def _system(
    exactly: ExactAlgebra, f: Sequence[Expression], equilibrium: Sequence[Expression], names: tuple[str, ...]
) -> System:
    shift = {name: Expression.term(1, name) + at for name, at in zip("uv", equilibrium, strict=True)}
    typed = sorted(exactly.singular)
    system = System(exactly.substituted(f[0], shift), exactly.substituted(f[1], shift), names=names)
    kept = system.f1.calls | system.f2.calls
    for call in typed:
        moved = exactly.substituted(alone := Expression.term(1, call), shift)
        if any(inner.function in SINGULAR and inner not in kept for inner in moved.calls):
            raise InputError(
                f"{written(alone, names)[:200]} cancels out of the equations, so the proof would not show "
                "that it is defined: write them without it"
            )
    nodes = [system.f1, system.f2, *(call.argument for call in kept)]
    if any(not Fraction(1, _RANGE) < abs(c) < _RANGE for node in nodes for _, c in node.terms):
        raise InputError("a coefficient lies outside the limits of 1e-100 and 1e100: rescale the model")
    return system


@dataclass(frozen=True)
class Model:
    """Expressions are in u, v and alpha, which the author calls `names`. Build one with `read`."""

    name: str
    names: tuple[str, ...]
    variables: tuple[str, ...]
    """As declared: one alone for a fourth-order or a complex equation."""
    is_complex: bool
    is_solved: bool
    """Whether `equations` are f1 and f2, the second derivatives."""
    equations: tuple[str, ...]
    constants: tuple[tuple[str, str], ...]
    equilibrium: tuple[Expression, ...]
    system: System
    """The equations for the deviation from `equilibrium`."""
    format: int
    """The first format of certificate that can hold this model."""

    @staticmethod
    def read(table: Mapping[str, Any]) -> Model:
        """From the object `problem` of a manifest, which may be hostile."""
        if not isinstance(table, Mapping):
            raise InputError("a model must be an object")
        for key in table:
            if key not in _KEYS or (key in ("f1", "f2") and "equations" in table):
                raise InputError(f"it has the unknown key {str(key)[:50]!r}")
        try:
            return _read(table)
        except Undefined as error:
            raise InputError(f"in solving the equations about the equilibrium: {error}") from None

    @property
    def printed_names(self) -> tuple[str, str, str]:
        """What the printed equations call u, v and alpha."""
        first, second, parameter = self.names
        return first, second, parameter

    @property
    def printed_symbols(self) -> frozenset[str]:
        """Every declared name as it is printed, those of the constants too."""
        return frozenset([*self.variables, self.names[2], *dict(self.constants)])

    @property
    def printed_title(self) -> str:
        """The title in a form that is safe to put in a heading."""
        return self.name

    def text(self, expression: Expression) -> str:
        return written(expression, self.names)

    def table(self) -> dict[str, Any]:
        """Exact text that `read` takes back."""
        table: dict[str, Any] = {"name": self.name, "variables": list(self.variables)}
        table |= {"parameter": self.names[2]} | ({"complex": True} if self.is_complex else {})
        if self.is_solved:
            table["f1"], table["f2"] = self.equations
        else:
            table["equations"] = list(self.equations)
        if self.format == 1 or any(value.terms for value in self.equilibrium):
            table["equilibrium"] = [self.text(value) for value in self.equilibrium]
        return table | ({"constants": dict(self.constants)} if self.constants else {})

    def __str__(self) -> str:
        lefts = [f"{name}'' = " if self.is_solved else "0 = " for name in self.names]
        lines = [
            ("" if "=" in text else left) + text for left, text in zip(lefts, self.equations, strict=False)
        ]
        remarks = [f"{name} = {text}" for name, text in self.constants]
        remarks += [f"{self.variables[0]} complex"] if self.is_complex else []
        if self.format > 1:
            lines.append("with " + ", ".join([*remarks, f"the parameter {self.names[2]}"]))
        if self.format > 1 and re.search(r"_x*t[xt]*\b", " ".join(self.equations)):
            lines.append("at a steady state, where each time derivative is 0")
        if any(value.terms for value in self.equilibrium):
            point = ", ".join(map(self.text, self.equilibrium))
            lines.append(f"about the equilibrium ({self.names[0]}, {self.names[1]}) = ({point})")
        return "\n".join(f"    {line}" for line in lines)


def _names(variables: tuple[str, ...], parameter: Any, constants: Any, is_complex: bool) -> tuple[str, ...]:
    if not isinstance(constants, Mapping) or len(constants) > MOST_CONSTANTS:
        raise InputError(f"constants must be an object with at most {MOST_CONSTANTS} keys")
    _texts(
        [parameter, *constants, *constants.values()], [1 + 2 * len(constants)], "give each name and constant"
    )
    for name in (*variables, parameter, *constants):
        if not is_name(name):
            raise InputError(
                f"{name[:50]!r} cannot name a variable, the parameter or a constant: {NAME_RULE}"
            )
    declared = [*variables, parameter, *constants, *(["i"] if is_complex else [])]
    if len({unicodedata.normalize("NFKC", name) for name in declared}) != len(declared):
        raise InputError("the variables, the parameter, the constants and a complex i need different names")
    if is_complex:
        return f"Re({variables[0]})", f"Im({variables[0]})", parameter
    return variables[0], variables[1] if variables[1:] else f"{variables[0]}_xx", parameter


def _read(table: Mapping[str, Any]) -> Model:
    title, is_complex, is_solved = (
        table.get("name", ""),
        table.get("complex", False),
        "equations" not in table,
    )
    if not isinstance(title, str) or not isinstance(is_complex, bool) or (is_complex and is_solved):
        raise InputError("name must be text, and complex must be true or false, and go with equations")
    counts = [2] if is_solved else [1] if is_complex else [1, 2]
    cause = "variables must list two names, or one for a fourth-order or a complex equation"
    variables = _texts(table.get("variables", VARIABLES[:2]), counts, cause)
    constants = table.get("constants", {})
    names = _names(variables, table.get("parameter", VARIABLES[2]), constants, is_complex)
    given = [table.get("f1"), table.get("f2")] if is_solved else table["equations"]
    equations = _texts(given, [len(variables)], "give f1 and f2, or one of the equations for each variable")
    places = ["f1", "f2"] if is_solved else ["equation 1", "equation 2"]
    formulas = [_formula(text, place, not is_solved) for text, place in zip(equations, places, strict=False)]
    flat = _texts(table.get("equilibrium", ["0", "0"]), [2], "equilibrium must list two values")
    point = [_formula(text, "equilibrium") for text in flat]
    meaning = Meaning(variables, names[2], is_complex)
    _define(meaning, constants, frozenset().union(*(node.names for node, _ in formulas)))
    rows = [meaning.of(*formula) for formula in formulas]
    equilibrium = tuple(meaning.of(*formula) for formula in point)
    if any(value.calls or set(value.variables) - {"alpha"} for value in equilibrium):
        raise InputError(f"equilibrium may depend on {names[2]} only, as a polynomial; it may be left out")
    for row, place in zip(rows, places, strict=False):
        for monomial, coefficient in (HALF * (row - reflected(row))).terms[:1]:
            term = written(Expression.term(abs(coefficient), *monomial), names)[:200]
            raise InputError(
                f"{place} is not reversible: the term {term} changes sign when x does. In each term, the "
                "orders of the derivatives must have an even sum, as in u_x^2"
            )
        if is_solved and set(row.variables).intersection(_HIGHEST):
            raise InputError(f"{place} cannot hold second derivatives: state such a model with equations")
    if len(rows) == 1:
        rows = (
            list(parts(rows[0]))
            if is_complex
            else [Expression.term(1, "ddu") - Expression.term(1, "v"), *rows]
        )
    f = rows if is_solved else _solved(meaning.exactly, rows, names)
    system = _system(meaning.exactly, f, equilibrium, names)
    if "equilibrium" in table and not system.origin_is_flat:
        rests = [g.substituted(dict.fromkeys(STATE, _ZERO)) for g in system.f]
        key, rest = next((key, rest) for key, rest in zip(("f1", "f2"), rests, strict=True) if rest.terms)
        raise InputError(
            f"({', '.join(written(value, names) for value in equilibrium)[:200]}) is no equilibrium: "
            f"there {key} = {written(rest, names)[:200]}. Leave equilibrium out, and the flat state is found"
        )
    nodes = [node for root, _ in formulas for node in root.walk()]
    plain = all(n.kind in _ARITHMETIC and (n.kind != "name" or n.text in names) for n in nodes)
    first = is_solved and plain and not (system.f1.calls or system.f2.calls) and system.origin_is_flat
    title = printable(title[:200]).strip() or "problem"
    pairs = tuple(constants.items())
    return Model(
        title,
        names,
        variables,
        is_complex,
        is_solved,
        equations,
        pairs,
        equilibrium,
        system,
        1 if first else 2,
    )
