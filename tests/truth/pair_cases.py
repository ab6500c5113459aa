"""Segments of the pair map that solve nothing: random ones, and sparse ones that are built by name."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from snakeproof.accel.field.first_integral import find_first_integral
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.problems.layout import PAIR_KINDS, PAIR_ORBIT, ROLL, STABLE, Layout
from snakeproof.rigorous.problems.pair import PairProblem
from tests.layouts import NamedWeights
from tests.truth import naive
from tests.truth.cases import GAUGE, PLAIN, Case, coordinate, polynomial

ODD_GAUGE = replace(GAUGE, bundle_scale=(((0.0, 0.0), (0.5, -0.4)), ((0.0, 0.0), (0.2, 0.7))))
WEIGHTS = NamedWeights(2.5, 100.0, 1.25, 2.5, 1.25)
"""The weight ν_T of the roll is so large that its tail in m adds nothing."""
PLAIN_PAIR = PLAIN | {
    "asymmetry": 0.36,
    "theta_spread": -0.5,
    "phi_spread": 0.8,
    "theta_offset": 1.25,
    "theta_mean": 0.75,
    "length_offset": -0.5,
    "friction": 0.25,
}
ODD_SYSTEM = System(polynomial({"v": 1}), polynomial({"v": -2, "ua": Fraction(-3, 7), "uuu": Fraction(5, 3)}))
QUADRATIC_SYSTEM = System(ODD_SYSTEM.f1, ODD_SYSTEM.f2 + polynomial({"uu": Fraction(2, 3)}))
DERIVATIVES_SYSTEM = System(ODD_SYSTEM.f1, polynomial({"v": -2, "ua": -1, "UU": Fraction(1, 4), "uv": 0.5}))


def pair_problem(kind, system=None, roll=(3, 1, 2), orbit=2, stable=(0, 1, 2, 3)):
    """Return a pair map of the kind of this name. Its system is odd if the kind is, unless one is given."""
    odd = "odd" in kind
    system = system or (ODD_SYSTEM if odd else QUADRATIC_SYSTEM)
    widths = {ROLL: roll, PAIR_ORBIT: (orbit,), STABLE: stable}
    layout = Layout.of(PAIR_KINDS[kind], widths, orientable="negative" not in kind)
    return PairProblem(system, ODD_GAUGE if odd else GAUGE, layout, None, find_first_integral(system, None))


def random_pair_case(kind, system=None, seed=0, wobble=0.02):
    """Return a random segment of the degree 1. The spread of θ lies a little outside [−1, 1]."""
    random = np.random.default_rng(seed)
    problem = pair_problem(kind, system)
    layout = problem.layout
    scalars = naive.scalars(layout)
    theta, phi = np.exp(2j * np.pi * random.random(2))
    values = PLAIN_PAIR | {"theta_spread": -1.03, "epsilon": 0.25 * layout.kind.epsilon_sign}
    values |= {"theta_re": theta.real, "theta_im": theta.imag, "phi_re": phi.real, "phi_im": phi.imag}
    sizes = np.array([0.5 ** (n + m) for _, n, m, _ in naive.unknown_coordinates(layout)])
    nodes = sizes * (0.15 * random.normal(size=len(sizes)) + wobble * random.normal(size=(2, len(sizes))))
    shakes = wobble * random.uniform(-1, 1, (2, 2, len(scalars)))
    nodes[:, : len(scalars)] = [values[name] for name in scalars] + shakes[0]
    slopes = [0.5] * 4 if problem.system.has_velocities else []
    nu = NamedWeights(1.7, 1.25, 1.25, 1.4, 1.25, *slopes)
    segment = Segment(problem, nu.weights, nodes, random.normal(size=len(scalars)) + shakes[1], 1, 1)
    return Case(segment, None, random.uniform(0.002, 0.01, len(naive.blocks(layout)))).scattered(random)


def sparse_pair_segment(problem, x=(), eta=(), nu=WEIGHTS):
    """Return the segment whose x̄ and η are given as {coordinate: its value, or its values at the nodes}.

    The other scalars of x̄ are those of PLAIN_PAIR, and all else is 0. The problem may be a front's too.
    """
    x = dict(x)
    eta = dict(eta)
    count = max([1, *map(np.size, [*x.values(), *eta.values()])])
    unknowns = naive.unknown_coordinates(problem.layout)
    scalars = naive.scalars(problem.layout)
    nodes = np.zeros((count, len(unknowns)))
    etas = np.zeros((count, len(scalars)))
    for array, values in ((nodes, {name: PLAIN_PAIR[name] for name in scalars} | x), (etas, eta)):
        for name, value in values.items():
            array[:, unknowns.index(coordinate(name))] = value
    return Segment(problem, nu.weights, nodes, etas, 0, 2)


def sparse_pair_case(problem, row, x=(), reach=()):
    """Return a sparse case whose A takes this one row of F to alpha. A reach that is not given is 1e-6."""
    layout = problem.layout
    inverse = np.zeros((1, layout.unknowns.size, layout.unknowns.size))
    inverse[0, naive.row_coordinates(layout).index(coordinate(row)), 0] = 1.0
    reaches = [dict(reach).get(block, 1e-6) for block in naive.blocks(layout)]
    return Case(sparse_pair_segment(problem, x), inverse, np.array(reaches))
