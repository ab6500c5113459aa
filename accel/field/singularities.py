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

_PHRASES = {"reciprocal": "the denominator {}", "log": "{}, under a root or a logarithm,"}
"""How a message names the argument of each function that is singular at 0. A root is held as exp(log/2)."""
_LONGEST_FORMULA = 200
"""A message shows so many characters of an argument."""


@dataclass(frozen=True)
class Singularity:
    """A quotient, a root or a logarithm in the equations, which is singular where its argument vanishes."""

    field: Field
    call: Call
    """It is in the variables of f1 and f2, which have neither the origin nor the shear of a proof."""

    @property
    def name(self) -> str:
        """The argument in the user's variables, as a phrase such as "the denominator 1 + u^2"."""
        u, v, alpha = self.field.system.names
        user_names = {"u": u, "du": f"{u}_x", "v": v, "dv": f"{v}_x", "alpha": alpha}
        formula = str(self.call.argument.renamed(user_names))
        return _PHRASES[self.call.function].format(formula[:_LONGEST_FORMULA])

    @cached_property
    def _program(self) -> Program:
        return Program([self.call.argument], self.field.alpha)

    @np.errstate(all="ignore")
    def values(self, states: Array) -> Array:
        """Return the argument at states p, p', q, q' in the variables of a proof, which `System` defines."""
        system = self.field.system
        p, dp, q, dq = states
        u = system.origin[0] + p
        v = system.origin[1] + q + system.shear * p
        dv = dq + system.shear * dp
        return np.asarray(self._program(u, v, dp, dv)[0])

    @np.errstate(all="ignore")
    def margins(self, states: Array) -> Array:
        """Return the argument as a share of its value at the flat state. It is negative beyond the zero."""
        return self.values(states) / self.values(self.field.flat)


def singularities(field: Field) -> list[Singularity]:
    """Return the quotients, roots and logarithms of the equations whose arguments are not constants."""
    calls = sorted(field.system.f1.calls | field.system.f2.calls)
    return [
        Singularity(field, call) for call in calls if call.function in _PHRASES and call.argument.variables
    ]


def _place(singularity: Singularity) -> str:
    """Return " at (u, v) = …" for the flat state, or "" if the argument depends on the parameter alone."""
    if set(STATE).isdisjoint(singularity.call.argument.variables):
        return ""
    field = singularity.field
    u, v = field.flat[::2] + field.system.origin
    return f" at ({', '.join(field.system.names[:2])}) = ({u:.6g}, {v:.6g})"


def undefined_at_rest(field: Field) -> str:
    """Return a clause on a term that is undefined at the flat state, or "" if all are defined.

    If there is no flat state, the origin is examined.
    """
    for singularity in singularities(field):
        value = float(singularity.values(field.flat))
        if value == 0:
            return f"{singularity.name} is zero{_place(singularity)}"
        if value < 0 and singularity.call.function == "log":
            return f"{singularity.name} is negative{_place(singularity)}"
    return ""
