"""The inputs of the series rows, which are scalars and views, enclosed along a segment (Lemma 6).

An `Enclosure` holds its values in an array with the axes: node in s, part (real or imaginary), m and n.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import nodes_to_zeros
from snakeproof.rigorous.arithmetic.rounding import Array, Bound
from snakeproof.rigorous.contraction.problem import ONES, SINE, Family, Functional, View, ZeroProblem
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.sequences.enclosure import Enclosure, Enclosures
from snakeproof.rigorous.sequences.space import Space, grid

_SINE_MODES = np.array([[[[0.0, 0.0]], [[0.0, -1.0]]]])
"""2 sin θ has the mode −i at n = 1, and its conjugate at n = −1."""


def _conjugated(values: Array) -> Array:
    """Return the complex conjugates of an enclosure's values, exactly."""
    conjugates: Array = values * np.array([[[1.0]], [[-1.0]]])
    return conjugates


def _times_i(values: Array) -> Array:
    """Return i times an enclosure's values, exactly: (re, im) becomes (−im, re)."""
    turned: Array = values[:, ::-1] * np.array([[[-1.0]], [[1.0]]])
    return turned


def _constant(values: Array) -> Enclosure:
    """Return the enclosure of a series that is known exactly and does not depend on s."""
    return Enclosure(values, 0, Bound(np.zeros(values.shape[2:])))


def scalars_along(segment: Segment[ZeroProblem], count: int) -> dict[str, Enclosure]:
    """Enclose each scalar of x̄(s), and each parameter, which is 0, at `count` Chebyshev zeros."""
    problem = segment.problem
    at_zeros = nodes_to_zeros(Ball.exact(segment.scalars), count)
    scalars = {
        name: Enclosure.scalar(at_zeros[:, index], segment.degree)
        for index, name in enumerate(problem.scalars)
    }
    return scalars | dict.fromkeys(problem.parameters, Enclosure.scalar(Ball.exact(0)))


def _mirror_image(
    algebra: Enclosures, series: Enclosure, mirror: Enclosure, orders: int, slope: bool
) -> Enclosure:
    """Enclose the series with the modes ε^m conj c[n, m] at the orders −m, for m = 1, …, `orders`.

    c is `series` and ε is `mirror`. With `slope`, enclose the derivative of that series in ε.
    """
    factors = []
    power = algebra.number(Fraction(1))
    for m in range(1, orders + 1):
        derivative = algebra.product(algebra.number(Fraction(m)), power)  # m ε^(m−1)
        power = algebra.product(power, mirror)  # ε^m
        factor = derivative if slope else power
        # The image is stored from the order −orders up, so its order −m has the index orders − m.
        factors.append(replace(factor, low=orders - m))
    positive_orders = series.within((orders, series.box[1]), 1)
    reversed_values = positive_orders.mid[:, :, ::-1]
    reversed_noise = positive_orders.noise[::-1]
    reflected = Enclosure(_conjugated(reversed_values), series.degree, reversed_noise, low=-orders)
    return algebra.by_modes(algebra.sum(factors), reflected)


def _with_mode_factors(algebra: Enclosures, series: Enclosure, view: View) -> Enclosure:
    """Enclose the series with each mode (n, m) multiplied by the view's (in)^n_power m^m_power."""
    if view.is_plain:
        return series
    n, m = grid(series.box, series.low)
    pairs_of_i, further_i = divmod(view.n_power, 2)
    real_factors = (-1) ** pairs_of_i * n**view.n_power * m**view.m_power
    scaled = algebra.by_modes(_constant(Ball.exact(real_factors).mid[None, None]), series)
    if further_i:
        return replace(scaled, mid=_times_i(scaled.mid))
    return scaled


def views_along(
    segment: Segment[ZeroProblem], family: Family, views: Iterable[View], algebra: Enclosures
) -> dict[str, Enclosure]:
    """Enclose, for all s and by name, the scalars of x̄(s), these views of a family, and SINE."""
    problem = segment.problem
    enclosures = scalars_along(segment, algebra.count)
    mirrored_orders = problem.mirrored_orders(family)

    @cache
    def stored(block: str) -> Enclosure:
        """Enclose the orders m ≥ 0 of a block."""
        if block == ONES:
            ones = np.zeros((1, 2, *family.space.box))
            ones[:, 0] = 1.0
            return _constant(ones)
        nodes = Ball.exact(segment.nodes[:, problem.unknowns.slices[block]])
        return Enclosure.of(family.space.series(nodes_to_zeros(nodes, algebra.count)), segment.degree)

    @cache
    def two_sided(block: str) -> Enclosure:
        """Enclose a block together with its mirror image."""
        if not mirrored_orders:
            return stored(block)
        mirror = enclosures[str(family.mirror)]
        image = _mirror_image(algebra, stored(block), mirror, mirrored_orders, slope=False)
        return algebra.sum([stored(block), image])

    @cache
    def slope_in_mirror(block: str) -> Enclosure:
        """Enclose the derivative of `two_sided` in ε. At ε = 0 it has the order −1 alone."""
        mirror = enclosures[str(family.mirror)]
        return _mirror_image(algebra, stored(block), mirror, max(mirrored_orders, 1), slope=True)

    for view in views:
        if view.one_sided:
            series = stored(view.block)
        elif view.slope is None:
            series = two_sided(view.block)
        else:
            series = slope_in_mirror(view.block)
        enclosures[view.name] = _with_mode_factors(algebra, series, view)
    return enclosures | {SINE: _constant(_SINE_MODES)}


def entries_of(functional: Functional, space: Space) -> Array:
    """Return the vector whose dot product with a block's coordinates is the value of the functional."""
    series = np.zeros((2, *space.box))
    for n, m, part, entry in functional.entries:
        series[part, m, n] = entry
    return space.project(series)
