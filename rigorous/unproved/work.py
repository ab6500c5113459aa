"""Estimates of the time and memory that bounding a segment costs, so that too much can be refused at once.

The numerical factors are rough allowances. No theorem rests on them.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from snakeproof.rigorous.arithmetic.rounding import Floats
from snakeproof.rigorous.contraction.bounds import bound_segment
from snakeproof.rigorous.contraction.problem import Family, View, ZeroProblem
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.contraction.terms import border_nodes, series_nodes
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.unproved.approx_inverse import approx_inverse

_PRODUCTS_A_CALL = 30
"""A quotient or a function of a series counts as this many products of series."""
_DEGREE_OF_A_CALL = 3
"""The series of a quotient or a function counts as being as long as that of a product of this degree."""
_OPERATIONS_A_PAIR_OF_MODES = 16
_OPERATIONS_A_BORDER_ENTRY = 8

_BYTES_OF_A_FLOAT = 8.0
_LARGE_INVERSE_DEGREE = 3
_LARGE_INVERSE_ENTRIES = 2**22
_MORE_MATRICES = 3.0
"""Beside A(s) there are its majorant, and the work space of one inverse."""
_MATRICES_A_LAYER = 1.5
"""The picks from which DF is assembled take this much for each layer of the panels."""
_SERIES_IN_MEMORY = 40
_SHARE_OF_SERIES_KEPT = 1 / 3
"""Most of the series are freed before A(s) is formed."""
_BORDER_ARRAYS = 6

_MANY_OPERATIONS = 1e12
_MANY_NODES = 50
_LENIENCE = 10.0
"""A node's bounds come from another A than the segment's, so they may miss by this factor."""


@dataclass(frozen=True)
class _SeriesCost:
    """What it takes to evaluate the equations of one family of series along a segment."""

    products: float
    """How many products of series are formed, at all the nodes in s together."""
    modes: int
    """How many modes the longest of these products has."""


@lru_cache(maxsize=64)
def _approx_products(rows: tuple[Expression, ...], views: tuple[View, ...]) -> tuple[int, int]:
    """Return the number and the highest degree of the products of series in the rows, inside calls too.

    All the segments of a certificate share the result.
    """
    calls = {call for row in rows for call in row.calls}
    expressions = [*rows, *(call.argument for call in calls)]
    series_names = {view.name for view in views} | calls

    # Terms that differ only in their scalar factors count as one product of series.
    monomials = set()
    for expression in expressions:
        for factors, _ in expression.terms:
            monomials.add(tuple(factor for factor in factors if factor in series_names))

    multiplications = sum(len(monomial) - 1 for monomial in monomials if monomial)
    products_a_node = multiplications + _PRODUCTS_A_CALL * len(calls) + 1
    least_degree = _DEGREE_OF_A_CALL if calls else 1
    return products_a_node, max([least_degree, *map(len, monomials)])


def _approx_series_cost(segment: Segment[ZeroProblem], family: Family) -> _SeriesCost:
    products_a_node, degree = _approx_products(family.rows, family.views)
    return _SeriesCost(
        products=float(series_nodes(segment, family)) * products_a_node,
        modes=math.prod(1 + degree * (length - 1) for length in family.space.box),
    )


def work(segment: Segment[ZeroProblem]) -> float:
    """Return an estimate, on the high side, of the floating-point operations that the segment's bounds take.

    It counts the dense matrices, the products of series, and the border, which is the scalar equations.
    """
    size = float(segment.problem.unknowns.size)
    inversions = segment.inverse_degree + 1
    matrix_products = segment.inverse_degree + segment.cut_degree + 1
    dense = 2 * size**3 * (inversions + matrix_products)

    series = 0.0
    for family in segment.problem.families:
        cost = _approx_series_cost(segment, family)
        # A convolution pairs each mode of a product with each mode of a factor.
        pairs_of_modes = math.prod((cost.products, cost.modes, *family.space.box))
        series += _OPERATIONS_A_PAIR_OF_MODES * pairs_of_modes

    border = _OPERATIONS_A_BORDER_ENTRY * float(border_nodes(segment)) ** 2 * size
    return dense + series + border


def _approx_layers(problem: ZeroProblem, family: Family) -> int:
    """Count the layers of a family's panels: one for each kind of view, and more for a mirror image."""
    kinds = {(0, 0), *((view.n_power, view.m_power) for view in family.views)}
    # An image has its own layers, and makes every layer reach the rows of all orders.
    return len(kinds) * (3 if problem.mirrored_orders(family) else 1)


def has_large_inverse(segment: Segment[ZeroProblem]) -> bool:
    """Return whether A(s) is so large that it pays to store it in single precision."""
    entries = (segment.inverse_degree + 1) * segment.problem.unknowns.size**2
    return segment.inverse_degree >= _LARGE_INVERSE_DEGREE and entries > _LARGE_INVERSE_ENTRIES


def memory(segment: Segment[ZeroProblem], sharp: bool = False) -> float:
    """Return an estimate of the bytes that the segment's bounds need at one time.

    It counts A(s) and a few more matrices, the largest family's series at all their nodes in s, and the
    border, which is the scalar equations. Unless the bounds are `sharp`, a large A(s) counts as float32.
    """
    size = float(segment.problem.unknowns.size)
    of_inverse = segment.inverse_degree + 1.0
    if has_large_inverse(segment) and not sharp:
        of_inverse /= 2
    layers = max(_approx_layers(segment.problem, family) for family in segment.problem.families)
    matrices = (of_inverse + _MORE_MATRICES + _MATRICES_A_LAYER * layers) * size**2

    largest_series = max(
        series_nodes(segment, family) * _approx_series_cost(segment, family).modes
        for family in segment.problem.families
    )
    series = _SERIES_IN_MEMORY * largest_series

    nodes = float(border_nodes(segment))
    border = _BORDER_ARRAYS * nodes * (nodes + size)
    return _BYTES_OF_A_FLOAT * (max(series, matrices + _SHARE_OF_SERIES_KEPT * series) + border)


def _is_worth_a_trial(segment: Segment[ZeroProblem], node: Segment[ZeroProblem]) -> bool:
    """Return whether the segment is so costly that one node of it should be bounded first.

    It is if it costs as much as many nodes, or if it takes very many operations and over twice the node's.
    """
    segment_work = work(segment)
    node_work = work(node)
    if segment_work > _MANY_NODES * node_work:
        return True
    return segment_work > _MANY_OPERATIONS and segment_work > 2 * node_work


@np.errstate(all="ignore")
def refuse_hopeless(
    segment: Segment[ZeroProblem],
    radii: Radii,
    invert: Callable[[Segment[ZeroProblem]], Floats] = approx_inverse,
) -> None:
    """Refuse a costly segment if its middle node alone is far from Y0 < r0, or from Z2 r* < 1.

    The radii polynomial of Theorem 14 cannot be negative at both radii without these two. A segment that
    passes is not thereby proved, and one that is cheap is not tried. `invert` gives the node's A.
    """
    middle = [segment.degree // 2]
    node = Segment(
        segment.problem,
        segment.nu,
        segment.nodes[middle],
        segment.eta[middle],
        inverse_degree=0,
        cut_degree=0,
    )
    if not _is_worth_a_trial(segment, node):
        return

    lenient = replace(radii, r0=_LENIENCE * radii.r0, r_star=_LENIENCE * radii.r_star)
    bounds = bound_segment(node, partial(invert, node), radii.reach, radii=lenient, sharp=False)
    # The bounds come block by block. The norm takes the largest, after weighting each block by its μ.
    mu = np.array(radii.mu)
    y0 = (mu * bounds.y0.value).max()
    z2 = (mu * (bounds.z2 @ radii.units @ radii.units).value).max()

    y0_is_small = y0 < lenient.r0
    z2_is_small = z2 * radii.r_star < _LENIENCE
    cause = f"it is not negative at both radii: one node alone gives Y0 = {y0:.3g} and Z2 = {z2:.3g}"
    require(y0_is_small and z2_is_small, "radii polynomial", cause)
