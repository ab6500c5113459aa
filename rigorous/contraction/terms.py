"""F(x̄(s)) and DF(x̄(s)), enclosed for all s in the form that the bounds use (Lemma 6).

A term is one row of F, or one of the numbers and series from which DF is built. `Key` names it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, cached_property

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import ChebyshevExpansion, nodes_to_zeros
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.inputs import scalars_along, views_along
from snakeproof.rigorous.contraction.problem import (
    ARCLENGTH,
    SINE,
    VALUE,
    Family,
    Functional,
    Key,
    Reading,
    ZeroProblem,
)
from snakeproof.rigorous.contraction.readings import Readings, degree_of
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.failure import FunctionNotEnclosed, require
from snakeproof.rigorous.sequences.enclosure import NO_REMAINDER, Enclosure
from snakeproof.rigorous.sequences.functions import Functions, SeriesEvaluation, Singular
from snakeproof.rigorous.sequences.weights import Weights

_NEGLIGIBLE = 2.0**-52
"""The share of a product's norm that may go into its remainder. That is far below its rounding errors."""
_NEGLIGIBLE_IN_DF = 2.0**-32
"""That share for DF, which needs far fewer digits than F.

It is used only in a family with functions. Polynomial rows share their products with DF, which saves more.
"""
_SPARE_NODES = 12
"""Further nodes for terms whose degree in s must be lowered. The number is empirical, and any is sound."""
_CAUSES = {
    "reciprocal": "the denominator {} may vanish",
    "log": "{}, under a root, a real power or a logarithm, may reach 0",
    "tanh": "tanh({}) may have a pole",
}
"""For each function that has singularities, the message if its argument may come near one."""


@dataclass(frozen=True)
class Term:
    """The enclosure of a term for all s: a Chebyshev expansion in s, and for a series a remainder."""

    expansion: ChebyshevExpansion
    far: Bound = NO_REMAINDER
    """The flat norm of the remainder, which may have any modes (Lemma 25)."""
    low: int = 0
    """The first Taylor order that the expansion of a series holds."""

    @cached_property
    def moduli(self) -> Bound:
        """A bound of the modulus of each mode of a series, for all s. It leaves out the remainder."""
        return self.expansion.moduli()


Terms = dict[Key, Term]


@contextmanager
def naming_singularities(problem: ZeroProblem) -> Iterator[None]:
    """If a function cannot be enclosed inside this block, raise a failure that names it as the user would."""
    try:
        yield
    except Singular as singular:
        function = singular.call.function
        template = _CAUSES.get(function, function + "({}) is too large to enclose")
        cause = template.format(problem.describe(singular.call.argument))
        raise FunctionNotEnclosed("functions", f"{cause} on the orbit, or near it for complex x") from None


def _exact_node_count(expressions: Iterable[Expression], degrees: Mapping[str, int], degree: int) -> int:
    """Return one more than the degree in s of these polynomials, along an x̄ of this `degree`.

    `degrees` gives the degree of an input as a polynomial in x̄. An input that it omits has the degree 1.
    """
    highest = 1
    for expression in expressions:
        for monomial, _ in expression.terms:
            highest = max(highest, sum(degrees.get(name, 1) for name in monomial))
    return highest * degree + 1


def _lowering_node_count(degree: int) -> int:
    """Return the number of nodes for terms that are no polynomials of a low degree in s.

    A product lowers its factors to half the number of nodes (Lemma 23), so they keep at least 3/2 of the
    `degree` of x̄. If x̄ does not depend on s, one node is enough.
    """
    if degree == 0:
        return 1
    return 3 * degree + 1 + _SPARE_NODES


def series_nodes(segment: Segment[ZeroProblem], family: Family) -> int:
    """Return the number of Chebyshev zeros in s at which the terms of a family are enclosed."""
    problem = segment.problem
    polynomial = all(row.is_polynomial for row in family.rows)
    if not polynomial or problem.mirrored_orders(family):
        return _lowering_node_count(segment.degree)
    expressions, _ = problem.series_terms(family)
    return _exact_node_count(expressions.values(), {SINE: 0}, segment.degree)


def border_nodes(segment: Segment[ZeroProblem]) -> int:
    """Return the number of Chebyshev zeros in s at which the scalar rows are enclosed.

    It exceeds the true degree of each reading times its factor, and serves the functions of scalars too.
    """
    problem = segment.problem
    degrees = {reading.name: degree_of(reading, problem) for reading in problem.readings}
    exact_count = _exact_node_count(problem.border.values(), degrees, segment.degree)
    return max(exact_count, _lowering_node_count(segment.degree))


def _kept_degree(segment: Segment[ZeroProblem], key: Key) -> int:
    """Return the degree in s at which a term's expansion is cut. The higher degrees go into its rest."""
    if key.column == VALUE or key.column in segment.problem.parameters:
        return 2 * segment.degree
    return segment.cut_degree


def _series_terms(segment: Segment[ZeroProblem], family: Family) -> Terms:
    """Enclose the rows of a family, and the series that generate their derivative."""
    expressions, views = segment.problem.series_terms(family)
    count = series_nodes(segment, family)
    weights = segment.nu[family.name].flat
    inputs = views_along(segment, family, views, Functions(count, weights, _NEGLIGIBLE))
    series_names = [SINE, *(view.name for view in views)]

    @cache
    def evaluation(tolerance: float) -> SeriesEvaluation:
        algebra = Functions(count, weights, tolerance, sharp=family.has_functions)
        return SeriesEvaluation(algebra, inputs, series_names)

    @cache
    def enclosed(expression: Expression, degree: int, tolerance: float) -> Term:
        series = evaluation(tolerance)(expression)
        return Term(series.expansion(degree), series.far, series.low)

    derivative_tolerance = _NEGLIGIBLE_IN_DF if family.has_functions else _NEGLIGIBLE
    terms = {}
    for key, expression in expressions.items():
        tolerance = _NEGLIGIBLE if key.column == VALUE else derivative_tolerance
        terms[key] = enclosed(expression, _kept_degree(segment, key), tolerance)
    return terms


class _Border:
    """Encloses the scalar rows along a segment, and their derivatives."""

    def __init__(self, segment: Segment[ZeroProblem]) -> None:
        self._segment = segment
        self._count = border_nodes(segment)
        self._readings = Readings(segment, self._count)
        inputs = scalars_along(segment, self._count)
        for reading in segment.problem.readings_and_slopes:
            degree_in_s = degree_of(reading, segment.problem) * segment.degree
            inputs[reading.name] = Enclosure.scalar(self._readings.value(reading), degree_in_s)
        self._evaluate = Evaluation(Functions(self._count, Weights(1.0), _NEGLIGIBLE), inputs)

    def terms(self) -> Terms:
        """Enclose each scalar row, and its derivative in each scalar, parameter and series."""
        problem = self._segment.problem
        terms = {key: self._number(key, expression) for key, expression in problem.border_terms.items()}
        cached_kernel = cache(self._kernel)
        for key, parts in problem.kernels.items():
            # A kernel does not depend on which block of a family it reads, so they all share the first's.
            first_block = problem.family_of[key.column].blocks[0]
            shared_parts = tuple((factor, replace(reading, block=first_block)) for factor, reading in parts)
            terms[key] = cached_kernel(shared_parts)
        return terms

    def _number(self, key: Key, expression: Expression) -> Term:
        """Enclose a term that is one real number. Its remainder is a number too, and joins the rest."""
        enclosure = self._evaluate(expression)
        expansion = enclosure.expansion(_kept_degree(self._segment, key))
        rest = expansion.rest[0, 0] + enclosure.far
        return Term(ChebyshevExpansion(expansion.coefficients[:, 0, 0], rest))

    def _kernel(self, parts: tuple[tuple[Expression, Reading | Functional], ...]) -> Term:
        """Enclose the gradient of Σ factor · reading in the coordinates of one block.

        It is interpolated at the zeros. That is exact only for a polynomial of a degree below their number.
        """
        segment = self._segment
        summands = []
        for expression, reading in parts:
            factor = self._evaluate(expression)
            gradient_degree = (degree_of(reading, segment.problem) - 1) * segment.degree
            is_polynomial = factor.rest is None and factor.far is NO_REMAINDER
            require(
                is_polynomial and factor.degree + gradient_degree < self._count,
                "bounds",
                "a reading is multiplied by something other than a polynomial",
            )
            factor_at_zeros = Ball.exact(factor.mid[:, 0, 0, 0]).widened(factor.noise[0, 0])
            summands.append(self._readings.kernel(factor_at_zeros, reading))
        total = sum(summands[1:], summands[0])
        error = Bound(total.rad).max(axis=0)
        return Term(ChebyshevExpansion.through(total.mid, error, segment.cut_degree))


def _arclength_terms(segment: Segment[ZeroProblem]) -> Terms:
    """Enclose η(s), the derivative of the arclength row. The row itself is exactly 0 at x̄(s)."""
    eta = nodes_to_zeros(Ball.exact(segment.eta), segment.degree + 1)
    terms = {}
    for index, scalar in enumerate(segment.problem.scalars):
        error = Bound(eta.rad[:, index]).max()
        expansion = ChebyshevExpansion.through(eta.mid[:, index, None], error, segment.cut_degree)
        terms[Key(ARCLENGTH, scalar)] = Term(expansion)
    return terms


def expand(segment: Segment[ZeroProblem]) -> Terms:
    """Enclose every term of F and DF along the segment, for all s (Lemma 6).

    The terms of DF are cut at the segment's `cut_degree`. The rows of F, and their derivatives in a
    parameter, are cut at twice the degree of x̄.
    """
    problem = segment.problem
    with naming_singularities(problem):
        terms = _Border(segment).terms()
        for family in problem.families:
            terms |= _series_terms(segment, family)
    if problem.on_curve:
        terms |= _arclength_terms(segment)
    return terms
