"""What a bifurcation diagram draws: smooth curves with their stability, and a few states beside them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Literal

import numpy as np
from scipy.interpolate import Akima1DInterpolator, PchipInterpolator

from snakeproof.accel.branches.data import Branch, GridState
from snakeproof.reports.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.model import Model

Stability = Literal["stable", "unstable", "unknown"]

_COLOUR_OF_KIND = {"flat": GREY, "periodic": INK, "odd": GREEN, "rung": PURPLE}
_COLOUR_OF_WORDS = {
    "maximum or minimum": SKY,
    "maximum": BLUE,
    "minimum": ORANGE,
    "1, 3, 5, … peaks": BLUE,
    "2, 4, 6, … peaks": ORANGE,
    "1, 3, 5, … dips": ORANGE,
    "2, 4, 6, … dips": BLUE,
}
"""An even branch takes its colour from the first of these in its name. Blue is centred on a crest."""
_SAMPLES_A_PIECE = 12
"""So many points are drawn from one computed point to the next."""
_COINCIDENT = 1e-3
"""Points this close, in shares of a usual step, are one knot of its spline. A pitchfork may lie within
rounding errors of a fold."""


@dataclass(frozen=True, eq=False)
class Stretch:
    """A part of a curve that is drawn in one style."""

    stability: Stability
    alpha: Array
    norm: Array


@dataclass(frozen=True, eq=False)
class Curve:
    """One branch as it is drawn, against one norm."""

    kind: str
    name: str
    """Its entry in the legend. All the rungs share one, for example."""
    colour: str
    stretches: Sequence[Stretch]
    points: Sequence[tuple[str, float, float]] = field(default=())
    """The kind, the parameter and the norm of each special point."""

    @property
    def is_localized(self) -> bool:
        return self.kind not in ("flat", "periodic")


@dataclass(frozen=True, eq=False)
class ShownState:
    """A state whose profile stands beside the diagram, with its place in it."""

    colour: str
    alpha: float
    norm: float
    x: Array
    u: Array


@dataclass(frozen=True)
class StateMark:
    """A single state that is proved to exist, at its numerical place in the diagram."""

    number: int
    """Its number in the theorem."""
    alpha: float
    norm: float
    unstable: int | None
    """The proved number of its unstable eigenvalues, if there is one."""


@dataclass(frozen=True)
class Scene:
    """All that one figure shows. Only `pinning_region`, `marks` and the `proved` ones are not numerical."""

    model: Model
    norm_name: str
    curves: Sequence[Curve]
    """The branches against the chosen norm."""
    overview: Sequence[Curve]
    """The branches against the norm `overview_norm`, in which flat, periodic and localized states compare."""
    overview_norm: str
    states: Sequence[ShownState]
    flat_is_zero: bool
    maxwell: float | None = None
    proved: Sequence[Stretch] = ()
    """The stretches whose states are proved to exist. Their stability is ignored."""
    pinning_region: tuple[float, float] | None = None
    """A range of the parameter that a loop of fronts is proved to span."""
    top: float | None = None
    """The norm at which the figure cuts off curves that go on."""
    marks: Sequence[StateMark] = ()
    proved_ladders: Sequence[Stretch] = ()
    """Odd or asymmetric states that are proved to exist, and stretches of any whose stability is proved."""


def colour_of_even(name: str) -> str:
    """Return the colour that an even branch with this name has in every diagram."""
    return next((colour for words, colour in _COLOUR_OF_WORDS.items() if words in name), SKY)


def name_and_colour(branch: Branch) -> tuple[str, str]:
    """Return the branch's entry in a legend, and the colour that its kind has in every diagram."""
    if branch.kind == "even":
        return branch.label, colour_of_even(branch.label)
    return name_and_colour_of_kind(branch.kind)


def name_and_colour_of_kind(kind: str) -> tuple[str, str]:
    """Return the entry in a legend and the colour of every branch of this kind, which is not "even"."""
    name = "asymmetric" if kind == "rung" else kind
    return name, _COLOUR_OF_KIND[kind]


def _distance(first: GridState, second: GridState) -> float:
    """Return the L² distance of two localized states in their first variable. Their grids may differ."""
    x = max(first.x, second.x, key=len)
    before, after = (np.interp(x, one.x, one.values[0] - one.flat[0], 0, 0) for one in (first, second))
    return float(np.sqrt(np.trapezoid((after - before) ** 2, x)))


def _knots(branch: Branch) -> Array:
    """Return the arclength at each point, in shares of the branch's extent. Close points share one value.

    On a snake it is measured between the states themselves, since in the picture a fold may be as sharp as
    a cusp. The states of a rung have no common centre, and are not compared.
    """
    plane = np.array([branch.alpha, branch.norm, branch.norms["max"]])
    steps = np.abs(np.diff(plane))
    if branch.kind in ("even", "odd"):
        steps[1] = [_distance(*pair) for pair in pairwise(branch.states)]
        steps[2] = 0.0
    extents = np.array([np.ptp(branch.alpha), *np.abs(plane[1:]).max(axis=1)])
    if not branch.is_localized:
        # The norm of a flat branch may be nothing but rounding errors, so both sizes share one scale.
        extents[1:] = extents[1:].max()
    chords = np.linalg.norm(steps / np.where(extents > 0, extents, 1.0)[:, None], axis=0)
    return np.append(0.0, np.cumsum(np.where(chords > _COINCIDENT * np.median(chords), chords, 0.0)))


def _stabilities(branch: Branch) -> list[Stability]:
    """Return the stability of each piece between two points. It is stable only if both its ends are."""
    if branch.unstable is None:
        return ["unknown"] * (len(branch.states) - 1)
    counts = np.maximum(branch.unstable[:-1], branch.unstable[1:])
    return ["unstable" if count else "stable" for count in counts]


def smooth_stretches(branch: Branch, norm_name: str) -> Iterator[Stretch]:
    """Yield the branch in stretches of one stability, as a smooth curve through its points.

    The parameter is interpolated monotonically, so that the curve turns at the folds and nowhere beyond.
    """
    if len(branch.states) < 2:
        return
    norm = branch.norms[norm_name]
    knots = _knots(branch)
    distinct, first_with_knot = np.unique(knots, return_index=True)
    if len(distinct) < 2:
        return
    alpha_at = PchipInterpolator(distinct, branch.alpha[first_with_knot])
    # The greatest value has a corner wherever another peak takes over. A monotone spline keeps to it.
    spline = Akima1DInterpolator if norm_name.startswith("l2") and len(distinct) > 2 else PchipInterpolator
    norm_at = spline(distinct, norm[first_with_knot])
    start = 0
    for stability, pieces in groupby(_stabilities(branch)):
        count = len(list(pieces))
        indices = np.linspace(start, start + count, count * _SAMPLES_A_PIECE + 1)
        along = np.interp(indices, np.arange(len(knots)), knots)
        yield Stretch(stability, alpha_at(along), norm_at(along))
        start += count


def curve_of(branch: Branch, norm_name: str) -> Curve:
    """Return a computed branch as it is drawn against this norm."""
    name, colour = name_and_colour(branch)
    norm = branch.norms[norm_name]
    points = [(point.kind, point.alpha, float(norm[point.index])) for point in branch.special]
    return Curve(branch.kind, name, colour, list(smooth_stretches(branch, norm_name)), points)
