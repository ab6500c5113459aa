"""Choosing, within a range of the parameter, the value at which to start.

Fronts exist only in a pinning region, which may be a small part of the range, and a search at one value is
too costly to repeat on a fine grid. There are two phases.

1. A cheap scan measures which share of the orbits from the flat state turn back. That share changes quickly
   across a pinning region. The scan bisects the intervals over which it changes most.
2. Quick searches follow, at values that are densest where the share changed. Fronts with extra pulses exist
   beside the pinning region of the simplest front, so the first success does not end them. Several values
   are compared, and then a few beside the best.

The numbers below are empirical.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from snakeproof.accel.field.digits import in_full
from snakeproof.accel.field.flat_branches import FlatBranch
from snakeproof.accel.field.vector_field import Field
from snakeproof.accel.search.orbits import OutgoingOrbits, reversed_states
from snakeproof.accel.search.rolls import Roll
from snakeproof.accel.search.search import Search, require_saddle_focus
from snakeproof.accel.search.selection import wanted_rolls
from snakeproof.accel.search.shooting import Complexity
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.failure import NotProved

Report = Callable[[str, int, int], None]
"""Is told what is being done, how many steps are done, and how many are expected."""

_SPIRAL_SHRINKING = 200
"""So many times below the nonlinear amplitude, the linear spiral serves the scan in place of the manifold."""
_E_FOLDINGS = 6.5
"""An orbit from that spiral is given the time to grow by so many factors of e."""

_FIRST_SCANNED = 17
_MOST_SCANNED = 72
"""The scan starts with so many evenly spaced values, and bisects until it has at most so many."""
_SMALL_CHANGE = 0.2
"""The scan ends once the share changes by less than this over every interval."""
_SHORTEST_INTERVAL = 1e-6
_SHORTEST_AT_EDGE = 2e-3
"""As shares of the range, the shortest intervals that are bisected: any, and one where saddle-foci end."""
_EVEN_WEIGHT = 0.5
"""The weight that is spread evenly over a range of saddle-foci, beside that of the share's changes."""
_LEAST_WEIGHT = 1e-9
"""The weight that is spread over the whole range, so that every interval has some."""

_FEWEST_SEARCHED = 11
_MOST_SEARCHED = 31
_SEARCHED_BESIDE_BEST = 4
_PERIOD_MISS = 0.05
"""A roll is as expected if its period is within this share of the one that the user gave."""
_LONGEST_EXPECTED = 1.7
"""If the user gave none, its period must be below this multiple of that of the linear spiral."""


def _returning_share(field: Field) -> float:
    """Return the share of the orbits from a saddle-focus that turn back. They start on its linear spiral."""
    eigenvalue, ratio = field.stable_eigenpair()
    direction = np.array([1, eigenvalue, ratio, eigenvalue * ratio])[:, None]
    eigenvector = direction * field.nonlinear_amplitude / _SPIRAL_SHRINKING

    def circle(angles: Array) -> Array:
        """Return states on the unstable spiral, which mirrors the stable one."""
        return reversed_states(field.flat[:, None] + 2 * (eigenvector * np.exp(1j * angles)).real)

    return OutgoingOrbits(field, circle, growth_time=_E_FOLDINGS / -eigenvalue.real).returning_share()


class _Scan:
    """The share of returning orbits at some values of a branch. It is NaN where there is no saddle-focus."""

    def __init__(self, branch: FlatBranch) -> None:
        self._branch = branch
        self._shares: dict[float, float] = {}
        for alpha in np.linspace(branch.low, branch.high, _FIRST_SCANNED).tolist():
            self._measure(alpha)

    def _measure(self, alpha: float) -> None:
        """Add the share at one value."""
        try:
            field = Field(self._branch.system_at(alpha), alpha)
            require_saddle_focus(field)
            self._shares[alpha] = _returning_share(field)
        except NotProved:
            self._shares[alpha] = np.nan

    def _table(self) -> tuple[Array, Array, Array]:
        """Return the ascending values, their shares, and the intervals' lengths as parts of the range."""
        alphas = np.array(sorted(self._shares))
        shares = np.array([self._shares[alpha] for alpha in alphas])
        lengths = np.diff(alphas) / (self._branch.high - self._branch.low)
        return alphas, shares, lengths

    def refine(self) -> None:
        """Bisect the interval over which the share changes most, until all changes are small."""
        while len(self._shares) < _MOST_SCANNED:
            alphas, shares, lengths = self._table()
            urgencies = np.nan_to_num(np.abs(np.diff(shares)))
            # Fronts may hide next to where the flat state stops being a saddle-focus.
            at_edge = np.isnan(shares[1:]) != np.isnan(shares[:-1])
            urgencies[at_edge & (lengths > _SHORTEST_AT_EDGE)] = 1.0
            urgencies[lengths <= _SHORTEST_INTERVAL] = 0.0
            most_urgent = urgencies.argmax()
            if urgencies[most_urgent] < _SMALL_CHANGE:
                return
            self._measure(alphas[most_urgent : most_urgent + 2].mean())

    def promising_values(self) -> Iterator[float]:
        """Yield values that cover the range ever more finely, and are densest where the share changes.

        Each interval gets a weight, and the values lie at 1/2, 1/4, 3/4, 1/8, … of the total weight.
        """
        alphas, shares, lengths = self._table()
        changes = np.abs(np.diff(shares))
        densities = np.where(np.isfinite(changes), _EVEN_WEIGHT, 0.0) + _LEAST_WEIGHT
        weights = np.nan_to_num(changes) + densities * lengths
        cumulative = np.append(0.0, np.cumsum(weights))
        for k in range(1, _MOST_SEARCHED + 1):
            yield float(np.interp(_van_der_corput(k) * cumulative[-1], cumulative, alphas))


def _van_der_corput(k: int) -> float:
    """Return the fraction whose binary digits are those of k, mirrored in the point.

    >>> [_van_der_corput(k) for k in range(1, 6)]
    [0.5, 0.25, 0.75, 0.125, 0.625]
    """
    mirrored_digits = f"{k:b}"[::-1]
    return int(mirrored_digits, 2) / (1 << len(mirrored_digits))


class _Rank(NamedTuple):
    """How good the simplest wanted front at one value is. These compare as tuples, and the least is best."""

    is_doubtful: bool
    """Whether its roll has an unexpected period, or Newton's method does not confirm it."""
    complexity: Complexity


_NO_FRONT = _Rank(is_doubtful=True, complexity=Complexity(has_pulse=True, length=np.inf))


class _Comparison:
    """Keeps, among the values of alpha that it has tried, the search with the simplest wanted front."""

    def __init__(self, branch: FlatBranch, period: float | None, orientable: bool | None) -> None:
        self._branch = branch
        self._period = period
        self._orientable = orientable
        self.tried: list[float] = []
        self.failures: list[NotProved] = []
        self.best: Search | None = None
        """Until a wanted roll is found, this is the first search that could be made at all."""
        self._best_rank = _NO_FRONT

    @property
    def is_convincing(self) -> bool:
        """Whether the best front is confirmed, has no extra pulse, and reaches an expected roll."""
        return not self._best_rank.is_doubtful and not self._best_rank.complexity.has_pulse

    def _has_expected_period(self, search: Search, roll: Roll) -> bool:
        if self._period:
            return abs(roll.period / self._period - 1) < _PERIOD_MISS
        return roll.period < _LONGEST_EXPECTED * search.spiral_period

    def include(self, alpha: float) -> None:
        """Make a quick search at this value, and keep it if its simplest wanted front is the best so far."""
        # Shooting is sensitive to the last digits, and the user must find the same at the printed value.
        alpha = float(in_full(alpha))
        self.tried.append(alpha)
        try:
            search = Search(self._branch.system_at(alpha), alpha)
        except NotProved as failure:
            self.failures.append(failure)
            return
        if self.best is None:
            self.best = search
        rolls = wanted_rolls(search.find_rolls(quick=True), self._period, self._orientable)
        if not rolls:
            return
        roll = rolls[0]
        rank_if_confirmed = _Rank(is_doubtful=False, complexity=roll.shot.complexity)
        if not rank_if_confirmed < self._best_rank:
            return  # It cannot win, so Newton's method is spared.
        is_confirmed = self._has_expected_period(search, roll) and search.front(roll) is not None
        rank = _Rank(is_doubtful=not is_confirmed, complexity=roll.shot.complexity)
        if rank < self._best_rank:
            self.best = search
            self._best_rank = rank

    def value_beside_best(self) -> float | None:
        """Return the middle of the wider untried gap beside the best value, or None if no value is best."""
        if self.best is None or not np.isfinite(self._best_rank.complexity.length):
            return None
        alpha = self.best.alpha
        below = max((other for other in self.tried if other < alpha), default=self._branch.low)
        above = min((other for other in self.tried if other > alpha), default=self._branch.high)
        far_end = below if alpha - below > above - alpha else above
        return (alpha + far_end) / 2


def best_search(branch: FlatBranch, period: float | None, orientable: bool | None, report: Report) -> Search:
    """Return the search at the branch's only value, or at that of its range with the simplest wanted front.

    `period` and `orientable` say what is wanted, as in `wanted_rolls`. The search that is returned may
    have no such front. Raises NotProved if no search could be made at any value.
    """
    if branch.low == branch.high:
        return Search(branch.system_at(branch.low), branch.low)
    scan = _Scan(branch)
    scan.refine()
    comparison = _Comparison(branch, period, orientable)
    for done, alpha in enumerate(scan.promising_values()):
        expected = _FEWEST_SEARCHED if done < _FEWEST_SEARCHED else _MOST_SEARCHED
        report("searching the range", done, expected + _SEARCHED_BESIDE_BEST)
        comparison.include(alpha)
        if len(comparison.tried) >= _FEWEST_SEARCHED and comparison.is_convincing:
            break
    total = len(comparison.tried) + _SEARCHED_BESIDE_BEST
    for _ in range(_SEARCHED_BESIDE_BEST):
        beside_best = comparison.value_beside_best()
        if beside_best is None:
            break
        report("searching the range", len(comparison.tried), total)
        comparison.include(beside_best)
    if comparison.best is None:
        raise comparison.failures[-1]
    return comparison.best
