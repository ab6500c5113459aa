"""A loop of odd equations with a closed form, which holds the negative of each of its fronts."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from snakeproof.rigorous.certificate.verdict import judge
from snakeproof.rigorous.problems.layout import ODD_PASSAGE
from snakeproof.rigorous.theorems.odd_states import odd_long_states
from snakeproof.rigorous.theorems.rungs import End, Ladder, LongRungs, Rung
from snakeproof.rigorous.theorems.stretches import Stretch
from tests.rigorous.theorems.made_up import Circle
from tests.truth.cases import GAUGE

ODD_GAUGE = replace(GAUGE, bundle_scale=(((0.0, 0.0), (0.5, -0.4)), ((0.0, 0.0), (0.2, 0.7))))


@dataclass
class OddCircle(Circle):
    """As a `Circle`, with α = cos 2t and Θ(t + π) = Θ(t) + turns·π. Its P is not 0."""

    gauge: object = ODD_GAUGE

    def values(self, t):
        symmetric = {
            "alpha": np.cos(2 * t),
            ("stable_u", 1, 1): 0.5,
            ("stable_v", 2, 2): 0.1 * np.sin(t),
        }
        return super().values(t) | symmetric | self.x(t)

    def arc(self, t, sign=1, passage=0, **more):
        segment = super().arc(t, sign, passage, **more)
        return replace(segment, problem=replace(segment.problem, gauge=self.gauge))

    @cached_property
    def odd(self):
        return odd_long_states(self.long)

    def odd_foot(self, joint, steps, **more):
        """One segment of odd passages with ℓ = Θ + (steps + 1/2)·π, which ends at a joint."""
        return with_odd_rows(self.foot(joint, steps + 0.5, **more))

    def odd_theorem(self, *feet, **more):
        return judge(replace(self.certificate(*feet), odd=True, **more), self.supplier)


def with_odd_rows(part):
    (segment,) = part.segments
    problem = replace(segment.problem, layout=segment.problem.layout.as_kind(ODD_PASSAGE))
    return replace(part, segments=(replace(segment, problem=problem),))


@cache
def made_up_ladders():
    """A theorem with odd snakes and two feet, and its `ladders` with made-up rungs and a made-up stretch."""
    circle = OddCircle(
        x=lambda t: {("roll_v", 1, 0): 0.5},
        moves=dict.fromkeys(OddCircle().segments[0].problem.unknowns.spaces, 1e-6),
    )
    theorem = circle.odd_theorem(circle.foot(1, 4), circle.odd_foot(1, 3))
    even_end = End((0.1, 0.11), (8.0, 8.1), odd=False, snake=0)
    odd_end = End((0.7, 0.71), (9.0, 9.1), odd=True, snake=0)
    family = LongRungs((replace(even_end, snake=1), odd_end), first_steps=5, from_length=30.0, tubes=())
    stretch = Stretch(True, 0, 9, alpha=((0.6, 0.61), (0.2, 0.21)), half_length=((7.0, 7.001), (8.0, 8.001)))
    even_part, odd_part = theorem.ladders.parts
    return theorem, replace(
        theorem.ladders,
        parts=(replace(even_part, stretches=(stretch,)), odd_part),
        rungs=Ladder((Rung((even_end, odd_end), ()),), (family,)),
    )
