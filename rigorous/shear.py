"""An exact linear change of variables, under which Theorem 21 is invariant (section 3)."""

from __future__ import annotations

from fractions import Fraction

from rigorous.polynomial import Polynomial
from rigorous.system import System


def sheared(system: System, shear: float) -> System:
    """The equations for u and v − shear·u."""
    k = Fraction(shear)
    old_v = Polynomial.term(1, "v") + Polynomial.term(k, "u")
    f1, f2 = (f.substituted({"v": old_v}) for f in (system.f1, system.f2))
    return System(f1, f2 - Polynomial.term(k) * f1)
