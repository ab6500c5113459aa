"""From the stated equations to the system W'' = f(W, W', alpha) about their equilibrium (Lemma 22).

A *row* is an expanded equation with all its terms on one side. It is an expression in u, du, ddu, v, dv,
ddv and alpha, where du and ddu are the first two x-derivatives of u.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from snakeproof.rigorous.equations.expansion import HALF, ExactAlgebra, imaginary_part, real_part
from snakeproof.rigorous.equations.expression import SINGULAR, Call, Expression, Monomial
from snakeproof.rigorous.equations.meaning import Meaning
from snakeproof.rigorous.equations.stated import StatedProblem, written
from snakeproof.rigorous.equations.system import RightHandSides, System, at_origin, reflected
from snakeproof.rigorous.failure import InputError

_LARGEST_COEFFICIENT = 10**100
"""Coefficients lie between this and its reciprocal, which leaves float64 room to work."""
_SECOND_DERIVATIVES = ("ddu", "ddv")
_LONGEST_EXCERPT = 200
"""The most characters of an expression that an error message shows."""

_Matrix = Sequence[Sequence[Expression]]


def reduced(problem: StatedProblem) -> tuple[tuple[Expression, ...], System]:
    """Return the equilibrium (u, v), as polynomials in alpha, and the system for the deviation from it.

    Raise an InputError, or Undefined for a limit of the arithmetic, unless Lemma 22 holds for them.
    """
    names = problem.names
    meaning = Meaning(problem.variables, problem.parameter, problem.is_complex)
    define_constants(meaning, problem)
    rows = [meaning.of(*formula) for formula in problem.equations]
    equilibrium = _equilibrium(meaning, problem)
    for row, formula in zip(rows, problem.equations, strict=True):
        place = formula.typed.place
        _require_reversible(row, place, names)
        if problem.is_solved and set(row.variables).intersection(_SECOND_DERIVATIVES):
            raise InputError(f"{place} cannot hold second derivatives: state such a model with equations")
    if problem.is_solved:
        f = rows
    else:
        f = _second_derivatives(meaning.exactly, _two_real_rows(rows, problem.is_complex), names)
    system = System(*_shifted(meaning.exactly, f, equilibrium, names), names=names)
    _require_moderate_coefficients((system.f1, system.f2))
    if problem.gives_equilibrium:
        _require_equilibrium(system, equilibrium)
    return equilibrium, system


def solved_about_equilibrium(
    rows: list[Expression], equilibrium: Sequence[Expression], names: tuple[str, ...]
) -> RightHandSides:
    """Return u'' and v'' of the deviation, for one real row of fourth order or two of second order.

    The rows need not be reversible. They are solved and refused as those of `reduced` are.
    """
    exactly = ExactAlgebra({})
    exactly.singular |= {call for row in rows for call in row.calls if call.function in SINGULAR}
    f = _second_derivatives(exactly, _two_real_rows(rows, is_complex=False), names)
    shifted_f = _shifted(exactly, f, equilibrium, names)
    _require_moderate_coefficients(shifted_f)
    return shifted_f


def _excerpt(expression: Expression, names: Sequence[str]) -> str:
    """Return the start of the expression's text in the author's names, for an error message."""
    return written(expression, names)[:_LONGEST_EXCERPT]


def define_constants(meaning: Meaning, problem: StatedProblem) -> None:
    """Add the value of each constant to `meaning.known`, after those of the constants that it uses.

    A constant that nothing uses is refused, because it would only seem to matter.
    """
    waiting = dict(problem.constants)
    used = {name for formula in (*problem.equations, *waiting.values()) for name in formula.tree.names}
    if unused := waiting.keys() - used:
        raise InputError(f"no equation uses the constant {min(unused)}")
    while waiting:
        ready = [name for name, formula in waiting.items() if formula.tree.names.isdisjoint(waiting)]
        if not ready:
            raise InputError(f"the constant {next(iter(waiting))} rests on a circular definition")
        name = ready[0]
        value = meaning.of(*waiting.pop(name))
        if set(value.variables) - {"i"}:
            raise InputError(f"the constant {name} depends on a variable or on the parameter")
        meaning.known[name] = value


def _equilibrium(meaning: Meaning, problem: StatedProblem) -> tuple[Expression, ...]:
    """Return the stated values of u and v, which must be real polynomials in the parameter."""
    equilibrium = tuple(meaning.of(*formula) for formula in problem.equilibrium)
    for value in equilibrium:
        if value.calls or set(value.variables) - {"alpha"}:
            raise InputError(
                f"equilibrium may depend on {problem.parameter} only, as a polynomial; it may be left out"
            )
    return equilibrium


def _require_reversible(row: Expression, place: str, names: Sequence[str]) -> None:
    """Require that the row stays the same when x changes sign, and else name a term that does not."""
    odd_part = HALF * (row - reflected(row))
    if odd_part.terms:
        monomial, coefficient = odd_part.terms[0]
        term = _excerpt(Expression.term(abs(coefficient), *monomial), names)
        raise InputError(
            f"{place} is not reversible: the term {term} changes sign when x does. In each term, the "
            "orders of the derivatives must have an even sum, as in u_x^2"
        )


def _two_real_rows(rows: list[Expression], is_complex: bool) -> list[Expression]:
    """Return two real rows of second order: a complex row gives its parts, a fourth-order one u'' = v too."""
    if is_complex:
        return [real_part(rows[0]), imaginary_part(rows[0])]
    if len(rows) == 1:
        definition_of_v = Expression.term(1, "ddu") - Expression.term(1, "v")
        return [definition_of_v, rows[0]]
    return rows


def _is_linear(monomial: Monomial) -> bool:
    """Return whether the monomial holds at most one second derivative, and none inside a call."""
    for factor in monomial:
        if isinstance(factor, Call) and set(factor.argument.variables).intersection(_SECOND_DERIVATIVES):
            return False
    second_derivatives = [factor for factor in monomial if factor in _SECOND_DERIVATIVES]
    return len(second_derivatives) <= 1


def _second_derivatives(
    exactly: ExactAlgebra, rows: Sequence[Expression], names: Sequence[str]
) -> list[Expression]:
    """Write the two rows as M (u'', v'') + g = 0, and return u'' and v''.

    A divisor that can vanish stays in the result, as a reciprocal. So the proof must show that it is not 0.
    """
    for row in rows:
        for monomial, _ in row.terms:
            if not _is_linear(monomial):
                term = _excerpt(Expression.term(1, *monomial), names)
                raise InputError(f"the term {term} is not linear in the highest derivatives")
    m = [[row.derivative(name) for name in _SECOND_DERIVATIVES] for row in rows]
    g = [row.substituted(dict.fromkeys(_SECOND_DERIVATIVES, Expression())) for row in rows]
    determinant = exactly.times(m[0][0], m[1][1]) - exactly.times(m[0][1], m[1][0])
    if not determinant.terms:
        first, second = (written(Expression.term(1, name), names) for name in _SECOND_DERIVATIVES)
        raise InputError(
            f"the equations cannot be solved for {first} and {second}, whose coefficients form a "
            "singular matrix; the proof needs one equation of fourth order, or two of second order"
        )
    for row_index, column in ((0, 1), (1, 0), (0, 0), (1, 1)):
        if not m[row_index][column].terms:
            return _by_elimination(exactly, m, g, row_index, column)
    return _by_cramers_rule(exactly, m, g, determinant)


def _by_elimination(
    exactly: ExactAlgebra, m: _Matrix, g: Sequence[Expression], row: int, column: int
) -> list[Expression]:
    """Return the solution y of M y + g = 0, where the entry of M at `row` and `column` is 0.

    That row holds only the unknown of the other column, and gives it. The other row then gives the rest.
    """
    other_row = 1 - row
    other_column = 1 - column
    found_first = exactly.times(-g[row], exactly.call("reciprocal", m[row][other_column]))
    remainder = -g[other_row] - exactly.times(m[other_row][other_column], found_first)
    found_second = exactly.times(remainder, exactly.call("reciprocal", m[other_row][column]))
    if column == 0:
        return [found_second, found_first]
    return [found_first, found_second]


def _by_cramers_rule(
    exactly: ExactAlgebra, m: _Matrix, g: Sequence[Expression], determinant: Expression
) -> list[Expression]:
    """Return the solution y of M y + g = 0, given the determinant of the 2×2 matrix M."""
    times = exactly.times
    reciprocal = exactly.call("reciprocal", determinant)
    first_numerator = times(m[0][1], g[1]) - times(m[1][1], g[0])
    second_numerator = times(m[1][0], g[0]) - times(m[0][0], g[1])
    return [times(first_numerator, reciprocal), times(second_numerator, reciprocal)]


def _shifted(
    exactly: ExactAlgebra, f: Sequence[Expression], equilibrium: Sequence[Expression], names: tuple[str, ...]
) -> RightHandSides:
    """Return the system (u'', v'') = f for the deviation from the equilibrium.

    A proof shows only that the calls in this system are defined along its solutions. So each singular
    call that was formed on the way here must still occur in it, or else the model is refused.
    """
    shift = {name: Expression.term(1, name) + value for name, value in zip("uv", equilibrium, strict=True)}
    singular_calls = sorted(exactly.singular)
    f1, f2 = (exactly.substituted(component, shift) for component in f)
    surviving = f1.calls | f2.calls
    for call in singular_calls:
        unshifted = Expression.term(1, call)
        shifted = exactly.substituted(unshifted, shift)
        if any(inner.function in SINGULAR and inner not in surviving for inner in shifted.calls):
            raise InputError(
                f"{_excerpt(unshifted, names)} cancels out of the equations, so the proof would not show "
                "that it is defined: write them without it"
            )
    return f1, f2


def _require_moderate_coefficients(f: RightHandSides) -> None:
    """Require that no coefficient, inside a call or outside, is too large or too small for floats."""
    arguments = [call.argument for call in f[0].calls | f[1].calls]
    for expression in (*f, *arguments):
        for _, coefficient in expression.terms:
            if not Fraction(1, _LARGEST_COEFFICIENT) < abs(coefficient) < _LARGEST_COEFFICIENT:
                raise InputError(
                    "a coefficient lies outside the limits of 1e-100 and 1e100: rescale the model"
                )


def _require_equilibrium(system: System, equilibrium: Sequence[Expression]) -> None:
    """Require that the shifted system vanishes at 0 for every alpha, and else say what it is there."""
    residuals = {"f1": at_origin(system.f[0]), "f2": at_origin(system.f[1])}
    for label, residual in residuals.items():
        if residual.terms:
            point = ", ".join(written(value, system.names) for value in equilibrium)[:_LONGEST_EXCERPT]
            raise InputError(
                f"({point}) is no equilibrium: there {label} = {_excerpt(residual, system.names)}. "
                "Leave equilibrium out, and the flat state is found"
            )
