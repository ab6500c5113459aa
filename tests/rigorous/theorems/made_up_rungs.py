"""A made-up rung between two made-up fronts, with bounds that are given and not computed.

The rung has three straight segments. Its spreads run from 1 to −1 while alpha goes from 0.5 to 1.5. The
loop has one straight segment through each end. So the checks of a rung can be tried in milliseconds.
"""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.contraction.bounds import SegmentBounds, Tube
from snakeproof.rigorous.contraction.segment import Radii
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.problems.layout import FRONT
from snakeproof.rigorous.problems.pair import half_layout
from snakeproof.rigorous.theorems.long_states import Start
from snakeproof.rigorous.theorems.plateau_steps import PlateauSteps
from snakeproof.rigorous.theorems.rung_ends import Snakes
from tests.layouts import NamedWeights
from tests.truth.pair_cases import pair_problem, sparse_pair_segment

ERROR = 1e-6
BALL = 1e-3
LOOP_EPSILON = 1e-6
NU = NamedWeights(1.5, 1.25, 1.25, 1.5, 1.25)
EVEN_ORDER = ("stable_u", 0, 2)
PLATEAU = 4 * np.pi


def tube_of(segment, error=ERROR, ball=BALL):
    radii = Radii((1.0,) * len(segment.problem.unknowns.spaces), error, ball)
    return Tube(segment, radii, 0.0, 0.0, 0.0, 0.0, 0.0)


def bounds_of(segment, drift=1.0):
    """Return bounds with which the radii of `tube_of` pass, and in which ε adds `drift`·ε to Y0."""
    blocks = len(segment.problem.unknowns.spaces)
    inputs = blocks + len(segment.problem.parameters)
    none = Bound(np.zeros((blocks, blocks)))
    return SegmentBounds(
        segment,
        y0_finite=Bound(np.full(blocks, ERROR / 2)),
        y0_tail=Bound(np.zeros(blocks)),
        z0_product=none,
        z0_rest=none,
        z1_rows=none,
        z1_columns=none,
        curvature=Bound(np.full((blocks, inputs, inputs), 1e-3)),
        drift=Bound(np.full((inputs - blocks, blocks), drift)),
        reach=Bound(np.ones(blocks)),
        products_on_cpu=True,
    )


def rung_segments(kind="pair of fronts", everywhere=(), x=(), eta=(), nu=NU, problem=None):
    """Return the three segments. `x` and `eta` give for a segment's index what is to change on it."""
    problem = problem or pair_problem(kind)
    common = {"theta_offset": 1.0}
    if problem.is_odd:
        common |= {"theta_mean": 1.0, ("offset_u", 1, 0): 0.25}
    else:
        common[EVEN_ORDER] = 0.1
    if problem.layout.kind.epsilon_sign:
        common |= {"epsilon": 0.0, "plateau": PLATEAU}
    spreads = (1.0, 0.5, -0.5, -1.0)
    segments = []
    for index in range(3):
        spread = np.array(spreads[index : index + 2])
        b = (1 - spread) / 2 if problem.is_odd else 1 - spread**2
        values = {"theta_spread": spread, "phi_spread": spread, "asymmetry": b, "alpha": 1 - spread / 2}
        values = common | values | dict(everywhere) | dict(x).get(index, {})
        normal = {"theta_spread": -1.0, "phi_spread": -1.0} | dict(eta).get(index, {})
        segments.append(sparse_pair_segment(problem, values, normal, nu))
    return segments


def snake_tube(pair, alpha, phase, as_front=True, x=(), nu=NU):
    """Return a straight tube of fronts or passages through this alpha, with θ and φ both at `phase`."""
    layout = half_layout(pair.layout)
    values = {"alpha": (alpha - 0.1, alpha + 0.1)}
    if as_front:
        layout = layout.as_kind(FRONT)
    else:
        values |= {"epsilon": 0.0, "plateau": PLATEAU}
    for name in ("theta", "phi"):
        values |= {f"{name}_re": phase.real, f"{name}_im": phase.imag}
    if not pair.is_odd:
        values[EVEN_ORDER] = 0.1
    elif phase.imag:
        values["orbit_u", 1, 0] = 0.25
    problem = Connection(pair.system, pair.gauge, layout)
    return tube_of(sparse_pair_segment(problem, values | dict(x), {"alpha": 1.0}, nu))


def made_up_loop(pair, **changes):
    """Return what the checks of a rung read of `LongStates`. The far end has Θ = π, or π/2 if it is odd."""
    far_phase = 1j if pair.is_odd else -1 + 0j
    phases = np.repeat([0.0, np.angle(far_phase)], PIECES)
    fields = {
        "tubes": [snake_tube(pair, 0.5, 1 + 0j), snake_tube(pair, 1.5, far_phase)],
        "scalars": {"phase": Ball.exact(phases).widened(Bound.of(0.01))},
        "step": PlateauSteps(orientable=True, winding=1).step,
        "lap": 2,
        "direction": 1,
        "epsilon": LOOP_EPSILON,
        "is_odd": False,
    }
    return SimpleNamespace(**fields | changes)


def made_up_snakes(starts=((0, 0), (1, 0)), feet=()):
    even = Snakes(False, [Start(*start) for start in starts], feet)
    return [even, replace(even, odd=True, feet=())]
