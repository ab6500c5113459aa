"""All that a count needs to know of a proved localized state, whatever zero problem proved it.

The state is U(x − c t), for a speed c that may be 0. Its *right half* is U(x) for x ≥ 0, and its *left half*
is U(−x) for x ≥ 0, so that both run outward from the centre to the flat state.
"""

from __future__ import annotations

import hashlib
import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES, Polynomials
from snakeproof.rigorous.arithmetic.constants import rational
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.bounds import Tube
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.problems.layout import FamilyKey, Manifold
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
class Plateau:
    """The part of a half that lies near a roll, on its manifold W with the mirror image (Lemma 27).

    At x, with y = x − ωℓ ≤ 0, it is W(θ·exp(i·frequency·y), level·exp(rate·y)). The true phase θ has the
    modulus 1, the rate is positive, and ε = sign·level²·exp(−2·rate·ωℓ).
    """

    length: Ball
    """Encloses ωℓ. If that is negative, the half starts part of the way along its orbit."""
    manifold: Series
    rate: Ball
    """Encloses λ/ω."""
    frequency: Ball
    """Encloses 1/ω."""
    phase: Ball
    level: float
    sign: int


@dataclass(frozen=True)
class Half:
    """Half of a state, in the proof's variables p and q, as a function of the distance x from the centre.

    From its `start` to its `end`, which lie L apart, it is the orbit as t goes from −1 to 1. At y beyond the
    end it is P(φ·exp(i·spin·y), level·exp(decay·y)). The true phase φ has the modulus 1, and P has no mode
    outside the cone |n| ≤ m.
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
    plateau: Plateau | None = None
    """What comes before the orbit, unless that starts at the centre."""

    @property
    def start(self) -> Ball:
        return Ball.exact(0.0) if self.plateau is None else self.plateau.length

    @property
    def end(self) -> Ball:
        return self.start + self.length

    @staticmethod
    def of(
        tube: Tube[Any], orbit: FamilyKey, manifold: Manifold, level: float, piece: int = PIECES // 2
    ) -> Half:
        """Return the half that these unknowns of the tube describe, where one of its pieces starts.

        The two keys name the blocks and the scalars. By default the place is s = 0.
        """
        zero = Zero(tube, piece)
        return Half(
            length=zero.scalar("length"),
            orbit=zero.series(orbit),
            manifold=zero.series(manifold),
            decay=zero.scalar(manifold.rate),
            spin=zero.scalar(manifold.frequency),
            phase=zero.phase(manifold),
            level=level,
        )


@dataclass(frozen=True)
class StateToCount:
    """A state that is proved to solve the model's PDE. Only a theorem of existence may make one.

    Both halves must be proved to tend to one and the same flat state.
    The model's variables are its equilibrium plus (origin[0] + p, origin[1] + q + shear·p).
    """

    model: Model
    alpha: Fraction | Ball
    """The value of the parameter, or a ball that holds it."""
    origin: tuple[float, float]
    shear: float
    symmetry: Symmetry
    """"even" claims U(−x) = U(x), and "odd" claims (p, q)(−x) = −(p, q)(x). "asymmetric" claims nothing."""
    right: Half
    left: Half | None = None
    """The left half of an asymmetric state. The symmetry gives that of any other."""
    speed: Ball | None = None
    """Encloses c, which is positive for a drift to the right. It is None if the state stands still."""

    @property
    def parameter(self) -> Ball:
        return self.alpha if isinstance(self.alpha, Ball) else rational(self.alpha)

    def digest(self) -> str:
        """Return a hash of all the fields, by which a count names its state."""
        with np.printoptions(threshold=sys.maxsize, floatmode="unique"):
            return hashlib.sha256(repr(self).encode()).hexdigest()


class Zero:
    """The true zero of a tube, where one of the pieces of Lemma 5 starts."""

    def __init__(self, tube: Tube[Any], piece: int) -> None:
        self._tube = tube
        self._point = Polynomials.through(tube.segment.nodes).values(PIECES, np.array([piece]))[0]

    def _centre(self, block: str) -> Ball:
        """Enclose the block's coordinates in x̄(s), the centre of the tube. These lack the tube's error."""
        return self._point[self._tube.segment.problem.unknowns.slices[block]]

    def scalar(self, name: str) -> Ball:
        return self._centre(name)[0].widened(self._tube.error(name))

    def phase(self, manifold: Manifold) -> Ball:
        """Enclose the real and the imaginary part of the phase at which the orbit meets the manifold."""
        return Ball.stack([self.scalar(name) for name in manifold.phase])

    def series(self, key: FamilyKey) -> Series:
        """Return the series of the key's blocks, which must lie in one family of any name."""
        segment = self._tube.segment
        (family,) = [family for family in segment.problem.families if set(key.blocks) <= set(family.blocks)]
        return Series(
            centres=Ball.stack([self._centre(block) for block in key.blocks]),
            errors=Bound(np.array([self._tube.error(block).value for block in key.blocks])),
            space=family.space,
            weights=segment.nu[family.name],
        )
