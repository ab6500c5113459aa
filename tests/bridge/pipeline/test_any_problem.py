"""The tuning and the proof of an arc serve a zero problem that is no front."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from snakeproof.accel.curves.arcs import Track
from snakeproof.accel.floats.backends import NumpyBackend
from snakeproof.accel.points.point import Point
from snakeproof.accel.points.solver import resolve
from snakeproof.accel.settings import Settings
from snakeproof.accel.tuning.nu import first_choices
from snakeproof.accel.tuning.tolerances import Tolerances
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.pipeline.arc_proof import prove_arc
from snakeproof.bridge.pipeline.plan import Plan
from snakeproof.rigorous.contraction.bounds import contract
from snakeproof.rigorous.contraction.problem import Piece, Reading, ZeroProblem
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.problems import pieces
from snakeproof.rigorous.problems.layout import ORBIT, Kind, Layout
from snakeproof.runtime.sources import load

SHOT = Kind("shot", (ORBIT,), ("alpha", "length"))
START = (0.5, 0.0, 0.0, 0.0)
LENGTH = 2.0


@dataclass(frozen=True)
class Shot(ZeroProblem):
    """The orbit of a given length from a given state. It has no roll, no flat state and no manifold."""

    system: System
    layout: Layout

    @cached_property
    def pieces(self):
        readings = tuple(Reading(block, -1) for block in ORBIT.blocks)
        border = [("given length", Expression.term(1, "length") - Expression.term(LENGTH))]
        for reading, value in zip(readings, START, strict=True):
            border.append((f"start of {reading.block}", reading.symbol - Expression.term(value)))
        return pieces.orbit(self.system.f, self.layout), Piece(border=tuple(border), readings=readings)


class ShotPoint(Point):
    @property
    def problem(self):
        return Shot(self.system, self.layout)

    @property
    def units(self):
        return dict.fromkeys(self.layout.unknowns.spaces, 1.0)


def solved_shot(system, alpha):
    layout = Layout.of(SHOT, {ORBIT: (8,)})
    guess = ShotPoint(system, None, layout, np.zeros(layout.unknowns.size))
    guess = guess.with_scalars({"alpha": alpha, "length": LENGTH})
    point, _ = resolve(guess, guess.at_alpha, 1e-7)
    return point


def test_an_arc_of_initial_value_problems_is_tuned_and_proved():
    system = load("sh-snaking").model.system
    points = tuple(solved_shot(system, alpha) for alpha in np.linspace(0.2, 0.6, 5))
    track = Track(points, closed=False)
    joints = tuple(track.joint(at) for at in (0.0, track.length))
    choices = first_choices(Tolerances(), joints[0].spectrum, points[0], Settings(), 1e-8, "orbit_u")

    (proved,) = prove_arc((Plan(points, joints, choices, closed=False), 0), Engine(NumpyBackend(), False))

    tube = contract(proved.bounds, proved.radii)
    assert isinstance(tube.segment.problem, Shot)
    assert np.allclose(tube.segment.scalars[[0, -1], 0], [0.2, 0.6])
    assert tube.error("orbit_u").value < 1e-8
