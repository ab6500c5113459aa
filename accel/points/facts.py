"""What the floating-point code must know of each family of series and of each scalar unknown.

The units, the spectrum and the tuning loop over whatever a layout holds, and look it up here. So a
new family, or a new scalar, needs one line in these tables.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

from snakeproof.rigorous.equations.system import SPEED
from snakeproof.rigorous.problems.layout import (
    ASYMMETRY,
    EPSILON,
    FRICTION,
    LEFT_ORBIT,
    LEFT_STABLE,
    LENGTH_OFFSET,
    ORBIT,
    PAIR_ORBIT,
    PHI_SPREAD,
    PLATEAU,
    ROLL,
    STABLE,
    THETA_MEAN,
    THETA_OFFSET,
    THETA_SPREAD,
    FamilyKey,
    Widths,
)
from snakeproof.rigorous.sequences.space import Box, Lattice

BUNDLE_MODES = 3
"""The scale of the roll's bundle reads the Fourier modes n ≤ BUNDLE_MODES."""


@dataclass(frozen=True)
class FamilyFacts:
    """The facts about one family. Its key tells whether it is a manifold or a Chebyshev series."""

    components: tuple[str, ...]
    """For each block, what it describes: "u", "v", or one of their derivatives "du" and "dv"."""
    least_widths: Widths
    """The few modes that every truncation keeps."""
    largest_box: Box
    """How many Taylor orders, and how many modes n ≥ 0, the choice of a truncation considers."""
    lattice: Lattice | None = None
    """If given, the choice of a truncation ignores the modes of the box that lie outside it."""


_ORBIT_FACTS = FamilyFacts(("u", "du", "v", "dv"), least_widths=(8,), largest_box=(1, 1501))
_STABLE_FACTS = FamilyFacts(
    ("u", "v"), least_widths=(0, 1, 2, 3, 2, 1), largest_box=(96, 97), lattice=Lattice.POINTED_CONE
)

FAMILY_FACTS: Mapping[FamilyKey, FamilyFacts] = {
    ROLL: FamilyFacts(("u", "v"), least_widths=(4, BUNDLE_MODES + 1, 2, 1, 0, 1), largest_box=(64, 121)),
    ORBIT: _ORBIT_FACTS,
    LEFT_ORBIT: _ORBIT_FACTS,
    PAIR_ORBIT: replace(_ORBIT_FACTS, components=2 * _ORBIT_FACTS.components),
    STABLE: _STABLE_FACTS,
    LEFT_STABLE: _STABLE_FACTS,
}


class Unit(Enum):
    """What the size of a scalar unknown is measured against."""

    ONE = auto()
    """It is a pure number, such as a phase."""
    PARAMETER = auto()
    """A change of the parameter that changes the flat state's eigenvalues markedly."""
    RATE = auto()
    """The modulus of the flat state's stable eigenvalue."""
    LENGTH = auto()
    """The reciprocal of that modulus."""
    ITSELF = auto()
    """Its own absolute value, which stays away from 0."""
    EXPONENT = auto()
    """Its own absolute value and a little more, since it may be near 0."""
    EFFECT = auto()
    """The value at which it changes f by about the size of f. The state itself must measure that."""


SCALAR_UNITS: Mapping[str, Unit] = {
    "alpha": Unit.PARAMETER,
    "omega": Unit.ITSELF,
    "floquet": Unit.EXPONENT,
    "length": Unit.LENGTH,
    LENGTH_OFFSET: Unit.LENGTH,
    **dict.fromkeys((ASYMMETRY, THETA_SPREAD, PHI_SPREAD, THETA_OFFSET, THETA_MEAN), Unit.ONE),
    **dict.fromkeys((STABLE.rate, STABLE.frequency, LEFT_STABLE.rate, LEFT_STABLE.frequency), Unit.RATE),
    **dict.fromkeys((FRICTION, SPEED), Unit.EFFECT),
    **dict.fromkeys((*ROLL.phase, *STABLE.phase, *LEFT_STABLE.phase, EPSILON, PLATEAU), Unit.ONE),
}
