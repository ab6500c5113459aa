"""Which of the families that were found go into a diagram, and what to say if there is none."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from snakeproof.accel.branches.discrete.equations import Equations
from snakeproof.accel.branches.discrete.evolution import Evolution
from snakeproof.accel.branches.discrete.units import natural_units
from snakeproof.accel.branches.families import Family, Onsets, Start
from snakeproof.accel.branches.maxwell import plateau_of
from snakeproof.accel.branches.measures import are_alike, flat_grid_state
from snakeproof.accel.branches.track import Track
from snakeproof.accel.field.digits import shown
from snakeproof.accel.field.flat_states import flat_states

_MOST_FLAT_STATES = 4
_DEFAULT_ALPHAS = (1.0, 0.0, -1.0)
"""With no start and no bifurcation, flat states are sought at these values of the parameter."""
_ADVICE = "To start from a state of your own, give its profile in [start]."


def _fold_range(family: Family) -> tuple[float, float]:
    """Return the range of the parameter between the last two folds of a family's first snake."""
    snake = next(track for track in family.tracks if track.snaking)
    low, high = sorted(family.equations.units.user_alpha(fold.alpha) for fold in snake.folds[-2:])
    return low, high


def _flat_families(evolution: Evolution, start: Start) -> list[Family]:
    """Return families without branches, which only mark the flat states at the start."""
    for alpha in start.alphas or _DEFAULT_ALPHAS:
        families = []
        for point in flat_states(evolution.model.system, alpha)[:_MOST_FLAT_STATES]:
            units = natural_units(evolution, point)
            families.append(Family(Equations(evolution, units), units.natural_values(point[:2]), ()))
        if families:
            return families
    return []


def _from_other_side(onsets: Onsets, collapsed: Family, start: Start) -> list[Family]:
    """Return the families on the plateau of a collapsed snake that collapse on the same front."""
    state = next(track for track in collapsed.tracks if track.snaking).stations[-1].solution
    plateau = flat_grid_state(state.equations, plateau_of(state), state.alpha)
    at_front = Start(_fold_range(collapsed), tuple(plateau.flat), start.bounds)
    for family in onsets.families(at_front, most=1, only_first=True):
        if family.snaking == "collapsed" and not at_front.distance(*_fold_range(family)):
            return [family]
    return []


def shown_families(
    evolution: Evolution, onsets: Onsets, tried: Sequence[Family], start: Start
) -> list[Family]:
    """Return the families to draw, from all that were tried, the best first.

    One that snakes stands alone, but for one that collapses on the same front from its other side. If none
    snakes, all that pass the start are drawn. If there is no localized state, they only mark flat states.
    """
    with_tracks = [family for family in tried if family.tracks]
    if not with_tracks:
        return [family for family in tried if family.is_turing][:1] or _flat_families(evolution, start)
    best, *others = with_tracks
    if best.snaking == "collapsed":
        return [best, *_from_other_side(onsets, best, start)]
    if best.snaking or start.alphas is None:
        return [best]
    return [best, *(family for family in others if not family.distance(start))]


def _are_one_branch(first: Track, second: Track) -> bool:
    return any(are_alike(fold, other) for fold in first.folds for other in second.folds)


def merged(guessed: Sequence[Family], families: Sequence[Family]) -> list[Family]:
    """Return the families with the branches through guessed states first, and no branch twice.

    A guessed branch that is one of a family's takes its place, and its label and onset.
    """
    result = list(families)
    for family in reversed(guessed):
        (track,) = family.tracks
        for index, other in enumerate(result):
            same = next((one for one in other.tracks if _are_one_branch(track, one)), None)
            if same is not None:
                track = replace(track, label=same.label, onset=same.onset)
                result[index] = replace(other, tracks=tuple(one for one in other.tracks if one is not same))
        result.insert(0, replace(family, tracks=(track,)))
    return [family for family in result if family.tracks] or result


def why_no_states(evolution: Evolution, tried: Sequence[Family]) -> str:
    """Return sentences that say where localized states were sought in vain, and what the user can do."""
    if not tried:
        cause = (
            "no Turing point was found, and no flat state with the spatial eigenvalue 0 beside a real pair"
        )
        return f"No localized state was found: {cause}. {_ADVICE}"
    name = evolution.model.printed_names[2]
    units = [family.equations.units for family in tried]
    values = ", ".join(shown(one.alpha_origin, one.alpha_unit) for one in units)
    cause = f"none is born at the bifurcations of the flat states that were tried, at {name} = {values}"
    if any(family.is_turing for family in tried):
        cause += ". A Turing point gives some only if its rolls are subcritical"
    return f"No localized state was found: {cause}. {_ADVICE}"
