"""Series that depend on s, enclosed for all s at once, and their sums and products (Lemma 23)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import ChebyshevExpansion, interpolation, oversampling
from snakeproof.rigorous.arithmetic.constants import chebyshev_at_zeros, rational
from snakeproof.rigorous.arithmetic.rounding import UNIT, Array, Bound, gamma, modulus, up
from snakeproof.rigorous.arithmetic.splitting import MOST_TERMS, split
from snakeproof.rigorous.sequences.convolution import convolve, convolve_bounds, roundings
from snakeproof.rigorous.sequences.space import Box, cropped
from snakeproof.rigorous.sequences.weights import Weights, multiplicities

NOTHING = Bound.of(0.0)
_ROOT_OF_TWO = Bound.of(1.415)
_LONG_SUM = {True: 32, False: 160}
"""Sums with more roundings would decide Y0 if they were not split: in a single order, and in several."""
_FINE = 2.0**-45
"""An algebra with a coarser tolerance gains nothing from splitting."""


@dataclass(frozen=True, eq=False)
class Enclosure:
    """A series f(s) = p(s) + e(s) + r(s), for s in [−1, 1].

    p is a polynomial of at most `degree`, within `noise` of `mid` at the algebra's Chebyshev zeros,
    and |e| ≤ `rest`. Both hold for each mode's modulus. r may have any modes, and ‖r‖ ≤ `far`.
    """

    mid: Array
    """Indexed by node, part, order and n. One node stands for all."""
    degree: int
    noise: Bound
    rest: Bound | None = None
    far: Bound = NOTHING
    low: int = 0
    """The first order."""
    lowered: dict[int, Enclosure] = field(default_factory=dict, init=False)

    @staticmethod
    def of(values: Ball, degree: int, low: int = 0) -> Enclosure:
        """A polynomial that is enclosed at the nodes."""
        return Enclosure(values.mid, degree, modulus(values.rad.max(axis=0)[None])[0], low=low)

    @staticmethod
    def scalar(values: Ball, degree: int = 0) -> Enclosure:
        mid = np.zeros((np.size(values.mid), 2, 1, 1))
        mid[:, 0, 0, 0] = values.mid
        return Enclosure(mid, degree, Bound(np.reshape(np.max(values.rad), (1, 1))))

    @property
    def box(self) -> Box:
        return self.mid.shape[2:]

    @cached_property
    def size(self) -> Bound:
        """The largest modulus of each mode of `mid`."""
        return modulus(self.mid).max(axis=0)

    @cached_property
    def polynomial_size(self) -> Bound:
        """sup |p| over s."""
        nodes = len(self.mid)
        return (self.size + self.noise) * oversampling(self.degree if nodes > 1 else 0, nodes)

    @cached_property
    def moduli(self) -> Bound:
        """sup |p + e| over s."""
        return self.polynomial_size if self.rest is None else self.polynomial_size + self.rest

    @cached_property
    def sharp_moduli(self) -> Bound:
        """The same, also from the coefficients in s. At a high degree the nodes alone lose a factor of 3."""
        return Bound(np.minimum(self.moduli.value, self.expansion(self.degree).moduli().value))

    def widened(self, norm: Bound) -> Enclosure:
        return replace(self, far=self.far + norm)

    def expansion(self, degree: int) -> ChebyshevExpansion:
        """Of p + e."""
        cut = ChebyshevExpansion.through(self.mid, self.noise, degree)
        return cut if self.rest is None else replace(cut, rest=cut.rest + self.rest)

    def within(self, box: Box, low: int) -> Enclosure:
        """The modes of this box alone. The caller accounts for the others."""
        mid, noise = (cropped(x, box, low - self.low) for x in (self.mid, self.noise.value))
        rest = None if self.rest is None else Bound(cropped(self.rest.value, box, low - self.low))
        return Enclosure(mid, self.degree, Bound(noise), rest, self.far, low)


def _occupied(values: Array) -> Array:
    """Without the last orders and widths that are all zero. A head has few modes."""
    orders, widths = np.nonzero(values.any(axis=(0, 1)))
    return values[..., : orders.max(initial=0) + 1, : widths.max(initial=0) + 1]


def _convolved_by_parts(a: Enclosure, b: Enclosure, rounding: Bound) -> tuple[Array, Bound]:
    """The convolution at the nodes, and its rounding error. The heads' convolution is exact (Lemma 2)."""
    (head, tail), (other_head, other_tail) = (split(x.mid, np.abs(x.mid).max()) for x in (a, b))
    few, last = _occupied(head), convolve(tail, b.mid)
    small = cropped(convolve(few, other_tail), last.shape[2:]), last
    mid = cropped(convolve(few, _occupied(other_head)), last.shape[2:]) + (small[0] + small[1])
    heads, tails, other_tails, sizes, *smalls = (
        modulus(x).max(axis=0) for x in (head, tail, other_tail, mid, *small)
    )
    rounded = convolve_bounds(heads, other_tails) + convolve_bounds(tails, b.size)
    return mid, rounding * rounded + Bound.of(UNIT) * (sizes + Bound.of(2) * (smalls[0] + smalls[1]))


class Enclosures:
    """The ring of the enclosures at `count` nodes, in the norm of `weights`.

    A product moves its last modes into `far`, as long as they are below `tolerance` of its norm.
    `sharp` moduli cost more. They pay where functions magnify the remainders.
    """

    def __init__(self, count: int, weights: Weights, tolerance: float, sharp: bool = False) -> None:
        self.count, self.weights, self.tolerance, self._sharp = count, weights, tolerance, sharp

    def moduli(self, x: Enclosure) -> Bound:
        return x.sharp_moduli if self._sharp else x.moduli

    def norm(self, x: Enclosure) -> Bound:
        """sup ‖f(s)‖ over s."""
        return self.weights.norm(self.moduli(x), x.low) + x.far

    def number(self, value: Fraction) -> Enclosure:
        return Enclosure.scalar(rational(value))

    def polynomial(self, coefficients: Array, low: int) -> Enclosure:
        """Σ coefficients[k] T_k(s)."""
        degree, shape = len(coefficients) - 1, coefficients.shape[1:]
        mid, error = chebyshev_at_zeros(degree, self.count).times(coefficients.reshape(degree + 1, -1))
        return Enclosure(mid.reshape(-1, *shape), degree, modulus(error.value.reshape(1, *shape))[0], low=low)

    def lowered(self, x: Enclosure, degree: int) -> Enclosure:
        """The same series, with a polynomial of at most this degree."""
        if x.degree <= degree:
            return x
        if degree not in x.lowered:
            fit = interpolation(self.count)[0][: degree + 1] @ x.mid.reshape(self.count, -1)
            near = self.polynomial(fit.reshape(-1, *x.mid.shape[1:]), x.low)
            at_nodes = Bound(up(modulus(x.mid - near.mid).max(axis=0).value, 1)) + x.noise + near.noise
            rest = at_nodes * oversampling(x.degree, self.count)
            x.lowered[degree] = replace(near, rest=rest if x.rest is None else rest + x.rest, far=x.far)
        return x.lowered[degree]

    def sum(self, terms: Sequence[Enclosure]) -> Enclosure:
        if len(terms) == 1:
            return terms[0]
        low = min(x.low for x in terms)
        box = max(x.low + x.box[0] for x in terms) - low, max(x.box[1] for x in terms)
        mid, (noise, rest) = np.zeros((max(len(x.mid) for x in terms), 2, *box)), np.zeros((2, *box))
        for x in terms:
            at = np.s_[..., x.low - low : x.low - low + x.box[0], : x.box[1]]
            mid[at] += x.mid
            noise[at] += x.noise.value + gamma(len(terms) - 1) * x.size.value
            rest[at] += 0.0 if x.rest is None else x.rest.value
        fars = [x.far.value for x in terms if x.far is not NOTHING]
        return Enclosure(
            mid,
            max(x.degree for x in terms),
            Bound(up(noise, len(terms) + 2)),
            None if all(x.rest is None for x in terms) else Bound(up(rest, len(terms))),
            Bound(np.array(fars)).sum() if fars else NOTHING,
            low,
        )

    def _multipliable(self, a: Enclosure, b: Enclosure) -> tuple[Enclosure, Enclosure]:
        """With degrees whose sum the nodes determine."""
        if a.degree + b.degree < self.count:
            return a, b
        half = (self.count - 1) // 2
        return self.lowered(a, half), self.lowered(b, half)

    def _worth_splitting(self, a: Box, b: Box) -> bool:
        """Never if a mode of the product has so many terms that those of the heads could round."""
        orders, width = np.minimum(a, b).tolist()
        long = self.tolerance < _FINE and roundings(a, b, 2) > _LONG_SUM[a[0] == b[0] == 1]
        return long and 2 * orders * (2 * width - 1) <= MOST_TERMS

    def _product(self, a: Enclosure, b: Enclosure, by_modes: bool) -> Enclosure:
        a, b = self._multipliable(a, b)
        times = Bound.__mul__ if by_modes else convolve_bounds
        rounding = Bound.of(UNIT if by_modes else gamma(roundings(a.box, b.box, 2)))
        if not by_modes and a.mid[:, 1].any() and b.mid[:, 1].any():
            rounding *= _ROOT_OF_TWO
        if not by_modes and self._worth_splitting(a.box, b.box):
            mid, noise = _convolved_by_parts(a, b, rounding)
            noise += times(a.size, b.noise)
        else:
            mid = a.mid[:, :1] * b.mid if by_modes else convolve(a.mid, b.mid)
            noise = times(a.size, b.noise + rounding * b.size)
        noise += times(a.noise, b.size + b.noise)
        rest = None if b.rest is None else times(a.polynomial_size, b.rest)
        if a.rest is not None:
            rest = times(a.rest, b.moduli) if rest is None else rest + times(a.rest, b.moduli)
        far = NOTHING if b.far is NOTHING else self.norm(a) * b.far
        if a.far is not NOTHING:
            far += a.far * self.norm(b)
        return Enclosure(mid, a.degree + b.degree, noise, rest, far, a.low + b.low)

    def product(self, left: Enclosure, right: Enclosure) -> Enclosure:
        for a, b in ((left, right), (right, left)):
            if a.box == (1, 1):
                return self._product(a, b, by_modes=True)
        return self.trimmed(self._product(left, right, by_modes=False))

    def by_modes(self, factors: Enclosure, x: Enclosure) -> Enclosure:
        """x with each mode times a real factor. Neither has a `far`, and `factors.low` is 0."""
        return self._product(factors, x, by_modes=True)

    def trimmed(self, x: Enclosure, norm: float | None = None) -> Enclosure:
        """Without the outer modes that are negligible beside `norm`, which is by default its own."""
        masses = self.moduli(x) * self.weights.on(x.box, x.low) * multiplicities(x.box[1])
        negligible = self.tolerance * (masses.value.sum() if norm is None else norm)

        def spare(lines: Array) -> int:
            return int(np.count_nonzero(np.cumsum(lines[:-1]) <= negligible))

        orders, widths = masses.value.sum(axis=1), masses.value.sum(axis=0)
        first = min(spare(orders), max(-x.low, 0))
        box = len(orders) - first - spare(orders[first:][::-1]), len(widths) - spare(widths[::-1])
        if box == x.box:
            return x
        dropped = np.ones(x.box, dtype=bool)
        dropped[first : first + box[0], : box[1]] = False
        return x.within(box, x.low + first).widened(masses.where(dropped).sum())
