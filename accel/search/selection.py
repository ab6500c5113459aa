"""Which of the fronts at one value of the parameter to list, and which to start a proof from.

A model has many fronts, and most of those with extra pulses lie on isolas. The one that snakes is usually
the simplest: it grows straight onto its roll, arrives early, and that roll's period is near the one that the
flat state's eigenvalues suggest. `Shot.complexity` measures this, and a search returns its rolls in that
order. The user may narrow the choice by a period or by the kind of bundle.

A shot counts as a front only once Newton's method has confirmed it. That is costly, so it is done lazily.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from snakeproof.accel.points.front import Front
from snakeproof.accel.search.rolls import Roll
from snakeproof.accel.search.search import Search
from snakeproof.rigorous.problems.layout import STABLE

MOST_LISTED = 12
"""`fronts` lists at most so many."""
_SPARE_SHOTS = 6
"""It tries so many shots more, as some lead to no front, or to one that is listed already."""
_MOST_TRIED = 6
"""So many shots of the wanted kind are tried for the start of a proof."""
_PERIOD_SCATTER = 1e-3
"""The periods that different shots measure on one roll differ by up to about this share."""
_SAME_PHASE = 1e-5
"""Fronts whose phases on the stable manifold are this close are one."""
_SIMILAR_PERIOD = 0.02
"""Without a Hamiltonian, the fronts of one loop at one value reach rolls that differ by about so much."""


def wanted_rolls(rolls: list[Roll], period: float | None, orientable: bool | None) -> list[Roll]:
    """Return the rolls that have the wanted bundle and the period nearest to the wanted one, in their order.

    None leaves a choice open. If both are open, the orientable rolls are wanted.
    """
    if period is None and orientable is None:
        orientable = True
    if orientable is not None:
        rolls = [roll for roll in rolls if roll.orientable == orientable]
    if period is None or not rolls:
        return list(rolls)
    # All the shots to the nearest roll are kept, so that the simplest of them still comes first.
    least_miss = min(abs(roll.period - period) for roll in rolls)
    allowed_miss = least_miss + _PERIOD_SCATTER * period
    return [roll for roll in rolls if abs(roll.period - period) < allowed_miss]


def is_same_front(front: Front, other: Front) -> bool:
    """Return whether two fronts are one. The searches at one value and flat state share a stable manifold."""
    same_place = front["alpha"] == other["alpha"] and front.system == other.system
    return same_place and abs(front.phase(STABLE) - other.phase(STABLE)) <= _SAME_PHASE


def are_alike(row: tuple[Front, Roll], other_row: tuple[Front, Roll]) -> bool:
    """Return whether two fronts at one value reach nearly one roll in one way, as those of a loop do."""
    front, roll = row
    other_front, other_roll = other_row
    return (
        front["alpha"] == other_front["alpha"]
        and abs(front.period / other_front.period - 1) < _SIMILAR_PERIOD
        and roll.orientable == other_roll.orientable
        and roll.shot.direct == other_roll.shot.direct
    )


def _distinct_fronts(search: Search, rolls: list[Roll]) -> Iterator[tuple[Front, Roll]]:
    """Yield each front that Newton's method finds along the shots of these rolls once, with its roll."""
    phases: list[complex] = []
    for roll in rolls:
        front = search.front(roll)
        if front is None:
            continue
        # All fronts of a search share one stable manifold, so the phase there tells them apart.
        phase = front.phase(STABLE)
        if all(abs(phase - known) > _SAME_PHASE for known in phases):
            phases.append(phase)
            yield front, roll


def listed_fronts(search: Search) -> Iterator[tuple[Front, Roll]]:
    """Yield the rows of `fronts`: the confirmed fronts of any kind, the simplest first, with their rolls."""
    rolls = search.rolls[: MOST_LISTED + _SPARE_SHOTS]
    return islice(_distinct_fronts(search, rolls), MOST_LISTED)


def wanted_fronts(
    search: Search, period: float | None, orientable: bool | None
) -> Iterator[tuple[Front, Roll]]:
    """Yield the confirmed fronts to the rolls that `wanted_rolls` picks, the simplest first, with those."""
    rolls = wanted_rolls(search.rolls, period, orientable)
    return _distinct_fronts(search, rolls[:_MOST_TRIED])
