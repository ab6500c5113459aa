"""Which real entry of a series, and with which sign, stands at each place of the matrix DF (Lemma 7).

A term g of DF is stored on a window: a box of modes with n ≥ 0, from some first order on. Its real
entries are numbered by part (real, then imaginary), by order, and by n.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from snakeproof.rigorous.sequences.space import Box

Integers = NDArray[np.signedinteger[Any]]

_SIGNS = np.array([1, -1, -1, 1], dtype=np.int8)
"""Re(i^k g) is +Re g, −Im g, −Re g and +Im g, for k = 0, 1, 2 and 3."""


class Coordinates(NamedTuple):
    """Real coordinates of a series: the mode (n, m) of each, and its part, 0 for real and 1 for imaginary."""

    n: Integers
    m: Integers
    part: Integers


class Places(NamedTuple):
    """Real entries of a term, by their numbers within its window, each with the sign 1, −1 or 0."""

    number: Integers
    sign: Integers

    def picks(self, first: int) -> Integers:
        """Return the picks of these entries, for a term whose entries are numbered from `first`."""
        return self.sign * (first + self.number)


def places_in_window(window: tuple[Box, int], wanted: Coordinates, quarter_turns: Integers | int) -> Places:
    """Return the entries of g that are the `wanted` coordinates of the series i^quarter_turns · g.

    n may be negative. An order outside the window gets the sign 0.

    >>> one_mode = Coordinates(n=np.array([1]), m=np.array([0]), part=np.array([0]))
    >>> places = places_in_window(((1, 2), 0), one_mode, quarter_turns=1)
    >>> places.number.tolist(), places.sign.tolist()  # Re(i g[1, 0]) is −Im g[1, 0], the last of 4 entries.
    ([3], [-1])
    """
    (orders, width), low = window
    n, m, part = wanted
    stored_part = (part + quarter_turns) % 2
    # The imaginary part of a number is the real part of i³ times it.
    sign = _SIGNS[(quarter_turns + 3 * part) % 4]
    # g[−n] is conj g[n].
    sign = np.where((n < 0) & (stored_part == 1), -sign, sign)
    inside = (m >= low) & (m < low + orders)
    number = (stored_part * orders + m - low) * width + np.abs(n)
    return Places(number, np.where(inside, sign, 0))


def convolution_places(
    window: tuple[Box, int], rows: Coordinates, columns: Coordinates, n_power: int, mirrored_order: int
) -> tuple[Places, Places]:
    """Return the matrix of h ↦ g ∗ (i^n_power h) as two summands, indexed by column and then by row.

    The column (n', m', part) is the series with h[n', m'] = i^part, and with the conjugate of that at −n'.
    The first summand comes from the mode n', through g[n − n', m − m']. The second comes from the mode −n',
    through g[n + n', m − m'], and is absent for n' = 0.

    If `mirrored_order` is positive, only the columns of that order count, and each acts through its mirror
    image: it is conjugated, and stands at the order −m'.
    """
    column_n, column_m, column_part = (index[:, None] for index in columns)
    if mirrored_order > 0:
        quarter_turns = n_power - column_part
        order = rows.m + column_m
        counted = column_m == mirrored_order
    else:
        quarter_turns = n_power + column_part
        order = rows.m - column_m
        counted = np.ones(column_m.shape, dtype=bool)
    direct = places_in_window(window, Coordinates(rows.n - column_n, order, rows.part), quarter_turns)
    conjugate = places_in_window(window, Coordinates(rows.n + column_n, order, rows.part), -quarter_turns)
    has_conjugate = counted & (column_n > 0)
    return (
        Places(direct.number, np.where(counted, direct.sign, 0)),
        Places(conjugate.number, np.where(has_conjugate, conjugate.sign, 0)),
    )
