"""A bifurcation diagram and a pinning region, as plain data. Nothing in them is proved.

All values are in the user's own variables and units. u and v are the two components that `Model.names` lists.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from snakeproof.rigorous.arithmetic.rounding import Array, Mask

BranchKind = Literal["flat", "periodic", "even", "odd", "rung"]
PointKind = Literal["fold", "pitchfork", "hopf", "turing"]
Snaking = Literal["homoclinic", "collapsed"]
ANY_SNAKING: tuple[Snaking, ...] = ("homoclinic", "collapsed")
Counts = NDArray[np.int64]

NORMS = {
    "l2": "the L² norm of the first variable less its flat value",
    "l2-all": "the L² norm of all components less their flat values",
    "max": "the greatest value of the first variable",
    "min": "the least value of the first variable",
}
"""What a branch can be drawn against. On a flat or periodic branch, an L² norm is a root mean square."""
_MOST_DIGITS = 12
"""Rounding leaves no more significant digits than these, however well two grids agree."""


@dataclass(frozen=True, eq=False)
class Guess:
    """A rough localized state from which to start. It may lie anywhere on the x-axis."""

    x: Array
    """Rising positions. If the state is largest at one end, they hold half of an even state."""
    u: Array
    v: Array | None = None
    alpha: float | None = None
    """The value of the parameter. If None, it is the problem's start."""


@dataclass(frozen=True, eq=False)
class GridState:
    """A state on an evenly spaced grid that is symmetric about x = 0, and does not hold 0.

    The grid of a localized state covers the whole line, up to where its tails are negligible. That of a
    periodic state covers one period, and that of a flat state has two points.
    """

    alpha: float
    x: Array = field(repr=False)
    values: Array = field(repr=False)
    """The two rows u and v."""
    flat: Array
    """u and v of the flat state from which the norms measure. A localized state tends to it."""
    speed: float = 0.0


@dataclass(frozen=True)
class Estimate:
    """A value of the parameter, computed on two grids."""

    alpha: float
    """The value on the longer and finer grid."""
    error: float | None
    """Its distance from the value on the first grid. If None, the second failed, and `alpha` is the first."""

    @property
    def digits(self) -> int | None:
        """The number of significant digits on which the two grids agree, if both gave a value.

        >>> Estimate(0.33101351, 2e-8).digits
        7
        """
        if self.error is None:
            return None
        if self.error <= abs(self.alpha) * 10.0**-_MOST_DIGITS:
            return _MOST_DIGITS
        if self.error >= abs(self.alpha):
            return 0
        return math.floor(math.log10(abs(self.alpha) / self.error))


@dataclass(frozen=True)
class SpecialPoint(Estimate):
    """A bifurcation, which is also one of the points of its branch."""

    kind: PointKind
    index: int
    frequency: float | None = None
    """At a Hopf point, the imaginary part of the eigenvalue that crosses."""


@dataclass(frozen=True, eq=False)
class Branch:
    """A curve of states. Each array has one entry for each state, from small amplitude upward."""

    kind: BranchKind
    label: str
    """What tells it from the others, such as "even, maximum at the centre" or "rung 3"."""
    states: tuple[GridState, ...] = field(repr=False)
    norms: Mapping[str, Array] = field(repr=False)
    """An array for each key of NORMS."""
    special: tuple[SpecialPoint, ...]
    """In the order of their indices. The first and last points of a whole rung are its pitchforks."""
    unstable: Counts | None = field(repr=False)
    """The counts that docs/diagram-method.md defines, or None without time derivatives. 0 means stable."""
    tails_unstable: Mask | None = field(repr=False)
    """Where the flat state in a localized state's tails is unstable. The count there is the flat state's."""
    ending: str
    """A sentence that says why the branch ends where it does."""
    is_lost: bool = False
    """Whether it ends because the method failed, and not for a reason that lies in the model or the task."""
    is_closed: bool = False
    """Whether it is an isola. Then its last point repeats its first."""
    snaking: Snaking | None = None

    @property
    def alpha(self) -> Array:
        return np.array([state.alpha for state in self.states])

    @property
    def norm(self) -> Array:
        return self.norms["l2"]

    @property
    def speed(self) -> Array:
        """The drift at each point. It is 0 except on a rung. Its mirror image has the opposite drift."""
        return np.array([state.speed for state in self.states])

    @property
    def is_localized(self) -> bool:
        return self.kind not in ("flat", "periodic")

    def points(self, kind: PointKind) -> list[SpecialPoint]:
        """Return the special points of one kind, in their order along the branch."""
        return [point for point in self.special if point.kind == kind]

    def values(self, kind: PointKind) -> list[float]:
        """Return the values of the parameter at the special points of one kind."""
        return [point.alpha for point in self.points(kind)]


@dataclass(frozen=True, eq=False)
class BifurcationDiagram:
    """The flat and periodic branches, then the snakes, then the rungs."""

    branches: tuple[Branch, ...]
    snaking: Snaking | None
    maxwell: Estimate | None
    notes: tuple[str, ...]
    """Sentences for the user, such as why there are no counts. Each branch has its own `ending` too."""

    @property
    def turing(self) -> list[float]:
        """The values of the parameter at the Turing points of the flat branches."""
        return [alpha for branch in self.branches for alpha in branch.values("turing")]

    @property
    def has_localized_states(self) -> bool:
        return any(branch.is_localized for branch in self.branches)


@dataclass(frozen=True)
class PinningCurves:
    """The edges of the pinning region and the Maxwell point, for each value of a constant."""

    values: tuple[float, ...]
    alpha_min: tuple[Estimate | None, ...]
    alpha_max: tuple[Estimate | None, ...]
    maxwell: tuple[Estimate | None, ...]
    notes: tuple[str, ...]
    """Sentences for the user, which say why an entry is None."""
