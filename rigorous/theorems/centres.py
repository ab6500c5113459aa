"""The values at the centre of the long localized states (Theorem 28(5)).

The centre is the point of the roll's manifold W at the angle −j·step and at the level σ with σ² = |ε|.
"""

from __future__ import annotations

from collections.abc import Sequence

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.equations.evaluation import Balls, Evaluation
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import ROLL
from snakeproof.rigorous.theorems.loop import along_pieces


def _component_at_centre(tube: Tube[Connection], block: str, epsilon: float, steps: int) -> Ball:
    """Enclose one component of W at the centre, on each piece of a tube and for every |ε| ≤ `epsilon`."""
    layout = tube.segment.problem.layout
    nu = tube.segment.nu[ROLL.name]
    space = layout.space(ROLL)
    n, m, _ = space.coordinates
    coefficients = Polynomials.through(tube.segment.nodes[:, layout.unknowns.slices[block]]).coefficients

    # The order 0 is a cosine series, and cos(n·j·step) is ±1. A doubled period has only even n there.
    half_turns_per_step = n if layout.orientable else n // 2
    cosines = space.multiplicity * (-1) ** (steps % 2 * half_turns_per_step)
    roll = Polynomials(coefficients[:, m == 0] @ Ball.exact(cosines[m == 0])).ranges(PIECES)

    # The orders m ≥ 1 are damped by at least √ε/ν_T, and their mirror image adds as much again.
    stored_higher_orders = nu.norm(space.moduli(coefficients.size().where(m > 0)).sum(axis=0))
    higher_orders = stored_higher_orders + tube.error(block)
    damping = Bound.of(epsilon).root() * Ball.exact(nu.taylor).reciprocal_size()
    return roll.widened(tube.error(block) + Bound.of(2.0) * damping * higher_orders)


def centre_along(tubes: Sequence[Tube[Connection]], epsilon: float, steps: int) -> tuple[Ball, Ball]:
    """Enclose the proof's first variable and its second derivative at the centre, on each piece.

    The tubes must hold for every |ε| ≤ `epsilon`. The states are those with j = `steps`.
    """
    point = {"alpha": along_pieces(tubes)["alpha"], "du": Ball.exact(0), "dv": Ball.exact(0)}
    for name, block in zip("uv", ROLL.blocks, strict=True):
        point[name] = Ball.concatenate([_component_at_centre(tube, block, epsilon, steps) for tube in tubes])
    second_derivative = tubes[0].segment.problem.system.f[0]
    return point["u"], Evaluation(Balls(), point)(second_derivative)
