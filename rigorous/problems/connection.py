"""The zero problem of an orbit that ends at the flat state: a front, or half of an even localized state.

Section 3 of docs/mathematics.md states the map F, and `pieces.py` builds and explains each of its rows.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from snakeproof.rigorous.contraction.problem import Piece, View, ZeroProblem
from snakeproof.rigorous.contraction.segment import STAGE
from snakeproof.rigorous.equations.expression import Expression
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.equations.stated import written
from snakeproof.rigorous.equations.system import STATE, System
from snakeproof.rigorous.failure import require
from snakeproof.rigorous.problems import pieces
from snakeproof.rigorous.problems.gauge import Gauge
from snakeproof.rigorous.problems.layout import (
    LEFT_ORBIT,
    LEFT_STABLE,
    MANIFOLDS,
    ODD_PASSAGE,
    ORBIT,
    ROLL,
    STABLE,
    Layout,
)


@dataclass(frozen=True)
class Connection(ZeroProblem):
    """The map F whose zeros are solutions of `system` that tend to the flat state.

    The layout's kind says how such a solution starts:

    - a front comes from a roll, along the roll's unstable manifold (Lemma 15);
    - a passage starts at the centre of a localized state, close to a roll (Lemmas 27 and O2);
    - a single state starts at the centre of an even localized state, and needs no roll (Theorem 30).

    Each then follows a connecting orbit to the flat state's stable manifold.
    """

    system: System
    gauge: Gauge
    layout: Layout
    alpha: Fraction | None = None
    """If this is given, the row that fixes the parameter at this value replaces the arclength row."""

    def __reduce__(self) -> tuple[type[Connection], tuple[object, ...]]:
        """Pickle only the four fields, and none of the cached properties that are derived from them."""
        return Connection, (self.system, self.gauge, self.layout, self.alpha)

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        """The pieces of F. Their order is that of the rows."""
        if self.layout.has_roll:
            start = pieces.roll_manifold(self.system, self.gauge, self.layout)
        else:
            start = pieces.symmetric_start()
        chosen = [
            start,
            pieces.orbit(self.system.f, self.layout),
            pieces.stable_manifold(self.system.f, self.gauge, self.layout),
        ]
        epsilon_sign = self.layout.kind.epsilon_sign
        if epsilon_sign != 0:
            is_odd = self.layout.kind == ODD_PASSAGE
            chosen.append(pieces.passage(self.gauge.sigma0, epsilon_sign, is_odd))
        if self.alpha is not None:
            chosen.append(pieces.fixed_parameter(self.alpha))
        return tuple(chosen)

    @property
    def on_curve(self) -> bool:
        """Whether the zeros form a curve, so that F has the arclength row."""
        return self.alpha is None

    @cached_property
    def scalars(self) -> tuple[str, ...]:
        """The names of the scalar unknowns, in the order of a certificate and not in that of the pieces."""
        return self.layout.scalars

    def check(self) -> None:
        """Raise NotProved unless the gauge and the layout obey the standing conditions of Theorem 14.

        `Segment.check` calls this, and itself checks the conditions that hold for any zero problem.
        """
        self._check_gauge_is_finite()
        self._check_truncation()
        self._check_scales()
        self._check_flat_state()
        self._check_sign_of_epsilon()

    def _check_gauge_is_finite(self) -> None:
        """Refuse a gauge that holds NaN or infinity."""
        gauge = self.gauge
        numbers = [gauge.sigma0, gauge.stable_level, gauge.stable_scale, *np.ravel(gauge.bundle_scale)]
        require(np.isfinite(numbers).all(), STAGE, "a level or a scale is NaN or infinite")

    def _check_truncation(self) -> None:
        """Refuse a truncation that lacks a mode which a row or a lemma takes from the finite part."""
        layout = self.layout
        for manifold in layout.manifolds:
            widths = layout.widths[manifold]
            require(
                len(widths) >= 2 and min(widths) >= 0,
                STAGE,
                "each manifold needs the orders 0 and 1, and no width below 0",
            )

        cause = "the truncation leaves out a mode that the proof reads"
        if layout.has_roll:
            # Lemma 15 gets the minimal period from the mode (1, 0), or (2, 0) if the period is doubled.
            require(layout.widths[ROLL][0] >= 2, STAGE, cause)
        # The two rows that scale the eigenvector read the mode (1, 1).
        require(layout.widths[STABLE][1] >= 1, STAGE, cause)
        # The orbit's rows start at the mode n = 1.
        require(layout.orbit_modes >= 1, STAGE, cause)

    def _check_scales(self) -> None:
        """Refuse scales that would not make the order 1 of each manifold nonzero, as Lemma 15 needs."""
        require(self.gauge.stable_scale != 0, STAGE, "a scale is zero")
        if not self.layout.has_roll:
            return
        bundle_scale = np.array(self.gauge.bundle_scale)
        # The axes are the component u or v, the mode n, and the real or the imaginary part.
        shape = bundle_scale.shape
        require(
            len(shape) == 3 and shape[0] == shape[2] == 2, STAGE, "the bundle's scale has the wrong shape"
        )
        require(bundle_scale.any(), STAGE, "a scale is zero")

    def _check_flat_state(self) -> None:
        """Refuse to leave out the mode (0, 0) of the stable manifold, and its row f = 0, unless f(0) = 0."""
        require(
            self.layout.free_flat or self.system.origin_is_flat,
            STAGE,
            "the origin is not known to be a flat state, and the flat state is no unknown",
        )

    def _check_sign_of_epsilon(self) -> None:
        """Refuse ε < 0 for an orientable roll, where Lemma 27 would not give an even state.

        The sign 0 belongs to the kinds in which ε is no unknown.
        """
        allowed = (0, 1) if self.layout.orientable else (-1, 0, 1)
        sign = self.layout.kind.epsilon_sign
        require(sign in allowed, STAGE, "ε can be negative only if the period is doubled")

    def describe(self, expression: Expression) -> str:
        """Return the argument of a call in a row as the model has it, for a message about that call.

        A row holds the argument in the proof's variables, with views of series in place of u and v. So this
        looks for the call of the model that turns into it. It finds none if the argument holds u' or v' on
        a manifold, where those are sums of views.

        The text uses `system.names`, and is in the system's variables: if the model names an equilibrium,
        those are the deviations from it. It goes only into refusals, and never into a theorem.
        """
        system = self.system
        argument = expression.renamed(_state_variables_of_views())
        for call in sorted(system.f1.calls | system.f2.calls):
            moved_calls = system.moved(Expression.term(1, call)).calls
            if any(moved.argument == argument for moved in moved_calls):
                return written(call.argument, system.names)
        if set(argument.variables) <= {"alpha"}:
            return written(argument, system.names)
        return "an expression in the first derivatives"


def _state_variables_of_views() -> dict[str, str]:
    """Return for the name of each plain view of a series the variable that it stands for: u, du, v or dv."""
    variables = {}
    for orbit in (ORBIT, LEFT_ORBIT):
        for block, variable in zip(orbit.blocks, STATE, strict=True):
            variables[View(block).name] = variable
    for manifold in (*MANIFOLDS, LEFT_STABLE):
        for block, variable in zip(manifold.blocks, ("u", "v"), strict=True):
            variables[View(block).name] = variable
    return variables


def require_of_model(problem: Connection, model: Model, kind: type[Connection] = Connection) -> None:
    """Raise NotProved unless the problem is one of the model's equations, as a theorem will print them.

    If the model names an equilibrium other than 0, the problem's flat state must also be that one.
    """
    # A subclass could have other rows, so the type must be exactly `kind`.
    same_equations = type(problem) is kind and problem.system.is_frame_of(model.system)
    require(same_equations, "equations", "the segment solves other equations than the stated ones")

    names_equilibrium = any(value.terms for value in model.equilibrium)
    if names_equilibrium:
        # The model's system has that equilibrium at 0. The proof must neither move its origin away from
        # there, nor solve for a flat state.
        ends_at_zero = not any(problem.system.origin) and not problem.layout.free_flat
        require(
            ends_at_zero, "equations", "the segment ends at another flat state than the stated equilibrium"
        )
