"""The figures of the theorems about a loop, and the check that one set of them implies another.

`judge` holds three sets: the unrounded figures that it has proved, the claims that a certificate stores,
and the rounded figures that it prints. The first must imply both others.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from snakeproof.rigorous.certificate.decimals import below, last_place, leading_digit, outward
from snakeproof.rigorous.certificate.figures import (
    AlphaRounding,
    Folds,
    check_folds,
    demand,
    first_unproved,
    inside,
    listed,
    rounded_distance,
    rounded_length,
)
from snakeproof.rigorous.certificate.ladder_claims import LadderClaims
from snakeproof.rigorous.theorems.extremes import Interval

_DEFAULT_DIGITS = 6
_MOST_DIGITS = 14
"""A double holds a decimal of this many digits, with room for the step that is added to it."""
_FLAT_DIGITS = 5


def _each_has_its_snake(claimed: Sequence[Folds], proved: Sequence[Folds]) -> bool:
    """Return whether each claimed list of folds is proved of a different snake, in any order.

    This is a matching by augmenting paths: a claim takes a snake from another claim if that one can move.
    """
    holder: dict[int, Folds] = {}
    with_folds = [snake for snake, folds in enumerate(proved) if folds]

    def assign(claim: Folds, tried: set[int]) -> bool:
        for snake in with_folds:
            if snake not in tried and first_unproved(claim, proved[snake]) is None:
                tried.add(snake)
                if snake not in holder or assign(holder[snake], tried):
                    holder[snake] = claim
                    return True
        return False

    return all(assign(claim, set()) for claim in claimed if claim)


@dataclass(frozen=True)
class Localized:
    """The figures of Theorems 28 and 29, about the localized states."""

    alpha: Interval
    """At each value in this interval there are infinitely many even states."""
    from_length: float
    """An upper bound on the half-length at which each curve of states starts."""
    from_peaks: int
    """A numerical count of the peaks there. It is a record, which nothing checks."""
    curves: tuple[tuple[str, Folds], ...]
    """For each snake: "maximum" or "minimum" at the centre, and the folds of its short states."""
    centres_proved: bool
    """Whether that word is proved of all the long states. If not, it is a name, which nothing checks."""
    distinct: bool
    """Whether the two snakes share no long state, or no two isolas are the same curve."""
    convergence: tuple[float, float, float]
    """h0, D and κ: from the half-length h0 on, a long state's α is within D exp(−κ(h − h0)) of the loop's."""
    ladders: LadderClaims = field(default_factory=LadderClaims)
    """All that is claimed beyond the even states."""

    def rounded(self, alpha: Interval, rounding: AlphaRounding) -> Localized:
        """Return these figures as short decimals that claim a little less, with `alpha` for the range."""
        length, distance, rate = self.convergence
        return replace(
            self,
            alpha=alpha,
            from_length=rounded_length(self.from_length),
            curves=tuple((centre, rounding.folds(folds)) for centre, folds in self.curves),
            convergence=(rounded_length(length), rounded_distance(distance), below(rate, 3)),
            ladders=self.ladders.rounded(rounding),
        )

    def as_dict(self) -> dict[str, Any]:
        curves = [{"centre": centre, "folds": listed(folds)} for centre, folds in self.curves]
        convergence = dict(zip(("from_length", "distance", "rate"), self.convergence, strict=True))
        of_even = vars(self) | {"alpha": list(self.alpha), "curves": curves, "convergence": convergence}
        del of_even["ladders"]
        return of_even | self.ladders.as_dict()

    def check(self, proved: Localized) -> None:
        """Raise NotProved unless the proved figures imply these."""
        demand(self.alpha[0] <= self.alpha[1], "the range with infinitely many states is empty")
        is_within = inside(self.alpha, proved.alpha)
        demand(is_within, f"infinitely many states are proved only within {proved.alpha}")
        starts_later = self.from_length > proved.from_length
        demand(starts_later, f"the curves start at the half-length {proved.from_length}")
        self._check_curves(proved)
        demand(proved.distinct or not self.distinct, "the curves are not proved to be distinct")
        length, distance, rate = self.convergence
        proved_length, proved_distance, proved_rate = proved.convergence
        is_weaker = length > proved_length and distance > proved_distance and 0 <= rate < proved_rate
        demand(is_weaker, f"the convergence is only {proved.convergence}")
        self.ladders.check(proved.ladders)

    def _check_curves(self, proved: Localized) -> None:
        """Check the snakes by their centres if those are claimed as proved, and else in any order."""
        centres = [centre for centre, _ in proved.curves]
        demand(len(self.curves) == len(proved.curves), f"the snakes have the centres {centres}")
        claimed_folds = [folds for _, folds in self.curves]
        proved_folds = [folds for _, folds in proved.curves]
        if self.centres_proved:
            demand(proved.centres_proved, "the kind of the centres is not proved")
            demand([centre for centre, _ in self.curves] == centres, f"the snakes have the centres {centres}")
            for claimed, folds in zip(claimed_folds, proved_folds, strict=True):
                check_folds(claimed, folds, "snake")
        else:
            demand(_each_has_its_snake(claimed_folds, proved_folds), "a snake lacks a fold that is claimed")


@dataclass(frozen=True)
class Claims:
    """The figures of Theorem 21 about the loop of fronts, and those about the localized states."""

    verdict: str
    winding: int
    orientable: bool
    alpha_min: Interval
    alpha_max: Interval
    folds: Folds
    flat: Sequence[Interval] | None = None
    """The ranges of the two variables at the flat state, where the model does not name that state."""
    localized: Localized | None = None

    def rounded(self, digits: int | None, stored: Claims | None = None) -> Claims:
        """Return these proved figures as short decimals that claim a little less.

        `stored` are claims that have passed `check`. They can only sharpen an interval of α, as when a
        certificate was made for more digits. So the result is never weaker than it is without them.
        """
        rounding = AlphaRounding(self._alpha_step(digits), stored._alpha_intervals() if stored else ())
        alpha_min = rounding.enclosure(self.alpha_min)
        alpha_max = rounding.enclosure(self.alpha_max)
        localized = None
        if self.localized is not None:
            low = alpha_min[1]
            high = alpha_max[0]
            if stored and stored.localized:
                low = min(low, stored.localized.alpha[0])
                high = max(high, stored.localized.alpha[1])
            # A certificate that claims no states must not fail because their range is too thin to print.
            if low <= high or stored is None:
                localized = self.localized.rounded((low, high), rounding.with_finer_claims_only())
        return replace(
            self,
            alpha_min=alpha_min,
            alpha_max=alpha_max,
            folds=rounding.folds(self.folds),
            flat=self._rounded_flat(),
            localized=localized,
        )

    def _alpha_step(self, digits: int | None) -> Fraction:
        """Return the step to which α is rounded: one digit more than `digits`.

        By default, a range that is far narrower than its distance from 0 gets more digits.
        """
        size = max(abs(self.alpha_min[0]), abs(self.alpha_max[1]))
        if digits:
            step = last_place(size, digits + 1)
        else:
            width = self.alpha_max[1] - self.alpha_min[0]
            step = last_place(min(size, 1e3 * width), _DEFAULT_DIGITS + 1)
        return max(step, last_place(size, _MOST_DIGITS))

    def _rounded_flat(self) -> tuple[Interval, ...] | None:
        """Round the flat state. A variable that is nearly 0 is rounded on the scale of the other one."""
        if self.flat is None:
            return None
        sizes = [max(map(abs, ends)) for ends in self.flat]
        least_size = 1e-3 * max(sizes)
        steps = (last_place(max(size, least_size), _FLAT_DIGITS) for size in sizes)
        return tuple(map(outward, self.flat, steps))

    def _loop_intervals(self) -> list[Interval]:
        return [self.alpha_min, self.alpha_max, *(alpha for _, alpha in self.folds)]

    def _alpha_intervals(self) -> list[Interval]:
        """Return every enclosure of α, those of the short states' folds included."""
        if self.localized is None:
            return self._loop_intervals()
        short_folds = [alpha for _, folds in self.localized.curves for _, alpha in folds]
        return self._loop_intervals() + short_folds + self.localized.ladders.alpha_intervals()

    @property
    def digits(self) -> int:
        """To how many significant digits every enclosure of the loop fixes its value."""
        intervals = self._loop_intervals()
        size = max(abs(end) for interval in intervals for end in interval)
        width = max(high - low for low, high in intervals)
        return leading_digit(size) - leading_digit(width)

    def as_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "alpha_min": list(self.alpha_min),
            "alpha_max": list(self.alpha_max),
            "folds": listed(self.folds),
            "flat": None if self.flat is None else [list(ends) for ends in self.flat],
            "localized": None if self.localized is None else self.localized.as_dict(),
        }

    def check(self, proved: Claims) -> None:
        """Raise NotProved unless the proved figures imply every one of these."""
        for key in ("verdict", "winding", "orientable"):
            truth = getattr(proved, key)
            claim = getattr(self, key)
            demand(truth == claim, f"the loop proves {key} = {truth!r}, not {claim!r}")
        for key in ("alpha_min", "alpha_max"):
            inner = getattr(proved, key)
            outer = getattr(self, key)
            cause = f"the loop proves {key} in {list(inner)}, which is not inside {list(outer)}"
            demand(inside(inner, outer), cause)
        check_folds(self.folds, proved.folds, "loop")
        agree_on_naming = (self.flat is None) == (proved.flat is None)
        demand(agree_on_naming, "it must say where the flat state is, unless the model names it")
        holds_flat_state = all(map(inside, proved.flat or (), self.flat or ()))
        demand(holds_flat_state, f"the flat state lies in {proved.flat}")
        if self.localized is not None:
            demand(proved.localized is not None, "it holds no proof of localized states")
            self.localized.check(proved.localized or self.localized)
