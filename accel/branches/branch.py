"""A snake or an isola as immutable data: its states in order, and which of them are proved to exist."""

from __future__ import annotations

import math
from dataclasses import dataclass

from snakeproof.accel.branches.shape import Shape


@dataclass(frozen=True)
class BranchPoint:
    """One localized state on a branch. All its numbers are numerical, even if it is `proved`."""

    shape: Shape
    norm: float
    """The L² norm of the first variable's deviation from the flat state."""
    proved: bool
    """Whether the theorem shows that the state which this point approximates exists."""

    @staticmethod
    def of(shape: Shape, proved: bool) -> BranchPoint:
        """Return the point of this shape, with its norm found by quadrature."""
        return BranchPoint(shape, math.sqrt(shape.squared_norms()[0]), proved)

    @property
    def alpha(self) -> float:
        """The value of the parameter."""
        return self.shape.front["alpha"]


@dataclass(frozen=True)
class LocalizedBranch:
    """A curve of even localized states: a snake from its shortest state upward, or one closed isola."""

    parity: int
    """0 or 1, the parity of j in Theorem 28. It says which of the roll's symmetric points is the centre."""
    centre: str
    """What the first variable has there, numerically: "maximum", "minimum", or "maximum or minimum"."""
    has_odd_peaks: bool | None
    """Whether its long states have an odd number of peaks, or None if that changes along the loop."""
    has_dips: bool
    """Whether those peaks point down."""
    points: tuple[BranchPoint, ...]


@dataclass(frozen=True)
class ProvedArc:
    """An arc of odd or of asymmetric states that is proved to exist, or one whose stability is proved."""

    kind: str
    """"even", "odd" or "rung"."""
    points: tuple[BranchPoint, ...]
    stable: bool | None = None
    """Whether all its states are proved to be stable, or all to be unstable. None if neither is proved."""
