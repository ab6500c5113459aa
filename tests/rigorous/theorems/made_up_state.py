"""Made-up zeros of the maps of single states, with closed forms."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.travelling import travelling_equations
from snakeproof.rigorous.problems.layout import (
    DRIFTING_STATE,
    LEFT_ORBIT,
    LEFT_STABLE,
    ODD_STATE,
    STANDING_STATE,
    Layout,
)
from snakeproof.rigorous.problems.states import StateProblem
from snakeproof.rigorous.theorems.proved_state import judge_state
from tests.layouts import make_layout
from tests.rigorous.theorems.made_up import bounds_of, radii_of
from tests.truth.cases import GAUGE, NU, PLAIN, coordinate

MODEL = Model.read({"f1": "v - alpha*(u - 2*alpha)", "f2": "2*alpha - u", "equilibrium": ["2*alpha", "0"]})
ALPHA = Fraction(1, 2)
LATER = np.array([2.5, 3.0, 7.0])
STATE = make_layout(True, (), 3, (0, 1, 2, 1))
X = {("orbit_u", 0, 0): 1.0, ("orbit_u", 1, 0): -0.25, ("orbit_v", 0, 0): -2.0, "phi_re": 0.6, "phi_im": 0.8}
X |= {("stable_u", 1, 1): 0.5, ("stable_u", 2, 2, 1): 0.25}
LEFT_X = {("left_orbit_u", 0, 0): 0.5, ("left_orbit_u", 1, 0): -0.5, "left_phi_re": 0.8, "left_phi_im": -0.6}
DRIFT_X = {("left_stable_u", 1, 1): 0.5, "left_decay": -0.25, "left_spin": 1.5, "speed": 0.125}

PDE = Model.read({"variables": ["u"], "equations": ["u_t = -u_xxxx - 2*u_xx - u - alpha*u - u^3"]})
"""Odd equations with a time derivative, and with the first integral INTEGRAL."""
INTEGRAL = Expression.term(1, "du", "dv") + Expression.term(1, "du", "du") - Expression.term(0.5, "v", "v")


def segment_of(x=(), system=MODEL.system, layout=STATE, alpha=ALPHA, gauge=GAUGE, **more):
    """The entries of `x` replace those of X. The other scalars are those of PLAIN, and all else is 0."""
    problem = StateProblem(system, gauge, layout, alpha, **more)
    unknowns = layout.unknowns
    nodes = np.zeros((1, unknowns.size))
    scalars = {name: PLAIN.get(name, 0.0) for name in layout.scalars}
    for name, value in (scalars | X | dict(x)).items():
        block, *mode = coordinate(name)
        modes = np.transpose(unknowns.spaces[block].coordinates).tolist()
        nodes[0, unknowns.slices[block].start + modes.index(mode)] = value
    nu = NU.weights | {LEFT_ORBIT.name: NU.weights["orbit"], LEFT_STABLE.name: NU.weights["stable"]}
    return Segment(problem, nu, nodes, np.zeros((1, len(layout.scalars))), 0, 0)


def layout_of(kind, free_flat=False):
    widths = {**STATE.widths, LEFT_ORBIT: (4,), LEFT_STABLE: (0, 1, 2)}
    return Layout.of(kind, widths, free_flat=free_flat)


def odd_segment(x=(), model=PDE, free_flat=False, **frame):
    return segment_of(x, replace(model.system, **frame), layout_of(ODD_STATE, free_flat))


def standing_segment(x=(), model=PDE, first_integral=INTEGRAL):
    return segment_of(
        LEFT_X | dict(x), model.system, layout_of(STANDING_STATE), first_integral=first_integral
    )


def drifting_segment(x=(), model=PDE, free_flat=False):
    layout = layout_of(DRIFTING_STATE, free_flat)
    return segment_of(
        LEFT_X | DRIFT_X | dict(x), model.system, layout, travelling=travelling_equations(model)
    )


def state_of(segment=None, errors=(), model=MODEL, change=lambda bounds: bounds):
    """Judge a segment with made-up bounds. The segments of the other kinds need `model=PDE`."""
    segment = segment or segment_of()
    return judge_state(model, ALPHA, change(bounds_of(segment)), radii_of(segment, dict(errors)))
