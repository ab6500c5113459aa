"""The differential equations that a theorem is about."""

from __future__ import annotations

from dataclasses import dataclass

from rigorous.polynomial import Polynomial

VARIABLES = ("u", "v", "alpha")


@dataclass(frozen=True)
class System:
    """u'' = f1(u, v, alpha), v'' = f2(u, v, alpha), with f(0, 0, alpha) = 0 exactly.

    The stable manifold has no row of order 0, so nothing else would notice a constant term.
    """

    f1: Polynomial
    f2: Polynomial

    def __post_init__(self) -> None:
        for label, f in (("f1", self.f1), ("f2", self.f2)):
            for name in f.variables:
                if name not in VARIABLES:
                    raise ValueError(f"{label} holds the unknown name {name!r}")
            at_origin = Polynomial.collect(t for t in f.terms if set(t[0]) <= {"alpha"})
            if at_origin.terms:
                raise ValueError(
                    f"the origin is no equilibrium: {label}(0, 0, alpha) = {at_origin}. "
                    "Shift u and v so that the flat state lies at u = v = 0"
                )
