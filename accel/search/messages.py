"""What to tell the user about the rolls that a search has found, and about why it found no front."""

from __future__ import annotations

import numpy as np

from snakeproof.accel.field.bifurcations import nearby_bifurcation
from snakeproof.accel.field.flat_branches import FlatBranch
from snakeproof.accel.field.singularities import singularities
from snakeproof.accel.points.front import Front
from snakeproof.accel.search.rolls import Roll
from snakeproof.accel.search.search import Search, flat_state_name
from snakeproof.accel.search.selection import listed_fronts
from snakeproof.rigorous.failure import NotProved

_MOST_NAMED = 3
"""A message names at most so many rolls."""
_SAME_PERIOD = 5e-3
"""Rolls with the same kind of bundle, whose periods differ by at most this share, are named once."""
_AT_SINGULARITY = 0.05
"""A denominator or a radicand is about to vanish below this share of its value at the flat state."""


def describe_roll(roll: Roll, front: Front | None = None) -> str:
    """Return a phrase such as "period 6.434 (orientable)". A front knows the period better than its shot."""
    period = roll.period if front is None else front.period
    bundle = "orientable" if roll.orientable else "non-orientable"
    return f"period {period:.4g} ({bundle})"


def _look_different(roll: Roll, other: Roll) -> bool:
    """Return whether two rolls differ in their periods or in the kind of their bundles."""
    return abs(roll.period / other.period - 1) > _SAME_PERIOD or roll.orientable != other.orientable


def describe_other_rolls(rolls: list[Roll], chosen: list[Roll]) -> str:
    """Return a list in words of a few rolls that differ from those chosen and from each other, or ""."""
    others: list[Roll] = []
    for roll in rolls:
        if all(_look_different(roll, named) for named in chosen + others):
            others.append(roll)
    phrases = [describe_roll(roll) for roll in others[:_MOST_NAMED]]
    if len(others) > _MOST_NAMED:
        phrases.append("and more")
    return ", ".join(phrases)


def _singular_orbits(search: Search) -> str:
    """Return a sentence, and a space, on the singularity that most orbits run into, or "" if none does."""
    shares = {}
    for singularity in singularities(search.field):
        states = np.moveaxis(search.orbits.sample_paths(), 1, 0)
        # An orbit stops short of a branch point, where its next step is undefined.
        comes_close = (singularity.margins(states) < _AT_SINGULARITY).any(axis=0)
        shares[singularity.name] = float(comes_close.mean())
    if not any(shares.values()):
        return ""
    name = max(shares, key=lambda name: shares[name])
    return f"On {shares[name]:.0%} of the orbits, {name} falls to about 0. "


def _no_roll(search: Search, where: str, try_again: str) -> NotProved:
    """Return the failure of a search in which no orbit reached a roll."""
    system = search.system
    cause = (
        f"no front was found {where}: no orbit from {flat_state_name(system)} settles on a hyperbolic roll"
    )
    advice = (
        _singular_orbits(search)
        + nearby_bifurcation(system, search.alpha)
        + f"There may be no roll, or {system.names[2]} may lie outside the pinning region: {try_again}."
    )
    return NotProved("first front", cause, advice)


def _no_wanted_roll(search: Search, where: str, try_again: str) -> NotProved:
    """Return the failure of a search whose shots reached rolls, none of which gave a wanted front."""
    sound_rolls = []
    crossings = []
    for roll in search.rolls:
        singularity = search.crossed_singularity(roll)
        if singularity is None:
            sound_rolls.append(roll)
        else:
            crossings.append(f"{singularity.name} passes through 0 on the way")
    if not sound_rolls:
        cause = f"no front was found {where}: orbits seem to reach rolls, but {crossings[0]}"
        return NotProved("first front", cause, "The equations must be analytic along the whole front.")
    advice = f"To other rolls, {crossings[0]}. " if crossings else ""
    advice += nearby_bifurcation(search.system, search.alpha)
    # The advice to list the fronts is given only if that list has a row.
    listed = next(listed_fronts(search), None)
    if listed is None:
        cause = (
            f"no front was found {where}: orbits come near rolls of {describe_other_rolls(sound_rolls, [])}, "
            "but Newton's method does not converge from them"
        )
        advice += f"They may lie just outside a pinning region: {try_again}."
    else:
        front, roll = listed
        cause = (
            f"no front of the wanted kind was found {where}, though one reaches the roll of "
            f"{describe_roll(roll, front)}"
        )
        advice += f"Run `fronts` and pick one with front, period or bundle in [start], or {try_again}."
    return NotProved("first front", cause, advice)


@np.errstate(all="ignore")
def no_front(search: Search, branch: FlatBranch, where: str) -> NotProved:
    """Return the failure that says why this search, the best on its branch, has no wanted front.

    `where` names the value or the range that was searched, as in "at r = 0.3".
    """
    parameter = search.system.names[2]
    if branch.low == branch.high:
        try_again = f"try {parameter} = [low, high]"
    else:
        try_again = f"try another range of {parameter}"
    if search.rolls:
        return _no_wanted_roll(search, where, try_again)
    return _no_roll(search, where, try_again)
