"""Segments to bound: random ones, sparse ones built by name, and real ones cut down."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from unittest.mock import patch

import numpy as np

from snakeproof.accel.floats.backends import NumpyBackend
from snakeproof.accel.floats.inverses import approximate_inverse
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction import terms
from snakeproof.rigorous.contraction.bounds import bound_segment
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import ROLL
from tests.layouts import LAYOUT_KEYS, NamedWeights, changed_layout, make_layout
from tests.truth import naive
from tests.truth.naive import BLOCKS, SCALARS, row_coordinates, unknown_coordinates

GAUGE = Gauge(-0.9, 0.95, (((0.3, 0.2), (0.5, -0.4)), ((0.1, 0.0), (0.2, 0.7))), 0.5)
LAYOUT = make_layout(True, (3, 2, 3), 3, (0, 1, 2, 1))
NU = NamedWeights(1.5, 1.25, 1.25, 1.5, 1.25)
PLAIN = dict(zip(SCALARS, (0.5, 1.5, 0.75, 2.0, 1.0, 0.0, 1.0, 0.0, -0.5, 1.25), strict=True))
PLAIN |= {"epsilon": 0.125, "plateau": 1.0}
NO_FORCE = System(Expression(), Expression())
LETTERS = {"u": "u", "v": "v", "U": "du", "V": "dv", "a": "alpha"}


@dataclass(frozen=True)
class Case:
    """A segment with all else that its bounds need: the coefficients of A, and the reach of Z2.

    `inverse[k]` is indexed by the row of F, and then by the unknown.
    """

    segment: Segment
    inverse: np.ndarray
    reach: np.ndarray
    tolerance: float | None = None
    """If given, the share of a norm that may go into a remainder: large, so that remainders matter."""

    @property
    def problem(self):
        return self.segment.problem

    @property
    def system(self):
        return self.problem.system

    @property
    def gauge(self):
        return self.problem.gauge

    @property
    def layout(self):
        return self.problem.layout

    @cached_property
    def bounds(self):
        with self._coarsely():
            return bound_segment(self.segment, lambda: self.inverse, Bound(self.reach))

    @cached_property
    def terms(self):
        with self._coarsely(), np.errstate(all="ignore"):
            return terms.expand(self.segment)

    def _coarsely(self):
        """Return a context in which the terms are enclosed with this case's tolerance."""
        shares = dict.fromkeys(("_NEGLIGIBLE", "_NEGLIGIBLE_IN_DF"), self.tolerance)
        return patch.multiple(terms, **shares) if self.tolerance else nullcontext()

    def inverted(self):
        """Return this case with the A that a proof would use."""
        return replace(self, inverse=approximate_inverse(self.segment, NumpyBackend()))

    def scattered(self, random):
        """Return this case with an A that sends each row of F to one place, so that few terms add up."""
        size = self.layout.unknowns.size
        border = len(naive.border(self.layout, self.problem.alpha))
        inverse = np.zeros((self.segment.inverse_degree + 1, size, size))
        for row in range(size):
            target, gain = (row, 1.0) if row < border else (random.integers(border, size), 0.01)
            inverse[:, row, target] = gain * random.normal(size=len(inverse)) / 4.0 ** np.arange(len(inverse))
        return replace(self, inverse=inverse)


def polynomial(words):
    """Return the polynomial 3·u·v·alpha for {"uva": 3}, and so on. U and V are the derivatives of u and v."""
    return Expression.collect((map(LETTERS.get, word), Fraction(c)) for word, c in words.items())


def random_system(random, degree=3):
    """Return a system whose two sides are random polynomials of this degree that vanish at 0."""

    def random_polynomial():
        words = ["u", "v"] + ["".join(random.choice(["u", "v"], k)) for k in (1, 2, degree)]
        numerators = random.choice([-1, 1], 5) * random.integers(1, 10, 5)
        denominators = random.choice([3, 5, 7, 9], 5)
        return polynomial(
            {
                word + "a" * random.integers(3): Fraction(int(p), int(q))
                for word, p, q in zip(words, numerators, denominators, strict=True)
            }
        )

    return System(random_polynomial(), random_polynomial())


def random_case(seed, degree=3, wobble=0.02):
    """Return a random front, orientable for an even seed. Its widths rise and fall, and x̄ solves nothing."""
    random = np.random.default_rng(seed)
    roll = (int(random.integers(2, 4)), 1, int(random.integers(2, 5)), int(random.integers(2)))
    layout = make_layout(
        seed % 2 == 0, roll, int(random.integers(3, 6)), (0, 1, int(random.integers(3)), 3, 0)
    )
    size = layout.unknowns.size
    count = int(random.integers(2, 5))
    centre = 0.15 * random.normal(size=size)
    theta, phi = np.exp(2j * np.pi * random.random(2))
    centre[:10] = [0.6, 1.2, 0.7, 1.5, theta.real, theta.imag, phi.real, phi.imag, -0.4, 1.1]
    nodes = centre + wobble * random.normal(size=(count, size))
    eta = random.normal(size=10) + wobble * random.normal(size=(count, 10))
    nu = NamedWeights(*random.uniform(1.2, 1.7, 5).tolist())
    segment = Segment(Connection(random_system(random, degree), GAUGE, layout), nu.weights, nodes, eta, 2, 2)
    return Case(segment, None, random.uniform(0.002, 0.02, len(BLOCKS))).scattered(random)


def coordinate(name):
    """Return (block, n, m, part) for a name such as "alpha", ("roll_u", n, m) or ("roll_u", n, m, part)."""
    return (name, 0, 0, 0) if isinstance(name, str) else (*name, 0)[:4]


def sparse_segment(
    x, eta, layout=LAYOUT, nu=NU, inverse_degree=0, cut=2, system=NO_FORCE, gauge=GAUGE, alpha=None
):
    """Return the segment whose x̄ and η are given as {coordinate: its value, or its values at the nodes}.

    The other scalars of x̄ are those of PLAIN, and all else is 0.
    """
    count = max([1, *map(np.size, [*x.values(), *eta.values()])])
    unknowns = unknown_coordinates(layout)
    scalars = naive.scalars(layout)
    nodes = np.zeros((count, len(unknowns)))
    etas = np.zeros((count, len(scalars)))
    for array, values in ((nodes, {name: PLAIN[name] for name in scalars} | x), (etas, eta)):
        for name, value in values.items():
            array[:, unknowns.index(coordinate(name))] = value
    return Segment(Connection(system, gauge, layout, alpha), nu.weights, nodes, etas, inverse_degree, cut)


def sparse_case(f1=(), x=(), eta=(), row=None, to="alpha", gain=(1.0,), reach=1e-6, cut=2, **changes):
    """Return a sparse case, whose A takes the one `row` to the coordinate `to`, times Σ gain[k] T_k.

    Each of the `changes` goes to the layout, the weights or the gauge, whichever has a field of that name.
    """
    layout = changed_layout(LAYOUT, **{key: changes.pop(key) for key in LAYOUT_KEYS if key in changes})
    nu, gauge = (
        replace(default, **{key: changes.pop(key) for key in list(changes) if hasattr(default, key)})
        for default in (NU, GAUGE)
    )
    tolerance = changes.pop("tolerance", None)
    system = System(f1 if isinstance(f1, Expression) else polynomial(dict(f1)), Expression())
    segment = sparse_segment(dict(x), dict(eta), layout, nu, len(gain) - 1, cut, system, gauge, **changes)
    inverse = np.zeros((len(gain), *[layout.unknowns.size] * 2))
    if row:
        rows = row_coordinates(layout, segment.problem.alpha)
        unknowns = unknown_coordinates(layout)
        inverse[:, rows.index(coordinate(row)), unknowns.index(coordinate(to))] = gain
    reaches = [reach.get(name, 1e-6) if isinstance(reach, dict) else reach for name in naive.blocks(layout)]
    return Case(segment, inverse, np.array(reaches), tolerance)


def real_case(certificate, number, layout=None):
    """Return the case of a certificate's segment, whole or cut down to the truncation of `layout`."""
    segment, radii = certificate.candidates[number]
    if layout:
        nodes = layout.unknowns.convert(segment.nodes, segment.problem.unknowns)
        gauge = segment.problem.gauge
        kept = layout.widths[ROLL][1] + 1
        gauge = replace(gauge, bundle_scale=tuple(modes[:kept] for modes in gauge.bundle_scale))
        segment = replace(segment, problem=replace(segment.problem, gauge=gauge, layout=layout), nodes=nodes)
    return Case(segment, None, radii.reach.value).inverted()
