"""Loops and short states with closed forms, and made-up bounds that give chosen errors."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from snakeproof.rigorous.arithmetic.chebyshev import PIECES
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.certificate.content import Certificate, ShortPart
from snakeproof.rigorous.certificate.verdict import judge
from snakeproof.rigorous.contraction.bounds import SegmentBounds
from snakeproof.rigorous.contraction.segment import Radii
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.theorems.long_states import LongStates
from snakeproof.rigorous.theorems.loop import conclude
from tests.layouts import changed_layout
from tests.truth.cases import GAUGE, LAYOUT, PLAIN, sparse_segment

MODEL = Model.read({"f1": "v", "f2": "-u"})
EPSILON, SIGMA0 = 1e-5, abs(GAUGE.sigma0)
COUNT, DEGREE = 4, 12
QUARTER = 2 * np.pi / COUNT


def sealed(bounds):
    return replace(bounds, seal=bounds.digest(bounds.segment))


def bounds_of(segment, **changes):
    """So small that almost any radii will do."""
    blocks, parameters = len(segment.problem.unknowns.spaces), len(segment.problem.parameters)
    wide = blocks + parameters
    shapes = [*[blocks] * 2, *[(blocks, blocks)] * 4, (blocks, wide, wide), (parameters, blocks)]
    tiny = (Bound(np.full(shape, 1e-30)) for shape in shapes)
    bounds = SegmentBounds(segment, *tiny, Bound(np.full(blocks, 1e6)), True)
    return sealed(replace(bounds, **{name: Bound(np.array(value)) for name, value in changes.items()}))


def radii_of(segment, errors, r0=1.0):
    """With r0 = 1, each block has its error, or else 1e-9."""
    return Radii(tuple(1 / errors.get(block, 1e-9) for block in segment.problem.unknowns.spaces), r0, 10.0)


def reversed_segment(segment):
    """The same tube, with s ↦ −s."""
    return replace(segment, nodes=segment.nodes[::-1], eta=-segment.eta[::-1])


def lobatto(count):
    return (1 - np.cos(np.pi * np.arange(count + 1) / count)) / 2


@dataclass
class Circle:
    """A loop along t in [0, 2π], on which α = cos t and Θ = turns·t + wobble·sin 2t + 1/2.

    At ε0 each block of its zero has moved by `moves`. `x` gives other values, as a function of t.
    """

    turns: int = 1
    wobble: float = 0.0
    orientable: bool = True
    x: object = lambda t: {}
    moves: dict = field(default_factory=dict)
    system: object = MODEL.system
    free_flat: bool = False

    @property
    def direction(self):
        return -1 if self.turns < 0 else 1

    @property
    def step(self):
        return np.pi if self.orientable else np.pi / 2

    def phase(self, t):
        return self.turns * t + self.wobble * np.sin(2 * t) + 0.5

    def values(self, t):
        mode = 1 if self.orientable else 2
        values = PLAIN | {("roll_u", mode, 0): 0.5, ("roll_v", mode, 0): -0.5, "alpha": np.cos(t)}
        values |= {"theta_re": np.cos(self.phase(t)), "theta_im": np.sin(self.phase(t))}
        del values["epsilon"], values["plateau"]
        return values | {"phi_re": np.cos(t), "phi_im": np.sin(t)} | self.x(t)

    def arc(self, t, sign=1, passage=0, **more):
        layout = changed_layout(LAYOUT, orientable=self.orientable, passage=passage, free_flat=self.free_flat)
        eta = {"phi_re": -sign * np.sin(t), "phi_im": sign * np.cos(t)}
        return sparse_segment(self.values(t) | more, eta, layout, system=self.system)

    @cached_property
    def segments(self):
        times = QUARTER * (np.arange(COUNT)[:, None] + lobatto(DEGREE))
        times[-1, -1] = 0
        return tuple(map(self.arc, times))

    @cached_property
    def radii(self):
        return tuple(radii_of(segment, self.moves, 1e-6) for segment in self.segments)

    @cached_property
    def bounds(self):
        drift = [1 / (EPSILON * np.array(self.radii[0].mu))]
        return [bounds_of(segment, drift=drift) for segment in self.segments]

    @cached_property
    def long(self):
        return LongStates(conclude(self.bounds, self.radii), self.bounds, EPSILON)

    @property
    def times(self):
        """The middle of each piece, in the direction of growth."""
        ends = lobatto(PIECES)
        return (QUARTER * (np.arange(COUNT)[:, None] + (ends[1:] + ends[:-1]) / 2)).ravel()[:: self.direction]

    def foot(self, joint, steps, errors=(), span=1.0, **more):
        """One segment of states with ℓ = Θ + steps·step, which ends at a joint."""
        t = QUARTER * joint - self.direction * span * lobatto(DEGREE)[::-1]
        plateau, sign = self.phase(t) + steps * self.step, 1 if self.orientable else (-1) ** round(steps)
        epsilon = sign * SIGMA0**2 * np.exp(-2 * self.values(t)["floquet"] * plateau)
        segment = self.arc(t, self.direction, sign, **{"epsilon": epsilon, "plateau": plateau} | more)
        return ShortPart(joint, (segment,), (radii_of(segment, dict(errors)),))

    def certificate(self, *feet, model=MODEL):
        return Certificate(model, self.segments, self.radii, None, EPSILON, feet)

    def supplier(self, candidates):
        return [*self.bounds, *(bounds_of(segment) for segment, _ in candidates[COUNT:])]

    def theorem(self, *feet, model=MODEL):
        return judge(self.certificate(*feet, model=model), self.supplier)
