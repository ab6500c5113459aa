"""Which value of a range to start from, and which of the fronts there."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from snakeproof.accel.field.flat_branches import FlatBranch
from snakeproof.accel.field.singularities import singularities
from snakeproof.accel.field.vector_field import nearby_bifurcation
from snakeproof.accel.points.front import Front
from snakeproof.accel.search.first_front import Search, flat_state_name, returning_share
from snakeproof.accel.search.rolls import Roll
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import STABLE

Report = Callable[[str, int, int], None]
"""Hears what is being done, how many steps are done, and how many are expected."""

_SCANNED, _COMPARED, _SEARCHED, _BESIDE = 72, 11, 31, 4
"""Values of a range: the most scanned, the least and the most searched, and those tried beside the best."""
_TRIED = 6
MOST_LISTED = 12
_AT_SINGULARITY = 0.05
"""As a share of its value at the flat state, a denominator or a radicand that is about to vanish."""


def _telling_alphas(branch: FlatBranch) -> Iterator[float]:
    """Values ever more finely spread over the range, densest where the orbits' fate changes."""
    low, high = branch.low, branch.high

    def share(alpha: float) -> float:
        with suppress(NotProved):
            return returning_share(branch.system_at(alpha), alpha)
        return np.nan

    shares = {alpha: share(alpha) for alpha in np.linspace(low, high, 17).tolist()}
    while True:
        alphas = np.array(sorted(shares))
        values, lengths = np.array([shares[alpha] for alpha in alphas]), np.diff(alphas) / (high - low)
        changes = np.nan_to_num(np.abs(np.diff(values)))
        # Fronts may hide next to where the flat state stops being a saddle-focus.
        edges = (np.isnan(values[1:]) != np.isnan(values[:-1])) & (lengths > 2e-3)
        urgency = np.where(lengths > 1e-6, changes + edges, 0.0)
        if len(shares) == _SCANNED or urgency.max() < 0.2:
            break
        middle = alphas[urgency.argmax() :][:2].mean()
        shares[middle] = share(middle)
    usable = np.isfinite(values[1:] + values[:-1])
    measure = np.append(0.0, np.cumsum(changes + (0.5 * usable + 1e-9) * lengths))
    for k in range(1, _SEARCHED + 1):
        fraction = int(f"{k:b}"[::-1], 2) / 2 ** k.bit_length()
        yield float(np.interp(fraction * measure[-1], measure, alphas))


def wanted_rolls(rolls: list[Roll], period: float | None, orientable: bool | None) -> list[Roll]:
    """The simplest first. With neither a period nor a bundle, the orientable rolls are wanted."""
    if period is None and orientable is None:
        orientable = True
    rolls = [roll for roll in rolls if orientable in (None, roll.orientable)]
    if period is None or not rolls:
        return rolls
    # The fronts of one roll differ a little in their measured period: keep their order.
    nearest = min(abs(roll.period - period) for roll in rolls)
    return [roll for roll in rolls if abs(roll.period - period) < nearest + 1e-3 * period]


class _Comparison:
    """Keeps, of the values of alpha that it has tried, the search with the simplest wanted front."""

    def __init__(self, branch: FlatBranch, period: float | None, orientable: bool | None) -> None:
        self._branch, self._period, self._orientable = branch, period, orientable
        self.tried: list[float] = []
        self.best: Search | None = None
        self.failures: list[NotProved] = []
        self._rank = (True, True, np.inf)
        """Whether the best front is unconfirmed or of an unexpected period, and then its complexity."""

    @property
    def convincing(self) -> bool:
        return self._rank[:2] == (False, False)

    def include(self, alpha: float) -> None:
        self.tried.append(alpha)
        try:
            here = Search(self._branch.system_at(alpha), alpha)
        except NotProved as error:
            self.failures.append(error)
            return
        self.best, period = self.best or here, self._period
        for roll in wanted_rolls(here.find_rolls(quick=True), period, self._orientable)[:1]:
            if (False, *roll.shot.complexity) < self._rank:
                expected = abs(roll.period / period - 1) < 0.05 if period else roll.period < 1.7 * here.turn
                rank = (not (expected and here.front(roll)), *roll.shot.complexity)
                if rank < self._rank:
                    self.best, self._rank = here, rank

    def beside_best(self, low: float, high: float) -> Iterator[float]:
        """The middle of the wider untried gap beside the best value, again and again."""
        while self.best is not None and np.isfinite(self._rank[2]):
            alpha = self.best.alpha
            below = max((other for other in self.tried if other < alpha), default=low)
            above = min((other for other in self.tried if other > alpha), default=high)
            yield (alpha + (below if alpha - below > above - alpha else above)) / 2


def search(branch: FlatBranch, period: float | None, orientable: bool | None, report: Report) -> Search:
    """The search at the branch's one value, or at the value of its range with the simplest wanted front."""
    if branch.low == branch.high:
        return Search(branch.system_at(branch.low), branch.low)
    comparison = _Comparison(branch, period, orientable)
    # Fronts with extra pulses exist beside the window of the simplest. So compare several values,
    # and then look beside the best of them.
    for done, value in enumerate(_telling_alphas(branch)):
        report("searching the range", done, (_COMPARED if done < _COMPARED else _SEARCHED) + _BESIDE)
        comparison.include(value)
        if len(comparison.tried) >= _COMPARED and comparison.convincing:
            break
    total = len(comparison.tried) + _BESIDE
    for value in islice(comparison.beside_best(branch.low, branch.high), _BESIDE):
        report("searching the range", len(comparison.tried), total)
        comparison.include(value)
    if comparison.best is None:
        raise comparison.failures[-1]
    return comparison.best


def describe(roll: Roll, front: Front | None = None) -> str:
    """A front knows the period better than its shot does."""
    return f"period {(front or roll).period:.4g} ({'orientable' if roll.orientable else 'non-orientable'})"


def other_rolls(rolls: list[Roll], chosen: list[Roll]) -> str:
    """A few of the rolls that differ from those chosen."""
    distinct = list(chosen)
    for roll in rolls:
        if all(abs(roll.period / r.period - 1) > 5e-3 or roll.orientable != r.orientable for r in distinct):
            distinct.append(roll)
    others = distinct[len(chosen) :]
    return ", ".join(map(describe, others[:3])) + (", and more" if others[3:] else "")


def _distinct_fronts(here: Search, rolls: list[Roll]) -> Iterator[tuple[Front, Roll]]:
    phases: list[complex] = []
    for roll in rolls:
        front = here.front(roll)
        # All share one stable manifold, so the phase there tells fronts apart.
        if front and all(abs(front.phase(STABLE) - phase) > 1e-5 for phase in phases):
            phases.append(front.phase(STABLE))
            yield front, roll


def listed_fronts(here: Search) -> Iterator[tuple[Front, Roll]]:
    """The rows of `fronts`: those of any kind that Newton's method confirms, the simplest first."""
    # Some shots lead to no front, or to one that is listed already.
    return islice(_distinct_fronts(here, here.rolls[: MOST_LISTED + _TRIED]), MOST_LISTED)


def wanted_fronts(
    here: Search, period: float | None, orientable: bool | None
) -> Iterator[tuple[Front, Roll]]:
    """Those of the wanted kind that Newton's method confirms, the simplest first."""
    return _distinct_fronts(here, wanted_rolls(here.rolls, period, orientable)[:_TRIED])


def _singular_orbits(here: Search) -> str:
    """A sentence on the singularity that most orbits run into, or ""."""
    shares = {}
    for one in singularities(here.field):
        # An orbit stops short of a branch point, where its next step is undefined.
        margins = one.margins(np.moveaxis(here.range.sample(), 1, 0))
        shares[one.name] = float((margins < _AT_SINGULARITY).any(axis=0).mean())
    name = max(shares, key=shares.__getitem__, default="")
    return f"On {shares[name]:.0%} of the orbits, {name} falls to about 0. " if shares.get(name) else ""


@np.errstate(all="ignore")
def no_front(here: Search, branch: FlatBranch, where: str) -> NotProved:
    """Why this search has no wanted front."""
    name, flat = here.system.names[2], flat_state_name(here.system)
    again = f"try {name} = [low, high]" if branch.low == branch.high else f"try another range of {name}"
    if not here.rolls:
        return NotProved(
            "first front",
            f"no front was found {where}: no orbit from {flat} settles on a hyperbolic roll",
            _singular_orbits(here)
            + nearby_bifurcation(here.system, here.alpha)
            + f"There may be no roll, or {name} may lie outside the pinning window: {again}.",
        )
    crossed = {roll: here.crossed(roll) for roll in here.rolls}
    sound = [roll for roll, one in crossed.items() if one is None]
    singular = next((f"{one.name} passes through 0 on the way" for one in crossed.values() if one), "")
    if not sound:
        cause = f"no front was found {where}: orbits seem to reach rolls, but {singular}"
        return NotProved("first front", cause, "The equations must be analytic along the whole front.")
    return NotProved(
        "first front",
        f"no front of the wanted kind was found {where}, though orbits reach {other_rolls(sound, [])}",
        (f"To other rolls, {singular}. " if singular else "")
        + nearby_bifurcation(here.system, here.alpha)
        + f"Run `fronts` and pick one with front, period or bundle in [start], or {again}.",
    )
