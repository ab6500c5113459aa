"""What a certificate of single states holds. None of it is believed."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from snakeproof.rigorous.certificate.state_claims import StateClaims
from snakeproof.rigorous.contraction.segment import Radii, Segment
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.problems.states import StateProblem
from snakeproof.rigorous.stability.choices import Choices


@dataclass(frozen=True)
class StoredState:
    """One numerical state, with the choices under which it is to be proved."""

    segment: Segment[StateProblem]
    """It has the degree 0, and so is a single point."""
    radii: Radii
    choices: Choices | None
    """Those for the count of its unstable eigenvalues, if that is to be proved."""
    approx_peaks: int
    approx_dips: bool
    """A numerical count of its peaks, and whether those point down. Nothing checks these records."""
    claims: StateClaims | None = None
    """None while `states` has yet to find out what is proved."""


@dataclass(frozen=True)
class StatesCertificate:
    """The equations, an exact value of their parameter, and localized states at that value."""

    model: Model
    alpha: Fraction
    states: tuple[StoredState, ...]
