"""The flat states to search from, each as a branch over some values of the parameter."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from snakeproof.accel.field.digits import shown
from snakeproof.accel.field.flat_states import are_saddle_foci, centred, flat_states, settled
from snakeproof.accel.field.singularities import undefined_at_rest
from snakeproof.accel.field.turing import saddle_foci_beside, turing_points
from snakeproof.accel.field.vector_field import Field
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import NotProved

_MOST_BRANCHES = 4
_PROBES = 17
"""At this many values of a range its flat states are counted."""

Near = Callable[[float], Array]
"""For a value of the parameter, the wanted flat state's u, or u and v."""


@dataclass(frozen=True)
class FlatBranch:
    system_at: Callable[[float], System]
    """The equations about the flat state at a value of the parameter. Raises NotProved if there is none."""
    low: float
    high: float
    turing: float | None = None
    """The value at the Turing point that this branch starts from."""


def _no_flat_state(system: System, alpha: float) -> NotProved:
    where = f"{system.names[2]} = {shown(alpha, 1.0)}"
    if undefined := undefined_at_rest(Field(system, alpha)):
        cause = f"no flat state was found at {where}, and {undefined}"
        return NotProved("first front", cause, f"Check the equations, or try another {system.names[2]}.")
    return NotProved(
        "first front",
        f"no isolated real flat state was found at {where}",
        f"Try another {system.names[2]}, or give the flat state roughly, as flat = […] in [start].",
    )


def _nearest(system: System, near: Near, alpha: float) -> System:
    for point in flat_states(system, alpha, near(alpha))[:1]:
        return centred(system, point)
    raise _no_flat_state(system, alpha)


def at_values(system: System, low: float, high: float, near: Near | None) -> Iterator[FlatBranch]:
    """The branch nearest to `near`; or the origin if it is flat, and then, lazily, the other saddle-foci."""
    if near is not None:
        yield FlatBranch(partial(_nearest, system, near), low, high)
        return
    if system.origin_is_flat:
        yield FlatBranch(lambda _: system, low, high)

    @cache
    def others(alpha: float) -> tuple[Array, int]:
        """The saddle-foci first, and their number. A density is not negative, so such states lead."""
        points = flat_states(system, alpha)
        if system.origin_is_flat:
            points = points[np.abs(points[:, :2]).sum(axis=1) > 0]
        foci = are_saddle_foci(system, points)
        return points[np.lexsort(((points[:, :2] < 0).any(axis=1), ~foci))], int(foci.sum())

    def other(k: int, alpha: float) -> System:
        for point in others(alpha)[0][k : k + 1]:
            return centred(system, point)
        raise _no_flat_state(system, alpha)

    count = max(others(alpha)[1] for alpha in set(np.linspace(low, high, _PROBES).tolist()))
    # With no saddle-focus at all, one branch is still searched, so that its failure says why.
    for k in range(min(max(count, not system.origin_is_flat), _MOST_BRANCHES)):
        yield FlatBranch(partial(other, k), low, high)


def _along(system: System, points: Array, alpha: float) -> System:
    guess = [np.interp(alpha, points[:, 2], points[:, k]) for k in range(2)]
    point = settled(system, np.array([[*guess, alpha]]))[0]
    if np.isnan(point).any():
        raise _no_flat_state(system, alpha)
    return centred(system, point)


def beside_turing_points(system: System, near: Near | None) -> Iterator[FlatBranch]:
    """For each Turing point, or the one nearest to `near`, its side of saddle-foci."""
    points, name = list(turing_points(system)), system.names[2]
    if near is not None:
        wanted = [near(point[2]) for point in points]
        distances = [np.linalg.norm(point[: len(w)] - w) for point, w in zip(points, wanted, strict=True)]
        points = [points[k] for k in np.argsort(distances, kind="stable")[:1]]
    sides = [side for point in points[:_MOST_BRANCHES] if len(side := saddle_foci_beside(system, point)) > 1]
    if not sides:
        cause = f"no Turing point was found for any {name}, so there is no place to start"
        raise NotProved("first front", cause, f"Give a value or a range of {name} in [start].")
    for side in sides:
        rising = side[np.argsort(side[:, 2])]
        yield FlatBranch(
            partial(_along, system, rising), float(rising[0, 2]), float(rising[-1, 2]), float(side[0, 2])
        )
