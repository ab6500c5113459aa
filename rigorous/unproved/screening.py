"""A check of milliseconds that refuses most false segments before any bound. It proves nothing."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebval

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation
from snakeproof.rigorous.equations.system import STATE
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import ORBIT

_TIMES = np.linspace(-1, 1, 9)
"""Where the equations are tried, in the orbit's Chebyshev variable."""
_ROUNDING = 1e-10
"""An allowance that is far above the relative error of summing a series in plain floating point."""


def screen(segment: Segment[Connection], radii: Radii) -> None:
    """Refuse the segment if no orbit within r0 of its middle node can solve the equations at a few times.

    The orbit's Chebyshev variable runs over [−1, 1] while x advances by `length`. So the slope of each of
    u, u', v and v' in that variable must be length/2 times the vector field.
    """
    values = {}
    slopes = {}
    for name, block in zip(STATE, ORBIT.blocks, strict=True):
        values[name], slopes[name] = _approx_values_and_slopes(segment, radii, block)
    for scalar in ("alpha", "length"):
        values[scalar], _ = _approx_values_and_slopes(segment, radii, scalar)

    evaluate = Evaluation(Balls(), values)
    f1, f2 = segment.problem.system.f
    vector_field = (values["du"], evaluate(f1), values["dv"], evaluate(f2))
    cause = f"it cannot be negative at r = {radii.r0:.3g}: no orbit that near x̄ solves the equations"
    for name, component in zip(STATE, vector_field, strict=True):
        defect = slopes[name] - Ball.exact(0.5) * values["length"] * component
        excludes_zero = np.abs(defect.mid) > defect.rad
        require(not excludes_zero.any(), "radii polynomial", cause)


def _approx_values_and_slopes(segment: Segment[Connection], radii: Radii, block: str) -> tuple[Ball, Ball]:
    """Return one block of the middle node, and its slope, at `_TIMES`. A scalar counts as a constant series.

    Both are widened by the error that r0 allows the block, and by an allowance for the rounding.
    """
    unknowns = segment.problem.unknowns
    middle_node = segment.nodes[segment.degree // 2]
    series = middle_node[unknowns.slices[block]] * unknowns.spaces[block].multiplicity
    error = radii.errors.value[unknowns.index[block]] + _ROUNDING * np.abs(series).sum()
    values = Ball.exact(chebval(_TIMES, series)).widened(Bound.of(error))

    # Differentiating magnifies an error, since |T_n'| ≤ n² ≤ ν^n / log² ν. The second term is for rounding.
    magnification = np.log(segment.nu[ORBIT.name].fourier) ** -2 + len(series)
    slopes = Ball.exact(chebval(_TIMES, chebder(series))).widened(Bound.of(error * magnification))
    return values, slopes
