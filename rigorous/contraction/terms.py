"""F and DF along a whole segment, in the form that the bounds use (Lemma 6)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import ChebyshevExpansion, along
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.inputs import Readings, degree_of, scalars_along, views_along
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
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.failure import FunctionNotEnclosed, require
from snakeproof.rigorous.sequences.enclosure import NOTHING, Enclosure
from snakeproof.rigorous.sequences.functions import Functions, SeriesEvaluation, Singular
from snakeproof.rigorous.sequences.weights import Weights

_NEGLIGIBLE = 2.0**-52
"""The share of a product's norm that may go into its remainder: far less than its rounding errors."""
_NEGLIGIBLE_IN_DF = 2.0**-32
"""DF needs far fewer digits than F. That saves work where functions keep the two from sharing it."""
_CAUSES = {
    "reciprocal": "the denominator {} may vanish",
    "log": "{}, under a root, a real power or a logarithm, may reach 0",
    "tanh": "tanh({}) may have a pole",
}


@dataclass(frozen=True)
class Term:
    """An expansion in s. That of a series starts at the order `low`, and errs by `far` more in the flat
    norm.
    """

    expansion: ChebyshevExpansion
    far: Bound = NOTHING
    low: int = 0

    @cached_property
    def moduli(self) -> Bound:
        return self.expansion.moduli()


Terms = dict[Key, Term]


@contextmanager
def naming_singularities(problem: ZeroProblem) -> Iterator[None]:
    try:
        yield
    except Singular as singular:
        cause = _CAUSES.get(singular.call.function, singular.call.function + "({}) is too large to enclose")
        where = "on the orbit, or near it for complex x"
        raise FunctionNotEnclosed(
            "functions", f"{cause.format(problem.describe(singular.call.argument))} {where}"
        ) from None


def _count(expressions: Iterable[Expression], degrees: Mapping[str, int], degree: int, exact: bool) -> int:
    """More nodes than the degree in s of polynomials. Others are kept to 3/2 of the degree of x̄."""
    monomials = [monomial for expression in expressions for monomial, _ in expression.terms]
    highest = int(
        np.max([sum(degrees.get(name, 1) for name in monomial) for monomial in monomials], initial=1)
    )
    return highest * degree + 1 if exact else 3 * degree + 1 + 12 * (degree > 0)


def series_nodes(segment: Segment[ZeroProblem], family: Family) -> int:
    exact = all(row.is_polynomial for row in family.rows) and not segment.problem.mirrored_orders(family)
    return _count(segment.problem.series_terms(family)[0].values(), {SINE: 0}, segment.degree, exact)


def border_nodes(segment: Segment[ZeroProblem]) -> int:
    problem = segment.problem
    degrees = {reading.name: degree_of(reading, problem) for reading in problem.readings}
    return int(
        np.max([_count(problem.border.values(), degrees, segment.degree, exact) for exact in (True, False)])
    )


def _cut(segment: Segment[ZeroProblem], key: Key) -> int:
    in_jacobian = key.column != VALUE and key.column not in segment.problem.parameters
    return segment.cut_degree if in_jacobian else 2 * segment.degree


def _series_terms(segment: Segment[ZeroProblem], family: Family) -> Terms:
    expressions, views = segment.problem.series_terms(family)
    count, weights = series_nodes(segment, family), segment.nu[family.name].flat
    inputs = views_along(segment, family, views, Functions(count, weights, _NEGLIGIBLE))

    @cache
    def evaluation(tolerance: float) -> SeriesEvaluation:
        algebra = Functions(count, weights, tolerance, sharp=family.has_functions)
        return SeriesEvaluation(algebra, inputs, [SINE, *(view.name for view in views)])

    @cache
    def term(expression: Expression, degree: int, tolerance: float) -> Term:
        x = evaluation(tolerance)(expression)
        return Term(x.expansion(degree), x.far, x.low)

    in_slopes = _NEGLIGIBLE_IN_DF if family.has_functions else _NEGLIGIBLE
    return {
        key: term(expression, _cut(segment, key), _NEGLIGIBLE if key.column == VALUE else in_slopes)
        for key, expression in expressions.items()
    }


def _border_terms(segment: Segment[ZeroProblem]) -> Terms:
    problem, count = segment.problem, border_nodes(segment)
    readings, values = Readings(segment, count), scalars_along(segment, count)
    for one in problem.readings_and_slopes:
        values[one.name] = Enclosure.scalar(readings.value(one), degree_of(one, problem) * segment.degree)
    evaluate, terms = Evaluation(Functions(count, Weights(1.0), _NEGLIGIBLE), values), {}
    for key, expression in problem.border_terms.items():
        x = evaluate(expression)
        whole = x.expansion(_cut(segment, key))
        terms[key] = Term(ChebyshevExpansion(whole.coefficients[:, 0, 0], whole.rest[0, 0] + x.far))

    @cache
    def kernel(parts: tuple[tuple[Expression, Reading | Functional], ...]) -> Term:
        summands = []
        for expression, reading in parts:
            x, degree = evaluate(expression), (degree_of(reading, problem) - 1) * segment.degree
            plain = x.rest is None and x.far is NOTHING and x.degree + degree < count
            require(plain, "bounds", "a reading is multiplied by something other than a polynomial")
            factor = Ball.exact(x.mid[:, 0, 0, 0]).widened(x.noise[0, 0])
            summands.append(readings.kernel(factor, reading))
        total = sum(summands[1:], summands[0])
        return Term(ChebyshevExpansion.through(total.mid, Bound(total.rad).max(axis=0), segment.cut_degree))

    for key, parts in problem.kernels.items():
        # The blocks of a family have the same kernels.
        first = problem.family_of[key.column].blocks[0]
        terms[key] = kernel(tuple((factor, replace(reading, block=first)) for factor, reading in parts))
    return terms


def expand(segment: Segment[ZeroProblem]) -> Terms:
    """The terms of DF(x̄(s)) cut at `cut_degree`, and the others at twice the degree of x̄."""
    problem, eta = segment.problem, along(Ball.exact(segment.eta), segment.degree + 1)
    with naming_singularities(problem):
        terms = _border_terms(segment)
        for family in problem.families:
            terms |= _series_terms(segment, family)
    for k, name in enumerate(problem.scalars if problem.on_curve else ()):
        entry = ChebyshevExpansion.through(
            eta.mid[:, k, None], Bound(eta.rad[:, k]).max(), segment.cut_degree
        )
        terms[Key(ARCLENGTH, name)] = Term(entry)
    return terms
