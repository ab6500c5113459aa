"""The rows of odd, standing and drifting states, against formulas that are written out here.

Each row is an expression in scalars, views and readings. All of those get random values.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.rigorous.contraction.problem import Functional, Reading, View
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.travelling import travelling_equations
from snakeproof.rigorous.problems.layout import DRIFTING_STATE, ODD_STATE, STANDING_STATE
from snakeproof.rigorous.problems.states import StateProblem, state_gauge
from tests.rigorous.theorems.made_up_state import ALPHA, layout_of

MODEL = Model.read(
    {"variables": ["u", "v"], "equations": ["u_t = u_xx - alpha*v + u*u_x^2", "v_t = 2*v_xx + sin(u)"]}
)
ORIGIN, SHEAR, LEVEL, SCALE = (0.25, -0.5), 0.75, 0.9, 0.125
H = Expression.term(1, "du", "dv") + Expression.term(3, "u", "du")
"""It is neither even nor conserved, which the rows do not care about."""
COMPONENTS = ("u", "du", "v", "dv")
REVERSER = np.array([1, -1, 1, -1])


class Values(defaultdict):
    """A random value for each name, and the formulas of the rows at those values."""

    def __init__(self):
        super().__init__(np.random.default_rng(0).normal)

    def force(self, state, speed):
        """Return p'' and q'' of a wave of this speed."""
        p, dp, q, dq = state
        u, du, v, dv = ORIGIN[0] + p, dp, ORIGIN[1] + q + SHEAR * p, dq + SHEAR * dp
        ddu = self["alpha"] * v - u * du**2 - speed * du
        ddv = (-np.sin(u) - speed * dv) / 2
        return np.array([ddu, ddv - SHEAR * ddu])

    def orbit_rows(self, name, flip, speed, friction):
        state = np.array([self[View(f"{name}_{component}").name] for component in COMPONENTS])
        p, dp, _, dq = unmirrored = state * flip
        ddp, ddq = self.force(unmirrored, speed) + friction * np.array([dq + 3 * p, dp])
        return self["length"] / 2 * self["sine"] * np.array([state[1], ddp, state[3], ddq])

    def on_manifold(self, side, inputs):
        """Return u, u', v and v' from `inputs(block, n_power, m_power)`, which gives a view or a reading."""
        state = []
        for block in (f"{side}stable_u", f"{side}stable_v"):
            plain, times_in, times_m = (
                self[inputs(block, *powers).name] for powers in ((0, 0), (1, 0), (0, 1))
            )
            state += [plain, self[f"{side}decay"] * times_m + self[f"{side}spin"] * times_in]
        return np.array(state)

    def manifold_rows(self, side, flip, speed):
        return -self.force(self.on_manifold(side, View) * flip, speed)

    def orbit_at(self, side, end):
        return np.array([self[Reading(f"{side}orbit_{component}", end).name] for component in COMPONENTS])

    def end_rows(self, side, manifold_side):
        phase = (f"{side}phi_re", f"{side}phi_im")
        point = self.on_manifold(manifold_side, lambda block, *powers: Reading(block, phase, LEVEL, *powers))
        return [self[phase[0]] ** 2 + self[phase[1]] ** 2 - 1, *(point - self.orbit_at(side, 1))]

    def scale_rows(self, side):
        real, imaginary = (self[Functional(f"{side}stable_u", ((1, 1, part, 1.0),)).name] for part in (0, 1))
        return [real - SCALE, imaginary]


def compare(kind, values, series_rows, scalar_rows, **more):
    system = replace(MODEL.system, origin=ORIGIN, shear=SHEAR)
    problem = StateProblem(system, state_gauge(LEVEL, SCALE), layout_of(kind, free_flat=True), ALPHA, **more)
    evaluate = Evaluation(Pointwise(), values)
    assert {family.name for family in problem.families} == set(series_rows)
    for family in problem.families:
        assert [evaluate(row) for row in family.rows] == pytest.approx(series_rows[family.name])
    right_tail = [*values.end_rows("", ""), *values.scale_rows(""), values["alpha"] - 0.5]
    assert sorted(map(evaluate, problem.border.values())) == pytest.approx(
        sorted([*scalar_rows, *right_tail])
    )


def centre_rows(values):
    return values.orbit_at("", -1) - REVERSER * values.orbit_at("left_", -1)


def test_an_odd_state():
    values = Values()
    series_rows = {"orbit": values.orbit_rows("orbit", 1, 0, 0), "stable": values.manifold_rows("", 1, 0)}
    compare(ODD_STATE, values, series_rows, values.orbit_at("", -1)[::2])


def test_a_standing_state_has_friction_on_its_orbits_alone():
    values = Values()
    series_rows = {
        "orbit": values.orbit_rows("orbit", 1, 0, values["friction"]),
        "left_orbit": values.orbit_rows("left_orbit", REVERSER, 0, values["friction"]),
        "stable": values.manifold_rows("", 1, 0),
    }
    scalar_rows = [*centre_rows(values), *values.end_rows("left_", "")]
    compare(STANDING_STATE, values, series_rows, scalar_rows, first_integral=H)


def test_a_drifting_state_has_its_speed_in_each_series():
    values = Values()
    speed = values["speed"]
    series_rows = {
        "orbit": values.orbit_rows("orbit", 1, speed, 0),
        "left_orbit": values.orbit_rows("left_orbit", REVERSER, speed, 0),
        "stable": values.manifold_rows("", 1, speed),
        "left_stable": values.manifold_rows("left_", REVERSER, speed),
    }
    scalar_rows = [*centre_rows(values), *values.end_rows("left_", "left_"), *values.scale_rows("left_")]
    compare(DRIFTING_STATE, values, series_rows, scalar_rows, travelling=travelling_equations(MODEL))
