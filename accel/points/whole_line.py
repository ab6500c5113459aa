"""One approximate localized state of any symmetry, on the whole line."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from snakeproof.accel.floats.pointwise import Pointwise
from snakeproof.accel.points.facts import SCALAR_UNITS, Unit
from snakeproof.accel.points.front import Front
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.equations.evaluation import Evaluation
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.system import STATE, RightHandSides
from snakeproof.rigorous.problems.layout import ODD_STATE, ORBIT, RIGHT, SINGLE_STATE, STABLE, Layout, Side
from snakeproof.rigorous.problems.states import StateProblem, state_gauge

_state_problem = lru_cache(maxsize=8)(StateProblem)
"""Equal problems are one object, so that what a problem derives is derived once."""
_SAMPLES_A_MODE = 4
"""The effect of the friction or the speed is the largest of so many samples for each Chebyshev mode."""
_FARTHEST = 1e30
"""Every tail has underflowed long before this distance, and the angle of its waves is still finite."""


def _renaming(side: Side) -> dict[str, str]:
    """Return for each unknown of an even state the name of the unknown that has its role on this side."""
    names = {name: name for name in SINGLE_STATE.scalars}
    names |= zip(ORBIT.blocks, side.orbit.blocks, strict=True)
    names |= zip(STABLE.blocks, side.manifold.blocks, strict=True)
    names |= zip(STABLE.phase, side.phase, strict=True)
    return names | {STABLE.rate: side.manifold.rate, STABLE.frequency: side.manifold.frequency}


@dataclass(frozen=True, eq=False)
class WholeState(Front):
    """An approximate zero of a `StateProblem`. What it inherits from `Front` describes its right half."""

    first_integral: Expression | None = None
    travelling: RightHandSides | None = None

    @staticmethod
    def of_even(state: Front) -> WholeState:
        """Return the even state of which this is the right half. Its gauge forgets any roll."""
        gauge = state_gauge(state.gauge.stable_level, state.gauge.stable_scale)
        return WholeState(state.system, gauge, replace(state.layout, orientable=True), state.x)

    @staticmethod
    def of_segment(segment: Segment[StateProblem]) -> WholeState:
        """Return the centre of a state's segment."""
        problem = segment.problem
        x = segment.nodes.mean(axis=0)
        return WholeState(
            problem.system, problem.gauge, problem.layout, x, problem.first_integral, problem.travelling
        )

    @property
    def problem(self) -> StateProblem:
        return _state_problem(
            self.system, self.gauge, self.layout, None, self.first_integral, self.travelling
        )

    @property
    def has_velocities(self) -> bool:
        return self.travelling is not None or self.system.has_velocities

    def half(self, side: Side) -> Front:
        """Return one side, with its unknowns under the names that those of an even state have."""
        widths = {ORBIT: self.layout.widths[side.orbit], STABLE: self.layout.widths[side.manifold]}
        layout = Layout.of(SINGLE_STATE, widths, free_flat=self.layout.free_flat)
        names = _renaming(side)
        blocks = [self.x[self.layout.unknowns.slices[names[name]]] for name in layout.unknowns.spaces]
        return Front(self.system, self.gauge, layout, np.concatenate(blocks))

    def with_half(self, side: Side, half: Front) -> WholeState:
        """Return this state with other unknowns on one side, in their truncation. This undoes `half`."""
        widths = {side.orbit: half.layout.widths[ORBIT], side.manifold: half.layout.widths[STABLE]}
        state = self.in_layout(self.layout.with_widths(widths))
        x = state.x.copy()
        for name, own_name in _renaming(side).items():
            x[state.layout.unknowns.slices[own_name]] = half.x[half.layout.unknowns.slices[name]]
        return replace(state, x=x)

    @np.errstate(under="ignore")
    def on_line(self, x: Array) -> Array:
        """Return the rows u, u', v, v' in the proof's variables, at points on either side of the centre."""
        distances = np.minimum(np.abs(x), _FARTHEST)
        is_left = x < 0
        rows = np.empty((len(STATE), len(x)))
        rows[:, ~is_left] = self.states(distances[~is_left])
        left_rows = self.half(self.layout.kind.left or RIGHT).states(distances[is_left])
        left_rows[1::2] *= -1
        rows[:, is_left] = -left_rows if self.layout.kind == ODD_STATE else left_rows
        return rows

    @cached_property
    def _amplitudes(self) -> tuple[float, float]:
        """The sizes of u and v on both orbits. 0 counts as 1."""
        amplitudes = np.abs(self._samples[::2]).max(axis=1)
        u, v = np.where(amplitudes > 0, amplitudes, 1.0).tolist()
        return u, v

    @cached_property
    def _samples(self) -> Array:
        """The rows u, u', v, v' at evenly spaced points of both orbits."""
        count = 2 * _SAMPLES_A_MODE * self.layout.orbit_modes
        return self.on_line(np.linspace(-self["length"], self["length"], count))

    def _scalar_unit(self, name: str, rate: float) -> float:
        """Return the unit of a scalar. A friction or a speed of one unit changes f by about its size."""
        if SCALAR_UNITS[name] != Unit.EFFECT:
            return super()._scalar_unit(name, rate)
        values: Mapping[str, Array | float] = {
            **dict(zip(STATE, self._samples, strict=True)),
            **{scalar: self[scalar] for scalar in self.layout.scalars},
        }
        evaluate = Evaluation(Pointwise(), values)
        effects = [
            np.abs(evaluate(f.derivative(name))).max() / (amplitude * rate**2)
            for f, amplitude in zip(self.problem.f_on_orbit, self._amplitudes, strict=True)
        ]
        return float(1 / max(effects))


def named_equilibrium(model: Model, alpha: float) -> Array:
    """Return the u and v from which the model's system measures."""
    evaluate = Evaluation(Pointwise(), {"alpha": alpha})
    return np.array([evaluate(value) for value in model.equilibrium], dtype=float)


def approx_rows(model: Model, segment: Segment[StateProblem], x: Array) -> Array:
    """Return the rows u, u', v, v' of a stored state, in the model's variables, at any points."""
    state = WholeState.of_segment(segment)
    rows = state.on_line(x)
    rows[2:] += state.system.shear * rows[:2]
    rows[::2] += (named_equilibrium(model, state["alpha"]) + state.system.origin)[:, None]
    return rows
