"""Series that depend on s, enclosed for all s in [−1, 1] at once, and their sums and products (Lemma 23).

A series is known through its values at a fixed set of nodes, the zeros of a Chebyshev polynomial. Sums and
products are formed at each node. Lemma 4 carries the bounds from the nodes to all s.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import ChebyshevExpansion, interpolation, oversampling
from snakeproof.rigorous.arithmetic.chebyshev_matrices import chebyshev_at_zeros
from snakeproof.rigorous.arithmetic.constants import rational
from snakeproof.rigorous.arithmetic.rounding import (
    UNIT,
    Array,
    Bound,
    frozen,
    gamma,
    largest_moduli,
    modulus,
    up,
)
from snakeproof.rigorous.arithmetic.splitting import MOST_TERMS
from snakeproof.rigorous.sequences.convolution import convolve, convolve_bounds, convolve_split, roundings
from snakeproof.rigorous.sequences.space import Box, cropped
from snakeproof.rigorous.sequences.weights import Weights, multiplicities

NO_REMAINDER = Bound.of(0.0)
"""The `far` of an enclosure that has no remainder. It is recognised by identity, which saves work."""

_ABOVE_ROOT_OF_TWO = Bound.of(1.415)

_MOST_ROUNDINGS_IN_ONE_ORDER = 32
_MOST_ROUNDINGS_IN_SEVERAL_ORDERS = 160
"""A convolution that rounds more often is split, or its error would decide Y0. Both limits are empirical."""

_TOLERANCE_FOR_SPLITTING = 2.0**-45
"""An algebra with this tolerance, or a coarser one, gains nothing from splitting its convolutions."""

_ProductOfModuli = Callable[[Bound, Bound], Bound]
"""Bounds the moduli of a product from those of its factors: by convolution, or mode by mode."""


@dataclass(frozen=True, eq=False)
class Enclosure:
    """The set of the series f(s) = p(s) + e(s) + r(s), for s in [−1, 1], whose three parts obey these bounds.

    - p is a polynomial in s of at most `degree`. At the nodes, each of its modes is within `noise` of `mid`.
    - e has the same modes as p. Each has a modulus of at most `rest` for all s. None stands for e = 0.
    - r, the remainder, may have any modes. Its norm is at most `far` for all s.
    """

    mid: Array
    """Indexed by node, part, m and n. A series that does not depend on s may have a single node."""
    degree: int
    noise: Bound
    rest: Bound | None = None
    far: Bound = NO_REMAINDER
    low: int = 0
    """The first order m that is stored, which may be negative."""
    lowered_to: dict[int, Enclosure] = field(default_factory=dict, init=False)
    """The results of `Enclosures.lowered` for this series, cached by their degree."""

    @staticmethod
    def of(values: Ball, degree: int, low: int = 0) -> Enclosure:
        """Enclose a series that is a polynomial in s of this degree, from balls round its nodal values."""
        largest_radii = values.rad.max(axis=0)
        noise = modulus(largest_radii[None])[0]
        return Enclosure(values.mid, degree, noise, low=low)

    @staticmethod
    def scalar(values: Ball, degree: int = 0) -> Enclosure:
        """Enclose a real polynomial in s, from balls round its nodal values, as a series with one mode."""
        mid = np.zeros((np.size(values.mid), 2, 1, 1))
        mid[:, 0, 0, 0] = values.mid
        noise = Bound(np.reshape(np.max(values.rad), (1, 1)))
        return Enclosure(mid, degree, noise)

    @property
    def box(self) -> Box:
        """The number of orders m and the number of indices n that are stored."""
        return self.mid.shape[2:]

    @cached_property
    def size(self) -> Bound:
        """For each mode, the largest modulus of `mid` over the nodes. Lemma 23 calls this Y."""
        return largest_moduli(self.mid)

    @cached_property
    def polynomial_size(self) -> Bound:
        """For each mode, a bound of |p(s)| for all s (Lemma 4). Lemma 23 calls this P."""
        nodes = len(self.mid)
        degree = self.degree if nodes > 1 else 0
        return (self.size + self.noise) * oversampling(degree, nodes)

    @cached_property
    def moduli(self) -> Bound:
        """For each mode, a bound of |p(s) + e(s)| for all s."""
        if self.rest is None:
            return self.polynomial_size
        return self.polynomial_size + self.rest

    @cached_property
    def sharp_moduli(self) -> Bound:
        """For each mode, the smaller of `moduli` and the bound that the Chebyshev coefficients give.

        Where the degree is close to the number of nodes, `moduli` alone loses a factor of about 3.
        """
        from_coefficients = self.expansion(self.degree).moduli()
        return Bound(np.minimum(self.moduli.value, from_coefficients.value))

    def widened(self, norm: Bound) -> Enclosure:
        """Return an enclosure of every series that is within `norm` of a member of this one."""
        return replace(self, far=self.far + norm)

    def expansion(self, degree: int) -> ChebyshevExpansion:
        """Return a Chebyshev expansion of p + e, cut at `degree`. The caller accounts for the remainder."""
        cut = ChebyshevExpansion.through(self.mid, self.noise, degree)
        if self.rest is None:
            return cut
        return replace(cut, rest=cut.rest + self.rest)

    def within(self, box: Box, low: int) -> Enclosure:
        """Return this enclosure with only those modes of p and e that lie in a box from the order `low` on.

        The remainder stays. The caller accounts for the modes that are left out.
        """
        first = low - self.low
        mid = cropped(self.mid, box, first)
        noise = Bound(cropped(self.noise.value, box, first))
        rest = None if self.rest is None else Bound(cropped(self.rest.value, box, first))
        return Enclosure(mid, self.degree, noise, rest, self.far, low)


@lru_cache(maxsize=1024)
def _number(value: Fraction) -> Enclosure:
    """Enclose a rational number. The same few recur in every term, so they are cached with their sizes."""
    number = Enclosure.scalar(rational(value))
    frozen(number.mid)
    return number


def _convolution_rounding(a: Enclosure, b: Enclosure) -> Bound:
    """Return χγ, which times |a| ∗ |b| bounds the rounding error of each mode of a ∗ b (Lemma 23(2)).

    γ pays for the roundings of the real part, and for those of the imaginary part. χ = √2 pays for the
    modulus of the two errors together. If all the modes of one factor are real, χ = 1 is enough.
    """
    rounding = Bound.of(gamma(roundings(a.box, b.box, 2)))
    both_are_complex = a.mid[:, 1].any() and b.mid[:, 1].any()
    if both_are_complex:
        rounding *= _ABOVE_ROOT_OF_TWO
    return rounding


def _rest_of_product(a: Enclosure, b: Enclosure, times: _ProductOfModuli) -> Bound | None:
    """Return the `rest` of a product, which bounds p_a·e_b + e_a·(p_b + e_b) (Lemma 23(2))."""
    rest = None
    if b.rest is not None:
        rest = times(a.polynomial_size, b.rest)
    if a.rest is not None:
        from_a = times(a.rest, b.moduli)
        rest = from_a if rest is None else rest + from_a
    return rest


def _negligible_at_start(masses: Array, negligible: float) -> int:
    """Return how many of the first masses add up to at most `negligible`. The last is never counted."""
    return int(np.count_nonzero(np.cumsum(masses[:-1]) <= negligible))


def _approx_needed_modes(masses: Array, low: int, negligible: float) -> tuple[int, Box]:
    """Return the first row and the box of the modes that trimming keeps. Any choice would be sound.

    `masses` has each mode's share of the norm, from the order `low` on. At most `negligible` is given up
    on each of three sides: the lowest negative orders, the highest orders, and the highest indices n.
    """
    by_order = masses.sum(axis=1)
    by_index = masses.sum(axis=0)
    negative_orders = max(-low, 0)
    first = min(_negligible_at_start(by_order, negligible), negative_orders)
    remaining = by_order[first:]
    orders = len(remaining) - _negligible_at_start(remaining[::-1], negligible)
    width = len(by_index) - _negligible_at_start(by_index[::-1], negligible)
    return first, (orders, width)


class Enclosures:
    """Sums and products of enclosures whose nodes are the zeros of T_count, in the norm of `weights`.

    Each result holds the exact result for all members of the operands (Lemma 23). A product moves its outer
    modes into its remainder, as long as they are below `tolerance` times its norm. `sharp` selects
    `Enclosure.sharp_moduli`, which cost more, and pay where functions magnify the remainders.

    >>> algebra = Enclosures(count=1, weights=Weights(1.0), tolerance=0.0)
    >>> third = algebra.number(Fraction(1, 3))
    >>> Fraction(1, 9) <= algebra.norm(algebra.product(third, third)).value.item() < 0.11111112
    True
    """

    def __init__(self, count: int, weights: Weights, tolerance: float, sharp: bool = False) -> None:
        self.count = count
        self.weights = weights
        self.tolerance = tolerance
        self._sharp = sharp

    def moduli(self, x: Enclosure) -> Bound:
        """Return a bound of each mode of x for all s, apart from its remainder."""
        return x.sharp_moduli if self._sharp else x.moduli

    def norm(self, x: Enclosure) -> Bound:
        """Return a bound of ‖f(s)‖ for every member f of x and all s."""
        return self.weights.norm(self.moduli(x), x.low) + x.far

    def number(self, value: Fraction) -> Enclosure:
        """Enclose a rational number, as a series that depends on nothing."""
        return _number(value)

    def polynomial(self, coefficients: Array, low: int) -> Enclosure:
        """Enclose Σ coefficients[k] T_k(s), where each coefficient is a series from the order `low` on."""
        degree = len(coefficients) - 1
        shape = coefficients.shape[1:]
        matrix = chebyshev_at_zeros(degree, self.count)
        values, error = matrix.times(coefficients.reshape(degree + 1, -1))
        # The noise pays for the rounding of that evaluation, in both parts of each mode.
        noise = modulus(error.value.reshape(1, *shape))[0]
        return Enclosure(values.reshape(-1, *shape), degree, noise, low=low)

    def lowered(self, x: Enclosure, degree: int) -> Enclosure:
        """Return an enclosure of all members of x whose polynomial has at most this degree (Lemma 23(3))."""
        if x.degree <= degree:
            return x
        if degree in x.lowered_to:
            return x.lowered_to[degree]

        # Any polynomial of that degree will do, so the rounding of its coefficients costs nothing.
        to_coefficients, _ = interpolation(self.count)
        coefficients = to_coefficients[: degree + 1] @ x.mid.reshape(self.count, -1)
        near = self.polynomial(coefficients.reshape(-1, *x.mid.shape[1:]), x.low)

        # The difference of the two polynomials goes into the rest. `up` pays for the subtraction.
        between_midpoints = Bound(up(largest_moduli(x.mid - near.mid).value, 1))
        at_nodes = between_midpoints + x.noise + near.noise
        rest = at_nodes * oversampling(x.degree, self.count)
        if x.rest is not None:
            rest += x.rest
        x.lowered_to[degree] = replace(near, rest=rest, far=x.far)
        return x.lowered_to[degree]

    def sum(self, terms: Sequence[Enclosure]) -> Enclosure:
        """Enclose the sum of one or more terms, on the smallest box that holds them all (Lemma 23(1))."""
        if len(terms) == 1:
            return terms[0]
        low = min(term.low for term in terms)
        orders = max(term.low + term.box[0] for term in terms) - low
        width = max(term.box[1] for term in terms)
        nodes = max(len(term.mid) for term in terms)
        degree = max(term.degree for term in terms)

        mid = np.zeros((nodes, 2, orders, width))
        noises = np.zeros((orders, width))
        rests = np.zeros((orders, width))
        # This pays for the additions of the midpoints. The first is to an exact zero, and does not round.
        rounding = gamma(len(terms) - 1)
        for term in terms:
            first = term.low - low
            place = np.s_[..., first : first + term.box[0], : term.box[1]]
            mid[place] += term.mid
            noises[place] += term.noise.value + rounding * term.size.value
            if term.rest is not None:
                rests[place] += term.rest.value

        # Each `up` pays for the additions in the loop. A noise has one product and one addition before them.
        noise = Bound(up(noises, len(terms) + 2))
        has_rest = any(term.rest is not None for term in terms)
        rest = Bound(up(rests, len(terms))) if has_rest else None
        remainders = [term.far.value for term in terms if term.far is not NO_REMAINDER]
        far = Bound(np.array(remainders)).sum() if remainders else NO_REMAINDER
        return Enclosure(mid, degree, noise, rest, far, low)

    def product(self, left: Enclosure, right: Enclosure) -> Enclosure:
        """Enclose the product of two series (Lemma 23(2))."""
        # A factor with one mode has n = 0, and so is real. It scales each mode of the other factor.
        if left.box == (1, 1):
            return self.by_modes(left, right)
        if right.box == (1, 1):
            return self.by_modes(right, left)
        return self.trimmed(self._convolution(left, right))

    def by_modes(self, factors: Enclosure, x: Enclosure) -> Enclosure:
        """Enclose x with each mode multiplied by the matching mode of `factors`, which must be real.

        The two arrays are matched by NumPy's broadcasting. Unless `factors` has a single mode, neither may
        have a remainder, and `factors.low` must be 0.
        """
        factors, x = self._with_product_degree_below_count(factors, x)
        mid = factors.mid[:, :1] * x.mid
        # u pays for the one product that gives each part of a mode.
        noise = factors.size * (x.noise + Bound.of(UNIT) * x.size)
        return self._completed_product(factors, x, mid, noise, Bound.__mul__)

    def _convolution(self, a: Enclosure, b: Enclosure) -> Enclosure:
        """Enclose a ∗ b with all of its modes."""
        a, b = self._with_product_degree_below_count(a, b)
        rounding = _convolution_rounding(a, b)
        if self._should_split(a.box, b.box):
            mid, noise = convolve_split(a.mid, b.mid, b.size, rounding)
            noise += convolve_bounds(a.size, b.noise)
        else:
            mid = convolve(a.mid, b.mid)
            noise = convolve_bounds(a.size, b.noise + rounding * b.size)
        return self._completed_product(a, b, mid, noise, convolve_bounds)

    def _completed_product(
        self, a: Enclosure, b: Enclosure, mid: Array, noise: Bound, times: _ProductOfModuli
    ) -> Enclosure:
        """Enclose the product of a and b, given the computed product `mid` of their midpoints.

        The given `noise` must cover the rounding of `mid`, and a's midpoint times b's noise. This adds the
        other terms of Lemma 23(2): those of a's noise, of both rests, and of both remainders.
        """
        noise += times(a.noise, b.size + b.noise)
        rest = _rest_of_product(a, b, times)
        far = NO_REMAINDER
        if b.far is not NO_REMAINDER:
            far = self.norm(a) * b.far
        if a.far is not NO_REMAINDER:
            far += a.far * self.norm(b)
        return Enclosure(mid, a.degree + b.degree, noise, rest, far, a.low + b.low)

    def _with_product_degree_below_count(self, a: Enclosure, b: Enclosure) -> tuple[Enclosure, Enclosure]:
        """Return the two factors, lowered in degree if the nodes would not determine their product."""
        if a.degree + b.degree < self.count:
            return a, b
        half = (self.count - 1) // 2
        return self.lowered(a, half), self.lowered(b, half)

    def _should_split(self, a: Box, b: Box) -> bool:
        """Return whether `convolve_split` is both worth its cost and sound, for factors with these boxes."""
        if not self.tolerance < _TOLERANCE_FOR_SPLITTING:
            return False
        has_single_orders = a[0] == b[0] == 1
        limit = _MOST_ROUNDINGS_IN_ONE_ORDER if has_single_orders else _MOST_ROUNDINGS_IN_SEVERAL_ORDERS
        if roundings(a, b, 2) <= limit:
            return False
        # The heads' product is exact only if its sums are short enough. Each runs over two parts, the
        # orders, and the indices n of both signs.
        orders = min(a[0], b[0])
        width = min(a[1], b[1])
        return 2 * orders * (2 * width - 1) <= MOST_TERMS

    def trimmed(self, x: Enclosure, norm: float | None = None) -> Enclosure:
        """Return x with its negligible outer modes moved into its remainder (Lemma 23(4)).

        Negligible means below the tolerance times `norm`, which is by default the norm of the modes of x.
        """
        masses = self.moduli(x) * self.weights.on(x.box, x.low) * multiplicities(x.box[1])
        scale = masses.value.sum() if norm is None else norm
        first, box = _approx_needed_modes(masses.value, x.low, self.tolerance * scale)
        if box == x.box:
            return x
        dropped = np.ones(x.box, dtype=bool)
        dropped[first : first + box[0], : box[1]] = False
        dropped_norm = masses.where(dropped).sum()
        return x.within(box, x.low + first).widened(dropped_norm)
