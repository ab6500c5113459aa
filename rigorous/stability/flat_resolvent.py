"""Bounds of w(k)·‖(λ − S(k))⁻¹‖, for the flat state's symbol S(k) = Σ (ik)^j B_j (Lemma S9).

They hold for all λ in a rectangle and all k in a strip. Complex balls have their two parts on axis 1.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.complex_balls import complex_of, times, times_i
from snakeproof.rigorous.arithmetic.rounding import Array, Bound, Mask, spans
from snakeproof.rigorous.stability.operator import Operator, Weight, matrix_size
from snakeproof.rigorous.stability.rectangle import Rectangle

_HALF = Ball.exact(0.5)
_DOUBLINGS = np.ldexp(np.ones(200), np.arange(-100, 100))
"""The numbers among which the start of the large wavenumbers is sought."""
_FIRST_BOXES = 64
_MOST_ROUNDS = 80
_MOST_BOXES = 2_000_000
"""A bound that would need more boxes than this, in all its rounds together, is given up."""
_BOXES_AT_ONCE = 8192


def _modulus(z: Ball) -> Bound:
    return z[:, 0].size().modulus(z[:, 1].size())


def _least_modulus(z: Ball) -> Ball:
    """Return numbers that are at most |z|, and at least 0."""
    squared = (z[:, 0] * z[:, 0] + z[:, 1] * z[:, 1]).lower()
    # The step down pays for the rounding of the root.
    return Ball.exact(np.nextafter(np.sqrt(np.maximum(squared, 0.0)), 0.0))


def _reciprocal(lower_bound: Array) -> Bound:
    """Bound 1/x for a number x ≥ 0 with this lower bound. The result is infinite unless that is positive."""
    return Ball.exact(np.maximum(lower_bound, 0.0)).reciprocal_size()


def _square_root(z: Ball) -> Ball:
    """Enclose one of the two square roots of each member of z."""
    guess = np.sqrt(z.mid[:, 0] + 1j * z.mid[:, 1])
    root = complex_of(Ball.exact(guess.real), Ball.exact(guess.imag))
    residual = _modulus(z - times(root, root))
    by_quotient = residual * _least_modulus(root).reciprocal_size()
    error = Bound(np.minimum(by_quotient.value, residual.root().value))
    return root.widened(error[:, None])


def _quotient(z: Ball, divisor: Ball) -> Ball:
    """Enclose z/divisor. The radius is infinite or NaN where the divisor may be 0."""
    guess = (z.mid[:, 0] + 1j * z.mid[:, 1]) / (divisor.mid[:, 0] + 1j * divisor.mid[:, 1])
    quotient = complex_of(Ball.exact(guess.real), Ball.exact(guess.imag))
    error = _modulus(z - times(quotient, divisor)) * _least_modulus(divisor).reciprocal_size()
    return quotient.widened(error[:, None])


@dataclass(frozen=True)
class _Boxes:
    """Rectangles in the plane of k. Each array has a row for each, with the real and the imaginary part."""

    low: Array
    high: Array

    def __len__(self) -> int:
        return len(self.low)

    def __getitem__(self, chosen: Mask | slice) -> _Boxes:
        return _Boxes(self.low[chosen], self.high[chosen])

    @property
    def middles(self) -> Array:
        return (self.low + self.high) / 2

    def balls(self) -> Ball:
        return Ball.exact(np.stack([self.low, self.high])).hull()

    def halved(self) -> _Boxes:
        """Return the two halves of each box, which is cut across its longer side."""
        is_longer = np.eye(2, dtype=bool)[(self.high - self.low).argmax(axis=1)]
        low = np.concatenate([self.low, np.where(is_longer, self.middles, self.low)])
        high = np.concatenate([np.where(is_longer, self.middles, self.high), self.high])
        return _Boxes(low, high)


@dataclass(frozen=True)
class FlatResolvent:
    """The resolvent of 𝓛∞ on a rectangle, weighted by w."""

    operator: Operator
    weight: Weight
    rectangle: Rectangle

    def _symbol(self, k: Ball) -> Ball:
        """Enclose S(k). The axes are the box, the part, the row and the column."""
        components = self.operator.components
        symbol = Ball.exact(np.zeros((k.shape[0], 2, components, components)))
        power = Ball.exact(np.broadcast_to([1.0, 0.0], k.shape))
        for order in range(self.operator.order + 1):
            if order in self.operator.flat:
                symbol = symbol + power[:, :, None, None] * self.operator.flat[order]
            power = times(power, times_i(k))
        return symbol

    def _distance(self, eigenvalue: Ball) -> Array:
        return self.rectangle.distance(eigenvalue[:, 0], eigenvalue[:, 1])

    def _distances_of_pair(self, first: Ball, second: Ball, determinant: Ball) -> Array:
        """Return at most the distance to the rectangle of each of two eigenvalues with this product.

        If one component diffuses much faster, the smaller eigenvalue is far better known as a quotient.
        """
        direct = [self._distance(first), self._distance(second)]
        as_quotients = [self._distance(_quotient(determinant, other)) for other in (second, first)]
        # Each of the two is a bound by itself, so one that is NaN can be left out.
        distances: Array = np.fmax(direct, as_quotients)
        return distances

    def _of_two_components(self, symbol: Ball) -> Bound:
        """Bound the resolvent of 2×2 matrices by their Schur form. Their eigenvalues are mean ± root."""
        mean = _HALF * (symbol[..., 0, 0] + symbol[..., 1, 1])
        diagonal = _HALF * (symbol[..., 0, 0] - symbol[..., 1, 1])
        upper = symbol[..., 0, 1]
        lower = symbol[..., 1, 0]
        coupling = times(upper, lower)
        root = _square_root(times(diagonal, diagonal) + coupling)
        determinant = times(symbol[..., 0, 0], symbol[..., 1, 1]) - coupling
        distances = self._distances_of_pair(mean + root, mean - root, determinant)
        least_root = _least_modulus(root)
        # Every λ is at least |root| away from one of the two eigenvalues.
        near = _reciprocal(distances.min(axis=0))
        far = _reciprocal(np.maximum(distances.max(axis=0), least_root.mid))

        entries = [_modulus(entry) for entry in (diagonal, diagonal, upper, lower)]
        squared_norm = sum((entry * entry for entry in entries), Bound.of(0.0))
        squared_departure = Ball.exact(squared_norm.value) - Ball.exact(2.0) * least_root * least_root
        return near + squared_departure.size().root() * near * far

    @np.errstate(all="ignore")
    def at(self, k: Ball) -> Bound:
        """Bound w(k)·‖(λ − S(k))⁻¹‖ on each complex ball. It is infinite or NaN where there may be none."""
        symbol = self._symbol(k)
        if self.operator.components == 1:
            resolvent = _reciprocal(self._distance(symbol[..., 0, 0]))
        else:
            resolvent = self._of_two_components(symbol)
        return self.weight.at(_modulus(k)) * resolvent

    def _least_singular_value(self) -> Ball:
        """Return at most the least singular value of the coefficient of the highest derivative."""
        matrix = self.operator.flat[self.operator.order]
        if self.operator.components == 1:
            inverse_norm = matrix[0, 0].reciprocal_size()
        else:
            determinant = matrix[0, 0] * matrix[1, 1] - matrix[0, 1] * matrix[1, 0]
            inverse_norm = matrix_size(matrix.size()) * determinant.reciprocal_size()
        return Ball.exact(np.nextafter(1 / inverse_norm.value, 0.0))

    def beyond(self, radii: Array) -> Bound:
        """Bound w(k)·‖(λ − S(k))⁻¹‖ for all complex k whose modulus is at least each of the radii."""
        power = Ball.exact(np.ones(radii.shape))
        lower_terms = self.rectangle.radius
        for order in range(self.operator.order):
            if order in self.operator.flat:
                lower_terms += matrix_size(self.operator.flat[order].size()) * power.size()
            power = power * Ball.exact(radii)
        margin = self._least_singular_value() * power - Ball.exact(lower_terms.value)
        return self.weight.at(Bound.of(radii)) * _reciprocal(margin.lower())

    def _in_runs(self, k: Ball) -> Array:
        return np.concatenate([self.at(k[span]).value for span in spans(k.shape[0], _BOXES_AT_ONCE)])

    def supremum(self, start: float, strip: float, slack: float) -> Bound:
        """Bound w(k)·‖(λ − S(k))⁻¹‖ for |Re k| ≥ `start` and |Im k| ≤ `strip`, or return infinity.

        Boxes are halved until their bounds are within the factor `slack` of the largest value at a point.
        As S(−conj k) = conj S(k), and the rectangle is its own conjugate, they need cover only Re k ≥ 0.
        """
        unbounded = Bound.of(np.inf)
        target = slack * self.at(Ball.exact([[start, 0.0]])).value.item()
        is_far_enough = (self.beyond(_DOUBLINGS).value <= target) & (start < _DOUBLINGS)
        if not (np.isfinite(target) and is_far_enough.any()):
            return unbounded
        cuts = np.linspace(start, _DOUBLINGS[is_far_enough.argmax()], _FIRST_BOXES + 1)
        heights = np.full(_FIRST_BOXES, strip)
        boxes = _Boxes(np.stack([cuts[:-1], -heights], axis=1), np.stack([cuts[1:], heights], axis=1))

        boxes_left = _MOST_BOXES
        for _ in range(_MOST_ROUNDS):
            boxes_left -= len(boxes)
            largest_at_middles = self._in_runs(Ball.exact(boxes.middles)).max()
            if boxes_left < 0 or not np.isfinite(largest_at_middles):
                return unbounded
            # The target only rises, so it also bounds all that has been put aside.
            target = max(target, slack * largest_at_middles)
            is_done = self._in_runs(boxes.balls()) <= target
            if is_done.all():
                return Bound.of(target)
            boxes = boxes[~is_done].halved()
        return unbounded
