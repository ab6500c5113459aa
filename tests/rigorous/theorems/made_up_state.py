"""A made-up zero of the map of a single state, with a closed form."""

from fractions import Fraction

import numpy as np

from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.theorems.single_state import even_state
from tests.layouts import make_layout
from tests.rigorous.theorems.made_up import bounds_of, radii_of
from tests.truth.cases import GAUGE, sparse_segment

MODEL = Model.read({"f1": "v - alpha*(u - 2*alpha)", "f2": "2*alpha - u", "equilibrium": ["2*alpha", "0"]})
ALPHA, LATER = Fraction(1, 2), np.array([2.5, 3.0, 7.0])
STATE = make_layout(True, (), 3, (0, 1, 2, 1))
X = {("orbit_u", 0, 0): 1.0, ("orbit_u", 1, 0): -0.25, ("orbit_v", 0, 0): -2.0, "phi_re": 0.6, "phi_im": 0.8}
X |= {("stable_u", 1, 1): 0.5, ("stable_u", 2, 2, 1): 0.25}


def segment_of(x=(), system=MODEL.system, layout=STATE, alpha=ALPHA, gauge=GAUGE):
    return sparse_segment(X | dict(x), {}, layout, system=system, alpha=alpha, gauge=gauge)


def state_of(segment=None, errors=(), later=LATER, model=MODEL, change=lambda bounds: bounds):
    segment = segment or segment_of()
    return even_state(model, ALPHA, change(bounds_of(segment)), radii_of(segment, dict(errors)), 8, later)
