"""Lower bounds of the quantities that Y0, Z and Z2 bound, from the naive F alone.

Only the last sums of moduli are in doubles. Each is lowered by more than their error, and by more than
the modes that a function of a series drops.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from flint import acb, arb, arb_mat

from tests.truth import naive, naive_pair
from tests.truth.jets import DROPPED, EMPTY, Jet, combine, constant, precise


@dataclass(frozen=True)
class Image:
    """For each block, the norm of a vector's finite part and of its tail."""

    finite: np.ndarray
    tail: np.ndarray

    @property
    def whole(self):
        return self.finite + self.tail


class Truth:
    """F and A of a case at one s. A direction is (block, n, m, unit complex number), of norm 1.

    For a front, ("epsilon", 0, 0, 1) is the direction of the parameter.
    """

    @precise()
    def __init__(self, case, s):
        self.case = case
        self.s = s
        self.problem = case.segment.problem
        self.layout = self.problem.layout
        self.blocks = naive.blocks(self.layout)
        self.centre = naive.point(self.layout, naive.interpolate(case.segment.nodes, arb(s)))
        self.eta = [constant(entry) for entry in naive.interpolate(case.segment.eta, arb(s))]
        self.unknowns = naive.unknown_coordinates(self.layout)
        self.rows = naive.row_coordinates(self.layout, self.problem.alpha)
        self._unit = cache(self._unit_of)
        self._damping = cache(self._damping_of)
        system = self.problem.system
        self.error = 1e5 * DROPPED if system.f1.calls | system.f2.calls else 1e-50
        """A number above the norm of the error that the naive F makes in any row."""

    def weight(self, block, n, m):
        """Return the norm of a mode together with its conjugate, if their modulus is 1."""
        if block not in naive.ALL_SERIES:
            return 1.0
        nu = self.case.segment.nu[naive.family_of(block)]
        return (2 if n else 1) * nu.fourier**n * nu.taylor**m * (1 + nu.per_n * n + nu.per_m * m)

    def _unit_of(self, direction):
        """Return the series of norm 1 that points in a direction."""
        block, n, m, phase = direction
        assert naive.on_lattice(self.layout, block, n, m)
        assert phase.imag == 0 or (n and m)
        return naive.mode_pair(n, m, acb(phase) / abs(acb(phase)) / self.weight(block, n, m))

    @precise()
    def moved(self, x, steps):
        """Return x plus length · direction, for each item (direction, length) of `steps`."""
        x = dict(x)
        for direction, length in steps.items():
            x[direction[0]] = Jet(combine((1, x[direction[0]].value), (length, self._unit(direction))))
        return x

    def _rows(self, x, part):
        """Return one part of the jet of each row of F at x: its "value", "first" or "mixed"."""
        equations = naive_pair.equations if naive.is_pair(self.layout) else naive.equations
        rows = equations(self.problem, x, self.centre, self.eta)
        return {name: getattr(row, part) for name, row in rows.items()}

    @precise()
    def equations(self, x):
        return self._rows(x, "value")

    @precise()
    def derivative(self, x, h):
        return self._rows(x | {h[0]: Jet(x[h[0]].value, self._unit(h))}, "first")

    @precise()
    def second_derivative(self, x, g, h):
        x = x | {g[0]: Jet(x[g[0]].value, self._unit(g))}
        return self._rows(x | {h[0]: Jet(x[h[0]].value, x[h[0]].first, self._unit(h))}, "mixed")

    @cached_property
    @precise()
    def residual(self):
        """The finite rows of F(x̄)."""
        return np.array(naive.read(self.equations(self.centre), self.rows))

    @cached_property
    @precise()
    def jacobian(self):
        """The finite block of DF(x̄), indexed by the unknown and then by the row."""
        matrix = []
        for block, n, m, part in self.unknowns:
            moving = Jet(self.centre[block].value, naive.mode_pair(n, m, 1j**part))
            matrix.append(naive.read(self._rows(self.centre | {block: moving}, "first"), self.rows))
        return np.array(matrix)

    @cached_property
    def _inverse(self):
        """A(s), transposed."""
        terms = [arb(self.s).chebyshev_t(k) * arb_mat(a.tolist()) for k, a in enumerate(self.case.inverse)]
        return sum(terms[1:], terms[0])

    @cached_property
    def _modes(self):
        """For each coordinate, the number of its mode; and for each mode, its block and its weight."""
        modes = [(block, n, m) for block, n, m, _ in self.unknowns]
        numbers = {mode: number for number, mode in enumerate(dict.fromkeys(modes))}
        blocks = [self.blocks.index(block) for block, _, _ in numbers]
        weights = [self.weight(*mode) for mode in numbers]
        return np.array([numbers[mode] for mode in modes]), np.array(blocks), np.array(weights)

    @cached_property
    def _slack(self):
        """By how much each norm is lowered, to allow for the error of the naive F after A."""
        return self.error * (1 + np.abs(self.case.inverse).max())

    def _diagonal(self, block, n, m):
        """Return the d by which the tail of A divides a mode."""
        family = naive.family_of(block)
        if family == "orbit":
            return acb(2 * n)
        rate, frequency = naive.exponents(self.centre, family)
        return (m * rate.number + acb(0, n) * frequency.number) ** 2

    def _damping_of(self, block, n, m):
        """Return what a row's mode of modulus 1 adds to the norm of the tail of its image under A."""
        if n < 0 or m < 0 or naive.is_finite(self.layout, block, n, m):
            return 0.0
        assert naive.on_lattice(self.layout, block, n, m)
        return self.weight(block, n, m) / abs(complex(self._diagonal(block, n, m)))

    def _image(self, rows, minus=None):
        """Return lower bounds of the norms of A · rows, or of A · rows less the direction `minus`."""
        vector = (arb_mat([naive.read(rows, self.rows)]) * self._inverse).entries()
        if minus and naive.is_finite(self.layout, *minus[:3]):
            unit = dict.fromkeys(self.blocks, EMPTY) | {minus[0]: self._unit(minus)}
            vector = np.subtract(vector, naive.read(unit, self.unknowns))
        elif minus:
            rows[minus[0]] = combine((1, rows[minus[0]]), (-self._diagonal(*minus[:3]), self._unit(minus)))
        modes, blocks, weights = self._modes
        moduli = np.sqrt(np.bincount(modes, np.array(vector).astype(float) ** 2))
        tail = [
            sum(abs(complex(value)) * self._damping(block, *mode) for mode, value in rows[block].items())
            if block in naive.ALL_SERIES
            else 0.0
            for block in self.blocks
        ]
        norms = np.array([np.bincount(blocks, moduli * weights), tail])
        return Image(*np.maximum(norms * (1 - 1e-13) - self._slack, 0))

    @precise()
    def newton_step(self):
        """Return the norms of A F(x̄), which Y0 bounds."""
        return self._image(self.equations(self.centre))

    @precise()
    def drift(self):
        """Return the norms of A ∂F/∂ε at x̄, which the drift bounds (Lemma 31(4))."""
        return self._image(self.derivative(self.centre, ("epsilon", 0, 0, 1)))

    @precise()
    def defect(self, h):
        """Return the norms of (I − A DF(x̄)) h, which Z bounds."""
        return self._image(self.derivative(self.centre, h), minus=h)

    @precise()
    def change(self, x, h):
        """Return the norms of A (DF(x) − DF(x̄)) h, which Z2 times the distance of x bounds."""
        there = self.derivative(x, h)
        here = self.derivative(self.centre, h)
        return self._image({row: combine((1, there[row]), (-1, here[row])) for row in here})

    @precise()
    def curvatures(self, x, pairs):
        """Return the norms of A D²F(x)[g, h], which Z2 bounds, for each pair (g, h)."""
        return [self._image(self.second_derivative(x, g, h)) for g, h in pairs]
