"""A trigonometric polynomial V̄ near the potential, and how near it is on the whole circle (Lemma S6)."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import factorial

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.complex_balls import real_powers
from snakeproof.rigorous.arithmetic.constants import cosines, rational
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, doubles, spans
from snakeproof.rigorous.equations.evolution import STAGE
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.stability.operator import OVERHANG, STENCIL, Circle, Samples
from snakeproof.rigorous.unproved.approx_spectrum import approx_modes

_LEBESGUE_CONSTANT = 2.0
"""Bounds the Lebesgue function of eight equally spaced nodes, between the middle two."""
_NODE_POLYNOMIAL = (105 / 16) ** 2
"""Bounds the product of the distances to those nodes, in steps. It is (1/2 · 3/2 · 5/2 · 7/2)²."""
_ENTRIES_AT_ONCE = 2**18


@dataclass(frozen=True)
class TrigonometricPotential:
    """V̄_j(x) = C_0 + 2 Σ (C_n cos k_n x + S_n sin k_n x), with k_n = πn/X2 on the circle.

    The axes of the two arrays are n, j, the row and the column. Their doubles are exact, and S_0 is not read.
    """

    circle: Circle
    cosine_modes: Array
    sine_modes: Array

    @property
    def degree(self) -> int:
        return len(self.cosine_modes) - 1

    @property
    def is_symmetric(self) -> bool:
        """Whether each V̄_j has exactly the parity of j, so that V̄ commutes with x ↦ −x."""
        return not (self.sine_modes[:, 0::2].any() or self.cosine_modes[:, 1::2].any())

    def at_nodes(self) -> Ball:
        """Enclose V̄ at each node of the circle's grid, which must have an even number of steps."""
        steps = self.circle.steps
        n = np.arange(self.degree + 1)
        multiplicity = Ball.exact(np.where(n > 0, 2.0, 1.0)[:, None])
        cosine_modes = Ball.exact(self.cosine_modes.reshape(len(n), -1)) * multiplicity
        sine_modes = Ball.exact(self.sine_modes.reshape(len(n), -1)) * multiplicity

        outward = np.arange(steps + OVERHANG + 1)
        even_parts = []
        odd_parts = []
        for span in spans(len(outward), max(_ENTRIES_AT_ONCE // len(n), 1)):
            angles = np.outer(outward[span], n)
            even_parts.append(cosines(angles, steps) @ cosine_modes)
            odd_parts.append(cosines(angles - steps // 2, steps) @ sine_modes)
        even = Ball.concatenate(even_parts)
        odd = Ball.concatenate(odd_parts)
        values = Ball.concatenate([(even - odd)[:0:-1], even + odd])
        return values.reshape(-1, *self.cosine_modes.shape[1:])

    def eighth(self) -> Bound:
        """Bound the eighth derivative of each entry, over 8!."""
        wavenumbers = self.circle.wavenumbers(np.arange(self.degree + 1))
        factors = real_powers(wavenumbers, STENCIL + 1)[:, STENCIL] * rational(
            Fraction(2, factorial(STENCIL))
        )
        amplitudes = Bound.of(self.cosine_modes).modulus(Bound.of(self.sine_modes))
        return (amplitudes * factors.size()[:, None, None, None]).sum(axis=0)


def fitted(samples: Samples, circle: Circle, degree: int, symmetric: bool) -> TrigonometricPotential:
    """Return a V̄ of this degree near the samples, with exact parities if `symmetric`. Any would be sound."""
    one_turn = samples.values.mid[OVERHANG : OVERHANG + 2 * circle.steps]
    cosine_modes, sine_modes = map(doubles, approx_modes(one_turn.copy(), degree))
    shape = (degree + 1, *one_turn.shape[1:])
    require(cosine_modes.shape == sine_modes.shape == shape, STAGE, "the fit lacks some of its modes")
    if symmetric:
        sine_modes[:, 0::2] = 0.0
        cosine_modes[:, 1::2] = 0.0
    return TrigonometricPotential(circle, cosine_modes, sine_modes)


def error_between_nodes(samples: Samples, fit: TrigonometricPotential) -> Bound:
    """Bound how far each entry of V − V̄ is from the polynomial through its values at the nearest nodes."""
    step_power = real_powers(fit.circle.spacing, STENCIL + 1)[STENCIL].size()
    return Bound.of(_NODE_POLYNOMIAL) * step_power * (samples.eighth + fit.eighth())


def fit_error(samples: Samples, fit: TrigonometricPotential) -> Bound:
    """Bound each entry of V − V̄ from −X2 to X2."""
    at_nodes = (samples.values - fit.at_nodes()).size().max(axis=0)
    return Bound.of(_LEBESGUE_CONSTANT) * at_nodes + error_between_nodes(samples, fit)


def convex_hull(samples: Samples, circle: Circle, beyond: Bound) -> Ball:
    """Return balls in whose convex hull the potential lies at every x, and its limit 0 too.

    `beyond` bounds it where |x| > X2. Between two nodes it is within h²·|V''|/8 of its chord.
    """
    step = circle.spacing.size()
    near_chords = samples.values.widened(Bound.of(0.25) * step * step * samples.second)
    near_zero = Ball.exact(np.zeros(beyond.value.shape)).widened(beyond)
    return Ball.concatenate([near_chords, near_zero[None]])
