"""All that a count needs to know of a proved localized state, whatever zero problem proved it.

The state is U(x − c t), for a speed c that may be 0. Its *right half* is U(x) for x ≥ 0, and its *left half*
is U(−x) for x ≥ 0, so that both run outward from the centre to the flat state.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import Polynomials
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.problems.layout import ORBIT, STABLE, FamilyKey, Manifold
from snakeproof.rigorous.sequences.space import Space
from snakeproof.rigorous.sequences.weights import Weights

Symmetry = Literal["even", "odd", "asymmetric"]


@dataclass(frozen=True)
class Series:
    """Some series of one family. Each true one lies within its error of its centre, in their norm."""

    centres: Ball
    """One row of coordinates for each series."""
    errors: Bound
    space: Space
    weights: Weights


@dataclass(frozen=True)
class Half:
    """Half of a state, in the proof's variables p and q, as a function of the distance x from the centre.

    Up to x = L it is the orbit at t = 2x/L − 1. From there on it is P(φ·exp(i·spin·y), level·exp(decay·y)),
    with y = x − L. The true phase φ has the modulus 1, and P has no mode outside the cone |n| ≤ m.
    """

    length: Ball
    orbit: Series
    """The Chebyshev series of p, p', q and q'. The derivatives are those of this half, in its own x."""
    manifold: Series
    """The series P of p and of q."""
    decay: Ball
    spin: Ball
    phase: Ball
    """The real and the imaginary part of φ."""
    level: float

    @staticmethod
    def of(
        tube: Tube[Any], orbit: FamilyKey, manifold: Manifold, level: float, length: str = "length"
    ) -> Half:
        """Return the half that these unknowns of the tube describe, at s = 0.

        The two keys name the blocks and the scalars. Each block may belong to a family of any name.
        """
        return Half(
            length=scalar_of(tube, length),
            orbit=_series_of(tube, orbit.blocks),
            manifold=_series_of(tube, manifold.blocks),
            decay=scalar_of(tube, manifold.rate),
            spin=scalar_of(tube, manifold.frequency),
            phase=Ball.stack([scalar_of(tube, name) for name in manifold.phase]),
            level=level,
        )


@dataclass(frozen=True)
class StateToCount:
    """A state that is proved to solve the model's PDE. Only a theorem of existence may make one.

    Both halves must be proved to tend to one and the same flat state.
    The model's variables are its equilibrium plus (origin[0] + p, origin[1] + q + shear·p).
    """

    model: Model
    alpha: Fraction
    origin: tuple[float, float]
    shear: float
    symmetry: Symmetry
    """"even" claims U(−x) = U(x), and "odd" claims (p, q)(−x) = −(p, q)(x). "asymmetric" claims nothing."""
    right: Half
    left: Half | None = None
    """The left half of an asymmetric state. The symmetry gives that of any other."""
    speed: Ball | None = None
    """Encloses c, which is positive for a drift to the right. It is None if the state stands still."""


def _centre(tube: Tube[Any], block: str) -> Ball:
    """Enclose the block's coordinates in x̄(0), the centre of the tube. These lack the tube's error."""
    # The middle of two pieces is s = 0.
    point = Polynomials.through(tube.segment.nodes).values(2, np.array([1]))[0]
    return point[tube.segment.problem.unknowns.slices[block]]


def scalar_of(tube: Tube[Any], name: str) -> Ball:
    """Enclose a scalar unknown of the tube's true zero at s = 0."""
    return _centre(tube, name)[0].widened(tube.error(name))


def _series_of(tube: Tube[Any], blocks: tuple[str, ...]) -> Series:
    """Return the series of these blocks, which must lie in one family."""
    segment = tube.segment
    (family,) = [family for family in segment.problem.families if set(blocks) <= set(family.blocks)]
    return Series(
        centres=Ball.stack([_centre(tube, block) for block in blocks]),
        errors=Bound(np.array([tube.error(block).value for block in blocks])),
        space=family.space,
        weights=segment.nu[family.name],
    )


def symmetric_state(model: Model, alpha: Fraction, tube: Tube[Any], symmetry: Symmetry) -> StateToCount:
    """Return the description of an even or odd state, from the tube of its one half (Theorem 30)."""
    problem = tube.segment.problem
    half = Half.of(tube, ORBIT, STABLE, problem.gauge.stable_level)
    return StateToCount(model, alpha, problem.system.origin, problem.system.shear, symmetry, half)
