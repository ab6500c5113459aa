"""A zero problem F(x, s) = 0 as a value (section 3).

F is stated once, as exact expressions, and DF is derived from them by the chain rule. The unknown x
consists of named blocks, each a real scalar or a series c[n, m], where n is the Fourier index and m the
Taylor order. A series row is an equation between series, and a scalar row is one between numbers. The
scalar rows together are the border. `structure.py` checks that a problem has the form described here.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

from snakeproof.rigorous.contraction.spreads import Factor
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.sequences.space import POINT, Blocks, Box, Space

VALUE = "value"
"""In place of a column of DF, this names the row of F itself."""
DIAGONAL = "diagonal"
"""In place of a column of DF, this names the factor d that multiplies each mode in that mode's row."""
ARCLENGTH = "arclength"
"""The name of the row (x − x̄(s))·η(s), which picks one zero for each s from a curve of zeros."""
SINE = "sine"
"""In a series row, the name of the fixed series 2 sin θ."""
ONES = "ones"
"""In place of a block, this names the series whose modes are all 1."""

Window = tuple[Box, int] | int
"""The part of a term that DF reads: a box of modes and its first order, or else a count of numbers."""


class Symbol:
    """A function of the unknowns, to which a row refers by name."""

    @cached_property
    def name(self) -> str:
        return repr(self)

    @cached_property
    def symbol(self) -> Expression:
        """The expression that consists of this name alone."""
        return Expression.term(1, self.name)


@dataclass(frozen=True)
class View(Symbol):
    """The series with the modes (in)^n_power m^m_power c[n, m], where c is the unknown `block`.

    In a family with a mirror ε, c also has the modes c[n, −m] = ε^m conj c[n, m], unless `one_sided` is set.
    If `slope` names a scalar, this stands for the derivative of the view in that scalar.
    """

    block: str
    n_power: int = 0
    m_power: int = 0
    one_sided: bool = False
    slope: str | None = None

    @cached_property
    def name(self) -> str:
        """A derivative sorts last among the factors of a term, so the others share their product with DF."""
        return repr(self) if self.slope is None else f"∂{self!r}"

    @property
    def is_plain(self) -> bool:
        """Whether the modes have no factor in and no factor m."""
        return self.n_power == 0 and self.m_power == 0


class Spread(NamedTuple):
    """A further factor g_n(y) on each mode of a reading, where y is the unknown `scalar` (Lemma R1)."""

    factor: Factor
    scalar: str


@dataclass(frozen=True)
class Reading(Symbol):
    """The number Σ (in)^n_power m^m_power c[n, m] z^(n) level^m, where c is the unknown `block`.

    The phase z is ±1, or else `phase` names the two scalars that are its real and imaginary parts. z^(n)
    is zⁿ for n ≥ 0 and conj(z)^|n| for n < 0. The sum runs over both signs of n, and of m too if the
    family has a mirror. If `slope` names a scalar, this stands for the derivative in that scalar.
    """

    block: str
    phase: tuple[str, str] | int
    level: float = 1.0
    n_power: int = 0
    m_power: int = 0
    slope: str | None = None
    spread: Spread | None = None

    @property
    def spread_scalars(self) -> tuple[str, ...]:
        """The name of the scalar in the reading's spread, if it has one."""
        return () if self.spread is None else (self.spread.scalar,)

    @property
    def phase_scalars(self) -> tuple[str, ...]:
        """The names of the real and imaginary parts of the phase. A phase of ±1 has none."""
        return () if isinstance(self.phase, int) else self.phase


@dataclass(frozen=True)
class Functional(Symbol):
    """The number Σ entry · c[n, m][part], where c is the unknown `block`.

    The sum runs over the tuples (n, m, part, entry) in `entries`, whose modes lie within the truncation.
    Part 0 of a mode is its real part, and part 1 its imaginary part.
    """

    block: str
    entries: tuple[tuple[int, int, int, float], ...]


Kernel = list[tuple[Expression, Reading | Functional]]
"""The derivative of a scalar row in a series: the functional Σ factor · reading, as a list of those pairs."""


class DiagonalTerm(NamedTuple):
    """One summand (in)^n_power · m^m_power · Π factors of a family's diagonal d."""

    factors: tuple[str | int, ...]
    n_power: int
    m_power: int


@dataclass(frozen=True)
class Family:
    """Unknown series that share a space and a norm. Each of them, c, has the series row d·c + N.

    The diagonal d multiplies the mode (n, m) by (m·rate + i n·frequency)^power. The rate and the frequency
    are names of unknown scalars, or whole numbers. `rows` holds the N of each block: an expression in
    scalars, `views` and SINE, whose values must lie on the lattice of `row_space`. If `mirror` names a
    scalar ε, the views and readings also have the modes c[n, −m] = ε^m conj c[n, m] (Lemma 31).
    """

    name: str
    blocks: tuple[str, ...]
    space: Space
    row_space: Space
    rate: str | int
    frequency: str | int
    power: int
    rows: tuple[Expression, ...]
    views: tuple[View, ...]
    mirror: str | None = None

    @property
    def has_functions(self) -> bool:
        """Whether some row has a view inside a denominator, a root or another function."""
        inside_calls = {name for row in self.rows for call in row.calls for name in call.argument.variables}
        return any(view.name in inside_calls for view in self.views)

    @property
    def diagonal(self) -> list[DiagonalTerm]:
        """The summands of (m·rate + i n·frequency)^power, multiplied out and not collected."""
        summands = []
        for choices in product(("m", "n"), repeat=self.power):
            factors = tuple(self.rate if choice == "m" else self.frequency for choice in choices)
            summands.append(DiagonalTerm(factors, choices.count("n"), choices.count("m")))
        return summands


@dataclass(frozen=True)
class Piece:
    """A part of a zero problem: some unknowns, and the rows that come with them."""

    scalars: tuple[str, ...] = ()
    families: tuple[Family, ...] = ()
    border: tuple[tuple[str, Expression], ...] = ()
    """Scalar rows, each with its name. They are expressions in scalars and `readings`.

    A reading may only be multiplied by a polynomial in scalars.
    """
    readings: tuple[Reading | Functional, ...] = ()
    parameters: tuple[tuple[str, float], ...] = ()
    """Scalars that are no unknowns and have the value 0, each with how far from 0 the bounds must hold."""
    signs: tuple[tuple[str, int, str], ...] = ()
    """The signs without which a zero means nothing.

    Each is a scalar's name, its sign (0 if either sign will do), and the message for a failure.
    """


class Key(NamedTuple):
    """The name of a term of F or DF: a row, and a column, which is a block, a parameter, VALUE or DIAGONAL.

    The derivative of a series row in a series has several terms. There is one for each `view` of that
    series, with `order` 0. If the mirror is an unknown, each order m ≥ 1 has one more, for its mirror image.
    """

    row: str
    column: str
    view: View | None = None
    order: int = 0


def factor_of(value: str | int) -> Expression:
    """Return the expression for a name or a whole number."""
    return Expression.term(1, value) if isinstance(value, str) else Expression.term(value)


def _total_derivative(row: Expression, scalar: str, moving: Sequence[View | Reading]) -> Expression:
    """Return the derivative of a row in a scalar, by the chain rule through the inputs that move with it."""
    total = row.derivative(scalar)
    for moving_input in moving:
        slope = replace(moving_input, slope=scalar)
        total += row.derivative(moving_input.name) * slope.symbol
    return total


def _times_diagonal(family: Family, block: str) -> tuple[Expression, list[View]]:
    """Return d·c for the series c named `block`, and the one-sided views in which it is written."""
    total = Expression()
    views = []
    for factors, n_power, m_power in family.diagonal:
        view = View(block, n_power, m_power, one_sided=True)
        summand = view.symbol
        for factor in factors:
            summand *= factor_of(factor)
        total += summand
        views.append(view)
    return total, views


@lru_cache(maxsize=64)
def _series_terms(
    family: Family, scalars: tuple[str, ...], mirrored_orders: int
) -> tuple[dict[Key, Expression], list[View]]:
    """Return the nonzero terms of a family's rows and of their derivatives, and the views in those terms."""
    terms = {}
    views = [*family.views, *(replace(view, slope=family.mirror) for view in family.views)]
    diagonal, diagonal_views = _times_diagonal(family, ONES)
    for block, row in zip(family.blocks, family.rows, strict=True):
        linear_part, linear_views = _times_diagonal(family, block)
        views += linear_views + diagonal_views
        whole_row = linear_part + row
        terms[Key(block, VALUE)] = whole_row
        terms[Key(block, DIAGONAL)] = diagonal
        for scalar in scalars:
            moving = family.views if scalar == family.mirror else ()
            terms[Key(block, scalar)] = _total_derivative(whole_row, scalar, moving)
        for view in family.views:
            # The mirror image of the order m carries the factor ε^m.
            mirror_power = Expression.term(1)
            for order in range(mirrored_orders + 1):
                terms[Key(block, view.block, view, order)] = mirror_power * row.derivative(view.name)
                mirror_power *= factor_of(str(family.mirror))
    nonzero_terms = {key: term for key, term in terms.items() if term.terms}
    used_names = {name for term in terms.values() for name in term.variables}
    used_views = [view for view in dict.fromkeys(views) if view.name in used_names]
    return nonzero_terms, used_views


@lru_cache(maxsize=256)
def _scalar_terms(
    row: Expression, readings: tuple[tuple[Reading, tuple[str, ...]], ...], scalars: tuple[str, ...]
) -> dict[str, Expression]:
    """Return a scalar row, under VALUE, and its nonzero derivatives, under the names of the scalars.

    `readings` pairs each reading in the row with the scalars on which that reading depends.
    """
    terms = {VALUE: row}
    for scalar in scalars:
        moving = [reading for reading, depends_on in readings if scalar in depends_on]
        derivative = _total_derivative(row, scalar, moving)
        if derivative.terms:
            terms[scalar] = derivative
    return terms


@lru_cache(maxsize=256)
def _slopes(reading: Reading, scalars: tuple[str, ...]) -> list[Reading]:
    """Return the derivative of a reading in each of these scalars."""
    return [replace(reading, slope=scalar) for scalar in scalars]


class ZeroProblem(ABC):
    """The equation F(x, s) = 0, assembled from `pieces`.

    A subclass must be a frozen dataclass: problems are compared, hashed and printed by their fields.
    """

    @property
    @abstractmethod
    def pieces(self) -> tuple[Piece, ...]: ...

    @property
    def on_curve(self) -> bool:
        """Whether F has the row ARCLENGTH besides the rows of its pieces."""
        return True

    def check(self) -> None:  # noqa: B027
        """Raise NotProved unless the standing conditions that are special to this kind of problem hold."""

    def describe(self, expression: Expression) -> str:
        """Return the text by which a message to the user names a part of a row."""
        return str(expression)

    @cached_property
    def scalars(self) -> tuple[str, ...]:
        """The names of the unknown scalars, in the order in which they are stored."""
        return tuple(name for piece in self.pieces for name in piece.scalars)

    @cached_property
    def parameters(self) -> dict[str, float]:
        """For each parameter, how far from 0 the bounds must hold."""
        return dict(pair for piece in self.pieces for pair in piece.parameters)

    @cached_property
    def families(self) -> tuple[Family, ...]:
        return tuple(family for piece in self.pieces for family in piece.families)

    @cached_property
    def family_of(self) -> dict[str, Family]:
        """The family of each block that is a series."""
        return {block: family for family in self.families for block in family.blocks}

    @cached_property
    def border(self) -> dict[str, Expression]:
        """The scalar rows by name, without the row ARCLENGTH."""
        return dict(pair for piece in self.pieces for pair in piece.border)

    @cached_property
    def readings(self) -> tuple[Reading | Functional, ...]:
        """The readings of all pieces, each once."""
        return tuple(dict.fromkeys(reading for piece in self.pieces for reading in piece.readings))

    @cached_property
    def unknowns(self) -> Blocks:
        """The blocks of x: first the scalars, then the series."""
        series = {block: family.space for block, family in self.family_of.items()}
        return Blocks(dict.fromkeys(self.scalars, POINT) | series)

    @cached_property
    def rows(self) -> Blocks:
        """The blocks of F: first the scalar rows, then the series rows, each named after its unknown."""
        scalar_rows = [ARCLENGTH, *self.border] if self.on_curve else list(self.border)
        series = {block: family.row_space for block, family in self.family_of.items()}
        return Blocks(dict.fromkeys(scalar_rows, POINT) | series)

    def mirrored_orders(self, family: Family) -> int:
        """Return how many negative orders the family's views have at x̄.

        They have some only if the mirror is an unknown. A mirror that is a parameter has the value 0.
        """
        if family.mirror not in self.scalars:
            return 0
        return family.space.box[0] - 1

    def series_terms(self, family: Family) -> tuple[dict[Key, Expression], list[View]]:
        """Return the family's rows and the series that generate their derivative, and the views in those."""
        # The expressions do not depend on the truncation, so all truncations share one entry of the cache.
        without_spaces = replace(family, space=POINT, row_space=POINT)
        return _series_terms(without_spaces, (*self.scalars, *self.parameters), self.mirrored_orders(family))

    def moves_with(self, reading: Reading | Functional) -> tuple[str, ...]:
        """Return the scalars on which a reading depends: its phase, its spread and its family's mirror."""
        if isinstance(reading, Functional):
            return ()
        scalars = reading.phase_scalars + reading.spread_scalars
        mirror = self.family_of[reading.block].mirror
        if mirror is not None:
            scalars += (mirror,)
        return scalars

    @cached_property
    def readings_and_slopes(self) -> list[Reading | Functional]:
        """All to which `border_terms` refer besides scalars: the readings, and then their derivatives."""
        inputs = list(self.readings)
        for reading in self.readings:
            if isinstance(reading, Reading):
                inputs += _slopes(reading, self.moves_with(reading))
        return inputs

    @cached_property
    def border_terms(self) -> dict[Key, Expression]:
        """The scalar rows, and their nonzero derivatives in the scalars and the parameters."""
        scalars = (*self.scalars, *self.parameters)
        terms = {}
        for name, row in self.border.items():
            readings_in_row = tuple(
                (reading, self.moves_with(reading))
                for reading in self.readings
                if isinstance(reading, Reading) and reading.name in row.variables
            )
            for column, term in _scalar_terms(row, readings_in_row, scalars).items():
                terms[Key(name, column)] = term
        return terms

    @cached_property
    def kernels(self) -> dict[Key, Kernel]:
        """The derivative of each scalar row in each series that it reads."""
        kernels: dict[Key, Kernel] = {}
        for name, row in self.border.items():
            for reading in self.readings:
                if reading.name in row.variables:
                    factor = row.derivative(reading.name)
                    kernels.setdefault(Key(name, reading.block), []).append((factor, reading))
        return kernels

    @cached_property
    def windows(self) -> dict[Key, Window]:
        """The terms of DF, each with the part of it that the finite block reads (Lemma 7).

        `assembly.py` numbers the entries of the terms in this order.
        """
        windows: dict[Key, Window] = {}
        if self.on_curve:
            for scalar in self.scalars:
                windows[Key(ARCLENGTH, scalar)] = 1
        for key in self.border_terms:
            if key.column in self.scalars:
                windows[key] = 1
        for key in self.kernels:
            windows[key] = self.family_of[key.column].space.size
        for family in self.families:
            windows |= self._series_windows(family)
        return windows

    def _series_windows(self, family: Family) -> dict[Key, Window]:
        """Return the windows of the terms in a family's rows.

        A convolution takes the column (n', m') to the row (n, m) through the modes (n ∓ n', m − m') of its
        term. It takes the mirror image of that column there through the modes (n ∓ n', m + m').
        """
        orders, width = family.space.box
        convolution_width = 2 * width - 1
        below = self.mirrored_orders(family)
        terms, _ = self.series_terms(family)
        windows: dict[Key, Window] = {}
        for key in terms:
            if key.order > 0:
                windows[key] = ((orders, convolution_width), key.order)
            elif key.view is not None:
                windows[key] = ((orders + below, convolution_width), -below)
            elif key.column == DIAGONAL or key.column in self.scalars:
                windows[key] = ((orders, width), 0)
        return windows
