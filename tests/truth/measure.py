"""Lower bounds of the quantities that Y0, Z and Z2 bound, from the naive F alone.

Derivatives are differences with a step of 2⁻¹⁶⁰ at 576 bits. Only the last sums of moduli are in
doubles, and each is lowered by more than the errors of both.
"""

from dataclasses import dataclass

import numpy as np
from flint import acb, arb, arb_mat

from tests.truth import naive
from tests.truth.naive import BLOCKS, combine, precise

STEP = 2.0**-160


@dataclass(frozen=True)
class Image:
    """For each block, the norm of a vector's finite part and of its tail."""

    finite: np.ndarray
    tail: np.ndarray

    @property
    def whole(self):
        return self.finite + self.tail


def _difference(*signed):
    """The sum of ±F over some points, row by row. Rows that nothing moved cancel at once."""
    result = {}
    for row in signed[0][1]:
        signs = {}
        for sign, rows in signed:
            signs[rows[row]] = signs.get(rows[row], 0) + sign
        result[row] = combine(*((sign, series) for series, sign in signs.items() if sign))
    return result


def _scaled(factor, rows):
    return {row: combine((arb(factor), series)) for row, series in rows.items()}


class Truth:
    """F and A of a case at one s. A direction is (block, n, m, unit complex number), of norm 1."""

    @precise()
    def __init__(self, case, s):
        self.case, self.layout, self.nu = case, case.segment.layout, case.segment.nu
        self.centre = naive.point(self.layout, naive.interpolate(case.segment.nodes, arb(s)))
        self.eta = naive.interpolate(case.segment.eta, arb(s))
        self.unknowns, self.rows = naive.unknown_coordinates(self.layout), naive.row_coordinates(self.layout)
        self._inverse = [
            (arb(s).chebyshev_t(k), arb_mat(matrix.tolist())) for k, matrix in enumerate(case.inverse)
        ]

    def weight(self, block, n, m):
        """The norm of a mode and its conjugate, if their modulus is 1."""
        fourier, taylor = {
            None: (1, 1),
            "roll": (self.nu.roll_fourier, self.nu.roll_taylor),
            "orbit": (self.nu.orbit, 1),
            "stable": (self.nu.stable_fourier, self.nu.stable_taylor),
        }[naive.family_of(block)]
        return (2 if n else 1) * fourier**n * taylor**m

    def _unit(self, direction):
        block, n, m, phase = direction
        assert naive.on_lattice(self.layout, block, n, m)
        assert phase.imag == 0 or (n and m)
        return naive.mode_pair(n, m, acb(phase) / abs(acb(phase)) / self.weight(block, n, m))

    @precise()
    def moved(self, x, steps):
        """x plus length · direction, for each item of `steps`."""
        x = dict(x)
        for direction, length in steps.items():
            x[direction[0]] = combine((1, x[direction[0]]), (length, self._unit(direction)))
        return x

    @precise()
    def equations(self, x):
        return naive.equations(self.case.system, self.case.gauge, x, self.centre, self.eta)

    @precise()
    def derivative(self, x, h):
        moved = self.equations(self.moved(x, {h: STEP}))
        return _scaled(1 / STEP, _difference((1, moved), (-1, self.equations(x))))

    def _diagonal(self, block, n, m):
        family = naive.family_of(block)
        return (
            2 * n if family == "orbit" else naive.exponent(*naive.exponents(self.centre, family), n, m) ** 2
        )

    def _image(self, rows, minus=None):
        """The norms of A · rows, less a direction."""
        modes, column = {}, arb_mat([[entry] for entry in naive.read(rows, self.rows)])
        parts = [factor * (matrix * column) for factor, matrix in self._inverse]
        for (block, n, m, part), value in zip(self.unknowns, sum(parts[1:], parts[0]).entries(), strict=True):
            modes[block, n, m] = modes.get((block, n, m), 0) + (acb(0, value) if part else acb(value))
        for block in naive.SERIES:
            for (n, m), value in rows[block].items():
                if n >= 0 and not naive.is_finite(self.layout, block, n, m):
                    assert naive.on_lattice(self.layout, block, n, m)
                    modes[block, n, m] = value / self._diagonal(block, n, m)
        if minus:
            modes[minus[:3]] = modes.get(minus[:3], 0) - self._unit(minus)[minus[1:3]]
        norms = np.zeros((2, len(BLOCKS)))
        for mode, value in modes.items():
            size = abs(complex(value)) * self.weight(*mode)
            norms[0 if naive.is_finite(self.layout, *mode) else 1, BLOCKS.index(mode[0])] += size
        return Image(*np.maximum(norms * (1 - 1e-13) - 1e-32, 0))

    @precise()
    def newton_step(self):
        """A F(x̄)."""
        return self._image(self.equations(self.centre))

    @precise()
    def defect(self, h):
        """(I − A DF(x̄)) h."""
        return self._image(self.derivative(self.centre, h), minus=h)

    @precise()
    def change(self, x, h):
        """A (DF(x) − DF(x̄)) h."""
        return self._image(_difference((1, self.derivative(x, h)), (-1, self.derivative(self.centre, h))))

    @precise()
    def curvatures(self, x, pairs):
        """A D²F(x)[g, h], for each pair (g, h)."""
        once = {g: self.moved(x, {g: STEP}) for pair in pairs for g in pair}
        base, values, images = self.equations(x), {g: self.equations(y) for g, y in once.items()}, []
        for g, h in pairs:
            both = once[g] | {h[0]: once[h][h[0]]} if g[0] != h[0] else self.moved(once[g], {h: STEP})
            rows = _difference((1, self.equations(both)), (-1, values[g]), (-1, values[h]), (1, base))
            images.append(self._image(_scaled(STEP**-2, rows)))
        return images
