"""The denominators, roots and logarithms of a system, and how near states come to their zeros."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from snakeproof.accel.field.program import Program
from snakeproof.accel.field.vector_field import Field
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.expression import Call
from snakeproof.rigorous.equations.system import STATE

_KINDS = {"reciprocal": "the denominator {}", "log": "{}, under a root or a logarithm,"}
"""The functions that are singular at a real point."""


@dataclass(frozen=True)
class Singularity:
    field: Field
    call: Call
    """In the variables of f1 and f2."""

    @property
    def name(self) -> str:
        u, v, alpha = self.field.system.names
        names = {"u": u, "du": f"{u}_x", "v": v, "dv": f"{v}_x", "alpha": alpha}
        return _KINDS[self.call.function].format(str(self.call.argument.renamed(names))[:200])

    @cached_property
    def _program(self) -> Program:
        return Program([self.call.argument], self.field.alpha)

    @np.errstate(all="ignore")
    def values(self, states: Array) -> Array:
        """The call's argument, at states in the variables of a proof."""
        (u, du, v, dv), system = states, self.field.system
        v, dv = system.origin[1] + v + system.shear * u, dv + system.shear * du
        return np.asarray(self._program(system.origin[0] + u, v, du, dv)[0])

    @np.errstate(all="ignore")
    def margins(self, states: Array) -> Array:
        """The argument as a share of its value at the flat state: negative beyond the singularity."""
        return self.values(states) / self.values(self.field.flat)


def singularities(field: Field) -> list[Singularity]:
    """Those that are not constants."""
    calls = sorted(field.system.f1.calls | field.system.f2.calls)
    return [Singularity(field, call) for call in calls if call.function in _KINDS and call.argument.variables]


def undefined_at_rest(field: Field) -> str:
    """A clause on what is singular at the flat state, or at the origin if there is none; or ""."""
    for one in singularities(field):
        value = float(one.values(field.flat))
        if value == 0 or (value < 0 and one.call.function == "log"):
            u, v = field.flat[::2] + field.system.origin
            moves = not set(STATE).isdisjoint(one.call.argument.variables)
            place = f" at ({', '.join(field.system.names[:2])}) = ({u:.6g}, {v:.6g})" if moves else ""
            return f"{one.name} is {'negative' if value else 'zero'}{place}"
    return ""
