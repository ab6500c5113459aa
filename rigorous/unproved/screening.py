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
_ROUNDING = 1e-10
"""Far above the relative error of summing a series in plain floating point."""


def screen(segment: Segment[Connection], radii: Radii) -> None:
    """Refuse if no orbit within r0 of the middle node's can solve the equations at a few times."""
    blocks, x = segment.problem.unknowns, segment.nodes[segment.degree // 2]
    values, slopes = {}, {}
    for name, block in zip((*STATE, "alpha", "length"), (*ORBIT.blocks, "alpha", "length"), strict=True):
        series = x[blocks.slices[block]] * blocks.spaces[block].multiplicity
        error = radii.errors.value[blocks.index[block]] + _ROUNDING * np.abs(series).sum()
        values[name] = Ball.exact(chebval(_TIMES, series)).widened(Bound.of(error))
        # |T_n'| ≤ n² ≤ ν^n / log² ν. The second term is for the rounding.
        gain = np.log(segment.nu[ORBIT.name].fourier) ** -2 + len(series)
        slopes[name] = Ball.exact(chebval(_TIMES, chebder(series))).widened(Bound.of(error * gain))
    at, (p, q) = Evaluation(Balls(), values), segment.problem.system.f
    for name, force in zip(STATE, (values["du"], at(p), values["dv"], at(q)), strict=True):
        defect = slopes[name] - Ball.exact(0.5) * values["length"] * force
        cause = f"it cannot be negative at r = {radii.r0:.3g}: no orbit that near x̄ solves the equations"
        require(not (np.abs(defect.mid) > defect.rad).any(), "radii polynomial", cause)
