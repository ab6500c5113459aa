"""Where one scalar of a tube's true curve x(s) is proved not to stand still (Lemma S15).

The test compares a zero with a second one, a short step h along the curve. It needs no bound but those of
Theorem 14.
"""

from __future__ import annotations

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.contraction.problem import ZeroProblem

_STEPS = 2.0 ** (-np.arange(200) / 4)
"""The steps h that are tried. None exceeds 1, so from any s one of the two directions stays in [−1, 1]."""


def _largest_speed(tube: Tube[ZeroProblem]) -> Bound:
    """Bound the norm of x̄'(s) for all s, by the sum of the norms of its Chebyshev coefficients."""
    segment = tube.segment
    unknowns = segment.problem.unknowns
    sizes = Polynomials.through(segment.nodes).derivative().coefficients.size()
    speed = Bound.of(0.0)
    for block, index in unknowns.index.items():
        norms = sizes[:, unknowns.slices[block]]
        if block in segment.problem.family_of:
            norms = segment.weights(block).norm(unknowns.spaces[block].moduli(norms))
        speed = speed.join(Bound.of(tube.radii.mu[index]) * norms.sum())
    return speed


def least_slope(tube: Tube[ZeroProblem], scalar: str) -> float:
    """Return what the size of the scalar's slope in x̄(s) must exceed in Lemma S15. It may be infinite."""
    segment = tube.segment
    index = segment.problem.scalars.index(scalar)
    r0 = Bound.of(tube.radii.r0)
    z2 = Bound.of(tube.z2)
    contraction = Bound.of(tube.z) + z2 * r0
    inverse = (Ball.exact(1.0) - Ball.exact(contraction.value)).reciprocal_size()

    steps = Bound.of(_STEPS)
    from_centre = steps * _largest_speed(tube) + r0
    chord = from_centre + r0
    uncertainty = (r0 + r0 + Bound.of(0.5) * inverse * z2 * chord * chord) * tube.radii.units[index]
    bending = (
        Polynomials.through(segment.scalars).derivative().derivative().coefficients[:, index].size().sum()
    )
    slopes = uncertainty * Ball.exact(_STEPS).reciprocal_size() + Bound.of(0.5) * steps * bending
    stays_in_ball = from_centre.value <= tube.radii.r_star
    return float(slopes.value[stays_in_ball].min(initial=np.inf))


def slopes_over_least(tube: Tube[ZeroProblem], scalar: str) -> Array:
    """Return for each piece at most the size of the scalar's slope in x̄(s), over `least_slope`.

    Where that exceeds 1, no vector but 0 solves the linearised rows, without the arclength row, and has no
    component in this scalar.
    """
    segment = tube.segment
    index = segment.problem.scalars.index(scalar)
    slopes = Polynomials.through(segment.scalars).derivative().ranges(PIECES)[:, index]
    shortfall = Bound.of(least_slope(tube, scalar)) * slopes.reciprocal_size()
    ratios: Array = np.nextafter(1 / shortfall.value, 0.0)
    return ratios
