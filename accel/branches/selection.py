"""Which of the families that were found go into a diagram, and what to say if there is none."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from snakeproof.accel.branches.discrete.equations import Equations
from snakeproof.accel.branches.discrete.evolution import Evolution
from snakeproof.accel.branches.discrete.solution import Solution
from snakeproof.accel.branches.discrete.units import natural_units
from snakeproof.accel.branches.families import Family, Onsets
from snakeproof.accel.branches.maxwell import flat_front, plateau_of
from snakeproof.accel.branches.measures import are_alike, flat_grid_state, user_norm
from snakeproof.accel.branches.start import Start
from snakeproof.accel.branches.track import Track
from snakeproof.accel.field.digits import shown
from snakeproof.accel.field.flat_states import flat_states

_SAME_FRONT = 1e-6
_SAME_ROUGH_NORM = 0.01
_MOST_FLAT_STATES = 4
_DEFAULT_ALPHAS = (1.0, 0.0, -1.0)
"""With no start and no bifurcation, flat states are sought at these values of the parameter."""
_ADVICE = "To start from a state of your own, give its profile in [start]."


def _collapsing(family: Family) -> tuple[Family, Solution] | None:
    """Return the family with only the branch that tends to a front between flat states, and that front."""
    for track in family.tracks:
        if track.snaking == "collapsed" or track.ending.has_settled:
            front = flat_front(track.stations[-1].solution)
            if front is not None:
                return replace(family, tracks=(track,)), front
    return None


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


def _with_other_side(onsets: Onsets, family: Family, start: Start) -> list[Family]:
    """Return a family, and if it tends to a front, the branch that does so from the front's other side.

    That branch has the family's plateau in its tails. It comes first if it snakes and the family does not.
    """
    collapsing = _collapsing(family)
    if collapsing is None:
        return [family]
    own_branch, front = collapsing
    plateau = flat_grid_state(front.equations, plateau_of(front), front.alpha)
    at_front = Start((plateau.alpha, plateau.alpha), tuple(plateau.flat), start.bounds)
    for candidate in onsets.families(at_front, most=1, only_first=True):
        if (found := _collapsing(candidate)) is not None:
            other_branch, other_front = found
            other_alpha = other_front.equations.units.user_alpha(other_front.alpha)
            if abs(front.equations.units.natural_alpha(other_alpha) - front.alpha) < _SAME_FRONT:
                leads = other_branch.snaking and not family.snaking
                return [other_branch, own_branch] if leads else [family, other_branch]
    return [family]


def _is_wanted(evolution: Evolution, family: Family, tried: Sequence[Family], start: Start) -> bool:
    """Return whether a family that has branches is what the user asks about.

    Suppose that a Turing point has no localized states, and that this family does not pass a start that was
    given. It then stands in only if it snakes, and not for a Turing point of the trivial state 0.
    """
    barren = [other for other in tried if other.is_turing and not other.tracks]
    if not barren or start.flat is not None or (start.alphas is not None and not family.distance(start)):
        return True
    is_trivial = [not any(one.equations.units.origin) for one in (family, *barren)]
    replaces_trivial = evolution.model.system.origin_is_flat and any(is_trivial) and not is_trivial[0]
    return (family.snaking is not None or family.has_settled) and not replaces_trivial


def shown_families(
    evolution: Evolution, onsets: Onsets, tried: Sequence[Family], start: Start
) -> list[Family]:
    """Return the families to draw, from all that were tried, the best first.

    One that snakes stands alone, but for one that collapses on the same front from its other side. If none
    snakes, all that pass the start are drawn. If there is no localized state, they only mark flat states.
    """
    with_tracks = [
        family for family in tried if family.tracks and _is_wanted(evolution, family, tried, start)
    ]
    if not with_tracks:
        barren = [family for family in tried if family.is_turing and not family.tracks]
        return barren[:1] or _flat_families(evolution, start)
    best, *others = with_tracks
    if best.snaking or best.has_settled or start.alphas is None:
        return _with_other_side(onsets, best, start)
    drawn = [best]
    for family in others:
        if not family.distance(start) and not any(_repeats(family, one, start.alphas) for one in drawn):
            drawn.append(family)
    return drawn


def _norms_at(track: Track, alpha: float) -> list[float]:
    """Return the norm, roughly, of each state of the track that has this value of the user's parameter."""
    norms = []
    for index, (first, last) in enumerate(pairwise(track.user_alphas)):
        if min(first, last) <= alpha < max(first, last):
            before, after = (user_norm(station.solution) for station in track.stations[index : index + 2])
            norms.append(before + (after - before) * (alpha - first) / (last - first))
    return norms


def _repeats(family: Family, other: Family, alphas: tuple[float, float]) -> bool:
    """Return whether two families have the same states in the middle of this range of the parameter.

    A degenerate onset, such as one at a pole, is found at several points close together.
    """
    if [track.label for track in family.tracks] != [track.label for track in other.tracks]:
        return False
    middle = sum(alphas) / 2
    norms = [norm for track in family.tracks for norm in _norms_at(track, middle)]
    other_norms = [norm for track in other.tracks for norm in _norms_at(track, middle)]
    return len(norms) == len(other_norms) > 0 and np.allclose(norms, other_norms, _SAME_ROUGH_NORM, 0)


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
    return [family for family in result if family.tracks or family.is_turing] or result


def _range_text(evolution: Evolution, family: Family) -> str:
    alphas = [alpha for track in family.tracks for alpha in track.user_alphas]
    low, high = (shown(alpha, family.equations.units.alpha_unit) for alpha in (min(alphas), max(alphas)))
    return f"for {evolution.model.printed_names[2]} from {low} to {high}"


def _why_no_states(evolution: Evolution, tried: Sequence[Family]) -> str:
    """Return sentences that say where localized states were sought in vain, and what the user can do."""
    name = evolution.model.printed_names[2]
    turing = [family.equations.units for family in tried if family.is_turing and not family.tracks]
    if turing:
        values = ", ".join(shown(units.alpha_origin, units.alpha_unit) for units in turing)
        cause = f"none is born at a Turing point ({name} = {values}), which takes subcritical rolls"
    else:
        cause = "no Turing point was found, and no pulse beside a fold or a crossing of the flat states"
    return f"No localized state was found: {cause}. {_ADVICE}"


def notes_on_choice(
    evolution: Evolution, families: Sequence[Family], tried: Sequence[Family], start: Start
) -> list[str]:
    """Return sentences for a user who may have expected other localized states than these families have."""
    drawn = [family for family in families if family.tracks]
    if drawn:
        is_away = all(family.distance(start) for family in drawn)
        return ["The localized states that were found do not reach the value in [start]."] if is_away else []
    notes = [_why_no_states(evolution, tried)]
    if others := [family for family in tried if family.tracks]:
        place = _range_text(evolution, others[0])
        notes.append(f"Another flat state has localized states {place}. A start in that range shows them.")
    return notes
