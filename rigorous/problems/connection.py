"""The zero problem of an orbit that ends at the flat state: a front, or half of an even state (section 3)."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from snakeproof.rigorous.contraction.problem import Piece, View, ZeroProblem
from snakeproof.rigorous.contraction.segment import STAGE
from snakeproof.rigorous.equations.expression import Call, Expression
from snakeproof.rigorous.equations.model import Model, written
from snakeproof.rigorous.equations.system import STATE, System
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems import pieces
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import MANIFOLDS, ORBIT, ROLL, STABLE, Layout


@dataclass(frozen=True)
class Connection(ZeroProblem):
    system: System
    gauge: Gauge
    layout: Layout
    alpha: Fraction | None = None
    """If given, the row that fixes the parameter stands in place of the arclength row."""

    def __reduce__(self) -> tuple[type[Connection], tuple[object, ...]]:
        """Without all that is derived."""
        return Connection, (self.system, self.gauge, self.layout, self.alpha)

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        system, gauge, layout = self.system, self.gauge, self.layout
        return (
            pieces.roll_manifold(system, gauge, layout) if layout.has_roll else pieces.symmetric_start(),
            pieces.orbit(system, layout),
            pieces.stable_manifold(system, gauge, layout),
            pieces.passage(gauge.sigma0, layout.kind.epsilon_sign) if layout.kind.epsilon_sign else Piece(),
            Piece() if self.alpha is None else pieces.fixed_parameter(self.alpha),
        )

    @property
    def on_curve(self) -> bool:
        return self.alpha is None

    @cached_property
    def scalars(self) -> tuple[str, ...]:
        """In the order of a certificate."""
        return self.layout.scalars

    def check(self) -> None:
        layout, gauge, scale = self.layout, self.gauge, np.array(self.gauge.bundle_scale)
        numbers = [gauge.sigma0, gauge.stable_level, gauge.stable_scale, *scale.ravel()]
        require(np.isfinite(numbers).all(), STAGE, "a level or a scale is NaN or infinite")
        require(
            all(
                len(widths) >= 2 and min(widths) >= 0
                for widths in map(layout.widths.__getitem__, layout.manifolds)
            ),
            STAGE,
            "each manifold needs the orders 0 and 1, and no width below 0",
        )
        require(
            (not layout.has_roll or layout.widths[ROLL][0] >= 2)
            and layout.widths[STABLE][1] >= 1
            and layout.orbit_modes >= 1,
            STAGE,
            "the truncation leaves out a mode that the proof reads",
        )
        require(
            scale.ndim == 3 and scale.shape[::2] == (2, 2), STAGE, "the bundle's scale has the wrong shape"
        )
        require(scale.any() and gauge.stable_scale != 0, STAGE, "a scale is zero")
        require(
            layout.free_flat or self.system.origin_is_flat,
            STAGE,
            "the origin is not known to be a flat state, and the flat state is no unknown",
        )
        signs = (0, 1) if layout.orientable else (-1, 0, 1)
        require(layout.kind.epsilon_sign in signs, STAGE, "ε can be negative only if the period is doubled")

    def describe(self, expression: Expression) -> str:
        """The argument of a call, as the user's equations have it."""
        system = self.system
        ours = {View(block).name: name for block, name in zip(ORBIT.blocks, STATE, strict=True)}
        ours |= {
            View(block).name: name for one in MANIFOLDS for block, name in zip(one.blocks, "uv", strict=True)
        }
        own = expression.renamed(ours)
        for call in sorted(system.f1.calls | system.f2.calls):
            moved = system.moved(Expression.term(1, call)).calls
            if any(isinstance(one, Call) and one.argument == own for one in moved):
                return written(call.argument, system.names)
        return "an expression in the first derivatives" if set(own.variables) - {"alpha"} else str(own)


def require_of_model(problem: Connection, model: Model) -> None:
    """Refuse unless the problem is one of the equations as they are printed, about the flat state that
    they name.
    """
    same = type(problem) is Connection and problem.system.is_frame_of(model.system)
    require(same, "equations", "the segment solves other equations than the stated ones")
    if any(value.terms for value in model.equilibrium):
        stays = not any(problem.system.origin) and not problem.layout.free_flat
        require(stays, "equations", "the segment ends at another flat state than the stated equilibrium")
