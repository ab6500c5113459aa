"""What a theorem states in print: its figures rounded to the safe side, with room for other machines."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from snakeproof.rigorous.failure import require
from snakeproof.rigorous.theorems.extremes import Fold, Interval

_DIGITS = 6
_SPARE = Fraction(1, 2)
_ADVICE = "The certificate has been altered, or is faulty."
KINDS = {False: "minimum", True: "maximum"}
Folds = tuple[tuple[str, Interval], ...]
"""Each is "minimum" or "maximum", with its enclosure, in order along the curve."""


def leading_digit(size: float) -> int:
    """The least k with size < 10^k."""
    return math.floor(math.log10(size)) + 1


def _step(size: float, digits: int) -> Fraction:
    return Fraction(10) ** (leading_digit(size) - digits)


def outward(interval: Interval, step: Fraction) -> Interval:
    """To multiples of `step`, with at least half a step to spare."""
    low, high = (Fraction(end) / step for end in interval)
    return float(math.floor(low - _SPARE) * step), float(math.ceil(high + _SPARE) * step)


def _around(value: float, digits: int) -> Interval:
    return outward((value, value), _step(abs(value) or 1.0, digits))


def named(folds: Iterable[Fold]) -> Folds:
    return tuple((KINDS[fold.is_maximum], fold.alpha) for fold in folds)


def _rounded(folds: Folds, step: Fraction) -> Folds:
    return tuple((kind, outward(alpha, step)) for kind, alpha in folds)


def _listed(folds: Folds) -> list[dict[str, Any]]:
    return [{"kind": kind, "alpha": list(alpha)} for kind, alpha in folds]


def _demand(condition: object, cause: str) -> None:
    require(condition, "claims", cause, _ADVICE)


def _inside(inner: Interval, outer: Interval) -> bool:
    """Strictly, so that it holds for the decimals that a claim prints as, too."""
    return outer[0] < inner[0] and inner[1] < outer[1]


def _check_folds(claimed: Folds, proved: Folds, curve: str) -> None:
    unused = iter(proved)
    for kind, alpha in claimed:
        found = any(own == kind and _inside(inner, alpha) for own, inner in unused)
        _demand(found, f"the {curve} proves no further {kind!r} of the parameter in {list(alpha)}")


@dataclass(frozen=True)
class Localized:
    """The claims of Theorems 28 and 29."""

    alpha: Interval
    """At each value in it there are infinitely many even states."""
    from_length: float
    from_peaks: int
    curves: tuple[tuple[str, Folds], ...]
    """For each snake: "maximum" or "minimum" at the centre, and the folds of its short part."""
    centres_proved: bool
    """Whether that word is proved of all the long states, and not a numerical name."""
    distinct: bool
    """Whether the two snakes share no long state, or no two isolas are the same curve."""
    convergence: tuple[float, float, float]
    """h0, D and κ: from the half-length h0 on, α is within D exp(−κ(h − h0)) of the loop's."""

    def rounded(self, alpha: Interval, step: Fraction) -> Localized:
        length, distance, rate = self.convergence
        curves = tuple((centre, _rounded(folds, step)) for centre, folds in self.curves)
        convergence = _around(1.01 * length, 3)[1], _around(1.3 * distance, 2)[1], _around(rate, 3)[0]
        from_length = _around(self.from_length + 0.01 * abs(self.from_length), 3)[1]
        return Localized(
            alpha, from_length, self.from_peaks, curves, self.centres_proved, self.distinct, convergence
        )

    def as_dict(self) -> dict[str, Any]:
        curves = [{"centre": centre, "folds": _listed(folds)} for centre, folds in self.curves]
        convergence = dict(zip(("from_length", "distance", "rate"), self.convergence, strict=True))
        return vars(self) | {"alpha": list(self.alpha), "curves": curves, "convergence": convergence}

    def check(self, proved: Localized) -> None:
        _demand(self.alpha[0] <= self.alpha[1], "the range with infinitely many states is empty")
        _demand(
            _inside(self.alpha, proved.alpha), f"infinitely many states are proved only within {proved.alpha}"
        )
        _demand(
            self.from_length > proved.from_length, f"the curves start at the half-length {proved.from_length}"
        )
        _demand(self.from_peaks >= proved.from_peaks, f"the curves start at {proved.from_peaks} peaks")
        centres = [[centre for centre, _ in one.curves] for one in (self, proved)]
        _demand(centres[0] == centres[1], f"the snakes have the centres {centres[1]}")
        for (_, claimed), (_, folds) in zip(self.curves, proved.curves, strict=True):
            _check_folds(claimed, folds, "snake")
        _demand(proved.centres_proved >= self.centres_proved, "the kind of the centres is not proved")
        _demand(proved.distinct >= self.distinct, "the curves are not proved to be distinct")
        (length, distance, rate), best = self.convergence, proved.convergence
        _demand(
            length > best[0] and distance > best[1] and 0 <= rate < best[2], f"the convergence is only {best}"
        )


@dataclass(frozen=True)
class Claims:
    verdict: str
    winding: int
    orientable: bool
    alpha_min: Interval
    alpha_max: Interval
    folds: Folds
    flat: Sequence[Interval] | None = None
    """The ranges of the two variables at the flat state, where the model does not name that."""
    localized: Localized | None = None

    def rounded(self, digits: int | None) -> Claims:
        """To one more digit than `digits`, counted from the range's width if that is far below its ends."""
        size, width = (
            max(abs(self.alpha_min[0]), abs(self.alpha_max[1])),
            self.alpha_max[1] - self.alpha_min[0],
        )
        step = max(
            _step(size if digits else min(size, 1e3 * width), (digits or _DIGITS) + 1), _step(size, 14)
        )
        low, high = outward(self.alpha_min, step), outward(self.alpha_max, step)
        floor = 1e-3 * max((abs(end) for ends in self.flat or () for end in ends), default=0.0)
        flat = self.flat and tuple(outward(ends, _step(max(floor, *map(abs, ends)), 5)) for ends in self.flat)
        localized = self.localized and self.localized.rounded((low[1], high[0]), step)
        return Claims(
            self.verdict,
            self.winding,
            self.orientable,
            low,
            high,
            _rounded(self.folds, step),
            flat,
            localized,
        )

    @property
    def digits(self) -> int:
        """To how many significant digits every enclosure fixes its value."""
        intervals = [self.alpha_min, self.alpha_max, *(alpha for _, alpha in self.folds)]
        size = max(abs(end) for interval in intervals for end in interval)
        return leading_digit(size) - leading_digit(max(high - low for low, high in intervals))

    def as_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "alpha_min": list(self.alpha_min),
            "alpha_max": list(self.alpha_max),
            "folds": _listed(self.folds),
            "flat": None if self.flat is None else [list(ends) for ends in self.flat],
            "localized": self.localized and self.localized.as_dict(),
        }

    def check(self, proved: Claims) -> None:
        """Refuse unless the unrounded claims of a theorem imply every one of these."""
        for key in ("verdict", "winding", "orientable"):
            truth, claim = getattr(proved, key), getattr(self, key)
            _demand(truth == claim, f"the loop proves {key} = {truth!r}, not {claim!r}")
        for key in ("alpha_min", "alpha_max"):
            inner, outer = getattr(proved, key), getattr(self, key)
            _demand(
                _inside(inner, outer),
                f"the loop proves {key} in {list(inner)}, which is not inside {list(outer)}",
            )
        _check_folds(self.folds, proved.folds, "loop")
        _demand(
            (self.flat is None) == (proved.flat is None),
            "it must say where the flat state is, unless the model names it",
        )
        _demand(
            all(map(_inside, proved.flat or (), self.flat or ())), f"the flat state lies in {proved.flat}"
        )
        if self.localized is not None:
            _demand(proved.localized is not None, "it holds no proof of localized states")
            self.localized.check(proved.localized or self.localized)
