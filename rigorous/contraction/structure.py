"""The form that the bounds assume of a zero problem: the standing conditions F1 to F7 of section 3.

The bounds sum over the terms that a problem of this form has. Any other problem could have a term that
they miss, so it is refused before any bound is computed.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from snakeproof.rigorous.contraction.problem import (
    ARCLENGTH,
    DIAGONAL,
    ONES,
    SINE,
    VALUE,
    Family,
    Functional,
    Reading,
    View,
    ZeroProblem,
)
from snakeproof.rigorous.equations.expression import Expression, Undefined
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.sequences.space import Lattice

STAGE = "proof parameters"
"""The stage at which a failed standing condition is reported."""

_RESERVED_NAMES = (VALUE, DIAGONAL, ARCLENGTH, SINE, ONES)
_MODE_FACTORS = ((0, 0), (1, 0), (0, 1))
"""The powers (of in, of m) that a view or a reading may have: no factor, the factor in, or the factor m."""
_CONES = (Lattice.CONE, Lattice.POINTED_CONE)
_ROW_LATTICE = {
    (Lattice.ALL, 2): Lattice.ALL,
    (Lattice.EVEN, 2): Lattice.EVEN,
    (Lattice.COSINES, 1): Lattice.SINES,
    (Lattice.COSINES, 2): Lattice.COSINES,
    (Lattice.CONE, 1): Lattice.CONE,
    (Lattice.CONE, 2): Lattice.CONE,
    (Lattice.POINTED_CONE, 1): Lattice.POINTED_CONE,
    (Lattice.POINTED_CONE, 2): Lattice.POINTED_CONE,
}
"""For the lattice of a series c and the power of the diagonal d, the lattice of d·c. No other is covered."""


@lru_cache(maxsize=16)
def check_structure(problem: ZeroProblem) -> None:
    """Raise NotProved unless the problem obeys F1 to F7. The last few problems that passed are remembered."""
    _check_names(problem)
    _check_parameters_and_signs(problem)
    for family in problem.families:
        _check_diagonal(problem, family)
        _check_spaces(family)
        _check_mirror(problem, family)
        _check_views(family)
        for block, row in zip(family.blocks, family.rows, strict=True):
            _check_series_row(problem, family, block, row)
            _check_row_lattice(family, block, row)
    for reading in problem.readings:
        _require(reading.block in problem.family_of, f"{reading.block} is read, but is no unknown series")
        if isinstance(reading, Functional):
            _check_functional(problem.family_of[reading.block], reading)
        else:
            _check_reading(problem, reading)
    for name, row in problem.border.items():
        _check_scalar_row(problem, name, row)


def _require(condition: bool, cause: str) -> None:
    require(condition, STAGE, cause)


def _require_distinct(names: Iterable[str]) -> None:
    repeated = [name for name, count in Counter(names).items() if count > 1]
    _require(not repeated, f"the zero problem gives two things the same name: {', '.join(repeated)}")


def _names_inside_calls(row: Expression) -> set[str]:
    """Return the names that stand inside a denominator, a root or another function."""
    return {name for call in row.calls for name in call.argument.variables}


def _check_names(problem: ZeroProblem) -> None:
    """Check F1: each name means one thing. Terms and blocks are kept by name, so a twin would be lost."""
    parameters = [name for piece in problem.pieces for name, _ in piece.parameters]
    blocks = [block for family in problem.families for block in family.blocks]
    scalar_rows = [name for piece in problem.pieces for name, _ in piece.border]
    variables = [*problem.scalars, *parameters, *blocks]
    _require_distinct([*_RESERVED_NAMES, *variables, *scalar_rows])
    _require_distinct(family.name for family in problem.families)
    # The name of a view, a reading or a call has brackets, so an identifier cannot be taken for one.
    for name in variables:
        _require(name.isidentifier(), f"the name {name!r} of an unknown or a parameter is no identifier")


def _check_parameters_and_signs(problem: ZeroProblem) -> None:
    """Check the rest of F1: a parameter has a reach, and a sign is that of an unknown scalar."""
    for name, reach in problem.parameters.items():
        _require(reach >= 0, f"the reach of the parameter {name} must be at least 0")
    for piece in problem.pieces:
        for name, sign, _ in piece.signs:
            _require(name in problem.scalars, f"a sign is asked of {name}, which is no unknown scalar")
            _require(sign in (-1, 0, 1), f"the sign asked of {name} must be −1, 0 or 1")


def _check_diagonal(problem: ZeroProblem, family: Family) -> None:
    """Check the first half of F2: each block has a row, whose diagonal is made of unknown scalars."""
    _require(
        len(family.rows) == len(family.blocks) > 0,
        f"the {family.name} needs at least one block, and one row for each block",
    )
    for factor in (family.rate, family.frequency):
        _require(
            isinstance(factor, int) or factor in problem.scalars,
            f"the rate and the frequency of the {family.name} must be unknown scalars or whole numbers",
        )


def _check_spaces(family: Family) -> None:
    """Check the second half of F2: the diagonal maps the tail of each unknown onto the tail of its row.

    That is what lets A divide by the diagonal there (Lemma 8).
    """
    space = family.space
    row_space = family.row_space
    _require(
        row_space.lattice == _ROW_LATTICE.get((space.lattice, family.power)),
        f"the diagonal of the {family.name} does not map its lattice onto that of its rows",
    )
    _require(
        row_space.widths == space.widths,
        f"the {family.name} must have the same truncation in its rows as in its unknowns",
    )
    _require(
        min(space.widths, default=-1) >= 0,
        f"the truncation of the {family.name} needs the order 0, and no width below 0",
    )
    _require(row_space.size > 0, f"the truncation of the {family.name} keeps no mode")


def _check_mirror(problem: ZeroProblem, family: Family) -> None:
    """Check F3, the conditions of Lemma 31 on a family with a mirror."""
    if family.mirror is None:
        return
    _require(
        family.mirror in problem.scalars or family.mirror in problem.parameters,
        f"the mirror of the {family.name} must be an unknown scalar or a parameter",
    )
    # A product with a mirror image would leave a cone.
    _require(
        family.space.lattice in (Lattice.ALL, Lattice.EVEN),
        f"the lattice of the {family.name} cannot have a mirror",
    )
    # Z1 counts the mirror images of the tail only if the finite part has mirrored orders too.
    _require(len(family.space.widths) >= 2, f"the {family.name} has a mirror, and so needs the order 1")


def _check_views(family: Family) -> None:
    """Check the first half of F4: the views are distinct, and are views of the family's blocks.

    Z0 looks for a family's columns only in that family's rows and in the border (`rows_reached`), and Z1
    and Z2 measure a view in that family's norm.
    """
    _require(len(set(family.views)) == len(family.views), f"the {family.name} lists a view twice")
    for view in family.views:
        _require(
            view.block in family.blocks,
            f"the {family.name} has a view of {view.block}, which is not one of its blocks",
        )
        _require(
            (view.n_power, view.m_power) in _MODE_FACTORS,
            f"a view of {view.block} may have one factor n or m at most",
        )
        _require(
            not view.one_sided and view.slope is None,
            f"a view of {view.block} is one-sided or a derivative in a scalar, which only DF may be",
        )


def _check_series_row(problem: ZeroProblem, family: Family, block: str, row: Expression) -> None:
    """Check the second half of F4: a series row refers only to scalars, its family's views and SINE."""
    allowed = {*problem.scalars, *problem.parameters, SINE, *(view.name for view in family.views)}
    for name in row.variables:
        _require(
            name in allowed,
            f"the row of {block} refers to {name}, which is no scalar and no view of the {family.name}",
        )
    _require(SINE not in _names_inside_calls(row), f"the row of {block} has sin θ inside a function")


def _check_row_lattice(family: Family, block: str, row: Expression) -> None:
    """Check F5: the row's values lie on the lattice of `row_space`. A mode off it would have no equation."""
    lattice = family.row_space.lattice
    cause = f"the row of {block} may have modes outside the lattice of its rows"
    # The modes (±1, 0) of sin θ have an odd n + m, and lie outside the cones.
    if lattice == Lattice.EVEN or lattice in _CONES:
        _require(SINE not in row.variables, cause)
    if lattice == Lattice.POINTED_CONE:
        _require(_vanishes_with_views(row, family.views), cause)
    # Order 0 must be real, or imaginary in a row of sines. On a cone it is one mode, which is always real.
    if lattice == Lattice.SINES:
        _require(_reflected(row, family.views) == -row, cause)
    elif lattice not in _CONES:
        _require(_reflected(row, family.views) == row, cause)


@lru_cache(maxsize=64)
def _vanishes_with_views(row: Expression, views: tuple[View, ...]) -> bool:
    """Return whether the row is exactly 0 where all views are 0, whatever the scalars."""
    try:
        at_zero = row.substituted({view.name: Expression() for view in views})
    except Undefined:
        return False
    return not at_zero.terms


@lru_cache(maxsize=64)
def _reflected(row: Expression, views: tuple[View, ...]) -> Expression:
    """Return the row with the opposite sign on SINE and on each view that has a factor in or m.

    These are the inputs that change their sign under (θ, σ) ↦ (−θ, ε/σ), which keeps the plain views.
    """
    odd_names = [SINE, *(view.name for view in views if not view.is_plain)]
    negatives = {name: Expression.term(-1, name) for name in odd_names if name in row.variables}
    return row.substituted(negatives) if negatives else row


def _check_reading(problem: ZeroProblem, reading: Reading) -> None:
    """Check F6 for a reading that sums a whole series. `Segment.check` holds its level against ν."""
    block = reading.block
    _require(
        (reading.n_power, reading.m_power) in _MODE_FACTORS,
        f"a reading of {block} may have one factor n or m at most",
    )
    _require(reading.slope is None, f"a reading of {block} is a derivative in a scalar, which only DF may be")
    cause = f"the phase of a reading of {block} must be ±1, or two different unknown scalars"
    if reading.spread is not None:
        _check_spread(problem, reading, reading.spread.scalar)
    if isinstance(reading.phase, int):
        _require(reading.phase in (-1, 1), cause)
        return
    parts = set(reading.phase)
    _require(len(parts) == len(reading.phase) == 2, cause)
    _require(parts <= set(problem.scalars), cause)
    _require(
        problem.family_of[block].mirror not in parts,
        f"the mirror of {block} must not be a part of the phase at which it is read",
    )


def _check_spread(problem: ZeroProblem, reading: Reading, spread: str) -> None:
    """Check F6 for the spread of a reading. Lemma R1 differentiates its factor alone in that scalar."""
    block = reading.block
    _require(bool(reading.phase_scalars), f"a reading of {block} has a spread, and so needs an unknown phase")
    other_roles = (*reading.phase_scalars, problem.family_of[block].mirror)
    _require(
        spread in problem.scalars and spread not in other_roles,
        f"the spread of a reading of {block} must be an unknown scalar, other than its phase and its mirror",
    )


def _check_functional(family: Family, functional: Functional) -> None:
    """Check F6 for a functional. Z1 relies on its having no entry in the tail."""
    widths = family.space.widths
    for n, m, part, entry in functional.entries:
        _require(
            0 <= m < len(widths) and 0 <= n <= widths[m],
            f"a scale of the {family.name} must act on modes within the truncation",
        )
        _require(part in (0, 1), f"a scale of the {family.name} must act on real and imaginary parts")
        _require(math.isfinite(entry), f"a scale of the {family.name} holds NaN or infinity")
    coordinates = {(n, m, part) for n, m, part, _ in functional.entries}
    _require(
        len(coordinates) == len(functional.entries), f"a scale of the {family.name} lists a coordinate twice"
    )


def _check_scalar_row(problem: ZeroProblem, row_name: str, row: Expression) -> None:
    """Check F7: a scalar row is a function of scalars, plus readings times polynomials in scalars."""
    scalars = {*problem.scalars, *problem.parameters}
    readings = {reading.name for reading in problem.readings}
    for name in row.variables:
        _require(
            name in scalars or name in readings,
            f"the row {row_name!r} refers to {name}, which is no scalar and no reading",
        )
    not_linear = f"the row {row_name!r} is not linear in its readings"
    _require(readings.isdisjoint(_names_inside_calls(row)), not_linear)
    for name in readings.intersection(row.variables):
        factor = row.derivative(name)
        _require(readings.isdisjoint(factor.variables), not_linear)
        _require(
            factor.is_polynomial,
            f"in the row {row_name!r}, a reading is multiplied by something other than a polynomial",
        )
