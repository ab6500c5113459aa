"""Random segments with each kind of term and of unknown, alone or mixed.

A kind is named by words, joined with "+":

    doubled      the roll's period is doubled
    derivatives  f has terms in u' and v'
    flat         the flat state is an unknown, and the origin is moved
    shear        the proof's variables are sheared
    quotient     f divides by series
    waves        f has exp, sin, cos and π
    roots        f has log, tanh and a square root
    passage      ε > 0 and ℓ are unknowns, and ε is nearly as large as the bounds allow
    negative     the same with ε < 0
    centre       the orbit starts at its centre
    fixed        alpha is fixed, and there is no s
    coarse       a thousandth of each product may go into its remainder
"""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from zlib import crc32

import numpy as np
import pytest

from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.equations.expression import PI
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.problems.connection import Connection
from tests.layouts import NamedWeights, make_layout
from tests.truth import naive
from tests.truth.cases import GAUGE, Case, polynomial, random_system
from tests.truth.measure import Truth

_FUNCTIONS = {"quotient", "waves", "roots"}
_WORDS = {
    "plain",
    "doubled",
    "derivatives",
    "flat",
    "shear",
    "passage",
    "negative",
    "centre",
    "fixed",
    "coarse",
}
QUICK = [
    "doubled+shear",
    "negative+derivatives+shear",
    "passage+fixed+flat+derivatives",
    "quotient",
    "centre+fixed+flat+waves+roots+derivatives",
]
SLOW = [
    "derivatives",
    "flat+shear",
    "passage",
    "centre",
    "waves",
    "doubled+roots+shear",
    "doubled+passage+derivatives",
    "quotient+derivatives+flat+shear",
    "passage+fixed+quotient+derivatives",
    "negative+fixed+waves+derivatives",
    "passage+fixed+roots",
]
KINDS = [*QUICK, *(pytest.param(kind, marks=pytest.mark.slow) for kind in SLOW)]


def _system(words, random):
    """Return a random system with the kinds of term that the words name."""

    def some(*monomials):
        numbers = random.choice([-1, 1], len(monomials)) * random.integers(3, 8, len(monomials))
        return polynomial({word: Fraction(int(k), 7) for word, k in zip(monomials, numbers, strict=True)})

    base = random_system(random)
    f1 = base.f1
    f2 = base.f2
    three = polynomial({"": 3})
    moving = "derivatives" in words
    if moving:
        f1 += some("UU", "uUVa")
        f2 += some("VV", "UV")
    if "quotient" in words:
        in_denominator = ("va", "UU") if moving else ("va",)
        f1 += some("u") * (three + some(*in_denominator)).reciprocal()
        f2 += some("v") * (three + some("a")).reciprocal()
    if "waves" in words:
        f1 += some("u") * some("ua").apply("exp") + PI * some("v").apply("sin")
        f2 += some("U") * some("V").apply("sin") if moving else some("v") * some("u", "a").apply("cos")
    if "roots" in words:
        half_log = polynomial({"": Fraction(1, 2)}) * (three + some("v", "a")).apply("log")
        f1 += some("u") * half_log.apply("exp")
        f2 += some("ua").apply("tanh")
    origin = (0.0, 0.0)
    if "flat" in words:
        f1 += some("a")
        f2 += some("")
        origin = (0.3, -0.2)
    shear = -0.7 if "shear" in words else 0.0
    return System(f1, f2, origin, shear)


def _layout(words, random):
    """Return a layout whose widths rise and fall. With functions it is small, as the naive map is slow."""
    orientable = not words & {"doubled", "negative"}
    if words & _FUNCTIONS:
        roll = (2, 1, 0 if orientable else 1)
        orbit = 3
        stable = (0, 1, 2)
    else:
        roll = (int(random.integers(2, 4)), 1, 3, 1)
        orbit = 4
        stable = (0, 1, int(random.integers(3)), 3, 0)
    if "centre" in words:
        roll = ()
    epsilon_sign = 0
    if "passage" in words:
        epsilon_sign = 1
    elif "negative" in words:
        epsilon_sign = -1
    return make_layout(orientable, roll, orbit, stable, "flat" in words, epsilon_sign)


def _node_count(words):
    """Return the number of nodes of x̄. A fixed alpha has no s, and functions make the naive map slow."""
    if "fixed" in words:
        return 1
    return 2 if words & _FUNCTIONS else 3


def mixed_case(kind, seed=0, wobble=0.02):
    """Return a random case of this kind. Its x̄ solves nothing, and its A is that of `Case.scattered`."""
    words = set(kind.split("+"))
    assert words <= _WORDS | _FUNCTIONS
    random = np.random.default_rng([seed, crc32(kind.removesuffix("+coarse").encode())])
    layout = _layout(words, random)
    scalars = naive.scalars(layout)
    slopes = random.uniform(0.3, 1.5, 4)
    if "derivatives" not in words:
        slopes[:] = 0.0
    nu = NamedWeights(*random.uniform(1.2, 1.4, 5).tolist(), *slopes.tolist())
    theta, phi = np.exp(2j * np.pi * random.random(2))
    values = [0.6, 1.2, 0.7, 1.5, theta.real, theta.imag, phi.real, phi.imag, -0.4, 1.1]
    epsilon = layout.kind.epsilon_sign * (nu.roll_taylor**2 / 4 - 0.01 - 2 * wobble)
    plain = dict(zip(naive.SCALARS, values, strict=True)) | {"epsilon": epsilon, "plateau": 0.8}
    count = _node_count(words)
    sizes = np.array([0.5 ** (n + m) for _, n, m, _ in naive.unknown_coordinates(layout)])
    sizes = 0.5 * sizes if words & _FUNCTIONS else np.ones(len(sizes))
    nodes = sizes * (0.15 * random.normal(size=len(sizes)) + wobble * random.normal(size=(count, len(sizes))))
    shakes = wobble * random.uniform(-1, 1, (2, count, len(scalars)))
    nodes[:, : len(scalars)] = [plain[name] for name in scalars] + shakes[0]
    problem = Connection(_system(words, random), GAUGE, layout, Fraction(4, 7) if "fixed" in words else None)
    degree = 0 if "fixed" in words else 2
    segment = Segment(
        problem, nu.weights, nodes, random.normal(size=len(scalars)) + shakes[1], degree, degree
    )
    reach = random.uniform(0.002, 0.01, len(naive.blocks(layout)))
    return Case(segment, None, reach, 1e-3 if "coarse" in words else None).scattered(random)


@cache
def shared_truth(kind):
    """Return the truth for the tests that compare every entry. A† keeps so many degrees that it is DF."""
    case = mixed_case(kind, wobble=0.05)
    segment = replace(case.segment, cut_degree=24 if case.segment.degree else 0)
    return Truth(replace(case, segment=segment), 0.37)
