"""The flat states from which to search for a front, each as a branch over an interval of the parameter.

If the user gives a value or a range, `at_values` yields the flat states there. If not,
`beside_turing_points` finds intervals in which snaking is likely.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from snakeproof.accel.field.digits import shown
from snakeproof.accel.field.flat_states import centred, flat_states, newton_limit
from snakeproof.accel.field.linearisation import are_saddle_foci
from snakeproof.accel.field.singularities import undefined_at_rest
from snakeproof.accel.field.turing import saddle_foci_beside, turing_points
from snakeproof.accel.field.vector_field import Field
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import NotProved

_MOST_BRANCHES = 4
"""Besides the origin, so many flat states or Turing points are searched."""
_PROBES = 17
"""At so many values of a range its saddle-foci are counted."""

Near = Callable[[float], Array]
"""Gives for a value of the parameter roughly the wanted flat state: its u, or its u and v."""


@dataclass(frozen=True)
class FlatBranch:
    """One flat state for each value of the parameter from `low` to `high`, which may be equal."""

    system_at: Callable[[float], System]
    """Gives the equations about the flat state at a value. It raises NotProved if there is none."""
    low: float
    high: float
    turing: float | None = None
    """The value at the Turing point from which this branch starts, if it does."""


def _no_flat_state(system: System, alpha: float) -> NotProved:
    """Return the failure to raise where no flat state was found. It names a term that is undefined at 0."""
    parameter = system.names[2]
    where = f"{parameter} = {shown(alpha, 1.0)}"
    undefined = undefined_at_rest(Field(system, alpha))
    if undefined:
        cause = f"no flat state was found at {where}, and {undefined}"
        return NotProved("first front", cause, f"Check the equations, or try another {parameter}.")
    return NotProved(
        "first front",
        f"no isolated real flat state was found at {where}",
        f"Try another {parameter}, or give the flat state roughly, as flat = […] in [start].",
    )


def _about_nearest(system: System, near: Near, alpha: float) -> System:
    """Return the equations about the flat state at `alpha` that is nearest to the wanted one."""
    points = flat_states(system, alpha, near(alpha))
    if not len(points):
        raise _no_flat_state(system, alpha)
    return centred(system, points[0])


class _RankedStates:
    """The flat states at each value of the parameter, without the origin if that is always flat.

    Saddle-foci come first. Among equals, states with no negative component lead, as a density has none.
    """

    def __init__(self, system: System) -> None:
        self._system = system
        self._known: dict[float, tuple[Array, int]] = {}

    def _at(self, alpha: float) -> tuple[Array, int]:
        """Return the ranked rows u, v, alpha, and how many of them are saddle-foci."""
        if alpha not in self._known:
            points = flat_states(self._system, alpha)
            if self._system.origin_is_flat:
                points = points[np.abs(points[:, :2]).sum(axis=1) > 0]
            is_saddle_focus = are_saddle_foci(self._system, points)
            is_negative = (points[:, :2] < 0).any(axis=1)
            order = np.lexsort((is_negative, ~is_saddle_focus))  # The last key decides first.
            self._known[alpha] = (points[order], int(is_saddle_focus.sum()))
        return self._known[alpha]

    def saddle_focus_count(self, alpha: float) -> int:
        _, count = self._at(alpha)
        return count

    def system_about(self, rank: int, alpha: float) -> System:
        """Return the equations about the flat state of this rank, counted from 0, or raise NotProved."""
        points, _ = self._at(alpha)
        if rank >= len(points):
            raise _no_flat_state(self._system, alpha)
        return centred(self._system, points[rank])


def at_values(system: System, low: float, high: float, near: Near | None) -> Iterator[FlatBranch]:
    """Yield the branches to search for alpha in [low, high].

    With `near` that is the one nearest to it. Otherwise the origin comes first, if it is flat. The other
    saddle-foci follow, and are sought only if the caller goes on to them.
    """
    if near is not None:
        yield FlatBranch(partial(_about_nearest, system, near), low, high)
        return
    if system.origin_is_flat:
        yield FlatBranch(lambda _: system, low, high)
    others = _RankedStates(system)
    count = max(others.saddle_focus_count(alpha) for alpha in np.linspace(low, high, _PROBES).tolist())
    if count == 0 and not system.origin_is_flat:
        count = 1  # With no saddle-focus at all, one branch is still searched, so that its failure says why.
    for rank in range(min(count, _MOST_BRANCHES)):
        yield FlatBranch(partial(others.system_about, rank), low, high)


def _about_branch(system: System, branch_points: Array, alpha: float) -> System:
    """Return the equations about the flat state at `alpha` on a branch, given by rows of rising alpha."""
    us, vs, alphas = branch_points.T
    guess = np.array([np.interp(alpha, alphas, us), np.interp(alpha, alphas, vs), alpha])
    point = newton_limit(system, guess)
    if np.isnan(point).any():
        raise _no_flat_state(system, alpha)
    return centred(system, point)


def _nearest_first(points: Array, near: Near) -> Array:
    """Return the rows u, v, alpha, sorted by their distance from the flat state wanted at their alpha."""
    distances = []
    for point in points:
        wanted = near(point[2])
        distances.append(np.linalg.norm(point[: len(wanted)] - wanted))
    return points[np.argsort(distances, kind="stable")]


def beside_turing_points(system: System, near: Near | None) -> Iterator[FlatBranch]:
    """Yield the branch of saddle-foci beside each Turing point, or beside the one nearest to `near`.

    Raises NotProved if there is none.
    """
    starts = turing_points(system)
    if near is not None:
        starts = _nearest_first(starts, near)[:1]
    branches = [saddle_foci_beside(system, start) for start in starts[:_MOST_BRANCHES]]
    branches = [points for points in branches if len(points) > 1]
    if not branches:
        parameter = system.names[2]
        cause = f"no Turing point was found for any {parameter}, so there is no place to start"
        raise NotProved("first front", cause, f"Give a value or a range of {parameter} in [start].")
    for points in branches:
        rising = points[np.argsort(points[:, 2])]
        yield FlatBranch(
            partial(_about_branch, system, rising),
            low=float(rising[0, 2]),
            high=float(rising[-1, 2]),
            turing=float(points[0, 2]),
        )
