"""The differential equations that a theorem is about (section 3)."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from snakeproof.rigorous.equations.expression import Expression, Undefined

VARIABLES = ("u", "v", "alpha")
"""The two unknown functions, and the parameter."""
VELOCITIES = ("du", "dv")
"""The first derivatives of u and v in x."""
STATE = ("u", "du", "v", "dv")
"""The coordinates of the phase space."""
SPEED = "speed"
"""The name of the speed w of a travelling state U(x − w t)."""

RightHandSides = tuple[Expression, Expression]
"""The expressions f1 and f2 of a system u'' = f1, v'' = f2."""


def reflected(expression: Expression) -> Expression:
    """Return the expression with x replaced by −x, which changes the sign of the first derivatives."""
    return expression.substituted({name: Expression.term(-1, name) for name in VELOCITIES})


def at_origin(expression: Expression) -> Expression:
    """Return the value where u, du, v and dv are 0, as an expression in alpha."""
    return expression.substituted(dict.fromkeys(STATE, Expression()))


@dataclass(frozen=True)
class System:
    """The system u'' = f1, v'' = f2. Both are expressions in u, du, v, dv and alpha, and even in (du, dv).

    A proof works in variables (p, q) with u = origin[0] + p and v = origin[1] + q + shear·p. That
    change is exact, does not depend on alpha and commutes with the reverser, so it keeps every theorem.
    """

    f1: Expression
    f2: Expression
    origin: tuple[float, float] = (0.0, 0.0)
    shear: float = 0.0
    names: tuple[str, ...] = field(default=VARIABLES, compare=False)
    """What the user calls u, v and alpha. Only messages use these."""

    def __post_init__(self) -> None:
        for label, f in (("f1", self.f1), ("f2", self.f2)):
            for name in f.variables:
                if name not in VARIABLES + VELOCITIES:
                    raise ValueError(f"{label} holds the unknown name {name!r}")
            if reflected(f) != f:
                raise ValueError(f"{label} is not even in the first derivatives")

    def moved(self, expression: Expression) -> Expression:
        """Return the expression in the proof's variables: u, du, v and dv then stand for p, p', q and q'."""
        p, dp, q, dq = (Expression.term(1, name) for name in STATE)
        u_origin, v_origin = map(Expression.term, self.origin)
        shear = Expression.term(self.shear)
        return expression.substituted(
            {"u": u_origin + p, "v": v_origin + q + shear * p, "dv": dq + shear * dp}
        )

    def in_frame(self, right_hand_sides: RightHandSides) -> RightHandSides:
        """Return any right-hand sides in the proof's variables: p'' = u'' and q'' = v'' − shear·u''."""
        f1, f2 = map(self.moved, right_hand_sides)
        return f1, f2 - Expression.term(self.shear) * f1

    @cached_property
    def f(self) -> RightHandSides:
        """The system's own right-hand sides in the proof's variables."""
        return self.in_frame((self.f1, self.f2))

    def is_frame_of(self, other: System) -> bool:
        """Return whether `f` is what the other system's equations become with this origin and shear.

        A subclass could override anything, so it never passes.
        """
        if type(self) is not System:
            return False
        return self.f == System(other.f1, other.f2, self.origin, self.shear).f

    @cached_property
    def origin_is_flat(self) -> bool:
        """Whether `f` is known to vanish at 0 for every alpha. If not, the flat state is an unknown."""
        try:
            return not any(at_origin(f).terms for f in self.f)
        except Undefined:
            return False

    @cached_property
    def is_odd(self) -> bool:
        """Whether `f` is known to change its sign with the proof's variables, for every alpha (Lemma A1)."""
        negation = {name: Expression.term(-1, name) for name in STATE}
        return all(f.substituted(negation) == -f for f in self.f)

    @property
    def has_velocities(self) -> bool:
        """Whether a first derivative occurs in f1 or f2."""
        return any(name in VELOCITIES for name in self.f1.variables + self.f2.variables)

    @property
    def is_polynomial(self) -> bool:
        """Whether f1 and f2 are polynomials in the state and the parameter."""
        return self.f1.is_polynomial and self.f2.is_polynomial
