"""Estimates of what bounding a segment costs, so that too much can be refused at once."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from snakeproof.rigorous.contraction.bounds import bound_segment
from snakeproof.rigorous.contraction.problem import Family, ZeroProblem
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.contraction.terms import border_nodes, series_nodes
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.unproved.approx_inverse import approx_inverse

_PRODUCTS_A_CALL = 30
_SLOW, _RATIO = 1e12, 20
"""One node is tried first if the segment takes more than so many operations, or so many times the node's."""
_LENIENCE = 10.0
"""A node's bounds come from another A than the segment's, so they need only be roughly as good."""


def _series(segment: Segment[ZeroProblem], family: Family) -> tuple[float, float]:
    """How many products the family's rows take at how many nodes, and the modes of the largest."""
    calls = {call for row in family.rows for call in row.calls}
    nodes = [*family.rows, *(call.argument for call in calls)]
    names = {view.name for view in family.views} | calls
    monomials = {
        tuple(name for name in monomial if name in names) for node in nodes for monomial, _ in node.terms
    }
    degree = max([*map(len, monomials), 1 + 2 * bool(calls)])
    products = sum(max(len(monomial) - 1, 0) for monomial in monomials) + _PRODUCTS_A_CALL * len(calls)
    modes = math.prod(1 + degree * (length - 1) for length in family.space.box)
    return float(series_nodes(segment, family)) * (products + 1), modes


def work(segment: Segment[ZeroProblem]) -> float:
    """Floating-point operations, on the high side."""
    size, families = float(segment.problem.unknowns.size), segment.problem.families
    dense = 2 * size**3 * (2 * segment.inverse_degree + segment.cut_degree + 2)
    series = sum(16 * math.prod((*_series(segment, family), *family.space.box)) for family in families)
    return dense + series + 8 * float(border_nodes(segment)) ** 2 * size


def memory(segment: Segment[ZeroProblem]) -> float:
    """Bytes: A(s) and a dozen more matrices, the series at all their nodes, and the scalar rows."""
    size, nodes = float(segment.problem.unknowns.size), float(border_nodes(segment))
    families = segment.problem.families
    series = max(series_nodes(segment, family) * _series(segment, family)[1] for family in families)
    return 8.0 * ((segment.inverse_degree + 12) * size**2 + 40 * series + 6 * nodes * (nodes + size))


@np.errstate(all="ignore")
def refuse_hopeless(segment: Segment[ZeroProblem], radii: Radii) -> None:
    """Refuse a costly segment if one node is far from Y0 < r0 or from Z2 r* < 1. This proves nothing."""
    middle = [segment.degree // 2]
    node = Segment(segment.problem, segment.nu, segment.nodes[middle], segment.eta[middle], 0, 0)
    if work(segment) > max(min(_SLOW, _RATIO * work(node)), 2 * work(node)):
        wide = replace(radii, r0=_LENIENCE * radii.r0, r_star=_LENIENCE * radii.r_star)
        bounds = bound_segment(node, partial(approx_inverse, node), radii.reach, radii=wide)
        rows = bounds.y0, bounds.z2 @ radii.units @ radii.units
        y, z2 = ((np.array(radii.mu) * row.value).max() for row in rows)
        cause = f"it is not negative at both radii: one node alone gives Y0 = {y:.3g} and Z2 = {z2:.3g}"
        require(y < wide.r0 and z2 * radii.r_star < _LENIENCE, "radii polynomial", cause)
