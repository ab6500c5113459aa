"""From the names, constants and equations of a problem file to the strict model that a certificate holds."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from snakeproof.bridge.input.conserved import integrated_form
from snakeproof.bridge.input.constants import Constants
from snakeproof.bridge.input.formula import Formula, approximate, as_text
from snakeproof.bridge.input.grammar.parser import parse_leniently
from snakeproof.bridge.input.names import declared_name, spelled
from snakeproof.bridge.input.ranges import check_for_a_range
from snakeproof.bridge.input.remarks import Remarks
from snakeproof.bridge.input.scope import Scope
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.meaning import Meaning
from snakeproof.rigorous.equations.model import MOST_CONSTANTS, Model, written
from snakeproof.rigorous.equations.notation import LONGEST, Node, Typed, printable
from snakeproof.rigorous.equations.system import VARIABLES
from snakeproof.rigorous.failure import InputError

_SOLVED_KEYS = ("f1", "f2")
"""The keys that give u'' and v'' directly, in place of `equations`."""
_TOP_KEYS = ("name", "variables", "parameter", "f1", "f2", "equilibrium")
"""A constant with one of these names is taken for a misplaced key, unless that key is given too."""
_DEFAULT_PARAMETER = "alpha"
_LONGEST_TITLE = 200
_MOST_WARNINGS_IN_A_REFUSAL = 3
_SIZE = "the proof takes one equation of fourth order, two of second order, or a complex one of second order"


class ModelReader:
    """Reads the model from the table of a problem file.

    Constructing it checks the names and evaluates the constants, and `read_model` then reads the equations.
    `changed` gives other values, as formulas, to some of the table's constants.
    """

    def __init__(self, table: Mapping[str, Any], changed: Mapping[str, str]) -> None:
        self._table = table
        self._equations = _typed_equations(table)
        is_complex = _is_complex(table, len(self._equations))
        variables = _variables(table, len(self._equations))
        self._parameter = declared_name(table.get("parameter", _DEFAULT_PARAMETER), "the parameter")
        _require_different_names(variables, self._parameter)
        typed_constants = _with_changes(_typed_constants(table), changed)

        self._scope = Scope(
            variables, self._parameter, tuple(typed_constants), is_complex, is_solved="equations" not in table
        )
        _refuse_clashing_constants(self._scope, self._parameter)
        self._meaning = Meaning(variables, self._parameter, is_complex)
        self._remarks: list[Remarks] = []
        self._used: set[str] = set()
        """The names in the equations and in the equilibrium."""
        self._constants = Constants(self._parameter)
        for name, value in typed_constants.items():
            self._define_constant(name, value)

    def _remarks_on(self, text: str, place: str) -> Remarks:
        """Start the record of one more formula's warnings."""
        self._remarks.append(Remarks(Typed(text, place), self._scope.is_solved))
        return self._remarks[-1]

    def _define_constant(self, name: str, value: object) -> None:
        """Read one constant, and make its value known to later formulas."""
        place = f"the constant {name}"
        remarks = self._remarks_on(as_text(value, place), place)
        check_for_a_range(remarks, takes_a_range=False)
        try:
            tree = parse_leniently(self._scope.of_constants(self._constants.formulas), remarks)
            formula = Formula.of(tree, self._meaning, remarks.typed)
        except InputError as error:
            rule = "A constant may use numbers, the parameter, and the constants above it."
            raise InputError(f"{error}\n{rule}") from None
        if not formula.value.variables:
            approximate(formula.value, place)  # This refuses a value such as sqrt(3 - pi).
        if "i" in formula.value.variables:
            self._scope = replace(self._scope, complex_constants=self._scope.complex_constants | {name})
        self._constants.add(name, formula)
        self._meaning.known[name] = formula.value

    @property
    def constants(self) -> dict[str, Expression]:
        """The exact value of each constant, under its `spelled` name."""
        return {spelled(name): formula.value for name, formula in self._constants.formulas.items()}

    @property
    def warnings(self) -> list[str]:
        """The warnings about the formulas that have been read."""
        return [warning for remarks in self._remarks for warning in remarks.warnings]

    def unused_constants(self, used_elsewhere: Collection[str]) -> list[str]:
        """Return the constants that the model does not need, and nor do those with these `spelled` names."""
        names = self._constants.formulas
        elsewhere = [name for name in names if spelled(name) in used_elsewhere]
        needed = self._constants.with_those_needed([*self._used, *elsewhere])
        return [name for name in names if name not in needed]

    def in_order_of_variables(self, value: object) -> object:
        """Return a table such as {V = 2, U = 1} as the list [1, 2], if its keys are just the variables.

        Any other value is returned as it is, for the caller to check.
        """
        if not isinstance(value, Mapping):
            return value
        entries = {spelled(str(name)): entry for name, entry in value.items()}
        variables = [spelled(name) for name in self._scope.variables]
        if sorted(entries) != sorted(variables):
            return value
        return [entries[name] for name in variables]

    def read_model(self, default_title: str) -> Model:
        """Return the model. It is made by `Model.read` from strict text, just as a verifier will make it.

        `default_title` serves if the table has no `name`, or a blank one. A refusal of equations that could
        be parsed ends with the warnings about them, and with their integrated form if that is accepted.
        """
        title = self._title(default_title)
        trees = self._read_trees()
        try:
            return self._model_of(trees, title)
        except InputError as error:
            advice = self._advice_to_integrate(list(trees.values()), error)
            lines = [str(error), *self.warnings[:_MOST_WARNINGS_IN_A_REFUSAL], advice]
            raise InputError("\n".join(filter(None, lines))) from None

    def _read_trees(self) -> dict[Typed, Node]:
        """Return the tree of each equation, under its typed text."""
        trees = {}
        for place, text in self._equations.items():
            remarks = self._remarks_on(text, place)
            trees[remarks.typed] = parse_leniently(
                self._scope, remarks, is_equation=not self._scope.is_solved
            )
            self._used |= trees[remarks.typed].names
        return trees

    def _model_of(self, trees: Mapping[Typed, Node], title: str) -> Model:
        """Return the model whose equations have these trees."""
        strict_table: dict[str, Any] = {
            "name": title,
            "variables": self._scope.variables,
            "parameter": self._parameter,
            "complex": self._scope.is_complex,
        }
        formulas = {typed.place: Formula.of(tree, self._meaning, typed) for typed, tree in trees.items()}
        if "equilibrium" in self._table:
            strict_table["equilibrium"] = [self._expanded_text(value) for value in self._equilibrium()]

        if self._scope.is_solved and self._are_polynomials(formulas):
            # Format 1 holds such a system expanded, and earlier releases can open it.
            expanded = Model.read(strict_table | self._expanded_texts(formulas))
            if expanded.format == 1:
                return expanded

        strict_table["constants"] = self._constants.strict_table(_names_in(trees.values()))
        texts = {
            typed.place: self._constants.strict_text_of(tree, typed.place) for typed, tree in trees.items()
        }
        if self._scope.is_solved:
            return Model.read(strict_table | texts)
        if not self._holds_the_parameter(trees.values()):
            raise InputError(
                f'the parameter {self._parameter} is in no equation: name it, as in parameter = "r"'
            )
        return Model.read(strict_table | {"equations": list(texts.values())})

    def _holds_the_parameter(self, trees: Iterable[Node]) -> bool:
        return self._parameter in self._constants.with_those_needed(_names_in(trees))

    def _advice_to_integrate(self, trees: list[Node], refusal: InputError) -> str | None:
        """Return the advice for refused equations that are, or may be, derivatives in x of accepted ones.

        If the author has named a parameter that the equations lack, it is taken for the speed of a wave.
        """
        if self._scope.is_solved:
            return None
        speed = None if self._holds_the_parameter(trees) else self._parameter
        advice = integrated_form(trees, self._scope, speed, self._accepts)
        if advice is None and "too high an order" in str(refusal):
            return "If this is a conserved or a travelling-wave form, state it integrated in x."
        return advice

    def _accepts(self, equations: list[str], new_constants: list[str]) -> bool:
        """Return whether the table states a model once it has these equations, and these constants too."""
        table = {key: value for key, value in self._table.items() if key != "equilibrium"}
        table["equations"] = equations
        table["constants"] = {**table.get("constants", {}), **dict.fromkeys(new_constants, 1)}
        try:
            reader = ModelReader(table, {})
            reader._model_of(reader._read_trees(), title="")
        except InputError:
            return False
        return True

    def _title(self, default_title: str) -> str:
        """Return the table's `name`, or the default if nothing of that would show in print."""
        title = self._table.get("name", "")
        if not isinstance(title, str):
            raise InputError("name must be text in quotes")
        if not printable(title[:_LONGEST_TITLE]).strip():
            return default_title
        return title

    def _equilibrium(self) -> list[Expression]:
        """Return the two components of the stated flat state, each a rational polynomial in the parameter.

        With one variable, the second component (u_xx, or the imaginary part) may be left out, and is 0.
        """
        variables = self._scope.variables
        state = self.in_order_of_variables(self._table["equilibrium"])
        if isinstance(state, list | tuple) and len(state) == len(variables) == 1:
            state = [*state, 0]
        if not isinstance(state, list | tuple) or len(state) != 2:
            raise InputError(f"equilibrium must list two values, for {' and for '.join(variables)}")
        values = []
        for value in state:
            remarks = self._remarks_on(as_text(value, "equilibrium"), "equilibrium")
            tree = parse_leniently(self._scope, remarks)
            self._used |= tree.names
            values.append(Formula.of(tree, self._meaning, remarks.typed).value)
        # An expression calls the parameter alpha, whatever the author calls it.
        if any(value.calls or set(value.variables) - {"alpha"} for value in values):
            raise InputError(
                f"equilibrium may depend on {self._parameter} only, as a polynomial with rational "
                "coefficients. Leave it out, and the flat state is found"
            )
        return values

    def _are_polynomials(self, formulas: Mapping[str, Formula]) -> bool:
        """Return whether the formulas are rational polynomials in the two variables and the parameter.

        A quotient or a logarithm that has cancelled out counts against that: expanding would hide it.
        """
        if self._meaning.exactly.singular:
            return False
        values = [formula.value for formula in formulas.values()]
        return all(set(value.variables) <= set(VARIABLES) and not value.calls for value in values)

    def _expanded_text(self, value: Expression) -> str:
        """Return a polynomial as strict text in the author's names, with the constants filled in."""
        # With a single variable only the equilibrium is written so, and no variable occurs in that.
        variables = self._scope.variables
        return written(value, (variables[0], variables[-1], self._parameter))

    def _expanded_texts(self, formulas: Mapping[str, Formula]) -> dict[str, str]:
        """Return f1 and f2 expanded. Refuse them if they are then too long for a verifier to read."""
        texts = {key: self._expanded_text(formula.value) for key, formula in formulas.items()}
        for key, text in texts.items():
            if len(text) > LONGEST:
                raise InputError(f"{key}, once expanded, is longer than the limit of {LONGEST} characters")
        return texts


def _names_in(trees: Iterable[Node]) -> set[str]:
    return {name for tree in trees for name in tree.names}


def _typed_equations(table: Mapping[str, Any]) -> dict[str, str]:
    """Return the text of each equation, under the place that an error in it names: "f1" or "equation 1"."""
    if "equations" not in table:
        return _typed_second_derivatives(table)
    if any(key in table for key in _SOLVED_KEYS):
        raise InputError("give either equations, or f1 and f2")
    texts = table["equations"]
    if isinstance(texts, str):
        texts = [texts]
    if not isinstance(texts, list | tuple) or not texts or not all(isinstance(text, str) for text in texts):
        raise InputError("equations must be a list of formulas in quotes")
    if len(texts) > 2:
        raise InputError(f"there are {len(texts)} equations, and a third component is out of scope: {_SIZE}")
    return {f"equation {number}": text for number, text in enumerate(texts, 1)}


def _typed_second_derivatives(table: Mapping[str, Any]) -> dict[str, str]:
    """Return the texts of f1 and f2, both of which a table with no `equations` must have."""
    missing = [key for key in _SOLVED_KEYS if key not in table]
    if missing:
        alternative = "equations, or " if len(missing) == len(_SOLVED_KEYS) else ""
        raise InputError(
            f"{alternative}the key {missing[0]} is missing; it belongs above the first [section]"
        )
    return {key: as_text(table[key], key) for key in _SOLVED_KEYS}


def _is_complex(table: Mapping[str, Any], equation_count: int) -> bool:
    """Return the key `complex`, which may be true only of a single equation."""
    is_complex = table.get("complex", False)
    if not isinstance(is_complex, bool):
        raise InputError("complex must be true or false, with no quotes")
    if is_complex and equation_count != 1:
        raise InputError(f"complex = true goes with one entry in equations: {_SIZE}")
    return is_complex


def _variables(table: Mapping[str, Any], equation_count: int) -> tuple[str, ...]:
    """Return one variable for each equation. They may be typed as a list, or as one text such as "U, V"."""
    names = table.get("variables", VARIABLES[:equation_count])
    if isinstance(names, str):
        names = names.replace(",", " ").split()
    is_list = isinstance(names, list | tuple)
    if not is_list or len(names) != equation_count:
        wanted = 'two names, such as ["U", "V"]' if equation_count == 2 else 'one name, such as ["u"]'
        third = ", and no third component" if is_list and len(names) > 2 else ""
        raise InputError(f"variables must be a list of {wanted}, one for each equation{third}: {_SIZE}")
    return tuple(declared_name(name, "a variable") for name in names)


def _require_different_names(variables: tuple[str, ...], parameter: str) -> None:
    """Refuse if two of the variables and the parameter are spellings of one name."""
    names = [*variables, parameter]
    if len({spelled(name) for name in names}) < len(names):
        count = "three" if len(names) == 3 else "two"
        raise InputError(f"the variables and the parameter need {count} different names")


def _refuse_clashing_constants(scope: Scope, parameter: str) -> None:
    """Refuse a constant named like a variable or the parameter, and any name i in a complex equation."""
    taken = {spelled(name) for name in (*scope.variables, parameter)}
    clashes = taken.intersection(map(spelled, scope.constants))
    if clashes:
        raise InputError(f"{min(clashes)} is a variable or the parameter, so it cannot be a constant too")
    if scope.is_complex and "i" in scope.names:
        raise InputError("with complex = true, i is the imaginary unit: rename your i")


def _typed_constants(table: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values of [constants] as they were typed, in their order, under their strict names."""
    section = table.get("constants", {})
    if not isinstance(section, Mapping):
        raise InputError("[constants] must be a section of key = value lines")
    if len(section) > MOST_CONSTANTS:
        raise InputError(f"there are more than {MOST_CONSTANTS} constants")
    constants = {declared_name(str(key), "a constant"): value for key, value in section.items()}
    spellings = {spelled(name) for name in constants}
    if len(spellings) != len(section):
        raise InputError("[constants] gives one name twice, in two spellings")
    for key in _TOP_KEYS:
        if key in spellings and key not in table:
            raise InputError(f"{key} belongs above the first [section], not under [constants]")
    return constants


def _with_changes(constants: Mapping[str, Any], changed: Mapping[str, str]) -> dict[str, Any]:
    """Return the constants with the `changed` values, whose names may be in any spelling, put in."""
    name_by_spelling = {spelled(name): name for name in constants}
    result = dict(constants)
    for name, value in changed.items():
        if spelled(name) not in name_by_spelling:
            raise InputError(f"there is no constant {name!r} in [constants] to set")
        result[name_by_spelling[spelled(name)]] = value
    return result
