"""A state of random series, which solves no equation."""

from fractions import Fraction

import numpy as np

from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.sequences.space import Lattice, Space
from snakeproof.rigorous.sequences.weights import Weights
from snakeproof.rigorous.stability.state import Half, Series, StateToCount

MODEL = Model.read({"f1": "u - alpha", "f2": "v - 2", "equilibrium": ["alpha", "2"]})
CONE = Space(Lattice.CONE, (0, 1, 2, 3, 4))


def made_up_half(seed, length=2.1):
    random = np.random.default_rng(seed)
    orbit = Ball.exact(random.normal(size=(4, 7)))
    manifold = Ball.exact(random.normal(size=(2, CONE.size)))
    return Half(
        length=Ball.exact(length),
        orbit=Series(orbit, Bound.of(np.zeros(4)), Space(Lattice.COSINES, (6,)), Weights(1.0)),
        manifold=Series(manifold, Bound.of(np.zeros(2)), CONE, Weights(1.0, 1.0)),
        decay=Ball.exact(-0.5),
        spin=Ball.exact(2.5),
        phase=Ball.exact([0.6, 0.8]),
        level=0.875,
    )


RIGHT = made_up_half(0)
STATE = StateToCount(MODEL, Fraction(1, 2), (0.25, -1.0), 3.0, "asymmetric", RIGHT, made_up_half(1, 3.3))
